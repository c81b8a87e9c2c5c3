"""From the solutions at the nodes to the atlas's Chebyshev coefficients and error estimates."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from femref.atlas.tensor.nodes import Grid, chebyshev_points
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import ellipse_scale
from wf.numerics import Array
from wf.solution.front import POINTS
from wf.solution.solution import Solution
from wf.sources.atlas.tensor import coordinates
from wf.sources.atlas.tensor.sheets import array_name
from wf.sources.values import Body

FRONT_ANGLES = coordinates.angle_at(chebyshev_points(13))
_CURVATURES = np.linspace(-1, 1, 9)
"""Where the error of the other two directions is judged."""


class SheetFit:
    """The arrays of one type of crack."""

    def __init__(self, body: Body, grid: Grid, solutions: Mapping[Geometry, Solution]) -> None:
        self._body, self._solutions = body, solutions
        self._lines = [[grid.line(body, plate) for plate in row] for row in grid.plates(body)]

    def arrays(self) -> dict[str, Array]:
        parts = {"size": self.series(_log_size)}
        for point in list(POINTS)[: 2 - self._body.is_long]:
            angle = POINTS[point]
            parts[point] = self.series(partial(_shares, angle=angle))
            parts[f"{point}-moments"] = self.series(partial(_moments, angle=angle))
            parts[f"{point}-error"] = self._error(angle)
        if not self._body.is_long:
            parts["front"] = self.series(_front)
        return {array_name(self._body, name): part.astype("f4") for name, part in parts.items()}

    def along_lines(self, values: Callable[[Solution], Array]) -> Array:
        """[shape node, depth node, curvature coefficient, ...]. Short lines end in zeros."""
        most, rows = max(len(points) for row in self._lines for points, _ in row), []
        for row in self._lines:
            for points, geometries in row:
                at_nodes = np.array([values(self._solutions[g]) for g in geometries])
                line = np.zeros((most, *at_nodes.shape[1:]))
                line[: len(points)] = _transform(at_nodes, 0, points)
                rows.append(line)
        return np.reshape(rows, (len(self._lines), -1, *rows[0].shape))

    def series(self, values: Callable[[Solution], Array]) -> Array:
        """[shape, depth, curvature, ...]: Chebyshev's coefficients of any values."""
        return _transform(_transform(self.along_lines(values), 0), 1)

    def _error(self, angle: float) -> Array:
        """[shape node, depth node, n], over the size: the solves' bars, plus the series' tails."""
        lines = self.along_lines(lambda s: np.append(_log_size(s), _shares(s, angle)))
        tails, bars = self.tails(lines), np.zeros(lines[:, :, 0, 1:].shape)
        for i, j in np.ndindex(bars.shape[:2]):
            solutions = [self._solutions[geometry] for geometry in self._lines[i][j][1]]
            bars[i, j] = np.mean([s.error(angle)[0] / _size(s, angle) for s in solutions], axis=0)
        return bars + tails[..., 1:] + tails[..., :1] * np.abs(_sampled(lines)[..., 1:]).max(axis=2)

    def tails(self, lines: Array) -> Array:
        """[shape node, depth node, column]: what a series leaves out, given its `along_lines`."""
        sampled, tails = _sampled(lines), np.zeros(lines[:, :, 0].shape)
        for i, j in np.ndindex(tails.shape[:2]):
            tails[i, j] = _tail(lines[i, j, : len(self._lines[i][j][1])], 0)[0]
        return tails + sum(_tail(_transform(sampled, axis), axis).max(axis=2) for axis in (0, 1))


def _sampled(lines: Array) -> Array:
    return np.einsum("sk,ijkn->ijsn", chebvander(_CURVATURES, lines.shape[2] - 1), lines)


def _size(solution: Solution, angle: float) -> Array:
    """G0 at A, carried to the angle by the known factors. Unlike G0 at B, it is never near 0."""
    a_c = solution.geometry.a_c
    return solution.Y0 * ellipse_scale(a_c, angle) / ellipse_scale(a_c, 90)


def _log_size(solution: Solution) -> Array:
    return np.log([solution.Y0 / ellipse_scale(solution.geometry.a_c, 90)])


def _shares(solution: Solution, angle: float) -> Array:
    return solution.G(angle)[0] / _size(solution, angle)


def _moments(solution: Solution, angle: float) -> Array:
    assert solution.moments is not None
    return solution.moments.at(angle)[0] / _size(solution, angle)


def _front(solution: Solution) -> Array:
    """[n, angle coefficient]"""
    return _transform(np.array([_shares(solution, angle) for angle in FRONT_ANGLES]), 0).T


def _transform(values: Array, axis: int, points: Array | None = None) -> Array:
    """Chebyshev coefficients along one axis, of values at `points`; by default Chebyshev's own."""
    count = values.shape[axis]
    if count == 1:
        return values
    matrix = chebvander(chebyshev_points(count) if points is None else points, count - 1)
    return np.moveaxis(np.tensordot(np.linalg.inv(matrix), values, (1, axis)), 0, axis)


def _tail(coefficients: Array, axis: int) -> Array:
    """The size of what a series leaves out, judged by its last terms. The axis keeps length 1."""
    if coefficients.shape[axis] == 1:
        return np.zeros_like(coefficients)
    last, before = (np.abs(np.take(coefficients, [k], axis)) for k in (-1, -2))
    return last + 0.3 * before
