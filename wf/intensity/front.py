"""K at any angle of the front, for loads in the depth alone and for fields."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry, Point
from wf.errors import AccuracyWarning, InputError
from wf.intensity.families import FAMILIES, Response, fit_polynomial, polynomial_misfit
from wf.loads.base import Load
from wf.numerics import Array, finite_array
from wf.sources.base import PointValues, Reference, Source
from wf.weights import line
from wf.weights.kernel import PointWeightFunction
from wf.weights.moments import terms
from wf.weights.series import WeightFunction

ENDS: dict[float, Point] = {90: "deepest", 0: "surface", 180: "surface"}

_DOUBT_WARNING = 0.01
_MISFIT_WARNING = 0.005


def angles_on_front(angles: ArrayLike, cracked: Flaw | Geometry) -> Array:
    """The angles as an array, if they are on the whole front: 0 is at z = c, 180 at z = -c."""
    values = np.atleast_1d(finite_array("angles", angles))
    low, high = (90, 90) if cracked.is_long else (0, 90 if cracked.crack == "corner" else 180)
    if values.ndim != 1:
        raise InputError("angles must be one list of degrees, such as 22.5,45")
    for angle in values[(values < low) | (values > high)]:
        span = "only 90" if low == high else f"{low} to {high} degrees"
        raise InputError(f"angle = {angle:g} is not on this crack's front; give {span}")
    return values


def folded(angle: float) -> float:
    """The angle's mirror image on the half of the front with z >= 0."""
    return min(angle, 180 - angle)


def require_moments(reference: Reference, values: PointValues, purpose: str) -> None:
    """Refuse a source that does not hold the true weight function."""
    if values.moments is None:
        why = f": {reference.lacks}" if reference.lacks else ""
        raise InputError(
            f"{purpose} needs the true weight function, which {reference.origin} does not "
            f"hold there{why}; give --table a case from femref solve --save, or a study's folder"
        )


def respond(angle: float, method: str, reference: Reference, flaw: Flaw, load: Load) -> Response:
    """K / sqrt(pi a / Q) at one angle. A load's part in the depth alone is integrated exactly."""
    values, (in_depth, along) = reference.at(folded(angle)), load.split()
    parts = []
    if along is not None:
        require_moments(reference, values, "a stress that varies along the surface")
        if method != "fe":
            raise InputError(
                f"method = {method} takes a stress of the depth alone, and this one varies along "
                "the surface; use --method fe"
            )
        parts.append(_over_face(angle, values, flaw, along))
    if in_depth is not None and angle in ENDS:
        parts.append(FAMILIES[method](ENDS[angle], values, flaw, in_depth))
    elif in_depth is not None:
        parts.append(_between_ends(angle, method, values, flaw, in_depth))
    if len(parts) == 1:
        return parts[0]
    errors = [part.error for part in parts if part.error is not None]
    return Response(parts[0].value + parts[1].value, np.asarray(sum(errors)))


def _between_ends(
    angle: float, method: str, values: PointValues, flaw: Flaw, load: Load
) -> Response:
    if method not in ("fe", "polynomial"):
        raise InputError(
            f"method = {method} is for the deepest and surface points, not for {angle:g} degrees; "
            "use --method fe or polynomial"
        )
    if method == "fe" and values.moments is not None:
        return _over_face(angle, values, flaw, load)
    coefficients = fit_polynomial(load, flaw, values.G.shape[-1])
    if (misfit := polynomial_misfit(coefficients, flaw, load).max()) > _MISFIT_WARNING:
        warnings.warn(
            "between the deepest and surface points K is from a polynomial, which misses the "
            f"stress by {misfit:.1%} of its peak; --method fe on a saved case follows it exactly",
            AccuracyWarning,
            stacklevel=2,
        )
    error = None if values.error is None else np.vecdot(np.abs(coefficients), values.error)
    return Response(np.vecdot(coefficients, values.G), error)


def _over_face(angle: float, values: PointValues, flaw: Flaw, load: Load) -> Response:
    """Integrate over the face of each crack in turn."""
    assert values.moments is not None
    if load.shape:
        raise InputError("between 0 and 90 degrees K takes one load at a time; loop over the loads")
    results = np.empty((*flaw.shape, 3))
    for index, one in flaw.each():
        geometry = _geometry(one)
        moments = values.moments(len(terms(geometry)))
        own = np.broadcast_to(moments, (*flaw.shape, moments.shape[-1]))[index]
        results[index] = PointWeightFunction(geometry, angle, own).apply(
            lambda x, z, one=one: load.on_face(x * one.a, z * one.c, one)  # type: ignore[misc]
        )
    value, doubt, peak = np.moveaxis(results, -1, 0)
    share = np.max(doubt / np.maximum(peak * values.size, np.finfo(float).tiny))
    if share > _DOUBT_WARNING:
        warnings.warn(
            f"the stress is rough for the weight function at {angle:g} degrees: K there may be off "
            f"by {share:.1%} of the K that its peak gives; femref.solve takes it as a load",
            AccuracyWarning,
            stacklevel=2,
        )
    return Response(value, doubt + (0 if values.error is None else peak * values.error.max(-1)))


def _geometry(flaw: Flaw) -> Geometry:
    ri_t = None if flaw.ri_t is None else float(flaw.ri_t)
    ratios = {"ri_t": ri_t, "a_c": float(flaw.a_c), "a_t": float(flaw.a_t)}
    return Geometry(crack=flaw.crack, side=flaw.side, **ratios)  # type: ignore[arg-type]


def line_weight_function(source: Source, geometry: Geometry, point: Point) -> WeightFunction:
    """The true m(x) at the "deepest" or "surface" point, for stresses of the depth alone."""
    reference = source.reference_of(geometry)
    if point not in reference.points:
        raise InputError(
            f"point = {point!r} is not on this crack; give {' or '.join(reference.points)}"
        )
    values = reference.points[point]
    require_moments(reference, values, "a line weight function")
    assert values.moments is not None
    return line.from_moments(point, geometry.crack, values.moments, geometry.Q)


def point_weight_function(source: Source, geometry: Geometry, angle: float) -> PointWeightFunction:
    """The true h(x, z) at an angle of the front, from 0 (z = c) to 180 degrees (z = -c)."""
    if geometry.is_long:
        raise InputError("a long crack is solved for line loads only; use line_weight_function")
    (angle,) = angles_on_front(angle, geometry).tolist()
    reference = source.reference_of(geometry)
    values = reference.at(folded(angle))
    require_moments(reference, values, "a point weight function")
    assert values.moments is not None
    return PointWeightFunction(geometry, angle, values.moments(len(terms(geometry))))
