"""Fill a cracked solid with curved tetrahedra, and try again where Gmsh fails or one folds."""

from functools import partial
from typing import Any

import numpy as np

from femref.meshing.general import faces
from femref.meshing.general.cad import CrackedSolid
from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.curving import curved, dihedral_angles, edges_of, mapped
from femref.meshing.general.generate import Simplices, generate, lines_of, read_simplices
from femref.meshing.general.part import CrackedPart, Point
from femref.meshing.general.settings import GeneralSettings
from femref.meshing.general.sizes import FeatureSizes, SizeField
from femref.meshing.general.untangling import LEAST, jacobian_ratios, untangled
from wf.errors import ComputationError
from wf.numerics import Array, Indices

ATTEMPTS = ((0, 1.0), (2000, 1.0), (2000, 0.6), (np.inf, 0.6), (0, 0.35), (np.inf, 0.35))
"""For each attempt, the most triangles that a curved face may have had to be meshed by MeshAdapt,
and a factor on the wall's thickness, which limits the elements. Gmsh's frontal algorithm now and
then leaves a flat or a very long triangle. MeshAdapt does not, but is slow on a large face."""
FRONTAL, MESH_ADAPT = 6, 1
TOO_BENT = 2.2
"""An edge on a curved face must span less than this times the settings' `arc`."""
SHARP = 0.25
"""An edge is singular if it is re-entrant by more than this angle, in radians."""
JOINT = (0.7, 0.1)
"""An element on a sharp edge is at most the first times the wall's thickness, plus the second times
the distance from a crack."""
SHARP_REACH = 4
"""A sharp edge matters within this many times a crack's size, or the wall's thickness, from it."""


def fill(
    gmsh: Any,
    part: CrackedPart,
    solid: CrackedSolid,
    sizes: list[FeatureSizes],
    settings: GeneralSettings,
    is_last_resort: bool,
) -> tuple[Simplices, int]:
    """The solid's elements, and the number of meshes that it took.

    All the `ATTEMPTS` are made only as the last resort, and otherwise the first two.
    """
    low, high = np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    flats = {face: faces.plane_of(gmsh, face) for _, face in gmsh.model.getEntities(2)}
    planes = {face: flat[1] for face, flat in flats.items() if flat}
    sources = [(own.points, settings.front * own.sizes, settings.growth) for own in sizes]
    if part.sizes:
        points, at_points = map(np.array, zip(*part.sizes, strict=True))
        scale = settings.front / GeneralSettings.front
        sources.append((points, scale * at_points, settings.growth))
    largest = min(
        float(np.linalg.norm(high - low)) / 3, part.bending.largest if part.bending else np.inf
    )
    thickness, reason = min([solid.thickness, *map(partial(_thickness, gmsh), solid.moduli)]), ""
    for attempt, (most, thinner) in enumerate(ATTEMPTS if is_last_resort else ATTEMPTS[:2], 1):
        stretch = thinner * settings.front * bool(part.sizes)
        field = SizeField(largest, thinner * thickness, settings.arc, stretch)
        for source in sources:
            field.add(*source)
        for face in flats.keys() - planes.keys():
            count = sum(map(len, gmsh.model.mesh.getElements(2, face)[1]))
            gmsh.model.mesh.setAlgorithm(2, face, MESH_ADAPT if count < most else FRONTAL)
        try:
            generate(gmsh, 3, field, settings.arc)
            mesh = _bent(gmsh, solid, _checked(part, read_simplices(gmsh, 3), settings), planes)
        except ComputationError as error:
            reason = str(error)
            continue
        real = mapped(mesh, part.bending.bend) if part.bending else mesh
        if not len(bad := mesh.vertices[mesh.corners[jacobian_ratios(real) < LEAST]]):
            return real, attempt
        longest = np.linalg.norm(bad[:, :, None] - bad[:, None], axis=3).max(axis=(1, 2))
        sources.append((bad.mean(axis=1), 0.4 * longest, 0.5))
        reason = f"its curved elements fold near {part.place(bad[0].mean(axis=0))}"
    raise ComputationError(
        f"{part.name} cannot be meshed: {reason}. Remove small details and "
        "slivers from the solid, or move the crack slightly"
    )


def _thickness(gmsh: Any, solid: int) -> float:
    areas = (gmsh.model.occ.getMass(2, face) for face in faces.boundary(gmsh, 3, [solid]))
    return float(2 * gmsh.model.occ.getMass(3, solid) / sum(areas))


def _checked(part: CrackedPart, mesh: Simplices, settings: GeneralSettings) -> Simplices:
    """Refuse a mesh with an edge that is too long to follow its curved face."""
    (j, k), _, _ = edges_of(mesh.corners)
    first, second = mesh.control[:, j, j], mesh.control[:, k, k]
    chords, offsets = second - first, mesh.control[:, j, k] - (first + second) / 2
    angles = 4 * np.linalg.norm(np.cross(chords, offsets), axis=2) / np.sum(chords**2, axis=2)
    if angles.max() > TOO_BENT * max(settings.arc, GeneralSettings.arc):
        place = part.place(first.reshape(-1, 3)[angles.argmax()])
        raise ComputationError(f"its elements do not follow the curved face near {place}")
    return mesh


def _bent(gmsh: Any, solid: CrackedSolid, mesh: Simplices, planes: dict[int, Array]) -> Simplices:
    fronts, vertices = [lines_of(gmsh, cut.front) for cut in solid.cracks], mesh.vertices
    pairs = zip(solid.cracks, fronts, strict=True)
    middles = np.vstack([_middles(cut.crack, vertices[lines]) for cut, lines in pairs])
    others = lines_of(gmsh, [edge for _, edge in gmsh.model.getEntities(1)])
    return untangled(*curved(mesh, np.vstack([*fronts, others]), middles, planes))


def _middles(crack: PlaneCrack, ends: Array) -> Array:
    """The points of a front that are halfway in s between the ends (line, 2, 3) of its edges."""
    s = crack.nearest(ends.reshape(-1, 3))[0].reshape(-1, 2)
    s = np.unwrap(s, period=crack.period) if crack.period else s
    return crack.in_space(crack.curve(s.mean(axis=1)))


def joint_sizes(gmsh: Any, solid: CrackedSolid, mesh: Simplices) -> tuple[tuple[Point, float], ...]:
    """Points along the re-entrant edges with the `JOINT` size there, if a mesh is far coarser.

    Large elements stiffen a long joint far from the crack, and so draw the load off the crack.
    """
    ends = mesh.vertices[sharp_edges(gmsh, solid, mesh, is_anywhere=True)]
    distances = np.min([cut.crack.nearest(ends.mean(axis=1))[1] for cut in solid.cracks], axis=0)
    sizes = JOINT[0] * solid.thickness + JOINT[1] * distances
    counts = np.ceil(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / sizes).astype(int)
    if counts.max(initial=0) <= 2:
        return ()
    return tuple(
        (tuple(point), size)
        for (start, end), size, count in zip(ends, sizes, counts, strict=True)
        for point in np.linspace(start, end, count + 1)
    )


def sharp_edges(gmsh: Any, solid: CrackedSolid, mesh: Simplices, is_anywhere: bool) -> Indices:
    """The lines on the re-entrant edges near a crack or anywhere, such as a weld's toe."""
    mouths = faces.boundary(gmsh, 2, [face for cut in solid.cracks for face in cut.faces])
    lines = lines_of(
        gmsh, [e for e in faces.faces_of_edges(gmsh, solid.surface) if e not in mouths]
    )
    lines = lines[dihedral_angles(mesh, lines) > np.pi + SHARP]
    middles = mesh.vertices[lines].mean(axis=1)
    is_near = [
        cut.crack.nearest(middles)[1] < SHARP_REACH * max(cut.crack.size, solid.thickness)
        for cut in solid.cracks
    ]
    return lines[np.any(is_near, axis=0) | is_anywhere]
