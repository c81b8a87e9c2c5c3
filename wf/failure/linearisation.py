"""The primary stresses of the uncracked wall, from which a reference stress follows."""

from dataclasses import dataclass

import numpy as np

from wf.cracks.flaw import Flaw
from wf.loads.base import Load
from wf.loads.cylinder import AxialForce, Moment, MomentBesideCrack, PipeBending, Pressure
from wf.loads.field import Field
from wf.loads.profile import GAP, Profile
from wf.numerics import Array, gauss, refuse

COMPONENTS = 6
_PANELS, _POINTS = 64, 4
"""A stress is integrated over the wall by Gauss's rule; in 2 panels if it is nearly polynomial."""
_SECTIONS = np.linspace(-1, 1, 9)
"""The values of z/c at which a stress that varies along the crack is linearised."""


@dataclass(frozen=True, eq=False)
class WallStress:
    """The primary stresses normal to the crack in the uncracked wall, as arrays over the cracks.

    `membrane` and `bending` are Pm and Pb. Pb is the value at the cracked surface, and includes the
    pressure's part. `pipe_bending` is the largest outer-fibre stress of the pipe's bending moment,
    and `axial` the mean stress along a pipe, whichever way the crack runs.
    """

    membrane: Array
    bending: Array
    pressure: Array
    pipe_bending: Array
    axial: Array
    factor: Array
    """The multiple of the primary loads as they were given."""

    @classmethod
    def of(cls, components: Array, factor: Array | float = 1.0) -> "WallStress":
        """Make it from a sum of what `linearised` returns."""
        membrane, bending, pressure, *moments, axial = components
        return cls(membrane, bending, pressure, np.hypot(*moments), axial, np.asarray(factor))


def pressure_bending(flaw: Flaw, pressure: Array) -> Array:
    """Return Pb of a pressure: p/2 at an axial crack inside a pipe, and -p/2 at one outside."""
    is_hoop = flaw.component.is_cylinder and not flaw.component.takes_pipe_bending
    return pressure * is_hoop * (-0.5 if flaw.side == "outside" else 0.5)


def linearised(load: Load, flaw: Flaw) -> Array:
    """Return Pm, Pb, the pressure, both pipe bending stresses and the axial stress [6, crack].

    They are linear in the load. A stress that varies along the crack counts at its worst section.
    """
    found = np.zeros((COMPONENTS, *flaw.shape))
    if isinstance(load, Pressure):
        assert flaw.ri is not None
        found[1:3] = pressure_bending(flaw, found[0] + load.p), found[0] + load.p
        along_axis = flaw.ri / (2 * flaw.ri + flaw.t) * (load.ends == "closed")
        is_hoop = flaw.component.is_cylinder and not flaw.component.takes_pipe_bending
        found[0] = load.p * flaw.ri / flaw.t * (1 if is_hoop else along_axis)
        found[5] = load.p * flaw.ri / flaw.t * along_axis
    elif isinstance(load, AxialForce) and flaw.ri is not None:
        found[5] = load.force / (np.pi * flaw.t * (2 * flaw.ri + flaw.t))
        found[0] = found[5] * flaw.component.takes_pipe_bending
    elif isinstance(load, PipeBending):
        found[3:5] = load.round_the_pipe(flaw)
    elif isinstance(load, MomentBesideCrack):
        found[3:5] = Moment(load.in_plane, load.out_of_plane).round_the_pipe(flaw)
    elif load.split()[1] is None:
        is_one_wall = not (np.ptp(flaw.t) or (flaw.ri is not None and np.ptp(flaw.ri)))
        found[:2] = _of_section(load, flaw.single(0) if is_one_wall else flaw, 0.0)
    else:
        sections = np.array([_of_section(load, flaw, z * flaw.c) for z in _SECTIONS])
        worst = np.argmax(3 * np.abs(sections[:, 0]) + 2 * np.abs(sections[:, 1]), axis=0)
        found[:2] = np.take_along_axis(sections, worst[None, None], axis=0)[0]
    found[5] = found[0] if flaw.component.takes_pipe_bending else found[5]
    return found


def _of_section(load: Load, flaw: Flaw, z: Array | float) -> Array:
    """The mean of the stress over the wall, and the linear stress with the same moment."""
    edges = np.linspace(0, 1, 1 + (2 if load.is_gentle else _PANELS))
    if len(load.knots):
        knots = load.knots / np.max(flaw.t)
        edges = np.union1d(edges, np.clip(knots, 0, 1))
        edges = np.union1d(edges, np.linspace(0, 1, 1 + _PANELS * bool(np.ptp(flaw.t))))
    x_t, weights = (v.ravel() for v in gauss(_POINTS, edges[:-1, None], edges[1:, None]))
    x, z = np.broadcast_arrays(x_t[:, None] * flaw.t, z)
    stress = np.broadcast_to(load.on_face(x, z, flaw), x.shape)
    return np.array([weights, 3 * (1 - 2 * x_t) * weights]) @ stress


def check_whole_wall(load: Load, flaw: Flaw) -> None:
    """Refuse a primary load whose stress is not known over the whole wall."""
    for name, _ in load.named(flaw):
        reason = (
            f"only K is known of the load {name!r}, and no membrane or bending stress; give its "
            "reference stress from a limit analysis, with --reference-stress S"
        )
        refuse(True, str, reason)
    if isinstance(load, Profile | Field):
        depths = load.depths if isinstance(load, Profile) else load.x
        reason = (
            f"the primary stress covers the depths {depths.min():g} to {depths.max():g} "
            f"{flaw.units.length}, and collapse depends on the whole wall, t = {{:g}}; extend it"
        )
        gap = np.maximum(depths.min(), flaw.t - depths.max())
        refuse(gap > GAP * flaw.t, reason.format, flaw.t)
