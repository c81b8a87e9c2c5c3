"""Where a stress with jumps or narrow peaks can put a sharp peak into the K of a growing crack.

The searches need a bound on such a peak, which `wf.loads.roughness` derives. The integrator needs
the depths of the jumps, so that no step spans one.
"""

from collections.abc import Sequence

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.rows import changed, resized
from wf.intensity.along import front_point
from wf.intensity.curves import curve_depths
from wf.loads import roughness
from wf.loads.base import Load
from wf.numerics import Array, Rows

_TRACKED_POINTS = 19
"""The number of points of a front that are followed through a stress that varies along it."""


def rise_of_K(loads: Sequence[Load], factors: Array, start: Flaw, end: Flaw) -> tuple[Array, Array]:
    """Bound how far K can rise above its smooth trend while cracks grow from `start` to `end`.

    `factors` [load, crack] multiply the first of the loads. The result is that of `wf.search.Rise`.
    """
    rises = [(np.zeros(start.shape), np.full(start.shape, 0.5))]
    for load, factor in zip(loads, factors, strict=False):
        if at_points := [_rise_at(at, load, start, end) for at in _exposed_angles(load, start)]:
            bound, fraction = roughness.largest_rise(at_points, add=False)
            rises.append((np.abs(factor) * bound * start.units.K_factor, fraction))
    return roughness.largest_rise(rises, add=True)


def jump_depths(loads: Sequence[Load], flaw: Flaw) -> Array:
    """The depths in the flaw's wall at which a stress jumps, or nearly so, giving K a cusp."""
    t, wall = float(flaw.t), changed(flaw, {"d": None})
    depths = [
        curve_depths(1e-6 * t, t, 2, load, wall)[1:-1]
        for load in loads
        if len(load.knots) and not load.shape
    ]
    return np.unique(np.concatenate([[], *depths]))


def _exposed_angles(load: Load, flaw: Flaw) -> Sequence[float]:
    """The points of a growing front at which this load can put a sharp peak into K."""
    if not any(load.split()) or load.is_smooth or (load.is_gentle and not len(load.knots)):
        return []
    if load.split()[1] is None:  # The stress varies in depth alone, so the tips meet it first.
        return [angle for angle in flaw.outline.points.values() if abs(angle) == 90 or flaw.arc]
    angles = np.linspace(*flaw.outline.span(), _TRACKED_POINTS).tolist()
    return angles + [180 - angle for angle in angles] * flaw.is_mirrored


def _rise_at(angle: float, load: Load, start: Flaw, end: Flaw) -> tuple[Array, Array]:
    """The bound for one point of the front, which moves along a straight line."""
    (x0, z0), (x1, z1) = front_point(start, angle), front_point(end, angle)

    def stress(i: Rows, fraction: Array) -> Array:
        x, z = x0[i] + fraction * (x1 - x0)[i], z0[i] + fraction * (z1 - z0)[i]
        return np.broadcast_to(load.on_face(x, z, resized(end, i)), i.shape)

    steps, length = 1 if load.is_gentle else roughness.STEPS, np.hypot(x1 - x0, z1 - z0)
    return roughness.rise(stress, x0, x1, np.unique(load.knots), steps, length)
