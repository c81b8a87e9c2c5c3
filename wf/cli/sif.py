"""`wf sif` and `wf curve`."""

import json
import math
from dataclasses import fields
from typing import Any

import click
import numpy as np

from wf.cli.options import make_flaw, make_load, make_source, overwrite_option, shared_options
from wf.curves import curve_csv, render_plot
from wf.errors import InputError, finite, positive
from wf.intensity import Result, sif
from wf.output import write_all
from wf.terminal import say

_HALF_LENGTH = "HALF the crack's length; inf for a long or 360-degree crack."
_SHAPE_NOTE = (
    "on a steep stress the method can be off by several per cent of the K that its peak gives"
)
_SURFACE_NOTE = "femref's surface values are defined by a fit along the front; other sources differ"


@click.command("sif")
@click.option("--a", type=float, required=True, help="Crack depth.")
@click.option("--c", type=float, required=True, help=_HALF_LENGTH)
@shared_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def sif_command(a: float, c: float, as_json: bool, **options: Any) -> None:
    """K at the deepest and surface points of one crack. Loads add up.

    \b
    wf sif --ri 160 --t 40 --a 20 --c 50 --pressure 10 --source her-chang
    """
    flaw, source = make_flaw(options, a, c), make_source(options)
    load = make_load(options, flaw)
    result = sif(flaw, load, source, method=options["method"], extrapolate=options["extrapolate"])
    _say_origin(result)
    click.echo(_as_json(result) if as_json else _as_text(result))


def _say_origin(result: Result) -> None:
    say(f"{result.method} method on {result.source}")
    say(f"note: {_SHAPE_NOTE}")
    if result.K_surface is not None:
        say(f"note: {_SURFACE_NOTE}")


def _as_json(result: Result) -> str:
    values = {f.name: getattr(result, f.name) for f in fields(result) if f.name != "flaw"}
    known = {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in values.items()}
    return json.dumps(known)


def _as_text(result: Result) -> str:
    lines = []
    for point in ("deepest", "surface"):
        K, error = getattr(result, f"K_{point}"), getattr(result, f"error_{point}")
        if K is not None:
            note = f"  (+/- {error:.2g} from the reference values)" if error else ""
            note = "  (EXTRAPOLATED)" if result.extrapolated else note
            lines.append(f"K_{point} = {K:.5g} {result.unit}{note}")
    if result.misfit is not None:
        lines.append(f"polynomial misfit = {result.misfit:.2%} of the peak stress")
    return "\n".join(lines)


@click.command("curve")
@click.option("--a-from", type=float, required=True, help="The smallest crack depth.")
@click.option("--a-to", type=float, required=True, help="The largest crack depth.")
@click.option("--points", type=click.IntRange(2, 10**6), default=25, show_default=True)
@click.option("--a-c", type=float, help="A fixed depth over half-length; 0 for a long crack.")
@click.option("--c", type=float, help=f"Or fixed: {_HALF_LENGTH}")
@shared_options
@click.option("-o", "--output", metavar="FILE", help="Write the CSV here instead of printing it.")
@click.option("--plot", metavar="FILE", help="Draw K beside the stress: .png, .svg or .pdf.")
@overwrite_option
def curve_command(
    a_from: float, a_to: float, points: int, a_c: float | None, c: Any, **options: Any
) -> None:
    """K against crack depth for a fixed a/c or a fixed c, as CSV and as a plot.

    \b
    wf curve --ri 160 --t 40 --a-from 8 --a-to 32 --a-c 0.4 --pressure 10 --source her-chang
    """
    if positive("--a-from", a_from) >= positive("--a-to", a_to):
        raise InputError(f"--a-from {a_from:g} must be below --a-to {a_to:g}; swap them")
    if (a_c is None) == (c is None):
        raise InputError("a curve holds either a/c or c fixed; give one of --a-c and --c")
    a = np.linspace(a_from, a_to, points)
    if a_c is not None:
        c = a / positive("a/c", a_c) if finite("a/c", a_c) else math.inf
    flaw, source = make_flaw(options, a, c), make_source(options)
    load = make_load(options, flaw)
    result = sif(flaw, load, source, method=options["method"], extrapolate=options["extrapolate"])
    _say_origin(result)
    table, output, plot = curve_csv(result), options["output"], options["plot"]
    files = [(output, table.encode())] if output else []
    files += [(plot, render_plot(result, load, plot))] if plot else []
    write_all(files, overwrite=options["overwrite"])
    if not output:
        click.echo(table, nl=False)
