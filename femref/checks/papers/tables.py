"""A paper's table with femref's values beside it, as rows of numbers and as text."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wf.cracks.components import SYMBOLS
from wf.drawing.view import View

Keys = Mapping[str, float | str]


@dataclass(frozen=True)
class Entry:
    """One of femref's values, in the row with these `keys` and in the named `column`."""

    keys: Keys
    column: str
    value: float
    error: float | None = None
    """The estimated absolute error of `value`."""
    paper: float | None = None
    """What the paper prints, or what its formula or its method gives."""
    is_suspect: bool = False
    """Whether the paper's value is likely to have been damaged by the scan."""

    @property
    def difference(self) -> float | None:
        """The paper's value less femref's."""
        return None if self.paper is None else self.paper - self.value

    @property
    def percent(self) -> float | None:
        """The difference, in per cent of femref's value."""
        return None if self.difference is None else 100 * self.difference / abs(self.value)


@dataclass(frozen=True, repr=False)
class PaperTable:
    """A table of a paper, computed again. `str` gives it as `femref paper` prints it."""

    name: str
    title: str
    entries: Sequence[Entry]
    notes: Sequence[str] = ()
    in_percent: bool = True
    """Whether its text gives relative differences. Values near zero need absolute ones."""

    def to_rows(self) -> list[dict[str, Any]]:
        """Return a row for each value, as in the CSV file and the JSON object."""
        return [
            {"table": self.name, **own.keys, "column": own.column, "femref": own.value}
            | {"error": own.error, "paper": own.paper, "difference": own.difference}
            | {"difference_percent": own.percent, "flag": "suspect" * own.is_suspect}
            for own in self.entries
        ]

    def __str__(self) -> str:
        name = self.name if self.name.isdigit() else f"'{self.name}'"
        return f"Table {name}: {self.title}\n\n{self._view()}"

    def __repr__(self) -> str:
        return str(self)

    def _view(self) -> View:
        """Put the entries with equal keys on one line."""
        keys = list(dict.fromkeys(key for own in self.entries for key in own.keys))
        columns = list(dict.fromkeys(own.column for own in self.entries))
        compared = {own.column for own in self.entries if own.paper is not None}
        lines: dict[tuple[str, ...], dict[str, list[str]]] = {}
        for own in self.entries:
            line = lines.setdefault(tuple(_key_text(own.keys.get(key, "")) for key in keys), {})
            line[own.column] = self._cells(own)
        widths = {column: 3 if column in compared else 1 for column in columns}
        header = [SYMBOLS.get(key, key) for key in keys]
        for column, width in widths.items():
            header += [column, "paper", "%" if self.in_percent else "diff."][:width]
        rows = [
            [*key, *(cell for c, width in widths.items() for cell in line.get(c, [""] * 3)[:width])]
            for key, line in lines.items()
        ]
        summary = [self._summary([c for c in columns if c in compared])] if compared else []
        return View(header, rows, [*summary, *self.notes], len(keys))

    def _cells(self, entry: Entry) -> list[str]:
        ours = f"{entry.value:.4f}"
        if entry.error is not None:
            ours += f" +-{math.ceil(round(entry.error * 1e4, 9)) / 1e4:.4f}"
        if entry.paper is None:
            return [ours, "", ""]
        theirs = "?" * entry.is_suspect + f"{entry.paper:.4f}"
        return [ours, theirs, self._number(self._difference(entry), "+")]

    def _difference(self, entry: Entry) -> float:
        difference = entry.percent if self.in_percent else entry.difference
        assert difference is not None
        return difference

    def _number(self, difference: float, sign: str = "") -> str:
        return f"{difference:{sign}.{1 if self.in_percent else 4}f}"

    def _summary(self, columns: Sequence[str]) -> str:
        parts, unit = [], "%" * self.in_percent
        for column in columns:
            entries = (own for own in self.entries if own.column == column)
            found = [self._difference(own) for own in entries if own.paper is not None]
            largest, median = max(found, key=abs), statistics.median(map(abs, found))
            parts.append(
                f"{column} {self._number(largest, '+')}{unit} ({self._number(median)}{unit})"
            )
        return (
            "A difference is negative where the paper's value is the lower. The largest, with the "
            f"median size in brackets: {'; '.join(parts)}."
        )


def _key_text(key: float | str) -> str:
    return key if isinstance(key, str) else f"{key:.4g}"
