"""Running a study: check everything, solve what is missing, and write the results."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from femref.arguments import check_types
from femref.study.definition.case import Case, Solver, check_switch
from femref.study.definition.reading import read_study
from femref.study.definition.study import Omission, Study, cases_of
from femref.study.engine import computing, layout, manifest, resources
from femref.study.engine.manifest import Manifest
from femref.study.reference import job, request
from femref.study.report.results import Results
from femref.study.session import open_session
from wf.paths import check_not_input

_SECONDS_BESIDE_SOLVING = 3


@dataclass(frozen=True)
class Plan:
    """What a run would do. `seconds` is a rough estimate for `jobs` workers."""

    cases: int
    stored: int
    skipped: tuple[Omission, ...]
    jobs: int
    seconds: float
    grows: bool = False
    """Whether the study is a reference, which adds cases to these."""

    def __str__(self) -> str:
        units = ((86_400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
        size, unit = next(unit for unit in units if self.seconds >= 2 * unit[0])
        return (
            f"{self.cases:,} case{'s' * (self.cases != 1)}: {self.stored:,} stored, "
            f"{self.cases - self.stored:,} to compute; {len(self.skipped):,} skipped as impossible"
            f"\nestimated time: about {self.seconds / size:.0f} {unit} "
            f"on {self.jobs} worker{'s' * (self.jobs != 1)}"
            + "\nthe reference then adds cases until its formulas are validated"
            * self.grows
        )


def plan(
    study: Study | str | Path,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    renew: bool = False,
) -> Plan:
    """Check a study, and its folder if one is given, without solving or writing anything."""
    study = study if isinstance(study, Study) else read_study(study)
    if out is None:
        study = request.settle(study) if study.reference else study
        cases = lacking = cases_of(study, study.subjects, None)
    else:
        check_types(out=out)
        _, cases = _admit(Path(out), study, None)
        lacking = computing.missing(Path(out), cases, renew)
    jobs = resources.choose_jobs(jobs, cases)
    costs = [resources.seconds(case) * (1 + study.fields) for case in lacking]
    seconds = max([sum(costs) / jobs, *costs]) + _SECONDS_BESIDE_SOLVING
    stored = len(cases) - len(lacking)
    return Plan(len(cases), stored, tuple(study.skipped), jobs, seconds, study.reference)


def run(
    study: Study | str | Path,
    out: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    solver: Solver | None = None,
    renew: bool = False,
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
        renew: Solve again the cases that an earlier revision of the solver stored.
    """
    check_switch("renew", renew)
    check_types(out=out, scheduler=scheduler, progress=progress)
    study, folder = study if isinstance(study, Study) else read_study(study), Path(out)
    for name in layout.NAMES:
        check_not_input(folder / name)
    # Once before the lock, so that a refusal comes at once and leaves no trace.
    _, cases = _admit(folder, study, solver)
    with open_session(folder, cases, jobs, scheduler, progress) as session:
        session.renew = renew
        admitted, cases = _admit(folder, study, solver)
        if study.reference:
            return job.carry_out(session, admitted.study, solver)
        admitted.write(folder)
        session.solve(cases, study.fields)
        return session.finish(study, cases)


def reference(
    out: str | Path,
    *,
    tolerance: float | None = None,
    budget: int | None = None,
    quality: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    solver: Solver | None = None,
    **crack: Any,
) -> Results:
    """Make formulas for G over ranges of a crack's ratios, and validate them on new geometries.

    The formulas are in `Results.fit` and in `out/fit.json`. If they could not be validated,
    `Results.ok` is false and `Results.shortfall` says why. The other arguments are `run`'s.

    Args:
        out: A study's folder. What an earlier, narrower range left there is reused.
        tolerance: The largest error of a formula, as a fraction of G (or of 0.1, for a smaller G).
            By default it is 0.0025, or 0.005 for cracks that need the general mesher.
        budget: The most cases to solve in this call; by default 2000.
        quality: That of the general mesher's solves, or the least of the swept mesher's. By default
            it follows from the tolerance.
        crack: The arguments of `Geometry`. Each number is one value, or a pair (low, high).
    """
    study = request.study_of(crack, tolerance, budget, quality)
    return run(study, out, jobs=jobs, scheduler=scheduler, progress=progress, solver=solver)


def _admit(folder: Path, study: Study, solver: Solver | None) -> tuple[Manifest, list[Case]]:
    """Check that the study may use the folder, and return its manifest and its cases."""
    admitted = manifest.adopt(folder, study)
    if study.reference:
        study = request.settle(study, manifest.read_manifest(folder), folder)
        return Manifest(study), cases_of(study, study.geometries, solver)
    cases = cases_of(study, study.models or admitted.geometries(), solver)
    manifest.check_nothing_is_lost(folder, cases)
    return admitted, cases
