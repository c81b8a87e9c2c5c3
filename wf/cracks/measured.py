"""Measured fronts of any shape in a wall: their checks, and the smooth lines through their points.

Points are (x/t, z/t), in order along each front. A line runs so that its tangent (tx, tz) gives
the crack's outward normal (-tz, tx), and a closed one ends with its first point.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.smoothing import EXACT, distances_from, lengths_along, smooth_line
from wf.cracks.traced import check_points
from wf.errors import InputError
from wf.numerics import Array, finite_array

FAR_OFF = 0.03
"""A smooth front is warned of if it lies this far from a point, over the smaller of a and c."""
ON_SURFACE = 0.02
"""How far an end may miss a surface, over the front's extent across that surface."""
_SMALL_LOOP = 0.1
"""Where points are denser than their scatter, they make loops. One of less than this fraction of
the front's length is no crossing."""
_FEWEST_TO_CLOSE, _WIDEST_GAP = 8, 1.5
"""So many points make a closed front without a repeat of the first, if the gap between the ends is
at most the second times the spacing beside it."""
_STRAIGHT = 0.5
"""The turn that stands for none, on a front between opposite surfaces."""

Side = tuple[int, float]
"""A straight side of the section: an axis, and the value of that coordinate on it."""
NEAR, FAR, MIDDLE = (0, 0.0), (0, 1.0), (1, 0.0)


@dataclass(frozen=True)
class Bounds:
    """The section of a wall. It has both signs of z if z = 0 is one of the `mirrors`."""

    mirrors: tuple[Side, ...] = (MIDDLE,)
    edge: float = np.inf
    """The z/t of the body's side edge."""

    @property
    def sides(self) -> list[Side]:
        """The sides on which a front may end."""
        return [NEAR, FAR, MIDDLE, (1, self.edge), (1, -self.edge)]

    @property
    def box(self) -> Array:
        """The least and the greatest (x/t, z/t)."""
        return np.array([[0, -self.edge if MIDDLE in self.mirrors else 0], [1, self.edge]])


@dataclass(frozen=True, eq=False)
class MeasuredFronts:
    """The whole smooth fronts of one or more cracks."""

    lines: tuple[Array, ...]
    is_half: bool
    """Whether only one side of z = 0 was given, and the other is its mirror image."""
    count: int
    distance: float
    """The number of points, and the distance over t from the farthest to its line."""

    def halves(self) -> list[Array] | None:
        """Return the lines' parts with z >= 0, or None if they are not symmetric about z = 0."""
        size = min(np.ptp(line, axis=0).max() for line in self.lines)
        mirrored = np.vstack([line[::20] for line in self.lines]) * [1, -1]
        apart = np.min([distances_from(line, mirrored) for line in self.lines], axis=0)
        if not self.is_half and apart.max() > EXACT * size:
            return None
        return [positive_part(line, 1) for line in self.lines if line[:, 1].max() > 0]

    def lengths(self, line: Array) -> tuple[float, float]:
        """Return the least and the greatest z of the crack behind a line, or half of one."""
        z = line[:, 1]
        if cuts_wall(line):
            z = _face(line, self.lines)[:, 1]
        return float(z.min()), float(z.max())


def measured_fronts(given: Sequence[ArrayLike], bounds: Bounds) -> MeasuredFronts:
    """Return the smooth fronts through some lists of points, or refuse them with the cause."""
    fronts = [_checked(own) for own in given]
    everywhere, is_mirrored = np.vstack(fronts)[:, 1], MIDDLE in bounds.mirrors
    names = [f"front {k + 1}" if len(fronts) > 1 else "the front" for k in range(len(fronts))]
    with suppress(InputError):  # The points of a convex half may be in any order.
        fronts = [np.array(check_points(*fronts))] if len(fronts) == 1 and is_mirrored else fronts
    ends = [_ends(points, bounds, name) for points, name in zip(fronts, names, strict=True)]
    through = sum(set(own) == {NEAR, FAR} for own in ends)
    is_half = is_mirrored and (through % 2 == 1 or any(MIDDLE in own for own in ends))
    if is_half and min(everywhere.max(), -everywhere.min()) > ON_SURFACE * np.ptp(everywhere):
        raise InputError(
            "a front that ends at z = 0, or a single one through the wall, is half of a symmetric "
            "crack, but there are points on both sides of z = 0; give one side, or whole fronts"
        )
    lines, distance = [], 0.0
    for points, own, name in zip(fronts, ends, names, strict=True):
        line = _smoothed(points, own, bounds, name)
        distance = max(distance, distances_from(line, points).max())
        lines += [line, line[::-1] * [1, -1]] if is_half and MIDDLE not in own else [line]
    lines = _through_in_pairs(lines)
    _check_apart(lines)
    return MeasuredFronts(tuple(lines), is_half, sum(map(len, fronts)), float(distance))


def cuts_wall(line: Array) -> bool:
    """Tell whether a line runs from one surface of the wall to the other."""
    return set(line[[0, -1], 0]) == {0, 1}


def positive_part(line: Array, axis: int) -> Array:
    """Return the part on which a coordinate is positive, of a line that is symmetric in it."""
    if line[:, axis].min() > 0:
        return line
    if np.array_equal(line[0], line[-1]):
        line = np.roll(line[:-1], -line[:, axis].argmin(), axis=0)
        line = np.vstack([line, line[:1]])
    (inside,) = np.nonzero(line[:, axis] > 1e-4 * line[:, axis].max())
    parts = [line[:0], line[inside], line[:0]]
    for place, inner, outer in ((0, inside[0], inside[0] - 1), (2, inside[-1], inside[-1] + 1)):
        if 0 <= outer < len(line):
            step = line[outer] - line[inner]
            parts[place] = (line[inner] - step * line[inner, axis] / step[axis]) * np.eye(2)[
                1 - axis
            ]
    return np.vstack(parts)


def _checked(given: ArrayLike) -> Array:
    points = finite_array("front", given)
    if points.ndim != 2 or points.shape[1] != 2 or len(np.unique(points, axis=0)) < 3:
        raise InputError("a front needs three or more points, each with its x and its z")
    return points


def _point(points: Array, number: int | np.integer) -> str:
    x, z = points[number]
    return f"point {number % len(points) + 1} (x/t {x:g}, z/t {z:g})"


def _ends(points: Array, bounds: Bounds, name: str) -> tuple[Side, ...]:
    """The sides on which a front starts and ends. A closed front has none."""
    slack, (low, high) = ON_SURFACE * np.ptp(points, axis=0), bounds.box
    for axis, k in np.argwhere(((points < low - slack) | (points > high + slack)).T):
        raise InputError(
            f"{_point(points, k)} leaves the wall: {'xz'[axis]}/t of {name} must be from "
            f"{low[axis]:g} to {high[axis]:g}. Check its unit, and where it counts from"
        )
    found = [
        [(axis, at) for axis, at in bounds.sides if abs(points[end, axis] - at) <= slack[axis]]
        for end in (0, -1)
    ]
    gap, *beside = np.linalg.norm(points[[0, 0, -1]] - points[[-1, 1, -2]], axis=1)
    is_one_sided = min(points[:, 1].max(), -points[:, 1].min()) <= slack[1]
    is_open = all(own and (own[0] not in bounds.mirrors or is_one_sided) for own in found)
    is_near = len(points) >= _FEWEST_TO_CLOSE and gap <= max(_WIDEST_GAP * max(beside), *slack)
    is_closed = gap <= EXACT * np.ptp(points, axis=0).max() or (is_near and not is_open)
    if crossing := _crossing(np.vstack([points, points[: int(is_closed)]]), _SMALL_LOOP):
        raise InputError(
            f"{name} crosses itself after {' and after '.join(_point(points, k) for k in crossing)}"
            "; give the points in order along it, and number several fronts in a column 'front'"
        )
    depths = np.minimum(points[:, 0], 1 - points[:, 0])
    deepest = np.minimum(np.maximum.accumulate(depths), np.maximum.accumulate(depths[::-1])[::-1])
    for k in np.flatnonzero((depths <= slack[0] / 2) & (deepest > 10 * slack[0])):
        raise InputError(
            f"{name} touches a surface between its ends, at {_point(points, k)}; number the "
            "fronts on each side of it in a column 'front'"
        )
    for end in (end for end in (0, -1) if not (found[end] or is_closed)):
        raise InputError(
            f"{name} does not reach a surface: it ends at {_point(points, end)}. Add its end on "
            "the surface, or at z = 0 if it is a half; a closed front ends with its first point"
        )
    return () if is_closed else (found[0][0], found[1][0])


def _smoothed(points: Array, ends: tuple[Side, ...], bounds: Bounds, name: str) -> Array:
    """The whole smooth line of one front."""
    if not ends and np.linalg.norm(points[0] - points[-1]) <= EXACT * np.ptp(points, axis=0).max():
        points = points[:-1]
    points, copies, mirrors = _pinned(points, ends, 0), 1, [s for s in bounds.mirrors if s in ends]
    for side in mirrors:
        if ends[1] != side:
            points, ends = points[::-1], ends[::-1]
        sign, (axis, at) = 1 - 2 * np.eye(2)[side[0]], ends[0]
        is_closed, copies = ends[0] == side, 2 * copies
        points = np.vstack([points, sign * points[-2 : 0 if is_closed else None : -1]])
        ends = () if is_closed else (ends[0], (axis, at * sign[axis] + 0.0))
    line = _pinned(smooth_line(points, _turn(ends), copies), ends, 1)
    if _area(_closed_off(line, ends)) > 0:
        line = line[::-1]
    line = positive_part(line, 0) if NEAR in mirrors else line
    low, high = bounds.box
    for x, z in line[1:-1][((line <= low) | (line >= high))[1:-1].any(axis=1)]:
        raise InputError(
            f"the smooth curve through {name} leaves the wall at x/t {x:.3g}, z/t {z:.3g}; give "
            "more points there, or number the fronts on each side of it in a column 'front'"
        )
    for x, z in line[4 * np.array(_crossing(line[::4], 0.0), dtype=int)]:
        raise InputError(
            f"the smooth curve through {name} crosses itself at x/t {x:.3g}, z/t {z:.3g}; give "
            "more points there, in order along it"
        )
    return line


def _turn(ends: tuple[Side, ...]) -> float:
    """The angle through which a front between these sides usually turns."""
    if not ends:
        return 2 * np.pi
    return np.pi if ends[0] == ends[1] else _STRAIGHT if ends[0][0] == ends[1][0] else np.pi / 2


def _pinned(line: Array, ends: tuple[Side, ...], spread: float) -> Array:
    """Put the ends on their sides. With a `spread` of 1, the shift fades along the whole line."""
    line = line.copy()
    for (axis, at), way in zip(ends, (1, -1), strict=False):
        own = line[::way, axis]
        own += spread * (at - own[0]) * np.linspace(1, 0, len(line)) ** 2
        own[0] = at
    return line


def _closed_off(line: Array, ends: tuple[Side, ...]) -> Array:
    """The outline of a crack's face. A front across the whole body has it on the side of x = 0."""
    if not ends or ends[0] == ends[1]:
        return line
    if ends[0][0] == ends[1][0]:
        return np.vstack([line, line[[-1, 0]] * [0, 1]])
    return np.vstack([line, [at for _, at in sorted(ends)]])


def _area(outline: Array) -> float:
    (x, z), (next_x, next_z) = outline.T, np.roll(outline, -1, axis=0).T
    return float(np.sum(x * next_z - z * next_x) / 2)


def _through_in_pairs(lines: list[Array]) -> list[Array]:
    """Direct the fronts through the wall: the last along z faces +z, the one before it -z."""
    through = sorted(filter(cuts_wall, lines), key=lambda line: -line[:, 1].mean())
    directed = [line[:: 1 if line[0, 0] == k % 2 else -1] for k, line in enumerate(through)]
    return [line for line in lines if not cuts_wall(line)] + directed


def _face(line: Array, lines: Sequence[Array]) -> Array:
    """The outline of the crack behind a line. Through the wall it ends at the next, or at z = 0."""
    if not cuts_wall(line):
        first, last = line[[0, -1]]
        on_surface, other = (first, last) if first[0] in (0, 1) else (last, first)
        return np.vstack([line, [on_surface[0], other[1]]]) if on_surface[0] in (0, 1) else line
    way, z = 1 - 2 * line[0, 0], line[:, 1].mean()
    behind = [own for own in filter(cuts_wall, lines) if way * (z - own[:, 1].mean()) > 0]
    nearest = min(behind, key=lambda own: abs(z - own[:, 1].mean()), default=line[::-1] * [1, 0])
    return np.vstack([line, nearest])


def _check_apart(lines: list[Array]) -> None:
    for line, other in permutations(lines, 2):
        if cuts_wall(line) and cuts_wall(other):
            x = np.linspace(0, 1, 101)
            z = [np.interp(x, *own[np.argsort(own[:, 0])].T) for own in (line, other)]
            inside = np.column_stack([x, z[0]])[(z[0] - z[1]) * (z[0] - z[1]).mean() <= 0]
        else:
            rays = (_face(other, lines)[None] - line[4:-4:8, None]) @ [1, 1j]
            turns = np.angle(np.roll(rays, 1, axis=1) * rays.conj()).sum(axis=1)
            inside = line[4:-4:8][np.abs(turns) > np.pi]
        for x_t, z_t in inside:
            raise InputError(
                f"two cracks overlap at x/t {x_t:.3g}, z/t {z_t:.3g}; give the one front that "
                "encloses them both"
            )


def _crossing(line: Array, least: float) -> tuple[int, ...]:
    """The first points of two segments that cross, over the fraction `least` of the line apart."""
    stride = len(line) // 1000 + 1
    points, s = line[::stride] @ [1, 1j], lengths_along(line[::stride])
    sides = (np.diff(points).conj()[:, None] * (points - points[:-1, None])).imag
    sides[np.abs(sides) < 1e-12 * s[-1] ** 2] = 0
    parts = sides[:, :-1] * sides[:, 1:] < 0
    apart = s[1:] - s[:-1, None]
    is_far = (apart > least * s[-1]) & (s[-1] - (s[:-1] - s[1:, None]) > least * s[-1])
    return tuple(stride * np.argwhere(parts & parts.T & is_far)[:1].ravel())
