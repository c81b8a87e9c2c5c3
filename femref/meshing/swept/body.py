"""The modelled quarter of a body: how far it extends, and how it is bent.

Every body is first a flat block with the axes of `wf.cracks`, in which lengths are over the wall
thickness t. Bending keeps the line y = z = 0 and the crack in the plane y = 0, so a
cylinder's axis lies at x = -Ri for an inside crack, and at x = Ri + t for an outside one. A bent y
or z is an arc length at the radius of the crack's centre.

An infinite body is cut off where more material no longer changes K. From afar a crack is a force
dipole, whose image in a free edge at the distance L changes K by `_strength` / L^2.
"""

import math
from dataclasses import dataclass

import numpy as np

from femref.model import BoundaryConditions
from wf.cracks.frame import X, Y, Z, outwards
from wf.cracks.geometry import Geometry
from wf.cracks.walls import SLENDER
from wf.numerics import Array

SAINT_VENANT = 6
"""The wall thicknesses within which a long crack's disturbance dies away in a plate."""
STRIP_DECAY = 8
"""The half-widths within which a crack's disturbance dies away along a plate of finite width."""
SHELL_DECAY = 8
"""The multiple of sqrt(R t) within which the wall's bending beside a 360-degree crack dies away."""
LEAST_EXTENT = 3
"""An infinite body reaches at least this many wall thicknesses beyond z = 2 c."""
DIPOLE_REACH = 80
"""A free edge at this times the root of the dipole's strength changes K by 1 / 80^2, or 0.02%."""
LARGEST_EXTENT = 1000
"""The usual limit of the extent, in wall thicknesses. In a larger model the wall's bending
stiffness is lost in round-off, which costs steps of iterative refinement."""
PLATE_REACH = 50
"""A plate reaches this many half-lengths of its crack, even beyond `LARGEST_EXTENT`."""
WIDEST_PLATE = 7000
"""The extent, in wall thicknesses, beyond which iterative refinement no longer converges."""
OVAL_DECAY = 3
"""The multiple of R sqrt(R / t) within which a pipe's ovalisation dies away."""
OVAL_IMAGE = 1.2
"""A thin pipe that ends at L, while it is still ovalised, changes the K of a circumferential crack
by this times strength / (L^1.5 R^0.25). The factor is measured."""
BULGING_STRENGTH = 700
"""A crack of this dipole strength, such as a/t 0.9 with a/c 1/33, bulges a curved wall as a through
crack does."""
AXIAL_BULGING_STRENGTH = 60
"""The dipole strength from which an axial crack bulges the wall, such as a/t 0.5 with a/c 1/32. It
is far lower, since only the wall's bending carries that crack's load round the pipe."""
POLE = math.radians(0.4)
"""The hole that is left at a sphere's pole, where elements would collapse. It changes K by 1e-5."""


@dataclass(frozen=True)
class QuarterBody:
    """The block 0 <= x <= 1, 0 <= y <= `y_end`, 0 <= z <= `z_end`, and how it is bent."""

    geometry: Geometry
    y_end: float
    z_end: float

    @classmethod
    def of(cls, geometry: Geometry, reach: float = 1.0) -> "QuarterBody":
        """Choose the extents for a geometry. `reach` scales those at which an infinite body is cut
        off."""
        body, half_turn = geometry.component, math.pi * geometry.rc_t
        if body.length_axis is None:
            return cls(geometry, half_turn / 2 - POLE * geometry.rc_t, half_turn)
        infinite = reach * _infinite(geometry) + 2 * _offset(geometry)
        infinite += 2 * (geometry.reach_t - geometry.c_t) if geometry.is_irregular else 0
        half_turn /= geometry.ratio("cracks") or 1
        y_end, z_end = (
            half_turn if axis in body.bent else min(infinite, _modelled_extent(geometry, axis))
            for axis in (Y, Z)
        )
        if _is_strip(geometry, z_end):
            y_end = min(y_end, reach * STRIP_DECAY * max(z_end, 1))
        return cls(geometry, y_end, z_end)

    @property
    def offset(self) -> float:
        """The z of the crack's centre. With a neighbour, z = 0 lies halfway between the two."""
        return _offset(self.geometry)

    @property
    def planes(self) -> dict[str, int]:
        """The faces on which the normal displacement vanishes, each with its flat normal's axis."""
        geometry, axis = self.geometry, self.geometry.component.length_axis
        planes = {"ligament": Y, **geometry.component.symmetry_planes}
        if geometry.ratio("restrained") and axis:
            planes[f"{'xyz'[axis]}_end"] = axis
        return {
            face: axis for face, axis in planes.items() if axis < (Z if geometry.is_long else 3)
        }

    def conditions(self, rigid_body_candidates: tuple[tuple[int, int], ...]) -> BoundaryConditions:
        """The boundary conditions on the `planes`."""
        geometry, inclined = self.geometry, {}
        if (geometry.ratio("cracks") or 1) > 1:
            at_end, normal = np.array([[0, self.y_end, 0], [0, 1, 0]])[
                :, : 2 if geometry.is_long else 3
            ]
            normal = self.bend(at_end, normal)[1]
            inclined["y_end"] = normal / np.linalg.norm(normal)
        if geometry.ratio("restrained") and geometry.component.length_axis == Z:
            inclined["z_end"] = np.eye(3)[Z]  # It is held under loads that are odd in z, too.
        symmetry = {face: axis for face, axis in self.planes.items() if face not in inclined}
        return BoundaryConditions(symmetry, rigid_body_candidates, inclined=inclined)

    @property
    def curvature(self) -> float:
        """1 / R0: positive where the radius grows with depth, and 0 for a plate."""
        return outwards(self.geometry.side) / self.geometry.r0_t

    @property
    def is_axisymmetric(self) -> bool:
        return self.geometry.is_long and self.geometry.component.crack_runs_round

    def radius(self, axis: int) -> float:
        """The radius to which a flat `axis` is bent; infinite if it stays straight."""
        return self.geometry.rc_t if axis in self.geometry.component.bent else math.inf

    @property
    def shell_length(self) -> float:
        """sqrt(R t), over which a curved wall's bending dies away; 0 for a plate."""
        return math.sqrt(self.geometry.ri_t or 0)

    @property
    def is_bulged(self) -> bool:
        """Whether the crack is long and deep enough to bend a curved wall far round it."""
        geometry = self.geometry
        if geometry.is_long or not geometry.component.is_curved:
            return False
        least = AXIAL_BULGING_STRENGTH if geometry.component.length_axis == Z else BULGING_STRENGTH
        is_wide = geometry.outline.cuts_wall or _strength(geometry) > least
        return is_wide and geometry.c_t > self.shell_length

    @property
    def is_slightly_bulged(self) -> bool:
        """Whether it `is_bulged`, but less than by a through crack."""
        geometry = self.geometry
        is_strong = geometry.outline.cuts_wall or _strength(geometry) > BULGING_STRENGTH
        return self.is_bulged and not is_strong

    def stretch(self, depth: float) -> float:
        """The ratio of a real length along y to the flat one, at a depth below the crack's
        centre."""
        return 1 + depth * outwards(self.geometry.side) / self.radius(Y)

    def bend(self, flat: Array, motion: Array) -> tuple[Array, Array]:
        """Flat points, (x, y[, z]) on the last axis, and small motions of them, in the real body.

        Each bent axis turns them about the centre of curvature. Two turns make a sphere.
        """
        k, points, motion = self.curvature, flat.copy(), motion.copy()
        for axis in (axis for axis in self.geometry.component.bent if axis < flat.shape[-1]):
            turn = outwards(self.geometry.side) / self.radius(axis)
            x, theta = points[..., X].copy(), turn * flat[..., axis]
            radial, around = motion[..., X].copy(), (x + 1 / k) * turn * motion[..., axis]
            points[..., X] = x * np.cos(theta) - 2 * np.sin(theta / 2) ** 2 / k
            points[..., axis] = (x + 1 / k) * np.sin(theta)
            motion[..., X] = radial * np.cos(theta) - around * np.sin(theta)
            motion[..., axis] = radial * np.sin(theta) + around * np.cos(theta)
        return points, motion


def ligament_over_a(geometry: Geometry) -> float:
    """The thinnest ligament ahead of the front, over the crack's depth a."""
    shape = geometry.outline
    if shape.cuts_wall:
        return math.inf
    return (min(shape.d or 1, 1 - shape.d) - shape.a) / shape.a


def is_slender(geometry: Geometry) -> bool:
    """Whether the crack has a finite length, and an a/c below `SLENDER`."""
    return 0 < (geometry.ratio("a_c") or 0) < SLENDER * (1 - 1e-9)


def truncation_error(body: QuarterBody) -> float:
    """A bound on the relative error of K from cutting an infinite body off."""
    geometry = body.geometry
    if geometry.is_long or geometry.component.length_axis is None:
        return 0.0
    extents = {Y: body.y_end, Z: body.z_end}
    cut_off = [
        extent
        for axis, extent in extents.items()
        if axis not in geometry.component.bent and extent < _modelled_extent(geometry, axis)
    ]
    if not cut_off or _is_strip(geometry, body.z_end):
        return 0.0
    extent = min(cut_off)
    if geometry.component.is_curved and extent >= _pipe_reach(geometry):
        return 0.0
    return max(_strength(geometry) / extent**2, _oval(geometry) / extent**1.5)


def _offset(geometry: Geometry) -> float:
    gap = geometry.ratio("gap")
    return 0.0 if gap in (None, math.inf) else geometry.c_t + gap / 2


def _modelled_extent(geometry: Geometry, axis: int) -> float:
    """The part of the real body's size along a straight axis that lies in the modelled quarter."""
    return geometry.edge_t if axis == Z else geometry.extent(axis) / 2


def _is_strip(geometry: Geometry, z_end: float) -> bool:
    """Whether the model is a plate that reaches its real side edge."""
    return not geometry.component.is_curved and z_end == _modelled_extent(geometry, Z)


def _strength(geometry: Geometry) -> float:
    """The strength S of the force dipole that the crack is from afar.

    S = h^2 c max(c, 1) for a crack of the height h. A free edge at L changes K by about S / L^2.
    """
    shape = geometry.outline
    low, high = shape.load_range
    return (
        ((high - low) * shape.a) ** 2 * shape.c * max(shape.c, 1) * (4 if _offset(geometry) else 1)
    )


def _oval(geometry: Geometry) -> float:
    """The factor of 1 / L^1.5 in the error of K, for a pipe that ends while it is ovalised."""
    in_section = geometry.component.takes_pipe_bending
    return OVAL_IMAGE * _strength(geometry) / geometry.rc_t**0.25 if in_section else 0.0


def _pipe_reach(geometry: Geometry) -> float:
    """The half-length of a pipe at which even its slowest disturbance has died away."""
    return LEAST_EXTENT + 2 * geometry.c_t + OVAL_DECAY * (geometry.rc_t + 1) ** 1.5


def _infinite(geometry: Geometry) -> float:
    """A half-length or half-width beyond which more material no longer changes K."""
    if geometry.is_long:
        return SAINT_VENANT + SHELL_DECAY * math.sqrt(geometry.ri_t or 0)
    reach = LEAST_EXTENT + 2 * geometry.c_t + DIPOLE_REACH * math.sqrt(_strength(geometry))
    if not geometry.component.is_curved:
        return min(reach, max(LARGEST_EXTENT, PLATE_REACH * geometry.c_t), WIDEST_PLATE)
    oval = (DIPOLE_REACH**2 * _oval(geometry)) ** (2 / 3)
    return max(min(reach, LARGEST_EXTENT), min(max(reach, oval), _pipe_reach(geometry)))
