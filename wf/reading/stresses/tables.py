"""A file's tables of numbers, with their columns and the text around them."""

import itertools
import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wf.errors import InputError
from wf.numerics import Array
from wf.reading.blocks import Block, find_blocks
from wf.reading.cells import read_sheets
from wf.reading.files import FilePath, read_bytes
from wf.reading.labels import PLACES, Label, parse_label, words
from wf.reading.numbers import is_failed, is_missing, readings

_SAMPLE = 300


@dataclass(frozen=True, eq=False)
class Column:
    """A column's place from 0, its header, and rough values of some rows, with NaN for none."""

    index: int
    label: Label
    role: str
    sample: Array
    short_name: str = ""

    def __str__(self) -> str:
        return repr(self.label.text) if self.label.text else f"column {self.index + 1}"

    @cached_property
    def values(self) -> Array:
        """The sample without its gaps."""
        return self.sample[np.isfinite(self.sample)]

    @property
    def span(self) -> float:
        return float(np.ptp(self.values)) if self.values.size else 0.0

    @property
    def moves(self) -> bool:
        """Whether its values differ by more than round-off."""
        return self.span > 1e-9 * np.abs(self.values).max(initial=1e-3)

    @property
    def touches_zero(self) -> bool:
        """Whether it ends at 0, as a depth does in any unit."""
        return self.moves and bool(
            min(abs(self.values.min()), abs(self.values.max())) < 0.02 * self.span
        )

    def is_called(self, name: str) -> bool:
        """Whether `name` is its header, with or without the unit, and however that is wrapped."""
        own = (self.label.text, self.label.name, self.short_name)
        return bool(name) and words(name).replace(" ", "") in [
            words(n).replace(" ", "") for n in own
        ]


@dataclass(frozen=True, eq=False)
class Table:
    """A block of the file `name`. `elsewhere` is the file's text that belongs to no other block."""

    name: str
    block: Block
    elsewhere: list[str]

    @cached_property
    def labels(self) -> list[Label]:
        """The header of every column."""
        return [parse_label(text) for text in self.block.header.texts or [""] * self.block.width]

    @cached_property
    def columns(self) -> list[Column]:
        """The columns that hold numbers."""
        rows = self.block.rows
        some = replace(self.block, rows=[*rows[: -1 : len(rows) // _SAMPLE + 1], rows[-1]])
        names = dict(enumerate(self.block.header.names))
        columns = []
        for index, label in enumerate(self.labels):
            cells = some.column(index)
            sample = rough(cells)
            if 2 * sum(map(is_failed, cells)) > len(cells):  # It may be chosen, and then refused.
                sample = np.arange(float(len(cells)))
            count, filled = np.isfinite(sample).sum(), sum(not is_missing(c) for c in cells)
            if 2 * count > filled or (label.role in ("depth", "stress") and count):
                columns.append(Column(index, label, label.role, sample, names.get(index, "")))
        return [replace(column, role=self._role(column, columns)) for column in columns]

    @property
    def notes(self) -> list[str]:
        """The sheet's title, the text around the rows, and the headers of columns of text."""
        numeric = {column.index for column in self.columns}
        headers = [label.text for i, label in enumerate(self.labels) if i not in numeric]
        return [text for text in (self.block.sheet.title, *self.block.notes, *headers) if text]

    def only(self, rows: np.ndarray) -> "Table":
        """The table of some of the rows, by their places."""
        if len(rows) == len(self.block.rows):
            return self
        return replace(self, block=replace(self.block, rows=[self.block.rows[i] for i in rows]))

    def named(self, wanted: str | None, flag: str) -> Column | None:
        """The column with this name or number from 1, if one is wanted."""
        if wanted is None:
            return None
        found = (
            [column for column in self.columns if column.label.text == wanted]
            or [column for column in self.columns if words(column.label.name) == words(wanted)]
            or [column for column in self.columns if str(column.index + 1) == wanted]
            or [column for column in self.columns if column.is_called(wanted)]
        )
        if len(found) != 1:
            raise InputError(
                f"{self.name} has {'several columns' if found else 'no column of numbers'} called "
                f"{wanted!r}; give {flag} one of {listed(self.columns)}, or its number from 1"
            )
        return found[0]

    def _role(self, column: Column, columns: list[Column]) -> str:
        """The header's role, or what the numbers show where the header leaves it open."""
        others = [other for other in columns if other is not column]
        places = [other for other in others if other.role in PLACES]
        name = words(column.label.name)
        if name == "s" and not column.label.unit:
            has_stress = any(other.role in ("stress", "unsigned", "indirect") for other in others)
            is_last = column is columns[-1] and not has_stress
            is_path = column.touches_zero and has_stress if places else not is_last
            return "path" if is_path else "stress"
        if (name == "id" or column.role == "") and _measures_path(column, places):
            return "path"
        if not column.label.text and (len(columns) > 2 or self.block.header.is_known):
            has_depth = bool(places) or any(other.touches_zero for other in others)
            starts = (0, 1) if self.block.header.texts else (1,) * has_depth
            if any(self.counts_rows(column, start) for start in starts):
                return "index"
        return column.role

    def counts_rows(self, column: Column, start: int) -> bool:
        """Whether the column runs `start`, `start` + 1 and so on."""
        cells = enumerate(self.block.column(column.index), start)
        return all(cell == str(n) or n in readings(cell).values() for n, cell in cells)


def _measures_path(column: Column, places: list[Column]) -> bool:
    """Whether a column is the distance from one point, by the coordinates beside it."""
    points = np.array([place.sample for place in places if place.role == "coordinate"])
    if not points.size or not column.touches_zero or any(p.role == "depth" for p in places):
        return False
    distance = np.linalg.norm(points - points[:, [np.nanargmin(column.sample)]], axis=0)
    return bool(np.abs(distance - column.sample).max() < 2e-3 * column.span)


def rough(cells: list[str]) -> Array:
    """The cells' values before the decimal mark is settled, with NaN for what is no number."""
    return np.array([min(readings(cell).values(), key=abs, default=math.nan) for cell in cells])


def listed(columns: list[Column]) -> str:
    """The columns' names, for a message."""
    return ", ".join(map(str, columns[:12])) + (", ..." if len(columns) > 12 else "")


def read_tables(path: FilePath, *, restarts: bool) -> list[Table]:
    """The file's tables. With `restarts`, depths that start again after a gap begin another."""
    name, tables, loose = str(path), [], []
    for sheet in read_sheets(name, read_bytes(path)):
        blocks = find_blocks(sheet)
        titles = [line.text for line in blocks[0].texts[0]] if blocks else []
        footer = [line.text for line in blocks[-1].texts[len(blocks[-1].rows)]] if blocks else []
        found = [Table(name, block, titles + footer) for block in blocks]
        whole = [t for t in found if len(t.block.rows) > 1 and len(t.columns) > 1]
        scraps = [table.block for table in found if table not in whole]
        loose += [text for b in scraps for text in (*b.notes, *(r.text for r in b.rows[:50]))]
        loose += [] if blocks else [line.text for line in sheet.lines]
        tables += [(table, table in whole) for table in found]
    if not tables:
        raise InputError(
            f"{name} has no rows of numbers; give a row for each point, with its stress"
        )
    kept = [table for table, is_whole in tables if is_whole] or [tables[0][0]]
    for table in kept:
        table.elsewhere.extend(loose)
    return [piece for table in kept for piece in (_split(table) if restarts else [table])]


def _split(table: Table) -> list[Table]:
    """Cut a table at each gap where its depths start again: tables without new names."""
    block = table.block
    pieces = list(itertools.pairwise(sorted({0, *block.texts, len(block.rows)})))
    free = [c for c in table.columns if c.moves and c.role in (*PLACES, "value", "")]
    if len(pieces) == 1 or min(end - start for start, end in pieces) < 2 or not free:
        return [table]
    depth = min(free, key=lambda column: (*PLACES, column.role).index(column.role))
    depths = rough(block.column(depth.index))
    starts: list[int] = []
    low, high = np.inf, -np.inf
    for start, end in pieces:
        x = depths[start:end][np.isfinite(depths[start:end])]
        if not x.size or ((np.diff(x) < 0).any() and (np.diff(x) > 0).any()):
            return [table]
        if not starts or max(x.min(), low) < min(x.max(), high):
            starts.append(start)
            low, high = x.min(), x.max()
        low, high = min(x.min(), low), max(x.max(), high)
    tables = []
    for start, end in itertools.pairwise([*starts, len(block.rows)]):
        last = end if end == len(block.rows) else end - 1
        texts = {i - start: lines for i, lines in block.texts.items() if start <= i <= last}
        tables.append(replace(table, block=replace(block, rows=block.rows[start:end], texts=texts)))
    return tables


def choose_tables(tables: list[Table], wanted: str | None, column: str | None) -> list[Table]:
    """The tables with this number or sheet name, and of them those that have the column."""
    found = tables
    if wanted is not None:
        by_title = [t for t in tables if t.block.sheet.title.casefold() == wanted.casefold()]
        found = by_title or [t for n, t in enumerate(tables, start=1) if str(n) == wanted]
    if not found:
        raise _unsettled(tables, f"no table {wanted!r}")
    return [t for t in found if any(c.is_called(column or "") for c in t.columns)] or found


def choose_table(tables: list[Table], wanted: str | None, column: str | None) -> Table:
    """The one table that `choose_tables` leaves."""
    if len(found := choose_tables(tables, wanted, column)) > 1:
        raise _unsettled(tables, "several tables")
    return found[0]


def _unsettled(tables: list[Table], problem: str) -> InputError:
    listing = "; ".join(
        f"{n}: {table.block.sheet.title} line {table.block.rows[0].number}, {listed(table.columns)}"
        for n, table in enumerate(tables[:12], start=1)
    )
    differ = len({table.block.header.texts for table in tables}) > 1
    return InputError(
        f"{tables[0].name} has {problem} ({re.sub(' +', ' ', listing)}); choose one by number or "
        "sheet with --profile-table" + ", or by its stress with --column" * differ
    )
