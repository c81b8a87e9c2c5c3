"""Where femref's own time goes: python -m studies.benchmarks.femref_speed"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import femref
from femref.fem.model import Model
from femref.fracture.energy import EnergyMethod
from femref.fracture.front import FrontLine
from femref.linear.cholesky import Cholesky
from femref.mesh.blocks import mesh_blocks
from femref.mesh.build import build_mesh
from femref.mesh.settings import QUALITIES
from femref.solving.analysis import Request, analyse
from femref.solving.problem import POWERS, Problem
from femref.system import available_cores, reuse_memory
from studies.benchmarks.meshes import GEOMETRIES
from studies.benchmarks.timing import Timing, timed

TYPICAL, STANDARD = GEOMETRIES["typical"], QUALITIES["standard"]
COMMANDS = {
    "typical": "--ri-t 4 --a-c 0.4 --a-t 0.5",
    "typical, draft": "--ri-t 4 --a-c 0.4 --a-t 0.5 --quality draft",
    "long crack": "--ri-t 4 --a-c 0 --a-t 0.5",
    "thin shell": "--ri-t 1000 --a-c 1/32 --a-t 0.9 --nu 0.45",
    "corner": "--crack corner --a-c 1/32 --a-t 0.9 --nu 0.45",
    "ends nearly meet": "--crack circumferential --ri-t 9.2 --a-c 1/32 --a-t 0.9 --nu 0.45",
}
LARGER_STUDY = "ri_t = [2, 5, 10, 20]\na_c = [0.2, 0.4, 0.6, 0.8, 1]\na_t = [0.2, 0.5, 0.8]"
START_UP = """
import os
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import femref.cli, femref.solving.solve, gmsh
os._exit(0)
"""


def medians(rounds: int = 15, **tasks: Callable[[], object]) -> dict[str, float]:
    """Seconds for each task, run in turns."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            times[name].append(time.perf_counter() - start)
    return {name: round(statistics.median(values), 3) for name, values in times.items()}


def fresh_mesh() -> object:
    mesh_blocks.cache_clear()
    return build_mesh(TYPICAL, STANDARD)


def stages(pool: ThreadPoolExecutor) -> None:
    mesh = build_mesh(TYPICAL, STANDARD)
    model, face, line = Model(mesh, pool), Problem(mesh).face, FrontLine(mesh)
    pressure = face.x[..., None] ** POWERS
    u = model.solve(face.forces(pressure))
    seconds = medians(
        mesh=fresh_mesh,
        integrate_and_factorise=lambda: Model(mesh, pool),
        substitute_and_check=lambda: model.solve(face.forces(pressure)),
        K=lambda: EnergyMethod(face, line, u)(u, pressure),
        all_without_estimate=lambda: analyse(build_mesh(TYPICAL, STANDARD), Request(), pool),
        all=lambda: femref.solve(TYPICAL),
        all_with_weight_function=lambda: femref.solve(TYPICAL, weight_function=True),
        draft=lambda: femref.solve(TYPICAL, "draft"),
        long_crack=lambda: femref.solve(femref.Geometry(ri_t=4, a_c=0, a_t=0.5)),
    )
    print(f"{model.unknowns} unknowns; seconds after start-up: {seconds}")
    assert isinstance(model.solver, Cholesky)
    rate = model.solver.operations / seconds["integrate_and_factorise"]
    with threadpool_limits(available_cores()):
        dense = np.random.default_rng(0).random((3000, 3000))
        peak = 2 * len(dense) ** 3 / medians(3, product=lambda: dense @ dense)["product"]
    print(f"factorisation {rate / 1e9:.0f} GFLOP/s, {rate / peak:.0%} of {peak / 1e9:.0f}")


def commands() -> None:
    start_up = [sys.executable, "-c", START_UP]
    programs = {"start-up": start_up} | {
        name: [sys.executable, "-m", "femref", "solve", *options.split()]
        for name, options in COMMANDS.items()
    }
    report(programs, rounds=7)


def studies() -> None:
    her_chang = Path(__file__).parents[1].resolve() / "her-chang.toml"
    with tempfile.TemporaryDirectory() as folder:
        (larger := Path(folder, "60-cracks.toml")).write_text(LARGER_STUDY)
        for path in (her_chang, larger):
            run = [sys.executable, "-m", "femref", "run", str(path), "--out", "study", "--jobs"]
            jobs = sorted({"1", str(available_cores())})
            report({f"{path.stem}, {n} jobs": [*run, n] for n in jobs}, rounds=3)


def report(programs: dict[str, list[str]], rounds: int) -> None:
    """Run them in turns, each in an empty folder, and print each one's median."""
    runs: dict[str, list[Timing]] = {name: [] for name in programs}
    for _ in range(rounds):
        for name, command in programs.items():
            with tempfile.TemporaryDirectory() as folder:
                runs[name].append(timed(command, Path(folder)))
    for name, timings in runs.items():
        median = sorted(timings, key=lambda timing: timing.seconds)[rounds // 2]
        print(f"{name}: {median.seconds:.2f} s, {median.gigabytes:.2f} GB")


def main() -> None:
    reuse_memory()
    with threadpool_limits(1), ThreadPoolExecutor(available_cores()) as pool:
        stages(pool)
    commands()
    studies()


if __name__ == "__main__":
    main()
