"""Values along the crack front, and the definition of the value at a free surface."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from wf.cracks.cladding import modulus_along
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import AREA, FIT_AND_RATIO, ellipse_factor
from wf.errors import InputError
from wf.numerics import Array, Indices, gauss
from wf.weights.moments import RATIO_ANGLE

POINTS = {"deepest": 90.0, "surface": 0.0}
"""The angles of A and B."""
SURFACE_NOTE = FIT_AND_RATIO.note
NEARLY_CLOSED_NOTE = (
    "a uniform pressure all but closes the crack at its surface point, so the ratio that defines K "
    "there for other loads is near 0/0; they get about their pointwise K at 0.25 degrees instead"
)


class ContactNote(str):
    """A solution's warning that one of its unit loads closes the crack, or nearly so.

    `wf` does not pass it on, since it checks the user's own load for that.
    """

    __slots__ = ()


def least_opening(a_c: Array | float, angle: float) -> Array:
    """About a quarter of G0 of the same ellipse in an infinite solid.

    A smaller G0 may be about to change its sign, so nothing is divided by it.
    """
    return 0.25 * ellipse_factor(a_c, angle) / np.maximum(a_c, 1)


def known_factor(geometry: Geometry, angles: ArrayLike) -> Array:
    """Irwin's f times Young's modulus over the base metal's. Over this, G is smooth."""
    return geometry.outline.factor(angles) * modulus_along(geometry, angles)


def check_angles(geometry: Geometry, angles: ArrayLike) -> Array:
    """The angles as an array, if they are on the front."""
    try:
        values = np.atleast_1d(np.asarray(angles, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"angles = {angles!r} are not numbers; give degrees, as 22.5,45") from None
    if values.ndim != 1 or not len(values):
        raise InputError(f"angles = {angles!r} must be a list of degrees, such as 22.5,45")
    shape = geometry.outline
    low, high = shape.span()
    values = values if geometry.arc is None else geometry.arc.unwrapped(values)
    if not shape.is_long and np.all((low <= values) & (values <= high)):
        return values
    for angle in values:
        if geometry.arc is not None and not low <= angle <= high:
            raise InputError(
                f"angle = {angle:g} is not on this crack's front; give {low:g} to {high:g} degrees"
            )
        if shape.is_long and angle not in shape.points.values():
            places = " or ".join(f"{at:g} ({name})" for name, at in shape.points.items())
            raise InputError(
                f"angle = {angle:g} is not on a long crack, whose fronts are straight; give "
                f"{places}, or leave the angles out"
            )
        if not low <= angle <= high:
            names = {at: name for name, at in shape.points.items()}
            raise InputError(
                f"{shape.coordinate} = {angle:g} must be from {low:g} (the {names[low]} point) to "
                f"{high:g}{' degrees' * (shape.coordinate == 'angle')} (the {names[high]})"
            )
    return values


def free_ends(geometry: Geometry) -> list[float]:
    """The angles at which the front meets a free surface."""
    ends = zip(geometry.outline.span(), geometry.free_ends, strict=True)
    return [angle for angle, is_free in ends if is_free]


def end_note(geometry: Geometry) -> str:
    """How G is defined where this front meets a free surface; empty if it meets none."""
    return geometry.outline.end_rule.note * any(geometry.free_ends)


def angle_of(geometry: Geometry, key: str) -> float:
    """The angle of a named point."""
    shape = geometry.outline
    if key not in shape.points:
        own = [key for key in shape.keys if key in shape.points or key == AREA]
        raise InputError(f"{geometry} has no {key!r}; choose from {', '.join(own)}")
    return shape.points[key]


@dataclass(frozen=True, eq=False)
class FrontValues:
    """Some quantities, a column each, along the front.

    They are sampled at `angles`, and are a polynomial over each run of `order` intervals, times
    Irwin's f if they are a `factor` G. A long crack has one angle for each of its fronts.
    """

    geometry: Geometry
    angles: Array
    order: int
    samples: Array
    """(angle, column): pointwise values, which mean nothing at a free surface itself."""
    factor: bool = True
    uniform: Array | None = None
    """The samples of G under the uniform load, if they are not the first column."""
    area: Array | None = None
    """(column): a through crack's opening area, over 2 pi c^2 s / E."""
    is_mode_I: bool = True
    """If it is not, the value at a free surface is the fit's own, with no ratio to G0."""

    @property
    def deepest(self) -> Array:
        return self.named("deepest")

    @property
    def surface(self) -> Array | None:
        return self.named("surface") if "surface" in self.geometry.outline.points else None

    def has(self, key: str) -> bool:
        """Whether `named` knows the key."""
        return key in self.geometry.outline.points or (key == AREA and self.area is not None)

    def named(self, key: str) -> Array:
        """(column): the values at a named point, or the `area`."""
        if key == AREA and self.area is not None:
            return self.area
        return self.at(angle_of(self.geometry, key))[0]

    def at(self, angles: ArrayLike) -> Array:
        """(angle, column). At a free surface a G follows the shape's `end_rule`, and a V is NaN."""
        angles = check_angles(self.geometry, angles)
        own, weights = self._runs(angles)
        values: Array = np.einsum("ak,akl->al", weights, self.samples[own])
        for end in free_ends(self.geometry):
            if end in angles:
                values[angles == end] = self.end_weights(end) @ self.samples
        return values

    def columns(self, which: ArrayLike | slice) -> "FrontValues":
        samples = self.samples[:, which]  # type: ignore[index]
        area = None if self.area is None else self.area[which]  # type: ignore[index]
        return replace(self, samples=samples, uniform=self._uniform, area=area)

    def end_weights(self, end: float) -> Array:
        """The weight of each sample in G at the free end whose angle is `end`.

        By ratio, that is F0 / G0 times the pointwise value beside the end. Where the pointwise G0
        nears 0, it and F0 pass through 0 at slightly different geometries, and their ratio has a
        pole. The ratio is then blended into 1, and a little of the value where the crack is most
        open makes up the uniform load's F0, so that G stays linear in the load.
        """
        if not self.factor:
            return np.full(len(self.angles), np.nan)
        if not (self.geometry.outline.end_rule.by_ratio and self.is_mode_I):
            return self.fit_weights(end)
        inwards = RATIO_ANGLE if end == self.geometry.outline.span()[0] else -RATIO_ANGLE
        beside, inner = self._weights(np.array([end + inwards, self._inner_angle(end)]))
        F0, G0 = self.fit_weights(end) @ self._uniform, beside @ self._uniform
        square = max(G0**2, float(least_opening(self.geometry.a_c, end)) ** 2)
        ratio = 1 + (F0 - G0) * G0 / square
        return ratio * beside + (F0 - ratio * G0) * inner / (inner @ self._uniform)

    def fit_weights(self, end: float) -> Array:
        """The weight of each sample in the surface fit's value at the angle `end`."""
        if end not in self._fits:
            self._fits[end] = self._fit(end)
        return self._fits[end]

    @cached_property
    def _fits(self) -> dict[float, Array]:
        return {}

    def _fit(self, end: float) -> Array:
        low, high = self.geometry.outline.fit_range(end)
        degree, half = self.geometry.outline.end_rule.degree, (high - low) / 2
        borders = np.clip(self.angles[:: self.order, None], low, high)
        angles, widths = gauss(self.order + degree, borders[:-1], borders[1:])
        angles, shares = angles.ravel(), widths.ravel() / (2 * half)
        at_end = legendre.legvander((end - low) / half - 1, degree)[0]
        kernel = legendre.legval(
            (angles - low) / half - 1, at_end * (2 * np.arange(degree + 1) + 1)
        )
        return (self._scale(end) * shares * kernel / self._scale(angles)) @ self._weights(angles)

    @property
    def _uniform(self) -> Array:
        return self.samples[:, 0] if self.uniform is None else self.uniform

    def _inner_angle(self, end: float) -> float:
        """Where a uniform pressure opens the crack the most, within the fit for this end."""
        low, high = self.geometry.outline.fit_range(end)
        angles = self.angles[1:-1]
        uniform = np.where((angles > low) & (angles < high), self._uniform[1:-1], -np.inf)
        return float(angles[np.argmax(uniform)])

    def _scale(self, angles: ArrayLike) -> Array:
        return known_factor(self.geometry, angles) if self.factor else np.ones(np.shape(angles))

    def _weights(self, angles: Array) -> Array:
        """(angle, sample): the weight of each sample in the interpolated values."""
        weights = np.zeros((len(angles), len(self.angles)))
        np.put_along_axis(weights, *self._runs(angles), axis=1)
        return weights

    def _runs(self, angles: Array) -> tuple[Indices, Array]:
        """Both (angle, k): the samples of the run that holds each angle, and their weights in
        Lagrange's interpolation."""
        if self.geometry.is_long:
            own = np.arange(len(self.angles))
            return np.tile(own, (len(angles), 1)), (angles[:, None] == self.angles).astype(float)
        borders = self.angles[:: self.order]
        run = np.clip(np.searchsorted(borders, angles) - 1, 0, len(borders) - 2)
        own = run[:, None] * self.order + np.arange(self.order + 1)
        nodes, weights = self.angles[own].T, np.ones((self.order + 1, len(angles)))
        for k, node in enumerate(nodes):
            others = np.arange(len(nodes)) != k
            weights[others] *= (angles - node) / (nodes[others] - node)
        return own, self._scale(angles)[:, None] * weights.T / self._sample_scales[own]

    @cached_property
    def _sample_scales(self) -> Array:
        return self._scale(self.angles)
