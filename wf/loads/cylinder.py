"""Pressure, steady heat flow and bending in a thick cylinder."""

from dataclasses import dataclass

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.units import in_si
from wf.errors import InputError, finite, positive
from wf.loads.base import FaceLoad, Load
from wf.numerics import Array

ENDS = ("closed", "open")


@dataclass(frozen=True)
class Pressure(Load):
    """Internal pressure: Lame's hoop or axial stress, whichever opens the crack.

    With `faces`, the pressure acts on the faces of an inside crack too. `ends` are "closed", or
    "open" for no axial stress. Her and Chang, equations 35 and 36; Meshii and others, equation 8.
    """

    p: float
    faces: bool = True
    ends: str = "closed"

    def __post_init__(self) -> None:
        if self.ends not in ENDS:
            raise InputError(f"ends = {self.ends!r} is unknown; choose closed or open")
        if finite("pressure", self.p) < 0:
            raise InputError(
                f"pressure = {self.p:g} must be 0 or more, as it is internal; "
                "give the stress from an external pressure as a profile"
            )

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return self._lame(x, flaw)[1] + self.p * (self.faces and flaw.side == "inside")

    def components(self, x: Array, flaw: Flaw) -> Array:
        return np.stack(self._lame(x, flaw))

    def _lame(self, x: Array, flaw: Flaw) -> tuple[Array, Array, Array]:
        ri, ro, r = _radii("pressure", x, flaw)
        mean = self.p * ri**2 / (flaw.t * (ro + ri))
        varying = mean * (ro / r) ** 2
        axial = np.broadcast_to(mean * (self.ends == "closed"), varying.shape)
        return _in_crack_axes(mean - varying, mean + varying, axial, flaw)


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
        return self._stresses(x, flaw)[1]

    def components(self, x: Array, flaw: Flaw) -> Array:
        return np.stack(self._stresses(x, flaw))

    def _stresses(self, x: Array, flaw: Flaw) -> tuple[Array, Array, Array]:
        ri, ro, r = _radii("thermal stress", x, flaw)
        wall = np.log1p(flaw.t / ri)
        scale = self.E * self.alpha * self.delta_T / (2 * (1 - self.nu) * wall)
        mean = wall * ri**2 / (flaw.t * (ro + ri))
        radial = scale * (-np.log(ro / r) - mean * (1 - (ro / r) ** 2))
        hoop = scale * (1 - np.log(ro / r) - mean * (1 + (ro / r) ** 2))
        return _in_crack_axes(radial, hoop, radial + hoop, flaw)


@dataclass(frozen=True)
class PipeBending(FaceLoad):
    """Bending of the whole pipe, for a circumferential crack: the loads of API 579's G5 and G6.

    Both are stresses at the outer radius. `in_plane` is the one in line with the crack's centre,
    and `out_of_plane` the one a quarter of the way round, towards z > 0.
    """

    in_plane: float
    out_of_plane: float = 0.0

    def __post_init__(self) -> None:
        finite("in-plane bending stress", self.in_plane)
        finite("out-of-plane bending stress", self.out_of_plane)

    def check(self, flaw: Flaw) -> None:
        if flaw.crack != "circumferential":
            raise InputError(
                f"pipe bending opens a circumferential crack, not crack = {flaw.crack}; "
                "use --bending for bending through the wall"
            )
        super().check(flaw)

    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array:
        ri, ro, r = _radii("pipe bending", x, flaw)
        theta = z / (ri if flaw.side == "inside" else ro)
        return r / ro * (self.in_plane * np.cos(theta) + self.out_of_plane * np.sin(theta))


def _in_crack_axes(
    radial: Array, hoop: Array, axial: Array, flaw: Flaw
) -> tuple[Array, Array, Array]:
    """The stresses along x, normal to the crack, and along z."""
    return (radial, hoop, axial) if flaw.crack == "axial" else (radial, axial, hoop)


def _radii(load: str, x: Array, flaw: Flaw) -> tuple[Array, Array, Array]:
    """The inner and outer radii, and the radius at depth x."""
    if flaw.ri is None:
        raise InputError(
            f"{load} needs a cylinder, and crack = {flaw.crack} is in a plate; "
            "give the stress with --membrane, --bending or --profile"
        )
    ro = flaw.ri + flaw.t
    return flaw.ri, ro, flaw.ri + x if flaw.side == "inside" else ro - x
