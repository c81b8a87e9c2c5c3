"""The points of a crack's front for which a fit has formulas, and the scales of their errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wf.cracks.arc import FrontArc, PartialEllipse
from wf.cracks.crack import CrackType
from wf.cracks.geometry import Point
from wf.cracks.shapes import Shape
from wf.numerics import Array
from wf.sources.values import COLUMNS, bending_columns, shape_columns
from wf.weights import line
from wf.weights.series import WeightFunction, normalisation

SMALLEST_SCALE = 0.1
"""Errors are fractions of |G|, or of this where |G| is smaller."""
_SERIES_AT = {"deepest": 90, "surface": 0}


def error_scale(G: Array) -> Array:
    """Return the value of which an error in G is stated as a fraction."""
    return np.maximum(np.abs(G), SMALLEST_SCALE)


class FitLoad(NamedTuple):
    """A named load, with the `symbol` that stands for its name in formulas.

    Its G may pass through zero, so its errors are fractions of `unit` times G0 where that is the
    larger. The unit is 1, unless the user chose the size of the load.
    """

    name: str
    symbol: str
    unit: float = 1.0

    def scale(self, G: Array, G0: Array) -> Array:
        return np.maximum(np.abs(G), self.unit * error_scale(G0))


@dataclass(frozen=True)
class FitPoint:
    """A named point of the front, with the `columns` of its G0, G1, ... and its `label`, such as A.

    At a surface crack's point each G's error is measured against that G. At the other shapes'
    points G has either sign, so all errors are measured against the G0 that `scale` names.
    """

    key: str
    label: str
    columns: tuple[str, ...]
    is_free: bool
    """Whether it is on a free surface."""
    bending: tuple[str, ...]
    """The column of a 360-degree crack under pipe bending."""
    scale: str | None
    has_series: bool
    """Whether its weight function is a series of `wf.weights.series`."""
    loads: Mapping[str, FitLoad]
    """The named loads, by their columns."""

    @property
    def moments(self) -> tuple[str, ...]:
        """The names of the true weight function's moments beyond those that G0 and G1 give."""
        count = line.moment_count(self.is_free and self.scale is None)
        if self.columns in COLUMNS.values():
            return tuple(f"P{self.columns[0][0]}{i}" for i in range(2, count))
        return tuple(f"P{i}_{self.key}" for i in range(2, count))

    @property
    def names(self) -> tuple[str, ...]:
        """The columns of all its G."""
        return (*self.columns, *self.bending, *self.loads)

    def under(self, load: FitLoad) -> str:
        """Return the column of its G under a named load."""
        return next(name for name, own in self.loads.items() if own == load)

    def scale_of(self, name: str) -> str:
        """Return the column against whose `error_scale` this column's errors are measured."""
        if name in self.bending:
            return name
        return self.scale or (name if name in self.columns else self.columns[0])

    def size(self, name: str, values: Mapping[str, Array]) -> Array:
        """Return the values of which the errors of a column are fractions."""
        G = values[self.scale_of(name)]
        return self.loads[name].scale(values[name], G) if name in self.loads else error_scale(G)

    def is_eased(self, name: str) -> bool:
        """Return whether the column is a small G, whose solves' error goes by the point's G0."""
        return self.scale is None and name in self.columns[1 if self.is_free else 2 :]

    def all_moments(self, values: Array) -> Array:
        """Return all the moments from G0, G1 and the named `moments`, along the last axis."""
        return np.concatenate([line.moments_of_powers(values[..., :2]), values[..., 2:]], axis=-1)

    def weight_function(self, moments: Array, Q: Array | float) -> WeightFunction:
        return line.from_moments(self.end, self.is_free, lambda count: moments[..., :count], Q)

    @property
    def end(self) -> Point:
        """The `key` of a surface crack's point."""
        return "deepest" if self.key == "deepest" else "surface"

    def under_steps(self, moments: Array, Q: float, depths: Array) -> Array:
        """Return G of one crack under a unit stress from x = 0 to each of the `depths` x/a."""
        m = self.weight_function(moments, Q)
        powers = (1 + np.arange(m.terms)) / 2
        s = depths[:, None]
        spans = 1 - (1 - s) ** powers if self.key == "deepest" else s**powers
        return normalisation(self.end, Q) * (spans / powers @ m.coefficients)


def shape_of(body: CrackType, arcs: Sequence[FrontArc]) -> type[Shape] | Shape:
    """Return the shape of a type of crack. If its rows have `arcs`, it is that of the first."""
    return PartialEllipse(np.nan, np.nan, arc=arcs[0]) if arcs else body.shape_type


def points_of(
    body: CrackType, arcs: Sequence[FrontArc] = (), loads: Sequence[FitLoad] = ()
) -> list[FitPoint]:
    """Return the points of one type of crack. The opening area counts as one."""
    shape, bending = shape_of(body, arcs), bending_columns(body)
    ends = zip(shape.span(), shape.free_ends(body.component), strict=True)
    free, columns = [angle for angle, is_free in ends if is_free], shape_columns(shape)
    is_surface, is_plain = shape.name == Shape.name, all(arc.is_plain for arc in arcs)
    main, points = next(iter(columns.values()))[0], []
    for key, names in columns.items():
        angle = shape.points.get(key)
        # At a through crack's surfaces even G0 can pass through 0.
        scale = None if is_surface else main if angle in free else names[0]
        bent = (bending[key],) if key in bending else ()
        has_series = is_surface and is_plain and angle == _SERIES_AT.get(key)
        named = {names[0].replace("0", f"_{load.symbol}"): load for load in loads}
        named = named if angle is not None else {}
        point = FitPoint(
            key, shape.labels[key], names, angle in free, bent, scale, has_series, named
        )
        points.append(point)
    return points
