"""The true point-load weight function h(x, z) over a crack face, from its finite-element moments.

Here x is the fraction of the crack's height and z stands for z/c, as in `wf.faces`. The G of a
pressure is its integral against

    h = h_s + w q,

where h_s is the singular part, which is known in closed form, w vanishes at the front as the crack
opening does, and q is the polynomial for which h reproduces the moments. The same G follows from
`wf.weights.expansion`, if the stress is fitted by least squares with the weight w. At a surface
point the singularity of h_s is 0.25 degrees inside the surface, where G is defined.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from wf.cracks.frame import outwards
from wf.cracks.geometry import Geometry
from wf.cracks.traced import Traced
from wf.errors import InputError
from wf.faces.base import CrackFace, Quadrature
from wf.faces.catalogue import face_of
from wf.faces.ellipse import Measured
from wf.numerics import Array
from wf.weights.expansion import Expansion
from wf.weights.moments import FIELD_DEGREE, FIELD_TERMS, PROFILE_DEGREE, RATIO_ANGLE, pressures

_SMALLEST_SINGULAR_VALUE = 1e-6
"""Relative to the largest. A smaller combination of the pressures is rounding error."""
_ANY_FINITE_CRACK = Geometry(crack="plate", a_c=1, a_t=0.5)
_TERMS = np.array(FIELD_TERMS)
_DEGREE = 6
"""The degree of q. A standard mesh does not resolve the higher pressures at one point of the
front, and using them makes K worse under a rough stress."""
_LOWER_DEGREES = (4, 5)
"""The degrees with which K is repeated, to estimate the truncation error."""
_DEGREE_OF_VALUES = 4
"""The degree of q for a value of h, which magnifies the mesh's error more than an integral does."""


@dataclass(frozen=True, eq=False)
class PointWeightFunction:
    """K at one `angle` of the front, for a pair of unit forces anywhere on the crack faces.

    `moments` are G at that angle for the pressures of `wf.weights.moments`. Angles beyond 90
    degrees are on the half z < 0, and take the moments of their mirror image. With no angle, the
    moments and the result are those of a through crack's opening area.
    """

    geometry: Geometry
    angle: float | None
    moments: Array
    traced: Traced | None = None
    """A measured front in place of the geometry's ellipse."""

    def __call__(self, x: ArrayLike, z: ArrayLike, a: float) -> Array:
        """Return h at points (x, z) of a crack of depth a: K is the integral of h stress dx dz.

        For a buried crack a is half the height, and for a through crack it is the wall thickness.
        """
        kernel = self._kernel
        shape, c = self.geometry.outline, a / self.geometry.a_c
        (low, high), t = shape.load_range, a / shape.a
        height, top = (high - low) * a, shape.load_origin * t + low * a
        x, z = np.broadcast_arrays(np.subtract(x, top) / height, np.divide(z, c) * kernel.side)
        if np.isnan(opening := kernel.face.opening(x, z)).any():
            raise InputError("a point is not on the crack's face; keep x and z inside the front")
        # An embedded crack's h is even in x, and odd powers would put a kink at its mirror plane.
        basis = _orthonormal(
            kernel.face, _DEGREE_OF_VALUES, not self.geometry.component.has_free_surface
        )
        root_Q = math.sqrt(self.geometry.Q)
        q = basis @ ((self.moments - kernel.rays[1] * root_Q) @ basis)
        density = (_pressures(x, z) @ q).reshape(x.shape) * opening
        if self.angle is not None:
            density += root_Q * kernel.face.singular(*kernel.singularity, x, z)
        return density * shape.normaliser * math.sqrt(t) / (height * c)

    def apply(self, stress: Callable[[Array, Array], Array]) -> tuple[float, float, float]:
        """Return the normalised K, its truncation error and the peak of a stress of x and z.

        x is the fraction of the crack's height, and z stands for z/c. The error is the change in K
        when the degree of the polynomial is lowered.
        """
        expansion = self._kernel.expand(stress)
        value, error = expansion.evaluate(self.moments, 0.0)
        return float(value), float(error), float(np.asarray(expansion.peak))

    @cached_property
    def _kernel(self) -> "SingularKernel":
        return SingularKernel(self.geometry, self.angle, self.traced)


@dataclass(frozen=True, eq=False)
class SingularKernel:
    """The part of a `PointWeightFunction` that does not depend on the moments."""

    geometry: Geometry
    angle: float | None
    traced: Traced | None

    def expand(self, stress: Callable[[Array, Array], Array]) -> Expansion:
        """Fit a stress of x and z by weighted least squares, and integrate h_s against the rest."""
        (face, legendre), (rays, singular_moments) = _on_face(self.face), self.rays
        x, z = np.append(face.x, rays.x), np.append(face.z, rays.z)
        values = np.broadcast_to(stress(x, z * self.side), x.shape)
        on_face, on_rays = np.split(values, [len(face.x)])
        products, singular = (face.weights * on_face) @ legendre, rays.weights @ on_rays
        root_Q = math.sqrt(self.geometry.Q)

        def fitted(degree: int) -> Expansion:
            basis = _orthonormal(self.face, degree, False)
            coefficients = basis @ (products @ basis)
            return Expansion(coefficients, root_Q * (singular - coefficients @ singular_moments))

        lower = tuple(map(fitted, _LOWER_DEGREES))
        return replace(fitted(_DEGREE), peak=np.abs(values).max(), lower_orders=lower)

    @cached_property
    def face(self) -> CrackFace:
        """The crack face."""
        return face_of(self.geometry) if self.traced is None else Measured(curve=self.traced)

    @property
    def side(self) -> int:
        """The sign of z at the point."""
        return -1 if (self.angle or 0) > 90 and self.geometry.arc is None else 1

    @cached_property
    def singularity(self) -> tuple[float, float]:
        """The local aspect ratio at the singular point, and that point's place on the front."""
        assert self.angle is not None
        geometry, shape = self.geometry, self.geometry.outline
        if geometry.arc is not None:  # Its face keeps the singularity inside a free surface.
            return geometry.a_c, self.angle
        place = min(self.angle, 180 - self.angle)
        if shape.end_rule.by_ratio and any(geometry.free_ends):
            at_b, at_a = (RATIO_ANGLE * is_free for is_free in geometry.free_ends)
            place = {0.0: at_b, 90.0: 90 - at_a}.get(place, place)
        if not (geometry.component.crack_runs_round and self.face.stretches):
            return geometry.a_c, place
        low, high = shape.load_range
        beyond = shape.a * (low + (high - low) * float(self.face.depth(place)))
        return geometry.a_c / (1 + outwards(geometry.side) * beyond / geometry.rc_t), place

    @property
    def rays(self) -> tuple[Quadrature, Array]:
        """The quadrature rule for h_s / sqrt(Q), and its moments. The opening area has no h_s."""
        if self.angle is None:
            return Quadrature(*np.zeros((3, 0))), np.zeros(len(_TERMS))
        return _on_rays(self.face, *self.singularity)


def _pressures(x: Array, z: Array) -> Array:
    return pressures(_ANY_FINITE_CRACK, x, z)


@lru_cache(maxsize=8)
def _on_face(face: CrackFace) -> tuple[Quadrature, Array]:
    """Return the quadrature rule for the weight w, and the pressures there as [point, term]."""
    rule = face.quadrature()
    return rule, _pressures(rule.x, rule.z)


@lru_cache(maxsize=32)
def _on_rays(face: CrackFace, aspect: float, place: float) -> tuple[Quadrature, Array]:
    rays = face.rays(aspect, place)
    in_x = legvander(2 * rays.x - 1, PROFILE_DEGREE)
    in_z = legvander(rays.z, FIELD_DEGREE)
    return rays, ((in_x.T * rays.weights) @ in_z)[_TERMS[:, 0], _TERMS[:, 1]]


@lru_cache(maxsize=32)
def _orthonormal(face: CrackFace, degree: int, even: bool) -> Array:
    """Return combinations [term, k] of the pressures that are orthonormal with the weight w.

    They span the polynomials up to `degree`, or only those of them that are `even` in x.
    """
    rule, legendre = _on_face(face)
    used = np.eye(len(_TERMS))[:, _TERMS.sum(axis=1) <= degree]
    if even:
        odd_parts = legendre - _pressures(-rule.x, rule.z)
        _, sizes, directions = np.linalg.svd(odd_parts @ used, full_matrices=False)
        used = used @ directions[sizes < 1e-12 * sizes[0]].T
    triangle = np.linalg.qr(np.sqrt(rule.weights)[:, None] * legendre @ used, mode="r")
    _, sizes, directions = np.linalg.svd(triangle)
    kept = sizes > _SMALLEST_SINGULAR_VALUE * sizes[0]
    return np.asarray(used @ directions[kept].T / sizes[kept], dtype=float)
