"""The ligaments ahead of the fronts, and the new fronts when one gives way.

No mesh can follow a ligament down to nothing. It gives way at the thickness that the job's rules
set, which is on the safe side. The fronts are then cut where the ligament is `_CUT` times that, and
are joined to each other, or turned square to the boundary, by cubic curves.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from femref.growth.body import CrackedBody
from femref.growth.front import Front, of_each, sizes_at_points
from femref.growth.section import Section, arc_lengths
from wf.numerics import Array, Indices, Mask

GAP = 0.1
"""Two fronts join when their gap is this fraction of the lesser depth. It is also the least
ligament to an edge, or to a surface that the crack has already reached."""
_CUT = 1.5
_FACING = 0.9
"""A ligament counts where the cosine of the normal's incidence on its far side is above this."""
_JOINT_POINTS = 40


@dataclass(frozen=True)
class LigamentRules:
    """The least ligament, over a buried crack's half-height and over a surface crack's depth."""

    buried: float
    surface: float


@dataclass(frozen=True, eq=False)
class Ligaments:
    """What lies ahead of each point of the fronts, along its normal."""

    thickness: Array
    """It is measured square to the far side, and is inf if the normal meets nothing."""
    is_facing: Mask
    hits: Array
    """(point, 2): where the normal meets the far side."""
    partner: Indices
    """The point of a front that is there, or -1 for the boundary."""
    kinds: np.ndarray
    """"near", "far" or "edge" for a free surface, "mirror" for a plane of symmetry, or "front"."""
    least: Array
    """The thickness at which it gives way, over the `size` of the point's front."""

    @classmethod
    def of(cls, fronts: list[Front], body: CrackedBody, rules: LigamentRules) -> "Ligaments":
        points, normals = (
            np.vstack([getattr(f, k) for f in fronts]) for k in ("points", "normals")
        )
        sizes = sizes_at_points(fronts)
        lines = Section.of((np.vstack([f.points, f.points[: f.is_closed]]), False) for f in fronts)
        owners = np.flatnonzero(np.concatenate([f.u < f.spans for f in fronts]))
        distance, segment, cosine = body.section.hits(points, normals, 1e-4 * sizes.min())
        to_front, piece, on_front = lines.hits(points, normals, 1e-4 * sizes.min())
        is_front = (to_front < distance) & (np.sum(normals * normals[owners[piece]], axis=1) < 0)
        distance, cosine = np.where(is_front, [to_front, on_front], [distance, cosine])
        hits = points + np.nan_to_num(distance, posinf=0)[:, None] * normals
        kinds = body.surfaces_ahead(points, hits)
        kinds = np.where(
            is_front, "front", np.where(body.section.is_free[segment], kinds, "mirror")
        )
        partner = np.where(is_front, owners[piece], -1)
        least = np.where(is_front, np.minimum(sizes[partner] / sizes, 1), 1) * GAP
        least[kinds == "mirror"] /= 2
        thickness, is_facing = (
            np.where(distance < np.inf, distance * cosine, np.inf),
            cosine > _FACING,
        )
        for front, own in zip(fronts, of_each(fronts, np.arange(len(points))), strict=True):
            is_new = np.isin(kinds[own], [*{"near", "far"}.difference(front.opens)])
            least[own[is_new]] = rules.surface if front.opens else rules.buried
            thickness[own[_in_wedges(front, distance[own])]] = np.inf
        return cls(thickness, is_facing & (thickness < np.inf), hits, partner, kinds, least)

    @property
    def facing(self) -> Array:
        """The thickness where the far side faces the front, and inf elsewhere."""
        return np.where(self.is_facing, self.thickness, np.inf)

    def closed_by(self, advance: Array) -> Array:
        """How much thinner each ligament is, once the points have advanced by so much."""
        return advance + np.where(self.partner >= 0, advance[self.partner], 0)

    def nearness(self, sizes: Array, advance: Array) -> Array:
        """The least thickness over the one that is left, which is 1 where a ligament gives way."""
        return self.least * sizes / np.maximum(self.facing - self.closed_by(advance), 1e-12)


def _in_wedges(front: Front, distances: Array) -> Mask:
    """Mark the points beside an end whose normals meet the surface that the end is on.

    Such a wedge is no ligament. Its high K soon turns the front towards the surface's normal.
    """
    is_in = np.zeros(len(distances), dtype=bool)
    for way in (1, -1) if front.ends else ():
        along, ahead = arc_lengths(front.points[::way]), distances[::way]
        is_in[::way][0] |= ahead[1] > 10 * along[1] and ahead[0] < ahead[1] / 2
        if ahead[1] < 3 * along[1] and ahead[2] > 1.5 * ahead[1]:
            is_in[::way][:2] = True
            is_in[::way][2:] |= np.logical_and.accumulate(ahead[2:] > ahead[1:-1])
    return is_in


@dataclass(frozen=True, eq=False)
class _Piece:
    """What is left of a front, with whether each of its ends was cut."""

    front: Front
    line: Array
    is_cut: tuple[bool, bool]


def give_way(
    fronts: list[Front], ligaments: Ligaments, weakest: int, body: CrackedBody
) -> list[Front]:
    """Return the fronts after the ligament ahead of the point `weakest` has given way."""
    numbers = of_each(fronts, np.arange(len(ligaments.kinds)))
    width, kind = _CUT * ligaments.thickness[weakest], ligaments.kinds[weakest]
    is_thin = (ligaments.thickness < width) & (ligaments.kinds == kind)
    seeds = [weakest, ligaments.partner[weakest]]
    is_thin[seeds[: 1 + (kind == "front")]] = True
    kept, pieces, joined = [], list[_Piece](), []
    for front, own in zip(fronts, numbers, strict=True):
        if not (is_seed := np.isin(own, seeds)).any():
            kept.append(front)
            continue
        joined.append(front)
        pieces += _pieces(front, _runs_with(is_thin[own], is_seed, front.is_closed), width)
    crack = joined[0]
    for corner in (c for other in joined[1:] for c in np.array([other.depths, other.lengths]).T):
        crack = body.with_extent(crack, corner)
    if kind != "front":
        crack = body.with_extent(crack, body.in_wall(ligaments.hits[weakest]))
    opens = {side for front in joined for side in front.opens} | {str(kind)} & {"near", "far"}
    crack = replace(crack, opens=tuple(sorted(opens)))
    lines = _joined(pieces, body.section, 2.5 * width * (kind == "front"))
    return kept + [crack.through(line, body.section) for line in lines]


def _runs_with(is_thin: Mask, is_seed: Mask, is_closed: bool) -> Mask:
    """Mark each unbroken run of thin points that holds a seed."""
    labels = np.cumsum(~is_thin)
    if is_closed and is_thin[0] and is_thin[-1]:
        labels[labels == labels[-1]] = 0
    return is_thin & np.isin(labels, labels[is_seed])


def _pieces(front: Front, is_removed: Mask, width: float) -> list[_Piece]:
    """The stretches of a front that are left. One that is shorter than `width` goes too."""
    u, start = front.u, int(is_removed.argmax()) * front.is_closed
    u, is_removed = np.append(u[start:], u[:start] + front.spans), np.roll(is_removed, -start)
    borders = np.flatnonzero(np.diff(~is_removed, prepend=False, append=False)).reshape(-1, 2)
    pieces = []
    for first, after in borders:
        line = front.at(np.linspace(u[first], u[after - 1], 4 * (after - first)))
        if arc_lengths(line)[-1] > width / 2:
            pieces.append(_Piece(front, line, (first > 0, front.is_closed or after < len(u))))
    return pieces


def _joined(pieces: list[_Piece], section: Section, reach: float) -> list[Array]:
    """Join each cut tail to a cut head within `reach`, and take the other cuts to the boundary."""
    following, heads = {}, [k for k, piece in enumerate(pieces) if piece.is_cut[0]]
    for k, piece in enumerate(pieces):
        gaps = {n: np.linalg.norm(pieces[n].line[0] - piece.line[-1]) for n in heads}
        gaps = {n: gap for n, gap in gaps.items() if gap < reach and _turns_back(piece, pieces[n])}
        if piece.is_cut[1] and gaps:
            following[k] = min(gaps, key=gaps.__getitem__)
            heads.remove(following[k])
    lines, left = [], sorted(range(len(pieces)), key=lambda k: k in following.values())
    while left:
        first = k = left.pop(0)
        line = pieces[k].line
        while following.get(k, first) != first:
            left.remove(k := following[k])
            line = np.vstack([line, _joint(line, pieces[k].line), pieces[k].line])
        if k in following:
            line = np.vstack([line, _joint(line, line), line[:1]])
        else:
            line = _to_boundary(line, section) if pieces[k].is_cut[1] else line
            line = _to_boundary(line[::-1], section)[::-1] if pieces[first].is_cut[0] else line
        lines.append(line)
    return lines


def _turns_back(before: _Piece, after: _Piece) -> bool:
    """Whether a head lies across the ligament from a tail, and not farther along the same front."""
    tangent, gap = _direction(before.line), after.line[0] - before.line[-1]
    return bool(gap @ (tangent[::-1] * [-1, 1]) > 0.3 * np.linalg.norm(gap))


def _direction(line: Array) -> Array:
    return (line[-1] - line[-2]) / np.linalg.norm(line[-1] - line[-2])


def _cubic(start: Array, end: Array, directions: tuple[Array, Array], stretch: float) -> Array:
    slopes = stretch * np.linalg.norm(end - start) * np.array(directions)
    return CubicHermiteSpline([0, 1], [start, end], slopes)(np.linspace(0, 1, _JOINT_POINTS))


def _joint(before: Array, after: Array) -> Array:
    """The points between the tail of a line and the head of another, near a circular arc."""
    directions = _direction(before), -_direction(after[::-1])
    quarter = np.arccos(np.clip(directions[0] @ directions[1], -1, 1)) / 4
    return _cubic(before[-1], after[0], directions, 1 / np.cos(quarter) ** 2)[1:-1]


def _to_boundary(line: Array, section: Section) -> Array:
    """Continue a line from its tail, so that it turns and meets the boundary square."""
    tangent, (foot, number) = _direction(line), section.nearest(line[-1])
    distance = np.linalg.norm(foot - line[-1])
    normal = (foot - line[-1]) / distance
    aside = (
        0.7 * distance * (tangent - normal * (tangent @ normal)) / (1 + max(tangent @ normal, 0))
    )
    room = section.hits(line[-1:], aside[None] / max(np.linalg.norm(aside), 1e-300), 0)[0][0]
    aside *= min(1, 0.5 * room / max(np.linalg.norm(aside), 1e-300))
    end = section.nearest(foot + aside, bool(section.is_free[number]))[0]
    return np.vstack([line, _cubic(line[-1], end, (tangent, normal), 1.1)[1:]])
