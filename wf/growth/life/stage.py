"""One growth stage: the paths of a batch of cracks while they keep their shape, and their stops.

The integrator ends each path with the step that passes a stop. The stop is then located on the
dense output, as an event is in any solver of differential equations. K can also rise above the
toughness and fall again within a step, or do so between the named points, so the stops that depend
on K are searched for along the whole path (see `wf.search`).
"""

from dataclasses import replace
from functools import partial

import numpy as np

from wf.cracks.flaw import Flaw
from wf.errors import ComputationError
from wf.growth.evaluator import chunks
from wf.growth.irregular_stress import rise_of_K
from wf.growth.life.batch import CrackBatch
from wf.growth.life.driving_force import DrivingForce
from wf.growth.life.equations import GrowthEquations
from wf.growth.life.limits import StopValues
from wf.growth.life.shape_models import Limit
from wf.growth.life.stepping import integrate
from wf.growth.loading.block import UnitSifs
from wf.numerics import Array, Mask, Rows
from wf.search import Function, Samples, first_crossing, first_root, last_inside

_SAMPLES_PER_STEP = 2
"""A search for a stop that depends on K starts from this many points in each step."""
_ROUNDING = 1e-6
"""A path may end this far short of its stop, in the excess or in u, by rounding error."""


class GrowthStage:
    """Integrates the cracks of `force.batch` when it is made. A position is the u of `Paths`.

    An excess is a quantity over its limit, less 1, so a stop is the first zero of its excess.
    """

    def __init__(self, force: DrivingForce, stops: StopValues) -> None:
        self.force, self.batch, self.all = force, force.batch, np.arange(len(force.batch))
        self.toughness = stops.toughness[self.batch.rows]
        self._equations = GrowthEquations(force, stops)
        self.paths = integrate(self._equations, self._equations.start)
        self.end = self.paths.steps.astype(float)
        """The position at which each crack stops."""
        self.stop = np.where(self.paths.arrested, "arrest", "").astype(object)
        """Why it stops there: a key of `STOPS` or of `RECHARACTERISATIONS`."""
        self._locate_stops()

    def flaw_at(self, cracks: Rows, u: Array) -> Flaw:
        """Some cracks at the positions `u` on their paths."""
        return self._equations.flaw(cracks, self.paths.at(cracks, u))

    def age_at(self, cracks: Rows, u: Array) -> Array:
        """The number of blocks that have passed at the positions `u`."""
        return self.paths.at(cracks, u)[-1]

    def K_at(self, cracks: Rows, u: Array) -> UnitSifs:
        """K of the unit loads at the positions `u`."""
        return self.force.at_points(cracks, self.flaw_at(cracks, u))

    def batch_at(self, cracks: Rows, u: Array) -> CrackBatch:
        """A batch of some cracks with their sizes at the positions `u`."""
        return self.batch.with_sizes(cracks, self.flaw_at(cracks, u))

    def final_batch(self) -> CrackBatch:
        """The batch with the sizes and the ages at which its cracks stop."""
        flaw, blocks = self.flaw_at(self.all, self.end), self.age_at(self.all, self.end)
        return replace(self.batch, flaw=flaw, blocks=blocks)

    def samples(self, cracks: Rows, per_step: int) -> tuple[Rows, Array]:
        """Sample some paths from their start to their end. Return each sample's crack and u."""
        counts = np.ceil(self.end[cracks] * per_step).astype(int) + 1
        which = cracks.repeat(counts)
        number = np.arange(len(which)) - (np.cumsum(counts) - counts).repeat(counts)
        return which, np.minimum(number / per_step, self.end[which])

    def evenly_spaced(self, crack: int, count: int) -> Array:
        """Up to `count` positions at equal arc lengths on one path, from its start to its end."""
        cracks, u = self.samples(np.array([crack]), 1)
        steps = np.linalg.norm(np.diff(self.paths.at(cracks, u)[:-1]), axis=0)
        lengths = np.append(0, np.cumsum(steps))
        return np.unique(np.interp(np.linspace(0, lengths[-1], count), lengths, u))

    def at_fraction_of_duration(self, cracks: Rows, fractions: Array) -> Array:
        """The positions at which some cracks have spent `fractions` of their time in this stage."""
        ends = np.stack([np.zeros(len(cracks)), self.end[cracks]], axis=-1)
        first, last = (self.age_at(cracks, u) for u in ends.T)
        duration = np.maximum(last - first, np.finfo(float).tiny)

        def excess(i: Rows, u: Array) -> Array:
            return (self.age_at(cracks[i], u) - first[i]) / duration[i] - fractions[i]

        samples = Samples.of(excess, np.arange(len(cracks)).repeat(2), ends.ravel())
        return np.nan_to_num(first_root(excess, samples, 1e-7))  # A stage may last no time.

    def _locate_stops(self) -> None:
        """Shorten the paths to each kind of stop in turn, so that the earliest one remains."""
        last_step = np.stack([np.maximum(self.end - 1, 0), self.end], axis=-1)
        excesses: dict[str, Function] = {}
        for name, limit in self._equations.limits.items():
            u = np.minimum(last_step, self.end[:, None]).ravel()
            excess = excesses[name] = partial(self._limit_excess, limit)
            self._stop_at(name, first_crossing(excess, self.all.repeat(2), u, 1e-12))
        self._stop_at_edge()
        for number, name in enumerate(self.force.block.law_stops):
            excesses[name] = partial(self._law_excess, number)
            # A range of K can rise by twice as much as K does.
            self._stop_by_K(name, excesses[name], self._final_K() / 2)
        if np.isfinite(self.toughness).any():
            excesses["toughness"] = self._toughness_excess
            self._stop_by_K("toughness", self._toughness_excess, self.toughness)
        if check := self.force.check:
            excesses["fracture"] = lambda cracks, u: check.excess(self.batch_at(cracks, u))
            scale = 1 / check.sensitivity(self.batch.rows)
            self._stop_by_K("fracture", excesses["fracture"], scale)
        self._name_remaining_stops(excesses)
        if check:
            failed = np.flatnonzero(self.stop == "fracture")
            for i in (failed[chunk] for chunk in chunks(len(failed))):
                self.stop[i] = check.mode(self.batch_at(i, self.end[i]))

    def _name_remaining_stops(self, excesses: dict[str, Function]) -> None:
        """Name the stops on which a last step ended, to rounding error, so that none was found."""
        for name, excess in excesses.items():
            if len(i := np.flatnonzero(self.stop == "")):
                self.stop[i[excess(i, self.end[i]) > -_ROUNDING]] = name
        if len(i := np.flatnonzero(self.stop == "")):
            beyond = self.end[i] + _ROUNDING
            if self._equations.covers(i, self.paths.at(i, beyond)).any():
                raise ComputationError(
                    "the growth ended before any stop; check that the law and the loads give the "
                    "same values each time that they are called"
                )
            self.stop[i] = self._edge(self.flaw_at(i, beyond))

    def _stop_at(self, name: str, u: Array) -> None:
        """Give the stop `name` to each crack that meets it, at `u`, before any other stop."""
        wins_tie = np.isin(self.stop, ("", "arrest")) | (name == "fracture")
        is_first = (u < self.end) | ((u == self.end) & wins_tie)
        self.end[is_first], self.stop[is_first] = u[is_first], name

    def _stop_by_K(self, name: str, excess: Function, scale: Array) -> None:
        """Stop each path at the first zero of an `excess` that depends on K.

        A rise dK raises the excess by at most dK / `scale`. With a bound on how far an irregular
        stress can raise K between two samples, that tells the search where to look more closely.
        """
        block = self.force.block

        def in_chunks(cracks: Rows, u: Array) -> Array:
            return np.concatenate([excess(cracks[chunk], u[chunk]) for chunk in chunks(len(u))])

        def rise(cracks: Rows, low: Array, high: Array) -> tuple[Array, Array]:
            factors = block.largest_factors(self.batch.rows[cracks])[: block.mechanical_loads]
            start, end = self.flaw_at(cracks, low), self.flaw_at(cracks, high)
            bound, fraction = rise_of_K(self.force.evaluator.loads, factors, start, end)
            return bound / scale[cracks], fraction

        cracks, u = self.samples(self.all, _SAMPLES_PER_STEP)
        self._stop_at(name, first_crossing(in_chunks, cracks, u, 1e-5, rise))

    def _stop_at_edge(self) -> None:
        """Stop the cracks whose last step left the range of the source, a load or a formula."""

        def covers(cracks: Rows, u: Array) -> Mask:
            return self._equations.covers(cracks, self.paths.at(cracks, u))

        if len(i := np.flatnonzero(~covers(self.all, self.end))):
            self.stop[i] = self._edge(self.flaw_at(i, self.end[i]))
            self.end[i] = last_inside(partial(covers, i), np.ceil(self.end[i]) - 1, self.end[i], 14)

    def _edge(self, flaw: Flaw) -> np.ndarray:
        """The name of the range that each of some cracks has left."""
        evaluator = self.force.evaluator
        has_left = [~evaluator.in_source(flaw), ~evaluator.covers(flaw)]
        return np.select(has_left, ["source", "load"], "formula")

    def _final_K(self) -> Array:
        """The largest |K| at the named points at each path's end, but at least 1 MPa m^0.5."""
        K = self.force.block.in_states(self.K_at(self.all, self.end))
        return np.maximum(np.abs(K).max(axis=(0, 1)), 1) / self.force.K_unit

    def _limit_excess(self, limit: Limit, cracks: Rows, u: Array) -> Array:
        y = self.paths.at(cracks, u)
        return limit(self._equations.flaw(cracks, y), y[-1], self.batch.rows[cracks])

    def _law_excess(self, number: int, cracks: Rows, u: Array) -> Array:
        return self.force.block.law_excesses(self.force.effective(self.K_at(cracks, u)))[number]

    def _toughness_excess(self, cracks: Rows, u: Array) -> Array:
        toughness = self.toughness[cracks]
        largest = self.force.largest_K(cracks, self.flaw_at(cracks, u), floor=0.99 * toughness)
        return largest / toughness - 1
