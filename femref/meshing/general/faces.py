"""Questions about the faces and edges of a solid in Gmsh's OpenCASCADE model."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from femref.meshing.general.part import CrackedPart, PickedFace
from wf.errors import InputError
from wf.numerics import Array

ON_FACE = 0.05
"""A point chooses a face that is within this fraction of the wall's mean thickness."""
CLEARLY_NEARER = 3
"""The next face must be this many times as far away."""
SMOOTH = 0.02
"""The angle in radians within which one face runs on smoothly into the next."""
FLAT = 1e-5
"""The angle in radians within which two normals count as equal."""


def boundary(gmsh: Any, dim: int, tags: Iterable[int]) -> list[int]:
    """The entities that bound any of these."""
    found = gmsh.model.getBoundary([(dim, tag) for tag in tags], combined=False, oriented=False)
    return list(dict.fromkeys(abs(tag) for _, tag in found))


def outer_faces(gmsh: Any) -> list[int]:
    """The faces of the body's surface, without those between two of its solids."""
    found = gmsh.model.getBoundary(gmsh.model.getEntities(3), combined=True, oriented=False)
    return [tag for _, tag in found]


def faces_of_edges(gmsh: Any, faces: Iterable[int]) -> dict[int, list[int]]:
    """The edges of some faces, each with those of the faces that it bounds. A seam has one
    twice."""
    found = defaultdict(list)
    for face in faces:
        for _, edge in gmsh.model.getBoundary([(2, face)], combined=False, oriented=False):
            if gmsh.model.getType(1, abs(edge)) != "Unknown":  # A sphere's pole is no real edge.
                found[abs(edge)].append(face)
    return found


def edge_points(gmsh: Any, edge: int, fractions: Any) -> Array:
    """(point, 3): the points at these fractions of an edge's parameter."""
    (low,), (high,) = gmsh.model.getParametrizationBounds(1, edge)
    return gmsh.model.getValue(1, edge, low + (high - low) * np.asarray(fractions)).reshape(-1, 3)


def normals(gmsh: Any, face: int, points: Array) -> Array:
    """(point, 3): a face's unit normals, which may point into the body or out of it."""
    parameters = gmsh.model.getParametrization(2, face, np.ravel(points))
    return gmsh.model.getNormal(face, parameters).reshape(-1, 3)


def smooth_edges(gmsh: Any, surface: list[int], of: set[int]) -> dict[frozenset[int], Array]:
    """Each pair of faces that join without a kink, one of them among `of`, with a point there."""
    found = {}
    for edge, own in faces_of_edges(gmsh, surface).items():
        if len(set(own)) == 2 and set(own) & of:
            middle = edge_points(gmsh, edge, [0.5])
            first, second = (normals(gmsh, face, middle)[0] for face in set(own))
            if np.linalg.norm(np.cross(first, second)) < SMOOTH:
                found[frozenset(own)] = middle[0]
    return found


def plane_of(gmsh: Any, face: int) -> tuple[Array, Array] | None:
    """A point of a flat face and its normal, or None if the face is curved."""
    edges = faces_of_edges(gmsh, [face])
    low, high = np.array(gmsh.model.getParametrizationBounds(2, face))
    grid = (low + (high - low) * np.mgrid[0.1:0.9:3j, 0.1:0.9:3j].reshape(2, -1).T).ravel()
    own = gmsh.model.getNormal(face, grid).reshape(-1, 3)
    if not edges or np.abs(own - own[4]).max() > FLAT:
        return None
    return edge_points(gmsh, next(iter(edges)), [0.5])[0], own[4]


def distances(gmsh: Any, face: int, points: Array, within: Array | float = np.inf) -> Array:
    """The distance from each point to a face. One that exceeds `within` may be given as
    infinite."""
    low, high = np.reshape(gmsh.model.getBoundingBox(2, face), (2, 3))
    is_near = np.linalg.norm(points - points.clip(low, high), axis=1) <= within
    found = np.full(len(points), np.inf)
    edges = list(faces_of_edges(gmsh, [face])) if is_near.any() else []
    corners = [gmsh.model.getValue(0, corner, []) for corner in boundary(gmsh, 1, edges)]
    for k in np.flatnonzero(is_near):
        point = points[k]
        foot = _closest(gmsh, 2, face, point)
        if (
            foot is not None
            and np.linalg.norm(foot - point) > np.broadcast_to(within, found.shape)[k]
        ):
            continue
        if foot is not None and gmsh.model.isInside(2, face, foot):
            feet = [foot]
        else:
            on_edges = (_closest(gmsh, 1, edge, point) for edge in edges)
            feet = [*corners, *(own for own in on_edges if own is not None)]
        found[k] = min((np.linalg.norm(own - point) for own in feet), default=np.inf)
    return found


def _closest(gmsh: Any, dim: int, tag: int, point: Array) -> Array | None:
    """The foot of a perpendicular from a point to a curve or a surface, if there is one."""
    try:
        foot, _ = gmsh.model.getClosestPoint(dim, tag, point)
    except Exception:  # Gmsh raises nothing more specific.
        return None
    return foot if len(foot) else None


def pick(gmsh: Any, part: CrackedPart, picked: PickedFace, thickness: float) -> int:
    """The face on which a user's point lies."""
    faces, point, reach = outer_faces(gmsh), np.array([picked.point]), ON_FACE * thickness
    found = np.array([distances(gmsh, face, point, CLEARLY_NEARER * reach)[0] for face in faces])
    if not found.min() <= reach:
        gap = min(distances(gmsh, face, point)[0] for face in faces)
        raise InputError(
            f"{picked.label} is on no face of {part.name}: the nearest is {part.length(gap)} away, "
            f"and {extent(gmsh, part)}; check the point and its unit"
        )
    if np.count_nonzero(found <= CLEARLY_NEARER * found.min() + 1e-6 * thickness) > 1:
        raise InputError(
            f"{picked.label} is on an edge between two faces of {part.name}; give a point well "
            "inside the face that is meant"
        )
    return faces[int(found.argmin())]


def extent(gmsh: Any, part: CrackedPart) -> str:
    """The body's bounding box, in words."""
    boxes = np.array([gmsh.model.getBoundingBox(*solid) for solid in gmsh.model.getEntities(3)])
    low, high = boxes[:, :3].min(axis=0).round(5), boxes[:, 3:].max(axis=0).round(5)
    return f"the body lies between {part.place(low)} and {part.place(high)} {part.unit[0]}"
