"""`femref reference`, `femref run` and `femref extend`."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from femref.cli import options
from femref.meshing.swept.settings import QUALITIES
from wf.cli.terminal import INTERRUPTED, Name, Number, set_option
from wf.cracks.components import PARAMETERS
from wf.cracks.frame import SIDES
from wf.cracks.geometry import CRACKS
from wf.cracks.shapes import SHAPES
from wf.output import say

if TYPE_CHECKING:
    from femref.study import Omission, Results

_MOST_LISTED = 20


def _parameter_options(command: options.Command) -> options.Command:
    """Each option passes on its text, which the request reads as a value or as a range."""
    for own in reversed([own for own in PARAMETERS.values() if own.has_option]):
        text = f"{own.symbol}: one value, or a range." if own.is_variable else own.help
        command = click.option(own.flag.strip(), metavar="LOW:HIGH", help=text)(command)
    return command


@click.command("reference")
@click.option("--crack", type=Name(CRACKS), default="axial", show_default=True)
@click.option("--side", type=Name(SIDES), help="The cracked surface.  [default: inside]")
@click.option("--shape", type=Name(SHAPES), help="[default: surface]")
@_parameter_options
@set_option
@click.option(
    "--tolerance", type=Number(),
    help="The formulas' largest error, as a fraction of G.  [default: 0.0025, or 0.005 with the "
    "general mesher]",
)  # fmt: skip
@click.option("--quality", type=Name(list(QUALITIES)), help="[default: as the tolerance needs]")
@click.option("--budget", type=int, help="The most cases to solve in this run.  [default: 2000]")
@click.option(
    "--out", metavar="DIR", type=click.Path(path_type=Path), required=True,
    help="The results' folder.",
)  # fmt: skip
@options.jobs_option
@options.scheduler_option
def reference_command(settings: dict[str, Any], **arguments: Any) -> None:
    """From ranges and a tolerance to validated formulas for G and the weight function.

    It solves, fits and adds cases until validation cases confirm the formulas. Run it again to
    resume, or with wider ranges: only what is missing is solved. Any parameter takes a range, as
    in --nu 0.2:0.4 or --set width=4:inf.
    """
    with resumable():
        from femref.study.running import reference

        given = {key: value for key, value in arguments.items() if value is not None}
        _conclude(reference(**given, **settings))


@click.command("run")
@click.argument("path", metavar="STUDY.toml", type=click.Path(path_type=Path))
@click.option("--out", metavar="DIR", type=click.Path(path_type=Path), help="The results' folder.")
@options.jobs_option
@options.scheduler_option
@click.option("--dry-run", is_flag=True, help="Count the cases and estimate the time; solve none.")
@click.option("--renew", is_flag=True, help="Solve again the cases of an earlier solver revision.")
def run_command(path: Path, out: Path | None, dry_run: bool, **workers: Any) -> None:
    """Solve a study's cracks, and write their tables, fits and report.

    Run it again to resume, or after adding values to the file: only what is missing is solved.
    """
    if out is None and not dry_run:
        raise click.UsageError("Missing option '--out'; give the folder for the results.")
    with resumable():
        from femref import study

        definition = study.read_study(path)
        if dry_run or out is None:
            plan = study.plan(definition, out, jobs=workers["jobs"], renew=workers["renew"])
            _list("skipped", plan.skipped, len(plan.skipped))
            click.echo(plan)
            return
        _list("skipped", definition.skipped, _MOST_LISTED)
        _conclude(study.run(definition, out, **workers))


@click.command("extend")
@click.argument("out", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--tolerance", type=Number(),
    help="The cross-validated error to reach; 0.01 is 1%.  [default: the study's fit_tolerance]",
)  # fmt: skip
@click.option("--budget", type=int, default=100, show_default=True, help="The most cases to add.")
@options.jobs_option
@options.scheduler_option
def extend_command(out: Path, **arguments: Any) -> None:
    """Add cases to a study's folder where its fit is worst."""
    with resumable():
        from femref import study

        extension = study.extend(out, **arguments)
        say(
            f"added {len(extension.added)}: the largest cross-validated error went from "
            f"{extension.errors[0]:.2%} to {extension.errors[-1]:.2%}, which "
            f"{'meets' if extension.tolerance_met else 'misses'} the tolerance"
        )
        _conclude(extension.results)


@contextmanager
def resumable() -> Iterator[None]:
    """Turn Ctrl-C into a note that the same command resumes the run."""
    # Dask logs tracebacks when it loses its scheduler, which the run reports in one line.
    logging.getLogger("distributed.client").disabled = True
    try:
        yield
    except KeyboardInterrupt:
        say("\nstopped; the solved cases are kept, and the same command resumes")
        raise SystemExit(INTERRUPTED) from None


def _list(label: str, omissions: Sequence["Omission"], most: int) -> None:
    for omission in omissions[:most]:
        say(f"{label}: {omission}")
    if len(omissions) > most:
        say(f"{label}: {len(omissions) - most:,} more, which {label}.csv lists")


def _conclude(results: "Results") -> None:
    click.echo(results.to_text())
    say(f"\n{results.summary}")
    if results.study.report:
        say(f"report: {results.folder / 'report.html'}")
    if results.failed:
        say(f"error: {results.folder / 'failed.csv'} says what failed; run again to retry it")
    if results.shortfall:
        say(f"error: {results.shortfall}")
    elif results.study.reference:
        fit = results.folder / "fit.json"
        say(f"formulas: {fit}; export them with wf fit {fit} -o fit.py (.c, .f90, .xlsx, .tex)")
    if not results.ok:
        raise SystemExit(1)
