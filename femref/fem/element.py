"""Isoparametric Lagrange cells of any degree, in scikit-fem.

scikit-fem has no hexahedron above degree 2, so the element is defined here. All its unknowns
count as interior ones; Gmsh's node numbers then join the cells.

Array axes: c cell, q quadrature point, n node of a cell, i and j directions, l load.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from skfem.assembly import CellBasis
from skfem.element import ElementH1
from skfem.mapping import MappingIsoparametric
from skfem.mesh import Mesh
from skfem.quadrature import get_quadrature
from skfem.refdom import RefHex, RefLine, RefQuad

from wf.numerics import Array


def lagrange(degree: int, x: Array) -> tuple[Array, Array]:
    """Values and slopes (node, point) of the polynomials on equally spaced nodes in [0, 1]."""
    values, slopes = (
        np.asarray(legendre.legval(2 * x - 1, s), float) for s in _lagrange_series(degree)
    )
    return values, slopes


@cache
def _lagrange_series(degree: int) -> tuple[Array, Array]:
    series = np.linalg.inv(legendre.legvander(np.linspace(-1, 1, degree + 1), degree)).astype(float)
    return series, legendre.legder(series, scl=2)


class Lagrange(ElementH1):
    """The tensor-product element, with its nodes in lexicographic order."""

    def __init__(self, dim: int, degree: int) -> None:
        self.degree = degree
        self.refdom = (RefLine, RefQuad, RefHex)[dim - 1]
        self.maxdeg = dim * degree
        self.interior_dofs = (degree + 1) ** dim
        self.dofnames = ["u"] * self.interior_dofs
        self.index = np.array(list(product(range(degree + 1), repeat=dim)))
        self.doflocs = self.index / degree
        self._tables: dict[bytes, tuple[Array, Array]] = {}

    def table(self, X: Array) -> tuple[Array, Array]:
        """Values (n, q) and gradients (n, i, q) of all the shape functions at the points X."""
        key = X.tobytes()
        if key not in self._tables:
            factors = np.array([np.array(lagrange(self.degree, x))[:, k]
                                for x, k in zip(X, self.index.T, strict=True)])  # fmt: skip
            values, slopes = factors[:, 0], factors[:, 1]
            own = np.eye(len(X), dtype=bool)[:, :, None, None]
            gradients = np.where(own, slopes, values).prod(axis=1)
            self._tables[key] = values.prod(axis=0), gradients.transpose(1, 0, 2).copy()
        return self._tables[key]

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        values, gradients = self.table(X)
        return values[i], gradients[i]


class _BatchedMapping(MappingIsoparametric):
    """scikit-fem's map at one set of points, with the Jacobian by one product and inverted once."""

    def __init__(self, mesh: Mesh, element: Lagrange, nodes: Array, X: Array) -> None:
        super().__init__(mesh, element)
        # Measuring from a cell's own first node keeps the digits of tiny cells far from the origin.
        local = (nodes - nodes[:, :1]).transpose(2, 0, 1)
        self._jacobian = np.tensordot(local, element.table(X)[1], 1).transpose(0, 2, 1, 3).copy()
        self._inverse: Array | None = None

    def J(self, i: int, j: int, X: Array, tind: Any = None) -> Array:
        return self._jacobian[i, j]

    def invDF(self, X: Array, tind: Any = None) -> Array:
        if self._inverse is None:
            self._inverse = super().invDF(X)
        return self._inverse


class Cells:
    """Cells given by their nodes' coordinates (c, n, i), with a Gauss rule of `points` an axis."""

    def __init__(self, nodes: Array, degree: int, points: int) -> None:
        count, _, dim = nodes.shape
        self.element, self.rule, mesh_type = _reference(dim, degree, points)
        corners = np.zeros((self.element.refdom.nnodes, count), dtype=np.int32)
        self.mesh = mesh_type(nodes.reshape(-1, dim).T.copy(), corners, validate=False)
        self.mapping = _BatchedMapping(self.mesh, self.element, nodes, self.rule[0])
        self.jacobians: Array = self.mapping.detDF(self.rule[0])
        """(c, q): the signed determinant."""
        self.dx = np.abs(self.jacobians) * self.rule[1]
        """(c, q): the volume that each point stands for."""
        values, gradients = self.element.table(self.rule[0])
        self.values = values.T
        """(q, n): the shape functions."""
        self._slopes = gradients.transpose(2, 1, 0).reshape(-1, len(values))

    def shape_gradients(self) -> Array:
        """(n, i, c, q): the gradient of every shape function."""
        basis = CellBasis(
            self.mesh, self.element, self.mapping, quadrature=self.rule, disable_doflocs=True
        )
        return np.array([function.grad for (function,) in basis.basis])

    def gradient(self, field: Array) -> Array:
        """(c, q, i, l): the gradient of scalar fields given at the nodes as (c, n, l)."""
        local = (self._slopes @ (field - field[:, :1])).reshape(*self.dx.shape, -1, field.shape[-1])
        return self._inverse.swapaxes(2, 3) @ local

    def against_gradients(self, flux: Array) -> Array:
        """(c, n, l): the sum over q of `flux` (c, q, i, l) . grad of each shape function."""
        return self._slopes.T @ (self._inverse @ flux).reshape(len(flux), -1, flux.shape[-1])

    @property
    def _inverse(self) -> Array:
        return np.ascontiguousarray(self.mapping.invDF(self.rule[0]).transpose(2, 3, 0, 1))


@cache
def _reference(dim: int, degree: int, points: int) -> tuple[Lagrange, tuple[Array, Array], type]:
    element = Lagrange(dim, degree)

    @dataclass(repr=False)
    class LagrangeMesh(Mesh):
        elem: Any = element

    return element, get_quadrature(element.refdom, 2 * points - 1), LagrangeMesh
