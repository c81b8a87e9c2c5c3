"""From a geometry to a solution with error bars."""

import os
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from functools import cache
from importlib.metadata import version

import numpy as np
from threadpoolctl import threadpool_limits

from femref.analysis import Analysis, Pressure, Request, analyse, pipe_bending
from femref.estimate import estimate
from femref.limits import check_range
from femref.mesh.build import build_mesh
from femref.mesh.settings import DEGREES, QUALITIES, MeshSettings, choose_settings
from wf.errors import AccuracyWarning, InputError, finite
from wf.fe.solution import Solution
from wf.geometry import Geometry

REVISION = 1
"""Raised by every change to the mesh or the methods that changes a value, so that studies know."""
AGREEMENT = {"draft": 0.03, "standard": 0.01, "fine": 0.01}
"""How far the displacement method may be from the energy method, for G0 and G1 at A."""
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
) -> Solution:
    """G along the front of a crack, by finite elements.

    Args:
        geometry: The crack and its body.
        quality: `draft`, `standard` or `fine`.
        degree: The cells' degree, 2 to 7; by default the cheapest for the quality.
        refine: Makes the cells this many times smaller, for convergence studies.
        tolerance: Raise the degree until the estimated error of G0 to G4 at A and B is below
            this share of each value (or of 0.1, for a smaller one). If that cannot be reached,
            there is a warning and `provenance["tolerance_met"]` is false.
        t_stress: Also compute V11 and V33.
        weight_function: Also compute the true weight function, which `wf` applies.
        loads: Further crack-face pressures by name, as functions of arrays of x/a and z/c.
            Their G, on the half of the front with z >= 0, is in `Solution.loads`.
        threads: The cores to use; by default all.
    """
    settings = choose_settings(quality, degree, refine)
    notes = check_range(geometry)
    check_tolerance(tolerance)
    threads = check_threads(threads)
    request = Request(_with_bending(geometry, loads or {}), t_stress, weight_function)
    for rung in _ladder(settings_for(geometry, settings, t_stress), tolerance):
        solution = _solve_once(geometry, rung, request, threads)
        if tolerance is None or relative_error(solution) <= tolerance:
            break
    met = None if tolerance is None else relative_error(solution) <= tolerance
    if met is False:
        notes.append(
            f"the tolerance {tolerance:g} could not be met: at degree {rung.degree} the estimated "
            f"error is still {relative_error(solution):.1e}"
        )
    notes += _disagreement(solution, AGREEMENT[quality])
    warn(notes)
    asked = {"quality": quality, "tolerance": tolerance, "tolerance_met": met}
    return replace(solution, provenance=asked | dict(solution.provenance), warnings=tuple(notes))


def settings_for(geometry: Geometry, settings: MeshSettings, t_stress: bool) -> MeshSettings:
    """The settings that a solve really uses."""
    if geometry.is_long:
        settings = settings.for_section()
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
    """The largest estimated error at A and B, as a tolerance measures it."""
    ends = [90] if solution.geometry.is_long else [0, 90]
    return float(np.max(solution.error(ends) / np.maximum(np.abs(solution.G(ends)), SMALL_G)))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    if "bending" in loads:
        raise InputError("the load name 'bending' is taken by a pipe's bending; choose another")
    has_bending = geometry.crack == "circumferential" and not geometry.is_long
    return {**({"bending": pipe_bending(geometry)} if has_bending else {}), **loads}


def _ladder(settings: MeshSettings, tolerance: float | None) -> Iterator[MeshSettings]:
    """Ever finer settings. A free surface is a singular point, so it needs smaller cells too."""
    yield settings
    while tolerance is not None and settings.degree < DEGREES[-1]:
        settings = replace(settings, degree=settings.degree + 1, surface=settings.surface / 2.5)
        yield settings


def _solve_once(
    geometry: Geometry, settings: MeshSettings, request: Request, threads: int
) -> Solution:
    """Solve, and beside it solve again in another degree to estimate the error."""
    cheap = QUALITIES["standard"].degree
    lower = replace(settings, degree=settings.degree - 1)
    second = (
        lower
        if settings.degree >= cheap
        else settings_for(geometry, QUALITIES["standard"], request.t_stress)
    )
    mesh, second_mesh = build_mesh(geometry, settings), build_mesh(geometry, second)
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool, ThreadPoolExecutor(1) as side:
        check = side.submit(analyse, second_mesh, replace(request, weight_function=False), pool)
        if threads == 1:
            check.result()
        return _solution(analyse(mesh, request, pool), check.result(), settings)


def _solution(main: Analysis, check: Analysis, settings: MeshSettings) -> Solution:
    return Solution(
        geometry=main.mesh.body.geometry,
        energy=estimate(main.energy, check.energy, main, check),
        displacement=main.opening,
        dofs=main.unknowns,
        loads={name: estimate(G, check.loads[name], main, check) for name, G in main.loads.items()},
        t_stress={
            name: estimate(V, check.t_stress[name], main, check)
            for name, V in main.t_stress.items()
        },
        moments=main.moments,
        provenance={
            "mesh": asdict(settings),
            "cells": len(main.mesh.cells),
            "solver": main.solver,
            "revision": REVISION,
            "versions": versions(),
        },
    )


def _disagreement(solution: Solution, limit: float) -> list[str]:
    # Both ends of a corner crack are free surfaces, where the opening is no square root.
    angle, where = (45, "45 degrees") if all(solution.geometry.free_ends) else (90, "A")
    differences = np.abs(solution.displacement.at(angle) / solution.G(angle) - 1)[0, :2]
    return [
        f"the displacement method differs from the energy method by {difference:.1%} for G{n} at "
        f"{where}, which is over {limit:.0%}; solve again at a higher quality"
        for n, difference in enumerate(differences)
        if not difference <= limit
    ]
