"""A model's element matrices in the shape functions that are solved for, and their order."""

from functools import cache, partial

import numpy as np

from femref.fem.constraints import constrained_dofs
from femref.fem.elasticity import Solid
from femref.fem.element import table
from femref.fem.space import Space, mode_shapes
from femref.fem.surplus import Surplus
from femref.linear.dissection import dissect
from femref.model import CrackModel, TrunkSpace
from wf.numerics import Array, Indices, Mask


class Assembly:
    """The discrete stiffness of a model, in all its hierarchical modes or in a `trunk` space.

    The global matrix is never formed: the factorisation asks for one element's `matrix` at a time.
    """

    def __init__(
        self, model: CrackModel, trunk: TrunkSpace | None = None, smaller: TrunkSpace | None = None
    ) -> None:
        self.model, self.mesh, self.solid = model, model.mesh, Solid.of(model, slice(None))
        self.space = Space(self.mesh, trunk)
        self._table = _table(self.mesh.dim, self.mesh.degree)
        self._constrained = cache(partial(constrained_dofs, model))
        self.cut = dissect(self.space.elements, len(self.space.labels), self.mesh.dim)
        self.surplus = (
            None if smaller is None else Surplus(self.space.left_out_by(smaller), self.mesh.dim)
        )
        """What the modes beyond the `smaller` space add, once every `matrix` has been asked for."""

    def constrained(self, odd: bool) -> list[Mask]:
        """The constrained modes (m, i) under loads that are even in z, and also `odd` ones."""
        kinds = (False, True)[: 1 + odd]
        return [self._constrained(kind)[self.space.labels] for kind in kinds]

    def matrix(self, element: int, numbers: Indices) -> tuple[Indices, Array]:
        """An element's modes, sorted by their `numbers` in the order of elimination, and its
        stiffness matrix in those modes."""
        space = self.space
        modes = space.elements[element]
        modes = modes[numbers[modes].argsort()]
        places = numbers[modes].searchsorted(numbers[space.modes[element]])
        matrix = self.solid.stiffness(element, self._table, places, space.signs[element])
        if self.surplus:
            self.surplus.condense(element, modes, matrix)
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
