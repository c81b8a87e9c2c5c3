"""Adding cases to a study where its fit is worst."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from femref.arguments import check_types
from femref.study.definition import grid
from femref.study.definition.case import Case, Solver
from femref.study.definition.study import MOST_CASES, Study, cases_of, check_budget
from femref.study.engine import manifest
from femref.study.engine.manifest import Addition, Manifest
from femref.study.report import fitting, tables
from femref.study.report.results import Results
from femref.study.session import Session, open_session
from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, InputError, positive
from wf.fits.model import BodyFit, error_scale
from wf.output import say
from wf.sources.table import Tabulated

_DIGITS = 4


@dataclass(frozen=True)
class Extension:
    """`errors` is the largest cross-validated error at the start and after each step."""

    results: Results
    added: tuple[Geometry, ...]
    errors: tuple[float, ...]
    tolerance_met: bool


@dataclass(frozen=True)
class _Weakness:
    """The column of one body's fit with the largest cross-validated error."""

    error: float
    rows: Tabulated
    fit: BodyFit
    name: str


def extend(
    out: str | Path,
    *,
    tolerance: float | None = None,
    budget: int = 100,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    solver: Solver | None = None,
) -> Extension:
    """Add cases to a study's folder where the cross-validated error of its fit is the largest.

    It stops when every fitted G meets `tolerance` (by default the study's `fit_tolerance`), or,
    with a warning, when no further step fits in `budget` cases. The other arguments are `run`'s.
    """
    check_types(out=out, scheduler=scheduler, progress=progress)
    folder = Path(out)
    check_budget(budget)
    cases = _open(folder, tolerance, solver)[1]
    with open_session(folder, cases, jobs, scheduler, progress) as session:
        state, cases = _open(folder, tolerance, solver)
        study, before = state.study, len(cases)
        session.solve(study, cases)
        errors = _refine(session, state, cases, min(before + budget, MOST_CASES), solver)
        added, met = tuple(c.geometry for c in cases[before:]), errors[-1] <= study.fit_tolerance
        results = session.finish(study, cases)
    if not met:
        warnings.warn(
            f"the cross-validated error is still {errors[-1]:.2%}, over {study.fit_tolerance:.2%}, "
            f"and no further step fits in the budget of {budget}; raise --budget, choose another "
            "form of fit, or use the table itself",
            AccuracyWarning,
            stacklevel=2,
        )
    return Extension(results, added, tuple(errors), met)


def _open(
    folder: Path, tolerance: float | None, solver: Solver | None
) -> tuple[Manifest, list[Case]]:
    state = manifest.read_manifest(folder)
    if state is None:
        raise InputError(f"{folder} is not a study's folder; give the --out of a femref run")
    if tolerance is not None and positive("tolerance", tolerance) >= 1:
        raise InputError(f"tolerance = {tolerance:g} must be below 1; give 0.01 for 1%")
    fit, tolerance = state.study.fit or True, tolerance or state.study.fit_tolerance
    study = replace(state.study, fit=fit, fit_tolerance=tolerance, reference=False, budget=None)
    cases = cases_of(study, state.geometries(), solver)
    manifest.check_nothing_is_lost(folder, cases)
    return replace(state, study=study), cases


def _refine(
    session: Session, state: Manifest, cases: list[Case], most: int, solver: Solver | None
) -> list[float]:
    """Append to `cases` step by step. Returns the largest error before and after each step."""
    study, errors = state.study, []
    while True:
        weaknesses = _weaknesses(session.folder, study, cases)
        errors.append(weaknesses[0].error)
        missed = [weakness for weakness in weaknesses if weakness.error > study.fit_tolerance]
        step = next(_steps(missed, [case.geometry for case in cases], most - len(cases)), None)
        if step is None:
            return errors
        weakness, addition, geometries = step
        if session.progress:
            say(
                f"{weakness.name} of [{weakness.fit.body}] is off by {weakness.error:.2%}; adding "
                f"{len(geometries)} at {_place(addition)}"
            )
        state = replace(state, additions=(*state.additions, addition))
        state.write(session.folder)
        cases += cases_of(study, geometries, solver)
        session.solve(study, cases[-len(geometries) :])


def _place(addition: Addition) -> str:
    axis = addition.axis
    return f"{axis} = {getattr(addition.geometry, axis):g}" if axis else str(addition.geometry)


def _weaknesses(folder: Path, study: Study, cases: Sequence[Case]) -> list[_Weakness]:
    """One for each fitted body, the worst first."""
    tables.write_tables(folder, study, cases)
    table = tables.as_source(folder, with_cases=False)
    fit, notes = fitting.fit_table(table, study)
    if fit is None:
        raise InputError(f"{notes[0]}; add values to the study file, and run it again")
    rows, found = {body.body: body for body in table.solutions}, []
    for part in fit.solutions:
        errors = {n: np.inf if c.cv_error is None else c.cv_error for n, c in part.columns.items()}
        name = max(errors, key=errors.__getitem__)
        found.append(_Weakness(errors[name], rows[part.body], part, name))
    return sorted(found, key=lambda weakness: -weakness.error)


def _steps(
    weaknesses: Sequence[_Weakness], present: Sequence[Geometry], room: int
) -> Iterator[tuple[_Weakness, Addition, list[Geometry]]]:
    """The additions that bring something new and fit in the budget, the best first."""
    known = set(present)
    for weakness in weaknesses:
        for addition in _candidates(weakness):
            new = [geometry for geometry in addition.among(present) if geometry not in known]
            if 0 < len(new) <= room:
                yield weakness, addition, new


def _candidates(weakness: _Weakness) -> list[Addition]:
    """Halfway from the worst row to each neighbour, first where the fit is least certain."""
    rows, name, body = weakness.rows, weakness.name, weakness.rows.body
    column = weakness.fit.columns[name]
    worst = int(np.argmax(fitting.left_out_errors(column, rows.range.ratios, rows.values[name])))
    fixed = asdict(body) | {"a_c": 0 if body.is_long else None}
    del fixed["is_long"]
    scored = []
    for axis, point, gap in _halfway_points(rows, worst):
        ratios = {key: np.array([value]) for key, value in point.items()}
        G, doubt = (values[name] for values in rows.interpolate(ratios))
        error = (np.abs(column.expression(ratios) - G) + doubt) / error_scale(G)
        with suppress(InputError):
            # Without the gap's width, the same corner would be halved over and over.
            scored.append((float(error[0]) * gap, Addition(grid.possible(**fixed | point), axis)))
    return [addition for _, addition in sorted(scored, key=lambda pair: -pair[0])]


def _halfway_points(
    rows: Tabulated, row: int
) -> Iterator[tuple[str | None, dict[str, float], float]]:
    """The axis of a grid line, the point, and the gap as a share of the range.

    A grid grows by whole lines, because `wf` refuses a cell of a grid that lacks a corner.
    """
    nodes = rows.range
    here = {axis: float(values[row]) for axis, values in nodes.ratios.items()}
    others: list[tuple[str | None, dict[str, float]]] = []
    if nodes.is_grid:
        for axis, levels in nodes.levels.items():
            at = int(np.argmin(np.abs(levels - here[axis])))
            beside = [i for i in (at - 1, at + 1) if 0 <= i < len(levels)]
            others += [(axis, here | {axis: float(levels[i])}) for i in beside]
    else:
        cube = nodes.unit_cube(nodes.ratios)
        nearest = np.argsort(np.linalg.norm(cube - cube[row], axis=1))[1 : 2 * cube.shape[1] + 1]
        others += [(None, {k: float(v[i]) for k, v in nodes.ratios.items()}) for i in nearest]
    for line, there in others:
        ends = nodes.unit_cube({k: np.array([here[k], there[k]]) for k in here})
        middle = {k: _middle(k, here[k], there[k]) for k in here}
        yield line, middle, float(np.linalg.norm(ends[1] - ends[0]))


def _middle(axis: str, one: float, other: float) -> float:
    if one == other:
        return one
    middle = (one + other) / 2 if axis in ("a_t", "d_t") else (one * other) ** 0.5
    return float(f"{middle:.{_DIGITS}g}")
