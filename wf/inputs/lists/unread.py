"""Check a list's unread columns and notes for anything that could silently change every K."""

import difflib
import re
from collections.abc import Collection, Mapping

from wf.cracks import typed
from wf.cracks.components import SYMBOLS, components_with
from wf.cracks.quantities import default_unit, unit_size
from wf.cracks.units import Units
from wf.errors import InputError
from wf.inputs.lists.names import BRACKET, EVERY_OPTION, NAMES, kind_of, sides_in
from wf.inputs.lists.reading import Listing
from wf.inputs.options import SETTINGS
from wf.reading.files import warn
from wf.reading.labels import words
from wf.reading.numbers import Cells
from wf.reading.units import header_unit, is_us, other_units

_OTHER_KINDS = {
    "side": r"\b(external|outside|outer|ext|od(?= (?:crack|flaw|surf|feat|defect)))\b"
    r"(?! (?:diam|rad))",
    "crack": r"\b(?:circumferential|girth(?! weld (?:no|nr|num)))\b",
    "shape": r"\b(?:buried|embedded|mid.?wall|through[ -]wall) (?:crack|flaw)s?\b",
}
"""For each option, a pattern for the words that suggest a value other than its default."""
IN_CELLS = _OTHER_KINDS | {
    "side": _OTHER_KINDS["side"] + r"|\b(?:au(?:ss|\u00df)en|extern[aeo]|ext[e\u00e9]rie?[ou]r)|"
    r"\u043d\u0430\u0440\u0443\u0436|\u0432\u043d\u0435\u0448\u043d|^\u5916",
    "crack": r"\bcirc(?:umferential|[ou]nf|\b)|\bgirth weld (?:crack|flaw)|umfang|\u73af\u5411|"
    r"\u043e\u043a\u0440\u0443\u0436\u043d|\u043f\u043e\u043f\u0435\u0440\u0435\u0447\u043d|"
    r"\u043a\u043e\u043b\u044c\u0446\u0435\u0432",
}
_NEAR = {"^r$": "r_ratio", r"\bma?op\b": "pressure", r"diam|\b(nps|dn)\b": "od"}
"""Headers that match these patterns suggest an option, but too weakly to be read as it."""
_DEPTH = r"depth|deep|height|peak|tiefe|through ?wall|loss|penetration|ligament|remaining|^d\b|%"
_NO_DEPTH = r"dist|odom|chainage|station|width|joint|position|eleva|east|north|diam|length"


def check_column(
    header: str, cells: Cells, read: Collection[str], given: Mapping, further: Collection[str]
) -> None:
    """Refuse an unread column that suggests a kind of crack, and warn of a near-miss name."""
    distinct = dict.fromkeys(filter(None, cells))
    for name in (name for name in _OTHER_KINDS if name not in read):
        choices = EVERY_OPTION[name].choices  # type: ignore[attr-defined]
        meant = [typed.match(cell, choices) for cell in list(distinct)[:999]]
        own = given.get(name, next(iter(choices)))
        is_choice = 2 * meant.count(None) < len(meant) and set(meant) - {None, own}
        remedy = (
            f"the column {header!r} seems to give --{name}; read it with --flaw-column "
            f'"{name}={header}", or leave it unread with --flaw-column "none={header}"'
        )
        if name in given:
            if is_choice:
                warn(f"{remedy}. Every row is taken as {own}")
        elif (
            is_choice
            or re.search(IN_CELLS[name], "\n".join(distinct).replace("_", " "), re.I | re.M)
            or (name == "side" and _speaks_of_side(header, distinct))
        ):
            raise InputError(f"{remedy}, or give --{name} for all the rows")
    if not any(map(typed.split_unit, list(distinct)[:999])):
        return
    bare = words(BRACKET.sub("", header))
    for word, name in _NEAR.items():
        if re.search(word, bare) and name not in read and (name in given or name in further):
            _warn_of(header, name)
    for word, name in NAMES.items():
        word, option = word.replace("_", " "), EVERY_OPTION[name]
        is_near = f" {word} " in f" {bare} " or difflib.get_close_matches(bare, [word], 1, 0.85)
        matters = name in given or name in further or option.repeats
        if is_near and len(word) > 3 and matters and name not in read and kind_of(option):
            return _warn_of(header, name)


def check_for_parameter(
    header: str, cells: Cells, cracks: Collection[object], known: Collection[str]
) -> None:
    """Refuse an unread column that may give a parameter of `--set` of one of these components.

    Without it the rows would be computed for another body, such as an infinite plate.
    """
    bare = words(BRACKET.sub("", header))
    for name in (name for name in SETTINGS if name not in known):
        symbol = SYMBOLS[name]
        is_named = name in bare.split() or bare in (words(symbol), words(symbol.partition("/")[0]))
        is_named |= bare == "set" and any(name in cell.lower() for cell in cells[:999])
        if is_named and any(cells) and set(cracks) & set(components_with(name)):
            raise InputError(
                f"the column {header!r} may give {SETTINGS[name].help}; if it holds that as a "
                f'size, add --flaw-column "set {name}={header}", or else leave it unread with '
                f'--flaw-column "none={header}"'
            )


def _warn_of(header: str, name: str) -> None:
    remedy = f'if it gives {EVERY_OPTION[name].flag}, add --flaw-column "{name}={header}"'
    warn(f"the column {header!r} is not read; {remedy}")


def _speaks_of_side(header: str, cells: Collection[str]) -> bool:
    """Tell whether a column holds a few short codes under a header that suggests the side."""
    is_named = sides_in(header) or re.search(r"\b(side|surface|radial|is id)\b", words(header))
    is_coded = 0 < len(cells) < 6 and all(len(cell) < 3 or not cell[0].isdigit() for cell in cells)
    is_inside = all(typed.match(cell, ["inside"]) for cell in cells)
    has_initials = {cell.upper() for cell in cells} in ({"I", "E"}, {"I", "O"})
    return bool(is_named and is_coded and not is_inside) or has_initials


def check_notes(
    listing: Listing,
    unread: Collection[int],
    bare: Mapping[str, list[str]],
    stated: Collection[str],
    known: Collection[str],
    units: Units,
) -> None:
    """Refuse a list whose notes mention another unit or kind of crack than the one assumed.

    `bare` has, for each kind of quantity, the headers of the columns whose numbers have no unit.
    `stated` has the units of the other columns, and `known` the options that are given or read.
    """
    notes = [*listing.notes, *listing.elsewhere]
    for kind, headers in bare.items():
        usual, flag = default_unit(kind, units), f"{kind.lower()}_unit"
        others = other_units(notes, kind, usual, of_sizes=True)
        if kind == "length":
            others += other_units([f"[{unit}]" for unit in stated], kind, usual, of_sizes=True)
        for place in unread:
            texts, header = set(listing.columns[place][:999]) - {""}, listing.headers[place]
            own = [*texts] if 0 < len(texts) < 5 and all(len(text) < 8 for text in texts) else []
            others += [
                u
                for u in own
                if len(u) > 1 or "unit" in header.lower()
                if abs(unit_size(u, kind) / unit_size(usual, kind) - 1) > 1e-6
            ]
            foreign = header_unit(header, kind)[0]
            others += [foreign] * (is_us(foreign) and not is_us(usual))
        if others and not {"units", flag} & set(known):
            option = f"give --{flag.replace('_', '-')}, or " * (flag in EVERY_OPTION)
            raise InputError(
                f"{listing.name} speaks of {others[0]!r}, and the bare numbers under "
                f"{headers[0]!r} are in {usual}; {option}name the unit, as in "
                f'--flaw-column "OPTION [{usual}]={headers[0]}"'
            )
    cells = [
        cell for place in unread for cell in listing.columns[place][:1] if cell.startswith("%")
    ]
    is_percentage = re.search(
        r"(?i)(depth|%).*(%|per ?cent|of (the )?w)", "\n".join([*notes, *cells])
    )
    depths = [h for h in bare.get("length", ()) if re.search(_DEPTH + "|^a$", words(h))]
    for header in depths if is_percentage or cells else ():
        raise InputError(
            f"{listing.name} speaks of per cent, and the numbers under {header!r} have no unit; "
            f'name it with --flaw-column "a [%]={header}" or "a [{units.length}]={header}"'
        )
    for name, pattern in _OTHER_KINDS.items():
        if name not in known and (found := re.search(pattern, "\n".join(notes), re.I)):
            raise InputError(
                f"a title or a comment of {listing.name} says {found[0]!r}, and no column gives "
                f"the {name}; give --{name}"
            )


def possible_depths(listing: Listing, unread: Collection[int]) -> list[str]:
    """Return the headers of the unread columns that may hold the cracks' depth."""
    found = []
    for place in unread:
        header, cells = listing.headers[place], listing.columns[place][:999]
        units = [own[1] for cell in cells if (own := typed.split_unit(cell))]
        is_size = any(unit == "%" or unit_size(unit, "length") > 0 for unit in {*units})
        is_size = is_size or bool(header_unit(header, "length")[0])
        if units and (
            re.search(_DEPTH, words(header))
            or (is_size and not re.search(_NO_DEPTH, words(header)))
        ):
            found.append(header)
    return found
