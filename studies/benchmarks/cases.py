"""The time for one case after start-up, beside 48bac79: python -m studies.benchmarks.cases

Each case has its error estimate and its weight function. The two releases take turns, each in a
process of its own. 48bac79 is installed from this repository's history, under out/. `--quick`
ends within three minutes.
"""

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
from wf.cracks.geometry import Geometry
from wf.numerics import Array

ROOT, OLD = Path(__file__).resolve().parents[2], "48bac79"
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
NEWER = [
    Geometry(shape="through", ri_t=10, c_t=4),
    Geometry(crack="plate", shape="buried", a_c=0.5, a_t=0.2, d_t=0.25),
]
"""48bac79 cannot solve these."""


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
        subprocess.run([*pip, f"git+{ROOT.as_uri()}@{commit}", "pymetis"], check=True)
    return target


def race(releases: list[Release], geometry: Geometry, cores: int, rounds: int) -> list[float]:
    turns = [
        [release.solve(geometry, cores, weight_function=True).seconds for release in releases]
        for _ in range(rounds)
    ]
    return [statistics.median(seconds) for seconds in zip(*turns, strict=True)]


def main() -> None:
    quick = "--quick" in sys.argv
    rounds = 2 if quick else 7
    with ExitStack() as stack:
        now, old = Release(stack), Release(stack, installed(OLD))
        for cores in (1,) if quick else (1, 2):
            print(f"On {cores} of the cores: seconds now, at {OLD}, and their ratio")
            times = []
            for geometry in SURFACE:
                times.append(pair := race([now, old], geometry, cores, rounds))
                print(f"  {pair[0]:.2f} {pair[1]:.2f} {pair[0] / pair[1]:.2f}  {geometry}")
            total = np.sum(times, axis=0)
            print(f"  {total[0]:.2f} {total[1]:.2f} {total[0] / total[1]:.2f}  all of these")
            print(f"  {now.solve(SURFACE[0], cores).gigabytes:.2f} GB at most so far")
            for geometry in NEWER:
                print(f"  {race([now], geometry, cores, rounds)[0]:.2f}            {geometry}")


if __name__ == "__main__":
    main()
