"""The displacements and stresses of a solve, at the nodes."""

import numpy as np

from femref.export.vtu import STRESS_COMPONENTS
from femref.fem.elasticity import Solid
from femref.solving.analysis import Analysis
from femref.solving.problem import POWERS
from wf.numerics import Array

_ROWS, _COLUMNS = (["XYZ".index(name[k]) for name in STRESS_COMPONENTS] for k in range(2))


def nodal_fields(analysis: Analysis) -> dict[str, Array]:
    """For each load (x/a)^n, with Young's modulus 1. Stress is the mean over a node's cells.

    At the front itself the true stress is infinite, and the value there means nothing.
    """
    mesh, fields = analysis.mesh, {}
    solid = Solid.of(mesh, slice(None))
    to_nodes, counts = np.linalg.inv(solid.cells.values), np.bincount(mesh.cells.ravel())
    for n in POWERS:
        u = analysis.displacements[..., n]
        stress = solid.stress(solid.gradient(u[mesh.cells, :, None]))[:, :, 0, _ROWS, _COLUMNS]
        total = np.zeros((len(u), 6))
        np.add.at(total, mesh.cells, to_nodes @ stress)
        fields[f"displacement_{n}"] = np.pad(u, [(0, 0), (0, 3 - mesh.dim)])
        fields[f"stress_{n}"] = total / counts[:, None]
    return fields
