"""Which table of a file, and which of its columns, hold the depth and the stress."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from wf.errors import InputError
from wf.reading.blocks import Block
from wf.reading.labels import Label, kind_of, parse_label, words
from wf.reading.numbers import is_missing, readings

_SAMPLE = 200


@dataclass(frozen=True)
class Column:
    """A column's place from 0, its header, and rough values of some of its rows."""

    index: int
    label: Label
    sample: tuple[float, ...]

    def __str__(self) -> str:
        return repr(self.label.text) if self.label.text else f"column {self.index + 1}"

    def is_called(self, name: str) -> bool:
        """Whether `name` is its header, with or without the unit."""
        return words(name) in (words(self.label.text), words(self.label.name))


def columns_of(block: Block) -> list[Column]:
    """The columns that hold numbers."""
    head = replace(block, rows=block.rows[:: len(block.rows) // _SAMPLE + 1])
    columns = []
    for index in range(block.width):
        cells = [cell for cell in head.column(index) if not is_missing(cell)]
        values = [min(found.values(), key=abs) for cell in cells if (found := readings(cell))]
        label = parse_label(block.header[index] if block.header else "")
        if 2 * len(values) > len(cells) or (label.role in ("depth", "stress") and values):
            columns.append(Column(index, label, tuple(values)))
    return [
        replace(c, label=replace(c.label, role="index")) if _counts_rows(block, c, columns) else c
        for c in columns
    ]


def _counts_rows(block: Block, column: Column, columns: list[Column]) -> bool:
    """Whether a column without a name numbers the rows, and is not a depth of 0, 1, 2..."""
    has_depth = any(other.label.role in ("depth", "coordinate", "radius") for other in columns)
    if column.label.text or (len(columns) < 3 and not has_depth):
        return False
    starts = (0, 1) if block.header else (1,)
    return any(
        all(
            cell == str(n) or n in readings(cell).values()
            for n, cell in enumerate(block.column(column.index), start)
        )
        for start in starts
    )


def choose_columns(
    name: str, columns: list[Column], stress_name: str | None, depth_name: str | None
) -> tuple[Column, Column]:
    """The depth and stress columns: those named, or else the only ones that can be."""
    stress = named(name, columns, stress_name, "--column")
    depth = named(name, columns, depth_name, "--depth-column")
    data = [c for c in columns if c.label.role not in ("index", "mask", "other")]
    if depth is None:
        found = _depth_candidates([column for column in data if column is not stress])
        depth = _only(name, found, columns, "depth", "--depth-column")
    if stress is None:
        found = _stress_candidates([column for column in data if column is not depth])
        stress = _only(name, found, columns, "stress", "--column")
    if stress.label.role == "unsigned":
        raise InputError(
            f"{name}: {stress} is a von Mises or other equivalent stress, which has no sign; "
            "export the component that is normal to the crack plane"
        )
    if stress is depth or kind_of(stress.label.unit) == "length":
        raise InputError(f"{name}: {stress} is a distance; name a stress column with --column")
    return depth, stress


def _depth_candidates(columns: list[Column]) -> list[Column]:
    free = [column for column in columns if column.label.role not in ("stress", "unsigned")]
    moving = [column for column in free if len(set(column.sample)) > 1]
    if len(columns) == 2 and [c.label.role for c in columns] == ["coordinate"] * 2:
        return [min(columns, key=lambda column: words(column.label.name))]  # A plot's x and y.
    for tier in (
        [c for c in moving if c.label.role == "depth"],
        [c for c in moving if c.label.role in ("coordinate", "radius")],
        [c for c in moving if kind_of(c.label.unit) == "length"],
        [c for c in moving if c.is_called("s")],
    ):
        if tier:
            return tier
    return free[:1] if len(columns) <= 2 or free[:1] == columns[:1] else free


def _stress_candidates(columns: list[Column]) -> list[Column]:
    others = [
        column
        for column in columns
        if column.label.role in ("", "stress", "unsigned")
        and kind_of(column.label.unit) != "length"
    ]
    if len(columns) == 1 and columns[0].is_called("y"):
        return columns
    return others


def _only(name: str, found: list[Column], every: list[Column], what: str, flag: str) -> Column:
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{name} has several columns that may be the {what}: {listed(found)}; "
            f"choose one by name or number with {flag}"
        )
    raise InputError(
        f"{name} has no {what} column among its columns of numbers ({listed(every) or 'none'}); "
        f"add one, or name it with {flag}"
    )


def named(name: str, columns: list[Column], wanted: str | None, flag: str) -> Column | None:
    """The column with this name or number from 1, if one is wanted."""
    if wanted is None:
        return None
    found = (
        [column for column in columns if column.label.text == wanted]
        or [column for column in columns if column.is_called(wanted)]
        or [column for column in columns if str(column.index + 1) == wanted]
    )
    if len(found) != 1:
        raise InputError(
            f"{name} has {'several columns' if found else 'no column of numbers'} called "
            f"{wanted!r}; give {flag} one of {listed(columns)}, or its number from 1"
        )
    return found[0]


def listed(columns: list[Column]) -> str:
    """The columns' names, for a message."""
    return ", ".join(map(str, columns[:12])) + (", ..." if len(columns) > 12 else "")


def split_restarts(block: Block) -> list[Block]:
    """Cut a block at each gap where its first columns start again: tables without new names."""
    edges = [0, *block.breaks, len(block.rows)]
    pieces = [block.rows[start:end] for start, end in itertools.pairwise(edges)]
    if len(pieces) == 1 or min(map(len, pieces)) < 2:
        return [block]
    depths = _depth_candidates([c for c in columns_of(block) if c.label.role != "index"])
    if not depths:
        return [block]
    tables: list[Block] = []
    last = (np.inf, -np.inf)
    for rows in pieces:
        piece = replace(block, rows=list(rows), breaks=[])
        x = [min(r.values(), key=abs) for c in piece.column(depths[0].index) if (r := readings(c))]
        if not x or x not in (sorted(x), sorted(x, reverse=True)):
            return [block]
        if not tables or max(min(x), last[0]) < min(max(x), last[1]):
            tables.append(piece)
            last = (min(x), max(x))
        else:
            tables[-1].rows += rows
            last = (min(*x, last[0]), max(*x, last[1]))
    return tables


def choose_table(name: str, tables: list[Block], wanted: str | None, column: str | None) -> Block:
    """The table with this number or sheet name, or the only one that has the column."""
    tables = [t for t in tables if len(t.rows) > 1 and len(columns_of(t)) > 1] or tables[:1]
    if not tables:
        raise InputError(
            f"{name} has no rows of numbers; give a row for each point, with its stress"
        )
    found = tables
    if wanted is not None:
        by_number = [table for n, table in enumerate(tables, start=1) if str(n) == wanted]
        found = [t for t in tables if t.sheet.title.casefold() == wanted.casefold()] or by_number
    if column is not None and len(found) > 1:
        found = [t for t in found if any(c.is_called(column) for c in columns_of(t))] or found
    if len(found) == 1:
        return found[0]
    listing = "; ".join(
        f"{n}: {table.sheet.title} line {table.rows[0].number}, {listed(columns_of(table))}"
        for n, table in enumerate(tables[:12], start=1)
    )
    problem = "several tables" if found else f"no table {wanted!r}"
    raise InputError(
        f"{name} has {problem} ({listing.replace('  ', ' ')}); choose one by number or sheet "
        "with --profile-table, or by its stress with --column"
    )
