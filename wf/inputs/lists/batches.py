"""Run a calculation on the rows of a list in batches, so that a bad row stops no other."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.inputs.lists.columns import Rows
from wf.numerics import Elementwise

Values = Mapping[str, Any]
"""Each key has one value for all the rows, an array [row], or an array [row, item]."""


def groups(codes: Sequence[NDArray[Any]], count: int, size: int) -> Iterator[Rows]:
    """Yield batches of at most `size` rows that agree in each of the `codes`."""
    key = np.zeros(count, dtype=np.intp)
    for code in codes:
        levels, code = np.unique(code, return_inverse=True)
        if len(levels) > 1:
            key = np.unique(key * len(levels) + code, return_inverse=True)[1]
    order = np.argsort(key, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(key[order])) + 1):
        yield from np.array_split(group, -(-len(group) // size))


class RowResults:
    """The values, the warnings and the problem (the error message) of each row computed so far."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.values: dict[str, NDArray[Any]] = {}
        self.problems: dict[int, str] = {}
        self.warnings: defaultdict[int, list[str]] = defaultdict(list)

    def run(self, job: Callable[[Rows], Values], rows: Rows) -> None:
        """Run the job on some rows, and record the problem of each row that fails.

        If an error says which elements caused it, those rows are set aside and the rest run again.
        Otherwise the failing rows are found by bisection.
        """
        pending = [rows]
        while pending:
            if not len(rows := pending.pop()):
                continue
            try:
                self._attempt(job, rows)
            except (InputError, ComputationError) as error:
                if (reasons := _reasons(error, len(rows))) is None:
                    pending += np.array_split(rows, 2)
                    continue
                self.problems |= {int(rows[i]): _one_line(text) for i, text in reasons.items()}
                pending.append(np.delete(rows, list(reasons)))

    def copy(self, sources: Rows, targets: Rows) -> None:
        """Give some rows the values, the warnings and the problems of others."""
        for column in (own for own in self.values.values() if own.flags.writeable):
            column[targets] = column[sources]
        for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
            if source in self.warnings:
                self.warnings[target] = self.warnings[source]
            if source in self.problems:
                self.problems[target] = self.problems[source]

    def _attempt(self, job: Callable[[Rows], Values], rows: Rows) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            values = job(rows)
        for key, value in values.items():
            self._store(key, value, rows)
        for said in caught:
            if not isinstance(said.message, AccuracyWarning):
                warnings.warn_explicit(said.message, said.category, said.filename, said.lineno)
                continue
            everywhere = dict.fromkeys(range(len(rows)), str(said.message))
            for i, text in (_reasons(said.message, len(rows)) or everywhere).items():
                self.warnings[int(rows[i])].append(_one_line(text))

    def _store(self, key: str, value: Any, rows: Rows) -> None:
        """Store a result. A column holds floats (NaN if unknown) until it gets another type."""
        column = self.values.setdefault(key, np.broadcast_to(np.nan, self.count))
        if value is None:
            return
        is_number = np.ndim(value) < 2 and np.asarray(value).dtype.kind == "f"
        if not is_number and column.dtype != object:
            column = np.where(np.isnan(column), None, column)  # type: ignore[call-overload]
        elif not column.flags.writeable:
            column = column.copy()
        if np.ndim(value) == 2:
            value = np.fromiter(np.asarray(value).tolist(), object)
        column[rows] = value
        self.values[key] = column


def _reasons(fault: Exception, count: int) -> dict[int, str] | None:
    """Return the message for each of `count` rows that has the fault, or None if unknown."""
    if count == 1:
        return {0: str(fault)}
    if isinstance(fault, Elementwise) and fault.where.shape in ((), (count,)):
        return fault.reasons(count)
    return None


def _one_line(text: str) -> str:
    """Put a message on one line, without leading dashes, which would start a formula."""
    return (" ".join(text.split()) if "\n" in text else text).removeprefix("--")
