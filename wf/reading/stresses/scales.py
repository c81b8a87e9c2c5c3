"""The units of a profile's columns, and whether its numbers are believable in them."""

import math
import warnings
from dataclasses import dataclass

from wf.cracks.units import in_si
from wf.errors import AccuracyWarning, InputError
from wf.reading.labels import FRACTIONS, Label

HEADER, OPTION, ASSUMED = "from the file", "as given", "assumed"
_REMEDY = "give the file's units with --profile-units LENGTH,STRESS"


@dataclass(frozen=True)
class Scale:
    """A column's unit, and how it is known."""

    unit: str
    basis: str

    def __str__(self) -> str:
        return f"in {self.unit} ({self.basis})"


def resolve(
    name: str, kind: str, label: Label, in_title: set[str], option: str | None, default: str
) -> Scale:
    """The unit of "length" or "stress" that the file states, else the option, else the default."""
    stated = sorted({label.unit} if label.unit else in_title)
    if option:
        _size(option, kind)
    elif label.unknown_unit:
        raise InputError(
            f"{name}: {label.unknown_unit!r} in the header {label.text!r} is not a known unit of "
            f"{kind}; {_REMEDY}, or correct the header"
        )
    if option and stated and not any(_same(unit, option, kind) for unit in stated):
        raise InputError(
            f"{name} gives its {kind} in {stated[0]}, which contradicts {option} in "
            "--profile-units; leave the option out, or correct the file"
        )
    if not option and not all(_same(unit, stated[0], kind) for unit in stated):
        raise InputError(f"{name} names several units of {kind}, {', '.join(stated)}; {_REMEDY}")
    if stated:
        return Scale(option or stated[0], HEADER)
    return Scale(option, OPTION) if option else Scale(default, ASSUMED)


def _size(unit: str, kind: str) -> float:
    return -FRACTIONS[unit] if kind == "length" and unit in FRACTIONS else in_si(unit, kind)


def _same(unit: str, other: str, kind: str) -> bool:
    return math.isclose(_size(unit, kind), _size(other, kind))


def check_span(name: str, scale: Scale, raw_span: float, walls: float) -> None:
    """Judge depths that span `raw_span` in the file, which is `walls` times the wall."""
    found = f"{name}: the depths span {raw_span:g} {scale}, which is {walls:.3g} times the wall"
    if walls > 2.05:
        raise InputError(f"{found} and suggests the wrong unit or column; check --t, or {_REMEDY}")
    is_share = math.isclose(raw_span, 1, rel_tol=1e-3) and walls < 0.99
    if scale.basis == ASSUMED and (walls < 1 / 8 or is_share):
        raise InputError(
            f"{found} and suggests the wrong unit; to confirm or correct it, {_REMEDY} "
            "(x/t for a share of the wall)"
        )
    if walls > 1.01:
        warnings.warn(f"{found}; check --t and the unit", AccuracyWarning, stacklevel=2)


def check_stress(name: str, scale: Scale, peak: float) -> None:
    """Judge the largest stress against what structural materials carry."""
    in_MPa = peak * in_si(scale.unit, "stress") / 1e6
    found = f"{name}: the largest stress is {peak:g} {scale}, which suggests the wrong unit"
    too_high = in_MPa > (5e3 if scale.basis == ASSUMED else 3e4)
    if too_high or (0 < in_MPa < 0.01 and scale.basis != HEADER):
        raise InputError(
            f"{found}: from 0.01 to 5000 MPa is believable; {_REMEDY}, or correct the header"
        )
    if 0 < in_MPa < 0.01 or (scale.basis == ASSUMED and (0 < in_MPa < 1 or in_MPa > 2000)):
        warnings.warn(f"{found}; {_REMEDY}", AccuracyWarning, stacklevel=2)


def check_assumption(name: str, kind: str, scale: Scale, mentioned: set[str]) -> None:
    """Refuse to assume a unit for a file whose text speaks of another."""
    others = sorted(unit for unit in mentioned if not _same(unit, scale.unit, kind))
    if scale.basis == ASSUMED and others:
        raise InputError(
            f"{name} mentions {others[0]}, but not as the unit of its {kind} column, which "
            f"would be taken as {scale.unit}; {_REMEDY}"
        )
