"""Gmsh's mesh of quadratic tetrahedra, as arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from femref.meshing.general.sizes import EDGE_GROWTH, SizeField
from femref.model.simplex import OUTWARD_SIDES, distinct_rows
from wf.errors import ComputationError
from wf.numerics import Array, Indices

NO_FACE = 0

_OPTIONS = {
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Mesh.MinimumCirclePoints": 5,
    "Mesh.MinimumCurvePoints": 2,
    "Mesh.SecondOrderLinear": 0,
    "Mesh.Smoothing": 1,
    "Mesh.OptimizeThreshold": 0.4,
}
_EDGES = {
    1: [(0, 1)],
    2: [(0, 1), (1, 2), (2, 0)],
    3: [(0, 1), (1, 2), (2, 0), (3, 0), (3, 2), (3, 1)],
}
"""The corners between which Gmsh's further nodes of a quadratic element lie."""


@dataclass(frozen=True)
class Simplices:
    """Tetrahedra or triangles, before they get their nodes. Array axes: c element, k corner."""

    corners: Indices
    """(c, k): the numbers of the vertices."""
    control: Array
    """(c, k, k, i): the element's map, x = sum of L_j L_k control[j, k] for barycentric L."""
    tags: Indices
    """(c, k): the face of the solid on which the side opposite each corner lies, or `NO_FACE`."""
    solids: Indices
    """(c): the solid that each element is in."""

    @property
    def vertices(self) -> Array:
        """(vertex, i): the coordinates."""
        points = np.zeros((self.corners.max() + 1, self.control.shape[-1]))
        points[self.corners] = np.einsum("ckki->cki", self.control)
        return points


def generate(gmsh: Any, dim: int, field: SizeField, arc: float) -> None:
    """Mesh Gmsh's model afresh. The edges come first, since their sizes spread into the faces."""
    mesh = gmsh.model.mesh
    options = {"Mesh.MeshSizeFromCurvature": 2 * np.pi / arc}
    for name, value in (_OPTIONS | options).items():
        gmsh.option.setNumber(name, value)
    mesh.clear()
    mesh.setSizeCallback(field)
    _checked(gmsh, mesh.generate, 1)
    ends = _points(gmsh)[mesh.getElementsByType(1)[1].reshape(-1, 2)]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    field.add(ends.mean(axis=1)[lengths > 0], 1.5 * lengths[lengths > 0], EDGE_GROWTH)
    _checked(gmsh, mesh.generate, dim)
    _checked(gmsh, mesh.setOrder, 2)


def _checked(gmsh: Any, step: Callable[[int], None], argument: int) -> None:
    """Take the step's errors from Gmsh's log. If it raised them, it would never mesh again."""
    usual = gmsh.option.getNumber("General.AbortOnError")
    gmsh.option.setNumber("General.AbortOnError", 1)
    gmsh.logger.start()
    step(argument)
    errors = [
        line.removeprefix("Error: ") for line in gmsh.logger.get() if line.startswith("Error")
    ]
    gmsh.logger.stop()
    gmsh.option.setNumber("General.AbortOnError", usual)
    if errors:
        raise ComputationError(f"Gmsh says: {errors[0]}")


def read_simplices(gmsh: Any, dim: int) -> Simplices:
    """The elements of Gmsh's model, with Gmsh's own numbers for their vertices."""
    points, solids = _points(gmsh)[:, :dim], [tag for _, tag in gmsh.model.getEntities(dim)]
    of_solids = [elements_of(gmsh, dim, tag) for tag in solids]
    if not all(map(len, of_solids)):
        raise ComputationError("Gmsh left a solid without elements")
    nodes = np.concatenate(of_solids)
    corners = nodes[:, : dim + 1]
    control = (points[corners][:, :, None] + points[corners][:, None]) / 2
    for middle, (j, k) in zip(nodes.T[dim + 1 :], _EDGES[dim], strict=True):
        control[:, j, k] = control[:, k, j] = 2 * points[middle] - control[:, j, k]
    flip = np.r_[1, 0, 2 : dim + 1]
    is_inverted = np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]]) < 0
    corners[is_inverted] = corners[is_inverted][:, flip]
    control[is_inverted] = control[is_inverted][:, flip][:, :, flip]

    tagged = {tag: elements_of(gmsh, dim - 1, tag) for _, tag in gmsh.model.getEntities(dim - 1)}
    on_faces = np.concatenate(list(tagged.values()))[:, :dim]
    sides = corners[:, OUTWARD_SIDES[dim]].reshape(-1, dim)
    numbers, first = distinct_rows(np.sort(np.vstack([sides, on_faces])))
    if first.max() >= len(sides):
        raise ComputationError("Gmsh's elements do not fit the faces of the solid")
    tags = np.full(len(first), NO_FACE)
    tags[numbers[len(sides) :]] = np.repeat(list(tagged), list(map(len, tagged.values())))
    of_sides = tags[numbers[: len(sides)]].reshape(corners.shape)
    return Simplices(corners, control, of_sides, np.repeat(solids, list(map(len, of_solids))))


def elements_of(gmsh: Any, dim: int, tag: int) -> Indices:
    """(element, n): the nodes of the quadratic elements of one entity."""
    kind = gmsh.model.mesh.getElementType(("Point", "Line", "Triangle", "Tetrahedron")[dim], 2)
    _, nodes = gmsh.model.mesh.getElementsByType(kind, tag)
    return nodes.astype(np.intp).reshape(-1, (dim + 1) * (dim + 2) // 2)


def lines_of(gmsh: Any, edges: list[int]) -> Indices:
    """(line, 2): the vertices of the elements along some of the solid's edges."""
    return np.vstack([np.empty((0, 3), np.intp), *(elements_of(gmsh, 1, e) for e in edges)])[:, :2]


def _points(gmsh: Any) -> Array:
    numbers, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(numbers.max()) + 1, 3))
    points[numbers] = coordinates.reshape(-1, 3)
    return points


def partition(gmsh: Any, corners: Indices, points: Array, size: int) -> Indices:
    """Each element's part in a recursive bisection by Gmsh's METIS, of about `size` elements."""
    (count, width), mesh = corners.shape, gmsh.model.mesh
    if (parts := 2 ** round(np.log2(count / size))) < 2:
        return np.zeros(count, dtype=np.intp)
    gmsh.model.add("partitions")
    body, dim = gmsh.model.addDiscreteEntity(width - 1), width - 1
    used, numbers = np.unique(corners, return_inverse=True)
    mesh.addNodes(
        dim, body, np.arange(len(used)) + 1, np.pad(points[used], [(0, 0), (0, 3 - dim)]).ravel()
    )
    mesh.addElementsByType(body, 2 * dim - 2, np.arange(count) + 1, numbers.ravel() + 1)
    for name, value in {
        "MetisAlgorithm": 1,
        "MetisMaxLoadImbalance": 300,
        "PartitionCreateTopology": 0,
        "PartitionCreatePhysicals": 0,
    }.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    mesh.partition(parts)
    found = np.zeros(count, dtype=np.intp)
    for entity in gmsh.model.getEntities(dim):
        for tags in mesh.getElements(*entity)[1]:
            found[tags - 1] = gmsh.model.getPartitions(*entity)[0] - 1
    gmsh.model.remove()
    return found
