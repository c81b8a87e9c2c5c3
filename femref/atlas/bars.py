"""A family's error bars, scaled to the errors that its check shows."""

from collections.abc import Mapping

import numpy as np

from femref.atlas.checking import FRONT, HIGHER, Errors
from femref.solving.analysis import BENDING
from wf.numerics import Array
from wf.sources.atlas.places import Places

Scales = Mapping[str, float]
"""By the names of the check's quantities."""

_COVERED, _MEDIANS = 0.975, 4.0
"""A bar of G0 is so many median errors wide, or wider if it then covers less of the check."""


def of_points(places: Places, errors: Errors, may_narrow: bool) -> Scales:
    """Those of the named points, from their G0."""
    return {key: _scale(errors[key], may_narrow) for key in places.keys}


def of_the_rest(places: Places, errors: Errors) -> Scales:
    """The other bars are only widened, since the check has few of their places."""
    return {
        name: max(1.0, _covering(own)) for name, own in errors.items() if name not in places.keys
    }


def without_each(errors: Array, may_narrow: bool) -> Array:
    """A point's errors [crack, 1, 2], each with the bar that the other cracks would have set."""
    if len(errors) < 2:
        return errors
    scales = [_scale(np.delete(errors, k, axis=0), may_narrow) for k in range(len(errors))]
    return errors * np.column_stack([np.ones(len(errors)), scales])[:, None]


def scaled(
    places: Places, arrays: Mapping[str, np.ndarray], scales: Scales
) -> dict[str, np.ndarray]:
    """A file's arrays. The first term of a bar's logarithm is the constant one."""
    found, named = {name: own.copy() for name, own in arrays.items()}, len(places.keys)
    where: dict[str, tuple[str, tuple[int | slice, ...]]] = {
        **{key: ("moments", np.s_[0, k]) for k, key in enumerate(places.keys)},
        HIGHER: ("moments", np.s_[0, :named, 1:]),
        FRONT: ("moments", np.s_[0, named:]),
        BENDING: ("bending", np.s_[0, :]),
        "V11": ("t-stress", np.s_[0, :, 0]),
        "V33": ("t-stress", np.s_[0, :, 1]),
    }
    for name, scale in scales.items():
        part, index = where[name]
        found[f"{part}-error"][index] += np.log(scale)
    return found


def _scale(errors: Array, may_narrow: bool) -> float:
    median, bar = np.median(np.abs(errors), axis=(0, 1))
    return max(_covering(errors), float(_MEDIANS * median / bar), float(not may_narrow))


def _covering(errors: Array) -> float:
    return float(np.quantile(np.abs(errors[..., 0]) / errors[..., 1], _COVERED))
