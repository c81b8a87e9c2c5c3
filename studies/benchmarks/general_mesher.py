"""From the solid to K on one core: femref beside NGSolve and CalculiX, on three bodies.

python -m studies.benchmarks.general_mesher                    the race, in four minutes
python -m studies.benchmarks.general_mesher reference          solve the known values again
python -m studies.benchmarks.general_mesher ngsolve BODY       search for NGSolve's settings
python -m studies.benchmarks.general_mesher quadratic BODY     for the quadratic mesh
python -m studies.benchmarks.general_mesher femref BODY        and for femref's coarsest

It needs `pip install ".[benchmark]"` and CalculiX's `ccx`. The last four update
general_mesher.json, which holds the known values, and the peers' settings with their errors.
"""

import json
import math
import resource
import shutil
import statistics
import warnings
from collections import defaultdict
from contextlib import suppress
from dataclasses import asdict, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import femref
from femref.system import reuse_memory
from studies.benchmarks.bodies import (
    BODIES,
    LIMIT,
    K_of,
    NetgenSettings,
    run_calculix,
    run_femref,
    run_ngsolve,
)
from studies.quick import start

STORE = Path(__file__).with_suffix(".json")
ROUNDS, ONCE_ABOVE = 3, 10
"""A peer that takes longer than these seconds runs in the first round only, as CalculiX does."""
NGSOLVE_SECONDS, CALCULIX_SECONDS = 150, 45
"""A peer is stopped after so long."""
COARSER, QUADRATIC = (1.0, 0.85, 0.7, 0.6, 0.5), (1.0, 1.4, 1.7, 2.0, 2.4)
"""The values of `refine` that are tried, at degree 4 and at degree 2."""
MOST_DOFS = 100_000
"""A larger quadratic mesh is not refined further, since CalculiX is stopped on it already."""
FRONTS = {3: (0.15, 0.12, 0.1, 0.08), 4: (0.2, 0.17, 0.15, 0.12), 5: (0.3, 0.2)}
"""For each of NGSolve's degrees, the sizes along the front that the search tries."""


def stored(name: str) -> dict[str, Any]:
    return json.loads(STORE.read_text()).get(name, {})


def store(name: str, **entries: Any) -> None:
    whole = json.loads(STORE.read_text()) | {name: stored(name) | entries}
    bodies = (
        f' "{body}": {{\n'
        + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in own.items())
        + "\n }"
        for body, own in whole.items()
    )
    STORE.write_text("{\n" + ",\n".join(bodies) + "\n}\n")


def reference() -> None:
    for name, geometry in BODIES.items():
        store(name, K=K_of(femref.solve(geometry, "fine", degree=5)).round(6).tolist())


def search_ngsolve(name: str, *changes: str) -> None:
    """For each degree, refine along the front until NGSolve passes, and store its quickest pass.

    The other settings are the stored ones, with `changes` such as `grading=0.5`.
    """
    known, best = np.array(stored(name)["K"]), NetgenSettings(**stored(name)["ngsolve"])
    first = replace(best, **{k: json.loads(v) for k, v in (own.split("=") for own in changes)})
    has_passed = stored(name).get("ngsolve_error", 1) <= LIMIT
    least = run_ngsolve(name, best, None, NGSOLVE_SECONDS).seconds if has_passed else math.inf
    for degree, fronts in FRONTS.items():
        for trial in (replace(first, degree=degree, front=front) for front in fronts):
            with suppress(SystemExit):  # Netgen fails on some coarse meshes.
                run = run_ngsolve(name, trial, known, NGSOLVE_SECONDS)
                print(trial, f"{run.seconds:.2f} s, {run.error:.2%}", flush=True)
                if run.error <= LIMIT and run.seconds < least:
                    store(name, ngsolve=asdict(trial), ngsolve_error=round(run.error, 5))
                    least = run.seconds
                if run.seconds >= least:
                    break


def search_quadratic(name: str) -> None:
    """Store the coarsest quadratic mesh that passes, or else the finest."""
    for refine in QUADRATIC:
        run = run_femref(name, np.array(stored(name)["K"]), degree=2, refine=refine)
        print(f"refine {refine}: {run.error:.2%}, {run.note}", flush=True)
        store(name, quadratic=refine, quadratic_error=round(run.error, 5))
        if run.error <= LIMIT or int(run.note.split()[0]) > MOST_DOFS:
            break


def search_femref(name: str) -> None:
    """Store the last mesh that passes, from the default one to ever coarser ones."""
    for refine in COARSER:
        try:
            run = run_femref(name, np.array(stored(name)["K"]), refine=refine)
        except femref.InputError:  # So coarse a curved face can put a load out of equilibrium.
            break
        print(f"refine {refine}: {run.error:.2%}, {run.note}", flush=True)
        if run.error > LIMIT:
            break
        store(name, refine=refine)


def race() -> None:
    femref.solve(BODIES["bar"], "draft")  # It loads the libraries, and starts Gmsh's worker.
    for name in BODIES:
        own, runs = stored(name), defaultdict(list)
        known, settings = np.array(own["K"]), NetgenSettings(**own["ngsolve"])
        for _ in range(ROUNDS):
            runs["femref"].append(run_femref(name, known))
            if own["refine"] != 1:
                runs["femref, coarsest"].append(run_femref(name, known, refine=own["refine"]))
            if not runs["NGSolve"] or runs["NGSolve"][0].seconds < ONCE_ABOVE:
                run = run_ngsolve(name, settings, None, NGSOLVE_SECONDS)
                runs["NGSolve"].append(run._replace(error=own["ngsolve_error"]))
        for solver, steps in {"CalculiX, one load": 1, "CalculiX": None}.items():
            run = run_calculix(name, own["quadratic"], CALCULIX_SECONDS, steps)
            runs[solver].append(run._replace(error=own["quadratic_error"]))
        for solver, rounds in runs.items():
            seconds, (_, error, note) = statistics.median(r.seconds for r in rounds), rounds[0]
            print(f"{name}, {solver}: {seconds:.2f} s, error {error:.2%}, {note}", flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    workers = sum(child.memory_info().rss for child in psutil.Process().children())
    print(f"femref needed {(peak + workers) / 1e9:.2f} GB with Gmsh's worker")


def main(job: str = "race", *arguments: str) -> None:
    jobs = {"race": race, "reference": reference, "ngsolve": search_ngsolve}
    (jobs | {"quadratic": search_quadratic, "femref": search_femref})[job](*arguments)


def quick() -> None:
    """A peer that is not installed is left out."""
    known = np.array(stored("bar")["K"])
    print(f"femref: error {run_femref('bar', known, quality='draft').error:.2%}")
    if find_spec("ngsolve"):
        run = run_ngsolve("bar", NetgenSettings(), known, NGSOLVE_SECONDS)
        print(f"NGSolve: error {run.error:.2%}")
    if shutil.which("ccx"):
        print(f"CalculiX: {run_calculix('bar', 0.4, CALCULIX_SECONDS, 1).note}")


if __name__ == "__main__":
    reuse_memory()
    with warnings.catch_warnings(action="ignore", category=femref.AccuracyWarning):
        start(main, quick)
