"""Our mesh as scikit-fem's own `Mesh` and `Basis`."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import skfem
from skfem.mapping import MappingIsoparametric

from femref.fem.element import Lagrange
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mesh, squeezed
from wf.numerics import Array

FACES = ("crack", "ligament", "x_start", "x_end", "y_end", "z_start", "z_end")


def vector_basis(mesh: Mesh) -> skfem.CellBasis:
    """The unknown `dim * node + i` is that node's displacement along the axis i."""
    cells = mesh.cells.T.astype(np.int32, order="C")
    theirs = _mesh_type(mesh.dim, mesh.degree)(mesh.points.T.copy(), cells)
    outer = theirs.boundary_facets()
    names = [name for name in FACES if mesh.dim == 3 or name[0] != "z"]
    faces = {name: outer[mesh.on(name)[theirs.facets[:, outer]].all(axis=0)] for name in names}
    return skfem.Basis(theirs.with_boundaries(faces), skfem.ElementVector(theirs.elem()))


class _Mapping(MappingIsoparametric):
    """The isoparametric map, made to keep its digits in tiny cells far from the origin."""

    def _J(self, i: int, j: int, X: Array, tind: Indices | None = None) -> Array:
        nodes = self.mesh.doflocs[i, self.mesh.t if tind is None else self.mesh.t[:, tind]]
        slopes = self.elem.table(X)[1][:, j]
        return np.einsum("nc,ncq->cq" if X.ndim == 3 else "nc,nq->cq", nodes - nodes[0], slopes)

    def invF(self, x: Array, tind: Indices | None = None) -> Array:
        return super().invF(x, tind, newton_tol=1e-8)


@dataclass(repr=False)
class _LagrangeMesh(skfem.Mesh):
    """A mesh whose cells and facets list all their nodes, in lexicographic order."""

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
        return lone[~squeezed(grids)]


@cache
def _mesh_type(dim: int, degree: int) -> type:
    element = Lagrange(dim, degree)

    @dataclass(repr=False)
    class LagrangeMesh(_LagrangeMesh):
        elem: Any = element

    return LagrangeMesh
