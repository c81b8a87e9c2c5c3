"""The ends of a front: the faces on which they lie, and those that cannot be meshed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femref.meshing.general import faces
from femref.meshing.general.body import SymmetryPlane
from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.part import CrackedPart
from wf.errors import InputError
from wf.numerics import Array

NEAR = 1e-5
"""A point within this fraction of a crack's size from a face lies on it."""
SQUARE = 5e-3
"""The angle in radians within which a front counts as perpendicular to a plane of symmetry."""
GRAZING = 5.0
"""The least angle, in degrees, at which a front may meet a free surface."""


@dataclass(frozen=True)
class FrontEnd:
    point: Array
    faces: list[int]
    """The faces of the body on which it lies."""
    is_free: bool
    """Whether any of them is no plane of symmetry."""


def faces_at(gmsh: Any, crack: PlaneCrack, point: Array, candidates: list[int]) -> list[int]:
    near = NEAR * crack.size
    return [f for f in candidates if faces.distances(gmsh, f, point[None], near)[0] <= near]


def surfaces_at_corners(
    gmsh: Any, crack: PlaneCrack, pieces: list[int], surface: list[int]
) -> list[tuple[Array, int]]:
    """Each corner of a crack's pieces that is on the uncracked `surface`, and the number of the
    smooth stretch of that surface. It is the same for every size of the crack."""
    found = []
    for corner in faces.boundary(gmsh, 1, faces.boundary(gmsh, 2, pieces)):
        point = gmsh.model.getValue(0, corner, [])
        stretch, joined = set[int](), set(faces_at(gmsh, crack, point, surface))
        while joined - stretch:
            stretch |= joined
            joined = set().union(*faces.smooth_edges(gmsh, surface, stretch))
        found += [(point, min(map(surface.index, stretch)))] if stretch else []
    return found


def front_ends(
    gmsh: Any,
    part: CrackedPart,
    number: int,
    front: list[int],
    crossing: list[int],
    planes: list[SymmetryPlane],
) -> list[FrontEnd]:
    """The points at which the edges of a crack's `front` meet any of the `crossing` faces."""
    ends, mirrors = [], {face for plane in planes for face in plane.faces}
    for corner in faces.boundary(gmsh, 1, front):
        point = gmsh.model.getValue(0, corner, [])
        if on := faces_at(gmsh, part.cracks[number], point, crossing):
            ends.append(FrontEnd(point, on, not set(on) <= mirrors))
            edge = next(own for own in front if corner in faces.boundary(gmsh, 1, [own]))
            _check(gmsh, part, number, ends[-1], edge, planes)
    return ends


def _check(
    gmsh: Any, part: CrackedPart, number: int, end: FrontEnd, edge: int, planes: list[SymmetryPlane]
) -> None:
    crack, name, where = part.cracks[number], part.crack_name(number), part.place(end.point)
    s, _ = crack.nearest(end.point[None])
    tangent = crack.curve(s[0], 1) @ crack.axes[::2]
    speed, tangent = np.linalg.norm(tangent), tangent / np.linalg.norm(tangent)
    for plane in planes:
        is_oblique = np.linalg.norm(np.cross(tangent, plane.normal)) > SQUARE
        if is_oblique and set(end.faces) & set(plane.faces):
            raise InputError(
                f"the front of {name} meets a plane of symmetry obliquely at {where}, so that the "
                "crack and its mirror image would form a kink; put the crack's centre in that "
                "plane and one of its axes along the plane's normal, or model the whole part"
            )
    # A point a little way along the front shows how fast it leaves each face.
    samples = faces.edge_points(gmsh, edge, [0, 0.01, 0.99, 1])
    offsets = samples - end.point
    inwards = offsets[1] if np.linalg.norm(offsets[0]) < np.linalg.norm(offsets[3]) else offsets[2]
    step = 0.01 * min(crack.clearance(s)[0], crack.size)
    inside = crack.in_space(crack.curve(s + np.sign(inwards @ tangent) * step / speed))
    for face in end.faces:
        is_outer = face in faces.outer_faces(gmsh)
        what, least = ("the surface", GRAZING) if is_outer else ("the interface", GRAZING / 4)
        angle = np.degrees(np.arcsin(min(faces.distances(gmsh, face, inside)[0] / step, 1)))
        if angle < least:
            raise InputError(
                f"the front of {name} grazes {what} at {where}, at under {least:g} degrees, so the "
                "wedge beside it is too thin to mesh; give a crack that stays clear of it there, "
                "or one that clearly breaks through"
            )
