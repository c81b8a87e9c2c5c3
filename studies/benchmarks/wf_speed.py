"""Time `wf`: a cold start, many cracks at once, a saved case, and files of many rows.

    python -m studies.benchmarks.wf_speed

Its figures are in docs/speed.md. Each figure is the median of several runs.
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
from studies.quick import start

COMMAND = "sif --ri 160 --t 40 --a 20 --c 50 --pressure 10"
CRACKS = 100_000
CASE = Path(__file__).parents[2] / "tests" / "wf" / "data" / "case-format-1.json"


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


def many_cracks_time(count: int) -> float:
    """K at both points of random cracks, with the interpolation of the table."""
    a, a_c = np.random.default_rng(0).uniform([8, 0.2], [32, 1], (count, 2)).T
    load, source = wf.Profile(*profile(50)), wf.published("her-chang")
    return median_time(lambda: wf.sif(wf.Flaw(a=a, c=a / a_c, t=40, ri=160), load, source), 5)


def case_times(count: int, runs: int) -> dict[str, float]:
    """Reading a saved case, and K at its deepest and both surface points."""
    flaw, source = wf.Flaw(a=20, c=50, t=40, ri=160), wf.open_source(CASE)
    (x, stress), z = profile(50), np.linspace(-60, 60, 50)
    line, field = wf.Profile(x, stress), wf.Field(x, z, stress[:, None] + z / 2)
    sizes = np.linspace(0.5, 1, count)
    many = wf.Flaw(a=20 * sizes, c=50 * sizes, t=40 * sizes, ri=160 * sizes)
    return {
        f"reading a saved case of {CASE.stat().st_size / 1e3:.0f} kB": median_time(
            partial(wf.open_source, CASE), runs
        ),
        "applying it to a 50-point profile": median_time(partial(wf.sif, flaw, line, source), runs),
        "applying it to a 50 x 50 field": median_time(partial(wf.sif, flaw, field, source), runs),
        f"applying it to the profile for {count:,} cracks": median_time(
            partial(wf.sif, many, line, source), 3
        ),
    }


def main() -> None:
    """Print the table."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        times = {
            "`wf sif` from a cold start, 50 rows": command_time(folder, 50, "MPa", 5),
            "the same with a unit that loads Pint": command_time(folder, 50, "N/mm^2", 5),
            "the same with 100,000 rows": command_time(folder, 10**5, "MPa", 3),
            "the same with 1,000,000 rows": command_time(folder, 10**6, "MPa", 3),
            f"`wf.sif` for {CRACKS:,} cracks on a 50-point profile": many_cracks_time(CRACKS),
        }
    show(times | case_times(CRACKS, runs=51))


def quick() -> None:
    times = {"`wf sif`": command_time(Path(), 50, "MPa", 1), "`wf.sif`": many_cracks_time(3)}
    show(times | case_times(3, runs=1))


def show(times: dict[str, float]) -> None:
    print("| case | seconds |\n| --- | --- |")
    for case, seconds in times.items():
        print(f"| {case} | {seconds:.2g} |")


if __name__ == "__main__":
    start(main, quick)
