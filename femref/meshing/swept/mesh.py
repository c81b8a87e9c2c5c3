"""The finished swept mesh, and the `CrackModel` that it hands to the solver."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from femref.meshing.swept.body import QuarterBody
from femref.meshing.swept.layout import Layout
from femref.meshing.swept.settings import Trunk
from femref.model import (
    CrackFront,
    CrackModel,
    Material,
    Mesh,
    Rays,
    TrunkSpace,
    Vertex,
    X,
    Z,
)
from femref.model.front import extension_motions
from femref.model.mesh import bubble_degrees
from wf.cracks.traced import Traced
from wf.numerics import Array, Indices

COMPACT = 4
"""The size, in wall thicknesses, from which an element bends like a thin shell. It then needs all
the shape functions that the elements round the front have."""
AT_FACE = 2
"""What the crack's face adds to the total degree. That makes K under a steep pressure ten times as
accurate."""


@dataclass(frozen=True, eq=False)
class SweptMesh(Mesh):
    """A mesh of a wall of thickness 1 that remembers how it was swept and bent."""

    layout: Layout
    flat: Array
    """Each node's place in the flat block, before that is bent."""
    logical: Array
    """Each node's (u, v, w) in the blocks of `blocks.py`. The front is at u = v = 0."""
    advance: Array
    """Each node's motion in the real body when the whole front advances by 1 in the flat block."""

    @property
    def body(self) -> QuarterBody:
        return self.layout.body

    @cached_property
    def model(self) -> CrackModel:
        """The model of the crack, with Young's modulus 1 and as yet without loads."""
        geometry = self.body.geometry
        coordinates = geometry.outline.load_coordinates(self.flat[:, X], self.flat[:, -1])
        sections = np.arange(len(self.front_nodes))
        parts = [sections] if self.layout.path else sections[:, None]  # Each tip is a front.
        return CrackModel(
            name=str(geometry),
            mesh=Mesh(*(getattr(self, field.name) for field in fields(Mesh))),
            materials=dict.fromkeys(self.regions, Material(geometry.nu)),
            conditions=self.body.conditions(self._rigid_body_candidates()),
            fronts=tuple(map(self._front, parts)),
            crack_coordinates=np.column_stack(coordinates),
        )

    @cached_property
    def section_of(self) -> Indices:
        """For each node, the number of the node of the front in whose section it lies."""
        return np.rint(self.logical[:, 2] * (self.degree if self.dim == 3 else 1)).astype(int)

    @cached_property
    def front_nodes(self) -> Indices:
        """The nodes of the front, or the tips of a long crack, in the order of their angles."""
        nodes = np.flatnonzero(self.on("crack") & self.on("ligament"))
        return nodes[np.argsort(self.section_of[nodes])]

    def trunk_space(self, trunk: Trunk | None) -> TrunkSpace | None:
        """Each element's modes: most round the front, on the crack's face and in a shell."""
        if trunk is None:
            return None
        elements, degrees = self.elements, bubble_degrees(self.dim, self.degree)
        u, v = self.logical[elements[:, len(degrees) // 2], :2].T
        level = np.maximum(np.abs(u), v) - self.layout.blocks.box
        on_face, in_web = self.on("crack")[elements], level < 0
        is_behind = self.logical[elements, 0].min(axis=1) < 0
        is_loaded = is_behind & (on_face.sum(axis=1) > self.degree**2)
        is_shell = np.ptp(self.points.T[:, elements].copy(), axis=2).max(axis=0) >= COMPACT
        # A through crack's last ring is far wider than the wall, and needs all the modes.
        if trunk.is_lean and not self.body.geometry.outline.cuts_wall:
            in_rings = level < -1
            has_all = in_rings | (in_web & is_behind) | is_shell
            totals = np.where(has_all, trunk.total, trunk.outer_total) + (in_rings & is_loaded)
        else:
            totals = np.where(in_web | is_shell, trunk.total, trunk.outer_total)
            totals[is_loaded] = trunk.total + AT_FACE
        # A mode inside one element is condensed at once, so it costs next to nothing.
        limits = np.maximum(totals[:, None], trunk.total * degrees.all(axis=1))
        limits[on_face & is_loaded[:, None]] = trunk.total + AT_FACE
        return (degrees.sum(axis=1) <= limits) & (degrees.max(axis=1) <= trunk.degree)

    def _front(self, sections: Indices) -> CrackFront:
        """The front through these sections. Each of its nodes moves its own section of the web."""
        moves = self.advance.any(axis=1) & np.isin(self.section_of, sections)
        (moving,) = moves.nonzero()
        entries = np.ones(len(moving)), (moving, self.section_of[moving] - sections[0])
        rays, path = self._rays[sections], self.layout.path
        distances = np.linalg.norm(self.flat[rays] - self.flat[rays[:, :1]], axis=2)
        return CrackFront(
            nodes=self.front_nodes[sections],
            stations=self.layout.stations if path else np.zeros(1),
            motions=extension_motions(
                self.advance, csr_array(entries, (len(moves), len(sections)))
            ),
            functions=np.eye(len(sections)),
            behind=Rays(rays, distances, self.advance[rays[:, 0]], self.degree + 1),
            shape_factor=path.shape_factor if path else np.ones_like,
            vertices=(self._vertex(0), self._vertex(1)),
        )

    @cached_property
    def _rays(self) -> Indices:
        """For each node of the front, the nodes behind it in the circular rings of the web."""
        u, blocks = self.logical[:, 0], self.layout.blocks
        nodes = np.flatnonzero(self.on("crack") & (u > -blocks.box))
        nodes = nodes[np.lexsort((-u[nodes], self.section_of[nodes]))]
        return nodes.reshape(len(self.front_nodes), -1)[:, : (blocks.rings - 1) * self.degree + 1]

    def _vertex(self, end: int) -> Vertex | None:
        """Describe the first (0) or the last (1) end of the front, if it is on a free surface.

        On a through crack, half the wall counts as a radian. At the deepest point of a slender
        corner crack, the length that matters is a and not c.
        """
        geometry = self.body.geometry
        shape = geometry.outline
        if not geometry.free_ends[end]:
            return None
        if shape.cuts_wall:
            return Vertex(length=0.5)
        if end:
            return Vertex(length=min(1, 2 * shape.a_c), is_corner_deepest_point=True)
        return Vertex(slant=shape.slant if isinstance(shape, Traced) else 0.0)

    def _rigid_body_candidates(self) -> tuple[tuple[int, int], ...]:
        """Choose the degrees of freedom that may stop the rigid-body motions in the crack's plane.

        The first two are in the far field, whose long, thin elements lose digits to round-off in
        proportion to how far they move. The last is on the front, and stops a corner crack's plate
        from turning.
        """
        grids = self.elements.reshape(-1, *[self.degree + 1] * self.dim)
        corners = np.unique(grids[:, *[slice(None, None, self.degree)] * self.dim])
        distances = np.linalg.norm(self.flat[corners] - self.flat.max(axis=0) / 2, axis=1)
        far = int(corners[distances.argmin()])
        return ((far, X), (far, Z), (int(self.front_nodes[-1]), X))[: 3 if self.dim == 3 else 1]
