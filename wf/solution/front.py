"""Values along the crack front, and the definition of the value at a free surface."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from wf.cracks.geometry import Geometry
from wf.cracks.shapes import ellipse_factor
from wf.errors import InputError
from wf.numerics import Array, gauss
from wf.weights.moments import RATIO_ANGLE

POINTS = {"deepest": 90.0, "surface": 0.0}
"""The angles of A and B."""
SURFACE_FIT_DEGREE = 6
SURFACE_NOTE = (
    "Where the front meets a free surface the pointwise K has no limit. There G0 is the end value "
    "of a least-squares polynomial of degree 6 along the front, and any other G is G0 times that "
    "load's K over the uniform load's, 0.25 degrees from the surface."
)
NEARLY_CLOSED_NOTE = (
    "a uniform pressure all but closes the crack at its surface point, so the ratio that defines K "
    "there for other loads is near 0/0; they get about their pointwise K at 0.25 degrees instead"
)


def least_opening(a_c: Array | float, angle: float) -> Array:
    """A quarter of G0 of the same ellipse in an endless solid, roughly. Below it G0 is no scale."""
    return 0.25 * ellipse_factor(a_c, angle) / np.maximum(a_c, 1)


def check_angles(geometry: Geometry, angles: ArrayLike) -> Array:
    """The angles as an array, if they are on the front."""
    try:
        values = np.atleast_1d(np.asarray(angles, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"angles = {angles!r} are not numbers; give degrees, as 22.5,45") from None
    if values.ndim != 1 or not len(values):
        raise InputError(f"angles = {angles!r} must be a list of degrees, such as 22.5,45")
    for angle in values:
        if not 0 <= angle <= 90:
            raise InputError(
                f"angle = {angle:g} must be from 0 (the surface point) to 90 degrees (the deepest)"
            )
        if geometry.is_long and angle != 90:
            raise InputError(
                f"angle = {angle:g} is not on a long crack, whose whole front is its deepest "
                "point; give 90, or leave the angles out"
            )
    return values


@dataclass(frozen=True, eq=False)
class FrontValues:
    """Some quantities, a column each, from B to A.

    They are sampled at `angles`, and are a polynomial over each run of `order` intervals, times
    Irwin's f if they are a `factor` G. A long crack has the one angle 90.
    """

    geometry: Geometry
    angles: Array
    order: int
    samples: Array
    """(angle, column): pointwise values, which mean nothing at a free surface itself."""
    factor: bool = True
    uniform: Array | None = None
    """The samples of G under the uniform load, if they are not the first column."""

    @property
    def deepest(self) -> Array:
        return self.at(90)[0]

    @property
    def surface(self) -> Array | None:
        return None if self.geometry.is_long else self.at(0)[0]

    def at(self, angles: ArrayLike) -> Array:
        """(angle, column). At a free surface a G is as `SURFACE_NOTE` says, and a V is NaN."""
        angles = check_angles(self.geometry, angles)
        values = self._weights(angles) @ self.samples
        for end, is_free in zip((0, 90), self.geometry.free_ends, strict=True):
            if is_free and end in angles:
                values[angles == end] = self.end_weights(end) @ self.samples
        return values

    def columns(self, which: ArrayLike | slice) -> "FrontValues":
        samples = self.samples[:, which]  # type: ignore[index]
        return replace(self, samples=samples, uniform=self._uniform)

    def end_weights(self, end: float) -> Array:
        """The weight of each sample in G at the free end whose angle is `end`.

        That is F0 / G0 times the pointwise value beside the end. Where the pointwise G0 nears 0,
        it and F0 pass through 0 at slightly different geometries, and their ratio has a pole. The
        ratio is then blended into 1, and a little of the value where the crack is most open makes
        up the uniform load's F0, so that G stays linear in the load.
        """
        if not self.factor:
            return np.full(len(self.angles), np.nan)
        beside, inner = self._weights(np.array([abs(end - RATIO_ANGLE), self._inner_angle]))
        F0, G0 = self.fit_weights(end) @ self._uniform, beside @ self._uniform
        square = max(G0**2, float(least_opening(self.geometry.a_c, end)) ** 2)
        ratio = 1 + (F0 - G0) * G0 / square
        return ratio * beside + (F0 - ratio * G0) * inner / (inner @ self._uniform)

    def fit_weights(self, end: float) -> Array:
        """The weight of each sample in the surface fit's value at the angle `end`."""
        borders = self.angles[:: self.order, None]
        angles, widths = gauss(self.order + SURFACE_FIT_DEGREE, borders[:-1], borders[1:])
        angles, shares = angles.ravel(), widths.ravel() / 90
        at_end = legendre.legvander(end / 45 - 1, SURFACE_FIT_DEGREE)[0]
        kernel = legendre.legval(angles / 45 - 1, at_end * (2 * np.arange(len(at_end)) + 1))
        return (self._scale(end) * shares * kernel / self._scale(angles)) @ self._weights(angles)

    @property
    def _uniform(self) -> Array:
        return self.samples[:, 0] if self.uniform is None else self.uniform

    @property
    def _inner_angle(self) -> float:
        """Where a uniform pressure opens the crack the most."""
        return float(self.angles[1 + np.argmax(self._uniform[1:-1])])

    def _scale(self, angles: ArrayLike) -> Array:
        return ellipse_factor(self.geometry.a_c if self.factor else 1, angles)

    def _weights(self, angles: Array) -> Array:
        """(angle, sample): Lagrange's interpolation in the run that holds each angle."""
        if self.geometry.is_long:
            return np.ones((len(angles), 1))
        borders = self.angles[:: self.order]
        run = np.clip(np.searchsorted(borders, angles) - 1, 0, len(borders) - 2)
        own = run[:, None] * self.order + np.arange(self.order + 1)
        nodes, same = self.angles[own], np.eye(self.order + 1, dtype=bool)
        above = np.where(same, 1, (angles[:, None] - nodes)[:, None, :])
        below = np.where(same, 1, nodes[:, :, None] - nodes[:, None, :])
        weights = np.zeros((len(angles), len(self.angles)))
        np.put_along_axis(weights, own, (above / below).prod(axis=2), axis=1)
        return self._scale(angles)[:, None] * weights / self._scale(self.angles)
