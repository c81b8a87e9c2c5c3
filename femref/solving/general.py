"""Solving on the general mesher's meshes: a built-in crack, and what any part shares with it."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from femref.fem.simplex_assembly import SimplexAssembly
from femref.fracture.face import MeshedFace
from femref.meshing.general.bodies import body_part
from femref.meshing.general.build import build_general_mesh
from femref.meshing.general.section import build_section
from femref.meshing.general.settings import AIMS, FRONT_LIMITS, GeneralSettings, general_settings
from femref.meshing.general.walls import wall_part
from femref.meshing.swept.body import QuarterBody, truncation_error
from femref.model import CrackFront, CrackModel, SimplexMesh
from femref.model.simplex import at_lattice
from femref.solving.analysis import Request, analyse_fronts
from femref.solving.general_estimate import GeneralCheck
from femref.solving.part_loads import loaded_mesh
from femref.solving.refinement import Solves
from femref.solving.results import as_solution
from femref.solving.sampling import FrontSampling
from femref.system import one_blas_thread
from wf.cracks.geometry import Geometry
from wf.solution.solution import Solution

REFINEMENTS = (1.0, 1.4, 2.0, 2.8)
"""How many times smaller the elements of each step are than those of the first."""
STEPS_FOR_AIM = 2


def general_solves(
    name: str,
    quality: str,
    settings: GeneralSettings,
    solve: Callable[[GeneralSettings], list[Solution]],
) -> Solves:
    """The solves on ever finer meshes, from the one with these settings on."""
    steps = [
        (f"refining the mesh {factor:g} times", partial(solve, settings.refined(factor)))
        for factor in REFINEMENTS
    ]
    return Solves(name, steps, AIMS.get(quality), FRONT_LIMITS[quality], STEPS_FOR_AIM)


def solve_wall(
    geometry: Geometry,
    quality: str,
    degree: int | None,
    refine: float,
    request: Request,
    threads: int,
) -> Solves:
    """The solves of a built-in crack."""

    def solve(settings: GeneralSettings) -> list[Solution]:
        if geometry.component.solid:
            return _solve_body(geometry, settings, request, threads)
        sampling = FrontSampling(geometry, MeshedFace.of(wall_model(geometry, settings)))
        check = GeneralCheck(settings, truncation_error(QuarterBody.of(geometry)))
        return solve_fronts([sampling], check, request, threads, {})

    return general_solves(str(geometry), quality, general_settings(quality, degree, refine), solve)


def _solve_body(
    geometry: Geometry, settings: GeneralSettings, request: Request, threads: int
) -> list[Solution]:
    """Solve the crack of a component that builds its own solid."""
    assert geometry.component.solid is not None
    solid, mesh = geometry.component.solid(geometry), loaded_mesh(body_part(geometry), settings)
    mirror = 90.0 if geometry.arc and geometry.component.is_symmetric_in_z else None
    sampling = FrontSampling(geometry, MeshedFace.of(mesh.model), mirror=mirror)
    (found,) = solve_fronts([sampling], GeneralCheck(settings), request, threads, {})
    return [replace(found, warnings=(*solid.warnings, *mesh.notes, *found.warnings))]


def wall_model(geometry: Geometry, settings: GeneralSettings) -> CrackModel:
    """The model of a built-in crack, with t = 1."""
    if geometry.is_long:
        return build_section(geometry, settings)
    return build_general_mesh(wall_part(geometry), settings).model


def solve_fronts(
    samplings: Sequence[FrontSampling],
    check: GeneralCheck,
    request: Request,
    threads: int,
    provenance: dict[str, Any],
) -> list[Solution]:
    """Solve the model of these fronts, and again with one degree less to estimate the error."""
    model = samplings[0].face.model
    with one_blas_thread, ThreadPoolExecutor(threads) as pool:
        assembly = SimplexAssembly(model)
        mains = analyse_fronts(samplings, request, pool, assembly)
        assembly = assembly.within(model.mesh.degree - 1)
        values = replace(request, weight_function=False, engine="fast")
        face = MeshedFace.of(with_extensions_of(model, model.mesh.degree - 1))
        seconds = analyse_fronts([replace(s, face=face) for s in samplings], values, pool, assembly)
    mesh = {"mesher": "gmsh", "mesh": asdict(check.settings), "cells": len(model.mesh.elements)}
    return [
        as_solution(main, second, check.estimate, check.t_stress, mesh | provenance)
        for main, second in zip(mains, seconds, strict=True)
    ]


def with_extensions_of(model: CrackModel, degree: int) -> CrackModel:
    """The model with its virtual crack extensions interpolated at a lower degree.

    A rigid rotation adds nothing to the domain integral only if the extensions are displacements
    that the solve allows.
    """
    mesh = model.mesh
    assert isinstance(mesh, SimplexMesh)
    there_and_back = at_lattice(mesh.dim, degree, mesh.degree) @ at_lattice(
        mesh.dim, mesh.degree, degree
    )
    lowering = mesh.at_nodes(there_and_back, mesh.elements)

    def lowered(front: CrackFront) -> CrackFront:
        by_node = front.motions.reshape((len(mesh.points), -1))
        return replace(front, motions=(lowering @ by_node).reshape(front.motions.shape).tocsr())

    return replace(model, fronts=tuple(map(lowered, model.fronts)))
