"""What can go wrong, and the check that every typed number passes."""

import math
from numbers import Real


class InputError(ValueError):
    """Bad input. The message names the value, the limit and the remedy. Exit status 2."""


class ComputationError(RuntimeError):
    """Valid input for which no trustworthy answer was reached. Exit status 1."""


class AccuracyWarning(UserWarning):
    """The answer stands, but there is a reason to trust it less."""


def finite(name: str, value: object) -> float:
    """Return `value` as a float, or refuse it if it is not a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} = {value!r} is not a finite number; give a number such as 0.5")
    return float(value)


def positive(name: str, value: object) -> float:
    """Return `value` as a float, or refuse it if it is not finite and above zero."""
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} = {number:g} must be above 0; give a positive value")
    return number


def require(name: str, value: object, kind: type | tuple[type, ...], remedy: str) -> None:
    """Refuse an argument of another type."""
    if not isinstance(value, kind):
        raise InputError(f"{name} is of the type {type(value).__name__}; give {remedy}")
