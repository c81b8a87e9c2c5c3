"""The modelled quarter of each body: its extent in the flat frame, its bend and its held faces.

The frame is that of `wf.cracks.bodies`, with t = 1. Bending keeps the origin at the crack's centre
and the crack in the plane y = 0, so a cylinder's axis lies at x = -Ri (inside) or x = Ri + t.
"""

import math
from dataclasses import dataclass

import numpy as np

from wf.cracks.bodies import X, Y, Z, outwards
from wf.cracks.geometry import FIRST_KEYS, Geometry
from wf.errors import InputError
from wf.numerics import Array

SAINT_VENANT = 6
"""The walls over which a long crack's disturbance dies away in a plate."""
SHELL_DECAY = 8
"""The lengths sqrt(R t) over which the wall's bending beside a 360-degree crack dies away."""
LEAST_EXTENT = 3
"""The walls that an endless body has beyond twice the crack's half-length, at the least."""
DIPOLE_REACH = 80
"""In roots of the crack's strength. A free edge that far off changes K by 1 / 80^2, or 0.02%."""
LARGEST_EXTENT = 1000
"""In walls. Further out, the wall's bending stiffness drowns in its thickness's round-off."""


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
        extents = {Y: endless, Z: endless}
        if geometry.body.length_axis is None or geometry.to_dict().keys() - FIRST_KEYS:
            raise InputError(f"the mesher cannot mesh {geometry}; give a surface crack")
        extents[geometry.body.length_axis] = min(endless, (geometry.length or math.inf) / 2)
        extents |= dict.fromkeys(geometry.body.bent, math.pi * geometry.r0_t)
        return cls(geometry, extents[Y], extents[Z])

    @property
    def curvature(self) -> float:
        """1 / R0: positive where the radius grows with depth, and 0 for a plate."""
        return outwards(self.geometry.side) / self.geometry.r0_t

    @property
    def is_axisymmetric(self) -> bool:
        return self.geometry.is_long and self.geometry.body.crack_runs_round

    def radius(self, axis: int) -> float:
        """The radius to which a flat `axis` is bent; infinite if it stays straight."""
        return self.geometry.r0_t if axis in self.geometry.body.bent else math.inf

    def bend(self, flat: Array, motion: Array) -> tuple[Array, Array]:
        """Flat points, (x, y[, z]) on the last axis, and small motions of them, in the real body.

        Each bent axis turns them about the centre of curvature. Two turns would make a sphere.
        """
        k, points, motion = self.curvature, flat.copy(), motion.copy()
        for axis in (axis for axis in self.geometry.body.bent if axis < flat.shape[-1]):
            x, theta = points[..., X].copy(), k * flat[..., axis]
            radial, around = motion[..., X].copy(), (1 + k * x) * motion[..., axis]
            points[..., X] = x * np.cos(theta) - 2 * np.sin(theta / 2) ** 2 / k
            points[..., axis] = (x + 1 / k) * np.sin(theta)
            motion[..., X] = radial * np.cos(theta) - around * np.sin(theta)
            motion[..., axis] = radial * np.sin(theta) + around * np.cos(theta)
        return points, motion


def truncation_error(body: Body) -> float:
    """A bound on the relative change of K if the stand-ins for endless extents were endless."""
    geometry = body.geometry
    if geometry.is_long:
        return 0.0
    extent = body.z_end if geometry.body.length_axis == Z else body.y_end
    is_whole = geometry.length == 2 * extent
    if not geometry.body.is_curved and (is_whole or body.z_end < extent):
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
        return SAINT_VENANT + SHELL_DECAY * math.sqrt(geometry.ri_t or 0)
    reach = DIPOLE_REACH * math.sqrt(_strength(geometry))
    return min(LEAST_EXTENT + 2 * geometry.c_t + reach, LARGEST_EXTENT)
