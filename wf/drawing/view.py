"""A table for people to read: in the terminal, in a notebook or on a page."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

_MOST_COLUMNS = 8
"""Of values, side by side on a printed page."""


@dataclass(frozen=True)
class View:
    """Some rows and columns of a table, as text, with the notes that belong under them.

    The first `keys` columns tell the rows apart. The others belong together in runs of `group`.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    keys: int = 1
    group: int = 1

    def __str__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map(str.rjust, line, widths)).rstrip() for line in lines]
        notes = [textwrap.fill(note, 100) for note in self.notes]
        return "\n".join(table + [""] * bool(notes) + notes)

    def panels(self) -> Iterator[tuple[list[str], list[list[str]]]]:
        """The header and the rows, cut into tables that fit a page. Each repeats the keys."""
        count, most = len(self.header) - self.keys, _MOST_COLUMNS // self.group
        groups = max(1, -(-count // self.group))
        width = self.group * -(-groups // -(-groups // most))
        for start in range(self.keys, self.keys + max(count, 1), width):
            cut = [[*r[: self.keys], *r[start : start + width]] for r in (self.header, *self.rows)]
            yield cut[0], [row for row in cut[1:] if any(row[self.keys :])]
