"""From the results of two spaces on one mesh to a `Solution`, whichever mesher made it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from femref.solving.analysis import Analysis
from femref.solving.reliability import correlation_warnings, overlap_warnings, roughness_warnings
from wf.numerics import Array
from wf.solution.front import FrontValues
from wf.solution.record import ONE_SIDED, PRESSURES
from wf.solution.solution import Estimate, Solution

REVISION = 5
"""Raised by every change to the mesh or the methods that changes a value, so that studies know."""


MIXED_AT_SURFACE = 0.05
"""The fraction of modes II and III that a part's values at a free surface add to their estimate.
Those modes are singular there and drive mode I, and neither degree resolves that."""


@cache
def versions() -> dict[str, str]:
    return {name: version(name) for name in ("femref", "gmsh", "scikit-fem", "numpy", "scipy")}


def _mixed_at_surface(modes: list[FrontValues]) -> Array:
    added, geometry = np.zeros(modes[0].samples.shape), modes[0].geometry
    for end in np.flatnonzero(geometry.free_ends) if modes[1:] else ():
        shear = [mode.at(mode.angles[-end])[0] for mode in modes[1:]]
        added[-end] = MIXED_AT_SURFACE * np.linalg.norm(shear, axis=0)
    return added


def as_solution(
    main: Analysis,
    check: Analysis,
    estimate: Callable[[FrontValues, FrontValues, Array], Estimate],
    t_stress: Callable[[str, FrontValues, FrontValues], Estimate],
    provenance: Mapping[str, Any],
) -> Solution:
    """The results with the error estimates that a `check` in a smaller space gives.

    `estimate` takes both solves' values, and the size of K in all its modes together.
    """
    mode_I = {PRESSURES: (main.energy, check.energy)}
    mode_I |= {name: (G, check.loads[name]) for name, G in main.loads.items()}
    estimates = {}
    for name, first in mode_I.items():
        modes = [first, *zip(main.shear.get(name, ()), check.shear.get(name, ()), strict=True)]
        size = np.linalg.norm([G.at(G.angles) for G, _ in modes], axis=0)
        size = np.maximum(size, main.least_G.get(name, 0))
        estimates[name] = [estimate(*both, size) for both in modes]
        if main.geometry.part:
            added = provenance["geometry_error"] * size * (name in main.least_G)
            added += _mixed_at_surface([G for G, _ in modes])
            estimates[name] = [replace(own, errors=own.errors + added) for own in estimates[name]]
    return Solution(
        geometry=main.geometry,
        energy=estimates[PRESSURES][0],
        displacement=main.correlation,
        dofs=main.dofs,
        loads={name: estimates[name][0] for name in main.loads},
        shear={name: (estimates[name][1], estimates[name][2]) for name in main.shear},
        t_stress={
            name: t_stress(name, V, check.t_stress[name]) for name, V in main.t_stress.items()
        },
        moments=main.moments,
        warnings=(
            *overlap_warnings(main.overlap),
            *roughness_warnings(main.roughness),
            *correlation_warnings(main),
        ),
        provenance={
            **provenance,
            **({"least_G": main.least_G} if main.least_G else {}),
            **({ONE_SIDED: main.one_sided} if main.one_sided else {}),
            "solver": main.solver,
            "revision": REVISION,
            "versions": versions(),
        },
    )
