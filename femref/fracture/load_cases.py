"""Solve a `CrackModel` under all its loads with one factorisation, and extract K.

Array axes are those of `femref.fem.element`, and f runs over the nodes of all the fronts.
"""

from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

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
) -> NodalResults:
    """K for every load of a model. An `assembly` and a `face` of its mesh are used if given.

    In a model that is symmetric in z, a pressure is split into its even and its odd part, which
    are solved with their own boundary conditions. `by_scikit_fem` chooses that engine.
    """
    if assembly is None:
        is_simplex = isinstance(model.mesh, SimplexMesh)
        assembly = SimplexAssembly(model) if is_simplex else Assembly(model)
    face = face or MeshedFace.of(model)
    parts = [face.x[..., None] ** POWERS]
    parts += [_pressures(load, face.x, face.z) for load in model.loads.values()]
    borders = pairwise(accumulate(part.shape[-1] for part in parts))
    columns = {name: slice(*ends) for name, ends in zip(model.loads, borders, strict=True)}
    here = mirrored = np.concatenate(parts, axis=-1)
    if model.is_symmetric_in_z:
        parts[1:] = [_pressures(load, face.x, -face.z) for load in model.loads.values()]
        mirrored = np.concatenate(parts, axis=-1)
    even, odd = (here + mirrored) / 2, (here - mirrored) / 2
    has_even, has_odd = np.asarray(even.any(axis=(0, 1))), odd.any(axis=(0, 1))
    on_body = {name: load for name, load in model.loads.items() if load.acts_on_body}
    for name in on_body:
        has_even[columns[name]] = True
    even, odd = even[..., has_even], odd[..., has_odd]

    forces, places = face.forces(even), np.cumsum(has_even) - 1
    for name in on_body:
        forces[..., places[columns[name]]] += _body_forces(model, assembly.solid, name)
    solver = StaticSolver(assembly, pool, odd=bool(has_odd.any()), by_scikit_fem=by_scikit_fem)
    odd_solve = pool.submit(solver.solve, face.forces(odd), odd=True) if has_odd.any() else None
    u = pool.submit(solver.solve, np.dstack([forces, face.shear_forces()])).result()
    u, sheared = np.split(u, [forces.shape[2]], axis=2)

    integral = DomainIntegral(face, u[..., POWERS], sheared=sheared)
    under_even, volumes = integral.modes(u, even), np.zeros(len(has_even))
    K = np.zeros((*under_even.shape[:2], len(has_even)))
    K[..., has_even], volumes[has_even] = under_even, face.opened_volume(u)
    K_odd = np.zeros(K.shape)
    if odd_solve:
        K_odd[..., has_odd] = integral.modes(odd_solve.result(), odd, odd=True)
    correlated, stresses = {}, {}
    for name, load in on_body.items():
        K[..., columns[name]] += integral.body_load_term(load)
        own = u[..., places[columns[name]]]
        correlated[name] = all_modes([displacement_correlation(f, own) for f in face.fronts])
        stresses[name] = [_mean_stress(line, own) for line in face.fronts]
    return NodalResults(
        K + K_odd,
        K - K_odd,
        volumes,
        columns,
        u[..., POWERS],
        integral,
        solver.dofs,
        solver.solver.name,
        correlated,
        {
            name: u[..., places[own.start]]
            for name, own in columns.items()
            if own.stop == own.start + 1
            and has_even[own.start]
            and not np.asarray(has_odd)[own.start]
        },
        stresses,
    )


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
