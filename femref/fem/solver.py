"""The static solve K u = f, checked by its residual and improved by iterative refinement."""

from concurrent.futures import Executor
from contextlib import suppress
from typing import Protocol

import numpy as np

from femref.fem.assembly import Assembly
from femref.fem.nodal_axes import ModeAxes
from femref.fem.scikit_engine import ScikitFemSolver
from femref.fem.simplex_assembly import SimplexAssembly
from femref.linear.cholesky import Cholesky
from wf.errors import ComputationError
from wf.numerics import Array, Indices, Mask

RESIDUAL_LIMIT = 1e-6
"""The largest residual, scaled by the stiffness's diagonal, over the solution's energy norm."""
WORK_LIMIT = 1e-5
"""The largest relative error of energy, |r . u| / (f . u), for the residual r. It reveals errors in
the bending of a thin wall, which the residual's norm hardly shows."""
PLANE_WORK = 1e-9
"""The work from which a plane model is refined. That is cheap, and its estimates are small."""
REFINEMENT_STEPS = 200
CONVERGED = 1e-14
"""The energy of the remaining error, over that of a load, at which refinement stops."""
SHIFTS = [factor * np.finfo(float).eps.item() for factor in (2, 16, 128)]
"""The relative increases of the diagonal that are tried if the factorisation breaks down."""


class LinearSolver(Protocol):
    name: str

    def solve(self, forces: Array, case: int = 0) -> Array: ...


class StaticSolver:
    """The factorised stiffness of a model, which gives the displacements under any forces.

    With `odd`, it also takes loads that change sign with z. `by_scikit_fem` chooses that engine. A
    mask `constrained` (node, i) replaces the model's own constraints.
    """

    def __init__(
        self,
        assembly: Assembly | SimplexAssembly,
        pool: Executor,
        odd: bool = False,
        by_scikit_fem: bool = False,
        constrained: Mask | None = None,
    ) -> None:
        self.assembly, self.mesh, self.space = assembly, assembly.mesh, assembly.space
        self._constrained = (
            assembly.constrained(odd)
            if constrained is None
            else [self.space.constrained(constrained)]
        )
        self._shift, self._axes = 0.0, ModeAxes.of(assembly.model, self.space.labels)
        self._diagonal = np.zeros(self._constrained[0].shape)
        self.surplus = assembly.surplus if isinstance(assembly, Assembly) else None
        if by_scikit_fem:
            self.solver: LinearSolver = (
                solver := ScikitFemSolver(assembly.model, self.space, self._axes, self._constrained)
            )
            self._diagonal += solver.stiffness.diagonal().reshape(-1, self.mesh.dim)
            for element in range(len(self.space.elements)) if self.surplus else ():
                assembly.matrix(element, self.space.labels)  # The surplus is condensed from it.
            return
        try:
            self.solver = self._factorise(pool)
        except np.linalg.LinAlgError:
            self.solver = self._factorise_shifted(pool)

    @property
    def dofs(self) -> int:
        """The number of degrees of freedom that are solved for."""
        return int(np.count_nonzero(~self._constrained[0]))

    def solve(self, forces: Array, odd: bool = False) -> Array:
        """The displacements (node, i, l) under nodal `forces`, checked by their residual."""
        return self.space.displacements(self._amplitudes(forces, odd))

    def solve_with_surplus(self, forces: Array, odd: bool, count: int) -> tuple[Array, Array]:
        """Those displacements, and the `Surplus` of the first `count` of them."""
        amplitudes = self._amplitudes(forces, odd)
        added = amplitudes[..., :0]
        if self.surplus and count:
            holding = self._axes.along_own(self.surplus.forces(amplitudes[..., :count]))
            added = self._axes.along_model(self.solver.solve(holding, int(odd)))
        both = self.space.displacements(np.dstack([amplitudes, added]))
        return both[..., : forces.shape[2]], both[..., forces.shape[2] :]

    def _amplitudes(self, forces: Array, odd: bool) -> Array:
        forces = self._axes.along_own(self.space.forces(forces))
        u = self.solver.solve(forces, int(odd))
        size, work = self._residual(forces, u, odd)
        needs_refinement = self._shift or work > (WORK_LIMIT if self.mesh.dim == 3 else PLANE_WORK)
        if needs_refinement and size <= RESIDUAL_LIMIT:
            u = self._refine(forces, u, odd)
            size, work = self._residual(forces, u, odd)
        if not (size <= RESIDUAL_LIMIT and work <= WORK_LIMIT):
            raise ComputationError(
                f"the {self.solver.name} solver left a residual of {max(size, work):.1e}, which "
                f"is too large to trust, for {self.assembly.model.name}; no value is given"
            )
        return self._axes.along_model(u)

    def _internal_forces(self, amplitudes: Array) -> Array:
        axes = self._axes
        return axes.along_own(self.assembly.internal_forces(axes.along_model(amplitudes)))

    def _factorise(self, pool: Executor) -> LinearSolver:
        diagonals: dict[int, tuple[Indices, Array]] = {}

        def matrix_of(element: int, numbers: Indices) -> Array:
            modes, matrix = self.assembly.matrix(element, numbers)
            matrix = self._axes.stiffness(modes, matrix)
            diagonals[element] = modes, matrix.diagonal().reshape(len(modes), -1).copy()
            if self._shift:
                matrix.flat[:: len(matrix) + 1] *= 1 + self._shift
            return matrix

        solver = Cholesky(
            self.space.elements, self.assembly.cut, matrix_of, self._constrained, pool
        )
        for _, (modes, values) in sorted(diagonals.items()):
            self._diagonal[modes] += values
        return solver

    def _factorise_shifted(self, pool: Executor) -> LinearSolver:
        """Factorise with a slightly larger diagonal, where round-off made a soft mode negative."""
        for shift in SHIFTS:
            self._shift = shift
            with suppress(np.linalg.LinAlgError):
                return self._factorise(pool)
        raise ComputationError(
            f"the stiffness matrix of {self.assembly.model.name} is not positive definite "
            "within round-off; try a lower degree"
        )

    def _residual(self, forces: Array, displacements: Array, odd: bool) -> tuple[float, float]:
        """The residual's norm and work, for a combination of the loads that shows any error."""
        combination, free = _combination(forces, displacements), ~self._constrained[odd]
        f, u = forces @ combination, displacements @ combination
        residual = f - self._internal_forces(u)
        size = np.sqrt(np.sum(residual[free, 0] ** 2 / self._diagonal[free]))
        return float(size), float(abs(_dot(residual, u) / (_dot(f, u) + 1e-300))[0])

    def _refine(self, forces: Array, u: Array, odd: bool) -> Array:
        """Refine the solution iteratively, by conjugate directions on the factorisation.

        The matrices of a very thin wall lose its bending stiffness to round-off, but the stresses
        do not. All the loads err in the same few soft modes, so each direction is found for one
        combination of them, and corrects them all.
        """
        found: list[tuple[Array, Array]] = []
        for step in range(REFINEMENT_STEPS):
            combination = _combination(forces, u, step)
            residual = forces @ combination - self._internal_forces(u @ combination)
            direction = self.solver.solve(residual, int(odd))
            if np.vdot(residual, direction) <= CONVERGED:
                break
            for earlier, response in found:
                direction -= np.vdot(response, direction) * earlier
            response = self._internal_forces(direction)
            size = np.sqrt(np.vdot(direction, response))
            found.append((direction := direction / size, response := response / size))
            u = u + direction * (_work(direction, forces) - _work(response, u))
        return u


def _combination(forces: Array, displacements: Array, number: int = 0) -> Array:
    """(l, 1): pseudo-random factors that combine the loads, each scaled to an energy of about 1.

    Each `number` gives another fixed combination.
    """
    energies = np.abs(_dot(forces, displacements)) + 1e-300
    return (np.cos(np.arange(len(energies)) * (1 + number)) / np.sqrt(energies))[:, None]


def _work(one: Array, many: Array) -> Array:
    return one.ravel() @ many.reshape(one.size, -1)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("nil,nil->l", first, second)
