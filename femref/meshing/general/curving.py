"""Bend the edges inside the body so that they follow its curved surfaces.

Gmsh leaves those edges straight, which folds a flat element in a thin, curved wall. Here the
offsets of the edges' middles solve Laplace's equation, with the corners fixed and those on curved
surfaces given. An edge in a flat face stays in its plane.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.sparse.linalg import cg

from femref.meshing.general.generate import NO_FACE, Simplices
from femref.model.simplex import distinct_rows
from wf.numerics import Array, Indices, Mask


def edges_of(corners: Indices) -> tuple[Indices, Indices, Indices]:
    """The two corners (2, e) of an element's edges, each edge's number (c, e), and its vertices."""
    pairs = np.array(list(combinations(range(corners.shape[1]), 2)))
    ends = np.sort(corners[:, pairs]).reshape(-1, 2)
    numbers, first = distinct_rows(ends)
    return pairs.T, numbers.reshape(len(corners), -1), ends[first]


def is_among(edges: Indices, others: Indices) -> Mask:
    """Mark the pairs of vertices that are also among the `others`, in either order."""
    numbers, _ = distinct_rows(np.sort(np.vstack([edges, others])))
    return np.isin(numbers[: len(edges)], numbers[len(edges) :])


def curved(
    mesh: Simplices, lines: Indices, middles: Array, planes: dict[int, Array]
) -> tuple[Simplices, Array]:
    """The mesh with its inner edges bent, and the projection (edge, i, j) on how each may move.

    `lines` are the edges that lie on the solid's own edges, and those that come first get these
    `middles`. `planes` has the normal of each flat face.
    """
    (j, k), numbers, ends = edges_of(mesh.corners)
    vertices = mesh.vertices
    offsets = np.empty((len(ends), vertices.shape[1]))
    offsets[numbers] = mesh.control[:, j, k] - vertices[ends[numbers]].mean(axis=2)
    keys = np.sort(lines[: len(middles)]) @ [len(vertices), 1]
    moved = (ends @ [len(vertices), 1]).searchsorted(keys)
    offsets[moved] = 2 * (middles - vertices[ends[moved]].mean(axis=1))

    is_given, normals = is_among(ends, lines), np.zeros(offsets.shape)
    for corner, tags in enumerate(mesh.tags.T):
        on_side = numbers[:, (j != corner) & (k != corner)]
        for tag in np.setdiff1d(tags, NO_FACE):
            if tag in planes:
                normals[on_side[tags == tag]] = planes[tag]
            else:
                is_given[on_side[tags == tag]] = True
    matrix = _laplacian(vertices[mesh.corners], j, k, numbers)
    freedom = (np.eye(3) - normals[:, :, None] * normals[:, None]) * ~is_given[:, None, None]
    for _ in range(2):  # First with the flat faces free, and then with them in their planes.
        free = np.flatnonzero(~is_given)
        offsets[free] = 0
        inner, loads = matrix[free][:, free], -(matrix @ offsets)[free]
        jacobi = diags_array(1 / inner.diagonal())
        offsets[free] = np.transpose([cg(inner, f, rtol=1e-6, M=jacobi)[0] for f in loads.T])
        offsets[free] -= (normals * np.sum(normals * offsets, axis=1, keepdims=True))[free]
        is_given |= normals.any(axis=1)
    control = mesh.control.copy()
    control[:, j, k] = control[:, k, j] = (vertices[ends].mean(axis=1) + offsets)[numbers]
    return replace(mesh, control=control), freedom


def mapped(mesh: Simplices, bend: Callable[[Array, Array], tuple[Array, Array]]) -> Simplices:
    """The mesh whose corners and middle nodes are those of this one, bent."""

    def means(control: Array) -> Array:
        corners = np.einsum("ckki->cki", control)
        return (corners[:, :, None] + corners[:, None]) / 2

    nodes = (mesh.control + means(mesh.control)) / 2
    nodes, _ = bend(nodes, 0 * nodes)
    return replace(mesh, control=2 * nodes - means(nodes))


def _laplacian(corners: Array, j: Indices, k: Indices, numbers: Indices) -> csr_array:
    """The integrals of grad(L_j L_k) . grad(L_m L_n) over straight elements, each over its volume.

    Dividing by the volume makes a small element as hard to distort as a large one.
    """
    count, slopes = corners.shape[1], barycentric_gradients(corners)
    products, means = slopes @ slopes.mT, 1 + np.eye(count)
    local = sum(
        products[:, a[:, None], c] * means[b[:, None], d]
        for a, b in ((j, k), (k, j))
        for c, d in ((j, k), (k, j))
    )
    return summed(np.asarray(local), numbers)


def summed(matrices: Array, numbers: Indices) -> csr_array:
    """The sparse sum of the elements' matrices (c, m, m), whose rows have the `numbers` (c, m)."""
    size = numbers.shape[1]
    where = np.repeat(numbers, size, axis=1).ravel(), np.tile(numbers, size).ravel()
    return coo_array((matrices.ravel(), where)).tocsr()


def dihedral_angles(mesh: Simplices, lines: Indices) -> Array:
    """The angle in radians that the body fills round the middle of each edge (line, 2)."""
    (j, k), numbers, ends = edges_of(mesh.corners)
    size = mesh.corners.max() + 1
    wanted = (ends @ [size, 1]).searchsorted(np.sort(lines) @ [size, 1])
    element, edge = np.nonzero(np.isin(numbers, wanted))
    slopes = mesh.control[element, j[edge]] + mesh.control[element, k[edge]]
    gradients = barycentric_gradients(slopes)
    # The sides that meet at an edge are those opposite the corners of the opposite edge.
    first, second = (gradients[range(len(edge)), own[::-1][edge]] for own in (j, k))
    angles = np.arctan2(np.linalg.norm(np.cross(first, second), axis=1), -np.sum(first * second, 1))
    return np.bincount(numbers[element, edge], angles, len(ends))[wanted]


def barycentric_gradients(corners: Array) -> Array:
    """(c, k, i): the gradients of the barycentric coordinates of straight elements (c, k, i)."""
    slopes = np.linalg.inv(corners[:, 1:] - corners[:, :1]).mT
    return np.concatenate([-slopes.sum(axis=1, keepdims=True), slopes], axis=1)
