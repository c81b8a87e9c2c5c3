"""A life as a sequence of growth stages: a buried crack, a surface crack and a through crack.

When a ligament becomes too thin, the flaw is recharacterised as the next shape by the `Rules`. A
new stage then starts, with the source of K for that shape. A buried or a surface crack whose ends
meet is recharacterised likewise, as a 360-degree crack.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from wf.cracks.crack import CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.errors import InputError
from wf.growth.evaluator import SifEvaluator
from wf.growth.life.batch import CrackBatch
from wf.growth.life.block_check import BlockCheck
from wf.growth.life.driving_force import DrivingForce
from wf.growth.life.front_checks import stop_false_arrests
from wf.growth.life.history import GrowthHistory
from wf.growth.life.limits import Rules, StopValues
from wf.growth.life.nearly_round import up_to_ring
from wf.growth.life.shape_models import (
    RECHARACTERISATIONS,
    SHAPE_MODELS,
    ArcModel,
    ShapeModel,
    as_ring,
    is_severed,
)
from wf.growth.life.stage import GrowthStage
from wf.growth.loading.block import LoadBlock
from wf.growth.loading.unit_loads import combined, mirrored
from wf.growth.reporting import reported_for, without_warnings
from wf.intensity.front import ANYWHERE, has_families
from wf.numerics import ElementError, refuse, warn_where
from wf.sources.advice import MissingCrackError, reference_command
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source

_SOFT_CLADDING = (
    "the crack's length grows by K at the surface point, which is in the cladding; the base metal "
    "just under it has a higher K, so the crack may lengthen faster there than this life allows for"
)


@dataclass(frozen=True, eq=False)
class StageSequence:
    """Grows the user's `flaw`, a 1-D array of cracks, and records each stage in the `history`."""

    flaw: Flaw
    block: LoadBlock
    stops: StopValues
    rules: Rules
    sources: Mapping[str, Source]
    """The sources of K that the user gave for particular shapes."""
    default_source: Source | None
    method: str | None
    history: GrowthHistory

    def grow(self, batch: CrackBatch) -> None:
        """Grow a batch through its present stage, and then through those that follow."""
        kind = ArcModel if batch.flaw.arc else SHAPE_MODELS[batch.flaw.shape_name]
        model = kind(self.rules, batch.flaw.is_long, batch.flaw.component.crack_runs_round)
        is_first = not batch.event
        reached = self._limits_reached(model, batch)
        # A crack that starts beyond a limit needs no K. But the user's flaw is skipped only if it
        # is recharacterised at once, so that it is otherwise checked against the source's range.
        is_skipped = np.isin(reached, list(RECHARACTERISATIONS)) if is_first else reached != ""
        if self.stops.criterion:  # Such a crack may be outside the curve too, and needs K for that.
            has_no_K = np.isin(reached, list(RECHARACTERISATIONS)) | is_severed(batch.flaw)
            is_skipped &= has_no_K & (not is_first)
        self.history.add_state(skipped := batch.take(is_skipped), reached[is_skipped])
        ended = [(skipped, reached[is_skipped])]
        force = None if is_skipped.all() else self._force(model, batch.take(~is_skipped), is_first)
        if not is_first:  # One that has reached a limit stops by it, even if it cannot be checked.
            is_unchecked = ~np.isin(batch.rows, force.batch.rows if force else [])
            is_over = is_unchecked & ~is_skipped & (reached != "")
            self.history.add_state(batch.take(is_over), reached[is_over])
        if force:
            with without_warnings():
                stage = GrowthStage(force, self.stops)
                stop_false_arrests(stage)
            self.history.add_stage(stage)
            ended.append((stage.final_batch(), stage.stop))
        for cracks, stop in ended:
            for next_batch in self._recharacterised(model, cracks, stop):
                self.grow(next_batch)

    def _limits_reached(self, model: ShapeModel, batch: CrackBatch) -> np.ndarray:
        """The name of the limit that each crack is farthest beyond already, or else ""."""
        limits = model.limits(self.stops)
        excesses = [limit(batch.flaw, batch.blocks, batch.rows) for limit in limits.values()]
        excesses.append(np.full(len(batch), -1e-12))
        reached = np.array([*limits, ""], dtype=object)[np.argmax(excesses, axis=0)]
        reached[is_severed(batch.flaw)] = "severed"  # A crack widens as it breaks through.
        return reached

    def _recharacterised(
        self, model: ShapeModel, batch: CrackBatch, stop: np.ndarray
    ) -> Iterator[CrackBatch]:
        """Give their next shape to the cracks whose `stop` calls for one, and record the event."""
        for limit, event in RECHARACTERISATIONS.items():
            if cracks := batch.take(stop == limit):
                if limit == "ring":
                    flaw, flips = as_ring(cracks.flaw), False
                else:
                    flaw, flips = model.recharacterised(limit, cracks.flaw)
                cracks = replace(cracks, flaw=flaw, flipped=cracks.flipped != flips, event=event)
                self.history.add_event(cracks)
                yield cracks

    def _force(self, model: ShapeModel, batch: CrackBatch, is_first: bool) -> DrivingForce | None:
        """The driving force on those cracks for which K is known; None if there are none.

        In the first stage, a crack without K, or without the reference stress that a criterion
        needs, is refused. In a later stage, its life stops.
        """
        flaw, count = batch.flaw, self.history.count
        if (source := self._source(flaw, is_first)) is None:
            advice = np.array([_advice(one, is_first) for _, one in flaw.each()], dtype=object)
            with reported_for(batch.rows, count):
                reason = f"the source of K has no crack of the type [{CrackType.of(flaw)}]{{}}"
                refuse(is_first, reason.format, advice)
            self.history.add_state(batch, "stage", advice)
            return None
        loads = self.block.loads
        if batch.flipped:
            loads = [mirrored(load, resized(self.flaw, batch.rows)) for load in loads]
        # A later stage takes the default method if the user's does not apply to its shape.
        method = self.method if is_first or has_families(flaw) or self.method in ANYWHERE else None
        with reported_for(batch.rows, count):
            evaluator = SifEvaluator(flaw, loads, source, method, across_wall=model.grows_by_mean)
        if batch.event == "ring" and not (batch := self._with_K_of_ring(batch, evaluator)):
            return None
        if not is_first:
            with without_warnings():
                flaw = batch.flaw
                covered, in_source = evaluator.covers(flaw), evaluator.in_source(flaw)
            self.history.add_state(batch.take(~in_source), "source", evaluator.range_text)
            self.history.add_state(batch.take(in_source & ~covered), "load")
            batch = batch.take(covered)
        if "surface" in flaw.outline.points:
            warn_where((flaw.ratio("clad_modulus") or 1) < 1, _SOFT_CLADDING.format)
        if nominal := batch.nominal():
            with reported_for(nominal.rows, count):  # Refuse and warn as `wf.sif` does.
                evaluator.sif(
                    nominal.flaw, combined(loads, self.block.largest_factors(nominal.rows))
                )
        criterion = self.stops.criterion and up_to_ring(self.stops.criterion, flaw)
        check = BlockCheck(criterion, evaluator, self.block) if criterion else None
        if check and is_first:
            with reported_for(batch.rows, count):
                check.refuse_without_formula(batch)
        elif check:
            missing = check.missing_formulas(batch)
            self.history.add_state(batch.take(missing != ""), "formula", missing[missing != ""])
            batch = batch.take(missing == "")
        return DrivingForce(batch, model, evaluator, self.block, check) if batch else None

    def _with_K_of_ring(self, batch: CrackBatch, evaluator: SifEvaluator) -> CrackBatch:
        """Stop the rings that cannot take the loads of the finite crack, and return the others.

        A stress may vary along the surface, or the source may lack pipe bending for a ring.
        """
        known = batch.take(is_in := evaluator.in_source(batch.flaw))
        try:
            with without_warnings():
                for load in evaluator.loads if known else ():
                    evaluator.sif(known.flaw, load)
        except InputError as error:
            reasons = dict.fromkeys(range(len(known)), str(error))
            reasons = error.reasons(len(known)) if isinstance(error, ElementError) else reasons
            refused = np.flatnonzero(is_in)[list(reasons)]
            details = np.array([f"; {reason}" for reason in reasons.values()], dtype=object)
            stop = "stage" if isinstance(error, MissingCrackError) else "load"
            self.history.add_state(batch.take(refused), stop, details)
            others = batch.take(np.delete(np.arange(len(batch)), refused))
            return others and self._with_K_of_ring(others, evaluator)
        return batch

    def _source(self, flaw: Flaw, is_first: bool) -> Source | None:
        """The first source that has this type of crack: the shape's, the default, or the atlas.

        The atlas never replaces a source that the user gave for the first stage.
        """
        given = [s for s in (self.sources.get(flaw.shape_name), self.default_source) if s]
        sources = given if is_first and given else [*given, open_atlas()]
        return next((source for source in sources if source.holds(CrackType.of(flaw))), None)


def _advice(flaw: Flaw, is_first: bool) -> str:
    """The command that makes a source for this crack, with ranges that leave it room to grow."""
    name, ratios = flaw.shape_name, {axis: float(flaw.ratio(axis)) for axis in flaw.axes}
    use = f"add --table {name}" if is_first else f"name it in a job as [sources] {name} = '{name}'"
    try:
        return f"; make one, and {use}:\n    {reference_command(CrackType.of(flaw), ratios, name)}"
    except InputError as error:
        return f"; the solver cannot make one, since {error}"
