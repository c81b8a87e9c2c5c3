"""A free front on the failure assessment diagram.

K is that of the real fronts. The reference stress is that of the ellipse or the through crack with
the same sizes, and a crack that goes all round the wall counts as a 360-degree crack.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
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
from wf.numerics import Array, refuse

_ONE_LIFE = np.zeros(1, dtype=np.intp)
_MARGIN = 1e-6
"""A life stops this much before the end of a formula's range, so that its last crack is in it."""
_ON_CURVE = 1e-3
_AT_EDGE = "no reference stress here covers a through crack that reaches the edge of a plate"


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
        notes: Sequence[str] = (),
    ) -> None:
        """`around` encloses the fronts, and `is_far` if it is open only to the far surface.

        K is raised by the `error`. `notes` are warnings of how `around` was chosen.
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
        is_beyond = self.flaw.c > end_of_formula(criterion, self.flaw)
        self.notes = [*notes, *[BEYOND_FORMULA] * bool(is_beyond.any())]
        reaches_edge = self.flaw.c_t >= (1 - _MARGIN) * self.flaw.edge_t
        self._is_at_edge = around.crack == "plate" and not around.has_depth and reaches_edge.any()
        criterion = up_to_ring(criterion, self.flaw)
        sifs = PointSifs(K[..., None], (error + 0 * K)[..., None])
        self._check = BlockCheck(criterion, _KnownFront(loads, sifs), block)
        self._batch = CrackBatch(self.flaw, _ONE_LIFE, np.ones(1, dtype=bool), np.zeros(1))

    def refuse_without_formula(self) -> None:
        """Refuse a crack that has no reference stress."""
        refuse(self._is_at_edge, f"{_AT_EDGE}; give a toughness without the strengths".format)
        with reported_for(_ONE_LIFE, 1):
            self._check.refuse_without_formula(self._batch)

    def missing_formula(self) -> str:
        """Why the crack has no reference stress, as the end of a sentence, or else ""."""
        if self._is_at_edge:
            return f"; {_AT_EDGE}"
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


@dataclass(frozen=True, eq=False)
class JointAssessment:
    """The assessments of some cracks, of which the worst counts."""

    parts: Sequence[FrontAssessment]

    def refuse_without_formula(self) -> None:
        """Refuse the cracks if any has no reference stress."""
        for own in self.parts:
            own.refuse_without_formula()

    @property
    def notes(self) -> list[str]:
        """The warnings of cracks that the code's formulas do not cover."""
        return [note for own in self.parts for note in own.notes]

    def missing_formula(self) -> str:
        """Why some crack has no reference stress, as the end of a sentence, or else ""."""
        return next(filter(None, (own.missing_formula() for own in self.parts)), "")

    def excess(self) -> float:
        """The largest `FrontAssessment.excess`."""
        return max(own.excess() for own in self.parts)

    def stop(self) -> tuple[str, str]:
        """The stop and the end of its reason. A failure goes before the lack of a formula."""
        stops = [own.stop() for own in self._worst_first() if own.excess() > -_ON_CURVE]
        return min(stops or [self._worst_first()[0].stop()], key=lambda own: own[0] == "formula")

    def point(self) -> dict[str, float]:
        """Lr and Kr of the crack that is nearest to failure."""
        return self._worst_first()[0].point()

    def assessed(self) -> dict[str, Array]:
        """The same and the least load factor of any crack. It gives the criterion's warnings."""
        each = [own.assessed() for own in self._worst_first()]
        return each[0] | {"load_factor": reduce(np.minimum, (own["load_factor"] for own in each))}

    def _worst_first(self) -> Sequence[FrontAssessment]:
        if len(self.parts) == 1:
            return self.parts
        return sorted(self.parts, key=lambda own: (-own.excess(), -own.point()["Lr"]))
