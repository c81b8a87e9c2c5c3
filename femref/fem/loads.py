"""The consistent nodal forces of the loads on the body.

Array axes are those of `femref.fem.element`.
"""

from dataclasses import dataclass

import numpy as np

from femref.fem.elasticity import Solid
from femref.fem.element import reference_element
from femref.model import CrackModel, LoadCase, Mesh, X
from wf.numerics import Array, Indices


@dataclass(frozen=True)
class Surface:
    """A named face of a mesh, curved or flat, with a Gauss rule on each of its elements' sides."""

    nodes: Indices
    """(c, n): the nodes of each side."""
    values: Array
    """(q, n): the shape functions."""
    points: Array
    """(c, q, i): the quadrature points."""
    areas: Array
    """(c, q): the area that each point stands for."""
    slopes: Array
    """(j, q, n): the derivatives of the shape functions by the local coordinates."""
    tangents: Array
    """(c, q, j, i): the derivatives of the position by the local coordinates."""

    @classmethod
    def of(cls, mesh: Mesh, face: str) -> "Surface":
        nodes = mesh.sides(face)
        size, degree = nodes.shape[1], mesh.degree
        weights, values, slopes = reference_element(size, mesh.dim - 1, degree, degree + 2)
        nodal = mesh.points[nodes]
        tangents = (slopes @ (nodal - nodal[:, :1])[:, None]).swapaxes(1, 2)
        metric, points = tangents @ tangents.mT, values @ nodal
        areas = weights * np.sqrt(np.linalg.det(metric)) * mesh.radius_ratio(points[..., X])
        return cls(nodes, values, points, areas, slopes, tangents)

    def gradient(self, field: Array) -> Array:
        """(c, q, l, i): the gradient within the surface of fields given at the nodes (node, l)."""
        local = np.moveaxis(self.slopes @ field[self.nodes][:, None], 1, 3)
        return local @ np.linalg.solve(self.tangents @ self.tangents.mT, self.tangents)

    def forces(self, load: LoadCase, face: str) -> Array:
        """(c, q, i): the force of a load on the area of each point of this `face`."""
        traction = load.tractions[face](self.points) if face in load.tractions else 0
        if face in load.pressures:
            outwards = np.cross(self.tangents[:, :, 0], self.tangents[:, :, 1])
            outwards /= np.linalg.norm(outwards, axis=2, keepdims=True)
            traction = traction - load.pressures[face] * outwards
        return self.areas[..., None] * traction


def nodal_forces(model: CrackModel, solid: Solid, load: LoadCase) -> Array:
    """(node, i): the forces of a load's tractions, pressures, body force and thermal strains.

    The `solid` holds all the model's elements.
    """
    mesh, forces = model.mesh, np.zeros(model.mesh.points.shape)
    for face in load.faces:
        surface = Surface.of(mesh, face)
        np.add.at(forces, surface.nodes, surface.values.T @ surface.forces(load, face))
    shapes = solid.elements.values
    if load.body_force:
        weighted = solid.dx[..., None] * load.body_force(shapes @ mesh.points[solid.nodes])
        np.add.at(forces, solid.nodes, shapes.T @ weighted)
    if load.thermal_strains:
        stress = (thermal_stress(model, load) @ shapes.T)[..., None, None, None] * np.eye(3)
        np.add.at(forces, solid.nodes, solid.forces(stress)[..., 0])
    return forces


def thermal_stress(model: CrackModel, load: LoadCase) -> Array:
    """(c, n): (3 lambda + 2 mu) times the free thermal strain, at the nodes of every element."""
    mesh, (lam, mu) = model.mesh, model.lame
    strains = np.zeros(mesh.elements.shape)
    for region, strain in load.thermal_strains.items():
        strains[mesh.regions[region]] = strain(mesh.points[mesh.elements[mesh.regions[region]]])
    return (3 * lam + 2 * mu)[:, None] * strains
