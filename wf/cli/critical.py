"""`wf critical`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from wf.cli.answers import new_record, refuse_report, report_option
from wf.cli.lists import list_options, of_list, refuse_without_list, run_list
from wf.cli.options import criterion_options, input_options, steady_option
from wf.cli.terminal import Headed, overwrite_option
from wf.drawing.style import picture_format
from wf.errors import InputError
from wf.failure.criterion import NOT_QUALIFIED
from wf.growth.critical.boundary import Boundary
from wf.growth.critical.question import LIMITS, Question, has_size
from wf.growth.critical.result import (
    CURVE_KEYS,
    HOW_TO_CHECK_COLLAPSE,
    KEYS,
    LINEAR_ELASTIC,
    Critical,
)
from wf.growth.jobs.job import NOT_FOR_LIVES
from wf.inputs.inputs import Inputs
from wf.inputs.lists.flaw_list import FlawList
from wf.inputs.lists.result import ListResult
from wf.inputs.options import ALL_LOADS, DEPTHS, LENGTHS
from wf.numerics import warn_where
from wf.output import as_json_object, check_folder, say, write, write_all
from wf.records.growth_text import critical_text
from wf.records.record import Subject, page, split_limit, with_steady

_SIZES = (*DEPTHS, *LENGTHS)


@click.command("critical", cls=Headed)
@criterion_options
@steady_option
@input_options(without=NOT_FOR_LIVES)
@list_options
@click.option(
    "-o", "--output", metavar="FILE", help="The boundary as CSV, or the list with its results."
)
@click.option(
    "--plot", metavar="FILE", help="Draw the critical depth against the length, with any flaws."
)
@report_option
@overwrite_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def critical_command(flaws: str | None, plot: str | None, as_json: bool, **options: Any) -> None:
    """The smallest crack, or the lowest multiple of the load, at which it fails.

    Without --a it seeks the depth, at the given --a-c or length. With --a it seeks the factor on
    the loads. With neither it gives the critical depth for each length. With both strengths
    it finds the limit on the failure assessment curve. With a toughness alone it is linear-elastic.

    \b
    wf critical --ri 100 --t 10 --a-c 0.25 --pressure 20 --toughness 40
    wf critical --ri 100 --t 10 --a 4 --c 16 --pressure 20 --toughness 40
    wf critical --ri 100 --t 10 --pressure 20 --toughness 40 --flaws list.csv --plot boundary.png
    """
    output, overwrite, listing = options.pop("output"), options.pop("overwrite"), of_list(options)
    report, question = options.pop("report"), Question.taken_from(options)
    if flaws and as_json:
        raise InputError("--json is for one crack; write a list with -o FILE.csv or FILE.xlsx")
    if plot:
        picture_format(plot)
        check_folder(Path(plot))
    if flaws:
        refuse_report(report)
        question.refuse_given_stress()
        settings = {"further": LIMITS, **listing, **options}
        settings["has_criterion"] = question.tensile_strength is not None
        run_list(
            lambda rows: _listed(question, rows, plot, overwrite),
            flaws,
            output,
            overwrite,
            **settings,
        )
        return
    refuse_without_list(**listing)
    answer = None
    with new_record() as record:
        inputs = Inputs(**options)._completed()
        _say_basis(question.criterion(inputs) is not None)
        if inputs.values.keys() & _SIZES or "a_t" not in inputs.outline.sizes:
            answer = question.answer(inputs, say)
        elif as_json or report:
            raise InputError("the crack's length is missing; give --a-c, --c or --crack-length")
        boundary = (
            question.boundary(inputs, None if answer else say)
            if plot or output or not answer
            else None
        )
    files = (
        [(report, page(record, _subject(question, inputs, answer)))] if answer and report else []
    )
    if boundary:
        shown = {"the crack": ([answer.a], [answer.c])} if answer and np.isfinite(answer.a) else {}
        files += [(output, boundary.csv().encode())] if output else []
        files += [(plot, boundary.render(plot, shown))] if plot else []  # type: ignore[arg-type]
        if not (answer or files):
            click.echo(boundary.csv(), nl=False)
    write_all(files, overwrite=overwrite)
    if answer:
        say("; ".join(filter(None, [f"K from {answer.source}", answer.advice])))
        values = as_json_object(answer.to_dict(), record.warnings)
        click.echo(values if as_json else critical_text(answer, inputs.outline.main_size))


def _say_basis(has_criterion: bool) -> None:
    say(f"note: {NOT_QUALIFIED if has_criterion else f'{LINEAR_ELASTIC}; {HOW_TO_CHECK_COLLAPSE}'}")


def _subject(question: Question, inputs: Inputs, answer: Critical) -> Subject:
    """The crack as given, or else the critical one, or else the largest that was searched."""
    if has_size(inputs):
        flaw, load, steady = question._split_loads(inputs, None)
    else:
        size = getattr(answer, inputs.outline.main_size) if answer.reached else answer.searched_to
        flaw = inputs._sized(size)
        load, steady = question.load(inputs, flaw), None
    settings, given = question.settings(inputs, flaw), []
    criterion, toughness = split_limit(settings["toughness"])
    if not has_size(inputs) and flaw.has_depth:
        held = f"a/c = {flaw.a_c:.5g}" if "a_c" in inputs.values else "the crack's length"
        given.append(("fixed in the search", held))
    if settings["yield_stress"] is not None:
        given.append(("yield stress", f"{settings['yield_stress']:.5g} {flaw.units.stress}"))
    return Subject(
        answer, flaw, with_steady(load, steady), settings["source"], settings["method"], toughness,
        given, criterion=criterion, steady=steady,
    )  # fmt: skip


def _answer(question: Question, listed: FlawList, inputs: Inputs) -> dict[str, Any]:
    is_unsized = (
        any(map(listed._has, DEPTHS)) and not has_size(inputs) and "a_t" in inputs.outline.sizes
    )
    warn_where(is_unsized, "the depth is empty, so the critical depth is sought".format)
    return question.of_rows(inputs).answer(inputs, listed._note).to_dict()


def _listed(question: Question, listed: FlawList, plot: str | None, overwrite: bool) -> ListResult:
    needs: dict[str, Any] = {"the wall": ("t",), "the load": ALL_LOADS}
    listed.require(needs | ({"the toughness": ["toughness"]} if question.toughness is None else {}))
    listed._check_depth()
    _say_basis(is_assessed := bool(question.tensile_strength) or listed._has("tensile_strength"))
    keys = KEYS + CURVE_KEYS * is_assessed
    result = listed.run(lambda inputs: _answer(question, listed, inputs), keys=keys, progress=True)
    if plot:
        batches: list[Inputs] = []

        def sizes(inputs: Inputs) -> dict[str, Any]:
            flaw = inputs.flaw()
            batches.append(inputs)
            return {"a": flaw.a, "c": flaw.c, "is_given": float(has_size(inputs))}

        found = listed.run(sizes, keys=("a", "c", "is_given"))
        factor, is_given = result["factor"].astype(float), found["is_given"] == 1
        kinds = {"below the limit": factor > 1, "at or beyond it": factor <= 1}
        kinds["not assessed"] = np.isnan(factor)
        flaws: Any = {
            k: (found["a"][i & is_given], found["c"][i & is_given]) for k, i in kinds.items()
        }
        write(plot, _shared_boundary(question, batches).render(plot, flaws), overwrite=overwrite)
        say(f"wrote {plot}")
    return result


def _shared_boundary(question: Question, batches: Sequence[Inputs]) -> Boundary:
    """The critical boundary of a list's rows, which must differ only in their sizes."""
    walls = [inputs.but(**dict.fromkeys(_SIZES)) for inputs in batches]
    texts = {repr(sorted((inputs.values | inputs._further).items())) for inputs in walls}
    if len(texts) != 1 or "array(" in texts.pop():
        raise InputError(
            "a boundary is for cracks of one kind, in one wall under one load and limit, and these "
            "rows differ or have no size; plot each kind by itself, or drop --plot"
        )
    return question.of_rows(walls[0]).boundary(walls[0])
