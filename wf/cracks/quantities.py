"""Sizes and loads that may carry their unit, as in `3/8in`, `1000 psig` or `50 kN m`."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from wf.cracks import typed
from wf.cracks.units import Units, in_si, measure, milli_or_mega
from wf.errors import InputError

PERCENT = "%"

_EXAMPLES = {
    "length": "9.5, 9.5mm or 3/8in",
    "stress": "7, 7MPa, 70bar or 1000psi",
    "force": "500kN or 100kip",
    "moment": "50kNm or 40kip-ft",
    "temperature": "50, 50K or 90F",
    "expansion": "1.2e-5, 1.2e-5/K or 6.5e-6/F",
    "K": "80 or '73 ksi in^0.5'",
    "time": "'90 s', '8 h' or '1 year'",
    "growth": "mm/cycle or in/cycle",
    "speed": "1e-9 m/s or 2 mm/year",
    "heat input": "1.5kJ/mm or 38kJ/in",
    "ratio": "0.25 or 1/4",
}
_ABSOLUTE = re.compile(r"(psi|bar|pa) ?(?:a|\(a\)|abs)$", re.I)
_OF_WALL = re.compile(r"(?:%|per ?cent|pct) ?(?:of )?(?:t|wt|w\.t\.|wall(?: thickness)?)?", re.I)
_POWERS = {"length": (0, 1), "stress": (1, 0), "force": (1, 2), "moment": (1, 3)}
"""The powers of the units of stress and of length in each kind's default unit."""


@dataclass(frozen=True)
class Quantity:
    """A number or an array, of a `kind` such as "length". Without a unit it is in the default."""

    value: Any
    kind: str
    unit: str = ""

    @classmethod
    def read(cls, what: str, given: object, kind: str, *, percent: bool = False) -> "Quantity":
        """Read a number, an array or a text. With `percent`, it may be a percentage of t."""
        if isinstance(given, Quantity):
            return given
        if isinstance(given, np.ndarray) and given.dtype.kind in "iuf":
            return cls(given.astype(float), kind)
        if kind == "ratio" or not isinstance(given, str):
            return cls(typed.number(what, given), kind)
        if (found := typed.split_unit(given)) is None:
            raise InputError(
                f"{what} = {given!r:.60} is not a number; write it with decimal points and "
                f"nothing between thousands, as {_EXAMPLES[kind]}"
            )
        return cls(found[0], kind, checked_unit(f"{what} = {given!r:.60}", found[1], kind, percent))

    def to(self, units: Units) -> Any:
        """Return the value in a flaw's units. A temperature that has a unit is in kelvins."""
        if not self.unit:
            return self.value
        return self.value * (unit_size(self.unit, self.kind) / _default_size(self.kind, units))


def restated(value: Any, own: Units, other: Units) -> Any:
    """Return a value with its unitless quantities converted from `own` units to the `other`."""
    if isinstance(value, list | tuple):
        return type(value)(restated(item, own, other) for item in value)
    if not isinstance(value, Quantity) or value.unit:
        return value
    ratio = _default_size(value.kind, own) / _default_size(value.kind, other)
    return Quantity(value.value * ratio, value.kind)


def read_in(what: str, given: object, kind: str, own: Units, other: Units) -> Any:
    """Return a typed value in the `other` units. A value without a unit is in the `own` ones."""
    return restated(Quantity.read(what, given, kind), own, other).to(other)


def checked_unit(what: str, unit: str, kind: str, percent: bool = False) -> str:
    """Return a unit of this kind, or `PERCENT` for a percentage of the wall. Refuse any other."""
    if percent and _OF_WALL.fullmatch(unit):
        return PERCENT
    if not unit or not np.isnan(unit_size(unit, kind)):
        return unit
    if cause := milli_or_mega(unit):
        raise InputError(f"{what}: {cause}")
    if kind == "stress" and _ABSOLUTE.search(unit):
        raise InputError(
            f"{what} is an absolute pressure, and the wall bears the difference; subtract the "
            "pressure outside (14.7 psi, or 1.013 bar), and give it in psig or barg"
        )
    raise InputError(f"{what}: {unit!r:.30} is not a unit of {kind}; write it as {_EXAMPLES[kind]}")


@cache
def unit_size(unit: str, kind: str) -> float:
    """Return the size of a unit in SI, or NaN if it is not one of this kind.

    A "temperature" is the size of a degree, and a "growth" is in metres a cycle.
    """
    if not isinstance(unit, str):
        return np.nan
    if kind in ("growth", "speed"):
        length, per, *_ = *re.split(r"/| per | an? ", unit.lower(), maxsplit=1), ""
        cycles = 1 if per.strip() in ("", "cyc", "cycle", "cycles") else np.nan
        return unit_size(length, "length") / (unit_size(per, "time") if kind == "speed" else cycles)
    if kind == "heat input":  # Pint would take it for a force.
        energy, _, length = unit.lower().replace(" ", "").partition("/")
        return {"j": 1, "kj": 1e3, "mj": 1e6}.get(energy, np.nan) / unit_size(length, "length")
    found = measure(unit, kind)
    return found[1] if found and found[0] == kind and not milli_or_mega(unit) else np.nan


def default_unit(kind: str, units: Units) -> str:
    """Return the name of the unit that a number has if it is given without one."""
    if kind in ("force", "moment"):
        size = _default_size(kind, units)
        forces = ["kip"] * (units.stress == "ksi") + ["N", "MN", "lbf", "kip"]
        arms = ["in"] * (units.length == "in") + ["mm", "cm", "m", "in", "ft"]
        names = forces if kind == "force" else [f"{f} {arm}" for f in forces for arm in arms]
        product = f"{units.stress} {units.length}^{_POWERS[kind][1]}"
        return next((n for n in names if abs(unit_size(n, kind) / size - 1) < 1e-9), product)
    if kind == "heat input":
        return "kJ/in" if np.isclose(in_si(units.length, "length"), 0.0254) else "kJ/mm"
    return {"length": units.length, "stress": units.stress, "K": units.K}.get(kind, "")


def _default_size(kind: str, units: Units) -> float:
    if kind == "K":
        return in_si(units.K, "K")
    if kind == "heat input":
        return unit_size(default_unit(kind, units), kind)
    stress, length = _POWERS.get(kind, (0, 0))
    return float(in_si(units.stress, "stress") ** stress * in_si(units.length, "length") ** length)
