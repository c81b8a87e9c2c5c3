"""Which option each column of a list gives, and in what unit."""

import difflib
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wf.cracks import typed
from wf.cracks.bodies import BODIES
from wf.cracks.quantities import SHARE, checked_unit
from wf.errors import AccuracyWarning, InputError
from wf.inputs.options import (
    LENGTHS,
    NOT_THE_CRACKS_LENGTH,
    OPTIONS,
    RADII,
    Choice,
    Measure,
    Measures,
    Option,
)
from wf.reading.numbers import is_number

Cells = Sequence[str]

_WORDS = {
    "a": ("depth", "crack depth", "flaw depth"),
    "a_t": ("a/t",),
    "a_c": ("a/c",),
    "c_t": ("c/t",),
    "d_t": ("d/t",),
    "c": ("half length",),
    "crack_length": ("2c", "flaw length"),
    "t": ("wall", "wt", "thickness", "wall thickness"),
    "od": ("outside diameter", "outer diameter"),
    "id": ("inside diameter", "inner diameter"),
    "ri": ("inner radius", "inside radius"),
    "side": ("id/od", "int/ext"),
    "crack": ("crack type",),
}
_NAMES = {name: name for name in OPTIONS} | {w: n for n, words in _WORDS.items() for w in words}
_BRACKET = re.compile(r"[\[(]([^\])]*)[\])]")
_NO_UNIT = ("", "-", "1")
_EVERYDAY = ("reference", "source", "method", "table", "field", "shape")
"""Options whose names are as likely to head the user's own notes."""


@dataclass(frozen=True)
class Reading:
    """The `place` of a column from 0, the option that it gives, and the unit in its header."""

    place: int
    header: str
    option: Option
    unit: str = ""

    def __str__(self) -> str:
        unit = {"": "", SHARE: " in per cent"}.get(self.unit, f" in {self.unit}")
        return f"{self.header!r} as {self.option.flag}{unit}"


def named_option(header: str) -> tuple[Option, list[str]] | None:
    """The option that a header such as `t [in]` or `pressure_psi` names, and what may be a unit."""
    if len(header) > 80:
        return None
    bare = _BRACKET.sub(" ", header).strip(" #*'")
    if name := _name(bare):
        return OPTIONS[name], _BRACKET.findall(header)
    for gap in re.finditer(r" in (?=\w)|[\s_,/]+|(?=%)", bare):
        name, unit = _name(bare[: gap.start()]), bare[gap.end() :].replace("_", " ")
        if name and _unit_of(OPTIONS[name], unit):
            return OPTIONS[name], [unit, *_BRACKET.findall(header)]
    return None


def _name(text: str) -> str | None:
    found = typed.match(text, _NAMES) if text else None
    return found and _NAMES[found]


def _kind(option: Option) -> str | None:
    if isinstance(option, Measures):
        return option.kind(0) if len(option.kinds) == 1 else ""
    return option.kind if isinstance(option, Measure) else None


def _unit_of(option: Option, text: str) -> str | None:
    """The text as a unit of the option, if it is one."""
    if not (kind := _kind(option)):
        return None
    try:
        share = kind == "ratio" or getattr(option, "share", False)
        return checked_unit("", text.strip(), kind, share)
    except InputError:
        return None


def _header_unit(header: str, option: Option, texts: Sequence[str]) -> str:
    texts = [text for text in texts if text.strip() not in _NO_UNIT]
    if _kind(option) is None or not texts:
        return ""
    if len(texts) > 1 or not (unit := _unit_of(option, texts[0])):
        raise InputError(
            f"the column {header!r} is named as {option.flag} is, and {texts[-1]!r} is not a unit "
            f'of that; say what it holds, as in --flaw-column "t [mm]={header}", or leave it '
            f'unread with --flaw-column "none={header}"'
        )
    return unit


def read_headers(
    headers: Cells, columns: Sequence[Cells], given: Mapping[str, object], chosen: Cells
) -> list[Reading]:
    """The columns that give options. `chosen` are the user's own rulings, as `OPTION=HEADER`."""
    ruled = dict(_ruling(text, headers) for text in chosen)
    readings = [reading for reading in ruled.values() if reading]
    taken = {reading.option.name for reading in readings}
    free = [i for i in range(len(headers)) if i not in ruled and i not in _old_results(headers)]
    for place in free:
        if (found := named_option(headers[place])) and found[0].name not in taken:
            option, units = found
            if not _is_users_own(option, columns[place]):
                unit = _header_unit(headers[place], option, units)
                readings.append(Reading(place, headers[place], option, unit))
    readings = [
        r for r in readings if r.place in ruled or not _is_label(r, readings, columns, given)
    ]
    _check_read(readings, ruled, given)
    read = {reading.option.name for reading in readings}
    for place in sorted(set(free) - {reading.place for reading in readings}):
        _check_unread(headers[place], columns[place], read, given)
    return sorted(readings, key=lambda reading: reading.place)


def _ruling(text: str, headers: Cells) -> tuple[int, Reading | None]:
    name, _, header = (part.strip() for part in text.partition("="))
    places = [i for i, own in enumerate(headers) if own == header]
    places = places or [i for i, own in enumerate(headers) if own.lower() == header.lower()]
    places = places or [i for i in range(len(headers)) if str(i + 1) == header]
    if len(places) != 1 or not header:
        raise InputError(
            f"--flaw-column {text!r} names {len(places)} columns; write OPTION=HEADER, with a "
            f"number from 1 or one of {', '.join(map(repr, headers))}"
        )
    place, header = places[0], headers[places[0]]
    if name.lower() == "none":
        return place, None
    if (found := named_option(name)) is None:
        raise InputError(
            f"--flaw-column {text!r}: {name!r} is not an option; give one such as a, t or "
            "crack_length, or none for a column that is not to be read"
        )
    option, units = found
    ending = re.split(r"[\s_,]+|(?=%)", header)[1:][-1:]
    own = _BRACKET.findall(header) or [unit for unit in ending if _unit_of(option, unit)]
    return place, Reading(place, header, option, _header_unit(header, option, units or own))


def _old_results(headers: Cells) -> range:
    """The places of an earlier run's results, whose `method` and `source` are no options."""
    first = next((i for i, header in enumerate(headers) if header == "K_deepest"), len(headers))
    return range(first, max((i + 1 for i, h in enumerate(headers) if h == "problem"), default=0))


def _is_users_own(option: Option, cells: Cells) -> bool:
    """Whether a column such as `method` holds nothing that the option could take: `UT`."""
    if option.name not in _EVERYDAY:
        return False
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
    reading: Reading, readings: Sequence[Reading], columns: Sequence[Cells], given: Mapping
) -> bool:
    """Whether a column `id` names the flaws, and is not their inside diameter."""
    if reading.header.strip(" #*'").lower().replace(".", "") != "id":
        return False
    cells = columns[reading.place]
    rivals = [columns[r.place] for r in readings if r.option.name in RADII and r is not reading]
    if any(own and other for rival in rivals for own, other in zip(cells, rival, strict=True)):
        return True
    filled = [cell for cell in cells if cell]
    if 2 * sum(bool(is_number(c) or typed.split_unit(c)) for c in filled[:999]) <= len(
        filled[:999]
    ):
        return True
    numbers = [int(cell) for cell in filled if cell.isdecimal() and len(cell) < 16]
    counts_rows = len(numbers) > 1 and np.median(np.abs(np.diff(np.sort(numbers)))) == 1
    is_flat = not BODIES[given.get("crack", "axial")].is_curved
    has_radius = any(name in given for name in RADII)
    if has_radius and len(filled) < len(cells) and not counts_rows:
        raise InputError(
            f"the column {reading.header!r} may name the flaws or be their inside diameter; say "
            f'which with --flaw-column "none={reading.header}" or "id={reading.header}"'
        )
    return bool(counts_rows or is_flat or has_radius)


def _check_read(readings: Sequence[Reading], ruled: Collection[int], given: Collection) -> None:
    names = [reading.option.name for reading in readings]
    for reading in readings:
        if len(same := [r for r in readings if r.option is reading.option]) > 1:
            raise InputError(
                f"the columns {' and '.join(repr(r.header) for r in same)} all give "
                f"{reading.option.flag}; choose one, as with --flaw-column "
                f'"{reading.option.name}={reading.place + 1}"'
            )
        has_length = any(name in names or name in given for name in LENGTHS)
        if reading.option.name == "length" and reading.place not in ruled:
            meaning = "length" if has_length else "crack_length"
            raise InputError(
                f"the column {reading.header!r}: {NOT_THE_CRACKS_LENGTH.partition(';')[0]}. Say "
                f'what it holds with --flaw-column "{meaning}={reading.header}"'
            )


def _check_unread(header: str, cells: Cells, read: Collection[str], given: Collection) -> None:
    """A column that is only carried along must not be one whose loss would change K unseen."""
    words = {cell for cell in cells[:999] if cell}
    for name in (
        name for name in ("side", "crack", "shape") if name not in read and name not in given
    ):
        choices = OPTIONS[name].choices  # type: ignore[attr-defined]
        meant = [typed.match(word, choices) for word in words]
        if 2 * meant.count(None) < len(meant) and set(meant) - {None, next(iter(choices))}:
            raise InputError(
                f"the column {header!r} seems to give --{name}; read it with --flaw-column "
                f'"{name}={header}", or leave it unread with --flaw-column "none={header}"'
            )
    if not any(map(typed.split_unit, words)):
        return
    bare = re.sub(r"[\s_-]+", " ", _BRACKET.sub("", header).lower()).strip()
    for word, name in _NAMES.items():
        word = word.replace("_", " ")
        is_near = f" {word} " in f" {bare} " or difflib.get_close_matches(bare, [word], 1, 0.85)
        matters = name in given or OPTIONS[name].repeats
        if is_near and len(word) > 3 and matters and name not in read and _kind(OPTIONS[name]):
            message = (
                f"the column {header!r} is not read; if it gives {OPTIONS[name].flag}, add "
                f'--flaw-column "{name}={header}"'
            )
            warnings.warn(message, AccuracyWarning, stacklevel=2)
            return
