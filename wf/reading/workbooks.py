"""The cells of an .xlsx, .xlsb, .xls or .ods workbook, as text that means what the sheet shows.

Calamine reads every format, but gives values alone: 25% is 0.25, an error is an empty cell, and a
formula that was never calculated is 0. Where a format is XML, those cells are first made text.
"""

import io
import re
from collections.abc import Callable
from typing import Any

from wf.errors import InputError
from wf.reading.files import SIZE_LIMIT, check_size
from wf.reading.numbers import UNCALCULATED, Stored

CELL_LIMIT = 5 * 10**7

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CELL = re.compile(r"<((?:\w+:)?)c\b([^>]*)(?<!/)>(.*?)</\1c>", re.S)
_FORMULA = re.compile(r"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(r"<(?:\w+:)?v>([^<]+)<")
_ODS_CELL = re.compile(r"<table:table-cell\b([^>]*?)(/?)>")
_ODS_VALUE = re.compile(r' (?:office|calcext):(?:value-type|value|string-value)="[^"]*"')

Parts = dict[str, bytes]


def workbook_format(data: bytes) -> str | None:
    """The container that the bytes begin: "zip", "xls", or None for text."""
    return "zip" if data.startswith(_ZIP) else "xls" if data.startswith(_COMPOUND) else None


def read_workbook(name: str, data: bytes) -> list[tuple[str, list[list[str]]]]:
    """Each sheet's title and rows. A number is a `Stored` text."""
    from python_calamine import CalamineWorkbook

    try:
        shown = _as_shown(name, data) if workbook_format(data) == "zip" else None
        with CalamineWorkbook.from_filelike(io.BytesIO(shown or data)) as book:
            sheets = [(title, _rows(book.get_sheet_by_name(title))) for title in book.sheet_names]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The zip, XML and workbook readers share no type of error.
        raise InputError(
            f"{name} is not a readable .xlsx, .xls or .ods workbook ({error}); save it again as "
            ".xlsx or CSV"
        ) from error
    if shown is None:
        for _, rows in sheets:
            _check_percentages(name, rows)
    return sheets


def _rows(sheet: Any) -> list[list[str]]:
    rows = sheet.to_python(skip_empty_area=False)
    for row in rows:
        row[:] = [_text(value) for value in row]
    return list(rows)


def _text(value: object) -> str:
    if type(value) is float or type(value) is int:
        return Stored(repr(value).removesuffix(".0"))
    return str(value).strip()


def _check_percentages(name: str, rows: list[list[str]]) -> None:
    """A binary format hides whether 0.25 under a header with % is shown as 25%."""
    for i, row in enumerate(rows[:50]):
        for j in (j for j, cell in enumerate(row) if re.search(r"(?<!\d)%|per ?cent", cell, re.I)):
            values = [abs(float(r[j])) for r in rows[i + 1 :] if isinstance(r[j], Stored)]
            if values and 0 < max(values) <= 1:
                raise InputError(
                    f"{name}: the numbers under {row[j]!r} are at most 1, and this format does "
                    "not tell whether 0.25 is shown as 25%; save it as .xlsx or CSV"
                )


def _as_shown(name: str, data: bytes) -> bytes | None:
    """The archive with its misleading cells made text, or None if its sheets are not XML."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        check_size(f"{name}, unpacked,", unpacked, 2 * SIZE_LIMIT)
        parts = {entry: archive.read(entry) for entry in archive.namelist()}
    if "xl/workbook.bin" in parts:
        return None
    changed = _mend_ods(parts) if "content.xml" in parts else _mend_xlsx(name, parts)
    if all(parts[entry] == content for entry, content in changed.items()):
        return data
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for entry, content in (parts | changed).items():
            archive.writestr(entry, content)
    return buffer.getvalue()


def _mend_xlsx(name: str, parts: Parts) -> Parts:
    percent = _percent_styles(parts.get("xl/styles.xml", b""))
    is_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b"")))
    changed = {}
    for entry in (entry for entry in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", entry)):
        xml = parts[entry].decode()
        _check_extent(name, xml)
        if _FORMULA.search(xml) or any(mark in xml for mark in (' t="e"', *percent)):
            changed[entry] = _CELL.sub(_xlsx_mender(xml, percent, is_stale), xml).encode()
    return changed


def _percent_styles(styles: bytes) -> list[str]:
    """The attribute `s` of each style that shows a number as a percentage."""
    from xml.etree import ElementTree

    root = ElementTree.fromstring(styles or b"<none/>")
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {f.get("numFmtId", ""): f.get("formatCode", "") for f in root.iterfind("*/{*}numFmt")}
    return [
        f' s="{i}"'
        for i, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", codes.get(style.get("numFmtId", ""), ""))
    ]


def _check_extent(name: str, xml: str) -> None:
    """Calamine holds a sheet as a full rectangle, so one stray cell could take all memory."""
    rows = xml.rfind("row r=")
    height = int(found[1]) if (found := re.match(r'row r="(\d+)', xml[rows : rows + 20])) else 0
    wide = set(re.findall(r'c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', xml))
    width = max((int(letters, 36) for letters in wide), default=0)
    columns = sum(26**i * (width // 36**i % 36 - 9) for i in range(3) if width >= 36**i)
    if height * columns > CELL_LIMIT:
        raise InputError(
            f"{name} has a sheet of {height:,} rows by {columns:,} columns, over the limit of "
            f"{CELL_LIMIT:,} cells; delete the cells that lie far from the table"
        )


def _xlsx_mender(xml: str, percent: list[str], is_stale: bool) -> Callable[[re.Match[str]], str]:
    """Some writers store 0 for every formula. A column with another result was calculated."""
    formulas = (cell for cell in _CELL.finditer(xml) if _FORMULA.search(cell[3]))
    worked = {_column(c) for c in formulas if _stored(c) not in ("", "0")} if is_stale else set()

    def mend(cell: re.Match[str]) -> str:
        prefix, attributes, value = cell[1], cell[2], _stored(cell)
        if _FORMULA.search(cell[3]) and (
            (not value and ' t="str"' not in attributes and "is>" not in cell[3])
            or (value == "0" and is_stale and _column(cell) not in worked)
        ):
            value = UNCALCULATED
        elif value and any(s in attributes for s in percent) and not re.search(' t="[^n]', cell[2]):
            value = _percentage(value)
        elif ' t="e"' not in attributes:
            return cell[0]
        attributes = re.sub(' t="[^"]*"', "", attributes)
        return f'<{prefix}c{attributes} t="str"><{prefix}v>{value}</{prefix}v></{prefix}c>'

    return mend


def _stored(cell: re.Match[str]) -> str:
    return found[1] if (found := _VALUE.search(cell[3])) else ""


def _column(cell: re.Match[str]) -> str:
    return found[1] if (found := re.search(r' r="([A-Z]+)', cell[2])) else ""


def _percentage(fraction: str) -> str:
    """With a fourth decimal, no reader can take the point of 12.345% for grouping."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{100 * float(fraction):.15g}") + "%"


def _mend_ods(parts: Parts) -> Parts:
    def mend(cell: re.Match[str]) -> str:
        attributes = cell[1]
        value = re.search(r'office:value="([^"]+)"', attributes)
        if 'calcext:value-type="error"' in attributes:
            text = "#VALUE!"
        elif value and 'value-type="percentage"' in attributes:
            text = _percentage(value[1])
        elif "table:formula=" in attributes and cell[2] and "value=" not in attributes:
            text = UNCALCULATED
        else:
            return cell[0]
        kind = f'office:value-type="string" office:string-value="{text}"'
        return f"<table:table-cell{_ODS_VALUE.sub('', attributes)} {kind}{cell[2]}>"

    return {"content.xml": _ODS_CELL.sub(mend, parts["content.xml"].decode()).encode()}
