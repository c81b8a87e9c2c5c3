"""A table of reference values, one geometry a row, as a source."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

import numpy as np

from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, InputError
from wf.solution.solution import Solution
from wf.sources.arcs import ArcRows
from wf.sources.base import Source
from wf.sources.cases import SavedCase
from wf.sources.ranges import Nodes
from wf.sources.tabulated import Tabulated
from wf.sources.values import ReferenceSolution, bending_columns, columns_of, ratios_of
from wf.sources.variables import grouped, values_at


@dataclass(frozen=True)
class Row:
    """A geometry and its numbers by column name: Y0, Y1, F0, F1, Y2, ..., Y0_error, ..."""

    geometry: Geometry
    values: Mapping[str, float]
    case: SavedCase | None = field(default=None, compare=False)


def values_of(solution: Solution) -> dict[str, float]:
    """Return the values of a solved crack by the names of a table's columns."""
    geometry = solution.geometry
    values: dict[str, float] = {}
    found = [(key, names, solution.energy) for key, names in columns_of(geometry).items()]
    if bending := solution.loads.get("bending"):
        found += [(key, (name,), bending) for key, name in bending_columns(geometry).items()]
    for key, names, estimate in found:
        values |= dict(zip(names, estimate.named(key).tolist(), strict=True))
        errors = zip(names, estimate.named_error(key).tolist(), strict=True)
        values |= {f"{name}_error": error for name, error in errors}
    return values


@dataclass(frozen=True, eq=False)
class Table(Source):
    """Rows of reference values. Each type of crack in it is interpolated separately.

    Each of the `solutions` has one value of every parameter but the crack's sizes.
    """

    solutions: tuple[Tabulated, ...]
    rows: tuple[Row, ...] = ()

    @cached_property
    def joined(self) -> tuple[Tabulated, ...]:
        """The `solutions`, with those joined that differ only in parameters that can vary."""
        own = {solution.body: solution for solution in self.solutions}
        if not own or any(solution.range.fixed for solution in self.solutions):
            raise InputError(f"{self.name} has no rows at the selected values; use the whole table")
        rows = [row for row in self.rows if CrackType.solved(row.geometry) in own]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)  # Reading the table gave them.
            return tuple(
                own.get(body) or _tabulate(self.name, body, [rows[n] for n in numbers])
                for body, numbers in grouped(row.geometry for row in rows).items()
            )

    @cached_property
    def _spanning(self) -> tuple[ReferenceSolution, ...]:
        if self.spanning is not None or len(self.solutions) < 2:
            return self.spanning or ()
        return tuple(rows for rows in self.joined if rows.body.varied)

    @classmethod
    def from_rows(cls, name: str, rows: Iterable[Row], citation: str = "") -> "Table":
        """Group rows by their type of crack. A geometry may repeat only with the same values."""
        bodies: dict[CrackType, dict[tuple[str, ...], Row]] = defaultdict(dict)
        for row in rows:
            geometry = row.geometry
            body = CrackType.solved(geometry)
            key = tuple(f"{ratio:.8g}" for ratio in ratios_of(geometry).values())
            if bodies[body].setdefault(key, row).values != row.values:
                raise InputError(
                    f"{name} has two rows with different values for {geometry}; keep one of them"
                )
        if not bodies:
            raise InputError(f"{name} has no rows under its header; give a table with one or more")
        solutions = tuple(_tabulate(name, body, [*r.values()]) for body, r in bodies.items())
        return cls(name, solutions, citation, tuple(r for b in bodies.values() for r in b.values()))


def _tabulate(name: str, body: CrackType, rows: list[Row]) -> Tabulated:
    nodes = Nodes(values_at([row.geometry for row in rows], body.axes))
    names: list[str] = []
    for columns in columns_of(rows[0].geometry).values():
        whole = list(takewhile(lambda column: all(column in r.values for r in rows), columns))
        if len(whole) < 2:
            row = next(r for r in rows if columns[len(whole)] not in r.values)
            raise InputError(
                f"{name} has no {columns[len(whole)]} for {row.geometry}; "
                "fill it in, or remove the row"
            )
        if partial := [c for c in columns[len(whole) :] if any(c in r.values for r in rows)]:
            message = f"{name}: {', '.join(partial)} of [{body}] have gaps, and are not used"
            warnings.warn(message, AccuracyWarning, stacklevel=2)
        names += whole
    names += [n for n in bending_columns(body).values() if all(n in row.values for row in rows)]
    kind = ArcRows if body.front else Tabulated
    return kind(
        body,
        nodes,
        {n: np.array([row.values[n] for row in rows], dtype=float) for n in names},
        {n: np.array([abs(row.values.get(f"{n}_error", 0.0)) for row in rows]) for n in names},
        tuple(row.case for row in rows),
    )
