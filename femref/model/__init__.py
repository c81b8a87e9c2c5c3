"""The cracked model: all that the solver knows of a body, whichever mesher made it."""

from femref.model.behind import Band, Rays
from femref.model.crack_model import BoundaryConditions, CrackModel
from femref.model.front import CrackFront, Vertex
from femref.model.loads import LoadCase
from femref.model.material import Material
from femref.model.mesh import Mesh, TrunkSpace, X, Y, Z
from femref.model.simplex import SimplexMesh

__all__ = [
    "Band", "BoundaryConditions", "CrackFront", "CrackModel", "LoadCase", "Material", "Mesh",
    "Rays", "SimplexMesh", "TrunkSpace", "Vertex", "X", "Y", "Z",
]  # fmt: skip
