"""A mesh with its restraints and its factorised stiffness: forces in, displacements out."""

import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import Protocol

import numpy as np

from femref.fem.elasticity import Solid
from femref.fem.restraints import held_displacements
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mask, Mesh
from wf.errors import ComputationError
from wf.geometry import Array

RESIDUAL_LIMIT = 1e-6
"""The largest residual, scaled by the stiffness's diagonal, over the solution's energy norm."""


class Solver(Protocol):
    name: str

    def solve(self, forces: Array, case: int = 0) -> Array: ...


class Model:
    """With `odd`, it also takes loads that change sign with z."""

    def __init__(self, mesh: Mesh, pool: Executor, odd: bool = False) -> None:
        self.mesh = mesh
        self._held = [held_displacements(mesh, kind) for kind in (False, True)[: 1 + odd]]
        self._diagonals = np.zeros((len(mesh.cells), mesh.dim, mesh.cells.shape[1]))
        self.solver = self._factorise(self._held, pool)

    @property
    def unknowns(self) -> int:
        return int(np.count_nonzero(~self._held[0]))

    def solve(self, forces: Array, odd: bool = False) -> Array:
        """The displacements (node, i, l) under nodal `forces`, checked by their residual."""
        loaded = forces.any(axis=(0, 1))
        displacements = np.zeros(forces.shape)
        displacements[..., loaded] = self.solver.solve(forces[..., loaded], int(odd))
        self._check(forces, displacements, ~self._held[odd])
        return displacements

    def _factorise(self, held: Sequence[Mask], pool: Executor) -> Solver:
        try:
            from femref.fem.cholesky import Cholesky
        except (ImportError, OSError) as error:
            from femref.fem.superlu import SuperLU

            warnings.warn(
                f"the fast solver is not available ({error}), so SuperLU is used: the results "
                "are the same, but many times slower. Reinstall pymetis and scipy to mend it",
                RuntimeWarning,
                stacklevel=2,
            )
            return SuperLU(self.mesh, self._matrices, held)
        return Cholesky(self.mesh, self._matrices, held, pool)

    def _matrices(self, cells: Indices) -> Iterator[Array]:
        for cell, matrix in zip(cells, Solid.of(self.mesh, cells).stiffnesses(), strict=True):
            self._diagonals[cell].flat = matrix.diagonal()
            yield matrix

    @cached_property
    def _solid(self) -> Solid:
        return Solid.of(self.mesh, slice(None))

    def _check(self, forces: Array, displacements: Array, free: Mask) -> None:
        """Check a mixture of all the loads, from its stresses: that tests the assembly too."""
        energies = np.einsum("nil,nil->l", forces, displacements)
        mixture = np.cos(np.arange(len(energies))) / np.sqrt(np.abs(energies) + 1e-300)
        solid, u = self._solid, displacements @ mixture
        internal = solid.forces(solid.stress(solid.gradient(u[solid.nodes, :, None])))
        residual, diagonal = -forces @ mixture, np.zeros(u.shape)
        np.add.at(residual, solid.nodes, internal[..., 0])
        np.add.at(diagonal, solid.nodes, self._diagonals.swapaxes(1, 2))
        size = np.sqrt(np.sum(residual[free] ** 2 / diagonal[free]))
        if not size <= RESIDUAL_LIMIT:
            raise ComputationError(
                f"the {self.solver.name} solver left a residual of {size:.1e}, above the limit "
                f"of {RESIDUAL_LIMIT:g}, for {self.mesh.body.geometry}; no value is given"
            )
