"""Solvers that cost nothing, for testing and timing a study's bookkeeping. Workers import this.

Their values are smooth functions of the geometry, and are not those of any crack.
"""

import os
import signal
import time
from pathlib import Path

import numpy as np

from wf.errors import ComputationError
from wf.solution.front import FrontValues, free_ends
from wf.solution.solution import Estimate, Solution
from wf.weights.moments import pressures


def smooth(geometry, quality, tolerance, **_):
    shape = geometry.outline
    angles = np.array(sorted(shape.points.values()))
    angles = angles if geometry.is_long else np.linspace(*shape.span(), 13)
    curvature = 1 + 0.3 / (1 + (geometry.ri_t or np.inf))
    level = curvature * np.exp(geometry.a_t**2 / (1 + 2 * geometry.a_c))
    G = level * np.outer(0.7 + 0.3 * np.sin(np.radians(angles)), 0.6 ** np.arange(5))
    area = 1.1 * G[0] if "area" in shape.keys else None
    values = FrontValues(geometry, angles, 4, G, area=area)
    energy = Estimate(values, 1e-3 * G, None if area is None else 1e-3 * area)
    provenance = {"quality": quality, "tolerance_met": tolerance and tolerance >= 1e-3}
    return Solution(geometry, energy, values, 1000, provenance=provenance)


def closing(geometry, **options):
    """`smooth`, but G at B falls with the depth: it is 0 at a/t = 0.5, and negative beyond."""
    solution = smooth(geometry, **options)
    values = solution.energy.values
    near_b = (1 - values.angles / 90) ** 2
    near_b /= values.fit_weights(0) @ near_b
    values.samples[:] -= 2 * geometry.a_t * np.outer(near_b, values.surface)
    return solution


def rippled(geometry, **options):
    """`smooth`, with a ripple of 1% that is too fine for any grid."""
    solution = smooth(geometry, **options)
    solution.energy.values.samples[:] *= 1 + 0.01 * np.sin(1e4 * geometry.a_t)
    return solution


def scripted(geometry, **options):
    """`smooth`, steered by files in the folder that STAND_IN names, where it also logs its calls.

    The file `a_t=0.3` makes that depth `raise`, `die`, `hang` or give `nan`; `pause` slows all.
    """
    folder = Path(os.environ["STAND_IN"])
    with (folder / "calls").open("a") as log:
        log.write(f"{os.getpid()} {geometry}\n")
    if (folder / "pause").exists():
        time.sleep(float((folder / "pause").read_text()))
    order = folder / f"a_t={geometry.a_t:g}"
    action = order.read_text() if order.exists() else ""
    if action == "raise":
        raise ComputationError("=1+1 <b>a cell is inverted</b>")
    if action == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    while action == "hang" and order.exists():
        time.sleep(0.05)
    print("a library's chatter on standard output")
    solution = smooth(geometry, **options)
    if action == "nan":
        solution.energy.values.samples[0, 0] = np.nan
    return solution


def weighted(geometry, quality, tolerance=None, **_):
    """A crack whose K is G0 times the stress a little inside the front, with all its named loads.

    G0 depends on every parameter. A component with a solid has an error of 1% at a free surface.
    """
    shape = geometry.outline
    angles = np.linspace(*shape.span(), 17)
    phi, nu, width = np.radians(angles), geometry.nu, geometry.ratio("width") or np.inf
    level = (1 + nu**2 + 1 / width) * np.exp(geometry.a_t**2 / (1 + 2 * geometry.a_c))
    G0 = level * shape.factor(angles) * (1 + 0.2 * geometry.a_t * np.cos(phi) ** 2)
    x, z = 0.2 + 0.5 * np.sin(phi), 0.7 * np.cos(phi)
    at_surface = np.isin(angles, free_ends(geometry)) * bool(geometry.component.solid)

    def estimate(stress):
        G = G0[:, None] * stress.reshape(len(angles), -1)
        errors = (5e-4 + 0.01 * at_surface[:, None]) * np.abs(G)
        return Estimate(FrontValues(geometry, angles, 4, G, uniform=G0), errors)

    loads = {
        name: estimate(load.pressure(geometry, x, z) if load.pressure else 3 - geometry.a_t * x)
        for name, load in geometry.component.loads.items()
        if name != "clad"
    }
    energy, moments = estimate(x[:, None] ** np.arange(5)), estimate(pressures(geometry, x, z))
    return Solution(
        geometry, energy, energy.values, 1000, loads, moments=moments.values,
        provenance={"quality": quality, "tolerance_met": tolerance and True},
    )  # fmt: skip
