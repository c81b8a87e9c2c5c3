"""Where femref's own time goes: python -m studies.benchmarks.femref_speed"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits

import femref
from femref.fem.assembly import Assembly
from femref.fem.model import Model
from femref.fracture.energy import EnergyMethod
from femref.mesh.blocks import mesh_blocks
from femref.mesh.build import build_mesh
from femref.mesh.settings import QUALITIES
from femref.solving.analysis import Request, analyse
from femref.solving.problem import POWERS, Problem
from femref.system import available_cores, reuse_memory
from studies.benchmarks.meshes import GEOMETRIES
from studies.benchmarks.timing import Timing, medians, timed

TYPICAL, STANDARD = GEOMETRIES["typical"], QUALITIES["standard"]
COMMAND = "solve --ri-t 4 --a-c 0.4 --a-t 0.5"
LARGER_STUDY = "ri_t = [2, 5, 10, 20]\na_c = [0.2, 0.4, 0.6, 0.8, 1]\na_t = [0.2, 0.5, 0.8]"


def fresh_mesh() -> object:
    mesh_blocks.cache_clear()
    return build_mesh(TYPICAL, STANDARD)


def stages(pool: ThreadPoolExecutor) -> None:
    problem = Problem(mesh := build_mesh(TYPICAL, STANDARD))
    assembly, face = Assembly(mesh, STANDARD.trunk), problem.face
    model, pressure = Model(assembly, pool), face.x[..., None] ** POWERS
    u = model.solve(face.forces(pressure))
    seconds = medians(
        9,
        mesh=fresh_mesh,
        modes_and_order=lambda: Assembly(mesh, STANDARD.trunk),
        integrate_and_factorise=lambda: Model(assembly, pool),
        substitute_and_check=lambda: model.solve(face.forces(pressure)),
        K=lambda: EnergyMethod(face, problem.line, u)(u, pressure),
        without_estimate=lambda: analyse(mesh, Request(), pool, Assembly(mesh, STANDARD.trunk)),
        with_estimate=lambda: femref.solve(TYPICAL, threads=1),
        with_weight_function=lambda: femref.solve(TYPICAL, weight_function=True, threads=1),
        draft=lambda: femref.solve(TYPICAL, "draft", threads=1),
        long_crack=lambda: femref.solve(femref.Geometry(ri_t=4, a_c=0, a_t=0.5), threads=1),
    )
    print(f"{model.unknowns} unknowns; seconds after start-up, on one core: {seconds}")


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
    with threadpool_limits(1), ThreadPoolExecutor(1) as pool:
        stages(pool)
    report({"the whole command": [sys.executable, "-m", "femref", *COMMAND.split()]}, rounds=7)
    studies()


if __name__ == "__main__":
    main()
