"""A mesh's curved sides, and its section by a plane, as small flat triangles."""

from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from femref.fem.element import lagrange
from femref.model import Mesh, SimplexMesh, Y
from femref.model.simplex import lattice, place_in_lattice, shape_functions
from wf.numerics import Array, Indices

_CUT_EDGES = {
    1: [((0, 1), (0, 2), (0, 3))],
    2: [((0, 2), (0, 3), (1, 3)), ((0, 2), (1, 3), (1, 2))],
    3: [((0, 3), (1, 3), (2, 3))],
}
"""The edges of a tetrahedron that carry each triangle of its section, if its first 1, 2 or 3
corners lie below the plane."""


class Tiles(NamedTuple):
    """Flat triangles."""

    corners: Array
    """(tile, 3, k): the coordinates, or any other values, at each corner."""
    owners: Indices
    """(tile): the side or the element that each is a part of."""


def side_tiles(mesh: Mesh, sides: Indices, values: Array, pieces: int) -> Tiles:
    """Cut each side into `pieces` each way, and interpolate nodal `values` (node, k) to them."""
    if isinstance(mesh, SimplexMesh):
        return _pieces(values[sides], 2, mesh.degree, pieces)
    shape = lagrange(mesh.degree, np.linspace(0, 1, pieces + 1))[0]
    grid = np.arange((pieces + 1) ** 2).reshape(pieces + 1, -1)
    squares = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
    triangles = squares[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return _gathered(np.kron(shape, shape).T @ values[sides], triangles)


def section_tiles(mesh: SimplexMesh, points: Array) -> Tiles:
    """The section of the tetrahedra by y = 0, with their nodes at these `points`."""
    heights = points[mesh.elements, Y]
    (cut,) = np.nonzero((heights.min(axis=1) < 0) & (heights.max(axis=1) > 0))
    corners, owners = _pieces(points[mesh.elements[cut]], 3, mesh.degree, 5)
    corners = np.take_along_axis(corners, corners[..., Y, None].argsort(axis=1), axis=1)
    below, found = (corners[..., Y] < 0).sum(axis=1), []
    for count, triangles in _CUT_EDGES.items():
        for edges in triangles:
            low, high = (corners[below == count][:, ends] for ends in np.transpose(edges))
            fraction = low[..., Y, None] / (low - high)[..., Y, None]
            found.append((low + fraction * (high - low), cut[owners[below == count]]))
    return Tiles(*map(np.concatenate, zip(*found, strict=True)))


def _pieces(nodal: Array, dim: int, degree: int, pieces: int) -> Tiles:
    shape = shape_functions(degree, lattice(dim, pieces)[:, 1:].T / pieces)[0]
    return _gathered(shape.T @ nodal, _subdivision(dim, pieces))


def _gathered(values: Array, simplices: Indices) -> Tiles:
    corners = values[:, simplices].reshape(-1, simplices.shape[1], values.shape[2])
    return Tiles(corners, np.repeat(np.arange(len(values)), len(simplices)))


@cache
def _subdivision(dim: int, pieces: int) -> Indices:
    """Freudenthal's subdivision of a simplex, as numbers of the points of its `lattice`."""
    steps = np.eye(dim, dtype=int)
    paths = [
        np.cumsum([start, *steps[list(order)]], axis=0)
        for start, order in product(product(range(pieces), repeat=dim), permutations(range(dim)))
    ]
    barycentric = np.diff(paths, axis=2, prepend=0, append=pieces)
    return place_in_lattice(barycentric[(barycentric >= 0).all(axis=(1, 2))])
