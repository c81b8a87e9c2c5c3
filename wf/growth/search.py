"""The first place at which a function that need not rise reaches 0, for many functions at once."""

from collections.abc import Callable

import numpy as np

from wf.numerics import Array, Rows
from wf.sources.ranges import Mask

Excess = Callable[[Rows, Array], Array]
"""For some functions and a place on each, how far it is beyond its limit, as a share of that."""

_NEAR = -0.1
"""A hump between samples is climbed if the highest of them is this near to the limit."""


def first_crossing(
    excess: Excess, which: Rows, places: Array, tolerance: float, values: Array | None = None
) -> Array:
    """The first root of each function, or NaN. One that starts beyond 0 gives its first place.

    `which` counts the functions from 0, each with its own rising `places`, one after another.
    `values` are the functions there, if they are known already.
    """
    from scipy.optimize.elementwise import find_minimum, find_root

    def at(x: Array, rows: Array, sign: float = 1) -> Array:
        return sign * excess(rows.astype(np.intp), x)

    values, places = excess(which, places) if values is None else values.copy(), places.copy()
    follows = np.append(False, np.diff(which) == 0)
    is_hump = follows & np.roll(follows, -1) & (values > _NEAR)
    is_hump &= (values > np.roll(values, 1)) & (values >= np.roll(values, -1))
    if len(i := np.flatnonzero(is_hump & (np.arange(len(which)) < _firsts(which, values)[which]))):
        top = find_minimum(
            lambda x, rows: at(x, rows, -1),
            (places[i - 1], places[i], places[i + 1]),
            args=(which[i],),
            tolerances={"fatol": 1e-4},
            maxiter=12,
        )
        reaches = top.f_x <= 0
        places[i[reaches]], values[i[reaches]] = top.x[reaches], -top.f_x[reaches]
    firsts = _firsts(which, values)
    roots = np.append(places, np.nan)[firsts]
    if len(i := firsts[np.append(follows, False)[firsts]]):
        found = find_root(
            at,
            (places[i - 1], places[i]),
            args=(which[i],),
            tolerances={"fatol": tolerance, "xrtol": tolerance},
        )
        # Asked again, an end that was on the limit may be a last digit to its other side.
        nearer = np.where(values[i] < -values[i - 1], places[i], places[i - 1])
        roots[which[i]] = np.where(found.status == -1, nearer, found.x)
    return roots


def last_inside(inside: Callable[[Array], Mask], low: Array, high: Array, halvings: int) -> Array:
    """By bisection, how far from `low` towards `high` a condition still holds."""
    for _ in range(halvings):
        holds = inside(middle := (low + high) / 2)
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return low


def _firsts(which: Rows, values: Array) -> Rows:
    """For each function, its first sample that is not below 0, or else the count of all samples."""
    firsts = np.full(which[-1] + 1, len(which))
    np.minimum.at(firsts, which[values >= 0], np.flatnonzero(values >= 0))
    return firsts
