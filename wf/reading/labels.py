"""What a column's header says: its role, its unit, and where its depths count from."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from wf.cracks.units import identify

FRACTIONS = {"x/t": 1.0, "%": 0.01}
"""Units of depth that are a share of the wall."""

# Units that are recognised without brackets around them, where most words would be names.
_BARE_UNIT = (
    r"(?:[mc\u03bcu]?m|inch(?:es)?|in|ft|mils?|[kmg]?pa|[pk]si|bar|"
    r"(?:[km]?n|kgf|lbf?)[/_](?:[mc]?m|in)(?:\^|\*\*)?[2?\u00fd\ufffd]|(?:milli)?met(?:er|re)s?)"
)
_SUFFIX = re.compile(
    rf"(?:^|\s*[/,]\s*|\s+in\s+|[\s_.-]+|(?<=[a-z])(?=[MGk]Pa))({_BARE_UNIT})$", re.I
)
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(([^)]*)\)|\{([^}]*)\}")
_UNIT_LIKE = re.compile(r"pa\b|si\b|bar\b|/|\^|\d{3}|\de\d|[x*] ?10|[^\x00-\x7f]|%$", re.I)
_SCALED = re.compile(r"[x*\u00d7] ?10|\b10 ?\^|\b10{3,}\b|\b1?e[+-]?\d|thousand|million", re.I)
_DIVIDED = re.compile(r"/ ?\w+$|normali[sz]ed|%", re.I)
_MENTION = re.compile(r"([pk]si|[kmg]pa)(?![a-z])|\b(pa|inch(es)?|[c\u03bc]m)\b", re.I)
_NOT_UNITS = re.compile(
    r"-?|1|[a-ln-z]|[xyzrt]{2}|\d\d|(avg|at|t ?=).*|hoop|axial|radial|min|max", re.I
)
_OF_WALL = re.compile(
    r"\b(?:[xadsz]|depth|distance) ?(?:/|over) ?(?:[twbh]|wall|thickness)\b|^x t$"
)

# The first pattern that matches gives the role.
_ROLES = {
    "mask": r"mask",
    "unsigned": r"mises|equivalent|tresca|intensity|magnitude|vergleich|\b(s ?eqv|sint|s?vm)\b",
    "index": r"^(#|n[or]?|i|id|index|row|unnamed 0|(node|point|element)( id| number| label| no)?)$",
    "stress": r"stress|spannung|contrainte|tensi[o\u00f3]n|sigma|\u03c3",
    "radius": r"^r$|radius|^radial (position|coordinate)",
    "depth": r"depth|tiefe|profond|profund|dist|abstand|length|l\u00e4nge|^path$|position|^d$",
    "coordinate": r"^(points? \d|[xyz]g?|[xyz] (coord\w*|location)|coord\w* ?[xyz\d])$",
    "other": r"temp|^time|strain|displacement|error|uncertainty|\bstd|\bsd\b|\u00b1",
}
_ORIGINS = {
    "inside": r"\b(inside|inner|id|bore|innen\w*)\b",
    "outside": r"\b(outside|outer|od|aussen\w*)\b",
}


@dataclass(frozen=True)
class Label:
    """A parsed header. `unknown_unit` is text that looks like a unit and is not understood."""

    text: str
    name: str
    role: str
    unit: str | None = None
    unknown_unit: str | None = None
    origin: str | None = None


def kind_of(unit: str | None) -> str | None:
    """What a unit measures: "length", "stress", "other", or None if it is no unit."""
    if unit in FRACTIONS:
        return "length"
    found = identify(unit) if unit else None
    return found[0] if found else None


def words(text: str) -> str:
    """Text in lower case, with single spaces for its punctuation."""
    return re.sub(r"[\s_:.\-]+", " ", unicodedata.normalize("NFKC", text).casefold()).strip()


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label:
    """Split a header such as "Depth from OD [mm]" into its parts."""
    name, unit, unknown = _take_unit(unicodedata.normalize("NFKC", text).strip("' "))
    plain, kind = words(text), kind_of(unit)
    role = next((r for r, pattern in _ROLES.items() if re.search(pattern, words(name))), "")
    if re.search(_ROLES["unsigned"], plain):
        role = "unsigned"
    elif kind == "stress" and role != "other":
        role = "stress"
    elif role != "stress" and not unit and _is_share(plain, role):
        role, unit, unknown = "depth", "%" if "%" in text else "x/t", None
    elif kind == "other" and role not in ("stress", "depth"):
        role = "other"
    elif kind == "other" or (role == "stress" and kind == "length"):
        unknown = unit
    if scaled := _SCALED.search(name) or (not unit and _DIVIDED.search(name)):
        unknown = scaled[0]
    origin = "radius" if role == "radius" else _side_in(plain)
    return Label(text, name, role, None if unknown else unit, unknown, origin)


def _is_share(plain: str, role: str) -> bool:
    relative = re.search(r"normali[sz]ed|normiert|relative|fraction|%", plain)
    return bool(_OF_WALL.search(plain) or (role == "depth" and relative))


def _side_in(plain: str) -> str | None:
    """The first surface that is named: "from the inner to the outer" counts from the inner."""
    found = {m.start(): side for side, name in _ORIGINS.items() if (m := re.search(name, plain))}
    return found[min(found)] if found else None


def stated_origin(texts: list[str]) -> str | None:
    """The surface that titles and comments say the depths count from."""
    found = re.search(r"\bfrom (?:the )?(\w+)", words(" ".join(texts)))
    return _side_in(found[1]) if found else None


def _take_unit(text: str) -> tuple[str, str | None, str | None]:
    """The name, the unit, and what stands in a unit's place but is not one."""
    unknown = None
    for match in reversed(list(_BRACKETS.finditer(text))):
        inside = match[match.lastindex or 0].strip()
        rest = (text[: match.start()] + text[match.end() :]).strip()
        if _NOT_UNITS.fullmatch(inside):
            continue
        if kind_of(inside):
            return rest, inside, unknown
        if bare := re.fullmatch(rf"(?:in |\D*, ?)({_BARE_UNIT})", inside, re.I):
            return rest, bare[1], unknown
        if match[1] or _UNIT_LIKE.search(inside):
            unknown = inside
    if (suffix := _SUFFIX.search(text)) and words(text) not in ("sigma m", "s m", "stress m"):
        return text[: suffix.start()], suffix[1].replace("_", "/"), unknown
    return _BRACKETS.sub("", text).strip(), None, unknown


def is_unit_row(cells: list[str]) -> bool:
    """Whether a header row holds nothing but units."""
    pattern = rf"|-|%|\[.*\]|\(.*\)|{_BARE_UNIT}|\W?[CFK]"
    return all(re.fullmatch(pattern, unicodedata.normalize("NFKC", c), re.I) for c in cells)


def stated_units(texts: list[str]) -> dict[str, set[str]]:
    """The units of "length" and "stress" that titles and comments state."""
    stated: dict[str, set[str]] = {"length": set(), "stress": set()}
    for text in (unicodedata.normalize("NFKC", text) for text in texts):
        about_units = re.search(r"\bunits?\b|\beinheit", text, re.I)
        for match in re.finditer(rf"(?<![\w/])({_BARE_UNIT})(?![\w/])", text, re.I):
            before, after = text[: match.start()], text[match.end() :]
            is_word = match[1].lower() in ("in", "bar") and re.match(r" +[\w\[(]", after)
            is_size = re.search(r"\d ?$", before) or re.match(r"[\])]? ?[=:,;\t] ?-?\d", after)
            named = re.search(r"(stress\w*|depths?|distances?|\bx)\W+(in )?$", before, re.I)
            if (about_units or named) and not is_word and not is_size:
                stated.get(kind_of(match[1]) or "", set()).add(match[1])
    return stated


def mentioned_units(texts: list[str]) -> dict[str, set[str]]:
    """Units that appear in a file's text without a number, and so may be those of its columns."""
    text = unicodedata.normalize("NFKC", "\n".join(texts))
    mentioned: dict[str, set[str]] = {"length": set(), "stress": set()}
    for match in _MENTION.finditer(text):
        before, after = text[: match.start()], text[match.end() :]
        if not re.search(r"\d ?\Z", before[-2:]) and not re.match(r"[\])]?[ =:,;\t]+-?\d", after):
            mentioned.get(kind_of(match[0]) or "", set()).add(match[0])
    return mentioned
