"""The quarter of the crack front in the flat frame, and how far its normals run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from femref.mesh import elliptic
from wf.numerics import Array


@dataclass(frozen=True)
class Front:
    """The ellipse x = a sin(phi), z = c cos(phi) in a wall of thickness 1.

    Outwards a normal ends on the back wall x = 1 or on the plane z = `z_end`.

    Position along the front is `s`, from 0 at B to `span` at A: the elliptic integral of the
    first kind of the front's angle. It stretches the sharp end of a slender crack
    logarithmically, so K is a smooth function of it for any a/c.
    """

    a: float
    c: float
    z_end: float

    @property
    def _ratio(self) -> float:
        return min(self.a, self.c) / max(self.a, self.c)

    @cached_property
    def span(self) -> float:
        return float(elliptic.integral(np.pi / 2, self._ratio))

    def angle(self, s: ArrayLike) -> Array:
        """The angle phi, in radians, at `s`; exactly 0 and pi/2 at the ends."""
        s = np.asarray(s, dtype=float)
        if self.a <= self.c:
            phi = np.pi / 2 - elliptic.amplitude(self.span - s, self._ratio)
        else:
            phi = elliptic.amplitude(s, self._ratio)
        return np.where(s <= 0, 0.0, np.where(s >= self.span, np.pi / 2, phi))

    def position(self, phi: ArrayLike) -> Array:
        """The inverse of `angle`."""
        phi = np.asarray(phi, dtype=float)
        if self.a <= self.c:
            return self.span - elliptic.integral(np.pi / 2 - phi, self._ratio)
        return elliptic.integral(phi, self._ratio)

    def point(self, phi: Array) -> Array:
        """The front's (x, z), on the last axis."""
        return np.stack([self.a * np.sin(phi), self.c * np.sin(np.pi / 2 - phi)], axis=-1)

    def normal(self, phi: Array) -> Array:
        """The outward unit normal's (x, z), on the last axis."""
        normal = self.point(phi) * [self.c / self.a, self.a / self.c]
        return normal / np.linalg.norm(normal, axis=-1, keepdims=True)

    def inner_length(self, phi: Array) -> Array:
        """The distance along the inward normal to the major axis. Normals never cross before."""
        speed = np.hypot(self.c * np.sin(phi), self.a * np.cos(phi))
        return min(self.a, self.c) / max(self.a, self.c) * speed

    def outer_length(self, phi: Array) -> Array:
        """The distance along the outward normal to the back wall or to z = `z_end`."""
        return 1 / np.max(self.normal(phi) / ([1.0, self.z_end] - self.point(phi)), axis=-1)

    @cached_property
    def corner(self) -> float:
        """The `s` of the normal that meets the corner of the back wall and z = `z_end`."""
        low, high = 0.0, np.pi / 2
        for _ in range(10):  # A search, because importing scipy.optimize costs more than a solve.
            phi = np.linspace(low, high, 65)
            to_wall, to_end = (self.normal(phi) / ([1.0, self.z_end] - self.point(phi))).T
            before = np.count_nonzero(to_wall[1:-1] <= to_end[1:-1])
            low, high = phi[before : before + 2]
        return float(self.position(low))
