"""The displacements that CalculiX prints for an exported deck."""

from pathlib import Path

import numpy as np

from femref.export.exported import ExportedMesh
from femref.export.inp import STAMP, stamp
from femref.export.serendipity import completion
from femref.fracture.load_cases import POWERS
from wf.errors import InputError
from wf.numerics import Array, Mask


def read_displacements(path: Path, exported: ExportedMesh, printed: Mask) -> Array:
    """(node, i, n) from a .dat file that holds the `printed` nodes; 0 at the others."""
    mesh = exported.model.mesh
    complete = completion(mesh)
    expected = np.flatnonzero(printed & (complete.diagonal() == 1))
    try:
        blocks = path.read_text("latin-1").split("displacements (vx,vy,vz)")[1:]
        tables = np.array([np.loadtxt(b.splitlines()[1:]) for b in blocks if STAMP not in b])
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read displacements from {path}: {error}") from None
    name = stamp(exported)
    if (
        not any(name in block for block in blocks)
        or tables.shape != (len(POWERS), len(expected), 4)
        or np.any(tables[..., 0] != expected + 1)
    ):
        raise InputError(
            f"{path} does not hold five steps for the crack face of {exported.model.name}; "
            "give the options with which the deck was written, and run the deck unchanged"
        )
    displacements = np.zeros((*mesh.points.shape, len(POWERS)))
    displacements[expected] = tables[..., 1 : 1 + mesh.dim].transpose(1, 2, 0)
    return (complete @ displacements.reshape(len(mesh.points), -1)).reshape(displacements.shape)
