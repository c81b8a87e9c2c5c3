"""A mesh with its restraints and its factorised stiffness: forces in, displacements out."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import cached_property
from typing import Protocol

import numpy as np

from femref.fem.elasticity import Solid
from femref.fem.plain import PlainSolver
from femref.fem.restraints import held_displacements
from femref.linear.cholesky import Cholesky, differing
from femref.linear.dissection import dissect
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mesh
from wf.errors import ComputationError
from wf.numerics import Array

RESIDUAL_LIMIT = 1e-6
"""For the residual's size, scaled by the stiffness's diagonal, over the solution's energy norm."""
WORK_LIMIT = 1e-5
"""For the residual's work on the solution, over the load's. It shows an error in a soft mode."""
PLANE_WORK = 1e-9
"""A plane model is polished from here on: that is cheap, and its error bars are tight."""
POLISHING_STEPS = 60
SHIFT = 2 * np.finfo(float).eps.item()


class Solver(Protocol):
    name: str

    def solve(self, forces: Array, case: int = 0) -> Array: ...


class Model:
    """With `odd`, it also takes loads that change sign with z. `plain` is scikit-fem's way."""

    def __init__(self, mesh: Mesh, pool: Executor, odd: bool = False, plain: bool = False) -> None:
        self.mesh = mesh
        self._held = [held_displacements(mesh, kind) for kind in (False, True)[: 1 + odd]]
        self._diagonal = np.zeros(mesh.points.shape)
        self._diagonals = np.zeros((*mesh.cells.shape, mesh.dim))
        self._shift = 0.0
        if plain:
            self.solver: Solver = (solver := PlainSolver(mesh, self._held))
            self._diagonal = solver.stiffness.diagonal().reshape(mesh.points.shape)
            return
        self._cells = [np.unique(nodes) for nodes in mesh.cells]
        self._cut = dissect(self._cells, differing(self._held), mesh.dim)
        try:
            self.solver = Cholesky(self._cells, self._cut, self._matrices, self._held, pool)
        except np.linalg.LinAlgError:
            self.solver = self._factorise_shifted(pool)
        np.add.at(self._diagonal, mesh.cells, self._diagonals)

    @property
    def unknowns(self) -> int:
        return int(np.count_nonzero(~self._held[0]))

    def solve(self, forces: Array, odd: bool = False) -> Array:
        """The displacements (node, i, l) under nodal `forces`, checked by their residual."""
        u = self.solver.solve(forces, int(odd))
        size, work = self._residual(forces, u, odd)
        rough = self._shift or work > (WORK_LIMIT if self.mesh.dim == 3 else PLANE_WORK)
        if rough and size <= RESIDUAL_LIMIT:
            u = self._polish(forces, u, odd)
            size, work = self._residual(forces, u, odd)
        if not (size <= RESIDUAL_LIMIT and work <= WORK_LIMIT):
            raise ComputationError(
                f"the {self.solver.name} solver left a residual of {max(size, work):.1e}, which "
                f"is too large to trust, for {self.mesh.body.geometry}; no value is given"
            )
        return u

    def _factorise_shifted(self, pool: Executor) -> Solver:
        """Round-off has made a soft mode negative: stiffen it, and leave the rest to `_polish`."""
        self._shift = SHIFT
        try:
            return Cholesky(self._cells, self._cut, self._matrices, self._held, pool)
        except np.linalg.LinAlgError:
            raise ComputationError(
                f"the stiffness matrix of {self.mesh.body.geometry} is not positive definite "
                "within round-off; try a lower degree"
            ) from None

    def _matrices(self, cells: Indices, numbers: Indices) -> Iterator[Array]:
        solid = Solid.of(self.mesh, cells)
        for cell, matrix in zip(cells, solid.stiffnesses(numbers), strict=True):
            _, places = np.unique(numbers[self.mesh.cells[cell]], return_index=True)
            self._diagonals[cell, places] = matrix.diagonal().reshape(len(places), -1)
            if self._shift:
                matrix.flat[:: len(matrix) + 1] *= 1 + self._shift
            yield matrix

    @cached_property
    def _solid(self) -> Solid:
        return Solid.of(self.mesh, slice(None))

    def _internal_forces(self, displacements: Array) -> Array:
        """From the stresses and not from the matrices, so that a residual tests those too."""
        solid, forces = self._solid, np.zeros(displacements.shape)
        for load in range(displacements.shape[-1]):
            stress = solid.stress(solid.gradient(displacements[solid.nodes, :, load, None]))
            np.add.at(forces[..., load], solid.nodes, solid.forces(stress)[..., 0])
        return forces

    def _residual(self, forces: Array, displacements: Array, odd: bool) -> tuple[float, float]:
        """Its size and its work, for a mixture of the loads in which an error in any one shows."""
        energies = np.abs(_dot(forces, displacements)) + 1e-300
        mixture = (np.cos(np.arange(len(energies))) / np.sqrt(energies))[:, None]
        f, u, free = forces @ mixture, displacements @ mixture, ~self._held[odd]
        residual = f - self._internal_forces(u)
        size = np.sqrt(np.sum(residual[free, 0] ** 2 / self._diagonal[free]))
        return float(size), float(abs(_dot(residual, u) / _dot(f, u))[0])

    def _polish(self, forces: Array, u: Array, odd: bool) -> Array:
        """Conjugate gradients on the factorisation, for a ring so thin that round-off bends it.

        The matrices lose such a ring's bending stiffness in their last digits; stresses do not.
        """
        residual, energies = forces - self._internal_forces(u), _dot(forces, u)
        direction, before = np.zeros(u.shape), np.ones(u.shape[-1])
        for _ in range(POLISHING_STEPS):
            correction = self.solver.solve(residual, int(odd))
            now = _dot(residual, correction) + 1e-300
            if np.all(now <= 1e-14 * energies):
                break
            direction, before = correction + now / before * direction, now
            response = self._internal_forces(direction)
            step = now / (_dot(direction, response) + 1e-300)
            u, residual = u + step * direction, residual - step * response
        return u


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("nil,nil->l", first, second)
