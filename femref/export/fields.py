"""The displacements and stresses of a solve, at the nodes."""

from collections.abc import Mapping

import numpy as np

from femref.export.vtu import STRESS_COMPONENTS
from femref.fem.elasticity import Solid
from femref.model import CrackModel
from wf.numerics import Array

_ROWS, _COLUMNS = (["XYZ".index(name[k]) for name in STRESS_COMPONENTS] for k in range(2))
_SAME = np.eye(3)


def nodal_fields(
    model: CrackModel, displacements: Mapping[str, Array], axes: Array = _SAME
) -> dict[str, Array]:
    """The fields of each named displacement (node, i). A vector v is written as `v @ axes`.

    A stress is the mean over a node's elements. At the front itself the true stress is infinite,
    and the value there means nothing.
    """
    mesh, fields = model.mesh, {}
    solid = Solid.of(model, slice(None))
    to_nodes, counts = np.linalg.pinv(solid.elements.values), np.bincount(mesh.elements.ravel())
    for name, u in displacements.items():
        stress = to_nodes @ solid.stress(solid.gradient(u[mesh.elements, :, None])).reshape(
            *solid.dx.shape, 9
        )
        total = np.zeros((len(u), 9))
        np.add.at(total, mesh.elements, stress)
        mean = axes.T @ total.reshape(-1, 3, 3) @ axes / counts[:, None, None]
        fields[f"displacement_{name}"] = u @ axes[: mesh.dim]
        fields[f"stress_{name}"] = mean[:, _ROWS, _COLUMNS]
    return fields
