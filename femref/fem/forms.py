"""The physics, as scikit-fem forms: isotropic linear elasticity.

`femref.fem.elasticity` is the tuned kernel of these same forms, and a test holds the two equal.
In an axisymmetric model the axis is at x = -1 / `curvature`. In any other, `curvature` is 0.
"""

from typing import Any

import numpy as np
from skfem import BilinearForm
from skfem.helpers import ddot, sym_grad, trace

from femref.compiling import compiled
from wf.numerics import Array


def weight(w: Any, curvature: float) -> Array:
    """The factor of every integrand: the radius over that at x = 0, or else 1."""
    return 1 + curvature * w.x[0]


def strain(u: Any, w: Any, curvature: float) -> Array:
    """The 3 by 3 strain tensor. Out of a plane model it has the hoop strain, or else 0."""
    tensor = sym_grad(u)
    if len(tensor) == 2:
        tensor = np.pad(tensor, [(0, 1), (0, 1), (0, 0), (0, 0)])
        tensor[2, 2] = curvature * u[0] / weight(w, curvature)
    return tensor


def elasticity(lam: Array | float, mu: Array | float, curvature: float) -> BilinearForm:
    """The stiffness of a solid, plane-strain or axisymmetric model, given Lame's parameters."""

    def form(u: Any, v: Any, w: Any) -> Array:
        e, f = strain(u, w, curvature), strain(v, w, curvature)
        return (lam * trace(e) * trace(f) + 2 * mu * ddot(e, f)) * weight(w, curvature)

    return BilinearForm(form)


class _QuickForm(BilinearForm):
    """A form that weights and sums its integrand in one pass, which saves a fifth of the time."""

    def _kernel(self, u: Any, v: Any, w: Any, dx: Array) -> Array:
        return np.einsum("cq,cq->c", self.form(*u, *v, w), dx)


def gradient_product(i: int, j: int) -> BilinearForm:
    """The scalar form dv/dx_i du/dx_j, from which `hookes_law` builds the stiffness of a solid."""
    return _QuickForm(lambda u, v, _: v.grad[i] * u.grad[j])


@compiled
def hookes_law(D: Array, lam: Array, mu: Array, stiffness: Array) -> None:
    """Fill the `stiffness` (c, m, i, n, j) of elements, from their gradient products (i, j, c, m,
    n).

    With v = N_m e_i and u = N_n e_j, the integral of lambda div u div v + 2 mu e(u) : e(v) is
    lambda D_ij + mu D_ji + mu delta_ij D_kk. scikit-fem assembles the six distinct D about ten
    times as fast as the vector form `elasticity`, which gives the same matrix.
    """
    for c, m, n in np.ndindex(D.shape[2:]):
        trace = D[0, 0, c, m, n] + D[1, 1, c, m, n] + D[2, 2, c, m, n]
        for i in range(3):
            for j in range(3):
                shear = D[j, i, c, m, n] + (i == j) * trace
                stiffness[c, m, i, n, j] = lam[c] * D[i, j, c, m, n] + mu[c] * shear
