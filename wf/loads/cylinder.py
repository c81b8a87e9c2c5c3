"""Pressure and steady heat flow in a thick cylinder."""

from dataclasses import dataclass

import numpy as np

from wf.errors import InputError, finite, positive
from wf.flaw import Flaw
from wf.geometry import Array
from wf.loads.base import Load
from wf.units import in_si


@dataclass(frozen=True)
class Pressure(Load):
    """Internal pressure with closed ends: Lame's hoop or axial stress, whichever opens the crack.

    With `faces`, the pressure acts on the faces of an inside crack too. Her and Chang,
    equations 35 and 36.
    """

    p: float
    faces: bool = True

    def __post_init__(self) -> None:
        if finite("pressure", self.p) < 0:
            raise InputError(
                f"pressure = {self.p:g} must be 0 or more, as it is internal; "
                "give the stress from an external pressure as a profile"
            )

    def stress(self, x: Array, flaw: Flaw) -> Array:
        ri, ro, r = _radii("pressure", x, flaw)
        axial = self.p * ri**2 / (flaw.t * (ro + ri))
        lame = axial * (1 + (ro / r) ** 2 if flaw.crack == "axial" else np.ones_like(r))
        return lame + self.p * (self.faces and flaw.side == "inside")


@dataclass(frozen=True)
class Thermal(Load):
    """Steady radial heat flow in a long cylinder with free ends.

    `delta_T` is the inside temperature less the outside one, `E` is in the unit of stress, and
    `alpha` is per degree of `delta_T`. A hotter inside is in compression. This is the classical
    solution for a logarithmic temperature (Timoshenko and Goodier, Theory of Elasticity).
    """

    delta_T: float
    E: float
    alpha: float
    nu: float = 0.3

    def __post_init__(self) -> None:
        finite("delta_T", self.delta_T)
        positive("E", self.E)
        if positive("alpha", self.alpha) > 1e-3:
            raise InputError(f"alpha = {self.alpha:g} must be below 0.001; steel has 1.2e-5 per K")
        if not 0 <= finite("nu", self.nu) < 0.5:
            raise InputError(f"nu = {self.nu:g} must be from 0 to below 0.5; steel has 0.3")

    def check(self, flaw: Flaw) -> None:
        if not 5e8 <= self.E * in_si(flaw.units.stress, "stress") <= 2e12:
            raise InputError(
                f"E = {self.E:g} {flaw.units.stress} is not from 0.5 to 2000 GPa; give it in the "
                "unit of stress: steel has 200000 MPa, or 29000 ksi"
            )

    def stress(self, x: Array, flaw: Flaw) -> Array:
        ri, ro, r = _radii("thermal stress", x, flaw)
        wall = np.log1p(flaw.t / ri)
        scale = self.E * self.alpha * self.delta_T / (2 * (1 - self.nu) * wall)
        mean = wall * ri**2 / (flaw.t * (ro + ri))
        if flaw.crack == "axial":
            return scale * (1 - np.log(ro / r) - mean * (1 + (ro / r) ** 2))
        return scale * (1 - 2 * np.log(ro / r) - 2 * mean)


def _radii(load: str, x: Array, flaw: Flaw) -> tuple[Array, Array, Array]:
    """The inner and outer radii, and the radius at depth x."""
    if flaw.ri is None:
        raise InputError(
            f"{load} needs a cylinder, and crack = {flaw.crack} is in a plate; "
            "give the stress with --membrane, --bending or --profile"
        )
    ro = flaw.ri + flaw.t
    return flaw.ri, ro, flaw.ri + x if flaw.side == "inside" else ro - x
