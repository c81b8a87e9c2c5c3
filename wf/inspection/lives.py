"""The life of each row of an inspection, alone and with the cracks that it meets."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wf.growth.critical.question import Question, named_loads
from wf.growth.jobs.command import Command
from wf.growth.jobs.service import LOAD_KEYS, Service
from wf.growth.life.growing import grow
from wf.growth.life.limits import STOPS
from wf.growth.life.nearly_round import end_of_formula
from wf.growth.life.result import Event, Life
from wf.growth.loading.cycles import Cycle
from wf.growth.reporting import without_warnings
from wf.inputs.inputs import Inputs
from wf.inputs.lists.batches import RowResults, Values
from wf.inputs.options import FILES, LOADS
from wf.inspection.layout import UNLIKE, Groups, Layout
from wf.inspection.rules import InspectionRules, with_sizes
from wf.numerics import Array, Mask, Rows, warn_where

KEYS = ("years", "cycles", "life_stop", "life_is", "life_error", "leak_stable", "leak_load_factor")
_NO_NUMBERS = ("life_stop", "life_is", "leak_stable")
MEETING = (
    "lives: cracks that would count as one by the end of their lives are grown as one from today, "
    "which shortens the life"
)
LIFE_STOPS = STOPS | {
    "assessment": "the crack is not acceptable under the loads of the assessment",
    "leak": "the crack goes through the wall and leaks, and its further growth is not counted",
    "ligament": (
        "the ligament to a crack on the other surface may be under the gap that joins cracks"
    ),
}
"""Each value of `life_stop`, with its meaning."""
_HALVINGS = 12


@dataclass(frozen=True)
class Growth:
    """Grows the cracks of some rows. With a job file, the loads of the assessment do not cycle."""

    command: Command
    question: Question
    rules: InspectionRules
    has_job: bool
    note: Callable[[str], None]

    def arguments(self, inputs: Inputs) -> dict[str, Any]:
        """Return the arguments of `wf.grow`."""
        own = inputs
        if self.has_job:
            own = self.question.declared(inputs).but(**dict.fromkeys(LOAD_KEYS))
        arguments, words = self.command.arguments(own)
        for line in words:
            self.note(line)
        return arguments

    def values(self, inputs: Inputs) -> Values:
        """Return the `KEYS`, and the last sizes."""
        arguments = self.arguments(inputs)
        if job := self.command.job:
            _compare_loads(self.question.declared(inputs), job._service, arguments["cycles"])
        reason = (
            "a moment in the job keeps its sign at every clock position, and does not open this "
            "crack, so the life may be too long; give the job the moment that opens it"
        )
        warn_where(self.has_job & _is_bent_shut(arguments), reason.format)
        life = _until_leak(self._life(arguments), arguments["rules"].through_at)
        warn_where(not life.flaw.has_depth, "the crack is through the wall, and leaks today".format)
        reason = "the leak's stability is that under the job's loads, and not the assessment's"
        warn_where(self.has_job & (life.stop == "leak"), reason.format)
        values = self._values(life)
        if not self.has_job or (sizes := self._last_acceptable(inputs, life)) is None:
            return values
        (a, c, is_cut), flaw = sizes, life.flaw
        stops = {"a_t": np.where(is_cut & (life.a > flaw.a), a / flaw.t, 1)}
        if not flaw.is_long:
            stops["c"] = np.where(is_cut & (life.c > flaw.c), c, 2 * values["c"])
        with without_warnings():
            cut = self._values(grow(**arguments | {"stop": replace(arguments["stop"], **stops)}))
        cut |= {"life_stop": "assessment", "leak_stable": None, "leak_load_factor": np.nan}
        return {k: v if v is None else np.where(is_cut, cut[k], v) for k, v in values.items()}

    def _life(self, arguments: dict[str, Any]) -> Life:
        """Grow the cracks; with a job, only as far as the assessment has a reference stress."""
        stop = arguments["stop"]
        longest = end_of_formula(stop.criterion, arguments["flaw"])
        if not self.has_job or np.isinf(longest).all():
            return grow(**arguments)
        c = np.minimum(longest * (1 - 1e-6), np.inf if stop.c is None else stop.c)
        life = grow(**arguments | {"stop": replace(stop, c=c)})
        is_cut = (life.stop == "length") & (life.c > longest * (1 - 2e-6))
        reason = f"the life is cut short, and is only a lower bound, as {STOPS['formula']}"
        warn_where(is_cut, reason.format)
        return replace(life, stop=np.where(is_cut, "formula", life.stop))

    def _values(self, life: Life) -> dict[str, Any]:
        years, count = life.years, self.rules.cycles_per_year
        if count and life.cycles is not None:
            years = life.cycles / count
        stop = np.asarray(life.stop, dtype=object)
        kinds = np.array(["computed", "lower bound", "unlimited"], dtype=object)
        kind = kinds[np.where(stop == "arrest", 2, life.lower_bound | (stop == "time"))]
        leak = _leak(life)
        at_leak = (leak.stable, leak.load_factor) if leak else (None, np.nan)
        values = (years, life.cycles, stop, kind, life.error, *at_leak)
        found = dict(zip(KEYS, values, strict=True)) | {"a": life.a, "c": _last_c(life)}
        return {key: v if v is None else np.atleast_1d(v) for key, v in found.items()}

    def _last_acceptable(self, inputs: Inputs, life: Life) -> tuple[Array, Array, Mask] | None:
        """The sizes at which the assessment's loads, which may exceed the job's, end some lives.

        They lie on the straight line from the first crack to the last. A life that stops at either
        size ends with a crack that is no larger. Return None if no life ends so.
        """
        flaw = life.flaw
        is_followed = (np.asarray(life.shape) == flaw.shape_name) & (flaw.d is None)
        is_followed &= np.isinf(life.c) == flaw.is_long
        reason = (
            "the crack moves or changes its kind, so its growth is checked against the job's loads "
            "alone; put the highest load of the assessment among them"
        )
        warn_where(~is_followed, reason.format)

        def sizes(fraction: Array) -> tuple[Array, Array]:
            fraction = fraction * is_followed
            c = flaw.c if flaw.is_long else flaw.c + fraction * (_last_c(life) - flaw.c)
            return flaw.a + fraction * (life.a - flaw.a), c

        def passes(fraction: Array) -> Any:
            with without_warnings():
                trial = with_sizes(inputs, *sizes(fraction))
                return np.asarray(self.question.of_rows(inputs).assessment(trial).acceptable)

        low = np.zeros(np.shape(life.a))
        if not (is_cut := is_followed & ~passes(low + 1 - 0.5**_HALVINGS)).any():
            return None
        for step in 0.5 ** np.arange(1, _HALVINGS + 1):
            low = low + step * passes(low + step)
        return *sizes(low), is_cut


def _compare_loads(inputs: Inputs, service: Service, cycles: Sequence[Any]) -> None:
    """Warn of the assessment's loads that a job lacks, and of the converse for secondary ones."""

    def loads(values: Mapping[str, Any]) -> dict[tuple[str, str], str]:
        return {(k, os.path.realpath(n) if k in FILES else n): n for k, n in named_loads(values)}

    def acts(values: Mapping[str, Any], option: str) -> Any:
        uses = values[option] if option in LOADS else ()
        return not uses or sum(np.abs(number.value) for use in uses for number in use) > 0

    assessed = loads(inputs.values)
    in_job = {key for table in (service.steady, *service.cyclic) for key in loads(table)}
    if any(isinstance(own, Cycle) and own.shock and own.shock.pressure for own in cycles):
        in_job.add(("pressure", "pressure"))
    for key, name in assessed.items():
        reason = (
            f"the assessment has the load {name} and the job has not, so the crack grows without "
            "it and the life may be too long; put it in the job's [steady] or in its cycles"
        )
        warn_where(key not in in_job and acts(inputs.values, key[0]), str, reason)
    for (option, own), name in loads(service.steady).items():
        usual = option in LOADS and getattr(LOADS[option].build, "is_secondary", False)
        is_secondary = inputs._declared.get(name, inputs._declared.get(option, usual))
        reason = (
            f"the job has the steady secondary stress {name} and the assessment has not, so the "
            "verdict leaves it out; give it as an option or a column too"
        )
        is_assessed = (option, own) in assessed and acts(inputs.values, option)
        is_lacking = np.logical_not(is_assessed) & acts(service.steady, option)
        warn_where(bool(is_secondary) & is_lacking, str, reason)


def _is_bent_shut(arguments: dict[str, Any]) -> Any:
    """Whether a pipe is bent in some state of the growth, and never fully in the opening sense."""
    loads = [arguments.get("steady")]
    for cycle in arguments["cycles"]:
        if isinstance(cycle, Cycle):
            loads += [cycle.min, cycle.max]
        else:
            loads += [float(level) * cycle.load for level in (cycle.lows.min(), cycle.highs.max())]
    bending = [load.round_the_pipe(arguments["flaw"]) for load in loads if load is not None]
    in_plane, out_of_plane = np.swapaxes(np.broadcast_arrays(*bending), 0, 1)
    return np.hypot(in_plane, out_of_plane).max(axis=0) > 1.001 * in_plane.max(axis=0).clip(0)


def _leak(life: Life) -> Event | None:
    return next((event for event in life.events if event.name == "leak"), None)


def _until_leak(life: Life, through_at: float) -> Life:
    """End each life where the crack goes through the wall, with the length that it then has."""
    if (leak := _leak(life)) is None:
        return life
    is_through = np.isfinite(leak.c)
    leaks = is_through & np.not_equal(leak.stable, False)  # The others end there already.
    ages = {k: getattr(leak, k) for k in ("cycles", "blocks", "years")}
    ends = ages | {"a": through_at * life.flaw.t, "c": leak.c, "shape": "surface"}
    changed: dict[str, Any] = {
        key: np.where(is_through, value, getattr(life, key))
        for key, value in ends.items()
        if value is not None
    }
    stop, error = np.where(leaks, "leak", life.stop), np.where(leaks, np.nan, life.error)
    return replace(life, **changed, stop=stop, error=error)


def _last_c(life: Life) -> Array:
    """The last half-length, which is half the circumference for a crack whose ends have met."""
    flaw = life.flaw
    return np.where(np.isinf(life.c) & (not flaw.is_long), np.pi * flaw.rc_t * flaw.t, life.c)


def lives_of(
    run: Callable[[Rows, Groups | None], RowResults],
    layout: Layout | None,
    sizes: Mapping[str, Array],
    tally: RowResults,
    assessed: Rows,
) -> dict[str, Any]:
    """Return the columns of the lives, and add their warnings and problems to the `tally`.

    `run` grows some rows, as they are or as the cracks that enclose their groups. The groups are
    found again with the last sizes, until no crack reaches a further one. Only the rows that were
    `assessed` are grown alone.
    """
    alone = run(assessed, None)
    measure = _measure(alone.values)
    found = {
        key: np.array(alone.values[key], object if key in _NO_NUMBERS else float) for key in KEYS
    }
    absorb(tally, alone, "", "no life: ")
    is_unknown = np.isnan(found[measure])
    columns = {f"alone_{key}": found[key].copy() for key in KEYS[:2]}
    a, c = (np.fmax(sizes[key], alone.values[key]) for key in "ac")
    count, groups = np.zeros(tally.count, np.intp), layout and layout.today
    shared = {key: np.full(tally.count, np.nan) for key in KEYS[:2]}
    while layout and groups:
        if len(rows := np.flatnonzero(groups.count > count)):
            joint, count = run(rows, groups), groups.count
            absorb(tally, joint, *["grown with its neighbours: "] * 2)
            worst = groups.worst(rows, np.nan_to_num(joint.values[measure], nan=-1))
            for row in rows[np.isnan(joint.values[measure][worst])].tolist():
                reason = "the crack that encloses it and its neighbours has no life in another row"
                tally.problems.setdefault(row, reason)
                is_unknown[row] = True
            is_shorter = joint.values[measure][worst] < found[measure][rows]
            for key in KEYS:
                found[key][rows[is_shorter]] = joint.values[key][worst[is_shorter]]
            for key, values in shared.items():
                values[rows] = np.fmin(values[rows], joint.values[key][worst])
            # Each end of the enclosing crack advances as far as that of the whole does.
            a, c = np.fmax(a, joint.values["a"]), c.copy()
            with np.errstate(invalid="ignore"):
                c = np.fmax(c, sizes["c"] + joint.values["c"] - groups.c)
        elif groups is not layout.today:
            break
        groups = layout.groups((a, c))
    if layout and groups:
        for row, reason in _with_unlike(run, layout, groups, sizes, (a, c), found, tally).items():
            if not is_unknown[row]:
                tally.problems.setdefault(row, f"no life: {reason}")
                is_unknown[row] = True
    for values in found.values():
        values[is_unknown] = None if values.dtype == object else np.nan
    stable = found["leak_stable"]
    stable[stable != stable] = None  # A batch without a leak leaves NaN.
    if groups:
        columns |= {"life_group": groups.numbers} | {f"group_{k}": v for k, v in shared.items()}
    return found | (columns if layout else {})


def _measure(lives: Mapping[str, Any]) -> str:
    return "years" if np.isnan(lives["cycles"]).all() else "cycles"


def _with_unlike(
    run: Callable[[Rows, Groups | None], RowResults],
    layout: Layout,
    groups: Groups,
    sizes: Mapping[str, Array],
    last: tuple[Array, Array],
    found: dict[str, Any],
    tally: RowResults,
) -> dict[int, str]:
    """Shorten the lives in `found` of cracks that come to face each other across the wall.

    Both depths are multiplied by the factor at which the ligament is the gap. The rule cannot be
    met before one of the two reaches that depth, so that age is a lower bound for both. Return why
    some rows can have no life, for these or for other neighbours that no rule joins.
    """
    pairs, measure = layout.unlike(*last), _measure(found)
    faces, merges = layout.room(pairs, last[0]) < 1, layout.may_merge(pairs)
    for row, other in pairs.rows(~faces & ~merges).items():
        if not any(text.endswith(UNLIKE[-40:]) for text in tally.warnings[row]):
            tally.warnings[row].append(f"by the end of its life, {UNLIKE.format(other)}")
    room, age = np.full((2, tally.count), np.inf)
    np.minimum.at(room, pairs.i[faces], layout.room(pairs, sizes["a"])[faces])
    room = room[pairs.leader]
    a, c = (np.where(groups.first >= 0, getattr(groups, key), sizes[key]) for key in "ac")
    rows = np.flatnonzero(np.isfinite(room) & (room > 1))
    grown = run(rows, Groups(pairs.leader, a, c, np.minimum(room * a / sizes["t"], 1))).values
    ages = {}
    for key in KEYS[:2]:
        with np.errstate(invalid="ignore"):  # A pair's age is NaN if that of either crack is.
            np.minimum.at(own := age.copy(), pairs.leader, np.where(room < np.inf, grown[key], age))
            np.minimum.at(both := own.copy(), pairs.i[faces], own[pairs.j[faces]])
        ages[key] = both[pairs.leader]
    unknown = {}
    for row, other in pairs.rows(faces).items():
        facing = f"the crack of row {other} lies opposite, on the other surface"
        if np.isnan(ages[measure][row]):
            unknown[row] = f"{facing}, and they may join as they grow; assess one through crack"
        elif ages[measure][row] < found[measure][row]:
            for key in KEYS:
                found[key][row] = ages[key][row] if key in ages else np.nan
            found["life_stop"][row], found["life_is"][row] = "ligament", "lower bound"
            tally.warnings[row].append(
                f"{facing}, so the life ends where the ligament between them may be under the gap"
            )
    reason = (
        "it may grow into the flaw of row {}, and no rule here joins them; give one crack that "
        "encloses both"
    )
    return {row: reason.format(other) for row, other in pairs.rows(merges).items()} | unknown


def absorb(tally: RowResults, other: RowResults, warning: str, problem: str) -> None:
    """Add another calculation's new warnings and problems to a tally, each after some words."""
    for row, texts in other.warnings.items():
        own = tally.warnings[row]
        own += [warning + text for text in texts if text not in own]
    for row, text in other.problems.items():
        tally.problems.setdefault(row, problem + text)
