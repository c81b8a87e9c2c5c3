"""Pressure, steady heat flow, axial force and bending in a thick cylinder or sphere.

Each magnitude may be an array, which makes an array of loads. In a clad wall the mechanical loads
have the stresses of two materials, from `wf.loads.layers`.
"""

from copy import copy
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from wf.cracks import typed
from wf.cracks.cladding import interface_depth
from wf.cracks.flaw import Flaw
from wf.cracks.frame import radius_at
from wf.cracks.geometry import Point
from wf.cracks.shapes import shape_named
from wf.cracks.units import in_si
from wf.errors import require
from wf.loads import integration
from wf.loads.base import FaceLoad, Load, magnitude
from wf.loads.layers import Layers, has_two_moduli
from wf.numerics import Array, common_shape, positive_array, refuse, warn_where

ENDS = ("closed", "open")
_POISSON = 0.3
"""Poisson's ratio of both layers of a clad wall under pressure. It is the atlas's too."""
_NEGLECTED = 0.01
"""There is a warning if the bending stress in the cladding is off by this fraction of its peak."""


def is_wetted(flaw: Flaw) -> bool:
    """Tell whether the crack opens to the inside, so that the pressure acts on its faces."""
    return flaw.side == "inside" and "x_start" in shape_named(flaw.shape_name).ends


@dataclass(frozen=True)
class _CylinderLoad(Load):
    """A load on a cylinder or sphere, whose dataclass fields are its magnitudes."""

    is_secondary = False

    @property
    def shape(self) -> tuple[int, ...]:
        shapes = (np.shape(getattr(self, field.name)) for field in fields(self))
        return common_shape(f"the numbers of {type(self).__name__}", *shapes)

    @property
    def is_gentle(self) -> bool:
        return True

    @property
    def knots(self) -> Array:
        return np.asarray(vars(self).get("_interfaces", ()), dtype=float)

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        if not has_two_moduli(flaw):
            return super().integrals(flaw, point, terms)
        shape = np.broadcast_shapes(flaw.shape, self.shape)
        a, jump = (
            np.broadcast_to(v, shape)
            for v in (flaw.height, interface_depth(flaw) * flaw.t - flaw.top)
        )
        return integration.in_two_parts(
            point, a, jump, lambda x: self.stress(flaw.top + x, flaw), terms
        )

    def _in_clad_wall(self, flaw: Flaw) -> Self:
        """Return this load with the interface among its knots, from whichever surface."""
        clad, load = flaw.ratio("clad") * flaw.t, copy(self)
        vars(load)["_interfaces"] = np.union1d(clad, flaw.t - clad)
        return load

    def _check_numbers(self, **names: str) -> None:
        """Check the numeric fields. Each keyword gives a field's name in messages."""
        for field, name in names.items():
            object.__setattr__(self, field, magnitude(name, getattr(self, field)))


def in_clad_wall(load: Load, flaw: Flaw) -> Load:
    """Return the load, with a knot wherever its stress jumps at the interface of the cladding."""
    is_layered = isinstance(load, Pressure | AxialForce | PipeBending)
    return load._in_clad_wall(flaw) if is_layered else load  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Pressure(_CylinderLoad):
    """Internal pressure: Lame's hoop or axial stress, whichever opens the crack.

    With `faces`, the pressure acts on the faces of an inside or through crack too. A pipe's `ends`
    are "closed", or "open" for no axial stress. See Her and Chang, equations 35 and 36, and Meshii
    and others, equation 8. A sphere takes Lame's solution for a sphere.
    """

    p: Any
    faces: bool = True
    ends: str = "closed"

    def __post_init__(self) -> None:
        self._check_numbers(p="pressure")
        object.__setattr__(self, "ends", typed.name("ends", self.ends, ENDS))
        require("faces", self.faces, (int, np.bool_), "True or False")
        reason = (
            "pressure = {:g} must be 0 or more, as it is internal; "
            "give the stress from an external pressure as a profile"
        )
        refuse(self.p < 0, reason.format, self.p)

    def check(self, flaw: Flaw) -> None:
        reason = f"ends = {self.ends} does not apply to a sphere; leave it out"
        refuse(_is_sphere(flaw) and self.ends != ENDS[0], reason.format)

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return self._lame(x, flaw)[1] + self.p * (self.faces and is_wetted(flaw))

    def components(self, x: Array, flaw: Flaw) -> Array:
        return np.stack(self._lame(x, flaw))

    def _lame(self, x: Array, flaw: Flaw) -> tuple[Array, Array, Array]:
        ri, ro, r = _radii("pressure", x, flaw)
        if has_two_moduli(flaw):
            found = Layers.of(flaw).under_pressure(r, self.p, self.ends == "closed", _POISSON)
            return found if _is_sphere(flaw) else _in_crack_axes(*found, flaw)
        if _is_sphere(flaw):
            mean = self.p * ri**3 / (flaw.t * (ro**2 + ro * ri + ri**2))
            hoop = mean * (1 + (ro / r) ** 3 / 2)
            return mean * (1 - (ro / r) ** 3), hoop, hoop
        mean = self.p * ri**2 / (flaw.t * (ro + ri))
        varying = mean * (ro / r) ** 2
        axial = np.broadcast_to(mean * (self.ends == "closed"), varying.shape)
        return _in_crack_axes(mean - varying, mean + varying, axial, flaw)


@dataclass(frozen=True)
class Thermal(_CylinderLoad):
    """The thermal stress of steady radial heat flow in a long, free cylinder or in a sphere.

    `delta_T` is the inside temperature less the outside one, `E` is in the unit of stress, and
    `alpha` is per degree of `delta_T`. A hotter inside is in compression. These are the classical
    solutions (Timoshenko and Goodier, Theory of Elasticity).
    """

    delta_T: Any
    E: Any
    alpha: Any
    nu: Any = 0.3

    is_secondary = True

    def __post_init__(self) -> None:
        self._check_numbers(delta_T="delta_T", E="E", alpha="alpha", nu="nu")
        positive_array("E", self.E)
        reason = "alpha = {:g} must be below 0.001; steel has 1.2e-5 per K"
        refuse(positive_array("alpha", self.alpha) > 1e-3, reason.format, self.alpha)
        reason = "nu = {:g} must be from 0 to below 0.5; steel has 0.3"
        refuse((self.nu < 0) | (self.nu >= 0.5), reason.format, self.nu)

    def check(self, flaw: Flaw) -> None:
        self.check_modulus(flaw)
        reason = (
            "the steady thermal stress is that of a wall of one material, but cladding of another "
            "conductivity or expansion carries another stress; use wf shock, or give a --profile"
        )
        warn_where("clad" in dict(flaw.parameters), reason.format)

    def check_modulus(self, flaw: Flaw) -> None:
        """Refuse an `E` that is no solid's in the flaw's unit of stress."""
        pascals = self.E * in_si(flaw.units.stress, "stress")
        reason = (
            "E = {:g} {} is not from 0.5 to 2000 GPa; give it in the unit of stress: "
            "steel has 200000 MPa, or 29000 ksi"
        )
        refuse((pascals < 5e8) | (pascals > 2e12), reason.format, self.E, flaw.units.stress)

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return self._stresses(x, flaw)[1]

    def components(self, x: Array, flaw: Flaw) -> Array:
        return np.stack(self._stresses(x, flaw))

    def _stresses(self, x: Array, flaw: Flaw) -> tuple[Array, Array, Array]:
        ri, ro, r = _radii("thermal stress", x, flaw)
        if _is_sphere(flaw):
            squares = ro**2 + ro * ri + ri**2
            scale = self.E * self.alpha * self.delta_T / (1 - self.nu) * ri * ro / flaw.t / squares
            first, third = squares / r, (ri * ro) ** 2 / r**3
            hoop = scale * (ri + ro - (first + third) / 2)
            return scale * (ri + ro - first + third), hoop, hoop
        wall = np.log1p(flaw.t / ri)
        scale = self.E * self.alpha * self.delta_T / (2 * (1 - self.nu) * wall)
        mean = wall * ri**2 / (flaw.t * (ro + ri))
        radial = scale * (-np.log(ro / r) - mean * (1 - (ro / r) ** 2))
        hoop = scale * (1 - np.log(ro / r) - mean * (1 + (ro / r) ** 2))
        return _in_crack_axes(radial, hoop, radial + hoop, flaw)


@dataclass(frozen=True)
class AxialForce(_CylinderLoad):
    """An axial tensile force, which strains the wall uniformly, in addition to any pressure's.

    Its unit is that of stress times length squared: N with mm and MPa, kip with in and ksi.
    """

    force: Any

    def __post_init__(self) -> None:
        self._check_numbers(force="axial force")

    def check(self, flaw: Flaw) -> None:
        reason = "an axial force needs a pipe, not a sphere; give the stress with --membrane"
        refuse(_is_sphere(flaw), reason.format)
        reason = "an axial force does not open an axial crack, and adds nothing to its K"
        is_axial = flaw.component.is_cylinder and not flaw.component.takes_pipe_bending
        warn_where(is_axial & (self.force != 0), reason.format)

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return self.components(x, flaw)[1]

    def components(self, x: Array, flaw: Flaw) -> Array:
        ri, ro, r = _radii("an axial force", x, flaw)
        axial = self.force / (np.pi * flaw.t * (ro + ri)) * np.ones_like(r)
        if has_two_moduli(flaw):
            layers = Layers.of(flaw)
            axial = self.force / (np.pi * layers.weighted(2)) * layers.modulus_at(r)
        return np.stack(_in_crack_axes(np.zeros_like(axial), np.zeros_like(axial), axial, flaw))


@dataclass(frozen=True)
class PipeBending(_CylinderLoad, FaceLoad):
    """Bending of the whole pipe, for a circumferential crack: the loads of API 579's G5 and G6.

    Both are stresses at the outer radius. `in_plane` is the one in line with the crack's centre,
    and `out_of_plane` the one a quarter of the way round, towards z > 0. In a clad pipe they
    are the stresses that the same moments would give in a pipe of one material.
    """

    in_plane: Any
    out_of_plane: Any = 0.0

    def __post_init__(self) -> None:
        self._check_numbers(in_plane="in-plane bending", out_of_plane="out-of-plane bending")

    def check(self, flaw: Flaw) -> None:
        reason = (
            "pipe bending opens a circumferential crack, not crack = {}; "
            "use --crack circumferential, or --bending for bending through the wall"
        )
        refuse(not flaw.component.takes_pipe_bending, reason.format, flaw.crack)
        if not has_two_moduli(flaw):
            return
        reason = (
            "on a 360-degree crack, pipe bending has the stress of a wall of one material, but "
            "cladding of another modulus carries another stress; for that, give a --profile"
        )
        warn_where(flaw.is_long, reason.format)
        if not flaw.is_long:
            theta = np.minimum(flaw.c / _radii("pipe bending", flaw.a, flaw)[0], np.pi)
            change = np.abs(self.in_plane) * (1 - np.cos(theta))
            change = change + np.abs(self.out_of_plane) * np.sin(np.minimum(theta, np.pi / 2))
            peak = np.maximum(np.hypot(self.in_plane, self.out_of_plane), np.finfo(float).tiny)
            neglected = np.abs(flaw.ratio("clad_modulus") - 1) * change / peak
            reason = (
                "the cladding's bending stress differs from the base metal's as it does at the "
                "crack's centre, which is off by {:.1%} of the peak at the ends; give a --field"
            )
            warn_where(neglected > _NEGLECTED, reason.format, neglected)

    def split(self) -> tuple[Load | None, Load]:  # type: ignore[override]
        if not len(self.knots):
            return None, self
        vars(smooth := type(self)(self.in_plane, self.out_of_plane))["_is_base_metal"] = True
        vars(excess := _CladdingExcess(smooth))["_interfaces"] = self.knots
        return excess, smooth

    def round_the_pipe(self, flaw: Flaw) -> Array:
        ri, ro, _ = _radii("pipe bending", flaw.a, flaw)
        shape, unit = np.broadcast_shapes(flaw.shape, self.shape), ro * self._gradient(ri, ro)
        return np.array(
            [np.broadcast_to(unit * m, shape) for m in (self.in_plane, self.out_of_plane)]
        )

    def peak(self, flaw: Flaw) -> Array:
        return np.hypot(*self.round_the_pipe(flaw)) if flaw.is_long else super().peak(flaw)

    @property
    def is_smooth(self) -> bool:
        return not len(self.knots)

    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array:
        ri, ro, r = _radii("pipe bending", x, flaw)
        theta = z / radius_at(flaw.centre, ri, flaw.t, flaw.side)
        sine = np.sin(theta) if np.any(self.out_of_plane) else 0.0
        round_the_pipe = self.in_plane * np.cos(theta) + self.out_of_plane * sine
        stress = np.asarray(r * self._gradient(ri, ro) * round_the_pipe)
        if flaw.is_long or not has_two_moduli(flaw):
            return stress
        layers = Layers.of(flaw)
        modulus = 1 if "_is_base_metal" in vars(self) else layers.modulus_at(r)
        return stress * modulus * (ro**4 - ri**4) / layers.weighted(4)

    def _gradient(self, ri: Array, ro: Array) -> Array:
        """Return the stress per unit magnitude and per unit distance from the neutral axis."""
        return 1 / ro


@dataclass(frozen=True)
class Moment(PipeBending):
    """Bending of the whole pipe, given by its in-plane and out-of-plane moments.

    A positive `in_plane` opens the crack's centre. The unit is that of stress times length cubed: N
    mm with mm and MPa, kip in with in and ksi.
    """

    def _gradient(self, ri: Array, ro: Array) -> Array:
        return 4 / (np.pi * (ro**4 - ri**4))


@dataclass(frozen=True)
class MomentBesideCrack(_CylinderLoad):
    """A pipe's moment at an axial crack. It adds nothing to K, but can collapse the pipe."""

    in_plane: Any
    out_of_plane: Any = 0.0

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return np.zeros(np.broadcast_shapes(x.shape, self.shape))


@dataclass(frozen=True)
class _CladdingExcess(_CylinderLoad):
    """What the cladding's modulus adds to the base metal's `bending`, at the crack's centre."""

    bending: PipeBending

    @property
    def shape(self) -> tuple[int, ...]:
        return self.bending.shape

    def stress(self, x: Array, flaw: Flaw) -> Array:
        excess = Layers.of(flaw).modulus_at(_radii("pipe bending", x, flaw)[2]) - 1
        return self.bending.stress(x, flaw) * excess * (not flaw.is_long)


def _is_sphere(flaw: Flaw) -> bool:
    return flaw.component.is_curved and not flaw.component.is_cylinder


def _in_crack_axes(
    radial: Array, hoop: Array, axial: Array, flaw: Flaw
) -> tuple[Array, Array, Array]:
    """Order the cylindrical stresses as those along x, normal to the crack, and along z."""
    stresses = {"radial": radial, "hoop": hoop, "axial": axial}
    along_x, normal, along_z = (stresses[direction] for direction in flaw.component.directions)
    return along_x, normal, along_z


def _radii(load: str, x: Array, flaw: Flaw) -> tuple[Array, Array, Array]:
    """Return the inner radius, the outer radius and the radius at depth x. A plate is refused."""
    reason = (
        "{} needs a cylinder or a sphere, and crack = {} is in a {}; "
        "give the stress with --membrane, --bending or --profile{}"
    )
    body = flaw.component.noun.removeprefix("flat ")
    named = ", or name a load with --load" * (flaw.part is not None)
    refuse(not flaw.component.is_curved, reason.format, load, flaw.crack, body, named)
    assert flaw.ri is not None
    return flaw.ri, flaw.ri + flaw.t, radius_at(x, flaw.ri, flaw.t, flaw.side)
