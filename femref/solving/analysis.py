"""One mesh, one factorisation, and every result that it gives."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from femref.fracture.energy import EnergyMethod
from femref.fracture.face import Face
from femref.fracture.front import FrontLine
from femref.fracture.near_front import opening_method, t_stress
from femref.mesh.mesh import Mesh
from femref.solving.problem import POWERS, Pressure, Problem, evaluate
from wf.cracks.bodies import X, radius_at
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.solution.front import FrontValues
from wf.weights import moments


@dataclass(frozen=True)
class Request:
    """What to compute besides G0 to G4, and how."""

    loads: Mapping[str, Pressure] = field(default_factory=dict)
    t_stress: bool = False
    weight_function: bool = False
    engine: str = "fast"


@dataclass(frozen=True)
class Analysis:
    mesh: Mesh
    unknowns: int
    solver: str
    displacements: Array
    """(node, i, n), for Young's modulus 1 and the pressures (x/a)^n."""
    energy: FrontValues
    opening: FrontValues
    loads: dict[str, FrontValues]
    t_stress: dict[str, FrontValues]
    moments: FrontValues | None


def analyse(mesh: Mesh, request: Request, pool: Executor) -> Analysis:
    problem = Problem(mesh)
    geometry, line, face = problem.geometry, problem.line, problem.face
    even, odd = _pressures(face, request)
    model = problem.factorise(pool, odd=bool(odd.any()), engine=request.engine)
    K = np.zeros((len(mesh.front_nodes), even.shape[-1]))
    has_even, has_odd = even.any(axis=(0, 1)), odd.any(axis=(0, 1))
    even, odd = even[..., has_even], odd[..., has_odd]
    odd_solve = pool.submit(model.solve, face.forces(odd), odd=True) if has_odd.any() else None
    u = pool.submit(model.solve, face.forces(even)).result()
    energy = EnergyMethod(face, line, u[..., POWERS])
    K[:, has_even] = energy(u, even)
    if odd_solve:
        K[:, has_odd] += energy(odd_solve.result(), odd, odd=True)
    G, u = line.values(K / geometry.outline.normaliser), u[..., POWERS]
    named = len(POWERS) + len(request.loads)
    return Analysis(
        mesh=mesh,
        unknowns=model.unknowns,
        solver=model.solver.name,
        displacements=u,
        energy=G.columns(POWERS),
        opening=opening_factors(line, u),
        loads={name: G.columns([k]) for k, name in enumerate(request.loads, len(POWERS))},
        t_stress=_t_stress(line, u) if request.t_stress else {},
        moments=G.columns(slice(named, None)) if request.weight_function else None,
    )


def opening_factors(line: FrontLine, displacements: Array) -> FrontValues:
    """G by the displacement method."""
    shape = line.mesh.body.geometry.outline
    return line.values(opening_method(line, displacements) / shape.normaliser)


def body_loads(geometry: Geometry) -> dict[str, Pressure]:
    """The named loads that are always solved for in this body."""
    ri_t = geometry.ri_t
    if ri_t is None or geometry.is_long or not geometry.body.takes_pipe_bending:
        return {}

    def bending(x: Array, z: Array) -> Array:
        """A pipe's global bending stress: 1 at the outer radius in line with the crack's centre."""
        radius = radius_at(geometry.a_t * x, np.array(ri_t), 1, geometry.side)
        return radius * np.cos(geometry.c_t * z / geometry.r0_t) / (ri_t + 1)

    return {"bending": bending}


def _pressures(face: Face, request: Request) -> tuple[Array, Array]:
    """The parts (c, q, l) of all the pressures that are even and odd in z."""
    geometry = face.mesh.body.geometry

    def at(z: Array) -> Array:
        columns = [face.x[..., None] ** POWERS]
        columns += [evaluate(name, load, face.x, z) for name, load in request.loads.items()]
        if request.weight_function:
            columns.append(moments.pressures(geometry, face.x, z))
        return np.concatenate(columns, axis=-1)

    here = at(face.z)
    mirrored = at(-face.z) if geometry.body.is_symmetric_in_z else here
    return (here + mirrored) / 2, (here - mirrored) / 2


def _t_stress(line: FrontLine, displacements: Array) -> dict[str, FrontValues]:
    mesh = line.mesh
    front = mesh.flat[mesh.front_nodes]
    depth, _ = mesh.body.geometry.outline.load_coordinates(front[:, X], front[:, -1])
    V11, V33 = t_stress(line, displacements, depth[:, None] ** POWERS)
    return {"V11": line.values(V11, factor=False), "V33": line.values(V33, factor=False)}
