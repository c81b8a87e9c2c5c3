"""The range of a correction, and its map onto the cube [-1, 1]^n of the Chebyshev series.

A correction is smooth in other ratios than those that describe a crack, such as 2c/W in place of
W/t. Those are its *quantities*. Their symbols and their coordinates are part of the stored format.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wf.numerics import Array
from wf.sources.ranges import ROUNDING, Mask, Range, Ratios, first


def _half_length(ratios: Ratios) -> Array:
    return ratios["c_t"] if "c_t" in ratios else ratios["a_t"] / ratios["a_c"]


LONGEST, LEAST_A_C = 50, 1 / 256
"""The largest c/t and the least a/c of the families of surface cracks in pipes and plates."""


def longest_over_length(ratios: Ratios) -> Array:
    """Return the longest c within those two limits, divided by the crack's c."""
    return ratios["a_c"] / np.maximum(LEAST_A_C, ratios["a_t"] / LONGEST)


def ovalisation_length(ri_t: Array | float) -> Array:
    """Return the c/t from which an axial crack acts as an infinitely long one, roughly.

    It is of the order of R sqrt(R / t), over which a pipe's ovalisation decays.
    """
    return np.asarray(2 * LONGEST + 1.5 * (ri_t + 1) ** 1.5)


def _shortness(ratios: Ratios) -> Array:
    """Return a measure that falls from 1 at the family's edge to 0 for an infinite length."""
    decay = ovalisation_length(ratios["ri_t"]) / LONGEST
    return np.log1p(decay * longest_over_length(ratios)) / np.log1p(decay)


QUANTITIES: dict[str, Callable[[Ratios], Array]] = {
    "a/c": lambda r: r["a_c"],
    "a/t": lambda r: r["a_t"],
    "c/t": _half_length,
    "longest/c": longest_over_length,
    "shortness": _shortness,
    "side": lambda r: r["side"],
    "d/t": lambda r: r["d_t"],
    "a/d": lambda r: r["a_t"] / r["d_t"],
    "a/(t - d)": lambda r: r["a_t"] / (1 - r["d_t"]),
    "t/Ri": lambda r: 1 / r["ri_t"] if "ri_t" in r else 0 * first(r),
    "2c/W": lambda r: 2 * _half_length(r) / r["width"],
    "W/t": lambda r: r["width"],
    "clad/t": lambda r: r["clad"],
    "clad/a": lambda r: r["clad"] / r["a_t"],
    "clad_modulus": lambda r: r["clad_modulus"],
}
"""Each quantity by its symbol, from a crack's ratios and parameters."""


@dataclass(frozen=True)
class Span:
    """The range of one quantity x. The fields are stored under these names in the file.

    If it is an axis of the series, its coordinate is ln((x - below) / (above - x)). A pole near
    an end of the range gives the series more resolution there.
    """

    symbol: str
    low: float
    high: float | None = None
    below: float = -100.0
    above: float = 100.0

    def __str__(self) -> str:
        if self.high is None:
            return f"{self.symbol} from {self.low:g}"
        return f"{self.symbol} {self.low:g} to {self.high:g}"

    def excludes(self, x: Array) -> Mask:
        """Mark the values outside it."""
        high = math.inf if self.high is None else self.high
        return ~((x >= self.low * (1 - ROUNDING)) & (x <= high * (1 + ROUNDING)))

    def fraction(self, x: Array) -> Array:
        """Return how far along the axis a value lies, from 0 to 1."""
        low, high = self._ends
        return np.asarray((self._coordinate(x) - low) / (high - low))

    def at(self, fraction: Array) -> Array:
        """Invert `fraction`."""
        low, high = self._ends
        ratio = np.exp(low + fraction * (high - low))
        return np.clip((self.below + self.above * ratio) / (1 + ratio), self.low, self.high)

    @property
    def _ends(self) -> Array:
        return self._coordinate(np.array([self.low, self.high]))

    def _coordinate(self, x: Array) -> Array:
        return np.log((x - self.below) / (self.above - x))


def cube_of(axes: Sequence[Span], ratios: Ratios) -> Array:
    """Map cracks to points [axis, crack] of the cube."""
    return np.array([2 * own.fraction(QUANTITIES[own.symbol](ratios).ravel()) - 1 for own in axes])


class CorrectedRange(Range):
    """The cracks that are in a `family`'s range and in all the `spans`. None is extrapolated."""

    def __init__(self, family: Range, spans: Sequence[Span], fixed: Mapping[str, float]) -> None:
        super().__init__(**family.bounds)
        self._family, self._spans, self._fixed = family, spans, fixed

    def __str__(self) -> str:
        return ", ".join(map(str, self._spans))

    def outside(self, ratios: Ratios) -> tuple[Mask, str]:
        mask, reason = self._family.outside(ratios)
        ratios = {k: np.full(mask.shape, v) for k, v in self._fixed.items()} | dict(ratios)
        for span in self._spans[::-1]:
            with np.errstate(all="ignore"):
                value = np.asarray(QUANTITIES[span.symbol](ratios))
            if (beyond := span.excludes(value)).any():
                reason = f"{span.symbol} = {value[beyond].flat[0]:.8g} is outside the range {span}"
                mask = mask | beyond
        return mask, reason

    def ends(self, ratios: Ratios) -> Mask:
        return self.outside(ratios)[0]
