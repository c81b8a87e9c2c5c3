"""`femref atlas`: solve the nodes that a grid file describes, and write the atlas."""

import io
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from femref.arguments import check_types
from femref.atlas.fitting import SheetFit
from femref.atlas.nodes import Grid
from femref.solving.solve import REVISION, versions
from femref.study import compute_cases
from femref.study.definition.reading import read_toml
from wf.errors import ComputationError, InputError
from wf.output import check_folder, write_atomically
from wf.sources.atlas.source import BODIES, FORMAT


def build_atlas(
    grid_file: str | Path, folder: str | Path, path: str | Path, *, jobs: int | None = None
) -> None:
    """The solves are kept in `folder`, so that a second call resumes. `path` gets the atlas."""
    check_types(grid_file=grid_file, folder=folder, path=path)
    grid, quality = _read_grid(grid_file)
    if Path(path).suffix != ".npz":
        raise InputError(f"{path} is no name for an atlas; end it in .npz")
    check_folder(Path(path))
    geometries = grid.geometries()
    solved = compute_cases(geometries, folder, quality=quality, jobs=jobs)
    solutions = {geometry: s for geometry, s in zip(geometries, solved, strict=True) if s}
    if missing := len(geometries) - len(solutions):
        raise ComputationError(f"{missing} of the atlas's nodes failed; run it again")
    about = {"format": FORMAT, "quality": quality, "revision": REVISION, "versions": versions()}
    arrays: dict[str, Any] = {"about": json.dumps(about | {"grid": asdict(grid)})}
    for body in BODIES:
        arrays |= SheetFit(body, grid, solutions).arrays()
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    write_atomically(Path(path), archive.getvalue())


def _read_grid(path: str | Path) -> tuple[Grid, str]:
    keys = read_toml(path, version=1)
    try:
        quality = keys.pop("quality", "standard")
        keys["curvatures"] = tuple((float(c_t), count) for c_t, count in keys.get("curvatures", []))
        return Grid(**keys), quality
    except (TypeError, ValueError) as error:
        raise InputError(f"{path} is not a grid like studies/atlas.toml: {error}") from None
