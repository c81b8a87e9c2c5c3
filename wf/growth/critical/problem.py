"""The checked input of a search for a critical size or load."""

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.rows import flattened, resized
from wf.errors import InputError
from wf.failure.criterion import AssessmentPoint, Criterion, warn_if_wall_governs
from wf.growth.evaluator import SifEvaluator, chunks
from wf.growth.failure_check import FailureCheck
from wf.growth.loading.unit_loads import UnitLoads, combined
from wf.growth.reporting import reported_for, without_warnings
from wf.intensity.arguments import with_front
from wf.intensity.result import Result
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.named import on_body
from wf.loads.plausibility import warn_of_toughness
from wf.loads.polynomials import Membrane
from wf.numerics import Array, Mask, Rows, common_shape, positive_array
from wf.sources.atlas.source import open_atlas
from wf.sources.chain import Sources, one_source


class CriticalProblem:
    """Cracks, loads and toughnesses, broadcast to 1-D arrays, with an evaluator of their K.

    `factors` [load, unit load, crack] express each given load in the evaluator's unit loads.
    With a `Criterion` in place of the toughness, it has a `failure_check`.
    """

    def __init__(
        self,
        flaw: Flaw,
        loads: list[AnyLoad | None],
        toughness: ArrayLike | Criterion,
        yield_stress: ArrayLike | None,
        source: Sources | None,
        method: str | None,
        resizes: bool = True,
    ) -> None:
        flaw = with_front(flaw, source := one_source(source), any_size=resizes)
        given = [Membrane(0) if load is None else as_load(load) for load in loads]
        criterion = toughness if isinstance(toughness, Criterion) else None
        if isinstance(toughness, Criterion):
            _check_criterion(toughness, yield_stress, resizes)
            toughness = np.broadcast_to(toughness.toughness, toughness.shape)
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
        self.unit_loads = unit_loads.loads or [Membrane(0)]
        units = [on_body(own, flaw) for own in self.unit_loads]
        self.factors = np.array(
            [[self._flat(p.get(i, 0)) for i in range(len(units))] for p in parts]
        )
        with reported_for(self.all, len(self.all), resizes):
            self.evaluator = SifEvaluator(self.flaw, units, source or open_atlas(), method, resizes)
        self.failure_check: FailureCheck | None = None
        if criterion:
            flat, kinds = criterion.flattened(flaw, self.shape), unit_loads.is_secondary or [False]
            self.failure_check = FailureCheck(flat, self.evaluator, kinds)
            if criterion.is_for_one_crack:
                _check_one_crack(flaw, self.factors[:, ~self.failure_check.is_secondary])

    def _flat(self, values: ArrayLike) -> Array:
        return np.broadcast_to(np.asarray(values, float), self.shape).ravel()

    def load(self, factors: Array) -> Load:
        """The sum of the unit loads with the `factors` [unit load, crack]."""
        return combined(self.evaluator.loads, factors)

    def largest(self, flaw: Flaw, factors: Array) -> Array:
        """The largest K on each front, its error and its angle."""
        parts = ((resized(flaw, i), self.load(factors[:, i])) for i in chunks(flaw.shape[0]))
        return np.concatenate([self.evaluator.largest(*part) for part in parts], axis=-1)

    def driving_K(self, rows: Rows, flaw: Flaw, factors: Array) -> Array:
        """What a search compares with the toughness, with its error and its angle.

        It is the `largest` K, or with a criterion the utilisation times the toughness.
        """
        if (check := self.failure_check) is None:
            return self.largest(flaw, factors)
        parts = []
        for i in chunks(len(rows)):
            cracks = check.on(rows[i], resized(flaw, i), factors[:, i])
            at, raised = (cracks.point(factors[:, i], raised=up) for up in (False, True))
            error = np.where(cracks.has_error, raised.utilisation - at.utilisation, np.nan)
            limit = self.toughness[rows[i]]
            parts.append([at.utilisation * limit, error * limit, cracks.angle(at)])
        return np.concatenate(parts, axis=-1)

    def on_diagram(
        self, rows: Rows, flaw: Flaw, factors: Array, fails: Mask
    ) -> dict[str, np.ndarray]:
        """The `stop`, `Lr` and `Kr` of some cracks, with the criterion's warnings.

        `fails` marks the cracks that are on the curve or outside it.
        """
        assert self.failure_check is not None
        points: list[AssessmentPoint] = []
        for i in chunks(len(rows)):
            with without_warnings():
                cracks = self.failure_check.on(rows[i], resized(flaw, i), factors[:, i])
            with reported_for(rows[i], len(self.all)):
                points.append(at := cracks.point(factors[:, i]))
                cracks.criterion.warn(cracks.flaw, cracks.wall_stress(factors[:, i]), at)
                warn_if_wall_governs(at, fails[i])
        names = {"stop": "mode", "Lr": "Lr", "Kr": "Kr"}
        return {
            k: np.concatenate([getattr(at, name) for at in points]) for k, name in names.items()
        }

    def check(self, rows: Rows, flaw: Flaw, factors: Array) -> Result:
        """Call `wf.sif` for the cracks with the indices `rows`, with its refusals and warnings."""
        with reported_for(rows, len(self.all), self._resizes):
            if self.failure_check:
                self.failure_check.check(rows, flaw, factors)
            return self.evaluator.sif(flaw, self.load(factors))


def _check_one_crack(flaw: Flaw, primary: Array) -> None:
    """Refuse several cracks, or several values of the `primary` factors [..., crack]."""
    if np.prod(flaw.shape) > 1 or (primary != primary[..., :1]).any():
        raise InputError(
            "a given reference stress holds for one crack under its loads, and the cracks or the "
            "primary loads are an array; give one at a time, name a set of formulas, or give a "
            "wf.ReferenceStress"
        )


def _check_criterion(criterion: Criterion, yield_stress: ArrayLike | None, resizes: bool) -> None:
    if yield_stress is not None:
        raise InputError("the criterion has the yield stress already; leave out yield_stress")
    if resizes and criterion.is_for_one_crack:
        raise InputError(
            "a given reference stress holds for one crack, and this search changes its size; name "
            "a set of formulas, or give a wf.ReferenceStress in Python"
        )
