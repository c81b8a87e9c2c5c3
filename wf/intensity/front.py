"""K at one place of the front under a whole load, and the true weight functions themselves.

`wf.intensity.places` says what a place is.
"""

import numpy as np

from wf.cracks.crack import CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry, Point
from wf.cracks.shapes import AREA
from wf.errors import InputError
from wf.intensity.expansions import has_pipe_bending, require_moments
from wf.intensity.families import FAMILIES, Response, under_named_loads
from wf.intensity.places import angles_on_front, end_point, folded, is_free, place_name
from wf.loads.base import Load
from wf.numerics import warn_where
from wf.sources.advice import Purpose, refuse_missing, solving_advice
from wf.sources.base import Source
from wf.sources.values import PointValues, Reference, ratios_of
from wf.weights import line
from wf.weights.kernel import PointWeightFunction
from wf.weights.moments import FIELD_TERMS
from wf.weights.series import WeightFunction

ANYWHERE = tuple(name for name, method in FAMILIES.items() if method.covers_front)
"""The names of the methods that serve every place of every shape."""

_TRUNCATION_WARNING = 0.01


def has_families(cracked: Flaw | Geometry) -> bool:
    """Tell whether the approximate weight functions apply, as they do to a surface crack."""
    return end_point(90, cracked) is not None


def respond(
    angle: float | None, method: str, reference: Reference, flaw: Flaw, load: Load
) -> Response:
    """Compute the normalised K at one place, by the method of that name.

    The part of the load that depends on the depth alone is kept apart, and integrated exactly.
    """
    in_depth, on_face = load.split()
    place = None if angle is None else folded(angle, flaw)
    values = reference.points[AREA] if place is None else reference.at(place)
    parts = []
    if on_face is not None and flaw.is_long:
        parts.append(_under_pipe_bending(reference, values, flaw, on_face))
    elif on_face is not None:
        in_full = not has_pipe_bending(values, on_face)
        require_moments(
            reference, values, "a stress that varies along the surface", in_full=in_full
        )
        parts.append(FAMILIES[method].on_face(angle, values, flaw, on_face))
        reason = (
            "the stress is rough for the weight function at {}: the value there may be off by "
            "{:.1%} of what its peak gives; femref.solve takes it as a load"
        )
        error = parts[0].truncation
        warn_where(error > _TRUNCATION_WARNING, reason.format, place_name(angle, flaw), error)
    if in_depth is not None:
        parts.append(FAMILIES[method].in_depth(place, values, flaw, in_depth))
    parts += under_named_loads(place, reference, flaw, load)
    if len(parts) == 1:
        return parts[0]
    errors = [part.error for part in parts if part.error is not None]
    value, error = np.asarray(sum(part.value for part in parts)), np.asarray(sum(errors))
    misfit = next((part.misfit for part in parts if part.misfit is not None), None)
    return Response(value, error if errors else None, misfit, parts[0].swing)


def _under_pipe_bending(
    reference: Reference, values: PointValues, flaw: Flaw, load: Load
) -> Response:
    """Compute the response of a 360-degree crack where the resultant moment opens it most."""
    if (bending := values.bending) is None:
        ratios = ratios_of(flaw)

        def refusal(purpose: Purpose, *numbers: float) -> str:
            crack = dict(zip(ratios, numbers, strict=True))
            advice = solving_advice(reference.body or CrackType.of(flaw), crack, purpose=purpose)
            return (
                f"{reference.origin} has no G for a 360-degree crack under pipe bending; {advice}"
            )

        refuse_missing(True, refusal, *ratios.values())
    assert bending is not None
    size = np.hypot(*load.round_the_pipe(flaw))
    error = None if bending.error is None else size * bending.error[..., 0]
    return Response(size * bending.G[..., 0], error, swing=size * bending.G[..., 0])


def line_weight_function(source: Source, geometry: Geometry, point: Point) -> WeightFunction:
    """Return the true m(x) at the "deepest" or "surface" point, for stresses of the depth alone."""
    if not has_families(geometry):
        raise InputError(
            f"the series in depth is that of a surface crack, not of a {geometry.shape} one; "
            "use wf.sif, or point_weight_function"
        )
    reference = source.reference_of(geometry)
    if point not in reference.points:
        raise InputError(
            f"point = {point!r} is not on this crack; give {' or '.join(reference.points)}"
        )
    values = reference.points[point]
    require_moments(reference, values, "a line weight function")
    assert values.moments is not None
    return line.from_moments(
        point, is_free(geometry, reference.angles[point]), values.moments, geometry.Q
    )


def point_weight_function(source: Source, geometry: Geometry, angle: float) -> PointWeightFunction:
    """Return the true h(x, z) at an angle of the front, from 0 (z = c) to 180 degrees (z = -c)."""
    if geometry.is_long:
        raise InputError("a long crack is solved for line loads only; use line_weight_function")
    (angle,) = angles_on_front(angle, geometry).tolist()
    reference = source.reference_of(geometry)
    values = reference.at(folded(angle, geometry))
    require_moments(reference, values, "a point weight function", in_full=True)
    assert values.moments is not None
    return PointWeightFunction(geometry, angle, values.moments(len(FIELD_TERMS)), reference.traced)
