"""The cracks of a batch on the failure assessment diagram, in the worst load state of their block.

The state with the largest K need not have the largest Lr, and a compressive one can collapse the
wall. So every state is placed on the diagram. K of the unit loads serves them all.
"""

from collections.abc import Callable

import numpy as np

from wf.cracks.flaw import Flaw
from wf.failure.criterion import AssessmentPoint, Criterion, warn_if_wall_governs
from wf.failure.linearisation import WallStress
from wf.growth.evaluator import PointSifs
from wf.growth.failure_check import LEAST_FACTOR, FailureCheck, FrontEvaluator, LoadedCracks
from wf.growth.life.batch import CrackBatch
from wf.growth.loading.block import LoadBlock, select_lives
from wf.growth.reporting import without_warnings
from wf.numerics import Array, ElementError, Mask, Rows, warn_where

_PAIRS = 8192
"""The number of load states times cracks that are placed at once, which bounds the memory."""
_ON_CURVE = 1e-3
"""A utilisation this close to 1 is that of a crack on the curve."""

Severity = Callable[[LoadedCracks, Array, Mask], Array]
"""How severe some loads are for each crack, from their factors and whether K is raised."""


def _utilisation(loaded: LoadedCracks, factors: Array, raised: Mask) -> Array:
    at = loaded.point(factors, raised=raised)
    return at.utilisation + 1e-9 * at.fracture  # Of states with one Lr, the higher Kr is worse.


def _negative_load_factor(loaded: LoadedCracks, factors: Array, _: Mask) -> Array:
    rising = factors * ~loaded.is_secondary[:, None]
    return -loaded.load_factor(rising, factors - rising)


class BlockCheck:
    """Applies a `flattened` criterion to cracks under a block of loads.

    Each method takes a batch with the sizes at which its cracks are to be checked. Those that
    search the whole front take one chunk of cracks at most.
    """

    def __init__(self, criterion: Criterion, evaluator: FrontEvaluator, block: LoadBlock) -> None:
        self.criterion, self._block = criterion, block
        self._check = FailureCheck(criterion, evaluator, block.is_secondary)

    def refuse_without_formula(self, batch: CrackBatch) -> None:
        """Refuse the cracks that have no reference stress, in the state with the most bending."""
        states = self._states(batch.rows)
        stress = WallStress.of(np.einsum("lsc,tlc->stc", self._check.stresses(batch.flaw), states))
        others = np.abs(stress.membrane) + stress.pipe_bending
        most_bent = np.arctan2(np.abs(stress.bending), others).argmax(axis=0)
        self._check.check(batch.rows, batch.flaw, states[most_bent, :, np.arange(len(batch))].T)

    def missing_formulas(self, batch: CrackBatch) -> np.ndarray:
        """Why each crack has no reference stress, as the end of a sentence, or else ""."""
        reasons, left = np.full(len(batch), "", dtype=object), np.arange(len(batch))
        while len(left):
            try:
                self.refuse_without_formula(batch.take(left))
                break
            except ElementError as error:
                for i, reason in error.reasons(len(left)).items():
                    reasons[left[i]] = f"; {reason}"
                left = left[reasons[left] == ""]
        return reasons

    def range_text(self, flaw: Flaw) -> str:
        """The range of the reference stress, as the end of a sentence."""
        formula = self.criterion.formula(flaw)
        return f"; [{formula.name}] is for {formula.range}" if formula and formula.range else ""

    def excess_at_points(self, batch: CrackBatch, sifs: PointSifs) -> Array:
        """A lower bound on `excess`, from K at a few points."""
        loaded = self._check.with_K(batch.rows, batch.flaw, np.zeros((1, len(batch))), sifs)
        return self._most_severe(batch, loaded, _utilisation)[0] - 1

    def excess(self, batch: CrackBatch) -> Array:
        """The largest utilisation of any state and any point of each front, less 1."""
        return self._worst(batch, _utilisation)[0] - 1

    def point(self, batch: CrackBatch) -> AssessmentPoint:
        """Place the cracks on the diagram, in the state that has the largest utilisation."""
        _, loaded, factors = self._worst(batch, _utilisation)
        return loaded.point(factors)

    def mode(self, batch: CrackBatch) -> np.ndarray:
        """Whether each crack fails by "fracture" or by "collapse", as `wf.assess` says."""
        at = self.point(batch)
        mode = at.mode
        if (is_outside := at.utilisation > 1 + _ON_CURVE).any():
            mode[is_outside] = self._at_failure(batch.take(is_outside))[1].mode
        return mode

    def assessed(self, batch: CrackBatch) -> dict[str, Array]:
        """Lr, Kr and the least load factor of any state. It gives the criterion's warnings."""
        with without_warnings():
            factor, failure = self._at_failure(batch)
            utilisation, loaded, factors = self._worst(batch, _utilisation)
            at = loaded.point(factors)
        with np.errstate(all="ignore"):
            loaded.criterion.warn(batch.flaw, loaded.wall_stress(factors), at)
        warn_if_wall_governs(failure)
        # On the curve under secondary loads alone, rounding error would make the factor 0 or inf.
        has_primary = factors[~loaded.is_secondary].any(axis=0)
        factor[~has_primary & (np.abs(utilisation - 1) < _ON_CURVE)] = 1
        reason = (
            "the crack is inside the curve in every load state, but outside it under {:.3g} times "
            "the primary loads of one, so it fails if they ever pass through that value"
        )
        is_crossed = (utilisation < 1 - _ON_CURVE) & (factor < 1)
        warn_where(is_crossed, reason.format, factor)
        return {"Lr": at.Lr, "Kr": at.Kr, "load_factor": factor}

    def sensitivity(self, rows: Rows) -> Array:
        """Bound the rise of `excess` for a unit rise of K."""
        return self._check.sensitivity(rows)

    def _at_failure(self, batch: CrackBatch) -> tuple[Array, AssessmentPoint]:
        """The least load factor of any state, and where that state then meets the curve."""
        negative, loaded, factors = self._worst(batch, _negative_load_factor)
        reached = np.where(np.isfinite(negative), np.maximum(-negative, LEAST_FACTOR), 1)
        return -negative, loaded.point(factors * np.where(loaded.is_secondary[:, None], 1, reached))

    def _states(self, rows: Rows) -> Array:
        states = select_lives(self._block.distinct_states, rows)
        return np.broadcast_to(states, (*states.shape[:2], len(rows)))

    def _worst(self, batch: CrackBatch, severity: Severity) -> tuple[Array, LoadedCracks, Array]:
        """The greatest severity of any state, with the cracks' K and that state's factors.

        The peak of K between the scanned points is first located under the largest loads, and
        then again if another state governs.
        """
        shape = (len(self._block.loads), len(batch))
        guess = np.broadcast_to(self._block.largest_factors(batch.rows), shape)
        loaded = self._check.on(batch.rows, batch.flaw, guess)
        value, factors = self._most_severe(batch, loaded, severity)
        if (factors != guess).any():
            loaded = self._check.on(batch.rows, batch.flaw, factors)
            value, factors = self._most_severe(batch, loaded, severity)
        return value, loaded, factors

    def _most_severe(
        self, batch: CrackBatch, loaded: LoadedCracks, severity: Severity
    ) -> tuple[Array, Array]:
        states, each = self._states(batch.rows), np.arange(len(batch))
        step, parts = max(_PAIRS // len(batch), 1), []
        for some in (states[i : i + step] for i in range(0, len(states), step)):
            which = np.tile(each, len(some))
            parts.append(
                severity(loaded.take(which), np.hstack(list(some)), batch.is_raised[which])
            )
        values = np.concatenate(parts).reshape(len(states), -1)
        return values.max(axis=0), states[values.argmax(axis=0), :, each].T
