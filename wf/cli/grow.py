"""`wf grow`."""

from pathlib import Path
from typing import Any

import click

from wf.cli.answers import new_record, refuse_report, report_option
from wf.cli.lists import list_options, of_list, refuse_without_list, run_list
from wf.cli.options import criterion_options, further_options, input_options
from wf.cli.terminal import Headed, overwrite_option
from wf.errors import InputError
from wf.failure.options import CHOICES
from wf.growth.jobs.command import Command
from wf.growth.jobs.job import NOT_FOR_LIVES, SHORT_FORM, STOPS
from wf.growth.life.growing import grow
from wf.growth.plots import render_life
from wf.output import as_json_object, say, write_all
from wf.reading.files import decode, read_bytes
from wf.records.growth_text import life_text
from wf.records.record import Subject, page


@click.command("grow", cls=Headed)
@click.argument("job", required=False, metavar="[JOB.toml]")
@further_options("Growth, without a job file", *SHORT_FORM)
@further_options("Where it stops", "until_a_t")
@criterion_options
@input_options(without=NOT_FOR_LIVES)
@list_options
@click.option(
    "-o", "--output", metavar="FILE", help="The history as CSV, or the list with its lives."
)
@click.option(
    "--plot", metavar="FILE", help="Draw the sizes, K and the fronts: .png, .svg or .pdf."
)
@report_option
@overwrite_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def grow_command(
    job: str | None, flaws: str | None, plot: str | None, as_json: bool, **options: Any
) -> None:
    """The life of a crack under fatigue and stress corrosion.

    A job file has steady loads, blocks of cycles, measured logs and other laws. Options beside it
    take the place of its [flaw] and [stop]. With --yield-stress, --tensile-strength and
    --toughness, the life ends by fracture or collapse on the curve of wf assess.

    \b
    wf grow --ri 100 --t 10 --a 2 --c 8 --pressure 20 --r-ratio 0.1 --paris 1.65e-11,3
    wf grow job.toml -o history.csv --plot life.png
    wf grow job.toml --flaws list.csv -o lives.xlsx
    """
    output, overwrite, listing = options.pop("output"), options.pop("overwrite"), of_list(options)
    further = {name: options.pop(name) for name in (*SHORT_FORM, *STOPS, *CHOICES)}
    if flaws and (as_json or plot):
        raise InputError("--json and --plot are for one crack; write a list with -o FILE")
    report = options.pop("report")
    with new_record() as record:
        work = Command(job, options, further)
        if flaws:
            refuse_report(report)
            settings = {"further": [*SHORT_FORM, *STOPS], **listing, **work.inputs.values}
            settings["has_criterion"] = work.has_criterion
            run_list(work.grow_flaws, flaws, output, overwrite, needs_load=not job, **settings)
            return
        refuse_without_list(**listing)
        if output and Path(output).suffix.lower().startswith(".xls"):
            raise InputError(f"the history is written as CSV, not as {output}; end it in .csv")
        arguments, words = work.arguments(work.inputs)
        say("\n".join(words))
        life = grow(**arguments)
        say(f"K from {life.source or 'no source'}")
    files = [(output, life.csv().encode())] if output else []
    if report:
        texts = {job: decode(job, read_bytes(job))} if job else {}
        files.append((report, page(record, Subject.of_life(life, arguments, texts))))
    write_all(files + ([(plot, render_life(life, plot))] if plot else []), overwrite=overwrite)
    click.echo(as_json_object(life.to_dict(), record.warnings) if as_json else life_text(life))
