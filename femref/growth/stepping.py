"""One step of growth, for the price of one finite-element solve.

A ripple of the wavenumber k changes K by -|k|/2 of itself for each unit of amplitude, so short
ripples decay quickly, and a step with a frozen K is unstable. Within a step, K of each unit load
is therefore modelled from the advance h(s) that the front has made so far:

    K = K0 - (|D|(K0 h) - h |D|K0) / 2 + trend tau + bend tau (tau - length).

The second term is Rice's first-order formula for a straight front (J. Appl. Mech. 52, 1985), in
which |D| multiplies each ripple by |k|. tau measures the step: it is the advance of the fastest
point over the crack's depth. The trend holds all that the formula leaves out. The growth law is
integrated on this model in many small substeps, which cost next to nothing.

The predictor takes the trend of the last step. Its front is solved, and the corrector takes the
step again with the trend that matches that solve. The difference estimates the step's error.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from femref.growth.front import Front, of_each, sizes_at_points
from femref.growth.section import Section
from wf.errors import ComputationError
from wf.numerics import Array

_SUBSTEP, _FEWEST_SUBSTEPS, _MOST_SUBSTEPS = 0.3, 12, 20_000
"""A substep advances a point by at most the first times its span, over the law's local exponent."""
_AT_ARREST = 5e-4
"""The longest substep in which a front may come to rest."""
_NEAR_THRESHOLD = 5e-4
"""A front is at rest within this fraction of its threshold, which some laws never let it reach."""
_SLOPE_STEPS = (0.04, 0.003)
"""The relative changes of K over which the law's slope is taken. The lesser slope counts, so that
it stays finite where the rate jumps at a threshold, and follows one that falls smoothly to it."""


@dataclass(frozen=True, eq=False)
class Moment:
    """The fronts at some tau within a step. Ages are in blocks, and count from the step's start."""

    tau: float
    fronts: list[Front]
    advance: Array
    K: Array
    """[load, point], at the points of all the fronts."""
    age: float = 0.0
    raised_age: float = 0.0
    """The age if K were higher by its error."""


Speeds = Callable[[Array, bool], Array]
"""The advance of each point in a block, from K and whether that is raised by its error."""
Excesses = Callable[[Moment], dict[str, float]]
"""For each limit by name, a quantity that passes 0 when it is reached."""


class Step:
    """The growth of some `fronts` whose K [load, point] is known."""

    def __init__(self, fronts: list[Front], K: Array, section: Section, speeds: Speeds) -> None:
        self.start = Moment(0.0, fronts, np.zeros(K.shape[1]), K)
        self._section, self._speeds = section, speeds
        self._wavenumbers = [front.wavenumbers() for front in fronts]
        self._of_K = self._times_wavenumber(K)
        self.sizes = sizes_at_points(fronts)
        self.spans = np.concatenate([front.span_lengths for front in fronts])

    def _times_wavenumber(self, values: Array) -> Array:
        parts = zip(of_each(self.start.fronts, values), self._wavenumbers, strict=True)
        return np.concatenate([own @ operator.T for own, operator in parts], axis=-1)

    def rippled(self, advance: Array) -> Array:
        """K after an advance, by the first-order formula alone."""
        K = self.start.K
        return K - (self._times_wavenumber(K * advance) - advance * self._of_K) / 2

    def take(
        self, length: float, drift: Callable[[float], Array], excesses: Excesses
    ) -> tuple[list[Moment], str]:
        """Grow until tau is `length`, with the terms `drift(tau)` added to K.

        Return the end of each substep, and the limit that ended it sooner: "arrest", a key of the
        `excesses`, or else "".
        """
        path, before, longest = [self.start], excesses(self.start), length / _FEWEST_SUBSTEPS
        for _ in range(_MOST_SUBSTEPS):
            now = path[-1]
            if now.tau >= length * (1 - 1e-9):
                return path, ""
            speeds = self._speeds(now.K, False)
            if self._is_at_rest(now.K):
                return path, "arrest"
            raised = [(self._speeds(now.K * (1 + d), False) - speeds) / d for d in _SLOPE_STEPS]
            rate, slopes = np.max(speeds / self.sizes), np.min(raised, axis=0)
            stable = _SUBSTEP * rate / np.max(np.maximum(slopes, 2 * speeds) / self.spans)
            size = min(max(stable, length / 2000), longest, length - now.tau)
            then = self._substep(now, speeds, size, drift)
            if size > _AT_ARREST and self._is_at_rest(then.K):
                longest = size / 4
                continue
            after = excesses(then)
            if passed := [name for name, excess in after.items() if excess >= 0 > before[name]]:
                fractions = {k: before[k] / (before[k] - after[k]) for k in passed}
                name = min(fractions, key=fractions.__getitem__)
                return [*path, self._at_limit(now, speeds, size, drift, excesses, name)], name
            path.append(then)
            before = after
        raise ComputationError("the growth law varies too fast along the front to be integrated")

    def _is_at_rest(self, K: Array) -> bool:
        return not (self._speeds(K * (1 - _NEAR_THRESHOLD), False) > 0).any()

    def _at_limit(
        self,
        now: Moment,
        speeds: Array,
        size: float,
        drift: Callable[[float], Array],
        excesses: Excesses,
        name: str,
    ) -> Moment:
        from scipy.optimize import brentq

        def excess(part: float) -> float:
            return excesses(self._substep(now, speeds, part, drift) if part else now)[name]

        return self._substep(now, speeds, brentq(excess, 0, size, xtol=1e-9 * size), drift)

    def _substep(
        self, now: Moment, speeds: Array, size: float, drift: Callable[[float], Array]
    ) -> Moment:
        """A substep of the midpoint rule, or of Euler's if the front is at rest by its middle."""
        middle = self._moved(now, now, speeds, size / 2, drift)
        if not (at_middle := self._speeds(middle.K, False)).any():
            middle, at_middle = now, speeds
        then = self._moved(now, middle, at_middle, size, drift)
        raised = size / np.max(self._speeds(middle.K, True) / self.sizes)
        return replace(then, raised_age=now.raised_age + raised)

    def _moved(
        self, now: Moment, at: Moment, speeds: Array, size: float, drift: Callable[[float], Array]
    ) -> Moment:
        """Go on from `now` by `size` in tau, with the `speeds` and the normals `at` some moment."""
        blocks, section = size / np.max(speeds / self.sizes), self._section
        fronts = [
            front.moved(blocks * other.velocity(own, section), section)
            for front, other, own in zip(
                now.fronts, at.fronts, of_each(at.fronts, speeds), strict=True
            )
        ]
        advance, tau = now.advance + blocks * speeds, now.tau + size
        return Moment(tau, fronts, advance, self.rippled(advance) + drift(tau), now.age + blocks)
