"""The load cycles that make up a block, and their counting from a log by the rainflow method."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from wf.errors import InputError, finite, require
from wf.loads.base import AnyLoad, as_load
from wf.loads.shock import ThermalShock
from wf.numerics import Array, common_shape, finite_array, refuse

MOST_UNBINNED = 2000
"""A spectrum with more kinds of cycle than this is binned by range and mean."""
BINNING_ERROR = 3e-4
"""The relative error that binning can cause in a life."""
_RANGE_STEP, _LEVELS = 0.01, 100
"""The relative width of a bin of the range, and the number of bins of the mean."""


@dataclass(frozen=True, eq=False)
class Cycle:
    """`count` cycles between the loads `min` and `max`, on top of the steady ones. None is no load.

    With a `shock`, its stress at each instant adds to `max`, and the cycle runs from the least K
    of all those states to the largest. So does the shock's pressure. A clad wall's stress at the
    shock's first temperature adds to `min`.
    """

    min: AnyLoad | None = None
    max: AnyLoad | None = None
    count: Any = 1.0
    shock: ThermalShock | None = None

    def __post_init__(self) -> None:
        for name in ("min", "max"):
            vars(self)[name] = None if vars(self)[name] is None else as_load(vars(self)[name])
        require("shock", self.shock, (ThermalShock, type(None)), "a wf.ThermalShock")
        if self.min is None and self.max is None and self.shock is None:
            raise InputError("a cycle has no load; give its min, its max or both")
        vars(self)["count"] = _counts(self.count)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape to which the cycle's loads and its count broadcast."""
        parts = (part for part in (self.min, self.max, self.count) if part is not None)
        return common_shape("a cycle's min, max and count", *(part.shape for part in parts))  # type: ignore[union-attr]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`counts[i]` cycles of one `load`, between `lows[i]` and `highs[i]` times it."""

    load: AnyLoad
    lows: Array
    highs: Array
    counts: Array

    def __post_init__(self) -> None:
        ends = [finite_array(name, vars(self)[name]) for name in ("lows", "highs")]
        counts = _counts(self.counts)
        if not counts.shape == ends[0].shape == ends[1].shape or counts.ndim != 1:
            raise InputError(
                "lows, highs and counts differ in shape; give three lists of one length"
            )
        lows, highs = np.sort(ends, axis=0)
        vars(self).update(load=as_load(self.load), lows=lows, highs=highs, counts=counts)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of loads that it multiplies."""
        return self.load.shape  # type: ignore[union-attr]

    @classmethod
    def rainflow(cls, load: AnyLoad, readings: ArrayLike, *, repeating: bool = True) -> Self:
        """The cycles in a log of multiples of `load`, by the rainflow method of ASTM E1049.

        A `repeating` log is counted from its highest reading round to it again, which closes
        every cycle. Counted once, it leaves half cycles.
        """
        from rainflow import extract_cycles

        values = finite_array("a reading", readings)
        if values.ndim != 1 or not np.ptp(values):
            raise InputError("the log has no cycle; give one list of readings that rise and fall")
        if repeating:
            values = np.append(np.roll(values, -np.argmax(values)), values.max())
        points = _turning_points(values)
        found = np.fromiter(chain.from_iterable(extract_cycles(points.tolist())), float)
        counts, first, last = found.reshape(-1, 5).T[2:]
        ends = np.sort([points[first.astype(int)], points[last.astype(int)]], axis=0)
        kinds, which = np.unique(ends[0] + 1j * ends[1], return_inverse=True)
        return cls(load, kinds.real, kinds.imag, np.bincount(which, counts).astype(float))

    def classes(self) -> tuple[Array, Array, Array]:
        """The lows, highs and counts. A long spectrum is binned, keeping the sum of range^3."""
        kept = (self.counts > 0) & (self.highs > self.lows)
        lows, highs, counts = self.lows[kept], self.highs[kept], self.counts[kept]
        if len(counts) <= MOST_UNBINNED:
            return lows, highs, counts
        ranges, means = highs - lows, (highs + lows) / 2
        level = np.floor((means - means.min()) / (highs.max() - lows.min()) * _LEVELS)
        level[np.argmax(ranges)] = -1  # The largest cycle stays as it is.
        size = np.floor(np.log(ranges / ranges.max()) / _RANGE_STEP)
        which = np.unique(size * (_LEVELS + 2) + level, return_inverse=True)[1]
        total, cubes = np.bincount(which, counts), counts * ranges**3
        mean = np.bincount(which, cubes * means) / np.bincount(which, cubes)
        half = np.cbrt(np.bincount(which, cubes) / total) / 2
        return mean - half, mean + half, total.astype(float)


def checked_load_ratio(R: float, name: str = "the ratio R") -> float:
    """Return the load ratio of a cycle, and refuse it unless it is below 1."""
    if finite(name, R) >= 1:
        raise InputError(f"{name} = {R:g} must be below 1; it is the least load over the largest")
    return R


def _counts(given: ArrayLike) -> Array:
    counts = finite_array("count", given)
    refuse(counts < 0, "count = {:g} must be 0 or more; drop the sign".format, counts)
    return counts


def _turning_points(values: Array) -> Array:
    """The peaks, the valleys and both ends of a log, which are all that the counting needs."""
    values = values[np.append(True, np.diff(values) != 0)]
    turns = np.diff(np.sign(np.diff(values))) != 0
    return values[np.concatenate([[True], turns, [True]])]
