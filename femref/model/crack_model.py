"""A cracked body, ready to be solved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from femref.model.front import CrackFront
from femref.model.loads import LoadCase
from femref.model.material import Material
from femref.model.mesh import Mesh, Z
from wf.numerics import Array


@dataclass(frozen=True)
class BoundaryConditions:
    """The displacements that are constrained to zero."""

    symmetry: Mapping[str, int]
    """The faces that are planes of symmetry, each with the axis that is normal to it."""
    rigid_body_candidates: tuple[tuple[int, int], ...]
    """Pairs of a node and an axis, in order of preference, for rigid-body constraints. One is
    constrained only if it stops a rigid-body motion that is still free."""
    fixed: tuple[str, ...] = ()
    """The faces that are clamped."""
    inclined: Mapping[str, Array] = field(default_factory=dict)
    """Further planes of symmetry, each with its unit normal. Every load is symmetric about them.
    One that meets a plane of `symmetry` whose normal is z must be perpendicular to it."""


@dataclass(frozen=True, eq=False)
class CrackModel:
    """A mesh with its materials, boundary conditions, loads and crack fronts.

    Each crack is plane. If that plane is one of symmetry, the mesh holds the side y >= 0 of the
    crack's axes. Otherwise the crack has two faces, which share only the nodes of the front.
    """

    name: str
    """What messages call the model."""
    mesh: Mesh
    materials: Mapping[str, Material]
    """The material of each of the mesh's regions."""
    conditions: BoundaryConditions
    fronts: tuple[CrackFront, ...]
    crack_coordinates: Array
    """(node, 2): the variables of which a pressure on the crack is a function, such as x/a and
    z/c. The second changes its sign in the mirror image about z = 0."""
    loads: Mapping[str, LoadCase] = field(default_factory=dict)

    @property
    def is_symmetric_in_z(self) -> bool:
        """Whether the mesh holds only the side z >= 0 of a body that is symmetric about z = 0."""
        return Z in self.conditions.symmetry.values()

    @property
    def planes(self) -> dict[str, Array]:
        """The unit normal of each plane of symmetry."""
        axes, conditions = np.eye(self.mesh.dim), self.conditions
        return {face: axes[k] for face, k in conditions.symmetry.items()} | {**conditions.inclined}

    @property
    def named_faces(self) -> list[str]:
        """The crack's face, and the faces that have boundary conditions."""
        conditions = self.conditions
        return ["crack", *conditions.symmetry, *conditions.inclined, *conditions.fixed]

    @cached_property
    def lame(self) -> Array:
        """(2, element): Lame's lambda and mu in each element."""
        lame = np.full((2, len(self.mesh.elements)), np.nan)
        for region, elements in self.mesh.regions.items():
            lame[:, elements] = np.array(self.materials[region].lame)[:, None]
        return lame

    def materials_along(self, front: CrackFront) -> list[Material]:
        """The material at each node of a front. At an interface it is the stiffer one, whose K is
        the larger."""
        mesh, found = self.mesh, dict[int, Material]()
        for region in sorted(mesh.regions, key=lambda name: self.materials[name].E):
            is_inside = np.bincount(
                mesh.elements[mesh.regions[region]].ravel(), None, len(mesh.points)
            )
            found |= dict.fromkeys(
                np.flatnonzero(is_inside[front.nodes]).tolist(), self.materials[region]
            )
        return [found[f] for f in range(len(front.nodes))]
