"""Text or a workbook as rows of cells."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from wf.errors import InputError
from wf.reading.files import LINE_LIMIT, SIZE_LIMIT, check_size, decode
from wf.reading.numbers import is_number

SPACES = " "
WORKBOOK = ""
COMMENT_MARKS = ("#", "%", "!", "//", "**")

_SEPARATORS = ("\t", ";", "|", SPACES, ",")
_SAMPLE = 300
_TOUCHING = re.compile(r"(?<=[\d.])(?=-\d*[.,]\d)")
_ERROR_VALUE = re.compile(r"#(N/A|[A-Z/0]+[!?])|(#{3,}|\*{3,})[,;\s]+-?[\d.]+([\s,;eE]|$)")
_END_COMMENT = re.compile(r"(?<=[\d.])\s+(?:#|//|!)\s.*")


class Line(NamedTuple):
    """A row of stripped cells, without empty ones at its end, and the text that they came from."""

    number: int
    cells: list[str]
    text: str

    @property
    def is_comment(self) -> bool:
        """Whether it starts with a comment mark; an error value or an overflow does not."""
        text = self.text.lstrip(' \t"')
        return text.startswith(COMMENT_MARKS) and not re.match(_ERROR_VALUE, text)


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook."""

    title: str
    separator: str
    lines: list[Line]


def read_sheets(name: str, data: bytes) -> list[Sheet]:
    """The sheets of an .xlsx workbook, or the one sheet of a text file."""
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(name, data)
    content = decode(name, data).replace("\f", "")
    if (count := content.count("\n")) > LINE_LIMIT:
        raise InputError(
            f"{name} has {count:,} lines, over the limit of {LINE_LIMIT:,}; export fewer points"
        )
    texts = content.split("\n")
    separator = _find_separator(texts)
    lines = [Line(n, split(text, separator), text) for n, text in _records(texts, separator)]
    return [Sheet("", separator, lines)]


def split(text: str, separator: str) -> list[str]:
    """The cells of a line. Between spaces, a minus sign may touch the number before it."""
    if "#" in text or "//" in text or "!" in text:
        text = _END_COMMENT.sub("", text)
    if separator == SPACES:
        text = _TOUCHING.sub(" ", text)
        if '"' not in text:
            return text.split()
        text = text.replace("\t", " ").strip()
    if '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        if len(cells) == 1 and re.fullmatch(r'"[^"]*"', text):  # A whole line in one cell.
            cells = cells[0].split(separator)
    else:
        cells = text.split(separator)
    return _trimmed([cell.strip() for cell in cells])


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _records(texts: list[str], separator: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, with those joined that a quoted cell spans."""
    opened = re.compile(rf'(?:^|{re.escape(separator)})"[^"]*$')
    joined = 0
    for i, text in enumerate(texts):
        if joined:
            joined -= 1
            continue
        if text.count('"') % 2 and opened.search(text):
            ahead = enumerate(texts[i + 1 : i + 4], start=1)
            joined = next((j for j, later in ahead if later.count('"') % 2), 0)
            text = " ".join(texts[i : i + joined + 1])
        yield i + 1, text


def _find_separator(texts: list[str]) -> str:
    """The separator that gives the most rows with two numbers and no broken one."""
    sample = [text for text in texts[:: len(texts) // _SAMPLE + 1] if len(text) < 10**5]

    def score(separator: str) -> float:
        total = 0.0
        for cells in (split(text, separator) for text in sample):
            others = [cell for cell in cells if not is_number(cell)]
            if len(cells) - len(others) >= 2:
                total += 0.5 if any(re.search(r"\d[,;\t]|[,;]-?\d", c) for c in others) else 1
            elif len(cells) >= 2 and separator != SPACES:
                total += 0.01
        return total

    return max(_SEPARATORS, key=score)


def _read_workbook(name: str, data: bytes) -> list[Sheet]:
    import zipfile

    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        check_size(f"{name}, unpacked,", unpacked, 2 * SIZE_LIMIT)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, not values.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [_read_sheet(sheet) for sheet in book.worksheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no common type for a damaged workbook.
        raise InputError(
            f"{name} is not a readable .xlsx workbook ({error}); save it again as .xlsx or CSV"
        ) from error


def _read_sheet(sheet: Any) -> Sheet:
    sheet.reset_dimensions()  # Some writers state a size that would cut rows off.
    lines = []
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = _trimmed([_cell_text(value) for value in row])
        lines.append(Line(number, cells, "\t".join(cells)))
    return Sheet(sheet.title, WORKBOOK, lines)


def _cell_text(value: object) -> str:
    if isinstance(value, float):  # With an exponent, no reader can take its point for grouping.
        return f"{value:.16e}"
    return "" if value is None else " ".join(str(value).split())
