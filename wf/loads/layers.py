"""The elastic stresses in a wall of base metal and cladding, which have one Poisson's ratio.

With n = 1 for a long cylinder and 2 for a sphere, and the free thermal strain e, each layer has

    radial = E (a - n b / r^(n+1) - n J),    hoop = E (a + b / r^(n+1) + J - e / (1 - nu)),

where J is the integral of e r^n from the bore, over (1 - nu) r^(n+1). A cylinder also has

    axial = E (2 nu a + axial strain - e / (1 - nu)).

These are the solutions of Timoshenko and Goodier's Theory of Elasticity. The constants a and b
follow from the pressure on the bore, a free outside, and the continuity of the radial stress and
displacement at the interface. The uniform axial strain follows from the axial force.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.numerics import Array


def has_two_moduli(flaw: Flaw) -> bool:
    """Tell whether the wall has cladding of another Young's modulus than the base metal's."""
    return "clad_modulus" in dict(flaw.parameters)


@dataclass(frozen=True, eq=False)
class Layers:
    """The radii of the bore, the interface and the outside, and the ratio Ec/E of the moduli."""

    n: int
    ri: Any
    rc: Any
    ro: Any
    modulus: Any

    @classmethod
    def of(cls, flaw: Flaw) -> "Layers":
        """The layers of a flaw's cylinder or sphere."""
        assert flaw.ri is not None
        radii = flaw.ri, flaw.ri + flaw.ratio("clad") * flaw.t, flaw.ri + flaw.t
        return cls(len(flaw.component.bent), *radii, flaw.ratio("clad_modulus"))

    def _is_clad(self, r: Array) -> Array:
        """The interface itself counts as cladding despite round-off, as it does in a `Profile`."""
        return np.asarray(r <= self.rc * (1 + 1e-15))

    def modulus_at(self, r: Array) -> Array:
        """Return Young's modulus over the base metal's, at some radii."""
        return np.where(self._is_clad(r), self.modulus, 1.0)

    def weighted(self, power: int, cladding: Any = 1, base: Any = 1) -> Array:
        """Integrate over r^power the ratio of the moduli times a value in each layer."""
        ri, rc, ro = (radius**power for radius in (self.ri, self.rc, self.ro))
        return np.asarray(self.modulus * cladding * (rc - ri) + base * (ro - rc))

    def constants(
        self, nu: float, p: Any = 0, J_interface: Any = 0, J_outside: Any = 0
    ) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        """Return a and b / rc^(n+1), each in the cladding and the base metal. E is the latter's."""
        n, m = self.n, self.modulus
        inner, outer = ((self.rc / radius) ** (n + 1) for radius in (self.ri, self.ro))
        g = (1 - 2 * nu) / (1 + nu * (n - 1))
        # The rows are the continuity of the radial stress, and that of the displacement.
        A, B, first = m * (inner - 1), 1 - outer, p / n + J_outside + (m - 1) * J_interface
        C, D, second = g * n * inner + 1, -g * n * outer - 1, g * (p / m + n * J_outside)
        b = (first * D - B * second) / (A * D - B * C), (A * second - first * C) / (A * D - B * C)
        return (n * b[0] * inner - p / m, n * (b[1] * outer + J_outside)), b

    def under_pressure(
        self, r: Array, p: Any, is_closed: bool, nu: float
    ) -> tuple[Array, Array, Array]:
        """Return the radial, hoop and axial stress. A sphere's last two are the same."""
        a, b = self.constants(nu, p)
        E, uniform = self.modulus_at(r), np.where(self._is_clad(r), *a)
        varying = np.where(self._is_clad(r), *b) * (self.rc / r) ** (self.n + 1)
        radial, hoop = E * (uniform - self.n * varying), E * (uniform + varying)
        if self.n == 2:
            return radial, hoop, hoop
        strain = (p * self.ri**2 * is_closed - 2 * nu * self.weighted(2, *a)) / self.weighted(2)
        return radial, hoop, E * (2 * nu * uniform + strain)


def thermal_stress(
    layers: Layers, r: Array, in_cladding: int, strain: Array, nu: float, is_hoop: bool
) -> Array:
    """Return the hoop or axial stress over the base metal's E, from the free `strain` [..., node].

    The first `in_cladding` nodes are in the cladding, so the interface is among the radii twice.
    With n = 0 the wall is a plate that is restrained from bending.
    """
    from scipy.integrate import cumulative_trapezoid

    n, is_clad = layers.n, np.arange(len(r)) < in_cladding
    E = np.where(is_clad, layers.modulus, 1.0)

    def mean(values: Array) -> Array:
        return np.asarray(np.trapezoid(values * E * r**n, r) / np.trapezoid(E * r**n, r))[..., None]

    # A uniform strain gives no stress, and would only add to the error of the quadrature.
    e = (strain - mean(strain)) / (1 - nu)
    if not n:
        return np.asarray(-E * e)
    J = cumulative_trapezoid(e * r**n, r, initial=0) / r ** (n + 1)
    constants = layers.constants(nu, 0, J[..., in_cladding, None], J[..., -1:])
    a, b = (np.where(is_clad, *pair) for pair in constants)
    if is_hoop:
        return np.asarray(E * (a + b * (layers.rc / r) ** (n + 1) + J - e))
    return np.asarray(E * (2 * nu * (a - mean(a)) - e))
