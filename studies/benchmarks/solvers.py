"""Time to `standard` accuracy, beside other solvers: python -m studies.benchmarks.solvers

It needs `pip install ".[benchmark]"` and CalculiX, and writes solvers.csv and its plot. An
argument shortens the ten minutes after which a contender is stopped, in seconds.
"""

import csv
import json
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import astuple, dataclass, fields, replace
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from femref import Geometry
from femref.fracture.energy import EnergyMethod
from femref.fracture.front import FrontLine
from femref.mesh.build import build_mesh
from femref.mesh.mesh import Mesh
from femref.mesh.settings import QUALITIES, MeshSettings
from femref.solving.problem import POWERS, Problem
from studies import independent
from studies.benchmarks import meshes
from studies.benchmarks.contenders import arrays, calculix
from studies.benchmarks.timing import MOST_SECONDS, timed
from wf.numerics import Array

HERE = Path(__file__).parent
LIMIT = float(sys.argv[1]) if len(sys.argv) > 1 else MOST_SECONDS
ROUNDS = 9
ONCE_ABOVE = 3
"""Seconds above which a contender runs in the first round only."""


@dataclass(frozen=True)
class Run:
    geometry: str
    solver: str
    setting: str
    seconds: float
    gigabytes: float
    error: float
    """The largest share of the `standard` limits; NaN if the run was stopped."""


def error(geometry: Geometry, G: Array) -> float:
    return independent.shares_of_limit(G, independent.read()[geometry], "standard").max()


def run_femref(geometry: Geometry, setting: str, folder: Path) -> tuple[float, float, float]:
    ratios = f"--ri-t {geometry.ri_t} --a-c {geometry.a_c} --a-t {geometry.a_t}"
    options = f"{ratios} {setting} --angles {','.join(map(str, independent.ANGLES))}"
    run = timed([sys.executable, "-m", "femref", "solve", "--json", *options.split()], folder)
    return run.seconds, run.gigabytes, error(geometry, np.array(json.loads(run.output)["G"]))


def run_other(
    program: str, geometry: Geometry, settings: MeshSettings, folder: Path
) -> tuple[float, float, float]:
    """Its K comes from its displacements by our energy method, the better of the two."""
    mesh, is_ccx = build_mesh(geometry, settings), program == "ccx"
    command = calculix.prepare(mesh, folder) if is_ccx else arrays.prepare(program, mesh, folder)
    run = timed(command, folder, LIMIT)
    if run.stopped:
        return run.seconds, run.gigabytes, np.nan
    G = energy_method(*(calculix if is_ccx else arrays).displacements(mesh, folder))
    untimed = sum(float(path.read_text()) for path in folder.glob("untimed.txt"))
    return run.seconds - untimed, run.gigabytes, error(geometry, G)


def energy_method(mesh: Mesh, u: Array) -> Array:
    face, line = Problem(mesh).face, FrontLine(mesh)
    K = EnergyMethod(face, line, u)(u, face.x[..., None] ** POWERS)
    return line.values(K / mesh.body.geometry.outline.normaliser).at(independent.ANGLES)


def passing(program: str, geometry: Geometry, settings: MeshSettings) -> MeshSettings:
    """The search used our solver, so another's error can be just too large. Refine if it is."""
    # The others leave the nodes on the front untied, so a further ring can help them.
    steps = [*meshes.finer(settings), replace(settings, rings=settings.rings + 1)]
    steps.sort(key=lambda step: len(build_mesh(geometry, step).points))
    for candidate in [settings, *steps]:
        with tempfile.TemporaryDirectory() as folder:
            if run_other(program, geometry, candidate, Path(folder))[2] <= 1:
                return candidate
    return settings


def entries() -> dict[tuple[str, str, str], Callable[[Path], tuple[float, float, float]]]:
    found: dict[tuple[str, str, str], Callable[[Path], tuple[float, float, float]]] = {}
    for name, cheapest in meshes.read().items():
        geometry = meshes.GEOMETRIES[name]
        searched = [meshes.cheapest_options(geometry, degree) for degree in (4, 5)]
        for setting in [*searched, *(f"--quality {quality}" for quality in QUALITIES)]:
            found[name, "femref", setting] = partial(run_femref, geometry, setting)
        for degree in (3, 4, 5):
            settings = passing("run_ngsolve.py", geometry, cheapest[degree])
            run = partial(run_other, "run_ngsolve.py", geometry, settings)
            found[name, "NGSolve", f"degree {degree}"] = run
        for solver, program in {
            "CalculiX": "ccx",
            "stock scikit-fem": "run_stock_skfem.py",
        }.items():
            found[name, solver, "degree 2"] = partial(run_other, program, geometry, cheapest[2])
    return found


def race() -> list[Run]:
    """All in turn, round after round; each one's median time."""
    contenders = entries()
    runs: dict[tuple[str, str, str], list[Run]] = {key: [] for key in contenders}
    for _ in range(ROUNDS):
        for key, entry in contenders.items():
            if not runs[key] or runs[key][0].seconds < ONCE_ABOVE:
                with tempfile.TemporaryDirectory() as folder:
                    runs[key].append(Run(*key, *entry(Path(folder))))
                print(runs[key][-1], file=sys.stderr)
    return [replace(r[0], seconds=statistics.median(x.seconds for x in r)) for r in runs.values()]


def plot(runs: list[Run]) -> None:
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    panels = figure.subplots(1, len(meshes.GEOMETRIES), sharex=True, sharey=True)
    for axes, (name, geometry) in zip(panels, meshes.GEOMETRIES.items(), strict=True):
        for solver, marker in zip(dict.fromkeys(run.solver for run in runs), "os^D", strict=True):
            own = [run for run in runs if (run.geometry, run.solver) == (name, solver)]
            seconds, errors = np.array([(run.seconds, run.error) for run in own]).T
            (points,) = axes.loglog(seconds, errors, marker, label=solver)
            stopped = seconds[np.isnan(errors)]
            axes.plot(stopped, np.ones(len(stopped)), ">", mfc="none", color=points.get_color())
        axes.axhline(1, color="0.4", linestyle="--")
        axes.set_title(f"{name}: {geometry}", fontsize=9)
        axes.set_xlabel("wall time, s; an open arrow was stopped")
    panels[0].set_ylabel("largest error over the limit of standard")
    panels[0].legend()
    figure.savefig(HERE.parents[1] / "docs" / "images" / "solvers.png", dpi=100)


def main() -> None:
    runs = race()
    with (HERE / "solvers.csv").open("w") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([field.name for field in fields(Run)])
        writer.writerows([*astuple(run)[:3], *np.round(astuple(run)[3:], 2)] for run in runs)
    plot(runs)


if __name__ == "__main__":
    main()
