"""Spare nodes, with which `skfem.Mesh.load` opens a quadratic mesh that has collapsed elements.

scikit-fem makes a node for every edge and face, also for one that has collapsed, and takes their
count from the highest node number in the file. So the file starts with that many unused nodes.
"""

import numpy as np
import skfem

from femref.model import Mesh, SimplexMesh
from wf.numerics import Indices


def file_nodes(mesh: Mesh) -> tuple[Indices, int]:
    """The mesh's node for each one of the file, and how many of those are spare."""
    nodes = np.arange(len(mesh.points))
    if mesh.degree != 2 or isinstance(mesh, SimplexMesh):
        return nodes, 0
    shape = (skfem.ElementHex2 if mesh.dim == 3 else skfem.ElementQuad2).refdom
    corners = mesh.elements.T[np.ravel_multi_index(tuple(2 * shape.p.astype(int)), [3] * mesh.dim)]
    entities = [shape.facets, shape.edges][: mesh.dim - 1]
    theirs = len(np.unique(corners)) + len(mesh.elements)
    theirs += sum(skfem.Mesh.build_entities(corners, kinds)[0].shape[1] for kinds in entities)
    spare = max(theirs - len(nodes), 0)
    return np.append(
        np.full(spare, np.argmax(mesh.on("crack") & mesh.on("ligament"))), nodes
    ), spare
