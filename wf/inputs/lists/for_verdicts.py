"""Further checks of a list whose rows get a verdict on the failure assessment diagram.

A column that is merely copied beside K may decide a verdict: the steel's grade, the pipe's size, a
sizing tolerance, or the word that a feature is a dent.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks import typed
from wf.cracks.quantities import Quantity, default_unit
from wf.errors import InputError
from wf.inputs.inputs import Inputs
from wf.inputs.lists.columns import EMPTY
from wf.inputs.lists.names import BRACKET, EVERY_OPTION, SIDE_WORDS
from wf.inputs.lists.reading import Listing
from wf.inputs.lists.unread import IN_CELLS
from wf.inputs.options import CENTRES, DEPTHS, LENGTHS, RADII, TOLERANCES
from wf.numerics import Mask, refuse, warn_where
from wf.reading.labels import words

_STRENGTHS = ("yield_stress", "tensile_strength")
_SUSPECTS = (
    (r"\btol\b|toleran|accuracy|uncertaint|sizing error|\u00b1|\+/", "a sizing tolerance", ()),
    (r"charpy|\b(cvn|kc?v|ctod|[kj] ?(mat|[i1]?c))\b|tough|impact", "the toughness", ["toughness"]),
    (r"smys|yield|\b(ys|sy|re[hl]?|r[pt] ?0 ?[25])\b", "the yield stress", _STRENGTHS[:1]),
    (r"smu?ts|tensile|ultimate|\b(u?ts|su|rm)\b", "the tensile strength", _STRENGTHS[1:]),
    (r"grade|steel|material|\bmatl?\b|strength|werkstoff", "the steel", _STRENGTHS),
    (r"diam|\b(dia|nps|dn|od|o d|pipe size)\b|\u00f8", "the pipe's diameter", ["od"]),
    (r"^(?!.*(depth|loss|through|remain)).*(thick|\b(wall|n?wt|w t|thk)\b)", "the wall", ["t"]),
)  # fmt: skip
"""Patterns for headers, what such a column may give, and the options that it would then replace."""
_GRADE = (
    r"(?i)(api ?)?(5l ?)?(x ?-?(42|46|52|56|60|65|70|80)|l ?(245|290|360|415|450|485|555))[mnq]?"
)
_TYPES = r"type|class|kind|descr|identif|categ|orientation|direction"
_MENTIONS = (
    ("a circumferential crack", IN_CELLS["crack"], "crack", "axial"),
    ("an axial crack", r"\b(axial|longitudinal)", "crack", "circumferential"),
    ("the outside", IN_CELLS["side"], "side", "inside"),
    ("the inside", SIDE_WORDS["inside"], "side", "outside"),
    ("a buried or a through crack", IN_CELLS["shape"], "shape", "surface"),
    ("a dent or other damage", r"\b(dent(s|ed)?\b|goug|wrinkl|buckl|ripple|deformation)", "", ""),
    ("metal loss", r"(metal|wall) loss|(?<!stress.)corro(sion|ded)|\bpit(s|ting)?\b", "", ""),
)
"""What a cell may speak of, its pattern, and the option and the value that it contradicts."""
_DEFAULTS = {"crack": "axial", "side": "inside", "shape": "surface"}
_BENDING = ("moment", "pipe_bending")


def check_unread(
    listing: Listing, unread: Sequence[int], read: Mapping[str, int], further: Collection[str]
) -> None:
    """Refuse an unread column that may give what some row takes from an option.

    `read` has the index of each option's column, and `further` the calculation's own options.
    """

    def filled(place: int) -> Mask:
        return np.array([cell.lower() not in EMPTY for cell in listing.columns[place]])

    for place in unread:
        header, cells = listing.headers[place], listing.columns[place]
        sample = [cell for cell in dict.fromkeys(cells) if cell.lower() not in EMPTY][:999]
        name = words(BRACKET.sub(" ", header))
        if sample and all(re.fullmatch(_GRADE, cell) for cell in sample):
            name = "grade"
        what, names = next((own[1:] for own in _SUSPECTS if re.search(own[0], name)), ("", ()))
        has_numbers = any(typed.split_unit(cell.lstrip("\u00b1+/-<>DNPS ")) for cell in sample)
        if not (what and sample and (has_numbers or names == _STRENGTHS)):
            continue
        names = names or [TOLERANCES[bool(re.search(r"\blen", name))]]
        is_given = np.ones(len(cells), bool)
        for own in names:
            places = [read[rival] for rival in _rivals(own) if rival in read]
            is_given &= np.any([filled(i) for i in places], axis=0)
        if is_given[filled(place)].all():
            continue
        remedy = f'read it with --flaw-column "{names[0]}={header}"'
        if names == _STRENGTHS:
            remedy = "give each row its strengths in columns SMYS and SMTS"
        elif "toughness" in names:
            remedy = f"if it is a K, {remedy}; if not, add a column toughness"
        elif names[0] in TOLERANCES and names[0] not in further:
            remedy = "use wf assess, which adds it to the sizes"
        raise InputError(
            f"the column {header!r} may give {what}, and is not read, so the verdicts may be "
            f'wrong; {remedy}, or leave it unread with --flaw-column "none={header}"'
        )


def _rivals(name: str) -> Sequence[str]:
    return next((own for own in (RADII, DEPTHS, CENTRES, LENGTHS) if name in own), [name])


@dataclass(frozen=True)
class Mention:
    """The rows `where` an unread column speaks of `what`, which is no crack with `option`=`value`.

    Without an option, it is no plain crack at all.
    """

    header: str
    where: Mask
    what: str
    option: str
    value: str

    def check(self, inputs: Inputs) -> None:
        """Refuse such rows if the column gives the features' type, and otherwise warn."""
        if self.option and inputs.values.get(self.option, _DEFAULTS[self.option]) != self.value:
            return
        taken = f"has --{self.option} {self.value}" if self.option else "is taken as a plain crack"
        reason = f"the column {self.header!r} speaks of {self.what}, and the row {taken}"
        remedy = f"say so in a column {self.option}" if self.option else "assess it by other means"
        remedy += f', or overrule the column with --flaw-column "none={self.header}"'
        is_type = bool(re.search(_TYPES, words(self.header))) and self.what != "metal loss"
        refuse(is_type, str, f"{reason}; {remedy}")
        warn_where(True, str, reason)


def mentions(listing: Listing, unread: Sequence[int]) -> Iterator[Mention]:
    """Find the cells of unread columns that speak of a kind of flaw."""
    for place in unread:
        header, cells = listing.headers[place], listing.columns[place]
        texts = {cell: words(cell) for cell in set(cells) if re.search(r"[^\W\d]", cell[1:])}
        for what, pattern, option, value in _MENTIONS:
            search = re.compile(pattern).search
            if found := {cell for cell, text in texts.items() if search(text)}:
                yield Mention(header, np.array([c in found for c in cells]), what, option, value)


def warn_of_empty(cells: Mapping[str, Any], inputs: Inputs) -> None:
    """Warn of each empty cell in whose place an option stands, and of a missing pressure."""
    for name in (name for name, value in cells.items() if value is None):
        rivals, flag = _rivals(name), EVERY_OPTION[name].flag
        own = [rival for rival in rivals if rival in cells]
        if name != own[0] or any(cells[rival] is not None for rival in own):
            continue
        taken = [EVERY_OPTION[rival].flag for rival in rivals if rival in inputs.values]
        taken += [flag] * (name in (*_STRENGTHS, "toughness"))
        taken += [f"{flag} if that is given, and else none"] * (name in TOLERANCES)
        taken += ["none"] * (name == "pressure")
        for value in taken[:1]:
            warn_where(True, str, f"the cell for {flag[2:]} is empty, so the row takes {value}")


def with_worst_bending(inputs: Inputs, own: Collection[str]) -> tuple[Inputs, list[str]]:
    """Turn the pipe bending that is not the rows' `own` so that it opens a circumferential crack.

    Return the inputs, and lines that say so.
    """
    names = [name for name in _BENDING if name in inputs.values and name not in own]
    lines = []
    for name in names if inputs.values.get("crack") == "circumferential" else ():
        uses, flag = inputs.values[name], EVERY_OPTION[name].flag
        kind, units = uses[0][0].kind, {part.unit for use in uses for part in use}
        planes = [0.0, 0.0]
        for plane, part in (pair for use in uses for pair in enumerate(use)):
            planes[plane] += part.value if len(units) == 1 else part.to(inputs.units)
        unit = units.pop() if len(units) == 1 else default_unit(kind, inputs.units)
        resultant = np.hypot(planes[0], planes[1])
        lines.append(
            f"pipe bending: {flag} is given for the whole list, so its resultant is taken to open "
            f"each circumferential crack; a column {name} gives each row its own sense"
        )
        reason = f"{flag} is given for the whole list, and is turned so that it opens this crack"
        warn_where(resultant != planes[0], reason.format)
        inputs = inputs.but(**{name: [(Quantity(resultant, kind, unit),)]})
    return inputs, lines
