"""Solving, fitting and proving in turn, until the formulas meet the tolerance.

Each step follows from the grid and the stored cases alone, so a run that was stopped, or is
repeated, takes the same way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from femref.study.definition.case import Case, Solver
from femref.study.definition.study import Study, cases_of
from femref.study.engine import computing, layout, store
from femref.study.engine.manifest import Manifest
from femref.study.reference import proof
from femref.study.reference.lattice import Lattice, lattices_of
from femref.study.reference.proof import Trial
from femref.study.report import fitting, tables
from femref.study.report.results import Results
from femref.study.session import Session
from femref.system import one_blas_thread
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import SYMBOLS
from wf.errors import ComputationError
from wf.fits.fitting import fit_body
from wf.fits.model import BodyFit, Fit, percent
from wf.output import say
from wf.solution.solution import Solution
from wf.sources.table import Tabulated
from wf.sources.values import ratios_of

BUDGET = 2000
_MOST_LEVELS = 17
_SMOOTH = 0.3
"""The share of the tolerance that the grid's `roughness` may be."""
_TIGHTENINGS = (1.0, 0.8, 0.6)
"""Of the tolerance that the fit aims at, after proofs that missed it narrowly."""
_NARROW_MISS = 1.25


class _Stop(Exception):
    """The formulas cannot be proven; the message says why, and what to do."""


def carry_out(session: Session, study: Study, solver: Solver | None) -> Results:
    """`study` is settled: it has whole grids, and the solves' options."""
    job = _Job(session, study, solver, lattices_of(study.geometries), study.budget or BUDGET)
    proofs: list[tuple[BodyFit, Sequence[Solution]]] = []
    shortfall = ""
    try:
        job.start()
        for index in range(len(job.lattices)):
            proofs.append(job.prove(index))
    except _Stop as stop:
        shortfall = f"the formulas are not proven to {percent(study.fit_tolerance)}: {stop}"
        if not job.cases:
            raise ComputationError(shortfall) from None
    parts = [part for part, _ in proofs] + job.unproven(len(proofs))
    fit = Fit(f"fit of {layout.TABLE}", tuple(parts), tolerance=study.fit_tolerance)
    results = session.finish(job.study, job.cases, fit if parts else None, shortfall)
    proof.write_table(session.folder, proofs)
    return results


@dataclass
class _Job:
    session: Session
    study: Study
    solver: Solver | None
    lattices: list[Lattice]
    left: int
    """Of the budget."""
    cases: Sequence[Case] = ()

    def prove(self, index: int) -> tuple[BodyFit, Sequence[Solution]]:
        """One body's formulas, and the fresh solves that prove them."""
        while True:
            lattice = self.lattices[index]
            rows = self._rows(lattice)
            roughness = lattice.roughness(rows)
            axes = [axis for axis in lattice.varied if len(lattice.levels[axis]) < _MOST_LEVELS]
            axis = max(axes, key=roughness.__getitem__, default="")
            if not axis or roughness[axis] <= _SMOOTH * self.study.fit_tolerance:
                part, solutions, missed = self._attempt(lattice, rows)
                if not missed:
                    return part, solutions
                if not axis:
                    raise _Stop(
                        f"{missed} on the finest grid; raise the tolerance, or split the range"
                    )
                self._say(missed)
            self.lattices[index] = finer = lattice.with_line(axis)
            (level,) = set(finer.levels[axis]) - set(lattice.levels[axis])
            self._say(f"adding {finer.size - lattice.size} at {SYMBOLS[axis]} = {level:g}")
            self.solve()

    def start(self) -> None:
        """Solve the first grids in one batch, or as many of their lines as the budget allows."""
        steps = [list(self.lattices)]
        for index, lattice in enumerate(self.lattices):
            while axis := lattice.coarse_axis():
                lattice = lattice.with_line(axis)
                steps.append([*steps[-1][:index], lattice, *steps[-1][index + 1 :]])
        affordable = (step for step in reversed(steps) if self._lacking(step) <= self.left)
        self.lattices = next(affordable, steps[0])
        self.solve()
        self._spend(self._lacking(steps[-1]))

    def solve(self) -> None:
        """Solve what the grids lack, if the budget allows it."""
        geometries = [geometry for lattice in self.lattices for geometry in lattice.geometries()]
        study = replace(self.study, geometries=geometries)
        cases = cases_of(study, geometries, self.solver)
        self._spend(self._lacking(self.lattices))
        Manifest(study).write(self.session.folder)
        self.study, self.cases = study, cases
        self.session.solve(study, cases)
        if self.session.failures:
            raise _Stop("a case failed; run the same command again to retry it")

    def unproven(self, first: int) -> list[BodyFit]:
        """The best formulas so far of the other bodies, with their cross-validated errors."""
        bodies = [lattice.body for lattice in self.lattices[first:]]
        if not bodies or not tables.write_tables(self.session.folder, self.study, self.cases).rows:
            return []
        table = tables.as_source(self.session.folder)
        table = replace(table, solutions=tuple(s for s in table.solutions if s.body in bodies))
        fit = fitting.fit_table(table, self.study)[0]
        return list(fit.solutions) if fit else []

    def _lacking(self, lattices: Sequence[Lattice]) -> int:
        geometries = (geometry for lattice in lattices for geometry in lattice.geometries())
        cases = cases_of(self.study, geometries, self.solver)
        return len(computing.missing(self.session.folder, cases))

    def _attempt(self, lattice: Lattice, rows: Tabulated) -> tuple[BodyFit, list[Solution], str]:
        """The formulas, the fresh solves, and what missed the tolerance; empty if nothing did."""
        tolerance, corners = self.study.fit_tolerance, lattice.corners()
        used = np.ones(rows.range.count, dtype=bool)
        for corner in corners:
            used[rows.range.row_at({k: v.ravel() for k, v in ratios_of(corner).items()})] = False
        self._check_solves(rows)
        for tightening in _TIGHTENINGS:
            with one_blas_thread:
                part = fit_body(rows, "minimax", tightening * tolerance, used=used)[0]
            solutions, (name, error) = [], Trial.on_rows(part, rows).worst(tolerance)
            if error <= tolerance:
                fresh = proof.fresh_geometries(lattice, tightening * tolerance)
                self._say(f"proving the formulas on {len(corners) + len(fresh)} fresh geometries")
                solutions = self._read(corners) + self._solve_apart(fresh)
                trial = Trial.on_solutions(part, solutions)
                name, error = trial.worst(tolerance)
                if error <= tolerance:
                    return proof.proven(part, trial.proof(), rows), solutions, ""
            if error > _NARROW_MISS * tolerance:
                break
        return part, solutions, f"{name} of [{lattice.body}] is off by {percent(error)}"

    def _check_solves(self, rows: Tabulated) -> None:
        name, error = max(proof.own_errors(rows), key=lambda pair: pair[1])
        if error > self.study.fit_tolerance / _NARROW_MISS:
            raise _Stop(
                f"the solves' own error in {name} reaches {percent(error)}, which leaves the "
                "formulas no room; raise the tolerance, or narrow the range"
            )

    def _rows(self, lattice: Lattice) -> Tabulated:
        tables.write_tables(self.session.folder, self.study, self.cases)
        table = tables.as_source(self.session.folder)
        return next(rows for rows in table.solutions if rows.body == lattice.body)

    def _solve_apart(self, geometries: Sequence[Geometry]) -> list[Solution]:
        """In a store of their own, so that they never become rows."""
        session, cases = self.session, cases_of(self.study, geometries, self.solver)
        folder = session.folder / layout.PROOF
        lacking = computing.missing(folder, cases)
        self._spend(len(lacking))
        (folder / store.CASES).mkdir(parents=True, exist_ok=True)
        for failure in computing.compute(
            lacking, folder, session.solvers, session.progress
        ).values():
            raise _Stop(f"{failure}; run the same command again to retry it")
        return self._read(geometries, folder)

    def _read(self, geometries: Sequence[Geometry], folder: Path | None = None) -> list[Solution]:
        cases = cases_of(self.study, geometries, self.solver)
        found = [store.read_record(folder or self.session.folder, case) for case in cases]
        if not all(found):
            raise _Stop("a record was lost or damaged; run the same command again")
        return list(filter(None, found))

    def _spend(self, count: int) -> None:
        if count > self.left:
            raise _Stop(
                f"the next step takes {count:,} cases, and the budget of "
                f"{self.study.budget or BUDGET:,} has {self.left:,} left; run it again with a "
                "larger --budget, which reuses what is solved"
            )
        self.left -= count

    def _say(self, message: str) -> None:
        if self.session.progress:
            say(message)
