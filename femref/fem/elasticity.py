"""The tuned kernel of `femref.fem.forms`: the same elasticity, for many cells at once.

Displacements are (node, i, l). Their gradients are always 3 by 3, so one set of formulas serves
all three cases: out of the plane the strain is 0, or u_r / r round a cylinder.
Array axes are those of `femref.fem.element`.
"""

from dataclasses import dataclass

import numpy as np

from femref.fem.element import Cells
from femref.fem.forms import lame
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mesh
from wf.errors import ComputationError
from wf.numerics import Array


def check_jacobians(mesh: Mesh, cells: Cells) -> None:
    """Stop if any cell is turned inside out at a point of integration."""
    bad = ~(cells.jacobians > 0).all(axis=1)
    if bad.any():
        raise ComputationError(
            f"a cell has a non-positive Jacobian in the degree-{mesh.degree} mesh of "
            f"{mesh.body.geometry}; try a higher quality or degree"
        )


def girth(mesh: Mesh, x: Array) -> Array:
    """r / R0 in an axisymmetric model, which weights every integral; otherwise 1."""
    return 1 + mesh.body.is_axisymmetric * mesh.body.curvature * x


@dataclass(frozen=True)
class Solid:
    """Some of a mesh's cells, ready for integration."""

    nodes: Indices
    """(c, n)"""
    cells: Cells
    dx: Array
    hoop: Array | None
    """(c, q): the hoop strain of a unit displacement in x, in an axisymmetric model."""
    nu: float

    @classmethod
    def of(cls, mesh: Mesh, numbers: Indices | slice) -> "Solid":
        nodes = mesh.cells[numbers]
        cells = Cells(mesh.points[nodes], mesh.degree, mesh.degree + 1)
        check_jacobians(mesh, cells)
        weight, hoop = girth(mesh, mesh.points[nodes, 0] @ cells.values.T), None
        if mesh.body.is_axisymmetric:
            hoop = mesh.body.curvature / weight
        return cls(nodes, cells, cells.dx * weight, hoop, mesh.body.geometry.nu)

    def stiffness(self, cell: int, functions: Array) -> Array:
        """The integral of lambda div u div v + 2 mu e(u) : e(v) over one of the cells.

        `functions` are some rows of `Cells.table`. The matrix's rows and columns are (function, i).
        """
        root = np.sqrt(self.dx[cell])
        slopes = np.einsum("jiq,mjq->imq", self.cells.duals[:, :, cell] * root, functions[:, 1:])
        matrix = _plane_terms(slopes, *lame(self.nu))
        if self.hoop is not None:
            hoop = root * self.hoop[cell] * functions[:, 0]
            _add_hoop_terms(matrix, slopes.swapaxes(0, 1), hoop, *lame(self.nu))
        return matrix.reshape(matrix[..., 0, 0].size, -1)

    def gradient(self, field: Array) -> Array:
        """d field_i / d x_j as (c, q, l, 3, 3), of vector fields given as (c, n, i, l)."""
        count, size, dim, loads = field.shape
        slopes = self.cells.gradient(field.reshape(count, size, -1))
        full = np.zeros((3, 3, loads, *self.dx.shape), slopes.dtype).transpose(3, 4, 2, 1, 0)
        full[..., :dim, :dim] = slopes.reshape(count, -1, dim, dim, loads).transpose(0, 1, 4, 3, 2)
        if self.hoop is not None:
            full[..., 2, 2] = self.hoop[..., None] * (self.cells.values @ field[:, :, 0])
        return full

    def stress(self, gradient: Array) -> Array:
        """Hooke's law, on the last two axes."""
        lam, mu = lame(self.nu)
        stress = np.add(gradient, gradient.mT, out=np.empty_like(gradient))
        stress *= mu
        np.einsum("...ii->i...", stress)[:] += lam * np.einsum("...ii", gradient)
        return stress

    def forces(self, stress: Array) -> Array:
        """The nodal forces (c, n, i, l) of a stress (c, q, l, 3, 3)."""
        dim = self.cells.dim
        weighted = stress * self.dx[:, :, None, None, None]
        flux = weighted[..., :dim, :dim].transpose(0, 1, 4, 3, 2).reshape(*self.dx.shape, dim, -1)
        forces = self.cells.against_gradients(flux).reshape(*self.nodes.shape, dim, -1)
        if self.hoop is not None:
            forces[:, :, 0] += self.cells.values.T @ (self.hoop[..., None] * weighted[..., 2, 2])
        return forces


def _plane_terms(slopes: Array, lam: float, mu: float) -> Array:
    """The stiffness (n, i, n, j), from gradients (i, n, q) times the root of each volume."""
    dim, size, _ = slopes.shape
    matrix = np.empty((size, dim, size, dim))
    squares = [slope @ slope.T for slope in slopes]
    laplacian = mu * sum(squares)
    for i in range(dim):
        matrix[:, i, :, i] = (lam + mu) * squares[i] + laplacian
        for j in range(i):
            product = slopes[i] @ slopes[j].T
            matrix[:, i, :, j] = block = lam * product + mu * product.T
            matrix[:, j, :, i] = block.T
    return matrix


def _add_hoop_terms(matrix: Array, slopes: Array, hoop: Array, lam: float, mu: float) -> None:
    coupling = lam * slopes @ hoop.T
    matrix[..., 0] += coupling
    matrix[:, 0] += coupling.transpose(2, 0, 1)
    matrix[:, 0, :, 0] += (lam + 2 * mu) * hoop @ hoop.T
