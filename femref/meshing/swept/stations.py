"""Dividing a line into elements: along the front, and outwards into the far field.

Each line has a density, which is the number of elements that a unit of it needs. The line is cut
into parts that hold equal integrals of that density.
"""

import math
from itertools import pairwise

import numpy as np

from femref.meshing.swept.body import QuarterBody, is_slender
from femref.meshing.swept.path import EllipticPath
from femref.meshing.swept.settings import MeshSettings
from wf.cracks.frame import Z
from wf.cracks.shapes import Swept
from wf.numerics import Array

SURFACE_GRADING = 0.3
"""The ratio of successive elements along the front, towards a free surface."""
SLENDER_SURFACE = 2
"""This times a/c scales the element at a corner crack's A, whose length must follow a and not c."""
USUAL_NU = 0.3
"""Above this Poisson's ratio, the vertex singularity is stronger, and its elements shrink."""
NU_POWER = 3
"""They shrink by this power of the ratio, to a third at 0.45. That keeps the error about the
same."""
FRONT_WEIGHTS = np.array([0.5, 0.6, 0.6, 0.3, 2.0])
"""The weights of what needs elements along the front: a unit of `s` (a slender crack's sharp end),
a radian of the angle, a radian that the normal turns, a factor e in the ligament, and a radian that
a measured front turns away from its ellipse."""
SLENDER_WEIGHTS = np.array([0.55, 0.6, 0.6, 1.0, 2.0])
"""Those weights for a crack that `is_slender`. Each of its sections is nearly a long crack, whose K
rises steeply as the ligament thins. The usual weights leave an error of up to 1% there."""
SLENDER_STEP = 0.55
"""The largest `step` along such a front. Longer elements do not resolve K at its sharp end."""
MEASURED_STEP = 0.7
"""Scales the elements along a front that is fitted to measured points, whose curvature is
uneven."""
WIDEST_WEDGE = 4.5
"""The largest ratio of the ligaments at the two ends of an element."""
NEAR_ARC = 0.6
"""The fraction of the largest arc that an element may span near the crack."""
CRACK_REACH = 4
"""Elements grow at the usual rate within this multiple of the largest of t, c and sqrt(R t)."""
FAR_GROWTH = 0.3
"""Beyond that reach, what each factor e in the distance adds to the logarithm of the growth."""
SPARE = 0.15
"""A remainder of less than this fraction of an element is spread over the others."""
SURFACE_ELEMENT = 0.2
"""A through crack's element at each surface, over t, before it is graded towards the surface."""
THINNEST_SURFACE_ELEMENT = 0.02
"""The grading stops at this size. In an element far thinner than the first ring, K is noise."""
WALL_PER_RADIAN = 0.25
"""The length of a through crack's front, over t, that counts as a radian of a surface crack's."""
THROUGH_GROWTH = 0.65
"""The factor on the logarithm of the growth round a through crack, whose energy lies far out."""
SHELL_GROWTH = 0.48
"""That factor where the crack bulges a curved wall, whose waves of bending die away slowly."""
BULGED_ARC = 0.6
"""The fraction of the largest arc that an element may span in a bulged wall. A longer one locks."""
SLIGHT_SHELL_GROWTH, SLIGHT_BULGED_ARC = 0.7, 0.8
"""Those two in a wall that `is_slightly_bulged`."""
SAME_CORNER = 1e-9
"""Two corners this near in `s` share a station."""
SAMPLES = 200
"""The number of points at which a line's density is evaluated."""


def front_stations(
    path: EllipticPath, body: QuarterBody, settings: MeshSettings
) -> tuple[Array, int, int]:
    """The `s` of each station, and the numbers of the two between which the end plane lies.

    The stations of two halves mirror each other, or the mesh would have a slit where they meet.
    """
    corners = [path.corner(half) for half in path.halves]
    breaks = [0, *sorted(corners[: 1 + (np.ptp(corners) > SAME_CORNER)]), path.span]
    stations = np.zeros(1)
    for start, end in pairwise(breaks):
        s = np.linspace(start, end, SAMPLES)
        needs = [_front_measure(path, body, half * s, settings) for half in path.halves]
        stations = np.append(stations, _equal_parts(s, np.max(needs, axis=0))[1:])
    surface, (at_b, at_a) = _surface_element(body, settings), body.geometry.free_ends
    while at_b and path.angle(stations[1]) > surface:
        stations = np.insert(stations, 1, SURFACE_GRADING * stations[1])
    surface *= min(1, SLENDER_SURFACE * path.shape.a_c)
    while at_a and np.pi / 2 - path.angle(stations[-2]) > surface:
        last = stations[-1] - stations[-2]
        stations = np.insert(stations, -1, stations[-1] - SURFACE_GRADING * last)
    ends = [0, corners[0]]
    if len(corners) == 2:
        stations, ends[0] = np.append(-stations[:0:-1], stations), -corners[1]
    first, last = (int(np.abs(stations - s).argmin()) for s in ends)
    return stations, first, last


def wall_stations(body: QuarterBody, settings: MeshSettings) -> Array:
    """The x of a through crack's stations: even in the middle, and graded to both surfaces."""
    borders = [SURFACE_ELEMENT]
    while borders[0] > max(
        WALL_PER_RADIAN * _surface_element(body, settings), THINNEST_SURFACE_ELEMENT
    ):
        borders.insert(0, SURFACE_GRADING * borders[0])
    middle = np.linspace(SURFACE_ELEMENT, 1 - SURFACE_ELEMENT, settings.wall_elements + 1)[1:-1]
    return np.concatenate([[0], borders, middle, 1 - np.array(borders[::-1]), [1]])


def graded(start: float, end: float, axis: int, body: QuarterBody, settings: MeshSettings) -> Array:
    """Distances from `start` to `end` along a flat axis, which grow geometrically.

    They grow faster still beyond the reach of the crack and of a shell's local bending, and no
    step spans more than the largest arc.
    """
    if end <= start * (1 + 1e-12):
        return np.array([start])
    geometry = body.geometry
    size = max(1, 0 if geometry.is_long else geometry.c_t, body.shell_length)
    distance = np.geomspace(start, end, SAMPLES)
    beyond = np.log(np.maximum(distance / (CRACK_REACH * size), 1))
    log_growth = math.log(settings.growth) * (1 + FAR_GROWTH * beyond)
    if geometry.outline.cuts_wall or body.is_bulged:
        bends = distance > min(geometry.c_t, body.shell_length or math.inf) / 2
        in_shell = SLIGHT_SHELL_GROWTH if body.is_slightly_bulged else SHELL_GROWTH
        log_growth *= np.where(bends, in_shell if body.is_bulged else THROUGH_GROWTH, 1)
    density = np.maximum(1 / (distance * log_growth), 1 / largest_arc(body, axis, settings))
    return _equal_parts(distance, np.diff(distance) * (density[1:] + density[:-1]) / 2)


def largest_arc(body: QuarterBody, axis: int, settings: MeshSettings) -> float:
    """The longest element along a flat axis; infinite if the axis is straight."""
    fraction = SLIGHT_BULGED_ARC if body.is_slightly_bulged else BULGED_ARC
    return settings.arc * body.radius(axis) * (fraction if body.is_bulged else 1)


def _surface_element(body: QuarterBody, settings: MeshSettings) -> float:
    """The largest angle of the element at a free surface, in radians."""
    return settings.surface * (USUAL_NU / max(body.geometry.nu, USUAL_NU)) ** NU_POWER


def _front_measure(
    path: EllipticPath, body: QuarterBody, s: Array, settings: MeshSettings
) -> Array:
    """The number of elements that each interval of `s` needs.

    It is the Euclidean norm of the changes of five quantities, times `FRONT_WEIGHTS`, over the
    settings' `step`. It is more where an element would span too large an arc of a cylinder.
    """
    shape, phi = path.shape, path.angle(s)
    point, outer = shape.point(phi), path.outer_length(phi)
    measures = [s, phi, shape.direction(phi), np.log(outer), _off_ellipse(shape, phi)]
    step = settings.step * (MEASURED_STEP if measures[-1].any() else 1)
    weights = FRONT_WEIGHTS
    if is_slender(body.geometry):
        weights, step = SLENDER_WEIGHTS, min(step, SLENDER_STEP)
    change = np.linalg.norm(np.diff(weights[:, None] * measures), axis=0) / step
    arc = NEAR_ARC * largest_arc(body, Z, settings)
    around = np.abs(np.diff(point[:, 1])) / arc
    if len(path.halves) == 1:
        return np.maximum(change, around)
    # Normals that graze a wall make thin wedges, which fold if they fan out or bend too far.
    far_z = point[:, 1] + outer * shape.normal(phi)[:, 1]
    wedges = np.abs(np.diff([np.log(outer) / math.log(WIDEST_WEDGE), far_z / arc]))
    return np.max([change, around, *wedges], axis=0)


def _off_ellipse(shape: Swept, phi: Array) -> Array:
    """The angle between the front and its ellipse, where both are scaled to make that a circle."""
    radius = np.hypot(*((shape.point(phi) - [shape.d, 0]) / [shape.a, shape.c]).T)
    if np.allclose(radius, 1, rtol=1e-9):
        return np.zeros(len(phi))
    return np.arctan(np.gradient(np.log(radius), phi))


def _equal_parts(points: Array, elements_between: Array) -> Array:
    """Cut a line into equal parts of about one element, given the elements between its `points`."""
    measure = np.concatenate([[0], np.cumsum(elements_between)])
    parts = max(1, math.ceil(measure[-1] - SPARE))
    return np.interp(np.linspace(0, measure[-1], parts + 1), measure, points)
