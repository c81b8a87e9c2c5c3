"""Stored direct solves for the checks of the atlas, one at a time and each within a time limit."""

import multiprocessing
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from femref.atlas.correcting import solve_once
from femref.meshing.swept.settings import QUALITIES
from femref.solving.analysis import Request
from femref.solving.solve import settings_for
from femref.study.definition.case import Case, is_outdated, solve_case
from femref.study.engine import store
from wf.cracks.geometry import Geometry
from wf.errors import ComputationError
from wf.output import write_atomically
from wf.solution.solution import Solution


def solve_finely_along_front(geometry: Geometry, threads: int, **_: object) -> Solution:
    """Solve at `fine` with half its step, but with no more elements at B than `standard` has."""
    settings = settings_for(geometry, QUALITIES["fine"], t_stress=True)
    settings = replace(settings, step=0.25, surface=QUALITIES["standard"].surface)
    return solve_once(geometry, settings, Request(t_stress=True), threads)


def solve_within(seconds: float, cases: Iterable[Case], folder: Path) -> list[Solution]:
    """Return the solutions of the cases, and print those that fail or take more than `seconds`.

    A second call takes the solutions from the `folder`, and tries the other cases again.
    """
    (folder / store.CASES).mkdir(parents=True, exist_ok=True)
    found, context, worker = [], multiprocessing.get_context("spawn"), None
    for case in cases:
        if (stored := store.read_record(folder, case)) is None or is_outdated(stored):
            worker = worker or context.Pool(1)
            try:
                content = worker.apply_async(solve_case, [case]).get(seconds)
            except (multiprocessing.TimeoutError, ComputationError) as error:
                print(f"skipped {case.geometry}: {str(error) or f'over {seconds:g} s'}", flush=True)
                worker.terminate()
                worker = None
                continue
            write_atomically(folder / store.record_name(case.key), content)
        found.append(store.read_record(folder, case))
    if worker:
        worker.terminate()
    return list(filter(None, found))
