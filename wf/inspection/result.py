"""What `wf.assess_flaws` returns."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wf.cracks.flaw import Flaw
from wf.failure.criterion import Criterion
from wf.inputs.lists.batches import RowResults, Values
from wf.inputs.lists.flaw_list import FlawList
from wf.inputs.lists.result import ListResult
from wf.inspection.rules import InspectionRules
from wf.loads.base import Load
from wf.numerics import Rows
from wf.sources.base import Source

VERDICTS = ("not acceptable", "not assessed", "acceptable")
"""The values of the key `verdict`, in the order of their ranks."""
_FIRST = ("acceptable", "load_factor", "failure_pressure", "mode", "Lr", "Kr")


@dataclass(frozen=True)
class Basis:
    """The cracks of one batch of rows, and the criterion that they were assessed by."""

    flaw: Flaw
    criterion: Criterion


@dataclass(frozen=True)
class Example:
    """One row by itself, from which a record states the loads and the laws.

    `growth` has the arguments of `wf.grow`, or is empty.
    """

    flaw: Flaw
    load: Load
    source: Source
    method: str | None
    growth: Mapping[str, Any]


@dataclass(frozen=True)
class NextInspection:
    """The least interval of a list, in `years` or `cycles` (NaN if unknown), and its `row` from 1.

    `life_is` is "computed", "lower bound" or "unlimited". The interval does not hold for the
    `unknown` number of rows that have no life.
    """

    years: float
    cycles: float
    row: int
    life_is: str
    unknown: int


class Inspection(ListResult):
    """The results of `wf.assess_flaws`, as an array for each key, in the list's order.

    The keys of `wf assess --json`, the `verdict` and the life are those of the worse of a crack and
    its group. `rank` is 1 for the worst row. `settings` has lines that state the rules, and
    `understood` those that say how the loads and laws were read. `description` names the columns.
    """

    def __init__(
        self,
        listed: FlawList,
        tally: RowResults,
        further: Mapping[str, Any],
        life: Mapping[str, Any],
        rules: InspectionRules,
        settings: Sequence[str],
        bases: Sequence[Basis],
        description: str,
        example: Callable[[int], Example],
        given: Callable[[Rows], tuple[dict[str, list[str]], Values]],
    ) -> None:
        values, count = tally.values, tally.count
        state = np.fromiter(
            ({False: 0, True: 2}.get(v, 1) for v in values["acceptable"]), int, count
        )
        self.rules, self.settings, self._bases = rules, list(settings), bases
        self.description, self.understood, self._example = description, list(listed._noted), example
        self._given = given
        self._measure = "years" if life and not np.isnan(life["years"]).all() else "cycles"
        # Where the uncracked wall collapses first, the load factors are equal but for rounding.
        order: list[Any] = [-values["Kr"], np.nan_to_num(values["load_factor"].round(6))]
        if life := dict(life):
            for key in ("years", "cycles"):
                if key == self._measure or not np.isnan(life[key]).all():
                    life[key][state == 0] = 0
            life["life_is"][state == 0], life["life_stop"][state == 0] = "computed", "assessment"
            life["life_error"][state == 0] = life["leak_load_factor"][state == 0] = np.nan
            life["leak_stable"][state == 0] = None
            spans = {f"inspection_{k}": life[k] / rules.life_factor for k in ("years", "cycles")}
            life = {key: life[key] for key in ("years", "cycles")} | spans | life
            order.append(np.nan_to_num(life[self._measure], nan=-1))
        rank = np.empty(count, int)
        rank[np.lexsort([*order, state])] = np.arange(1, count + 1)
        verdict = np.array(VERDICTS, dtype=object)[state]
        first = {"rank": rank, "verdict": verdict, "row": np.arange(1, count + 1)}
        first |= {key: values[key] for key in _FIRST}
        tally.values = first | life | dict(further) | values
        super().__init__(listed._listing, listed._read, tally)

    @property
    def next_inspection(self) -> NextInspection | None:
        """The shortest time to the next inspection, or None if no row has a life."""
        spans = self.get(f"inspection_{self._measure}")
        if spans is None or np.isnan(spans).all():
            return None
        i = np.lexsort([self["rank"], spans])[0]
        years, cycles = (float(self[f"inspection_{key}"][i]) for key in ("years", "cycles"))
        row, unknown = int(self["row"][i]), int(np.isnan(spans).sum())
        return NextInspection(years, cycles, row, self["life_is"][i], unknown)

    def ranked(self) -> Self:
        """Return the results with the worst row first. `row` keeps each one's place in the list."""
        order, other = np.argsort(self["rank"]), copy(self)
        other._values = {key: values[order] for key, values in self._values.items()}
        places = order.tolist()
        columns: Any = [[cells[i] for i in places] for cells in self._listing.columns]
        other._listing = replace(self._listing, columns=columns)
        return other
