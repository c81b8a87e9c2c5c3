"""`femref solve`."""

import json
from pathlib import Path
from typing import Any

import click

import femref
from femref.cli import options
from femref.meshing.swept.settings import ENGINES
from wf.cli.terminal import Name, Number
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.output import check_folder, check_output, say
from wf.solution.front import check_angles
from wf.solution.storage import check_target


@click.command("solve")
@options.model_argument
@options.case_options
@options.mesher_option
@options.degree_option
@click.option("--tolerance", type=Number(), help="Refine until the relative error is below this.")
@options.angles_option
@click.option("--t-stress", is_flag=True, help="Also give V11 and V33.")
@click.option("--save", type=click.Path(path_type=Path), help="Store the case, for wf --table.")
@click.option(
    "--report", metavar="FILE.html", type=click.Path(path_type=Path),
    help="Write one page with pictures, and the values along each front.",
)  # fmt: skip
@click.option("--overwrite", is_flag=True, help="Replace an existing report.")
@click.option("--threads", type=int, help="The cores to use.  [default: all]")
@click.option(
    "--engine", type=Name(ENGINES), default="fast", show_default=True,
    help="The tuned kernel, or scikit-fem's own slow assembly and solve.",
)  # fmt: skip
@options.json_option
def solve_command(
    model: Path | None, angles: list[float] | None, save: Path | None, report: Path | None,
    overwrite: bool, as_json: bool, **case: Any,
) -> None:  # fmt: skip
    """G0 to G4 along the front of one crack, by two methods, with error estimates.

    With a model file, K in all three modes along each crack of your own part.
    """
    if report is not None:
        if report.suffix.lower() not in (".html", ".htm") or report == save:
            raise InputError(f"--report {report} must be a file of its own that ends in .html")
        check_output(report, overwrite=overwrite)
    if model is not None:
        return _solve_model(model, angles, save, report, as_json, case)
    geometry = options.take_geometry(case)
    if angles is not None:
        check_angles(geometry, angles)
    if save is not None:
        check_target(save, geometry)
    is_for_wf = save is not None and not geometry.is_irregular
    solution = femref.solve(geometry, weight_function=is_for_wf, **case)
    click.echo(json.dumps(solution.to_dict(angles)) if as_json else solution.to_text(angles))
    if save is not None:
        solution.save(save)
    if report is not None:
        from femref.export.part_report import write_report

        write_report(report, solution, angles)
        say(f"report: {report}")
    if solution.provenance["tolerance_met"] is False:
        raise SystemExit(1)


def _solve_model(
    path: Path, angles: list[float] | None, save: Path | None, report: Path | None,
    as_json: bool, case: dict[str, Any],
) -> None:  # fmt: skip
    from femref.parts.solution import case_paths

    def check_cases(fronts: list[list[Geometry]]) -> None:
        if save is not None:
            case_paths(save, fronts)

    options.drop_geometry(case)
    model = femref.read_model(path)
    if save is not None:
        check_folder(save)
    solution = model.solve(
        angles=angles, inspect=check_cases, progress=say, weight_function=save is not None, **case
    )
    click.echo(json.dumps(solution.to_dict(angles)) if as_json else solution.to_text(angles))
    for saved in solution.save(save) if save is not None else ():
        say(f"saved: {saved}")
    if report is not None:
        solution.write_report(report, angles)
        say(f"report: {report}")
    if solution.provenance["tolerance_met"] is False:
        raise SystemExit(1)
