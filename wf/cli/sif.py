"""`wf sif` and `wf curve`."""

import math
from typing import Any

import click
import numpy as np

from wf.cli.options import make_flaw, make_load, make_source, shared_options
from wf.cli.report import result_json, result_text, say_origin
from wf.cli.terminal import Numbers, overwrite_option
from wf.cracks.flaw import Flaw
from wf.errors import InputError, finite, positive
from wf.intensity.curves import curve_csv, curve_depths, render_plot
from wf.intensity.sif import sif
from wf.output import write_all

_HALF_LENGTH = "HALF the crack's length; inf for a long or 360-degree crack."


@click.command("sif")
@click.option("--a", type=float, required=True, help="Crack depth.")
@click.option("--c", type=float, required=True, help=_HALF_LENGTH)
@shared_options
@click.option("--angles", type=Numbers("DEGREES,..."), help="K there too: 0 is z = c, 180 z = -c.")
@click.option(
    "--t-stress", is_flag=True, help="T11 and T33 at the angles, or at the deepest point."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def sif_command(a: float, c: float, as_json: bool, **options: Any) -> None:
    """K at the deepest and surface points of one crack. Loads add up.

    \b
    wf sif --ri 160 --t 40 --a 20 --c 50 --pressure 10
    """
    flaw = make_flaw(options, a, c)
    source, load = make_source(options, flaw), make_load(options, flaw)
    asked = {key: options[key] for key in ("method", "extrapolate", "angles", "t_stress")}
    result = sif(flaw, load, source, **asked)
    say_origin(result)
    click.echo(result_json(result) if as_json else result_text(result))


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
    wf curve --ri 160 --t 40 --a-from 8 --a-to 32 --a-c 0.4 --pressure 10
    """
    if positive("--a-from", a_from) >= positive("--a-to", a_to):
        raise InputError(f"--a-from {a_from:g} must be below --a-to {a_to:g}; swap them")
    if (a_c is None) == (c is None):
        raise InputError("a curve holds either a/c or c fixed; give one of --a-c and --c")

    def flaws(a: Any) -> Flaw:
        if a_c is None:
            return make_flaw(options, a, c)
        return make_flaw(options, a, a / positive("a/c", a_c) if finite("a/c", a_c) else math.inf)

    flaw = flaws(np.linspace(a_from, a_to, points))
    source, load = make_source(options, flaw), make_load(options, flaw)
    flaw = flaws(curve_depths(a_from, a_to, points, load, flaws(a_to)))
    result = sif(flaw, load, source, method=options["method"], extrapolate=options["extrapolate"])
    say_origin(result)
    table, output, plot = curve_csv(result), options["output"], options["plot"]
    files = [(output, table.encode())] if output else []
    files += [(plot, render_plot(result, load, plot))] if plot else []
    write_all(files, overwrite=options["overwrite"])
    if not output:
        click.echo(table, nl=False)
