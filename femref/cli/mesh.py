"""`femref mesh`, and `femref calculix`, which reads the results of an exported deck."""

import json
from pathlib import Path
from typing import Any

import click

import femref
from femref.cli import options
from wf.output import say


@click.command("mesh")
@options.model_argument
@options.case_options
@options.mesher_option
@options.degree_option
@click.option(
    "-o", "--output", "path", type=click.Path(path_type=Path), required=True,
    help="FILE.msh, FILE.vtu, FILE.inp (a deck for CalculiX or Abaqus) or FILE.png.",
)  # fmt: skip
@click.option("--fields", is_flag=True, help="Solve, and add displacements and stresses (.vtu).")
def mesh_command(model: Path | None, fields: bool, **case: Any) -> None:
    """Write the mesh of one crack, with t = 1.

    With a model file, that of your own part, in millimetres. Its picture shows the cracks, the
    loads and the supports.
    """
    write = femref.write_fields if fields else femref.write_mesh
    if model is None:
        write(options.take_geometry(case), **case)
    else:
        options.drop_geometry(case)
        write(femref.read_model(model), **case)
    say(f"wrote {case['path']}")


@click.command("calculix")
@click.argument("path", metavar="FILE.dat", type=click.Path(path_type=Path))
@options.case_options
@options.mesher_option
@options.json_option
def calculix_command(as_json: bool, **case: Any) -> None:
    """G from CalculiX's displacements for an exported deck, beside ours.

    Give the options with which `femref mesh` wrote the deck.
    """
    geometry = options.take_geometry(case)
    theirs, ours = femref.read_calculix(geometry, **case), femref.solve(geometry, case["quality"])
    points = [key for key in geometry.outline.keys if theirs.has(key)]
    results = {
        name: {point: values.named(point).tolist() for point in points}
        for name, values in (("calculix", theirs), ("femref", ours.energy))
    }
    if as_json:
        click.echo(json.dumps(results))
        return
    click.echo(f"{'':18}" + "".join(f"{f'G{n}':>9}" for n in range(5)))
    for point in points:
        for name, values in results.items():
            click.echo(f"{point:9}{name:9}" + "".join(f"{G:9.5f}" for G in values[point]))
    if any(geometry.free_ends):
        click.echo(geometry.outline.end_rule.note)
