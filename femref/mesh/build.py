"""Building a mesh: Gmsh's nodes are moved into the flat frame, tied where they meet, and bent."""

import numpy as np

from femref.mesh.blocks import Indices, mesh_blocks
from femref.mesh.body import Body
from femref.mesh.layout import Layout, lay_out
from femref.mesh.mesh import Mesh, squeezed
from femref.mesh.section import Section
from femref.mesh.settings import MeshSettings
from wf.cracks.bodies import X, Y, Z
from wf.cracks.geometry import Geometry
from wf.numerics import Array


def build_mesh(geometry: Geometry, settings: MeshSettings) -> Mesh:
    layout = lay_out(Body.of(geometry, settings.reach), settings)
    logical, cells = mesh_blocks(layout.blocks, settings.degree)
    tied = _tie(layout, logical)
    _, kept, number = np.unique(_label(tied), return_index=True, return_inverse=True)
    cells = number[cells]
    cells = cells[~squeezed(cells.reshape(-1, *[settings.degree + 1] * logical.shape[1]))]
    used, cells = np.unique(cells, return_inverse=True)
    flat, motion = _place(layout, logical[kept[used]])
    points, advance = layout.body.bend(flat, motion)
    return Mesh(layout, settings.degree, cells, flat, points, tied[kept[used]], advance)


def _place(layout: Layout, logical: Array) -> tuple[Array, Array]:
    """The nodes in the flat frame, and their motion there when the front advances."""
    u, v, front = logical[:, 0], logical[:, 1], layout.front
    if front is None:
        a = np.full(len(u), layout.body.geometry.outline.a)
        section = Section(layout, u, v, a, 1 - a)
        n, y = section.place()
        return np.column_stack([a + n, y]), np.outer(section.extension(), [1, 0])
    w, slice_of = np.unique(logical[:, 2].round(7), return_inverse=True)
    phi = front.angle(np.interp(w, range(len(layout.stations)), layout.stations))
    inner, outer = front.shape.inner_length(phi)[slice_of], front.outer_length(phi)[slice_of]
    section, normal = Section(layout, u, v, inner, outer), front.shape.normal(phi)[slice_of]
    n, y = section.place()
    flat = np.insert(front.shape.point(phi)[slice_of] + n[:, None] * normal, Y, y, axis=1)
    far = u > layout.blocks.edge
    flat[far] = _far_block(layout, flat[far], u[far], w[slice_of][far])
    return flat, np.insert(section.extension()[:, None] * normal, Y, 0, axis=1)


def _far_block(layout: Layout, on_end: Array, u: Array, w: Array) -> Array:
    """Draw points of the plane where the normals end out along z."""
    b, flat = layout.blocks, on_end.copy()
    flat[:, Z] = np.interp(u - b.edge, range(b.far + 1), layout.z_levels)
    plain = np.clip(1 - (b.far_stations - w) / min(layout.wall_cells, b.far_stations), 0, 1)
    flat[:, X] += np.clip(u - layout.plain_u + 1, 0, 1) * (plain - flat[:, X])
    return flat


def _tie(layout: Layout, logical: Array) -> Array:
    """Logical coordinates that are the same for nodes that the map has brought together."""
    b, tied = layout.blocks, logical.copy()
    u, v = logical[:, :2].T
    innermost = -b.box - b.inner
    tied[np.maximum(np.abs(u), v) == 1, :2] = 0  # The hole closes on the front.
    last_column = b.edge - (b.edge + b.box) * layout.wall_cells / b.top_sectors
    tied[(v >= layout.plain_v) & (u < last_column + 1e-6), 0] = innermost
    if layout.front is not None:
        tied[(u >= layout.plain_u) & (logical[:, 2] <= b.far_stations - layout.wall_cells), 2] = 0
        if layout.front.is_circle:
            tied[tied[:, 0] == innermost, 2] = 0  # A circle's normals all end at its centre.
    return tied


def _label(logical: Array) -> Indices:
    """One whole number for each distinct point."""
    ranks = [np.unique(column.round(5), return_inverse=True)[1] for column in logical.T]
    return np.ravel_multi_index(ranks, [rank.max() + 1 for rank in ranks])
