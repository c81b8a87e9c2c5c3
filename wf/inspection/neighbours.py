"""Find the cracks that count as one, and the rectangle on the wall that encloses each group.

Two rectangles join if the gap between them along the cracks is under a factor times the greater
depth, and their planes are within an offset. Joining only enlarges a rectangle, so the groups that
remain when nothing more joins do not depend on the order.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from wf.numerics import Array, Mask, Rows

_PAIRS = 2**19
"""About this many pairs are tested at a time."""
_LAGS = (2, 32, np.iinfo(np.int32).max)
"""How many of the next rectangles along the pipe are tested. Joining the nearest first thins out a
dense colony, in which the pairs would be of the order of n^2."""
_ROUNDING = 1e-9
"""In metres. A gap that equals the limit but for rounding is not under it."""


@dataclass(frozen=True)
class Rectangles:
    """Cracks as rectangles on the wall, in metres along the pipe and in turns round it.

    `x` and `turn` are the centres, and `half_x` and `half_turn` half the extents. The latter is inf
    if the position round the pipe is unknown. A crack that `is_round` runs round the pipe, whose
    circumference is `girth`. Only cracks of one `origin` meet, and only those of one `kind` join.
    """

    x: Array
    half_x: Array
    turn: Array
    half_turn: Array
    girth: Array
    depth: Array
    is_round: Mask
    kind: Rows
    origin: Rows

    def __len__(self) -> int:
        return len(self.x)

    def take(self, rows: Rows | Mask) -> "Rectangles":
        """Return some of them."""
        return Rectangles(*(getattr(self, own.name)[rows] for own in fields(self)))

    def gaps(self, i: Rows, j: Rows) -> tuple[Array, Array]:
        """Return the gaps of some pairs along the pipe and round it; an overlap is negative."""
        turns = (
            np.abs(_wrapped(self.turn[i] - self.turn[j])) - self.half_turn[i] - self.half_turn[j]
        )
        along = np.abs(self.x[i] - self.x[j]) - self.half_x[i] - self.half_x[j]
        return along, turns * np.minimum(self.girth[i], self.girth[j])

    def pairs(self, reach: Array, lag: int = _LAGS[-1]) -> Iterator[tuple[Rows, Rows]]:
        """Yield the pairs in which the second starts within the first's `reach` along the pipe."""
        # Complex numbers sort by their real part, and then by their imaginary part.
        starts = self.origin + 1j * (self.x - self.half_x)
        order = np.argsort(starts, kind="stable")
        ends = (self.origin + 1j * (self.x + self.half_x + reach + _ROUNDING))[order]
        each = np.arange(len(self))
        counts = np.minimum(np.searchsorted(starts[order], ends, "right") - each - 1, lag)
        for piece in np.split(each, np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS)) + 1):
            own = counts[piece]
            first = piece.repeat(own)
            steps = np.arange(len(first)) - (np.cumsum(own) - own).repeat(own) + 1
            yield order[first], order[first + steps]


def _wrapped(turns: Array) -> Array:
    return (turns + 0.5) % 1 - 0.5


def joined(cracks: Rectangles, factor: float, offset: float) -> tuple[Rows, Rectangles]:
    """Join the cracks until nothing more joins. Return each one's group, and the groups."""
    group = np.arange(len(cracks))
    for lag in _LAGS if len(cracks) else ():
        while True:
            first, second, gap = _links(cracks, factor, offset, lag)
            root, turn = _flooded(cracks, first, second, gap, factor)
            roots, labels = np.unique(root, return_inverse=True)
            if len(roots) == len(cracks):
                break
            group, cracks = labels[group], enclosing(replace(cracks, turn=turn), labels, roots)
    return group, cracks


def _links(cracks: Rectangles, factor: float, offset: float, lag: int) -> tuple[Rows, Rows, Array]:
    """The coplanar pairs that the greatest depth would join, and the gap of each."""
    most, found = factor * cracks.depth.max(), []
    for i, j in cracks.pairs(np.where(cracks.is_round, offset, most), lag):
        along, around = cracks.gaps(i, j)
        gap, across = np.where(cracks.is_round[i], (around, along), (along, around))
        kept = (cracks.kind[i] == cracks.kind[j]) & (across <= offset + _ROUNDING) & (gap <= most)
        found.append((i[kept], j[kept], gap[kept]))
    first, second, gap = map(np.concatenate, zip(*found, strict=True))
    return first, second, gap


def _flooded(
    cracks: Rectangles, first: Rows, second: Rows, gap: Array, factor: float
) -> tuple[Rows, Array]:
    """Spread from each crack, the deepest first, over the gaps that its depth bridges.

    Return the deepest crack of each one's group, and the turns without a jump inside a group.
    """
    tails, heads = np.append(first, second), np.append(second, first)
    order = np.argsort(tails, kind="stable")
    linked = np.unique(tails)
    starts = np.searchsorted(tails[order], np.arange(len(cracks) + 1)).tolist()
    others, gaps = heads[order].tolist(), np.tile(gap, 2)[order].tolist()
    root, turn = [-1] * len(cracks), cracks.turn.tolist()
    seeds = linked[np.argsort(-cracks.depth[linked], kind="stable")]
    limits = np.maximum(factor * cracks.depth[seeds] - _ROUNDING, _ROUNDING)
    for seed, limit in zip(seeds.tolist(), limits.tolist(), strict=True):
        if root[seed] >= 0:
            continue
        root[seed], pending = seed, [seed]
        while pending:
            i = pending.pop()
            for k in range(starts[i], starts[i + 1]):
                if root[j := others[k]] < 0 and gaps[k] < limit:
                    root[j], turn[j] = seed, turn[i] + (turn[j] - turn[i] + 0.5) % 1 - 0.5
                    pending.append(j)
    roots = np.array(root)
    return np.where(roots < 0, np.arange(len(roots)), roots), np.array(turn)


def enclosing(cracks: Rectangles, labels: Rows, roots: Rows) -> Rectangles:
    """Return the rectangle round each group. `roots` has one crack of each."""

    def largest(values: Array) -> Array:
        np.maximum.at(found := np.full(len(roots), -np.inf), labels, values)
        return found

    def extent(centre: Array, half: Array) -> tuple[Array, Array]:
        own = centre - centre[roots][labels]
        low, high = -largest(half - own), largest(own + half)
        with np.errstate(invalid="ignore"):
            return centre[roots] + np.nan_to_num((low + high) / 2), (high - low) / 2

    (x, half_x), (turn, half) = (
        extent(cracks.x, cracks.half_x),
        extent(cracks.turn, cracks.half_turn),
    )
    depth = largest(cracks.depth)
    return replace(cracks.take(roots), x=x, half_x=half_x, turn=turn, half_turn=half, depth=depth)


def touching(cracks: Rectangles, factor: float, offset: float) -> tuple[Rows, Rows]:
    """Return the pairs of different kinds that are as close as cracks that would join."""
    found = [(np.empty(0, np.intp), np.empty(0, np.intp))]
    reach = np.full(len(cracks), max(offset, factor * cracks.depth.max(initial=0)))
    for i, j in cracks.pairs(reach) if len(np.unique(cracks.kind)) > 1 else ():
        along, around = cracks.gaps(i, j)
        gap = factor * np.maximum(cracks.depth[i], cracks.depth[j])
        either, both = (
            own(cracks.is_round[i], cracks.is_round[j]) for own in (np.maximum, np.minimum)
        )
        is_near = along <= np.where(either, np.maximum(offset, gap * ~both), gap)
        is_near &= around <= np.where(both, gap, np.maximum(offset, gap * either))
        kept = is_near & (cracks.kind[i] != cracks.kind[j])
        found.append((i[kept], j[kept]))
    first, second = map(np.concatenate, zip(*found, strict=True))
    return first, second
