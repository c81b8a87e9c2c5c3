"""From the solutions at the nodes to the atlas's Chebyshev coefficients and error estimates."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from femref.atlas.nodes import Grid, chebyshev_points
from wf.atlas import coordinates
from wf.atlas.source import array_name, scale
from wf.fe.front import POINTS
from wf.fe.solution import Solution
from wf.geometry import Array, Geometry
from wf.sources.base import Body

FRONT_ANGLES = coordinates.angle_at(chebyshev_points(13))
_CURVATURES = np.linspace(-1, 1, 9)
"""Where the error of the other two directions is judged."""


class SheetFit:
    """The arrays of one type of crack."""

    def __init__(self, body: Body, grid: Grid, solutions: Mapping[Geometry, Solution]) -> None:
        self._body, self._solutions = body, solutions
        self._lines = [
            [
                grid.line(body.crack, body.side, plate) if body.side else (np.zeros(1), [plate])
                for plate in row
            ]
            for row in grid.plates(body.is_long)
        ]

    def arrays(self) -> dict[str, Array]:
        parts = {}
        for point in list(POINTS)[: 2 - self._body.is_long]:
            angle = POINTS[point]
            parts[point] = self._series(lambda s: _smooth(s, angle))  # noqa: B023
            parts[f"{point}-moments"] = self._series(lambda s: _moments(s, angle))  # noqa: B023
            parts[f"{point}-error"] = self._error(angle)
        if not self._body.is_long:
            parts["front"] = self._series(_front)
        return {array_name(self._body, name): part.astype("f4") for name, part in parts.items()}

    def _along_lines(self, values: Callable[[Solution], Array]) -> Array:
        """[shape node, depth node, curvature coefficient, ...]. Short lines end in zeros."""
        most, rows = max(len(points) for row in self._lines for points, _ in row), []
        for row in self._lines:
            for points, geometries in row:
                at_nodes = np.array([values(self._solutions[g]) for g in geometries])
                line = np.zeros((most, *at_nodes.shape[1:]))
                line[: len(points)] = _transform(at_nodes, 0, points)
                rows.append(line)
        return np.reshape(rows, (len(self._lines), -1, *rows[0].shape))

    def _series(self, values: Callable[[Solution], Array]) -> Array:
        return _transform(_transform(self._along_lines(values), 0), 1)

    def _error(self, angle: float) -> Array:
        """[shape node, depth node, n], over G0: the solves' bars, plus the series' tails."""
        lines = self._along_lines(lambda solution: _smooth(solution, angle))
        sampled = np.einsum("sk,ijkn->ijsn", chebvander(_CURVATURES, lines.shape[2] - 1), lines)
        tails = sum(_tail(_transform(sampled, axis), axis).max(axis=2) for axis in (0, 1))
        tails, bars = tails + np.zeros(lines[:, :, 0].shape), np.zeros(lines[:, :, 0].shape)
        for i, j in np.ndindex(bars.shape[:2]):
            solutions = [self._solutions[geometry] for geometry in self._lines[i][j][1]]
            tails[i, j] += _tail(lines[i, j, : len(solutions)], 0)[0]
            bars[i, j] = np.mean([s.error(angle)[0] / s.G(angle)[0, 0] for s in solutions], axis=0)
        tails[..., 1:] += tails[..., :1] * np.abs(sampled[..., 1:]).max(axis=2)
        return bars + tails


def _smooth(solution: Solution, angle: float) -> Array:
    """log G0, less its known factors, and G1 to G4 over G0."""
    G = solution.G(angle)[0]
    return np.append(np.log(G[0] / scale(solution.geometry.a_c, angle)), G[1:] / G[0])


def _moments(solution: Solution, angle: float) -> Array:
    assert solution.moments is not None
    moments = solution.moments.at(angle)[0]
    return moments / moments[0]


def _front(solution: Solution) -> Array:
    """[n, angle coefficient]"""
    return _transform(np.array([_smooth(solution, angle) for angle in FRONT_ANGLES]), 0).T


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
