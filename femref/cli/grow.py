"""`femref grow`."""

from pathlib import Path
from typing import Any

import click

from femref.cli.options import json_option, quality_option
from wf.cli.answers import new_record, report_option
from wf.cli.options import criterion_options, further_options
from wf.cli.terminal import INTERRUPTED, Headed, Number, overwrite_option
from wf.drawing.style import picture_format
from wf.errors import ComputationError, InputError
from wf.output import as_json_object, check_folder, check_output, say, write_all


@click.command("grow", cls=Headed)
@click.argument("job", metavar="JOB.toml")
@click.option("--model", metavar="MODEL.toml", help="Your own part, with its cracks and loads.")
@quality_option()
@click.option("--step-factor", type=Number(), help="Multiply the steps; 0.5 halves them.")
@click.option(
    "--surface-layer", type=Number(),
    help="Leave out K this near a free surface, over the front's length scale.  [default: 0.05]",
)  # fmt: skip
@click.option("--threads", type=int, help="The cores to use.  [default: all]")
@further_options("Where it stops", "until_a_t")
@criterion_options
@click.option("-o", "--output", metavar="FILE", help="The history as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the fronts and the sizes: .png, .svg or .pdf.")
@click.option("--out", metavar="DIR", help="Keep each step here; the same command goes on from it.")
@report_option
@overwrite_option
@json_option
def grow_command(
    job: str,
    model: str | None,
    output: str | None,
    plot: str | None,
    report: str | None,
    overwrite: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """The life of a crack whose front is free, from the job file of wf grow.

    Each point of the front advances by its own K, and each step is meshed and solved afresh. If a
    step fails, the life so far is written as a lower bound, and the exit status is 1.

    \b
    femref grow job.toml --plot fronts.png
    femref grow job.toml --out run -o history.csv --report life.html
    """
    from dataclasses import fields

    from femref.growth.folder import RUN
    from femref.growth.growing import Run, Settings
    from femref.growth.picture import render_fronts
    from wf.growth.jobs.command import Command

    own = {field.name: options.pop(field.name, None) for field in fields(Settings)}
    settings = Settings(**{k: v for k, v in own.items() if v is not None}, progress=True)
    if output and Path(output).suffix.lower().startswith(".xls"):
        raise InputError(f"the history is written as CSV, not as {output}; end it in .csv")
    is_interrupted = False
    if plot:
        picture_format(plot)
    for path in (Path(name) for name in (output, plot, report) if name):
        if settings.out and (Path(settings.out) / RUN).exists():
            check_folder(path)  # The run in that folder may have written this very file.
        else:
            check_output(path, overwrite=overwrite)
    with new_record("femref") as record, Run(Command(job, {}, options).job, settings, model) as run:
        try:
            run.grow()
        except KeyboardInterrupt:
            if not run.states:
                raise
            is_interrupted = True
        life = run.life()
    if is_interrupted and settings.out:  # These files are for the finished life.
        output = plot = report = None
        say(f"stopped; {settings.out} holds the life so far, and the same command goes on from it")
    click.echo(as_json_object(life.to_dict(), record.warnings) if as_json else life.text())
    files = [(output, life.csv().encode())] if output else []
    files += [(plot, render_fronts(life, plot))] if plot else []
    if report:
        files.append((report, run.page(record, life, job)))
    write_all(files, overwrite=overwrite)
    if life.stop == "failed":
        raise ComputationError(life.reason)
    if is_interrupted:
        click.get_current_context().exit(INTERRUPTED)
