"""The true point-load weight function over a crack's face, from its finite-element moments.

Here x is the share of the crack's height and z stands for z/c, as in `wf.faces`. The G of a
pressure is its integral against

    a singular part that is known in closed form  +  the face's opening * a polynomial,

and the polynomial is the one that gives back the moments. At a surface crack's free end the
singular point is 0.25 degrees inside, where G is defined.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from wf.cracks.bodies import outwards
from wf.cracks.geometry import Geometry
from wf.cracks.traced import Traced
from wf.errors import InputError
from wf.faces.base import Face, Rule
from wf.faces.catalogue import face_of
from wf.faces.ellipse import Measured
from wf.numerics import Array
from wf.weights import moments as basis

_RESOLVED = 1e-6
"""Combinations of the pressures that are smaller than this on the face are rounding error."""
_ANY_FINITE_CRACK = Geometry(crack="plate", a_c=1, a_t=0.5)
_TERMS = np.array(basis.FIELD_TERMS)

# The polynomial's degree. A standard mesh does not resolve the higher pressures at one point of
# the front, and using them makes a rough stress worse.
# A value of h at one point needs smoother data than an integral of h does.
_DEGREE, _DEGREE_OF_VALUES, _CRUDER = 6, 4, (4, 5)


@dataclass(frozen=True, eq=False)
class PointWeightFunction:
    """K at one `angle` of the front, for a pair of unit forces anywhere on the crack's faces.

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
        """h at points (x, z) of a crack of depth a: K is the integral of h stress dx dz.

        For a buried crack a is half the height, and for a through crack the wall.
        """
        shape, c = self.geometry.outline, a / self.geometry.a_c
        (low, high), t = shape.load_range, a / shape.a
        height, top = (high - low) * a, shape.load_origin * t + low * a
        x, z = np.broadcast_arrays(np.subtract(x, top) / height, np.divide(z, c) * self._side)
        if np.isnan(opening := self._face.opening(x, z)).any():
            raise InputError("a point is not on the crack's face; keep x and z inside the front")
        # An embedded crack's h is even in x, and odd powers would bring in the mirror's kink.
        is_mirrored = not self.geometry.body.has_free_surface
        polynomial = self._polynomial(_DEGREE_OF_VALUES, is_mirrored)
        density = (_pressures(x, z) @ polynomial).reshape(x.shape) * opening
        if self.angle is not None:
            density += self._root_Q * self._face.singular(*self._singularity, x, z)
        return density * shape.normaliser * math.sqrt(t) / (height * c)

    def apply(self, stress: Callable[[Array, Array], Array]) -> tuple[float, float, float]:
        """For a stress of x and z: K over its normaliser, its doubt, and the stress's peak.

        The doubt is how far the value moves when the polynomial's degree is lowered.
        """
        (face, pressures), rays = _on_face(self._face), self._rays[0]
        x, z = np.append(face.x, rays.x), np.append(face.z, rays.z)
        values = np.broadcast_to(stress(x, z * self._side), x.shape)
        on_face, on_rays = np.split(values, [len(face.x)])
        projected = (face.weights * on_face) @ pressures
        smooth = projected @ self._polynomial(_DEGREE)
        doubt = max(abs(smooth - projected @ self._polynomial(lower)) for lower in _CRUDER)
        known = rays.weights @ on_rays * self._root_Q
        return float(known + smooth), float(doubt), float(np.abs(values).max())

    @cached_property
    def _face(self) -> Face:
        return face_of(self.geometry) if self.traced is None else Measured(curve=self.traced)

    @property
    def _side(self) -> int:
        return -1 if self.angle is not None and self.angle > 90 else 1

    @property
    def _root_Q(self) -> float:
        return math.sqrt(self.geometry.Q)

    @cached_property
    def _singularity(self) -> tuple[float, float]:
        """The real a/c round the singular point, and its place."""
        assert self.angle is not None
        geometry, shape = self.geometry, self.geometry.outline
        place = min(self.angle, 180 - self.angle)
        if shape.end_rule.by_ratio and any(geometry.free_ends):
            at_b, at_a = (basis.RATIO_ANGLE * is_free for is_free in geometry.free_ends)
            place = {0.0: at_b, 90.0: 90 - at_a}.get(place, place)
        if not (geometry.body.crack_runs_round and self._face.stretches):
            return geometry.a_c, place
        low, high = shape.load_range
        beyond = shape.a * (low + (high - low) * float(self._face.share(place)))
        return geometry.a_c / (1 + outwards(geometry.side) * beyond / geometry.rc_t), place

    @property
    def _rays(self) -> tuple[Rule, Array]:
        if self.angle is None:
            return Rule(*np.zeros((3, 0))), np.zeros(len(_TERMS))
        return _on_rays(self._face, *self._singularity)

    def _polynomial(self, degree: int, even: bool = False) -> Array:
        rest = self.moments - self._rays[1] * self._root_Q
        root = _inverse_root(self._face, degree, even)
        return root @ (rest @ root)


def _pressures(x: Array, z: Array) -> Array:
    return basis.pressures(_ANY_FINITE_CRACK, x, z)


@lru_cache(maxsize=8)
def _on_face(face: Face) -> tuple[Rule, Array]:
    """The face's rule, and the moments' pressures there as (point, term)."""
    rule = face.rule()
    return rule, _pressures(rule.x, rule.z)


@lru_cache(maxsize=32)
def _on_rays(face: Face, aspect: float, place: float) -> tuple[Rule, Array]:
    """The singular part's rule, and its moments."""
    rays = face.rays(aspect, place)
    in_x = legvander(2 * rays.x - 1, basis.PROFILE_DEGREE)
    in_z = legvander(rays.z, basis.FIELD_DEGREE)
    return rays, ((in_x.T * rays.weights) @ in_z)[_TERMS[:, 0], _TERMS[:, 1]]


@lru_cache(maxsize=32)
def _inverse_root(face: Face, degree: int, even: bool) -> Array:
    """(term, k): orthonormal combinations of the pressures up to `degree`; or those `even` in x."""
    rule, pressures = _on_face(face)
    used = np.eye(len(_TERMS))[:, _TERMS.sum(axis=1) <= degree]
    if even:
        odd_parts = pressures - _pressures(-rule.x, rule.z)
        _, sizes, directions = np.linalg.svd(odd_parts @ used, full_matrices=False)
        used = used @ directions[sizes < 1e-12 * sizes[0]].T
    triangle = np.linalg.qr(np.sqrt(rule.weights)[:, None] * pressures @ used, mode="r")
    _, sizes, directions = np.linalg.svd(triangle)
    kept = sizes > _RESOLVED * sizes[0]
    return np.asarray(used @ directions[kept].T / sizes[kept], dtype=float)
