"""K from the displacements that CalculiX prints for an exported deck."""

from pathlib import Path

import numpy as np

from femref.analysis import POWERS, opening_factors
from femref.export.inp import to_serendipity
from femref.fracture.front import FrontLine
from femref.mesh.body import Y
from femref.mesh.mesh import Mesh
from wf.errors import InputError
from wf.fe.front import FrontValues


def opening_from_dat(path: Path, mesh: Mesh) -> FrontValues:
    """G0 to G4 by the displacement method, from the .dat file of the deck of `mesh`."""
    centres, rims, weights = to_serendipity(mesh)
    expected = np.setdiff1d(np.flatnonzero(mesh.on("crack")), centres)
    try:
        blocks = path.read_text().split("displacements (vx,vy,vz)")[1:]
        tables = np.array([np.loadtxt(block.splitlines()[1:]) for block in blocks])
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read displacements from {path}: {error}") from None
    if tables.shape != (len(POWERS), len(expected), 4) or np.any(tables[..., 0] != expected + 1):
        raise InputError(
            f"{path} does not hold five steps for the crack face of {mesh.body.geometry}; "
            "give the options with which the deck was written, and run the deck unchanged"
        )
    displacements = np.zeros((*mesh.flat.shape, len(POWERS)))
    displacements[expected, Y] = tables[..., 1 + Y].T
    displacements[centres, Y] = weights @ displacements[rims, Y]
    return opening_factors(FrontLine(mesh), displacements)
