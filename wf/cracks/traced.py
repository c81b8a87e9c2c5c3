"""A measured crack front: the smooth, convex curve that lies nearest to the given points.

The curve is x = a sin(phi) / h, z = c cos(phi) / h, where h(phi) - 1 is a short polynomial series.
It is convex where h + h'' >= 0. That condition is linear in h, so the nearest convex curve is found
by least squares with linear inequality constraints.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike

from wf.cracks.shapes import Ellipse
from wf.cracks.smoothing import EXACT, distances_from
from wf.errors import InputError
from wf.numerics import Array, finite_array

Points = tuple[tuple[float, float], ...]
"""The (x/t, z/t) of each measured point."""

ROUGHNESS = 0.01
"""How far a point may lie off an axis or inside the convex hull, over the smaller of a and c."""
MOST_TERMS = 10
"""More terms would follow the points' scatter, to which K is sensitive through the curvature."""
_CONVEX_AT = np.linspace(0, np.pi / 2, 181)


@dataclass(frozen=True)
class Traced(Ellipse):
    """The curve through a measured front, as a departure from the ellipse of the same a and c.

    The mesh's sections lie along that ellipse's normals, which never cross. They therefore meet the
    front obliquely, and both the domain integral and the displacement correlation allow for that.
    """

    series: tuple[float, ...] = ()
    """The coefficients of h - 1."""
    distance: float = 0.0
    """The distance from the curve to the farthest of the measured points."""

    @property
    def reach(self) -> float:
        """The largest z, which exceeds c if the flaw is longer below the surface than on it."""
        return float(self.point(_CONVEX_AT)[:, 1].max())

    def point(self, phi: Array) -> Array:
        h = 1 + _terms(phi, len(self.series)) @ np.array(self.series)
        return super().point(phi) / np.asarray(h)[..., None]

    def normal(self, phi: Array) -> Array:
        return super().normal(self._foot(phi))

    def inner_length(self, phi: Array) -> Array:
        foot = self._foot(phi)
        beyond = np.sum((self.point(phi) - super().point(foot)) * super().normal(foot), axis=-1)
        return super().inner_length(foot) + beyond

    def direction(self, phi: Array) -> Array:
        along = self.point(phi + 1e-6 * (phi < 1)) - self.point(phi - 1e-6 * (phi >= 1))
        return np.arctan2(-along[..., 1], along[..., 0])

    @property
    def slant(self) -> float:
        """The angle in radians from the surface's normal to the front; negative if it undercuts."""
        return float(self.direction(np.zeros(1))[0])

    def _foot(self, phi: Array) -> Array:
        """The angle at which the ellipse's normal passes through the front's point at `phi`."""
        from scipy.optimize.elementwise import find_root

        def miss(angle: Array, x: Array, z: Array) -> Array:
            # The cross product of the offset from the ellipse with its normal (c sin, a cos).
            a, c, sin, cos = self.a, self.c, np.sin(angle), np.cos(angle)
            return (x - a * sin) * a * cos - (z - c * cos) * c * sin

        point = self.point(phi)
        found = find_root(
            miss, (0, np.pi / 2), args=(point[..., 0], point[..., 1]), tolerances={"xatol": 1e-15}
        )
        # Within round-off of an end there is no change of sign, and the two curves coincide.
        return np.where((phi > 0) & (phi < np.pi / 2) & found.success, found.x, phi)


def check_points(given: ArrayLike) -> Points:
    """Return the points in order from the surface, or refuse them if they are not a convex half."""
    points = finite_array("front", given)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 3:
        raise InputError(
            "a front needs three or more points, each with its x/t and z/t: its end on the "
            "surface, its deepest point, and those between"
        )
    if np.median(points[:, 1]) < 0:
        points = points * [1, -1] + 0.0
    slack = ROUGHNESS * max(points.max(axis=0).min(), 0)
    for wrong, why in (
        (points[:, 0] >= 1, "leaves the wall: x/t must be below 1. Divide lengths by the wall"),
        (
            points[:, 0] < -slack,
            "leaves the wall: x/t must be 0 or more. Count it from the surface",
        ),
        (points[:, 1] < -slack, "is on the other side of z = 0. Give one half of the front"),
    ):
        if wrong.any():
            raise InputError(f"{_name(points, wrong.argmax())} {why}")
    order = np.argsort(np.arctan2(*points.T), kind="stable")
    for end, axis, where in (
        (order[0], 0, "on the surface, with x/t = 0"),
        (order[-1], 1, "at its middle, with z/t = 0"),
    ):
        if points[end, axis] > slack or points[end, 1 - axis] <= slack:
            raise InputError(
                f"the front has no point {where}: the nearest is {_name(points, end)}. Add that end"
            )
    dents = _dents(points[order])
    if dents.max() > slack:
        raise InputError(
            f"the front is not convex: {_name(points, order[dents.argmax()])} lies "
            f"{dents.max():.3g} t inside the line between the points around it, and the limit is "
            f"{slack:.3g} t. Correct it, or give the convex front that encloses the flaw"
        )
    return tuple(map(tuple, points[order].tolist()))


@lru_cache(maxsize=64)
def trace(points: Points) -> Traced:
    """Return the curve through the points. Schwarz's information criterion chooses its terms."""
    (_, c), (a, _) = points[0], points[-1]
    inner = np.array(points[1:-1])
    phi, radius = np.arctan2(*(inner / [a, c]).T), np.hypot(*(inner / [a, c]).T)
    # A change of h moves the curve along its normal by this much, near enough.
    weights = radius**2 / np.hypot(np.sin(phi) / a, np.cos(phi) / c)
    count, curves = len(np.unique(phi.round(6))), []
    for terms in range(min(count, MOST_TERMS) + 1):
        matrix, misses = weights[:, None] * _terms(phi, terms), weights * (1 / radius - 1)
        series = _convex_fit(matrix, misses, min(a, c)) if terms else np.zeros(0)
        scatter = max(np.mean((matrix @ series - misses) ** 2), (EXACT * min(a, c)) ** 2 / 4)
        curves.append((count * math.log(scatter) + terms * math.log(count + 1), series))
    best = tuple(min(curves, key=lambda curve: curve[0])[1].tolist())
    return Traced(a, a / c, 0.0, best, _distance(Traced(a, a / c, 0.0, best), np.array(points)))


def _name(points: Array, number: int | np.integer) -> str:
    x, z = points[number]
    return f"point {number + 1} (x/t {x:g}, z/t {z:g})"


def _dents(points: Array) -> Array:
    """How far each point lies inside the convex hull of the front and its mirror image."""
    from scipy.spatial import ConvexHull

    sides = ConvexHull(np.concatenate([points, points * [1, -1]])).equations
    sides = sides[sides[:, 2] < -ROUGHNESS * points.max(axis=0).min()]  # Not the surface itself.
    return -(points @ sides[:, :2].T + sides[:, 2]).max(axis=1)


def _terms(phi: Array, count: int, derivative: int = 0) -> Array:
    """The basis of h - 1 as [..., term]. It is 0 at both ends, and even about the deepest point."""
    square = Chebyshev.identity(domain=[0, np.pi], window=[-1, 1]) * (2 / np.pi) - 1
    terms = np.zeros((*np.shape(phi), count))
    for k in range(count):
        term = square**2 * (1 - square**2) * Chebyshev.basis(2 * k, domain=[0, np.pi])
        terms[..., k] = term.deriv(derivative)(phi)
    return terms if derivative else terms * np.asarray((phi != 0) & (phi != np.pi / 2))[..., None]


def _convex_fit(matrix: Array, misses: Array, size: float) -> Array:
    """Least squares with h + h'' >= 0, reduced to Lawson and Hanson's non-negative problem."""
    from scipy.optimize import nnls

    count = matrix.shape[1]
    bends = _terms(_CONVEX_AT, count) + _terms(_CONVEX_AT, count, 2)
    # Where the points leave a choice, a slight cost of bending takes the smoothest curve.
    Q, R = np.linalg.qr(np.vstack([matrix, 0.01 * EXACT * size * bends]) / size)
    inverse = np.linalg.inv(R)
    free = inverse @ Q[: len(misses)].T @ misses / size
    system, last = np.vstack([(bends @ inverse).T, -1 - bends @ free]), np.eye(count + 1)[-1]
    residual = system @ nnls(system, last, maxiter=10_000)[0] - last
    return free - inverse @ residual[:-1] / residual[-1]


def _distance(curve: Traced, points: Array) -> float:
    return float(distances_from(curve.point(np.linspace(0, np.pi / 2, 2001)), points).max())
