"""A free front on the failure assessment diagram.

K is that of the real fronts. The reference stress is that of the one crack which encloses them all,
and a crack that goes all round the wall counts as a 360-degree crack.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.frame import SIDES
from wf.cracks.rows import changed
from wf.failure.criterion import Criterion
from wf.growth.evaluator import PointSifs
from wf.growth.life.batch import CrackBatch
from wf.growth.life.block_check import BlockCheck
from wf.growth.life.nearly_round import BEYOND_FORMULA, end_of_formula, up_to_ring
from wf.growth.loading.block import LoadBlock
from wf.growth.loading.unit_loads import mirrored
from wf.growth.reporting import reported_for, without_warnings
from wf.loads.base import Load
from wf.numerics import Array

_ONE_LIFE = np.zeros(1, dtype=np.intp)
_MARGIN = 1e-6
"""A life stops this much before the end of a formula's range, so that its last crack is in it."""
_ON_CURVE = 1e-3


@dataclass(frozen=True, eq=False)
class _KnownFront:
    """The `loads`, with their K at the points of a front."""

    loads: Sequence[Load]
    sifs: PointSifs

    def whole_front(self, flaw: Flaw, factors: Array) -> tuple[Array, PointSifs]:
        return 0 * self.sifs.K[0], self.sifs


class FrontAssessment:
    """One crack, with K [load, point] along its fronts, under a `flattened` criterion."""

    def __init__(
        self,
        criterion: Criterion,
        block: LoadBlock,
        around: Flaw,
        is_far: bool,
        K: Array,
        error: Array | float = 0.0,
    ) -> None:
        """`around` encloses the fronts, and `is_far` if it is open only to the far surface.

        K is raised by the `error`.
        """
        alone = tuple(own for own in around.parameters if own[0] != "gap")
        fields: dict[str, Any] = {"parameters": alone, "traced": None}
        flips = is_far or (not around.has_depth and around.side == "outside")
        loads = [
            mirrored(load, around) if flips and is_secondary is False else load
            for load, is_secondary in zip(block.loads, block.is_secondary, strict=True)
        ]
        if flips and around.side:
            fields["side"] = SIDES[around.side == SIDES[0]]
        self.flaw = changed(around, fields)
        self._is_beyond = self.flaw.c > end_of_formula(criterion, self.flaw)
        criterion = up_to_ring(criterion, self.flaw)
        sifs = PointSifs(K[..., None], (error + 0 * K)[..., None])
        self._check = BlockCheck(criterion, _KnownFront(loads, sifs), block)
        self._batch = CrackBatch(self.flaw, _ONE_LIFE, np.ones(1, dtype=bool), np.zeros(1))

    def refuse_without_formula(self) -> None:
        """Refuse a crack that has no reference stress."""
        with reported_for(_ONE_LIFE, 1):
            self._check.refuse_without_formula(self._batch)

    @property
    def notes(self) -> list[str]:
        """The warning of a crack that is longer than the code's formula allows, if it is."""
        return [BEYOND_FORMULA] * bool(self._is_beyond.any())

    def missing_formula(self) -> str:
        """Why the crack has no reference stress, as the end of a sentence, or else ""."""
        if self.flaw.is_long and not self.flaw.has_depth:
            return "; the crack is through the wall in one place, and goes all round it"
        with without_warnings():
            return str(self._check.missing_formulas(self._batch)[0])

    def excess(self) -> float:
        """The largest utilisation less 1. It jumps to 1 at the end of the formula's range."""
        flaw, criterion = self.flaw, self._check.criterion
        larger = changed(flaw, {"c": flaw.c * (1 + _MARGIN)})
        larger = changed(larger, {"a": flaw.a * (1 + _MARGIN * flaw.has_depth)})
        with without_warnings():
            if not criterion.covers(larger)[0] or self.missing_formula():
                return 1.0
            return float(self._check.excess(self._batch)[0])

    def stop(self) -> tuple[str, str]:
        """The stop of a crack whose `excess` has reached 0, and the end of its reason."""
        if missing := self.missing_formula():
            return "formula", missing
        with without_warnings():
            if self._check.excess(self._batch)[0] < -_ON_CURVE:
                return "formula", self._check.range_text(self.flaw)
            return str(self._check.mode(self._batch)[0]), ""

    def point(self) -> dict[str, float]:
        """Lr and Kr in the worst load state, which are NaN without a reference stress."""
        if self.missing_formula():
            return {"Lr": np.nan, "Kr": np.nan}
        with without_warnings():
            at = self._check.point(self._batch)
        return {"Lr": float(at.Lr[0]), "Kr": float(at.Kr[0])}

    def assessed(self) -> dict[str, Array]:
        """The same and the least load factor, as rows of one. It gives the criterion's warnings."""
        if self.missing_formula():
            return {name: np.full(1, np.nan) for name in ("Lr", "Kr", "load_factor")}
        with reported_for(_ONE_LIFE, 1):
            return self._check.assessed(self._batch)
