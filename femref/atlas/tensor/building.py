"""An atlas of format 2, from a grid file of format 1."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from femref.atlas.tensor.fitting import SheetFit
from femref.atlas.tensor.nodes import Grid
from femref.solving.solve import REVISION, versions
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.solution.solution import Solution
from wf.sources.atlas.tensor.sheets import BODIES, FORMAT


def read_grid(path: str | Path, keys: dict[str, Any]) -> tuple[Grid, str]:
    """The grid and the quality, from its file's keys."""
    try:
        quality = keys.pop("quality", "standard")
        keys["curvatures"] = tuple((float(c_t), count) for c_t, count in keys.get("curvatures", []))
        return Grid(**keys), quality
    except (TypeError, ValueError) as error:
        raise InputError(f"{path} is not a grid like studies/atlas-tensor.toml: {error}") from None


def arrays(grid: Grid, quality: str, solutions: Mapping[Geometry, Solution]) -> dict[str, Any]:
    about = {"format": FORMAT, "quality": quality, "revision": REVISION, "versions": versions()}
    found: dict[str, Any] = {"about": json.dumps(about | {"grid": asdict(grid)})}
    for body in BODIES:
        found |= SheetFit(body, grid, solutions).arrays()
    return found
