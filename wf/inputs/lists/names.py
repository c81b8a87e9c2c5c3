"""Recognise the headers that name an option in a list, and the words that name a side."""

import re

from wf.cracks import typed
from wf.cracks.quantities import checked_unit
from wf.errors import InputError
from wf.inputs.options import FURTHER, OPTIONS, SETTINGS, Measure, Measures, Option

EVERY_OPTION: dict[str, Option] = {**OPTIONS, **FURTHER, **SETTINGS}

_DEPTHS = ("depth", "crack depth", "flaw depth", "feature depth", "defect depth", "anomaly depth")
_WALLS = ("wall", "wt", "thickness", "wall thickness", "t")
_WORDS = {
    "a": (*_DEPTHS, *(f"{w} depth" for w in ("peak", "max", "maximum")), "depth max", "depth peak"),
    "a_t": ("a/t",),
    "a_c": ("a/c",),
    "c_t": ("c/t",),
    "d_t": ("d/t",),
    "c": ("half length",),
    "crack_length": ("2c", *(f"{w} length" for w in ("flaw", "feature", "defect", "anomaly"))),
    "length": ("axial length",),
    "t": (*_WALLS, *(f"{w} {t}" for w in ("nominal", "nom") for t in _WALLS), "nwt", "t nom"),
    "od": ("outside diameter", "outer diameter", "pipe od", "nominal od"),
    "id": ("inside diameter", "inner diameter"),
    "ri": ("inner radius", "inside radius"),
    "side": (
        "id/od", "od/id", "int/ext", "ext/int", "internal/external", "external/internal", "surface",
        "surface location", "wall side", "wall surface", "radial position",
    ),
    "crack": ("crack type",),
    "toughness": ("fracture toughness", "kmat", "kic", "k1c"),
    "yield_stress": ("yield", "yield strength"),
    "tensile_strength": ("ultimate tensile strength", "uts"),
    "depth_tolerance": ("depth tol",),
    "length_tolerance": ("length tol",),
    "until_a_t": ("until a/t",),
    "r_ratio": ("stress ratio", "load ratio"),
}  # fmt: skip
_PREFIXES = dict.fromkeys(SETTINGS, "set ") | dict.fromkeys(("load", "part"), "named ")
NAMES = {_PREFIXES.get(name, "") + name: name for name in EVERY_OPTION}
NAMES |= {word: name for name, own in _WORDS.items() for word in own}
"""The option that each header gives. A parameter of `--set` needs that word, since a column "width"
of an inspection report is the flaw's width, and not the plate's. For a like reason, the columns of
`--load` and `--part` are "named load" and "named part"."""
BRACKET = re.compile(r"[\[(]((?:[^\[\]()]|\([^()]*\))*)[\])]")
SIDE_WORDS = {
    "inside": r"\b(internal|inside|inner|int)\b",
    "outside": r"\b(external|outside|outer|ext|od)\b",
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0"), False)
_INITIALS = {"i": "inside", "e": "outside", "o": "outside"}


def named_option(header: str) -> tuple[Option, list[str]] | None:
    """Return the option that a header such as `t [in]` names, and any candidate units."""
    if len(header) > 80:
        return None
    bare = " ".join(BRACKET.sub(" ", header).split()).strip(" #*'")
    brackets = BRACKET.findall(header)
    if name := _name(bare):
        return EVERY_OPTION[name], brackets
    for gap in re.finditer(r"(?i) in (?=[\w%])|[\s_,/]+|(?=%)", bare):
        name, unit = _name(bare[: gap.start()]), bare[gap.end() :].replace("_", " ")
        if name and unit_of(EVERY_OPTION["crack_length" if name == "length" else name], unit):
            return EVERY_OPTION[name], [unit, *brackets]
    return None


def _name(text: str) -> str | None:
    found = typed.match(text, NAMES) if text else None
    return found and NAMES[found]


def kind_of(option: Option) -> str | None:
    """Return an option's kind of quantity: "" if it has several, and None if it takes no number."""
    if isinstance(option, Measures):
        return option.kind(0) if len(option.kinds) == 1 else ""
    return option.kind if isinstance(option, Measure) else None


def unit_of(option: Option, text: str) -> str | None:
    """Return the text as a unit of the option, or None if it is not one."""
    if not (kind := kind_of(option)):
        return None
    try:
        percent = kind == "ratio" or getattr(option, "percent", False)
        return checked_unit("", text.strip(), kind, percent)
    except InputError:
        return None


def sides_in(text: str) -> list[str]:
    """List the sides, "inside" and "outside", that a text mentions."""
    plain = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", text)
    return [side for side, words in SIDE_WORDS.items() if re.search(words, plain, re.I)]


def side_of(cell: str, header: str) -> str:
    """Translate a cell such as "EXT crack", or "no" under "internal", to a side if possible."""
    asked = sides_in(header) or ["inside"] * bool(re.match(r"(?i)(is.)?id\b", header))
    own = sides_in(cell)
    if len(asked) == 1 and (answer := _ANSWERS.get(cell.lower())) is not None:
        return asked[0] if answer else next(side for side in SIDE_WORDS if side != asked[0])
    is_plain = len(own) == 1 and not re.search(r"(?i)\b(non?|not)\b|\?|/", cell)
    return own[0] if is_plain else _INITIALS.get(cell.lower(), cell)
