"""The cases that check the general mesher: one for both meshers, and one with three exact K."""

import math
from typing import Any

import numpy as np

from femref.meshing.general.cracks import EllipticCrack
from femref.meshing.general.part import CrackedPart, FaceLoad, PickedFace
from femref.solving.part import solve_part
from wf.cracks.part import Part
from wf.numerics import Array

INCLINATION, NU = math.radians(40), 0.3
REACH = 20.0
"""The distance to the block's faces over the penny's radius. They change K by under 0.02%."""


def inclined_penny(angles: Array, quality: str) -> tuple[Array, Array]:
    """The exact and the computed K (mode, angle) of a penny crack that is inclined to a tension.

    The radius and the tension are 1. The model is the half z >= 0, and the exact values are those
    of Kassir and Sih, "Three-dimensional crack problems" (1975).
    """
    cos, sin = math.cos(INCLINATION), math.sin(INCLINATION)
    crack = EllipticCrack(np.zeros(3), np.array([cos, -sin, 0]), np.array([0, 0, 1.0]), 1, 1)
    ends = tuple(PickedFace((0, y, REACH / 2), "an end") for y in (-REACH, REACH))
    part = CrackedPart(
        "the inclined penny",
        _half_block,
        (crack,),
        NU,
        symmetry=(PickedFace((REACH / 2, 0, 0), "the middle"),),
        loads=(FaceLoad("tension", ends, pressure=-1),),
    )
    ((solution,),) = solve_part(part, lambda _, t: Part(part.name, "", t), quality).cracks
    modes = [solution.loads["tension"], *solution.shear["tension"]]
    computed = np.array([G.at(angles)[:, 0] for G in modes]) * math.sqrt(
        math.pi / solution.geometry.Q
    )
    phi, normal, shear = np.radians(angles), cos**2, -2 * sin * cos / (2 - NU)
    exact = [np.full(len(phi), normal), shear * np.sin(phi), -(1 - NU) * shear * np.cos(phi)]
    return 2 / math.sqrt(math.pi) * np.array(exact), computed


def _half_block(gmsh: Any) -> None:
    gmsh.model.occ.addBox(-REACH, -REACH, 0, 2 * REACH, 2 * REACH, REACH)
