"""Units. Pint gives their sizes, and one table gives the spellings that Pint lacks."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

from wf.cracks import typed
from wf.errors import InputError

_SI = {
    "length": "m",
    "stress": "Pa",
    "K": "Pa*m**0.5",
    "force": "N",
    "moment": "N*m",
    "temperature": "K",
    "expansion": "1/K",
    "time": "s",
    "film": "W/m**2/K",
    "conductivity": "W/m/K",
    "diffusivity": "m**2/s",
}
_BASIC = ("length", "stress", "K")
SYSTEMS = {"si": ("mm", "MPa", "MPa m^0.5"), "us": ("in", "ksi", "ksi in^0.5")}
_EXAMPLES = {
    "length": "mm, m or in",
    "stress": "MPa, Pa, N/mm2, psi or ksi",
    "K": "'MPa m^0.5', 'MPa mm^0.5' or 'ksi in^0.5'",
}
_INCH, _LBF = 0.0254, 0.45359237 * 9.80665
_PSI = _LBF / _INCH**2
# Loading Pint takes longer than all the rest of `wf sif`, so the defaults are known without it.
_COMMON = {
    "mm": ("length", 1e-3),
    "m": ("length", 1.0),
    "MPa": ("stress", 1e6),
    "Pa": ("stress", 1.0),
    "\u00b0c": ("other", 1.0),
    "\u00b0f": ("other", 1.0),
    "MPa m**0.5": ("K", 1e6),
    "in": ("length", _INCH),
    "psi": ("stress", _PSI),
    "ksi": ("stress", 1e3 * _PSI),
    "ksi in**0.5": ("K", 1e3 * _PSI * _INCH**0.5),
    "N": ("force", 1.0),
    "N mm": ("moment", 1e-3),
    "kip": ("force", 1e3 * _LBF),
    "kip in": ("moment", 1e3 * _LBF * _INCH),
    "s": ("time", 1.0),
    "year": ("time", 365.25 * 86400),
}
_FORCE, _LENGTH = "[km]?n|kgf|tf|lb[fs]?|kips?", "[cm]?m|in|ft"
# Each group is applied in order to lower-case text, for the kinds that it names, so mpa and MPA are
# MPa; see `milli_or_mega`. "any" is for a unit whose kind is not known beforehand.
# A pattern that starts with ^(?! refuses all that it does not list.
_SPELLINGS: dict[tuple[str, ...], dict[str, Any]] = {
    _BASIC: {
        "^(\"|\u201d|''|\u2032\u2032)$": "in",
        "^['\u2032]$": "ft",
        r"(psi|bar|pa|cm\^?2) ?(?:g|\(g\)|ga(?:ug|g)e)$": r"\1",
        "^kg(?=/)": "kgf",
    },
    (*_BASIC, "any"): {
        r"(?:sqrt|\u221a) ?\(?([a-z\u03bc]+)\)?": r" \1^0.5",
        r"\*\*": "^",
        r"\^? ?[({]?(-?)([13])[/\u2044]2[)}]?": lambda m: f"^{m[1]}{int(m[2]) / 2}",
        r"\^[({](-?[\d.]+)[)}]": r"^\1",
        r"(?<=m)([\u00fd\ufffd?]|\u00e22)$": "2",  # A superscript two in the wrong code page.
        r"(?<=[a-z])(-?\d[\d.]*)": r"^\1",
        r"[\u00b7\u22c5]|(?<=[a-z])[.-](?=[a-z])": " ",
        r"\^": "**",
        r"\bin\.$": "in",
        r"\bmils?\b": "thou",
        r"^([pk])sf$": lambda m: {"p": "lbf", "k": "kip"}[m[1]] + "/ft**2",
        r"\blbs?(?= ?/)": "lbf",
        r"\b([mg])(?:p?si|(lbf))\b": lambda m: m[1].upper() + (m[2] or "psi"),
        r"^\u043c\u043c$": "mm",
        r"^\u043c\u043f\u0430$": "MPa",
        r" +": " ",
    },
    ("force", "moment", "temperature", "expansion"): {r"[\s.*\u00b7\u22c5-]": ""},
    # Pint would take Nm for a number of the yarn trade, lb for a mass, and m kgf for a millikgf.
    ("force", "moment"): {
        f"^(in|ft)({_FORCE})$": r"\2\1",
        f"^(?!({_FORCE})({_LENGTH})?$).*": "",
        f"^({_FORCE})({_LENGTH})$": r"\1 \2",
        r"\blbs?\b": "lbf",
        r"\bkips\b": "kip",
    },
    (*_BASIC, "any", "force", "moment"): {
        r"\b(k?)(pa|n)\b": lambda m: m[1] + m[2].capitalize(),
        r"\b([mg])(pa|n)\b": lambda m: m[1].upper() + m[2].capitalize(),
    },
    ("film", "conductivity", "diffusivity"): {
        "deg|[^a-z2-9]": "",
        "hr": "h",
        f"^(k?w|btuh)({_LENGTH})(2?)([kcf])$": lambda m: f"{m[1]}/{m[2]}**{m[3] or 1}/{m[4]}",
        f"^({_LENGTH})2([sh])$": r"\1**2/\2",
        "^(k?)w/": r"\1W/",
        "^btuh/": "Btu_it/h/",
    },
    # To Pint, C is a coulomb and F a farad.
    ("temperature", "expansion", "film", "conductivity"): {
        "deg(rees?)?|\u00b0|^o(?=[cf]$)": "",
        r"\b(k|kelvins?)$": "K",
        r"\b(c|celsius)$": "delta_degC",
        r"\b(f|fahrenheit)$": "delta_degF",
        "^(?!(1?/|.*W/.*/|Btu.*/)?(K|delta_deg[CF])$).*": "",
        "^/": "1/",
    },
    ("time",): {
        r"^[. ]+|[. ]+$": "",
        "^(sec|second)s?$": "s",
        "^(a|y|yrs?|years)$": "year",
        "^(msecs?|millis)$": "ms",
        "^minutos$": "min",
        "^wks?$": "week",
        # Pint would take hs for hectoseconds, and ys for yoctoseconds.
        "^(?!(m?s|h|d|((milli)?second|min|minute|hr|hour|day|week|month|year)s?)$).*": "",
    },
}
_POWER = r"[^\W\d]+(?:\*\*-?\d(?:\.\d+)?)?"
_PRODUCT = re.compile(rf"(?:1/(?=K|delta))?{_POWER}(?:(?: ?[*/] ?| ){_POWER}){{0,3}}")
_MILLI = re.compile("(?<![A-Za-z])m(N|Pa)")


def spelled(unit: str, kind: str) -> str:
    """Return Pint's spelling of a unit that is meant to be of this kind."""
    text = unicodedata.normalize("NFKC", unit).lower().strip()
    for kinds, spellings in _SPELLINGS.items():
        for pattern, replacement in spellings.items() if kind in kinds else ():
            text = re.sub(pattern, replacement, text)
    return text


@cache
def measure(unit: str, kind: str) -> tuple[str, float] | None:
    """Return the kind and the size in SI of a unit that is meant to be of this kind, if known."""
    if (text := spelled(unit, kind)) in _COMMON:
        return _COMMON[text]
    if not _PRODUCT.fullmatch(text):
        return None
    try:
        quantity = _registry().Quantity(1.0, text)
        # Pint counts a cycle as 2 pi, so it would take mm/cycle for a length.
        if any(_registry().Unit(name).dimensionless for name, _ in quantity.unit_items()):
            return "other", 1.0
        for found, si in _SI.items():
            if quantity.is_compatible_with(si):
                size = float(quantity.to(si).magnitude)
                return (found, size) if 0 < size < math.inf else None
    except Exception:  # Pint raises many types for text that is no unit.
        return None
    return "other", 1.0


def identify(unit: str) -> tuple[str, float] | None:
    """Return a unit's kind ("length", "stress", "K" or "other") and its size in SI, if known."""
    found = measure(unit, "any")
    return ("other", 1.0) if found and found[0] not in _BASIC else found


def kelvins(temperature: float, unit: str) -> float:
    """Return in kelvins a temperature that is given in K, degrees C or degrees F."""
    scale = spelled(unit, "temperature").removeprefix("delta_")
    return float(_registry().Quantity(temperature, scale).to("K").magnitude)


def in_si(unit: str, kind: str) -> float:
    """The size of a unit of "length", "stress" or "K" in metres and pascals."""
    found = identify(unit) if isinstance(unit, str) else None
    if found is None or found[0] != kind:
        raise InputError(f"{unit!r} is not a unit of {kind}; give one such as {_EXAMPLES[kind]}")
    if cause := milli_or_mega(unit):
        raise InputError(cause)
    return found[1]


def milli_or_mega(unit: str) -> str:
    """Say why a unit with mN or mPa is refused: its case says milli, and mega is likelier meant."""
    if not (found := _MILLI.search(unit)):
        return ""
    name = found[1]
    return (
        f"the unit {unit!r:.30} is ambiguous: with its small m, m{name} is a thousandth of a "
        f"{name}, and M{name} is a million; write M{name}, or give the value in {name}"
    )


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@dataclass(frozen=True)
class Units:
    """The units of every length and stress that is given, and of the K that is returned."""

    length: str = "mm"
    stress: str = "MPa"
    K: str = "MPa m^0.5"

    def __post_init__(self) -> None:
        for kind in _BASIC:
            in_si(getattr(self, kind), kind)

    @classmethod
    def of(cls, units: "Units | str | None") -> "Units":
        """Return the given units, or those of the system "si" (the default) or "us"."""
        if isinstance(units, Units):
            return units
        return cls(*SYSTEMS[typed.name("units", "si" if units is None else units, SYSTEMS)])

    @property
    def K_factor(self) -> float:
        """The factor that converts stress times the square root of length into the unit of K."""
        product = in_si(self.stress, "stress") * in_si(self.length, "length") ** 0.5
        return product / in_si(self.K, "K")
