"""The stiffness of a mesh of tetrahedra or triangles, by a tuned kernel of `femref.fem.forms`.

Tetrahedra are too many and too small to be the leaves of the factorisation's tree. So the elements
of each of the mesh's partitions are summed into one dense matrix, and those are the leaves.
Array axes are those of `femref.fem.element`, and m is a node of the space that is solved for.
"""

from copy import copy
from functools import cache, partial

import numpy as np
from scipy.sparse import csr_array

from femref.compiling import compiled
from femref.fem.constraints import constrained_dofs
from femref.fem.elasticity import Solid
from femref.fem.element import table
from femref.linear.dissection import dissect
from femref.model import CrackModel, SimplexMesh
from femref.model.simplex import (
    at_lattice,
    lattice,
    number_nodes,
    place_in_lattice,
)
from wf.numerics import Array, Indices, Mask


class NodalSpace:
    """The Lagrange functions of a `degree`, up to the mesh's own."""

    def __init__(self, mesh: SimplexMesh, degree: int) -> None:
        own = lattice(mesh.dim, degree)
        self.nodes = mesh.elements if degree == mesh.degree else number_nodes(mesh.corners, degree)
        """(c, n): the m of each element's functions."""
        self.shapes = at_lattice(mesh.dim, degree, mesh.degree)
        """The values of an element's functions, a column each, at its nodes in the mesh."""
        self.table = table(mesh.dim, mesh.degree, self.shapes)
        """(n, 1 + j, q): their values and local slopes at the quadrature points."""
        beside = own + (mesh.degree - degree) * np.eye(mesh.dim + 1, dtype=int)[own.argmax(axis=1)]
        self.labels: Indices = np.empty(self.nodes.max() + 1, dtype=np.intp)
        """(m): a node of the mesh on the same corner, edge or face, whose constraints it takes."""
        self.labels[self.nodes] = mesh.elements[:, place_in_lattice(beside)]
        self.parts, part_of = np.unique(mesh.partitions, return_inverse=True)
        order = np.argsort(part_of, kind="stable")
        self.members = np.split(order, np.cumsum(np.bincount(part_of))[:-1])
        """The elements of each partition."""
        self.elements = [np.unique(self.nodes[members]) for members in self.members]
        """The m of each partition."""
        self._at_nodes = mesh.at_nodes(self.shapes, self.nodes)

    def at_nodes(self) -> csr_array:
        """(node, m): the value of each function at the nodes of the mesh."""
        return self._at_nodes

    def displacements(self, amplitudes: Array) -> Array:
        """The values (node, i, l) at the mesh's nodes of the amplitudes (m, i, l)."""
        rows = amplitudes.reshape(len(amplitudes), -1)
        return (self._at_nodes @ rows).reshape(-1, *amplitudes.shape[1:])

    def forces(self, nodal: Array) -> Array:
        """The generalised forces (m, i, l) of forces (node, i, l) on the mesh's nodes."""
        return (self._at_nodes.T @ nodal.reshape(len(nodal), -1)).reshape(-1, *nodal.shape[1:])

    def constrained(self, dofs: Mask) -> Mask:
        """(m, i): the amplitudes that vanish when the displacements `dofs` (node, i) do."""
        return dofs[self.labels]


class SimplexAssembly:
    """The discrete stiffness of a model with a `SimplexMesh`, as the `StaticSolver` takes it."""

    def __init__(self, model: CrackModel) -> None:
        assert isinstance(model.mesh, SimplexMesh)
        self.model, self.mesh, self.solid = model, model.mesh, Solid.of(model, slice(None))
        self.space = space = NodalSpace(self.mesh, self.mesh.degree)
        self.cut = dissect(space.elements, len(space.labels), self.mesh.dim, space.parts)
        self._constrained = cache(partial(constrained_dofs, model))
        self._weights = _strain_weights(self.solid)

    def within(self, degree: int) -> "SimplexAssembly":
        """The assembly on the same elements, in the space of a lower degree."""
        other = copy(self)
        other.space = NodalSpace(self.mesh, degree)
        return other

    def constrained(self, odd: bool) -> list[Mask]:
        """The constrained amplitudes (m, i) under loads that are even in z, and also `odd` ones."""
        return [
            self.space.constrained(self._constrained(kind)) for kind in (False, True)[: 1 + odd]
        ]

    def matrix(self, part: int, numbers: Indices) -> tuple[Indices, Array]:
        """A partition's m, sorted by their `numbers` in the order of elimination, and its
        stiffness matrix in them, of which only the upper triangle counts."""
        space, dim = self.space, self.mesh.dim
        own, members = space.elements[part], space.members[part]
        own = own[numbers[own].argsort()]
        matrix, lame = np.zeros((len(own), dim, len(own), dim)), self.solid.lame[:, members]
        places = numbers[own].searchsorted(numbers[space.nodes[members]])
        _add_elements(matrix, (0,) * dim, space.table, self._weights[members], lame, places)
        return own, matrix.reshape(len(own) * dim, -1)

    def internal_forces(self, amplitudes: Array) -> Array:
        """The internal forces of one load's amplitudes (m, i, 1).

        They are integrated from the stresses by other code, so a residual also tests the matrices.
        """
        solid, u = self.solid, self.space.displacements(amplitudes)
        nodal = solid.forces(solid.stress(solid.gradient(u[solid.nodes])))
        dofs = self.mesh.dim * solid.nodes[..., None] + np.arange(self.mesh.dim)
        return self.space.forces(
            np.asarray(np.bincount(dofs.ravel(), nodal.ravel()), float).reshape(u.shape)
        )


def _strain_weights(solid: Solid) -> Array:
    """(c, 1 + j, 3, q): from a function's value and local slopes to its gradient, times the root of
    each point's volume. In a plane model the third component is the hoop strain."""
    (count, points), dim = solid.dx.shape, solid.elements.dim
    weights = np.zeros((count, 1 + dim, 3, points))
    weights[:, 1:, :dim] = np.moveaxis(solid.elements.duals, 2, 0)
    if solid.hoop is not None:
        weights[:, 0, 2] = solid.hoop
    return weights * np.sqrt(solid.dx)[:, None, None]


@compiled
def _add_elements(
    matrix: Array, axes: tuple[int, ...], table: Array, weights: Array, lame: Array, places: Indices
) -> None:
    """Add some elements to the upper triangle of a matrix (m, i, n, j), at their `places` (c, n).

    With D the integrals of the products of two functions' gradients, the stiffness is
    lambda D_ij + mu D_ji + mu delta_ij D_kk. The number of `axes` is part of their type, so the
    short loops are unrolled.
    """
    (size, columns, points), dim = table.shape, len(axes)
    for c in range(len(places)):
        order, lam, mu = np.argsort(places[c]), lame[0, c], lame[1, c]
        gradients, at = np.zeros((3 * size, points)), places[c][order]
        for n, i, j in np.ndindex(size, 3, columns):
            sums, factors, own = gradients[3 * n + i], weights[c, j, i], table[order[n], j]
            for q in range(points):
                sums[q] += factors[q] * own[q]
        products = (gradients @ gradients.T).reshape(size, 3, size, 3)
        for m in range(size):
            for n in range(m, size):
                D, K, trace = products[m, :, n], matrix[at[m], :, at[n]], 0.0
                for i in range(dim):
                    trace += D[i, i]
                for i in range(dim):
                    for j in range(dim):
                        K[i, j] += lam * D[i, j] + mu * (D[j, i] + (i == j) * trace)
                if dim == 2:
                    K[0, 0] += (lam + 2 * mu) * D[2, 2]
                    for i in range(dim):
                        K[i, 0] += lam * D[i, 2]
                        K[0, i] += lam * D[2, i]
