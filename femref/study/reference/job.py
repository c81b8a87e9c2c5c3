"""`femref reference`: adaptive sampling on a grid, until minimax formulas pass validation.

Each body's grid gains one level at a time, until the highest Chebyshev term of G along every axis
is small. Formulas are then fitted, and are validated on geometries that played no part in the fit.
Each step follows from the grid and the stored cases alone, so a run that was interrupted, or is
repeated, takes the same steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from femref.study.adaptive import FitAccuracy, Refinement, Sampler, SamplingError, refine
from femref.study.definition.case import Case, Solver
from femref.study.definition.study import Study, cases_of
from femref.study.engine import layout
from femref.study.engine.manifest import Manifest
from femref.study.reference import request, validation
from femref.study.reference.lattice import Lattice, lattices_of
from femref.study.reference.validation import FormulaErrors
from femref.study.report import fitting, tables
from femref.study.report.results import Results
from femref.study.session import Session
from femref.system import one_blas_thread
from wf.cracks.components import SYMBOLS
from wf.cracks.geometry import Geometry
from wf.errors import ComputationError
from wf.fits import samples
from wf.fits.along import with_front
from wf.fits.fitting import fit_body
from wf.fits.model import BodyFit, Fit, percent
from wf.solution.solution import Solution
from wf.sources.table import Tabulated
from wf.sources.variables import values_at, varying

BUDGET = 2000
_MOST_LEVELS, _MOST_COSTLY_LEVELS = 17, 9
_TRUNCATION = 0.3
"""The fraction of the tolerance that a grid's truncation error may take."""
_FIT_TARGETS = (1.0, 0.8, 0.6)
"""The fractions of the tolerance at which the fit aims in turn, while validation narrowly fails."""
_NARROW_MISS = 1.25
_NOT_VALIDATED = "the formulas are from a reference that did not pass its validation"


def carry_out(session: Session, study: Study, solver: Solver | None) -> Results:
    """Make the validated formulas of a study that `request.settle` has put on whole grids."""
    sampler = Sampler(session, study.budget or BUDGET, study.fields)
    design, shortfall = _GridDesign(sampler, study, solver, lattices_of(study.geometries)), ""
    try:
        design.start()
        for _ in design.lattices:
            if missed := refine(design, sampler).shortfall:
                raise SamplingError(
                    f"{missed} on the finest grid; raise the tolerance, or split the range"
                )
    except SamplingError as error:
        shortfall = f"the formulas are not validated to {percent(study.fit_tolerance)}: {error}"
        if not design.cases:
            raise ComputationError(shortfall) from None
    notes, tolerance = [], percent(study.fit_tolerance)
    for part, _ in design.validated:
        inner, others = validation.beyond_tolerance(part, study.fit_tolerance)
        if inner:
            shortfall = shortfall or (
                f"the formulas are not validated to {tolerance}, but only to {', '.join(inner)}, "
                "which the solver's error estimates set; raise the tolerance or the quality, or "
                "narrow the range"
            )
        if others:
            notes.append(
                f"the formulas of [{part.body}] do not reach {tolerance} everywhere. At a free "
                "surface or between the named points, the validated errors, with the solver's "
                f"estimates, are: {', '.join(others)}"
            )
    parts = [part for part, _ in design.validated] + design.unvalidated()
    fit = Fit(f"fit of {layout.TABLE}", tuple(parts), tolerance=study.fit_tolerance)
    results = session.finish(design.study, design.cases, fit if parts else None, shortfall, notes)
    validation.write_table(session.folder, design.validated)
    return results


@dataclass
class _GridDesign:
    """The grids of a study's bodies, as the `Design` of the first that is not validated yet."""

    sampler: Sampler
    study: Study
    solver: Solver | None
    lattices: list[Lattice]
    cases: Sequence[Case] = ()
    validated: list[tuple[BodyFit, Sequence[Solution]]] = field(default_factory=list)
    """The formulas of each finished body, with the solves that validated them."""
    _rows: Tabulated = field(init=False)
    _solved: samples.Samples = field(init=False)
    _axis: str = ""
    """The axis with the largest truncation error, of those that may gain a level."""

    def start(self) -> None:
        """Solve the initial grids in one batch, or as many of their levels as the budget allows."""
        grids = [self.lattices]
        for index, lattice in enumerate(self.lattices):
            while axis := lattice.coarse_axis():
                lattice = lattice.with_level(axis)
                grids.append(_replaced(grids[-1], index, lattice))
        affordable = (
            step for step in map(self._step_to, grids[::-1]) if self.sampler.can_afford(step.cases)
        )
        self.sampler.carry_out(next(affordable, None) or self._step_to(grids[0]))
        self.sampler.charge(self._step_to(grids[-1]).cases)  # Stops here if levels were left out.

    def fit(self) -> FitAccuracy:
        """Estimate the truncation error of the Chebyshev series through the grid's rows."""
        lattice, folder = self._lattice, self.sampler.session.folder
        tables.write_tables(folder, self.study, self.cases)
        self._rows = next(s for s in tables.as_source(folder).joined if s.body == lattice.body)
        self._solved = samples.of_rows(self._rows)
        errors = lattice.truncation_errors(self._rows, self._solved, self._noise)
        most = _MOST_COSTLY_LEVELS if self._noise else _MOST_LEVELS
        axes = [axis for axis in lattice.varied if len(lattice.levels[axis]) < most]
        self._axis = max(axes, key=errors.__getitem__, default="")
        error = errors.get(self._axis, 0.0)
        description = f"the grid of [{lattice.body}] resolves G to {percent(error)}"
        return FitAccuracy(error, _TRUNCATION * self.study.fit_tolerance, description)

    def refinement(self) -> Refinement | None:
        if not (axis := self._axis):
            return None
        lattice, finer = self._lattice, self._lattice.with_level(axis)
        (level,) = set(finer.levels[axis]) - set(lattice.levels[axis])
        description = f"{finer.size - lattice.size} at {SYMBOLS[axis]} = {level:g}"
        return self._step_to(_replaced(self.lattices, len(self.validated), finer), description)

    def validate(self) -> str:
        """Fit formulas without the grid's corners, and test them there and at new geometries.

        The general mesher's corners are fitted too: extrapolation would magnify its scatter.
        """
        lattice, rows, tolerance = self._lattice, self._rows, self.study.fit_tolerance
        solved, noise = self._solved, self._noise
        if not noise:
            self._check_solver_error(solved)

        def worst(errors: FormulaErrors) -> tuple[str, float]:
            return errors.worst_beside(noise) if noise else errors.worst(tolerance)

        used, corners = np.ones(rows.range.count, dtype=bool), [] if noise else lattice.corners()
        used[rows.range.row_at(values_at(corners, lattice.body.axes))] = False
        for target in (fraction * tolerance for fraction in _FIT_TARGETS):
            with one_blas_thread:
                part = fit_body(rows, solved, "minimax", target, used=used)[0]
            name, error = worst(FormulaErrors(part, solved))
            if error <= tolerance:
                new = validation.geometries(lattice, target, is_costly=bool(noise))
                self.sampler.say(f"validating the formulas on {len(corners) + len(new)} geometries")
                solutions = self.sampler.read(self._cases(corners))
                solutions += self.sampler.solve_apart(self._cases(new), layout.VALIDATION_FOLDER)
                errors = FormulaErrors.on_solutions(part, solutions)
                name, error = worst(errors)
                if error <= tolerance:
                    with one_blas_thread:
                        errors = replace(errors, part=with_front(part, solved, target, used))
                    self.validated.append((validation.with_errors(errors, solved), solutions))
                    return ""
            if error > _NARROW_MISS * tolerance:
                break
        return f"{name} of [{lattice.body}] is off by {percent(error * noise.get(name, 1))}"

    def unvalidated(self) -> list[BodyFit]:
        """Fit the bodies that are not validated. Their errors are only cross-validated."""
        folder = self.sampler.session.folder
        bodies = [lattice.body for lattice in self.lattices[len(self.validated) :]]
        if not bodies or not tables.write_tables(folder, self.study, self.cases).rows:
            return []
        table = tables.as_source(folder)
        kept = (s for s in table.solutions if any(varying(s.body, b.varied) == b for b in bodies))
        fit = fitting.fit_table(replace(table, solutions=tuple(kept)), self.study)[0]
        return [
            replace(part, warning="; and ".join(filter(None, (part.warning, _NOT_VALIDATED))))
            for part in (fit.solutions if fit else ())
        ]

    @property
    def _lattice(self) -> Lattice:
        return self.lattices[len(self.validated)]

    @property
    def _noise(self) -> dict[str, float]:
        """The factors on the tolerance for the general mesher's solves; none for the swept
        one's."""
        is_general = request.is_general(self.study)
        return (
            validation.noise_factors(self._solved, self.study.fit_tolerance) if is_general else {}
        )

    def _cases(self, geometries: Sequence[Geometry]) -> list[Case]:
        return cases_of(self.study, geometries, self.solver)

    def _step_to(self, lattices: list[Lattice], description: str = "") -> Refinement:
        geometries = [geometry for lattice in lattices for geometry in lattice.geometries()]
        cases = self._cases(geometries)

        def adopt() -> None:
            study = replace(self.study, geometries=geometries)
            Manifest(study).write(self.sampler.session.folder)
            self.study, self.cases, self.lattices = study, cases, lattices

        return Refinement(cases, adopt, description)

    def _check_solver_error(self, solved: samples.Samples) -> None:
        name, error = max(validation.solver_errors(solved), key=lambda pair: pair[1])
        if error > self.study.fit_tolerance / _NARROW_MISS:
            raise SamplingError(
                f"the solver's error estimate of {name} reaches {percent(error)}, which leaves "
                "the formulas no room; raise the tolerance, or narrow the range"
            )


def _replaced(lattices: list[Lattice], index: int, lattice: Lattice) -> list[Lattice]:
    return [*lattices[:index], lattice, *lattices[index + 1 :]]
