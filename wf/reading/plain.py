"""A plain table, from any text or workbook file: one header row, and every row under it."""

from dataclasses import dataclass

from wf.errors import InputError
from wf.reading.cells import HeaderTest, Line, read_sheets


@dataclass(frozen=True)
class PlainTable:
    """Lines of text cells, with nothing judged or left out but blank lines.

    A row may have fewer cells than the header, or more. A workbook's number is a `Stored` text,
    its percentage reads "25%", and its error value or uncalculated formula is no number.
    """

    separator: str
    above: list[Line]
    header: Line
    rows: list[Line]


def read_plain(name: str, data: bytes, is_header: HeaderTest) -> PlainTable | None:
    """The table under the first line whose cells pass `is_header`, if there is such a line."""
    found = {}
    for sheet in read_sheets(name, data, is_header):
        lines = [line for line in sheet.lines if line.cells]
        at = next((i for i, line in enumerate(lines) if is_header(line.cells)), None)
        if at is not None:
            found[sheet.title] = PlainTable(sheet.separator, lines[:at], lines[at], lines[at + 1 :])
    if len(found) > 1:
        raise InputError(
            f"{name} has a table on each of the sheets {', '.join(found)}; keep one of them"
        )
    return next(iter(found.values()), None)
