"""The topology of the mesh, as structured blocks in logical coordinates (u, v, w).

Gmsh meshes one section in (u, v), where u runs along the front's outward normal and v away from the
crack's plane. One unit is one element. The front is at the origin, inside a square hole of
half-width 1 that is later closed, so that its elements are ordinary quadrilaterals until then.

- The *web* is the spider web of rings and sectors round the front. It ends on a square box.
- The *frames* are further, rectangular rings, which grow geometrically up to the far wall.
- The *inner* columns cover the crack's face, and the *outer* ones the rest of a thick ligament.
- The *layers* carry the mesh on to the body's end in y.
- The *far block* carries it on to the body's end in z.

The section is swept along w, and a *station* is a section at a border between two elements. The far
block exists only between the stations whose normals point along the wall::

      +-------+---------------------+-------+
      |       |       layers        |       |
      +-------+---------------------+-------+ . . . . . .
      |       |    frames       _.-'|       |
      +-------+-------------+-''    | outer |  far block
      | inner | `.   web  .'|frames |       |
      +-------+---[hole]----+-------+-------+ . . . . . .
        crack face     ligament
     u =    -box    0     box    edge    end
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from femref.meshing.gmsh_session import with_gmsh
from wf.numerics import Array, Indices

Corner = tuple[int, int]
_ORDERS: dict[int, Indices] = {}


@dataclass(frozen=True)
class Blocks:
    """The number of elements in each block. The plane mesh of a long crack has no stations."""

    rings: int
    side_sectors: int
    top_sectors: int
    inner: int
    frames: int
    layers: int
    outer: int = 0
    stations: int = 0
    far_from: int = 0
    far_to: int = 0
    """The far block is extruded between the stations `far_from` and `far_to`."""
    far: int = 0

    @property
    def box(self) -> int:
        """The logical half-width of the web."""
        return 1 + self.rings

    @property
    def edge(self) -> int:
        """The logical u at which the outer columns start, and the v at which the layers do."""
        return self.box + self.frames

    @property
    def end(self) -> int:
        """The logical u of the section's outer end."""
        return self.edge + self.outer


@lru_cache(maxsize=32)
def mesh_blocks(blocks: Blocks, degree: int) -> tuple[Array, Indices]:
    """The nodes' logical coordinates, and each element's nodes in lexicographic order."""
    tags, coordinates, elements = with_gmsh(_generate, blocks, degree)
    used, elements = np.unique(elements, return_inverse=True)
    by_tag = np.argsort(tags)
    nodes = coordinates.reshape(-1, 3)[by_tag[np.searchsorted(tags, used, sorter=by_tag)], :2]
    # Gmsh places transfinite nodes to about 1e-9; those on the blocks' borders must be exact.
    nodes = np.where(np.abs(nodes - np.rint(nodes)) < 1e-6, np.rint(nodes), nodes)
    if blocks.stations:
        nodes, elements = _sweep(nodes, elements, blocks, degree)
    nodes.flags.writeable = elements.flags.writeable = False
    return nodes, elements


def _generate(gmsh: Any, blocks: Blocks, degree: int) -> tuple[Indices, Array, Indices]:
    """Mesh the section in Gmsh, and return the nodes' tags and coordinates, and the elements."""
    _draw_section(gmsh.model.geo, blocks)
    gmsh.model.geo.synchronize()
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(degree)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    (kind,), _, (elements,) = gmsh.model.mesh.getElements(2)
    return tags, coordinates, elements.reshape(-1, (degree + 1) ** 2)[:, lexicographic(gmsh, kind)]


def lexicographic(gmsh: Any, kind: int) -> Indices:
    """Gmsh's local node numbers, sorted so that the last local axis runs fastest."""
    if kind not in _ORDERS:  # Gmsh takes a third of a mesh's time to answer.
        _, dim, degree, _, local, _ = gmsh.model.mesh.getElementProperties(kind)
        _ORDERS[kind] = np.lexsort(np.rint(local.reshape(-1, dim) * degree).T[::-1])
    return _ORDERS[kind]


def _patches(b: Blocks) -> Iterator[tuple[list[Corner], int, int]]:
    """Each block's corners, anticlockwise, with the elements along its first and second sides."""
    box, edge, left, top = b.box, b.edge, -b.box - b.inner, b.edge + b.layers
    yield [(1, 0), (box, 0), (box, box), (1, 1)], b.rings, b.side_sectors
    yield [(1, 1), (box, box), (-box, box), (-1, 1)], b.rings, b.top_sectors
    yield [(-1, 1), (-box, box), (-box, 0), (-1, 0)], b.rings, b.side_sectors
    yield [(box, 0), (edge, 0), (edge, edge), (box, box)], b.frames, b.side_sectors
    yield [(box, box), (edge, edge), (-box, edge), (-box, box)], b.frames, b.top_sectors
    yield [(-box, edge), (edge, edge), (edge, top), (-box, top)], b.top_sectors, b.layers
    heights = zip(pairwise([0, box, edge, top]), [b.side_sectors, b.frames, b.layers], strict=True)
    for (low, high), count in heights:
        yield [(left, low), (-box, low), (-box, high), (left, high)], b.inner, count
    for low, high, count in ((0, edge, b.side_sectors), (edge, top, b.layers)):
        for start, end in pairwise([edge, b.end, b.end + b.far]):
            yield [(start, low), (end, low), (end, high), (start, high)], end - start, count


def _draw_section(geo: Any, blocks: Blocks) -> None:
    points: dict[Corner, int] = {}
    lines: dict[tuple[Corner, Corner], int] = {}

    def line(start: Corner, end: Corner, elements: int) -> int:
        for corner in (start, end):
            if corner not in points:
                points[corner] = geo.addPoint(*corner, 0)
        if (start, end) not in lines:
            lines[start, end] = geo.addLine(points[start], points[end])
            lines[end, start] = -lines[start, end]
            geo.mesh.setTransfiniteCurve(lines[start, end], elements + 1)
        return lines[start, end]

    for corners, *counts in _patches(blocks):
        if min(counts) > 0:
            sides = [line(corners[i], corners[(i + 1) % 4], counts[i % 2]) for i in range(4)]
            surface = geo.addPlaneSurface([geo.addCurveLoop(sides)])
            geo.mesh.setTransfiniteSurface(surface)
            geo.mesh.setRecombine(2, surface)


def _sweep(section: Array, elements: Indices, blocks: Blocks, degree: int) -> tuple[Array, Indices]:
    """Repeat the section along w to make hexahedra.

    The last local axis runs against w, which makes the elements right-handed in the flat block.
    """
    stations, is_near = np.arange(blocks.stations), section[elements, 0].max(axis=1) <= blocks.end
    has_far = (blocks.far_from <= stations) & (stations < blocks.far_to)
    station, element = np.nonzero(has_far[:, None] | is_near)
    levels = degree * (station[:, None, None] + 1) - np.arange(degree + 1)
    swept = (len(section) * levels + elements[element, :, None]).reshape(len(element), -1)
    is_used = np.bincount(swept.ravel()) > 0
    level, node = np.divmod(np.flatnonzero(is_used), len(section))
    return np.column_stack([section[node], level / degree]), (np.cumsum(is_used) - 1)[swept]
