"""A model's element matrices in the shape functions that are solved for, and their order."""

from copy import copy
from functools import cache, partial

import numpy as np
from numba import uintp

from femref.compiling import compiled
from femref.fem.constraints import constrained_dofs
from femref.fem.elasticity import Solid
from femref.fem.element import table
from femref.fem.space import Space, mode_shapes
from femref.linear.dissection import dissect
from femref.model import CrackModel, TrunkSpace
from wf.numerics import Array, Indices, Mask


class Assembly:
    """The discrete stiffness of a model, in all its hierarchical modes or in a `trunk` space.

    The global matrix is never formed: the factorisation asks for one element's `matrix` at a time.
    """

    def __init__(self, model: CrackModel, trunk: TrunkSpace | None = None) -> None:
        self.model, self.mesh, self.solid = model, model.mesh, Solid.of(model, slice(None))
        self.space = Space(self.mesh, trunk)
        self._table = _table(self.mesh.dim, self.mesh.degree)
        self._constrained = cache(partial(constrained_dofs, model))
        self.cut = dissect(self.space.elements, len(self.space.labels), self.mesh.dim)
        self._smaller: Assembly | None = None
        self._inherited: dict[int, tuple[Indices, Array]] = {}
        """Elements' modes and packed matrices, which the assembly in a larger space has left."""

    def within(self, trunk: TrunkSpace | None) -> "Assembly":
        """The assembly in a smaller space, which keeps the elements and their order.

        Its element matrices are parts of those that this one integrates from now on.
        """
        other = copy(self)
        other.space, other._smaller, other._inherited = self.space.within(trunk), None, {}
        self._smaller = other
        return other

    def constrained(self, odd: bool) -> list[Mask]:
        """The constrained modes (m, i) under loads that are even in z, and also `odd` ones."""
        kinds = (False, True)[: 1 + odd]
        return [self._constrained(kind)[self.space.labels] for kind in kinds]

    def matrix(self, element: int, numbers: Indices) -> tuple[Indices, Array]:
        """An element's modes, sorted by their `numbers` in the order of elimination, and its
        stiffness matrix in those modes."""
        space, axes = self.space, (0,) * self.mesh.dim
        if element in self._inherited:
            modes, packed = self._inherited.pop(element)
            order = numbers[modes].argsort()
            return modes[order], _unpack(packed, order.argsort(), axes)
        modes = space.elements[element]
        modes = modes[numbers[modes].argsort()]
        places = numbers[modes].searchsorted(numbers[space.modes[element]])
        matrix = self.solid.stiffness(element, self._table, places, space.signs[element])
        if self._smaller:
            theirs = self._smaller.space.mode_of[space.labels[modes]]
            (kept,) = (theirs >= 0).nonzero()
            self._smaller._inherited[element] = theirs[kept], _pack(matrix, kept, axes)
        return modes, matrix

    def internal_forces(self, amplitudes: Array) -> Array:
        """The internal forces of one load's amplitudes (m, i, 1).

        They are integrated from the stresses, so a residual also tests the element matrices.
        """
        solid, space, dim = self.solid, self.space, self.mesh.dim
        shapes, signs = mode_shapes(dim, self.mesh.degree), space.signs[..., None]
        dofs = (dim * space.modes.clip(0)[..., None] + np.arange(dim)).ravel()
        displacements = _each(shapes, signs * amplitudes[space.modes, :, 0])
        nodal = solid.forces(solid.stress(solid.gradient(displacements[..., None])))[..., 0]
        forces = np.bincount(dofs, (signs * _each(shapes.T, nodal)).ravel())
        return np.asarray(forces, float).reshape(amplitudes.shape)


@cache
def _table(dim: int, degree: int) -> Array:
    return table(dim, degree, mode_shapes(dim, degree))


def _each(matrix: Array, vectors: Array) -> Array:
    """`matrix @ vectors` for vectors (c, n, i), as a single product."""
    return np.tensordot(vectors, matrix, (1, 1)).mT


@compiled
def _pack(matrix: Array, kept: Indices, axes: tuple[int, ...]) -> Array:
    """The blocks (pair, i, j) of the upper triangle, for the rising modes that are `kept`.

    The number of `axes` is part of their type, so the short loops are unrolled.
    """
    dim, pair = len(axes), 0
    packed = np.empty((len(kept) * (len(kept) + 1) // 2, dim, dim))
    for m in range(len(kept)):
        for n in range(m, len(kept)):
            for i in range(dim):
                for j in range(dim):
                    packed[pair, i, j] = matrix[uintp(dim * kept[m] + i), uintp(dim * kept[n] + j)]
            pair += 1
    return packed


@compiled
def _unpack(packed: Array, places: Indices, axes: tuple[int, ...]) -> Array:
    """The upper triangle of a matrix from `_pack`, with its modes at other `places`."""
    dim, pair = len(axes), 0
    matrix = np.zeros((dim * len(places), dim * len(places)))
    for m in range(len(places)):
        for n in range(m, len(places)):
            for i in range(dim):
                for j in range(dim):
                    row, column = uintp(dim * places[m] + i), uintp(dim * places[n] + j)
                    if places[m] > places[n]:
                        row, column = column, row
                    matrix[row, column] = packed[pair, i, j]
            pair += 1
    return matrix
