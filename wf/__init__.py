"""Stress intensity factors from weight functions, without finite elements."""

from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.geometry import Geometry

__all__ = ["AccuracyWarning", "ComputationError", "Geometry", "InputError"]
