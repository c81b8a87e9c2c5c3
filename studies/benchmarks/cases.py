"""The time for one case after start-up: python -m studies.benchmarks.cases [--beside COMMIT]

Each case has its error estimate and its weight function. With `--beside`, another commit is
installed from this repository's history, under out/, and the two take turns, each in a process of
its own. `--short` runs two rounds on one core, and ends within three minutes.
"""

import argparse
import json
import statistics
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from studies.benchmarks.meshes import GEOMETRIES
from studies.benchmarks.timing import environment
from studies.quick import SMALL_CRACK, start
from wf.cracks.geometry import Geometry
from wf.numerics import Array

ROOT = Path(__file__).resolve().parents[2]
SURFACE = [
    *GEOMETRIES.values(),
    Geometry(ri_t=4, a_c=1, a_t=0.2),
    Geometry(ri_t=4, a_c=0.2, a_t=0.8),
    Geometry(side="outside", ri_t=100, a_c=0.25, a_t=0.4),
    Geometry(crack="circumferential", ri_t=5, a_c=0.125, a_t=0.6),
    Geometry(crack="circumferential", side="outside", ri_t=2, a_c=0.5, a_t=0.4),
    Geometry(crack="plate", a_c=2, a_t=0.6),
    Geometry(crack="plate", a_c=0.3, a_t=0.1),
]
OTHER_SHAPES = [
    Geometry(shape="through", ri_t=10, c_t=4),
    Geometry(crack="plate", shape="buried", a_c=0.5, a_t=0.2, d_t=0.25),
]


class Solved(NamedTuple):
    seconds: float
    """On one core the processor's, which other programs hardly disturb; on more, the clock's."""
    gigabytes: float
    """What the process holds afterwards. It gives no memory back, so that is its peak so far."""
    G: Array


class Release:
    """A process with femref started, from `path`."""

    def __init__(self, stack: ExitStack, path: Path = ROOT) -> None:
        program = Path(__file__).with_name("contenders") / "run_femref.py"
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        variables = environment(cores=1) | {"PYTHONPATH": str(path)}
        command = [sys.executable, "-P", str(program)]
        self._process = stack.enter_context(subprocess.Popen(command, env=variables, **pipes))

    def solve(self, geometry: Geometry, cores: int, angles: Any = (), **options: Any) -> Solved:
        asked = [geometry.to_dict(), options | {"threads": cores}, angles or [0]]
        print(json.dumps(asked), file=self._process.stdin, flush=True)
        wall, processor, gigabytes, G = json.loads(self._process.stdout.readline())
        return Solved(processor if cores == 1 else wall, gigabytes, np.array(G))


def installed(commit: str) -> Path:
    target = ROOT / "out" / "benchmarks" / commit
    if not target.exists():
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", str(target)]
        subprocess.run([*pip, f"git+{ROOT.as_uri()}@{commit}"], check=True)
    return target


def race(releases: list[Release], geometry: Geometry, cores: int, rounds: int) -> list[float]:
    turns = [
        [release.solve(geometry, cores, weight_function=True).seconds for release in releases]
        for _ in range(rounds)
    ]
    return [statistics.median(seconds) for seconds in zip(*turns, strict=True)]


def show(seconds: Any, name: object) -> None:
    ratio = [seconds[0] / other for other in seconds[1:]]
    print(*(f"{number:5.2f}" for number in (*seconds, *ratio)), name, flush=True)


def report(
    releases: list[Release],
    surface: list[Geometry],
    others: list[Geometry],
    cores: int,
    rounds: int,
) -> None:
    times = []
    for geometry in surface:
        times.append(race(releases, geometry, cores, rounds))
        show(times[-1], geometry)
    show(np.mean(times, axis=0), "the mean of these")
    print(f"{releases[0].solve(surface[0], cores).gigabytes:5.2f} GB at most so far")
    for geometry in others:
        show(race(releases, geometry, cores, rounds), geometry)


def main(*words: str) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--beside", metavar="COMMIT")
    options = parser.parse_args(words)
    with ExitStack() as stack:
        releases = [Release(stack)]
        releases += [Release(stack, installed(options.beside))] if options.beside else []
        for cores in (1,) if options.short else (1, 2):
            beside = f", those of {options.beside}, and their ratio" * bool(options.beside)
            print(f"On {cores} of the cores: seconds{beside}")
            report(releases, SURFACE, OTHER_SHAPES, cores, rounds=2 if options.short else 7)


def quick() -> None:
    with ExitStack() as stack:
        report([Release(stack)], [SMALL_CRACK], [], cores=1, rounds=1)


if __name__ == "__main__":
    start(main, quick)
