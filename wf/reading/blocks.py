"""The tables of numbers in a sheet, told from the titles, headers and comments around them."""

import re
from collections import Counter
from dataclasses import dataclass, field

from wf.errors import InputError
from wf.reading.cells import SPACES, Line, Sheet, split, without_end_comment
from wf.reading.labels import is_unit_row, kind_of, parse_label
from wf.reading.numbers import is_number

_STARTS_LIKE_NUMBER = re.compile(r"[+\-\u2212]?[.,]?\d")
_WITH_UNIT = re.compile(r"([+\-\u2212]?[\d.,]+(?:[eE][+-]?\d+)?)\s*(%|[^\W\deEdD]\S*)")
_GARBLED = re.compile(r"-?(nan|inf)|[-.,lIOo]*\d[\w.,]*", re.I)
_SUMMARY = re.compile(
    r"(page|totals?|sum|summe|mean|average|min|max|minimum|maximum|count)\W*", re.I
)
_RULE = re.compile(r"[-=_*+|:\s]*")
_COMMENT_MARK = re.compile(r"^[ \t]*[#%!/*]+ ?")


@dataclass
class Block:
    """Rows of numbers under one header. `breaks` are the rows that follow a gap or a new page."""

    sheet: Sheet
    preamble: list[Line]
    rows: list[Line]
    header: list[str] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    footer: list[Line] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.header) or _usual_width(self.rows)

    @property
    def is_dense(self) -> bool:
        """Whether the first row has no empty cell."""
        return all(self.rows[0].cells)

    def column(self, index: int) -> list[str]:
        """The cells of one column."""
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]


def find_blocks(sheet: Sheet) -> list[Block]:
    """The sheet's tables. Rows under a repeated header, or under none, continue the last one."""
    blocks: list[Block] = []
    for run in _runs(_upright(sheet)):
        _reclaim_first_row(run)
        _align_tabs(run)
        run.header = _find_header(run)
        _lift_units(run)
        last = blocks[-1] if blocks else None
        if last and len(last.rows) == 1 and not last.header and run.header:
            run.preamble = last.preamble + last.rows + run.preamble  # A date or a count in a title.
            blocks[-1] = run
        elif last and (run.header == last.header or (not run.header and run.width == last.width)):
            last.breaks += [len(last.rows) + i for i in (0, *run.breaks)]
            last.rows += run.rows
            last.footer = run.footer
        else:
            blocks.append(run)
    return blocks


def check_rows(name: str, block: Block) -> None:
    """Refuse rows whose cells cannot be matched with the columns."""
    width, shifts = block.width, block.sheet.separator == SPACES
    for row in block.rows:
        spills = len(row.cells) > width and any(map(is_number, row.cells[width:]))
        if spills or (shifts and len(row.cells) < width):
            raise InputError(
                f"{name}, line {row.number}: {row.text.strip()[:60]!r} has {len(row.cells)} cells "
                f"where the table has {width}; correct the row, and if commas both separate "
                "cells and mark decimals, save the file with semicolons"
            )


def _runs(sheet: Sheet) -> list[Block]:
    """Unbroken runs of data rows, each with the text above it."""
    runs: list[Block] = []
    text: list[Line] = []
    gap = False
    for line in (without_end_comment(line, sheet.separator) for line in sheet.lines):
        if not _is_data(line, text[-1] if text else None, among_data=bool(runs) and not text):
            gap = True
            text += [] if _RULE.fullmatch("".join(line.cells)) else [line]
            continue
        if runs and not text:
            runs[-1].breaks += [len(runs[-1].rows)] if gap else []
            runs[-1].rows.append(line)
        else:
            runs.append(Block(sheet, text, [line]))
        text, gap = [], False
    if runs:
        runs[-1].footer = text
    return runs


def _is_data(line: Line, above: Line | None, among_data: bool) -> bool:
    """Whether a row is, or looks meant to be, numbers. A broken one must not pass for a title."""
    if len(line.cells) > 1 and is_number(line.cells[0]) and is_number(line.cells[1]):
        return True
    filled = [cell for cell in line.cells if cell]
    if not filled or line.is_comment or _SUMMARY.fullmatch(filled[0]):
        return False
    numeric = sum(bool(_STARTS_LIKE_NUMBER.match(cell)) or is_number(cell) for cell in filled)
    if parse_label(filled[0]).role in ("depth", "coordinate", "radius"):
        return False  # A header whose stress columns are named by their times.
    if among_data:
        garbled = len(filled) > 1 and all(_GARBLED.fullmatch(cell) for cell in filled)
        return 2 * numeric >= len(filled) or is_number(filled[0]) or garbled
    under_header = above is not None and any(parse_label(cell).role for cell in above.cells[:9])
    return 2 * numeric >= len(filled) and (numeric > 1 or (under_header and is_number(filled[0])))


def _reclaim_first_row(block: Block) -> None:
    """Take a line such as "NaN, 350" on top of the data as a broken row, not as a header."""
    while block.preamble and (line := block.preamble[-1]).number == block.rows[0].number - 1:
        fits = len(line.cells) == len(block.rows[0].cells) and any(map(is_number, line.cells))
        if not fits or line.is_comment or any(parse_label(cell).role for cell in line.cells):
            return
        block.rows.insert(0, block.preamble.pop())
        block.breaks = [row + 1 for row in block.breaks]


def _usual_width(rows: list[Line]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _align_tabs(block: Block) -> None:
    """Take runs of tabs that only line the columns up as one tab."""
    rows = block.rows
    if block.sheet.separator == "\t" and len({row.text.count("\t") for row in rows}) > 1:
        filled = [row._replace(cells=[cell for cell in row.cells if cell]) for row in rows]
        if len({len(row.cells) for row in filled}) == 1:
            block.rows = filled


def _lift_units(block: Block) -> None:
    """Move a unit that every cell of a column carries, as in "350 MPa", to its header."""
    for i, first in enumerate(block.rows[0].cells[: block.width]):
        if not (found := _WITH_UNIT.fullmatch(first)) or not kind_of(unit := found[2]):
            continue
        header = block.header or [""] * block.width
        matches = [_WITH_UNIT.fullmatch(cell) for cell in block.column(i)]
        numbers = [match[1] for match in matches if match and match[2] == unit]
        if len(numbers) == len(block.rows) and parse_label(header[i]).unit in (None, unit, "x/t"):
            for row, number in zip(block.rows, numbers, strict=True):
                row.cells[i] = number
            block.header = [*header[:i], f"{header[i]} [{unit}]".strip(), *header[i + 1 :]]


def _find_header(block: Block) -> list[str]:
    """The nearest line above with a name for each column, joined with a row of units under it."""
    lines = sorted(reversed(block.preamble[-8:]), key=lambda line: line.is_comment)
    width = max(_usual_width(block.rows), 2)
    found = [names for line in lines if (names := _names(line, block, width))]
    if len(found) > 1 and is_unit_row(found[0]):
        units = [unit.strip("[]()") for unit in found[0]] + [""] * len(found[1])
        return [f"{n} [{u}]" if u else n for n, u in zip(found[1], units, strict=False)]
    known = (names for names in found if any(parse_label(name).role for name in names))
    return next(known, found[0] if found else [])


def _names(line: Line, block: Block, width: int) -> list[str]:
    """The line as one name for each column, or nothing if it does not fit them."""
    separator = block.sheet.separator
    text = _COMMENT_MARK.sub("", line.text) if line.is_comment else line.text
    options = [
        re.split(r"\s{2,}|\t", text.strip()),
        re.findall(r'[^\s"]+(?:\s+(?:\[[^\]]*\]|\([^)]*\)))?', text),
        [name.strip() for name in re.findall(r".+?(?:[\])]|$)", text.strip())],
    ]
    if separator != SPACES:
        cells = split(text, separator) if line.is_comment and separator else line.cells
        if len(cells) == width - 1 > 1 and block.column(0)[:2] == ["1", "2"]:
            return ["", *cells]  # R leaves the column of row names without a header.
        if separator == "\t" and len(cells) > width == sum(map(bool, cells)):
            cells = [cell for cell in cells if cell] if block.is_dense else cells
        if len(cells) >= 2:
            unnamed = min(width, text.count(",") + 1) if separator == "," else width
            return cells + [""] * (unnamed - len(cells))
        return next((names for names in options[:1] if len(names) == width), [])
    options.insert(0, split(text, SPACES) if '"' in text else [])
    return next((names for names in options if len(names) == width), [])


def _upright(sheet: Sheet) -> Sheet:
    """The sheet, turned if it holds its profile in rows."""
    wide = [line for line in sheet.lines[:50] if len(line.cells) > 4 and not line.is_comment]
    if len(sheet.lines) > 50 or not 2 <= len(wide) < len(wide[0].cells) - 1:
        return sheet
    labelled = all(not is_number(line.cells[0]) and is_number(line.cells[1]) for line in wide)
    if not labelled or len({len(line.cells) for line in wide}) > 1:
        return sheet
    turned = (list(cells) for cells in zip(*(line.cells for line in wide), strict=True))
    return Sheet(sheet.title, "", [Line(wide[0].number, c, "\t".join(c)) for c in turned])
