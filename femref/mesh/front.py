"""The modelled part of the crack front: a coordinate along it, and how far its normals run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ellipj, ellipk, ellipkinc

from wf.cracks.shapes import Swept
from wf.numerics import Array


@dataclass(frozen=True)
class Front:
    """A shape's front in a wall of thickness 1.

    Outwards a normal ends on the back wall x = 1 or on the plane z = `z_end`.

    Position along the front is `s`, from 0 at B to `span` at A: the elliptic integral of the
    first kind of the front's angle. It stretches the sharp end of a slender crack
    logarithmically, so K is a smooth function of it for any a/c.
    """

    shape: Swept
    z_end: float

    @property
    def is_circle(self) -> bool:
        """Whether the inward normals all end in one point."""
        return self.shape.a == self.shape.c

    @cached_property
    def _parameter(self) -> float:
        """The m of the elliptic integrals."""
        shorter, longer = sorted([self.shape.a, self.shape.c])
        return 1 - (shorter / longer) ** 2

    @cached_property
    def span(self) -> float:
        return float(ellipk(self._parameter))

    def angle(self, s: ArrayLike) -> Array:
        """The angle phi, in radians, at `s`; exactly 0 and pi/2 at the ends."""
        s = np.asarray(s, dtype=float)
        if self.shape.a <= self.shape.c:
            phi = np.pi / 2 - ellipj(self.span - s, self._parameter)[3]
        else:
            phi = ellipj(s, self._parameter)[3]
        return np.where(s <= 0, 0.0, np.where(s >= self.span, np.pi / 2, phi))

    def position(self, phi: ArrayLike) -> Array:
        """The inverse of `angle`."""
        phi = np.asarray(phi, dtype=float)
        if self.shape.a <= self.shape.c:
            return self.span - ellipkinc(np.pi / 2 - phi, self._parameter)
        return ellipkinc(phi, self._parameter)

    def outer_length(self, phi: Array) -> Array:
        """The distance along the outward normal to the back wall or to z = `z_end`."""
        return 1 / np.max(self._nearness(phi), axis=-1)

    @cached_property
    def corner(self) -> float:
        """The `s` of the normal that meets the corner of the back wall and z = `z_end`."""
        phi = brentq(lambda phi: np.subtract(*self._nearness(phi)), 0, np.pi / 2, xtol=1e-18)
        return float(self.position(phi))

    def _nearness(self, phi: Array) -> Array:
        """One over the distance along the normal to the back wall, and to z = `z_end`."""
        return self.shape.normal(phi) / ([1.0, self.z_end] - self.shape.point(phi))
