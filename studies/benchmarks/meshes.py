"""The cheapest mesh of each degree that reaches `standard` accuracy on a benchmark's geometry.

python -m studies.benchmarks.meshes searches, and writes meshes.json. All the contenders of one
degree solve nearly the same discrete problem, so the search can use our solver.
"""

import json
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from femref import ComputationError, Geometry
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import MeshSettings
from femref.solving.analysis import Request, analyse
from studies import independent
from studies.quick import output, start

PATH = Path(__file__).with_name("meshes.json")
GEOMETRIES = {
    "typical": Geometry(ri_t=4, a_c=0.4, a_t=0.5),
    "slender": Geometry(ri_t=10, a_c=1 / 32, a_t=0.6),
    "deep": Geometry(ri_t=10, a_c=0.5, a_t=0.9),
}
COARSEST = MeshSettings(2, top_sectors=1, growth=7, step=1.0, surface=2, arc=1.5)


def read() -> dict[str, dict[int, MeshSettings]]:
    stored = json.loads(PATH.read_text())
    return {name: {s["degree"]: MeshSettings(**s) for s in found} for name, found in stored.items()}


def finer(settings: MeshSettings) -> list[MeshSettings]:
    """One step finer: round the front, along it, and away from it."""
    top = settings.top_sectors + 1
    return [
        replace(settings, top_sectors=top, side_sectors=max(top // 2, 1), rings=max(top - 1, 2)),
        replace(settings, step=settings.step / 1.35),
        replace(settings, growth=settings.growth**0.75, arc=settings.arc * 0.75),
    ]


def measure(geometry: Geometry, settings: MeshSettings) -> tuple[float, float, int]:
    """The largest share of the accuracy limits, a smoother measure of error, and the size."""
    try:
        with threadpool_limits(1), ThreadPoolExecutor(2) as pool:
            analysis = analyse(build_mesh(geometry, settings), Request(), pool)
    except ComputationError:
        return 1e3, 1e3, 1000
    G = analysis.energy.at(independent.ANGLES)
    shares = independent.shares_of_limit(G, independent.read()[geometry], "standard")
    return shares.max(), float(np.linalg.norm(shares)), analysis.dofs


def cheapest(geometry: Geometry, degree: int) -> MeshSettings:
    """Always take the step that buys the most accuracy for its degrees of freedom."""
    settings = replace(COARSEST, degree=degree)
    share, error, dofs = measure(geometry, settings)
    while share > 1:
        steps = {step: measure(geometry, step) for step in finer(settings)}
        passing = {step: n for step, (worst, _, n) in steps.items() if worst <= 1}
        gains = {s: np.log(error / e) / np.log(1.02 * n / dofs) for s, (_, e, n) in steps.items()}
        settings = (
            min(passing, key=passing.__getitem__) if passing else max(gains, key=gains.__getitem__)
        )
        share, error, dofs = steps[settings]
    print(f"{geometry}, degree {degree}: {dofs} dofs, {share:.2f} of the limit", flush=True)
    return settings


def search(names: Iterable[str] = GEOMETRIES, degrees: Iterable[int] = (2, 3, 4)) -> None:
    found = {name: [asdict(cheapest(GEOMETRIES[name], p)) for p in degrees] for name in names}
    output("studies/benchmarks/meshes.json").write_text(json.dumps(found, indent=1) + "\n")


if __name__ == "__main__":
    start(search, quick=lambda: search(["typical"], [4]))
