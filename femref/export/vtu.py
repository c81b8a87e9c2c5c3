"""VTK's unstructured grid, for ParaView, written by meshio."""

import re
import tempfile
from collections.abc import Mapping
from itertools import product
from pathlib import Path

import meshio
import numpy as np

from femref.export.spare import file_nodes
from femref.model import Mesh, SimplexMesh
from femref.model.simplex import place_in_lattice
from wf.numerics import Array, Indices

STRESS_COMPONENTS = ("XX", "YY", "ZZ", "XY", "YZ", "XZ")
"""ParaView's order of a symmetric tensor."""
# VTK numbers an element's corners, edges, faces and interior in turn. Each is written here with one
# letter an axis: 0 or 1 for an end, and * for the nodes between, the first axis running fastest.
_QUADRILATERAL = "00 10 11 01 *0 1* *1 0* **"
_HEXAHEDRON = (
    "000 100 110 010 001 101 111 011 *00 1*0 *10 0*0 *01 1*1 *11 0*1 00* 10* {} "
    "0** 1** *0* *1* **0 **1 ***"
)
_EDGES = ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3))
_FACES = ((0, 1, 3), (2, 3, 1), (0, 3, 2), (0, 2, 1))
"""The corners of a tetrahedron's edges and faces in VTK. A triangle has the first three edges."""


def vtu_bytes(mesh: Mesh, faces: list[str], fields: Mapping[str, Array] | None = None) -> bytes:
    """The mesh, with its named `faces` and any other `fields` as data at its nodes."""
    kind, order = _cell_type(mesh)
    data: dict[str, Array] = {name: mesh.on(name).astype(np.int8) for name in faces}
    nodes, spare = file_nodes(mesh)
    grid = meshio.Mesh(
        np.pad(mesh.points[nodes], [(0, 0), (0, 3 - mesh.dim)]),
        [(kind, spare + mesh.elements[:, order])],
        point_data={name: values[nodes] for name, values in {**data, **(fields or {})}.items()},
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "mesh.vtu"
        meshio.vtu.write(path, grid)
        return _name_components(path.read_bytes())


def _cell_type(mesh: Mesh) -> tuple[str, Indices]:
    """meshio's name for the elements, and the order of their nodes."""
    if isinstance(mesh, SimplexMesh):
        quadratic, shape = (("triangle6", "TRIANGLE"), ("tetra10", "TETRAHEDRON"))[mesh.dim - 2]
        kind = quadratic if mesh.degree == 2 else f"VTK_LAGRANGE_{shape}"
        return kind, simplex_order(mesh.dim, mesh.degree)
    if mesh.dim == 2:
        kind, parts = "quad9" if mesh.degree == 2 else "VTK_LAGRANGE_QUADRILATERAL", _QUADRILATERAL
    elif mesh.degree == 2:
        kind, parts = "hexahedron27", _HEXAHEDRON.format("11* 01*")
    else:
        # In files of the version that meshio writes, these two edges are the other way round.
        kind, parts = "VTK_LAGRANGE_HEXAHEDRON", _HEXAHEDRON.format("01* 11*")
    return kind, node_order(parts, mesh.degree)


def simplex_order(dim: int, degree: int) -> Indices:
    """Our numbers of a triangle's or a tetrahedron's nodes in VTK's order, which for degree 2 is
    also Abaqus's."""
    return place_in_lattice(_barycentric(dim, degree))


def _barycentric(dim: int, degree: int) -> Indices:
    """The nodes inside a face, or inside the element, are those of a smaller simplex."""
    if degree <= 0:
        return np.zeros((int(degree == 0), dim + 1), dtype=int)
    corners = np.eye(dim + 1, dtype=int)
    nodes = [*degree * corners]
    for start, end in _EDGES[: 3 * (dim - 1)]:
        nodes += [(degree - k) * corners[start] + k * corners[end] for k in range(1, degree)]
    for face in _FACES if dim == 3 else ():
        nodes += [*(_barycentric(2, degree - 3) + 1) @ corners[list(face)]]
    return np.vstack([nodes, _barycentric(dim, degree - dim - 1) + 1])


def _name_components(text: bytes) -> bytes:
    """meshio does not write the names of a tensor's components."""
    names = "".join(f' ComponentName{k}="{name}"' for k, name in enumerate(STRESS_COMPONENTS))
    return re.sub(rb' Name="stress_\w+"', rb"\g<0>" + names.encode(), text)


def node_order(parts: str, degree: int) -> Indices:
    """The lexicographic numbers of the nodes of some `parts` of an element, in turn."""
    places = {"0": [0], "1": [degree], "*": range(1, degree)}
    nodes = [
        node[::-1] for part in parts.split() for node in product(*(places[k] for k in part[::-1]))
    ]
    return np.ravel_multi_index(tuple(np.transpose(nodes)), [degree + 1] * len(nodes[0]))
