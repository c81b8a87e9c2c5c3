"""Arrays: their types, the checks on those that users give, and Gauss's rule."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike, NDArray

from wf.errors import AccuracyWarning, InputError

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Rows = Indices
Mask = NDArray[np.bool_]

_gauss_rule = cache(leggauss)


class Elementwise(Exception):
    """A fault in some elements of arrays. Its text is the first one's, and each has its own.

    That lets a list of flaws set its bad rows aside all at once, and go on with the rest.
    """

    def __init__(self, where: ArrayLike, reason: Callable[..., str], *values: ArrayLike) -> None:
        self.where, *self._values = np.broadcast_arrays(where, *values)
        self._reason, first = reason, np.argmax(self.where)
        super().__init__(reason(*(value.item(first) for value in self._values)))

    def reasons(self, count: int) -> dict[int, str]:
        """The text for each faulty element of arrays that broadcast to a row of `count`."""
        faulty = np.flatnonzero(np.broadcast_to(self.where, count))
        columns = [np.broadcast_to(value, count)[faulty].tolist() for value in self._values]
        reason = cache(self._reason)
        return {i: reason(*row) for i, *row in zip(faulty.tolist(), *columns, strict=True)}


class ElementError(Elementwise, InputError):
    """What `refuse` raises."""

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class ElementWarning(Elementwise, AccuracyWarning):
    """What `warn_where` warns with."""

    def __reduce__(self) -> tuple[Any, ...]:
        return AccuracyWarning, self.args


class FaceContactWarning(ElementWarning):
    """The load closes the crack, so its faces would touch and K is negative."""


def refuse(where: ArrayLike, reason: Callable[..., str], *values: ArrayLike) -> None:
    """Raise InputError if `where` holds anywhere. `reason` words it from the values there."""
    if np.any(where):
        raise ElementError(where, reason, *values)


def warn_where(
    where: ArrayLike,
    reason: Callable[..., str],
    *values: ArrayLike,
    category: type[ElementWarning] = ElementWarning,
) -> None:
    """Warn if `where` holds anywhere. `reason` words the warning from the values there."""
    if np.any(where):
        warnings.warn(category(where, reason, *values), stacklevel=3)


@contextmanager
def for_all() -> Iterator[None]:
    """Say that a refusal in here does not depend on the arrays, so that a list need not search."""
    try:
        yield
    except InputError as error:
        raise ElementError(True, partial(str, str(error))) from error.__cause__


def value_range(values: Any, digits: int = 6) -> str:
    """Word a number, or the least and the largest of an array, to some significant `digits`."""
    return " to ".join(dict.fromkeys(f"{end(values):.{digits}g}" for end in (np.min, np.max)))


def as_array(name: str, value: ArrayLike) -> Array:
    """A private copy of `value` as floats."""
    try:
        if np.size(value) and np.asarray(value).dtype.kind in "iufO":
            return np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} = {value!r:.60} is not a number or an array of them; give one")


def finite_array(name: str, value: ArrayLike) -> Array:
    """`value` as floats, refused unless all are finite."""
    array = as_array(name, value)
    reason = f"{name} = {{}} is not a finite number; give a number such as 0.5"
    refuse(~np.isfinite(array), reason.format, array)
    return array


def positive_array(name: str, value: ArrayLike) -> Array:
    """`value` as floats, refused unless all are finite and above zero."""
    array = finite_array(name, value)
    refuse(array <= 0, f"{name} = {{:g}} must be above 0; give a positive value".format, array)
    return array


def common_shape(what: str, *shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which arrays broadcast."""
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError as error:
        raise InputError(
            f"{what} have the shapes {', '.join(map(str, shapes))}, which do not broadcast; "
            "make them equal, or add an axis as in a[:, None] for every combination"
        ) from error


def gauss(count: int, low: Array | float = 0, high: Array | float = 1) -> tuple[Array, Array]:
    """The points and the weights of Gauss's rule from `low` to `high`."""
    nodes, weights = _gauss_rule(count)
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2
