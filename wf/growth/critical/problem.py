"""The checked input of a search for a critical size or load."""

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.rows import flattened, resized
from wf.growth.evaluator import SifEvaluator, chunks
from wf.growth.loading.unit_loads import UnitLoads, combined
from wf.growth.reporting import reported_for
from wf.intensity.arguments import with_front
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.named import on_body
from wf.loads.plausibility import warn_of_toughness
from wf.loads.polynomials import Membrane
from wf.numerics import Array, Rows, common_shape, positive_array
from wf.sources.atlas.source import open_atlas
from wf.sources.chain import Sources, one_source


class CriticalProblem:
    """Cracks, loads and toughnesses, broadcast to 1-D arrays, with an evaluator of their K.

    `factors` [load, unit load, crack] express each given load in the evaluator's unit loads.
    """

    def __init__(
        self,
        flaw: Flaw,
        loads: list[AnyLoad | None],
        toughness: ArrayLike,
        yield_stress: ArrayLike | None,
        source: Sources | None,
        method: str | None,
        resizes: bool = True,
    ) -> None:
        flaw = with_front(flaw, source := one_source(source), any_size=resizes)
        given = [Membrane(0) if load is None else as_load(load) for load in loads]
        toughness = positive_array("toughness", toughness)
        strength = (
            None if yield_stress is None else positive_array("the yield stress", yield_stress)
        )
        shapes = (flaw.shape, toughness.shape, np.shape(strength), *(load.shape for load in given))  # type: ignore[arg-type]
        self.shape = common_shape("the cracks, the loads and the toughness", *shapes)
        self.flaw, self.toughness = flattened(flaw, self.shape), self._flat(toughness)
        self.yield_stress = None if strength is None else self._flat(strength)
        self.source = source
        self.all, self._resizes = np.arange(len(self.toughness)), resizes
        warn_of_toughness(flaw, self.toughness)
        unit_loads = UnitLoads()
        parts = [unit_loads.factors(load) for load in given]
        units = [on_body(own, flaw) for own in unit_loads.loads or [Membrane(0)]]
        self.factors = np.array(
            [[self._flat(p.get(i, 0)) for i in range(len(units))] for p in parts]
        )
        with reported_for(self.all, len(self.all), resizes):
            self.evaluator = SifEvaluator(self.flaw, units, source or open_atlas(), method, resizes)

    def _flat(self, values: ArrayLike) -> Array:
        return np.broadcast_to(np.asarray(values, float), self.shape).ravel()

    def load(self, factors: Array) -> Load:
        """The sum of the unit loads with the `factors` [unit load, crack]."""
        return combined(self.evaluator.loads, factors)

    def largest(self, flaw: Flaw, factors: Array) -> Array:
        """The largest K on each front, its error and its angle."""
        parts = ((resized(flaw, i), self.load(factors[:, i])) for i in chunks(flaw.shape[0]))
        return np.concatenate([self.evaluator.largest(*part) for part in parts], axis=-1)

    def check(self, rows: Rows, flaw: Flaw, factors: Array) -> None:
        """Give the refusals and warnings of `wf.sif` for the cracks with the indices `rows`."""
        with reported_for(rows, len(self.all), self._resizes):
            self.evaluator.sif(flaw, self.load(factors))
