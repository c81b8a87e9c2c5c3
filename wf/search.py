"""Peaks and first roots of functions that need not be monotonic, for many functions at once.

Peaks are found by branch and bound. The caller gives the first samples, spaced by the scales of its
problem. In each interval, the function may exceed the higher end by a headroom, which is estimated
from the curvature of the samples and from the irregularity of the stress. An interval is divided as
long as its headroom could change the answer. Once the first sign change is bracketed, SciPy's
`find_root` refines it. See docs/theory/searches.md.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wf.numerics import Array, Mask, Rows

Function = Callable[[Rows, Array], Array]
"""It takes the indices of some functions and an abscissa for each, and gives their values."""
Rise = Callable[[Rows, Array, Array], tuple[Array, Array]]
"""It takes the indices of some functions and the ends of an interval for each. It bounds what an
irregular stress adds to the function there, and gives the fraction of the interval at that peak."""

PEAK_TOLERANCE = 2e-4
"""The relative error to which a peak is found."""
_MOST_DIVISIONS = 40
_NOISE = 1 / 32
"""Within this fraction of an initial interval, a departure from the chord is taken for noise."""
_LEAST_FRACTION = 1 / 16
"""An interval is not divided nearer to its end than this, so that both parts become shorter."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Values of several functions, sorted by the function's index `which` and then by abscissa."""

    which: Rows
    places: Array
    values: Array

    @classmethod
    def of(cls, function: Function, which: Rows, places: Array) -> "Samples":
        """Evaluate the functions at the abscissae `places`."""
        return cls(which, places, function(which, places))

    @property
    def starts(self) -> Rows:
        """The index of the first sample of each interval."""
        return np.flatnonzero((np.diff(self.which) == 0) & (np.diff(self.places) > 0))

    def highest(self) -> Rows:
        """The index of each function's largest sample."""
        order = np.lexsort((-self.values, self.which))
        return order[np.flatnonzero(np.diff(self.which[order], prepend=-1))]

    def first_reaching(self, limit: float) -> Rows:
        """The index of each function's first sample that reaches the limit, or else the count."""
        firsts, reaches = np.full(self.which[-1] + 1, len(self.which)), self.values >= limit
        np.minimum.at(firsts, self.which[reaches], np.flatnonzero(reaches))
        return firsts


@dataclass(frozen=True, eq=False)
class _Intervals:
    """Intervals of the functions `which`, with the `places` and the `values` [2, ...] at the ends.

    `bulge` is the most by which curvature may lift a function above its chord. `rough` and `at` are
    the two results of a `Rise`. `part` is an interval's width over that of its initial ancestor.
    """

    which: Rows
    places: Array
    values: Array
    bulge: Array
    rough: Array
    at: Array
    part: Array

    @classmethod
    def between(cls, samples: Samples, rise: Rise | None) -> "_Intervals":
        """The intervals between neighbouring samples."""
        i = samples.starts
        places, values = (np.array([v[i], v[i + 1]]) for v in (samples.places, samples.values))
        rough, at = _roughness(rise, samples.which[i], places)
        width = places[1] - places[0]
        slope, meets = (values[1] - values[0]) / width, np.diff(i) == 1
        curvature = meets * np.maximum(-np.diff(slope), 0) / (width[1:] + width[:-1])

        def of_neighbours(before: Array, after: Array) -> Array:
            return np.maximum(np.append(0, before), np.append(after, 0))[: len(i)]

        # A parabola's bulge is curvature * width^2 / 4, so this has a safety factor of 4. An
        # irregular stress in one interval also disturbs its neighbours.
        bulge = of_neighbours(curvature, curvature) * width**2
        bulge = np.maximum(bulge, of_neighbours(meets * rough[:-1], meets * rough[1:]))
        return cls(samples.which[i], places, values, bulge, rough, at, np.ones(len(i)))

    @property
    def headroom(self) -> Array:
        """How far a function may exceed the higher end. On a steep chord, a bulge adds little."""
        climb = np.abs(self.values[1] - self.values[0])
        return self.rough + self.bulge**2 / np.maximum(self.bulge + climb, np.finfo(float).tiny)

    def divided(
        self, chosen: Mask, function: Function, rise: Rise | None
    ) -> tuple["_Intervals", Samples]:
        """Divide the `chosen` intervals in two, and return the parts and the new samples."""
        which, (low, high), (first, last), bulge, rough, at, part = (
            field[..., chosen] for field in vars(self).values()
        )
        at = np.where(rough > bulge / 8, np.clip(at, _LEAST_FRACTION, 1 - _LEAST_FRACTION), 0.5)
        new = Samples.of(function, which, low + at * (high - low))
        above_chord = (new.values - first - at * (last - first)) / (4 * at * (1 - at))
        # A parabola's bulge goes as the square of the width, and a cusp's as its root. The factors
        # keep the safety factor of 4, and half of the parent's bound for an irregular stress.
        curved = np.maximum(4 * above_chord * (part > _NOISE), bulge)
        fractions = np.array([at, 1 - at])
        bulge = np.maximum(curved * fractions**2, rough * np.sqrt(fractions) / 2).ravel()
        places = np.array([np.append(low, new.places), np.append(new.places, high)])
        values = np.array([np.append(first, new.values), np.append(new.values, last)])
        which = np.tile(which, 2)
        rough, at = _roughness(rise, which, places)
        return _Intervals(which, places, values, bulge, rough, at, (part * fractions).ravel()), new


def _roughness(rise: Rise | None, which: Rows, places: Array) -> tuple[Array, Array]:
    if rise is None or not len(which):
        return np.zeros(len(which)), np.full(len(which), 0.5)
    return rise(which, *places)


def ceilings(samples: Samples, rise: Rise | None) -> Array:
    """For each sample, the most that its function may reach in the intervals on either side."""
    intervals, found, i = _Intervals.between(samples, rise), samples.values.copy(), samples.starts
    for end in (i, i + 1):
        found[end] = np.maximum(found[end], intervals.values.max(axis=0) + intervals.headroom)
    return found


def with_peaks(
    function: Function,
    samples: Samples,
    tolerance: Array | float,
    rise: Rise | None = None,
    *,
    above: Array | float = -np.inf,
    limit: float = np.inf,
) -> Samples:
    """Add samples until the largest value of each function is known to its absolute `tolerance`.

    A peak is not sought if it stays under `above`. Once a function has reached the `limit`, only
    an earlier place at which it does so is sought.
    """
    count = samples.which[-1] + 1
    tolerance, goal = np.broadcast_to(tolerance, count), np.broadcast_to(above, count).copy()
    intervals, found, ends = _Intervals.between(samples, rise), [samples], np.full(count, np.inf)
    for _ in range(_MOST_DIVISIONS):
        new, own, headroom = found[-1], intervals.which, intervals.headroom
        np.fmax.at(goal, new.which, new.values + tolerance[new.which])
        np.minimum.at(ends, new.which, np.where(new.values >= limit, new.places, np.inf))
        is_open = intervals.values.max(axis=0) + headroom > np.minimum(goal[own], limit)
        is_open &= (headroom > tolerance[own]) & (intervals.places[0] < ends[own])
        if not is_open.any():
            break
        intervals, new = intervals.divided(is_open, function, rise)
        found.append(new)
    which, places, values = (np.concatenate(v) for v in zip(*map(_fields, found), strict=True))
    order = np.lexsort((places, which))
    return Samples(which[order], places[order], values[order])


def _fields(samples: Samples) -> tuple[Rows, Array, Array]:
    return samples.which, samples.places, samples.values


def first_root(function: Function, samples: Samples, tolerance: float) -> Array:
    """The root in the interval where each function's samples first reach 0, or else NaN.

    A function that starts at or above 0 gives its first abscissa.
    """
    from scipy.optimize.elementwise import find_root

    which, places, values = _fields(samples)
    firsts = samples.first_reaching(0)
    roots = np.append(places, np.nan)[firsts]
    if len(i := firsts[np.isin(firsts - 1, samples.starts)]):

        def evaluate(x: Array, rows: Array) -> Array:
            """`find_root` starts with the intervals' ends, whose values are known."""
            known = [values[end] for end in (i - 1, i) if np.array_equal(x, places[end])]
            return known[0] if known else function(rows.astype(np.intp), x)

        found = find_root(
            evaluate,
            (places[i - 1], places[i]),
            args=(which[i],),
            tolerances={"fatol": tolerance, "xrtol": tolerance},
        )
        # An end that was a root may change its sign by rounding, which invalidates the bracket.
        nearer = np.where(values[i] < -values[i - 1], places[i], places[i - 1])
        roots[which[i]] = np.where(found.status == -1, nearer, found.x)
    return roots


def first_crossing(
    excess: Function, which: Rows, places: Array, tolerance: float, rise: Rise | None = None
) -> Array:
    """The first place at which each quantity reaches its limit, or NaN.

    `excess` is the quantity over its limit, less 1. The search starts from the `places`.
    """
    samples = Samples.of(excess, which, places)
    samples = with_peaks(excess, samples, PEAK_TOLERANCE, rise, above=0, limit=0)
    return first_root(excess, samples, tolerance)


def last_inside(inside: Callable[[Array], Mask], low: Array, high: Array, halvings: int) -> Array:
    """Find by bisection the last point from `low` towards `high` at which a condition holds.

    A condition has no slope for SciPy's `find_root` to use. That takes the same points, but its
    overhead would make a life that slides along a threshold about 40% slower.
    """
    for _ in range(halvings):
        holds = inside(middle := (low + high) / 2)
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return low
