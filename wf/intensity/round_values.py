"""The cracks of a table: every combination of the given values, or of round ones in a source."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from wf.cracks.components import PARAMETERS, SYMBOLS, component_named
from wf.cracks.crack import CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source
from wf.sources.values import ReferenceSolution
from wf.sources.variables import scale_of

_A_C = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, 2.0)
USUAL_SIZES: dict[str, dict[str, tuple[float, ...]]] = {
    "surface": {"a_c": _A_C, "a_t": (0.01, 0.2, 0.4, 0.6, 0.8)},
    "buried": {"a_c": _A_C, "a_t": (0.05, 0.1, 0.2, 0.3, 0.4), "d_t": (0.25, 0.5, 0.75)},
    "through": {"c_t": (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0)},
}
"""The sizes of a table from the atlas."""
_SMALL = {"a_c": 1, "a_t": 0.05, "c_t": 0.25}
_MOST_VALUES = 7

Given = Mapping[str, Sequence[float]]
Echo = Callable[[str], None]


def in_atlas(kind: Mapping[str, str], given: Given, echo: Echo) -> list[Geometry]:
    """Return the cracks of one `kind`. The usual sizes leave out those too large for the wall."""
    crack, shape = kind.get("crack", Geometry.crack), kind.get("shape", Geometry.shape)
    side, usual = kind.get("side") or component_named(crack).sides_of(shape)[0], USUAL_SIZES[shape]
    axes = {name: values for name in PARAMETERS if (values := given.get(name, usual.get(name)))}
    geometries, left_out = [], defaultdict(list)
    for ratios in _combinations(axes):
        body = CrackType(crack, side, ratios.get("a_c") == 0, shape=shape)
        if not all(name in given for name in usual) and _is_too_large(body, ratios):
            first, *others = usual
            sizes = "".join(f" with {SYMBOLS[name]} {ratios[name]:g}" for name in others[:1])
            sizes += "".join(f" and {SYMBOLS[name]} {ratios[name]:g}" for name in others[1:])
            wall = f"Ri/t {ratios['ri_t']:g}" if "ri_t" in ratios else "the plate"
            left_out[f"too large for {wall}{sizes}: {SYMBOLS[first]}"].append(f"{ratios[first]:g}")
            continue
        try:
            geometries.append(_held(body, ratios))
        except InputError as error:
            if all(name in given for name in usual) or not _is_held_when_small(body, ratios):
                raise
            echo(f"left out {_words(ratios)}: {str(error).split(';')[0]}")
    for words, numbers in left_out.items():
        echo(f"left out, as {words} {', '.join(numbers)}")
    if not geometries:
        raise InputError("every crack is too large for the atlas; give smaller ones")
    return geometries


def in_source(source: Source, kind: Mapping[str, str], given: Given, echo: Echo) -> list[Geometry]:
    """Return the cracks of each type in a source, or of those of one `kind`.

    A ratio that is not `given` takes round values in the source's range.
    """
    alike = [s for s in source.solutions if all(getattr(s.body, k) == v for k, v in kind.items())]
    if "a_c" in given:
        lengths = {a_c == 0 for a_c in given["a_c"]}
        alike = [own for own in alike if own.body.is_long in lengths] or alike
    if not alike:
        held = ", ".join(f"[{own.body}]" for own in source.solutions)
        asked = ", ".join(f"{name} = {value}" for name, value in kind.items())
        raise InputError(f"{source.name} has no crack with {asked}; it has {held}")
    has_both = len({own.body.is_long for own in alike}) > 1
    found = [
        geometry
        for own in alike
        for geometry in _in_solution(source, own, given, echo)
        if not has_both or geometry.is_long == own.body.is_long
    ]
    if not found:
        raise InputError(f"no round values lie within {source.name}; give the ratios")
    return list(dict.fromkeys(found))


def round_values(name: str, low: float, high: float) -> list[float]:
    """Return up to seven evenly spaced round values in a range, or 1, 2, 5, ... in a wide one."""
    if low == high:
        return [low]
    scale, slack = scale_of(name).name, 1 + 1e-9
    endless = [high] * (high == math.inf and scale == "reciprocal")
    high = 100 * max(low, 1) if high == math.inf else high
    series = [float(f"{digit}e{power}") for power in range(-9, 9) for digit in (1, 2, 5)]
    if scale != "linear" and low > 0 and high > 8 * low:
        return [value for value in series if low / slack <= value <= high * slack] + endless
    each = (range(math.ceil(low / slack / s), math.floor(high * slack / s) + 1) for s in series)
    step, counts = next(p for p in zip(series, each, strict=True) if len(p[1]) <= _MOST_VALUES)
    values = [float(f"{count * step:.12g}") for count in counts]
    return [value for value in values if value or PARAMETERS[name].may_be_zero] + endless


def _in_solution(
    source: Source, solution: ReferenceSolution, given: Given, echo: Echo
) -> Iterator[Geometry]:
    body, bounds = solution.body, solution.range.bounds
    axes: dict[str, Sequence[float]] = {"a_c": [0.0]} if body.is_long else {}
    axes |= {
        k: [v]
        for k, v in (("nu", body.nu), ("length", body.length), *body.parameters)
        if v is not None
    }
    axes |= {k: own for k, own in USUAL_SIZES[body.shape].items() if k in body.axes}
    chosen = [name for name in bounds if name not in given]
    axes |= {name: round_values(name, *bounds[name]) for name in chosen}
    axes |= given
    for ratios in _combinations({name: axes[name] for name in PARAMETERS if name in axes}):
        own = {name: np.array(ratios[name]) for name in bounds}
        is_inside = all(low <= ratios[k] <= high for k, (low, high) in bounds.items())
        if chosen and is_inside and (hole := solution.range.outside(own)[1]):
            echo(f"left out, as {hole} of {source.name}")
        elif body.part:
            t, a = body.part.t, ratios["a_t"] * body.part.t
            flaw = Flaw(crack=body.crack, t=t, a=a, c=a / ratios["a_c"])
            geometry = source.with_front(flaw).geometry()
            yield replace(geometry, **ratios)
        else:
            yield _geometry(body, ratios)


def _combinations(axes: Given) -> Iterator[dict[str, Any]]:
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def _geometry(body: CrackType, ratios: Mapping[str, Any]) -> Geometry:
    finite = {k: v for k, v in ratios.items() if not v == math.inf == PARAMETERS[k].default}
    return Geometry(crack=body.crack, side=body.side, shape=body.shape, **finite)


def _held(body: CrackType, ratios: Mapping[str, Any]) -> Geometry:
    """The crack, which is refused here if its further parameters put it outside the atlas."""
    if (geometry := _geometry(body, ratios)).parameters:
        open_atlas().reference_of(geometry)
    return geometry


def _is_held_when_small(body: CrackType, ratios: Mapping[str, Any]) -> bool:
    """Whether it is only the crack's size that the body's further parameters rule out."""
    small = {name: size for name, size in _SMALL.items() if name in ratios}
    try:
        return bool(_held(body, {**ratios, **small}).parameters)
    except InputError:
        return False


def _words(ratios: Mapping[str, float]) -> str:
    return ", ".join(f"{SYMBOLS[name]} {value:g}" for name, value in ratios.items())


def _is_too_large(body: CrackType, ratios: Mapping[str, float]) -> bool:
    """Whether a crack is too large for the atlas in its wall. Other faults give False."""
    for solution in open_atlas().solutions:
        if solution.body.serves(body) and set(body.axes) <= set(ratios):
            if ratios.get("ri_t", 1) < solution.range.bounds.get("ri_t", (0, 0))[0]:
                return False
            with np.errstate(all="ignore"):
                return bool(solution.range.ends({k: np.array(ratios[k]) for k in body.axes}))
    return False
