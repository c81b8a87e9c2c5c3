"""Rows under a header of known names, as a program wrote them or a spreadsheet saved them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.reading.cells import Line, Sheet, read_sheets
from wf.reading.numbers import NumberReader, is_missing, is_number

RATIOS = ("ri_t", "a_c", "a_t", "nu", "length")


@dataclass(frozen=True)
class Record:
    """The cells of one row that are not empty, by their column's name."""

    line: int
    texts: dict[str, str]
    numbers: dict[str, float]

    def require(self, *names: str) -> None:
        if empty := [name for name in names if name not in self.texts | self.numbers]:
            raise InputError(f"{empty[0]} is empty; fill it in, or remove the row")

    def geometry(self) -> Geometry:
        """The crack of the columns crack, side and those of `RATIOS`."""
        self.require("crack", "a_c", "a_t")
        ratios = {name: self.numbers[name] for name in RATIOS if name in self.numbers}
        side = self.texts.get("side", "").lower() or None
        geometry = Geometry(crack=self.texts["crack"].lower(), side=side, **ratios)
        if geometry.side != side:
            raise InputError("side is empty; write inside or outside")
        return geometry


@dataclass(frozen=True)
class Columns:
    """The columns of one kind of table. Others are ignored."""

    required: Sequence[str]
    texts: Sequence[str]
    numbers: Sequence[str]

    def read(self, name: str, data: bytes, decimal: str | None = None) -> list[Record]:
        """The rows in the content of the file `name`."""
        sheet, header = self._find_header(name, read_sheets(name, data))
        rows = self._rows(name, sheet, header)
        columns = [[cells.get(key, "") for _, cells in rows] for key in self.numbers]
        reader = NumberReader(name, columns, sheet.separator, decimal)
        return [
            Record(
                line,
                {key: cells[key] for key in self.texts if key in cells},
                {key: reader.cell(cells[key], line, key) for key in self.numbers if key in cells},
            )
            for line, cells in rows
        ]

    def _names(self, line: Line) -> list[str | None]:
        return [self._known.get(_key(cell)) for cell in line.cells]

    @cached_property
    def _known(self) -> dict[str, str]:
        return {_key(name): name for name in (*self.texts, *self.numbers)}

    def _find_header(self, name: str, sheets: list[Sheet]) -> tuple[Sheet, Line]:
        found, required = [], set(self.required)
        for sheet in sheets:
            headers = (line for line in sheet.lines if len(set(self._names(line)) & required) >= 3)
            found += [(sheet, header) for header in [next(headers, None)] if header]
        if len(found) > 1:
            titles = ", ".join(sheet.title for sheet, _ in found)
            raise InputError(f"{name} has a table on each of the sheets {titles}; keep one of them")
        names = self._names(found[0][1]) if found else []
        if missing := [column for column in self.required if column not in names]:
            raise InputError(
                f"{name} has no column {', '.join(missing)}; a table needs a header row with "
                f"{', '.join(self.required)}"
            )
        if twice := sorted({column for column in names if column and names.count(column) > 1}):
            raise InputError(f"{name} has the column {', '.join(twice)} twice; keep one of them")
        return found[0]

    def _rows(self, name: str, sheet: Sheet, header: Line) -> list[tuple[int, dict[str, str]]]:
        """Each row's line number and its known cells. Joined tables may repeat the header."""
        rows, names = [], self._names(header)
        for line in sheet.lines:
            if line.number <= header.number or line.is_comment:
                continue
            if set(self.required) <= set(self._names(line)):
                names = self._names(line)
            elif len(line.cells) > len(names) and is_number(line.cells[len(names)]):
                raise InputError(
                    f"{name}, line {line.number} has {len(line.cells)} cells under {len(names)} "
                    "headers; if commas both separate cells and mark decimals, save it with "
                    "semicolons"
                )
            elif any(map(is_number, line.cells)):
                cells = zip(names, line.cells, strict=False)
                rows.append((line.number, {k: v for k, v in cells if k and not _is_empty(k, v)}))
        return rows


def _key(header: str) -> str:
    return re.sub(r"\[-?\]|\(-?\)|[\W_]", "", header.lower())


def _is_empty(column: str, cell: str) -> bool:
    return is_missing(cell) or (column == "length" and cell.lower() == "inf")
