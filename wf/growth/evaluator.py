"""K of many trial cracks under a few loads, for the integrator and the searches.

`wf.sif` checks its input and searches the whole front on every call. A life or a critical size
needs K at thousands of sizes, so `SifEvaluator` calls the weight functions directly. It also tells
which sizes the source of K and the data of the stresses cover. All flaws here are 1-D arrays.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from wf.cracks.arc import MINUS
from wf.cracks.crack import CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.errors import InputError
from wf.growth.reporting import WHOLE_FRONT_ADVICE, without_warnings
from wf.intensity.along import Arc, arcs_of
from wf.intensity.between import SCANNED
from wf.intensity.families import Response
from wf.intensity.front import ANYWHERE, respond
from wf.intensity.peak import top_of_sum
from wf.intensity.result import Result
from wf.intensity.sif import method_name, sif
from wf.loads.base import Load
from wf.numerics import Array, Elementwise, Mask, warn_where
from wf.sources.base import Source
from wf.sources.chain import serving
from wf.sources.extension import extension_advice
from wf.sources.formula import Formula
from wf.sources.joining import Joined, Jumps
from wf.sources.values import Reference, ratios_of

NAMED_POINTS_ALONE = (
    "this source or method has K at the named points alone, and it may reach the "
    f"toughness sooner between them; {WHOLE_FRONT_ADVICE}"
)

_CHUNK = 4096
"""The number of cracks that are evaluated at once, which bounds the memory."""
_LARGEST_C_T = 1e4
"""The limit on c/t for a source that sets none."""
_AZIMUTHS = 72
"""The points round a 360-degree crack under pipe bending. They miss the largest K by under 0.1%."""
_ACROSS_WALL = SCANNED[:-1] / 90
"""The interior points of a through crack's front, as x/t, over which its mean growth is taken."""
_FRONT_OVER_POINTS = 1.3
"""Under a uniform stress, K on the front is at most this times the largest at the named points."""


def chunks(count: int) -> Iterator[slice]:
    """Divide `count` cracks into slices that are small enough to be evaluated at once."""
    return (slice(start, start + _CHUNK) for start in range(0, count, _CHUNK))


@dataclass(frozen=True, eq=False)
class PointSifs:
    """K and its error [load, point, crack], in the flaw's unit. An unknown error is NaN."""

    K: Array
    error: Array
    bound_per_stress: Array = field(default_factory=lambda: np.array(np.inf))
    """K is nowhere on a front above this [crack] times the largest stress on that crack."""


class SifEvaluator:
    """Evaluates K under each of the `loads`, for cracks of the type of `flaw` and of any size.

    `resizes` says that the sizes will differ from the flaw's. With `across_wall`, a through crack
    has points all along its front besides the named ones, and these are called "between".
    """

    def __init__(
        self,
        flaw: Flaw,
        loads: Sequence[Load],
        source: Source,
        method: str | None,
        resizes: bool = True,
        across_wall: bool = False,
    ) -> None:
        source = serving(source, flaw, resizes)
        solution = source._solution(CrackType.of(flaw), ratios_of(flaw))
        if resizes and isinstance(solution, Formula) and not solution.range.bounds:
            source = replace(source, solutions=(_for_every_size(solution),))
        self.loads, self.source, self.method, self.range = loads, source, method, solution.range
        self._body = solution.body
        self._joined = solution if isinstance(solution, Joined) else None
        self.has_front = True
        """Whether K is known between the named points, in the evaluations so far."""
        self._is_symmetric = all(load.split()[1] is None for load in loads)
        self._named = [(k.removesuffix(MINUS), at, 0.0) for k, at in flaw.outline.points.items()]
        """Each point's name, its angle on the front, and its azimuth round a 360-degree crack."""
        if flaw.is_long and not self._is_symmetric:
            count = _AZIMUTHS if any(load.round_the_pipe(flaw)[1].any() for load in loads) else 2
            azimuths = 2 * np.pi * np.arange(count) / count
            self._named = [(name, at, each) for name, at, _ in self._named for each in azimuths]
        elif not self._is_symmetric and flaw.is_mirrored:
            self._named += [(name, 180 - at, 0.0) for name, at, _ in self._named if abs(at) != 90]
        fronts = 1 if self._is_symmetric else 2
        between = ["between"] * (len(_ACROSS_WALL) * fronts * across_wall)
        self.points = np.array([*(name for name, _, _ in self._named), *between])
        """The name of each point. Under a load that is not symmetric, both halves have each."""
        self.angles = np.array([angle for _, angle, _ in self._named])
        """The angle of each named point, or its x/t on a through crack."""

    @property
    def range_text(self) -> str:
        """The source's range of validity, as the end of a sentence."""
        return f"; {self.source.name} cover{'s' * (not self._joined)} {self.range}"

    def extension_text(self, flaw: Flaw) -> str:
        """How to extend the source beyond one crack at its edge, as the end of a sentence."""
        crack = {axis: ratio.item() for axis, ratio in ratios_of(flaw).items()}
        advice = extension_advice(
            self._body, crack, self.range, self.source.name, self.source.solutions
        )
        return f"; to go on, {advice}" if advice else ""

    def jumps(self, path: Callable[[Array], Flaw], count: int) -> Jumps | None:
        """The jumps where `count` cracks change source on a `path` from 0 to 1, if any does."""
        jumps = self._joined and self._joined.jumps(lambda at: ratios_of(path(at)), count)
        return jumps if jumps and not np.isnan(jumps.size).all() else None

    def by_name(self, values: Array) -> dict[str, Array]:
        """The largest of `values` [point, ...] among the points of each name."""
        names = dict.fromkeys(name for name, _, _ in self._named)
        return {name: values[self.points == name].max(axis=0) for name in names}

    def wall_mean(self, values: Array) -> Array:
        """The trapezoidal mean of `values` [point, crack] across the wall, on the worse front."""
        inner = values[self.points == "between"].reshape(-1, len(_ACROSS_WALL), values.shape[-1])
        ends = (values[self.points == "inside"] + values[self.points == "outside"]) / 2
        return (inner.sum(axis=1) + ends).max(axis=0) / (len(_ACROSS_WALL) + 1)

    def sif(self, flaw: Flaw, load: Load, young: Array | None = None) -> Result:
        """Call `wf.sif` with this source and method, which gives its refusals and warnings."""
        return sif(flaw, load, self.source, method=self.method, young=young)

    def largest(self, flaw: Flaw, load: Load) -> Array:
        """The largest K on each front, with its error and its angle; see `largest_of`."""
        result = self.sif(flaw, load)
        self.has_front &= result.K_max is not None
        return largest_of(result)

    def at_points(self, flaw: Flaw) -> PointSifs:
        """K under each load at the `points`."""
        K, error = np.empty((2, len(self.loads), len(self.points), *flaw.shape))
        bound = np.empty(flaw.shape)
        for chunk in chunks(flaw.shape[0]):
            reference = self.source.reference(part := resized(flaw, chunk))
            own = self._at_points(reference, part.with_front(reference.traced))
            K[..., chunk], error[..., chunk], bound[chunk] = own.K, own.error, own.bound_per_stress
        return PointSifs(K, error, bound)

    def _at_points(self, reference: Reference, flaw: Flaw) -> PointSifs:
        K, error = np.empty((2, len(self.loads), len(self.points), *flaw.shape))
        method = method_name(self.method, reference, flaw)
        self.has_front = flaw.is_long or bool(reference.front and method in ANYWHERE)
        scale = flaw.normaliser * flaw.units.K_factor
        for i, load in enumerate(self.loads):
            angles = {angle for _, angle, _ in self._named}
            responses = {at: respond(at, method, reference, flaw, load) for at in angles}
            for j, (_, angle, azimuth) in enumerate(self._named):
                response = responses[angle]
                K[i, j] = _at_azimuth(response, azimuth, load, flaw) * scale
                error[i, j] = np.nan if response.error is None else response.error * scale
        if (count := len(self._named)) < len(self.points):
            named = np.array([K[:, :count], error[:, :count]])
            K[:, count:], error[:, count:] = self._between(reference, flaw, named)
        sizes = [reference.points[name].size for name in flaw.outline.points]
        return PointSifs(K, error, _FRONT_OVER_POINTS * np.max(sizes, axis=0) * scale)

    def _between(self, reference: Reference, flaw: Flaw, named: Array) -> Array:
        """K and its error [2, load, point, crack] at the interior points of a through crack.

        If the source has only the three `named` points, it interpolates linearly between them.
        """
        if arcs := self._arcs(reference, flaw):
            return _scanned(arcs, flaw)
        weights = np.maximum(1 - 2 * np.abs(_ACROSS_WALL[:, None] - self.angles[:3]), 0)
        fronts = np.split(named, named.shape[2] // 3, axis=2)
        return np.concatenate([weights @ front for front in fronts], axis=2)

    def arcs(self, flaw: Flaw) -> list[list[Arc]]:
        """K on the arcs between the named points, as [arc][load]; empty if the source lacks it."""
        reference = self.source.reference(flaw)
        return self._arcs(reference, flaw.with_front(reference.traced))

    def _arcs(self, reference: Reference, flaw: Flaw) -> list[list[Arc]]:
        if reference.front is None or flaw.is_long:
            return []
        method = method_name(self.method if self.method in ANYWHERE else None, reference, flaw)
        reference, both_halves = (
            replace(reference, front=cache(reference.front)),
            not self._is_symmetric,
        )
        by_load = [arcs_of(method, reference, flaw, load, both_halves) for load in self.loads]
        return [list(arcs) for arcs in zip(*by_load, strict=False)]

    def along_front(self, flaw: Flaw) -> tuple[Array, PointSifs] | None:
        """Closely spaced angles along the front, and K at them; None if the source lacks it."""
        parts = []
        for chunk in chunks(flaw.shape[0]):
            if not (arcs := self.arcs(part := resized(flaw, chunk))):
                return None
            parts.append(_scanned(arcs, part))
        angles = np.concatenate([arc.place(arc.angles) for arc, *_ in arcs])
        return angles, PointSifs(*np.concatenate(parts, axis=-1))

    def whole_front(self, flaw: Flaw, factors: Array) -> tuple[Array, PointSifs]:
        """The places [point, crack] of points all along each front, and K at them.

        They are the named points, a scan, and each arc's peak under the sum of the loads with the
        `factors` [load, crack]. The cracks are one chunk at most.
        """
        reference = self.source.reference(flaw)
        traced = flaw.with_front(reference.traced)
        named, count = self._at_points(reference, traced), len(self.angles)
        angles, values = [self.angles[:, None]], [np.array([named.K, named.error])[:, :, :count]]
        for arcs in self._arcs(reference, traced):
            peak, at_peak = top_of_sum(arcs, factors)
            angles += [arcs[0].place(peak)[None], arcs[0].place(arcs[0].angles)[:, None]]
            scale = flaw.normaliser * flaw.units.K_factor
            values += [at_peak[:, :, None] * scale, _scanned([arcs], flaw)]
        places = np.vstack([np.broadcast_to(rows, (len(rows), *flaw.shape)) for rows in angles])
        return places, PointSifs(*np.concatenate(values, axis=2))

    def beyond_solves(self, flaw: Flaw) -> Mask:
        """Which cracks lie beyond all the finite-element solutions behind the atlas."""
        with without_warnings():
            return np.broadcast_to(self.source.reference(flaw).beyond_solves, flaw.shape)

    def in_source(self, flaw: Flaw) -> Mask:
        """Which cracks fit in their body and are within the source's range."""
        fits = flaw.fits
        if not (flaw.is_long or flaw.component.crack_runs_round):
            fits = fits & (flaw.c <= _LARGEST_C_T * flaw.t)
        return fits & ~self.range.outside(ratios_of(flaw))[0]

    def covers(self, flaw: Flaw) -> Mask:
        """Which cracks are within the source's range and within the data of every load."""
        covered = self.in_source(flaw)
        for load in self.loads:
            if covered.any():
                covered[covered] = _within_data(load, resized(flaw, covered))
        return covered


def largest_of(result: Result) -> Array:
    """The largest K on the front, with its error and its angle, as [3, ...].

    If the source has no K between the named points, it is the largest of those.
    """
    peak: list[Any] = [result.K_max, result.error_max, result.angle_max]
    if result.K_max is None:
        errors = [np.nan if e is None else e for e in result.errors.values()]
        angles = [result.flaw.outline.points[name] for name in result.points]
        columns = np.array(np.broadcast_arrays(*result.points.values(), *errors, *angles))
        columns = columns.reshape(3, len(angles), *columns.shape[1:])
        peak = list(np.take_along_axis(columns, columns[:1].argmax(axis=1)[None], 1)[:, 0])
    return np.array(np.broadcast_arrays(*(np.nan if v is None else v for v in peak)))


def _scanned(arcs: Sequence[Sequence[Arc]], flaw: Flaw) -> Array:
    """K and its error [2, load, angle, crack] at all the scanned angles of the arcs."""
    scans = [np.stack([arc.scan for arc in loads], axis=1) for loads in arcs]
    return np.concatenate(scans, axis=2) * flaw.normaliser * flaw.units.K_factor


def _at_azimuth(response: Response, azimuth: float, load: Load, flaw: Flaw) -> Array:
    """The normalised K at one azimuth round a 360-degree crack.

    The response holds its peak, and pipe bending makes it vary as a cosine about that.
    """
    if response.swing is None:
        return response.value
    in_plane, out_of_plane = load.round_the_pipe(flaw)
    from_peak = azimuth - np.arctan2(out_of_plane, in_plane)
    return response.value + response.swing * (np.cos(from_peak) - 1)


def _for_every_size(given: Formula) -> Formula:
    """Extend reference values that the user gave for one geometry to all sizes, with a warning."""
    reason = (
        "the given reference values are held as the crack's size changes, which is right only "
        "while it keeps its shape and is small beside the wall"
    )
    warn_where(True, reason.format)

    def constant(**ratios: Array) -> Reference:
        return given.function(**{name: np.ones_like(ratio) for name, ratio in ratios.items()})

    return replace(given, function=constant)


def _within_data(load: Load, flaw: Flaw) -> Mask:
    """Which cracks the load accepts. If its refusal does not say which, each half is tried."""
    accepted = np.ones(flaw.shape, dtype=bool)
    try:
        load.check(flaw)
    except InputError as error:
        if isinstance(error, Elementwise) and error.where.shape == flaw.shape:
            return ~error.where
        if (half := len(accepted) // 2) == 0:
            return ~accepted
        halves = (resized(flaw, slice(half)), resized(flaw, slice(half, None)))
        return np.concatenate([_within_data(load, part) for part in halves])
    return accepted
