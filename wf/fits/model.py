"""A fit: a formula for each G of each type of crack, with its measured errors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.component import PIPE_BENDING
from wf.cracks.crack import CrackType
from wf.cracks.shapes import Shape
from wf.errors import InputError
from wf.fits.front import MOMENTS, POWERS, FrontFit, Stretch, stretches_of, through_points
from wf.fits.points import FitLoad, FitPoint, points_of, shape_of
from wf.fits.points import error_scale as error_scale
from wf.fits.problem import Expression
from wf.loads.integration import substitution
from wf.numerics import Array, refuse, warn_where
from wf.sources.arcs import OnArcs
from wf.sources.base import Source
from wf.sources.cladding import spans_interface, tips_beyond
from wf.sources.ranges import Nodes, Ratios, first
from wf.sources.values import PointValues, Reference
from wf.weights import line

OUT_OF_PLANE = f"{PIPE_BENDING}_out_of_plane"
"""The named load of API 579's G6. That of G5 is `PIPE_BENDING`."""
FACE = ("x_low", "x_high")
"""The names of the least and the largest x/a on a crack's face."""
_NEAREST_TIP = 0.01
"""The solver refuses a tip that is nearer to a cladding's interface than this fraction of a."""
_ACROSS_INTERFACE = (
    "the formulas span the cladding's interface, where K has no limit, so a value may be off by "
    "more than its error; fit the rows of each side by themselves"
)


@dataclass(frozen=True)
class ColumnFit:
    """One column's formula and its largest errors, as fractions of `error_scale`.

    `max_error` is the error on the rows. `cv_error` is the leave-one-out error, and None if the
    rows are too few. `wiggle` is the distance from the table's interpolation between the rows.
    `table_error` is the error of the rows themselves. `proven_error` is the largest on the rows and
    on the validation cases, each with the estimated error of its solve added.
    """

    form: str
    expression: Expression
    max_error: float
    cv_error: float | None
    wiggle: float
    table_error: float = 0.0
    proven_error: float | None = None

    @property
    def largest_error(self) -> float:
        """The validated error, or else the largest measured error plus that of the table."""
        if self.proven_error is not None:
            return self.proven_error
        return max(self.max_error, self.cv_error or 0.0, self.wiggle) + self.table_error

    def describe_errors(self) -> str:
        """Return the errors in words."""
        if self.proven_error is not None:
            return f"largest error {percent(self.proven_error)}, the solves' own included"
        cv = "not possible" if self.cv_error is None else f"{self.cv_error:.2%}"
        own = f"; the table's own {self.table_error:.2%} adds to each" * bool(self.table_error)
        return (
            f"largest error {self.max_error:.2%} on the data, cross-validated {cv}, "
            f"{self.wiggle:.2%} between the rows{own}"
        )


def percent(error: float) -> str:
    """Return an error in per cent, rounded up so that it is never shown smaller than it is."""
    return f"{math.ceil(round(error * 1e5, 6)) / 1e3:g}%"


@dataclass(frozen=True)
class ValidationErrors:
    """The formulas' errors on `cases` validation solves, with the errors of those solves included.

    `errors` are by column, as fractions of `error_scale`. `errors_of_G0` are those errors as
    fractions of the point's G0. `steep_error` is the largest error of K under a step of stress,
    over G0.
    """

    cases: int
    errors: Mapping[str, float]
    errors_of_G0: Mapping[str, float]
    steep_error: float | None
    front: Mapping[str, float] = field(default_factory=dict)
    """The errors between the named points, which are named and scaled as a `FrontFit`'s."""


@dataclass(frozen=True, eq=False)
class BodyFit:
    """The formulas of one type of crack, which are valid within the range of its rows.

    `moments` give the true weight function, and `front` G between the named points, if the rows'
    saved cases had the weight function. The moments' errors are fractions of the point's G0.
    """

    body: CrackType
    range: Nodes
    columns: Mapping[str, ColumnFit]
    moments: Mapping[str, ColumnFit] = field(default_factory=dict)
    proof: ValidationErrors | None = None
    loads: Sequence[FitLoad] = ()
    front: FrontFit | None = None
    arcs: Sequence[FrontArc] = ()
    """Each row's front, if that is an arc."""
    outline: Mapping[str, Expression] = field(default_factory=dict)
    """The formulas of those of the `FACE` and of the angles `phi_KEY` that differ among the
    arcs."""
    warning: str = ""
    """What every user of the formulas must know."""
    shortfall: str = ""
    """How a saved fit misses its tolerance. It follows from the errors, and is not stored."""

    @cached_property
    def points(self) -> list[FitPoint]:
        return points_of(self.body, self.arcs, self.loads)

    @cached_property
    def shape(self) -> type[Shape] | Shape:
        return shape_of(self.body, self.arcs)

    @cached_property
    def stretches(self) -> list[Stretch]:
        return stretches_of(self.points, self.shape)

    @property
    def formulas(self) -> dict[str, ColumnFit]:
        """Those of the named points."""
        return {**self.columns, **self.moments}

    def evaluate(self, ratios: Ratios) -> Reference:
        return FitValues(self, ratios).reference(self.shape)

    def moments_at(self, values: Mapping[str, Array], point: FitPoint) -> Array:
        """Return all the moments of a point, along the last axis, from the formulas' `values`."""
        G0, G1, low, high = (values[name] for name in (*point.columns[:2], *FACE))
        higher = [values[name] for name in point.moments]
        return np.stack([G0, (2 * G1 - (low + high) * G0) / (high - low), *higher], axis=-1)

    def at_point(self, values: Mapping[str, Array], point: FitPoint, name: str) -> Array:
        """Return one of the `MOMENTS` at a named point, or the G of a load's symbol."""
        if name in MOMENTS:
            return self.moments_at(values, point)[..., MOMENTS.index(name)]
        return values[point.under(next(load for load in self.loads if load.symbol == name))]

    def size_along(self, G0: Array, main: Array) -> Array:
        """Return what errors between the named points are fractions of, from G0 there and at the
        main point. Along a through crack G0 can pass through 0."""
        return error_scale(main if self.shape.name == "through" else G0)


@dataclass(frozen=True, eq=False)
class ArcFit(OnArcs, BodyFit):
    """The formulas of cracks whose fronts are arcs."""

    @property
    def _arcs(self) -> Sequence[FrontArc]:
        return self.arcs

    def evaluate(self, ratios: Ratios) -> Reference:
        values = FitValues(self, self.range.completed(ratios))
        return self._with_arc(values.reference(shape_of(self.body, [self.arc])), ratios)


@dataclass(frozen=True, eq=False)
class FitValues:
    """The values of one body's formulas for some cracks."""

    part: BodyFit
    ratios: Ratios

    @cached_property
    def values(self) -> dict[str, Array]:
        """Each formula of the named points and of the outline, by its name."""
        part, ratios, ones = self.part, self.ratios, np.ones(first(self.ratios).shape)
        fixed = {f"phi_{key}": angle for key, angle in part.shape.points.items()}
        fixed |= zip(FACE, part.shape.load_range, strict=True)
        return (
            {name: value * ones for name, value in fixed.items()}
            | {name: expression(ratios) for name, expression in part.outline.items()}
            | {name: column.expression(ratios) for name, column in part.formulas.items()}
        )

    def reference(self, shape: type[Shape] | Shape) -> Reference:
        """Return the values at the angles of a `shape`, and for its load variable."""
        self._check_interface()
        part, stretches = self.part, stretches_of(self.part.points, shape)
        named = {shape.points[p.key]: p for p in part.points if p.key in shape.points}
        points = {point.key: self._at_point(point, shape) for point in part.points}

        def front(angle: float) -> PointValues:
            if angle in named:
                return points[named[angle].key]
            return self._between(*self._located(stretches, angle), shape)

        def named_load(name: str, angle: float) -> tuple[Array, Array]:
            load = self._load(name)
            if angle in named:
                return self._with_error(named[angle], named[angle].under(load))
            return self._load_between(load, *self._located(stretches, angle))

        warning = "; and ".join(filter(None, (part.warning, part.shortfall)))
        notes = np.full(first(self.ratios).shape, warning, dtype=object)
        return Reference(
            points,
            front=front if part.front else None,
            named_load=named_load if part.loads else None,
            notes=notes.copy if warning else None,
        )

    def along(self, name: str, number: int, fraction: Array | float) -> Array:
        """Return a moment, or the G of a load's symbol, at a fraction of one stretch."""
        part, values = self.part, self.values
        assert part.front is not None
        stretch, main = part.stretches[number], values[part.points[0].columns[0]]
        if (name, number) not in self._series:
            terms = [term(self.ratios) for term in part.front.series[name][number]]
            ends = [part.at_point(values, point, name) for point in (stretch.start, stretch.end)]
            self._series[name, number] = ends, terms
        ends, terms = self._series[name, number]
        angles = stretch.angles_from(values)
        return through_points(stretch, fraction, angles, self.ratios.get("a_c"), ends, main, terms)

    def powers(self, moments: Array, face: tuple[float, float] | None = None) -> Array:
        """Return G0 to G4 from the moments, for each crack's own face or for a given one."""
        low, high = face or (self.values[name] for name in FACE)
        of_height = line.powers_of_moments(moments[..., : len(POWERS)])
        if face is not None:
            return of_height @ substitution(face[0], face[1] - face[0], len(POWERS)).T
        binomials = (
            sum(
                math.comb(n, k) * low ** (n - k) * (high - low) ** k * of_height[..., k]
                for k in range(n + 1)
            )
            for n in range(len(POWERS))
        )
        return np.stack(list(binomials), axis=-1)

    def _check_interface(self) -> None:
        """Earlier releases saved fits across a cladding's interface."""
        if spans_interface(self.part.body, self.part.range.ratios):
            is_near = (abs(tips_beyond(self.part.body, self.ratios)) < _NEAREST_TIP).any(axis=0)
            reason = (
                "K has no limit as a tip nears the interface; give a crack that ends clear of it"
            )
            refuse(is_near, str, reason)
            warn_where(~is_near, str, _ACROSS_INTERFACE)

    def _size_along(self, G0: Array) -> Array:
        return self.part.size_along(G0, self.values[self.part.points[0].columns[0]])

    @cached_property
    def _series(self) -> dict[tuple[str, int], tuple[list[Array], list[Array]]]:
        return {}

    def _with_error(self, point: FitPoint, name: str) -> tuple[Array, Array]:
        error = self.part.columns[name].largest_error * point.size(name, self.values)
        return self.values[name], error

    def _gathered(self, point: FitPoint, names: Sequence[str]) -> PointValues:
        pairs = [self._with_error(point, name) for name in names if name in self.values]
        return _stacked(pairs)

    def _at_point(self, point: FitPoint, shape: type[Shape] | Shape) -> PointValues:
        found, part = self._gathered(point, point.columns), self.part
        bending = [name for name in point.bending if name in self.values]
        if bending := bending or [point.under(k) for k in self._pipe_bending if point.loads]:
            found = replace(found, bending=self._gathered(point, bending))
        if point.moments[0] not in part.moments:
            return found
        assert found.error is not None
        moments = part.moments_at(self.values, point)
        G = self.powers(moments, shape.load_range)
        if not part.outline.keys() & FACE:
            G[..., : found.G.shape[-1]] = found.G
        error = np.zeros_like(G)
        error[..., : found.error.shape[-1]] = found.error
        relative = [part.moments[name].largest_error for name in point.moments]
        size = point.size(point.moments[0], self.values)
        return _with_moments(replace(found, G=G, error=error), moments, relative, size)

    def _between(self, number: int, fraction: float, shape: type[Shape] | Shape) -> PointValues:
        assert self.part.front is not None
        errors = self.part.front.errors
        moments = np.stack([self.along(name, number, fraction) for name in MOMENTS], axis=-1)
        size = self._size_along(moments[..., 0])
        error = size[..., None] * [errors[name] for name in POWERS]
        bent = [self._load_between(load, number, fraction) for load in self._pipe_bending]
        G = self.powers(moments, shape.load_range)
        found = PointValues(G, error, bending=_stacked(bent) if bent else None)
        return _with_moments(found, moments, [errors[name] for name in MOMENTS[2:]], size)

    def _load_between(self, load: FitLoad, number: int, fraction: float) -> tuple[Array, Array]:
        assert self.part.front is not None
        G, G0 = (self.along(name, number, fraction) for name in (load.symbol, MOMENTS[0]))
        return G, self.part.front.errors[f"G_{load.symbol}"] * load.scale(G, self._size_along(G0))

    def _located(self, stretches: Sequence[Stretch], angle: float) -> tuple[int, float]:
        """The number of the stretch that holds an angle, and the fraction of it."""
        if self.part.front is None:
            raise InputError(
                f"the fit of [{self.part.body}] has values at the named points only; fit a "
                "study's folder that holds the weight function"
            )
        low = stretches[0].angles[0]
        angle = (angle - low) % 360 + low if stretches[-1].angles[1] == low + 360 else angle
        number = sum(angle > own.angles[1] for own in stretches[:-1])
        return number, stretches[number].fraction(angle)

    @cached_property
    def _pipe_bending(self) -> list[FitLoad]:
        loads = {load.name: load for load in self.part.loads}
        has_both = self.part.body.component.takes_pipe_bending and OUT_OF_PLANE in loads
        return [loads[name] for name in (PIPE_BENDING, OUT_OF_PLANE) if has_both]

    def _load(self, name: str) -> FitLoad:
        """The load of a name. Its letter case matters only if two names share it."""
        loads = self.part.loads
        found = [load for load in loads if load.name == name]
        found = found or [k for k in loads if k.name.casefold() == name.strip().casefold()]
        if len(found) != 1:
            names = ", ".join(repr(load.name) for load in loads)
            raise InputError(f"the fit has no load named {name!r}; choose from {names}")
        return found[0]


def _stacked(pairs: Sequence[tuple[Array, Array]]) -> PointValues:
    G, error = (np.stack(own, axis=-1) for own in zip(*pairs, strict=True))
    return PointValues(G, error)


def _with_moments(
    values: PointValues, moments: Array, relative: Sequence[float], size: Array
) -> PointValues:
    """The values with their moments, of which the higher have `relative` errors of `size`.

    No stress weights a moment by more than its peak, and the moments' errors are independent.
    Their root sum of squares is therefore taken as the least error of G2 to G4, and thereby of any
    load.
    """
    error = np.array(values.error)
    spread = np.hypot(np.hypot(error[..., 0], error[..., 1]), np.linalg.norm(relative) * size)
    error[..., 2:] = np.maximum(error[..., 2:], spread[..., None])
    return replace(
        values,
        error=error,
        moments=lambda count: moments[..., :count],
        most_moments=moments.shape[-1],
    )


@dataclass(frozen=True, eq=False)
class Fit(Source):
    """Formulas fitted to a table, one set for each type of crack in it. It serves as a source."""

    solutions: tuple[BodyFit, ...]
    tolerance: float = 0.01
