"""The results for a list of flaws."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wf.inputs.lists import writing
from wf.inputs.lists.batches import RowResults
from wf.inputs.lists.reading import Listing
from wf.reading.files import FilePath


class ListResult(Mapping[str, NDArray[Any]]):
    """The results of a list, as an array for each key with an item for each row: `result["K_max"]`.

    A missing number is NaN, and any other missing value is None. The last keys are `warnings` and
    `problem`. A row's `problem` is empty unless that row has no result.
    """

    def __init__(self, sheet: Listing, read: Collection[int], tally: RowResults) -> None:
        self._listing, self._read = sheet, read
        warnings = {row: " | ".join(dict.fromkeys(texts)) for row, texts in tally.warnings.items()}
        self._values = dict(tally.values)
        for key, texts in {"warnings": warnings, "problem": tally.problems}.items():
            self._values[key] = np.full(tally.count, "", dtype=object)
            self._values[key][list(texts)] = np.fromiter(texts.values(), object)

    def __getitem__(self, key: str) -> NDArray[Any]:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    @property
    def is_complete(self) -> bool:
        """Whether every row has a result."""
        return not any(self["problem"])

    @property
    def summary(self) -> str:
        """A text that counts the rows with a problem or a warning, and quotes the first of each."""
        count = len(self["problem"])
        lines = [f"{count - np.count_nonzero(self['problem']):,} of {count:,} rows have a result"]
        for key, word in (("warnings", "warning"), ("problem", "problem")):
            if len(rows := np.flatnonzero(self[key])):
                numbers = self._values.get("row", np.arange(1, count + 1))[rows]
                first = self[key][rows[numbers.argmin()]]
                where = f"{len(rows):,} rows, first in row" if len(rows) > 1 else "row"
                lines.append(f"{word} in {where} {numbers.min()}: {first}")
        return "\n".join(lines)

    def csv(self) -> Iterator[str]:
        """Yield the text of the CSV file in pieces."""
        return writing.csv_pieces(self._listing, self._values)

    def write(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write the list's own columns followed by the results, as .csv or .xlsx."""
        writing.write_list(Path(path), self._listing, self._read, self._values, overwrite=overwrite)
