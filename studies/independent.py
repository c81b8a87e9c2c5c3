"""The independently computed values, and the accuracy that each quality must reach against them."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

from wf.cracks.geometry import Geometry
from wf.numerics import Array

PATH = Path(__file__).parents[1] / "tests" / "data" / "independent-sif.csv"
ANGLES = [0, 22.5, 45, 67.5, 90]
GROUPS = ("G0, G1 from 22.5 degrees", "G2 to G4 from 22.5 degrees", "F0, F1")
LIMITS = {
    "draft": (0.01, 0.03, 0.02),
    "standard": (0.0025, 0.0075, 0.005),
    "fine": (0.001, 0.002, 0.0025),
}
ALWAYS_PASSES = 0.0005


def by_load() -> dict[Geometry, dict[float, dict[str, float]]]:
    """G by geometry, angle and load. The surface value is at 0 degrees."""
    cases: dict[Geometry, dict[float, dict[str, float]]] = defaultdict(dict)
    with PATH.open() as file:
        for row in csv.DictReader(file):
            ratios = {name: float(v) for name in ("ri_t", "a_c", "a_t") if (v := row.pop(name))}
            geometry = Geometry(crack=row.pop("crack"), side=row.pop("side") or None, **ratios)
            angle = float(row.pop("angle").replace("surface", "0"))
            cases[geometry][angle] = {load: float(G) for load, G in row.items()}
    return dict(cases)


def read() -> dict[Geometry, Array]:
    """G0 to G4 at each of `ANGLES`."""
    return {
        geometry: np.array([[front[angle][f"G{n}"] for n in range(5)] for angle in ANGLES])
        for geometry, front in by_load().items()
    }


def shares_of_limit(G: Array, known: Array, quality: str) -> Array:
    """For each of `GROUPS`, the largest difference over what is allowed. Under 1 passes."""
    groups = np.s_[1:, :2], np.s_[1:, 2:], np.s_[0, :2]
    return np.array(
        [
            np.max(abs(G - known)[group] / np.maximum(limit * abs(known[group]), ALWAYS_PASSES))
            for group, limit in zip(groups, LIMITS[quality], strict=True)
        ]
    )
