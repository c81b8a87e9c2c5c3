"""Validating formulas against finite-element solves that played no part in their fit.

The error of a formula at a geometry is (|G_formula - G_solved| + e) / max(|G_solved|, 0.1), where e
is the solver's error estimate. A study's files store the outcome under the name `proof`.
"""

import hashlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from scipy.stats import qmc

from femref.study.engine import layout
from femref.study.reference.lattice import Lattice
from femref.study.report import rows, tables
from wf.cracks.geometry import Geometry
from wf.fits.along import front_errors
from wf.fits.fitting import SOLVER_FRACTION
from wf.fits.model import BodyFit, ValidationErrors, error_scale, percent
from wf.fits.points import FitPoint
from wf.fits.samples import Samples, of_solutions
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.values import ratios_of

STEP_ALLOWANCE = 2
"""K under a step of stress sums several formulas, and so does G along the front. Their errors may
be this many tolerances."""
_INSIDE = 4
"""The number of geometries inside the range is this times one more than the ratios that vary."""
_EDGES = 8
"""The least number of geometries on the edges of the range."""
_STEPS = np.linspace(0, 1, 41)[1:]


def geometries(lattice: Lattice, salt: float, is_costly: bool) -> list[Geometry]:
    """Draw validation geometries: a Latin hypercube in the range, and some on each of its edges.

    The grid and the `salt` seed the draw, so a repeated run gets the same and a new fit new ones.
    If a solve `is_costly`, there are half as many.
    """
    count, digest = len(lattice.varied), hashlib.sha256(f"{lattice.levels} {salt}".encode())
    random = np.random.default_rng(int(digest.hexdigest()[:16], 16))
    inside, least = (number // (1 + is_costly) for number in (_INSIDE, _EDGES))
    places = list(2 * qmc.LatinHypercube(count, seed=random).random(inside * (1 + count)) - 1)
    edges = list(itertools.product(range(count), itertools.product((-1, 1), repeat=count - 1)))
    for axis, ends in edges * -(-least // len(edges)) if count > 1 else ():
        places.append(np.insert(np.array(ends, dtype=float), axis, random.uniform(-1, 1)))
    known = set(lattice.geometries())
    found = dict.fromkeys(lattice.at(place.tolist()) for place in places)
    return [geometry for geometry in found if geometry not in known]


@dataclass(frozen=True)
class FormulaErrors:
    """The errors of one body's formulas against some cracks that were `solved`."""

    part: BodyFit
    solved: Samples
    step_error: float | None = None
    """The largest error of K under a step of stress, relative to G0."""

    @classmethod
    def on_solutions(cls, part: BodyFit, solutions: Sequence[Solution]) -> Self:
        solved = of_solutions(part.body, solutions, part.arcs, part.loads)
        has_steps = part.moments and any(point.has_series for point in part.points)
        return cls(
            part, solved, max(_step_error(part, s) for s in solutions) if has_steps else None
        )

    def summary(self) -> ValidationErrors:
        """Return each formula's largest error, relative to its G and to the point's G0."""
        errors, of_G0, values = {}, {}, self.solved.values
        for point, name, missed in self._misses():
            total = missed + self.solved.errors[name]
            of_G0[name] = float(np.max(total / error_scale(values[point.columns[0]])))
            errors[name] = float(np.max(total / point.size(name, values)))
        of_G = {name: error for name, error in errors.items() if name in self.part.columns}
        of_G0 |= {name: error for name, error in errors.items() if name not in of_G}
        front = front_errors(self.part, self.solved) if self.part.front else {}
        return ValidationErrors(len(total), of_G, of_G0, self.step_error, front)

    def worst(self, tolerance: float) -> tuple[str, float]:
        """Return the name and the size of the largest error that must meet the tolerance.

        G2 to G4 are small, and so is G1 at a free surface, while the solver's error estimate goes
        by G0. So only part of that estimate counts against such a G itself, and all against G0.
        """
        summary = self.summary()
        errors = {"the weight function": (self.step_error or 0) / STEP_ALLOWANCE, **summary.errors}
        for point, name, missed in self._misses():
            if name in summary.errors and point.is_eased(name):
                scale = error_scale(self.solved.values[name])
                of_solver = np.minimum(
                    self.solved.errors[name] / scale, SOLVER_FRACTION * tolerance
                )
                errors[name] = max(
                    float(np.max(missed / scale + of_solver)), summary.errors_of_G0[name]
                )
        return max(errors.items(), key=lambda pair: pair[1])

    def worst_beside(self, noise: Mapping[str, float]) -> tuple[str, float]:
        """Return the name and the size of the largest error, each over its factor of `noise`."""
        errors = {name: error / noise[name] for name, error in self.summary().errors.items()}
        return max(errors.items(), key=lambda pair: pair[1])

    def _misses(self) -> Iterator[tuple[FitPoint, str, Array]]:
        fitted, solved = self.part.formulas, self.solved
        for point in self.part.points:
            for name in (name for name in (*point.names, *point.moments) if name in fitted):
                yield point, name, abs(fitted[name].expression(solved.ratios) - solved.values[name])


def _step_error(part: BodyFit, solution: Solution) -> float:
    """Return the largest error, over G0, under a unit stress from the crack mouth to any depth."""
    geometry, worst = solution.geometry, 0.0
    fitted = part.evaluate(ratios_of(geometry, part.body.axes)).points
    for point in (point for point in part.points if point.has_series):
        moments = fitted[point.key].moments
        assert moments is not None and solution.moments is not None
        ours, true = (
            point.under_steps(m, geometry.Q, _STEPS)
            for m in (moments(2 + len(point.moments)), solution.moments.named(point.key))
        )
        estimate = solution.named_error(point.key)[0]
        worst = max(worst, float((np.abs(ours - true).max() + estimate) / error_scale(true[-1])))
    return worst


def noise_factors(solved: Samples, tolerance: float) -> dict[str, float]:
    """Return for each column how many tolerances it may miss by, if its solves cannot be refined.

    More rows do not cure a miss that is below the solver's error estimate. So the limit is twice
    the largest estimate, where that exceeds the tolerance.
    """
    return {
        name: max(1, 2 * float(np.max(solved.errors[name] / size)) / tolerance)
        for point in solved.points
        for name in point.names
        if name in solved.values
        for size in [point.size(name, solved.values)]
    }


def beyond_tolerance(part: BodyFit, tolerance: float) -> tuple[list[str], list[str]]:
    """Return in words the validated formulas that miss their limits.

    The first list has those at a named point within the body, and the second all the others.
    """
    assert part.proof is not None
    inner, others = list[str](), list[str]()
    for point in part.points:
        for name in (name for name in point.names if name in part.columns):
            error, of = part.columns[name].largest_error, ""
            if point.is_eased(name):
                error, of = part.proof.errors_of_G0[name], f" of {point.columns[0]}"
            if error > tolerance:
                (others if point.is_free else inner).append(f"{name} {percent(error)}{of}")
    further = {"K under a step of stress": part.proof.steep_error or 0}
    if part.front:
        of_G = (name for name in part.front.errors if name.startswith("G"))
        name = max(of_G, key=part.front.errors.__getitem__)
        further[f"{name} along the front"] = part.front.errors[name]
    limit = STEP_ALLOWANCE * tolerance
    return inner, others + [
        f"{k} {percent(error)}" for k, error in further.items() if error > limit
    ]


def solver_errors(solved: Samples) -> Iterator[tuple[str, float]]:
    """Yield the solver's largest relative error estimates of G0, G1 and each named load's G.

    At a free surface that of G1 is relative to G0.
    """
    for point in solved.points:
        for name in (*point.columns[:2], *point.loads):
            size = point.size(point.columns[0] if point.is_eased(name) else name, solved.values)
            yield name, float(np.max(solved.errors[name] / size))


def with_errors(validation: FormulaErrors, rows: Samples) -> BodyFit:
    """Return the formulas with their stated errors: the largest at any validation case or row."""
    part, summary = validation.part, validation.summary()
    on_rows = FormulaErrors(part, rows).summary()
    at_rows = on_rows.errors
    front = part.front and replace(
        part.front, errors={name: max(summary.front[name], e) for name, e in on_rows.front.items()}
    )
    columns = {
        name: replace(column, proven_error=max(summary.errors[name], at_rows[name]))
        for name, column in part.columns.items()
    }
    moments = {
        name: replace(column, proven_error=max(summary.errors_of_G0[name], column.max_error))
        for name, column in part.moments.items()
    }
    return replace(part, columns=columns, moments=moments, proof=summary, front=front)


def write_table(folder: Path, validated: Sequence[tuple[BodyFit, Sequence[Solution]]]) -> None:
    """Write the table of the validation cases, with each solved G beside the formula's value."""
    lines = []
    for part, solutions in validated:
        solved = of_solutions(part.body, solutions, part.arcs, part.loads)
        fitted = {name: own.expression(solved.ratios) for name, own in part.columns.items()}
        for number, solution in enumerate(solutions):
            ours = rows.table_row(solution)
            line = {key: ours[key] for key in ours if key in rows.DESCRIBING and ours[key]}
            for name in part.columns:
                each = {"": solved.values, "_error": solved.errors, "_formula": fitted}
                line |= {name + end: f"{own[name][number]:.9f}" for end, own in each.items()}
            lines.append(line)
    (path := folder / layout.VALIDATION_TABLE).unlink(missing_ok=True)
    if lines:
        with tables.writer(path, list(dict.fromkeys(key for line in lines for key in line))) as to:
            to.writerows(lines)
