"""`wf assess`."""

from pathlib import Path
from typing import Any

import click

from wf.cli.answers import new_record, report_option
from wf.cli.lists import (
    LIST_OPTIONS,
    deliver,
    list_options,
    output_option,
    refuse_without_list,
    say_noted,
)
from wf.cli.options import (
    criterion_options,
    further_options,
    headed_options,
    input_options,
    steady_option,
)
from wf.cli.terminal import Grouped, Headed, overwrite_option
from wf.drawing.style import picture_format, rendered
from wf.errors import InputError
from wf.failure.criterion import NOT_QUALIFIED
from wf.growth.critical.question import Question
from wf.growth.jobs.job import NOT_FOR_LIVES
from wf.inputs.inputs import Inputs, describe
from wf.inputs.lists.writing import check_list_output
from wf.inspection.assessing import GROWTH, Inspector
from wf.inspection.rules import INTERVAL, NEIGHBOURS, TOLERANCES, InspectionRules
from wf.output import as_json_object, check_folder, say, write_all
from wf.reading.files import decode, read_bytes
from wf.records.assessment_text import assessment_text
from wf.records.diagram import diagram_figure
from wf.records.inspection_diagram import inspection_figure
from wf.records.inspection_text import inspection_text
from wf.records.record import Subject, inspection_page, page, with_steady

_OF_LIST: dict[str, Any] = {"cls": Grouped, "heading": "A list of flaws"}
_OF_LIVES: dict[str, Any] = {"cls": Grouped, "heading": "The lives of a list"}
_FOR_LISTS = ("output", "sort", "job", *LIST_OPTIONS, *NEIGHBOURS, *GROWTH, *INTERVAL)


@click.command("assess", cls=Headed)
@criterion_options
@steady_option
@input_options(without=NOT_FOR_LIVES)
@headed_options("Sizing tolerance", *TOLERANCES.values())
@list_options
@output_option
@click.option("--sort", is_flag=True, help="Put the worst row first.", **_OF_LIST)
@headed_options("Neighbours, in a list with positions", *NEIGHBOURS.values())
@click.option("--job", metavar="JOB.toml", help="A job of wf grow, in place of these:", **_OF_LIVES)
@further_options(_OF_LIVES["heading"], *GROWTH)
@headed_options(_OF_LIVES["heading"], *INTERVAL.values())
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
    wf assess --flaws list.csv --od 610 --pressure 7 --yield 360 --tensile-strength 460 \\
        --toughness 100 --depth-tolerance 10% --job growth.toml -o ranked.xlsx --plot all.png
    """
    report, flaws = options.pop("report"), options.pop("flaws")
    if flaws and as_json:
        raise InputError("--json is for one crack; write a list with -o FILE.csv or FILE.xlsx")
    if flaws:
        return _assess_list(flaws, plot, report, overwrite, **options)
    refuse_without_list(**{name: options.pop(name) for name in _FOR_LISTS})
    tolerances = {name: options.pop(name) for name in TOLERANCES}
    question = Question.taken_from(options)
    with new_record() as record:
        inputs = Inputs(**options)._completed()
        if (rules := InspectionRules.read(tolerances, inputs.units)).has_tolerance:
            question.refuse_given_stress("a sizing tolerance changes its size")
            say(describe(inputs.flaw()).replace("crack:", "as measured:", 1))
            say(rules.tolerance_words)
        found = question.assessment(inputs := rules.applied(inputs), say)
        say(f"K from {found.source}")
        say(f"note: {NOT_QUALIFIED}")
    files = [(plot, rendered(diagram_figure(found), picture_format(plot)))] if plot else []
    if report:
        flaw, method = found.flaw, inputs.values.get("method")
        loads = with_steady(*question._split_loads(inputs, None)[1:])
        subject = Subject(found, flaw, loads, inputs.source(flaw), method)
        files.append((report, page(record, subject)))
    write_all(files, overwrite=overwrite)
    values, text = found.to_dict(), assessment_text(found)
    if rules.has_tolerance:
        values |= {f"assessed_{key}": float(getattr(found.flaw, key)) for key in "ac"}
        text += f"\n{rules.tolerance_words}"
    click.echo(as_json_object(values, record.warnings) if as_json else text)


def _assess_list(
    flaws: str, plot: str | None, report: str | None, overwrite: bool, **options: Any
) -> None:
    """Assess a whole list. The worst rows go to standard error if the CSV is printed."""
    output, is_sorted, job = (options.pop(name) for name in ("output", "sort", "job"))
    if plot:
        picture_format(plot)
        check_folder(Path(plot))
    with new_record() as record:
        chosen, sheet = (options.pop(name) for name in LIST_OPTIONS)
        inspector = Inspector(flaws, job, chosen, sheet, options)
        say(inspector.description)
        if output:
            check_list_output(Path(output), len(inspector.listed), overwrite=overwrite)
        found = inspector.run(progress=True)
    say_noted(found.understood)
    say("\n".join([*found.settings, f"note: {NOT_QUALIFIED}"]))
    files = [(plot, rendered(inspection_figure(found), picture_format(plot)))] if plot else []
    if report:
        texts = {job: decode(job, read_bytes(job))} if job else {}
        files.append((report, inspection_page(record, found, texts)))
    write_all(files, overwrite=overwrite)
    text = inspection_text(found)
    if not output:
        say(text)
    deliver(found.ranked() if is_sorted else found, output, overwrite, output and text)
