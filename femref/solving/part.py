"""Solving a user's own part."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from femref.meshing.general.build import GeneralMesh
from femref.meshing.general.part import CrackedPart
from femref.meshing.general.settings import GeneralSettings, general_settings, gigabytes
from femref.meshing.swept.settings import choose_settings
from femref.solving.analysis import Request
from femref.solving.general import general_solves, solve_fronts
from femref.solving.general_estimate import GeneralCheck
from femref.solving.part_fronts import Describe, part_samplings
from femref.solving.part_loads import loaded_mesh
from femref.solving.problem import Pressure
from femref.solving.refinement import refine_until_met
from femref.solving.solve import check_threads, check_tolerance
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.solution.solution import Solution


@dataclass(frozen=True, eq=False)
class SolvedPart:
    """The solutions of a part, and the mesh that gave them."""

    cracks: list[list[Solution]]
    """For each crack, a solution for each of its fronts. Most cracks have one."""
    mesh: GeneralMesh


def mesh_part(
    part: CrackedPart, quality: str = "standard", degree: int | None = None, refine: float = 1.0
) -> GeneralMesh:
    """The mesh that a solve starts with, whose model has the part's loads. Every check has run."""
    choose_settings(quality, degree, refine)
    return loaded_mesh(part, general_settings(quality, degree, refine))


def solve_part(
    part: CrackedPart,
    describe: Describe,
    quality: str = "standard",
    *,
    degree: int | None = None,
    refine: float = 1.0,
    tolerance: float | None = None,
    t_stress: bool = False,
    weight_function: bool = False,
    loads: Mapping[str, Pressure] | None = None,
    threads: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
    check: Callable[[list[list[Geometry]]], None] = lambda _: None,
) -> SolvedPart:
    """K along every front, with the options of `femref.solve`. `progress` is told of each stage.

    A pressure on the crack, of G0 to G4, of the weight function or of `loads`, acts on every crack
    as a function of that crack's own x/a and z/c. The warnings are in the solutions.
    `check` is given each crack's fronts before the solve, so that it may refuse them.
    """
    choose_settings(quality, degree, refine)
    check_tolerance(tolerance)
    cores, meshes = check_threads(threads), list[GeneralMesh]()
    for name in {load.name for load in part.loads} & set(loads or {}):
        raise InputError(f"the load name {name!r} is taken by a load of the part; choose another")

    def solve(settings: GeneralSettings) -> list[Solution]:
        progress(f"{'refining the mesh of' if meshes else 'meshing'} {part.name}")
        mesh = loaded_mesh(part, settings)
        cracks = part_samplings(mesh, mesh.model, describe)
        check([[own.geometry for own in crack] for crack in cracks])
        samplings = [own for crack in cracks for own in crack]
        dofs = mesh.model.mesh.points.size
        progress(
            f"solving {len(mesh.model.mesh.elements):,} elements with {dofs:,} degrees of freedom, "
            f"in about {gigabytes(dofs, settings.degree):.1f} GB"
        )
        has_moments, notes = _weight_function([own.geometry for own in samplings], len(part.cracks))
        request = Request(loads or {}, t_stress, weight_function and has_moments)
        estimator = GeneralCheck(settings)
        provenance = {"attempts": mesh.attempts, "geometry_error": estimator.geometry_error}
        found = solve_fronts(samplings, estimator, request, cores, provenance)
        meshes[:] = [mesh]
        notes = [*mesh.notes, *_twins(part, mesh), *notes * weight_function]
        return [replace(own, warnings=(*notes, *_outwards(own), *own.warnings)) for own in found]

    solves = general_solves(part.name, quality, general_settings(quality, degree, refine), solve)
    solutions = iter(
        refine_until_met(solves, quality, degree is None and refine == 1, tolerance, [])
    )
    return SolvedPart(
        [list(islice(solutions, len(own.fronts))) for own in meshes[0].cracks], meshes[0]
    )


def _weight_function(geometries: list[Geometry], cracks: int) -> tuple[bool, list[str]]:
    """Whether one set of pressures gives the weight function of every front, and what to warn
    of."""
    if len({geometry.outline.load_range for geometry in geometries}) > 1:
        return False, [
            "the fronts bound faces that span different ranges of x/a, so they get no weight "
            "function; wf applies the part's own loads to them, or a polynomial stress"
        ]
    return True, [
        f"a stress that is given to wf acts on all {cracks} cracks alike, in each one's own x/a "
        "and z/c. If the others really bear another stress, as on the two faces of a bent plate, K "
        "can be too low by a third; the part's own loads, which wf applies with --load, are not "
        "affected"
    ] * (cracks > 1)


def _twins(part: CrackedPart, mesh: GeneralMesh) -> list[str]:
    """Warn of each crack that is so near to a plane of symmetry that its mirror image matters."""
    model, notes = mesh.model, []
    for (k, meshed), (plane, normal) in product(enumerate(mesh.cracks), model.planes.items()):
        on_crack, on_plane = model.mesh.on(meshed.face), model.mesh.on(plane)
        offsets = model.mesh.points[on_crack] - model.mesh.points[on_plane.argmax()]
        gap = 2 * np.abs(offsets @ normal).min()
        if gap < meshed.crack.size and not (on_crack & on_plane).any():
            notes.append(
                f"{part.crack_name(k)} does not touch a plane of symmetry, so the part has a twin "
                f"of it only {part.length(gap)} away, which changes K. If one crack is meant, put "
                "its centre in that plane"
            )
    return notes


def _outwards(solution: Solution) -> list[str]:
    if solution.geometry.outline.load_range[1] > 0.1:
        return []
    return [
        "the crack's depth points out of the body, so 90 degrees is not on its front, x is "
        "negative on it, and K_II has the other sign; reverse the direction of the depth"
    ]
