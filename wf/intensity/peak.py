"""The largest K on the front, which is often at none of the named points."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from wf.cracks.flaw import Flaw
from wf.faces.catalogue import face_of
from wf.intensity.between import SCANNED, SplitStress, moments_in_depth
from wf.intensity.front import has_all_moments, over_face
from wf.loads.base import Load, sample
from wf.numerics import Array
from wf.sources.values import Reference

MARGIN = SCANNED[0]
"""Degrees. Nearer a free surface the surface value stands for the pointwise K."""
_STEP = SCANNED[1] - SCANNED[0]
_NODES = 15
"""The angles at which the source is asked. Fewer miss K under a narrow band by over 0.3%."""
_CORNER_WIDTH, _CORNER_HEIGHT, _MOST_CORNERS = 0.02, 0.03, 8
"""A corner stands so high, over the stress, above the chord across so much of a on each side."""
_CLIMB = (0.7, 0.25, 0.08)
"""Degrees. The steps towards the top of a peak that is too sharp for a parabola."""


@dataclass(frozen=True, eq=False)
class Peak:
    """A value of K over its normaliser, the angle at which it is, and its error."""

    value: Array
    angle: Array
    error: Array


def largest(peaks: list[Peak]) -> Peak:
    """For each crack, the largest of some values; of equal ones, the first."""
    stacked = np.broadcast_arrays(*(v for p in peaks for v in (p.value, p.angle, p.error)))
    best = np.argmax(stacked[::3], axis=0)
    return Peak(*(_take(np.array(stacked[k::3]), best) for k in range(3)))


def between_ends(method: str, reference: Reference, flaw: Flaw, load: Load) -> list[Peak] | None:
    """The inner places at which K may be largest; None if the source cannot tell."""
    if reference.front is None or method not in ("fe", "polynomial"):
        return None
    arcs = face_of(flaw).arcs
    if load.split()[1] is not None and not has_all_moments(reference.front(45 * arcs[0])):
        return None
    return [peak for arc in arcs for peak in _on_arc(arc, method, reference, flaw, load)]


def _on_arc(arc: float, method: str, reference: Reference, flaw: Flaw, load: Load) -> list[Peak]:
    """Below here an angle is from 0 to 90, and the place on the front is `arc` times it."""
    assert reference.front is not None
    in_depth, along = load.split()
    angles = SCANNED[: len(SCANNED) - flaw.free_ends[1]]
    depth = None if in_depth is None else _InDepth(method, reference, flaw, in_depth, angles, arc)
    shape, peaks = np.broadcast_shapes(flaw.shape, load.shape), []
    for is_mirrored in (False, True)[: 1 + (along is not None and flaw.body.is_symmetric_in_z)]:
        face = np.zeros((2, len(angles), *shape))
        for i, place in enumerate(angles * arc if along is not None else ()):
            own = 180 - place if is_mirrored else place
            face[0, i], face[1, i], _ = over_face(own, reference.front(place), flaw, along)  # type: ignore[arg-type]
        for found in _candidates(angles, depth, face):
            place = found.angle * arc
            peaks.append(Peak(found.value, 180 - place if is_mirrored else place, found.error))
    return peaks


class _InDepth:
    """The response to a stress of the depth alone, at any angle from `angles[0]` to the last."""

    def __init__(
        self, method: str, reference: Reference, flaw: Flaw, load: Load, angles: Array, arc: float
    ) -> None:
        assert reference.front is not None
        self._flaw, self._has_rest = flaw, method == "fe"
        self._face, self._arc = face_of(flaw), arc
        self._pole = 90 + 2 * MARGIN if flaw.free_ends[1] else 1e4
        self._ends = self._stretched(angles[[0, -1]])
        nodes = np.interp(chebpts2(_NODES), self._coordinate(angles), angles)
        found: list[Array] = []
        for angle in nodes:
            values = reference.front(float(angle * arc))
            moments = moments_in_depth(values, flaw, angle * arc)
            if not found:
                self.stress = SplitStress(flaw, load, moments.shape[-1])
            error = 0 if values.error is None else values.error.max(axis=-1)
            both = (
                np.vecdot(self.stress.coefficients, moments[..., : self.stress.count]),
                self.stress.error(values.size, error),
            )
            found.append(np.array(np.broadcast_arrays(*both)) / self._factor(angle))
        inverse = np.linalg.inv(chebvander(self._coordinate(nodes), _NODES - 1))
        self._series = np.moveaxis(np.tensordot(inverse, found, 1), 0, -1)
        self.shape = self.stress.shape

    def at(self, angle: Array) -> tuple[Array, Array]:
        """The value and its error, at each crack's own angle."""
        weights = chebvander(self._coordinate(angle), _NODES - 1).reshape(*angle.shape, -1)
        value, error = (np.vecdot(part, weights) * self._factor(angle) for part in self._series)
        return value + (self.stress.rest(angle * self._arc) if self._has_rest else 0), np.abs(error)

    def scan(self, angles: Array) -> Array:
        """[angle, ...]: the value alone, and less exactly, at the first angles of `SCANNED`."""
        weights = chebvander(self._coordinate(angles), _NODES - 1)
        factors = self._factor(angles.reshape(-1, *[1] * len(self.shape)))
        rest = self.stress.scan(self._arc)[: len(angles)] if self._has_rest else 0
        return np.tensordot(weights, self._series[0], (1, -1)) * factors + rest

    def under_corners(self) -> list[Array]:
        """The angles at which the stress has its sharpest peaks, which a scan could step over."""
        knots, load = self.stress.knots, self.stress.load
        if not (self._has_rest and len(knots)):
            return []
        before, here, after = (
            sample(load, self._flaw, np.clip(knots * (1 - 1e-12) + step, 0, 1))
            for step in (-_CORNER_WIDTH, 0, _CORNER_WIDTH)
        )
        sharpness = np.where((knots > 0) & (knots < 1), here - (before + after) / 2, 0)
        count = np.sum(sharpness > _CORNER_HEIGHT * self.stress.size, axis=0).max()
        order = np.argsort(-sharpness, axis=0)[: min(count, _MOST_CORNERS)]
        angles = np.linspace(0, 90, 1801)[:: 1 if self._arc > 0 else -1]
        shares = self._face.share(angles * self._arc)
        return [np.interp(_take(knots, index), shares, angles) for index in order]

    def _factor(self, angle: Array | float) -> Array:
        return self._face.factor(self._flaw.a_c, angle * self._arc)

    def _stretched(self, angle: Array) -> Array:
        """It widens the boundary layer at a free surface, and the sharp end of a slender crack."""
        return np.log((angle + 2 * MARGIN) / (self._pole - angle))

    def _coordinate(self, angle: Array) -> Array:
        low, high = self._ends
        return 2 * (self._stretched(angle) - low) / (high - low) - 1


def _candidates(angles: Array, depth: _InDepth | None, face: Array) -> list[Peak]:
    """`face` [2, angle, ...] holds the values and the errors of a stress that varies with z."""
    scan = face[0] + (0 if depth is None else _aligned(depth.scan(angles), face[0]))
    middle = np.clip(np.argmax(scan, axis=0), 1, len(angles) - 2)
    before, here, after = (_take(scan, middle + k) for k in (-1, 0, 1))
    bend = np.maximum(2 * here - before - after, 1e-300)
    vertex = angles[middle] + _STEP * np.clip((after - before) / (2 * bend), -1, 1)

    def at(wanted: Array) -> Peak:
        angle = np.asarray(np.clip(wanted, angles[0], angles[-1]))
        place = np.broadcast_to((angle - angles[0]) / _STEP, middle.shape)
        i = np.minimum(place.astype(int), len(angles) - 2)
        value, error = (_take(v, i) * (i + 1 - place) + _take(v, i + 1) * (place - i) for v in face)
        more = depth.at(angle) if depth else (0, 0)
        return Peak(value + more[0], angle, error + more[1])

    corners = depth.under_corners() if depth else []
    best = largest([at(angle) for angle in (vertex, *corners)])
    for step in _CLIMB if corners else ():
        best = largest([best, at(best.angle - step), at(best.angle + step)])
    return [best]


def _aligned(rows: Array, like: Array) -> Array:
    return np.array([np.broadcast_to(row, like.shape[1:]) for row in rows])


def _take(rows: Array, index: np.ndarray) -> Array:
    """For each crack, its value in the row of its own `index`."""
    return np.take_along_axis(rows, np.asarray(index)[None], axis=0)[0]
