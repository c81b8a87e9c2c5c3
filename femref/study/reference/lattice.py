"""The full-factorial grid on which one body's reference formulas are fitted, and its refinement.

Each ratio that varies is mapped to the fit's variable u, from -1 to 1. A new level halves the
widest gap in arccos(u), so the levels tend to the Chebyshev points u = cos(k pi / n).
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.fits.samples import Samples
from wf.fits.short import Variable, variables
from wf.numerics import Array
from wf.sources.interpolation import kink
from wf.sources.ranges import Nodes
from wf.sources.table import Tabulated
from wf.sources.variables import grouped, values_at, varying

_DIGITS = 4
_WIDEST_GAP = 0.9
"""The widest gap in arccos(u) of an initial grid. That takes five or more levels of each ratio."""


@dataclass(frozen=True)
class Lattice:
    """A grid of every combination of the ratios' `levels`, each in increasing order.

    `sample` is any of the grid's cracks, and gives all that does not vary.
    """

    sample: Geometry
    levels: Mapping[str, tuple[float, ...]]

    @property
    def body(self) -> CrackType:
        return varying(CrackType.solved(self.sample), self.levels)

    @property
    def varied(self) -> list[str]:
        return [axis for axis, values in self.levels.items() if len(values) > 1]

    @property
    def size(self) -> int:
        return math.prod(map(len, self.levels.values()))

    def geometries(self) -> list[Geometry]:
        order = sorted(self.levels, key=lambda axis: axis != "ri_t")
        points = itertools.product(*(self.levels[axis] for axis in order))
        return [self._crack(dict(zip(order, point, strict=True))) for point in points]

    def corners(self) -> list[Geometry]:
        ends = {axis: tuple(sorted({v[0], v[-1]})) for axis, v in self.levels.items()}
        return replace(self, levels=ends).geometries()

    def at(self, place: Sequence[float]) -> Geometry:
        """Return the crack at the given values of u, one for each ratio that varies."""
        return self._crack({k: self._ratio(k, u) for k, u in zip(self.varied, place, strict=True)})

    def coarse_axis(self) -> str | None:
        """Return a ratio whose levels are too far apart to estimate an error from, if any."""
        axes = sorted(self.varied, key=lambda axis: len(self.levels[axis]))
        return next((axis for axis in axes if self._gaps(axis).max() > _WIDEST_GAP), None)

    def with_level(self, axis: str) -> "Lattice":
        """Return the grid with one more level of a ratio, in the middle of its widest gap."""
        gaps = self._gaps(axis)
        # Of equal gaps, the one where G changes fastest: deep cracks, and else small ratios.
        is_last = axis == "a_t" and not self.sample.component.has_notch
        widest = np.flatnonzero(gaps > gaps.max() - 0.01)[-1 if is_last else 0]
        level = self._ratio(axis, -np.cos(gaps[:widest].sum() + gaps[widest] / 2))
        return replace(
            self, levels={**self.levels, axis: tuple(sorted({*self.levels[axis], level}))}
        )

    def truncation_errors(
        self, rows: Tabulated, solved: Samples, noise: Mapping[str, float]
    ) -> dict[str, float]:
        """Estimate for each ratio the relative error of a polynomial along the grid's lines.

        The estimate is the highest Chebyshev coefficient of G0, G1 or a named load, which the fit
        leaves out. Its root mean square over the lines is taken, so that the noise of one mesh does
        not count. That of a column in `noise` is divided by its factor there.
        """
        found, smoothing = {}, kink(rows.range.ratios.get("a_c", np.zeros(1)))
        for k, (axis, levels) in enumerate(rows.range.levels.items()):
            highest = np.linalg.inv(chebvander(self.variable(axis, levels), len(levels) - 1))[-1]
            errors = []
            for point in solved.points:
                for name in (*point.columns[:2], *point.loads):
                    G, scale = (
                        np.moveaxis((own / smoothing)[rows.range.grid_rows], k, -1)
                        for own in (solved.values[name], point.size(name, solved.values))
                    )
                    terms = G @ highest / scale.mean(axis=-1)
                    errors.append(np.sqrt(np.mean(terms**2)) / noise.get(name, 1))
            found[axis] = float(max(errors))
        return found

    def variable(self, axis: str, ratios: Array) -> Array:
        """Map values of a ratio to the fit's variable u, which runs from exactly -1 to 1."""
        mapping, levels = self._mapping(axis), self.levels[axis]
        return np.interp(mapping(ratios), mapping(np.array([levels[0], levels[-1]])), [-1, 1])

    def _mapping(self, axis: str) -> Variable:
        ends = {k: np.array([values[0], values[-1]]) for k, values in self.levels.items()}
        return next(
            v for v in variables(Nodes(ends), self.sample.component.has_notch) if v.axis == axis
        )

    def _gaps(self, axis: str) -> Array:
        return -np.diff(np.arccos(self.variable(axis, np.array(self.levels[axis]))))

    def _ratio(self, axis: str, variable: float) -> float:
        """Return the ratio at a value of u, rounded to the few digits that its range needs."""
        low, high = self.levels[axis][0], self.levels[axis][-1]
        if abs(variable) == 1:
            return low if variable < 0 else high
        # The rounded root is part of a stored case's key, so another root finder would solve the
        # cases of an existing folder again wherever the last digit changed.
        mapping, width = self._mapping(axis), min(high / low - 1, 1) if low > 0 else 1
        place = np.interp(variable, [-1, 1], mapping(np.array([low, high])))
        digits = _DIGITS + max(0, -math.floor(math.log10(width)) - 1)
        return float(f"{mapping.ratio_at(place, (low, high), 4000):.{digits}g}")

    def _crack(self, ratios: Mapping[str, float]) -> Geometry:
        values: dict[str, Any] = {**self.sample.to_dict(), **ratios}
        return Geometry(**{name: value for name, value in values.items() if value != math.inf})


def lattices_of(geometries: Iterable[Geometry]) -> list[Lattice]:
    """Return the smallest grids that hold the geometries, each over all that varies in it."""
    cracks, found = list(geometries), []
    for body, numbers in grouped(cracks).items():
        values = values_at([cracks[number] for number in numbers], body.axes)
        levels = {axis: tuple(np.unique(own).tolist()) for axis, own in values.items()}
        found.append(Lattice(cracks[numbers[0]], levels))
    return found
