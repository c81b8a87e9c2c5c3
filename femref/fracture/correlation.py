"""K and the T-stress by displacement correlation, from the crack's faces just behind the front.

Array axes: f is a node of the front, m a mode, i and j are directions, and l is a load.
"""

import numpy as np

from femref.fracture.front import FrontLine, in_plane
from femref.model import X, Y
from wf.numerics import Array


def displacement_correlation(line: FrontLine, displacements: Array) -> Array:
    """K as (f, m, l), from a face's displacement u = 4 K / E_m sqrt(r / (2 pi)) (1 + O(r)).

    That is half the jump across the crack: along e2 in mode I, e1 in mode II and e3 in mode III.
    On quarter-point elements of degree 2, a fit along rays is the classical two-point formula.
    """
    behind, (normal, tangent) = line.front.behind, line.axes
    u = displacements[behind.nodes]
    if behind.opposite is not None:
        u = (u - displacements[behind.opposite]) / 2
    u = line.in_crack_axes(u)
    terms = [behind.opening_term(u[..., Y, :])]
    if behind.opposite is not None:
        sliding = np.stack([behind.opening_term(own) for own in np.moveaxis(in_plane(u, 1), 1, 0)])
        terms += [np.einsum("fi,ifl->fl", e, sliding) for e in (normal, -tangent)]
    unit = np.sum(normal * line.in_plane(behind.directions), axis=1)  # r over a node's distance.
    scale = line.moduli / 4 * np.sqrt(2 * np.pi / unit)[:, None]
    return scale[..., None] * np.stack(terms, axis=1)


def t_stress(line: FrontLine, displacements: Array, pressure: Array) -> tuple[Array, Array]:
    """The T-stress coefficients V11 and V33 as (f, l), given the `pressure` p (f, l) at the front.

    The axis 1 is the front's outward normal, and 3 its tangent. Under the pressure p, the constant
    terms of the stress are T11 = V11 - p and T33 = V33 - 2 nu p.

    The mean in-plane displacement of the two faces has no half-integer powers of r, so it is smooth
    up to the front. Its strains e11 and e33 there, and s22 = -p, give the stresses by Hooke's law.
    """
    mesh, front, behind, (nu, modulus) = line.mesh, line.front, line.front.behind, line.material
    u = displacements[behind.nodes]
    if behind.opposite is not None:
        u = (u + displacements[behind.opposite]) / 2
    moved = np.moveaxis(in_plane(line.in_crack_axes(u), axis=-2), -2, 0)
    at_front, inwards = np.stack([np.array(behind.value_and_slope(own)) for own in moved], axis=2)
    advance = line.in_plane(behind.directions)
    if mesh.dim == 2:
        e11 = -inwards[:, 0] / advance
        radius = mesh.radius_ratio(mesh.points[front.nodes, X])[:, None]
        e33 = mesh.hoop_curvature * at_front[:, 0] / radius
    else:
        directions = np.stack([advance, line.slope(line.points)], axis=2)
        slopes = np.stack([-inwards, line.slope(at_front)], axis=2)
        gradient = np.einsum("fikl,fkj->fijl", slopes, np.linalg.inv(directions))
        e11, e33 = (np.einsum("fi,fijl,fj->fl", e, gradient, e) for e in line.axes)
    from_pressure = nu / (1 - nu) * pressure
    s11, s33 = (
        modulus * (e11 + nu * e33) - from_pressure,
        modulus * (e33 + nu * e11) - from_pressure,
    )
    return s11 + pressure, s33 + 2 * nu * pressure
