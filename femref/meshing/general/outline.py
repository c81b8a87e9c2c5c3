"""A part in its first crack's plane: the boundary of its section, and the arcs of its cracks."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from femref.meshing.general import faces
from femref.meshing.general.body import build_body
from femref.meshing.general.cad import CutCrack, cut_cracks
from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.free_crack import add_section
from femref.meshing.general.part import CrackedPart
from femref.meshing.gmsh_session import in_worker
from wf.numerics import Array

_TURN = np.pi / 2000
"""The angle between two segments of a curved edge, which follow it to 3e-7 of its radius."""
_ON_FACE = 1e-4
"""An edge within this fraction of the wall's mean thickness from a face lies on it."""


@dataclass(frozen=True)
class CrackArcs:
    """A crack as the solid cuts it."""

    crack: PlaneCrack
    arcs: list[tuple[float, float]]
    """The range of s of each of its fronts."""
    wall: tuple[float, float] | None
    """The x at which the line along its depth, through its centre, enters and leaves the body."""


@dataclass(frozen=True)
class PartOutline:
    """The section's `edges` as points (x, z) of the first crack, each with whether it is free."""

    edges: list[tuple[Array, bool]]
    cracks: list[CrackArcs]
    thickness: float
    """The mean thickness of the body's wall."""


def part_outline(part: CrackedPart, larger: CrackedPart | None = None) -> PartOutline:
    """Cut the cracks into a part, with every check. The section is of a `larger` one if given."""
    return in_worker(part.name, _outline, part, larger or part)


def _outline(gmsh: Any, part: CrackedPart, larger: CrackedPart) -> PartOutline:
    solid = cut_cracks(gmsh, part)
    cracks = [CrackArcs(cut.crack, _arcs(gmsh, cut), cut.wall) for cut in solid.cracks]
    gmsh.clear()
    return PartOutline(_edges(gmsh, larger, cracks[0].crack), cracks, solid.thickness)


def _arcs(gmsh: Any, cut: CutCrack) -> list[tuple[float, float]]:
    crack, period = cut.crack, cut.crack.period
    if not cut.ends:
        return [(crack.s[0], crack.s[-1])]
    ends = np.sort(crack.nearest(np.array([end.point for end in cut.ends]))[0])
    middles, _ = crack.nearest(np.vstack([faces.edge_points(gmsh, e, [0.5]) for e in cut.front]))
    if period:
        ends, middles = np.append(ends, ends[0] + period), np.append(middles, middles + period)
    return [(low, high) for low, high in pairwise(ends) if any((low < middles) & (middles < high))]


def _edges(gmsh: Any, part: CrackedPart, crack: PlaneCrack) -> list[tuple[Array, bool]]:
    """The edges in which the crack's plane meets the faces that cross it."""
    body, surface = build_body(gmsh, part), faces.outer_faces(gmsh)
    near, mirrors = _ON_FACE * body.thickness, {f for plane in body.symmetry for f in plane.faces}

    def is_in_plane(face: int) -> bool:
        flat = faces.plane_of(gmsh, face)
        return flat is not None and abs(flat[1] @ crack.axes[1]) > 1 - faces.FLAT

    crossing = [face for face in surface if not is_in_plane(face)]
    section = add_section(gmsh, crack.centre, crack.axes, gmsh.model.getEntities(3))
    gmsh.model.occ.synchronize()
    found = []
    for edge in faces.faces_of_edges(gmsh, [tag for _, tag in section]):
        points = faces.edge_points(gmsh, edge, np.linspace(0, 1, 65))
        on = {f for f in crossing if faces.distances(gmsh, f, points[32:33], near)[0] <= near}
        if on:
            x, z = np.diff(crack.local(points)[:, ::2], axis=0).T
            turn = 64 * np.abs(np.diff(np.unwrap(np.arctan2(z, x)))).max()
            points = faces.edge_points(gmsh, edge, np.linspace(0, 1, int(turn / _TURN) + 2))
            found.append((crack.local(points)[:, ::2], not on <= mirrors))
    return found
