"""Arrays: their types, the checks on those that users give, and Gauss's rule."""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike, NDArray

from wf.errors import InputError, finite, positive

Array = NDArray[np.float64]

_gauss_rule = cache(leggauss)


def as_array(name: str, value: ArrayLike) -> Array:
    """A private copy of `value` as floats."""
    try:
        if np.size(value) and np.asarray(value).dtype.kind in "iufO":
            return np.array(value, dtype=float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} = {value!r:.60} is not a number or an array of them; give one")


def finite_array(name: str, value: ArrayLike) -> Array:
    """`value` as floats, refused unless all are finite."""
    array = as_array(name, value)
    finite(name, float(array.flat[np.argmin(np.isfinite(array))]))
    return array


def positive_array(name: str, value: ArrayLike) -> Array:
    """`value` as floats, refused unless all are finite and above zero."""
    array = finite_array(name, value)
    positive(name, float(array.min()))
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
