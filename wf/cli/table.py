"""`wf table`."""

from itertools import product
from typing import Any

import click

from wf.cli.terminal import Name, Numbers, overwrite_option
from wf.cracks.geometry import CRACKS, SIDES, Geometry
from wf.intensity import tables
from wf.output import as_csv, as_text, say, write
from wf.solution.front import SURFACE_NOTE

_SHOWN = "ri_t a_c a_t Y0 Y0_error Y1 F0 F0_error F1 Y2 Y3 Y4 F2 F3 F4 M1A M2A M3A M1B M2B M3B"


@click.command("table")
@click.option("--crack", type=Name(CRACKS), default="axial", show_default=True)
@click.option("--side", type=Name(SIDES), help="Of a cylinder.  [default: inside]")
@click.option("--ri-t", type=Numbers("RI_T,..."), help="Of a cylinder.")
@click.option("--a-c", type=Numbers("A_C,..."), help="0 is a long crack.  [default: 1/32 to 2]")
@click.option("--a-t", type=Numbers("A_T,..."), help="[default: 0.01, 0.2, 0.4, 0.6, 0.8]")
@click.option("--layout", type=Name(tables.LAYOUTS), default="table", show_default=True)
@click.option("--csv", "in_full", is_flag=True, help="Print every column and digit, as CSV.")
@click.option("-o", "--output", metavar="FILE.csv", help="Write the CSV here instead.")
@overwrite_option
def table_command(layout: str, in_full: bool, output: str | None, **options: Any) -> None:
    """G and weight-function coefficients for any Ri/t, at once, from the atlas.

    \b
    wf table --ri-t 7.5 --a-c 0.2,0.5,1
    """
    rows = tables.table_rows(_geometries(options), layout)
    if any(row.get("a_c") or row.get("a/c") for row in rows):
        say(f"note: {SURFACE_NOTE}")
    if output:
        write(output, as_csv(rows).encode(), overwrite=options["overwrite"])
        say(f"wrote {len(rows)} rows to {output}")
    elif in_full:
        click.echo(as_csv(rows), nl=False)
    else:
        names = _SHOWN.split() if layout == "table" else list(rows[0])
        shown = [name for name in names if any(row[name] is not None for row in rows)]
        click.echo(as_text(rows, shown), nl=False)


def _geometries(options: dict[str, Any]) -> list[Geometry]:
    """Every combination. The default a/c and a/t leave out cracks too long for the pipe."""
    body = {"crack": options["crack"], "side": options["side"]}
    axes = options["ri_t"] or [None], options["a_c"] or tables.A_C, options["a_t"] or tables.A_T
    geometries = []
    for ri_t, a_c, a_t in product(*axes):
        if not options["a_c"] and not tables.fits_round(ri_t=ri_t, c_t=a_t / a_c, **body):
            say(f"left out: a/c {a_c:g}, a/t {a_t:g} is too long for Ri/t {ri_t:g}")
            continue
        geometries.append(Geometry(ri_t=ri_t, a_c=a_c, a_t=a_t, **body))
    return geometries
