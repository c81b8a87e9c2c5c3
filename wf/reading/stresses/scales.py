"""The units of a table's columns, and whether its numbers are believable in them."""

import math
import re
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.cracks.units import in_si
from wf.errors import AccuracyWarning, InputError
from wf.reading.labels import BARE_UNIT, FRACTIONS, ODD_UNIT, SCALED, Label, kind_of
from wf.reading.stresses.choices import Choices
from wf.reading.stresses.tables import Column, Table

HEADER, OPTION, ASSUMED = "from the file", "as given", "assumed"

_REMEDY = "give the file's units with --profile-units LENGTH,STRESS"
_WITH_FACTOR = f"{_REMEDY}. A unit may have a factor, as in mm,15.44MPa or mm,-1MPa"
_UNIT = re.compile(rf"(?<![^\W_])(?<!/)(?:({BARE_UNIT})|{ODD_UNIT})(?![^\W_]|/)", re.I)
_SUBJECTS = {
    "length": r"depths?|distances?|lengths?|positions?|coordinates?|tiefe|\bx",
    "stress": r"stress\w*|spannung\w*|sigma",
}
_RESCALED = r"normali[sz]ed (?:by|to|with)|(?:divided|multiplied|scaled) by|multiply|scale factor"
_US = re.compile(r"[pk]s[if]|lb.*|in(ch(es)?)?|ft|mils?|thou", re.I)


@dataclass(frozen=True)
class Scale:
    """A column's unit, and how it is known."""

    unit: str
    basis: str

    def __str__(self) -> str:
        return f"in {self.unit} ({self.basis})"

    def factor(self, kind: str, flaw: Flaw) -> float:
        """What turns the column's numbers into the flaw's unit of "length" or "stress"."""
        if kind == "length" and self.unit in FRACTIONS:
            return FRACTIONS[self.unit] * float(flaw.t.max())
        if self.unit[0] in "+-.0123456789" and (found := typed.split_unit(self.unit)):
            if not math.isfinite(found[0]) or not found[0] or not found[1]:
                raise InputError(f"{self.unit!r} is not a unit of {kind}; {_WITH_FACTOR}")
            return found[0] * Scale(found[1].lstrip("* "), self.basis).factor(kind, flaw)
        return in_si(self.unit, kind) / in_si(getattr(flaw.units, kind), kind)


def rough_factor(label: Label, choices: Choices, flaw: Flaw) -> float:
    """The factor of a length, before the file's notes are heard."""
    unit = label.unit if kind_of(label.unit) == "length" else None
    return Scale(unit or choices.unit("length") or flaw.units.length, ASSUMED).factor(
        "length", flaw
    )


def spans_wall(span: float, flaw: Flaw) -> bool:
    """Whether a span is the wall's thickness in some usual unit."""
    metres = float(flaw.t.max()) * in_si(flaw.units.length, "length")
    return any(math.isclose(span * unit, metres, rel_tol=0.02) for unit in (1e-3, 1, 0.0254))


def find_scales(
    table: Table, depth: Column, stress: Column, choices: Choices, flaw: Flaw
) -> tuple[Scale, Scale]:
    """The units of the depth and the stress: from the header, an option, a note, or assumed."""
    length = _scale(table, depth, "length", choices.unit("length"), flaw)
    load = _scale(table, stress, "stress", choices.unit("stress"), flaw)
    fills_wall = math.isclose(
        depth.span * length.factor("length", flaw), flaw.t.max(), rel_tol=0.01
    )
    if length.basis == ASSUMED and not fills_wall:
        _check_assumption(table, depth, "length", load, flaw)
    if load.basis == ASSUMED:
        _check_assumption(table, stress, "stress", length, flaw)
    if not stress.label.unknown_unit and not choices.unit("stress"):
        _check_rescaling(table, load)
    return length, load


def _scale(table: Table, column: Column, kind: str, option: str, flaw: Flaw) -> Scale:
    label, name = column.label, table.name
    unit = label.unit if kind_of(label.unit) == kind else None
    stated = [unit] if unit else sorted(set(_stated(table.notes, kind)))
    if option:
        size = abs(Scale(option, OPTION).factor(kind, flaw))
        known = [Scale(u, HEADER).factor(kind, flaw) for u in stated if kind_of(u) == kind]
        if known and not any(math.isclose(size, other, rel_tol=1e-4) for other in known):
            said = f"{name} gives its {kind} in {stated[0]}, which contradicts {option} in"
            is_rescaled = any(re.search(_RESCALED, n) or SCALED.search(n) for n in table.notes)
            if unit and not is_rescaled and not {unit, option} <= FRACTIONS.keys():
                raise InputError(
                    f"{said} --profile-units; leave the option out, or correct the file"
                )
            warnings.warn(f"{said} --profile-units; the option holds", AccuracyWarning, 2)
        return Scale(option, HEADER if unit == option and unit not in FRACTIONS else OPTION)
    if unknown := label.unknown_unit or (label.unit if not unit else None):
        raise InputError(
            f"{name}: {unknown!r} in the header {label.text!r} is not a known unit of {kind}; "
            f"{_WITH_FACTOR}"
        )
    for odd in (unit for unit in stated if kind_of(unit) != kind):
        raise InputError(f"{name}: {odd!r} in a note is not a known unit of {kind}; {_WITH_FACTOR}")
    if len({f"{Scale(unit, HEADER).factor(kind, flaw):.6g}" for unit in stated}) > 1:
        raise InputError(f"{name} names several units of {kind}, {', '.join(stated)}; {_REMEDY}")
    return Scale(stated[0], HEADER) if stated else Scale(getattr(flaw.units, kind), ASSUMED)


def _units_in(texts: list[str], kind: str) -> Iterator[tuple[str, str]]:
    """Each unit of this kind that is no part of a size such as "12 inch", and what precedes it."""
    for text in (unicodedata.normalize("NFKC", text[:2000]) for text in texts):
        for match in _UNIT.finditer(text):
            before, after = text[: match.start()], text[match.end() :]
            is_word = match[0].lower() in ("in", "bar") and re.match(r"[ _]+[\w\[(]", after)
            is_size = re.search(r"(?<![^\W\d])[\d.]+[ -]?$", before) and not re.search(
                r"[^\W\d][\d.]+[ -]?$", before
            )
            is_value = re.match(r"[\])]?[ =:,;\t]+-?\d", after)
            own = kind_of(match[1].replace("_", "/")) if match[1] else "stress"
            if own == kind and not (is_word or is_size or is_value):
                yield match[0].replace("_", "/"), before


def _stated(notes: list[str], kind: str) -> Iterator[str]:
    """The units that notes give to the table's numbers, as in "Units: m, Pa" or "depth in m"."""
    subject = rf"(?:{_SUBJECTS[kind]})\W+(?:(?:values|is|are|given|all|in)\W+)*$"
    for unit, before in _units_in(notes, kind):
        is_of_other = re.search(
            r"yield|proof|flow|crack|flaw|convert|original|\bnot\b", before, re.I
        )
        if re.search(rf"\bunits?\b|\beinheit|{subject}", before, re.I) and not is_of_other:
            yield unit


def _check_assumption(table: Table, column: Column, kind: str, beside: Scale, flaw: Flaw) -> None:
    """Refuse to assume a unit for a file whose text, or other column, speaks of another."""
    default, rows = getattr(flaw.units, kind), table.block.rows
    numeric = {other.index for other in table.columns}
    cells = {
        c for row in (*rows[:50], rows[-1]) for i, c in enumerate(row.cells) if i not in numeric
    }
    comments = [tail for row in rows[:50] for tail in re.findall(r"(?:#|//|!) .*", row.text)]
    headers = [label.text for label in table.labels]
    texts = [*table.notes, *table.elsewhere, *headers, *sorted(cells), *comments]
    others = [
        unit
        for unit, before in _units_in(texts, kind)
        if kind_of(unit) != kind or not math.isclose(Scale(unit, HEADER).factor(kind, flaw), 1)
        if unit.lower() not in ("m", "bar") or re.search(r"[\[(]$|\bin $|^$", before)
    ]
    subject = rf"(?:{_SUBJECTS[kind]})(?: (?:values|is|are|given))*"
    pattern = rf"{subject} (?:in units of [^.,;]+|in \w+/\w+|units? ?[:=] ?\S+)"
    if kind == "stress":
        pattern += r"|\bunits\W.*(?:\w/\w+(?<!/s)(?<!3)\b|\b(?:kN|kgf|lbf?)\b)"
    if not _US.fullmatch(default):
        pattern += (
            r"|\b(?:imperial|english|us|u\.s\.)(?: customary)? units|\bunits\W+(?:imperial|us)\b"
        )
    unread = (text for text in texts if not any(_units_in([text], kind)))
    others += [repr(found[0]) for text in unread if (found := re.search(pattern, text, re.I))]
    is_real = beside.basis != ASSUMED and beside.unit not in FRACTIONS
    if is_real and bool(_US.fullmatch(beside.unit)) != bool(_US.fullmatch(default)):
        others += [beside.unit] * (beside.basis == HEADER)
    if others:
        raise InputError(
            f"{table.name} mentions {others[0]}, but gives no unit for {column}, which would be "
            f"taken as {default}; {_REMEDY}"
        )


def _check_rescaling(table: Table, scale: Scale) -> None:
    """Refuse a note that gives the stresses another sign or a factor."""
    for note in (*table.notes, *table.elsewhere):
        is_of_stress = re.search(rf"{_SUBJECTS['stress']}|values|units|compress|tensi", note, re.I)
        plain = re.sub(r"(?i)\d ?[x*\u00d7] ?10\S*|deformation scale", "", note)  # As in 2 x 10^5.
        found = re.search(_RESCALED, plain, re.I) or SCALED.search(plain)
        if is_of_stress and found and not re.fullmatch(r"1?e[+-]?\d", found[0], re.I):
            raise InputError(
                f"{table.name} says {note.strip()[:80]!r}, so its stresses may not be in "
                f"{scale.unit} with tension positive; {_WITH_FACTOR}"
            )


def check_span(name: str, scale: Scale, raw_span: float, walls: float) -> None:
    """Judge depths that span `raw_span` in the file, which is `walls` times the wall."""
    span = f"{raw_span:g} {scale.unit} ({scale.basis})"
    found = f"{name}: the depths span {span}, which is {walls:.3g} times the wall"
    if walls > 2.05:
        is_sure = scale.basis == HEADER and scale.unit not in FRACTIONS
        remedy = "choose another with --depth-column" if is_sure else _REMEDY
        raise InputError(f"{found} and suggests the wrong unit or column; check --t, or {remedy}")
    is_share = math.isclose(raw_span, 1, rel_tol=1e-3) and walls < 0.99
    is_share |= math.isclose(raw_span, 100, rel_tol=1e-3) and walls > 1.01
    is_fraction = scale == Scale("%", HEADER) and raw_span <= 1
    if is_fraction or (scale.basis == ASSUMED and (walls < 1 / 8 or is_share)):
        raise InputError(
            f"{found} and suggests the wrong unit; to confirm or correct it, {_REMEDY} "
            "(x/t or % for a share of the wall)"
        )
    if walls > 1.01:
        warnings.warn(f"{found}; check --t and the unit", AccuracyWarning, stacklevel=2)


def check_stress(name: str, scale: Scale, peak: float, in_MPa: float) -> None:
    """Judge the largest stress against what structural materials carry."""
    found = f"{name}: the largest stress is {peak:g} {scale}, which suggests the wrong unit"
    too_high = in_MPa > (5e3 if scale.basis == ASSUMED else 3e4)
    if too_high or (0 < in_MPa < 0.01 and scale.basis == ASSUMED):
        remedy = "correct the file's unit" if scale.basis == HEADER else _REMEDY
        raise InputError(f"{found}: from 0.01 to 5000 MPa is believable; {remedy}")
    if 0 < in_MPa < 0.01 or (scale.basis == ASSUMED and (0 < in_MPa < 1 or in_MPa > 2000)):
        warnings.warn(f"{found}; {_REMEDY}", AccuracyWarning, stacklevel=2)
