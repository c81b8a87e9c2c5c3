"""The solved values to which formulas are fitted, or against which they are validated."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.component import PIPE_BENDING
from wf.cracks.crack import CrackType
from wf.cracks.walls import pipe_bending
from wf.fits.front import MOMENTS, POWERS, Stretch, stretches_of
from wf.fits.model import FACE, OUT_OF_PLANE
from wf.fits.points import FitLoad, FitPoint, error_scale, points_of, shape_of
from wf.numerics import Array, gauss
from wf.solution.front import ContactNote
from wf.solution.solution import PRESSURES, Solution
from wf.sources.ranges import Ratios
from wf.sources.tabulated import Tabulated
from wf.sources.values import bending_columns
from wf.sources.variables import values_at
from wf.weights.moments import FIELD_TERMS, pressures

PLACES = 25
"""The number of samples on each stretch of a front."""
_LONGEST_SYMBOL = 24


@dataclass(frozen=True, eq=False)
class Samples:
    """The `values` of some cracks of one type, with the solver's `errors`, by name.

    A name at the named points has an array [crack]. The names along the front are the `POWERS`, the
    `MOMENTS` and each load's `G_SYMBOL`, and have the arrays [crack, stretch, place].
    """

    body: CrackType
    ratios: Ratios
    values: Mapping[str, Array]
    errors: Mapping[str, Array]
    loads: Sequence[FitLoad] = ()
    arcs: Sequence[FrontArc] = ()
    shear: Mapping[str, float] = field(default_factory=dict)
    """For each load, the largest of modes II and III over the largest mode I on the same front."""
    warnings: Sequence[str] = ()
    """Those that the solver gave for every one of the cracks."""

    @property
    def points(self) -> list[FitPoint]:
        return points_of(self.body, self.arcs, self.loads)

    @property
    def has_moments(self) -> bool:
        return self.points[0].moments[0] in self.values


def arcs_of(rows: Tabulated) -> list[FrontArc]:
    """Return the arc of each row, or none if the fronts are those of their shape."""
    return [case.geometry.arc for case in rows.cases if case and case.geometry.arc]


def of_rows(rows: Tabulated) -> Samples:
    """Return a table's columns, with what its saved cases add if they are all there."""
    body, cases = rows.body, [case for case in rows.cases if case]
    if len(cases) < rows.range.count or not all(c.loaded or c.is_there for c in cases):
        loads = [FitLoad(name, name) for name in _names(body, body.component.loads)]
        loads = [k for k in loads if points_of(body, (), [k])[0].under(k) in rows.values]
        return Samples(body, rows.range.ratios, rows.values, rows.errors, loads)
    # Each is read from a copy of the case, which keeps none in memory.
    found = of_solutions(body, (replace(case).solution for case in cases), arcs_of(rows))
    values, errors = {**found.values, **rows.values}, {**found.errors, **rows.errors}
    return replace(found, ratios=rows.range.ratios, values=values, errors=errors)


def of_solutions(
    body: CrackType,
    solutions: Iterable[Solution],
    arcs: Sequence[FrontArc] = (),
    loads: Sequence[FitLoad] | None = None,
) -> Samples:
    """Return the values that all the solutions have. `arcs` and `loads` are those of the fit."""
    geometries, each, shear = [], [], dict[str, float]()
    named, stretches = loads, None
    notes: list[str] | None = None
    for solution in solutions:
        named = _loads_of(body, solution) if named is None else named
        points = points_of(body, arcs, named)
        stretches = stretches or stretches_of(points, shape_of(body, arcs))
        each.append(_read(solution, points, stretches, named))
        geometries.append(solution.geometry)
        given = [note for note in solution.warnings if not isinstance(note, ContactNote)]
        notes = given if notes is None else [note for note in notes if note in given]
        for name in solution.shear:
            shear[name] = max(shear.get(name, 0), _shear_ratio(solution, name))
    names = [name for name in each[0] if all(name in own for own in each)]
    values, errors = ({k: np.array([own[k][i] for own in each]) for k in names} for i in (0, 1))
    kept = [load for load in named or () if points[0].under(load) in values]
    if loads is None:
        kept = [_with_unit(load, body, points, values) for load in kept]
    ratios = values_at(geometries, body.axes)
    return Samples(body, ratios, values, errors, kept, arcs, shear, notes or ())


def _names(body: CrackType, names: Iterable[str]) -> list[str]:
    """The loads, less the pipe bending of a 360-degree crack, which has a column of its own."""
    return [name for name in names if not (name == PIPE_BENDING and bending_columns(body))]


def _loads_of(body: CrackType, solution: Solution) -> list[FitLoad]:
    names = _names(body, solution.loads)
    if body.component.takes_pipe_bending and PIPE_BENDING in names and OUT_OF_PLANE not in names:
        names.append(OUT_OF_PLANE)
    loads: list[FitLoad] = []
    for number, name in enumerate(names, 1):
        # It must be a name in every language, of which Fortran ignores the letter case.
        symbol = re.sub(r"[^a-z0-9]+", "_", name.lower())[:_LONGEST_SYMBOL].strip("_") or "load"
        while symbol in (load.symbol for load in loads):
            symbol += f"_{number}"
        loads.append(FitLoad(name, symbol))
    return loads


def _with_unit(
    load: FitLoad, body: CrackType, points: Sequence[FitPoint], values: Mapping[str, Array]
) -> FitLoad:
    """The load with its typical G over G0, if the user chose its size."""
    if load.name in (*body.component.loads, OUT_OF_PLANE):
        return load
    ratios = [values[p.under(load)] / error_scale(values[p.columns[0]]) for p in points if p.loads]
    return load._replace(unit=float(f"{np.median(np.abs(ratios).max(axis=0)):.2g}") or 1.0)


def _read(
    solution: Solution,
    points: Sequence[FitPoint],
    stretches: Sequence[Stretch],
    loads: Sequence[FitLoad],
) -> dict[str, Any]:
    """Each value of one solution, with its error."""
    shape, found = solution.geometry.outline, dict[str, Any]()
    exact: dict[str, Any] = {f"phi_{key}": angle for key, angle in shape.points.items()}
    exact |= zip(FACE, shape.load_range, strict=True)
    for point in points:
        own = zip(solution.named(point.key), solution.named_error(point.key), strict=True)
        found |= dict(zip(point.columns, own, strict=True))
        if solution.moments:
            exact |= zip(point.moments, solution.moments.named(point.key)[2:], strict=False)
        of_loads = {name: load.name for name, load in point.loads.items()}
        for column, name in (of_loads | dict.fromkeys(point.bending, PIPE_BENDING)).items():
            if under := _under(solution, name, np.array([shape.points[point.key]])):
                found[column] = under[0][0], under[1][0]
    if stretches and solution.moments:
        spans = [stretch.angles_from(exact) for stretch in stretches]
        places = [stretch.samples(PLACES) for stretch in stretches]
        angles = np.concatenate(
            [np.interp(t, (0, 1), s) for t, s in zip(places, spans, strict=True)]
        )
        moments = solution.moments.at(angles).T
        own = zip(solution.G(angles).T, solution.error(angles).T, strict=True)
        along = dict(zip(POWERS, own, strict=True))
        along |= {name: (moments[i], 0 * angles) for i, name in enumerate(MOMENTS)}
        along |= {f"G_{k.symbol}": G for k in loads if (G := _under(solution, k.name, angles))}
        found |= {name: np.reshape(pair, (2, -1, PLACES)) for name, pair in along.items()}
    return found | {name: np.array([value, 0]) for name, value in exact.items()}


def _under(solution: Solution, name: str, angles: Array) -> tuple[Array, Array] | None:
    """G under a named load, and its error. Out-of-plane bending is from the weight function."""
    if load := solution.loads.get(name):
        return load.at(angles)[:, 0], load.error_at(angles)[:, 0]
    if name != OUT_OF_PLANE or solution.moments is None:
        return None
    geometry, terms = solution.geometry, [k for k, (i, _) in enumerate(FIELD_TERMS) if i < 2]
    lines = gauss(2, *geometry.outline.load_range)[0], gauss(16, -1, 1)[0]
    x, z = (own.ravel() for own in np.meshgrid(*lines))
    stress = pipe_bending(geometry, x, 0 * z) * np.sin(geometry.c_t * z / geometry.rc_t)
    coefficients = np.linalg.lstsq(pressures(geometry, x, z)[:, terms], stress)[0]
    G = solution.moments.at(angles)[:, terms] @ coefficients
    return G, np.abs(stress).max() * solution.error(angles)[:, 0]


def _shear_ratio(solution: Solution, name: str) -> float:
    """It leaves out the ends of the front, where a free surface couples the modes."""
    angles = np.interp(np.linspace(0.05, 0.95, 13), (0, 1), solution.geometry.outline.span())
    second, third = (mode.at(angles)[:, 0] for mode in solution.shear[name])
    first = (solution.energy if name == PRESSURES else solution.loads[name]).at(angles)[:, 0]
    shear = np.hypot(second, third / np.sqrt(1 - solution.geometry.nu)).max()
    return float(shear / max(np.abs(first).max(), 1e-3 * shear, np.finfo(float).tiny))
