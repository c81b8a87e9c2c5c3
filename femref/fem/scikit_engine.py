"""The scikit-fem engine, in which scikit-fem assembles the forms, condenses and solves.

It is slow, and is the reference against which the default engine is tested.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import skfem
from scipy.sparse import eye_array, kron
from scipy.sparse.linalg import splu

from femref.fem import forms
from femref.fem.basis import vector_basis
from femref.fem.nodal_axes import ModeAxes
from femref.fem.simplex_assembly import NodalSpace
from femref.fem.space import Space
from femref.model import CrackModel, Mesh
from wf.numerics import Array, Mask
from wf.output import say

# Processor seconds, fitted to runs of degree 2 to 4.
_A_PAIR_OF_FUNCTIONS, _A_PAIR_AT_A_POINT, _A_DOF_SQUARED = 4e-5, 4e-8, 8e-9


def stiffness_form(model: CrackModel) -> skfem.BilinearForm:
    """The model's stiffness. With one material, it serves a basis on any of its elements too."""
    lam, mu = model.lame[:, 0] if len(model.materials) == 1 else model.lame[:, :, None]
    return forms.elasticity(lam, mu, model.mesh.hoop_curvature)


def expected_seconds(mesh: Mesh) -> float:
    """Estimate the time. scikit-fem evaluates the form for each pair of shape functions."""
    pairs = (mesh.dim * mesh.elements.shape[1]) ** 2
    assembly = pairs * (_A_PAIR_OF_FUNCTIONS + _A_PAIR_AT_A_POINT * mesh.elements.size)
    return assembly + _A_DOF_SQUARED * mesh.points.size**2


class ScikitFemSolver:
    """A solver for one or several sets of `constrained` modes, which announces its long wait."""

    name = "scikit-fem"

    def __init__(
        self,
        model: CrackModel,
        space: Space | NodalSpace,
        axes: ModeAxes,
        constrained: Sequence[Mask],
    ) -> None:
        mesh, seconds = model.mesh, expected_seconds(model.mesh)
        wait = f"{max(seconds, 1):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} minutes"
        say(
            f"scikit-fem assembles and solves {mesh.points.size:,} degrees of freedom, at degree "
            f"{mesh.degree}: expect about {wait}. The default engine gives the same values many "
            "times faster"
        )
        modes = kron(space.at_nodes(), eye_array(mesh.dim), format="csr") @ axes.as_matrix()
        self.stiffness = modes.T @ stiffness_form(model).assemble(vector_basis(mesh)) @ modes
        self.stiffness = self.stiffness.tocsr()
        self._constrained = [np.flatnonzero(mask) for mask in constrained]
        self._factors: dict[int, Any] = {}

    def solve(self, forces: Array, case: int = 0) -> Array:
        """The amplitudes (mode, i, l) under `forces`, with the set `constrained[case]`."""

        def superlu(matrix: Any, loads: Array) -> Array:
            """scikit-fem's default solver, told of the symmetry, and keeping its factors."""
            if case not in self._factors:
                options = {"SymmetricMode": True}
                self._factors[case] = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options=options)
            return self._factors[case].solve(loads)

        loads = forces.reshape(-1, forces.shape[-1])
        dofs = self._constrained[case]
        system = skfem.condense(self.stiffness, loads, x=np.zeros(loads.shape), D=dofs)
        return skfem.solve(*system, solver=superlu).reshape(forces.shape)
