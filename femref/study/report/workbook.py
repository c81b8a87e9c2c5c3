"""A study's tables as one `.xlsx` workbook."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from femref.study.engine import layout
from femref.study.report import rows, tables
from wf.output import write_atomically
from wf.workbook import packed_workbook, text_writer

_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_ROWS_A_SHEET = 1_000_000  # Excel holds 1,048,576.


def write_workbook(folder: Path, title: str, conventions: Iterable[str]) -> None:
    def fill(book: Any) -> None:
        for name in layout.TABLES:
            _add_table(book, Path(name).stem, tables.read_rows(folder / name))
        about = book.add_worksheet("about")
        about.set_column(0, 0, 160)
        text_writer(book, about, bold=True)(0, 0, title)
        write_text = text_writer(book, about)
        for place, line in enumerate(conventions, 1):
            write_text(place, 0, line)

    write_atomically(folder / layout.WORKBOOK, packed_workbook(fill))


def _add_table(book: Any, name: str, table: Iterable[rows.Row]) -> None:
    for number, row in enumerate(table):
        part, place = divmod(number, _ROWS_A_SHEET)
        if not place:
            sheet = book.add_worksheet(f"{name} {part + 1}" if part else name)
            sheet.freeze_panes(1, 0)
            write_header, write_text = text_writer(book, sheet, bold=True), text_writer(book, sheet)
            for index, column in enumerate(row):
                sheet.set_column(index, index, max(len(column) + 2, 13))
                write_header(0, index, column)
        for index, (column, text) in enumerate(row.items()):
            is_word = column.startswith(rows.PART_SETTING) and not _NUMBER.fullmatch(text)
            if text and (column in rows.TEXT_COLUMNS or is_word):
                write_text(place + 1, index, text)
            elif text and math.isfinite(value := float(text)):
                sheet.write_number(place + 1, index, value)
