"""`femref extend`: adding cases to a study where its fit is least accurate.

The error estimate is the largest leave-one-out (cross-validated) error of any fitted G. Each step
of the adaptive sampling adds cases halfway between the row with that error and a neighbouring row.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from femref.arguments import check_types
from femref.study.adaptive import FitAccuracy, Refinement, Sampler, refine
from femref.study.definition import grid
from femref.study.definition.case import Case, Solver
from femref.study.definition.study import MOST_CASES, cases_of, check_budget
from femref.study.engine import manifest
from femref.study.engine.manifest import Addition, Manifest
from femref.study.report import fitting, tables
from femref.study.report.results import Results
from femref.study.session import open_session
from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, InputError, positive
from wf.fits.model import ColumnFit, error_scale
from wf.fits.short import variables
from wf.sources.ranges import Nodes
from wf.sources.table import Tabulated

_DIGITS = 4


@dataclass(frozen=True)
class Extension:
    """What `extend` did to a study.

    `errors` holds the largest cross-validated error at the start and after each step.
    """

    results: Results
    added: tuple[Geometry, ...]
    errors: tuple[float, ...]
    tolerance_met: bool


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
        state, cases = _open(folder, tolerance, solver)  # Another run may have held the lock.
        study, before = state.study, len(cases)
        for _, load in study.loads:
            load.check_is_at_hand()
        session.solve(cases, study.fields)
        design = _TableDesign(folder, state, cases, solver, min(before + budget, MOST_CASES))
        convergence = refine(design, Sampler(session, None, study.fields, tolerates_failures=True))
        results = session.finish(study, design.cases)
    if convergence.shortfall:
        warnings.warn(
            f"{convergence.shortfall}, and no further step fits in the budget of {budget}; raise "
            "--budget, choose another form of fit, or use the table itself",
            AccuracyWarning,
            stacklevel=2,
        )
    added = tuple(_geometries(design.cases[before:]))
    return Extension(results, added, convergence.errors, not convergence.shortfall)


def _geometries(cases: Sequence[Case]) -> list[Geometry]:
    return [case.geometry for case in cases if isinstance(case.geometry, Geometry)]


def _open(
    folder: Path, tolerance: float | None, solver: Solver | None
) -> tuple[Manifest, list[Case]]:
    if manifest.is_of_part(folder):
        raise InputError(
            f"{folder} holds a part's study, which has no fit to go by; add sizes to the study, "
            "and run it again"
        )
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


@dataclass(frozen=True)
class _WorstFormula:
    """Of the formulas fitted to one body's `rows`, the one with the largest leave-one-out error."""

    error: float
    name: str
    formula: ColumnFit
    rows: Tabulated


@dataclass
class _TableDesign:
    """The rows of a study's table, as a `Design` that may grow to `most_cases`."""

    folder: Path
    state: Manifest
    cases: list[Case]
    solver: Solver | None
    most_cases: int
    worst: list[_WorstFormula] = field(default_factory=list)
    """One for each fitted body, the least accurate first."""

    def fit(self) -> FitAccuracy:
        study = self.state.study
        tables.write_tables(self.folder, study, self.cases)
        table = tables.as_source(self.folder, with_cases=False)
        fit, notes = fitting.fit_table(table, study, joins=False)
        if fit is None:
            raise InputError(f"{notes[0]}; add values to the study file, and run it again")
        rows = {own.body: own for own in table.solutions}
        each = (
            [
                _WorstFormula(
                    np.inf if c.cv_error is None else c.cv_error, name, c, rows[part.body]
                )
                for name, c in part.columns.items()
            ]
            for part in fit.solutions
        )
        worst = (max(formulas, key=lambda formula: formula.error) for formulas in each)
        self.worst = sorted(worst, key=lambda formula: -formula.error)
        first = self.worst[0]
        description = f"{first.name} of [{first.rows.body}] is off by {first.error:.2%}"
        return FitAccuracy(first.error, study.fit_tolerance, description)

    def refinement(self) -> Refinement | None:
        """Choose the best addition that brings new cases, and no more than there is room for."""
        study, present = self.state.study, _geometries(self.cases)
        known = set(present)
        for worst in (own for own in self.worst if own.error > study.fit_tolerance):
            sample = next(
                geometry for geometry in present if CrackType.solved(geometry) == worst.rows.body
            )
            for addition in _candidates(worst, sample):
                new = [geometry for geometry in addition.among(present) if geometry not in known]
                if 0 < len(new) <= self.most_cases - len(present):
                    cases, axis = cases_of(study, new, self.solver), addition.axis
                    place = f"{axis} = {getattr(new[0], axis):g}" if axis else new[0]
                    adopt = partial(self._adopt, addition, cases)
                    return Refinement(cases, adopt, f"{len(new)} at {place}")
        return None

    def validate(self) -> str:
        """Judge the fit by its cross-validation, which takes no further solves."""
        error, tolerance = self.worst[0].error, self.state.study.fit_tolerance
        if error <= tolerance:
            return ""
        return f"the cross-validated error is still {error:.2%}, over {tolerance:.2%}"

    def _adopt(self, addition: Addition, cases: list[Case]) -> None:
        self.state = replace(self.state, additions=(*self.state.additions, addition))
        self.state.write(self.folder)
        self.cases += cases


def _candidates(worst: _WorstFormula, sample: Geometry) -> list[Addition]:
    """List the points halfway from the worst row to each of its neighbours, the best first.

    A point scores the formula's estimated error there, times the distance between the two rows.
    Without that distance the same corner would be halved over and over. `sample` is any of the
    rows' geometries.
    """
    rows, name, formula = worst.rows, worst.name, worst.formula
    row = int(np.argmax(fitting.left_out_errors(formula, rows.range.ratios, rows.values[name])))
    scored = []
    for axis, point, distance in _halfway_points(rows.range, row):
        ratios = {key: np.array([value]) for key, value in point.items()}
        G, interpolation_error = (values[name] for values in rows.interpolate(ratios))
        error = (np.abs(formula.expression(ratios) - G) + interpolation_error) / error_scale(G)
        with suppress(InputError):
            geometry = grid.possible(**sample.to_dict() | point)
            scored.append((float(error[0]) * distance, Addition(geometry, axis)))
    return [addition for _, addition in sorted(scored, key=lambda pair: -pair[0])]


def _halfway_points(nodes: Nodes, row: int) -> Iterator[tuple[str | None, dict[str, float], float]]:
    """Yield for each neighbour of a row: the grid's axis, the midpoint and the scaled distance.

    The axis is None for scattered rows. A grid grows by whole lines, because `wf` refuses to
    interpolate in a cell of a grid that lacks a corner.
    """
    here = {axis: float(values[row]) for axis, values in nodes.ratios.items()}
    neighbours: list[tuple[str | None, dict[str, float]]] = []
    if nodes.is_grid:
        for axis, levels in nodes.levels.items():
            at = int(np.argmin(np.abs(levels - here[axis])))
            beside = [i for i in (at - 1, at + 1) if 0 <= i < len(levels)]
            neighbours += [(axis, here | {axis: float(levels[i])}) for i in beside]
    else:
        cube = nodes.unit_cube(nodes.ratios)
        nearest = np.argsort(np.linalg.norm(cube - cube[row], axis=1))[1 : 2 * cube.shape[1] + 1]
        neighbours += [(None, {k: float(v[i]) for k, v in nodes.ratios.items()}) for i in nearest]
    logarithmic = {variable.axis for variable in variables(nodes) if variable.mapping == "log"}
    for line, there in neighbours:
        ends = nodes.unit_cube({k: np.array([here[k], there[k]]) for k in here})
        middle = {k: _mean(here[k], there[k], k in logarithmic) for k in here}
        yield line, middle, float(np.linalg.norm(ends[1] - ends[0]))


def _mean(one: float, other: float, is_geometric: bool) -> float:
    if one == other:
        return one
    return float(f"{(one * other) ** 0.5 if is_geometric else (one + other) / 2:.{_DIGITS}g}")
