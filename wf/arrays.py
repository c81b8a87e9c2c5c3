"""Checks on numbers that may come as arrays."""

import numpy as np
from numpy.typing import ArrayLike

from wf.errors import InputError, finite, positive
from wf.geometry import Array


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
