"""The independently computed values, and the accuracy that each quality must reach against them."""

import csv
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.solution.solution import Estimate, Solution

PATH = Path(__file__).parents[1] / "tests" / "data" / "independent-sif.csv"
ANGLES = [0, 22.5, 45, 67.5, 90]
GROUPS = ("G0, G1 from 22.5 degrees", "G2 to G4 from 22.5 degrees", "F0, F1", "G0, G1 at A")
LIMITS = {
    "draft": (0.01, 0.03, 0.02, 0.01),
    "standard": (0.0025, 0.0075, 0.005, 0.001),
    "fine": (0.001, 0.002, 0.0025, 0.0003),
}
ALWAYS_PASSES = 0.0005
UNCERTAINTY = 0.0005
"""The independent values' own relative error, which the limit at A allows for."""
STEEP = {
    "G1": lambda x: x,
    "exp": lambda x: np.exp(-5 * x),
    **{f"band{m}": lambda x, m=m: np.exp(-(((x - m) / 0.12) ** 2)) for m in (0.2, 0.4, 0.75)},
}
"""Pressures, as functions of x/a."""


def by_load() -> dict[Geometry, dict[float, dict[str, float]]]:
    """G by geometry, angle and load. The surface value is at 0 degrees."""
    cases: dict[Geometry, dict[float, dict[str, float]]] = defaultdict(dict)
    with PATH.open() as file:
        for row in csv.DictReader(file):
            geometry = _geometry(row)
            angle = float(row.pop("angle").replace("surface", "0"))
            cases[geometry][angle] = {load: float(G) for load, G in row.items()}
    return dict(cases)


def at_surface() -> dict[Geometry, dict[str, float]]:
    """G at B by geometry and load: `G0` and the `STEEP` ones."""
    with PATH.with_name("independent-surface.csv").open() as file:
        return {_geometry(r): {k: float(G) for k, G in r.items()} for r in csv.DictReader(file)}


def _geometry(row: dict[str, str]) -> Geometry:
    """It takes the geometry's cells out of the row."""
    ratios = {name: float(v) for name in ("ri_t", "a_c", "a_t") if (v := row.pop(name))}
    return Geometry(crack=row.pop("crack"), side=row.pop("side") or None, **ratios)


def read() -> dict[Geometry, Array]:
    """G0 to G4 at each of `ANGLES`."""
    return {
        geometry: np.array([[front[angle][f"G{n}"] for n in range(5)] for angle in ANGLES])
        for geometry, front in by_load().items()
    }


def fronts() -> dict[Geometry, dict[str, dict[str, float]]]:
    """Spheres, and buried, through, slender and boxy cracks: G by geometry, point and load."""
    cases: dict[Geometry, dict[str, dict[str, float]]] = defaultdict(dict)
    with PATH.with_name("independent-fronts.csv").open() as file:
        for row in csv.DictReader(file):
            given: dict[str, Any] = {
                key: row.pop(key) or None for key in ("crack", "shape", "side")
            }
            given |= {
                k: float(v) for k in ("ri_t", "a_c", "a_t", "c_t", "d_t") if (v := row.pop(k))
            }
            if bulge := row.pop("bulge"):
                given["front"] = boxy_front(given.pop("a_t"), given.pop("a_c"), float(bulge))
            point = row.pop("point")
            cases[Geometry(**given)][point] = {load: float(G) for load, G in row.items() if G}
    return dict(cases)


def boxy_front(a: float, a_c: float, bulge: float, count: int = 31) -> Array:
    """Points of an ellipse whose radius is scaled by 1 + bulge sin^2(2 phi)."""
    phi = np.linspace(0, np.pi / 2, count)
    radius = a * (1 + bulge * np.sin(2 * phi) ** 2)
    return np.column_stack([radius * np.sin(phi), radius / a_c * np.sin(np.pi / 2 - phi)])


def front_misses(solution: Solution, known: dict[str, dict[str, float]]) -> dict[str, float]:
    """For each point, the largest difference as a share of that point's G0."""
    misses = {}
    for point, values in known.items():

        def at(estimate: Estimate, point: str = point) -> Array:
            return estimate.at(float(point))[0] if point.isdigit() else estimate.named(point)

        ours = {f"G{n}": G for n, G in enumerate(at(solution.energy))}
        ours |= {name: at(load)[0] for name, load in solution.loads.items()}
        misses[point] = max(abs(ours[load] - G) for load, G in values.items()) / values["G0"]
    return misses


def front_limit(point: str) -> float:
    """What `standard` must meet, as a share of the point's G0."""
    return 0.005 if point in ("surface", "inside", "outside") else 0.0025


def shares_of_limit(G: Array, known: Array, quality: str) -> Array:
    """For each of `GROUPS`, the largest difference over what is allowed. Under 1 passes."""
    groups, size = (np.s_[1:, :2], np.s_[1:, 2:], np.s_[0, :2]), abs(known)
    size[0] = size[0, 0]  # At B the limits are shares of F0.
    (*limits, at_a), miss = LIMITS[quality], abs(G - known)
    shares = [
        np.max(miss[group] / np.maximum(limit * size[group], ALWAYS_PASSES))
        for group, limit in zip(groups, limits, strict=True)
    ]
    return np.array([*shares, np.max(miss[-1, :2] / size[-1, :2]) / (at_a + UNCERTAINTY)])
