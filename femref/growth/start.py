"""The body and the fronts from which a life starts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from femref.growth.body import CrackedBody, is_even
from femref.growth.front import Front
from femref.growth.own_part import part_body
from femref.growth.section import arc_lengths
from femref.growth.solids import ComponentBody, SolidBody
from femref.growth.walls import Wall
from femref.parts.model import Model
from wf.cracks.components import PART
from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.loads.base import Load
from wf.numerics import Array

_POINTS = 400


def cracked_body(
    flaw: Flaw,
    loads: Sequence[Load],
    quality: str = "standard",
    threads: int = 1,
    *,
    nu: float = 0.3,
    length: float | None = None,
    model: Model | None = None,
) -> tuple[CrackedBody, list[Front]]:
    """The body of a single flaw under some unit loads, and the flaw's fronts in it."""
    if model:
        if length is not None or nu not in (0.3, model.nu):
            raise InputError("a model has its own nu and its own length; leave them out of the job")
        return _with_fronts(part_body(model, flaw, loads, quality, threads))
    if flaw.component is PART:
        raise InputError(
            "a free front in a part is meshed afresh, which a saved case does not allow; give the "
            "part's model file with --model"
        )
    geometry = replace(flaw.geometry(), nu=nu, length=length)
    if flaw.component.solid:
        return _with_fronts(ComponentBody(flaw, loads, quality, threads, geometry))
    is_mirrored = flaw.component.is_symmetric_in_z and (
        "gap" in dict(flaw.parameters) or all(is_even(own, flaw) for own in loads)
    )
    wall = Wall(flaw, loads, quality, threads, geometry, is_mirrored)
    return wall, wall_fronts(wall)


def _with_fronts(body: SolidBody) -> tuple[CrackedBody, list[Front]]:
    return body, [_fitted(body, line, seed) for line, seed in body.first_lines]


def front_along(body: CrackedBody, line: Array) -> Front:
    """The front along closely spaced points (x/t, z/t), whose ends are on the section's boundary.

    Its crack is open to each surface that an end is on, and lies on the side that the direction of
    the points gives it; see `Front`.
    """
    x, z = line.T
    is_closed = np.allclose(line[0], line[-1])
    opens = [
        k for k, at in (("far", 1), ("near", 0)) if np.isclose(x[[0, -1]], at, atol=1e-6).any()
    ]
    extent = (float(x.min()), float(x.max())), (float(z.min()), float(z.max()))
    seed = Front(np.empty((0, 2)), None, *extent, () if is_closed else tuple(opens))
    return _fitted(body, line, seed)


def _fitted(body: CrackedBody, line: Array, seed: Front) -> Front:
    """The front along a line, of the crack whose extent and open sides the `seed` has."""
    points, is_closed = body.in_plane(line), np.allclose(line[0], line[-1])
    for _ in range(2):  # The second fit starts from points that are dense where the front bends.
        front = seed.through(points, body.section)
        along = front.parameter_of(points)[0]
        along[-1] = front.spans
        along[0] = 0
        s = arc_lengths(points)
        spline = CubicSpline(s, points, bc_type="periodic" if is_closed else "not-a-knot")
        points = spline(np.interp(np.linspace(0, front.spans, 24 * front.spans + 1), along, s))
    return seed.through(points, body.section)


def wall_fronts(wall: Wall) -> list[Front]:
    """The fronts of a wall's own geometry: its ellipse, or its straight fronts."""
    geometry, halves = wall.geometry, (1, -1)[: 1 + wall.is_whole]
    shape, offset = geometry.outline, wall.offset
    if shape.cuts_wall:
        x = np.linspace(0, 1, _POINTS)
        fronts = [
            front_along(wall, np.column_stack([x, 0 * x + shape.c])[::way] * [1, way])
            for way in halves
        ]
        return [replace(front, lengths=(-shape.c * wall.is_whole, shape.c)) for front in fronts]
    if geometry.is_long:
        return _rings(wall)
    first = -90 if geometry.d_t else 0
    last = 180 - first if wall.is_whole or offset else 90
    count = int((_POINTS + 20 * max(shape.a_c, 1 / shape.a_c)) * (last - first) / 180)
    phi = np.radians(np.linspace(first, last, count))
    line = np.column_stack([(geometry.d_t or 0) + shape.a * np.sin(phi), shape.c * np.cos(phi)])
    line[-1] = line[0 if last - first == 360 else -1]
    line[:, 1] += offset
    return [front_along(wall, line[::way] * [1, way]) for way in (halves if offset else (1,))]


def _rings(wall: Wall) -> list[Front]:
    """The front of a 360-degree crack, or the two of a buried one."""
    a, d = wall.geometry.a_t, wall.geometry.d_t
    if d and wall.is_whole:
        raise InputError(
            "a buried 360-degree crack needs a stress that is symmetric about z = 0; turn the "
            "bending into the plane, since such a crack is the same all round"
        )
    z = np.linspace(wall.z_end, -wall.z_end * wall.is_whole, _POINTS)
    depths, opens = ((d - a, d + a), ()) if d else ((0.0, a), ("near",))
    ring = Front(np.empty((0, 2)), None, depths, (z[-1], z[0]), opens)
    lines = [(depths[1], z), (depths[0], z[::-1])][: 2 if d else 1]
    return [
        ring.through(wall.in_plane(np.column_stack([0 * z + x, z])), wall.section) for x, z in lines
    ]
