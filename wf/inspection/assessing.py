"""`wf.assess_flaws`: a verdict, a life and a rank for each flaw of a list."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from wf.cracks.quantities import Quantity
from wf.errors import InputError
from wf.failure.options import CHOICES, MATERIAL
from wf.growth.critical.assessment import KEYS
from wf.growth.critical.question import LIMITS, Question
from wf.growth.jobs.command import Command
from wf.growth.jobs.job import SHORT_FORM
from wf.growth.reporting import without_warnings
from wf.inputs.inputs import Inputs
from wf.inputs.lists.batches import RowResults, Values
from wf.inputs.lists.flaw_list import FlawList, listing_from
from wf.inputs.options import DEPTHS, FURTHER, LENGTHS, Names
from wf.inspection import lives
from wf.inspection.layout import Groups, Layout, measured
from wf.inspection.positions import Positions, position_columns, read_positions
from wf.inspection.result import Basis, Example, Inspection
from wf.inspection.rules import (
    INTERVAL,
    NEIGHBOURS,
    SETTINGS,
    TOLERANCES,
    InspectionRules,
    with_sizes,
)
from wf.numerics import Rows
from wf.reading.cells import paused_gc
from wf.reading.files import FilePath

GROWTH = (*SHORT_FORM, "until_a_t")
"""The options of `wf grow` that `wf assess` has for the lives of a list."""
_FURTHER = {**FURTHER, **CHOICES, "steady": Names("steady", "")}
_BESIDE = ("acceptable", "load_factor", "failure_pressure", "Lr", "Kr")
"""The keys that are given for the crack alone and for its group too."""


def assess_flaws(
    flaws: FilePath | Mapping[str, Iterable[Any]],
    *,
    job: FilePath | None = None,
    flaw_column: str | Sequence[str] = (),
    flaw_sheet: str | int | None = None,
    progress: bool = False,
    **options: Any,
) -> Inspection:
    """Assess each flaw of a list, alone and with its neighbours, and rank them.

    The list is read as by `wf.read_flaws`. `options` are those of `wf assess --flaws`, with `_` for
    `-`. Each row gets a life if a `job` file is given, or `paris` and `r_ratio`.

        wf.assess_flaws("list.csv", od=610, pressure=7, yield_stress=360, tensile_strength=460,
                        toughness=100, depth_tolerance="10%").write("ranked.xlsx")
    """
    return Inspector(flaws, job, flaw_column, flaw_sheet, options).run(progress)


class Inspector:
    """A list that is read and checked, with all that `run` needs to assess it."""

    @paused_gc()
    def __init__(
        self,
        flaws: Any,
        job: FilePath | None,
        chosen: str | Sequence[str],
        sheet: object,
        options: Mapping[str, Any],
    ) -> None:
        options = dict(options)
        settings = {name: options.pop(name, None) for name in SETTINGS}
        further = {name: _read(name, options.pop(name, None)) for name in _FURTHER}
        command = Command(None if job is None else str(job), options, further | {"steady": None})
        inputs, declaring = command.inputs, None
        if command.job:
            further, declaring = further | command.job._criterion_options(), command.job._declared
        limits = {name: further[name] for name in LIMITS} | {"steady": further["steady"] or ()}
        choices = {name: further[name] for name in CHOICES}
        self._question = Question(
            **limits, units=inputs.units, choices=choices, declaring=declaring
        )
        self._question.refuse_given_stress()
        self._rules = rules = InspectionRules.read(settings, inputs.units)
        listing = listing_from(flaws, sheet)
        columns, chosen = position_columns(listing, [chosen] if isinstance(chosen, str) else chosen)
        names = (*LIMITS, *GROWTH, *TOLERANCES)
        self.listed = listed = FlawList(listing, inputs, chosen, names, has_criterion=True)
        listed._require_cracks()
        listed._check_files()
        needs = {f"the {k.replace('_', ' ')}": [k] for k in MATERIAL if further[k] is None}
        listed.require(needs)
        self._growth = None
        if job or listed._has("paris") or any(further[name] for name in GROWTH):
            command.check_list(listed)
            self._growth = lives.Growth(command, self._question, rules, bool(job), listed._note)
        self._positions: Positions | None = None
        if columns:
            decimal = inputs.values.get("decimal")
            read = [listing.columns[place] for place in listed._read]
            self._positions = read_positions(listing, columns, read, inputs.units.length, decimal)
        law = "a growth law; give --paris and --r-ratio, or --job"
        place = 'the flaws\' positions; add --flaw-column "distance [m]=HEADER"'
        for own, is_used, needed in ((INTERVAL, self._growth, law), (NEIGHBOURS, columns, place)):
            for name in (name for name in own if settings[name] is not None and not is_used):
                raise InputError(f"{own[name].flag} needs {needed}, or drop this")
        if job and rules.cycles_per_year:
            raise InputError("--cycles-per-year is not for a job file; give its [service] a block")
        self._samples: list[Basis] = []

    @property
    def description(self) -> str:
        """A text that says which columns are read, and in what units."""
        return self.listed._described(self._positions.described if self._positions else {})

    @paused_gc()
    def run(self, progress: bool = False) -> Inspection:
        """Assess the rows, and grow them if there is a law."""
        # The matrices are small, so that further threads only wait for each other.
        with threadpool_limits(1, "blas"):
            return self._inspection(progress)

    def _inspection(self, progress: bool) -> Inspection:
        listed, rules = self.listed, self._rules
        sizes = measured(listed, rules)
        layout = Layout(sizes, self._positions, rules) if self._positions else None
        assessed = partial(self._tally, self._assessed, KEYS, progress)
        tally = assessed(np.arange(len(listed)), None)
        with_result = np.flatnonzero(~np.isnan(tally.values["Lr"]))
        own = [name.replace("_", " ") for name in TOLERANCES if listed._has(name)]
        for row, text in tally.problems.items():
            is_enlarged = (own or rules.has_tolerance) and np.isfinite(sizes["a"][row])
            if is_enlarged and not re.search("toleran|^the column", text):
                tally.problems[row] = f"with the sizing tolerance: {text}"
        columns = {f"assessed_{key}": sizes[key] for key in "ac"}
        columns["assessed_c"] = np.where(np.isnan(sizes["a"]), np.nan, sizes["c"])
        words = [rules.tolerance_words] * (rules.has_tolerance or not own)
        words += [f"{name}: a row's own is added, in place of the option's" for name in own]
        if layout:
            joint = assessed(layout.today.rows, layout.today)
            columns |= _with_neighbours(tally, joint, layout)
            words += layout.words
        else:
            words.append("neighbours: not sought, since no column gives the flaws' positions")
        is_unknown = np.zeros(len(listed), bool)
        is_unknown[list(tally.problems)] = True
        life = {}
        if self._growth:
            grown = partial(self._tally, self._growth.values, (*lives.KEYS, "a", "c"), progress)
            life = lives.lives_of(grown, layout, sizes, tally, with_result)
            for key in lives.KEYS:
                life[key][is_unknown] = None if life[key].dtype == object else np.nan
            words += [lives.MEETING] * bool(layout)
            words.append(
                f"safety factor: the next inspection is due at the life over {rules.life_factor:g}"
            )
            words += [f"a year: {rules.cycles_per_year:g} cycles"] if rules.cycles_per_year else []
        return Inspection(
            listed,
            tally,
            columns,
            life,
            rules,
            words,
            self._samples,
            self.description,
            self._example,
            self._given,
        )

    def _tally(
        self,
        job: Callable[[Inputs], Values],
        keys: Sequence[str],
        progress: bool,
        chosen: Rows,
        groups: Groups | None,
    ) -> RowResults:
        """Run a job on some rows' cracks, or on the enclosing ones in each row's wall and loads."""

        def on(rows: Rows) -> Values:
            inputs = self.listed._inputs_of(rows)
            if not groups:
                return job(self._rules.of_rows(inputs).applied(inputs))
            if groups.until_a_t is not None:
                inputs._further["until_a_t"] = Quantity(groups.until_a_t[rows], "ratio")
            return job(with_sizes(inputs, groups.a[rows], groups.c[rows]))

        if not groups:
            return self.listed._tally(on, chosen, keys, progress=progress)
        alike = self.listed._first_alike(chosen, groups.first, but=(*DEPTHS, *LENGTHS, *TOLERANCES))
        tally = self.listed._tally(
            on, np.unique(alike), keys, [np.isinf(groups.c)], progress=progress
        )
        tally.copy(alike, chosen)
        return tally

    def _example(self, row: int) -> Example:
        with without_warnings():  # The results have them.
            inputs = self.listed._inputs_of(np.array([row]))
            inputs = self._rules.of_rows(inputs).applied(inputs)._completed()
            flaw, question = inputs.flaw(), self._question.of_rows(inputs)
            growth: Mapping[str, Any] = {}
            with suppress(InputError):  # It is that row's problem.
                growth = self._growth.arguments(inputs) if self._growth else {}
            load, method = question.load(inputs, flaw), inputs.values.get("method")
            return Example(flaw, load, inputs.source(flaw), method, growth)

    def _given(self, rows: Rows) -> tuple[dict[str, list[str]], Values]:
        """The cells that were read in some rows, and the cracks and materials that they gave."""

        def understood(rows: Rows) -> Values:
            inputs = self.listed._inputs_of(rows)._completed()
            flaw, criterion = inputs.flaw(), self._question.of_rows(inputs).criterion(inputs, True)
            length, od = flaw.units.length, None if flaw.ri is None else 2 * (flaw.ri + flaw.t)
            sizes = {"od": od, "t": flaw.t, "a": flaw.a, "c": flaw.c, "d": flaw.d}
            return {
                "crack": " ".join(flaw.kind_words),
                **{f"{name} [{length}]": size for name, size in sizes.items()},
                **{
                    f"{key.replace('_', ' ')} [{getattr(flaw.units, kind)}]": getattr(
                        criterion, key
                    )
                    for key, kind in MATERIAL.items()
                },
            }

        listing, positions = self.listed._listing, self._positions
        cells = {
            listing.headers[place] or str(place + 1): [listing.columns[place][i] for i in rows]
            for place in sorted({*self.listed._read, *(positions.described if positions else ())})
        }
        values = self.listed._tally(understood, rows, ()).values
        return cells, {name: column[rows] for name, column in values.items()}

    def _assessed(self, inputs: Inputs) -> Values:
        found = self._question.of_rows(inputs).assessment(inputs, self.listed._note)
        self._samples.append(Basis(found.flaw, found.criterion))
        return found.to_dict()


def _read(name: str, given: Any) -> Any:
    is_absent = given is None or (isinstance(given, list | tuple) and not given)
    return None if is_absent else _FURTHER[name].read(given)


def _with_neighbours(tally: RowResults, joint: RowResults, layout: Layout) -> dict[str, Any]:
    """Let the worse of each crack and its group stand in the `tally`, and return both's columns."""
    groups, values = layout.today, tally.values
    rows = groups.rows
    worst = groups.worst(rows, _severity(joint))
    columns = {"group": groups.numbers, "group_a": groups.a, "group_c": groups.c}
    for key in _BESIDE:
        columns[f"alone_{key}"] = values[key].copy()
    for key in _BESIDE:
        shared = np.full(tally.count, None if joint.values[key].dtype == object else np.nan)
        shared[rows] = joint.values[key][worst]
        columns[f"group_{key}"] = shared
    own, theirs = _severity(tally)[rows], _severity(joint)[worst]
    lives.absorb(tally, joint, *["with its neighbours: "] * 2)
    for row, other in zip(rows.tolist(), worst.tolist(), strict=True):
        if other in joint.problems:
            reason = f"with its neighbours, in row {other + 1}: {joint.problems[other]}"
            tally.problems.setdefault(row, reason)
    for row, reason in layout.report(tally).items():
        tally.problems.setdefault(row, reason)
    # Where the uncracked wall collapses first, the two are equal but for rounding.
    is_tied = np.isclose(theirs, own, rtol=1e-6) & (joint.values["Kr"][worst] > values["Kr"][rows])
    is_worse = is_tied | (theirs < own)
    for key in KEYS:
        kind = np.result_type(values[key], joint.values[key])
        values[key] = values[key].astype(kind)
        values[key][rows[is_worse]] = joint.values[key][worst[is_worse]]
    # A crack that fails keeps its result, but one that passes has none if its group has none.
    unknown = [row for row in tally.problems if values["acceptable"][row] is not False]
    for column in values.values():
        column[unknown] = None if column.dtype == object else np.nan
    return columns


def _severity(tally: RowResults) -> np.ndarray:
    """A number that is least for cracks that fail, then for those without a result."""
    factor, verdicts = tally.values["load_factor"], tally.values["acceptable"]
    fails = np.fromiter((verdict is False for verdict in verdicts), bool, len(verdicts))
    return np.where(fails, factor - 2, np.nan_to_num(factor, nan=0))
