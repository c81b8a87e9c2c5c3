"""A plane crack in space. The part of its outline's area that lies in the body is the crack."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, Self

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from wf.cracks.shapes import ellipse_factor
from wf.numerics import Array

SAMPLES, _NEWTON_STEPS = 4096, 4


@dataclass(frozen=True, eq=False)
class PlaneCrack:
    """A crack whose front follows a smooth curve through points, in the plane y = 0 of its axes."""

    centre: Array
    axes: Array
    """The unit vectors x (the depth), y (the normal) and z (along the crack), a row each."""
    s: Array
    """The front's coordinate at each of the `points`. It rises so that the tangent (tx, tz) gives
    the outward normal (-tz, tx)."""
    points: Array
    """(point, 2): their x and z. They are so close that a cubic spline follows the front."""
    closing: tuple[Array, ...]
    """The rest of the outline, outside the body, as smooth pieces from the last point on."""
    load_coordinates: Callable[[Array, Array], tuple[Array, Array]]
    """The two variables of a pressure on the crack, from x and z."""
    shape_factor: Callable[[Array], Array]
    """The known part of K's variation with s."""

    @property
    def period(self) -> float | None:
        """The range of s round a front that is a closed curve."""
        return None if self.closing else float(np.ptp(self.s))

    @property
    def size(self) -> float:
        """The greatest extent of the front along x or z."""
        return float(np.ptp(self.points, axis=0).max())

    @cached_property
    def curve(self) -> CubicSpline:
        """The front's (x, z) as a function of s."""
        return CubicSpline(self.s, self.points, bc_type="periodic" if self.period else "not-a-knot")

    def moved(self, centre: Array, axes: Array) -> Self:
        """The same crack in another place."""
        other = copy(self)
        vars(other).update(centre=centre, axes=axes)
        return other

    def in_space(self, plane: Array) -> Array:
        """The points (..., 3) that have these x and z."""
        return self.centre + plane @ self.axes[::2]

    def local(self, points: Array) -> Array:
        """The x, y and z of points (..., 3)."""
        return (points - self.centre) @ self.axes.T

    def normal(self, s: Array) -> Array:
        """The (x, z) of the front's outward unit normal."""
        tangent = self.curve(s, 1)
        return tangent[..., ::-1] * [-1, 1] / np.linalg.norm(tangent, axis=-1, keepdims=True)

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The s of the curve's nearest point to each of some points (point, 3), and the
        distance."""
        local = self.local(points)
        plane, (samples, tree) = local[:, ::2], self._samples
        first = s = samples[tree.query(plane)[1]]
        step = samples[1] - samples[0]
        for _ in range(_NEWTON_STEPS):
            miss, tangent = plane - self.curve(s), self.curve(s, 1)
            speed = np.sum(tangent**2, axis=1)
            slope = np.maximum(speed - np.sum(miss * self.curve(s, 2), axis=1), 0.05 * speed)
            s = np.clip(s + np.sum(miss * tangent, axis=1) / slope, first - step, first + step)
            s = s if self.period else s.clip(self.s[0], self.s[-1])
        return s, np.hypot(np.linalg.norm(plane - self.curve(s), axis=1), local[:, 1])

    def clearance(self, s: Array) -> Array:
        """The radius of the largest circle that touches the curve at each s, and holds none of it.

        Within that distance each point has a single nearest point of the front.
        """
        chords = self.points - self.curve(s)[:, None]
        squares, rises = (
            np.sum(chords**2, axis=2),
            np.abs(chords @ self.normal(s)[..., None])[..., 0],
        )
        return np.where(
            squares > (1e-6 * self.size) ** 2, squares / (2 * rises + 1e-300), np.inf
        ).min(1)

    def pieces_in(self, gmsh: Any, solids: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Add the pieces of its area that lie in the solids to Gmsh's OpenCASCADE model."""
        pieces, _ = gmsh.model.occ.intersect([(2, self.add_face(gmsh))], solids, removeTool=False)
        return [piece for piece in pieces if piece[0] == 2]

    def add_face(self, gmsh: Any) -> int:
        """Add the area within the outline to Gmsh's OpenCASCADE model."""
        occ, pieces = gmsh.model.occ, (self.points, *self.closing)
        starts = [occ.addPoint(*self.in_space(piece[0])) for piece in pieces]
        curves, inner = [], []
        for piece, start, end in zip(pieces, starts, [*starts[1:], starts[0]], strict=True):
            between = [occ.addPoint(*point) for point in self.in_space(piece[1:-1])]
            curves.append(
                occ.addSpline([start, *between, end]) if between else occ.addLine(start, end)
            )
            inner += between
        occ.remove([(0, point) for point in inner])
        return occ.addPlaneSurface([occ.addCurveLoop(curves)])

    @cached_property
    def _samples(self) -> tuple[Array, KDTree]:
        samples = np.linspace(self.s[0], self.s[-1], SAMPLES + 1)
        return samples, KDTree(self.curve(samples), leafsize=64)


class EllipticCrack(PlaneCrack):
    """The ellipse x = a sin(s), z = c cos(s), under pressures that depend on x/a and z/c."""

    a: float
    c: float

    def __init__(self, centre: Array, depth: Array, along: Array, a: float, c: float) -> None:
        """`depth` and `along` are perpendicular unit vectors."""
        s = np.linspace(0, 2 * np.pi, 721)
        points = np.column_stack([a * np.sin(s), c * np.cos(s)])
        points[-1] = points[0]
        axes = np.array([depth, np.cross(along, depth), along])
        vars(self).update(a=a, c=c)
        super().__init__(centre, axes, s, points, (), partial(_over, a, c), partial(_irwin, a / c))

    def add_face(self, gmsh: Any) -> int:
        """The outline starts outside the body if it can, since that point would be a node."""
        occ, samples = gmsh.model.occ, np.arange(0, 2 * np.pi, np.pi / 8)
        points, solids = self.in_space(self.curve(samples)), gmsh.model.getEntities(3)
        is_outside = [not any(gmsh.model.isInside(*own, p) for own in solids) for p in points]
        score = sum(np.roll(is_outside, k) * (3 - abs(k)) for k in range(-2, 3))
        start, (x, y, z) = samples[np.argmax(score)], self.axes
        if self.a > self.c:  # OpenCASCADE measures the angle from the major axis.
            radii, major, start = [self.a, self.c], x, start - np.pi / 2
        else:
            radii, major = [self.c, self.a], z
        # Its Boolean operations can lose an ellipse whose axes are equal.
        is_circle = np.isclose(self.a, self.c, rtol=1e-9, atol=0)
        add, radii = (occ.addCircle, radii[:1]) if is_circle else (occ.addEllipse, radii)
        outline = add(*self.centre, *radii, -1, start, start + 2 * np.pi, y, major)
        return occ.addPlaneSurface([occ.addCurveLoop([outline])])


def quadrant(a: float, c: float, reach: float) -> PlaneCrack:
    """A quarter of the ellipse, up to z = `reach`. The whole could cut the far side of a bore."""
    s = np.linspace(np.arccos(min(reach / c, 1)), np.pi / 2, int(90 + 8 * max(c / a, a / c)))
    front = np.column_stack([a * np.sin(s), c * np.cos(s)])
    margin = min(0.05 * a, 0.05 * c, 0.02)
    path = np.array([front[-1], (a, -margin), (-margin, -margin), (-margin, front[0, 1]), front[0]])
    closing = tuple(np.array(ends) for ends in pairwise(path))
    return PlaneCrack(
        np.zeros(3), np.eye(3), s, front, closing, partial(_over, a, c), partial(_irwin, a / c)
    )


def _over(a: float, c: float, x: Array, z: Array) -> tuple[Array, Array]:
    return x / a, z / c


def _irwin(a_c: float, s: Array) -> Array:
    return ellipse_factor(a_c, np.degrees(s))
