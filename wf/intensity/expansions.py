"""The polynomial that stands for a stress in the equation of `wf.weights.expansion`.

The equation is the same for every stress, but the best polynomial is not:

    stress              place                   polynomial                       residual
    of the depth alone  deepest, surface point  that of the series m(x)          in closed form
    of the depth alone  any other               Legendre series over the height  Gauss panels in x
    smooth, of x and z  any                     interpolation at Gauss points    negligible
    any, of x and z     any                     least squares over the face      Gauss rule on rays

The last would serve for all, but it takes one crack at a time, and cannot integrate a jump exactly.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.faces.catalogue import face_of
from wf.intensity.between import LegendreSeries
from wf.intensity.places import end_point, is_free
from wf.loads.base import Load, Sum
from wf.loads.cylinder import PipeBending
from wf.numerics import Array, Indices, gauss
from wf.sources.values import PointValues, Reference
from wf.weights import line
from wf.weights.expansion import Expansion
from wf.weights.kernel import SingularKernel
from wf.weights.moments import FIELD_TERMS

_SMOOTH_TERMS = (2, 11)
"""The number of terms in x and in z for a smooth stress. Those with no moment give its error."""
_AT_FREE_END = 5
"""The factor on the truncation error at the free end of an arc, from direct solves."""


def has_all_moments(values: PointValues) -> bool:
    """Tell whether the values serve a stress that varies along the surface."""
    return values.moments is not None and values.most_moments is None


def has_pipe_bending(values: PointValues, load: Load) -> bool:
    """Tell whether the load is a pipe's bending alone, and the values have G for it."""
    if isinstance(load, Sum):
        return all(has_pipe_bending(values, part) for _, part in load.parts)
    has_both = values.bending is not None and values.bending.G.shape[-1] == 2
    return has_both and isinstance(load, PipeBending)


def require_moments(
    reference: Reference, values: PointValues, purpose: str, *, in_full: bool = False
) -> None:
    """Refuse a source that holds no moments, or that does not hold them `in_full` if asked."""
    if values.moments is None or (in_full and not has_all_moments(values)):
        why = f": {reference.lacks}" if reference.lacks else ""
        raise InputError(
            f"{purpose} needs the true weight function, which {reference.origin} does not "
            f"hold there{why}; give --table a case from femref solve --save, or a study's folder"
        )


def moments_in_depth(values: PointValues, flaw: Flaw, place: float | None) -> int:
    """Count the moments in x that the source holds, and that a standard mesh resolves there."""
    if values.moments is None:
        return values.G.shape[-1]
    count = face_of(flaw).resolved_moments(place)
    return min(count, values.most_moments or count)


def expand_in_depth(place: float | None, values: PointValues, flaw: Flaw, load: Load) -> Expansion:
    """Expand a stress of the depth alone, for a place on the half of the front with z >= 0."""
    if point := end_point(place, flaw):
        free = is_free(flaw, place)
        integrals = load.integrals(flaw, point, line.moment_count(free) + 1)
        return line.expand(point, free, integrals, flaw.Q)
    series = LegendreSeries(flaw, load, moments_in_depth(values, flaw, place))
    expansion = replace(
        series.polynomial, residual=0.0 if place is None else series.residual(place)
    )
    if flaw.arc is not None and is_free(flaw, place):
        return replace(expansion, neglected=_AT_FREE_END * expansion.neglected)
    return expansion


def expand_on_face(place: float | None, flaw: Flaw, load: Load) -> Expansion:
    """Expand a stress of x and z, for any place of the front."""
    if load.is_smooth:
        return _interpolated(place, flaw, load)
    if load.shape:
        raise InputError("a stress field takes one load at a time; loop over the loads")
    each = [
        SingularKernel(one.geometry(), place, flaw.traced).expand(
            lambda x, z, one=one: load.on_face(one.depth_at(x), z * one.c, one)  # type: ignore[misc]
        )
        for _, one in flaw.each()
    ]
    return _stacked(each, flaw.shape) if flaw.shape else each[0]


def _stacked(each: list[Expansion], shape: tuple[int, ...]) -> Expansion:
    """Join the least-squares expansions of single cracks into that of an array of cracks."""
    lower_orders = zip(*(one.lower_orders for one in each), strict=True)
    return Expansion(
        np.reshape([one.coefficients for one in each], (*shape, len(FIELD_TERMS))),
        np.reshape([one.residual for one in each], shape),
        peak=np.reshape([one.peak or 0.0 for one in each], shape),
        lower_orders=tuple(_stacked(list(order), shape) for order in lower_orders),
    )


def _interpolated(place: float | None, flaw: Flaw, load: Load) -> Expansion:
    """Interpolate a smooth stress on the rectangle round the face, for all the cracks at once."""
    shape = np.broadcast_shapes(flaw.shape, load.shape)
    x, z, matrix, terms = _interpolation()
    x, z = (v.reshape(-1, *[1] * len(shape)) for v in (x, z))
    is_mirrored = (place or 0) > 90 and flaw.arc is None
    stress = load.on_face(flaw.depth_at(x), z * flaw.c * (-1 if is_mirrored else 1), flaw)
    stress = np.broadcast_to(stress, (len(x), *shape))
    coefficients, has_moment = np.tensordot(stress, matrix, (0, 1)), terms >= 0
    return Expansion(
        coefficients[..., has_moment],
        terms=terms[has_moment],
        peak=np.abs(stress).max(axis=0),
        neglected=np.abs(coefficients[..., ~has_moment]).sum(axis=-1),
    )


@cache
def _interpolation() -> tuple[Array, Array, Array, Indices]:
    """Return Gauss points x and z, and the matrix from stresses there to Legendre coefficients.

    The last array gives each coefficient's index in `FIELD_TERMS`, or -1 if it has no moment.
    """
    in_x, in_z = _SMOOTH_TERMS
    x, z = np.meshgrid(gauss(in_x)[0], gauss(in_z, -1, 1)[0], indexing="ij")
    to_x, to_z = (np.linalg.inv(legvander(gauss(n, -1, 1)[0], n - 1)) for n in _SMOOTH_TERMS)
    index = {term: k for k, term in enumerate(FIELD_TERMS)}
    terms = np.array([index.get((i, j), -1) for i in range(in_x) for j in range(in_z)])
    return x, z, np.asarray(np.kron(to_x, to_z), dtype=float), terms
