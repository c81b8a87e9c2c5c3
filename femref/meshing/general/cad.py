"""Cut the cracks into the solid with Gmsh's CAD kernel, and refuse what cannot be solved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from femref.meshing.general import faces
from femref.meshing.general.body import SymmetryPlane, build_body
from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.ends import SQUARE, FrontEnd, front_ends, surfaces_at_corners
from femref.meshing.general.free_crack import FreeCrack
from femref.meshing.general.part import CrackedPart
from femref.meshing.general.seams import Divide, closed_faces_divided
from wf.errors import ComputationError, InputError
from wf.numerics import Array

ON_OUTLINE = 1e-4
"""An edge within this fraction of a crack's size from its outline is a piece of its front."""
SAME_AREA = 1e-3
"""The relative change of area or position within which a face counts as the same."""
SAME_BESIDE_SPLINE = 0.05
"""The same for a face that a free front cuts, since OpenCASCADE integrates along it coarsely."""
SNAP = 0.01
"""A centre within this fraction of a crack's size from a plane of symmetry is put into it."""


@dataclass(frozen=True)
class CutCrack:
    """The entities of one crack."""

    crack: PlaneCrack
    faces: list[int]
    front: list[int]
    """The edges of all its fronts."""
    ends: list[FrontEnd]
    plane: SymmetryPlane | None
    """The plane of symmetry in which it lies."""
    wall: tuple[float, float] | None = None
    """The x at which the line along its depth, through its centre, enters and leaves the body."""
    corners: Sequence[tuple[Array, int]] = ()
    """Those of `surfaces_at_corners`."""


@dataclass(frozen=True)
class CrackedSolid:
    """The tags in Gmsh's model of all that the mesher must know."""

    cracks: list[CutCrack]
    surface: list[int]
    """The body's own faces, without those of the cracks."""
    symmetry: list[SymmetryPlane]
    fixed: list[int]
    loaded: list[list[int]]
    thickness: float
    """The mean thickness of the body's wall: twice its volume over its area."""
    notes: list[str]
    interfaces: list[int]
    """The faces between solids of different materials."""
    moduli: dict[int, float]
    """Young's modulus of each of the solids that has its own."""


def cut_cracks(gmsh: Any, part: CrackedPart, divide: Divide | None = None) -> CrackedSolid:
    """Build the part in Gmsh's model, and `divide` the faces that close on themselves."""
    occ, body = gmsh.model.occ, build_body(gmsh, part)
    solids, planes, fixed, loaded = (
        gmsh.model.getEntities(3),
        body.symmetry,
        body.fixed,
        body.loaded,
    )
    symmetry = [face for plane in planes for face in plane.faces]
    part = replace(part, cracks=tuple(_snapped(crack, planes) for crack in part.cracks))
    outer = faces.outer_faces(gmsh)
    walls = [_wall(gmsh, crack, solids) for crack in part.cracks]
    tools = [_inside_body(gmsh, part, number, solids, planes) for number in range(len(part.cracks))]
    free = [face for face in outer if face not in symmetry]
    corners = [
        surfaces_at_corners(gmsh, crack, [tag for _, tag in own], free)
        for crack, own in zip(part.cracks, tools, strict=True)
    ]
    chosen = {face: _moments(gmsh, face) for face in (*symmetry, *fixed, *loaded)}
    patches = closed_faces_divided(gmsh, part, divide) if divide else []
    objects = [*solids, *((2, face) for face in chosen)]
    _, pieces = occ.fragment(objects, [piece for own in tools for piece in own] + patches)
    occ.synchronize()
    became = iter([[tag for _, tag in own] for own in pieces[len(solids) :]])
    surface = faces.outer_faces(gmsh)
    of_face = {
        face: _same_face(gmsh, part, moments, next(became), surface)
        for face, moments in chosen.items()
    }
    of_cracks = [[tag for _ in own for tag in next(became)] for own in tools]
    _check_apart(gmsh, part, of_cracks)
    if len(gmsh.model.getEntities(3)) > len(solids):
        raise InputError(_cuts_in_two(part))

    cracked = {tag for own in of_cracks for tag in own}

    def now(before: list[int]) -> list[int]:
        return [
            tag for face in dict.fromkeys(before) for tag in of_face[face] if tag not in cracked
        ]

    mirrors = {
        tag: k for k, own in enumerate(planes) for face in own.faces for tag in of_face[face]
    }
    planes = [replace(plane, faces=now(plane.faces)) for plane in planes]
    moduli = {
        tag: modulus
        for point, modulus in part.layers
        for _, tag in gmsh.model.getEntities(3)
        if gmsh.model.isInside(3, tag, point)
    }
    interfaces = [f for f in faces.boundary(gmsh, 3, moduli) if f not in (*surface, *cracked)]
    uncracked, cracks = [face for face in surface if face not in cracked], []
    for number, own in enumerate(of_cracks):
        within = {mirrors.get(face) for face in own if face in surface}
        plane = _plane_of_crack(part, number, within, planes)
        cut = _cut_crack(gmsh, part, number, own, plane, uncracked + interfaces, planes)
        cracks.append(replace(cut, wall=walls[number], corners=corners[number]))
    return CrackedSolid(
        cracks,
        uncracked,
        planes,
        now(fixed),
        [now([face]) for face in loaded],
        body.thickness,
        body.notes,
        interfaces,
        moduli,
    )


def _moments(gmsh: Any, face: int) -> Array:
    """A face's area, and then its first moments."""
    occ = gmsh.model.occ
    return occ.getMass(2, face) * np.array([1, *occ.getCenterOfMass(2, face)])


def _same_face(
    gmsh: Any, part: CrackedPart, moments: Array, pieces: list[int], surface: list[int]
) -> list[int]:
    """What has become of a face with these `moments`, now that the cracks are cut.

    Gmsh lists the `pieces` of a face that has changed, but may renumber any other in silence.
    """
    is_free = any(isinstance(crack, FreeCrack) for crack in part.cracks)
    same = SAME_BESIDE_SPLINE if pieces and is_free else SAME_AREA
    for found in [pieces] if pieces else [[face] for face in surface]:
        own = np.sum([_moments(gmsh, face) for face in found], axis=0)
        shift = np.linalg.norm(own[1:] / own[0] - moments[1:] / moments[0])
        if abs(own[0] / moments[0] - 1) < same and shift < same * moments[0] ** 0.5:
            return found
    raise ComputationError(
        f"Gmsh lost a face of {part.name} when it cut the crack; move the crack slightly"
    )


def _snapped(crack: PlaneCrack, planes: list[SymmetryPlane]) -> PlaneCrack:
    """Put a crack exactly into, or square to, each plane of symmetry that it all but meets so.

    Its centre and its directions are typed to a few digits, which would leave slivers. Only along
    its length may it move by a fraction of that length, which could be all of a long crack's depth.
    """
    if isinstance(crack, FreeCrack):  # Its fronts end exactly on the planes already.
        return crack
    depth, length = np.ptp(crack.points, axis=0)
    extents = [depth, min(depth, length), length]
    for plane in sorted(planes, key=lambda own: abs((crack.centre - own.point) @ own.normal)):
        cosines, offset = crack.axes @ plane.normal, (crack.centre - plane.point) @ plane.normal
        axis = int(np.abs(cosines).argmax())
        turn = np.cross(crack.axes[axis], plane.normal * np.sign(cosines[axis]))
        if np.linalg.norm(turn) < SQUARE and abs(offset) < SNAP * extents[axis]:
            axes = Rotation.from_rotvec(turn).apply(crack.axes)
            crack = crack.moved(crack.centre - offset * plane.normal, axes)
            extents[axis] = 0  # Of two parallel planes, it stays in the nearer.
    return crack


def _wall(
    gmsh: Any, crack: PlaneCrack, solids: list[tuple[int, int]]
) -> tuple[float, float] | None:
    """The stretch of the crack's x axis that lies in the body, and holds most of the crack."""
    occ, (low, high) = gmsh.model.occ, np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    reach = np.linalg.norm(high - low) + np.linalg.norm(crack.centre - low)
    # OpenCASCADE may lose an axis that runs along an edge, so lines beside it are tried too.
    for aside in 1e-5 * reach * np.array([(0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]):
        ends = crack.in_space(np.outer([-1, 1], [reach, 0])) + aside @ crack.axes[1:]
        line = occ.addLine(*(occ.addPoint(*point) for point in ends))
        found = occ.intersect([(1, line)], solids, removeTool=False)[0]
        if pieces := [own for own in found if own[0] == 1]:
            break
    middles = [crack.local(np.array(occ.getCenterOfMass(*own)))[0] for own in pieces]
    stretches: list[list[float]] = []
    for middle, length in sorted(zip(middles, (occ.getMass(*own) for own in pieces), strict=True)):
        if not stretches or middle - length / 2 > stretches[-1][1] + ON_OUTLINE * length:
            stretches.append([middle - length / 2, 0])
        stretches[-1][1] = middle + length / 2
    occ.remove(pieces, recursive=True)
    overlaps = [np.ptp(crack.points[:, 0].clip(own[0], own[1])) for own in stretches]
    if max(overlaps, default=0) <= 0:
        return None
    start, end = stretches[int(np.argmax(overlaps))]
    return float(start), float(end)


def _inside_body(
    gmsh: Any,
    part: CrackedPart,
    number: int,
    solids: list[tuple[int, int]],
    planes: list[SymmetryPlane],
) -> list[tuple[int, int]]:
    """The pieces of a crack's area that lie in the body."""
    occ, crack = gmsh.model.occ, part.cracks[number]
    extent = faces.extent(gmsh, part)
    pieces = crack.pieces_in(gmsh, solids)
    occ.synchronize()
    if _is_incomplete(gmsh, crack, pieces, solids):
        raise ComputationError(
            f"Gmsh lost some of {part.crack_name(number)} when it cut it to {part.name}; move the "
            "crack slightly, or repair the solid in its CAD program"
        )
    gaps = [abs(float((crack.centre - plane.point) @ plane.normal)) for plane in planes]
    if not pieces and (near := [gap for gap in gaps if SNAP < gap / crack.size < 1]):
        extent = f"its centre is {part.length(min(near))} from a plane of symmetry"
    if not pieces:
        raise InputError(
            f"{part.crack_name(number)}, centred at {part.place(crack.centre)}, misses "
            f"{part.name}: {extent}; check its centre, its directions and the unit"
        )
    return pieces


def _is_incomplete(
    gmsh: Any, crack: PlaneCrack, pieces: list[tuple[int, int]], solids: list[tuple[int, int]]
) -> bool:
    """Whether any of some points of the crack's area is in the body, and on none of the pieces."""
    s = crack.s[np.linspace(0, len(crack.s) - 1, 14).round().astype(int)[1:-1]]
    inwards = -crack.normal(s) * np.minimum(crack.clearance(s), crack.size)[:, None]
    points = crack.in_space(np.vstack([crack.curve(s) + f * inwards for f in (0.02, 0.2)]))
    near = 10 * ON_OUTLINE * crack.size
    for _, face in pieces:
        points = points[faces.distances(gmsh, face, points, near) > near]
    return any(gmsh.model.isInside(*solid, point) for point in points for solid in solids)


def _check_apart(gmsh: Any, part: CrackedPart, of_cracks: list[list[int]]) -> None:
    corners = [set(faces.boundary(gmsh, 1, faces.boundary(gmsh, 2, own))) for own in of_cracks]
    for first, second in combinations(range(len(of_cracks)), 2):
        if corners[first] & corners[second] or set(of_cracks[first]) & set(of_cracks[second]):
            raise InputError(
                f"the cracks {first + 1} and {second + 1} overlap or touch; move them apart, or "
                "replace them by one crack that encloses both"
            )


def _cuts_in_two(part: CrackedPart) -> str:
    which = "the crack cuts" if len(part.cracks) == 1 else "a crack cuts"
    return (
        f"{which} {part.name} in two, or severs a whole section of it, so that it has no front "
        "there; give a smaller crack, and check the unit of a and c"
    )


def _plane_of_crack(
    part: CrackedPart, number: int, within: set[int | None], planes: list[SymmetryPlane]
) -> SymmetryPlane | None:
    """The plane of symmetry of a crack that lies `within` these planes, or None for a free face."""
    if not within:
        return None
    if (index := within.pop()) is not None and not within:
        return planes[index]
    raise InputError(
        f"{part.crack_name(number)} lies in a face of {part.name}, and not inside it; if the part "
        "was cut there, list that face as a plane of symmetry. Otherwise check the crack's "
        "directions: its depth must point into the body"
    )


def _cut_crack(
    gmsh: Any,
    part: CrackedPart,
    number: int,
    pieces: list[int],
    plane: SymmetryPlane | None,
    surface: list[int],
    planes: list[SymmetryPlane],
) -> CutCrack:
    """Find a crack's fronts and their ends."""
    crack = part.cracks[number]
    edges = faces.faces_of_edges(gmsh, pieces)
    samples = {edge: faces.edge_points(gmsh, edge, np.linspace(0, 1, 7)) for edge in edges}
    front = [e for e in edges if crack.nearest(samples[e])[1].max() < ON_OUTLINE * crack.size]
    if not front or (plane and not plane.faces):
        raise InputError(_cuts_in_two(part))
    crossing = [face for face in surface if not (plane and face in plane.faces)]
    return CutCrack(
        crack, pieces, front, front_ends(gmsh, part, number, front, crossing, planes), plane
    )
