"""The types of `wf` that are part of femref's interface too."""

from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.solution.solution import Solution

__all__ = ["AccuracyWarning", "ComputationError", "Geometry", "InputError", "Solution"]
