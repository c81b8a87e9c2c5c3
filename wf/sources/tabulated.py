"""The rows of one type of crack, and their interpolation."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.numerics import Array, warn_where
from wf.sources.cases import SavedCase, with_cases
from wf.sources.cladding import spans_interface
from wf.sources.interpolation import interpolate, interpolate_relative, kink
from wf.sources.ranges import Nodes, Ratios, first
from wf.sources.values import COLUMNS, Reference, bending_columns

_ACROSS_INTERFACE = (
    "the table has tips on both sides of the cladding's interface, where K jumps, so a value "
    "between its rows may be off by more than its error; keep each side in a table of its own"
)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """The rows of one type of crack. `errors` are those that the table states, or else zero."""

    body: CrackType
    range: Nodes
    values: Mapping[str, Array]
    errors: Mapping[str, Array]
    cases: tuple[SavedCase | None, ...] = ()

    def evaluate(self, ratios: Ratios) -> Reference:
        if spans_interface(self.body, self.range.ratios):
            rows = self.range.row_at({axis: ratio.ravel() for axis, ratio in ratios.items()})
            warn_where(rows.reshape(first(ratios).shape) < 0, str, _ACROSS_INTERFACE)
        reference = Reference.from_columns(*self.interpolate(ratios))
        return with_cases(reference, self.cases, self.range, ratios)

    def interpolate(self, ratios: Ratios) -> tuple[dict[str, Array], dict[str, Array]]:
        """Return each column interpolated at the ratios, and its estimated absolute error."""
        flat = {axis: ratio.ravel() for axis, ratio in ratios.items()}
        table = np.column_stack(list(self.values.values()))
        stated = np.column_stack(list(self.errors.values()))
        value, error = self._between_rows(table, flat)
        error += stated.max(axis=0)
        row = self.range.row_at(flat)
        value[row >= 0], error[row >= 0] = table[row[row >= 0]], stated[row[row >= 0]]
        shape = (-1, *first(ratios).shape)
        return (
            dict(zip(self.values, value.T.reshape(shape), strict=True)),
            dict(zip(self.values, error.T.reshape(shape), strict=True)),
        )

    def _between_rows(self, table: Array, ratios: Ratios) -> tuple[Array, Array]:
        """The table's interpolation and its error, after the kink of Q at a/c = 1 is divided out.

        At a surface crack's deepest point, where G rises steeply with the depth, its logarithm is
        interpolated. The other shapes have G of either sign at every point, so they interpolate G
        over the main point's G0.
        """
        smooth = table / self._kink(self.range.ratios)
        if self.body.shape != Geometry.shape and (table[:, 0] > 0).all():
            value, error = interpolate_relative(
                lambda rows: interpolate(self.range, rows, ratios), smooth
            )
            return value * self._kink(ratios), error * self._kink(ratios)
        steep = (*COLUMNS["deepest"], *bending_columns(self.body).values())
        in_logs = np.isin(list(self.values), steep) & (table > 0).all(axis=0)
        smooth[:, in_logs] = np.log(smooth[:, in_logs])
        value, error = interpolate(self.range, smooth, ratios)
        value[:, in_logs] = np.exp(value[:, in_logs])
        error[:, in_logs] *= value[:, in_logs]
        factor = self._kink(ratios)
        return value * factor, error * factor

    def _kink(self, ratios: Ratios) -> Array:
        return kink(ratios["a_c"])[:, None] if "a_c" in self.range.levels else np.ones(1)
