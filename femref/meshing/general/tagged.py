"""The final elements, with the face of the solid on which each of their sides lies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femref.meshing.general.generate import NO_FACE, Simplices, partition
from femref.meshing.general.quarter_points import Pieces, nodes_of, opened
from femref.model import Material, SimplexMesh
from femref.model.simplex import lattice, number_nodes, shape_functions, side_nodes
from wf.numerics import Array, Indices, Mask

LEAF = 6
"""The elements in each partition of the mesh."""
KINK = 0.08
"""The angle in radians from which two faces that meet have different normals."""


@dataclass(frozen=True)
class TaggedMesh:
    points: Array
    elements: Indices
    degree: int
    tags: Indices
    """(element, side): as in `Simplices`."""
    vertices: Indices
    """(element, corner): Gmsh's numbers, which the two faces of a crack share."""
    solids: Indices
    """(element): as in `Simplices`."""

    @classmethod
    def of(
        cls, mesh: Simplices, pieces: Pieces, front: Indices, cracks: list[int], degree: int
    ) -> "TaggedMesh":
        """Open the `cracks`, and give the elements their nodes."""
        points, elements = nodes_of(mesh, opened(pieces, cracks), front, degree)
        return cls(
            points, elements, degree, pieces.tags, pieces.corners, mesh.solids[pieces.parents]
        )

    def on_faces(self, tags: Sequence[int]) -> Mask:
        """Mark the nodes on any of these faces."""
        return self._marked(self._sides(tags))

    def between(self, vertices: Indices) -> Mask:
        """Mark the nodes at these vertices, and on the edges between them."""
        supports = lattice(self.points.shape[1], self.degree) > 0
        return self._marked(self.elements[~(~np.isin(self.vertices, vertices) @ supports.T)])

    def materials(self, nu: float, moduli: Mapping[int, float]) -> dict[str, Material]:
        """The material of each region of the `finished` mesh, given the `moduli` that are not 1."""
        return {
            f"solid {tag}": Material(nu, moduli.get(tag, 1.0)) for tag in np.unique(self.solids)
        }

    def finished(
        self, gmsh: Any, faces: Mapping[str, Mask], two_faced: Mask, hoop_curvature: float = 0.0
    ) -> SimplexMesh:
        """The mesh for the solver. The nodes that are `two_faced` are on cracks with two faces."""
        corners = self.elements[:, lattice(self.points.shape[1], self.degree).argmax(axis=0)]
        return SimplexMesh(
            self.points,
            self.elements,
            self.degree,
            faces,
            {f"solid {tag}": self.solids == tag for tag in np.unique(self.solids)},
            hoop_curvature,
            partition(gmsh, corners, self.points, LEAF),
            self._twins(np.flatnonzero(two_faced)),
        )

    @cached_property
    def normals(self) -> Array:
        """(node, i, j): the projection on the normals of the faces on which each node lies."""
        inside = 0.997 * lattice(2, self.degree) / self.degree + 0.001  # A front is singular.
        _, slopes = shape_functions(self.degree, inside[:, 1:].T)
        sums = np.zeros((len(self.points), 3, 3))
        for tag in np.setdiff1d(self.tags, NO_FACE):
            sides = self._sides([tag])
            offsets = self.points[sides] - self.points[sides[:, :1]]
            normal = np.cross(*slopes.transpose(1, 2, 0)[:, None] @ offsets)
            normal /= np.linalg.norm(normal, axis=2, keepdims=True)
            on, places = np.unique(sides, return_inverse=True)
            own = np.zeros((len(on), 3, 3))
            np.add.at(own, places, normal[..., None] * normal[..., None, :])
            mean = np.linalg.eigh(own)[1][..., -1]
            sums[on] += mean[:, :, None] * mean[:, None]
        on = np.flatnonzero(sums.any(axis=(1, 2)))
        sizes, axes = np.linalg.eigh(sums[on])
        sums[on] = (axes * (sizes > 1 - np.cos(KINK))[:, None]) @ axes.mT
        return sums

    def _sides(self, tags: Sequence[int]) -> Indices:
        element, side = np.nonzero(np.isin(self.tags, tags))
        return self.elements[element[:, None], side_nodes(self.points.shape[1], self.degree)[side]]

    def _marked(self, nodes: Indices) -> Mask:
        return np.bincount(nodes.ravel(), minlength=len(self.points)) > 0

    def _twins(self, nodes: Indices) -> Indices:
        """(2, m): these nodes, and the one that each was joined to before the crack was opened."""
        closed = np.empty(len(self.points), dtype=np.intp)
        closed[self.elements] = number_nodes(self.vertices, self.degree)
        own = closed[nodes]
        others = np.bincount(own, nodes)[own].astype(np.intp) - nodes
        return np.array([nodes, np.where(np.bincount(own)[own] == 2, others, nodes)])
