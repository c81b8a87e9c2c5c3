"""Gmsh's own format, written by Gmsh, with the faces that matter as physical groups."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from femref.export.spare import file_nodes
from femref.meshing.gmsh_session import with_gmsh
from femref.meshing.swept.blocks import lexicographic
from femref.model import Mesh, SimplexMesh
from wf.numerics import Indices


def msh_bytes(mesh: Mesh, faces: list[str]) -> bytes:
    return with_gmsh(_write, mesh, faces)


def _write(gmsh: Any, mesh: Mesh, faces: list[str]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        body = _add_group(gmsh, mesh.dim, "body")
        nodes, spare = file_nodes(mesh)
        points = np.pad(mesh.points[nodes], [(0, 0), (0, 3 - mesh.dim)])
        gmsh.model.mesh.addNodes(mesh.dim, body, np.arange(len(points)) + 1, points.ravel())
        _add_elements(gmsh, mesh.dim, body, mesh.elements + spare, mesh)
        for name in faces:
            face = _add_group(gmsh, mesh.dim - 1, name)
            _add_elements(gmsh, mesh.dim - 1, face, mesh.sides(name) + spare, mesh)
        path = Path(folder) / "mesh.msh"
        gmsh.write(str(path))
        return path.read_bytes()


def _add_group(gmsh: Any, dim: int, name: str) -> int:
    entity = gmsh.model.addDiscreteEntity(dim)
    gmsh.model.addPhysicalGroup(dim, [entity], name=name)
    return entity


def _add_elements(gmsh: Any, dim: int, entity: int, elements: Indices, mesh: Mesh) -> None:
    is_simplex = isinstance(mesh, SimplexMesh)
    shapes = ("Triangle", "Tetrahedron") if is_simplex else ("Quadrangle", "Hexahedron")
    kind = gmsh.model.mesh.getElementType(("Line", *shapes)[dim - 1], mesh.degree)
    in_gmsh_order = elements[:, np.argsort(lexicographic(gmsh, kind))]
    gmsh.model.mesh.addElementsByType(entity, kind, [], in_gmsh_order.ravel() + 1)
