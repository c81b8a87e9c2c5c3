"""Each built-in crack as a part: the real solid of its wall, in the axes of the swept model."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.part import CrackedPart, PickedFace
from femref.meshing.swept.body import QuarterBody
from wf.cracks.frame import X, Y, Z
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import Swept
from wf.numerics import Array

_FLAT_POINTS = {
    "x_start": (0, 0.5, 0.5), "x_end": (1, 0.5, 0.5), "ligament": (0.5, 0, 0.5),
    "y_end": (0.5, 1, 0.5), "z_start": (0.5, 0.5, 0), "z_end": (0.5, 0.5, 1),
}  # fmt: skip
"""The middle of each face of the flat block, as fractions of its sizes."""


def wall_part(geometry: Geometry) -> CrackedPart:
    """The modelled quarter of a built-in crack of finite length, with t = 1."""
    body, names = QuarterBody.of(geometry), ["ligament", *geometry.component.symmetry_planes]
    middles = np.array([_FLAT_POINTS[name] for name in names]) * [1, body.y_end, body.z_end]
    symmetry = [
        PickedFace(tuple(p), name) for p, name in zip(_bent(body, middles), names, strict=True)
    ]
    return CrackedPart(
        str(geometry),
        partial(_solid, body),
        (_crack(body),),
        geometry.nu,
        tuple(symmetry),
        unit=("t", 1.0),
    )


def _bent(body: QuarterBody, flat: Array) -> Array:
    return body.bend(flat, 0 * flat)[0]


def _solid(body: QuarterBody, gmsh: Any) -> None:
    """A block, or its section turned by half a revolution about the axis of the cylinder or
    sphere."""
    occ, bent = gmsh.model.occ, body.geometry.component.bent
    if not bent:
        occ.addBox(0, 0, 0, 1, body.y_end, body.z_end)
        return
    centre, is_sphere = np.array([-1 / body.curvature, 0, 0]), len(bent) == 2
    turned = bent[-1]
    straight, unit = Y + Z - turned, np.eye(3)
    length = np.pi / 2 * body.radius(Y) if is_sphere else (0, body.y_end, body.z_end)[straight]
    flat = np.outer([0, 1, 1, 0], unit[X]) + np.outer([0, 0, length, length], unit[straight])
    corners, middle = [occ.addPoint(*p) for p in _bent(body, flat)], occ.addPoint(*centre)
    edges = [
        occ.addCircleArc(corners[k - 1], middle, corners[k]) if is_sphere and k % 2 == 0
        else occ.addLine(corners[k - 1], corners[k])
        for k in range(4)
    ]  # fmt: skip
    section = occ.addPlaneSurface([occ.addCurveLoop(edges)])
    axis = np.cross(-np.sign(centre), unit[turned])
    occ.revolve([(2, section)], *centre, *axis, np.pi)


def _crack(body: QuarterBody) -> PlaneCrack:
    """The front in the real wall. Where the crack runs round the wall, it is a bent ellipse."""
    shape = body.geometry.outline
    assert isinstance(shape, Swept)
    count = 5 if shape.cuts_wall else int(90 + 8 / min(shape.a_c, 1))
    s = np.linspace(shape.span()[0], shape.span()[1], count) / shape.unit
    front = shape.point(s)
    margin = 0.05 * min(shape.a, shape.c, body.geometry.r0_t)
    # The outline closes round the outside of the wall's quarter.
    (x, z), (last_x, last_z) = front[0], front[-1]
    top = x if z == 0 else -margin
    bottom = last_x + margin * shape.cuts_wall
    path = [front[-1], (bottom, last_z), (bottom, -margin), (top, -margin), (top, z), front[0]]
    closing = [
        np.linspace(
            start, end, 65 if start[0] == end[0] and body.geometry.component.crack_runs_round else 2
        )
        for start, end in pairwise(path)
        if np.linalg.norm(np.subtract(start, end)) > 1e-9 * margin
    ]

    def real(flat: Array) -> Array:
        return _bent(body, np.insert(flat, Y, 0, axis=1))[:, ::2]

    return PlaneCrack(
        np.zeros(3),
        np.eye(3),
        s,
        real(front),
        tuple(map(real, closing)),
        partial(_load_coordinates, body),
        partial(_factor, shape),
    )


def _load_coordinates(body: QuarterBody, x: Array, z: Array) -> tuple[Array, Array]:
    if body.geometry.component.crack_runs_round:
        k = body.curvature
        angle = np.arctan2(abs(k) * z, 1 + k * x)
        x, z = (np.hypot(1 + k * x, k * z) - 1) / k, body.radius(Z) * np.abs(angle)
    return body.geometry.outline.load_coordinates(x, z)


def _factor(shape: Swept, s: Array) -> Array:
    return shape.factor(shape.unit * s)
