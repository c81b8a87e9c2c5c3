"""Each built-in crack as a part: the real solid of its wall, in the axes of the swept model."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.part import Bending, CrackedPart, PickedFace, Point
from femref.meshing.general.sizes import SHELL
from femref.meshing.swept.body import QuarterBody
from wf.cracks.cladding import interface_depth, is_in_cladding
from wf.cracks.frame import X, Y, Z
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import Swept
from wf.errors import InputError
from wf.numerics import Array

_FLAT_POINTS = {
    "x_start": (0, 0.5, 0.5), "x_end": (1, 0.5, 0.5), "ligament": (0.5, 0, 0.5),
    "y_end": (0.5, 1, 0.5), "z_start": (0.5, 0.5, 0), "z_end": (0.5, 0.5, 1),
}  # fmt: skip
"""The middle of each face of the flat block, as fractions of its sizes."""
BENT_ARC = 0.5
"""The largest angle that an element of a clad cylinder spans, in radians."""


def wall_part(
    geometry: Geometry,
    body: QuarterBody | None = None,
    cracks: Callable[[bool], tuple[PlaneCrack, ...]] | None = None,
    is_whole: bool = False,
) -> CrackedPart:
    """The modelled quarter of a built-in crack of finite length, with t = 1.

    Another `body` and other `cracks` may be given. The latter is told whether the wall is bent, or
    is flat with z as an arc. With `is_whole`, the model has both signs of z.
    """
    own, bending = body or QuarterBody.of(geometry), None
    is_whole = is_whole or geometry.is_whole
    cracks, is_bent = cracks or (lambda bent: (_crack(own, bent),)), geometry.component.is_curved
    if geometry.ratio("clad") and geometry.component.is_cylinder:
        if is_whole and geometry.component.crack_runs_round:
            raise InputError("a circumferential crack in a clad pipe must be symmetric about z = 0")
        largest = min(BENT_ARC * geometry.ratio("ri_t"), SHELL * own.shell_length)
        is_bent, bending = False, Bending(own.bend, cracks(True), largest)
    planes = [(name, _FLAT_POINTS[name]) for name in own.planes]
    if is_whole:
        ends = [("z_end", (0.5, 0.5, z)) for z in (-1, 1)] * ("z_end" in own.planes)
        planes = [plane for plane in planes if not plane[0].startswith("z")]
        planes += ends * (not geometry.component.crack_runs_round)

    def point(face: tuple[float, ...], start: float, end: float) -> Point:
        flat = np.multiply(face, [end - start, own.y_end, own.z_end]) + np.array([start, 0, 0])
        return tuple(_placed(own, is_bent, flat))

    return CrackedPart(
        str(geometry),
        partial(_solid, own, is_bent, is_whole),
        cracks(is_bent),
        geometry.nu,
        tuple(
            PickedFace(point(face, start, end), name)
            for name, face in planes
            for start, end, _ in layers(geometry)
        ),
        layers=tuple(
            (point((0.5,) * 3, *ends), E) for *ends, E in layers(geometry) if geometry.ratio("clad")
        ),
        bending=bending,
        unit=("t", 1.0),
    )


def layer_borders(geometry: Geometry) -> list[float]:
    """The depths of the interfaces in the wall."""
    return [float(interface_depth(geometry))] if geometry.ratio("clad") else []


def layers(geometry: Geometry) -> list[tuple[float, float, float]]:
    """The depths between which each layer of the wall lies, and its Young's modulus."""
    return [
        (
            start,
            end,
            geometry.ratio("clad_modulus") if is_in_cladding(geometry, (start + end) / 2) else 1.0,
        )
        for start, end in pairwise([0.0, *layer_borders(geometry), 1.0])
    ]


def _placed(body: QuarterBody, is_bent: bool, flat: Array) -> Array:
    return body.bend(flat, 0 * flat)[0] if is_bent else flat


def _solid(body: QuarterBody, is_bent: bool, is_whole: bool, gmsh: Any) -> None:
    z_start = -body.z_end * is_whole
    for start, end, _ in layers(body.geometry):
        if is_bent:
            _revolve(body, gmsh.model.occ, start, end, z_start)
        else:
            gmsh.model.occ.addBox(start, 0, z_start, end - start, body.y_end, body.z_end - z_start)


def _revolve(body: QuarterBody, occ: Any, start: float, end: float, z_start: float) -> None:
    """Turn a layer's section about the axis of the cylinder or the sphere."""
    bent, unit, sizes = body.geometry.component.bent, np.eye(3), (1, body.y_end, body.z_end)
    centre, is_sphere, turned = np.array([-1 / body.curvature, 0, 0]), len(bent) == 2, bent[-1]
    straight = Y + Z - turned
    length = np.pi / 2 * body.radius(Y) if is_sphere else sizes[straight]
    flat = np.outer([start, end, end, start], unit[X]) + np.outer(
        [0, 0, length, length], unit[straight]
    )
    flat[: 4 if turned == Z else 2, Z] = z_start
    corners, middle = [occ.addPoint(*p) for p in _placed(body, True, flat)], occ.addPoint(*centre)
    edges = [
        occ.addCircleArc(corners[k - 1], middle, corners[k]) if is_sphere and k % 2 == 0
        else occ.addLine(corners[k - 1], corners[k])
        for k in range(4)
    ]  # fmt: skip
    section = occ.addPlaneSurface([occ.addCurveLoop(edges)])
    axis = np.cross(-np.sign(centre), unit[turned])
    occ.revolve(
        [(2, section)],
        *centre,
        *axis,
        (sizes[turned] - z_start * (turned == Z)) / body.radius(turned),
    )


def _crack(body: QuarterBody, is_bent: bool) -> PlaneCrack:
    """The front in the wall. Where the crack runs round the wall, it is a bent ellipse."""
    shape, is_bent = body.geometry.outline, is_bent and body.geometry.component.crack_runs_round
    assert isinstance(shape, Swept)
    low, high = shape.span()
    count = 5 if shape.cuts_wall else int((90 + 8 / min(shape.a_c, 1)) * max(1, (high - low) / 90))
    count *= 1 + body.geometry.is_irregular
    s = np.linspace(low, high, count) / shape.unit
    front = shape.point(s)
    margin = 0.05 * min(shape.a, shape.c, body.geometry.r0_t)
    # The outline closes round the outside of the modelled wall.
    (x, z), (last_x, last_z) = front[0], front[-1]
    top, bottom = x if z == 0 else -margin, last_x + margin * shape.cuts_wall
    path = [front[-1], (bottom, last_z), (bottom, -margin), (top, -margin), (top, z), front[0]]
    if body.offset or body.geometry.is_whole:
        path = [front[-1], (top, last_z), (top, z), front[0]]
    if high - low == 360:
        path, front[-1] = [], front[0]
    closing = [
        np.linspace(start, end, 65 if start[0] == end[0] and is_bent else 2)
        for start, end in pairwise(path)
        if np.linalg.norm(np.subtract(start, end)) > 1e-9 * margin
    ]

    def placed(flat: Array) -> Array:
        return _placed(body, is_bent, np.insert(flat, Y, 0, axis=1) + np.eye(3)[Z] * body.offset)[
            :, ::2
        ]

    coordinates, factor = partial(_load_coordinates, body, is_bent), partial(_factor, shape)
    return PlaneCrack(
        np.zeros(3), np.eye(3), s, placed(front), tuple(map(placed, closing)), coordinates, factor
    )


def _load_coordinates(body: QuarterBody, is_bent: bool, x: Array, z: Array) -> tuple[Array, Array]:
    if is_bent:
        x, z = wall_coordinates(body, x, z if body.geometry.is_whole else np.abs(z))
    return body.geometry.outline.load_coordinates(x, z - body.offset)


def wall_coordinates(body: QuarterBody, x: Array, z: Array) -> tuple[Array, Array]:
    """The depth and the arc z of points in the plane of a crack that runs round the wall."""
    k = body.curvature
    angle = np.arctan2(abs(k) * np.where(np.abs(z) < 1e-9, 0, z), 1 + k * x)
    return (np.hypot(1 + k * x, k * z) - 1) / k, body.radius(Z) * angle


def _factor(shape: Swept, s: Array) -> Array:
    return shape.factor(shape.unit * s)
