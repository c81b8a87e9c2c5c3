"""Time to `standard` accuracy, beside other solvers: python -m studies.benchmarks.solvers

It needs `pip install ".[benchmark]"`, and writes solvers.csv and its plot. `--slow` also runs
CalculiX and stock scikit-fem, which takes half an hour; without it their rows stay as they are.
`--short` runs the default solve and NGSolve's degree 3 on one core, and writes nothing.
"""

import argparse
import csv
import statistics
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import astuple, dataclass, fields, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from femref import Geometry
from femref.fracture.domain_integral import DomainIntegral
from femref.fracture.load_cases import POWERS
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.mesh import SweptMesh
from femref.meshing.swept.settings import MeshSettings
from femref.solving.problem import Problem
from studies import independent
from studies.benchmarks import meshes
from studies.benchmarks.cases import Release
from studies.benchmarks.contenders import arrays, calculix
from studies.benchmarks.timing import timed
from studies.quick import output, start
from wf.numerics import Array

HERE = Path(__file__).parent
ONCE_ABOVE = 3
"""Seconds above which a contender runs in the first round only."""
SLOW_PROGRAMS = {"CalculiX": "ccx", "stock scikit-fem": "run_stock_skfem.py"}
Key = tuple[str, str, str, int]
Entry = Callable[[Path], tuple[float, float]]


@dataclass(frozen=True)
class Run:
    geometry: str
    solver: str
    setting: str
    cores: int
    seconds: float
    error: float
    """The largest share of the `standard` limits; NaN if the run was stopped."""


def error(geometry: Geometry, G: Array) -> float:
    return independent.shares_of_limit(G, independent.read()[geometry], "standard").max()


def run_femref(
    release: Release, geometry: Geometry, quality: str, cores: int, _: Path
) -> tuple[float, float]:
    solved = release.solve(geometry, cores, independent.ANGLES, quality=quality)
    return solved.seconds, error(geometry, solved.G)


def run_other(
    program: str, geometry: Geometry, settings: MeshSettings, cores: int, folder: Path
) -> tuple[float, float]:
    """Its K comes from its displacements by our energy method, the better of the two."""
    mesh, is_ccx = build_mesh(geometry, settings), program == "ccx"
    command = calculix.prepare(mesh, folder) if is_ccx else arrays.prepare(program, mesh, folder)
    run = timed(command, folder, cores)
    if run.stopped:
        return run.seconds, np.nan
    G = energy_method(*(calculix if is_ccx else arrays).displacements(mesh, folder))
    own = folder / "seconds.txt"
    return float(own.read_text()) if own.exists() else run.seconds, error(geometry, G)


def energy_method(mesh: SweptMesh, u: Array) -> Array:
    problem = Problem(mesh)
    K = DomainIntegral(problem.face, u)(u, problem.face.x[..., None] ** POWERS)
    return problem.sampling.values(K / mesh.body.geometry.outline.normaliser).at(independent.ANGLES)


def passing(program: str, geometry: Geometry, settings: MeshSettings) -> MeshSettings:
    """The search used our solver, so another's error can be just too large. Refine if it is."""
    # The others leave the nodes on the front untied, so a further ring can help them.
    steps = [*meshes.finer(settings), replace(settings, rings=settings.rings + 1)]
    steps.sort(key=lambda step: len(build_mesh(geometry, step).points))
    for candidate in [settings, *steps]:
        with tempfile.TemporaryDirectory() as folder:
            if run_other(program, geometry, candidate, 1, Path(folder))[1] <= 1:
                return candidate
    return settings


def entries(release: Release, short: bool, slow: bool) -> dict[Key, Entry]:
    found: dict[Key, Entry] = {}
    for name, cheapest in meshes.read().items():
        geometry, program = meshes.GEOMETRIES[name], "run_ngsolve.py"
        theirs = {p: passing(program, geometry, cheapest[p]) for p in (3, 4)[: 2 - short]}
        for cores in (1, 2)[: 2 - short]:
            for quality in ("standard", "draft", "fine")[: 3 - 2 * short]:
                run = partial(run_femref, release, geometry, quality, cores)
                found[name, "femref", quality, cores] = run
            for degree, settings in theirs.items():
                run = partial(run_other, program, geometry, settings, cores)
                found[name, "NGSolve", f"degree {degree}", cores] = run
        for solver, program in SLOW_PROGRAMS.items() if slow else ():
            run = partial(run_other, program, geometry, cheapest[2], 2)
            found[name, solver, "degree 2", 2] = run
    return found


def race(contenders: dict[Key, Entry], rounds: int) -> list[Run]:
    """All in turn, round after round; each one's median time."""
    runs: dict[Key, list[Run]] = {key: [] for key in contenders}
    for _ in range(rounds):
        for key, entry in contenders.items():
            if not runs[key] or runs[key][0].seconds < ONCE_ABOVE:
                with tempfile.TemporaryDirectory() as folder:
                    runs[key].append(Run(*key, *entry(Path(folder))))
    return [replace(r[0], seconds=statistics.median(x.seconds for x in r)) for r in runs.values()]


def stored_slow_runs() -> list[Run]:
    with (HERE / "solvers.csv").open() as file:
        rows = [row for row in csv.reader(file) if row[1] in SLOW_PROGRAMS]
    return [Run(*row[:3], int(row[3]), *map(float, row[4:])) for row in rows]


def plot(runs: list[Run]) -> None:
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    panels = figure.subplots(1, len(meshes.GEOMETRIES), sharex=True, sharey=True)
    for axes, (name, geometry) in zip(panels, meshes.GEOMETRIES.items(), strict=True):
        for solver, marker in zip(("femref", "NGSolve", *SLOW_PROGRAMS), "os^D", strict=True):
            own = [
                run for run in runs if (run.geometry, run.solver, run.cores) == (name, solver, 2)
            ]
            seconds, errors = np.reshape([(run.seconds, run.error) for run in own], (-1, 2)).T
            (points,) = axes.loglog(seconds, errors, marker, label=solver)
            stopped = seconds[np.isnan(errors)]
            axes.plot(stopped, np.ones(len(stopped)), ">", mfc="none", color=points.get_color())
        axes.axhline(1, color="0.4", linestyle="--")
        axes.set_title(f"{name}: {geometry}", fontsize=9)
    figure.supxlabel("seconds on two cores; an open arrow was stopped", fontsize="medium")
    panels[0].set_ylabel("largest error over the limit of standard")
    panels[0].legend()
    figure.savefig(output("docs/images/solvers.png"), dpi=100)


def show(runs: list[Run]) -> None:
    for run in runs:
        print(*astuple(run)[:4], f"{run.seconds:.2f} s, {run.error:.2f} of the limits", sep=", ")


def save(runs: list[Run]) -> None:
    with output("studies/benchmarks/solvers.csv").open("w") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([field.name for field in fields(Run)])
        writer.writerows([*astuple(run)[:4], *np.round(astuple(run)[4:], 2)] for run in runs)
    plot(runs)


def main(*words: str) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--slow", action="store_true")
    options = parser.parse_args(words)
    with ExitStack() as stack:
        runs = race(entries(Release(stack), options.short, options.slow), 2 if options.short else 7)
    show(runs)
    if not options.short:
        save(runs + ([] if options.slow else stored_slow_runs()))


def quick() -> None:
    """Solve the typical crack once, and by NGSolve too if that is installed."""
    geometry, settings = meshes.GEOMETRIES["typical"], meshes.read()["typical"][3]
    with ExitStack() as stack:
        ours = partial(run_femref, Release(stack), geometry, "standard", 1)
        contenders: dict[Key, Entry] = {("typical", "femref", "standard", 1): ours}
        if find_spec("ngsolve"):
            theirs = partial(run_other, "run_ngsolve.py", geometry, settings, 1)
            contenders["typical", "NGSolve", "degree 3", 1] = theirs
        runs = race(contenders, rounds=1)
    show(runs)
    save(runs + stored_slow_runs())


if __name__ == "__main__":
    start(main, quick)
