"""The time that `femref grow` takes for a surface crack in a pipe, from a/t 0.1 to 0.8.

python -m studies.benchmarks.free_front
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

JOB = """
flaw = {{ crack = "{crack}", ri = 100, t = 10, a = 1, c = {c} }}
cycles = [{{ max = {{ pressure = 20 }}, r_ratio = 0.1 }}]
fatigue = {{ C = 1.65e-11, m = 3 }}
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for crack, c in (("axial", 4), ("circumferential", 2)):
            (job := Path(folder) / "job.toml").write_text(JOB.format(crack=crack, c=c))
            start = time.perf_counter()
            command = [sys.executable, "-m", "femref", "grow", str(job)]
            done = subprocess.run(command, capture_output=True, text=True, check=True)
            seconds = time.perf_counter() - start
            print(f"{crack}, c = {c}: {seconds:.0f} s; {done.stdout.splitlines()[0]}")


if __name__ == "__main__":
    main()
