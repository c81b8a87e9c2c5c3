"""A cylinder with a flush radial nozzle, and one crack where their bores meet.

The crack lies in the plane of both axes, with a through the vessel's wall and c through the
nozzle's. Its ellipse is centred on the sharp corner, even if that is rounded away.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from wf.cracks import walls
from wf.cracks.arc import FrontArc
from wf.cracks.component import Component, CrossSection, DimensionLine, LoadCase
from wf.cracks.parameters import CrackRatios, Fault, Limit, Parameter
from wf.cracks.shapes import Ellipse
from wf.cracks.solid import Point, Solid, SurfaceLoad, finite_or
from wf.numerics import Array

LONG = 2.0
"""A tube counts as infinite at this many times R sqrt(R/t), over which its ovalisation fades."""
_NAMES = ("ri_t", "nozzle_ri", "nozzle_t", "corner_radius", "fillet")
_PHI = np.linspace(0, np.pi / 2, 721)


def _tee(gmsh: Any, radii: tuple[float, float], ends: tuple[float, float], blend: float) -> Any:
    """Two solid cylinders with a rounded junction. Their axes meet at the origin, and their seams
    are at y < 0."""
    occ = gmsh.model.occ
    run = [(3, occ.addCylinder(0, 0, -ends[0], 0, 0, 2 * ends[0], radii[0]))]
    branch = [(3, occ.addCylinder(0, 0, 0, 0, 0, ends[1], radii[1]))]
    occ.rotate(run + branch, 0, 0, 0, 0, 0, 1, -math.pi / 2)
    occ.rotate(branch, 0, 0, 0, 0, 1, 0, math.pi / 2)
    tee = occ.fuse(run, branch)[0]
    if not blend:
        return tee
    occ.synchronize()
    faces = gmsh.model.getBoundary(tee, oriented=False)
    first, second = (
        {edge for _, edge in gmsh.model.getBoundary([face], oriented=False)}
        for face in faces
        if gmsh.model.getType(*face) == "Cylinder"
    )
    return occ.fillet([tee[0][1]], sorted(first & second), [blend])


def _build(sizes: list[float], half_length: float, height: float, gmsh: Any) -> None:
    occ, (ri, bore, wall, corner, fillet) = gmsh.model.occ, sizes
    outside = _tee(gmsh, (ri + 1, bore + wall), (half_length, height), fillet)
    inside = _tee(gmsh, (ri, bore), (half_length + 1, height + 1), corner)
    far = half_length + height
    half = [(3, occ.addBox(-far, 0, -far, 2 * far, far, 2 * far))]
    occ.translate(occ.intersect(occ.cut(outside, inside)[0], half)[0], -ri, 0, -bore)


def _on_corner(ri: float, bore: float, corner: float) -> list[Point]:
    """Points all round the rounded corner, which the CAD kernel may split into several faces."""
    turn = np.linspace(0.02, np.pi - 0.02, 9)
    y, z = (bore + corner) * np.array([np.sin(turn), np.cos(turn)])
    centres = np.column_stack([np.sqrt((ri + corner) ** 2 - y**2), y, z])
    outwards = centres * [1, 1, 0] / (ri + corner) + centres * [0, 1, 1] / (bore + corner)
    points = centres - corner * outwards / np.linalg.norm(outwards, axis=1, keepdims=True)
    return [(x - ri, y, z - bore) for x, y, z in points.tolist()]


def _solid(crack: CrackRatios) -> Solid:
    ri, bore, wall, corner, fillet = sizes = [crack.ratio(name) for name in _NAMES]
    outer, blend = bore + wall, max(corner, fillet)
    long = outer + blend + 10 * crack.c_t + LONG * (ri + 1) ** 1.5
    half_length = finite_or(crack.ratio("length") / 2, long)
    top = 1 + blend + LONG * outer * math.sqrt(outer / wall)
    wetted = [(-ri, ri, -bore), (top - 0.01 * wall, bore, -bore)]
    wetted += _on_corner(ri, bore, corner) if corner else []
    ends = [(-ri, ri + 0.5, z - bore) for z in (-half_length, half_length)]
    pressure = [
        SurfaceLoad(wetted, 1, is_on_crack=True),
        SurfaceLoad(ends, -(ri**2) / (2 * ri + 1)),
        SurfaceLoad([(top, bore + wall / 2, -bore)], -(bore**2) / (outer**2 - bore**2)),
    ]
    symmetry = [(top - 0.01 * wall, 0, side * (bore + wall / 2) - bore) for side in (1, -1)]
    return Solid(
        partial(_build, sizes, half_length, ri + top),
        [*symmetry, (-2 * ri - 0.5, 0, 0)],
        {"pressure": pressure},
    )


def _penetration(crack: CrackRatios, phi: Array) -> Array:
    """How far the ellipse lies inside the rounded corner's surface, as [angle, ...]."""
    a, c, r = np.broadcast_arrays(crack.ratio("a_t"), crack.c_t, crack.ratio("corner_radius"))
    x, z = np.multiply.outer(np.sin(phi), a), np.multiply.outer(np.cos(phi), c)
    return np.asarray(r - np.hypot(np.minimum(x - r, 0), np.minimum(z - r, 0)))


def _arc(crack: CrackRatios) -> FrontArc | None:
    a, c, r = (float(v) for v in (crack.ratio("a_t"), crack.c_t, crack.ratio("corner_radius")))
    if not r:
        return None
    phi = _PHI
    for _ in range(3):  # Each pass samples the two intervals that hold the ends more finely.
        inside = np.flatnonzero(_penetration(crack, phi) >= 0)
        start, end = phi[inside[[0, -1]]]
        beyond = phi[max(inside[0] - 1, 0)], phi[min(inside[-1] + 1, len(phi) - 1)]
        phi = np.append(np.linspace(beyond[0], start, 300), np.linspace(end, beyond[1], 300))
    phi = np.linspace(start, end, 73)
    x, z = a * np.sin(phi), c * np.cos(phi)
    turns = np.arctan2(np.maximum(r - x[[-1, 0]], 0), np.maximum(r - z[[-1, 0]], 0))
    turn = np.linspace(turns[0], turns[1], 25)[int(a <= r) : 25 - int(c <= r)]
    x, z = np.append(x, r - r * np.sin(turn)), np.append(z, r - r * np.cos(turn))
    face = tuple(zip(x / a, z / c, strict=True))
    return FrontArc(math.degrees(start), math.degrees(end), face=face)


def _faults(crack: CrackRatios) -> Iterator[Fault]:
    ri, bore, wall, corner, fillet = (crack.ratio(name) for name in _NAMES)
    reach, length = bore + wall + fillet, crack.ratio("length")
    reason = (
        "nozzle_ri + nozzle_t + fillet = {:g} t must be below the vessel's inner radius, {:g} t; "
        "give a smaller nozzle"
    )
    yield Fault(reach >= ri, reason, (reach, ri))
    reason = "corner_radius = {:g} t must not exceed twice the thinner wall, {:g} t; give less"
    yield Fault(corner > 2 * np.minimum(wall, 1), reason, (corner, 2 * np.minimum(wall, 1)))
    least = 2 * (np.maximum(reach, bore + np.maximum(corner, crack.c_t)) + 1)
    reason = "length = {:g} t must be above {:g} t, to hold the nozzle and the crack; give more"
    yield Fault(length <= least, reason, (length, least))
    if np.any(corner):
        reason = (
            "corner_radius = {:g} t rounds away all or nearly all of the crack, whose a and c "
            "count from the sharp corner; give a larger crack"
        )
        yield Fault(_penetration(crack, _PHI[::8]).max(axis=0) < 0.02 * corner, reason, (corner,))


def _sketch(crack: CrackRatios) -> CrossSection:
    _, bore, wall, corner, fillet = (float(crack.ratio(name)) for name in _NAMES)
    end = max(wall + fillet, corner, float(crack.c_t)) + 1.5
    top, sin, cos = max(1 + fillet, corner) + 1.5, np.sin(_PHI[::30]), np.cos(_PHI[::30])
    z = np.hstack([end, corner * (1 - sin), 0, wall, wall + fillet * (1 - cos), end])
    x = np.hstack([0, corner * (1 - cos), top, top, 1 + fillet * (1 - sin), 1])
    over, under = top + 0.2, top - 0.7
    lines = [
        DimensionLine("nozzle_ri", "r_n", (-bore, under), (0, under), (-bore / 2, under + 0.15)),
        DimensionLine("nozzle_t", "t_n", (0, over), (wall, over), (wall / 2, over + 0.2), "<->"),
        DimensionLine("t", "t", (end - 0.3, 0), (end - 0.3, 1), (end - 0.3, 1.15), "<->"),
    ]
    return CrossSection(
        [(z, x)], lambda x, z: (z, x), lines, is_crack_plane=True, title="The plane of both axes"
    )


def _size(name: str, symbol: str, meaning: str, *ranges: Any, **fields: Any) -> Parameter:
    small, large = "the mesh cannot resolve it; give more", "no such nozzle is modelled; give less"
    limit = Limit(ranges[0], ranges[1], small, large)
    return Parameter(name, symbol, meaning, is_length=True, limits=(limit,), **fields)


def _rounding(name: str, symbol: str, meaning: str, *ranges: Any) -> Parameter:
    """A radius that is 0 by default. Its elements are as small as it is, all round the nozzle."""
    slender = Limit(
        (0.02, math.inf), (0.01, math.inf), "the mesh would be too large; give more, or 0",
        quantity=(f"{name} / nozzle_ri", lambda own: own.ratio(name) / own.ratio("nozzle_ri")),
    )  # fmt: skip
    size = _size(name, symbol, meaning, *ranges, default=0, may_be_zero=True)
    return replace(size, limits=(*size.limits, slender))


_VESSEL = Limit(
    (2, 50), (1, 200),
    "the bore leaves no room for a nozzle; give a larger one",
    "the mesh of so thin a shell is too large; give a smaller one",
)  # fmt: skip
_BRANCH = Limit(
    (0, 0.9), (0, 0.95), too_high="the junction is too sharp to mesh; give a smaller nozzle",
    quantity=(
        "(nozzle_ri + nozzle_t) / Ri",
        lambda crack: (crack.ratio("nozzle_ri") + crack.ratio("nozzle_t")) / crack.ratio("ri_t"),
    ),
)  # fmt: skip
NOZZLE_CORNER = Component(
    "nozzle-corner",
    "vessel with a nozzle",
    parameters=(
        walls.aspect_ratio(),
        walls.DEPTH,
        replace(walls.RADIUS, limits=(_VESSEL, _BRANCH)),
        walls.POISSON,
        replace(walls.LENGTH, axis=None),
        _size(
            "nozzle_ri", "rn/t", "the nozzle's inner radius", (0.25, 20), (0.1, 100), faults=_faults
        ),
        _size("nozzle_t", "tn/t", "the nozzle's wall thickness", (0.2, 3), (0.05, 10)),
        _rounding("corner_radius", "rc/t", "the inner corner's radius", (0.05, 1), (0.02, 2)),
        _rounding("fillet", "rf/t", "the outer fillet's radius", (0.05, 2), (0.02, 5)),
    ),
    symmetry_planes={},
    shapes={"surface": (Ellipse,)},
    loads={"pressure": LoadCase("internal pressure, with closed ends and on the crack's faces")},
    solid=_solid,
    arc=_arc,
    sketch=_sketch,
    length_words="c = {c}",
)
