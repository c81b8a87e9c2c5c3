"""Gmsh makes the cells and their nodes, as blocks in logical coordinates (u, v, w).

The section lies in (u, v), with the front at the origin inside a hole of half-width 1, because
Gmsh has no prisms above degree 2. One unit is one cell outwards. The section is swept along w,
one unit a station, and the far block is drawn out of its end face along u::

      +-------+---------------------+-------+
      |       |       layers        |       |
      +-------+---------------------+-------+ . . . . . .
      |       |    shells       _.-'|       |
      +-------+-------------+-''    | outer |  far block
      | inner | `.   web  .'|shells |       |  (some stations only)
      +-------+---[hole]----+-------+-------+ . . . . . .
        crack face     ligament
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femref.mesh.gmsh_session import with_gmsh
from wf.numerics import Array

Indices = NDArray[np.intp]
Corner = tuple[int, int]
_ORDERS: dict[int, Indices] = {}


@dataclass(frozen=True)
class Blocks:
    """The number of cells in each block. A section alone has no stations."""

    rings: int
    side_sectors: int
    top_sectors: int
    inner: int
    shells: int
    layers: int
    outer: int = 0
    stations: int = 0
    far_from: int = 0
    far_to: int = 0
    """The stations between which the far block is drawn out."""
    far: int = 0

    @property
    def box(self) -> int:
        """The logical half-width of the web."""
        return 1 + self.rings

    @property
    def edge(self) -> int:
        """The logical u at which the outer columns start, and the v at which the layers do."""
        return self.box + self.shells

    @property
    def end(self) -> int:
        """The logical u of the section's outer end."""
        return self.edge + self.outer


@lru_cache(maxsize=32)
def mesh_blocks(blocks: Blocks, degree: int) -> tuple[Array, Indices]:
    """The nodes' logical coordinates, and each cell's nodes in lexicographic order."""
    tags, coordinates, cells = with_gmsh(_generate, blocks, degree)
    dim = 3 if blocks.stations else 2
    used, cells = np.unique(cells, return_inverse=True)
    by_tag = np.argsort(tags)
    nodes = coordinates.reshape(-1, 3)[by_tag[np.searchsorted(tags, used, sorter=by_tag)], :dim]
    # Gmsh places transfinite nodes to about 1e-9; those on the blocks' borders must be exact.
    nodes = np.where(np.abs(nodes - np.rint(nodes)) < 1e-6, np.rint(nodes), nodes)
    if blocks.stations:
        nodes[:, 2] *= -1
    nodes.flags.writeable = cells.flags.writeable = False
    return nodes, cells


def _generate(gmsh: Any, blocks: Blocks, degree: int) -> tuple[Indices, Array, Indices]:
    """The nodes' tags, their coordinates, and the cells as tags."""
    surfaces = _draw_section(gmsh.model.geo, blocks)
    if blocks.stations:
        _sweep(gmsh, surfaces, blocks)
    gmsh.model.geo.synchronize()
    dim = gmsh.model.getDimension()
    gmsh.model.mesh.generate(dim)
    gmsh.model.mesh.setOrder(degree)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    (kind,), _, (cells,) = gmsh.model.mesh.getElements(dim)
    return tags, coordinates, cells.reshape(-1, (degree + 1) ** dim)[:, lexicographic(gmsh, kind)]


def lexicographic(gmsh: Any, kind: int) -> Indices:
    """Gmsh's local node numbers, sorted so that the last local axis runs fastest."""
    if kind not in _ORDERS:  # Gmsh takes a third of a mesh's time to answer.
        _, dim, degree, _, local, _ = gmsh.model.mesh.getElementProperties(kind)
        _ORDERS[kind] = np.lexsort(np.rint((local.reshape(-1, dim) + 1) * degree / 2).T[::-1])
    return _ORDERS[kind]


def _patches(b: Blocks) -> Iterator[tuple[list[Corner], int, int]]:
    """Each block's corners, anticlockwise, with the cells along its first and second sides."""
    box, edge, left, top = b.box, b.edge, -b.box - b.inner, b.edge + b.layers
    yield [(1, 0), (box, 0), (box, box), (1, 1)], b.rings, b.side_sectors
    yield [(1, 1), (box, box), (-box, box), (-1, 1)], b.rings, b.top_sectors
    yield [(-1, 1), (-box, box), (-box, 0), (-1, 0)], b.rings, b.side_sectors
    yield [(box, 0), (edge, 0), (edge, edge), (box, box)], b.shells, b.side_sectors
    yield [(box, box), (edge, edge), (-box, edge), (-box, box)], b.shells, b.top_sectors
    yield [(-box, edge), (edge, edge), (edge, top), (-box, top)], b.top_sectors, b.layers
    heights = zip(pairwise([0, box, edge, top]), [b.side_sectors, b.shells, b.layers], strict=True)
    for (low, high), count in heights:
        yield [(left, low), (-box, low), (-box, high), (left, high)], b.inner, count
    for low, high, count in ((0, edge, b.side_sectors), (edge, top, b.layers)):
        yield [(edge, low), (b.end, low), (b.end, high), (edge, high)], b.outer, count


def _draw_section(geo: Any, blocks: Blocks) -> list[tuple[int, int]]:
    points: dict[Corner, int] = {}
    lines: dict[tuple[Corner, Corner], int] = {}

    def line(start: Corner, end: Corner, cells: int) -> int:
        for corner in (start, end):
            if corner not in points:
                points[corner] = geo.addPoint(*corner, 0)
        if (start, end) not in lines:
            lines[start, end] = geo.addLine(points[start], points[end])
            lines[end, start] = -lines[start, end]
            geo.mesh.setTransfiniteCurve(lines[start, end], cells + 1)
        return lines[start, end]

    surfaces = []
    for corners, *counts in _patches(blocks):
        if min(counts) > 0:
            sides = [line(corners[i], corners[(i + 1) % 4], counts[i % 2]) for i in range(4)]
            surface = geo.addPlaneSurface([geo.addCurveLoop(sides)])
            geo.mesh.setTransfiniteSurface(surface)
            geo.mesh.setRecombine(2, surface)
            surfaces.append((2, surface))
    return surfaces


def _sweep(gmsh: Any, section: list[tuple[int, int]], blocks: Blocks) -> None:
    """Sweep towards negative w, which makes the cells right-handed in the flat frame."""
    geo = gmsh.model.geo
    for start, end in pairwise([0, blocks.far_from, blocks.far_to, blocks.stations]):
        if count := end - start:
            made = geo.extrude(section, 0, 0, -count, [count], recombine=True)
            section = [before for before, entity in pairwise(made) if entity[0] == 3]
        if blocks.far and (start, end) == (blocks.far_from, blocks.far_to):
            geo.synchronize()
            u, top = blocks.end, blocks.edge + blocks.layers
            box = u - 0.1, -1, -end - 0.1, u + 0.1, top + 1, -start + 0.1
            face = gmsh.model.getEntitiesInBoundingBox(*box, 2)
            geo.extrude(face, blocks.far, 0, 0, [blocks.far], recombine=True)
