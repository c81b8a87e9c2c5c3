"""`femref atlas`."""

from pathlib import Path
from typing import Any

import click

import femref
from femref.cli import options
from femref.cli.run import resumable
from wf.output import say

_PATH = click.Path(path_type=Path)


@click.command("atlas")
@click.argument("grid", metavar="GRID.toml", type=_PATH)
@click.option("--out", "folder", type=_PATH, required=True, help="Keeps the solves, to resume.")
@click.option("--write", "path", type=_PATH, required=True, help="Gets a file for each family.")
@click.option("--family", "families", metavar="NAME", multiple=True, help="[default: all]")
@click.option("--renew", is_flag=True, help="Also build the families that are already there.")
@options.jobs_option
@options.scheduler_option
def atlas_command(grid: Path, folder: Path, path: Path, **arguments: Any) -> None:
    """Build the atlas that wf ships, a family at a time. All of it takes many hours."""
    with resumable():
        femref.build_atlas(grid, folder, path, **arguments)
    say(f"wrote {path}")
