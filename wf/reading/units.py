"""Find a column's unit in its header, an option, a column of units or a note.

The default unit is assumed only if nothing in the file mentions another.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from wf.cracks.quantities import checked_unit, unit_size
from wf.cracks.units import milli_or_mega
from wf.errors import InputError
from wf.reading.cells import SPACES
from wf.reading.files import warn
from wf.reading.labels import (
    BARE_UNIT,
    FRACTIONS,
    SCALED,
    SHORT,
    in_brackets,
    is_remark,
    kind_of,
    unit_pattern,
    words,
)
from wf.reading.table import Column, DataTable

HEADER, OPTION, ASSUMED = "from the file", "as given", "assumed"
RESCALED = r"normali[sz]ed (?:by|to|with)|(?:divided|multiplied|scaled) by|multiply|scale factor"
_US = re.compile(r"[pk]s[if].*|lb.*|kip.*|in(ch(es)?)?(\W.*)?|ft|feet|mils?|thou|\W?F", re.I)

SUBJECTS = {
    "length": r"depths?|distances?|lengths?|positions?|coordinates?|tiefe|\bx",
    "stress": r"stress\w*|spannung\w*|sigma|pressures?|druck|readings",
    "force": r"forces?|loads?",
    "moment": r"moments?",
    "time": r"times?|zeit",
    "temperature": r"temp\w*",
    "K": r"\b\w?k|k range|intensity(?: factor)?(?: range)?",
    "growth": r"growth|rates?|da/?dn",
    "speed": r"growth|rates?|da/?dt|velocity|speed",
}
_OF_OTHER = (
    r"yield|proof|flow|crack(?! growth)|flaw|convert|original|\bnot\b|design|ambient|atmos|"
    r"\btest\b|interval|sampl"
)
_BEFORE_SHORT = re.compile(
    r"(?:\bin |[\[(]|\d ?|\bunits?\b.*[\s:=,;]|(time|temp\w*) ?[:=] ?)$", re.I
)
_TAG = re.compile(r"[a-z]{1,5}[-_ ]?\d+\w*(?:[-_.]\w+)*|[^\W\d]{5,}(?: [^\W\d]+)*|avg|pv|-", re.I)


@dataclass(frozen=True)
class Unit:
    """A column's unit, and its basis, which is `HEADER`, `OPTION` or `ASSUMED`."""

    unit: str
    basis: str

    @property
    def stated(self) -> str:
        """The unit, or an empty text if it is only assumed."""
        return "" if self.basis == ASSUMED else self.unit

    def __str__(self) -> str:
        return f"in {self.unit} ({self.basis})"


def is_us(unit: str) -> bool:
    """Tell whether a unit is a US customary one."""
    return bool(_US.fullmatch(unit))


def units_in(
    texts: Sequence[str], kind: str, *, of_sizes: bool = False, is_header: bool = False
) -> Iterator[tuple[str, str]]:
    """Yield each unit of this kind in the texts, with the text that precedes it.

    The unit of a single value, as in "12 inch", is included only with `of_sizes`.
    """
    for text in (unicodedata.normalize("NFKC", text[:2000]) for text in texts):
        text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=[a-z])" if of_sizes else "$^", " ", text)
        for match in unit_pattern(kind).finditer(text):
            unit, before, after = match[0], text[: match.start()], text[match.end() :]
            unit = unit.replace("_", " " if kind in ("K", "moment", "temperature") else "/")
            plain = ("in",) if is_header else ("in", "bar")
            is_word = (unit.lower() in plain and re.match(r"[ _]+[\w\[(]", after)) or (
                SHORT.fullmatch(unit) and not (is_header or _BEFORE_SHORT.search(before))
            )
            is_tag = re.search(r"[^\W\d][\d.]+[ -]?$", before)
            is_size = re.search(r"[\d.]+[ -]?$", before) and not is_tag
            is_value = re.match(r"[\])]?[ =:,;\t]+-?\d", after)
            is_other = re.fullmatch(BARE_UNIT, unit, re.I) and kind_of(unit) != kind
            if not (is_word or is_other or ((is_size or is_value) and not of_sizes)):
                yield unit, before


def header_unit(text: str, kind: str) -> tuple[str, str]:
    """Return the unit in a header, and any unknown text that stands in the place of a unit."""
    inside = in_brackets(unicodedata.normalize("NFKC", text))
    found = [unit for unit in inside if unit_size(unit, kind) > 0]
    found = found or [unit for unit, _ in units_in([text], kind, of_sizes=True, is_header=True)]
    unknown = [unit for unit in found if not _is_same(unit, found[0], kind)]
    if scaled := SCALED.search(text) or re.search(r"%|(?<![\w.-])10{2,}\b|(?i:\blog)", text):
        unknown.append(scaled[0].strip())
    if not found:
        unknown += re.findall(r"(?<![^\W_])[\u3400-\ud7af](?![^\W_])", text)  # A garbled sign.
        unknown += [u for u in re.findall(r", ?([^\s,]{1,8})$", text) if not u.isascii()]
        unknown += [u for u in inside if kind_of(u) or not (is_remark(u) or _TAG.fullmatch(u))]
    return next(iter(found), ""), next(iter(unknown), "")


def column_unit(
    table: DataTable, column: Column, kind: str, option: str, usual: str, key: str
) -> Unit:
    """Find the unit of a column, which defaults to `usual`. The `option` comes from `key`."""
    remedy = f"give its unit with {key}"
    checked_unit(key, option, kind)
    own, unknown = header_unit(column.label.text, kind)
    if SCALED.search(unknown) and own and _is_same(option or own, own, kind):
        raise InputError(
            f"{table.name}: the header {column} has a factor; multiply the column by it, or give "
            f"{key} the unit that includes it, as bar is 100 kPa"
        )
    other_rate = {"growth": "speed", "speed": "growth"}.get(kind)
    if other_rate and header_unit(column.label.text, other_rate)[0]:
        raise InputError(
            f"{table.name}: {column} suits the other kind of law; [fatigue] needs the growth in a "
            "cycle, and [corrosion] that in a time"
        )
    if unknown and not option:
        what = f"{table.name}: the header {column} (which {key} overrules)"
        checked_unit(what, unknown, kind)
        raise InputError(f"{what} has two units, {own} and {unknown}; keep one")
    beside = _in_columns(table, column, kind, option or own)
    own = "" if unknown else own or beside
    found = find_unit(table, own, kind, option, key, remedy, lambda unit: unit_size(unit, kind))
    unit = found.unit if found else usual
    among = [v.text for row, lines in table.block.texts.items() if row for v in lines]
    others = [other for other, _ in units_in(among, kind)]
    others += [] if found else mentions(table, kind, usual, of_sizes=True)
    for other in (other for other in others if not (option or _is_same(other, unit, kind))):
        raise InputError(
            f"{table.name} mentions {other}, and {column} would be taken as {unit}; {remedy}"
        )
    if not option:
        check_rescaling(table, kind, unit, remedy)
    return found or Unit(usual, ASSUMED)


def find_unit(
    table: DataTable,
    own: str,
    kind: str,
    option: str,
    key: str,
    remedy: str,
    size: Callable[[str], float],
) -> Unit | None:
    """Return the `option`, or else the header's `own` unit, or else one that the notes state.

    `size` gives the size of a unit, or NaN. An option may overrule a note, but not a header.
    """
    name, stated = table.name, [own] if own else sorted(set(_stated(table.notes, kind)))
    if option:
        known = [size(unit) for unit in stated if size(unit) > 0]
        if known and not any(math.isclose(abs(size(option)), s, rel_tol=1e-4) for s in known):
            said = f"{name}: {'its header' if own else 'a note'} says {stated[0]!r}, which "
            said += f"contradicts {option} in {key}"
            is_rescaled = any(re.search(RESCALED, n) or SCALED.search(n) for n in table.notes)
            if own and not is_rescaled and not {own, option} <= FRACTIONS.keys():
                raise InputError(f"{said}; leave that out, or correct the file")
            warn(f"{said}; the option holds")
        return Unit(option, HEADER if own == option and own not in FRACTIONS else OPTION)
    for odd in (unit for unit in stated if not size(unit) > 0):
        unknown = f"{odd!r} in a note is not a known unit of {kind}; {remedy}"
        raise InputError(f"{name}: {milli_or_mega(odd) or unknown}")
    if len({f"{size(unit):.6g}" for unit in stated}) > 1:
        raise InputError(f"{name} names several units of {kind}, {', '.join(stated)}; {remedy}")
    return Unit(stated[0], HEADER) if stated else None


def mentions(table: DataTable, kind: str, usual: str, *, of_sizes: bool = False) -> list[str]:
    """List the units of this kind, other than the `usual` one, that the file mentions anywhere."""
    rows, places = table.block.rows, [column.index for column in table.columns_of("text")]
    cells = {c for row in (*rows[:50], rows[-1]) for i, c in enumerate(row.cells) if i in places}
    if table.block.sheet.separator == SPACES:  # A unit such as "ksi in^0.5" then fills two cells.
        cells.add(" ".join(c for i, c in enumerate(rows[0].cells) if i in places))
    comments = [tail for row in rows[:50] for tail in re.findall(r"(?:#|//|!) .*", row.text)]
    headers = [column.label.text for column in table.every_column]
    texts = [*table.notes, *table.elsewhere, *headers, *sorted(cells), *comments]
    return other_units(texts, kind, usual, of_sizes=of_sizes)


def other_units(texts: Sequence[str], kind: str, usual: str, *, of_sizes: bool) -> list[str]:
    """List the units of this kind, and phrases about units, that differ from the `usual` one."""
    others = [
        unit
        for unit, before in units_in(texts, kind, of_sizes=of_sizes)
        if not _is_same(unit, usual, kind)
        if unit.lower() != "m" or re.search(r"[\[(]$|\bin $|^$", before)
        if unit.lower() != "bar" or of_sizes or re.search(r"[\[(]$|\bin $|^$", before)
    ]
    subject = rf"(?:{SUBJECTS[kind]})(?: (?:values|is|are|given))*"
    pattern = rf"{subject} (?:in units of [^.,;]+|in \w+/\w+|units? ?[:=] ?\S+)"
    pattern += rf"|(?:{SUBJECTS[kind]})(?: values| is| are)* given in \S+"
    if kind == "K":
        pattern += r"|\b[kp]si[^\w\s)\]]\S*in\b"
    if kind == "stress":
        pattern += r"|\bunits\W.*(?:\w/\w+(?<!/s)(?<!3)\b|\b(?:kN|kgf|lbf?)\b)"
    if not is_us(usual) and kind != "time":
        pattern += (
            r"|\b(?:imperial|english|us|u\.s\.)(?: customary)? units|\bunits\W+(?:imperial|us)\b"
        )
    unread = (text for text in texts if not any(units_in([text], kind)))
    return others + [repr(found[0]) for t in unread if (found := re.search(pattern, t, re.I))]


def check_rescaling(table: DataTable, kind: str, unit: str, remedy: str) -> None:
    """Refuse a file with a note that gives its values a factor or the opposite sign."""
    for note in (*table.notes, *table.elsewhere):
        is_of_kind = re.search(rf"{SUBJECTS[kind]}|values|units|compress|tensi", note, re.I)
        plain = re.sub(r"(?i)\d ?[x*\u00d7] ?10\S*|deformation scale", "", note)  # As in 2 x 10^5.
        found = re.search(RESCALED, plain, re.I) or SCALED.search(plain)
        if is_of_kind and found and not re.fullmatch(r"1?e[+-]?\d", found[0], re.I):
            raise InputError(
                f"{table.name} says {note.strip()[:80]!r}, so its values may not be in {unit} "
                f"with their usual sign; {remedy}"
            )


def _is_same(unit: str, other: str, kind: str) -> bool:
    return math.isclose(unit_size(unit, kind), unit_size(other, kind), rel_tol=1e-6)


def _stated(notes: list[str], kind: str) -> Iterator[str]:
    """Yield the units that notes state for the table, as in "Units: m, Pa" or "depth in m"."""
    subject = rf"(?:{SUBJECTS[kind]})\W+(?:(?:values|is|are|given|all|in)\W+)*$"
    for unit, before in units_in(notes, kind):
        clause = re.split(r"[;,] ", before)[-1] if kind in ("K", "growth", "speed") else ""
        is_of_other = re.search(_OF_OTHER, clause or before, re.I)
        if re.search(rf"\bunits?\b|\beinheit|{subject}", before, re.I) and not is_of_other:
            yield unit


def _in_columns(table: DataTable, values: Column, kind: str, known: str) -> str:
    """Return the unit that a text column repeats. It must agree with the `known` one."""
    units = [known] * bool(known)
    for column in table.columns_of("text"):
        cells = set(table.cells(column.index)) - {""}
        is_named = re.search(r"\b(eng\w* ?)?units?\b|\buom\b|einheit", words(column.label.text))
        own = sorted(c for c in cells if unit_pattern(kind).fullmatch(c)) if len(cells) < 20 else []
        is_plain = own and (column.index == values.index + 1 or not SHORT.fullmatch(own[0]))
        if own and (is_named or (len(own) == len(cells) and is_plain)):
            units += [checked_unit(f"{table.name}: {column}", unit, kind) for unit in own]
        elif is_named and column.index == values.index + 1 and not known:
            units += [checked_unit(f"{table.name}: {column}", cell, kind) for cell in cells]
    if others := [unit for unit in units if not _is_same(unit, units[0], kind)]:
        raise InputError(f"{table.name} mixes the units {units[0]} and {others[0]}; keep to one")
    return "".join(units[bool(known) :][:1])
