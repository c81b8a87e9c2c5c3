"""The stiffness of a mesh of tetrahedra or triangles, which scikit-fem assembles from the forms.

Tetrahedra are too many and too small to be the leaves of the factorisation's tree. So the elements
of each of the mesh's partitions are summed into one dense matrix, and those are the leaves.
Array axes are those of `femref.fem.element`, and m is a node of the space that is solved for.
"""

from concurrent.futures import Executor
from copy import copy
from functools import cache, partial
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csr_array

from femref.compiling import compiled
from femref.fem import forms
from femref.fem.basis import assembly_basis
from femref.fem.constraints import constrained_dofs
from femref.fem.elasticity import Solid
from femref.linear.dissection import dissect
from femref.model import CrackModel, SimplexMesh
from femref.model.simplex import (
    at_lattice,
    lattice,
    number_nodes,
    place_in_lattice,
)
from wf.numerics import Array, Indices, Mask

POINTS_AT_ONCE = 2**14
"""The quadrature points that scikit-fem is given at a time, so that its arrays stay in the
cache."""


class NodalSpace:
    """The Lagrange functions of a `degree`, up to the mesh's own."""

    def __init__(self, mesh: SimplexMesh, degree: int) -> None:
        own = lattice(mesh.dim, degree)
        self.nodes = number_nodes(mesh.corners, degree)
        """(c, n): the m of each element's functions."""
        self.shapes = at_lattice(mesh.dim, degree, mesh.degree)
        """The values of an element's functions, a column each, at its nodes in the mesh."""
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

    def __init__(self, model: CrackModel, pool: Executor) -> None:
        assert isinstance(model.mesh, SimplexMesh)
        self.model, self.mesh, self.solid = model, model.mesh, Solid.of(model, slice(None))
        self.space = space = NodalSpace(self.mesh, self.mesh.degree)
        self.cut = dissect(space.elements, len(space.labels), self.mesh.dim, space.parts)
        self._constrained = cache(partial(constrained_dofs, model))
        count, size = self.mesh.elements.shape
        self._matrices = np.empty((count, size, self.mesh.dim, size, self.mesh.dim))
        step = POINTS_AT_ONCE // self.solid.dx.shape[1]
        list(pool.map(self._assemble, [slice(k, k + step) for k in range(0, count, step)]))

    def within(self, degree: int) -> "SimplexAssembly":
        """The assembly in the space of a lower degree, whose matrices follow from these."""
        other = copy(self)
        other.space = space = NodalSpace(self.mesh, degree)
        (count, size, dim, *_), shapes = self._matrices.shape, space.shapes
        rows = shapes.T @ self._matrices.reshape(count, size, -1)
        both = rows.reshape(-1, size * dim) @ np.kron(shapes, np.eye(dim))
        other._matrices = both.reshape(count, -1, dim, shapes.shape[1], dim)
        return other

    def constrained(self, odd: bool) -> list[Mask]:
        """The constrained amplitudes (m, i) under loads that are even in z, and also `odd` ones."""
        return [
            self.space.constrained(self._constrained(kind)) for kind in (False, True)[: 1 + odd]
        ]

    def matrix(self, part: int, numbers: Indices) -> tuple[Indices, Array]:
        """A partition's m, sorted by their `numbers` in the order of elimination, and its
        stiffness matrix in them."""
        space, dim = self.space, self.mesh.dim
        own, members = space.elements[part], space.members[part]
        own = own[numbers[own].argsort()]
        matrix = np.zeros((len(own), dim, len(own), dim))
        places = numbers[own].searchsorted(numbers[space.nodes[members]])
        _add_elements(matrix, self._matrices, members, places)
        return own, matrix.reshape(len(own) * dim, -1)

    def internal_forces(self, amplitudes: Array) -> Array:
        """The internal forces of one load's amplitudes (m, i, 1).

        The tuned kernel integrates them from the stresses, so a residual also tests the matrices.
        """
        solid, u = self.solid, self.space.displacements(amplitudes)
        nodal = solid.forces(solid.stress(solid.gradient(u[solid.nodes])))
        dofs = self.mesh.dim * solid.nodes[..., None] + np.arange(self.mesh.dim)
        return self.space.forces(
            np.asarray(np.bincount(dofs.ravel(), nodal.ravel()), float).reshape(u.shape)
        )

    def _assemble(self, numbers: slice) -> None:
        mesh, (lam, mu), matrices = self.mesh, self.model.lame[:, numbers], self._matrices[numbers]
        basis = assembly_basis(mesh, numbers, is_vector=mesh.dim == 2)
        if mesh.dim == 2:
            form = forms.elasticity(lam[:, None], mu[:, None], mesh.hoop_curvature)
            matrices[:] = form.elemental(basis).tolocal().reshape(matrices.shape)
            return
        products = np.empty((3, 3, len(lam), basis.Nbfun, basis.Nbfun))
        for i, j in combinations_with_replacement(range(3), 2):
            # scikit-fem's local matrices have a row for each trial function u.
            products[j, i] = forms.gradient_product(i, j).elemental(basis).tolocal()
            if i != j:
                products[i, j] = products[j, i].mT
        forms.hookes_law(products, lam.copy(), mu.copy(), matrices)


@compiled
def _add_elements(matrix: Array, matrices: Array, members: Indices, places: Indices) -> None:
    """Add the `matrices` of some elements to one (m, i, n, j), at the `places` of their nodes."""
    size, dim = matrices.shape[1:3]
    for k, element in enumerate(members):
        for m in range(size):
            for i in range(dim):
                sums, own = matrix[places[k, m], i], matrices[element, m, i]
                for n in range(size):
                    for j in range(dim):
                        sums[places[k, n], j] += own[n, j]
