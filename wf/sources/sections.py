"""A table or a fit over further parameters, at the values of those that a calculation asks for."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wf.cracks.components import PARAMETERS
from wf.cracks.crack import SAME_VALUE, CrackType
from wf.cracks.part import Part
from wf.sources.arcs import OnArcs
from wf.sources.interpolation import interpolate
from wf.sources.ranges import Nodes, Range, Ratios
from wf.sources.tabulated import Tabulated
from wf.sources.values import Reference, ReferenceSolution
from wf.sources.variables import PART_ARGUMENT, symbol_of


@dataclass(frozen=True, eq=False)
class Section:
    """The `whole` solution with some variables fixed, at the values that the `range` holds."""

    whole: ReferenceSolution
    body: CrackType
    range: Range

    def evaluate(self, ratios: Ratios) -> Reference:
        return self.whole.evaluate(self.range.completed(ratios))


def section(whole: ReferenceSolution, wanted: Mapping[str, float]) -> ReferenceSolution | None:
    """Return the solution at the `wanted` values of its varied parameters, if it spans them."""
    fixed = {name: wanted[name] for name in whole.body.varied if name in wanted}
    if not fixed:
        return whole
    for name, value in fixed.items():
        low, high = whole.range.bounds[name]
        fixed[name] = min(max(value, low), high)
        if not math.isclose(value, fixed[name], rel_tol=SAME_VALUE):
            return None
    body, own = _body_at(whole, fixed), whole.range.at(fixed)
    if isinstance(whole, Tabulated | OnArcs) and isinstance(own, Nodes):
        return replace(whole, body=body, range=own)
    return Section(whole, body, own)


def part_section(whole: ReferenceSolution, choice: str) -> ReferenceSolution | None:
    """Return the solution for the part that `choice` names, whose NAME=VALUE may be between
    rows."""
    if (part := whole.body.part) is None:
        return None
    wanted = {}
    for word in choice.split(","):
        name, _, value = (piece.strip() for piece in word.partition("="))
        if PART_ARGUMENT + name not in whole.body.varied:
            if not part.matches(word.strip()):
                return None
            continue
        with suppress(ValueError):
            wanted[PART_ARGUMENT + name] = float(value)
    return section(whole, wanted)


def spans(solution: ReferenceSolution) -> str:
    """Return the range of each varied parameter in words."""
    bounds = ((symbol_of(name), *solution.range.bounds[name]) for name in solution.body.varied)
    return ", ".join(f"{symbol} {low:g} to {high:g}" for symbol, low, high in bounds)


def _body_at(whole: ReferenceSolution, fixed: Mapping[str, float]) -> CrackType:
    body, own = whole.body, {name: v for name, v in fixed.items() if name in PARAMETERS}
    changes: dict[str, Any] = {"varied": tuple(k for k in body.varied if k not in fixed)}
    changes |= {k: v for k in ("nu", "length") if (v := own.pop(k, math.inf)) != math.inf}
    settings = dict(body.parameters) | {k: v for k, v in own.items() if v != PARAMETERS[k].default}
    if body.part and isinstance(whole, Tabulated):
        changes["part"] = _part_at(whole, {**whole.range.fixed, **fixed})
    return replace(body, parameters=tuple(sorted(settings.items())), **changes)


def _part_at(rows: Tabulated, fixed: Mapping[str, float]) -> Part:
    """The part with these arguments. Its thickness is interpolated once they are all known."""
    part = rows.body.part
    assert part is not None
    names = [name for name in rows.range.ratios if name.startswith(PART_ARGUMENT)]
    given = {name.removeprefix(PART_ARGUMENT): fixed[name] for name in names if name in fixed}
    part = replace(part, parameters=tuple((dict(part.parameters) | given).items()))
    if not names or len(given) < len(names):
        return part
    table = np.column_stack([rows.range.ratios[name] for name in names])
    arguments, first = np.unique(table, axis=0, return_index=True)
    t = np.array([[rows.cases[row].geometry.part.t] for row in first])  # type: ignore[union-attr]
    nodes = Nodes(dict(zip(names, arguments.T, strict=True)))
    between = interpolate(nodes, t, {name: np.array([fixed[name]]) for name in names})[0]
    return replace(part, t=between.item(), digest="between")
