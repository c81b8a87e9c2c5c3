"""The types of `wf` that are part of femref's interface too."""

from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.fe.solution import Solution
from wf.geometry import Geometry

__all__ = ["AccuracyWarning", "ComputationError", "Geometry", "InputError", "Solution"]
