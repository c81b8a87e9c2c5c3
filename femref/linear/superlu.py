"""SciPy's SuperLU on the assembled matrix: the slow solver that is always there."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csc_array
from scipy.sparse.linalg import splu

from femref.linear.plan import CellMatrices
from femref.mesh.mesh import Mask, Mesh
from wf.numerics import Array


def assemble(mesh: Mesh, matrices: CellMatrices) -> csc_array:
    """The global stiffness matrix, with the unknowns in the order (node, i)."""
    values, places = [], []
    for batch in np.array_split(np.arange(len(mesh.cells)), len(mesh.cells) // 20 + 1):
        values += [matrix.ravel() for matrix in matrices(batch, np.arange(len(mesh.points)))]
    for nodes in mesh.cells:
        unknowns = (mesh.dim * np.unique(nodes)[:, None] + np.arange(mesh.dim)).astype(np.int32)
        places.append(np.reshape(np.meshgrid(unknowns, unknowns), (2, -1)))
    return coo_array((np.concatenate(values), tuple(np.hstack(places)))).tocsc()


class SuperLU:
    name = "SuperLU"

    def __init__(self, mesh: Mesh, matrices: CellMatrices, held: Sequence[Mask]) -> None:
        stiffness = assemble(mesh, matrices)
        self._free = [~mask.ravel() for mask in held]
        self._factors = [
            splu(stiffness[free][:, free], "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            for free in self._free
        ]

    def solve(self, forces: Array, case: int = 0) -> Array:
        """The displacements (node, i, l) under `forces`, with the set `held[case]`."""
        free, columns = self._free[case], forces.reshape(-1, forces.shape[-1])
        displacements = np.zeros(columns.shape)
        displacements[free] = self._factors[case].solve(columns[free])
        return displacements.reshape(forces.shape)
