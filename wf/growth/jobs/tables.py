"""A file of columns, most of them numbers, under any titles: a log, or a table of points."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from wf.errors import InputError
from wf.growth.jobs.stamps import is_stamp
from wf.numerics import Array
from wf.reading.cells import SPACES, WORKBOOK, Line, read_sheets, split, uncollected
from wf.reading.files import FilePath, read_bytes
from wf.reading.numbers import NumberReader, is_number

_SAMPLE = 400
_NO_READING = re.compile(r"#[A-Z/0]+[!?]?|[+-]?(?:nan|inf)|n/?a|null|bad.*|no ?data", re.I)
_UNIT = re.compile(
    r"[kmg]?pa.?|m?bar.?|[pk]si.?|n/mm.{1,2}|[km]n ?m?|kips?|s|min|h|\u00b0?[cf]|deg ?[cf]", re.I
)
_IN_BRACKETS = re.compile(r"(.*?)\s*[\[(]([^\[\]]*)[\])]\s*")


@dataclass(frozen=True, eq=False)
class Column:
    """`kind` is "number", "stamp" or "text". The `unit` is what its header has in brackets."""

    number: int
    name: str
    unit: str
    kind: str
    cells: Sequence[str]

    @property
    def label(self) -> str:
        return self.name or f"column {self.number}"


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns of the file `name`, and the line of each row. `blanks` are lines between rows."""

    name: str
    columns: list[Column]
    lines: list[int]
    blanks: list[int]
    reader: NumberReader

    def numbers(self, column: Column) -> Array:
        """Every cell of a column as a number."""
        return self.reader.column(column.cells, self.lines, column.label)

    def named(self, pattern: str) -> list[Column]:
        """The columns whose whole name, in any case, fits a pattern."""
        return [column for column in self.columns if re.fullmatch(pattern, column.name, re.I)]

    def pair(self, meaning: str) -> list[Column]:
        """The two columns of a table of points."""
        found = [column for column in self.columns if column.kind != "text"]
        if len(found) != 2:
            raise InputError(f"{self.name} has {len(found)} columns of values; give two: {meaning}")
        return found


def read_columns(path: FilePath, decimal: str | None = None, sheet: object = None) -> Columns:
    """Every line from the first row of values on is a row, unless it is blank or a comment."""
    name = str(path)
    with uncollected():
        lines, filled, separator = _lines(name, decimal, sheet)
        kinds = _kinds(filled)
        start = next((i for i, line in enumerate(filled) if _is_row(line, kinds)), None)
        if start is None or "number" not in kinds:
            raise InputError(f"{name} has no column of numbers; give one reading in each row")
        while start and _is_damaged_row(filled[start - 1], kinds):
            start -= 1
        first = filled[start].number
        above = [line for line in lines[:first] if line.number < first]
        headers, repeated = (
            _headers(above, len(kinds), separator),
            start and filled[start - 1].cells,
        )
        rows = [line for line in filled[start:] if line.cells != repeated]
        _check_widths(name, rows, max(len(kinds), len(headers)))
        cells = [[r.cells[i] if i < len(r.cells) else "" for r in rows] for i in range(len(kinds))]
    columns = [Column(i + 1, *headers[i], kind, cells[i]) for i, kind in enumerate(kinds)]
    numeric = [column.cells for column in columns if column.kind == "number"]
    last = rows[-1].number
    blanks = [line.number for line in lines if not line.cells and first < line.number < last]
    reader = NumberReader(name, numeric, separator, decimal)
    return Columns(name, columns, [row.number for row in rows], blanks, reader)


def _filled(lines: list[Line]) -> list[Line]:
    return [v for v in lines if v.cells and not v.is_comment and not v.text.startswith("```")]


def _lines(name: str, decimal: str | None, wanted: object) -> tuple[list[Line], list[Line], str]:
    """All the lines, those that are neither blank nor comments, and the separator."""
    sheets = read_sheets(name, read_bytes(name))
    titles = ", ".join(sheet.title for sheet in sheets)
    if wanted is not None:
        sheets = [s for i, s in enumerate(sheets, start=1) if wanted in (s.title, i)]
    elif len(sheets) > 1:
        sheets = [
            s for s in sheets if "number" in _kinds([v for v in s.lines if v.cells])
        ] or sheets[:1]
    if len(sheets) != 1:
        raise InputError(f"{name} has the sheets {titles or 'of a text: none'}; name one as sheet")
    lines, separator = sheets[0].lines, sheets[0].separator
    filled = _filled(lines)
    if separator != WORKBOOK and (better := _other_separator(filled, separator, decimal)):
        lines = [Line(line.number, split(line.text, better), line.text) for line in lines]
        filled, separator = _filled(lines), better
    if sum(any(map(is_number, line.cells)) for line in filled[:_SAMPLE]) == 1 and len(filled) < 3:
        last = filled[-1]  # A list of turning points may stand in one line.
        if len(last.cells) > 3 and not any(map(str.isalpha, filled[0].cells[1:])):
            lines = filled = [Line(last.number, [cell], cell) for cell in last.cells]
    return lines, filled, separator


def _other_separator(filled: list[Line], separator: str, decimal: str | None) -> str | None:
    """The general reader looks for two numbers in a row, and a log may have just one."""
    for mark in "\t;," if separator == SPACES else "":
        # The day and the year of "1 Jan 2024" look like two numbers between spaces.
        if all(any(map(is_stamp, split(line.text, mark)[:-1])) for line in filled[-3:-1] or filled):
            return mark
    for mark in ",;":
        if all(line.text.rstrip().endswith(mark) for line in filled[-_SAMPLE:][1:-1] or filled):
            return None if mark == separator else mark
    if "number" not in (kinds := _kinds(filled)):
        return SPACES
    if separator != "," or kinds not in (["number"], ["number"] * 2):
        return None
    is_titled = len(filled[0].cells) == 1 and len(kinds) == 2 and not _is_row(filled[0], kinds)
    has_header = any(len(line.cells) == 2 and not _is_row(line, kinds) for line in filled[:20])
    is_whole = all(re.fullmatch(r"\s*[+-]?\d+(,\d+)?\s*", line.text) for line in filled[1:_SAMPLE])
    return ";" if decimal == "," or (is_titled and is_whole and not has_header) else None


def _kind(cell: str) -> str:
    return "stamp" if is_stamp(cell) else "number" if is_number(cell) else "text"


def _kinds(lines: list[Line]) -> list[str]:
    """What each column mostly holds, in the lines that hold any value."""
    rows = [[_kind(cell) for cell in line.cells] for line in lines[:: len(lines) // _SAMPLE + 1]]
    rows = [row for row in rows if set(row) != {"text"}]
    widths = Counter(len(row) for row in rows)
    width = max((width for width, count in widths.items() if 4 * count > len(rows)), default=0)
    counts = [Counter(row[i] for row in rows if i < len(row)) for i in range(width)]
    return [
        max(("number", "stamp", "text"), key=lambda k: c[k] * (1 + 2 * (k != "text")))
        for c in counts
    ]


def _is_row(line: Line, kinds: list[str]) -> bool:
    """A row has its stamps, or else a number in its first column of numbers."""
    own = [_kind(cell) for cell in line.cells] + [""] * len(kinds)
    leading = "stamp" if "stamp" in kinds else "number"
    return leading in kinds and own[kinds.index(leading)] == leading


def _is_damaged_row(line: Line, kinds: list[str]) -> bool:
    """Whether a line just above the rows is one of them, and no header."""
    if "stamp" in kinds or len(line.cells) != len(kinds):
        return False
    cells = [cell for cell, kind in zip(line.cells, kinds, strict=True) if kind == "number"]
    return any(map(is_number, cells)) or all(map(_NO_READING.fullmatch, cells))


def _headers(above: list[Line], width: int, separator: str) -> list[tuple[str, str]]:
    """Each column's name and unit, from the last lines above the rows."""
    rows = [line.cells for line in above if line.cells]
    rows = [cells for cells in ([row[0].lstrip("#%! "), *row[1:]] for row in rows) if any(cells)]
    if separator == SPACES:
        rows = [re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?|\S+", " ".join(r)) for r in rows]
        rows = [[" ".join(r)] if width == 1 else [""] * (width - len(r)) + r for r in rows]
    rows = [row + [""] * (width - len(row)) for row in rows[-3:] if len(row) >= min(width, 2)]
    named = [row for row in rows if not _is_units(row)] or rows[:1] or [[""] * width]
    found = []
    for i, header in enumerate(named[-1]):
        name, unit = match.groups() if (match := _IN_BRACKETS.fullmatch(header)) else (header, "")
        for row in (row for row in rows[::-1] if row is not named[-1] and i < len(row)):
            own = match[2] if (match := _IN_BRACKETS.fullmatch(row[i])) else row[i]
            if not unit and own != "-" and (_is_units(row) or _UNIT.fullmatch(own)):
                unit = own
        found.append((name, unit))
    return found


def _is_units(cells: list[str]) -> bool:
    """Whether a line above the rows holds units. A time's format may stand beside them."""
    fits = [bool(_UNIT.fullmatch(c) or re.fullmatch(r"[\[(].*[\])]|-?", c)) for c in cells]
    return all(fits[len(cells) > 1 :]) and any(cells)


def _check_widths(name: str, rows: list[Line], width: int) -> None:
    for row in rows:
        if len(row.cells) > width and any(map(is_number, row.cells[width:])):
            raise InputError(
                f"{name}, line {row.number} has {len(row.cells)} cells, and the others {width}; if "
                "commas mark decimals, save it with semicolons or give decimal = ','"
            )
