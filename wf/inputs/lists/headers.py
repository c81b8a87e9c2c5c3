"""Decide which option each column of a list gives, and in what unit."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wf.cracks import typed
from wf.cracks.components import COMPONENTS, WITH_PART
from wf.cracks.frame import SIDES
from wf.cracks.quantities import PERCENT, unit_size
from wf.cracks.units import milli_or_mega
from wf.errors import InputError
from wf.inputs.lists.names import BRACKET, kind_of, named_option, side_of, sides_in, unit_of
from wf.inputs.lists.reading import Listing
from wf.inputs.lists.unread import check_column, check_for_parameter
from wf.inputs.options import (
    ALL_LOADS,
    FURTHER,
    LENGTHS,
    NOT_THE_CRACKS_LENGTH,
    OPTIONS,
    RADII,
    Choice,
    Measures,
    Option,
)
from wf.reading.labels import parse_label, words
from wf.reading.numbers import Cells, is_number
from wf.reading.table import Column, named
from wf.reading.units import header_unit

_PRESSURES = r"(?i)^((operating|internal)[\s_]*pressure|ma?op)"
_STRENGTHS = {
    "yield_stress": r"(?i)^(smys|specified minimum yield (strength|stress))",
    "tensile_strength": r"(?i)^(smu?ts|specified minimum (ultimate )?tensile strength)",
}
_NO_UNIT = ("", "-", "1")
_AMBIGUOUS_NAMES = ("reference", "source", "method", "table", "field", "shape", "steady")
"""The names of these options are just as likely to head a column of the user's own notes."""


@dataclass(frozen=True)
class ColumnMapping:
    """A column's index from 0 (`place`), the option that it gives, and the unit in its header."""

    place: int
    header: str
    option: Option
    unit: str = ""

    def __str__(self) -> str:
        unit = {"": "", PERCENT: " in per cent"}.get(self.unit, f" in {self.unit}")
        return f"{self.header!r} as {self.option.flag}{unit}"


def read_headers(
    listing: Listing,
    given: Mapping[str, object],
    chosen: Cells,
    further: Collection[str],
    needs_load: bool,
    has_criterion: bool,
) -> tuple[list[ColumnMapping], list[int]]:
    """Return the columns that give options, and the indices of the columns that are not read.

    `chosen` has the user's own assignments, as `OPTION=HEADER`. Of the options that `wf sif` lacks,
    only the `further` ones are read. `needs_load` is false if a job file already gives the load.
    Columns such as SMYS are read only if a criterion is given, by options or by a column.
    """
    headers, columns = listing.headers, listing.columns
    assigned = dict(_user_mapping(text, headers) for text in chosen)
    readings = [reading for reading in assigned.values() if reading]
    taken = {r.option.name for r in readings} | (FURTHER.keys() - set(further))
    free = [i for i in range(len(headers)) if i not in assigned and i not in _old_results(headers)]
    found = (_reading(place, headers[place], columns[place], taken) for place in free)
    readings += filter(None, found)
    if needs_load and not set(ALL_LOADS) & {*given, *(r.option.name for r in readings)}:
        readings += _under_other_names(headers, free, "pressure", _PRESSURES)
    named_so_far = {r.option.name for r in readings}
    if has_criterion or "tensile_strength" in named_so_far:
        for name in (name for name in _STRENGTHS if name not in named_so_far):
            readings += _under_other_names(headers, free, name, _STRENGTHS[name])
    readings = [
        r for r in readings if r.place in assigned or not _is_label(r, readings, columns, given)
    ]
    readings = [
        r if r.place in assigned else _resolve_length(r, readings, listing, given) for r in readings
    ]
    _check_duplicates(readings)
    read = {reading.option.name for reading in readings}
    unread = sorted(set(free) - {reading.place for reading in readings})
    named = (set(columns[r.place]) for r in readings if r.option.name == "crack")
    cracks = {given.get("crack"), *(typed.match(c, COMPONENTS) for own in named for c in own)}
    for place in unread:
        check_for_parameter(headers[place], columns[place], cracks, {*read, *given})
        check_column(headers[place] or str(place + 1), columns[place], read, given, further)
    return sorted(readings, key=lambda reading: reading.place), unread


def _reading(place: int, header: str, cells: Cells, taken: Collection[str]) -> ColumnMapping | None:
    """Map a column to the option that its header names, unless that option is `taken`."""
    option, units = named_option(header) or (None, [])
    is_question = len(words(header).split()) < 3 and len(sides_in(header)) == 1
    if not option and is_question and all(side_of(c, header) in SIDES for c in set(cells)):
        option = OPTIONS["side"]
    if words(header) in ("unit", "units") and all(unit_size(c, "length") > 0 for c in set(cells)):
        option = OPTIONS["length_unit"]
    if option is None or option.name in taken or _is_users_own(option, header, cells):
        return None
    return _with_unit(place, header, option, [] if option.name == "length" else units)


def _under_other_names(
    headers: Cells, free: Sequence[int], name: str, pattern: str
) -> Iterator[ColumnMapping]:
    """Yield the columns with names such as MAOP, which give an option if nothing else does."""
    for place in free:
        header = re.sub(pattern, name, headers[place])
        option, units = named_option(header) or (None, [])
        if option and option.name == name:
            yield _with_unit(place, headers[place], option, units)


def _with_unit(place: int, header: str, option: Option, texts: Sequence[str]) -> ColumnMapping:
    """Map a column to an option. The `texts` from its header must name one unit of that option."""
    texts = list(dict.fromkeys(text for text in texts if text.strip() not in _NO_UNIT))
    if kind_of(option) is None or not texts:
        return ColumnMapping(place, header, option)
    for cause in filter(None, map(milli_or_mega, texts)):
        raise InputError(f"the column {header!r}: {cause}")
    unit, *others = {unit_of(option, text) for text in texts}
    if others or not unit:
        raise InputError(
            f"the column {header!r} is named as {option.flag} is, and {texts[-1]!r} is not a unit "
            f'of that; say what it holds, as in --flaw-column "{option.name} [UNIT]={header}", or '
            f'leave it unread with --flaw-column "none={header}"'
        )
    return ColumnMapping(place, header, option, unit)


def chosen_column(text: str, headers: Cells) -> tuple[str, int, str]:
    """Split one --flaw-column into the name before its =, and the column's index and header."""
    name, _, header = (part.strip() for part in text.partition("="))
    if headers.count(header) == 1 and not header.isdecimal():  # Parsing the labels is slow.
        return name, headers.index(header), header
    columns = named([Column(i, parse_label(own), "") for i, own in enumerate(headers)], header)
    if len(columns) != 1:
        raise InputError(
            f"--flaw-column {text!r} names {len(columns)} columns; write OPTION=HEADER, with a "
            f"number from 1 or one of {', '.join(map(repr, headers))}"
        )
    return name, columns[0].index, columns[0].label.text


def _user_mapping(text: str, headers: Cells) -> tuple[int, ColumnMapping | None]:
    """Parse one --flaw-column into the column's index and its mapping, which is None for `none`."""
    name, place, header = chosen_column(text, headers)
    if name.lower() == "none":
        return place, None
    if (found := named_option(name)) is None:
        raise InputError(
            f"--flaw-column {text!r}: {name!r} is not an option; give one such as a, t or "
            "crack_length, or none for a column that is not to be read"
        )
    option, units = found
    kind = kind_of(option) or ""
    own = [PERCENT] * bool(re.search(r"(?i)%|per ?cent|pct", header)) or BRACKET.findall(header)
    own = own or [header_unit(header, kind)[0] if kind not in ("", "ratio") else ""]
    return place, _with_unit(place, header, option, units or own)


def _resolve_length(
    reading: ColumnMapping, readings: Sequence[ColumnMapping], listing: Listing, given: Mapping
) -> ColumnMapping:
    """Read a column `length` that has a unit as the crack's length, and refuse an ambiguous one."""
    if reading.option.name != "length":
        return reading
    names, header = {other.option.name for other in readings} | set(given), reading.header
    cells = [typed.split_unit(cell) for cell in listing.columns[reading.place][:999] if cell]
    unit = header_unit(header, "length")[0]
    has_unit = unit or all(own and unit_size(own[1], "length") > 0 for own in cells)
    cracks = [given.get("crack", "axial")]
    cracks += [
        c for r in readings if r.option.name == "crack" for c in set(listing.columns[r.place])
    ]
    is_axial = re.search(r"(?i)width|axial|circ", " ".join(listing.headers))
    if is_axial and any(typed.match(crack, ["circumferential"]) for crack in cracks):
        cause = "it may be along the pipe, and a circumferential crack's length is round it"
    elif has_unit and not names & set(LENGTHS):
        return replace(reading, option=OPTIONS["crack_length"], unit=unit)
    else:
        cause = NOT_THE_CRACKS_LENGTH.partition(";")[0]
    meaning = ("none" if has_unit else "length") if names & set(LENGTHS) else "crack_length"
    raise InputError(
        f"the column {header!r}: {cause}. Say what it holds, as with "
        f'--flaw-column "{meaning}={header}"'
    )


def _old_results(headers: Cells) -> range:
    """Find the result columns of an earlier run, whose `method` and `source` are not options."""
    first = next((i for i, header in enumerate(headers) if header == "K_deepest"), len(headers))
    if "verdict" in headers and headers[headers.index("verdict") - 1] == "rank":
        first = min(first, headers.index("verdict") - 1)
    return range(first, max((i + 1 for i, h in enumerate(headers) if h == "problem"), default=0))


def _is_users_own(option: Option, header: str, cells: Cells) -> bool:
    """Tell whether a column such as `method` holds only the user's notes, such as "UT"."""
    if option.name == "side" and not typed.match(header, ["side"]):
        return not any(typed.match(side_of(cell, header), SIDES) for cell in set(cells))
    if option.name not in _AMBIGUOUS_NAMES:
        return False
    if option.name == "steady":
        return not any(typed.match(cell.partition(",")[0], OPTIONS) for cell in set(cells))
    if isinstance(option, Choice):
        return not any(typed.match(cell, option.choices) for cell in set(cells))
    if isinstance(option, Measures):
        return not any(re.fullmatch(r"[\d.]+(, ?[\d.]+)+", cell) for cell in set(cells))
    return not any(re.search(r"\.[a-z]\w{1,4}$|[/\\]", c, re.I) or _exists(c) for c in set(cells))


def _exists(path: str) -> bool:
    try:
        return bool(path) and Path(path).exists()
    except OSError:
        return False


def _is_label(
    reading: ColumnMapping,
    readings: Sequence[ColumnMapping],
    columns: Sequence[Cells],
    given: Mapping,
) -> bool:
    """Tell whether a column `id` identifies the flaws rather than giving the inside diameter."""
    if reading.header.strip(" #*'").lower().replace(".", "") != "id":
        return False
    cells = columns[reading.place]
    rivals = [columns[r.place] for r in readings if r.option.name in RADII and r is not reading]
    if any(own and other for rival in rivals for own, other in zip(cells, rival, strict=True)):
        return True
    filled = [cell for cell in cells if cell]
    are_sizes = [bool(is_number(cell) or typed.split_unit(cell)) for cell in filled[:999]]
    if 2 * sum(are_sizes) <= len(are_sizes):
        return True
    numbers = [int(cell) for cell in filled if cell.isdecimal() and len(cell) < 16]
    counts_rows = len(numbers) > 1 and np.median(np.abs(np.diff(np.sort(numbers)))) == 1
    is_flat = not WITH_PART[given.get("crack", "axial")].is_curved
    has_radius = any(name in given for name in RADII)
    if has_radius and len(filled) < len(cells) and not counts_rows:
        raise InputError(
            f"the column {reading.header!r} may name the flaws or be their inside diameter; say "
            f'which with --flaw-column "none={reading.header}" or "id={reading.header}"'
        )
    return bool(counts_rows or is_flat or has_radius)


def _check_duplicates(readings: Sequence[ColumnMapping]) -> None:
    for reading in readings:
        if len(same := [r for r in readings if r.option is reading.option]) > 1:
            raise InputError(
                f"the columns {' and '.join(repr(r.header) for r in same)} all give "
                f"{reading.option.flag}; choose one, as with --flaw-column "
                f'"{reading.option.name}={reading.place + 1}"'
            )
