"""Interpolation between a table's rows by cubic splines, with an estimate of its error.

Rows that fill over half of a grid take a tensor product of not-a-knot cubic splines. Scattered rows
take a cubic polyharmonic spline. Both work in the coordinates of `wf.sources.ranges.coordinate`,
and are linear in the rows' values.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from wf.cracks.shapes import shape_factor
from wf.numerics import Array
from wf.sources.ranges import Nodes, Ratios, coordinate, first
from wf.sources.variables import RECIPROCAL, scale_of

_CHUNK = 4096
_OTHER_COORDINATES = {"a_c": np.sqrt, "ri_t": np.log, "c_t": np.sqrt}
"""The error estimate compares the spline with one in these coordinates."""
_RESOLUTION = 3e-7
"""In the unit cube, rows this close to each other or to a plane count as coincident or coplanar."""


def kink(a_c: Array) -> Array:
    """Return the factor of G whose slope jumps at a/c = 1, where K is smooth but Q is not.

    It is sqrt(Q / Q1), where Q1 = 1 + 1.464 (a/c)^1.65 is the branch of Q for a/c up to 1.
    """
    return np.sqrt(shape_factor(a_c) / (1 + 1.464 * a_c**1.65))


def interpolate(nodes: Nodes, values: Array, ratios: Ratios) -> tuple[Array, Array]:
    """Interpolate values [row, column] to flat arrays of ratios, and estimate the error.

    Both results are arrays [crack, column]. The rows' own error is not included.
    """
    count, ratios = len(first(ratios)), nodes.completed(ratios)
    if not nodes.levels:
        return np.repeat(values, count, axis=0), np.zeros((count, values.shape[1]))
    if not nodes.is_full and ((rows := nodes.row_at(ratios)) >= 0).all():
        return values[rows], np.zeros((count, values.shape[1]))  # This saves fitting a spline.
    spline = _TensorSpline(nodes, values) if nodes.is_grid else _RadialSpline(nodes, values)
    parts = [
        spline({axis: ratio[start : start + _CHUNK] for axis, ratio in ratios.items()})
        for start in range(0, count, _CHUNK)
    ]
    return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])


def interpolate_relative(
    between: Callable[[Array], tuple[Array, Array]], values: Array
) -> tuple[Array, Array]:
    """Interpolate the logarithm of the first column, and the ratio of each column to the first.

    `between` interpolates columns and estimates their error. The first column must be positive.
    """
    value, error = between(np.column_stack([np.log(values[:, 0]), values / values[:, :1]]))
    scale = np.exp(value[..., :1])
    found = scale * value[..., 1:]
    return found, scale * error[..., 1:] + np.abs(found) * error[..., :1]


class _RadialSpline:
    """The polyharmonic spline sum(c_i |x - x_i|^3) + linear terms, through scattered rows x_i.

    Its error estimate is the largest leave-one-out error of the nearest rows. By Rippa's formula
    (1999) that of row i is c_i / B_ii, where B is the matrix that gives c from the rows' values.
    """

    def __init__(self, nodes: Nodes, values: Array) -> None:
        from scipy.interpolate import RBFInterpolator  # Only a crack between the rows needs it.

        self._nodes, self._rows = nodes, nodes.unit_cube(nodes.ratios)
        centres, mean, B = _radial_system(nodes)
        c, diagonal = B @ values, np.abs(np.diag(B))[:, None]
        # B_ii is zero if the other rows do not determine the linear terms.
        self._leave_one_out = np.where(
            diagonal > 1e-9, np.abs(c) / np.maximum(diagonal, 1e-9), np.ptp(values, axis=0)
        )
        at_centres = mean @ values
        if len(auxiliary := centres[len(mean) :]):
            at_centres = np.vstack([at_centres, self._least_norm(auxiliary, values, c)])
        self._spline = RBFInterpolator(centres, at_centres, kernel="cubic", degree=1)

    def __call__(self, ratios: Ratios) -> tuple[Array, Array]:
        points = self._nodes.unit_cube(ratios)
        nearest = np.argsort(_distances(points, self._rows), axis=1)[:, : points.shape[1] + 2]
        return self._spline(points), self._leave_one_out[nearest].max(axis=1)

    def _least_norm(self, auxiliary: Array, values: Array, c: Array) -> Array:
        """Return the values at the auxiliary centres that give the linear terms the least norm."""
        points, count = np.vstack([self._rows, auxiliary]), len(values)
        radial = _distances(points, self._rows) ** 3 @ c
        linear = np.column_stack([np.ones(len(points)), points])
        coefficients = np.linalg.lstsq(linear[:count], values - radial[:count], _RESOLUTION)[0]
        return np.asarray(radial + linear @ coefficients)[count:]


@lru_cache(maxsize=32)
def _radial_system(nodes: Nodes) -> tuple[Array, Array, Array]:
    """Return the spline's centres, the matrix [centre, row] that averages the rows, and B.

    SciPy needs distinct centres that span the space. Coincident rows therefore share a centre, and
    rows on a line or in a plane get an auxiliary centre for each direction that they lack.
    SciPy does not expose B, but with the smoothing s its spline has the hat matrix (I + s B)^-1.
    """
    from scipy.interpolate import RBFInterpolator
    from scipy.linalg import null_space

    rows = nodes.unit_cube(nodes.ratios)
    twin = np.argmax(_distances(rows, rows) < _RESOLUTION, axis=1)
    distinct = np.unique(twin)
    mean = (twin == distinct[:, None]) / np.bincount(twin)[distinct, None]
    centres = np.vstack([rows[distinct], rows[0] + null_space(rows - rows[0], _RESOLUTION).T])
    identity, s = np.eye(len(centres)), 1e-3
    hat = RBFInterpolator(centres, identity, smoothing=s, kernel="cubic", degree=1)(centres)
    B = (np.linalg.inv(hat) - identity)[: len(mean), : len(mean)] / s
    return centres, mean, mean.T @ B @ mean


def _distances(points: Array, rows: Array) -> Array:
    return np.asarray(np.linalg.norm(points[:, None] - rows, axis=-1))


class _TensorSpline:
    """A tensor product of cubic splines on a grid, whose missing nodes the radial spline fills in.

    For the error estimate, each axis in turn is interpolated in other ways: by local polynomials of
    lower degree, and by the spline in another coordinate. The largest change that this causes is
    summed over the axes, and the error of the filled nodes is added.
    """

    def __init__(self, nodes: Nodes, values: Array) -> None:
        self.levels = nodes.levels
        self.grid = values[nodes.grid_rows]
        self.fill_error = np.zeros_like(self.grid)
        if not nodes.is_full:
            missing = nodes.grid_rows < 0
            mesh = np.meshgrid(*nodes.levels.values(), indexing="ij")
            where = {axis: ratio[missing] for axis, ratio in zip(nodes.levels, mesh, strict=True)}
            self.grid[missing], self.fill_error[missing] = _RadialSpline(nodes, values)(where)

    def __call__(self, ratios: Ratios) -> tuple[Array, Array]:
        axes = [(k, levels, _once_if_constant(ratios[k])) for k, levels in self.levels.items()]
        weights = [_spline_weights(coordinate(k, v), coordinate(k, x)) for k, v, x in axes]
        value = _contract(self.grid, weights)
        error = np.zeros_like(value)
        if self.fill_error.any():
            error += _contract(self.fill_error, [np.abs(w) for w in weights])
        for i, (axis, levels, x) in enumerate(axes):
            others = _lower_degree_weights(coordinate(axis, levels), coordinate(axis, x))
            if mapped := _OTHER_COORDINATES.get(axis):
                others.append(_spline_weights(mapped(levels), mapped(x)))
            if scale_of(axis) is RECIPROCAL:
                # An end's effect may die out exponentially, which parabolas follow no better than
                # the spline does. The straight line between the rows shows that error.
                knots, at = coordinate(axis, levels), coordinate(axis, x)
                start = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
                others.append(_lagrange_weights(knots, at, start, 2))
            rough = [_contract(self.grid, [*weights[:i], w, *weights[i + 1 :]]) for w in others]
            error += np.abs(np.array(rough) - value).max(axis=0)
        shape = (len(first(ratios)), value.shape[1])
        return np.broadcast_to(value, shape), np.broadcast_to(error, shape)


def _once_if_constant(x: Array) -> Array:
    return x[:1] if x.min() == x.max() else x


def _contract(grid: Array, weights: list[Array]) -> Array:
    """Sum grid[i, j, ..., column] times weights[0][crack, i] weights[1][crack, j] ..."""
    order = sorted(range(len(weights)), key=lambda i: len(weights[i]))
    result = grid.transpose(*order, -1).reshape(1, -1)
    for w in (weights[i] for i in order):
        stacked = result.reshape(len(result), w.shape[1], -1)
        result = w @ stacked[0] if len(result) == 1 else (w[:, None] @ stacked)[:, 0]
    return result


def _spline_weights(knots: Array, x: Array) -> Array:
    """Return the weights [crack, knot] of the not-a-knot cubic spline."""
    from scipy.interpolate import CubicSpline  # Only a crack between a table's rows needs it.

    return np.asarray(CubicSpline(knots, np.eye(len(knots)))(x))


def _lower_degree_weights(knots: Array, x: Array) -> list[Array]:
    """Return the weights of the two nearest parabolas; with few knots, of a line or a step."""
    if len(knots) == 2:
        return [np.eye(2)[(x > knots.mean()).astype(int)]]
    size, i = min(len(knots) - 1, 3), np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
    starts = [np.clip(i - shift, 0, len(knots) - size) for shift in range(size - 1)]
    return [_lagrange_weights(knots, x, start, size) for start in starts]


def _lagrange_weights(knots: Array, x: Array, start: np.ndarray, size: int) -> Array:
    """Return the weights of Lagrange's polynomial through `size` knots from `start` on."""
    weights = np.zeros((len(x), len(knots)))
    for j in range(size):
        others = [knots[start + m] for m in range(size) if m != j]
        factors = [(x - other) / (knots[start + j] - other) for other in others]
        weights[np.arange(len(x)), start + j] = np.prod(factors, axis=0)
    return weights
