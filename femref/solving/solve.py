"""From a geometry to a solution with error estimates."""

import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from functools import partial
from typing import Any, Protocol, TypeVar, overload, runtime_checkable

from femref.arguments import check_types
from femref.fem.elasticity import Solid
from femref.meshing.swept.body import is_slender, ligament_over_a
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.mesh import SweptMesh
from femref.meshing.swept.settings import (
    AIMS,
    DEGREES,
    ENGINES,
    FRONT_LIMITS,
    QUALITIES,
    MeshSettings,
    choose_settings,
)
from femref.solving.analysis import BENDING, Analysis, Request, analyse, default_pressures
from femref.solving.estimate import DegreeCheck, with_slant
from femref.solving.problem import Pressure, Problem, in_trunk_space
from femref.solving.refinement import Solves, refine_until_met
from femref.solving.results import as_solution
from femref.system import available_cores, one_blas_thread
from wf.cracks.geometry import Geometry
from wf.cracks.irregular import NO_WEIGHT_FUNCTION
from wf.cracks.limits import check_range
from wf.cracks.traced import Traced
from wf.cracks.walls import SLENDER
from wf.errors import AccuracyWarning, InputError, finite
from wf.numerics import Array
from wf.solution.front import FrontValues
from wf.solution.record import PRESSURES
from wf.solution.solution import Estimate, Solution

MESHERS = ("swept", "gmsh")
TOLERANCES = (1e-6, 0.1)


_Result = TypeVar("_Result", covariant=True)


@runtime_checkable
class Solvable(Protocol[_Result]):
    """What solves itself with the options of `solve`, as the `Model` of a user's part does."""

    def solve(self, quality: str, **options: Any) -> _Result: ...


@overload
def solve(geometry: Geometry, quality: str = ..., **options: Any) -> Solution: ...
@overload
def solve(geometry: Solvable[_Result], quality: str = ..., **options: Any) -> _Result: ...
def solve(  # type: ignore[misc]
    geometry: Geometry | Solvable[_Result],
    quality: str = "standard",
    *,
    degree: int | None = None,
    refine: float = 1.0,
    tolerance: float | None = None,
    t_stress: bool = False,
    weight_function: bool = False,
    loads: Mapping[str, Pressure] | None = None,
    threads: int | None = None,
    engine: str = "fast",
    mesher: str | None = None,
) -> Solution | _Result:
    """G along the front of a crack, by finite elements.

    Args:
        geometry: The crack and its body. The `Model` of a user's part gives a `PartSolution`.
        quality: `draft`, `standard`, `balanced` or `fine`.
        degree: The elements' degree, 2 to 7, with all its modes. By default the cheapest space
            for the quality, and one degree more if its estimate misses the quality's aim.
        refine: Makes the elements this many times smaller, for convergence studies.
        tolerance: Raise the degree until the estimated error of G0 to G4 at the named points is
            below this fraction of each value (at a free surface, of G0; and of 0.1, for a smaller
            one). If that cannot be reached,
            there is a warning and `provenance["tolerance_met"]` is false.
        t_stress: Also compute V11 and V33.
        weight_function: Also compute the true weight function, which `wf` applies.
        loads: Further crack-face pressures by name, as functions of arrays of x/a and z/c.
            Their G, on the half with z >= 0 of a symmetric front, is in `Solution.loads`.
        threads: The cores to use; by default all.
        engine: `fast` is the tuned kernel. `scikit-fem` assembles the plain forms and solves
            with scikit-fem itself, which gives the same values far more slowly.
        mesher: `swept`, the default where it applies, sweeps hexahedra along the front. `gmsh` cuts
            the crack into the real solid and fills it with tetrahedra, which is slower, and an
            independent check.
    """
    if isinstance(geometry, Solvable):
        return geometry.solve(
            quality, degree=degree, refine=refine, tolerance=tolerance, t_stress=t_stress,
            weight_function=weight_function, loads=loads, threads=threads, engine=engine,
            mesher=mesher,
        )  # fmt: skip
    check_types(geometry=geometry, t_stress=t_stress, weight_function=weight_function, loads=loads)
    settings = choose_settings(quality, degree, refine)
    notes = check_range(geometry)
    check_tolerance(tolerance)
    threads = check_threads(threads)
    if not isinstance(engine, str) or engine not in ENGINES:
        raise InputError(f"engine = {engine!r} is unknown; choose from {', '.join(ENGINES)}")
    if weight_function and geometry.is_irregular:
        raise InputError(NO_WEIGHT_FUNCTION)
    request = Request(
        with_default_pressures(geometry, loads or {}), t_stress, weight_function, engine
    )
    if choose_mesher(geometry, mesher) == "gmsh":
        from femref.solving.general import solve_wall

        solves = solve_wall(geometry, quality, degree, refine, request, threads)
    else:
        solves = _swept_solves(
            geometry, settings_for(geometry, settings, t_stress), quality, request, threads
        )
    (solution,) = refine_until_met(
        solves, quality, degree is None and refine == 1, tolerance, notes
    )
    warn(list(solution.warnings))
    return solution


def choose_mesher(geometry: Geometry, mesher: str | None) -> str:
    """The mesher that was asked for, or else the one that suits the geometry."""
    check_mesher(mesher)
    needs = [own.name for own in geometry.given if not own.is_swept]
    needs += [f"crack = {geometry.crack}"] * (geometry.component.solid is not None)
    needs += ["a concave or unsymmetric front"] * geometry.is_irregular
    if needs and mesher == "swept":
        raise InputError(f"mesher = swept does not serve {needs[0]}; leave it out, or choose gmsh")
    if mesher == "gmsh" and geometry.component.solid is None and is_slender(geometry):
        raise InputError(
            f"mesher = gmsh does not serve a/c = {geometry.a_c:g}, which is below {SLENDER:g}; "
            "leave it out"
        )
    return mesher or ("gmsh" if needs else "swept")


def check_mesher(mesher: str | None) -> None:
    if mesher is not None and (not isinstance(mesher, str) or mesher not in MESHERS):
        raise InputError(f"mesher = {mesher!r} is unknown; choose from {', '.join(MESHERS)}")


def discretise(
    geometry: Geometry, quality: str = "standard", degree: int | None = None, refine: float = 1.0
) -> Problem:
    """The problem on the mesh that `solve` starts with, for use with scikit-fem.

    It has all the shape functions of its degree, where `solve` leaves the highest products out.
    """
    return Problem(checked_mesh(geometry, quality, degree, refine))


def checked_mesh(geometry: Geometry, quality: str, degree: int | None, refine: float) -> SweptMesh:
    """The mesh of a solve with these options."""
    check_types(geometry=geometry)
    choose_mesher(geometry, "swept")
    settings = settings_for(geometry, choose_settings(quality, degree, refine), t_stress=False)
    warn(check_range(geometry))
    mesh = build_mesh(geometry, settings)
    Solid.of(mesh.model, slice(None))  # Checks the Jacobians.
    return mesh


def settings_for(geometry: Geometry, settings: MeshSettings, t_stress: bool) -> MeshSettings:
    """The settings that a solve really uses."""
    if geometry.is_long:
        settings = settings.for_section()
    elif all(geometry.free_ends) and not geometry.outline.cuts_wall:
        # Even A is on a free surface, where the opening is a square root only very near the front.
        settings = replace(settings, rings=settings.rings + 1)
    elif isinstance(shape := geometry.outline, Traced) and shape.series:
        settings = settings.for_measured_front(shape.slant)
    if t_stress:
        settings = settings.for_t_stress(ligament_over_a(geometry))
    return settings.for_ligament(ligament_over_a(geometry))


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not (
        TOLERANCES[0] <= finite("tolerance", tolerance) <= TOLERANCES[1]
    ):
        raise InputError(
            f"tolerance = {tolerance:g} must be from {TOLERANCES[0]:g} to {TOLERANCES[1]:g}; "
            "it is a fraction, so 0.001 means 0.1%"
        )


def warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, AccuracyWarning, stacklevel=3)


def check_threads(threads: int | None) -> int:
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise InputError(f"threads = {threads!r} must be 1 or more; leave it out for all cores")
    return threads or available_cores()


def with_default_pressures(
    geometry: Geometry, loads: Mapping[str, Pressure]
) -> dict[str, Pressure]:
    for name, load in loads.items():
        if not isinstance(name, str) or not callable(load):
            raise InputError(
                f"the load {name!r}: {load!r:.60} is not a name with a function; "
                'give it as {"tilt": lambda x, z: z}'
            )
        if name in (PRESSURES, BENDING, *geometry.component.loads):
            raise InputError(f"the load name {name!r} is taken by a built-in load; choose another")
    return {**default_pressures(geometry), **loads}


def _swept_solves(
    geometry: Geometry, settings: MeshSettings, quality: str, request: Request, threads: int
) -> Solves:
    """The swept solves of each degree from that of the settings on."""
    degrees = [settings]
    while degrees[-1].degree < DEGREES[-1]:
        degrees.append(degrees[-1].raised())
    steps = [
        (f"degree {own.degree}", partial(solve_swept, geometry, own, request, threads))
        for own in degrees
    ]
    return Solves(str(geometry), steps, AIMS.get(quality), FRONT_LIMITS[quality], 1)


def solve_swept(
    geometry: Geometry, settings: MeshSettings, request: Request, threads: int
) -> list[Solution]:
    """Solve, and compare with another space to estimate the error.

    A trunk space has the smaller one within it. A full space is checked on a second mesh.
    """
    second = settings.lower()
    if settings.degree < QUALITIES["standard"].degree:  # Then the usual solve is the cheap one.
        second = settings_for(geometry, QUALITIES["standard"], request.t_stress)

    def analysed(own: MeshSettings, asked: Request) -> tuple[SweptMesh, Analysis]:
        mesh = build_mesh(geometry, own)
        smaller = second.trunk if settings.trunk else None
        with one_blas_thread, ThreadPoolExecutor(threads) as pool:
            return mesh, analyse(mesh, asked, pool, in_trunk_space(mesh, own.trunk, smaller))

    mesh, main = analysed(settings, request)
    values = replace(request, weight_function=False, engine="fast")
    check = main.lower or analysed(second, values)[1]
    compare = DegreeCheck(mesh, settings, second)

    def estimate(G: FrontValues, second: FrontValues, _: Array) -> Estimate:
        return with_slant(compare.estimate(G, second), main.energy, main.correlation)

    provenance = {"mesh": asdict(settings), "cells": len(mesh.elements)}
    return [as_solution(main, check, estimate, compare.t_stress, provenance)]
