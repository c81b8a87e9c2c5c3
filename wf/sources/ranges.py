"""Where a solution is valid: bounds on each ratio, and the holes between a table's rows."""

import itertools
from collections.abc import Mapping
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from wf.numerics import Array
from wf.sources.variables import scale_of, symbol_of

Ratios = Mapping[str, Array]
Mask = NDArray[np.bool_]

ROUNDING = 1e-9
"""Ratios this close are equal: a / t of two typed numbers is seldom the typed ratio."""
SINGLE_VALUE = 1e-3
"""A solution for one value of a ratio serves ratios within this fraction of it."""


def first(ratios: Ratios) -> Array:
    """Return any one of the ratios, which all have one shape."""
    return next(iter(ratios.values()))


def coordinate(axis: str, ratio: Array) -> Array:
    """Return a rising function of the ratio, in which G is close to a polynomial of low degree."""
    return scale_of(axis).forward(ratio)


class Range:
    """Lower and upper bounds on each ratio of one type of crack."""

    def __init__(self, **bounds: tuple[float, float]) -> None:
        self.bounds = bounds
        self.fixed: dict[str, float] = {}
        """The values of the further variables, if this is a section of a wider range."""

    def at(self, fixed: Mapping[str, float]) -> Self:
        """Return the section of this range in which some variables have the `fixed` values."""
        other = copy(self)
        other.bounds = {axis: ends for axis, ends in self.bounds.items() if axis not in fixed}
        other.fixed = {**self.fixed, **fixed}
        return other

    def completed(self, ratios: Ratios) -> Ratios:
        """Return some cracks' ratios with those of the `fixed` variables that they lack."""
        lacking = ((k, value) for k, value in self.fixed.items() if k not in ratios)
        return {**ratios, **{k: np.full(first(ratios).shape, value) for k, value in lacking}}

    def __str__(self) -> str:
        return ", ".join(map(self._describe, self.bounds))

    def limits(self, axis: str) -> tuple[float, float]:
        """Return the bounds of one ratio, widened by their tolerance."""
        low, high = self.bounds[axis]
        slack = SINGLE_VALUE if low == high else ROUNDING
        return float(_moved(low, -slack)), float(_moved(high, slack))

    def outside(self, ratios: Ratios) -> tuple[Mask, str]:
        """Return which cracks are outside, and why one of them is. If none is, that is empty."""
        mask, reason = np.zeros(first(ratios).shape, dtype=bool), ""
        for axis in self.bounds:
            low, high = self.limits(axis)
            beyond = (ratios[axis] < low) | (ratios[axis] > high)
            if beyond.any() and not reason:
                value = ratios[axis][beyond].flat[0]
                reason = (
                    f"{symbol_of(axis)} = {value:.8g} is outside the range {self._describe(axis)}"
                )
            mask |= beyond
        return mask, reason

    def ends(self, ratios: Ratios) -> Mask:
        """Return which cracks lie beyond an edge from which nothing can be extrapolated."""
        return np.zeros(first(ratios).shape, dtype=bool)

    def _describe(self, axis: str) -> str:
        low, high = self.bounds[axis]
        return f"{symbol_of(axis)} {low:g}" + ("" if low == high else f" to {high:g}")


class Nodes(Range):
    """The range that a table's rows cover.

    Rows that fill over half of a grid cover the cells whose corners are all there. Other rows
    are scattered, and cover the part of their convex hull that is near a row.
    """

    def __init__(self, ratios: Ratios) -> None:
        super().__init__(**{k: (float(v.min()), float(v.max())) for k, v in ratios.items()})
        self.ratios = ratios
        levels = {axis: _levels(values) for axis, values in ratios.items()}
        self.levels = {axis: values for axis, values in levels.items() if len(values) > 1}
        self.count = len(first(ratios))
        self.shape = tuple(len(values) for values in self.levels.values())
        self.is_grid = 2 * self.count > np.prod(self.shape, dtype=float)
        self.is_full = self.count == np.prod(self.shape, dtype=float)

    def outside(self, ratios: Ratios) -> tuple[Mask, str]:
        mask, reason = super().outside(ratios)
        if self.is_full:
            return mask, reason
        ratios = self.completed(ratios)
        flat = {axis: values.ravel() for axis, values in ratios.items()}
        covered = self._in_whole_cell(flat) if self.is_grid else self._near_rows(flat)
        hole = ~(covered | (self.row_at(flat) >= 0)).reshape(mask.shape)
        if hole.any() and not reason:
            where = ", ".join(f"{symbol_of(k)} = {v[hole].flat[0]:g}" for k, v in ratios.items())
            reason = f"{where} is in a hole, with no rows around it, in the range"
        return mask | hole, reason

    def row_at(self, ratios: Ratios) -> NDArray[np.intp]:
        """Return the row that has each crack, or -1, for flat arrays of ratios."""
        keys, order = self._keys
        wanted = self._key(self.completed(ratios))
        found = np.minimum(np.searchsorted(keys, wanted), self.count - 1)
        return np.where(keys[found] == wanted, order[found], -1)

    @cached_property
    def grid_rows(self) -> NDArray[np.intp]:
        """The row at each node of the grid, or -1."""
        rows = np.full(self.shape, -1)
        rows.flat[self._key(self.ratios)] = np.arange(self.count)
        return rows

    def unit_cube(self, ratios: Ratios) -> Array:
        """Return flat ratios as points [crack, axis], scaled so that the rows span 0 to 1."""
        columns, ratios = [], self.completed(ratios)
        for axis, levels in self.levels.items():
            low, high = coordinate(axis, levels[[0, -1]])
            columns.append((coordinate(axis, ratios[axis]) - low) / (high - low))
        return np.stack(columns, axis=-1)

    @cached_property
    def _keys(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        keys = self._key(self.ratios)
        return np.sort(keys), np.argsort(keys)

    def _key(self, ratios: Ratios) -> NDArray[np.intp]:
        key = np.zeros(len(first(ratios)), dtype=np.intp)
        for axis, levels in self.levels.items():
            below, above = _neighbours(levels, ratios[axis])
            key = np.where((below == above) & (key >= 0), key * len(levels) + below, -1)
        return key

    def _in_whole_cell(self, ratios: Ratios) -> Mask:
        sides = [np.clip(_neighbours(v, ratios[k]), 0, len(v) - 1) for k, v in self.levels.items()]
        corners = [self.grid_rows[corner] >= 0 for corner in itertools.product(*sides)]
        return np.all(corners, axis=0)

    def _near_rows(self, ratios: Ratios) -> Mask:
        from scipy.spatial import Delaunay, KDTree, QhullError

        rows, points = self.unit_cube(self.ratios), self.unit_cube(ratios)
        try:
            inside = Delaunay(rows).find_simplex(points, tol=ROUNDING) >= 0
        except QhullError:  # The rows lie on a line or in a plane, and enclose nothing.
            return np.zeros(len(points), dtype=bool)
        tree = KDTree(rows)
        spacing = np.median(tree.query(rows, [min(rows.shape[1] + 2, self.count)])[0])
        return inside & (tree.query(points)[0] <= spacing)


def _moved(values: Array | float, fraction: float) -> Array:
    """The values plus a fraction of their size. They may be negative or infinite."""
    return np.asarray(values * (1 + fraction * np.sign(values)))


def _levels(values: Array) -> Array:
    ordered = np.sort(values)
    return ordered[np.append(True, _moved(ordered[1:], -2 * ROUNDING) > ordered[:-1])]


def _neighbours(levels: Array, values: Array) -> NDArray[np.intp]:
    """The indices of the levels below and above each value; the same one for a value on it."""
    below = np.searchsorted(levels, _moved(values, 2 * ROUNDING), side="right") - 1
    return np.stack([below, np.searchsorted(levels, _moved(values, -2 * ROUNDING))])
