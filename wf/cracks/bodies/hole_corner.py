"""A plate with a central hole, and a corner crack with a along the bore and c along the face."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from wf.cracks import walls
from wf.cracks.component import Component, CrossSection, DimensionLine, LoadCase
from wf.cracks.parameters import CrackRatios, Fault, Limit, Parameter
from wf.cracks.shapes import Ellipse
from wf.cracks.solid import Solid, SurfaceLoad, finite_or

LARGE = 200.0
"""The width or the length that stands for an infinite one, over the hole's radius plus c."""


def _build(radius: float, z_start: float, z_end: float, y_end: float, gmsh: Any) -> None:
    occ = gmsh.model.occ
    hole = [(3, occ.addCylinder(-1, 0, -radius, 3, 0, 0, radius))]
    occ.cut([(3, occ.addBox(0, 0, z_start, 1, y_end, z_end - z_start))], hole)


def _solid(crack: CrackRatios) -> Solid:
    radius, is_one = crack.ratio("radius"), crack.ratio("cracks") == 1
    large = max(LARGE * (radius + crack.c_t), 10)
    width = finite_or(crack.ratio("width"), large)
    y_end = finite_or(crack.ratio("length"), min(large, 3 * width + 4)) / 2
    z_start, z_end = -radius - is_one * width / 2, width / 2 - radius
    other = (0.5, 0, z_start / 2 - radius) if is_one else (0.5, (radius + y_end) / 2, -radius)
    return Solid(
        partial(_build, radius, z_start, z_end, y_end),
        [(0.5, 0, z_end / 2), other],
        {"tension": [SurfaceLoad([(0.5, y_end, 0)], pressure=-1)]},
    )


def _faults(crack: CrackRatios) -> Iterator[Fault]:
    radius, width, length = (crack.ratio(name) for name in ("radius", "width", "length"))
    count, least = crack.ratio("cracks"), 2 * (radius + crack.c_t)
    reason = "cracks = {:g} does not apply to a hole; give 1, or 2 for one on each side"
    yield Fault((count != 1) & (count != 2), reason, (count,))
    reason = (
        "width = {:g} t must be above 2 (radius + c) = {:g} t, or the crack reaches the edge; give "
        "a greater width, a smaller radius or a shorter crack"
    )
    yield Fault(width <= least, reason, (width, least))
    reason = "length = {:g} t must be above twice radius = {:g} t; give a greater length"
    yield Fault(length <= 2 * radius, reason, (length, radius))


def _sketch(crack: CrackRatios) -> CrossSection:
    radius, turn = float(crack.ratio("radius")), np.linspace(0, 2 * np.pi, 181)
    width, reach = float(crack.ratio("width")), radius + float(crack.c_t)
    half = min(width / 2, 4 * reach)
    lines = [DimensionLine("radius", "R", (0, 0), (0, radius), (0, radius + 0.08 * half))]
    if half == width / 2:
        ends = (-half, -1.1 * half), (half, -1.1 * half)
        lines.append(DimensionLine("width", "W", *ends, (0, -1.35 * half), "<->"))
    plate = half * np.array([-1, 1, 1, -1]), half * np.array([-1, -1, 1, 1])
    return CrossSection(
        [plate, (radius * np.sin(turn), radius * np.cos(turn))],
        lambda x, z: (radius + z, 0 * x),
        lines,
        has_mirror_image=crack.ratio("cracks") == 2,
        title="The cracked face of the plate",
    )


_RADIUS = Parameter(
    "radius", "R/t", "the hole's radius", is_length=True, faults=_faults,
    limits=(
        Limit(
            (0.1, 10), (0.05, 100),
            "the mesh cannot follow so narrow a bore; give a larger hole",
            "the bore is all but flat; use crack = corner, with three times the remote stress",
        ),
        Limit(
            (0, 0.9), (0, 0.95),
            too_high="the mesh cannot resolve so thin a ligament; give a greater width",
            quantity=(
                "2 (radius + c) / width",
                lambda crack: 2 * (crack.ratio("radius") + crack.c_t) / crack.ratio("width"),
            ),
        ),
        Limit(
            (0, 0.5), (0, 0.9),
            too_high="the hole all but cuts the plate's ends; give a greater length",
            quantity=(
                "2 radius / length", lambda crack: 2 * crack.ratio("radius") / crack.ratio("length")
            ),
        ),
    ),
)  # fmt: skip
HOLE_CORNER = Component(
    "hole-corner",
    "plate with a hole",
    parameters=(
        walls.aspect_ratio(),
        walls.DEPTH,
        walls.POISSON,
        walls.LENGTH,
        _RADIUS,
        Parameter("width", "W/t", "the plate's whole width", math.inf, is_length=True),
        Parameter("cracks", "cracks", "the number of cracks, 1 or 2", 1.0, is_whole=True),
    ),
    symmetry_planes={},
    shapes={"surface": (Ellipse,)},
    loads={"tension": LoadCase("a uniform remote stress")},
    solid=_solid,
    sketch=_sketch,
    length_words="length c = {c}",
)
