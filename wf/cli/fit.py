"""`wf fit` and `wf sources`."""

import textwrap
from typing import Any

import click
from click.core import ParameterSource

from wf.cli.options import decimal_option
from wf.cli.terminal import Name, Number, Numbers, overwrite_option
from wf.fits.export.styles import STYLES, export_fit, render
from wf.fits.fitting import fit
from wf.fits.forms import FORMS
from wf.fits.model import Fit
from wf.intensity.opening import open_source
from wf.output import say, write_all
from wf.sources.catalogue import PUBLISHED
from wf.sources.table import Table


@click.command("fit")
@click.argument("table")
@click.option("--form", type=Name(FORMS), default="auto", show_default=True)
@click.option(
    "--tolerance", type=Number(), default=0.01, show_default=True, help="As a fraction of G."
)
@click.option("--degrees", type=Numbers("A_C,A_T[,RI_T]", 2, 3), help="Fix the degrees.")
@click.option("--print", "style", type=Name(STYLES), default="text", show_default=True)
@click.option("--json", "as_json", is_flag=True, help="The same as --print json.")
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Save the fit as .json, .py, .c, .f90, .xlsx, .tsv, .tex or .txt. May be repeated.",
)
@decimal_option
@overwrite_option
def fit_command(table: str, style: str, as_json: bool, outputs: list[str], **options: Any) -> None:
    """Fit formulas to a TABLE file or a study's folder, and report their errors.

    The degrees are the lowest whose cross-validated error meets the tolerance. TABLE may also be
    a saved fit, which is then exported as it is.
    """
    source = open_source(table, decimal=options["decimal"])
    for rows in source.solutions if isinstance(source, Table) else ():
        say(f"read {rows.range.count} rows of {', '.join(rows.values)} for [{rows.body}]")
    asked = {key: options[key] for key in ("form", "tolerance", "degrees")}
    # A saved fit is exported as it is, unless it is asked to change, which `fit` refuses.
    origin = click.get_current_context().get_parameter_source
    is_default = all(origin(key) is ParameterSource.DEFAULT for key in asked)
    result = source if isinstance(source, Fit) and is_default else fit(source, **asked)
    write_all([(path, render(result, path)) for path in outputs], overwrite=options["overwrite"])
    click.echo(export_fit(result, "json" if as_json else style), nl=False)


@click.command("sources")
def sources_command() -> None:
    """List the published solutions that --source takes, with their ranges and citations."""
    for name, source in PUBLISHED.items():
        lines = [f"{solution.body}: {solution.range}" for solution in source.solutions]
        click.echo("\n    ".join([name, *lines, *textwrap.wrap(source.citation, 92)]))
