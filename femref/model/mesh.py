"""A finite-element mesh with named faces and regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from wf.numerics import Array, Indices, Mask

X, Y, Z = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Mesh:
    """Curved Lagrange hexahedra, or quadrilaterals in a plane-strain or axisymmetric model.

    An element may be collapsed to a wedge, in which case it lists some nodes several times.
    The subclass `SimplexMesh` has tetrahedra or triangles instead.
    """

    points: Array
    """(node, i): the coordinates of the nodes."""
    elements: Indices
    """(element, n): each element's nodes, in lexicographic order of its local coordinates."""
    degree: int
    faces: Mapping[str, Mask]
    """The nodes on each named face. The face `crack` is the one that opens."""
    regions: Mapping[str, Mask]
    """The elements of each named region. Every element is in exactly one."""
    hoop_curvature: float
    """An axisymmetric model has its axis at x = -1 / this. In any other model it is 0."""

    @property
    def dim(self) -> int:
        return self.points.shape[1]

    def on(self, face: str) -> Mask:
        """Mark the nodes that lie on a named face."""
        return self.faces[face]

    def sides(self, face: str) -> Indices:
        """(side, n): the nodes, in lexicographic order, of each element's side on a named face."""
        grid = self.elements.reshape(-1, *[self.degree + 1] * self.dim)
        sides = np.concatenate(
            [np.take(grid, end, axis) for axis in range(1, self.dim + 1) for end in (0, -1)]
        )
        sides = sides[~collapsed(sides)].reshape(-1, (self.degree + 1) ** (self.dim - 1))
        return sides[self.on(face)[sides].all(axis=1)]

    def radius_ratio(self, x: Array) -> Array:
        """The weight of every integral: r over its value at x = 0 if axisymmetric, or else 1."""
        return 1 + self.hoop_curvature * x


TrunkSpace = Mask
"""(element, n): the modes that each element needs, as in Szabo and Babuska's p-version. K hardly
depends on one that has a high degree along several axes at once, so such modes are left out. A
shared edge or face has what any of its elements needs."""


def bubble_degrees(dim: int, degree: int) -> Indices:
    """(n, axis): the degrees of the mode that each node labels. A linear factor counts as 0."""
    return np.array(list(product([0, *range(2, degree + 1), 0], repeat=dim)))


def collapsed(grids: Indices) -> Mask:
    """Mark the grids of node numbers whose nodes coincide all along one of their axes."""
    axes = tuple(range(1, grids.ndim))
    return np.any([~np.diff(grids, axis=axis).any(axis=axes) for axis in axes], axis=0)
