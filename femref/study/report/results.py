"""What a run gives back."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import wf
from femref.study.definition.study import Omission, Study
from femref.study.engine import layout
from femref.study.report import display, frames, rows, tables
from wf.solution.solution import Solution

if TYPE_CHECKING:
    from pandas import DataFrame

_ROWS_SHOWN = 60


@dataclass(frozen=True, repr=False)
class Results:
    """A study's folder after a run. The values stay on the disk until they are asked for."""

    study: Study
    folder: Path
    rows: int
    """The number of cases in the table."""
    computed: int
    """The number of those cases that this run solved."""
    failed: tuple[Omission, ...]
    missed_tolerance: int
    """The rows whose error estimate is still above the study's `tolerance`."""
    fit: wf.Fit | None
    notes: tuple[str, ...]
    """Reasons to trust the rows or the fits less, and what could not be made."""
    shortfall: str = ""
    """Why a reference's formulas are not validated; empty if they are."""
    unfitted: tuple[str, ...] = ()
    """The bodies that have no fit, and why."""

    @property
    def ok(self) -> bool:
        """Whether every case was solved as asked. If not, `femref run` exits with 1."""
        return not self.failed and not self.missed_tolerance and not self.shortfall

    @property
    def summary(self) -> str:
        """The counts, in one line."""
        validated = (
            [part.proof.cases for part in self.fit.solutions if part.proof] if self.fit else []
        )
        counts = {"failed": len(self.failed), "skipped as impossible": len(self.study.skipped)}
        counts[f"validation cases in {layout.VALIDATION_TABLE}"] = sum(validated)
        return (
            f"{self.rows:,} case{'s' * (self.rows != 1)} in {self.folder / layout.TABLE}: "
            f"{self.computed:,} computed, {self.rows - self.computed:,} reused"
            + "".join(f"; {count:,} {what}" for what, count in counts.items() if count)
        )

    def table(self) -> wf.Table:
        """The table, as a source for `wf`."""
        return wf.read_table(self.folder)

    def to_frame(self, name: str = "table") -> "DataFrame":
        """The table, or another such as "front", as a pandas data frame; see `read_frame`."""
        return frames.read_frame(self.folder, name)

    def solutions(self) -> Iterator[Solution]:
        """The stored cases, in the order of the table."""
        for row in tables.read_rows(self.folder / layout.TABLE):
            yield Solution.load(self.folder / row["case"])

    def to_text(self) -> str:
        """What `femref run` prints."""
        parts = [self.study.title, *map(str, self._views("+-"))]
        if self.study.reference and self.fit:
            parts.append(wf.export_fit(self.fit, "text").rstrip())
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return f"{self.to_text()}\n\n{self.summary}"

    def _repr_html_(self) -> str:
        template = display.TEMPLATES.get_template("notebook.html")
        return template.render(results=self, views=self._views("±"))

    def _views(self, plus_minus: str) -> list[display.View]:
        """The tables to print. Our own is left out if the comparison shows all of its rows."""
        views, compared = [], sum(1 for _ in tables.read_rows(self.folder / layout.BESIDE))
        if self.rows > compared and not (self.study.reference and self.fit):
            path = self.folder / layout.TABLE
            names = rows.K_names(self.study) or display.main_names(self.study) + rows.load_names(
                self.study
            )
            views.append(display.view(path, names, _ROWS_SHOWN, plus_minus))
        if self.study.beside and compared:
            source = self.study.beside
            views.append(display.beside_view(self.folder, source, _ROWS_SHOWN, plus_minus))
        return views
