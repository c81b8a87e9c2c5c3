"""The modelled quarter of each body: its extent in the flat frame, its bend and its held faces.

The flat frame has x along the depth, y normal to the crack and z along the surface, with t = 1.
A crack type is one row of `_TYPES`. Bending keeps the origin at the crack's centre and the
crack in the plane y = 0, so a cylinder's axis lies at x = -Ri (inside) or x = Ri + t (outside).
"""

import math
from dataclasses import dataclass

import numpy as np

from wf.cracks.geometry import Geometry
from wf.numerics import Array

X, Y, Z = 0, 1, 2

# The flat axis that is bent round the cylinder, and the faces that are planes of symmetry, each
# with the displacement that it holds. The ligament is held in every body.
_TYPES: dict[str, tuple[int | None, dict[str, int]]] = {
    "axial": (Y, {"z_start": Z, "y_end": Y}),
    "circumferential": (Z, {"z_start": Z, "z_end": Z}),
    "plate": (None, {"z_start": Z}),
    "corner": (None, {}),
    "embedded": (None, {"z_start": Z, "x_start": X}),
    "pair": (None, {"z_start": Z, "x_end": X}),
}


@dataclass(frozen=True)
class Body:
    """The block 0 <= x <= 1, 0 <= y <= `y_end`, 0 <= z <= `z_end`, and how it is bent."""

    geometry: Geometry
    y_end: float
    z_end: float

    @classmethod
    def of(cls, geometry: Geometry, reach: float = 1.0) -> "Body":
        """The quarter of `geometry`. `reach` scales the stand-in for an endless extent."""
        endless = reach * _endless(geometry)
        half_length = min(endless, (geometry.length or math.inf) / 2)
        half_circle = math.pi * geometry.r0_t
        if geometry.crack == "axial":
            return cls(geometry, half_circle, half_length)
        return cls(geometry, half_length, endless if geometry.ri_t is None else half_circle)

    @property
    def bent_axis(self) -> int | None:
        return _TYPES[self.geometry.crack][0]

    @property
    def symmetry_planes(self) -> dict[str, int]:
        return _TYPES[self.geometry.crack][1]

    @property
    def curvature(self) -> float:
        """1 / R0: positive where the radius grows with depth, and 0 for a plate."""
        return (-1 if self.geometry.side == "outside" else 1) / self.geometry.r0_t

    @property
    def is_axisymmetric(self) -> bool:
        return self.geometry.is_long and self.bent_axis == Z

    def radius(self, axis: int) -> float:
        """The radius to which a flat `axis` is bent; infinite if it stays straight."""
        return self.geometry.r0_t if axis == self.bent_axis else math.inf

    def bend(self, flat: Array) -> Array:
        """Points of the flat frame, (x, y[, z]) on the last axis, in the real body."""
        axis, k, bent = self.bent_axis, self.curvature, flat.copy()
        if axis is not None and axis < flat.shape[-1]:
            x, theta = flat[..., X], k * flat[..., axis]
            bent[..., X] = x * np.cos(theta) - 2 * np.sin(theta / 2) ** 2 / k
            bent[..., axis] = (x + 1 / k) * np.sin(theta)
        return bent

    def bend_motion(self, flat: Array, motion: Array) -> Array:
        """A small motion of flat points, in the real body: the derivative of `bend`."""
        axis, k, bent = self.bent_axis, self.curvature, motion.copy()
        if axis is not None and axis < flat.shape[-1]:
            theta = k * flat[..., axis]
            radial, around = motion[..., X], (1 + k * flat[..., X]) * motion[..., axis]
            bent[..., X] = radial * np.cos(theta) - around * np.sin(theta)
            bent[..., axis] = radial * np.sin(theta) + around * np.cos(theta)
        return bent


def truncation_error(body: Body) -> float:
    """A bound on the relative change of K if the stand-ins for endless extents were endless."""
    geometry = body.geometry
    if geometry.is_long:
        return 0.0
    extent = body.z_end if geometry.crack == "axial" else body.y_end
    is_whole = geometry.length == 2 * extent
    if geometry.ri_t is None and (is_whole or body.z_end < extent):
        extent, is_whole = body.z_end, False
    return 0.0 if is_whole else _strength(geometry) / extent**2


def _strength(geometry: Geometry) -> float:
    """From afar the crack is a dipole: its image in a free edge at L changes K by this / L^2.

    The strength is a^2 c if it is shallow, and up to about c^2 / 2 if it is deep and long.
    """
    return geometry.a_t**2 * geometry.c_t * max(geometry.c_t, 1)


def _endless(geometry: Geometry) -> float:
    """A half-length or half-width beyond which more material no longer changes K."""
    if geometry.is_long:
        # A 360-degree crack bends the wall, which dies away over a few sqrt(R t).
        return 6 + 8 * math.sqrt(geometry.ri_t or 0)
    # Past 1000 t the wall's bending stiffness drowns in the round-off of its thickness stiffness.
    return min(3 + 2 * geometry.c_t + 80 * math.sqrt(_strength(geometry)), 1000)
