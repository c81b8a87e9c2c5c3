"""The fronts of a part's mesh, each as the `Geometry` of an arc of its crack's ellipse."""

from collections.abc import Callable

import numpy as np

from femref.fracture.face import MeshedFace
from femref.meshing.general.build import GeneralMesh, MeshedCrack
from femref.meshing.general.cracks import EllipticCrack
from femref.model import CrackFront, CrackModel, SimplexMesh, Y, Z
from femref.model.simplex import side_nodes
from femref.solving.sampling import FrontSampling
from wf.cracks.arc import FrontArc
from wf.cracks.geometry import Geometry
from wf.cracks.part import Part
from wf.numerics import Array

Describe = Callable[[int, float], Part]
"""What a solution remembers of its part, from the crack's number and the thickness there."""


def part_samplings(
    mesh: GeneralMesh, model: CrackModel, describe: Describe
) -> list[list[FrontSampling]]:
    """For each crack, the sampling of each of its fronts. `model` is the mesh's, with its loads."""
    face, nu = MeshedFace.of(model), next(iter(model.materials.values())).nu
    found: list[list[FrontSampling]] = []
    for k, meshed in enumerate(mesh.cracks):
        crack = meshed.crack
        assert isinstance(crack, EllipticCrack)
        part = describe(k, np.ptp(meshed.wall) if meshed.wall else mesh.thickness)
        found.append([])
        for number in meshed.fronts:
            arc, mirror = _arc(model, meshed, model.fronts[number], crack.a)
            a_c, a_t = float(f"{crack.a / crack.c:.13g}"), crack.a / part.t
            geometry = Geometry(crack="part", nu=nu, arc=arc, part=part, a_c=a_c, a_t=a_t)
            found[k].append(FrontSampling(geometry, face, number=number, t=part.t, mirror=mirror))
    return found


def _arc(
    model: CrackModel, meshed: MeshedCrack, front: CrackFront, a: float
) -> tuple[FrontArc, float | None]:
    """A front's arc, with its mirror image in z = 0 if they join; and the angle at which they
    do."""
    mesh, ends = model.mesh, np.degrees(front.stations[[0, -1]])
    free, face = mesh.on("free")[front.nodes[[0, -1]]], _face_outline(model, meshed, front)
    planes = [mesh.on(name) for name, axis in model.conditions.symmetry.items() if axis == Z]
    surfaces, mirror = (
        [meshed.surface_at(point) for point in mesh.points[front.nodes[[0, -1]]]],
        None,
    )
    if joined := [end for end in (0, 1) if any(on[front.nodes[-end]] for on in planes)]:
        end = min(joined, key=lambda end: abs(ends[end] - 90))
        mirror, other = 90.0 * round(ends[end] / 90), 1 - end
        ends, free = np.sort([ends[other], 2 * mirror - ends[other]]), free[[other, other]]
        surfaces = [surfaces[other]] * 2
        is_on_plane = np.abs(face[:, 1]) < 1e-6
        start = np.flatnonzero(is_on_plane & ~np.roll(is_on_plane, -1))[0]
        half, is_on_plane = np.roll(face, -start, axis=0), np.roll(is_on_plane, -start)
        half = half[: np.flatnonzero(~is_on_plane)[-1] + 2]
        face = np.vstack([half, half[-2:0:-1] * [1, -1]])
    surface = meshed.wall[0] / a if meshed.wall else face[:, 0].min()
    outline, on = tuple(map(tuple, face)), tuple(np.where(free, surfaces, -1)) if free.any() else ()
    return FrontArc(ends[0], ends[1], (free[0], free[1]), outline, surface, on), mirror


def _face_outline(model: CrackModel, meshed: MeshedCrack, front: CrackFront) -> Array:
    """The closed boundary (x/a, z/c) of the piece of the crack's face that a front bounds."""
    mesh = model.mesh
    assert isinstance(mesh, SimplexMesh)
    sides = mesh.sides_facing(meshed.face, -meshed.crack.axes[Y])
    edges = sides[:, side_nodes(2, mesh.degree)].reshape(-1, mesh.degree + 1)
    edges = edges[np.bincount(edges[:, 1:-1].min(axis=1))[edges[:, 1:-1].min(axis=1)] == 1]
    following = {edge[0]: edge for edge in edges}
    nodes, start = [], front.nodes[mesh.degree]
    while start in following:
        *own, start = following.pop(start)
        nodes += own[:: max(1, mesh.degree // 2)]
    return model.crack_coordinates[nodes]
