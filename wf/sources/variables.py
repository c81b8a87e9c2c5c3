"""The variables of some solved cracks: their sizes, and any other parameter that varies among them.

Tables, fits and plots all take their variables, and the scale of each, from here.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wf.cracks.components import PARAMETERS, SYMBOLS
from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.numerics import Array

PART_ARGUMENT = "part_set_"
"""This prefix and an argument of a part's function make the name of a variable, and of a column."""


class Scale(NamedTuple):
    """A rising function of a variable, in which G is close to a polynomial of low degree."""

    name: str
    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]


def _reciprocal(x: Array) -> Array:
    with np.errstate(divide="ignore"):
        return 1 / np.abs(x)


LINEAR = Scale("linear", lambda x: x, lambda u: u)
LOGARITHMIC = Scale("logarithmic", np.log, np.exp)
RECIPROCAL = Scale("reciprocal", lambda x: -_reciprocal(x), _reciprocal)
"""The scale of a size that may be infinite, which it maps to 0."""
CURVATURE = Scale("curvature", lambda x: -1 / np.sqrt(1 + x), lambda u: _reciprocal(u) ** 2 - 1)
_OF_SIZES = {"a_c": LOGARITHMIC, "a_t": LINEAR, "d_t": LINEAR, "ri_t": CURVATURE}


def scale_of(name: str) -> Scale:
    """Return the scale on which a variable is interpolated and sampled."""
    if name in _OF_SIZES or name not in PARAMETERS:
        return _OF_SIZES.get(name, LINEAR)
    if PARAMETERS[name].default == math.inf:
        return RECIPROCAL
    return LINEAR if PARAMETERS[name].may_be_zero else LOGARITHMIC


def symbol_of(name: str) -> str:
    """Return a variable's label in messages and plots."""
    return SYMBOLS.get(name, name.removeprefix(PART_ARGUMENT))


def value_of(cracked: Any, name: str) -> Any:
    """Return a variable's value for a `Geometry` or a `CrackType`. It may be `math.inf`."""
    if name.startswith(PART_ARGUMENT):
        return dict(cracked.part.parameters)[name.removeprefix(PART_ARGUMENT)]
    return cracked.ratio(name)


def values_at(geometries: Sequence[Geometry], names: Iterable[str]) -> dict[str, Array]:
    """Return an array of each variable's values, with one for each geometry."""
    return {name: np.array([value_of(g, name) for g in geometries], float) for name in names}


def continuous(body: CrackType) -> list[str]:
    """Return the names of the parameters besides its sizes that could be variables."""
    names = [
        name
        for name, own in body.definitions.items()
        if not (own.is_variable or own.is_whole)
        and not (own.adds_feature and body.ratio(name) == own.default)
    ]
    arguments = body.part.parameters if body.part else ()
    return names + [PART_ARGUMENT + k for k, value in arguments if type(value) in (int, float)]


def varying(body: CrackType, names: Iterable[str]) -> CrackType:
    """Return the type with these parameters left open, so that they are among its `axes`."""
    names = [name for name in names if name not in body.axes]
    changes: dict[str, Any] = {name: None for name in names if name in ("nu", "length")}
    if body.part and any(name.startswith(PART_ARGUMENT) for name in names):
        kept = tuple((k, v) for k, v in body.part.parameters if PART_ARGUMENT + k not in names)
        changes["part"] = replace(body.part, digest="", t=1.0, parameters=kept)
    settings = tuple((name, value) for name, value in body.parameters if name not in names)
    return replace(body, varied=(*body.varied, *names), parameters=settings, **changes)


def grouped(geometries: Iterable[Geometry]) -> dict[CrackType, list[int]]:
    """Return the numbers of the geometries that one interpolation or fit can span, by their type.

    Each type's `axes` are the crack's sizes, followed by its `varied` parameters, which are those
    that take more than one value in the group.
    """
    groups: dict[tuple[Any, ...], dict[int, CrackType]] = defaultdict(dict)
    for number, body in enumerate(map(CrackType.solved, geometries)):
        groups[varying(body, continuous(body)), *body.shape_type.points][number] = body
    found = {}
    for members in groups.values():
        first, *_ = bodies = list(dict.fromkeys(members.values()))
        names = [k for k in continuous(first) if len({value_of(own, k) for own in bodies}) > 1]
        if len({tuple(value_of(own, k) for k in names) for own in bodies}) == len(bodies):
            found[varying(first, names)] = list(members)
        else:  # Two parts have the same name and arguments, and differ in something else.
            found |= {body: [n for n, own in members.items() if own == body] for body in bodies}
    return found
