"""A plate with a transverse attachment between two fillet welds, cracked at one toe.

The toe is where the weld leaves the plate's flat surface, so a rounded toe starts its arc there.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from wf.cracks import walls
from wf.cracks.component import Component, CrossSection, DimensionLine, LoadCase
from wf.cracks.frame import Z
from wf.cracks.parameters import CrackRatios, Fault, Limit, Parameter
from wf.cracks.shapes import Ellipse
from wf.cracks.solid import Point, Solid, SurfaceLoad, finite_or

HEIGHT = 4.0
"""The attachment's height above the plate."""
LARGE = 80.0
"""The width that stands for an infinite one is 10 t more than this many times c sqrt(a/t)."""
_SHARP = (
    "the front ends on a sharp toe, towards which K under tension or bending rises steeply, so its "
    "value at the surface point depends on the definition; compare K a few degrees in, or set "
    "toe_radius"
)

Corners = list[tuple[float, float]]


def _weld(crack: CrackRatios) -> tuple[Any, Any, Any, Any]:
    """The length and the height of the toe's arc, and those of the whole weld."""
    angle, radius = np.radians(crack.ratio("angle")), crack.ratio("toe_radius")
    run, rise = radius * np.sin(angle), radius * (1 - np.cos(angle))
    leg = (crack.ratio("footprint") - crack.ratio("stem")) / 2
    return run, rise, leg, rise + (leg - run) * np.tan(angle)


def _corners(crack: CrackRatios, y_end: float) -> Corners:
    """The (x, y) round the side view, from the cracked toe over the attachment."""
    run, rise, leg, height = map(float, _weld(crack))
    near = [(0.0, 0.0), *[(-rise, run)] * (run > 0), (-height, leg), (-HEIGHT, leg)]
    far = [(x, float(crack.ratio("footprint")) - y) for x, y in reversed(near)]
    return [*near, *far, (0, y_end), (1, y_end), (1, -y_end), (0, -y_end)]


def _build(corners: Corners, radius: float, z_end: float, gmsh: Any) -> None:
    occ, toes = gmsh.model.occ, {0: 0.0, len(corners) - 6: corners[-5][1]} if radius else {}
    points = [occ.addPoint(x, y, 0) for x, y in corners]
    edges = [
        occ.addCircleArc(start, occ.addPoint(-radius, toes[k], 0), end)
        if k in toes
        else occ.addLine(start, end)
        for k, (start, end) in enumerate(zip(points, [*points[1:], points[0]], strict=True))
    ]
    occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(edges)]))], 0, 0, z_end)


def _along_toes(footprint: float, z_end: float) -> list[tuple[Point, float]]:
    """Large elements would stiffen the joint far from the crack, and so draw the load off it."""
    sizes = 0.7 * 1.1 ** np.arange(100)
    places = np.cumsum(sizes) - sizes
    pairs = zip(places[places < z_end].tolist(), sizes.tolist(), strict=False)
    return [((0, y, z), size) for z, size in pairs for y in (0, footprint)]


def _solid(crack: CrackRatios) -> Solid:
    large = 10 + LARGE * crack.c_t * math.sqrt(crack.ratio("a_t"))
    width, footprint = crack.ratio("width"), crack.ratio("footprint")
    z_end = finite_or(width, max(large, 4 * crack.c_t)) / 2
    # A free edge disturbs the stress beside the attachment however far off it is. A plane of
    # symmetry does not, so it ends the infinite plate, and what the crack disturbs fades sooner.
    sides, reach = ([0.0, z_end], 1.5) if width == math.inf else ([0.0], 4.0)
    y_end = finite_or(crack.ratio("length") / 2, footprint + 4 + reach * z_end)
    ends = [(0.5, y_end, z_end / 2), (0.5, -y_end, z_end / 2)]
    return Solid(
        partial(_build, _corners(crack, y_end), crack.ratio("toe_radius"), z_end),
        [(0.5, footprint / 2, z) for z in sides],
        {
            "tension": [SurfaceLoad(ends, pressure=-1)],
            "bending": [
                SurfaceLoad([end], moment=(0, 0, -math.copysign(z_end / 6, end[1]))) for end in ends
            ],
        },
        sizes=_along_toes(footprint, z_end),
        warnings=[_SHARP] * (crack.ratio("toe_radius") == 0),
    )


def _faults(crack: CrackRatios) -> Iterator[Fault]:
    footprint, stem, angle, radius, length = (
        crack.ratio(name) for name in ("footprint", "stem", "angle", "toe_radius", "length")
    )
    yield Fault(angle >= 90, "angle = {:g} must be below 90 degrees; 45 is usual", (angle,))
    reason = "footprint = {:g} t must be above stem = {:g} t, since it spans both welds too"
    yield Fault(footprint <= stem, f"{reason}; give it from toe to toe", (footprint, stem))
    run, _, leg, height = _weld(crack)
    reason = "toe_radius = {:g} t takes up the weld's whole leg of {:g} t; give a smaller radius"
    yield Fault(run >= 0.98 * leg, reason, (radius, leg))
    reason = (
        f"angle = {{:g}} makes the weld {{:.4g}} t high, and the attachment is {HEIGHT:g} t high; "
        "give a smaller angle or footprint"
    )
    yield Fault(height >= 0.99 * HEIGHT, reason, (angle, height))
    reason = (
        "length = {:g} t must be above 2 (footprint + t) = {:g} t, since the cracked toe is at its "
        "middle; give a greater length"
    )
    yield Fault(length <= 2 * (footprint + 1), reason, (length, 2 * (footprint + 1)))


def _sketch(crack: CrackRatios) -> CrossSection:
    footprint, leg = float(crack.ratio("footprint")), float(_weld(crack)[2])
    x, y = np.transpose(_corners(crack, footprint + 1.5))
    middle, top = footprint / 2, HEIGHT + 0.25
    lines = [
        DimensionLine("footprint", "L_w", (0, -1.25), (footprint, -1.25), (middle, -1.8), "<->"),
        DimensionLine("stem", "T", (leg, top), (footprint - leg, top), (middle, top + 0.2), "<->"),
    ]
    return CrossSection([(y, -x)], lambda x, z: (0 * z, -x), lines, title="The joint's side view")


def _size(name: str, symbol: str, meaning: str, *ranges: Any, **fields: Any) -> Parameter:
    small, large = "the mesh cannot resolve it; give more", "no such joint is modelled; give less"
    limit = Limit(ranges[0], ranges[1], small, large)
    return Parameter(name, symbol, meaning, limits=(limit,), **{"is_length": True, **fields})


_LEG = Limit(
    (0.05, math.inf), (0.005, math.inf),
    "the mesh cannot resolve so small a weld; give a greater footprint",
    quantity=("the weld's leg, (footprint - stem) / 2,", lambda crack: _weld(crack)[2]),
)  # fmt: skip
_TOE = Limit(
    (0.02, math.inf), (0.005, math.inf), "the mesh cannot resolve it; give 0, for a sharp toe"
)
WELD_TOE = Component(
    "weld-toe",
    "welded T-joint",
    parameters=(
        walls.aspect_ratio(),
        walls.DEPTH,
        walls.POISSON,
        walls.LENGTH,
        Parameter(
            "footprint", "Lw/t", "the distance from toe to toe", is_length=True, limits=(_LEG,),
            faults=_faults,
        ),
        _size("stem", "T/t", "the attachment's thickness", (0.2, 3), (0.02, 10)),
        _size(
            "angle", "weld angle", "the weld's angle from the plate, in degrees", (15, 75), (1, 85),
            is_length=False,
        ),
        Parameter(
            "toe_radius", "rho/t", "the radius of the toes", 0, is_length=True, may_be_zero=True,
            limits=(_TOE,),
        ),
        walls.WIDTH,
    ),
    symmetry_planes={"z_start": Z},
    has_notch=True,
    shapes={"surface": (Ellipse,)},
    loads={
        "tension": LoadCase("a uniform remote stress"),
        "bending": LoadCase("remote bending, by the stress on the cracked side"),
    },
    solid=_solid,
    sketch=_sketch,
)  # fmt: skip
