"""Unfold distorted elements, by moving the nodes that are not on a curved surface.

The nodes round them minimise the sum of the fourth powers of the Jacobian's shortfalls from a
fraction of its mean, at a lattice of points in each element.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from femref.meshing.general.curving import edges_of
from femref.meshing.general.generate import NO_FACE, Simplices
from femref.model.simplex import OUTWARD_SIDES, lattice
from wf.numerics import Array, Mask

POOR, AIM, LEAST = 0.1, 0.3, 0.02
"""Ratios of an element's least Jacobian to its mean: that under which it is improved, that which
the improvement aims at, and that under which it is of no use. An element with two sides on one
smooth surface has a Jacobian of zero along their edge, so its ratio is always small."""
_POINTS = 0.92 * lattice(3, 3) / 3 + 0.02
_ROUNDS, _STEPS = 3, 150


def jacobian_ratios(mesh: Simplices) -> Array:
    """(c): each element's least Jacobian over its mean size, at points just inside it."""
    jacobians = np.linalg.det(_tangents(mesh.control))
    return jacobians.min(axis=1) / np.abs(jacobians).mean(axis=1)


def untangled(mesh: Simplices, freedom: Array) -> Simplices:
    """Improve the poor elements. `freedom` (edge, i, j) projects on how each edge may move."""
    for number in range(_ROUNDS):
        patch = jacobian_ratios(mesh) < (POOR if number == 0 else 2 * LEAST)
        if not patch.any():
            break
        for _ in range(number):
            patch = np.asarray(np.isin(mesh.corners, mesh.corners[patch]).any(axis=1))
        mesh = _improved(mesh, freedom, patch)
    return mesh


def _tangents(control: Array) -> Array:
    """(c, q, j, i): half the derivatives of each element's map by its local coordinates."""
    slopes = np.einsum("qk,cjki->cqji", _POINTS, control, optimize=True)
    return slopes[:, :, 1:] - slopes[:, :, :1]


def _improved(mesh: Simplices, freedom: Array, patch: Mask) -> Simplices:
    (j, k), edges, _ = edges_of(mesh.corners)
    # Each entry of an element's control points is one of the mesh's edges or, after them, vertices.
    numbers = np.empty(mesh.control.shape[:3], dtype=np.intp)
    numbers[:, j, k] = numbers[:, k, j] = edges
    np.einsum("ckk->ck", numbers)[:] = len(freedom) + mesh.corners
    is_inner = np.ones(mesh.corners.max() + 1)
    is_inner[mesh.corners[:, OUTWARD_SIDES[3]][mesh.tags != NO_FACE]] = 0
    freedom = np.concatenate([freedom, is_inner[:, None, None] * np.eye(3)])
    free = np.unique(numbers[patch])
    free = free[freedom[free].any(axis=(1, 2))]
    moved = np.flatnonzero(np.isin(numbers, free).any(axis=(1, 2)))
    if not len(moved):
        return mesh
    start, places = mesh.control[moved], free.searchsorted(numbers[moved]).clip(max=len(free) - 1)
    is_free, tangents = np.isin(numbers[moved], free)[..., None], _tangents(start)
    means = np.abs(np.linalg.det(tangents)).mean(axis=1, keepdims=True)
    heights, scales = (
        means / np.sum(tangents**2, axis=3).mean(axis=(1, 2))[:, None],
        np.full(len(free), np.inf),
    )
    np.minimum.at(scales, places, np.where(is_free[..., 0], heights[..., None], np.inf))
    steps = freedom[free] * scales[:, None, None]

    def control(x: Array) -> Array:
        return start + is_free * (steps @ x.reshape(-1, 3, 1))[places, :, 0]

    def shortfall(x: Array) -> tuple[float, Array]:
        tangents = _tangents(control(x))
        cofactors = np.cross(np.roll(tangents, -1, axis=2), np.roll(tangents, -2, axis=2))
        short = np.minimum(np.sum(cofactors * tangents, axis=3)[..., 0] / means - AIM, 0)
        by_tangents = (4 * short**3 / means)[..., None, None] * cofactors
        by_slopes = np.concatenate([-by_tangents.sum(axis=2, keepdims=True), by_tangents], axis=2)
        gradient = np.zeros((len(free), 3))
        np.add.at(
            gradient,
            places,
            is_free * np.einsum("qk,cqji->cjki", _POINTS, by_slopes, optimize=True),
        )
        return float(np.sum(short**4)), (steps @ gradient[..., None]).ravel()

    options = {"maxiter": _STEPS, "ftol": 1e-7}
    best = minimize(
        shortfall, np.zeros(3 * len(free)), jac=True, method="L-BFGS-B", options=options
    )
    improved = mesh.control.copy()
    improved[moved] = control(best.x)
    return replace(mesh, control=improved)
