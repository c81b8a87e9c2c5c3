"""The physics, as scikit-fem forms: linear elasticity with Young's modulus 1.

`femref.fem.elasticity` is the tuned kernel of these same forms, and a test holds the two equal.
"""

from typing import Any

from skfem import BilinearForm
from skfem.helpers import ddot, div, sym_grad

from wf.numerics import Array


def lame(nu: float) -> tuple[float, float]:
    """Lame's lambda and mu."""
    return nu / ((1 + nu) * (1 - 2 * nu)), 1 / (2 * (1 + nu))


def elasticity(nu: float) -> BilinearForm:
    """In three dimensions, or in plane strain."""
    lam, mu = lame(nu)

    def form(u: Any, v: Any, w: Any) -> Array:
        return lam * div(u) * div(v) + 2 * mu * ddot(sym_grad(u), sym_grad(v))

    return BilinearForm(form)


def axisymmetric_elasticity(nu: float, curvature: float) -> BilinearForm:
    """For each unit of arc at x = 0, with the axis at x = -1 / `curvature`."""
    lam, mu = lame(nu)

    def form(u: Any, v: Any, w: Any) -> Array:
        r = w.x[0] + 1 / curvature
        hoop_u, hoop_v = u[0] / r, v[0] / r
        dilatations = (div(u) + hoop_u) * (div(v) + hoop_v)
        strains = ddot(sym_grad(u), sym_grad(v)) + hoop_u * hoop_v
        return (lam * dilatations + 2 * mu * strains) * r * curvature

    return BilinearForm(form)
