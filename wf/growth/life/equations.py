"""The differential equations of crack growth within one stage of a life.

Let x be the logarithms of the sizes, such as (ln a, ln c), and N the age in blocks. The growth laws
give the rates r = dx/dN. These span many decades, and are unbounded near fracture. So the
independent variable is the arc length s of the path in x, and the state is y = (x, N):

    dx/ds = r / |r|,    dN/ds = 1 / |r|.

A crack that runs away, or one whose deepest point rests while its ends grow, is then no harder to
integrate than any other. A crack with r = 0 has arrested.
"""

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.errors import InputError
from wf.growth.irregular_stress import jump_depths
from wf.growth.life.driving_force import DrivingForce
from wf.growth.life.limits import StopValues
from wf.growth.life.stepping import NO_SIZE, SLIDING_STEP, Derivative
from wf.growth.loading.block import UnitSifs
from wf.numerics import Array, Mask, Rows
from wf.search import last_inside

_LARGEST_RATE = 1e100
_CUSP_STEP = 4e-3
"""The step that carries a tip across a depth at which the stress jumps, where K has a cusp."""
_DIFFERENCE_STEP = 5e-3
"""The change in the logarithm of a sliding size over which K is linearised."""
_BISECTIONS = 14


class GrowthEquations:
    """The `System` that `stepping.integrate` solves for a batch of cracks."""

    def __init__(self, force: DrivingForce, stops: StopValues) -> None:
        self._force, self._model, self._toughness = force, force.model, stops.toughness
        self.limits = force.model.limits(stops)
        flaw, loads = force.batch.flaw, force.evaluator.loads[: force.block.mechanical_loads]
        self._cusps = np.append(jump_depths(loads, flaw.single(int(np.argmax(flaw.t)))), np.inf)
        """The depths at which a stress jumps, in the batch's thickest wall."""
        self.start = np.array([*force.model.log_sizes(flaw), force.batch.blocks])
        """The initial state y [component, crack]."""

    def flaw(self, cracks: Rows, y: Array) -> Flaw:
        """The cracks that have the states `y`."""
        return resized(self._force.batch.flaw, cracks, self._model.sizes(y[:-1]))

    def covers(self, cracks: Rows, y: Array) -> Mask:
        """Whether each crack is in the range of its K, its stresses and its reference stress."""
        flaw, check = self.flaw(cracks, y), self._force.check
        return self._force.evaluator.covers(flaw) & (check is None or check.criterion.covers(flaw))

    def derivative(self, cracks: Rows, y: Array, sliding: Rows | None = None) -> Derivative:
        """dy/ds. `sliding` is the index of the size to keep on its threshold, or `NO_SIZE`."""
        force, block, flaw = self._force, self._force.block, self.flaw(cracks, y)
        K = force.for_laws(cracks, sifs := force.evaluator.at_points(flaw))
        rates, is_sliding = self._rates(flaw, K), np.zeros(len(cracks), dtype=bool)
        if sliding is not None and self._model.can_slide and (sliding != NO_SIZE).any():
            i = np.flatnonzero(sliding != NO_SIZE)
            leading = rates[1 - sliding[i], i]  # A model that can slide has just two sizes.
            ratio = self._sliding_ratio(cracks[i], y[:, i], sliding[i], leading)
            is_sliding[i] = np.isfinite(ratio)
            rates[sliding[i], i] = np.where(is_sliding[i], ratio * leading, rates[sliding[i], i])
        effective = force.effective(K)

        def has_stopped() -> Mask:
            excesses = [limit(flaw, y[-1], K.rows) for limit in self.limits.values()]
            excesses += block.law_excesses(effective)
            if force.check:
                batch = force.batch.with_sizes(cracks, flaw)
                excesses.append(force.check.excess_at_points(batch, sifs))
            peak = block.in_states(K).max(axis=(0, 1)) / force.K_unit
            return np.max([*excesses, peak / self._toughness[K.rows] - 1], axis=0) >= 0

        slope = np.array([*rates, np.ones(len(cracks))]) / np.linalg.norm(rates, axis=0)
        switches = block.switches(effective.at_points(slice(len(force.evaluator.angles))))
        return Derivative(slope, switches, is_sliding, has_stopped)

    def longest_step(self, cracks: Rows, y: Array, slope: Array) -> Array:
        """End a step a little beyond a limit on the size, and just short of a cusp of K.

        The distance to each is extrapolated linearly from a small move along the slope.
        """
        rows, move = self._force.batch.rows[cracks], 1e-3
        here, ahead = self.flaw(cracks, y), self.flaw(cracks, y + move * slope)
        longest = np.full(len(cracks), np.inf)
        for limit in (limit for name, limit in self.limits.items() if name != "time"):
            # ln(quantity / limit) is nearly linear in s, and 0 at the limit.
            now, then = (np.log1p(limit(flaw, y[-1], rows)) for flaw in (here, ahead))
            distance = np.where(then > now, move * now / (now - then), np.inf)
            longest = np.minimum(longest, 1.1 * distance + 0.01)
        for now, then in zip(
            self._model.tip_depths(here), self._model.tip_depths(ahead), strict=True
        ):
            distances = (self._cusps[:, None] - now) / (then - now) * move
            nearest = np.where(distances > 0, distances, np.inf).min(axis=0)
            longest = np.minimum(longest, np.maximum(0.8 * nearest, _CUSP_STEP))
        return longest

    def _rates(self, flaw: Flaw, K: UnitSifs) -> Array:
        """The rates r [size, crack]."""
        rates = np.array(self._model.rates(flaw, self._force.growth(K)))
        if not (np.abs(rates) < _LARGEST_RATE).all():
            raise InputError("the law's rate overflows; check its constants, and the loads' units")
        return rates

    def _sliding_ratio(self, cracks: Rows, y: Array, sliding: Rows, leading_rate: Array) -> Array:
        """The ratio of the rates that keeps the size `sliding` on its threshold, or else NaN.

        The other size leads, and advances by H = `SLIDING_STEP`. The sliding one advances by the m
        that solves the backward Euler equation m = H r(m) / `leading_rate`, where r(m) is its rate
        after both moves. The ratio is m / H. K is linearised in m, so it is evaluated only twice.
        """
        unit, ratio = np.eye(len(y)), np.full(len(cracks), np.nan)
        ahead = y + SLIDING_STEP * unit[:, 1 - sliding]
        beside = ahead + _DIFFERENCE_STEP * unit[:, sliding]
        is_known = self.covers(cracks, ahead) & self.covers(cracks, beside) & (leading_rate > 0)
        if not len(i := np.flatnonzero(is_known)):
            return ratio
        both, flaw = np.tile(cracks[i], 2), self.flaw(cracks[i], y[:, i])
        K = self._force.at_points(both, self.flaw(both, np.hstack([ahead[:, i], beside[:, i]])))
        first, second = K.of_lives(slice(len(i))), K.of_lives(slice(len(i), None))

        def right_side(m: Array) -> Array:
            pairs = ((first.K, second.K), (first.error, second.error))
            moved = UnitSifs(first.rows, *(u + m / _DIFFERENCE_STEP * (v - u) for u, v in pairs))
            rate = self._rates(flaw, moved)[sliding[i], np.arange(len(i))]
            return SLIDING_STEP * rate / leading_rate[i]

        # r jumps at the threshold, so the equation is solved by bisection. The size slides only if
        # the right side falls faster than m rises within the last bracket.
        largest = np.full(len(i), 8 * SLIDING_STEP)
        m = last_inside(lambda m: right_side(m) > m, 0 * largest, largest, _BISECTIONS)
        bracket = largest / 2**_BISECTIONS
        is_stiff = right_side(m) - right_side(m + bracket) > bracket
        ratio[i] = np.where(is_stiff, (m + bracket / 2) / SLIDING_STEP, np.nan)
        return ratio
