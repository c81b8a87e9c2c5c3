"""Every result that one mesh gives, from a single factorisation."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from femref.fem.assembly import Assembly
from femref.fem.harmonic import HarmonicSolid, solve_harmonic
from femref.fem.simplex_assembly import SimplexAssembly
from femref.fracture.correlation import t_stress
from femref.fracture.domain_integral import DomainIntegral
from femref.fracture.face import MeshedFace
from femref.fracture.load_cases import POWERS, NodalResults, solve_load_cases
from femref.meshing.swept.mesh import SweptMesh
from femref.model import LoadCase
from femref.solving.problem import Pressure, Problem, evaluate
from femref.solving.sampling import FrontSampling
from wf.cracks.component import PIPE_BENDING
from wf.cracks.geometry import Geometry
from wf.cracks.walls import pipe_bending
from wf.numerics import Array
from wf.solution.front import FrontValues
from wf.solution.record import PRESSURES
from wf.weights import moments

BENDING = PIPE_BENDING
LEAST_G = 0.2
"""The error of a load's G is judged against this times the stress round the front, if G is less.
A stress along the crack gives no K, but the error is in proportion to it all the same."""
_MOMENTS = "\0"
"""The name of the weight function's pressures among the loads, which no user's load has."""
_IN_MIRROR = (1, 1, -1)
"""The sign of each mode in a mirror image, where the front's axis e3 is reversed."""


@dataclass(frozen=True)
class Request:
    """What to compute besides G0 to G4, and how."""

    loads: Mapping[str, Pressure] = field(default_factory=dict)
    t_stress: bool = False
    weight_function: bool = False
    engine: str = "fast"


@dataclass(frozen=True)
class Analysis:
    """The results of one mesh along one front, without error estimates."""

    geometry: Geometry
    dofs: int
    solver: str
    displacements: Array
    """(node, i, n), for Young's modulus 1 and the pressures (x/a)^n."""
    energy: FrontValues
    """G0 to G4 by the domain integral."""
    correlation: FrontValues
    """G0 to G4 by displacement correlation."""
    loads: dict[str, FrontValues]
    correlated_loads: dict[str, FrontValues]
    """G by displacement correlation, for those of the `loads` that act on the body."""
    least_G: dict[str, float]
    """For those loads, the size of G below which it counts as zero beside the stress there."""
    one_sided: list[str]
    """Those of the `loads` that give another G on the half of the front that is not held."""
    shear: dict[str, tuple[FrontValues, FrontValues]]
    """Modes II and III, as in `Solution.shear`."""
    overlap: float
    """The fraction of the crack's area on which a uniform pressure presses the faces together."""
    t_stress: dict[str, FrontValues]
    moments: FrontValues | None
    """G under the polynomial pressures from which `wf` builds the true weight function."""
    roughness: dict[str, float] = field(default_factory=dict)
    """The `MeshedFace.roughness` of each of the request's pressures; empty in `lower`."""
    lower: "Analysis | None" = None
    """The results without their hierarchical surplus, if the problem has a smaller space."""


def analyse(
    mesh: SweptMesh, request: Request, pool: Executor, problem: Problem | None = None
) -> Analysis:
    """Solve a swept mesh with all its shape functions, or in the space of a `problem` on it."""
    problem = problem or Problem(mesh)
    return analyse_fronts([problem.sampling], request, pool, problem.assembly)[0]


def analyse_fronts(
    samplings: Sequence[FrontSampling],
    request: Request,
    pool: Executor,
    assembly: Assembly | SimplexAssembly | None,
) -> list[Analysis]:
    """Solve the model that these fronts share, under its own loads and those of the request."""
    face = samplings[0].face
    loads = {name: LoadCase(partial(evaluate, name, p)) for name, p in request.loads.items()}
    loads = {**face.model.loads, **loads}
    names = list(loads)
    if request.weight_function:
        loads[_MOMENTS] = LoadCase(partial(moments.pressures, samplings[0].geometry))
    model, by_scikit_fem = replace(face.model, loads=loads), request.engine == "scikit-fem"
    unchecked = _MOMENTS if request.weight_function else None
    results = solve_load_cases(model, pool, assembly, face, by_scikit_fem, unchecked)
    roughness = {name: _roughness(face, name, p) for name, p in request.loads.items()}
    return [
        replace(_along(sampling, results, names, request), roughness=roughness)
        for sampling in samplings
    ]


def _along(
    sampling: FrontSampling, results: NodalResults, names: list[str], request: Request
) -> Analysis:
    geometry, face, u = sampling.geometry, sampling.face, results.displacements
    G, *shear = (
        sampling.by_domain_integral(
            results.integral, results.modes[:, m], sign * results.mirrored[:, m]
        )
        for m, sign in enumerate(_IN_MIRROR[: sampling.modes])
    )
    G = replace(G, area=sampling.opening_area(results.opened_volumes))
    columns = {name: results.columns[name] for name in names}
    named = {name: G.columns(own) for name, own in columns.items()}
    if _is_bent_ring(geometry):
        named = {BENDING: _bent_ring(sampling), **named}
    odd = np.abs(results.modes - results.mirrored).max(axis=(0, 1))
    differs = (odd > 1e-9 * np.abs(results.modes).max(axis=(0, 1))) & geometry.is_mirrored
    sheared = {}
    if shear:
        II, III = (replace(own, is_mode_I=False) for own in shear)
        for name, own in {PRESSURES: slice(len(POWERS)), **columns}.items():
            sheared[name] = II.columns(own), III.columns(own)
    return Analysis(
        geometry=geometry,
        dofs=results.dofs,
        solver=results.solver,
        displacements=u,
        energy=G.columns(POWERS),
        correlation=sampling.by_correlation(u),
        loads=named,
        correlated_loads={name: sampling.G(K[:, 0]) for name, K in results.correlated.items()},
        least_G={k: LEAST_G * own[sampling.number] for k, own in results.stresses.items()},
        one_sided=[name for name, own in columns.items() if differs[own].any()],
        shear=sheared,
        overlap=face.overlap(u[..., 0]),
        t_stress=_t_stress(sampling, u) if request.t_stress else {},
        moments=G.columns(results.columns[_MOMENTS]) if request.weight_function else None,
        lower=_along(sampling, results.lower, names, request) if results.lower else None,
    )


def _roughness(face: MeshedFace, name: str, pressure: Pressure) -> float:
    halves = (1, -1)[: 1 + face.model.is_symmetric_in_z]
    return max(face.roughness(evaluate(name, pressure, face.x, k * face.z)[..., 0]) for k in halves)


def default_pressures(geometry: Geometry) -> dict[str, Pressure]:
    """The named crack-face pressures that the component defines."""
    loads: dict[str, Pressure] = {
        name: partial(load.pressure, geometry)
        for name, load in geometry.named_loads.items()
        if load.pressure
    }
    if _is_bent_ring(geometry):
        del loads[BENDING]  # It varies round the pipe, so `_bent_ring` solves it apart.
    return loads


def _is_bent_ring(geometry: Geometry) -> bool:
    return geometry.is_long and geometry.component.takes_pipe_bending


def _bent_ring(sampling: FrontSampling) -> FrontValues:
    """G at the most opened point of a 360-degree crack under bending, which goes as cos(theta)."""
    geometry, face = sampling.geometry, sampling.face
    bending = pipe_bending(geometry, face.x, face.z)[..., None]
    pressures = np.concatenate([face.x[..., None] ** POWERS, bending], axis=-1)
    u = solve_harmonic(face.model, face.forces(pressures))
    integral = DomainIntegral(face, u[..., POWERS], HarmonicSolid)
    return sampling.by_domain_integral(integral, integral(u[..., -1:], bending))


def _t_stress(sampling: FrontSampling, displacements: Array) -> dict[str, FrontValues]:
    """V11 and V33 along the front, under the pressures (x/a)^n."""
    x = sampling.face.model.crack_coordinates[:, :1]
    fronts = [t_stress(f, displacements, x[f.front.nodes] ** POWERS) for f in sampling.face.fronts]
    V11, V33 = (sampling.values(V, factor=False) for V in np.concatenate(fronts, axis=1))
    return {"V11": V11, "V33": V33}
