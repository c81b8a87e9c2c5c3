"""K along the front of each of an array of cracks, for searches that need it at many places.

The front is divided into arcs between its named points, and an angle on an arc runs from 0 to 90
whatever the crack's shape. Asking the source for its moments is the slow step. So for a stress of
the depth alone, the first term of the equation in `wf.weights.expansion` is computed at a few
Chebyshev nodes and interpolated. The second term has cusps, and is computed at each angle. So is
the atlas's correction for cladding, which jumps where the front crosses the interface.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from wf.cracks.cladding import interface_depth, is_in_cladding
from wf.cracks.flaw import Flaw
from wf.cracks.rows import flattened, resized
from wf.faces.base import Segment
from wf.faces.catalogue import face_of
from wf.intensity.between import SCANNED, LegendreSeries
from wf.intensity.expansions import has_all_moments, has_pipe_bending, moments_in_depth
from wf.intensity.families import FAMILIES, TRUE, Method, superpose, under_named_loads
from wf.intensity.jump import jump_of
from wf.loads import roughness
from wf.loads.base import Load, sample, sampled_peak
from wf.loads.layers import has_two_moduli
from wf.numerics import Array, Rows
from wf.sources.values import PointValues, Reference

_MARGIN = SCANNED[0]
"""Within this many degrees of a free surface, the surface value stands for the pointwise K."""
_FEW_NODES, _MANY_NODES = 15, 21
"""The number of Chebyshev nodes. The few serve an ellipse under a smooth stress, but would miss K
by 0.5% under a rough one."""
_STEPS_PER_CRACK, _STEPS_IN_ALL = (64, 2048), 2**22
"""The number of even steps in a table of the stress: its bounds for one crack, and its sum over
all. A stress that is close to a polynomial between its knots takes the fewest."""


def front_point(flaw: Flaw, place: Array | float) -> tuple[Array, Array]:
    """Return the depth x and the distance z of a place on the front of each crack."""
    if not flaw.has_depth:
        return np.minimum(place, 180 - place) * flaw.t, np.where(place > 90, -flaw.c, flaw.c)
    phi = np.radians(place)
    if flaw.traced is not None:
        x, z = np.moveaxis(flaw.traced.point(np.minimum(phi, np.pi - phi)), -1, 0)
        return x * flaw.t, np.sign(np.cos(phi)) * z * flaw.t
    c = 0 * flaw.a if flaw.is_long else flaw.c
    return flaw.centre + flaw.a * np.sin(phi), c * np.cos(phi)


def arcs_of(
    method: str, reference: Reference, flaw: Flaw, load: Load, both_halves: bool = False
) -> list["Arc"]:
    """Return the arcs between the named points, or none if the source or method has no K there.

    The half with z < 0 has separate arcs if the load varies with z, or if `both_halves` is set.
    """
    segments, (in_depth, on_face) = face_of(flaw).arcs, load.split()
    if reference.front is None or not FAMILIES[method].covers_front:
        return []
    if on_face is not None:
        values = reference.front(_place(segments[0], 45))
        if not (has_all_moments(values) or has_pipe_bending(values, on_face)):
            return []
    angles = SCANNED[: len(SCANNED) - _ends_free(flaw)]
    halves = 1 + ((on_face is not None or both_halves) and flaw.is_mirrored)
    shape, arcs = np.broadcast_shapes(flaw.shape, load.shape), []
    for segment in segments:
        depth = None
        if in_depth is not None:
            depth = _DepthResponse(
                FAMILIES[method], reference, flaw, in_depth, angles, segment, shape
            )
        for is_mirrored in (False, True)[:halves]:
            arcs.append(Arc(reference, flaw, shape, angles, segment, is_mirrored, depth, load))
    return arcs


def _ends_free(flaw: Flaw) -> bool:
    """Whether a scan meets a free surface at 90 degrees. On an arc it only starts at one."""
    return flaw.arc is None and flaw.free_ends[1]


def _modulus(cracks: Flaw, place: Array) -> Array | float:
    """Return Young's modulus over the base metal's at a place on each front. K jumps as it does."""
    if not has_two_moduli(cracks):
        return 1.0
    depth = front_point(cracks, place)[0] / cracks.t
    return np.asarray(1 + (cracks.ratio("clad_modulus") - 1) * is_in_cladding(cracks, depth))


def _place(segment: Segment, angle: float) -> float:
    return float(segment.place(np.asarray(angle)))


@dataclass(frozen=True, eq=False)
class Arc:
    """The normalised K on one arc of the front.

    A row is one crack and load of the flattened `shape`. Results have a first axis of length 2,
    for the value and its error estimate.
    """

    reference: Reference
    flaw: Flaw
    shape: tuple[int, ...]
    angles: Array
    """The angles of the scan."""
    segment: Segment
    is_mirrored: bool
    depth: "_DepthResponse | None"
    """The response to the part of the load that depends on the depth alone."""
    load: Load

    @cached_property
    def on_face(self) -> Load | None:
        """The part of the load that varies with z too."""
        return self.load.split()[1]

    def place(self, angle: Array) -> Array:
        """Convert an angle on this arc to a place on the whole front."""
        place = self.segment.place(angle)
        return 180 - place if self.is_mirrored else place

    @property
    def is_rough(self) -> bool:
        """Whether K may have a peak that a parabola through the scan does not find."""
        is_rough = self._has_field or bool(self.depth and self.depth.is_rough)
        return is_rough or has_two_moduli(self.flaw)

    @cached_property
    def scan(self) -> Array:
        """The results [2, angle, row] at all the `angles`, to within `scan_error`."""
        in_depth = self.depth.scan(self.angles) if self.depth else 0
        return self._smooth_scan + in_depth

    @property
    def scan_error(self) -> Array | float:
        """The bound, for each row, on the difference between `scan` and `at`."""
        return self.depth.scanned_residual[1] if self.depth else 0.0

    def at(self, rows: Rows | None, angles: Array) -> Array:
        """Return the results [2, row] for some rows, or for all, with one angle for each."""
        each = np.arange(len(angles)) if rows is None else rows
        found = np.zeros((2, len(angles))) if self.depth is None else self.depth.at(rows, angles)
        if self._has_field:
            found = found + np.transpose([*map(self._field_of_row, each, angles)])
        # The response to a named load, or a smooth stress of x and z, is interpolated in the scan.
        scan = self._named_scan if self._has_field else self._smooth_scan
        step = (angles - self.angles[0]) / (self.angles[1] - self.angles[0])
        i = np.minimum(step.astype(int), len(self.angles) - 2)
        before, after = scan[:, i, each], scan[:, i + 1, each]
        if has_two_moduli(self.flaw) and scan.any():
            cracks, places = (
                resized(self._cracks, each),
                (self.angles[i], self.angles[i + 1], angles),
            )
            low, high, here = (_modulus(cracks, self.place(angle)) for angle in places)
            before, after = before * here / low, after * here / high
        return found + before * (i + 1 - step) + after * (step - i)

    def rise(self, rows: Rows, low: Array, high: Array) -> tuple[Array, Array]:
        """Bound what a rough stress adds to K between two angles, as `wf.search.Rise` asks."""
        cracks, found = resized(self._cracks, rows), [(0 * low, 0 * low + 0.5)]
        (x0, z0), (x1, z1) = (front_point(cracks, self.place(angle)) for angle in (low, high))
        if self.depth and self.depth.is_rough:
            found.append(self.depth.table.rise(cracks, rows, x0, x1))
        if self._has_field:

            def stress(i: Rows, fraction: Array) -> Array:
                assert self.on_face is not None
                place, some = self.place(low[i] + fraction * (high - low)[i]), resized(cracks, i)
                return self.on_face.on_face(*front_point(some, place), some)

            length = np.hypot(x1 - x0, z1 - z0)
            found.append(roughness.rise(stress, x0, x1, np.empty(0), roughness.STEPS, length))
        if has_two_moduli(self.flaw):  # K is steep beside the interface, as well as jumping there.
            with np.errstate(all="ignore"):
                at = (interface_depth(cracks) * cracks.t - x0) / (x1 - x0)
            jump = np.abs(self.scan[0][:, rows]).max(axis=0) * abs(cracks.ratio("clad_modulus") - 1)
            jump *= cracks.normaliser * np.sqrt((high - low) / _MARGIN)
            is_crossed = (at >= 0) & (at <= 1)
            found.append((jump * is_crossed, np.where(is_crossed, at, 0.5)))
        bound, at = roughness.largest_rise(found, add=True)
        return bound / cracks.normaliser, at

    @cached_property
    def _cracks(self) -> Flaw:
        return flattened(self.flaw, self.shape)

    @property
    def _has_field(self) -> bool:
        return self.on_face is not None and not self.on_face.is_smooth

    @cached_property
    def _face_scan(self) -> Array:
        """The part of `scan` that comes from the stress that varies with z."""
        scan = np.zeros((2, len(self.angles), *self.shape))
        for i, angle in enumerate(self.angles if self.on_face is not None else ()):
            scan[0, i], scan[1, i] = self._face_response(angle, self._values(angle), self.flaw)
        return scan.reshape(2, len(self.angles), -1)

    @cached_property
    def _named_scan(self) -> Array:
        """The part of `scan` that comes from the named loads."""
        scan = np.zeros((2, len(self.angles), *self.shape))
        for i, angle in enumerate(self.angles if self.load.named(self.flaw) else ()):
            place = _place(self.segment, angle)
            for response in under_named_loads(place, self.reference, self.flaw, self.load):
                scan[0, i] += response.value
                scan[1, i] += response.error
        return scan.reshape(2, len(self.angles), -1)

    @cached_property
    def _smooth_scan(self) -> Array:
        """The sum of those two parts."""
        return self._face_scan + self._named_scan if self.load.named(self.flaw) else self._face_scan

    def _field_of_row(self, row: int, angle: float) -> tuple[Array, Array]:
        def of_row(values: Array) -> Array:
            index = np.unravel_index(row, self.shape)
            return np.broadcast_to(values, (*self.shape, values.shape[-1]))[index]

        values = self._values(angle)
        selected = replace(
            values,
            G=of_row(values.G),
            error=None if values.error is None else of_row(values.error),
            moments=lambda count: of_row(values.moments(count)),  # type: ignore[misc]
        )
        return self._face_response(angle, selected, self._cracks.single(row))

    def _values(self, angle: float) -> PointValues:
        assert self.reference.front is not None
        return self.reference.front(_place(self.segment, angle))

    def _face_response(self, angle: float, values: PointValues, flaw: Flaw) -> tuple[Array, Array]:
        assert self.on_face is not None
        response = TRUE.on_face(float(self.place(np.array(angle))), values, flaw, self.on_face)
        assert response.error is not None
        return response.value, response.error


class _DepthResponse:
    """The response to a stress of the depth alone, at any angle within the span of `angles`."""

    def __init__(
        self,
        method: Method,
        reference: Reference,
        flaw: Flaw,
        load: Load,
        angles: Array,
        segment: Segment,
        shape: tuple[int, ...],
    ) -> None:
        self._cladding = reference.cladding
        reference = reference.cladding.plain if reference.cladding else reference
        assert reference.front is not None
        # Another source's K is interpolated over the modulus, which makes it continuous.
        is_layered = has_two_moduli(flaw) and not self._cladding
        self._layered = flattened(flaw, shape) if is_layered else None
        self._face, self._segment, self._shape = face_of(flaw), segment, shape
        self._a_c = np.broadcast_to(flaw.a_c, shape).ravel()
        self._pole = 90 + 2 * _MARGIN if _ends_free(flaw) else 1e4
        self._ends = self._stretched(angles[[0, -1]])
        is_plain = flaw.has_depth and load.is_gentle and not len(load.knots)
        self._count = count = _FEW_NODES if is_plain else _MANY_NODES
        nodes = np.interp(chebpts2(count), self._coordinate(angles), angles)
        found = np.empty((count, 3 if self._cladding else 2, *shape))
        for i, place in enumerate(segment.place(nodes).tolist()):
            values = reference.front(place)
            if not i:
                terms = moments_in_depth(values, flaw, place)
                self._stress = LegendreSeries(flaw, load, terms, shape)
            response = superpose(self._stress.polynomial, values, flaw, load)
            found[i, 0], found[i, 1] = response.value, response.error
            found[i, 2:] = values.size
        at_nodes = found.reshape(*found.shape[:2], -1) / self._factor(
            slice(None), nodes[:, None, None]
        )
        inverse = np.linalg.inv(chebvander(self._coordinate(nodes), count - 1))
        self._chebyshev = np.moveaxis(np.tensordot(inverse, at_nodes, 1), 0, -1)
        self.is_rough = method.is_true and self._stress.has_residual
        self._is_true = method.is_true

    @cached_property
    def table(self) -> "_TabulatedStress":
        """The stress on every crack, from which that of some rows can be taken."""
        return _TabulatedStress.of(self._stress)

    def at(self, rows: Rows | None, angles: Array) -> Array:
        """Return the value and its error [2, row] for some rows, or for all, each at one angle."""
        each = slice(None) if rows is None else rows
        weights = chebvander(self._coordinate(angles), self._count - 1)
        found = np.vecdot(self._chebyshev[:, each], weights) * self._factor(each, angles)
        value, error = self._corrected(found, each, angles)
        if self.is_rough and rows is None:
            value += np.ravel(
                self._stress.residual(self._segment.place(angles.reshape(self._shape)))
            )
        elif self.is_rough and rows is not None:
            part = self._stress.take(rows, replace(self.table, rows=rows))
            value += part.residual(self._segment.place(angles))
        return np.array([value, np.abs(error)])

    def scan(self, angles: Array) -> Array:
        """Approximate the value and its error [2, angle, row] at the first `SCANNED` angles."""
        weights = chebvander(self._coordinate(angles), self._count - 1)
        found = weights @ self._chebyshev.mT * self._factor(slice(None), angles[:, None])
        if self._cladding:
            each = [self._corrected(found[:, i], slice(None), at) for i, at in enumerate(angles)]
            found = np.stack(each, axis=1)
        value, error = found
        return np.array([value + self.scanned_residual[0][: len(angles)], np.abs(error)])

    @cached_property
    def scanned_residual(self) -> tuple[Array, Array]:
        """The residual's part of a scan [angle, row], and the error [row] of that part."""
        if self.is_rough:
            return self._stress.scan(self._segment, self.table.means)
        return np.zeros((1, 1)), np.zeros(1)

    def _corrected(self, found: Array, rows: Rows | slice, angles: Array) -> Array:
        """Apply any correction for cladding to the plain value, error and size [3, row]."""
        if not self._cladding:
            return found
        (value, error, size), count = found, self._stress.count
        change = self._cladding.change(self._shape, rows, angles, count)
        coefficients = self._stress.coefficients.reshape(-1, count)[rows]
        jump, peak = self._jump_and_peak[:, rows]
        value = value + size * (np.vecdot(coefficients, change.moments) + jump * change.jump[:, 0])
        return change.factor[:, 0] * np.array([value, error + size * peak * change.error[:, 0]])

    @cached_property
    def _jump_and_peak(self) -> Array:
        """The stress's jump at the interface, and its largest magnitude, as [2, row]."""
        load, flaw = self._stress.load, self._stress.flaw
        both = jump_of(load, flaw) * self._is_true, sampled_peak(load, flaw)
        return np.array([np.broadcast_to(v, self._shape).ravel() for v in both])

    def _factor(self, rows: Rows | slice, angle: Array) -> Array:
        place = self._segment.place(angle)
        factor = self._face.factor(self._a_c[rows], place)
        if self._layered is None:
            return factor
        return factor * _modulus(resized(self._layered, rows), place)

    def _stretched(self, angle: Array) -> Array:
        """Stretch the angle near a free surface and a slender crack's end, where K varies fast."""
        return np.log((angle + 2 * _MARGIN) / (self._pole - angle))

    def _coordinate(self, angle: Array) -> Array:
        """Map the arc onto -1 to 1, the interval of the Chebyshev series."""
        low, high = self._ends
        return 2 * (self._stretched(angle) - low) / (high - low) - 1


@dataclass(frozen=True, eq=False)
class _TabulatedStress(Load):
    """The stress on many cracks as one piecewise linear function, which acts on the given `rows`.

    Its coordinate is twice a crack's row plus the fraction of that crack's height, so that one call
    of `np.interp` serves any selection of cracks.
    """

    nodes: Array
    stresses: Array
    gentle: bool
    rows: Rows

    @classmethod
    def of(cls, stress: LegendreSeries) -> "_TabulatedStress":
        count, gentle = math.prod(stress.shape), stress.is_gentle
        knots = stress.knots.reshape(len(stress.knots), count)
        steps = np.clip(_STEPS_IN_ALL // count * (not gentle), *_STEPS_PER_CRACK)
        even = np.linspace(0, 1, steps + 1)[:, None].repeat(count, axis=1)
        nodes = np.sort(np.clip(np.vstack([knots - 1e-9, knots + 1e-9, even]), 1e-12, 1 - 1e-12), 0)
        values = sample(stress.load, stress.flaw, nodes.reshape(-1, *stress.shape), stress.shape)
        rows = np.arange(count)
        return cls((nodes + 2 * rows).T.ravel(), values.reshape(-1, count).T.ravel(), gentle, rows)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.rows.shape

    @property
    def is_gentle(self) -> bool:
        return self.gentle

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return np.interp(self._coordinate(flaw, self.rows, x), self.nodes, self.stresses)

    def means(self, edges: Array) -> Array:
        """Return the mean stress [strip, row] between successive fractions of the height."""
        nodes, stresses = self.nodes, self.stresses
        areas = np.append(0, np.cumsum(np.diff(nodes) * (stresses[1:] + stresses[:-1]) / 2))
        ends = np.clip(edges, 1e-12, 1 - 1e-12)[:, None] + 2 * self.rows
        i = np.searchsorted(nodes, ends, "right") - 1
        area = areas[i] + (ends - nodes[i]) * (stresses[i] + np.interp(ends, nodes, stresses)) / 2
        return np.diff(area, axis=0) / np.diff(edges)[:, None]

    def rise(self, cracks: Flaw, rows: Rows, x0: Array, x1: Array) -> tuple[Array, Array]:
        """Apply `wf.loads.roughness.rise` to moves from the depths x0 to x1 on some rows."""
        start, end = (self._coordinate(cracks, rows, x) for x in (x0, x1))

        def stress(i: Rows, fraction: Array) -> Array:
            return np.interp(start[i] + fraction * (end - start)[i], self.nodes, self.stresses)

        return roughness.rise(stress, start, end, self.nodes, length=np.abs(x1 - x0))

    @staticmethod
    def _coordinate(flaw: Flaw, rows: Rows, x: Array) -> Array:
        return 2.0 * rows + np.clip((x - flaw.top) / flaw.height, 1e-12, 1 - 1e-12)
