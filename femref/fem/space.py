"""The displacements that a mesh allows, as hierarchical modes.

Along each local axis an element has two linear functions, and a bubble of each higher degree: the
integral of a Legendre polynomial. Their products span the same space as the Lagrange functions,
but any of them can be left out without opening a gap between two elements. Each mode is labelled by
one of the nodes of its own edge, face or element.

Array axes are those of `femref.fem.element`, and m is a mode.
"""

from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial import legendre
from scipy.sparse import csr_array

from femref.model import Mesh, TrunkSpace
from wf.errors import InputError
from wf.numerics import Array, Indices, Mask


class Space:
    """The modes of a mesh, or those among them that a `trunk` space keeps."""

    def __init__(self, mesh: Mesh, trunk: TrunkSpace | None = None) -> None:
        self._mesh, self._all = mesh, _label(mesh)
        (labels, signs), is_used = self._all, self._used(trunk)
        self.labels: Indices = np.flatnonzero(is_used)
        """(m): the node that labels each mode."""
        self.signs: Array = signs * is_used[labels]
        """(c, n): the factor of each of an element's own modes; 0 for one that is left out."""
        self.modes: Indices = (np.cumsum(is_used) - 1)[labels]
        """(c, n): the number of each."""
        rising = np.sort(np.where(self.signs != 0, self.modes, -1))
        is_new = np.diff(rising, prepend=-1) > 0
        self.elements = [modes[new] for modes, new in zip(rising, is_new, strict=True)]
        """Each element's distinct modes."""

    def left_out_by(self, smaller: TrunkSpace) -> Mask:
        """(m): the modes that a smaller space lacks."""
        return ~self._used(smaller)[self.labels]

    def displacements(self, amplitudes: Array) -> Array:
        """The values (node, ...) at the nodes of the amplitudes (m, ...) of the modes."""
        mesh, rows = self._mesh, amplitudes.reshape(len(amplitudes), -1)
        shapes, found = (
            mode_shapes(mesh.dim, mesh.degree),
            np.empty((len(mesh.points), rows.shape[1])),
        )
        for nodes, modes, signs in zip(mesh.elements, self.modes, self.signs, strict=True):
            (own,) = signs.nonzero()
            found[nodes] = shapes[:, own] @ (signs[own, None] * rows[modes[own]])
        return found.reshape(len(found), *amplitudes.shape[1:])

    def forces(self, nodal: Array) -> Array:
        """The generalised forces (m, ...) on the modes, of forces (node, ...) on the nodes."""
        rows = nodal.reshape(len(nodal), -1)
        loaded = np.flatnonzero(rows.any(axis=1))
        return (self.at_nodes(loaded).T @ rows[loaded]).reshape(len(self.labels), *nodal.shape[1:])

    def constrained(self, dofs: Mask) -> Mask:
        """(m, i): the modes that vanish when the displacements `dofs` (node, i) do."""
        modes = dofs[self.labels]
        for nodes, own in zip(dofs.T, modes.T, strict=True):
            if not own[self.at_nodes(np.flatnonzero(nodes)).indices].all():
                raise InputError(
                    "the fast solver constrains whole faces, edges and corners of elements, and "
                    "problem.held has only a part of one; solve with skfem.condense instead"
                )
        return modes

    def at_nodes(self, nodes: Indices | slice = slice(None)) -> csr_array:
        """(node, m): the value of each mode at these nodes."""
        elements = self._mesh.elements
        anywhere = np.empty(len(self._mesh.points), dtype=np.intp)
        anywhere[elements.ravel()] = np.arange(elements.size)
        element, place = np.divmod(anywhere[nodes], elements.shape[1])
        local = _sparse_shapes(self._mesh.dim, self._mesh.degree)[place]
        own = np.repeat(element, np.diff(local.indptr)), local.indices
        entries = local.data * self.signs[own], self.modes[own].clip(0), local.indptr
        matrix = csr_array(entries, shape=(len(element), len(self.labels)))
        matrix.eliminate_zeros()
        return matrix

    def _used(self, trunk: TrunkSpace | None) -> Mask:
        """(node): whether it labels a mode of that space."""
        labels, signs = self._all
        is_used = np.zeros(len(self._mesh.points), dtype=bool)
        is_used[labels[(signs != 0) & (True if trunk is None else trunk)]] = True
        return is_used


@cache
def _sparse_shapes(dim: int, degree: int) -> csr_array:
    return csr_array(mode_shapes(dim, degree))


@cache
def mode_shapes(dim: int, degree: int) -> Array:
    """(n, n): the value of each of an element's modes, a column each, at each of its nodes."""
    x = np.linspace(-1, 1, degree + 1)
    P = legendre.legvander(x, degree)
    bubbles = (P[:, 2:] - P[:, :-2]).round(14) / np.sqrt(4 * np.arange(2, degree + 1) - 2)
    line: Array = np.column_stack([(1 - x) / 2, bubbles, (1 + x) / 2])
    shapes = line if dim == 1 else np.kron(line, mode_shapes(dim - 1, degree))
    return np.asfortranarray(shapes, dtype=float)


def _label(mesh: Mesh) -> tuple[Indices, Array]:
    """(c, n): the node that labels each mode of each element, and the mode's sign there.

    Neighbours must agree on the direction of a shared edge or face, since a mode of odd degree
    changes its sign when that is reversed. So each is oriented from its lowest-numbered node among
    the interior nodes next to its corners. A collapsed axis has no bubble modes.
    """
    elements, (corners, mirrors, signs, starts) = mesh.elements, _symmetries(mesh.dim, mesh.degree)
    flip, own = elements[:, corners].argmin(axis=2), np.arange(elements.shape[1])
    is_tied = ((elements[:, starts] == elements[:, :, None]) & (starts != own[:, None])).any(axis=2)
    return np.take_along_axis(elements, mirrors[own, flip], 1), signs[own, flip] * ~is_tied


@cache
def _symmetries(dim: int, degree: int) -> tuple[Indices, Indices, Array, Indices]:
    """Tabulate how the modes change when the local axes are reversed.

    For each local node and each way to reverse them, the results are the interior node at which its
    edge, face or element then starts, its own mirror image, and its mode's sign. The last result
    is, for each axis, the node at the start of that axis.
    """
    index = np.array(list(product(range(degree + 1), repeat=dim)))[:, None]
    is_bubble, strides = (index > 0) & (index < degree), (degree + 1) ** np.arange(dim)[::-1]
    flips = is_bubble & np.array(list(product((False, True), repeat=dim)))
    corners = np.where(is_bubble, np.where(flips, degree - 1, 1), index)
    signs = np.where(flips, (-1.0) ** (index + 1), 1).prod(axis=2)
    starts = np.where(is_bubble & np.eye(dim, dtype=bool), 0, index)
    mirrors = np.where(flips, degree - index, index)
    return corners @ strides, mirrors @ strides, signs, starts @ strides
