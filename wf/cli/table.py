"""`wf table`."""

from typing import Any

import click

from wf.cli.options import Command, decimal_option
from wf.cli.terminal import Name, overwrite_option, set_option
from wf.cracks.components import PARAMETERS
from wf.cracks.frame import SIDES
from wf.cracks.geometry import CRACKS
from wf.cracks.shapes import SHAPES
from wf.inputs.inputs import Inputs
from wf.intensity import round_values, tables
from wf.output import as_csv, as_text, say, write
from wf.solution.front import end_note
from wf.sources.atlas.source import Atlas
from wf.sources.catalogue import PUBLISHED

_SHOWN = "Y0 Y0_error Y1 F0 F0_error F1 Y2 Y3 Y4 F2 F3 F4 M1A M2A M3A M1B M2B M3B"
_WITH_OPTION = [name for name, own in PARAMETERS.items() if own.has_option]


def _ratio_options(command: Command) -> Command:
    for own in (PARAMETERS[name] for name in reversed(_WITH_OPTION)):
        usual = (
            f"{sizes[own.name][0]:g} to {sizes[own.name][-1]:g} if {shape}"
            for shape, sizes in round_values.USUAL_SIZES.items()
            if own.name in sizes
        )
        text = own.help + (f"  [default: {spans}]" if (spans := "; ".join(usual)) else "")
        metavar = f"{own.name.upper()},..."
        command = click.option(own.flag.strip(), metavar=metavar, help=text)(command)
    return command


@click.command("table")
@click.option("--crack", type=Name(CRACKS), help="[default: axial, or all in a --table]")
@click.option("--shape", type=Name(list(SHAPES)), help="[default: surface]")
@click.option("--side", type=Name(SIDES), help="Of a cylinder or a sphere.  [default: inside]")
@_ratio_options
@set_option
@click.option(
    "--table", metavar="PATH", multiple=True,
    help="A study, a table, a fit or a case, in place of the atlas. May be repeated.",
)  # fmt: skip
@click.option("--source", type=Name(PUBLISHED), help="A published solution, in place of the atlas.")
@click.option("--part", metavar="NAME", help="The user's part, if the table holds several.")
@decimal_option
@click.option("--layout", type=Name(tables.LAYOUTS), default="table", show_default=True)
@click.option("--csv", "in_full", is_flag=True, help="Print every column and digit, as CSV.")
@click.option("-o", "--output", metavar="FILE.csv", help="Write the CSV here instead.")
@overwrite_option
def table_command(layout: str, in_full: bool, output: str | None, **options: Any) -> None:
    """G, the T-stress and weight-function coefficients, from the atlas or any other source.

    Each ratio and each --set takes a list. Those that are left out take round values in the range
    of a --table or a --source.

    \b
    wf table --ri-t 7.5 --a-c 0.2,0.5,1
    wf table --shape through --crack circumferential --ri-t 10
    wf table --table study
    """
    named = {name: options[name] or None for name in ("table", "source", "part", "decimal")}
    source = Inputs(**named).source()
    texts = {name: options[name] for name in _WITH_OPTION if options[name] is not None}
    given = {
        name: [PARAMETERS[name].read(PARAMETERS[name].flag.strip(" ="), k) for k in text.split(",")]
        for name, text in (texts | options["settings"]).items()
    }
    kind = {name: options[name] for name in ("crack", "side", "shape") if options[name]}
    first = getattr(source, "members", (source,))[0]
    if isinstance(first, Atlas):
        geometries = round_values.in_atlas(kind, given, say)
    else:
        geometries = round_values.in_source(first, kind, given, say)
    rows = tables.table_rows(geometries, layout, source)
    if not options["source"] and (note := max(map(end_note, geometries))):
        say(f"note: {note}")
    if output:
        write(output, as_csv(rows).encode(), overwrite=options["overwrite"])
        say(f"wrote {len(rows)} rows to {output}")
    elif in_full:
        click.echo(as_csv(rows), nl=False)
    else:
        names = _shown(rows) if layout == "table" else list(rows[0])
        shown = [name for name in names if any(row[name] is not None for row in rows)]
        click.echo(as_text(rows, shown), nl=False)


def _shown(rows: list[tables.Row]) -> list[str]:
    """The columns that fit on a screen."""
    row = rows[0]
    varies = [k for k in ("crack", "side", "shape", "nu") if len({r.get(k) for r in rows}) > 1]
    first = [n for n in row if n in varies or (n in PARAMETERS and n != "nu")]
    starts = ("Y_", "F_", "G0", "G1", "G_", "V11_0", "beyond")
    last = [n for n in row if n.startswith(starts) and ("_error" not in n or n.startswith("G0"))]
    return [*first, *(name for name in _SHOWN.split() if name in row), *last]
