"""From a geometry to a solution with error bars."""

import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from importlib.metadata import version

import numpy as np

from femref.arguments import check_types
from femref.fem.elasticity import Solid
from femref.fracture.energy import Unresolved
from femref.mesh.build import build_mesh
from femref.mesh.mesh import Mesh
from femref.mesh.settings import DEGREES, ENGINES, QUALITIES, MeshSettings, choose_settings
from femref.solving.analysis import Analysis, Request, analyse, body_loads
from femref.solving.doubts import doubts, touching
from femref.solving.estimate import DegreeCheck
from femref.solving.problem import Pressure, Problem
from femref.system import available_cores, one_blas_thread
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.errors import AccuracyWarning, ComputationError, InputError, finite
from wf.solution.solution import Solution

REVISION = 1
"""Raised by every change to the mesh or the methods that changes a value, so that studies know."""
TOLERANCES = (1e-6, 0.1)
SMALL_G = 0.1
"""A tolerance is relative to G, or to this where G is smaller."""


def solve(
    geometry: Geometry,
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
) -> Solution:
    """G along the front of a crack, by finite elements.

    Args:
        geometry: The crack and its body.
        quality: `draft`, `standard` or `fine`.
        degree: The cells' degree, 2 to 7; by default the cheapest for the quality.
        refine: Makes the cells this many times smaller, for convergence studies.
        tolerance: Raise the degree until the estimated error of G0 to G4 at the named points is
            below this share of each value (or of 0.1, for a smaller one). If that cannot be
            reached, there is a warning and `provenance["tolerance_met"]` is false.
        t_stress: Also compute V11 and V33.
        weight_function: Also compute the true weight function, which `wf` applies.
        loads: Further crack-face pressures by name, as functions of arrays of x/a and z/c.
            Their G, on the half of the front with z >= 0, is in `Solution.loads`.
        threads: The cores to use; by default all.
        engine: `fast` is the tuned kernel. `scikit-fem` assembles the plain forms and solves
            with scikit-fem itself, which gives the same values far more slowly.
    """
    check_types(geometry=geometry, t_stress=t_stress, weight_function=weight_function, loads=loads)
    settings = choose_settings(quality, degree, refine)
    notes = check_range(geometry)
    check_tolerance(tolerance)
    threads = check_threads(threads)
    if not isinstance(engine, str) or engine not in ENGINES:
        raise InputError(f"engine = {engine!r} is unknown; choose from {', '.join(ENGINES)}")
    request = Request(_with_bending(geometry, loads or {}), t_stress, weight_function, engine)
    ladder = _ladder(settings_for(geometry, settings, t_stress))
    solution = _first_resolved(geometry, ladder, request, threads)
    for finer in ladder:
        if tolerance is None or relative_error(solution) <= tolerance:
            break
        try:
            solution = _solve_once(geometry, finer, request, threads)
        except (ComputationError, MemoryError) as error:
            notes.append(f"degree {finer.degree} failed: {str(error) or 'out of memory'}")
            break
    met = None if tolerance is None else relative_error(solution) <= tolerance
    if met is False:
        notes.append(
            f"the tolerance {tolerance:g} could not be met: the estimated error is still "
            f"{relative_error(solution):.1e}"
        )
    notes += [*doubts(solution, quality), *solution.warnings]
    warn(notes)
    asked = {"quality": quality, "tolerance": tolerance, "tolerance_met": met}
    return replace(solution, provenance=asked | dict(solution.provenance), warnings=tuple(notes))


def discretise(
    geometry: Geometry, quality: str = "standard", degree: int | None = None, refine: float = 1.0
) -> Problem:
    """The problem that `solve` solves with these options, for use with scikit-fem."""
    return Problem(checked_mesh(geometry, quality, degree, refine))


def checked_mesh(geometry: Geometry, quality: str, degree: int | None, refine: float) -> Mesh:
    """The mesh of a solve with these options."""
    check_types(geometry=geometry)
    settings = settings_for(geometry, choose_settings(quality, degree, refine), t_stress=False)
    warn(check_range(geometry))
    mesh = build_mesh(geometry, settings)
    Solid.of(mesh, slice(None))  # Checks the Jacobians.
    return mesh


def settings_for(geometry: Geometry, settings: MeshSettings, t_stress: bool) -> MeshSettings:
    """The settings that a solve really uses."""
    if geometry.is_long:
        settings = settings.for_section()
    elif all(geometry.free_ends) and not geometry.outline.cuts_wall:
        # Even A is on a free surface, where the opening is a square root only very near the front.
        settings = replace(settings, rings=settings.rings + 1)
    return settings.for_t_stress() if t_stress else settings


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not (
        TOLERANCES[0] <= finite("tolerance", tolerance) <= TOLERANCES[1]
    ):
        raise InputError(
            f"tolerance = {tolerance:g} must be from {TOLERANCES[0]:g} to {TOLERANCES[1]:g}; "
            "it is a share, so 0.001 means 0.1%"
        )


def relative_error(solution: Solution) -> float:
    """The largest estimated error of the named values, as a tolerance measures it."""
    keys = filter(solution.energy.values.has, solution.geometry.outline.keys)
    shares = (
        solution.named_error(k) / np.maximum(np.abs(solution.named(k)), SMALL_G) for k in keys
    )
    return float(max(share.max() for share in shares))


@cache
def versions() -> dict[str, str]:
    return {name: version(name) for name in ("femref", "gmsh", "scikit-fem", "numpy", "scipy")}


def warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, AccuracyWarning, stacklevel=3)


def check_threads(threads: int | None) -> int:
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise InputError(f"threads = {threads!r} must be 1 or more; leave it out for all cores")
    return threads or available_cores()


def _with_bending(geometry: Geometry, loads: Mapping[str, Pressure]) -> dict[str, Pressure]:
    for name, load in loads.items():
        if not isinstance(name, str) or not callable(load):
            raise InputError(
                f"the load {name!r}: {load!r:.60} is not a name with a function; "
                'give it as {"tilt": lambda x, z: z}'
            )
    if "bending" in loads:
        raise InputError("the load name 'bending' is taken by a pipe's bending; choose another")
    return {**body_loads(geometry), **loads}


def _ladder(settings: MeshSettings) -> Iterator[MeshSettings]:
    """Ever finer settings. A free surface is a singular point, so it needs smaller cells too."""
    yield settings
    while settings.degree < DEGREES[-1]:
        settings = replace(settings, degree=settings.degree + 1, surface=settings.surface / 2.5)
        yield settings


def _first_resolved(
    geometry: Geometry, ladder: Iterator[MeshSettings], request: Request, threads: int
) -> Solution:
    for settings in ladder:
        with suppress(Unresolved):
            return _solve_once(geometry, settings, request, threads)
    raise ComputationError(f"no mesh up to degree {DEGREES[-1]} resolves K all along {geometry}")


def _solve_once(
    geometry: Geometry, settings: MeshSettings, request: Request, threads: int
) -> Solution:
    """Solve, and beside it solve again in another degree to estimate the error."""
    second = replace(settings, degree=settings.degree - 1)
    if settings.degree < QUALITIES["standard"].degree:  # Then the usual solve is the cheap one.
        second = settings_for(geometry, QUALITIES["standard"], request.t_stress)

    def solve_again() -> Analysis:
        values = replace(request, weight_function=False, engine="fast")
        return analyse(build_mesh(geometry, second), values, pool)

    mesh = build_mesh(geometry, settings)
    with one_blas_thread, ThreadPoolExecutor(threads) as pool, ThreadPoolExecutor(1) as side:
        check = side.submit(solve_again)
        if threads == 1:
            check.result()
        main = analyse(mesh, request, pool)
    return _solution(main, check.result(), DegreeCheck(mesh.body, settings, second))


def _solution(main: Analysis, check: Analysis, compare: DegreeCheck) -> Solution:
    return Solution(
        geometry=main.mesh.body.geometry,
        energy=compare.factors(main.energy, check.energy),
        displacement=main.opening,
        dofs=main.unknowns,
        loads={name: compare.factors(G, check.loads[name]) for name, G in main.loads.items()},
        t_stress={k: compare.t_stress(V, check.t_stress[k]) for k, V in main.t_stress.items()},
        moments=main.moments,
        warnings=tuple(touching(main.overlap)),
        provenance={
            "mesh": asdict(compare.settings),
            "cells": len(main.mesh.cells),
            "solver": main.solver,
            "revision": REVISION,
            "versions": versions(),
        },
    )
