"""A typical crack of each kind beside a surface crack: python -m studies.benchmarks.fronts"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from studies.benchmarks.timing import Timing, timed
from studies.independent import boxy_front
from studies.quick import start

COMMANDS = {
    "surface": "--ri-t 4 --a-c 0.4 --a-t 0.5",
    "sphere": "--crack sphere --ri-t 4 --a-c 0.4 --a-t 0.5",
    "through, axial": "--ri-t 10 --shape through --c-t 4",
    "through, circumferential": "--crack circumferential --ri-t 10 --shape through --c-t 8",
    "buried": "--ri-t 4 --shape buried --a-c 0.4 --a-t 0.15 --d-t 0.35",
    "buried, near a surface": "--crack plate --shape buried --a-c 0.5 --a-t 0.2 --d-t 0.25",
    "slender": "--side outside --ri-t 31 --a-c 0.01 --a-t 0.27",
    "360 degrees, with bending": "--crack circumferential --ri-t 5 --a-c 0 --a-t 0.5",
    "front of points": "--ri-t 5 --front front.csv",
}


def compare(commands: dict[str, str], rounds: int) -> None:
    runs: dict[str, list[Timing]] = {name: [] for name in commands}
    with tempfile.TemporaryDirectory() as folder:
        points = boxy_front(0.4, 0.5, 0.12)
        np.savetxt(Path(folder, "front.csv"), points, delimiter=",", header="x/t,z/t", comments="")
        for _ in range(rounds):
            for name, options in commands.items():
                command = [sys.executable, "-m", "femref", "solve", *options.split()]
                runs[name].append(timed(command, Path(folder)))
    seconds = {name: np.median([run.seconds for run in timings]) for name, timings in runs.items()}
    for name, timings in runs.items():
        ratio, memory = seconds[name] / seconds["surface"], max(run.gigabytes for run in timings)
        print(f"| {name} | {seconds[name]:.2f} s | {ratio:.1f} | {memory:.2f} GB |")


def main(rounds: str = "5") -> None:
    compare(COMMANDS, int(rounds))


def quick() -> None:
    names = ("surface", "front of points")
    compare({name: f"{COMMANDS[name]} --quality draft" for name in names}, rounds=1)


if __name__ == "__main__":
    start(main, quick)
