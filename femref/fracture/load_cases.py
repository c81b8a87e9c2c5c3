"""Solve a `CrackModel` under all its loads with one factorisation, and extract K.

Array axes are those of `femref.fem.element`, and f runs over the nodes of all the fronts.
"""

from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np
from numpy.polynomial.polynomial import polyvander

from femref.fem.assembly import Assembly
from femref.fem.constraints import check_equilibrium, constrained_dofs
from femref.fem.elasticity import Solid
from femref.fem.loads import nodal_forces
from femref.fem.simplex_assembly import SimplexAssembly
from femref.fem.solver import StaticSolver
from femref.fracture.correlation import displacement_correlation
from femref.fracture.domain_integral import DomainIntegral, all_modes
from femref.fracture.face import MeshedFace
from femref.fracture.front import FrontLine
from femref.model import CrackModel, LoadCase, SimplexMesh
from wf.numerics import Array

POWERS = np.arange(5)
"""Every model is solved for the pressures x^n with these n, before its own loads."""


@dataclass(frozen=True)
class NodalResults:
    """The results of a model's load cases, of which the `POWERS` are the first."""

    modes: Array
    """(f, m, l): K by the domain integral, in mode I alone or in all three."""
    mirrored: Array
    """(f, m, l): the same under the pressures' mirror images in z, if the model is symmetric."""
    opened_volumes: Array
    """(l): the volume that the modelled part of the crack's face opens, under the even part."""
    columns: dict[str, slice]
    """The cases l of each of the model's loads."""
    displacements: Array
    """(node, i, n): the displacements under the `POWERS`."""
    integral: DomainIntegral
    dofs: int
    solver: str
    correlated: dict[str, Array]
    """(f, m, 1): K by displacement correlation, for each of the loads on the body."""
    load_displacements: dict[str, Array]
    """(node, i): the displacements under each of the model's loads that is one case, even in z."""
    stresses: dict[str, list[float]]
    """For each of those loads, the root mean square of the stress in each front's domain."""
    lower: "NodalResults | None" = None
    """The results of the displacements less their hierarchical surplus, if the assembly has one.
    They stand for a solve in its smaller space."""

    @property
    def K(self) -> Array:
        """(f, l): K in mode I."""
        return self.modes[:, 0]


def solve_load_cases(
    model: CrackModel,
    pool: Executor,
    assembly: Assembly | SimplexAssembly | None = None,
    face: MeshedFace | None = None,
    by_scikit_fem: bool = False,
    unchecked: str | None = None,
) -> NodalResults:
    """K for every load of a model. An `assembly` and a `face` of its mesh are used if given.

    In a model that is symmetric in z, a pressure is split into its even and its odd part, which
    are solved with their own boundary conditions. `by_scikit_fem` chooses that engine. The loads
    from the one named `unchecked` on keep their surplus in the `lower` results, which saves time.
    """
    if assembly is None:
        is_simplex = isinstance(model.mesh, SimplexMesh)
        assembly = SimplexAssembly(model) if is_simplex else Assembly(model)
    cases = _Cases(model, face or MeshedFace.of(model))
    forces, has_odd = cases.even_forces(assembly.solid), bool(cases.has_odd.any())
    solver = StaticSolver(assembly, pool, odd=has_odd, by_scikit_fem=by_scikit_fem)
    checked = slice(cases.columns[unchecked].start if unchecked else None)

    def solve(forces: Array, odd: bool) -> Future[tuple[Array, Array]]:
        count = np.count_nonzero((cases.has_odd if odd else cases.has_even)[checked])
        return pool.submit(solver.solve_with_surplus, forces, odd, int(count))

    odd_solve = solve(cases.face.forces(cases.odd), odd=True) if has_odd else None
    u, surplus = solve(forces, odd=False).result()
    u_odd, odd_surplus = odd_solve.result() if odd_solve else (u[..., :0], u[..., :0])
    results = cases.results(u, u_odd, solver)
    if not solver.surplus:
        return results
    return replace(
        results, lower=cases.results(_less(u, surplus), _less(u_odd, odd_surplus), solver)
    )


class _Cases:
    """A model's load cases l: the `even` and the `odd` parts (c, q, l) of the pressures of those
    that have one, and the loads on the body, which are even."""

    def __init__(self, model: CrackModel, face: MeshedFace) -> None:
        self.model, self.face = model, face
        parts = [polyvander(face.x, POWERS[-1])]
        parts += [_pressures(load, face.x, face.z) for load in model.loads.values()]
        borders = pairwise(accumulate(part.shape[-1] for part in parts))
        self.columns = {name: slice(*ends) for name, ends in zip(model.loads, borders, strict=True)}
        here = mirrored = np.concatenate(parts, axis=-1)
        if model.is_symmetric_in_z:
            parts[1:] = [_pressures(load, face.x, -face.z) for load in model.loads.values()]
            mirrored = np.concatenate(parts, axis=-1)
        even, odd = (here + mirrored) / 2, (here - mirrored) / 2
        self.has_even, self.has_odd = (np.asarray(part.any(axis=(0, 1))) for part in (even, odd))
        self.on_body = {name: load for name, load in model.loads.items() if load.acts_on_body}
        for name in self.on_body:
            self.has_even[self.columns[name]] = True
        self.even, self.odd = even[..., self.has_even], odd[..., self.has_odd]
        self._places = np.cumsum(self.has_even) - 1

    def even_forces(self, solid: Solid) -> Array:
        """The nodal forces of the even cases, and then those of the reference shear tractions."""
        forces = self.face.forces(self.even)
        for name in self.on_body:
            forces[..., self._places[self.columns[name]]] += _body_forces(self.model, solid, name)
        return np.dstack([forces, self.face.shear_forces()])

    def results(self, u: Array, u_odd: Array, solver: StaticSolver) -> NodalResults:
        """The results of the displacements under the `even_forces` and under the odd pressures."""
        face, columns, places = self.face, self.columns, self._places
        u, sheared = np.split(u, [self.even.shape[2]], axis=2)
        under_powers = u[..., : len(POWERS)].copy()
        integral = DomainIntegral(face, under_powers, sheared=sheared)
        under_even, volumes = integral.modes(u, self.even), np.zeros(len(self.has_even))
        K, K_odd = np.zeros((2, *under_even.shape[:2], len(self.has_even)))
        K[..., self.has_even], volumes[self.has_even] = under_even, face.opened_volume(u)
        if self.has_odd.any():
            K_odd[..., self.has_odd] = integral.modes(u_odd, self.odd, odd=True)
        correlated, stresses = {}, {}
        for name, load in self.on_body.items():
            K[..., columns[name]] += integral.body_load_term(load)
            own = u[..., places[columns[name]]]
            correlated[name] = all_modes([displacement_correlation(f, own) for f in face.fronts])
            stresses[name] = [_mean_stress(line, own) for line in face.fronts]
        is_even = self.has_even & ~self.has_odd
        return NodalResults(
            K + K_odd,
            K - K_odd,
            volumes,
            columns,
            under_powers,
            integral,
            solver.dofs,
            solver.solver.name,
            correlated,
            {
                name: u[..., places[own.start]]
                for name, own in columns.items()
                if own.stop == own.start + 1 and is_even[own.start]
            },
            stresses,
        )


def _less(displacements: Array, surplus: Array) -> Array:
    """The displacements less the surplus of the first of them."""
    lower = displacements.copy()
    lower[..., : surplus.shape[2]] -= surplus
    return lower


def _mean_stress(line: FrontLine, u: Array) -> float:
    squares = volume = 0.0
    for _, solid, _, _ in line.domain(Solid):
        stress = solid.stress(solid.gradient(u[solid.nodes]))
        squares += np.einsum("cq,cqlij,cqlij", solid.dx, stress, stress)
        volume += solid.dx.sum()
    return float(np.sqrt(squares / volume))


def _pressures(load: LoadCase, x: Array, z: Array) -> Array:
    return load.crack_pressure(x, z) if load.crack_pressure else np.zeros((*x.shape, 1))


def _body_forces(model: CrackModel, solid: Solid, name: str) -> Array:
    """(node, i, 1): the forces of a load on the body, which must be in equilibrium."""
    forces = nodal_forces(model, solid, model.loads[name])[..., None]
    load, complaint = f"the load {name!r} on {model.name}", "; balance it, or support the body"
    check_equilibrium(model, constrained_dofs(model), forces, load, complaint)
    return forces
