"""A list's file as columns of text. Every line under the header that is not a note is a row."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from numbers import Real
from typing import Any

from wf.cracks.quantities import unit_size
from wf.errors import InputError
from wf.inputs.lists.headers import Cells, named_option
from wf.inputs.options import Measure, Measures
from wf.reading.cells import SPACES, WORKBOOK, Line, uncollected
from wf.reading.files import FilePath, read_bytes
from wf.reading.numbers import Stored, is_number
from wf.reading.plain import PlainTable, read_plain
from wf.reading.workbooks import workbook_format

ROW_LIMIT = 2_000_000


@dataclass(frozen=True)
class Sheet:
    """The headers, the cells under each, and the text of the titles and the comments.

    `widths` has the number of cells of each row, by its place, that has more or fewer than the
    header. `is_utf8` tells whether the user's programs read UTF-8 without a byte-order mark.
    """

    name: str
    headers: list[str]
    columns: list[Cells]
    width: int
    separator: str = WORKBOOK
    notes: list[str] = field(default_factory=list)
    widths: dict[int, int] = field(default_factory=dict)
    is_utf8: bool = True


def read_sheet(path: FilePath) -> Sheet:
    """The list in a text file or a workbook."""
    name, data = str(path), read_bytes(path)
    if not workbook_format(data):
        _check_count(name, max(data.count(b"\n"), data.count(b"\r")) - 1)
    with uncollected():
        table = read_plain(name, data, _is_header) or read_plain(name, data, _is_bare_header)
        if table is None:
            raise InputError(
                f"{name} has no header row; name its columns as the options are named, such as "
                "side, od, t, a, crack_length and pressure"
            )
        return _sheet(name, table, _is_utf8(data))


def sheet_of(columns: Mapping[str, Iterable[Any]]) -> Sheet:
    """The list in a dictionary of columns, or in a data frame. None and NaN are empty cells."""
    headers = [str(header) for header in columns]
    for header in columns:
        if isinstance(columns[header], str) or not isinstance(columns[header], Iterable):
            raise InputError(f"the column {header!r} is one value; give that as an option")
    cells: list[Cells] = [[_text(value) for value in columns[header]] for header in columns]
    if len(counts := sorted({len(column) for column in cells})) != 1 or not counts[0]:
        raise InputError(f"the columns have {counts or 'no'} rows; give each a cell for each flaw")
    _check_count("the list", counts[0])
    return Sheet("the list", headers, cells, len(headers))


def _text(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        if math.isfinite(value):
            return Stored(repr(float(value)).removesuffix(".0"))
        return "" if math.isnan(value) else str(float(value))
    return "" if value is None else str(value).strip()


def _check_count(name: str, count: int) -> None:
    if count > ROW_LIMIT:
        raise InputError(
            f"{name} has {count:,} rows, over the limit of {ROW_LIMIT:,}; split it into several"
        )


def _is_header(cells: list[str], least: int = 2) -> bool:
    if any(map(is_number, cells)):
        return False
    options = [found[0] for cell in cells if (found := named_option(cell))]
    return len(options) >= least and any(isinstance(o, Measure | Measures) for o in options)


def _is_bare_header(cells: list[str]) -> bool:
    return _is_header(cells, 1)


def _is_utf8(data: bytes) -> bool:
    try:
        return not data.decode().startswith("\ufeff")
    except UnicodeDecodeError:
        return False


def _sheet(name: str, table: PlainTable, is_utf8: bool) -> Sheet:
    headers, rows = list(table.header.cells), table.rows
    notes = [line.text for line in table.above]
    if rows and len(rows[0].cells) <= len(headers) and _is_unit_row(rows[0].cells):
        units, *rows = rows
        headers = [_with_unit(*pair) for pair in zip_longest(headers, units.cells, fillvalue="")]
    notes += [line.text for line in rows if _is_note(line, len(headers))]
    rows = [r for r in rows if r.cells != table.header.cells and not _is_note(r, len(headers))]
    if not rows:
        raise InputError(f"{name} has no row under its header; add one for each flaw")
    width, separator = len(headers), table.separator
    odd = ((i, line) for i, line in enumerate(rows) if len(line.cells) != width)
    widths = {i: count for i, line in odd if (count := _width(line, width, separator)) != width}
    columns: list[Cells] = list(zip_longest(*(line.cells for line in rows), fillvalue=""))
    columns += [("",) * len(rows)] * (width - len(columns))
    headers += [""] * (len(columns) - width)
    return Sheet(name, headers, columns, width, separator, notes, widths, is_utf8)


def _width(line: Line, width: int, separator: str) -> int:
    """How many cells a line has, with the empty ones at its end that the header has room for."""
    if len(line.cells) > width or separator == SPACES:
        return len(line.cells)
    return width if separator == WORKBOOK else min(line.text.count(separator) + 1, width)


def _is_note(line: Line, width: int) -> bool:
    """A comment, or a rule. `#12,3,40` is a flaw."""
    first = line.cells[0]
    if first[:1].isalnum():
        return False
    is_rule = first[:2] in ("--", "==", ":-") and not re.search(r"\w", line.text)
    return is_rule or (width > 1 and line.is_comment and not any(map(is_number, line.cells[1:])))


def _is_unit_row(cells: list[str]) -> bool:
    if any(re.match(r"[-+]?[\d.]", cell) for cell in cells):
        return False
    units = [cell.strip("[]() ") for cell in cells]
    kinds = ("length", "stress", "force", "moment")
    return any(u[:1] == "%" or any(unit_size(u, kind) > 0 for kind in kinds) for u in units if u)


def _with_unit(header: str, unit: str) -> str:
    unit = unit.strip("[]() ")
    is_said = header.endswith((f"[{unit}]", f"({unit})"))
    return header if unit in ("", "-") or is_said else f"{header} [{unit}]"
