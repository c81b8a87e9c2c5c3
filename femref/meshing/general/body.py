"""The uncracked body in Gmsh's CAD kernel: its solid, its planes of symmetry and its chosen
faces."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from femref.meshing.general import faces
from femref.meshing.general.part import CrackedPart, PickedFace
from wf.errors import InputError
from wf.numerics import Array


@dataclass(frozen=True)
class SymmetryPlane:
    faces: list[int]
    point: Array
    normal: Array


@dataclass(frozen=True)
class Body:
    """The tags of the faces that a part's points choose."""

    symmetry: list[SymmetryPlane]
    fixed: list[int]
    loaded: list[int]
    thickness: float
    """The mean thickness of the wall: twice the volume over the area."""
    notes: list[str]


def build_body(gmsh: Any, part: CrackedPart) -> Body:
    """Add the uncracked part to Gmsh's model."""
    thickness = _add_solid(gmsh, part)
    symmetry, fixed, loaded = (
        [faces.pick(gmsh, part, own, thickness) for own in picked]
        for picked in (part.symmetry, part.fixed, part.loaded)
    )
    planes, surface = _symmetry_planes(gmsh, part, symmetry, thickness), faces.outer_faces(gmsh)
    _check_roles(part, symmetry, fixed, loaded)
    notes = _undeclared_symmetry(gmsh, part, planes, surface, thickness)
    notes += _unloaded_neighbours(gmsh, part, loaded, surface)
    return Body(planes, fixed, loaded, thickness, notes)


def _add_solid(gmsh: Any, part: CrackedPart) -> float:
    """Make the uncracked body, with its solids joined, and return its mean thickness."""
    occ = gmsh.model.occ
    part.solid(gmsh)
    if len(solids := occ.getEntities(3)) > 1:
        occ.fragment(solids[:1], solids[1:])
    for dim in (2, 1, 0):  # OpenCASCADE keeps those that bound a solid.
        occ.remove(occ.getEntities(dim))
    occ.synchronize()
    solids = gmsh.model.getEntities(3)
    surface = faces.outer_faces(gmsh) if solids else []
    is_open = any(len(own) % 2 for own in faces.faces_of_edges(gmsh, surface).values())
    volume = sum(occ.getMass(*solid) for solid in solids)
    if is_open or not volume > 0:
        raise InputError(
            f"{part.name} holds no closed solid, but at most loose faces or curves; export the "
            "body from its CAD program as a solid, in STEP"
        )
    joined, rest = set(faces.boundary(gmsh, 3, [solids[0][1]])), solids[1:]
    while touching := [s for s in rest if joined & set(faces.boundary(gmsh, 3, [s[1]]))]:
        joined |= set(faces.boundary(gmsh, 3, [tag for _, tag in touching]))
        rest = [solid for solid in rest if solid not in touching]
    if rest:
        raise InputError(
            f"{part.name} holds {len(solids)} solids that are not all joined by faces; export only "
            "the cracked body, as one piece"
        )
    return float(2 * volume / sum(occ.getMass(2, face) for face in surface))


def _symmetry_planes(
    gmsh: Any, part: CrackedPart, tags: list[int], thickness: float
) -> list[SymmetryPlane]:
    """Group the faces of symmetry by their planes."""
    planes: list[SymmetryPlane] = []
    for picked, face in zip(part.symmetry, tags, strict=True):
        if (flat := faces.plane_of(gmsh, face)) is None:
            raise InputError(
                f"{picked.label} is on a curved face, which cannot be a plane of symmetry; give a "
                "point on the flat face where the part was cut"
            )
        if same := [plane for plane in planes if _lies_in(plane, flat, thickness)]:
            same[0].faces.append(face)
        else:
            planes.append(SymmetryPlane([face], *flat))
    return planes


def _lies_in(plane: SymmetryPlane, flat: tuple[Array, Array] | None, thickness: float) -> bool:
    if flat is None:
        return False
    point, normal = flat
    is_parallel = np.linalg.norm(np.cross(normal, plane.normal)) < faces.FLAT
    return bool(is_parallel and abs((point - plane.point) @ normal) < 1e-4 * thickness)


def _undeclared_symmetry(
    gmsh: Any, part: CrackedPart, planes: list[SymmetryPlane], surface: list[int], thickness: float
) -> list[str]:
    """Warn of each face that lies in a plane of symmetry, and is not declared as one."""
    others = set(surface).difference(*(plane.faces for plane in planes)) if planes else ()
    flats = (faces.plane_of(gmsh, face) for face in sorted(others))
    return [
        f"the face with an edge through {part.place(flat[0])} lies in a plane of symmetry, but is "
        "not listed as one, so it is solved as a free surface: a slit in the whole part. If the "
        "part was cut there, add a point on it to the faces of symmetry"
        for flat in flats
        if flat and any(_lies_in(plane, flat, thickness) for plane in planes)
    ]


def _check_roles(part: CrackedPart, *tags: list[int]) -> None:
    """Refuse a face that is loaded and constrained, since the load would be lost."""
    roles: list[dict[int, PickedFace]] = [
        dict(zip(own, picked, strict=True))
        for own, picked in zip(tags, (part.symmetry, part.fixed, part.loaded), strict=True)
    ]
    for first, second in combinations(roles, 2):
        for face in first.keys() & second.keys():
            raise InputError(
                f"{first[face].label} and {second[face].label} are on the same face; a face can be "
                "a plane of symmetry, be fixed, or be loaded, but only one of these"
            )


def _unloaded_neighbours(
    gmsh: Any, part: CrackedPart, loaded: list[int], surface: list[int]
) -> list[str]:
    """Warn of a load that ends where its face runs on smoothly into another one.

    Many CAD programs store a bore as two half cylinders, and a point chooses only one of them.
    """
    smooth = faces.smooth_edges(gmsh, surface, set(loaded)) if loaded else {}
    notes, names = {}, [load.name for load in part.loads for _ in load.faces]
    for name in dict.fromkeys(names):
        own_faces = {face for face, own in zip(loaded, names, strict=True) if own == name}
        for pair, point in smooth.items():
            if len(pair & own_faces) == 1:
                notes[name] = (
                    f"the load {name!r} ends at an edge through {part.place(point)}, where its "
                    "face runs on smoothly into another that it does not load. If that face should "
                    "be loaded too, add a point on it"
                )
    return list(notes.values())
