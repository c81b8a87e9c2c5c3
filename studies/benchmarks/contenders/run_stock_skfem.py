"""scikit-fem's own elasticity form on 27-node cells with 27 points, and SciPy's `spsolve`."""

import numpy as np
import skfem
from scipy.sparse.linalg import spsolve
from skfem.models.elasticity import lame_parameters, linear_elasticity

data = np.load("input.npz")
element = skfem.ElementHex2()
order = np.ravel_multi_index(np.rint(2 * element.doflocs.T).astype(int), (3, 3, 3))
cells = data["elements"][:, order].T
basis = skfem.Basis(
    skfem.MeshHex2(data["points"].T, cells), skfem.ElementVector(element), intorder=5
)
stiffness = linear_elasticity(*lame_parameters(1, float(data["nu"]))).assemble(basis)

dofs = np.empty(data["held"].shape, dtype=int)
dofs[cells] = basis.element_dofs.reshape(27, 3, -1).swapaxes(1, 2)
free, u = dofs[~data["held"]], np.zeros((basis.N, 5))
u[free] = spsolve(stiffness[free][:, free], data["forces"][~data["held"]])
np.save("output.npy", u[dofs[data["elements"]]])
