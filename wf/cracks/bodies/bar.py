"""A solid round bar of diameter t. The centre of the crack's ellipse is on its surface."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from wf.cracks import walls
from wf.cracks.arc import FrontArc
from wf.cracks.component import Component, CrossSection, DimensionLine, LoadCase
from wf.cracks.frame import Z
from wf.cracks.parameters import CrackRatios, Limit
from wf.cracks.shapes import Ellipse
from wf.cracks.solid import Solid, finite_or

LONG = 5.0
"""The length that stands for an infinite one."""


def _build(half_length: float, gmsh: Any) -> None:
    occ = gmsh.model.occ
    bar = [(3, occ.addCylinder(0.5, 0, 0, 0, half_length, 0, 0.5))]
    occ.rotate(bar, 0.5, 0, 0, 0, 1, 0, math.pi)  # The seam goes into the half that is cut away.
    occ.intersect(bar, [(3, occ.addBox(-1, -1, 0, 3, half_length + 2, 1))])


def _solid(crack: CrackRatios) -> Solid:
    half_length = finite_or(crack.ratio("length"), LONG) / 2
    symmetry = [(0.5, 0, 0.25), (0.5, half_length / 2, 0)]
    return Solid(partial(_build, half_length), symmetry, reach=0.6)


def _arc(crack: CrackRatios) -> FrontArc:
    """The front ends where (a^2 - c^2) sin^2(phi) - a sin(phi) + c^2 = 0."""
    a, c = float(crack.ratio("a_t")), float(crack.c_t)
    start = math.asin(2 * c**2 / (a + math.sqrt(a**2 - 4 * (a**2 - c**2) * c**2)))
    phi = np.linspace(start, math.pi - start, 73)
    turn = math.acos(1 - 2 * a * math.sin(start)) * np.linspace(-1, 1, 49)[1:-1]
    x = np.append(np.sin(phi), (1 - np.cos(turn)) / (2 * a))
    z = np.append(np.cos(phi), np.sin(turn) / (2 * c))
    start = math.degrees(start)
    return FrontArc(start, 180 - start, face=tuple(zip(x, z, strict=True)))


def _sketch(crack: CrackRatios) -> CrossSection:
    turn = np.linspace(0, 2 * np.pi, 181)
    diameter = DimensionLine("t", "t", (0.6, 0), (0.6, 1), (0.78, 0.5), "<->")
    circle = (np.sin(turn) / 2, (1 - np.cos(turn)) / 2)
    return CrossSection([circle], lambda x, z: (z, x), [diameter], is_crack_plane=True)


_ASPECT = Limit(
    (0.1, 2), (0.01, 4),
    "the front is straight already, and its angles would span next to nothing; give a/c = 0.01",
    "the mesh cannot follow so narrow a crack; give a longer one",
)  # fmt: skip
_DEPTH = Limit(
    (0.01, 0.8), (0.001, 0.9),
    "the bar's diameter no longer matters; use crack = plate",
    "what is left of the bar is a hinge; give a shallower crack",
)  # fmt: skip
BAR = Component(
    "bar",
    "round bar",
    parameters=(
        replace(walls.aspect_ratio(), limits=(_ASPECT,)),
        replace(walls.DEPTH, limits=(_DEPTH,)),
        walls.POISSON,
        walls.LENGTH,
    ),
    symmetry_planes={"z_start": Z},
    shapes={"surface": (Ellipse,)},
    loads={
        "tension": LoadCase("a uniform remote stress", lambda _, x, z: np.ones_like(x)),
        "bending": LoadCase(
            "remote bending, by the stress at the crack's mouth",
            lambda geometry, x, z: 1 - 2 * geometry.a_t * x,
        ),
    },
    solid=_solid,
    arc=_arc,
    sketch=_sketch,
    wall_words="diameter t = {t}",
    length_words="semi-axis c = {c}",
)
