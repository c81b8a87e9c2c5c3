"""The lives of free fronts: two exact cases, the steps, the surface rule, and the ellipse.

python -m studies.verification.free_fronts [NAME ...]

Each life is kept under out/free-fronts, so a second run resumes.
"""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.special import ellipe

import femref
import wf
from studies.quick import start

STRESS, C = 100, 1e-10
TENSION = wf.Cycle(wf.Membrane(0), wf.Membrane(STRESS))
PARIS = wf.Paris(1.65e-11, 3)
RESIDUAL = wf.Profile(
    np.linspace(0, 25, 11), [260, 170, 50, -60, -130, -150, -115, -40, 45, 105, 120]
)
"""The stress through the girth weld of the manual's tutorial."""
PIPE: dict[str, Any] = {
    "job": wf.Flaw(a=1, c=4, t=10, ri=100),
    "cycles": wf.Cycle(wf.Pressure(2), wf.Pressure(20)),
    "fatigue": PARIS,
}


def weld(load: wf.Load) -> dict[str, Any]:
    """The crack and the law of the tutorial's weld, under a steady load."""
    flaw = wf.Flaw(a=2.5, c=12.5, t=25, ri=150, crack="circumferential")
    return {"job": flaw, "steady": load, "corrosion": wf.Corrosion(1.5e-12, 1.6)}


WELD = weld(RESIDUAL + wf.Pressure(15.5) + wf.Moment(180e6))
RESIDUAL_DOMINATED = weld(1.4 * RESIDUAL + wf.Pressure(10)) | {"quality": "draft"}
"""K falls to about 5 at the deepest point, while it is near 40 at the ends."""


def plate(a_c: float) -> dict[str, Any]:
    return {
        "job": wf.Flaw(a=1, c=1 / a_c, t=10, crack="plate"),
        "cycles": TENSION,
        "fatigue": PARIS,
    }


def confocal_errors(life: Any) -> tuple[float, float]:
    """The relative error of a buried ellipse's life, and the largest of its fronts' over a."""
    a, c = life.flaw.a, life.flaw.c

    def rate(x: float) -> float:  # In mm a cycle.
        return C * np.pi * x * STRESS**2 / ellipe((c**2 - a**2) / (x**2 + c**2 - a**2)) ** 2

    distances = []
    for depth, fronts in zip(life.history["a"], life.fronts, strict=True):
        (x, z), length = np.vstack(fronts).T, np.sqrt(depth**2 + c**2 - a**2)
        level = np.hypot(x / depth, z / length)
        distances.append(np.abs(level - 1) * level / np.hypot(x / depth**2, z / length**2) / depth)
    exact = quad(lambda x: 1 / rate(x), a, np.sqrt(life.c**2 - c**2 + a**2))[0]
    return life.cycles / exact - 1, max(map(np.max, distances))


def confocal(a_c: float, last_c: float) -> dict[str, Any]:
    flaw = wf.Flaw(a=a_c, c=1, t=100, crack="embedded")
    return {"job": flaw, "cycles": TENSION, "fatigue": wf.Paris(C, 2), "stop": wf.Stop(c=last_c)}


def rippled(order: int, m: float, last_c: float) -> dict[str, Any]:
    phi = np.linspace(0, np.pi / 2, 91)
    radius = 1 + 0.02 * np.cos(order * phi)
    front = radius[:, None] * np.column_stack([np.sin(phi), np.cos(phi)])
    return confocal(1, last_c) | {"fatigue": wf.Paris(C, m), "front": front}


def ripple_errors(life: Any, order: int, m: float) -> tuple[float, float]:
    """The same errors for a rippled circle, against Gao and Rice's first-order solution."""
    distances = []
    for fronts in life.fronts:
        x, z = np.vstack(fronts).T
        waves = np.cos(np.outer(np.arctan2(x, z), 2 * np.arange(9)))
        mean = np.linalg.lstsq(waves, np.hypot(x, z))[0][0]
        exact = mean + 0.02 * mean ** (m * (1 - order) / 2) * waves[:, order // 2]
        distances.append(np.abs(np.hypot(x, z) - exact).max() / mean)
    cycles = quad(lambda a: 1e-3 / (C * (2 * STRESS * np.sqrt(a * 1e-3 / np.pi)) ** m), 1, mean)[0]
    return life.cycles / cycles - 1, max(distances)


EXACT: dict[str, tuple[dict[str, Any], Callable[[Any], tuple[float, float]]]] = {
    "ellipse-0.5": (confocal(0.5, 2.5), confocal_errors),
    "ellipse-0.2": (confocal(0.2, 1.5), confocal_errors),
    "ripple-4": (rippled(4, 2, 2), lambda life: ripple_errors(life, 4, 2)),
    "ripple-6": (rippled(6, 3, 1.5), lambda life: ripple_errors(life, 6, 3)),
}
LIVES: dict[str, dict[str, Any]] = {
    "pipe": PIPE,
    "pipe-halved": PIPE | {"step_factor": 0.5},
    "pipe-thin-layer": PIPE | {"surface_layer": 0.01},
    "pipe-thick-layer": PIPE | {"surface_layer": 0.15},
    "pipe-slow-surface": PIPE | {"rules": wf.Rules(surface_factor=0.9)},
    "plate-1": plate(1),
    "plate-0.5": plate(0.5),
    "plate-0.2": plate(0.2),
    "twins": plate(1) | {"job": wf.Flaw(a=2, c=3, t=10, crack="plate", gap=2)},
    "weld": WELD,
    "weld-halved": WELD | {"step_factor": 0.5},
    "weld-thick-layer": WELD | {"surface_layer": 0.15},
    "residual": RESIDUAL_DOMINATED,
    "residual-halved": RESIDUAL_DOMINATED | {"step_factor": 0.5},
}


def report(
    name: str, arguments: dict[str, Any], errors: Callable[[Any], tuple[float, float]] | None
) -> None:
    life = femref.grow(**arguments, threads=1, out=Path("out/free-fronts") / name)
    line = (
        f"{name}: {_ended(life)}, in {len(life.fronts) - 1} steps; estimates "
        f"{life.error_integration:.2%} for the steps and {life.error_K:.2%} for K"
    )
    if errors:
        line += "; errors {:+.2%} in the life and {:.2%} in the shape".format(*errors(life))
    elif life.ellipse:
        line += f"; the ellipse {_ended(life.ellipse)}"
    print(line, flush=True)


def _ended(life: Any) -> str:
    events = "".join(
        f", {event.name} at {event.cycles or event.years:.6g}" for event in life.events
    )
    return (
        f"{life.cycles or life.years:.6g} to {life.stop} at a {life.a:.4g}, c {life.c:.4g}{events}"
    )


def main(*names: str) -> None:
    for name in names or (*EXACT, *LIVES):
        report(name, *EXACT.get(name) or (LIVES[name], None))


def quick() -> None:
    report("ellipse", confocal(0.8, 1.03) | {"quality": "draft"}, confocal_errors)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(main, quick)
