"""One column that is to be fitted, and the expressions that are candidates for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wf.numerics import Array
from wf.sources.ranges import Mask, Nodes, Ratios

_MOST_EXPLAINED = 0.01  # A larger oscillation counts, however uncertain the interpolation is.


class Expression(Protocol):
    """A fitted function of the ratios. It is a dataclass whose fields are stored as JSON."""

    @property
    def size(self) -> int:
        """The number of coefficients that were fitted."""
        ...

    def __call__(self, ratios: Ratios) -> Array: ...

    def rounded(self, digits: int) -> "Expression":
        """Return this expression with its coefficients rounded as they are printed."""
        ...

    def definitions(self) -> dict[str, str]:
        """Return the auxiliary variables that its terms use, in Python's syntax."""
        ...

    def summands(self, digits: int) -> tuple[str, list[str]]:
        """Return the factor before the sum (or ""), and the text of each term."""
        ...


@dataclass(frozen=True, eq=False)
class FitProblem:
    """One column of a table that is to be fitted.

    `degrees` by axis, if given, replace the cross-validated choice. `smooth` is the table's
    interpolation at the `probes` between its rows, and `smooth_error` is that interpolation's
    error. `row_error` is each row's relative error, and `used` marks the rows that may be fitted.
    Errors are fractions of `scale` at the rows and of `probe_scale` at the probes. With
    `is_own_scale`, those are the `error_scale` of this column, and otherwise of another.
    """

    nodes: Nodes
    name: str
    G: Array
    probes: Ratios
    smooth: Array
    smooth_error: Array
    tolerance: float
    degrees: Mapping[str, int] | None
    row_error: Array
    used: Mask
    scale: Array
    probe_scale: Array
    is_own_scale: bool = True
    has_notch: bool = False

    def candidate(self, form: str, expression: Expression, left_out: Array | None) -> "Candidate":
        """Return a candidate, with the oscillation that `smooth_error` cannot explain."""
        explained = np.minimum(self.smooth_error / self.probe_scale, _MOST_EXPLAINED)
        wiggles = np.maximum(self.between_rows(expression) - explained, 0)
        return Candidate(form, expression, left_out, wiggles)

    def on_rows(self, expression: Expression) -> Array:
        """Return an expression's relative errors against the rows."""
        return np.abs(expression(self.nodes.ratios) - self.G) / self.scale

    def between_rows(self, expression: Expression) -> Array:
        """Return an expression's relative errors against the table's interpolation."""
        return np.abs(expression(self.probes) - self.smooth) / self.probe_scale


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fitted expression with its leave-one-out errors, which are None if the rows are too few.

    Leaving out one row of a grid does not test the gap between two of its lines, where a polynomial
    of high degree can oscillate. The `wiggles` measure that, and count in the choice too.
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
        """The mean square of the errors, which guides a search better than the largest does."""
        if self.left_out is None:
            return np.inf
        return float(np.mean(self.left_out**2) + np.mean(self.wiggles**2))
