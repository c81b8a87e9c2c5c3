"""Reading a table of reference values, as `femref run` wrote it or a spreadsheet saved it."""

import re
from pathlib import Path

from wf.errors import InputError
from wf.geometry import Geometry
from wf.reading.cells import Line, Sheet, read_sheets
from wf.reading.files import FilePath, read_bytes
from wf.reading.numbers import NumberReader, is_missing, is_number
from wf.sources.base import COLUMNS
from wf.sources.cases import Case
from wf.sources.table import Row, Table

FORMAT = 1

_REQUIRED = ("crack", "side", "ri_t", "a_c", "a_t", "Y0", "Y1", "F0", "F1")
_VALUES = [name + end for names in COLUMNS.values() for name in names for end in ("", "_error")]
_NUMBERS = ("format", "ri_t", "a_c", "a_t", "nu", "length", *_VALUES)


def _key(header: str) -> str:
    return re.sub(r"\[-?\]|\(-?\)|[\W_]", "", header.lower())


_KNOWN = {_key(name): name for name in ("crack", "side", "case", *_NUMBERS)}


def read_table(path: FilePath, *, decimal: str | None = None) -> Table:
    """Read a table file, or the `table.csv` in a study's folder."""
    file = table_path(path)
    return parse_table(str(file), read_bytes(file), decimal)


def table_path(path: FilePath) -> Path:
    """The file itself, or the table in a study's folder."""
    return Path(path, "table.csv") if Path(path).is_dir() else Path(path)


def parse_table(name: str, data: bytes, decimal: str | None) -> Table:
    """The table in a file's content."""
    sheet, header = _find_header(name, read_sheets(name, data))
    records = _records(name, sheet, header)
    columns = [[cells.get(key, "") for _, cells in records] for key in _NUMBERS]
    reader = NumberReader(name, columns, sheet.separator, decimal)
    return Table.from_rows(name, [_row(reader, line, cells) for line, cells in records])


def _names(line: Line) -> list[str | None]:
    return [_KNOWN.get(_key(cell)) for cell in line.cells]


def _find_header(name: str, sheets: list[Sheet]) -> tuple[Sheet, Line]:
    found = []
    for sheet in sheets:
        headers = (line for line in sheet.lines if len(set(_names(line)) & set(_REQUIRED)) >= 3)
        found += [(sheet, header) for header in [next(headers, None)] if header]
    if len(found) > 1:
        titles = ", ".join(sheet.title for sheet, _ in found)
        raise InputError(f"{name} has a table on each of the sheets {titles}; keep one of them")
    names = _names(found[0][1]) if found else []
    if missing := [column for column in _REQUIRED if column not in names]:
        raise InputError(
            f"{name} has no column {', '.join(missing)}; a table needs a header row with "
            f"{', '.join(_REQUIRED)}"
        )
    if twice := sorted({column for column in names if column and names.count(column) > 1}):
        raise InputError(f"{name} has the column {', '.join(twice)} twice; keep one of them")
    return found[0]


def _records(name: str, sheet: Sheet, header: Line) -> list[tuple[int, dict[str, str]]]:
    """Each row's line number and its known cells. Joined tables may repeat the header."""
    records, names = [], _names(header)
    for line in sheet.lines:
        if line.number <= header.number or line.is_comment:
            continue
        if set(_REQUIRED) <= set(_names(line)):
            names = _names(line)
        elif len(line.cells) > len(names) and is_number(line.cells[len(names)]):
            raise InputError(
                f"{name}, line {line.number} has {len(line.cells)} cells under {len(names)} "
                "headers; if commas both separate cells and mark decimals, save it with semicolons"
            )
        elif any(map(is_number, line.cells)):
            cells = zip(names, line.cells, strict=False)
            records.append((line.number, {k: v for k, v in cells if k and not is_missing(v)}))
    return records


def _row(reader: NumberReader, line: int, cells: dict[str, str]) -> Row:
    if cells.get("length", "").lower() == "inf":
        del cells["length"]
    numbers = {key: reader.cell(cells[key], line, key) for key in _NUMBERS if key in cells}
    try:
        if (version := numbers.pop("format", FORMAT)) != FORMAT:
            raise InputError(
                f"format = {version:g} is not format {FORMAT}, which this version reads; "
                "upgrade femref"
            )
        if empty := [key for key in ("crack", "a_c", "a_t") if key not in cells]:
            raise InputError(f"{empty[0]} is empty; fill it in, or remove the row")
        ratios = {key: numbers.pop(key) for key in list(numbers) if key not in _VALUES}
        side = cells.get("side", "").lower() or None
        geometry = Geometry(crack=cells["crack"].lower(), side=side, **ratios)
        if geometry.side != side:
            raise InputError("side is empty; write inside or outside")
    except InputError as error:
        raise InputError(f"{reader.name}, line {line}: {error}") from error
    if "case" not in cells:
        return Row(geometry, numbers)
    path = Path(reader.name).parent / cells["case"].replace("\\", "/")
    return Row(geometry, numbers, Case(path, geometry, numbers.get("Y0")))
