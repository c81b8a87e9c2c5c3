"""Time a study's bookkeeping, with a stand-in for the solver that costs next to nothing.

    python -m studies.benchmarks.study_bookkeeping [--report]

Each size runs in a new process with one worker: once into
an empty folder, and once more with everything stored. `--report` adds the fits and the report.
"""

import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import femref
from studies.quick import start

SIZES = (1000, 10_000)


def measure(size: int, report: bool) -> None:
    sys.path.append(str(Path(__file__).parents[2] / "tests" / "femref" / "study"))
    from stand_in import smooth

    geometries = [
        femref.Geometry(ri_t=ri_t, a_c=a_c, a_t=a_t)
        for ri_t in np.geomspace(1, 100, 10)
        for a_c in np.geomspace(0.1, 1, 10)
        for a_t in np.linspace(0.05, 0.8, size // 100)
    ]
    study = femref.Study(geometries=geometries, fit=report, report=report)
    warnings.simplefilter("ignore", femref.AccuracyWarning)
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for expected in (size, 0):
            begun = time.perf_counter()
            results = femref.run(study, folder, jobs=1, progress=False, solver=smooth)
            seconds.append(time.perf_counter() - begun)
            assert (results.computed, results.rows) == (expected, size)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    print(
        f"| {size:,} | {seconds[0]:.1f} s | {seconds[1]:.1f} s | "
        f"{usage.ru_utime + usage.ru_stime:.1f} s | {usage.ru_maxrss / 1024:.0f} MB |"
    )


def main(*words: str) -> None:
    if sizes := [int(argument) for argument in words if argument.isdigit()]:
        measure(sizes[0], "--report" in words)
        return
    print("| cases | first run | second run | processor time of both | peak memory |")
    print("| --- | --- | --- | --- | --- |", flush=True)
    for size in SIZES:
        subprocess.run([sys.executable, __file__, str(size), *words], check=True)


if __name__ == "__main__":
    start(main, quick=lambda: measure(100, report=False))
