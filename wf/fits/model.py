"""A fit: a formula for each column of each body, with its measured errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wf.numerics import Array
from wf.sources.base import Source
from wf.sources.ranges import Nodes, Ratios
from wf.sources.values import Body, Reference

SMALLEST_SCALE = 0.1
"""Errors are fractions of |G|, or of this where |G| is smaller."""
_MOST_DOUBT = 0.01  # A larger swing counts, however unsure the interpolation is.


def error_scale(G: Array) -> Array:
    """What an error in G is a fraction of."""
    return np.maximum(np.abs(G), SMALLEST_SCALE)


class Expression(Protocol):
    """A fitted function of the ratios. It is a dataclass whose fields are stored as JSON."""

    @property
    def size(self) -> int:
        """The number of coefficients that were fitted."""
        ...

    def __call__(self, ratios: Ratios) -> Array: ...

    def rounded(self, digits: int) -> "Expression":
        """The same with its coefficients as they are printed."""
        ...

    def summands(self, digits: int) -> tuple[str, list[str]]:
        """A factor (or "") and the terms that it multiplies, in Python's syntax."""
        ...


@dataclass(frozen=True, eq=False)
class Problem:
    """One column to fit. `degrees` by axis, if given, replace the cross-validated choice.

    `smooth` is the table's interpolation at `probes` between the rows, and `doubt` its error.
    """

    nodes: Nodes
    name: str
    G: Array
    probes: Ratios
    smooth: Array
    doubt: Array
    tolerance: float
    degrees: Mapping[str, int] | None

    def candidate(self, form: str, expression: Expression, left_out: Array | None) -> "Candidate":
        """The expression with its wiggles, less what the interpolation's doubt may explain."""
        explained = np.minimum(self.doubt / error_scale(self.smooth), _MOST_DOUBT)
        wiggles = np.maximum(distance(expression, self.probes, self.smooth) - explained, 0)
        return Candidate(form, expression, left_out, wiggles)


@dataclass(frozen=True, eq=False)
class Candidate:
    """An expression, and its errors at the rows when each is left out; None if one cannot be.

    Leaving out one row of a grid does not test the gap between two of its lines, where a high
    degree can swing widely. The wiggles therefore count in the choice too.
    """

    form: str
    expression: Expression
    left_out: Array | None
    wiggles: Array

    @property
    def cv_error(self) -> float | None:
        """The largest cross-validated error."""
        return None if self.left_out is None else float(np.abs(self.left_out).max())

    @property
    def worst(self) -> float:
        """The largest error away from the rows that were fitted."""
        return np.inf if self.cv_error is None else max(self.cv_error, float(self.wiggles.max()))

    @property
    def spread(self) -> float:
        """The mean square of those errors, which guides a search better than their largest."""
        if self.left_out is None:
            return np.inf
        return float(np.mean(self.left_out**2) + np.mean(self.wiggles**2))


def distance(expression: Expression, ratios: Ratios, G: Array) -> Array:
    """The expression's errors against G."""
    return np.abs(expression(ratios) - G) / error_scale(G)


@dataclass(frozen=True)
class ColumnFit:
    """One column's formula and its largest errors, as fractions of `error_scale`.

    `max_error` is on the rows. `cv_error` is on each row when it is left out, and None if the
    rows are too few. `wiggle` is the distance from the table's interpolation between the rows.
    """

    form: str
    expression: Expression
    max_error: float
    cv_error: float | None
    wiggle: float

    @property
    def largest_error(self) -> float:
        """The largest of the three."""
        return max(self.max_error, self.cv_error or 0.0, self.wiggle)

    def describe_errors(self) -> str:
        """The errors in words."""
        cv = "not possible" if self.cv_error is None else f"{self.cv_error:.2%}"
        return (
            f"largest error {self.max_error:.2%} on the data, cross-validated {cv}, "
            f"{self.wiggle:.2%} between the rows"
        )


@dataclass(frozen=True, eq=False)
class BodyFit:
    """The formulas of one body, valid where its rows were."""

    body: Body
    range: Nodes
    columns: Mapping[str, ColumnFit]

    def evaluate(self, ratios: Ratios) -> Reference:
        values = {name: column.expression(ratios) for name, column in self.columns.items()}
        errors = {n: self.columns[n].largest_error * error_scale(G) for n, G in values.items()}
        return Reference.from_columns(values, errors)


@dataclass(frozen=True, eq=False)
class Fit(Source):
    """Formulas fitted to a table, one set for each body in it. It serves as a source."""

    solutions: tuple[BodyFit, ...]
    tolerance: float = 0.01
