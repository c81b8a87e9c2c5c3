"""Where the mesh lines go for one body, and how many cells each block gets."""

import math
from dataclasses import dataclass

import numpy as np

from femref.mesh.blocks import Blocks
from femref.mesh.body import Body
from femref.mesh.front import Front
from femref.mesh.settings import MeshSettings
from femref.mesh.stations import NEAR_ARC, front_stations, graded
from wf.cracks.bodies import Y, Z
from wf.cracks.shapes import Swept
from wf.numerics import Array

PLAIN_WALL = 0.8
"""Beyond this distance from the crack the stress is smooth through the wall."""
WEB_DEPTH = 0.7
"""In crack depths: where the stretch of y is taken, as a mean for the whole front."""
SECTION_HEIGHT = 0.9
"""Of the geometric mean of the least and the largest ligament, so that shells are near square."""
WEB_SLACK = 0.7
"""The share of a cell's growth by which the web stretches, which spares a nearly empty shell."""
LEAST_BEYOND = 0.35
"""The walls that the normals run past the crack's end, however thin the ligament is."""
SLIVER = 1.5
"""If the body ends within this many times that run, the normals go on to its end."""


@dataclass(frozen=True)
class Layout:
    """Everything about a mesh but its degree. A long crack has no front and one station."""

    body: Body
    blocks: Blocks
    front: Front | None
    stations: Array
    """The front coordinate `s` of each station."""
    clearance: float
    """The least room that the front has outwards or upwards."""
    stretch: float
    """A real length over a flat one, along y near the front."""
    y_levels: Array
    """The y of the layers' borders."""
    z_levels: Array
    """The z of the far block's borders."""

    @property
    def wall_cells(self) -> int:
        """The cells through the wall in the far field. The others taper to nothing before it."""
        return max(1, self.blocks.top_sectors // 2)

    @property
    def plain_v(self) -> float:
        """The logical v from which the layers have only the `wall_cells`."""
        return self.blocks.edge + _first_plain(self.y_levels)

    @property
    def plain_u(self) -> float:
        """The logical u from which the far block has only the `wall_cells`."""
        return self.blocks.edge + _first_plain(self.z_levels - self.body.geometry.c_t)


def lay_out(body: Body, settings: MeshSettings) -> Layout:
    shape = body.geometry.outline
    a, c = shape.a, shape.c
    if isinstance(shape, Swept):
        front = Front(shape, _end_of_normals(body, settings))
        stations, far_stations = front_stations(front, body, settings)
        z_levels = c + graded(front.z_end - c, body.z_end - c, Z, body, settings)
        phi = front.angle(stations)
        inner, outer = shape.inner_length(phi), front.outer_length(phi)
    else:
        front, stations, far_stations, z_levels = None, np.zeros(1), 0, np.zeros(1)
        inner, outer = np.array([a]), np.array([1 - a])
    # One height serves all sections, so that the layers above them are flat.
    stretch = 1 + WEB_DEPTH * a * body.curvature * (Y in body.geometry.body.bent)
    room = min(NEAR_ARC * settings.arc * body.radius(Y), body.y_end / 2)
    height = min(SECTION_HEIGHT * math.sqrt(outer.min() * outer.max()), room * stretch)
    y_levels = graded(height / stretch, body.y_end, Y, body, settings)
    outwards = max(np.max(outer / np.minimum(inner, height)), 2 * height / outer.min())
    blocks = Blocks(
        rings=settings.rings,
        side_sectors=settings.side_sectors,
        top_sectors=settings.top_sectors,
        inner=_cells_beyond_web(np.max(inner / np.minimum(outer, height)), settings),
        shells=_cells_beyond_web(outwards, settings),
        layers=len(y_levels) - 1,
        stations=len(stations) - 1,
        far_stations=far_stations,
        far=len(z_levels) - 1,
    )
    clearance = min(height, float(outer.min()))
    return Layout(body, blocks, front, stations, clearance, stretch, y_levels, z_levels)


def _cells_beyond_web(ratio: float, settings: MeshSettings) -> int:
    """The cells to a boundary `ratio` times as far as the nearest."""
    return max(0, math.ceil(math.log(ratio) / math.log(settings.growth) - WEB_SLACK))


def _first_plain(distances: Array) -> float:
    beyond = np.flatnonzero(distances[1:-1] >= PLAIN_WALL)
    return beyond[0] + 1 if len(beyond) else math.inf


def _end_of_normals(body: Body, settings: MeshSettings) -> float:
    """The z at which the outward normals stop: a ligament past the crack, or the body's end."""
    a, c = body.geometry.a_t, body.geometry.c_t
    beyond = min(max(1 - a, LEAST_BEYOND), NEAR_ARC * settings.arc * body.radius(Z))
    return body.z_end if body.z_end - c < SLIVER * beyond else c + beyond
