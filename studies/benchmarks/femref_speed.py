"""Where femref's own time goes: python -m studies.benchmarks.femref_speed"""

import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import product
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

import femref
from femref.checks.papers.recipes import STUDIES
from femref.fem.assembly import Assembly
from femref.fem.solver import StaticSolver
from femref.fracture.domain_integral import DomainIntegral
from femref.fracture.face import MeshedFace
from femref.fracture.load_cases import POWERS
from femref.meshing.swept.blocks import mesh_blocks
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.mesh import SweptMesh
from femref.meshing.swept.settings import QUALITIES
from femref.solving.analysis import Request, analyse
from femref.solving.problem import Problem, in_trunk_space
from femref.study.definition.case import Case, Options, solve_case
from femref.study.engine.local import LocalWorkers
from femref.system import available_cores, reuse_memory
from studies.benchmarks.meshes import GEOMETRIES
from studies.benchmarks.timing import Timing, medians, timed
from studies.quick import start

TYPICAL, STANDARD = GEOMETRIES["typical"], QUALITIES["standard"]
COMMAND = "solve --ri-t 4 --a-c 0.4 --a-t 0.5"


def fresh_mesh() -> object:
    mesh_blocks.cache_clear()
    return build_mesh(TYPICAL, STANDARD)


def fresh_problem(mesh: SweptMesh) -> Problem:
    return in_trunk_space(mesh, STANDARD.trunk)


def stages(pool: ThreadPoolExecutor, rounds: int) -> None:
    problem = Problem(mesh := build_mesh(TYPICAL, STANDARD))
    assembly, face = Assembly(mesh.model, mesh.trunk_space(STANDARD.trunk)), problem.face
    model, pressure = StaticSolver(assembly, pool), face.x[..., None] ** POWERS
    u = model.solve(face.forces(pressure))
    seconds = medians(
        rounds,
        mesh=fresh_mesh,
        modes_and_order=lambda: Assembly(mesh.model, mesh.trunk_space(STANDARD.trunk)),
        integrate_and_factorise=lambda: StaticSolver(assembly, pool),
        substitute_and_check=lambda: model.solve(face.forces(pressure)),
        K=lambda: DomainIntegral(MeshedFace.of(mesh.model), u)(u, pressure),
        without_estimate=lambda: analyse(mesh, Request(), pool, fresh_problem(mesh)),
        with_estimate=lambda: femref.solve(TYPICAL, threads=1),
        with_weight_function=lambda: femref.solve(TYPICAL, weight_function=True, threads=1),
        draft=lambda: femref.solve(TYPICAL, "draft", threads=1),
        long_crack=lambda: femref.solve(femref.Geometry(ri_t=4, a_c=0, a_t=0.5), threads=1),
    )
    print(f"{model.dofs} degrees of freedom; seconds on one core: {seconds}")


def workers(count: int, rounds: int) -> None:
    """A study's solves, by workers that have started, in turns."""
    cases = [
        Case.of(femref.Geometry(ri_t=ri_t, a_c=a_c, a_t=a_t), Options())
        for a_t, a_c, ri_t in product((0.8, 0.5, 0.2), (0.2, 0.4, 0.6, 0.8, 1), (2, 10))
    ][-count:]
    seconds: dict[int, list[float]] = {jobs: [] for jobs in (1, available_cores())}
    with ExitStack() as stack:
        teams = {jobs: stack.enter_context(closing(LocalWorkers(jobs))) for jobs in seconds}
        for jobs, team in teams.items():
            list(team.map(solve_case, cases[:jobs]))
        for _, (jobs, team) in product(range(rounds), teams.items()):
            begun = time.perf_counter()
            list(team.map(solve_case, cases))
            seconds[jobs].append(time.perf_counter() - begun)
        memory = [child.memory_full_info() for child in psutil.Process().children()]
    for jobs, times in seconds.items():
        print(f"{len(cases)} cases by {jobs} workers: {statistics.median(times):.1f} s")
    resident, own = (max((getattr(m, k) for m in memory), default=0) / 1e9 for k in ("rss", "uss"))
    print(f"A worker holds {resident:.2f} GB, of which {own:.2f} GB are its own")


def whole_study(path: Path, rounds: int) -> None:
    run = [sys.executable, "-m", "femref", "run", str(path), "--out", "study", "--jobs"]
    jobs = sorted({"1", str(available_cores())})
    report({f"{path.stem}, {n} jobs": [*run, n] for n in jobs}, rounds)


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


def one_case(stage_rounds: int, command_rounds: int) -> None:
    reuse_memory()
    with threadpool_limits(1), ThreadPoolExecutor(1) as pool:
        stages(pool, stage_rounds)
    command = [sys.executable, "-m", "femref", *COMMAND.split()]
    report({"the whole command": command}, command_rounds)


def main() -> None:
    one_case(stage_rounds=9, command_rounds=7)
    workers(count=30, rounds=3)
    whole_study(STUDIES / "her-chang.toml", rounds=3)


def quick() -> None:
    one_case(stage_rounds=1, command_rounds=1)
    workers(count=1, rounds=1)
    study = Path("one-crack.toml").resolve()
    study.write_text("ri_t = 4\na_c = 0\na_t = 0.5\nfit = false\nreport = false\n")
    whole_study(study, rounds=1)


if __name__ == "__main__":
    start(main, quick)
