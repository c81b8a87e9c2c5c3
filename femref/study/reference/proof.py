"""Proving formulas on geometries that played no part in their fit."""

import hashlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.stats import qmc

from femref.study.engine import layout
from femref.study.reference.lattice import Lattice
from femref.study.report import rows, tables
from wf.cracks.geometry import Geometry
from wf.fits.fitting import OWN_SHARE
from wf.fits.model import BodyFit, Proof, error_scale
from wf.fits.points import FitPoint, points_of
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.ranges import Ratios
from wf.sources.table import Tabulated, values_of
from wf.sources.values import ratios_of

STEEP_ALLOWANCE = 2
"""Tolerances of G0 by which K under a step of stress may be off: it sums several formulas."""
_INSIDE = 4
"""Points inside the range, and as many again for each ratio that varies."""
_EDGES = 8
"""The least number of points on the edges."""
_STEPS = np.linspace(0, 1, 41)[1:]


def fresh_geometries(lattice: Lattice, salt: float) -> list[Geometry]:
    """Points on every edge and inside, which depend on the grid and the `salt` alone."""
    count, digest = len(lattice.varied), hashlib.sha256(f"{lattice.levels} {salt}".encode())
    random = np.random.default_rng(int(digest.hexdigest()[:16], 16))
    places = list(2 * qmc.LatinHypercube(count, seed=random).random(_INSIDE * (1 + count)) - 1)
    edges = list(itertools.product(range(count), itertools.product((-1, 1), repeat=count - 1)))
    for axis, ends in edges * -(-_EDGES // len(edges)) if count > 1 else ():
        places.append(np.insert(np.array(ends, dtype=float), axis, random.uniform(-1, 1)))
    known = set(lattice.geometries())
    found = dict.fromkeys(lattice.at(place.tolist()) for place in places)
    return [geometry for geometry in found if geometry not in known]


@dataclass(frozen=True)
class Trial:
    """Formulas beside solved `values`, which have their `own` errors, at some `ratios`."""

    part: BodyFit
    ratios: Ratios
    values: Mapping[str, Array]
    own: Mapping[str, Array]
    steep: float | None = None

    @classmethod
    def on_rows(cls, part: BodyFit, table: Tabulated) -> "Trial":
        return cls(part, table.range.ratios, table.values, table.errors)

    @classmethod
    def on_solutions(cls, part: BodyFit, solutions: Sequence[Solution]) -> "Trial":
        each = [ratios_of(solution.geometry) for solution in solutions]
        ratios = {axis: np.array([one[axis] for one in each]) for axis in each[0]}
        found = [values_of(solution) for solution in solutions]
        values = {name: np.array([row[name] for row in found]) for name in found[0]}
        own = {name: values[f"{name}_error"] for name in part.columns}
        for point in points_of(part.body) if part.moments else ():
            moments = [s.moments.named(point.key)[2:] for s in solutions if s.moments]
            values |= zip(point.moments, np.transpose(moments), strict=False)
        steep = max(_steep(part, s) for s in solutions) if part.moments else None
        return cls(part, ratios, values, own, steep)

    def proof(self) -> Proof:
        errors, of_G0, columns = {}, {}, self.part.columns
        for point, name, missed in self._misses():
            total = missed + self.own.get(name, 0)
            of_G0[name] = float(np.max(total / error_scale(self.values[point.columns[0]])))
            if name in columns:
                errors[name] = float(np.max(total / error_scale(self.values[point.scale_of(name)])))
        return Proof(len(total), errors, of_G0, self.steep)

    def worst(self, tolerance: float) -> tuple[str, float]:
        """The largest of the errors that must meet the tolerance, and whose it is."""
        proof = self.proof()
        errors = {"the weight function": (self.steep or 0) / STEEP_ALLOWANCE, **proof.errors}
        for point, name, missed in self._misses():
            if name in proof.errors and point.is_eased(name):
                scale = error_scale(self.values[name])
                eased = missed / scale + np.minimum(self.own[name] / scale, OWN_SHARE * tolerance)
                errors[name] = max(float(eased.max()), proof.errors_of_G0[name])
        return max(errors.items(), key=lambda pair: pair[1])

    def _misses(self) -> Iterator[tuple[FitPoint, str, Array]]:
        fitted = {**self.part.columns, **self.part.moments}
        for point in points_of(self.part.body):
            for name in point.columns + point.bending + point.moments:
                if name in fitted and name in self.values:
                    yield point, name, abs(fitted[name].expression(self.ratios) - self.values[name])


def _steep(part: BodyFit, solution: Solution) -> float:
    """The largest error over G0 under a unit stress from the crack's mouth to some depth."""
    geometry, worst = solution.geometry, 0.0
    fitted = part.evaluate(ratios_of(geometry)).points
    for point in points_of(part.body):
        moments = fitted[point.key].moments
        assert moments is not None and solution.moments is not None
        ours, true = (
            point.under_steps(m, geometry.Q, _STEPS)
            for m in (moments(2 + len(point.moments)), solution.moments.named(point.key))
        )
        own = solution.named_error(point.key)[0]
        worst = max(worst, float((np.abs(ours - true).max() + own) / error_scale(true[-1])))
    return worst


def own_errors(table: Tabulated) -> Iterator[tuple[str, float]]:
    """The largest error of the solves' G0 and G1, at a free surface as a share of G0."""
    for point in points_of(table.body):
        for name in point.columns[:2]:
            scale = error_scale(
                table.values[point.columns[0] if point.is_eased(name) else point.scale_of(name)]
            )
            yield name, float(np.max(table.errors[name] / scale))


def proven(part: BodyFit, proof: Proof, table: Tabulated) -> BodyFit:
    """The fit with its errors stated: the largest at any fresh geometry or row."""
    at_rows = Trial.on_rows(part, table).proof().errors
    columns = {
        name: replace(column, proven_error=max(proof.errors[name], at_rows[name]))
        for name, column in part.columns.items()
    }
    moments = {
        name: replace(column, proven_error=max(proof.errors_of_G0[name], column.max_error))
        for name, column in part.moments.items()
    }
    return replace(part, columns=columns, moments=moments, proof=proof)


def write_table(folder: Path, proofs: Sequence[tuple[BodyFit, Sequence[Solution]]]) -> None:
    """Each fresh solve beside the formulas."""
    lines = []
    for part, solutions in proofs:
        for solution in solutions:
            ours, ratios = rows.table_row(solution), ratios_of(solution.geometry)
            line = {key: ours[key] for key in ours if key in rows.DESCRIBING and ours[key]}
            for name, column in part.columns.items():
                line |= {name: ours[name], f"{name}_error": ours[f"{name}_error"]}
                line[f"{name}_formula"] = f"{float(column.expression(ratios)):.9f}"
            lines.append(line)
    (path := folder / layout.PROOF_TABLE).unlink(missing_ok=True)
    if lines:
        with tables.writer(path, list(dict.fromkeys(key for line in lines for key in line))) as to:
            to.writerows(lines)
