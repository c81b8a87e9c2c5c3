"""The swept mesher, from a geometry to a mesh, in five steps.

1. `lay_out` decides where the mesh lines go, and how many elements each block gets.
2. `mesh_blocks` has Gmsh mesh one plane section in logical coordinates (u, v), and repeats it
   along w, which becomes the direction of the front.
3. `_tie` merges the nodes that the next step would put in one place. That collapses hexahedra to
   wedges: round the front, and wherever the mesh coarsens towards the far field.
4. `_place` moves the nodes into a flat block. Each section stands on a normal of the front.
5. `QuarterBody.bend` bends the block into a cylinder or a sphere.

The nodes thus lie on the exact geometry at any degree. The virtual crack extension is made in the
flat block and bent with it, which keeps it tangent to every surface.
"""

import numpy as np

from femref.meshing.swept.across import lay_out_curved, lay_out_long
from femref.meshing.swept.blocks import mesh_blocks
from femref.meshing.swept.body import QuarterBody
from femref.meshing.swept.layout import Layout
from femref.meshing.swept.mesh import SweptMesh
from femref.meshing.swept.section import Section
from femref.meshing.swept.settings import MeshSettings
from femref.meshing.swept.through import lay_out_through
from femref.model.mesh import X, Y, Z, collapsed
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import Swept
from wf.errors import InputError
from wf.numerics import Array, Indices, Mask


def build_mesh(geometry: Geometry, settings: MeshSettings) -> SweptMesh:
    """Mesh the modelled quarter of a cracked body."""
    for name, _ in geometry.parameters:
        if geometry.component.by_name[name].axis is None and name not in ("cracks", "restrained"):
            raise InputError(f"the swept mesher cannot model the parameter {name}; leave it out")
    layout = lay_out(QuarterBody.of(geometry, settings.reach), settings)
    logical, elements = mesh_blocks(layout.blocks, settings.degree)
    dim = logical.shape[1]
    if layout.path is None:
        logical, elements = _one_for_each_front(layout, logical, elements, settings.degree)
    tied = _tie(layout, logical)
    _, kept, number = np.unique(_label(tied), return_index=True, return_inverse=True)
    elements = number[elements]
    elements = elements[~collapsed(elements.reshape(-1, *[settings.degree + 1] * dim))]
    used, elements = np.unique(elements, return_inverse=True)
    flat, motion = _place(layout, logical[kept[used]])
    points, advance = layout.body.bend(flat, motion)
    body, logical = layout.body, tied[kept[used]]
    return SweptMesh(
        points=points,
        elements=elements,
        degree=settings.degree,
        faces=_faces(body, flat, logical),
        regions={"wall": np.ones(len(elements), dtype=bool)},
        hoop_curvature=body.curvature if body.is_axisymmetric else 0.0,
        layout=layout,
        flat=flat,
        logical=logical,
        advance=advance,
    )


def lay_out(body: QuarterBody, settings: MeshSettings) -> Layout:
    """Lay out the mesh of a long crack, a through crack, or a crack with a curved front."""
    shape = body.geometry.outline
    if not isinstance(shape, Swept):
        return lay_out_long(body, settings)
    return (lay_out_through if shape.cuts_wall else lay_out_curved)(shape, body, settings)


def _faces(body: QuarterBody, flat: Array, logical: Array) -> dict[str, Mask]:
    """The nodes on the crack, on the ligament, and on the other faces of the flat block."""
    u, v = logical[:, :2].T
    planes = {"x_start": (X, 0), "x_end": (X, 1), "y_end": (Y, body.y_end)}
    if flat.shape[1] == 3:
        planes |= {"z_start": (Z, 0), "z_end": (Z, body.z_end)}
    faces = {"crack": (v == 0) & (u <= 0), "ligament": (v == 0) & (u >= 0)}
    for name, (axis, level) in planes.items():
        faces[name] = np.abs(flat[:, axis] - level) <= 1e-12 * max(level, 1)
    return faces


def _one_for_each_front(
    layout: Layout, logical: Array, elements: Indices, degree: int
) -> tuple[Array, Indices]:
    """Copy the section for each tip of a long crack, at w = 0 and 1.

    The section of a tip that points towards x = 0 is mirrored, so its elements' nodes are reversed.
    """
    grid = elements.reshape(-1, degree + 1, degree + 1)
    copies = [grid[:, :: int(way)] + w * len(logical) for w, way in enumerate(layout.stations)]
    nodes = [np.insert(logical, 2, w, axis=1) for w in range(len(copies))]
    return np.concatenate(nodes), np.concatenate(copies).reshape(-1, elements.shape[1])


def _place(layout: Layout, logical: Array) -> tuple[Array, Array]:
    """The nodes in the flat frame, and their motion there when the front advances."""
    u, v, path = logical[:, 0], logical[:, 1], layout.path
    if path is None:
        shape, way = layout.body.geometry.outline, layout.stations[logical[:, 2].astype(int)]
        tip = shape.d + way * shape.a
        section = Section(layout, u, v, np.full(len(u), shape.a), np.where(way > 0, 1 - tip, tip))
        n, y = section.place()
        return np.column_stack([tip + way * n, y]), np.outer(way * section.extension(), [1, 0])
    w, section_of = np.unique(logical[:, 2].round(7), return_inverse=True)
    phi = path.angle(np.interp(w, range(len(layout.stations)), layout.stations))
    inner, outer = path.shape.inner_length(phi)[section_of], path.outer_length(phi)[section_of]
    section, normal = Section(layout, u, v, inner, outer), path.shape.normal(phi)[section_of]
    n, y = section.place()
    flat = np.insert(path.shape.point(phi)[section_of] + n[:, None] * normal, Y, y, axis=1)
    far = u > layout.blocks.end
    flat[far, Z] = _far_block(layout, flat[far, Z], u[far] - layout.blocks.end)
    if (tapered := _tapered(layout, u, v)).any():
        is_tapered = np.interp(w, layout.taper.kept, [0, 1])[section_of]
        flat[:, X] += tapered * (is_tapered - flat[:, X])
    return flat, np.insert(section.extension()[:, None] * normal, Y, 0, axis=1)


def _far_block(layout: Layout, on_end: Array, level: Array) -> Array:
    """The z of the far block's nodes, which are extruded from the plane where the normals end."""
    levels = layout.z_levels
    offset = np.clip(1 - level, 0, 1) * (on_end - levels[0])
    return np.interp(level, range(len(levels)), levels) + offset


def _tapered(layout: Layout, u: Array, v: Array) -> Array:
    """The fraction, from 0 to 1, by which the stations have merged, bilinear in each element."""
    taper = layout.taper
    right, top, left = np.clip([taper.right - u, taper.top - v, u - taper.left], 0, 1)
    beyond_frames = np.minimum(u, v) >= layout.blocks.edge
    return 1 - left * np.where(beyond_frames, right * top, np.minimum(right, top))


def _tie(layout: Layout, logical: Array) -> Array:
    """Give the same logical coordinates to the nodes that `_place` brings together.

    Elements collapse in four places, which coarsens the mesh without hanging nodes.

    1. At the front, where the hole closes.
    2. Across the section, high above the crack: columns merge onto the section's inner end.
    3. Along the front, in the far field: the `Taper` merges all but a few stations.
    4. At the section's inner end, where the normals of several stations meet.
    """
    b, tied = layout.blocks, logical.copy()
    u, v, w = logical.T
    innermost = -b.box - b.inner
    tied[np.maximum(np.abs(u), v) == 1, :2] = 0  # The hole closes on the front.
    last_column = b.edge - (b.edge + b.box) * layout.wall_elements / b.top_sectors
    # From `coarse_v` up, only the last `wall_elements` columns stay; `merged` is for outer columns.
    tied[(v >= layout.coarse_v) & (u < last_column + 1e-6), 0] = innermost
    tied[u <= layout.merged_at(np.floor(v)), 0] = innermost
    # Far along the wall, all but the kept stations merge.
    is_tapered, inside = _tapered(layout, u, v) == 1, tied[:, 0] == innermost
    tied[is_tapered, 2] = np.clip(w[is_tapered], *layout.taper.kept)
    path = layout.path  # Sections meet where their inward normals end.
    tied[inside, 2] = 0 if path is None else path.first_with_same_end(tied[inside, 2], b.stations)
    return tied


def _label(logical: Array) -> Indices:
    """Number the distinct points, with one integer for each."""
    ranks = [np.unique(column.round(5), return_inverse=True)[1] for column in logical.T]
    return np.ravel_multi_index(ranks, [rank.max() + 1 for rank in ranks])
