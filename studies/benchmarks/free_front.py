"""The time that `femref grow` takes for a surface crack in a pipe, from a/t 0.1 to 0.8.

python -m studies.benchmarks.free_front
"""

import sys
import tempfile
from pathlib import Path

from studies.benchmarks.timing import timed
from studies.quick import start

JOB = """
flaw = {{ crack = "{crack}", ri = 100, t = 10, a = 1, c = {c} }}
cycles = [{{ max = {{ pressure = 20 }}, r_ratio = 0.1 }}]
fatigue = {{ C = 1.65e-11, m = 3 }}
"""


def report(crack: str, c: float, *options: str, stop: str = "") -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.toml").write_text(JOB.format(crack=crack, c=c) + stop)
        command = [sys.executable, "-m", "femref", "grow", "job.toml", *options]
        timing = timed(command, Path(folder))
    print(f"{crack}, c = {c}: {timing.seconds:.0f} s; {timing.output.splitlines()[0]}")


def main() -> None:
    report("axial", 4)
    report("circumferential", 2)


def quick() -> None:
    report("axial", 1, "--quality", "draft", stop="stop = { a_t = 0.102 }")


if __name__ == "__main__":
    start(main, quick)
