"""What is kept of each stage, and the result and the doubts that come of it."""

from typing import Any

import numpy as np

from wf.cracks.durations import SECONDS
from wf.cracks.flaw import Flaw
from wf.growth.life.course import Course
from wf.growth.life.limits import STOPS
from wf.growth.life.result import Life
from wf.growth.loading.duty import Duty
from wf.growth.probe import about, quiet, resized
from wf.numerics import Array, Rows, doubt

_HISTORY_ROWS = 60
_LEAST_ERROR = 1e-4
"""Of the integration. The steps' own estimates can miss a kink of K by about this much."""
_FEW_BLOCKS = 10
_LARGE_ERROR = 0.2


class Ledger:
    """Its arrays are [2, life]: the lives, and then the same with K raised by its error."""

    def __init__(self, flaw: Flaw, duty: Duty, has_blocks: bool, seconds: float | None) -> None:
        self.flaw, self.duty, self.has_blocks, self.seconds = flaw, duty, has_blocks, seconds
        self.count = int(np.prod(duty.shape))
        self.blocks, self.a, self.c, self.error = np.zeros((4, 2, self.count))
        self.stop, self.reason = np.full((2, 2, self.count), "", dtype=object)
        self.knows_error = np.ones(self.count, dtype=bool)
        self.sources: dict[str, None] = {}
        self.histories: list[dict[str, Any]] = []

    def enter(self, course: Course) -> None:
        """Note where the lives of a stage end."""
        lanes = course.lanes
        place, own = (lanes.raised.astype(int), lanes.rows), np.flatnonzero(~lanes.raised)
        last, self.blocks[place] = course.place(course.all, course.u)
        self.a[place], self.c[place], self.stop[place] = last.a, last.c, course.stop
        self.reason[place] = [STOPS.get(stop, "") for stop in course.stop]
        self.error[place] += course.paths.errors
        if not len(own):
            return
        self.sources[course.probe.source.name] = None
        with about(lanes.rows[own], self.count):
            course.probe.check(resized(last, own), self.duty.largest_loads(lanes.rows[own]))
        with quiet():
            self._explain_edges(course, own)
            doubts = self._doubts(course, own)
            if not self.duty.shape:
                self.histories.append(self._history(course, own))
        for reason, rows in doubts:
            doubt(np.isin(np.arange(self.count), rows), reason.format)

    def life(self) -> Life:
        """The result, after a warning of whatever makes it less than it seems."""
        blocks = np.where(self.stop == "arrest", np.inf, self.blocks)
        with np.errstate(all="ignore"):
            from_K = np.where(blocks[0] == blocks[1], 0, np.abs(blocks[1] / blocks[0] - 1))
        from_K = np.where(self.knows_error, np.where(blocks[0] == np.inf, 0, from_K), np.nan)
        is_exact = np.isin(self.stop[0], ("time", "arrest")) | (blocks[0] == 0)
        own = np.where(is_exact, 0, self.error[0] + _LEAST_ERROR + self.duty.class_error)
        self._warn(blocks, from_K)
        values = self._ages(blocks[0]) | {"a": self.a[0], "c": self.c[0]}
        values |= {"error": own + np.nan_to_num(from_K), "error_integration": own}
        values |= {"error_K": from_K, "stop": self.stop[0], "reason": self.reason[0]}
        values["error_a"] = np.where(self.knows_error, np.abs(self.a[1] - self.a[0]), np.nan)
        shaped = {name: self._shaped(value) for name, value in values.items()}
        source = " and ".join(self.sources)
        return Life(flaw=self.flaw, source=source, history=self._joined(), **shaped)

    def _shaped(self, values: np.ndarray | None) -> Any:
        if values is None:
            return None
        return values.reshape(self.duty.shape) if self.duty.shape else values.item()

    def _ages(self, blocks: Array) -> dict[str, Any]:
        return {
            "cycles": blocks * self.duty.cycles if self.duty.fatigue else None,
            "blocks": blocks if self.has_blocks else None,
            "years": self.seconds and blocks * self.seconds / SECONDS["year"],
        }

    def _explain_edges(self, course: Course, own: Rows) -> None:
        at_source = own[course.stop[own] == "source"]
        covers = f"; {course.probe.source.name} covers {course.probe.range}"
        self.reason[0, course.lanes.rows[at_source]] += covers

    def _doubts(self, course: Course, own: Rows) -> list[tuple[str, Rows]]:
        """What the laws do not cover, at the start, half-way and at the end."""
        doubts: list[tuple[str, Rows]] = []
        for share in (0, 0.5, 1) if self.duty.has_doubts else (1,):
            found = course.probe.at_points(course.place(own, share * course.u[own])[0])
            doubts += self.duty.doubts(course.intensity(own, found))
            self.knows_error[course.lanes.rows[own]] &= ~np.isnan(found.error).any(axis=(0, 1))
        if np.isfinite(course.ends.toughness).any() and not course.probe.has_front:
            doubts.append((course.probe.ENDS_ALONE, course.lanes.rows[own]))
        return doubts

    def _warn(self, blocks: Array, from_K: Array) -> None:
        at_once = "the life is 0, since {} at the start; check the sizes, the loads and the stop"
        doubt(blocks[0] == 0, at_once.format, self.reason[0])
        reason = (
            "the crack arrests, but within the error of K it does not: it may then last {:.3g} {}"
        )
        unit, ages = next((k, v) for k, v in self._ages(blocks[1]).items() if v is not None)
        doubt((blocks[0] == np.inf) & (blocks[1] < np.inf), reason.format, ages, unit)
        reason = (
            "the error of K alone changes the life by {:.0%}, as it does near a threshold, an "
            "arrest or the toughness; take the shorter life"
        )
        doubt(from_K > _LARGE_ERROR, reason.format, from_K)
        reason = (
            "the life is only {:.3g} blocks, and growth is spread evenly over each: the order of "
            "the cycles may change it by up to one block"
        )
        is_short = (blocks[0] > 0) & (blocks[0] < _FEW_BLOCKS) & (self.stop[0] != "time")
        doubt(is_short & self.duty.is_mixed, reason.format, blocks[0])

    def _history(self, course: Course, own: Rows) -> dict[str, Any]:
        u = course.evenly(own[0], _HISTORY_ROWS)
        flaw, blocks = course.place(lanes := own.repeat(len(u)), u)
        K = course.intensity(lanes, course.probe.at_points(flaw))
        columns = self._ages(blocks) | {"a": flaw.a, "c": None if flaw.is_long else flaw.c}
        points = {"K": self.duty.peaks(K).max(axis=0)}
        points |= {"dK": self.duty.largest_range(K)} if self.duty.fatigue else {}
        for kind, values in points.items():
            for name in dict.fromkeys(course.probe.points):
                own_values = values[np.equal(course.probe.points, name)]
                columns[f"{kind}_{name}"] = own_values.max(axis=0) / course.K_size
        columns["K_max"] = course.largest(lanes, flaw) if course.probe.has_front else None
        return {name: column for name, column in columns.items() if column is not None}

    def _joined(self) -> dict[str, Any]:
        """The stages' histories, with NaN in the columns that a stage lacks."""
        names = dict.fromkeys(name for history in self.histories for name in history)
        blanks = [np.full(len(history["a"]), np.nan) for history in self.histories]
        pairs = list(zip(self.histories, blanks, strict=True))
        return {name: np.concatenate([h.get(name, blank) for h, blank in pairs]) for name in names}
