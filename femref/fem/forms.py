"""The physics, as scikit-fem forms: isotropic linear elasticity.

`femref.fem.elasticity` is the tuned kernel of these same forms, and a test holds the two equal.
In an axisymmetric model the axis is at x = -1 / `curvature`. In any other, `curvature` is 0.
"""

from typing import Any

import numpy as np
from skfem import BilinearForm
from skfem.helpers import ddot, sym_grad, trace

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
