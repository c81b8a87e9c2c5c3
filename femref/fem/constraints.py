"""The constrained degrees of freedom: the boundary conditions, and rigid-body constraints.

A set of degrees of freedom is a mask (node, i). A load that is odd in z makes the planes normal to
z planes of antisymmetry, on which the two tangential displacements vanish instead. A node on an
inclined plane of symmetry has axes of its own, and its i counts those.
"""

import warnings

import numpy as np
from scipy.linalg import null_space

from femref.fem.nodal_axes import nodal_axes
from femref.model import CrackModel, X, Y, Z
from wf.errors import AccuracyWarning, InputError
from wf.numerics import Array, Indices, Mask

SLIGHT_IMBALANCE, IMBALANCE_LIMIT = 1e-6, 1e-3
"""The resultants, over a load's size, above which it is warned of, and refused."""


def constrained_dofs(model: CrackModel, odd: bool = False) -> Mask:
    """All the degrees of freedom that are zero in a solve."""
    supported = boundary_conditions(model, odd)
    return supported | rigid_body_constraints(model, supported)


def boundary_conditions(model: CrackModel, odd: bool = False) -> Mask:
    """The displacements that vanish on the planes of symmetry and on the clamped faces."""
    mesh, symmetry = model.mesh, model.conditions.symmetry
    constrained = np.zeros(mesh.points.shape, dtype=bool)
    for face in (face for face, axis in symmetry.items() if axis != Z):
        constrained[mesh.on(face), symmetry[face]] = True
    turned, _, is_normal = nodal_axes(model)
    constrained[turned] = is_normal
    for face in (face for face, axis in symmetry.items() if axis == Z):
        constrained[mesh.on(face), slice(Z) if odd else Z] = True
    for face in model.conditions.fixed:
        constrained[mesh.on(face)] = True
    return constrained


def rigid_body_constraints(model: CrackModel, supported: Mask | None = None) -> Mask:
    """The model's candidates that stop a rigid-body motion which `supported` leaves free.

    By default `supported` is the model's own boundary conditions. Under a load that is in
    equilibrium, a rigid-body constraint carries no force.
    """
    supported = boundary_conditions(model) if supported is None else supported
    needed, free = np.zeros_like(supported), _free_combinations(model, supported)
    nodes, axes = np.transpose(model.conditions.rigid_body_candidates)
    motions = _in_nodal_axes(model, nodes)[range(len(nodes)), axes]
    for node, axis, motion in zip(nodes, axes, motions, strict=True):
        if np.any(np.abs(moved := motion @ free) > 1e-8):
            needed[node, axis], free = True, free @ null_space(moved[None])
    return needed


def free_motions(model: CrackModel, constrained: Mask) -> Array:
    """(node, i, k): the rigid-body motions that the constraints leave, each of about unit size."""
    return _motions(model, slice(None)) @ _free_combinations(model, constrained)


def check_equilibrium(
    model: CrackModel, constrained: Mask, forces: Array, load: str, complaint: str
) -> None:
    """Warn of, or refuse, forces whose resultant the rigid-body constraints would carry.

    The message names the `load`, and ends with the `complaint`.
    """
    supports = constrained & ~rigid_body_constraints(model)
    work = np.tensordot(free_motions(model, supports), forces, ([0, 1], [0, 1]))
    imbalance = np.max(np.abs(work) / (np.abs(forces).sum(axis=(0, 1)) + 1e-300), initial=0)
    message = f"{load} is out of equilibrium by {imbalance:.1e} of its size{complaint}"
    if imbalance > IMBALANCE_LIMIT:
        raise InputError(message)
    if imbalance > SLIGHT_IMBALANCE:
        warnings.warn(message, AccuracyWarning, stacklevel=4)


def _motions(model: CrackModel, nodes: Indices | slice) -> Array:
    """(node, i, k): the translations and the rotations of the model as a rigid body."""
    mesh = model.mesh
    points = np.pad(mesh.points[nodes], [(0, 0), (0, 3 - mesh.dim)]) / np.abs(mesh.points).max()
    slides = np.broadcast_to(np.eye(3), (len(points), 3, 3))
    motions = np.concatenate([slides, np.cross(slides, points[:, None]).mT], axis=2)[:, : mesh.dim]
    if mesh.dim == 2:
        return motions[..., [Y] if mesh.hoop_curvature else [X, Y, 3 + Z]]
    return motions


def _in_nodal_axes(model: CrackModel, nodes: Indices) -> Array:
    """The `_motions` of some nodes, along each node's own axes."""
    motions, (turned, axes, _) = _motions(model, nodes), nodal_axes(model)
    own = np.isin(nodes, turned)
    motions[own] = axes[turned.searchsorted(nodes[own])].mT @ motions[own]
    return motions


def _free_combinations(model: CrackModel, constrained: Mask) -> Array:
    """(k, free): a basis of the combinations of `_motions` that vanish where it is constrained."""
    nodes = np.flatnonzero(constrained.any(axis=1))
    rows = _in_nodal_axes(model, nodes)[constrained[nodes]]
    return null_space(np.linalg.qr(rows, "r"), rcond=1e-11) if len(rows) else np.eye(rows.shape[1])
