"""Find the origin of a table's depths, which is the surface or the axis that they start from."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.numerics import Array
from wf.reading.files import warn
from wf.reading.labels import BARE_UNIT, FRACTIONS, kind_of, words
from wf.reading.stresses.choices import ORIGINS
from wf.reading.stresses.scales import check_span, unit_factor
from wf.reading.stresses.tables import NumericColumn, StressTable
from wf.reading.units import Unit

_TOLERANCE = 0.02
"""Points may lie outside the wall by this fraction of its thickness."""
_OTHER = {"inside": "outside", "outside": "inside", "cracked": "opposite", "opposite": "cracked"}
_FACE = r"(?:surfaces?|faces?|sides?|skin|edge)"
_SURFACES = {
    "inside": r"inside|inner|internal|interior|i ?d|i/d|bore|innen\w*|outwards?|"
    r"int[e\u00e9]rieure?|intern[eao]",
    "outside": r"outside|outer|external|exterior|o ?d|o/d|aussen\w*|inwards?|"
    r"ext[e\u00e9]rieure?|extern[eao]",
    "cracked": rf"(?:cracked|flawed|crack) {_FACE}(?! pressure)|crack mouth",
    "opposite": rf"(?:opposite|uncracked) {_FACE}",
    "unknown": rf"(?:top|bottom|back|rear|far|other|upper|lower|root|cap|wetted|clad\w*) "
    rf"(?:{_FACE}|wall)|mid ?(?:wall|thickness|plane|surface)|[io]ntrados|extrados",
}
_SURFACE = re.compile("|".join(rf"\b(?P<{key}>{names})\b" for key, names in _SURFACES.items()))
_LANDMARK = r"root|cap|crown|top|bottom|back|cent(?:re|er)\w*|middle|axis|interface|fusion|toe|tip"
_FILLER = r"(?:(?:the|der|dem|la|le|de|pipe|pipe's|tube|wall|weld|crack|surface|peau|paroi|face) )*"
_FROM = (
    r"(?:\b(?:from|below|beneath|under|relative to|wrt|von|vom|ab|depuis|desde|partir de|"
    r"(?:start|begin)\w* (?:at|on)|distance to)|"
    r"(?:\b(?<!\d )0|zero|origin|datum|reference)(?: mm)? ?(?:=|is|at|on|is at|is on|lies at|))"
    rf" ?{_FILLER}$"
)
_TOWARDS = rf"(?:\b(?:to|towards?|nach|vers|(?:end|stop)\w* at)|>|\u2192) ?{_FILLER}$"
_IS_START = (
    rf"(?: {_FACE})?(?: (?:is|at|x))* ?=? ?0(?! ?\d)|"
    r" ?(?:to|>|\u2192) ?(?:the )?(?:[io] ?d|inn|ins|out)"
)
_IS_DEEP = rf"(?: {_FACE})? (?:is )?at (?:x|depth)? ?=? ?[1-9]"
_OF_DEPTH = (
    r"depth|dist|position|coordinate|path|tiefe|abstand|profond|origin|datum|\b[xs]\b|"
    r"^\W*(?:measured|counted|gemessen|from|0|zero)\b"
)
_NOT_OF_DEPTH = r"\b(?:not|nicht|never|no|crack|flaw|defect|notch|clad\w*|peen\w*|groove|hole|if)\b"
_NAMED = r"(?:^\W*|specimen|sample|job|run|test|node|point|element|weld|case|gauge|part|scan) ?$"
_NO_SURFACE = (
    r" ?(?:pressur|press\b|temp|fluid|load|force|heat|use|report|ref|energy|corner|diam|dia\b|rad|"
    r"durchm|druck|the\b|of\b|consult|doc|memo|review)"
)


@dataclass(frozen=True)
class Clue:
    """Text about a surface, which states, or only suggests, that depth 0 is at `origin`."""

    origin: str
    text: str
    is_statement: bool


def read_depths(
    table: StressTable, depth: NumericColumn, stress: NumericColumn, raw: Array, scale: Unit,
    option: str | None, flaw: Flaw,
) -> tuple[Array, str]:  # fmt: skip
    """Return the depths below the cracked surface in the flaw's unit, and the origin in words."""
    origin, is_assumed = _origin(table, depth, stress, raw, option, flaw)
    if np.ptp(flaw.t) or (origin == "radius" and flaw.ri is not None and np.ptp(flaw.ri)):
        raise InputError("a profile is read for one wall; give single values of t and ri")
    t, factor = float(flaw.t.max()), unit_factor(scale.unit, "length", flaw)
    x, said = raw * factor, ORIGINS[origin]
    # Where a part's surface is hollow, the crack's face and so a field reach beyond x = 0.
    is_hollow = flaw.arc is not None and np.min(flaw.top) < 0 and -t <= x.min() < 0 < x.max()
    span = x.max() if is_hollow else np.ptp(x)
    check_span(table.name, scale, float(np.ptp(raw)), float(span) / t)
    is_falling = abs(x.max()) <= 1e-3 * np.ptp(x) and origin not in ("radius", "start")
    if is_falling and (not is_assumed or depth.role == "depth" or x[0] == x.max()):
        x, factor, said = -x, -factor, f"{said}, as negative numbers"
    if origin in ("radius", "start"):
        x = x - (x.min() if flaw.ri is None or origin == "start" else flaw.ri.max())
    is_turned = _side("inside" if origin == "radius" else origin, flaw) != _side("cracked", flaw)
    x = t - x if is_turned else x
    if x.min() < -(1 if is_hollow else _TOLERANCE) * t or x.min() > t:
        raise InputError(
            f"{table.name}: counted from {said}, the points lie at {x.min():g} to {x.max():g} "
            f"{flaw.units.length}, outside the wall; check --t and --ri, or say what the depths "
            f"count from with --profile-origin ({_names(flaw)})"
        )
    if option is None and origin != "radius" and scale.unit not in FRACTIONS:
        approximate_values = depth.sample * factor
        _check_radii(
            table,
            depth,
            t - approximate_values if is_turned else approximate_values,
            abs(factor),
            flaw,
        )
    return x, said


def _side(origin: str, flaw: Flaw) -> str:
    """Name the surface at which the depths start: inside or outside, or cracked or opposite."""
    cracked = flaw.side or "cracked"
    return {"cracked": cracked, "start": cracked, "opposite": _OTHER[cracked]}.get(origin, origin)


def _names(flaw: Flaw) -> str:
    return "inside, outside, radius or start" if flaw.side else "cracked, opposite or start"


def _origin(
    table: StressTable,
    depth: NumericColumn,
    stress: NumericColumn,
    raw: Array,
    option: str | None,
    flaw: Flaw,
) -> tuple[str, bool]:
    """Return the origin, and whether it is only assumed.

    The option comes first, then a statement in the header or a note, and last the cracked surface.
    """
    header = list(_header_clues(depth))
    notes = [clue for note in table.notes for clue in _clues(note)]
    stated = [c for c in header if c.is_statement] or [c for c in notes if c.is_statement]
    origin = option or (stated[0].origin if stated else "cracked")
    side = _side(origin, flaw)
    if option:
        for clue in (c for c in stated[:1] if c.origin in _OTHER and side in _OTHER):
            if _side(clue.origin, flaw) == _OTHER[side]:
                _overrule(table.name, clue, option, is_header=clue in header)
    else:
        hints = [*_clues(stress.label.text), *_row_clues(table, raw)]
        hints += [clue for text in table.elsewhere for clue in _clues(text)]
        for clue in stated or (*header, *notes, *hints):
            if clue.origin == "unknown" or _side(clue.origin, flaw) != side:
                raise InputError(
                    f"{table.name} says {clue.text[:100]!r}, which leaves open what the depths "
                    f"count from; say it with --profile-origin ({_names(flaw)})"
                )
    if flaw.side is None and origin in ("inside", "outside", "radius"):
        raise InputError(
            f"{table.name}: depth from {ORIGINS[origin]} has no meaning for crack = {flaw.crack}, "
            "which is in a plate; give --profile-origin cracked or opposite"
        )
    return origin, not (option or stated)


def _overrule(name: str, clue: Clue, option: str, *, is_header: bool) -> None:
    """Warn that the option contradicts the file, or refuse it if a header says "from" a surface."""
    said = f"{name} says {clue.text[:100]!r}, which contradicts --profile-origin {option}"
    if is_header and re.search(r"\bfrom\b", words(clue.text)):
        raise InputError(f"{said}; leave the option out, or correct the header")
    warn(f"{said}; the option holds")


def _header_clues(depth: NumericColumn) -> Iterator[Clue]:
    """Yield what the header of the depth column says about the origin."""
    text = depth.label.text
    plain = " ".join(re.sub(rf"[\[\](),]|\b{BARE_UNIT}\b", " ", words(text)).split())
    if depth.role == "radius":
        yield Clue("radius", text, True)
        return
    found = list(_clues(text, is_header=True))
    is_terse = len(found) == 1 and re.fullmatch(
        rf"(?:(?:depth|dist\w*|position|tiefe|[xzds]|x/t|%|wall|{_FACE}) ?)*",
        " ".join(_SURFACE.sub("", plain).split()),
    )
    yield from [Clue(found[0].origin, text, True)] if is_terse else found
    start = re.search(rf"\b(?:from|von|vom|ab|depuis|relative to) {_FILLER}(\S*)", plain + " ")
    is_elsewhere = start and start[1] and not re.fullmatch(rf"{_FACE}|free|\w*oberfl\w+", start[1])
    is_elsewhere = is_elsewhere or re.search(r"axial|circumf|ligament|remaining|height", plain)
    if not found and (is_elsewhere or re.search(r"(?i)\b(?:[twb]|r_?o) ?- ?[a-z]\b", text)):
        yield Clue("unknown", text, False)


def _clues(text: str, *, is_header: bool = False) -> Iterator[Clue]:
    """Yield what each sentence says about the origin. A size such as "OD 400 mm" is ignored."""
    marked = re.sub(r"(?i)\b([io])\. ?d\b\.?", r"\1 d", text[:2000])
    for sentence in map(words, [marked] if is_header else re.split(r"[.!?] |;", marked)):
        is_of_depth = is_header or bool(re.search(_OF_DEPTH, sentence))
        matches = list(_SURFACE.finditer(sentence))
        for match in matches:
            before = re.sub(r"[,(\[ ]+", " ", sentence[: match.start()])
            origin, after = str(match.lastgroup), sentence[match.end() :]
            starts = bool(re.search(_FROM, before) or re.match(_IS_START, after))
            is_deep = re.match(_IS_DEEP, after) and not re.search(
                r"\d ?(?:bar|[km]pa|psi|\W?c)\b", after
            )
            is_far = not starts and (re.search(_TOWARDS, before) or is_deep)
            if not (starts or is_header or is_deep) and _is_no_surface(match[0], before, after):
                continue
            if is_far:
                origin = _OTHER.get(origin, origin)
            elif re.search(r"\b(?:not|nicht|never)\b", before):
                origin = "unknown"
            is_sure = starts and is_of_depth and not re.search(_NOT_OF_DEPTH, before)
            yield Clue(origin, text.strip(), is_sure)
        landmark = (
            _LANDMARK if matches else rf"{_LANDMARK}|(?!free|the|pipe|wall|tube|crack)\w+ {_FACE}"
        )
        if is_of_depth and re.search(
            rf"\b(?:from|relative to) {_FILLER}(?:{landmark})\b", sentence
        ):
            yield Clue("unknown", text.strip(), True)


def _is_no_surface(word: str, before: str, after: str) -> bool:
    """Tell whether a word belongs to a size, a load or a name, as in "OD 400" or "Job ID"."""
    is_size = re.match(r" ?(?:[\[(]\w+[\])])?[ =,\t]*\d", after) or re.search(
        rf'\d ?(?:{BARE_UNIT}|")? ?$', before
    )
    is_name = word == "id" and not re.search(r"(?:\b(?:at|the|to|on|near)|[=>]) ?$", before)
    is_name = is_name and bool(re.match(r" ?[\w,\t=#]", after) or re.search(_NAMED, before))
    is_face = re.match(rf" (?:{_FACE}|wall)", after)
    return bool(re.match(_NO_SURFACE, after) or ((is_size or is_name) and not is_face))


def _row_clues(table: StressTable, raw: Array) -> Iterator[Clue]:
    """Yield clues from text in the rows. "OD" in the deepest row means that depth 0 is the bore."""
    rows, first, last = table.block.rows, int(np.abs(raw).argmin()), int(np.abs(raw).argmax())
    for i in dict.fromkeys((first, last, *range(min(len(rows), 20)))):
        for cell in re.findall(r"(?<![\d.])[^\W\d][^,;\t|]*", rows[i].text):
            for clue in _clues(re.sub(r"^ID\b", "the ID", re.sub(r"\s[-\s\d.eE+]*$", "", cell))):
                is_end = i == last and cell not in rows[first].text and not clue.is_statement
                if is_end or i == first or (clue.is_statement and i != last):
                    origin = _OTHER.get(clue.origin, "unknown") if is_end else clue.origin
                    yield Clue(origin, cell.strip(), False)


def _check_radii(
    table: StressTable, depth: NumericColumn, x: Array, factor: float, flaw: Flaw
) -> None:
    """Refuse depths that disagree with the radii computed from the table's coordinate columns."""
    if flaw.ri is None or np.ptp(flaw.ri):
        return
    t, ri = float(flaw.t.max()), float(flaw.ri.max())
    places = [c for c in table.columns if c.role in ("coordinate", "radius") and c is not depth]
    for some in (*itertools.combinations(places, 1), *itertools.combinations(places, 2)):
        units = [c.label.unit if kind_of(c.label.unit) == "length" else None for c in some]
        factors = [unit_factor(u, "length", flaw) if u else factor for u in units]
        coordinates = [c.sample * f for c, f in zip(some, factors, strict=True)]
        inward = np.linalg.norm(coordinates, axis=0) - ri
        is_in_wall = (np.abs(inward - t / 2) < (0.5 + _TOLERANCE) * t).all()
        own = inward if flaw.side == "inside" else t - inward
        if (
            is_in_wall
            and np.ptp(own) > 0.9 * np.ptp(x)
            and np.abs(own - x).max() > 2 * _TOLERANCE * t
        ):
            start = inward[np.abs(depth.sample).argmin()]
            side = {0: "inside", 1: "outside"}.get(round(start / t, 1))  # type: ignore[call-overload]
            remedy = f"--profile-origin {side}" if side else "--depth-column and --profile-origin"
            raise InputError(
                f"{table.name}: by {' and '.join(map(str, some))}, {depth} starts at the radius "
                f"{start + ri:g} {flaw.units.length}, and not where it would be taken to; if that "
                f"is so, give {remedy}, and if not, --profile-origin cracked"
            )
