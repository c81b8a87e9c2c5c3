"""Read the cells of an .xlsx, .xls or .ods workbook as text that means what the sheet shows.

Calamine reads .xlsx and .ods quickly, but gives only the values: 25% becomes 0.25, 0.2 in becomes
0.2, and an error becomes an empty cell. Such cells are therefore first rewritten as text in the
XML. For .xls, xlrd gives the formats and the errors itself.
"""

import html
import io
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import repeat

from wf.errors import InputError
from wf.reading.files import SIZE_LIMIT, check_size, warn
from wf.reading.numbers import UNCALCULATED, Stored, is_number

CELL_LIMIT = 5 * 10**7

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CELL = re.compile(r"<((?:\w+:)?)c\b([^>]*)(?<!/)>(.*?)</\1c>", re.S)
_FORMULA = re.compile(r"<(?:\w+:)?f[ >/]")
_ODS_CELL = re.compile(r"<table:table-cell\b([^>]*?)(?:/>|>(.*?)</table:table-cell>)", re.S)

# The built-in number formats of ECMA-376, part 1, 18.8.30, that show more than a number.
_BUILT_IN = dict.fromkeys([*range(14, 18), *range(27, 32), *range(34, 37), *range(50, 59)], "d")
_BUILT_IN |= dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 47], "h")
_BUILT_IN |= {9: "0%", 10: "0%", 22: "d h", 46: "[h]"}
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-][0#]+|(?<=[?#0])/[?#\d]+|.', re.I)
_DIGIT = re.compile(r"[0#?@.]|general|e[+-].+|/.+", re.I)
_FIRST_DATE = 10_000
"""In a time format, a value of at least this many days (the year 1927) is taken as a date."""

Page = tuple[str, list[list[str]], bool, frozenset[int]]
"""A sheet's title, its rows, whether it is hidden, and the numbers of its hidden rows."""


def workbook_format(data: bytes) -> str | None:
    """Identify the container from the first bytes: "zip", "xls", or None for text."""
    return "zip" if data.startswith(_ZIP) else "xls" if data.startswith(_COMPOUND) else None


def read_workbook(name: str, data: bytes) -> list[Page]:
    """Read every sheet of a workbook. A number that is shown without words is `Stored` text."""
    try:
        return list(_read_xls(data) if workbook_format(data) == "xls" else _read_zip(name, data))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The zip, XML and workbook readers share no type of error.
        raise InputError(
            f"{name} is not a readable .xlsx, .xls or .ods workbook ({error}); save it again as "
            ".xlsx or CSV"
        ) from error


def _text(value: object) -> str:
    if type(value) is float or type(value) is int:
        return Stored(repr(value).removesuffix(".0"))
    return str(value).strip()


def _shown(value: float, code: str, is_1904: bool = False) -> str:
    """Format a number with all its digits, and the scale and words of its number format."""
    sections = _sections(code)
    before, scale, after, time = sections[(value < 0) + 2 * (value == 0)]
    if time:
        return _time(value, time, is_1904)
    if not before and not after:
        return _text(value if scale == 1 else float(f"{value * scale:.15g}"))
    # With a fourth decimal, no reader can take the point of 12.345 for a thousands separator.
    digits = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value * scale:.15g}")
    return f"{before} {digits}{'' if after == '%' else ' '}{after}".strip()


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[tuple[str, float, str, str]]:
    """Parse a number format into its sections for positive numbers, negative numbers and zero.

    Each section is the text before the number, the scale, the text after it, and the time codes.
    """
    found = []
    for i, section in enumerate("\0".join(_TOKEN.findall(code)).split("\0;\0")[:3]):
        tokens = [token for token in section.split("\0") if token not in ("", ";")]
        kinds = "".join("0" if _DIGIT.fullmatch(token) else token[0] for token in tokens)
        words = ["" if k in "0," else _literal(t) for k, t in zip(kinds, tokens, strict=True)]
        start, end = kinds.find("0") + 1, kinds.rfind("0") + 1
        after = "".join(words[start:end]).strip(" '\u00a0\u2019") + "".join(words[end:])
        signs = "()+ \u00a0" + "-\u2212\u2013\u2014" * (i > 0)
        thousands = sum(map(len, re.findall(r"(?<=0),+(?![,0])", kinds)))
        time = "".join(t for t in tokens if re.fullmatch(r"[dmyhs]|\[[hms]+\]", t, re.I)).lower()
        scale = 100 ** kinds.count("%") / 1000**thousands
        found.append(("".join(words[:start]).strip(signs), scale, after.strip(signs), time))
    if re.search(r"\[[<>=]", code) and len(set(found)) > 1:
        return [("", 1, f"in the conditional format {code}", "")] * 3
    return (found + found[:1] * 2)[:3]


def _literal(token: str) -> str:
    """Return what a token of a number format prints. Colours, locales and padding print nothing."""
    if token[0] in "[_*":
        return _find(r"^\[\$([^-\]]*)", token)
    return token[1:-1] if token[0] == '"' else token[-1]


def _time(days: float, codes: str, is_1904: bool) -> str:
    """Format days, to the millisecond, as an ISO date or as H:MM:SS where H may exceed 24."""
    ticks = round(days * 86_400_000)
    fraction = f".{abs(ticks) % 1000:03}".rstrip(".0")
    has_clock = bool(set(codes) & set("hs"))
    if "[" in codes or (has_clock and not set(codes) & set("dy") and days < _FIRST_DATE):
        minutes, seconds = divmod(abs(ticks) // 1000, 60)
        return f"{'-' * (ticks < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"
    if not 0 <= days < 2_950_000:
        return "#VALUE!"
    moment = datetime(1899, 12, 30) + timedelta(days=1462 * is_1904, seconds=ticks // 1000)
    return f"{moment}{fraction}" if has_clock or days % 1 else str(moment.date())


def _find(pattern: str, text: str) -> str:
    return found[1] if (found := re.search(pattern, text)) else ""


def _read_xls(data: bytes) -> Iterator[Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    codes = {key: entry.format_str or "" for key, entry in book.format_map.items()} | _BUILT_IN

    def text(cell: xlrd.sheet.Cell) -> str:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            code = codes.get(book.xf_list[cell.xf_index].format_key, "")
            return _shown(cell.value, code, bool(book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    for sheet in book.sheets():
        rows = [[text(cell) for cell in row] for row in sheet.get_rows()]
        hidden = frozenset(i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden)
        _fill_down(rows, ((top, end - 1, left) for top, end, left, _ in sheet.merged_cells))
        yield sheet.name, rows, bool(sheet.visibility), hidden


def _fill_down(rows: list[list[str]], merged: Iterable[tuple[int, int, int]]) -> None:
    """Copy the value of each merged cell into all the rows of numbers that it spans."""
    for top, bottom, left in merged:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and any(is_number(cell) or cell[:1].isdigit() for cell in row):
                row[left] = rows[top][left]


def _read_zip(name: str, data: bytes) -> Iterator[Page]:
    import zipfile

    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        check_size(f"{name}, unpacked,", unpacked, 2 * SIZE_LIMIT)
        parts = {entry: archive.read(entry) for entry in archive.namelist()}
    if is_binary := "xl/workbook.bin" in parts:
        warn(f"{name}: the error cells and number formats of .xlsb are not seen; save it as .xlsx")
    rewrite = _rewrite_ods if "content.xml" in parts else _rewrite_xlsx
    hidden = repeat(frozenset()) if is_binary else list(rewrite(name, parts))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for entry, content in parts.items():
            archive.writestr(entry, content)
    buffer.seek(0)
    is_xlsx = rewrite is _rewrite_xlsx and not is_binary
    with CalamineWorkbook.from_filelike(buffer) as book:
        for sheet, hidden_rows in zip(book.sheets_metadata, hidden, strict=not is_binary):
            try:
                page = book.get_sheet_by_name(sheet.name, load_merged_cells=is_xlsx)
            except TypeError:  # An older release always loads them, and lacks the keyword.
                page = book.get_sheet_by_name(sheet.name)
            rows: list[list] = page.to_python(skip_empty_area=False)
            for row in rows:
                row[:] = map(_text, row)
            merged = page.merged_cell_ranges if is_xlsx else None
            _fill_down(rows, ((a[0], b[0], a[1]) for a, b in merged or ()))
            yield sheet.name, rows, sheet.visible != SheetVisibleEnum.Visible, hidden_rows


def _rewrite_xlsx(name: str, parts: dict[str, bytes]) -> Iterator[frozenset[int]]:
    """Rewrite formatted cells and errors as text in `parts`, and yield each sheet's hidden rows."""
    from xml.etree.ElementTree import fromstring

    def listed(part: str, path: str) -> list[dict[str, str]]:
        return [node.attrib for node in fromstring(parts.get(f"xl/{part}", "<a/>")).iterfind(path)]

    own = {int(f["numFmtId"]): f["formatCode"] for f in listed("styles.xml", "*/{*}numFmt")}
    keys = [int(style.get("numFmtId", 0)) for style in listed("styles.xml", "{*}cellXfs/{*}xf")]
    codes = {str(i): own.get(key) or _BUILT_IN.get(key, "") for i, key in enumerate(keys)}
    codes = {i: code for i, code in codes.items() if _sections(code) != _sections("0")}
    flags = re.findall(r'(\w+)="(?:1|true)"', parts["xl/workbook.xml"].decode())
    targets = {link["Id"]: link["Target"] for link in listed("_rels/workbook.xml.rels", "*")}
    for sheet in listed("workbook.xml", "{*}sheets/*"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        entry = "xl/" + target.lstrip("/").removeprefix("xl/")
        xml = parts[entry].decode()
        _check_extent(name, xml)
        if codes or ' t="e"' in xml or _FORMULA.search(xml):
            parts[entry] = _CELL.sub(_xlsx_rewriter(xml, codes, flags), xml).encode()
        rows = re.findall(r'row( [^>]*hidden="(?:1|true)"[^>]*)', xml)
        yield frozenset(int(n) for row in rows for n in re.findall(r' r="(\d+)', row))


def _check_extent(name: str, xml: str) -> None:
    """Refuse a sheet whose bounding rectangle is too large, as Calamine allocates all of it."""
    height = int(_find(r'^row r="(\d+)', xml[xml.rfind("row r=") :][:20]) or 0)
    wide = set(re.findall(r'c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', xml))
    columns = max(sum(26**i * (ord(c) - 64) for i, c in enumerate(w[::-1])) for w in wide | {""})
    if height * columns > CELL_LIMIT:
        raise InputError(
            f"{name} has a sheet of {height:,} rows by {columns:,} columns, over the limit of "
            f"{CELL_LIMIT:,} cells; delete the cells that lie far from the table"
        )


def _xlsx_rewriter(xml: str, codes: dict[str, str], flags: list[str]) -> Callable[[re.Match], str]:
    """Make the function that rewrites one cell of this sheet.

    Some programs store 0 for every formula. Such a 0 is trusted only if another formula in its
    column has a different result.
    """
    stored, column = r"<(?:\w+:)?v>([^<]+)<", r' r="([A-Z]+)'
    is_stale = "fullCalcOnLoad" in flags and _FORMULA.search(xml)
    formulas = [c for c in _CELL.finditer(xml) if _FORMULA.search(c[3])] if is_stale else []
    calculated = {_find(column, c[2]) for c in formulas if _find(stored, c[3]) not in ("", "0")}

    def rewrite(cell: re.Match[str]) -> str:
        prefix, attributes, body = cell.groups()
        value, code = _find(stored, body), codes.get(_find(r' s="(\d+)', attributes) or "0")
        if _FORMULA.search(body) and (
            (not value and ' t="str"' not in attributes and "is>" not in body)
            or (value == "0" and is_stale and _find(column, attributes) not in calculated)
        ):
            value = UNCALCULATED
        elif value and code and not re.search(' t="[^n]', attributes):
            value = _shown(float(value), code, "date1904" in flags)
        elif ' t="e"' not in attributes:
            return cell[0]
        kind = "n" if type(value) is Stored else "str"
        attributes = re.sub(' [st]="[^"]*"', "", attributes)
        body = f"<{prefix}v>{html.escape(value)}</{prefix}v>"
        return f'<{prefix}c{attributes} t="{kind}">{body}</{prefix}c>'

    return rewrite


def _rewrite_ods(name: str, parts: dict[str, bytes]) -> Iterator[frozenset[int]]:
    """Rewrite formatted cells and errors as text in `parts`, and yield each sheet's hidden rows."""
    xml = parts["content.xml"].decode()
    if "display-factor=" in xml or b"display-factor=" in parts.get("styles.xml", b""):
        raise InputError(f"{name} has a number format that scales its numbers; save it as .xlsx")
    parts["content.xml"] = _ODS_CELL.sub(_rewrite_ods_cell, xml).encode()
    for table in xml.split("<table:table ")[1:]:
        hidden, end = set[int](), 1
        for row in re.findall(r"<table:table-row(?!\w|-)[^>]*", table):
            start, end = end, end + int(_find(r'rows-repeated="(\d+)', row) or 1)
            if re.search('visibility="(collapse|filter)', row):
                hidden.update(range(start, min(end, 2**20 + 1)))
        yield frozenset(hidden)


def _rewrite_ods_cell(cell: re.Match[str]) -> str:
    """Rewrite one cell, using the displayed text that an .ods workbook stores beside the value."""
    attributes, body = cell[1], (cell[2] or "").rpartition("</office:annotation>")[2]
    seen = html.unescape(re.sub("<[^>]*>", "", body.replace("<text:s/>", " "))).strip()
    value = _find('office:value="([^"]+)', attributes)
    if 'value-type="error"' in attributes:
        text = seen if seen.startswith("#") else "#VALUE!"
    elif clock := re.search(r'time-value="(-?)PT(\d+)H(\d+)M([\d.]+)S', attributes):
        seconds = 3600 * int(clock[2]) + 60 * int(clock[3]) + float(clock[4])
        text = _time((-seconds if clock[1] else seconds) / 86400, "h", False)
    elif value and 'value-type="percentage"' in attributes:
        text = _shown(float(value), "0%")
    elif value:
        words = re.split(r"[-\u2212]?[.,]?\d(?:[\d.,'/\s]*\d)?(?:E[+-]?\d+)?", seen, maxsplit=1)
        code = "0".join(re.sub("(.)", r"\\\1", part) for part in words)
        text = _shown(float(value), ";".join([code] * 3) if seen.strip("#") else "0")
    elif "table:formula=" in attributes and cell[2] is None and "value=" not in attributes:
        text = UNCALCULATED
    else:
        return cell[0]
    kind = f'office:value-type="string" office:string-value="{html.escape(text)}"'
    repeats = _find(r'( table:number-columns-repeated="\d+")', attributes)
    return cell[0] if type(text) is Stored else f"<table:table-cell{repeats} {kind}/>"
