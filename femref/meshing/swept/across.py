"""The layout for surface, buried and long cracks, whose sections lie across the wall.

The blocks are named in `blocks.py`. In a section, `inner` is the distance from the front to where
the inward normal ends, and `outer` is that to the wall or the end plane ahead of it.
"""

import math
from dataclasses import replace

import numpy as np

from femref.meshing.swept.body import QuarterBody, is_slender
from femref.meshing.swept.layout import (
    CORE,
    FRAME_REACH,
    SLIVER,
    SMOOTH_DISTANCE,
    Layout,
    Taper,
    core_radius,
    first_smooth,
    frames_end,
    largest_height,
    section_blocks,
)
from femref.meshing.swept.path import EllipticPath
from femref.meshing.swept.settings import MeshSettings
from femref.meshing.swept.stations import NEAR_ARC, front_stations, graded, largest_arc
from wf.cracks.frame import X, Y, Z
from wf.cracks.shapes import Swept
from wf.numerics import Array

WEB_DEPTH = 0.7
"""The depth, over a, at which the stretch of y is taken as a mean for the whole front."""
SECTION_HEIGHT = 0.9
"""The frames' height over the geometric mean of the thinnest and the thickest ligament. That keeps
them nearly square."""
BURIED_HEIGHT = 1.5
"""The limit of that height over a buried crack's thinner ligament, which one element spans."""
WEB_SLACK = 0.7
"""The fraction of a step of growth by which the web may stretch to save a very thin frame."""
COLUMN_SLACK = 0.25
"""The fraction of a step of growth by which outer columns may stretch to save one more."""
LEAST_BEYOND = 0.35
"""The normals run at least this many wall thicknesses past the crack's end."""
MOST_SLANT = 3
"""A buried crack's end plane is slanted so that its two corners share a station, if the normals
then run at most this many times as far past the crack at one wall as at the other."""
TALL_FRAME = 2
"""The weight of a frame's height against its width, since one element spans it at the wall."""


def lay_out_long(body: QuarterBody, settings: MeshSettings) -> Layout:
    """Lay out the plane mesh of a long crack, with a section for each of its tips."""
    shape = body.geometry.outline
    directions = np.sign(sorted(shape.points.values()))
    outer = np.where(directions > 0, 1 - shape.d, shape.d) - shape.a
    return _across_wall(body, settings, directions, np.full(len(outer), shape.a), outer)


def lay_out_curved(shape: Swept, body: QuarterBody, settings: MeshSettings) -> Layout:
    """Lay out the mesh of a curved front: its stations, its sections and the far block."""
    path = _elliptic_path(shape, body, settings)
    stations, first, last = front_stations(path, body, settings)
    phi, length = path.angle(stations), shape.reach
    outer = path.outer_length(phi)
    layout = _across_wall(body, settings, stations, shape.inner_length(phi), outer)
    start = path.z_end + max(path.slant, 0) - length
    z_levels = graded(start, body.z_end - length, Z, body, settings)
    count, kept = min(layout.wall_elements, last - first), last
    if first:  # A buried crack: the elements that stay are those that span most of the wall.
        x = (shape.point(phi) + outer[:, None] * shape.normal(phi))[first : last + 1, X]
        kept = first + count + int(np.argmax(x[count:] - x[:-count]))
    counts = {"stations": len(stations) - 1, "far": len(z_levels) - 1}
    return replace(
        layout,
        blocks=replace(layout.blocks, far_from=first, far_to=last, **counts),
        path=path,
        z_levels=length + z_levels,
        taper=Taper((kept - count, kept), layout.blocks.end + first_smooth(z_levels)),
    )


def _across_wall(
    body: QuarterBody, settings: MeshSettings, stations: Array, inner: Array, outer: Array
) -> Layout:
    """Lay out sections that reach `inner` inwards and `outer` outwards from the front."""
    shape = body.geometry.outline
    stretch = body.stretch(WEB_DEPTH * shape.a * sum(shape.load_range))  # 1 if it is buried.
    # One height serves all sections, so that the layers above them are flat.
    room = largest_height(body, settings) * stretch
    height = min(SECTION_HEIGHT * math.sqrt(outer.min() * outer.max()), room)
    if is_buried := shape.span()[0] < 0:  # Its two ligaments may differ a thousandfold.
        height = min(height, BURIED_HEIGHT * outer.min())
    clearance = min(height, float(outer.min()))
    y_levels = graded(height / stretch, body.y_end, Y, body, settings)
    inwards = float(np.max(inner / np.minimum(outer, height)))
    if is_slender(body.geometry):  # Without an inner column, the web's long elements can fold.
        inwards = max(inwards, settings.growth)
    columns = _even_borders(inwards, settings)
    outwards = max(np.max(outer / np.minimum(inner, height)), TALL_FRAME * height / outer.min())
    frames = _even_borders(outwards, settings)
    blocks = section_blocks(settings, columns, frames, y_levels)
    layout = Layout(
        body=body,
        blocks=blocks,
        path=None,
        stations=stations,
        clearance=clearance,
        stretch=stretch,
        y_levels=y_levels,
        z_levels=np.zeros(1),
        columns=columns,
        frames=frames,
        wall_elements=settings.wall_elements,
        coarse_v=blocks.edge + first_smooth(y_levels),
        taper=Taper(),
    )
    is_short = height >= body.y_end / 2 * stretch and not shape.is_long
    return _with_outer_columns(layout, inner, outer, settings) if is_buried or is_short else layout


def _with_outer_columns(
    layout: Layout, inner: Array, outer: Array, settings: MeshSettings
) -> Layout:
    """Let the frames fill only the thinner ligament, and add columns that merge in the layers.

    A buried crack needs them, and so does a short body. Its section is low, and frames that reached
    the far wall would be flat and skewed just where the wall bends over the crack.
    """
    core, y_levels = core_radius(inner, layout.clearance), layout.y_levels
    # The outer columns take the steps of growth that the frames, now ending sooner, leave out.
    borders = _even_borders(CORE * np.max(outer / core), settings)
    frames = _even_borders(CORE * np.max(y_levels[0] / core), settings)
    needed = math.log(outer.max() / (FRAME_REACH * y_levels[0]), settings.growth) - COLUMN_SLACK
    count = max(len(borders) - len(frames), math.ceil(needed))
    if count < 1:
        return layout
    blocks = replace(layout.blocks, frames=len(frames) - 1, outer=count)
    start = frames_end(core, outer, blocks, y_levels[0])
    ends = start * (outer / start) ** np.linspace(0, 1, count + 1)[1:, None]
    # A column collapses in the first layer that is about as high as the column's end is far out.
    widths = np.max(inner + ends, axis=1)
    collapsed = np.searchsorted(SMOOTH_DISTANCE * widths, y_levels[1:-1], side="right")
    collapsed = np.minimum(collapsed, max(blocks.outer + 1 - settings.wall_elements, 1))
    merged = np.where(collapsed > 0, blocks.edge - 1 + collapsed, -math.inf)
    return replace(
        layout, blocks=blocks, frames=frames, coarse_v=math.inf, merged=(-math.inf, *merged)
    )


def _even_borders(ratio: float, settings: MeshSettings) -> Array:
    """The borders of elements that grow geometrically over a `ratio` of distances, as in
    `Layout`."""
    count = max(0, math.ceil(math.log(ratio) / math.log(settings.growth) - WEB_SLACK))
    return np.arange(1, count + 2) / (count + 1)


def _elliptic_path(shape: Swept, body: QuarterBody, settings: MeshSettings) -> EllipticPath:
    """Choose the end plane, on which the outward normals stop: a ligament past the crack's end, or
    at the body's end if that is near."""
    length, ligament = shape.reach, min(1 - shape.d, shape.d or 1) - shape.a
    beyond = min(max(ligament, LEAST_BEYOND), NEAR_ARC * largest_arc(body, Z, settings))
    gap, path = body.z_end - length, EllipticPath(shape, length + beyond)
    if len(path.halves) == 1:
        return replace(path, z_end=body.z_end) if gap < SLIVER * beyond else path
    # Two corners at nearly the same angle would leave a sliver between their stations.
    beyond = min(beyond, gap / MOST_SLANT / SLIVER)
    path = EllipticPath(shape, length + beyond)
    phi = path.angle(min(path.corner(half) for half in path.halves)) * np.array([-1, 1])
    # The plane passes through the points where those two normals meet the walls x = 0 and 1.
    point, normal = shape.point(phi), shape.normal(phi)
    z_at_0, z_at_1 = point[:, 1] + ([0, 1] - point[:, 0]) * normal[:, 1] / normal[:, 0]
    if max(z_at_0, z_at_1) - length > MOST_SLANT * beyond:
        return path
    return EllipticPath(shape, z_at_0, z_at_1 - z_at_0)
