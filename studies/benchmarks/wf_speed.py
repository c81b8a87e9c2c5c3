"""Time `wf`: a cold start, many cracks at once, and how reading scales with a file's rows.

    python studies/benchmarks/wf_speed.py

It prints the table in docs/weight-functions.md. Each figure is the median of several runs.
"""

import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import wf

COMMAND = "sif --ri 160 --t 40 --a 20 --c 50 --source her-chang --pressure 10"
CRACKS = 100_000


def median_time(call: Callable[[], object], runs: int) -> float:
    """Seconds."""
    return statistics.median(timeit.repeat(call, number=1, repeat=runs))


def profile(rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Depths through a 40 mm wall, and stresses that keep the crack open."""
    x = np.linspace(0, 40, rows)
    return x, 350 + 300 * np.cos(np.pi * x / 20)


def command_time(folder: Path, rows: int, unit: str, runs: int) -> float:
    """`wf sif` in a new process, on a profile file with this many rows."""
    path = folder / "profile.csv"
    header = f"x [mm],stress [{unit}]"
    np.savetxt(path, np.column_stack(profile(rows)), "%.8g", ",", header=header, comments="")
    line = [sys.executable, "-m", "wf", *COMMAND.split(), "--profile", str(path)]
    return median_time(partial(subprocess.run, line, check=True, capture_output=True), runs)


def many_cracks_time() -> float:
    """K at both points of random cracks, with the interpolation of the table."""
    a, a_c = np.random.default_rng(0).uniform([8, 0.2], [32, 1], (CRACKS, 2)).T
    load, source = wf.Profile(*profile(50)), wf.published("her-chang")
    return median_time(lambda: wf.sif(wf.Flaw(a=a, c=a / a_c, t=40, ri=160), load, source), 5)


def main() -> None:
    """Print the table."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        times = {
            "`wf sif` from a cold start, 50 rows": command_time(folder, 50, "MPa", 5),
            "the same with a unit that loads Pint": command_time(folder, 50, "N/mm^2", 5),
            "the same with 100,000 rows": command_time(folder, 10**5, "MPa", 3),
            "the same with 1,000,000 rows": command_time(folder, 10**6, "MPa", 3),
            f"`wf.sif` for {CRACKS:,} cracks on a 50-point profile": many_cracks_time(),
        }
    print("| case | seconds |\n| --- | --- |")
    for case, seconds in times.items():
        print(f"| {case} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
