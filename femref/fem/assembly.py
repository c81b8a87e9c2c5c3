"""A mesh's cells with the modes that are solved for: their matrices, and the order of the cells."""

from copy import copy

import numpy as np

from femref.fem.elasticity import Solid
from femref.fem.restraints import held_displacements
from femref.fem.space import Space, mode_shapes
from femref.linear.cholesky import differing
from femref.linear.dissection import dissect
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mask, Mesh
from femref.mesh.settings import Trunk
from wf.numerics import Array


class Assembly:
    """All the modes of a mesh, or those that a `trunk` keeps.

    With `odd`, the order of the cells suits a model that takes loads that change sign with z.
    """

    def __init__(self, mesh: Mesh, trunk: Trunk | None = None, odd: bool = False) -> None:
        self.mesh, self.solid = mesh, Solid.of(mesh, slice(None))
        self.space = Space(mesh, trunk)
        shapes = mode_shapes(mesh.dim, mesh.degree)
        self._table = self.solid.cells.table(np.hstack([shapes, -shapes]))
        self.cut = dissect(self.space.cells, differing(self.held(odd)), mesh.dim)
        self._smaller: Assembly | None = None
        self._ready: dict[int, tuple[Indices, Array]] = {}

    def within(self, trunk: Trunk) -> "Assembly":
        """The same cells with fewer modes. It gets its matrices from those that this one makes."""
        other = copy(self)
        other.space, other._ready = Space(self.mesh, trunk), {}
        self._smaller = other
        return other

    def held(self, odd: bool) -> list[Mask]:
        """(m, i) under even loads, and with `odd` under odd ones too."""
        kinds = (False, True)[: 1 + odd]
        return [held_displacements(self.mesh, kind)[self.space.labels] for kind in kinds]

    def matrix(self, cell: int, numbers: Indices) -> tuple[Indices, Array]:
        """A cell's modes by their rising `numbers`, and its stiffness in those."""
        if cell in self._ready:
            modes, matrix = self._ready.pop(cell)
            order = numbers[modes].argsort()
            return modes[order], _part(matrix, order, len(modes))
        modes, matrix = self._integrate(cell, numbers)
        if other := self._smaller:
            labels = self.space.labels[modes]
            theirs = other.space.labels.searchsorted(labels).clip(max=len(other.space.labels) - 1)
            (shared,) = (other.space.labels[theirs] == labels).nonzero()
            other._ready[cell] = theirs[shared], _part(matrix, shared, len(modes))
        return modes, matrix

    def _integrate(self, cell: int, numbers: Indices) -> tuple[Indices, Array]:
        signs, modes = self.space.signs[cell], self.space.modes[cell]
        own = signs.nonzero()[0]
        own = own[numbers[modes[own]].argsort()]
        modes, rows = modes[own], own + len(signs) * (signs[own] < 0)
        is_new = np.append(True, modes[1:] != modes[:-1])
        functions = self._table[rows[is_new]]
        if not is_new.all():  # Those of tied nodes are summed.
            for place, row in zip(is_new.cumsum()[~is_new] - 1, rows[~is_new], strict=True):
                functions[place] += self._table[row]
        return modes[is_new], self.solid.stiffness(cell, functions)

    def internal_forces(self, amplitudes: Array) -> Array:
        """From the stresses and not from the matrices, so that a residual tests those too."""
        solid, displacements = self.solid, self.space.displacements(amplitudes)
        forces = np.zeros(displacements.shape)
        for load in range(displacements.shape[-1]):
            stress = solid.stress(solid.gradient(displacements[solid.nodes, :, load, None]))
            np.add.at(forces[..., load], solid.nodes, solid.forces(stress)[..., 0])
        return self.space.forces(forces)


def _part(matrix: Array, modes: Indices, count: int) -> Array:
    """The rows and columns of some of its `count` modes."""
    rows = matrix.reshape(count, -1).take(modes, axis=0)
    dim = len(matrix) // count
    columns = (dim * modes[:, None] + np.arange(dim)).ravel()
    return rows.reshape(len(columns), -1).take(columns, axis=1, mode="clip")
