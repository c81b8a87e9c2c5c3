"""Running a study: check everything, solve what is missing, and write the results."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from femref.arguments import check_types
from femref.study.definition.case import Case, Solver
from femref.study.definition.reading import read_study
from femref.study.definition.study import Omission, Study, cases_of
from femref.study.engine import computing, layout, manifest, resources, store
from femref.study.engine.local import LocalWorkers, Workers
from femref.study.engine.manifest import Manifest
from femref.study.report import fitting, tables
from femref.study.report.results import Results
from wf.errors import AccuracyWarning, ComputationError

_SECONDS_BESIDE_SOLVING = 3


@dataclass(frozen=True)
class Plan:
    """What a run would do. `seconds` is a rough estimate for `jobs` workers."""

    cases: int
    stored: int
    skipped: tuple[Omission, ...]
    jobs: int
    seconds: float

    def __str__(self) -> str:
        units = ((86_400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
        size, unit = next(unit for unit in units if self.seconds >= 2 * unit[0])
        return (
            f"{self.cases:,} case{'s' * (self.cases != 1)}: {self.stored:,} stored, "
            f"{self.cases - self.stored:,} to compute; {len(self.skipped):,} skipped as impossible"
            f"\nestimated time: about {self.seconds / size:.0f} {unit} "
            f"on {self.jobs} worker{'s' * (self.jobs != 1)}"
        )


def plan(
    study: Study | str | Path, out: str | Path | None = None, *, jobs: int | None = None
) -> Plan:
    """Check a study, and its folder if one is given, without solving or writing anything."""
    study = study if isinstance(study, Study) else read_study(study)
    if out is None:
        cases = lacking = cases_of(study, study.geometries, None)
    else:
        check_types(out=out)
        _, cases = _admit(Path(out), study, None)
        lacking = computing.missing(Path(out), cases)
    jobs = resources.choose_jobs(jobs, cases)
    costs = [resources.seconds(case) * (1 + study.fields) for case in lacking]
    seconds = max([sum(costs) / jobs, *costs]) + _SECONDS_BESIDE_SOLVING
    return Plan(len(cases), len(cases) - len(lacking), tuple(study.skipped), jobs, seconds)


def run(
    study: Study | str | Path,
    out: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    solver: Solver | None = None,
) -> Results:
    """Solve the cases that `out` lacks, and write the study's tables, fits and report there.

    A case that fails does not raise: it is in `Results.failed`, and the next run tries it again.

    Args:
        study: A study, or the path of its file.
        out: The folder. It may hold earlier cases of this study, and no others.
        jobs: The cases solved at a time; by default as many as the cores and the memory allow.
        scheduler: The address of a Dask scheduler, whose workers then solve the cases.
        progress: Show a progress bar on standard error.
        solver: An importable function to call in place of `femref.solve`, for tests and
            benchmarks. Its name is part of each key, so its results never pass for real ones.
    """
    check_types(out=out, scheduler=scheduler, progress=progress)
    study, folder = study if isinstance(study, Study) else read_study(study), Path(out)
    # Once before the lock, so that a refusal comes at once and leaves no trace.
    _, cases = _admit(folder, study, solver)
    with open_session(folder, cases, jobs, scheduler, progress) as session:
        admitted, cases = _admit(folder, study, solver)
        admitted.write(folder)
        session.solve(study, cases)
        return session.finish(study, cases)


def _admit(folder: Path, study: Study, solver: Solver | None) -> tuple[Manifest, list[Case]]:
    admitted = manifest.adopt(folder, study)
    cases = cases_of(study, admitted.geometries(), solver)
    manifest.check_nothing_is_lost(folder, cases)
    return admitted, cases


@dataclass
class Session:
    """A locked folder, with the workers that solve and those that draw."""

    folder: Path
    solvers: Workers
    local: Workers
    progress: bool
    computed: int = 0
    failures: dict[str, Omission] = field(default_factory=dict)
    failed_fields: list[Omission] = field(default_factory=list)

    def solve(self, study: Study, cases: Sequence[Case]) -> None:
        lacking = computing.missing(self.folder, cases)
        failures = computing.compute(lacking, self.folder, self.solvers, self.progress)
        self.computed += len(lacking) - len(failures)
        self.failures |= failures
        if study.fields:
            solved = [case for case in cases if case.key not in failures]
            failures = computing.compute_fields(solved, self.folder, self.solvers, self.progress)
            self.failed_fields += failures.values()

    def finish(self, study: Study, cases: Sequence[Case]) -> Results:
        try:
            results = self._write(study, cases)
        except OSError as error:
            raise ComputationError(
                f"cannot write the results in {self.folder}: {error.strerror or error}; the solved "
                "cases are kept, so make room and run the study again"
            ) from None
        for note in results.notes:
            warnings.warn(note, AccuracyWarning, stacklevel=3)
        return results

    def _write(self, study: Study, cases: Sequence[Case]) -> Results:
        from femref.study.report.page import remove_report, write_report

        folder = self.folder
        # First, so that a run that stops here leaves nothing that contradicts the new table.
        remove_report(folder)
        fitting.write_fit(folder, None)
        tally = tables.write_tables(folder, study, cases)
        failed = (*(self._failure(case) for case in tally.absent), *self.failed_fields)
        tables.write_omissions(folder / layout.FAILED, failed)
        tables.write_omissions(folder / layout.SKIPPED, study.skipped)
        table = tables.as_source(folder) if tally.rows and (study.fit or study.report) else None
        fit, notes = fitting.fit_table(table, study) if table and study.fit else (None, [])
        fitting.write_fit(folder, fit)
        results = Results(
            study, folder, tally.rows, self.computed, failed, tally.missed_tolerance, fit,
            (*_row_notes(tally), *notes),
        )  # fmt: skip
        lacks = write_report(results, table, tally, self.local) if study.report else []
        return replace(results, notes=(*results.notes, *lacks))

    def _failure(self, case: Case) -> Omission:
        lost = Omission(str(case.geometry), "its record was lost or damaged; run the study again")
        return self.failures.get(case.key, lost)


def _row_notes(tally: tables.Tally) -> list[str]:
    counts = {
        f"have a warning, in the column `warnings` of {layout.TABLE}": tally.warned,
        "miss the tolerance; go by their error bars": tally.missed_tolerance,
    }
    return [f"{count:,} of {tally.rows:,} rows {what}" for what, count in counts.items() if count]


@contextmanager
def open_session(
    folder: Path, cases: Sequence[Case], jobs: int | None, scheduler: str | None, progress: bool
) -> Iterator[Session]:
    count = resources.choose_jobs(jobs, cases)
    with ExitStack() as stack:
        if scheduler is None:
            solvers: Workers = stack.enter_context(closing(LocalWorkers(count)))
            local = solvers
        else:
            from femref.study.engine.cluster import ClusterWorkers

            solvers = stack.enter_context(closing(ClusterWorkers(scheduler, jobs)))
            local = stack.enter_context(closing(LocalWorkers(1)))
        stack.enter_context(store.locked(folder))
        yield Session(folder, solvers, local, progress)
