"""The record of the stages of some lives, from which the result and its warnings are made.

The error of a life is the sum of the integrator's estimate and of the change in the life when every
K is raised by its error (see `CrackBatch`).
"""

from typing import Any

import numpy as np

from wf.cracks.durations import YEAR
from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.failure.criterion import Criterion
from wf.growth.evaluator import NAMED_POINTS_ALONE, chunks
from wf.growth.life.batch import CrackBatch
from wf.growth.life.front_checks import has_whole_front, warn_of_shape
from wf.growth.life.limits import BREAKS, CUT_SHORT, STOPS
from wf.growth.life.nearly_round import BEYOND_FORMULA, end_of_formula
from wf.growth.life.result import Event, Life
from wf.growth.life.shape_models import is_severed
from wf.growth.life.stage import GrowthStage
from wf.growth.loading.block import LoadBlock
from wf.growth.loading.unit_loads import combined
from wf.growth.reporting import WHOLE_FRONT_ADVICE, reported_for, without_warnings
from wf.numerics import Array, Mask, Rows, warn_where
from wf.output import percent

_ROWS_PER_STAGE = 60
_LEAST_ERROR = 1e-4
"""It is added to the integration's error, as a step's estimate can miss a kink of K by as much."""
_FEW_BLOCKS = 10
_LARGE_ERROR = 0.2
_ARREST_UNCHECKED = (
    "the arrest is shown at the named points alone, as this source has no K between them, where "
    f"the crack may still grow; {WHOLE_FRONT_ADVICE}"
)
_LEAK = "the wall may break before it leaks, since plastic collapse was not checked{}"
_LEAK_UNCHECKED = (
    "the wall may break before it leaks, since the through crack could not be checked for "
    "fracture and collapse"
)
_FAILS_AT_EVENT = (
    "with K raised by its error, the crack breaks as soon as it leaks or changes its kind, after "
    "{:.3g} {}; its margin there is within the error of K, so do not rely on it"
)
_FAILS_SOONER = (
    "with K raised by its error, the crack fails after {:.3g} {}, before it reaches this stop; its "
    "margin is within the error of K, so do not rely on it"
)
_RING = (
    "the crack's ends meet, and it goes on as a 360-degree crack of its greatest depth, which "
    "cannot leak before it breaks; a crack whose depth varies round the wall can have a higher K"
)
_RING_SEVERS = (
    "; at the depth of a leak the rules give up the ligament, and a 360-degree crack then breaks "
    "without leaking"
)


class GrowthHistory:
    """Holds the latest state of every life, its events, and for a single life its table.

    That table, which becomes `Life.history`, has the ages, sizes and K along each stage's path.
    The state's arrays are [2, life]: first with the nominal K, and then with K raised by its error.
    `block_seconds` is the duration of a block if the user gave one.
    """

    def __init__(
        self,
        flaw: Flaw,
        block: LoadBlock,
        block_seconds: float | None,
        young: Array | None,
        toughness: Array,
        criterion: Criterion | None,
    ) -> None:
        self.flaw, self.block, self.young = flaw, block, young
        self.is_timed, self.has_toughness = block_seconds is not None, np.isfinite(toughness)
        self.count = int(np.prod(block.shape))
        self.criterion = criterion
        self.on_diagram = {k: np.full(self.count, np.nan) for k in ("load_factor", "Lr", "Kr")}
        """The assessment of each life's latest crack, or NaN if it has none."""
        self.blocks, self.a, self.c, self.d, self.error = np.zeros((5, 2, self.count))
        self.stop, self.reason, self.shape = np.full((3, 2, self.count), "", dtype=object)
        self.event_blocks = np.full((2, self.count), np.nan)
        """The age at the latest event."""
        self.area = np.full(self.count, np.nan)
        self.has_error_of_K = np.ones(self.count, dtype=bool)
        self.beyond_solves = np.zeros(self.count, dtype=bool)
        self.jump, self.jump_note = np.full(self.count, np.nan), ""
        self.has_K_of_leak = np.zeros(self.count, dtype=bool)
        self.sources: dict[str, None] = {}
        self.tables: list[dict[str, Any]] = []
        self.events: dict[str, dict[str, np.ndarray]] = {}

    def add_state(self, batch: CrackBatch, stop: Any, detail: Any = "") -> None:
        """Record the sizes and ages of a batch, and its `stop`, whose reason ends with `detail`."""
        flaw, index = batch.flaw, (batch.is_raised.astype(int), batch.rows)
        self.a[index], self.c[index], self.blocks[index] = flaw.a, flaw.c, batch.blocks
        self.d[index] = np.nan if flaw.d is None else flaw.d
        self.stop[index], self.shape[index] = stop, flaw.outline.name
        self.reason[index] = np.array([STOPS.get(s, "") for s in self.stop[index]], object) + detail
        self.reason[index] += np.where(
            (self.stop[index] == "severed") & flaw.is_long, _RING_SEVERS, ""
        ).astype(object)
        is_tabulated = not self.block.shape and not batch.is_raised.all()
        stages = [(table["shape"][0], "c" not in table) for table in self.tables]
        if is_tabulated and (flaw.outline.name, flaw.is_long) not in stages:
            nominal = batch.nominal()  # A stage without growth has this one row.
            self.tables.append(self._size_columns(nominal.flaw, nominal.blocks, batch.flipped))

    def add_event(self, batch: CrackBatch) -> None:
        """Record that the cracks of a batch have just been recharacterised."""
        blank = {key: np.full(self.count, np.nan) for key in ("blocks", "a", "c", "area")}
        event = self.events.setdefault(batch.event, blank | {"side": np.full(self.count, None)})
        nominal = batch.nominal()
        self.event_blocks[batch.is_raised.astype(int), batch.rows] = batch.blocks
        if self.criterion:
            event.setdefault("stable", np.full(self.count, None))
            event.setdefault("load_factor", np.full(self.count, np.nan))
            severed = nominal.rows[is_severed(nominal.flaw)]
            for column in self.on_diagram.values():
                column[nominal.rows] = np.nan
            event["stable"][severed] = False
            event["load_factor"][severed] = self.on_diagram["load_factor"][severed] = 0
        side = nominal.flaw.side or ("far" if batch.flipped else "near")
        values = {"blocks": nominal.blocks, "a": nominal.flaw.a, "c": nominal.flaw.c}
        for key, value in (values | {"side": side if batch.event == "surface" else None}).items():
            event[key][nominal.rows] = value

    def add_stage(self, stage: GrowthStage) -> None:
        """Record a growth stage, and give its warnings."""
        final = stage.final_batch()
        self.error[final.is_raised.astype(int), final.rows] += stage.paths.errors
        if len(nominal := np.flatnonzero(~final.is_raised)):
            self._add_nominal(stage, nominal, resized(final.flaw, nominal))
        detail = np.where(stage.stop == "source", stage.force.evaluator.range_text, "")
        detail = detail.astype(object)
        if check := stage.force.check:
            detail[stage.stop == "formula"] = check.range_text(final.flaw)
            for chunk in chunks(len(nominal)):
                self._add_assessments(stage, nominal[chunk])
        if self.count == 1 and stage.stop[0] == "source":
            detail[0] += stage.force.evaluator.extension_text(final.flaw.single(0))
        self.add_state(final, stage.stop, detail)

    def life(self) -> Life:
        """Make the result, and warn of whatever limits its meaning."""
        blocks = np.where(self.stop == "arrest", np.inf, self.blocks)
        with np.errstate(all="ignore"):
            error_K = np.nan_to_num(np.abs(blocks[1] / blocks[0] - 1), posinf=0)
        error_K = np.where(self.has_error_of_K, np.where(blocks[0] == np.inf, 0, error_K), np.nan)
        is_exact = np.isin(self.stop[0], ("time", "arrest")) | (blocks[0] == 0)
        integration = np.where(is_exact, 0, self.error[0] + _LEAST_ERROR + self.block.binning_error)
        self._warn_of_lives(blocks, error_K)
        values = self.ages(blocks[0]) | {"a": self.a[0], "c": self.c[0], "shape": self.shape[0]}
        values |= {"d": _unless_all_nan(self.d[0]), "area": _unless_all_nan(self.area)}
        values |= {"beyond_solves": self.beyond_solves, "jump": _unless_all_nan(self.jump)}
        values |= {"error": integration + np.nan_to_num(error_K), "error_integration": integration}
        values |= {"error_K": error_K, "stop": self.stop[0], "reason": self.reason[0]}
        values["error_a"] = np.where(self.has_error_of_K, np.abs(self.a[1] - self.a[0]), np.nan)
        values |= self.on_diagram if self.criterion else {}
        met = {name: event for name, event in self.events.items() if _has_met(event).any()}
        order = ["surface", "ring", "leak"]
        if "surface" in met and not np.isfinite(met["surface"]["c"]).any():
            order = ["ring", "surface", "leak"]  # The ends met while the crack was buried.
        events = tuple(self.event(name, met[name]) for name in order if name in met)
        return Life(
            flaw=self.flaw,
            source=" and ".join(self.sources) + self.jump_note,
            events=events,
            criterion=self.criterion,
            history=self._joined_tables(),
            **{name: self._for_user(value) for name, value in values.items()},
        )

    def _add_nominal(self, stage: GrowthStage, cracks: Rows, last: Flaw) -> None:
        """Check and record what matters only for the cracks that grew with the nominal K."""
        force, evaluator = stage.force, stage.force.evaluator
        rows, first = stage.batch.rows[cracks], resized(stage.batch.flaw, cracks)
        self.sources[evaluator.source.name] = None
        self.has_K_of_leak[rows] = not last.has_depth
        self.beyond_solves[rows] |= evaluator.beyond_solves(first) | evaluator.beyond_solves(last)
        with reported_for(rows, self.count):  # Warn of the last crack as `wf.sif` does.
            evaluator.sif(last, combined(evaluator.loads, self.block.largest_factors(rows)))
            if self.young is not None and not last.has_depth:
                self.area[rows] = force.opening_area(cracks, last, self.young)
                if "leak" in self.events:
                    self.events["leak"]["area"][rows] = force.opening_area(
                        cracks, first, self.young
                    )
        with without_warnings():
            warnings = self._stage_warnings(stage, cracks)
            if not self.block.shape:
                self.tables.append(self._table(stage, cracks))
        with reported_for(rows, self.count):
            warn_of_shape(stage, cracks)
            end = stage.end[cracks]
            if jumps := evaluator.jumps(lambda at: stage.flaw_at(cracks, at * end), len(cracks)):
                jumps.warn()
                if np.nanmax(jumps.size) >= np.nanmax(self.jump, initial=0):
                    self.jump_note = jumps.note
                self.jump[rows] = np.fmax(self.jump[rows], jumps.size)
        for reason, concerned in warnings:
            warn_where(np.isin(np.arange(self.count), concerned), str, reason)

    def _add_assessments(self, stage: GrowthStage, cracks: Rows) -> None:
        """Assess the last cracks of a stage, and its first if they were just recharacterised."""
        check, rows, end = stage.force.check, stage.batch.rows[cracks], stage.end[cracks]
        assert check is not None
        with reported_for(rows, self.count):
            last = check.assessed(stage.batch_at(cracks, end))
        for name, values in self.on_diagram.items():
            values[rows] = last[name]
        if stage.batch.event:
            event = self.events[stage.batch.event]
            with without_warnings():
                event["load_factor"][rows] = check.assessed(stage.batch.take(cracks))["load_factor"]
            breaks = (end == 0) & np.isin(stage.stop[cracks], BREAKS)
            event["stable"][rows] = (~breaks).tolist()

    def _stage_warnings(self, stage: GrowthStage, cracks: Rows) -> list[tuple[str, Rows]]:
        """What the laws and the source do not cover in a stage, each with the lives concerned.

        The laws are checked at the start, the middle and the end of each path.
        """
        force, rows = stage.force, stage.batch.rows
        warnings: list[tuple[str, Rows]] = []
        for fraction in (0, 0.5, 1) if self.block.can_warn else (1,):
            sifs = force.evaluator.at_points(stage.flaw_at(cracks, fraction * stage.end[cracks]))
            warnings += self.block.validity_warnings(force.for_laws(cracks, sifs))
            self.has_error_of_K[rows[cracks]] &= ~np.isnan(sifs.error).any(axis=(0, 1))
        last = stage.flaw_at(cracks, stage.end[cracks])
        is_beyond = last.c > end_of_formula(self.criterion, last)
        warnings.append((BEYOND_FORMULA, rows[cracks[is_beyond]]))
        arrested = cracks[stage.stop[cracks] == "arrest"]
        if len(arrested) and not has_whole_front(stage, arrested):
            warnings.append((_ARREST_UNCHECKED, rows[arrested]))
        if (self.has_toughness.any() or self.criterion) and not force.evaluator.has_front:
            warnings.append((NAMED_POINTS_ALONE, rows[cracks]))
        return warnings

    def _warn_of_lives(self, blocks: Array, error_K: Array) -> None:
        reason = "the life is 0, since {} at the start; check the sizes, the loads and the stop"
        is_cut = np.isin(self.stop[0], CUT_SHORT)
        warn_where((blocks[0] == 0) & ~is_cut, reason.format, self.reason[0])
        reason = "the life is cut short, and is only a lower bound, as {}"
        warn_where(is_cut, reason.format, self.reason[0])
        reason = (
            "the crack arrests, but within the error of K it does not: it may then last {:.3g} {}"
        )
        unit, ages = next((k, v) for k, v in self.ages(blocks[1]).items() if v is not None)
        warn_where((blocks[0] == np.inf) & (blocks[1] < np.inf), reason.format, ages, unit)
        reason = (
            "the error of K alone changes the life by {}, as it does near a threshold, an "
            "arrest or the toughness; take the shorter life"
        )
        warn_where(error_K > _LARGE_ERROR, lambda error: reason.format(percent(error)), error_K)
        fails = np.isin(self.stop, BREAKS)
        at_event = fails & (blocks == self.event_blocks)
        is_marginal = at_event[1] & ~at_event[0]
        warn_where(is_marginal, _FAILS_AT_EVENT.format, ages, unit)
        survives = ~fails[0] & (self.stop[0] != "arrest")
        warn_where(fails[1] & survives & ~is_marginal, _FAILS_SOONER.format, ages, unit)
        if "ring" in self.events:
            warn_where(_has_met(self.events["ring"]), _RING.format)
        if "leak" in self.events and self.criterion:
            leak = self.events["leak"]
            warn_where(
                np.isfinite(leak["blocks"]) & np.isnan(leak["load_factor"]), _LEAK_UNCHECKED.format
            )
        elif "leak" in self.events:
            unchecked = np.where(
                self.has_toughness & self.has_K_of_leak, "", ", and nor was fracture"
            )
            leaks = np.isfinite(self.events["leak"]["blocks"]) & (self.stop[0] != "severed")
            warn_where(leaks, _LEAK.format, unchecked)
        reason = (
            "the life is only {:.3g} blocks, and growth is spread evenly over each: the order of "
            "the cycles may change it by up to one block"
        )
        is_short = (blocks[0] > 0) & (blocks[0] < _FEW_BLOCKS) & (self.stop[0] != "time")
        warn_where(is_short & self.block.has_variable_amplitude, reason.format, blocks[0])

    def event(self, name: str, columns: dict[str, Any]) -> Event:
        """Make an event from its columns over the lives."""
        columns = (
            columns | self.ages(columns["blocks"]) | {"area": _unless_all_nan(columns["area"])}
        )
        return Event(name, **{key: self._for_user(values) for key, values in columns.items()})

    def _for_user(self, values: np.ndarray | None) -> Any:
        """Give values the shape of the user's arrays, and round them to ten digits."""
        if values is None:
            return None
        if values.dtype == float:  # So that a life that stops at 8 mm ends at 8 mm.
            is_number = np.isfinite(values) & (values > 1e-200)
            scale = 10.0 ** (10 - np.ceil(np.log10(np.where(is_number, values, 1))))
            values = np.round(values * scale) / scale
        return values.reshape(self.block.shape) if self.block.shape else values.item()

    def ages(self, blocks: Array) -> dict[str, Any]:
        """Ages in cycles, blocks and years, with None for a unit that has no meaning here."""
        has_cycles = self.block.fatigue is not None
        years = blocks * self.block.seconds / YEAR
        return {
            "cycles": blocks * self.block.cycles if has_cycles else None,
            "blocks": blocks if has_cycles or self.is_timed else None,
            "years": years if self.is_timed or not has_cycles else None,
        }

    def _table(self, stage: GrowthStage, crack: Rows) -> dict[str, Any]:
        """The columns of `Life.history` for one stage of a single life."""
        force, u = stage.force, stage.evenly_spaced(crack[0], _ROWS_PER_STAGE)
        cracks = crack.repeat(len(u))
        flaw = stage.flaw_at(cracks, u)
        K = force.at_points(cracks, flaw)
        columns = self._size_columns(flaw, stage.age_at(cracks, u), stage.batch.flipped)
        quantities = {"K": self.block.highest(K)}
        quantities |= {"dK": self.block.largest_range(K)} if self.block.fatigue else {}
        for quantity, values in quantities.items():
            named = force.evaluator.by_name(values / force.K_unit)
            columns |= {f"{quantity}_{name}": column for name, column in named.items()}
        if force.evaluator.has_front:
            columns["K_max"] = force.largest_K(cracks, flaw)
        if force.check:
            at = force.check.point(stage.batch_at(cracks, u))
            columns |= {"Lr": at.Lr, "Kr": at.Kr}
        if self.young is not None and not flaw.has_depth:
            columns["area"] = force.opening_area(cracks, flaw, self.young)
        return columns

    def _size_columns(self, flaw: Flaw, blocks: Array, flipped: bool) -> dict[str, Any]:
        """The columns of age and size. `top` and `bottom` count from the first crack's surface."""
        columns = self.ages(blocks) | {"a": flaw.a, "c": None if flaw.is_long else flaw.c}
        span = np.broadcast_arrays(flaw.top, flaw.bottom)
        top, bottom = (flaw.t - span[1], flaw.t - span[0]) if flipped else span
        columns |= {"shape": np.full(len(blocks), flaw.outline.name, dtype=object), "d": flaw.d}
        columns |= {"top": top, "bottom": bottom} if self.flaw.d is not None else {}
        return {name: column for name, column in columns.items() if column is not None}

    def _joined_tables(self) -> dict[str, Any]:
        """Join the stages' tables, with NaN in the columns that a stage lacks."""
        names = dict.fromkeys(name for table in self.tables for name in table)
        pairs = [(table, np.full(len(table["a"]), np.nan)) for table in self.tables]
        return {name: np.concatenate([t.get(name, blank) for t, blank in pairs]) for name in names}


def _has_met(event: dict[str, np.ndarray]) -> Mask:
    return np.asarray(np.isfinite(event["blocks"]))


def _unless_all_nan(values: Array) -> Array | None:
    return None if np.isnan(values).all() else values
