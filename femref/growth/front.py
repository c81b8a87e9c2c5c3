"""A crack front as a cubic B-spline, with the points at which its K and its growth are evaluated.

The knots are at the integers of the spline's parameter u. The parameter is chosen so that each span
is a fixed fraction of the local length scale: the least of the radius of curvature, a few times the
ligament ahead, and a few times the crack's depth.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import eigh
from scipy.ndimage import gaussian_filter1d

from femref.growth.section import Section, arc_lengths, cross, unit
from wf.numerics import Array

SPAN = 0.25
"""The length of a span over the local length scale."""
POINTS_A_SPAN = 6
_TO_DEPTH, _TO_LIGAMENT, _SMALLEST = 3.0, 3.0, 0.03
"""The length scale is at most the first times the crack's depth and the second times the ligament,
and at least the third times the depth."""
_GRADING = 1.0
"""What the length scale may gain for each unit of length along the front."""
_FEWEST_SPANS = 5


def basis(spans: int, is_closed: bool, u: Array, derivative: int = 0) -> Array:
    """(point, coefficient): the B-splines at some values of the parameter, or their derivatives."""
    knots = np.arange(-3.0, spans + 4)
    if is_closed:
        return BSpline(knots, np.eye(spans)[np.arange(spans + 3) % spans], 3)(u % spans, derivative)
    return BSpline(knots.clip(0, spans), np.eye(spans + 3), 3)(u, derivative)


@cache
def _at_points(spans: int, is_closed: bool) -> tuple[Array, Array, Array, Array]:
    """The parameter at a front's points, the B-splines and their slopes there, and the inverse."""
    u = np.arange(spans * POINTS_A_SPAN + (not is_closed)) / POINTS_A_SPAN
    values = basis(spans, is_closed, u)
    return u, values, basis(spans, is_closed, u, 1), np.asarray(np.linalg.pinv(values), float)


@dataclass(frozen=True, eq=False)
class Front:
    """A front that runs so that its tangent (tx, tz) gives the outward normal (-tz, tx)."""

    coefficients: Array
    ends: tuple[bool, bool] | None
    """Whether each end is on a free surface, or else on a plane of symmetry. None if closed."""
    depths: tuple[float, float]
    lengths: tuple[float, float]
    """The least and the greatest x, and z, that its crack has reached."""
    opens: tuple[str, ...]
    """The surfaces to which its crack is open: "near" is that at x = 0, and "far" the other."""

    @property
    def is_closed(self) -> bool:
        return self.ends is None

    @property
    def spans(self) -> int:
        return len(self.coefficients) - 3 * (not self.is_closed)

    @property
    def size(self) -> float:
        """The depth of its crack, or half the height of a buried one."""
        return (self.depths[1] - self.depths[0]) / (1 if self.opens else 2)

    @property
    def u(self) -> Array:
        """The parameter at each of the `points`."""
        return _at_points(self.spans, self.is_closed)[0]

    @cached_property
    def points(self) -> Array:
        """(point, 2): the points that follow the front. A closed one does not repeat the first."""
        return _at_points(self.spans, self.is_closed)[1] @ self.coefficients

    @cached_property
    def _slopes(self) -> Array:
        return _at_points(self.spans, self.is_closed)[2] @ self.coefficients

    @cached_property
    def span_lengths(self) -> Array:
        """The length of a span at each point."""
        return np.linalg.norm(self._slopes, axis=1)

    @cached_property
    def tangents(self) -> Array:
        return self._slopes / self.span_lengths[:, None]

    @property
    def normals(self) -> Array:
        return self.tangents[:, ::-1] * [-1, 1]

    def at(self, u: Array) -> Array:
        """The points at any values of the parameter."""
        return basis(self.spans, self.is_closed, u) @ self.coefficients

    def line(self, per_span: int = 4 * POINTS_A_SPAN) -> Array:
        """Closely spaced points. A closed front repeats its first."""
        return self.at(np.linspace(0, self.spans, self.spans * per_span + 1))

    def parameter_of(self, points: Array) -> tuple[Array, Array]:
        """The parameter of the front's nearest point to each of some, and the distance."""
        line = self.line()
        nearest = np.linalg.norm(points[:, None] - line, axis=2).argmin(axis=1)
        u = self._projected(points, nearest * self.spans / (len(line) - 1))
        return u, np.linalg.norm(self.at(u) - points, axis=1)

    def _projected(self, points: Array, u: Array) -> Array:
        """Improve the parameters of some points by a step of Gauss and Newton."""
        slopes = basis(self.spans, self.is_closed, u, 1) @ self.coefficients
        change = np.sum((points - self.at(u)) * slopes, axis=1) / np.sum(slopes**2, axis=1)
        u = u + change.clip(-0.25, 0.25)
        return u if self.is_closed else u.clip(0, self.spans)

    def from_free_ends(self, u: Array) -> Array:
        """The distance along the front to the nearest free surface, over the local length scale."""
        first, last = self.ends or (False, False)
        return SPAN * np.minimum(u if first else np.inf + u, self.spans - u if last else np.inf)

    def smoothed(self, u: Array, values: Array) -> Array:
        """Fit the spline to values [..., sample] at the parameters `u`, and evaluate it.

        The fit is level at a plane of symmetry. Where there are no samples, it bends least.
        """
        order = np.argsort(u)
        weights = np.sqrt(np.gradient(u[order]))[np.argsort(order)]
        rows = [weights[:, None] * basis(self.spans, self.is_closed, u)]
        rows.append(1e-3 * basis(self.spans, self.is_closed, self.u, 2))
        for end, is_free in zip((0.0, self.spans), self.ends or (), strict=False):
            rows += [] if is_free else [basis(self.spans, False, np.array([end]), 1)]
        inverse = np.linalg.pinv(np.vstack(rows))[:, : len(u)] * weights
        return values @ (_at_points(self.spans, self.is_closed)[1] @ inverse).T

    def wavenumbers(self) -> Array:
        """(point, point): the operator that multiplies each ripple along the front by its |k|.

        The ripples are the eigenfunctions of -d^2/ds^2 among the splines.
        """
        _, values, slopes, _ = _at_points(self.spans, self.is_closed)
        weights = np.ones(len(values))
        weights[[0, -1]] = 1 if self.is_closed else 0.5
        weighted = values.T * (weights * self.span_lengths)
        squares, modes = eigh(slopes.T * (weights / self.span_lengths) @ slopes, weighted @ values)
        return np.asarray(values @ modes * np.sqrt(squares.clip(0)) @ modes.T @ weighted)

    def velocity(self, speeds: Array, section: Section) -> Array:
        """The rate of the coefficients when the points move along their normals at `speeds`.

        The points also slide along the front, so that its ends stay on the boundary and every span
        stretches alike. They thus travel with a bulge or a valley, and do not crowd together in it.
        """
        velocities, around = speeds[:, None] * self.normals, np.arange(len(speeds) + self.is_closed)
        points, moving = (
            np.take(v, around, axis=0, mode="wrap") for v in (self.points, velocities)
        )
        s = arc_lengths(points)
        stretches = np.sum(np.diff(moving, axis=0) * unit(np.diff(points, axis=0)), axis=1)
        slides, at_ends = -np.append(0, np.cumsum(stretches)), [0.0, 0.0]
        for end, is_free in zip((0, -1), self.ends or (), strict=False):
            normal = section.normal(section.nearest(self.points[end], is_free)[1])
            across = self.tangents[end] @ normal
            at_ends[end] = -velocities[end] @ normal / np.copysign(max(abs(across), 0.1), across)
        slides = (slides + np.interp(s, s[[0, -1]], at_ends - slides[[0, -1]]))[: len(speeds)]
        slides -= slides.mean() * self.is_closed
        inverse = _at_points(self.spans, self.is_closed)[3]
        return inverse @ (velocities + slides[:, None] * self.tangents)

    def blurred(self, values: Array) -> Array:
        """Average values [..., point] over about a span."""
        mode = "wrap" if self.is_closed else "mirror"
        return gaussian_filter1d(values, 0.7 * POINTS_A_SPAN, mode=mode)

    def moved(self, change: Array | float, section: Section) -> "Front":
        """Change the coefficients, and put the ends exactly on the boundary.

        The front is made square to a plane of symmetry.
        """
        coefficients = self.coefficients + change
        for (end, inner), is_free in zip(((0, 1), (-1, -2)), self.ends or (), strict=False):
            coefficients[end], number = section.nearest(coefficients[end], is_free)
            if not is_free:
                normal, offset = section.normal(number), coefficients[inner] - coefficients[end]
                coefficients[inner] = coefficients[end] + normal * (offset @ normal)
        return replace(self, coefficients=coefficients)

    def through(self, line: Array, section: Section, ligaments: Array | None = None) -> "Front":
        """Return a front of the same crack along a `line` of closely spaced points.

        It is closed if the line ends where it starts. `ligaments` are those ahead of the points.
        """
        is_closed = bool(np.linalg.norm(line[0] - line[-1]) < 1e-9 * self.size)
        s = arc_lengths(line)
        scales = _length_scales(line, s, self.size, ligaments, is_closed)
        u = np.append(0, np.cumsum(np.diff(s) * 2 / (scales[1:] + scales[:-1]))) / SPAN
        spans = max(int(np.ceil(u[-1])), _FEWEST_SPANS)
        u, weights = u * spans / u[-1], np.sqrt(np.gradient(u))[:, None]
        first, last = (bool(section.is_free[section.nearest(p)[1]]) for p in line[[0, -1]])
        front = replace(self, ends=None if is_closed else (first, last))
        for _ in range(3):
            matrix = basis(spans, is_closed, u)
            fitted = np.linalg.lstsq(weights * matrix, weights * line)[0]
            front = replace(front, coefficients=fitted).moved(0.0, section)
            u = front._projected(line, u)
        return front


def _length_scales(
    line: Array, s: Array, size: float, ligaments: Array | None, is_closed: bool
) -> Array:
    """The local length scale at each point of a line, which varies smoothly along it."""
    tangents = unit(np.diff(line, axis=0))
    turns = np.arctan2(cross(tangents[:-1], tangents[1:]), np.sum(tangents[:-1] * tangents[1:], 1))
    mode = "wrap" if is_closed else "reflect"
    turned, length = (gaussian_filter1d(v, 6, mode=mode) for v in (turns, np.gradient(s)[1:-1]))
    radii = np.pad(length / np.maximum(np.abs(turned), 1e-12), 1, "edge")
    scales = np.minimum(radii, min(_TO_DEPTH * size, s[-1] * 2 / np.pi))
    if ligaments is not None:
        scales = np.minimum(scales, _TO_LIGAMENT * ligaments)
    scales, apart = np.maximum(scales, _SMALLEST * size), np.abs(s[:, None] - s)
    apart = np.minimum(apart, s[-1] - apart) if is_closed else apart
    graded = np.min(scales + _GRADING * apart, axis=1)
    weights = np.exp(-((apart / (0.3 * graded[:, None])) ** 2)) * np.gradient(s)
    return np.asarray(np.exp(weights @ np.log(graded) / weights.sum(axis=1)))


def of_each(fronts: list[Front], values: np.ndarray) -> list[np.ndarray]:
    """Split values [..., point] at the points of all the fronts into those of each."""
    return np.split(values, np.cumsum([len(front.u) for front in fronts])[:-1], axis=-1)


def sizes_at_points(fronts: list[Front]) -> Array:
    """The `size` of its front's crack, at each of the points of all the fronts."""
    return np.repeat([front.size for front in fronts], [len(front.u) for front in fronts])
