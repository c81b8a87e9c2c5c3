"""Computing the cases that a folder lacks, and storing each as it ends."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from femref.arguments import check_types
from femref.study.definition.case import Case, Options, is_outdated, solve_case, solve_fields
from femref.study.definition.study import Omission
from femref.study.engine import resources, store
from femref.study.engine.local import LocalWorkers, Workers
from femref.study.engine.worker import Failed
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.errors import AccuracyWarning
from wf.output import say, write_atomically
from wf.solution.solution import Solution

_MOST_BYTES_KEPT = 250 * 10**6


def compute_cases(
    geometries: Iterable[Geometry],
    folder: str | Path,
    *,
    quality: str = "standard",
    weight_function: bool = True,
    t_stress: bool = False,
    jobs: int | None = None,
    progress: bool = True,
) -> list[Solution | None]:
    """The solution of each geometry, from `folder/cases` or else solved and stored there.

    It writes no tables, so one folder may serve any number of calls and options. A case that
    fails gives None and a warning, and is tried again by the next call. What an earlier revision
    of the solver stored is solved again.
    """
    check_types(geometries=geometries, folder=folder, progress=progress)
    folder = Path(folder)
    options = Options(quality=quality, t_stress=t_stress, weight_function=weight_function)
    cases = [Case.of(geometry, options) for geometry in geometries]
    for case in cases:
        if isinstance(case.geometry, Geometry):
            check_range(case.geometry)
    with closing(LocalWorkers(resources.choose_jobs(jobs, cases))) as workers, store.locked(folder):
        distinct = list({case.key: case for case in cases}.values())
        lacking = missing(folder, distinct, renew=True)
        for failure in compute(lacking, folder, workers, progress).values():
            warnings.warn(f"failed: {failure}", AccuracyWarning, stacklevel=2)
        records = (store.read_record(folder, case) for case in cases)
        return [None if record is None or is_outdated(record) else record for record in records]


def missing(folder: Path, cases: Sequence[Case], renew: bool = False) -> list[Case]:
    """The cases without a sound record. With `renew`, an earlier revision's does not count."""
    stored = store.stored_keys(folder)

    def is_missing(case: Case) -> bool:
        key = next((key for key in case.all_keys() if key in stored), None) if stored else None
        record = store.read_record(folder, case) if key else None
        if key and record is None:
            say(f"{folder / store.record_name(key)} is damaged; its case is computed again")
        return record is None or (renew and is_outdated(record))

    return list(filter(is_missing, cases))


def compute(
    cases: Sequence[Case], folder: Path, workers: Workers, progress: bool
) -> dict[str, Omission]:
    """Solve and store the cases. Returns the failures by key."""
    return _produce(solve_case, store.record_name, cases, folder, workers, progress)


def compute_fields(
    cases: Sequence[Case], folder: Path, workers: Workers, progress: bool
) -> dict[str, Omission]:
    """Store the fields of those cases that lack them. Returns the failures by key."""
    (folder / store.FIELDS).mkdir(exist_ok=True)
    lacking = [case for case in cases if not store.has_fields(folder, case)]
    names = {case.key: store.fields_name(store.record_key(folder, case)) for case in lacking}
    failures = _produce(solve_fields, names.__getitem__, lacking, folder, workers, progress)
    return {key: Omission(f"the fields of {f.case}", f.reason) for key, f in failures.items()}


def _produce(
    function: Callable[[Case], bytes],
    name: Callable[[str], str],
    cases: Sequence[Case],
    folder: Path,
    workers: Workers,
    progress: bool,
) -> dict[str, Omission]:
    if not cases:
        return {}
    writer = _Writer(lambda case: folder / name(case.key))
    # The slowest cases come first, so that the workers end together.
    ordered = sorted(cases, key=resources.seconds, reverse=True)
    with tqdm(total=len(cases), unit="case", disable=not progress, mininterval=0.5) as bar:
        for case, content in workers.map(function, ordered):
            if isinstance(content, Failed):
                writer.fail(case, content.reason)
            else:
                writer.write(case, content)
            if progress and case.key in writer.failures:
                bar.write(f"failed: {writer.failures[case.key]}", file=bar.fp)
            bar.update()
    writer.retry()
    return writer.failures


class _Writer:
    """Stores results. Those that a full disk refuses are kept, in case space is freed in time."""

    def __init__(self, path: Callable[[Case], Path]) -> None:
        self.failures: dict[str, Omission] = {}
        self._path = path
        self._kept: list[tuple[Case, bytes]] = []
        self._bytes_kept = 0

    def fail(self, case: Case, reason: str) -> None:
        self.failures[case.key] = Omission(str(case.geometry), reason)

    def write(self, case: Case, content: bytes) -> None:
        if self._try(case, content):
            self.retry()

    def retry(self) -> None:
        kept, self._kept, self._bytes_kept = self._kept, [], 0
        for case, content in kept:
            self._try(case, content)

    def _try(self, case: Case, content: bytes) -> bool:
        try:
            write_atomically(self._path(case), content)
        except OSError as error:
            self.fail(case, f"the result could not be stored: {error.strerror}; make room for it")
            if self._bytes_kept < _MOST_BYTES_KEPT:
                self._kept.append((case, content))
                self._bytes_kept += len(content)
            return False
        self.failures.pop(case.key, None)
        return True
