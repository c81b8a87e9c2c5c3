"""The cracks' faces, as a surface to integrate over.

Array axes are those of `femref.fem.element`, with c for an element's side on a face, and k for the
direction of a traction: that of a pressure, and then the crack's own x and z.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femref.fem.element import Elements
from femref.fracture.front import FrontLine, in_plane
from femref.model import CrackModel, SimplexMesh, X, Y, Z
from wf.numerics import Array, Indices

EXTRA_POINTS, EXTRA_POINTS_ON_TRIANGLES = 8, 3
"""The Gauss points along each axis beyond the degree, which steep pressures on long sides need."""


@dataclass(frozen=True)
class MeshedFace:
    """The faces and the `fronts` that bound them. Pressures are given at its points, as (c, q,
    l)."""

    model: CrackModel
    fronts: list[FrontLine]
    nodes: Indices
    sides: Elements
    """The sides, in the coordinates along their `tangents`."""
    tangents: Array
    """(c, j, i): the directions x and z of each side's crack."""
    directions: Array
    """(c, k, i): the unit tractions, which are opposite on a crack's two faces. A face in a plane
    of symmetry takes no shear."""
    x: Array
    z: Array
    """(c, q): the model's two `crack_coordinates` at each quadrature point."""
    dx: Array
    """(c, q): the area that each point stands for."""

    @classmethod
    def of(cls, model: CrackModel, points: int | None = None) -> "MeshedFace":
        """Prepare a model's crack faces, with a Gauss rule of so many `points` along each axis."""
        mesh, dim, fronts = model.mesh, model.mesh.dim, {f.face: f for f in model.fronts}
        of_cracks = [mesh.sides(face) for face in fronts]
        nodes, counts = np.concatenate(of_cracks), list(map(len, of_cracks))
        axes = np.repeat([front.axes[:, :dim] for front in fronts.values()], counts, axis=0)
        extra = EXTRA_POINTS_ON_TRIANGLES if isinstance(mesh, SimplexMesh) else EXTRA_POINTS
        tangents = in_plane(axes[:, :dim], axis=1)
        sides = Elements(
            mesh.points[nodes] @ tangents.mT, mesh.degree, points or mesh.degree + extra
        )
        is_open = np.repeat([front.modes == 3 for front in fronts.values()], counts)
        directions = axes[:, [Y, X, Z] if is_open.any() else [Y]]
        directions[~is_open, 1:] = 0
        directions[is_open] *= np.sign(sides.jacobians[is_open, :1, None].sum(axis=1))[..., None]
        x, z = np.moveaxis(sides.values @ model.crack_coordinates[nodes], 2, 0)
        dx = sides.dx * mesh.radius_ratio(mesh.points[nodes, X] @ sides.values.T)
        lines = [FrontLine(model, front) for front in model.fronts]
        return cls(model, lines, nodes, sides, tangents, directions, x, z, dx)

    def forces(self, tractions: Array, direction: int = 0) -> Array:
        """The nodal forces (node, i, l) of pressures that open the crack, or of shear tractions in
        another `direction` k."""
        forces = np.zeros((*self.model.mesh.points.shape, tractions.shape[-1]))
        sizes = self.sides.values.T @ (self.dx[..., None] * tractions)
        np.add.at(
            forces, self.nodes, self.directions[:, None, direction, :, None] * sizes[:, :, None]
        )
        return forces

    @cached_property
    def shears(self) -> list[Array]:
        """The reference shear tractions (c, q) along x and along z, if any crack has two faces.

        Each is 1. But one that is normal to a plane of symmetry through its crack rises from 0
        there, since with its mirror image it would otherwise jump.
        """
        mesh, found = self.model.mesh, []
        for direction in self.directions.swapaxes(0, 1)[1:]:
            shear = np.ones(self.dx.shape)
            for crack in {front.face for front in self.model.fronts}:
                for plane, normal in self.model.planes.items():
                    own = mesh.on(crack)[self.nodes].all(axis=1) & (
                        np.abs(direction @ normal) > 0.9
                    )
                    if own.any() and (on := mesh.on(plane) & mesh.on(crack)).any():
                        offsets = (mesh.points[self.nodes[own]] - mesh.points[on.argmax()]) @ normal
                        shear[own] *= np.abs(offsets @ self.sides.values.T) / np.abs(offsets).max()
            found.append(shear)
        return found

    def shear_forces(self) -> Array:
        """(node, i, k - 1): the forces of the `shears`."""
        none = np.empty((*self.model.mesh.points.shape, 0))
        return np.concatenate(
            [none, *(self.forces(t[..., None], k) for k, t in enumerate(self.shears, 1))], axis=2
        )

    def opening(self, displacements: Array) -> Array:
        """(c, q, l): how far each face moves away from the crack's plane."""
        normal = np.einsum("ci,cnil->cnl", self.directions[:, 0], displacements[self.nodes])
        return self.sides.values @ normal

    def opened_volume(self, displacements: Array) -> Array:
        """(l): the volume between the crack's plane and the modelled parts of its faces."""
        return np.einsum("cq,cql->l", self.dx, self.opening(displacements))

    def roughness(self, pressure: Array) -> float:
        """The root mean square of what the sides' polynomials miss of a pressure (c, q), over its
        largest size."""
        polynomials = np.linalg.qr(self.sides.values)[0]
        missed = pressure - pressure @ polynomials @ polynomials.T
        return float(np.sqrt(np.average(missed**2, weights=self.dx)) / (abs(pressure).max() or 1))

    def overlap(self, displacement: Array) -> float:
        """The fraction of the area on which the two faces pass through each other."""
        gap = displacement.copy()
        if isinstance(mesh := self.model.mesh, SimplexMesh):
            gap[mesh.twins[0]] -= displacement[mesh.twins[1]]
        return float(self.dx[self.opening(gap[..., None])[..., 0] < 0].sum() / self.dx.sum())
