"""The axes of the nodes on inclined planes of symmetry, along which they are constrained."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import bsr_array

from femref.model import CrackModel, Z
from wf.numerics import Array, Indices, Mask

PARALLEL = 1e-5
"""The angle in radians within which two directions count as parallel."""


def nodal_axes(model: CrackModel) -> tuple[Indices, Array, Mask]:
    """The nodes on inclined planes of symmetry, their axes (node, i, axis), and which of those are
    normal to a plane. They keep as many of the model's own axes as they can, z first."""
    mesh, conditions, dim = model.mesh, model.conditions, model.mesh.dim
    planes = {f: normal for f, normal in model.planes.items() if conditions.symmetry.get(f) != Z}
    turned = np.flatnonzero(np.any([mesh.on(face) for face in conditions.inclined], axis=0))
    axes, is_normal = np.tile(np.eye(dim), (len(turned), 1, 1)), np.zeros((len(turned), dim), bool)
    on = np.array([mesh.on(face)[turned] for face in planes]).T
    for pattern in np.unique(on, axis=0) if len(turned) else ():
        normals, own = np.array(list(planes.values()))[pattern], (on == pattern).all(axis=1)
        has_part = np.abs(normals) > PARALLEL
        if np.all(has_part.sum(axis=1) == 1):
            is_normal[own] = has_part.any(axis=0)
            continue
        count = dim if has_part[:, Z:].any() else Z
        _, sizes, directions = np.linalg.svd(normals[:, :count])
        axes[own, :count, :count] = directions.T
        is_normal[own, : np.count_nonzero(sizes > PARALLEL)] = True
    return turned, axes, is_normal


@dataclass(frozen=True)
class ModeAxes:
    """The axes of a space's modes m. Each has those of the node that labels it."""

    is_turned: Mask
    axes: Array
    """(m, i, axis)"""

    @classmethod
    def of(cls, model: CrackModel, labels: Indices) -> "ModeAxes":
        turned, own, _ = nodal_axes(model)
        axes, is_on = np.tile(np.eye(model.mesh.dim), (len(labels), 1, 1)), np.isin(labels, turned)
        axes[is_on] = own[turned.searchsorted(labels[is_on])]
        return cls(np.asarray((axes != np.eye(model.mesh.dim)).any(axis=(1, 2))), axes)

    def along_own(self, vectors: Array) -> Array:
        """The components of vectors (m, i, l) along each mode's own axes."""
        return self._turned(vectors, self.axes.mT)

    def along_model(self, vectors: Array) -> Array:
        """The inverse of `along_own`."""
        return self._turned(vectors, self.axes)

    def stiffness(self, modes: Indices, matrix: Array) -> Array:
        """A matrix in some modes, of which only the upper triangle counts, along their own axes."""
        if not len(turned := np.flatnonzero(self.is_turned[modes])):
            return matrix
        whole, axes = np.triu(matrix) + np.triu(matrix, 1).T, self.axes[modes[turned]]
        blocks = whole.reshape(len(modes), -1, *self.axes[modes].shape[:2])
        blocks[turned] = np.einsum("mia,minj->manj", axes, blocks[turned])
        blocks[:, :, turned] = np.einsum("minj,nja->mina", blocks[:, :, turned], axes)
        return whole

    def as_matrix(self) -> bsr_array:
        """`along_model` as a sparse matrix."""
        return bsr_array((self.axes, np.arange(len(self.axes)), np.arange(len(self.axes) + 1)))

    def _turned(self, vectors: Array, axes: Array) -> Array:
        if not self.is_turned.any():
            return vectors
        turned = vectors.copy()
        turned[self.is_turned] = axes[self.is_turned] @ vectors[self.is_turned]
        return turned
