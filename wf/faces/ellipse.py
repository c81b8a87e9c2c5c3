"""The faces of elliptical cracks and of measured fronts, mapped onto the unit disc.

With w^2 = 1 - x^2 - z^2, the singular part of the weight function at the parametric angle phi is

    h_s = w / (pi^2 (a/c) f rho^2),    f = (sin^2 phi + (a/c)^2 cos^2 phi)^(1/4),

where rho is the distance from that point of the front, over a. It is the whole weight function of
the penny crack and of the tunnel crack. Each free surface adds the term of the load's mirror image.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wf.cracks.shapes import ellipse_factor
from wf.cracks.traced import Traced
from wf.faces.base import CrackFace, Quadrature, root
from wf.numerics import Array, gauss

_RAYS, _ALONG_RAY = 28, 30
"""The Gauss points in each panel of the singular part: across the rays, and along each."""
_CIRCLES, _SPOKES = 48, 72
_TUNNEL = 1e-9
"""The aspect ratio that stands for that of an infinitely long crack."""
_TOUCHING = (1e-3, 1e3)
"""The bounds on the aspect ratio of the ellipse that is tangent to a measured front."""


@dataclass(frozen=True)
class HalfDisc(CrackFace):
    """The face of a surface crack, or of a corner crack if it `is_quarter`."""

    is_quarter: bool = False

    def depth(self, place: Array | float) -> Array:
        return np.sin(np.radians(place))

    def normal_x_squared(self, aspect: Array, place: float) -> Array:
        phi = math.radians(place)
        return math.sin(phi) ** 2 / (math.sin(phi) ** 2 + (aspect * math.cos(phi)) ** 2)

    def factor(self, a_c: Array | float, place: Array | float) -> Array:
        return ellipse_factor(a_c, place)

    def reach(self, out_x: Array, out_z: Array) -> Array:
        return np.hypot(np.maximum(out_x, 0), np.maximum(out_z, 0) if self.is_quarter else out_z)

    def quadrature(self) -> Quadrature:
        return _polar(math.pi / 2 if self.is_quarter else math.pi)

    def opening(self, x: Array, z: Array) -> Array:
        return root(1 - x**2 - z**2, (x >= 0) & ((z >= 0) | (not self.is_quarter)))

    def singular(self, aspect: float, place: float, x: Array, z: Array) -> Array:
        phi = math.radians(place)
        images = [(i, j) for i in (1, -1) for j in ((1, -1) if self.is_quarter else (1,))]
        squares = [_square(aspect, i * x - math.sin(phi), j * z - math.cos(phi)) for i, j in images]
        return _strength(aspect, phi) * self.opening(x, z) * sum(1 / square for square in squares)

    def rays(self, aspect: float, place: float) -> Quadrature:
        """Fold the whole disc's rule at the free surfaces, which adds the mirror images."""
        rays = _rays(aspect, place, self.is_quarter)
        return Quadrature(
            np.abs(rays.x), np.abs(rays.z) if self.is_quarter else rays.z, rays.weights
        )

    def over_chords(self, aspect: Array, place: Array, x: Array) -> Array:
        return _over_chords(aspect, np.radians(place), x, (1, -1))


@dataclass(frozen=True)
class Disc(HalfDisc):
    """The face of a buried crack, long or not. The coordinate on the unit disc is 2 x - 1."""

    is_long: bool = False

    scales = (1.0, -1.0)

    def depth(self, place: Array | float) -> Array:
        return (1 + super().depth(place)) / 2

    def reach(self, out_x: Array, out_z: Array) -> Array:
        return out_x / 2 + np.hypot(out_x / 2, out_z)

    def quadrature(self) -> Quadrature:
        whole = _polar(2 * math.pi)
        return Quadrature((1 + whole.x) / 2, whole.z, whole.weights / 2)

    def opening(self, x: Array, z: Array) -> Array:
        return root(1 - (2 * x - 1) ** 2 - z**2, True)

    def singular(self, aspect: float, place: float, x: Array, z: Array) -> Array:
        phi = math.radians(place)
        square = _square(aspect, 2 * x - 1 - math.sin(phi), z - math.cos(phi))
        return 2 * _strength(aspect, phi) * self.opening(x, z) / square

    def rays(self, aspect: float, place: float) -> Quadrature:
        rays = _rays(aspect, place, False)
        return Quadrature((1 + rays.x) / 2, rays.z, rays.weights)

    def over_chords(self, aspect: Array, place: Array, x: Array) -> Array:
        return 2 * _over_chords(np.maximum(aspect, _TUNNEL), np.radians(place), 2 * x - 1, (1,))

    def resolved_moments(self, place: float | None) -> int:
        return 11 if self.is_long else 9


@dataclass(frozen=True, kw_only=True)
class Measured(HalfDisc):
    """The face inside a measured front: the half disc, with each radius stretched to reach it."""

    curve: Traced

    def depth(self, place: Array | float) -> Array:
        return self._point(np.radians(place))[0]

    def normal_x_squared(self, aspect: Array, place: float) -> Array:
        along_x, along_z = self._tangent(np.radians(place))
        return along_z**2 / _square(1 / aspect, along_z, along_x)

    def reach(self, out_x: Array, out_z: Array) -> Array:
        x, z = self._point(np.linspace(0, np.pi / 2, 181))
        return (np.multiply.outer(out_x, x) + np.multiply.outer(np.abs(out_z), z)).max(axis=-1)

    def quadrature(self) -> Quadrature:
        disc = super().quadrature()
        radius = self._radius(disc.x, disc.z)
        return Quadrature(disc.x * radius, disc.z * radius, disc.weights * radius**2)

    def opening(self, x: Array, z: Array) -> Array:
        radius = self._radius(x, z)
        return super().opening(x / radius, z / radius)

    def singular(self, aspect: float, place: float, x: Array, z: Array) -> Array:
        images = sum(self._inverse_square(aspect, place, image, z) for image in (x, -x))
        return self.opening(x, z) * images

    def rays(self, aspect: float, place: float) -> Quadrature:
        disc, phi = _rays(aspect, place, False), math.radians(place)
        radius = self._radius(disc.x, disc.z)
        x, z = disc.x * radius, disc.z * radius
        elliptical = _strength(aspect, phi) / _square(
            aspect, disc.x - math.sin(phi), disc.z - math.cos(phi)
        )
        measured = self._inverse_square(aspect, place, x, z)
        return Quadrature(np.abs(x), z, disc.weights * radius**2 * measured / elliptical)

    def over_chords(self, aspect: Array, place: Array, x: Array) -> Array:
        """Use the ellipse of the same depth that has the front's slope at the point's x."""
        phi = np.radians(np.minimum(place, 89.9))
        (x0, _), (along_x, along_z) = self._point(phi), self._tangent(phi)
        slope = x0 * along_x / np.maximum(-along_z * np.sqrt(np.maximum(1 - x0**2, 0)), 1e-12)
        touching = np.clip(aspect * slope, *_TOUCHING)
        return _over_chords(touching, np.arcsin(np.minimum(self.depth(place), 1)), x, (1, -1))

    def _point(self, phi: Array) -> Array:
        return np.moveaxis(self.curve.point(np.asarray(phi)) / [self.curve.a, self.curve.c], -1, 0)

    def _tangent(self, phi: Array) -> Array:
        return self._point(np.minimum(phi + 1e-6, np.pi / 2)) - self._point(np.abs(phi - 1e-6))

    def _radius(self, x: Array, z: Array) -> Array:
        return np.hypot(*self._point(np.arctan2(np.abs(x), np.abs(z))))

    def _inverse_square(self, aspect: float, place: float, x: Array, z: Array) -> Array:
        """Return the singular part over `opening`, whose square has the slope 2 / `to_tangent`."""
        phi = np.radians(place)
        (x0, z0), (along_x, along_z) = self._point(phi), self._tangent(phi)
        to_tangent = (z0 * along_x - x0 * along_z) / np.hypot(aspect * along_x, along_z)
        return np.sqrt(to_tangent) / (math.pi**2 * aspect * _square(aspect, x - x0, z - z0))


def _square(aspect: Array | float, dx: Array, dz: Array) -> Array:
    """Return the square of the true distance over a, for differences in x and in z."""
    return dx**2 + (dz / aspect) ** 2


def _strength(aspect: Array | float, phi: Array | float) -> Array:
    """Return the factor of w / rho^2 in the singular part.

    It follows from the half-plane crack's, if the distance from the front is taken as w^2 / |grad
    w^2|.
    """
    return 1 / (math.pi**2 * aspect * np.sqrt(np.hypot(np.sin(phi), aspect * np.cos(phi))))


def _over_chords(aspect: Array, phi: Array, x: Array, images: tuple[int, ...]) -> Array:
    """Integrate the singular part of a load and its `images` along the chord at x.

    On a chord of half-length h, the integral of sqrt(h^2 - z^2) / (zeta - z) over z is pi (zeta -
    sqrt(zeta^2 - h^2)). Its imaginary part at zeta = z0 + i b gives that of w / rho^2.
    """
    x0, z0, total = np.sin(phi), np.cos(phi), np.zeros(())
    for image in images:
        b = np.maximum(aspect * np.abs(image * x - x0), 1e-100)
        # The imaginary part of sqrt(real + 2i z0 b), over b, in a form in which nothing cancels.
        real = (x - x0) * (x + x0) - b * b
        larger = np.sqrt((np.sqrt(real * real + (2 * z0 * b) ** 2) + np.abs(real)) / 2)
        total = total + np.where(real < 0, larger / b, z0 / np.maximum(larger, 1e-150)) - 1
    return _strength(aspect, phi) * math.pi * aspect**2 * total


@lru_cache(maxsize=32)
def _rays(a_c: float, angle: float, is_quarter: bool) -> Quadrature:
    """Build the rule for the singular part, on rays from the front's point across the whole disc.

    Along a ray of length L the integrand varies as sqrt((L - r) / r), which r = L sin^2(tau) makes
    smooth. No panel crosses an axis at which the disc may be folded.
    """
    phi = math.radians(angle)
    x0, z0 = math.sin(phi), math.cos(phi)
    dx, dz, d_turn = _fan(x0, z0, math.sqrt(a_c), is_quarter)
    length = -2 * (x0 * dx + z0 * dz) / (dx**2 + dz**2)
    per_ray = d_turn * length * np.hypot(dx, dz) / (dx**2 + (dz / a_c) ** 2)
    folds = np.array([-x0 / dx, -z0 / dz][: 1 + is_quarter]) / length
    folds = np.sort(np.where((folds > 1e-9) & (folds < 1), folds, 0.5), axis=0)
    edges = np.arcsin(np.sqrt(np.pad(folds, ((1, 1), (0, 0)), constant_values=((0, 1), (0, 0)))))
    tau, d_tau = gauss(_ALONG_RAY, edges[:-1, :, None], edges[1:, :, None])
    fraction = np.sin(tau) ** 2
    weights = 2 * _strength(a_c, phi) * per_ray[:, None] * (1 - fraction) * d_tau
    x, z = x0 + fraction * (length * dx)[:, None], z0 + fraction * (length * dz)[:, None]
    return Quadrature(x.ravel(), z.ravel(), weights.ravel())


def _fan(x0: float, z0: float, squeeze: float, is_quarter: bool) -> tuple[Array, Array, Array]:
    """Return the direction (dx, dz) of each ray into the disc, and its area per r dr.

    Even angles on the disc would miss a slender crack's peak, and even angles on the real crack
    would miss its ends. So they are taken on an ellipse between the two. Panels end at the rays to
    the face's corners.
    """
    inwards = math.atan2(-z0 * squeeze, -x0)
    corners = [(0, 1), (0, -1), *([(1, 0), (-1, 0), (0, 0)] if is_quarter else [])]
    turns = [
        math.remainder(math.atan2((z - z0) / squeeze, x - x0) - inwards, math.tau)
        for x, z in corners
        if math.hypot(x - x0, z - z0) > 1e-6
    ]
    edges = inwards + np.array(sorted([-math.pi / 2, *turns, math.pi / 2]))[:, None]
    turn, d_turn = (values.ravel() for values in gauss(_RAYS, edges[:-1], edges[1:]))
    return np.cos(turn), np.sin(turn) * squeeze, d_turn * squeeze


@lru_cache
def _polar(last: float) -> Quadrature:
    """Build a polar rule for the weight w, from the angle 0 to `last`. The radius is sin(tau)."""
    tau, d_tau = (column[:, None] for column in gauss(_CIRCLES, 0, math.pi / 2))
    phi, d_phi = gauss(_SPOKES * math.ceil(last / math.pi), 0, last)
    weights = np.sin(tau) * np.cos(tau) ** 2 * d_tau * d_phi
    x, z = np.sin(tau) * np.sin(phi), np.sin(tau) * np.cos(phi)
    return Quadrature(x.ravel(), z.ravel(), weights.ravel())
