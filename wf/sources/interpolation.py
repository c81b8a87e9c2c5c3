"""Smooth interpolation between a table's rows, with an estimate of its error."""

from collections.abc import Callable

import numpy as np

from wf.cracks.shapes import shape_factor
from wf.numerics import Array
from wf.sources.ranges import Nodes, Ratios, coordinate, first

_CHUNK = 4096
_RIVAL_COORDINATES = {"a_c": np.sqrt, "ri_t": np.log, "c_t": np.sqrt}


def kink(a_c: Array) -> Array:
    """The factor in G that is not smooth at a/c = 1: K is smooth there, and Q is not.

    It is the root of Q over Q's first branch continued, and so is 1 up to a/c = 1.
    """
    return np.sqrt(shape_factor(a_c) / (1 + 1.464 * a_c**1.65))


def interpolate(nodes: Nodes, values: Array, ratios: Ratios) -> tuple[Array, Array]:
    """Values [row, column] at flat arrays of ratios, and their error; both [crack, column]."""
    count = len(first(ratios))
    if not nodes.levels:
        return np.repeat(values, count, axis=0), np.zeros((count, values.shape[1]))
    method = _TensorSpline(nodes, values) if nodes.is_grid else _RadialSpline(nodes, values)
    parts = [
        method({axis: ratio[start : start + _CHUNK] for axis, ratio in ratios.items()})
        for start in range(0, count, _CHUNK)
    ]
    return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])


def over_first(
    between: Callable[[Array], tuple[Array, Array]], values: Array
) -> tuple[Array, Array]:
    """Interpolate the first column, which is positive, in logarithms, and the others over it."""
    value, error = between(np.column_stack([np.log(values[:, 0]), values / values[:, :1]]))
    size = np.exp(value[..., :1])
    found = size * value[..., 1:]
    return found, size * error[..., 1:] + np.abs(found) * error[..., :1]


class _RadialSpline:
    """A cubic polyharmonic spline through scattered rows.

    Its error is taken from the nearest rows: how far each is missed when it is left out, by
    the formula of Rippa (1999).
    """

    def __init__(self, nodes: Nodes, values: Array) -> None:
        self.nodes, self.rows = nodes, nodes.unit_cube(nodes.ratios)
        basis = self._basis(self.rows)[0]
        linear = basis[:, nodes.count :].T
        inverse = np.linalg.pinv(
            np.vstack([basis, np.pad(linear, ((0, 0), (0, len(linear))))]), 1e-14, hermitian=True
        )
        self.weights = inverse[:, : nodes.count] @ values
        diagonal = np.abs(np.diag(inverse)[: nodes.count, None])
        self.missed = np.where(
            diagonal > 1e-9,
            np.abs(self.weights[: nodes.count]) / np.maximum(diagonal, 1e-9),
            np.ptp(values, axis=0),
        )

    def __call__(self, ratios: Ratios) -> tuple[Array, Array]:
        basis, distance = self._basis(self.nodes.unit_cube(ratios))
        nearest = np.argsort(distance, axis=1)[:, : self.rows.shape[1] + 2]
        return basis @ self.weights, self.missed[nearest].max(axis=1)

    def _basis(self, points: Array) -> tuple[Array, Array]:
        distance = np.linalg.norm(points[:, None] - self.rows, axis=-1)
        return np.hstack([distance**3, np.ones((len(points), 1)), points]), distance


class _TensorSpline:
    """A product of cubic splines on a grid, whose missing nodes are filled in first.

    Its error is the sum over the axes of its largest distance from a rival: a polynomial of
    lower degree, or the spline in another coordinate.
    """

    def __init__(self, nodes: Nodes, values: Array) -> None:
        self.levels = nodes.levels
        self.grid = values[nodes.grid_rows]
        self.doubt = np.zeros_like(self.grid)
        if not nodes.is_full:
            missing = nodes.grid_rows < 0
            mesh = np.meshgrid(*nodes.levels.values(), indexing="ij")
            where = {axis: ratio[missing] for axis, ratio in zip(nodes.levels, mesh, strict=True)}
            self.grid[missing], self.doubt[missing] = _RadialSpline(nodes, values)(where)

    def __call__(self, ratios: Ratios) -> tuple[Array, Array]:
        axes = [(k, levels, _once_if_constant(ratios[k])) for k, levels in self.levels.items()]
        weights = [_spline_weights(coordinate(k, v), coordinate(k, x)) for k, v, x in axes]
        value = _contract(self.grid, weights)
        error = np.zeros_like(value)
        if self.doubt.any():
            error += _contract(self.doubt, [np.abs(w) for w in weights])
        for i, (axis, levels, x) in enumerate(axes):
            rivals = _rough_weights(coordinate(axis, levels), coordinate(axis, x))
            if rival := _RIVAL_COORDINATES.get(axis):
                rivals.append(_spline_weights(rival(levels), rival(x)))
            rough = [_contract(self.grid, [*weights[:i], w, *weights[i + 1 :]]) for w in rivals]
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


def _interval(knots: Array, x: Array) -> np.ndarray:
    return np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)


def _spline_weights(knots: Array, x: Array) -> Array:
    """Weights [crack, knot] of the not-a-knot cubic spline."""
    from scipy.interpolate import CubicSpline  # Only a crack between a table's rows needs it.

    return np.asarray(CubicSpline(knots, np.eye(len(knots)))(x))


def _rough_weights(knots: Array, x: Array) -> list[Array]:
    """Weights of cruder interpolants: the two nearest parabolas, a line, or the nearest knot."""
    if len(knots) == 2:
        return [np.eye(2)[(x > knots.mean()).astype(int)]]
    size, i = min(len(knots) - 1, 3), _interval(knots, x)
    starts = [np.clip(i - shift, 0, len(knots) - size) for shift in range(size - 1)]
    return [_lagrange_weights(knots, x, start, size) for start in starts]


def _lagrange_weights(knots: Array, x: Array, start: np.ndarray, size: int) -> Array:
    weights = np.zeros((len(x), len(knots)))
    for j in range(size):
        others = [knots[start + m] for m in range(size) if m != j]
        factors = [(x - other) / (knots[start + j] - other) for other in others]
        weights[np.arange(len(x)), start + j] = np.prod(factors, axis=0)
    return weights
