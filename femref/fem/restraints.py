"""Which displacements are held: the ligament, the planes of symmetry, and rigid motion."""

import numpy as np

from femref.mesh.mesh import Mask, Mesh
from wf.cracks.bodies import X, Z


def held_displacements(mesh: Mesh, odd: bool = False) -> Mask:
    """(node, i). With `odd`, for a load that changes sign with z."""
    held = np.zeros(mesh.flat.shape, dtype=bool)
    for face, axis in mesh.held_faces.items():
        held[mesh.on(face), slice(Z) if odd and axis == Z else axis] = True
    return held | _pins(mesh, held)


def _pins(mesh: Mesh, held: Mask) -> Mask:
    """The fewest restraints that stop what rigid motion is left in the crack's plane.

    The loads have no resultant in that plane, so the pins carry no force. They sit in the far
    field: its long, thin cells lose digits to round-off in proportion to how far they move.
    """
    pins = np.zeros_like(held)
    if mesh.body.is_axisymmetric:
        return pins
    grids = mesh.cells.reshape(-1, *[mesh.degree + 1] * mesh.dim)
    corners = np.unique(grids[:, *[slice(None, None, mesh.degree)] * mesh.dim])
    far = corners[np.linalg.norm(mesh.flat[corners] - mesh.flat.max(axis=0) / 2, axis=1).argmin()]
    slides = [axis for axis in (X, Z)[: mesh.dim - 1] if not held[:, axis].any()]
    pins[far, slides] = True
    if Z in slides and not held[~mesh.on("z_start") & ~mesh.on("z_end"), X].any():
        pins[far, X] = True  # The body could also turn about y.
        pins[mesh.front_nodes[-1], X] = X in slides
    return pins & ~held
