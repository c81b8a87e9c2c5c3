"""The time and memory of lives: one, many, and one under a long log.

    python -m studies.benchmarks.lives

Each line runs in a process of its own, and is timed after one small life has loaded the packages.
"""

import multiprocessing
import resource
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import wf
from studies.quick import start

FLAW = {"ri": 100, "t": 10, "a": 2, "c": 8}
CYCLE, PARIS = wf.Cycle(wf.Pressure(2), wf.Pressure(20)), wf.Paris(1.65e-11, 3)
DEPTHS = np.linspace(0, 10, 41)
WELD = {
    "fatigue": wf.Walker(1.65e-11, 3, 0.5),
    "steady": wf.Profile(DEPTHS, 400 * np.exp(-DEPTHS / 2) * np.cos(1.2 * DEPTHS)),
    "stop": wf.Stop(toughness=50),
}


def lives(count, **settings):
    """Every life has its own crack and its own wall."""
    random, sizes = np.random.default_rng(0), FLAW
    if count > 1:
        sizes = {name: size * random.uniform(0.7, 1.4, count) for name, size in FLAW.items()}
        sizes["t"] = random.uniform(8, 10, count)
    return partial(wf.grow, wf.Flaw(**sizes), CYCLE, **{"fatigue": PARIS} | settings)


def log(count, folder):
    """A historian's file, a reading every 30 s: slow swings, and noise on each reading."""
    random, i = np.random.default_rng(0), np.arange(count)
    stamps = np.datetime64("2024-01-01T00:00:00") + i * np.timedelta64(30, "s")
    readings = 14 + 4 * np.sin(i / 460) * np.sin(i / 7000) + random.normal(0, 0.2, count)
    rows = (f"{stamp},{p:.4f}\n" for stamp, p in zip(stamps.astype(str), readings, strict=True))
    with (path := Path(folder, "log.csv")).open("w") as file:
        file.write("Timestamp,PT-101.PV [MPa]\n")
        file.writelines(rows)
    law = {"law": "walker", "C": 1.65e-11, "m": 3, "gamma": 0.5}
    job = {"flaw": FLAW, "history": {"file": path, "load": "pressure"}, "fatigue": law}
    return lambda: wf.read_job(job).grow()


def measure(make, repeats):
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    lives(1, **WELD)()
    work, times = make(), []
    for _ in range(repeats):
        begun = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - begun[0], time.process_time() - begun[1]))
    return *np.median(times, axis=0), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def main():
    print("| work | seconds | of the processor | MB |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        cases = {
            "one life": (partial(lives, 1), 5),
            "one life, with a weld's profile and a toughness": (partial(lives, 1, **WELD), 5),
            **{f"{n:,} lives": (partial(lives, n), 1) for n in (1000, 10_000, 100_000)},
            "10,000 lives, with the profile and the toughness": (partial(lives, 10_000, **WELD), 1),
            **{f"a log of {n:,} readings": (partial(log, n, folder), 1) for n in (10**5, 10**6)},
        }
        for name, case in cases.items():
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                wall, processor, memory = pool.apply(measure, case)
            print(f"| {name} | {wall:.3g} | {processor:.3g} | {memory:.0f} |", flush=True)


def quick():
    """Measure one small log in this process, and print the lives."""
    life = log(200, ".")
    print("{:.3g} s, {:.3g} s of the processor, {:.0f} MB".format(*measure(lambda: life, 1)))
    print(f"one life: {lives(1)().cycles:.0f} cycles; two lives stop at", *lives(2)().stop)


if __name__ == "__main__":
    start(main, quick)
