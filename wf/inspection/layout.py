"""The sizes and places of a list's cracks, their groups, and what no rule covers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wf.cracks.quantities import unit_size
from wf.cracks.units import in_si
from wf.inputs.lists.batches import RowResults, Values
from wf.inputs.lists.flaw_list import FlawList
from wf.inputs.options import CENTRES, DEPTHS, LENGTHS, RADII, SETTINGS, UNITS
from wf.inspection.neighbours import Rectangles, enclosing, joined, touching
from wf.inspection.positions import Positions
from wf.inspection.rules import ANCHORS, TOLERANCES, InspectionRules, in_words
from wf.numerics import Array, Mask, Rows

_WALL = ("crack", "side", "shape", "t", "table", "part", *RADII, *UNITS, *SETTINGS)
_SIZES = ("a", "c", "given_c", "t", "girth", "metres", "kind")
_BODIES = ("axial", "circumferential", "plate")
_OTHER_BODY, _UNSIZED = -1, 12
"""Further values of `kind`, which is 4 times the index in `_BODIES`, plus 1 for an outside crack,
plus 2 for one that is no surface crack."""
UNLIKE = (
    "the crack of row {} lies beside it or opposite, and no rule here joins cracks of their kinds; "
    "their interaction is not assessed"
)
_LEAST_REACH = 10
"""A flaw without a length may reach at least this many wall thicknesses from its position."""


def measured(listed: FlawList, rules: InspectionRules) -> dict[str, Array]:
    """Return each row's sizes with the tolerances, in its own units, and NaN for unknown ones.

    A row without a depth or a side counts as unsized, but may still have a length or a wall.
    """
    found = {name: np.full(len(listed), np.nan) for name in _SIZES}
    depths, lengths = (*DEPTHS, "depth_tolerance"), (*LENGTHS, "length_tolerance")
    for unknown in ((), depths, (*depths, "side"), (*depths, *lengths, "side")):

        def sizes(rows: Rows, unknown: tuple[str, ...] = unknown) -> Values:
            read = {*_WALL, *DEPTHS, *LENGTHS, *CENTRES, *TOLERANCES}.difference(unknown)
            inputs = listed._inputs_of(rows, read)
            if unknown:
                inputs = inputs.but(a_t=1e-3, **dict.fromkeys({"c_t"} & {*unknown}, 1e-3))
            flaw = inputs.flaw()
            (a, c), is_outside = rules.of_rows(inputs).sizes(flaw), flaw.side == "outside"
            given_c = flaw.c
            if unknown and ("c" in unknown or "a_c" in inputs.values):
                c = given_c = c * np.nan
            kind = _OTHER_BODY
            if flaw.crack in _BODIES:
                kind = (
                    4 * _BODIES.index(flaw.crack) + is_outside + 2 * (flaw.shape_name != "surface")
                )
            radius = 1 if flaw.ri is None else flaw.ri + flaw.t * is_outside
            values = (
                a * (np.nan if unknown else 1), c, given_c, flaw.t, 2 * np.pi * radius,
                in_si(flaw.units.length, "length"), float(kind),
            )  # fmt: skip
            return dict(zip(_SIZES, values, strict=True))

        rows = np.flatnonzero(np.isnan(found["t"]))
        for name, values in listed._tally(sizes, rows, _SIZES).values.items():
            found[name][rows] = values[rows]
    return found


@dataclass(frozen=True)
class Groups:
    """Each row's group, by the index of its first row or -1, and the enclosing crack's a and c.

    `until_a_t` is a depth at which the growth of each is to stop.
    """

    first: Rows
    a: Array
    c: Array
    until_a_t: Array | None = None

    @property
    def rows(self) -> Rows:
        """The rows that are in a group."""
        return np.flatnonzero(self.first >= 0)

    @property
    def count(self) -> Rows:
        """The number of rows in each row's group, or 0."""
        counts = np.bincount(self.first[self.rows], minlength=len(self.first))
        return np.where(self.first >= 0, counts[self.first], 0)

    @property
    def numbers(self) -> Array:
        """The number of each group's first row, counted from 1, or NaN."""
        return np.where(self.first >= 0, self.first + 1, np.nan)

    def worst(self, rows: Rows, values: Array) -> Rows:
        """For each of the rows of some whole groups, the row of its group with the least value."""
        order = rows[np.lexsort([values[rows], self.first[rows]])]
        return order[np.searchsorted(self.first[order], self.first[rows])]


@dataclass(frozen=True)
class Pairs:
    """Cracks or groups `i` and `j` that are close, and that no rule joins, in both orders.

    A group stands as its first row, which is the `leader` of each of its rows. Some pairs are
    surface cracks that are `opposite`, on the two surfaces.
    """

    i: Rows
    j: Rows
    leader: Rows
    opposite: Mask

    def rows(self, where: Mask) -> dict[int, int]:
        """Return the rows of some pairs, each with the number of a row that lies beside it."""
        beside = np.full(len(self.leader), -1)
        beside[self.i[where]] = self.j[where]
        rows = np.flatnonzero(beside[self.leader] >= 0)
        return dict(zip(rows.tolist(), (beside[self.leader[rows]] + 1).tolist(), strict=True))


class Layout:
    """The cracks of a list on the wall. `sizes` are the `measured` ones."""

    def __init__(
        self, sizes: dict[str, Array], positions: Positions, rules: InspectionRules
    ) -> None:
        self._sizes, self._positions, self._rules = sizes, positions, rules
        self._offset = rules.plane_offset.value * unit_size(rules.plane_offset.unit, "length")
        self._kind = kind = np.nan_to_num(sizes["kind"], nan=_UNSIZED).astype(np.intp)
        self._is_round = kind // 4 == _BODIES.index("circumferential")
        self._is_placed = np.isfinite(positions.distance) & (kind != _OTHER_BODY)
        is_long = np.isinf(sizes["c"])
        self._has_ends = np.where(self._is_round, np.isfinite(positions.turn) | is_long, ~is_long)
        self._is_sized = np.isfinite(sizes["a"])
        self._joins = self._is_placed & self._has_ends & self._is_sized & (kind % 4 < 2)
        along = rules.position_at or positions.anchors["distance"]
        self._anchors = along, rules.position_at or positions.anchors.get("turn") or along
        self.today = self.groups()

    def _rectangles(self, a: Array, c: Array, anchor: str = "centre") -> Rectangles:
        """Every row's rectangle for the sizes a and c. `anchor` is used if none is stated."""
        sizes, positions, is_round = self._sizes, self._positions, self._is_round
        metres, girth = np.nan_to_num(sizes["metres"]), np.nan_to_num(sizes["girth"], nan=1)
        given = np.nan_to_num(sizes["given_c"], posinf=0)
        along, around = (ANCHORS[own or anchor] * given for own in self._anchors)
        half = np.nan_to_num(c, posinf=0)
        has_turn = np.isfinite(positions.turn) & (self._kind // 4 < 2)
        half_turn = np.where(has_turn, is_round * half / girth, np.inf)
        return Rectangles(
            x=positions.distance + ~is_round * along * metres,
            half_x=~is_round * half * metres,
            turn=np.nan_to_num(positions.turn) + is_round * around / girth,
            half_turn=np.where(is_round & np.isinf(c), np.inf, half_turn),
            girth=np.where(metres > 0, girth * metres, 1),
            depth=a * metres,
            is_round=is_round,
            kind=self._kind,
            origin=positions.origin,
        )

    def groups(self, grown: tuple[Array, Array] | None = None, anchor: str = "centre") -> Groups:
        """Group the cracks as they are, or as they will be at the sizes a and c of `grown`."""
        rows, sizes, metres = np.flatnonzero(self._joins), self._sizes, self._sizes["metres"]
        cracks = self._rectangles(sizes["a"], sizes["c"], anchor).take(rows)
        reaching = self._rectangles(*grown, anchor).take(rows) if grown else cracks
        labels, whole = joined(reaching, self._rules.gap_factor, self._offset)
        _, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
        if grown:
            centre = whole.turn[labels]
            turn = centre + (cracks.turn - centre + 0.5) % 1 - 0.5
            whole = enclosing(replace(cracks, turn=turn), labels, firsts)
        gap = (1 - 2 * whole.half_turn) * whole.girth
        around = np.where(gap < self._rules.gap_factor * whole.depth, np.inf, whole.half_turn)
        half = np.where(whole.is_round, around * whole.girth, whole.half_x)
        first, (a, c) = np.full(len(metres), -1), np.full((2, len(metres)), np.nan)
        rows, labels = rows[counts[labels] > 1], labels[counts[labels] > 1]
        first[rows] = np.flatnonzero(self._joins)[firsts[labels]]
        a[rows], c[rows] = whole.depth[labels] / metres[rows], half[labels] / metres[rows]
        return Groups(first, a, c)

    def report(self, tally: RowResults) -> dict[int, str]:
        """Add warnings to the `tally`, and return why some rows can have no verdict."""
        positions, is_placed, is_round = self._positions, self._is_placed, self._is_round
        unsought = "so its neighbours are not sought"
        is_axial = self._joins & (self._kind // 4 == 0)
        remarks: dict[str, Any] = {
            f"it has no position that can be read, {unsought}": np.isnan(positions.distance),
            f"it is in no plain wall, {unsought}": self._kind == _OTHER_BODY,
            f"it has no position round the pipe, {unsought}": is_placed
            & ~self._has_ends
            & is_round,
            f"it is long, and has no ends, {unsought}": is_placed & ~self._has_ends & ~is_round,
            "it has no position round the pipe, and is taken as in line with any crack near it": (
                is_axial & np.isnan(positions.turn) & positions.has_turns
            ),
        }
        if not all(self._anchors):
            reason = (
                "its position is taken as its centre, and as its start it would be in a longer "
                "group; say which with --position-at"
            )
            other = self.groups(anchor="start")
            remarks[reason] = other.count > self.today.count
        for words, where in remarks.items():
            for row in np.flatnonzero(where).tolist():
                tally.warnings[row].append(words)
        return self._unlike(tally)

    def unlike(self, a: Array, c: Array) -> Pairs:
        """Find the cracks that lie beside one that they cannot be joined with, at these sizes."""
        sizes, kind, count = self._sizes, self._kind, len(a)
        rows, factor = np.flatnonzero(self._joins), self._rules.gap_factor
        # A row without a depth may be of any depth, and one without a length as long as any other.
        cracks = self._rectangles(np.where(self._is_sized, a, sizes["t"]), c)
        lengths = np.append(2 * sizes["c"], _LEAST_REACH * sizes["t"]) * np.tile(sizes["metres"], 2)
        reach = np.isnan(sizes["c"]) * lengths[np.isfinite(lengths)].max(initial=0)
        cracks.half_x[:] += reach * ~self._is_round
        cracks.half_turn[:] += reach * self._is_round / cracks.girth
        labels, whole = joined(cracks.take(rows), factor, self._offset)
        leaders, leader = rows[np.unique(labels, return_index=True)[1]], np.arange(count)
        leader[rows] = leaders[labels]
        for name in ("x", "half_x", "turn", "half_turn", "depth"):
            getattr(cracks, name)[leaders] = getattr(whole, name)
        shown = np.flatnonzero(self._is_placed & (leader == np.arange(count)))
        # Each row that cannot join is of a kind of its own.
        kinds = np.where(self._joins, kind, _UNSIZED + np.arange(count))
        cracks = replace(cracks, kind=kinds, depth=np.nan_to_num(cracks.depth))
        first, second = (shown[own] for own in touching(cracks.take(shown), factor, self._offset))
        i, j = np.append(first, second), np.append(second, first)
        is_surface = self._is_sized & (kind % 4 < 2)
        return Pairs(i, j, leader, is_surface[i] & is_surface[j] & (kind[i] % 2 != kind[j] % 2))

    def room(self, pairs: Pairs, a: Array) -> Array:
        """The factor on both depths at which a pair's ligament is the gap; inf unless opposite."""
        depth, wall = np.zeros(len(a)), self._sizes["t"] * self._sizes["metres"]
        np.fmax.at(depth, pairs.leader, a * self._sizes["metres"])
        np.fmin.at(wall, pairs.leader, wall.copy())
        i, j, room = pairs.i[pairs.opposite], pairs.j[pairs.opposite], np.full(len(pairs.i), np.inf)
        taken = depth[i] + depth[j] + self._rules.gap_factor * np.maximum(depth[i], depth[j])
        room[pairs.opposite] = np.minimum(wall[i], wall[j]) / taken
        return room

    def may_merge(self, pairs: Pairs) -> Mask:
        """Which pairs may grow into one crack: one has no size, or is buried, through or long."""
        i, j, is_round = pairs.i, pairs.j, self._is_round
        is_other = ~(self._joins[i] & self._joins[j]) & (is_round[i] == is_round[j])
        return ~self._is_sized[j] | (is_other & ~pairs.opposite)

    def _unlike(self, tally: RowResults) -> dict[int, str]:
        """Report the cracks that lie beside one that they cannot be joined with."""
        a, c = self._sizes["a"], self._sizes["c"]
        pairs = self.unlike(a, c)
        is_through, is_sized = self.room(pairs, a) < 1, self._is_sized[pairs.j]
        reasons = {
            "the crack of row {} lies opposite, on the other surface, and the ligament "
            "between them is under the gap that joins cracks; assess one through crack": is_through,
            "the flaw of row {} has no length, and may reach it; size it, or remove that row": (
                np.isnan(c[pairs.j])
            ),
            "the flaw of row {} lies beside it, and has no size; size it, or remove that row": (
                ~is_sized
            ),
        }
        problems: dict[int, str] = {}
        for words, where in reasons.items():
            for row, other in pairs.rows(where & self._is_sized[pairs.i]).items():
                problems.setdefault(row, words.format(other))
        for row, other in pairs.rows(~is_through & is_sized & self._is_sized[pairs.i]).items():
            tally.warnings[row].append(UNLIKE.format(other))
        return problems

    @property
    def words(self) -> list[str]:
        """Lines that state the rule, and how the positions were taken."""
        rules, along, around = self._rules, *(own or "centre" for own in self._anchors)
        place = f"positions: each is the {along} of its flaw"
        place += f", and round the pipe its {around}" * (around != along)
        place += "; say otherwise with --position-at" * (not all(self._anchors))
        if not self._positions.has_turns:
            place += ". None is given round the pipe, so axial cracks are taken as all in line"
        return [
            "neighbours: surface cracks of one direction on one surface count as one where their "
            f"gap is under {rules.gap_factor:g} times the greater depth, and their planes are "
            f"within {in_words(rules.plane_offset)}",
            place,
        ]
