"""Timing tasks in turns, and measuring a program from outside.

Linux counts a parent's memory in its child's peak, so this file is also a small launcher.
"""

import json
import os
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

MOST_SECONDS, MOST_BYTES = 600, 16e9


@dataclass(frozen=True)
class Timing:
    seconds: float
    gigabytes: float
    """The peak of the largest process."""
    stopped: bool
    """It reached a limit, so its time and memory are lower bounds."""
    output: str
    processor: float = 0.0
    """The processor's seconds."""


def medians(rounds: int = 15, **tasks: Callable[[], object]) -> dict[str, float]:
    """The processor's seconds for each task, run in turns."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.process_time()
            task()
            times[name].append(time.process_time() - start)
    return {name: round(statistics.median(values), 3) for name, values in times.items()}


def environment(cores: int) -> dict[str, str]:
    """For a contender. Each reuses its heap, as a study's worker does."""
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "CCX_NPROC_EQUATION_SOLVER")
    heap = {"MMAP_MAX_": 0, "TRIM_THRESHOLD_": 2**31 - 1, "ARENA_MAX": 1}
    variables = dict.fromkeys(threads, cores) | {f"MALLOC_{k}": v for k, v in heap.items()}
    return os.environ | {name: str(value) for name, value in variables.items()}


def timed(
    command: list[str], folder: Path, cores: int = 2, limit: float = MOST_SECONDS, status: int = 0
) -> Timing:
    """Measure a command, which must end with the exit `status`."""
    launcher = [sys.executable, __file__, str(limit), *command]
    run = subprocess.run(
        launcher, cwd=folder, env=environment(cores), capture_output=True, text=True
    )
    if run.returncode != status:
        raise SystemExit(f"{' '.join(command)} failed:\n{run.stdout[-1000:]}{run.stderr[-2000:]}")
    output, _, figures = run.stdout.rstrip().rpartition("\n")
    return Timing(output=output, **json.loads(figures))


def _launch(limit: float, command: list[str]) -> None:
    stopped, start = threading.Event(), time.perf_counter()
    process = psutil.Popen(command)
    threading.Thread(target=_watch, args=(process, limit, stopped), daemon=True).start()
    _, status, usage = os.wait4(process.pid, 0)
    figures = {"seconds": time.perf_counter() - start, "gigabytes": usage.ru_maxrss * 1024 / 1e9}
    figures["processor"] = usage.ru_utime + usage.ru_stime
    print("\n" + json.dumps(figures | {"stopped": stopped.is_set()}))
    sys.exit(0 if stopped.is_set() else os.waitstatus_to_exitcode(status))


def _watch(process: psutil.Process, limit: float, stopped: threading.Event) -> None:
    deadline = time.monotonic() + limit
    with suppress(psutil.NoSuchProcess):
        while time.monotonic() < deadline and process.memory_info().rss < MOST_BYTES:
            time.sleep(1)
        stopped.set()
        process.kill()


if __name__ == "__main__":
    _launch(float(sys.argv[1]), sys.argv[2:])
