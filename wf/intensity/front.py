"""K at any angle of the front, for loads in the depth alone and for fields."""

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry, Point
from wf.cracks.shapes import shape_type
from wf.errors import InputError
from wf.intensity.between import SplitStress, moments_in_depth
from wf.intensity.families import FAMILIES, Response, fit_polynomial, is_free, polynomial_misfit
from wf.loads.base import Load
from wf.numerics import Array, doubt, finite_array, gauss
from wf.sources.base import Source
from wf.sources.values import PointValues, Reference
from wf.weights import line
from wf.weights.kernel import PointWeightFunction
from wf.weights.moments import FIELD_TERMS
from wf.weights.series import WeightFunction

ENDS: dict[float, Point] = {90: "deepest", 0: "surface", 180: "surface"}

_DOUBT_WARNING = 0.01
_MISFIT_WARNING = 0.005
_SMOOTH_TERMS = (2, 11)
"""In x and in z, of a smooth stress. Those beyond the moments' own are its error."""


def angles_on_front(angles: ArrayLike, cracked: Flaw | Geometry) -> Array:
    """The angles as an array, if they are on the whole front: 0 is at z = c, 180 at z = -c."""
    values = np.atleast_1d(finite_array("angles", angles))
    low, high = shape_type(cracked).whole_front(cracked.body)
    if values.ndim != 1:
        raise InputError("angles must be one list of degrees, such as 22.5,45")
    for angle in values[(values < low) | (values > high)]:
        span = f"only {low:g}" if low == high else f"{low:g} to {high:g} degrees"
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
        parts.append(_along_surface(angle, values, flaw, along))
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
    if method == "fe":
        moments = moments_in_depth(values)
        stress = SplitStress(flaw, load, moments.shape[-1])
        value = np.vecdot(stress.coefficients, moments) + stress.rest(folded(angle))
        return Response(value, stress.error(values.size, _largest_error(values)))
    coefficients = fit_polynomial(load, flaw, values.G.shape[-1])
    misfit = polynomial_misfit(coefficients, flaw, load)
    reason = (
        "between the deepest and surface points K is from a polynomial, which misses the "
        "stress by {:.1%} of its peak; --method fe follows it exactly"
    )
    doubt(misfit > _MISFIT_WARNING, reason.format, misfit)
    error = None if values.error is None else np.vecdot(np.abs(coefficients), values.error)
    return Response(np.vecdot(coefficients, values.G), error)


def _along_surface(angle: float, values: PointValues, flaw: Flaw, load: Load) -> Response:
    value, error, share = over_face(angle, values, flaw, load)
    reason = (
        "the stress is rough for the weight function at {:g} degrees: K there may be off by "
        "{:.1%} of the K that its peak gives; femref.solve takes it as a load"
    )
    doubt(share > _DOUBT_WARNING, reason.format, angle, share)
    return Response(value, error)


def over_face(
    angle: float, values: PointValues, flaw: Flaw, load: Load
) -> tuple[Array, Array, Array]:
    """K / sqrt(pi a / Q) for a stress of x and z, its error, and how rough the stress is for it."""
    value, rough, peak = (_projected if load.is_smooth else _integrated)(angle, values, flaw, load)
    share = rough / np.maximum(peak * values.size, np.finfo(float).tiny)
    return value, rough + peak * _largest_error(values), share


def _largest_error(values: PointValues) -> Array | float:
    return 0.0 if values.error is None else values.error.max(axis=-1)


def _projected(angle: float, values: PointValues, flaw: Flaw, load: Load) -> Array:
    """A smooth stress is a sum of the moments' own pressures, for all the cracks at once."""
    assert values.moments is not None
    shape = np.broadcast_shapes(flaw.shape, load.shape)
    (x, to_x), (z, to_z) = _projection(_SMOOTH_TERMS[0], 0), _projection(_SMOOTH_TERMS[1], -1)
    x, z = (v.reshape(-1, *[1] * len(shape)) for v in np.meshgrid(x, z, indexing="ij"))
    stress = load.on_face(x * flaw.a, z * flaw.c * (-1 if angle > 90 else 1), flaw)
    stress = np.broadcast_to(stress, (len(x), *shape))
    coefficients = np.tensordot(stress, np.kron(to_x, to_z), (0, 1))
    places = {term: k for k, term in enumerate(FIELD_TERMS)}
    own = np.array([places.get(term, -1) for term in np.ndindex(_SMOOTH_TERMS)])  # type: ignore[arg-type]
    value = np.vecdot(
        coefficients[..., own >= 0], values.moments(own.max() + 1)[..., own[own >= 0]]
    )
    rough = np.abs(coefficients[..., own < 0]).sum(axis=-1) * values.size
    return np.array([value, rough, np.abs(stress).max(axis=0)])


def _projection(count: int, low: float) -> tuple[Array, Array]:
    """Points from `low` to 1, and the matrix that gives Legendre's series from values at them."""
    inverse = np.linalg.inv(legvander(gauss(count, -1, 1)[0], count - 1))
    return gauss(count, low, 1)[0], np.asarray(inverse, dtype=float)


def _integrated(angle: float, values: PointValues, flaw: Flaw, load: Load) -> Array:
    """Integrate over the face of each crack in turn."""
    assert values.moments is not None
    if load.shape:
        raise InputError("a stress field takes one load at a time; loop over the loads")
    results = np.empty((*flaw.shape, 3))
    for index, one in flaw.each():
        geometry = _geometry(one)
        moments = values.moments(len(FIELD_TERMS))
        own = np.broadcast_to(moments, (*flaw.shape, moments.shape[-1]))[index]
        results[index] = PointWeightFunction(geometry, angle, own).apply(
            lambda x, z, one=one: load.on_face(x * one.a, z * one.c, one)  # type: ignore[misc]
        )
    return np.moveaxis(results, -1, 0)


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
    return line.from_moments(point, is_free(geometry, point), values.moments, geometry.Q)


def point_weight_function(source: Source, geometry: Geometry, angle: float) -> PointWeightFunction:
    """The true h(x, z) at an angle of the front, from 0 (z = c) to 180 degrees (z = -c)."""
    if geometry.is_long:
        raise InputError("a long crack is solved for line loads only; use line_weight_function")
    (angle,) = angles_on_front(angle, geometry).tolist()
    reference = source.reference_of(geometry)
    values = reference.at(folded(angle))
    require_moments(reference, values, "a point weight function")
    assert values.moments is not None
    return PointWeightFunction(geometry, angle, values.moments(len(FIELD_TERMS)))
