"""`femref atlas`."""

from pathlib import Path

import click

import femref
from femref.cli import options
from wf.output import say

_PATH = click.Path(path_type=Path)


@click.command("atlas")
@click.argument("grid", metavar="GRID.toml", type=_PATH)
@click.option("--out", "folder", type=_PATH, required=True, help="Keeps the solves, to resume.")
@click.option("--write", "path", type=_PATH, required=True, help="The atlas, FILE.npz.")
@options.jobs_option
def atlas_command(grid: Path, folder: Path, path: Path, jobs: int | None) -> None:
    """Regenerate the atlas that wf ships. It takes about an hour on two cores."""
    femref.build_atlas(grid, folder, path, jobs=jobs)
    say(f"wrote {path}")
