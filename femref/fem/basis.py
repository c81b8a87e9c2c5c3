"""A model's mesh as scikit-fem's own `Mesh` and `Basis`."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import skfem
from scipy.spatial.distance import cdist
from skfem.mapping import MappingIsoparametric

from femref.fem.element import Lagrange, element_with, quadrature
from femref.model.mesh import Mesh, collapsed
from femref.model.simplex import SimplexMesh
from wf.errors import ComputationError
from wf.numerics import Array, Indices, gauss

_NEWTON_STEPS, _NEWTON_TOLERANCE = 50, 1e-6
"""In local coordinates. A point on a face may lie outside its element by its own round-off."""
_INSIDE = 1e-6
"""Keeps a starting point off a collapsed face, where the Jacobian is singular."""


def vector_basis(mesh: Mesh) -> skfem.CellBasis:
    """The basis whose degree of freedom `dim * node + i` is that node's displacement along i."""
    elements = mesh.elements.T.astype(np.int32, order="C")
    theirs = _mesh_type(len(elements), mesh.dim, mesh.degree)(mesh.points.T.copy(), elements)
    element = skfem.ElementVector(theirs.elem())
    if isinstance(mesh, SimplexMesh):  # Only the engine uses it, and needs no named faces.
        return skfem.Basis(theirs, element, quadrature=quadrature(theirs.elem, mesh.degree + 1))
    outer = theirs.boundary_facets()
    faces = {
        name: outer[on[theirs.facets[:, outer]].all(axis=0)] for name, on in mesh.faces.items()
    }
    return skfem.Basis(theirs.with_boundaries(faces), element)


class _Mapping(MappingIsoparametric):
    """The isoparametric map, made to keep its digits in tiny elements far from the origin."""

    def _J(self, i: int, j: int, X: Array, tind: Indices | None = None) -> Array:
        nodes = self.mesh.doflocs[i, self.mesh.t if tind is None else self.mesh.t[:, tind]]
        slopes = self.elem.table(X)[1][:, j]
        return np.einsum("nc,ncq->cq" if X.ndim == 3 else "nc,nq->cq", nodes - nodes[0], slopes)

    def invF(self, x: Array, tind: Indices | None = None) -> Array:
        """Newton's method. From the centre, where scikit-fem starts, it fails in bent elements."""
        nodes = self.mesh.doflocs[:, self.mesh.t if tind is None else self.mesh.t[:, tind]]
        target, nodes = x - nodes[:, 0, :, None], nodes - nodes[:, :1]
        X = self._nearest_samples(nodes, target)
        for _ in range(_NEWTON_STEPS):
            values, slopes = self.elem.table(X)
            misses = target - np.einsum("inc,ncq->icq", nodes, values)
            jacobians = np.einsum("inc,njcq->cqij", nodes, slopes)
            step = np.linalg.solve(jacobians, misses.transpose(1, 2, 0)[..., None])[..., 0]
            X = np.clip(X + step.transpose(2, 0, 1), 0, 1)
            if np.abs(step).max(initial=0) < _NEWTON_TOLERANCE:
                return X
        raise ComputationError("a point cannot be located in its element; try another quality")

    def _nearest_samples(self, nodes: Array, target: Array) -> Array:
        """The nearest of a grid of local points, which holds the Gauss points of every face."""
        line = [_INSIDE, *gauss(self.elem.degree + 1)[0], 1 - _INSIDE]
        grid = np.array(list(product(line, repeat=self.dim))).T
        samples = nodes.transpose(2, 0, 1) @ self.elem.table(grid)[0]
        pairs = zip(samples, target.transpose(1, 2, 0), strict=True)
        return grid[:, [cdist(points, own.T).argmin(axis=1) for own, points in pairs]]


@dataclass(repr=False)
class _LagrangeMesh(skfem.Mesh):
    """A mesh whose elements and facets list all their nodes, in lexicographic order."""

    def __post_init__(self) -> None:
        """scikit-fem would renumber the nodes that are not corners."""

    @property
    def bndelem(self) -> Lagrange:
        return Lagrange(self.dim() - 1, self.elem.degree)

    def _mapping(self) -> _Mapping:
        return _Mapping(self, self.elem, self.bndelem)

    def _init_facets(self) -> None:
        outwards = (self.elem.doflocs - 0.5) @ self.refdom.normals.T
        sides = [np.flatnonzero(on_side) for on_side in outwards.T == 0.5]
        self._facets, self._t2f = self.build_entities(self.t, sides, sort=False)

    def boundary_facets(self) -> Indices:
        """Without the sides that have collapsed to a line or a point."""
        lone = super().boundary_facets()
        grids = self.facets[:, lone].T.reshape(-1, *[self.elem.degree + 1] * (self.dim() - 1))
        return lone[~collapsed(grids)]


@cache
def _mesh_type(nodes: int, dim: int, degree: int) -> type:
    element = element_with(nodes, dim, degree)

    @dataclass(repr=False)
    class LagrangeMesh(_LagrangeMesh):
        elem: Any = element

    return LagrangeMesh
