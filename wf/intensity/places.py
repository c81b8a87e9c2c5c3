"""Places on a crack front: their checks, mirror images and names.

A place is the parametric angle in degrees, or x/t on a through crack. On the half of the front
with z < 0 it is 180 less the place of its mirror image. A front that is an arc has no mirror
image, and its places are its own angles. None stands for the opening area.
"""

from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.arc import MINUS
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry, Point
from wf.cracks.shapes import Shape
from wf.errors import InputError
from wf.numerics import Array, finite_array

_END_POINTS: dict[float | None, Point] = {90: "deepest", 0: "surface"}
_NEAR = 1 / 18
"""A place within this fraction of the front from a named point takes its name: 5 degrees of 90."""


def angles_on_front(angles: ArrayLike, cracked: Flaw | Geometry) -> Array:
    """Return the angles as an array, and refuse any that is not on the crack's front."""
    values = np.atleast_1d(finite_array("angles", angles))
    values = values if cracked.arc is None else cracked.arc.unwrapped(values)
    shape = cracked.shape_type
    low, high = shape.whole_front(cracked.component)
    if values.ndim != 1:
        raise InputError("angles must be one list of degrees, such as 22.5,45")
    is_off = (values < low) | (values > high)
    span = f"{low:g} to {high:g}{' degrees' * (shape.coordinate == Shape.coordinate)}"
    if cracked.is_long:
        is_off = ~np.isin(values, [low, high])
        span = "only " + " or ".join(f"{angle:g}" for angle in sorted({low, high}))
    for angle in values[is_off]:
        raise InputError(
            f"{shape.coordinate} = {angle:g} is not on this crack's front; give {span}"
        )
    return values


def folded(angle: float, cracked: Flaw | Geometry) -> float:
    """Return the place at which a source has the values for an angle: that with z >= 0."""
    return angle if cracked.arc else min(angle, 180 - angle)


def named_places(flaw: Flaw) -> dict[str, tuple[float, ...]]:
    """Return the places of each named point: at z > 0, and then at z < 0 if it is there too."""
    places: dict[str, tuple[float, ...]] = {}
    for key, angle in flaw.outline.points.items():
        name, is_twice = key.removesuffix(MINUS), flaw.is_mirrored and abs(angle) != 90
        places[name] = (*places.get(name, ()), angle, *[180 - angle] * is_twice)
    return places


def end_point(place: float | None, cracked: Flaw | Geometry) -> Point | None:
    """Name the deepest or the surface point of a surface crack. Any other place gives None."""
    if cracked.arc is not None:
        return _END_POINTS.get(0 if place == 180 else place) if cracked.arc.is_plain else None
    return _END_POINTS.get(place) if "surface" in cracked.shape_type.keys else None


def is_free(cracked: Flaw | Geometry, place: float | None) -> bool:
    """Tell whether the front meets a free surface at the place."""
    return place in list(compress(cracked.shape_type.span(), cracked.free_ends))


def point_names(flaw: Flaw, angles: Array) -> np.ndarray:
    """Return the name of the point that is near each place, or "between", or None for NaN."""
    names = np.where(np.isnan(angles), None, "between")  # type: ignore[call-overload]
    angles = angles if flaw.arc else np.minimum(angles, 180 - angles)
    reach = _NEAR * min(np.ptp(flaw.outline.span()), 90 if flaw.arc else np.inf)
    for name, place in flaw.outline.points.items():
        names[np.abs(angles - place) <= reach] = name.removesuffix(MINUS)
    return np.asarray(names)


def place_name(angle: float | None, flaw: Flaw) -> str:
    """Name a place for a message, as "the deepest point" or "45 degrees"."""
    if angle is None:
        return "the opening area"
    shape = flaw.outline
    for name, place in shape.points.items():
        if place == folded(angle, flaw):
            where = f" at {angle:g} degrees" * (flaw.arc is not None and abs(angle) != 90)
            return f"the {name.removesuffix(MINUS)} point{where}"
    if shape.coordinate == Shape.coordinate:
        return f"{angle:g} degrees"
    return f"{shape.coordinate} = {folded(angle, flaw):g}"
