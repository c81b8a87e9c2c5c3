"""The true point-load weight function over a crack's face, from its finite-element moments.

Here x stands for x/a and z for z/c, so that every crack is half or a quarter of the unit disc.
With w = sqrt(1 - x^2 - z^2), the G of a pressure is its integral against

    a singular part that is known in closed form  +  w * a polynomial,

and the polynomial is the one that gives back the moments. At a free end the singular point is
0.25 degrees inside, where G is defined.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from wf.cracks.bodies import outwards
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.numerics import Array, gauss
from wf.weights import moments as basis

_RAYS, _ALONG_RAY = 28, 30
"""Points on each panel of the singular part."""
_CIRCLES, _SPOKES = 48, 72
_RESOLVED = 1e-6
"""Combinations of the pressures that are smaller than this on the face are rounding error."""
_ANY_FINITE_CRACK = Geometry(crack="plate", a_c=1, a_t=0.5)
_TERMS = np.array(basis.FIELD_TERMS)

# The polynomial's degree. A standard mesh does not resolve the higher pressures at one point of
# the front, and using them makes a rough stress worse.
# A value of h at one point needs smoother data than an integral of h does.
_DEGREE, _DEGREE_OF_VALUES, _CRUDER = 6, 4, (4, 5)


@dataclass(frozen=True, eq=False)
class _Rule:
    """Points on the face, their weights, and the moments' pressures there as (point, term)."""

    x: Array
    z: Array
    weights: Array

    @cached_property
    def pressures(self) -> Array:
        return basis.pressures(_ANY_FINITE_CRACK, self.x, self.z)

    @cached_property
    def moments(self) -> Array:
        in_x = legvander(2 * self.x - 1, basis.PROFILE_DEGREE)
        in_z = legvander(self.z, basis.FIELD_DEGREE)
        return ((in_x.T * self.weights) @ in_z)[_TERMS[:, 0], _TERMS[:, 1]]


def local_aspect(geometry: Geometry, angle: float) -> float:
    """The real a/c round a point of the front: round a cylinder, z stretches with the radius."""
    if not geometry.body.crack_runs_round:
        return geometry.a_c
    depth = geometry.a_t * math.sin(math.radians(angle))
    return geometry.a_c / (1 + outwards(geometry.side) * depth / geometry.r0_t)


@dataclass(frozen=True, eq=False)
class PointWeightFunction:
    """K at one `angle` of the front, for a pair of unit forces anywhere on the crack's faces.

    `moments` are G at that angle for the pressures of `wf.weights.moments`. Angles beyond 90
    degrees are on the half z < 0, and take the moments of their mirror image.
    """

    geometry: Geometry
    angle: float
    moments: Array

    def __call__(self, x: ArrayLike, z: ArrayLike, a: float) -> Array:
        """h at points (x, z) of a crack of depth a: K is the integral of h stress dx dz."""
        c = a / self.geometry.a_c
        x_a, z_c = np.broadcast_arrays(np.divide(x, a), np.divide(z, c) * self._side)
        square = 1 - x_a**2 - z_c**2
        if not ((square > 0) & (x_a >= 0) & ((z_c >= 0) | (not self._is_quarter))).all():
            raise InputError("a point is not on the crack's face; keep x and z inside the front")
        # An embedded crack's h is even in x, and odd powers would bring in the mirror's kink.
        is_mirrored = not self.geometry.body.has_free_surface
        polynomial = self._polynomial(_DEGREE_OF_VALUES, is_mirrored)
        smooth = (basis.pressures(self.geometry, x_a, z_c) @ polynomial).reshape(x_a.shape)
        density = smooth * np.sqrt(square) + self._singular_density(x_a, z_c, square)
        return density * math.sqrt(math.pi * a / self.geometry.Q) / (a * c)

    def apply(self, stress: Callable[[Array, Array], Array]) -> tuple[float, float, float]:
        """For a stress of x/a and z/c: K / sqrt(pi a / Q), its doubt, and the stress's peak.

        The doubt is how far the value moves when the polynomial's degree is lowered.
        """
        face, rays = rules = _face(self._is_quarter), self._rays
        x, z = (np.concatenate([getattr(rule, k) for rule in rules]) for k in "xz")
        values = np.broadcast_to(stress(x, z * self._side), x.shape)
        on_face, on_rays = np.split(values, [len(face.x)])
        projected = (face.weights * on_face) @ face.pressures
        smooth = projected @ self._polynomial(_DEGREE)
        doubt = max(abs(smooth - projected @ self._polynomial(lower)) for lower in _CRUDER)
        known = rays.weights @ on_rays * self._root_Q
        return float(known + smooth), float(doubt), float(np.abs(values).max())

    @property
    def _side(self) -> int:
        return -1 if self.angle > 90 else 1

    @property
    def _phi(self) -> float:
        at_b, at_a = self.geometry.free_ends
        phi, inside = min(self.angle, 180 - self.angle), basis.RATIO_ANGLE
        return {0.0: inside * at_b, 90.0: 90 - inside * at_a}.get(phi, phi)

    @property
    def _is_quarter(self) -> bool:
        return not self.geometry.body.is_symmetric_in_z

    @property
    def _root_Q(self) -> float:
        return math.sqrt(self.geometry.Q)

    @property
    def _rays(self) -> _Rule:
        return _rays(local_aspect(self.geometry, self._phi), self._phi, self._is_quarter)

    def _polynomial(self, degree: int, even: bool = False) -> Array:
        rest = self.moments - self._rays.moments * self._root_Q
        root = _inverse_root(self._is_quarter, degree, even)
        return root @ (rest @ root)

    def _singular_density(self, x: Array, z: Array, square: Array) -> Array:
        a_c, phi = local_aspect(self.geometry, self._phi), math.radians(self._phi)
        images = [(i, j) for i in (1, -1) for j in ((1, -1) if self._is_quarter else (1,))]
        inverse_squares = sum(
            1 / ((i * x - math.sin(phi)) ** 2 + ((j * z - math.cos(phi)) / a_c) ** 2)
            for i, j in images
        )
        return self._root_Q * _strength(a_c, phi) * np.sqrt(square) * inverse_squares


def over_chords(a_c: Array, phi: Array, x: Array) -> Array:
    """The singular part's integral over z at the depth x, for the front's point at `phi` radians.

    That of sqrt(h^2 - z^2) / (zeta - z) from -h to h is pi (zeta - sqrt(zeta^2 - h^2)).
    """
    x0, z0, total = np.sin(phi), np.cos(phi), np.zeros(())
    for image in (x, -x):
        b = np.maximum(a_c * np.abs(image - x0), 1e-100)
        # The imaginary part of sqrt(real + 2i z0 b), over b, in a form in which nothing cancels.
        real = (x - x0) * (x + x0) - b * b
        larger = np.sqrt((np.sqrt(real * real + (2 * z0 * b) ** 2) + np.abs(real)) / 2)
        total = total + np.where(real < 0, larger / b, z0 / np.maximum(larger, 1e-150)) - 1
    return _strength(a_c, phi) * math.pi * a_c**2 * total


def _strength(a_c: Array | float, phi: Array | float) -> Array:
    """The singular part is this times w / rho^2, in G per unit area of the disc, for Q = 1.

    It is the half-plane's sqrt(2 d) / (pi^1.5 rho^2) (Wu and others, equation 11), with rho the
    distance to the front's point, and d = w^2 / |grad w^2| for the distance from the front. That
    is exact for the penny and the tunnel.
    """
    return 1 / (math.pi**2 * a_c * np.sqrt(np.hypot(np.sin(phi), a_c * np.cos(phi))))


@lru_cache(maxsize=32)
def _rays(a_c: float, angle: float, is_quarter: bool) -> _Rule:
    """The singular part on rays from the front's point, across the whole disc and folded back.

    Folding adds its images in the free surfaces. Along a ray of length L it goes as
    sqrt((L - r) / r), which r = L sin^2(tau) makes smooth. No panel holds a fold.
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
    share = np.sin(tau) ** 2
    weights = 2 * _strength(a_c, phi) * per_ray[:, None] * (1 - share) * d_tau
    x, z = x0 + share * (length * dx)[:, None], z0 + share * (length * dz)[:, None]
    return _Rule(np.abs(x).ravel(), (np.abs(z) if is_quarter else z).ravel(), weights.ravel())


def _fan(x0: float, z0: float, squeeze: float, is_quarter: bool) -> tuple[Array, Array, Array]:
    """The rays' directions into the disc, and the area of each per r dr.

    Even angles on the disc would miss a slender crack's peak, and on the real crack its ends, so
    they are taken on a shape between the two. Panels end at the rays to the face's corners.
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


@cache
def _face(is_quarter: bool) -> _Rule:
    """A polar rule for the weight w. The radius is sin(tau)."""
    tau, d_tau = (column[:, None] for column in gauss(_CIRCLES, 0, math.pi / 2))
    phi, d_phi = gauss(_SPOKES, 0, math.pi / 2 if is_quarter else math.pi)
    weights = np.sin(tau) * np.cos(tau) ** 2 * d_tau * d_phi
    x, z = np.sin(tau) * np.sin(phi), np.sin(tau) * np.cos(phi)
    return _Rule(x.ravel(), z.ravel(), weights.ravel())


@cache
def _inverse_root(is_quarter: bool, degree: int, even: bool) -> Array:
    """(term, k): orthonormal combinations of the pressures up to `degree`; or those `even` in x."""
    face = _face(is_quarter)
    used = np.eye(len(_TERMS))[:, _TERMS.sum(axis=1) <= degree]
    if even:
        odd_parts = face.pressures - basis.pressures(_ANY_FINITE_CRACK, -face.x, face.z)
        _, sizes, directions = np.linalg.svd(odd_parts @ used, full_matrices=False)
        used = used @ directions[sizes < 1e-12 * sizes[0]].T
    triangle = np.linalg.qr(np.sqrt(face.weights)[:, None] * face.pressures @ used, mode="r")
    _, sizes, directions = np.linalg.svd(triangle)
    kept = sizes > _RESOLVED * sizes[0]
    return np.asarray(used @ directions[kept].T / sizes[kept], dtype=float)
