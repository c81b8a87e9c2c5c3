"""A run in a locked folder: solving the cases that it lacks, and writing the study's results."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from femref.study.definition.case import Case
from femref.study.definition.study import Omission, Study
from femref.study.engine import computing, layout, resources, store
from femref.study.engine.local import LocalWorkers, Workers
from femref.study.report import fitting, tables
from femref.study.report.results import Results
from wf.errors import AccuracyWarning, ComputationError
from wf.fits.model import Fit


@dataclass
class Session:
    """A locked folder, with the workers that solve and those that draw."""

    folder: Path
    solvers: Workers
    local: Workers
    progress: bool
    renew: bool = False
    """Whether to solve again what an earlier revision of the solver stored."""
    computed: int = 0
    failures: dict[str, Omission] = field(default_factory=dict)
    failed_fields: list[Omission] = field(default_factory=list)

    def solve(self, cases: Sequence[Case], with_fields: bool) -> dict[str, Omission]:
        """Solve and store the cases that the folder lacks. Return those that failed, by key."""
        lacking = computing.missing(self.folder, cases, self.renew)
        failures = computing.compute(lacking, self.folder, self.solvers, self.progress)
        self.computed += len(lacking) - len(failures)
        self.failures |= failures
        if with_fields:
            solved = [case for case in cases if case.key not in failures]
            lost = computing.compute_fields(solved, self.folder, self.solvers, self.progress)
            self.failed_fields += lost.values()
        return failures

    def finish(
        self,
        study: Study,
        cases: Sequence[Case],
        fit: Fit | None = None,
        shortfall: str = "",
        notes: Sequence[str] = (),
    ) -> Results:
        """Write the tables, the fit and the report of a study.

        A reference gives the `fit` that it has made, and as `shortfall` why that is not validated.
        Its `notes` are warnings about that fit.
        """
        try:
            results = self._write(study, cases, fit, shortfall, notes)
        except OSError as error:
            raise ComputationError(
                f"cannot write the results in {self.folder}: {error.strerror or error}; the solved "
                "cases are kept, so make room and run the study again"
            ) from None
        for note in results.notes:
            warnings.warn(note, AccuracyWarning, stacklevel=3)
        return results

    def _write(
        self,
        study: Study,
        cases: Sequence[Case],
        fit: Fit | None,
        shortfall: str,
        given: Sequence[str],
    ) -> Results:
        from femref.study.report.page import remove_report, write_report

        folder = self.folder
        # First, so that a run that stops here leaves nothing that contradicts the new table.
        remove_report(folder)
        fitting.write_fit(folder, None)
        if study.models:
            records = (store.read_record(folder, case) for case in cases)
            study = study.as_solved(record.geometry for record in records if record)
        tally = tables.write_tables(folder, study, cases)
        failed = (*(self._failure(case) for case in tally.absent), *self.failed_fields)
        tables.write_omissions(folder / layout.FAILED, failed)
        tables.write_omissions(folder / layout.SKIPPED, study.skipped)
        is_needed = tally.rows and (study.fit or study.report) and not study.geometries[0].front
        table = tables.as_source(folder) if is_needed else None
        notes = list(given)
        if not study.reference:
            (folder / layout.VALIDATION_TABLE).unlink(missing_ok=True)
            fit, notes = fitting.fit_table(table, study) if table and study.fit else (None, [])
        fitting.write_fit(folder, fit)
        if study.reference:  # Its validation includes the solver's error estimates.
            tally.missed_tolerance = 0
        results = Results(
            study, folder, tally.rows, self.computed, failed, tally.missed_tolerance, fit,
            (*tally.notes(), *notes * study.asks_for_fit), shortfall,
            tuple(note for note in notes if isinstance(note, fitting.NoFit)),
        )  # fmt: skip
        lacks = write_report(results, table, tally, self.local) if study.report else []
        return replace(results, notes=(*results.notes, *lacks))

    def _failure(self, case: Case) -> Omission:
        lost = Omission(str(case.geometry), "its record was lost or damaged; run the study again")
        return self.failures.get(case.key, lost)


@contextmanager
def open_session(
    folder: Path, cases: Sequence[Case], jobs: int | None, scheduler: str | None, progress: bool
) -> Iterator[Session]:
    """Start the workers and lock the folder. The `cases` set the default number of workers."""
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
