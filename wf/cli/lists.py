"""`--flaws` and `--all-curves`: a row of results for each flaw, or for each curve."""

import json
import math
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from wf.cli.options import Command
from wf.cli.terminal import Grouped, echo_all
from wf.errors import InputError
from wf.inputs.inputs import Inputs, describe
from wf.inputs.lists.every_curve import EveryCurve
from wf.inputs.lists.flaw_list import FlawList, open_list
from wf.inputs.lists.result import ListResult
from wf.inputs.lists.writing import check_list_output
from wf.output import say

_HEADING: dict[str, Any] = {"cls": Grouped, "heading": "A list of flaws"}
LIST_OPTIONS = ("flaw_column", "flaw_sheet")
"""The options that say how a list is read."""
_MOST_ECHOED = 30


def list_options(command: Command) -> Command:
    """Add the options `--flaws`, `--flaw-column` and `--flaw-sheet`."""
    flaws = "A crack in each row. Columns are named as the options are, which give the rest."
    column = "Read a column of another name, as in a=Depth, or none=ID to leave one unread."
    sheet = "The workbook's sheet, if it has several lists."
    command = click.option("--flaw-sheet", metavar="NAME", help=sheet, **_HEADING)(command)
    command = click.option(
        "--flaw-column", metavar="OPTION=HEADER", multiple=True, help=column, **_HEADING
    )(command)
    return click.option("--flaws", metavar="LIST", help=flaws, **_HEADING)(command)


output_option = click.option(
    "-o", "--output", metavar="FILE", help="The list with its results: .csv or .xlsx.", **_HEADING
)


curves_option = click.option(
    "--all-curves",
    is_flag=True,
    help="A row of K for each of a profile's tables, stress columns, times or cases.",
    cls=Grouped,
    heading="Loads from files",
)


def of_list(options: dict[str, Any]) -> dict[str, Any]:
    """Take the options that say how a list is read out of a command's."""
    return {name: options.pop(name) for name in LIST_OPTIONS}


def refuse_without_list(**given: object) -> None:
    """Refuse the options that are given and belong to a list."""
    for name in (name for name, value in given.items() if value):
        raise InputError(f"--{name.replace('_', '-')} needs --flaws; add it, or drop this")


def run_list(
    compute: Callable[[FlawList], ListResult],
    flaws: str,
    output: str | None,
    overwrite: bool,
    further: Collection[str] = (),
    needs_load: bool = True,
    has_criterion: bool = False,
    **options: Any,
) -> None:
    """Write the results, or else print them as CSV. Exit with 1 if some row has none."""
    chosen, sheet = (options.pop(name) for name in LIST_OPTIONS)
    listed = open_list(flaws, chosen, sheet, Inputs(**options), further, needs_load, has_criterion)
    listed = listed._taking(further, needs_load, has_criterion)
    say(listed.description)
    if output:
        check_list_output(Path(output), len(listed), overwrite=overwrite)
    result = compute(listed)
    say_noted(list(listed._noted))
    deliver(result, output, overwrite)


def say_noted(lines: Sequence[str]) -> None:
    """Echo the first of the lines that say how the rows were understood."""
    for line in lines[:_MOST_ECHOED]:
        say(line)
    if lines[_MOST_ECHOED:]:
        say(f"and {len(lines) - _MOST_ECHOED:,} more such lines, for other rows")


def run_curves(output: str | None, overwrite: bool, as_json: bool, **options: Any) -> None:
    """Write or print K of one crack under each curve of a profile's file."""
    inputs = Inputs(**options)
    say(describe(inputs.flaw()))
    every = EveryCurve(inputs)
    say("\n".join(every.describe()))
    result = every.sif()
    text = None
    if as_json:
        rows: list[dict[str, Any]] = [
            {"curve": name} | {key: _known(values[i]) for key, values in result.items()}
            for i, name in enumerate(every.curves)
        ]
        for row in rows:
            row["warnings"] = list(filter(None, row["warnings"].split(" | ")))
        text = json.dumps({"curves": rows})
    deliver(result, output, overwrite, text)


def _known(value: Any) -> Any:
    if isinstance(value, list):
        return [_known(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and math.isnan(value) else value


def deliver(
    result: ListResult, output: str | None, overwrite: bool, text: str | None = None
) -> None:
    say(result.summary)
    if output:
        result.write(output, overwrite=overwrite)
        say(f"wrote {output}")
    if text:
        echo_all([text, "\n"])
    elif not output:
        echo_all(result.csv())
    if not result.is_complete:
        click.get_current_context().exit(1)
