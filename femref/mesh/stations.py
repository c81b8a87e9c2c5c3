"""Dividing a line into cells: along the front, and outwards into the far field."""

import math

import numpy as np

from femref.mesh.body import Body, Z
from femref.mesh.front import Front
from femref.mesh.settings import MeshSettings
from wf.numerics import Array

SURFACE_GRADING = 0.3
"""The ratio of successive cells along the front, towards a free surface."""


def front_stations(front: Front, body: Body, settings: MeshSettings) -> tuple[Array, int]:
    """The `s` of each station, and the number of the one on the normal through the corner."""
    before, after = (
        _equal_parts(s, _front_measure(front, body, s, settings))
        for s in (np.linspace(0, front.corner, 200), np.linspace(front.corner, front.span, 200))
    )
    # The surface point's singularity departs from a square root, and the more so the higher nu is.
    surface = settings.surface * (0.3 / max(body.geometry.nu, 0.3)) ** 3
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
    reach = 4 * max(1, 0 if geometry.is_long else geometry.c_t, math.sqrt(geometry.ri_t or 0))
    distance = np.geomspace(start, end, 200)
    log_growth = math.log(settings.growth) * (1 + 0.3 * np.log(np.maximum(distance / reach, 1)))
    density = np.maximum(1 / (distance * log_growth), 1 / (settings.arc * body.radius(axis)))
    return _equal_parts(distance, np.diff(distance) * (density[1:] + density[:-1]) / 2)


def _front_measure(front: Front, body: Body, s: Array, settings: MeshSettings) -> Array:
    """The number of cells that each interval of `s` needs.

    It counts the sharp end of a slender crack, the angle, the turning of the normal, a ligament
    that narrows, and the way round a cylinder.
    """
    phi = front.angle(s)
    turn, ligament = np.arctan2(*front.normal(phi).T), np.log(front.outer_length(phi))
    change = np.linalg.norm(np.diff([0.5 * s, 0.6 * phi, 0.6 * turn, 0.3 * ligament]), axis=0)
    around = np.abs(np.diff(front.point(phi)[:, 1])) / (0.6 * settings.arc * body.radius(Z))
    return np.maximum(change / settings.step, around)


def _equal_parts(points: Array, cells_between: Array) -> Array:
    """Cut the range of `points` into parts of equal measure, and of hardly more than 1."""
    measure = np.concatenate([[0], np.cumsum(cells_between)])
    parts = max(1, math.ceil(measure[-1] - 0.15))
    return np.interp(np.linspace(0, measure[-1], parts + 1), measure, points)
