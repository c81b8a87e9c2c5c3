"""The separate cracks that some fronts bound, and the cracks that stand for several in collapse."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from femref.growth.body import CrackedBody
from femref.growth.front import Front
from wf.numerics import Mask

THINNEST = 0.97
"""The a/t at which a crack breaks through if the job stops it at a depth, and has no leak."""
_NO_FORMULA = "no code's reference stress covers {}; each is assessed alone, and all together as {}"
_ENCLOSED = _NO_FORMULA.format("several cracks", "a crack which encloses them")
_FACING = _NO_FORMULA.format(
    "cracks that face each other across the wall",
    f"one surface crack with the sum of their depths, up to {THINNEST:g} t",
)
_STAGGERED = (
    "no reference stress covers cracks at opposite surfaces that do not face each other; each "
    "surface is assessed alone, so the ligament between the cracks is not checked for collapse"
)


@dataclass(frozen=True, eq=False)
class SeparateCrack:
    """A crack, whose `extent` has the depths, the lengths and the open sides of all its fronts."""

    extent: Front
    points: Mask
    """Which of the points of all the fronts are on this crack."""
    note: str = ""
    """The warning of a crack that stands for several."""

    def holds(self, other: "SeparateCrack") -> bool:
        """Whether the centre of another crack is within this one's depths and lengths."""
        pairs = ((getattr(own.extent, k) for own in (self, other)) for k in ("depths", "lengths"))
        return all(low <= np.mean(span) <= high for (low, high), span in pairs)

    def overlaps(self, other: "SeparateCrack") -> bool:
        """Whether two cracks share some z."""
        (low, high), (start, end) = self.extent.lengths, other.extent.lengths
        return low < end and start < high


def separate_cracks(body: CrackedBody, fronts: Sequence[Front]) -> list[SeparateCrack]:
    """Group fronts into cracks, the deepest first. The two fronts of a through crack are one."""
    owners = np.repeat(range(len(fronts)), [len(front.u) for front in fronts])
    each = [SeparateCrack(body.with_extent(own), owners == k) for k, own in enumerate(fronts)]
    if len(each) == 1:
        return each

    def is_same(one: SeparateCrack, other: SeparateCrack) -> bool:
        if one.extent.opens != other.extent.opens:
            return is_ring(body, one.extent) and is_ring(body, other.extent) and one.holds(other)
        return one.overlaps(other) if len(one.extent.opens) == 2 else one.holds(other)

    count, labels = connected_components(np.array([[is_same(i, j) for j in each] for i in each]))
    cracks = [_around([each[i] for i in np.flatnonzero(labels == k)]) for k in range(count)]
    return sorted(cracks, key=lambda own: -own.extent.size)


def is_ring(body: CrackedBody, extent: Front) -> bool:
    """Whether a crack goes all round the wall."""
    return bool(body.half_length(extent) >= (1 - 1e-4) * (body.period or np.inf) / 2)


def has_twin(body: CrackedBody, crack: SeparateCrack) -> bool:
    """Whether the half of the body that is not modelled holds a separate copy of a crack."""
    low, high = crack.extent.lengths
    return body.is_mirrored and low >= 1e-6 * high


def for_collapse(body: CrackedBody, cracks: list[SeparateCrack]) -> list[SeparateCrack]:
    """The cracks that stand for several which may collapse together. One crack needs none."""

    def joined(some: list[SeparateCrack], note: str = _ENCLOSED) -> SeparateCrack:
        whole = _around(some)
        low, high = whole.extent.lengths
        extent = replace(whole.extent, lengths=(0.0 if body.is_mirrored else low, high))
        return SeparateCrack(extent, whole.points, note)

    if len(cracks) == 1 and not has_twin(body, cracks[0]):
        return []
    near, far, through, buried = (
        [own for own in cracks if own.extent.opens == opens]
        for opens in (("near",), ("far",), ("far", "near"), ())
    )
    if not (near and far):
        part_through = near or far
        groups = [cracks] + [part_through + buried] * bool(through and part_through)
        return [joined(group) for group in groups]
    for own in buried:
        (near if np.mean(own.extent.depths) < 0.5 else far).append(own)
    found = [joined(near), joined(far)]
    if found[0].overlaps(found[1]):
        both, depths = joined(near + far, _FACING), [own.extent.size for own in found]
        a, is_near = min(sum(depths), THINNEST), depths[0] >= depths[1]
        span, side = ((0.0, a), "near") if is_near else ((1 - a, 1.0), "far")
        found = [replace(own, note="") for own in found]
        found.append(replace(both, extent=replace(both.extent, depths=span, opens=(side,))))
    else:
        found = [replace(own, note=_STAGGERED) for own in found]
    return found + [joined(cracks)] * bool(through)


def _around(cracks: Sequence[SeparateCrack]) -> SeparateCrack:
    extents = [own.extent for own in cracks]
    x, z = np.array([[own.depths, own.lengths] for own in extents]).swapaxes(0, 1)
    opens = tuple(sorted({side for own in extents for side in own.opens}))
    box = replace(extents[0], depths=(x.min(), x.max()), lengths=(z.min(), z.max()), opens=opens)
    return SeparateCrack(box, np.any([own.points for own in cracks], axis=0))
