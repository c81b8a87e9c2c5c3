"""Meshes of curved Lagrange triangles and tetrahedra, and the numbering of their nodes."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from femref.model.mesh import Mesh
from wf.numerics import Array, Indices

OUTWARD_SIDES = {2: ((1, 2), (2, 0), (0, 1)), 3: ((1, 2, 3), (0, 3, 2), (0, 1, 3), (0, 2, 1))}
"""The corners of the side opposite each corner, in the order that makes its normal point out."""


@dataclass(frozen=True, eq=False)
class SimplexMesh(Mesh):
    """A mesh of tetrahedra or triangles, whose nodes are in the order of `lattice`."""

    partitions: Indices
    """(element): its part in a recursive bisection of the mesh. The binary digits of that number
    say in which half it lies at each level, which gives the order of elimination."""
    twins: Indices
    """(2, m): each node of a crack that has two faces, and the node that lies on it in the other
    face. A node of the front is its own twin."""

    @property
    def corners(self) -> Indices:
        """(element, dim + 1): the nodes at each element's corners."""
        return self.elements[:, lattice(self.dim, self.degree).argmax(axis=0)]

    def at_nodes(self, values: Array, columns: Indices) -> csr_array:
        """(node, m): the values at the mesh's nodes of some continuous functions.

        Each element has the functions `columns` (element, k), with the `values` (n, k) at its
        nodes.
        """
        anywhere = np.empty(len(self.points), dtype=np.intp)
        anywhere[self.elements.ravel()] = np.arange(self.elements.size)
        element, place = np.divmod(anywhere, self.elements.shape[1])
        starts = columns.shape[1] * np.arange(len(element) + 1)
        entries = values.round(14)[place].ravel(), columns[element].ravel(), starts
        matrix = csr_array(entries, (len(element), columns.max() + 1))
        matrix.eliminate_zeros()
        return matrix

    def sides(self, face: str) -> Indices:
        """(side, n): the nodes of each side on a named face. Its normal points out of the body."""
        on = self.on(face)
        near = self.elements[on[self.corners].sum(axis=1) >= self.dim]
        sides = near[:, side_nodes(self.dim, self.degree)]
        sides = sides.reshape(-1, sides.shape[2])
        sides = sides[on[sides].all(axis=1)]
        numbers, _ = distinct_rows(np.sort(sides))
        return sides[np.bincount(numbers)[numbers] == 1]

    def sides_facing(self, face: str, direction: Array) -> Indices:
        """Those `sides` whose outward normal has a part along a direction.

        The normal is that at the middle. The corners of a thin, curved side can turn the other way.
        """
        sides, (_, slopes) = self.sides(face), shape_functions(self.degree, np.full((2, 1), 1 / 3))
        tangents = slopes[:, :, 0].T @ (self.points[sides] - self.points[sides[:, :1]])
        return sides[np.cross(tangents[:, 0], tangents[:, 1]) @ direction > 0]


@cache
def lattice(dim: int, degree: int) -> Indices:
    """(n, dim + 1): the barycentric coordinates of an element's nodes, times the degree.

    All but the first are its local coordinates, and the nodes are in their lexicographic order.
    """
    places = product(range(degree + 1), repeat=dim)
    return np.array([(degree - sum(own), *own) for own in places if sum(own) <= degree])


def shape_functions(degree: int, X: Array) -> tuple[Array, Array]:
    """Values (n, q) and gradients (n, i, q) of the shape functions at the local points X (i, q).

    Each is a product of Silvester's polynomials, one for each barycentric coordinate L. That of the
    order m is the product of (degree L - k) / (k + 1) over k < m.
    """
    L = np.array([1 - X.sum(axis=0), *X])
    values, slopes = [np.ones(L.shape)], [np.zeros(L.shape)]
    for k in range(degree):
        factor = (degree * L - k) / (k + 1)
        slopes.append(slopes[-1] * factor + values[-1] * degree / (k + 1))
        values.append(values[-1] * factor)
    own = lattice(len(X), degree), np.arange(len(L))
    factors, by_L = np.array(values)[own], np.array(slopes)[own]
    for corner in range(len(L)):
        by_L[:, corner] *= np.delete(factors, corner, axis=1).prod(axis=1)
    return factors.prod(axis=1), by_L[:, 1:] - by_L[:, :1]


def at_lattice(dim: int, degree: int, other: int) -> Array:
    """(n, k): the shape functions k of a degree, at the nodes n of an element of an `other` one."""
    return shape_functions(degree, lattice(dim, other)[:, 1:].T / other)[0].T


@cache
def side_nodes(dim: int, degree: int) -> Indices:
    """(side, n): an element's own numbers of the nodes on the side opposite each corner."""
    corners = np.eye(dim + 1, dtype=int)[np.array(OUTWARD_SIDES[dim])]
    return place_in_lattice(lattice(dim - 1, degree) @ corners)


def place_in_lattice(coordinates: Indices) -> Indices:
    """The number of the node that has each row (..., dim + 1) of a `lattice`."""
    dim, degree = coordinates.shape[-1] - 1, int(coordinates.sum(axis=-1).max())
    return (coordinates[..., None, :] == lattice(dim, degree)).all(axis=-1).argmax(axis=-1)


def number_nodes(corners: Indices, degree: int) -> Indices:
    """(element, n): the nodes of a degree, numbered so that neighbours share theirs.

    A node is the mean of `degree` corners, some of them repeated, and those identify it.
    """
    dim = corners.shape[1] - 1
    repeated = np.array([np.repeat(range(dim + 1), counts) for counts in lattice(dim, degree)])
    numbers, _ = distinct_rows(np.sort(corners[:, repeated]).reshape(-1, degree))
    return numbers.reshape(len(corners), -1)


def distinct_rows(rows: Indices) -> tuple[Indices, Indices]:
    """A number for each row, which equal rows share, and the first row that has each number."""
    keys, base = np.zeros(len(rows), dtype=np.intp), int(rows.max(initial=0)) + 1
    for column in rows.T:  # A row is the digits of its key, which sorts far faster.
        if (int(keys.max(initial=0)) + 1) * base >= 2**63:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + column
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return numbers, first
