"""The boundary conditions of a general mesh."""

from collections.abc import Mapping, Sequence

import numpy as np

from femref.meshing.general.cracks import PlaneCrack
from femref.model import BoundaryConditions, SimplexMesh, Z
from wf.numerics import Array

ALIGNED = 1e-7
"""The angle in radians within which a normal lies along an axis."""


def boundary_conditions(
    mesh: SimplexMesh, normals: Mapping[str, Array], cracks: Sequence[PlaneCrack]
) -> BoundaryConditions:
    """The conditions on the planes of symmetry with these `normals`, and on the face `fixed`.

    The solver splits a pressure into its even and its odd part at a plane that is normal to z. That
    suits only a plane through the cracks' centres, so any other such plane counts as inclined.
    """
    axes = {face: int(np.abs(n).argmax()) for face, n in normals.items() if _is_aligned(n)}
    is_square = all(axes.get(face) == Z or abs(n[Z]) < ALIGNED for face, n in normals.items())
    is_centred = all(
        _is_aligned(crack.axes[Z])
        and abs(crack.axes[Z, Z]) > 0.5
        and abs(crack.load_coordinates(*crack.local(np.zeros(3))[::2])[1]) < 1e-6
        for crack in cracks
    )
    symmetry = {
        face: axis
        for face, axis in axes.items()
        if axis != Z
        or (
            is_square
            and is_centred
            and abs(mesh.points[mesh.on(face), Z].mean()) < 1e-6 * cracks[0].size
        )
    }
    inclined = {face: normal for face, normal in normals.items() if face not in symmetry}
    fixed = ("fixed",) if mesh.on("fixed").any() else ()
    return BoundaryConditions(symmetry, rigid_body_candidates(mesh), fixed, inclined)


def _is_aligned(direction: Array) -> bool:
    return bool(np.sort(np.abs(direction))[1] < ALIGNED)


def rigid_body_candidates(mesh: SimplexMesh) -> tuple[tuple[int, int], ...]:
    """Corners that are as far as they can be from the crack and from each other.

    At each, the axes that lie across the line to those before it come first, since they stop a
    rotation with the longest lever.
    """
    corners = np.unique(mesh.corners)
    first = int(np.linalg.norm(mesh.points[corners], axis=1).argmax())
    offsets = mesh.points[corners] - mesh.points[corners[first]]
    found, spanned = [(int(corners[first]), axis) for axis in range(mesh.dim)], np.zeros(mesh.dim)
    for _ in range(mesh.dim - 1):
        farthest = int(np.linalg.norm(offsets, axis=1).argmax())
        direction = offsets[farthest] / np.linalg.norm(offsets[farthest])
        offsets, spanned = (
            offsets - np.outer(offsets @ direction, direction),
            spanned + direction**2,
        )
        found += [(int(corners[farthest]), int(axis)) for axis in spanned.argsort()]
    return tuple(found)
