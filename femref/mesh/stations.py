"""Dividing a line into cells: along the front, and outwards into the far field."""

import math

import numpy as np

from femref.mesh.body import Body
from femref.mesh.front import Front
from femref.mesh.settings import MeshSettings
from wf.cracks.bodies import Z
from wf.numerics import Array

SURFACE_GRADING = 0.3
"""The ratio of successive cells along the front, towards a free surface."""
USUAL_NU = 0.3
"""Above it a surface point's singularity departs further from a square root: cells shrink there."""
FRONT_WEIGHTS = np.array([0.5, 0.6, 0.6, 0.3])
"""What needs cells along the front: a unit of `s` (a slender crack's sharp end), a radian of the
angle, a radian that the normal turns, and a factor e in the ligament. More buys accuracy there."""
NEAR_ARC = 0.6
"""The share of the largest arc that a cell may span near the crack, where the stress is steep."""
CRACK_REACH = 4
"""The walls, half-lengths or lengths sqrt(R t) within which cells grow at the usual rate."""
FAR_GROWTH = 0.3
"""Beyond that reach, what each factor e in the distance adds to the logarithm of the growth."""
SPARE = 0.15
"""The share of a cell that is spread over the others, which spares a nearly empty one."""
SAMPLES = 200
"""The points at which a line's measure is taken."""


def front_stations(front: Front, body: Body, settings: MeshSettings) -> tuple[Array, int]:
    """The `s` of each station, and the number of the one on the normal through the corner."""
    parts = np.linspace([0, front.corner], [front.corner, front.span], SAMPLES).T
    before, after = (_equal_parts(s, _front_measure(front, body, s, settings)) for s in parts)
    surface = settings.surface * (USUAL_NU / max(body.geometry.nu, USUAL_NU)) ** 3
    at_b, at_a = body.geometry.free_ends
    while at_b and front.angle(before[1]) > surface:
        before = np.insert(before, 1, SURFACE_GRADING * before[1])
    while at_a and np.pi / 2 - front.angle(after[-2]) > surface:
        after = np.insert(after, -1, after[-1] - SURFACE_GRADING * (after[-1] - after[-2]))
    return np.concatenate([before, after[1:]]), len(before) - 1


def graded(start: float, end: float, axis: int, body: Body, settings: MeshSettings) -> Array:
    """Distances from `start` to `end` along a flat axis, which grow geometrically.

    They grow faster still beyond the reach of the crack and of a shell's local bending, and no
    step spans more than the largest arc.
    """
    if end <= start * (1 + 1e-12):
        return np.array([start])
    geometry = body.geometry
    size = max(1, 0 if geometry.is_long else geometry.c_t, math.sqrt(geometry.ri_t or 0))
    distance = np.geomspace(start, end, SAMPLES)
    beyond = np.log(np.maximum(distance / (CRACK_REACH * size), 1))
    log_growth = math.log(settings.growth) * (1 + FAR_GROWTH * beyond)
    density = np.maximum(1 / (distance * log_growth), 1 / (settings.arc * body.radius(axis)))
    return _equal_parts(distance, np.diff(distance) * (density[1:] + density[:-1]) / 2)


def _front_measure(front: Front, body: Body, s: Array, settings: MeshSettings) -> Array:
    """The number of cells that each interval of `s` needs, for the crack or for the cylinder."""
    phi = front.angle(s)
    turn, ligament = np.arctan2(*front.shape.normal(phi).T), np.log(front.outer_length(phi))
    change = np.linalg.norm(np.diff(FRONT_WEIGHTS[:, None] * [s, phi, turn, ligament]), axis=0)
    arc = NEAR_ARC * settings.arc * body.radius(Z)
    around = np.abs(np.diff(front.shape.point(phi)[:, 1])) / arc
    return np.maximum(change / settings.step, around)


def _equal_parts(points: Array, cells_between: Array) -> Array:
    """Cut the range of `points` into parts of equal measure, and of hardly more than 1."""
    measure = np.concatenate([[0], np.cumsum(cells_between)])
    parts = max(1, math.ceil(measure[-1] - SPARE))
    return np.interp(np.linspace(0, measure[-1], parts + 1), measure, points)
