"""Isoparametric Lagrange elements of any degree: a scikit-fem element, and many elements at once.

Array axes: c element, q quadrature point, n node of an element, i and j directions, l load.
In memory c and q run fastest, whatever their place, since NumPy is slow along a short axis.
"""

from functools import cache, cached_property
from itertools import product

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi
from skfem.element import ElementH1
from skfem.quadrature import get_quadrature
from skfem.refdom import RefHex, RefLine, RefQuad, RefTet, RefTri

from femref.compiling import compiled
from femref.model.simplex import lattice, shape_functions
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
    """The tensor-product element, with its nodes in lexicographic order.

    scikit-fem has no hexahedron above degree 2. Here every node counts as a vertex, so the mesh's
    own node numbers join the elements, the collapsed ones too.
    """

    nodal_dofs = 1

    def __init__(self, dim: int, degree: int) -> None:
        self.degree = self.maxdeg = degree  # So the default rule has degree + 1 points an axis.
        self.refdom = (RefLine, RefQuad, RefHex)[dim - 1]
        self.dofnames = ["u"]
        self.index = np.array(list(product(range(degree + 1), repeat=dim)))
        self.doflocs = self.index / degree
        self._last: tuple[Array, tuple[Array, Array]] | None = None

    def table(self, X: Array) -> tuple[Array, Array]:
        """Values (n, q) and gradients (n, i, q) of all the shape functions at the points X."""
        factors = np.array([np.array(lagrange(self.degree, x))[:, k]
                            for x, k in zip(X, self.index.T, strict=True)])  # fmt: skip
        values, slopes = factors[:, 0], factors[:, 1]
        gradients = [s * np.delete(values, i, axis=0).prod(axis=0) for i, s in enumerate(slopes)]
        return values.prod(axis=0), np.stack(gradients, axis=1)

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        last = self._last  # scikit-fem asks for one function after the other at the same points.
        if last is None or not np.array_equal(last[0], X):
            last = self._last = X.copy(), self.table(X)
        values, gradients = last[1]
        return values[i], gradients[i]


class SimplexLagrange(Lagrange):
    """The triangle or the tetrahedron. scikit-fem has no tetrahedron above degree 2."""

    def __init__(self, dim: int, degree: int) -> None:
        super().__init__(dim, degree)
        self.refdom = (RefLine, RefTri, RefTet)[dim - 1]
        self.index = lattice(dim, degree)
        self.doflocs = self.index[:, 1:] / degree

    def table(self, X: Array) -> tuple[Array, Array]:
        return shape_functions(self.degree, X)


def element_with(nodes: int, dim: int, degree: int) -> Lagrange:
    """The element that has so many nodes."""
    return (Lagrange if nodes == (degree + 1) ** dim else SimplexLagrange)(dim, degree)


class Elements:
    """Many elements, from their nodes' coordinates (c, n, i). The quadrature is as accurate as a
    Gauss rule of so many `points` along each axis."""

    def __init__(self, nodes: Array, degree: int, points: int) -> None:
        count, size, self.dim = nodes.shape
        weights, self.values, _ = reference_element(size, self.dim, degree, points)
        """`values` (q, n) are the shape functions."""
        self._first, self._others = _factors_of_slopes(size, self.dim, degree, points)
        # Coordinates from an element's first node keep the digits of tiny, distant elements.
        local = (nodes - nodes[:, :1]).transpose(2, 0, 1).reshape(-1, size)
        tangents = self._slopes_of(local).reshape(self.dim, self.dim, count, -1)
        self._cofactors = _cofactors(tangents)
        self.jacobians: Array = np.sum(self._cofactors[0] * tangents[0], axis=0)
        """(c, q): the signed determinant."""
        self.dx = np.abs(self.jacobians) * weights
        """(c, q): the volume that each point stands for."""

    def gradient(self, field: Array) -> Array:
        """(c, q, i, l): the gradient of scalar fields given at the nodes as (c, n, l)."""
        rows = (field - field[:, :1]).transpose(2, 0, 1).reshape(-1, field.shape[1])
        local = self._slopes_of(rows).reshape(self.dim, -1, *self.dx.shape)
        return _mixed(self.duals, local, transposed=False).transpose(2, 3, 0, 1)

    def against_gradients(self, flux: Array) -> Array:
        """(c, n, l): the sum over q of `flux` (c, q, i, l) . grad of each shape function."""
        local = _mixed(
            self.duals, np.ascontiguousarray(flux.transpose(2, 3, 0, 1)), transposed=True
        )
        first, others = self._first, self._others
        rows = local.reshape(self.dim, -1, others.shape[1]) @ others
        if first.shape[1] > 1:
            rows = first.mT[:, None] @ rows.reshape(self.dim, -1, first.shape[1], others.shape[2])
        return rows.sum(axis=0).reshape(-1, len(flux), self.values.shape[1]).transpose(1, 2, 0)

    def _slopes_of(self, rows: Array) -> Array:
        """(j, row, q): the local slopes of functions that are given at the nodes as (row, n)."""
        first, others = self._first, self._others
        if first.shape[1] == 1:
            return rows @ others.mT
        along = first[:, None] @ rows.reshape(len(rows), first.shape[2], -1)
        slopes = along.reshape(self.dim, -1, others.shape[2]) @ others.mT
        return slopes.reshape(self.dim, len(rows), -1)

    @cached_property
    def duals(self) -> Array:
        """(j, i, c, q): the derivative of the local coordinate j by x_i."""
        return np.ascontiguousarray(self._cofactors / self.jacobians)


def table(dim: int, degree: int, nodal: Array) -> Array:
    """(m, 1 + j, q): the values and local slopes of functions that are given at the nodes as (n,
    m)."""
    _, values, slopes = reference_element(len(nodal), dim, degree, degree + 1)
    return (np.concatenate([values[None], slopes]) @ nodal).transpose(2, 0, 1).copy()


@compiled
def _mixed(duals: Array, vectors: Array, transposed: bool) -> Array:
    """(i, l, c, q): the sum over j of `duals` (j, i, c, q) times `vectors` (j, l, c, q)."""
    mixed = np.zeros(vectors.shape)
    for load in range(vectors.shape[1]):
        for i in range(len(duals)):
            for j in range(len(duals)):
                factors = (duals[i, j] if transposed else duals[j, i]).ravel()
                sums, own = mixed[i, load].ravel(), vectors[j, load].ravel()
                for point in range(len(sums)):
                    sums[point] += factors[point] * own[point]
    return mixed


def _cofactors(tangents: Array) -> Array:
    """The determinant times the dual vectors (j, i, ...) of the local axes' tangents."""
    if len(tangents) == 1:
        return np.ones(tangents.shape)
    if len(tangents) == 2:
        (a, b), (c, d) = tangents
        return np.array([[d, -c], [-b, a]])
    pairs = [(tangents[j - 2], tangents[j - 1]) for j in range(3)]
    return np.array(
        [[a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)] for a, b in pairs]
    )


@cache
def reference_element(nodes: int, dim: int, degree: int, points: int) -> tuple[Array, Array, Array]:
    """A rule's weights (q), and the shape functions' values (q, n) and slopes (j, q, n) there."""
    element = element_with(nodes, dim, degree)
    X, weights = quadrature(element, points)
    if element.refdom is RefHex:  # The points in the order of the nodes, for `_factors_of_slopes`.
        order = np.lexsort(X[::-1])
        X, weights = X[:, order], weights[order]
    values, gradients = element.table(X)
    return weights, values.T, gradients.transpose(1, 2, 0).copy()


@cache
def _factors_of_slopes(nodes: int, dim: int, degree: int, points: int) -> tuple[Array, Array]:
    """Two factors (j, ...) whose Kronecker products are the slopes (j, q, n) of an element.

    A hexahedron's are those of its first axis and of the other two, which saves three quarters of
    the arithmetic (sum factorisation). Any other element's first factor is 1.
    """
    if nodes != (degree + 1) ** 3:
        return np.ones((dim, 1, 1)), reference_element(nodes, dim, degree, points)[2]
    _, line, (along,) = reference_element(degree + 1, 1, degree, points)
    others = np.kron(line, line), np.kron(along, line), np.kron(line, along)
    return np.array([along, line, line]), np.array(others)


def quadrature(element: Lagrange, points: int) -> tuple[Array, Array]:
    """The points (j, q) and the weights of a rule. All are inside the element, and positive.

    A tetrahedron has Keast's rule of 24 points in place of Gauss's of up to 5 an axis. scikit-fem's
    higher ones have negative weights, so Stroud's conical product of Gauss-Jacobi rules takes over.
    """
    if not isinstance(element, SimplexLagrange):
        return get_quadrature(element.refdom, 2 * points - 1)
    if element.refdom is RefTet and points <= 5:
        return get_quadrature(RefTet, 7)
    X, weights = np.empty((0, 1)), np.ones(1)
    for power in range(element.refdom.dim()):
        x, w = roots_jacobi(points - (element.refdom is RefTet), power, 0)
        X = np.vstack([np.kron(X, (1 - x) / 2), np.tile((1 + x) / 2, len(weights))])
        weights = np.kron(weights, w / 2 ** (power + 1))
    return X, weights
