"""A stress profile through the wall, interpolated linearly between its points."""

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.errors import InputError
from wf.loads import integration
from wf.loads.base import Load
from wf.numerics import Array, finite_array, refuse, warn_where

GAP = 2e-3
"""The fraction of its height by which a crack may pass the profile's end, as depths are rounded."""


class Profile(Load):
    """A piecewise linear stress, stresses[..., i] at depths[i] below the cracked surface.

    The points may be in any order. Leading axes of `stresses` make an array of profiles. A depth
    given twice in a row is a jump. `description` says how a file was understood.
    """

    def __init__(self, depths: ArrayLike, stresses: ArrayLike, description: str = "") -> None:
        x, stress = finite_array("depth", depths), finite_array("stress", stresses)
        if x.ndim != 1 or stress.shape[-1:] != x.shape or x.min() == x.max():
            raise InputError(
                f"a profile needs two or more depths and a stress at each, and got the shapes "
                f"{x.shape} and {stress.shape}; give depths[n] and stresses[..., n]"
            )
        self.depths, self.stresses = _in_order(x, stress)
        self.description = description
        self._x, self._stress = _from_surface(self.depths, self.stresses)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.stresses.shape[:-1]

    @property
    def is_gentle(self) -> bool:
        return True

    @property
    def knots(self) -> Array:
        return self.depths

    def check(self, flaw: Flaw) -> None:
        first, last, unit = self.depths[0], self.depths[-1], flaw.units.length
        top, bottom = flaw.top, flaw.bottom
        if flaw.arc is not None:  # Beside z = 0, a curved surface lets the face go beyond 0 to t.
            top, bottom = np.maximum(top, 0), np.minimum(bottom, np.maximum(flaw.t, last))
            reason = (
                f"the crack spans x = {{:.3g}} to {{:.3g}} {unit}, since the surface is curved; a "
                "profile is a function of that straight coordinate, and its end value is held "
                "beyond the wall. A --field follows the surface"
            )
            beyond = np.maximum(top - flaw.top, flaw.bottom - bottom) / flaw.height
            warn_where(beyond > GAP, reason.format, flaw.top, flaw.bottom)
        gap = np.maximum(first - top, bottom - last) / flaw.height
        covers = f"the profile covers the depths {first:g} to {last:g} {unit}"
        start = "the cracked surface" if flaw.d is None else "the crack's near edge"
        reason = (
            f"{covers}, and must start at {start}, {{:g}}; add that point, or say "
            "what the depths count from with --profile-origin (radius, start, ...)"
        )
        refuse(first - top > GAP * flaw.height, reason.format, top)
        end = "a" if flaw.d is None else "d + a"
        end = f"the crack's depth {end}" if flaw.has_depth else "the wall t"
        reason = (
            f"{covers}, and stops short of {end} = {{:g}} {unit}; "
            "extend it, or check its unit (--profile-units)"
        )
        refuse(gap > GAP, reason.format, bottom)
        reason = f"{covers}; its end value is held constant over the last {{:.3%}} of the crack"
        warn_where(gap > 1e-6, reason.format, gap)

    def peak(self, flaw: Flaw) -> Array:
        so_far = np.maximum.accumulate(np.abs(self._stress), axis=-1)
        starts = np.arange(0, so_far.size, len(self._x)).reshape(self.shape)
        last = np.searchsorted(self._x, flaw.bottom) - 1
        return np.maximum(so_far.take(starts + last), np.abs(self.stress(flaw.bottom, flaw)))

    def stress(self, x: Array, flaw: Flaw) -> Array:
        i = np.clip(np.searchsorted(self._x, x), 1, len(self._x) - 1)
        low, width = self._x[i - 1], self._x[i] - self._x[i - 1]
        fraction = np.where(width > 0, np.clip((x - low) / np.where(width > 0, width, 1), 0, 1), 1)
        i = i + np.arange(0, self._stress.size, len(self._x)).reshape(self.shape)
        return (1 - fraction) * self._stress.take(i - 1) + fraction * self._stress.take(i)

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        if not flaw.starts_at_surface:
            top = np.asarray(flaw.top)
            rises = integration.buried_segments(
                top, point, flaw.height, self._x, self._stress, terms
            )
            return rises + integration.polynomial(point, self.stress(top, flaw)[..., None], terms)
        return integration.piecewise_linear(point, flaw.a, self._x, self._stress, terms)


def _in_order(x: Array, stress: Array) -> tuple[Array, Array]:
    """Sort the points by depth and drop repeats. Their given order decides a jump's direction."""
    steps = np.diff(x)
    if (steps <= 0).all():
        x, stress = x[::-1], stress[..., ::-1]
    order = np.argsort(x, kind="stable")
    x, stress = x[order], stress[..., order]
    differs = np.diff(stress).reshape(-1, len(x) - 1).any(axis=0)
    kept = np.append(True, (np.diff(x) > 0) | differs)
    x, stress = x[kept], stress[..., kept]
    if (jumps := x[1:][np.diff(x) == 0]).size and (steps > 0).any() and (steps < 0).any():
        raise InputError(
            f"the depth {jumps[0]:g} has several stresses and the rows are not in order, so they "
            "are either several tables or a jump of unknown direction; keep one table, sorted"
        )
    if (crowded := jumps[1:][np.diff(jumps) == 0]).size:
        raise InputError(
            f"the depth {crowded[0]:g} has three or more stresses, and a jump has two; "
            "keep one path through the wall"
        )
    return x, stress


def _from_surface(x: Array, stress: Array) -> tuple[Array, Array]:
    """Cut or extend the profile so that its first point is at x = 0."""
    i = int(np.searchsorted(x, 0, side="right"))
    if i == len(x):
        raise InputError(
            f"the depths run from {x[0]:g} to {x[-1]:g}, and none is inside the wall; "
            "depth counts up from 0 at the cracked surface"
        )
    first = stress[..., max(i - 1, 0)]
    if i:
        first = first + (stress[..., i] - first) * x[i - 1] / (x[i - 1] - x[i])
    return np.append(0, x[i:]), np.concatenate([first[..., None], stress[..., i:]], axis=-1)
