"""The rows of a table whose fronts are arcs, which differ a little from row to row.

Their saved cases are interpolated at corresponding points: the ends, the main point, and equal
fractions of the angle between those. Each case's moments span its own face, and so do those of a
crack between the rows. For the singular part, one calculation takes the one arc of its `Flaw`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.crack import CrackType
from wf.cracks.flaw import Flaw
from wf.loads.integration import substitution
from wf.numerics import Array
from wf.sources.cases import BetweenCases, SavedCase, absence
from wf.sources.interpolation import interpolate
from wf.sources.ranges import Nodes, Ratios, first
from wf.sources.tabulated import Tabulated
from wf.sources.values import PointValues, Reference, ratios_of

_FAST_END = 0.05
"""If an end moves by this fraction of the crack's height from row to row, the high moments there
are not interpolated well."""


@dataclass(eq=False, kw_only=True)
class _CaseOnArc(SavedCase):
    """A saved case whose angles and load variable are mapped onto those of another `arc`."""

    arc: FrontArc

    @cached_property
    def own_arc(self) -> FrontArc:
        assert self.geometry.arc is not None
        return self.geometry.arc

    def own_place(self, place: float) -> float:
        return float(self.arc.corresponding(place, self.own_arc.start, self.own_arc.end))

    def converted(self, G: Array) -> Array:
        (low, high), (own_low, own_high) = self.arc.x_range, self.own_arc.x_range
        slope = (high - low) / (own_high - own_low)
        return G @ substitution(low - slope * own_low, slope, G.shape[-1]).T


@dataclass(frozen=True, eq=False)
class _Faces:
    """The least and the largest x/a on a crack's face, between the rows of a table."""

    nodes: Nodes
    table: Array

    def __call__(self, a_c: Array, a_t: Array) -> tuple[Array, Array]:
        given = dict(zip(("a_c", "a_t"), np.broadcast_arrays(a_c, a_t), strict=True))
        ratios = {k: np.clip(v, *self.nodes.bounds[k]) for k, v in given.items()}
        # A depth over t is smoother than x/a, if the ellipse's centre is not on the surface.
        return _between(self.nodes, self.table, ratios, "a_t")


def _between(nodes: Nodes, table: Array, ratios: Ratios, weight: str = "") -> tuple[Array, Array]:
    """Interpolate two columns. With a `weight`, it is their product with that ratio that is."""
    flat, shape = {k: np.ravel(v) for k, v in ratios.items()}, first(ratios).shape
    found, low, high = table[rows := nodes.row_at(flat)], table.min(axis=0), table.max(axis=0)
    if (rows < 0).any() and (low < high).any():
        of_rows, own = (at[weight][:, None] if weight else 1 for at in (nodes.ratios, flat))
        between = np.clip(interpolate(nodes, table * of_rows, flat)[0] / own, low, high)
        found = np.where(rows[:, None] < 0, between, found)
    return found[:, 0].reshape(shape), found[:, 1].reshape(shape)


@dataclass(frozen=True, eq=False, kw_only=True)
class OnArcs:
    """The rows or the formulas of one type of crack, with values at the angles of `arc`."""

    if TYPE_CHECKING:

        @property
        def body(self) -> CrackType: ...
        @property
        def range(self) -> Nodes: ...

    chosen: FrontArc | None = None
    _on_arcs: dict[FrontArc, Self] = field(default_factory=dict, repr=False)

    @property
    def arc(self) -> FrontArc:
        """The `chosen` arc, or else that of the first row."""
        return self.chosen or self._arcs[0]

    @cached_property
    def faces(self) -> _Faces | None:
        """The function that gives each crack its own depths, unless all the rows share them."""
        table = np.array([arc.x_range for arc in self._arcs])
        return _Faces(self.range, table) if np.ptp(table, axis=0).any() else None

    def on(self, arc: FrontArc) -> Self:
        """Return these rows with their values at the angles of another arc."""
        if arc not in self._on_arcs:
            self._on_arcs.clear()
            self._on_arcs[arc] = replace(self, chosen=arc, _on_arcs={})
        return self._on_arcs[arc]

    def with_front(self, flaw: Flaw, any_size: bool) -> Flaw:
        """Return the flaw with the arc of its middle crack, or with that of the middle row."""
        wanted = {k: self.range.ratios[k] for k in flaw.axes} if any_size else ratios_of(flaw)
        ratios = {k: np.clip([np.median(v)], *self.range.bounds[k]) for k, v in wanted.items()}
        nearest = 0
        if self.range.levels:
            offsets = self.range.unit_cube(self.range.ratios) - self.range.unit_cube(ratios)
            nearest = int(np.argmin(np.linalg.norm(offsets, axis=1)))
        arc = self._arcs[nearest]
        centre_t = -arc.surface_x * float(self.range.ratios["a_t"][nearest])
        if self.range.fixed:  # A further parameter may move the ellipse's centre.
            pairs = zip(self._arcs, self.range.ratios["a_t"], strict=True)
            centres = np.array([[-own.surface_x * a_t] * 2 for own, a_t in pairs])
            centre_t = _between(self.range, centres, ratios)[0].item()
        if self.range.row_at(ratios)[0] < 0 and not self.range.outside(ratios)[1]:
            start, end = (float(angle[0]) for angle in self._ends(ratios))
            arc = arc.moved(start, end, -centre_t / float(ratios["a_t"][0]))
        return flaw.with_arc(arc, self.body.part, centre_t, self.faces)

    def _with_arc(self, reference: Reference, ratios: Ratios) -> Reference:
        """The reference with its arc, and with the ends of each crack's own front."""
        flat = {axis: ratio.ravel() for axis, ratio in ratios.items()}
        is_between_rows = (self.range.row_at(flat) < 0).reshape(first(ratios).shape)
        return replace(
            reference,
            arc=self.arc,
            ends=cache(lambda: self._ends(ratios)),
            ends_move=self._ends_move and is_between_rows,
        )

    @property
    def _arcs(self) -> Sequence[FrontArc]:
        """The arc of each row."""
        raise NotImplementedError

    @cached_property
    def _ends_move(self) -> bool:
        """Whether an end's depth changes much from one row to the next."""
        fractions = [arc.end_fractions for arc in self._arcs]
        steps = max(self.range.shape, default=2) - 1
        return not self.arc.is_closed and bool(np.ptp(fractions, axis=0).max() > _FAST_END * steps)

    def _ends(self, ratios: Ratios) -> tuple[Array, Array]:
        """The angles at which each crack's front starts and ends."""
        arcs = [self.arc] * len(self._arcs) if self.arc.is_closed else self._arcs
        return _between(self.range, np.array([[arc.start, arc.end] for arc in arcs]), ratios)


@dataclass(frozen=True, eq=False)
class ArcRows(OnArcs, Tabulated):
    """The saved cases of one type of crack whose fronts are arcs."""

    def evaluate(self, ratios: Ratios) -> Reference:
        cases = self._cases
        between = BetweenCases(cases, self.range, ratios, np.ones(1))
        main = next(iter(self.arc.points.values()))
        at_main = between.front(main)
        between = replace(between, size=at_main.G[..., :1])
        absent: list[SavedCase | None] = [case for case in cases if not case.is_there]

        def front(angle: float) -> PointValues:
            values = at_main if angle == main else between.front(angle)
            return values if absent else between.with_moments(values, angle)

        reference = Reference(
            {name: front(angle) for name, angle in self.arc.points.items()},
            front=front,
            lacks=absence(absent, len(cases)) if absent else "",
            notes=between.notes,
            named_load=between.named_load,
            shear=between.shear if any(case.solution.shear for case in cases) else None,
        )
        return self._with_arc(reference, ratios)

    @cached_property
    def _cases(self) -> list[_CaseOnArc]:
        cases = filter(None, self.cases)
        return [_CaseOnArc(c.path, c.geometry, c.Y0, c.solution, arc=self.arc) for c in cases]

    @cached_property
    def _arcs(self) -> list[FrontArc]:
        return [case.geometry.arc for case in self.cases if case and case.geometry.arc]
