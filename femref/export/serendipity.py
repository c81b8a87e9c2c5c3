"""A mesh of degree 2 as serendipity elements: 20-node bricks or 8-node quadrilaterals."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.sparse import csr_array, eye_array

from femref.meshing.swept.mesh import SweptMesh
from femref.model import Mesh, SimplexMesh


def straighten_tip(mesh: SweptMesh) -> SweptMesh:
    """Make the first ring's elements true quarter-point elements without their inner nodes.

    Serendipity elements lack the terms that would let their outer edges curve otherwise than the
    front does. Left on their circles, the mid-side nodes there would spoil K by up to 10%.
    """
    offset = mesh.points - mesh.points[mesh.front_nodes[mesh.section_of]]
    points = mesh.points.copy()
    on_circle = np.abs(np.abs(mesh.logical[:, :2]).max(axis=1) - 2) < 1e-6
    grid = mesh.elements.reshape(-1, *[3] * mesh.dim)
    for axis in range(1, mesh.dim + 1):
        lines = np.moveaxis(grid, axis, -1).reshape(-1, 3)
        start, middle, end = lines[on_circle[lines].all(axis=1)].T
        points[middle] += (offset[start] + offset[end]) / 2 - offset[middle]
    return replace(mesh, points=completion(mesh) @ points)


def completion(mesh: Mesh) -> csr_array:
    """The matrix that gives a field at all the nodes from its values at corners and mid-sides."""
    if isinstance(mesh, SimplexMesh):  # It has no other nodes.
        return eye_array(len(mesh.points), format="csr")
    local = np.array(list(product((-1, 0, 1), repeat=mesh.dim)))
    powers = np.array([p for p in product(range(3), repeat=mesh.dim) if p.count(2) <= 1])
    monomials = (local[:, None] ** powers).prod(axis=2)
    kept = (local == 0).sum(axis=1) <= 1
    weights = (monomials @ np.linalg.inv(monomials[kept])).round(12)
    # Each node takes its row from an element in which it is kept, if there is one: ties make both.
    order = np.argsort(~np.tile(kept, len(mesh.elements)), kind="stable")
    nodes, first = np.unique(mesh.elements.ravel()[order], return_index=True)
    element, place = np.divmod(order[first], len(local))
    where = np.repeat(nodes, kept.sum()), mesh.elements[element][:, kept].ravel()
    return csr_array((weights[place].ravel(), where), shape=(len(nodes),) * 2)
