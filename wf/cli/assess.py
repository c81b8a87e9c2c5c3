"""`wf assess`."""

from typing import Any

import click

from wf.cli.answers import as_json_object, new_record, report_option
from wf.cli.options import criterion_options, input_options, steady_option
from wf.cli.terminal import Headed, overwrite_option
from wf.drawing.style import picture_format, rendered
from wf.failure.criterion import NOT_QUALIFIED
from wf.growth.critical.question import Question
from wf.growth.jobs.job import NOT_FOR_LIVES
from wf.inputs.inputs import Inputs
from wf.output import say, write_all
from wf.records.assessment_text import assessment_text
from wf.records.diagram import diagram_figure
from wf.records.record import Subject, page


@click.command("assess", cls=Headed)
@criterion_options
@steady_option
@input_options(without=NOT_FOR_LIVES)
@click.option("--plot", metavar="FILE", help="Draw the diagram: .png, .svg or .pdf.")
@report_option
@overwrite_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def assess_command(plot: str | None, overwrite: bool, as_json: bool, **options: Any) -> None:
    """Whether a crack is acceptable, for fracture and plastic collapse together.

    It places the crack on a failure assessment diagram. Thermal and residual stresses are
    secondary, and the other built-in loads primary. Declare a profile or a field as either.

    \b
    wf assess --od 610 --t 9.5 --a 3 --c 25 --pressure 7 --yield 360 --tensile-strength 460 \\
        --toughness 100
    """
    report, question = options.pop("report"), Question.taken_from(options)
    with new_record() as record:
        found = question.assessment(inputs := Inputs(**options)._completed(), say)
        say(f"K from {found.source}")
        say(f"note: {NOT_QUALIFIED}")
    files = [(plot, rendered(diagram_figure(found), picture_format(plot)))] if plot else []
    if report:
        flaw, method = found.flaw, inputs.values.get("method")
        loads = {"all loads": question.load(inputs, flaw)}
        subject = Subject(found, flaw, loads, inputs.source(flaw), method)
        files.append((report, page(record, subject)))
    write_all(files, overwrite=overwrite)
    click.echo(
        as_json_object(found.to_dict(), record.warnings) if as_json else assessment_text(found)
    )
