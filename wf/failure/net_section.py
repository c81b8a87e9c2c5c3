"""Plastic collapse of a pipe's whole section, and of an uncracked wall, by statics."""

from dataclasses import replace

import numpy as np

from wf.cracks.flaw import Flaw
from wf.failure.linearisation import WallStress, pressure_bending
from wf.numerics import Array
from wf.search import last_inside

NET_SECTION = (
    "sref is the yield stress s at which the section collapses under the moment M: "
    "M = 2 s R^2 t (2 sin(be) - (a/t) sin(th)), with be = (pi/2) (1 - (th/pi) (a/t) - Pm/s), the "
    "mean radius R and the crack's half-angle th. If th + be exceeds pi, "
    "M = 2 s R^2 t (2 - a/t) sin(be), with be = pi (1 - a/t - Pm/s) / (2 - a/t)"
)
UNCRACKED = (
    "the uncracked wall collapses when the flow stress is reached by (|Pb| + sqrt(Pb^2 + 9 Pm^2)) "
    "/ 3, by the pressure's hoop stress p Ri / t (for a thick pipe, 0.866 p / ln(Ro / Ri)), or by "
    "von Mises's sqrt(3 h^2 / 4 + s^2), where h is the hoop stress, and s is the reference stress "
    "of the whole section under its moment and its axial stress less h / 2"
)
LIGAMENT = (
    "under pressure, the ligament collapses when the flow stress is reached by 0.866 times its own "
    "stress. That is p / ln(R2 / R1) of the ring that a long axial crack leaves, and the axial "
    "force over the section that a circumferential crack leaves, with the pressure on its faces"
)
PLANE_STRAIN = np.sqrt(3) / 2
"""Von Mises's stress over the largest principal one, in plane strain."""
_HALVINGS, _NEWTON_STEPS = 3, 4


def net_section(flaw: Flaw, stress: WallStress, a_t: Array | float | None = None) -> Array:
    """Return the reference stress of a pipe with a circumferential crack; see `NET_SECTION`.

    The crack is taken to lie where the moment's stress is greatest.
    """
    assert flaw.ri is not None
    x, ri, ro = flaw.a_t if a_t is None else a_t, flaw.ri, flaw.ri + flaw.t
    theta, axial = np.minimum(flaw.c_t / flaw.rc_t, np.pi), np.abs(stress.membrane)
    moment = stress.pipe_bending * np.pi * (ro**4 - ri**4) / (4 * ro)
    bending = 2 * moment / ((ri + ro) ** 2 * flaw.t)  # M / (2 R^2 t)
    uncracked_bound = np.maximum(axial, bending / 2)
    scale = np.where(uncracked_bound > 0, uncracked_bound, 1)
    axial, bending, lost = axial / scale, bending / scale, x * np.sin(theta)

    def surplus(fraction: Array) -> tuple[Array, Array]:
        """The spare moment at the yield stress `scale / fraction`, and the angle be."""
        beta = np.pi / 2 * (1 - theta / np.pi * x - axial * fraction)
        is_long = theta + beta > np.pi
        beta = np.where(is_long, np.pi * (1 - x - axial * fraction) / (2 - x), beta)
        return (2 - x * is_long) * np.sin(beta) - lost * ~is_long - bending * fraction, beta

    # The surplus is concave, so Newton's method converges from just above its root.
    low = last_inside(lambda f: surplus(f)[0] > 0, 0 * scale, 0 * scale + 1, _HALVINGS)
    fraction = low + 0.5**_HALVINGS
    for _ in range(_NEWTON_STEPS):
        value, beta = surplus(fraction)
        slope = np.pi * axial * np.cos(beta) + bending
        fraction = fraction + value / np.where(slope > 0, slope, np.inf)
    return np.asarray(uncracked_bound / fraction)


def uncracked(flaw: Flaw, stress: WallStress) -> Array:
    """Return the reference stress of the body without its crack; see `UNCRACKED`.

    A code's formula for a circumferential crack knows nothing of the hoop stress, which is twice
    the axial one. The second hoop stress here is that of a fully plastic von Mises cylinder.
    """
    Pb = np.abs(stress.bending - pressure_bending(flaw, stress.pressure))
    found = (Pb + np.hypot(Pb, 3 * stress.membrane)) / 3
    if flaw.ri is None:
        return np.asarray(found)
    thin, thick = (stress.pressure * r for r in (flaw.ri / flaw.t, 1 / np.log1p(flaw.t / flaw.ri)))
    if not flaw.component.is_cylinder:
        return np.maximum(found, np.abs(thick) / 2)
    # Under a hoop stress h, von Mises's axial stress can reach h/2 +/- sqrt(s^2 - 3 h^2 / 4).
    axial = np.abs(stress.axial - thin / 2)
    if stress.pipe_bending.any():
        axial = net_section(flaw, replace(stress, membrane=axial), 0.0)
    hoop = np.maximum(np.abs(thin), PLANE_STRAIN * np.abs(thick))
    found = np.maximum(np.maximum(found, hoop), np.hypot(PLANE_STRAIN * thin, axial))
    return np.asarray(found)


def ligament(flaw: Flaw, stress: WallStress) -> Array | float:
    """Return a lower bound on the reference stress of a surface crack in a pipe; see `LIGAMENT`.

    The codes' formulas are those of a thin wall, and leave out the pressure on the crack's faces.
    """
    if flaw.ri is None or not (flaw.component.is_cylinder and flaw.shape_name == "surface"):
        return 0.0
    is_inside, ro = flaw.side == "inside", flaw.ri + flaw.t
    r1, r2 = (flaw.ri + flaw.a, ro) if is_inside else (flaw.ri, ro - flaw.a)
    if not flaw.component.takes_pipe_bending:
        return PLANE_STRAIN * np.abs(stress.pressure) / np.log(r2 / r1) * flaw.is_long
    around = 1 if flaw.is_long else flaw.c_t / flaw.rc_t / 4  # An ellipse fills pi/4 of its arc.
    cracked = around * (1 - (r2**2 - r1**2) / (ro**2 - flaw.ri**2))
    force = stress.membrane + stress.pressure * cracked * is_inside
    return np.asarray(PLANE_STRAIN * force * (stress.pressure > 0) / (1 - cracked))
