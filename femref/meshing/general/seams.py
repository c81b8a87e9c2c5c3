"""Ways to divide a face that closes on itself, such as a bore.

Gmsh can fail to mesh such a face where a crack's mouth crosses its seam.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from femref.meshing.general import faces
from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.part import CrackedPart

Entities = list[tuple[int, int]]
Divide = Callable[[Any, PlaneCrack, Entities], Entities]
"""Pieces of a copy of a face, which are then marked out on the face itself."""
PATCH = 0.83
"""The radius of a patch round a crack, over the crack's size."""


def closed_faces_divided(gmsh: Any, part: CrackedPart, divide: Divide) -> Entities:
    edges, found = faces.faces_of_edges(gmsh, faces.outer_faces(gmsh)), []
    closed = {own[0] for own in edges.values() if len(set(own)) < len(own)}
    for crack, face in product(part.cracks, sorted(closed)):
        if faces.distances(gmsh, face, _middle(crack)[None], crack.size)[0] < crack.size:
            found += divide(gmsh, crack, gmsh.model.occ.copy([(2, face)]))
    return found


def by_patch(gmsh: Any, crack: PlaneCrack, face: Entities) -> Entities:
    """The face's piece round the crack, which has no seam."""
    ball = gmsh.model.occ.addSphere(*_middle(crack), PATCH * crack.size)
    return gmsh.model.occ.intersect(face, [(3, ball)])[0]


def by_plane(gmsh: Any, crack: PlaneCrack, face: Entities) -> Entities:
    """The face's pieces on one side of the crack's plane, whose edge the mouth then lies on."""
    occ, (low, high) = gmsh.model.occ, np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    reach = 2 * np.linalg.norm(high - low)
    return occ.intersect(
        face, [(3, occ.addCylinder(*crack.centre, *reach * crack.axes[1], reach))]
    )[0]


def _middle(crack: PlaneCrack) -> Any:
    return crack.in_space((crack.points.min(axis=0) + crack.points.max(axis=0)) / 2)
