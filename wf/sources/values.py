"""The reference values that a source returns for some cracks, and their columns in a table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.component import PIPE_BENDING
from wf.cracks.components import COMPONENTS
from wf.cracks.crack import Crack, CrackType
from wf.cracks.geometry import Point
from wf.cracks.shapes import AREA, Shape
from wf.cracks.traced import Traced
from wf.errors import InputError
from wf.numerics import Array, Rows
from wf.sources.ranges import Range, Ratios
from wf.sources.variables import value_of
from wf.weights.line import END_MOMENTS, INNER_MOMENTS
from wf.weights.series import WeightFunction

COLUMNS: dict[Point, tuple[str, ...]] = {
    "deepest": ("Y0", "Y1", "Y2", "Y3", "Y4"),
    "surface": ("F0", "F1", "F2", "F3", "F4"),
}
"""The columns of G0 to G4 at the two named points of a surface crack."""

_SHAPES = [s for own in COMPONENTS.values() for pair in own.shapes.values() for s in pair]
_ANGLES = {name: angle for shape in _SHAPES for name, angle in shape.points.items()}


def columns_of(cracked: Crack) -> dict[str, tuple[str, ...]]:
    """Return the columns of G0 to G4 for each point and for the area, the main point first."""
    return shape_columns(cracked.shape_type)


def load_columns(cracked: Crack, loads: Iterable[str] = ()) -> dict[str, dict[str, str]]:
    """Return the column of G at each point for its component's named loads, and for `loads`."""
    uniform = {point: names[0] for point, names in columns_of(cracked).items()}
    return {
        load: {point: _under(load, name) for point, name in uniform.items()}
        for load in (*cracked.named_loads, *loads)
    }


def bending_columns(cracked: Crack) -> dict[str, str]:
    """Return the columns of pipe bending if the crack runs all round, and otherwise none.

    A crack of finite length needs none, since its weight function gives K under pipe bending.
    """
    needs_them = cracked.is_long and cracked.component.takes_pipe_bending
    return load_columns(cracked)[PIPE_BENDING] if needs_them else {}


def moment_count(cracked: Crack, key: str) -> int:
    """Return how many moments give a point's weight function for a stress that varies with x."""
    is_free = cracked.free_ends[key == "deepest"]
    return END_MOMENTS if is_free and cracked.shape_type.end_rule.by_ratio else INNER_MOMENTS


def shape_columns(shape: type[Shape] | Shape) -> dict[str, tuple[str, ...]]:
    """Return the columns of `columns_of` for a shape."""
    keys = [*shape.points, *[AREA] * (AREA in shape.keys)]
    columns = {key: tuple(f"G{n}_{key}" for n in range(5)) for key in keys}
    if shape.name == Shape.name:
        return columns | {str(point): names for point, names in COLUMNS.items() if point in keys}
    return columns


def _under(load: str, uniform: str) -> str:
    """A named load's column: for bending, Y0 gives Y_bending and G0_near gives G_bending_near."""
    return uniform.replace("0", f"_{load}")


_ALL_COLUMNS = {names: key for shape in _SHAPES for key, names in shape_columns(shape).items()}
VALUE_NAMES = tuple(
    name for names in _ALL_COLUMNS for name in (*names, _under(PIPE_BENDING, names[0]))
)
"""Every column of G that a table may have."""


@dataclass(frozen=True, eq=False)
class PointValues:
    """The influence coefficients G0, G1, ... at one point of the front, along the last axis.

    `error` is their estimated absolute error, NaN where unknown. `weight_functions` are those
    that the source itself holds, by the name of their method; the first is the default.

    If the source holds the true weight function, `moments(count)` returns G for the first `count`
    pressures of `wf.weights.moments`, along the last axis. It is called only when a load needs it.
    Between solved geometries, all the moments of a point must be interpolated with the same
    weights, since the weight function of a stress field magnifies any error that differs between
    them. A source that has only the first few moments says how many in `most_moments`.

    `bending` is G of a 360-degree crack under pipe bending, at its most opened point. Formulas
    for a finite crack have two columns there: in-plane and out-of-plane bending.

    `jump_term` is what the moments miss of G under a unit pressure on the cladding; see
    `wf.intensity.jump`.
    """

    G: Array
    error: Array | None = None
    weight_functions: Mapping[str, WeightFunction] = field(default_factory=dict)
    moments: Callable[[int], Array] | None = None
    most_moments: int | None = None
    bending: "PointValues | None" = None
    jump_term: Array | None = None

    @property
    def size(self) -> Array:
        """The largest |G|: G0, unless a uniform pressure nearly closes the crack at this point."""
        return np.abs(self.G).max(axis=-1)


@dataclass(frozen=True, eq=False)
class TStressValues:
    """V11 and V33 as [..., 2, n] for the pressures (x/a)^n, their error, and Poisson's ratio."""

    V: Array
    error: Array
    nu: float


class Change(NamedTuple):
    """A correction at one place on each of some fronts, as [crack, column].

    The `factor` multiplies all the values. Before that, the others are added to them, times the
    uncorrected `PointValues.size`.
    """

    factor: Array
    moments: Array
    jump: Array
    error: Array


class Cladding(NamedTuple):
    """The values along clad cracks' fronts, as smooth `plain` ones and a `change` that is not.

    `change(shape, rows, angles, count)` takes some rows of the cracks, broadcast to `shape` and
    flattened, with an angle for each, and the number of moments.
    """

    plain: "Reference"
    change: Callable[[tuple[int, ...], Rows | slice, Array, int], Change]


@dataclass(frozen=True, eq=False)
class Reference:
    """A source's values for some cracks at the named `points`, of which the opening area is one.

    `front` and `t_stress` take a position on the half of the front with z >= 0; a source may lack
    either. `lacks` says why a source that should hold the true weight function does not. `traced`
    is the measured front for which the values hold, if they are not an ellipse's. `notes` returns,
    for each crack, the solver's warnings for the nearest saved case that has been read.
    `beyond_solves` marks the cracks that are `extrapolated`, or longer or shallower than all that
    the atlas solved.

    `named_load(name, place)` returns G and its error under a load that the saved cases hold.
    `shear(name, place)` returns modes II and III as [..., 2, column]. With an `arc`, the places
    are on all of that arc, and `ends` returns the angles at which each crack's own front ends.
    `ends_move` marks the cracks between rows whose fronts end at very different depths.
    `jump` is the relative jump of G where this source meets another of its chain.
    """

    points: Mapping[str, PointValues]
    extrapolated: Any = False
    origin: str = ""
    front: Callable[[float], PointValues] | None = None
    t_stress: Callable[[float], TStressValues] | None = None
    lacks: str = ""
    traced: Traced | None = None
    body: CrackType | None = None
    notes: Callable[[], np.ndarray] | None = None
    beyond_solves: Any = False
    named_load: Callable[[str, float], tuple[Array, Array]] | None = None
    shear: Callable[[str, float], Array] | None = None
    arc: FrontArc | None = None
    ends: Callable[[], tuple[Array, Array]] | None = None
    ends_move: Any = False
    jump: Array | None = None
    cladding: Cladding | None = None

    @property
    def main(self) -> PointValues:
        """The values at the crack's main point, such as the deepest point of a surface crack."""
        return next(iter(self.points.values()))

    @property
    def deepest(self) -> PointValues:
        """The values at the deepest point A."""
        return self.points["deepest"]

    @property
    def surface(self) -> PointValues | None:
        """The values at the surface point B; None for a crack that has none."""
        return self.points.get("surface")

    @property
    def angles(self) -> dict[str, float]:
        """The position on the front of each named point."""
        if self.arc is not None:
            return dict(self.arc.points)
        return {name: _ANGLES[name] for name in self.points if name in _ANGLES}

    def at(self, angle: float) -> PointValues:
        """Return the values at a position on the half of the front with z >= 0."""
        for name, own in self.angles.items():
            if own == angle:
                return self.points[name]
        if self.front is None:
            places = " and ".join(f"{own:g}" for own in sorted(self.angles.values()))
            raise InputError(
                f"{self.origin} has values at {places}{' degrees' * ('deepest' in self.points)} "
                f"only, not at {angle:g}; use a case from femref solve --save, or a study's folder "
                "with its cases"
            )
        return self.front(angle)

    @classmethod
    def from_columns(
        cls, values: Mapping[str, Array], errors: Mapping[str, Array] | None = None
    ) -> "Reference":
        """Return the values in a table's columns, which are named as `columns_of` names them."""

        def gathered(columns: Sequence[str]) -> PointValues | None:
            if not (names := [name for name in columns if name in values]):
                return None
            G = np.stack([values[name] for name in names], axis=-1)
            return PointValues(G, np.stack([errors[n] for n in names], axis=-1) if errors else None)

        points = {
            key: replace(own, bending=gathered([_under(PIPE_BENDING, names[0])]))
            for names, key in _ALL_COLUMNS.items()
            if (own := gathered(names))
        }
        return cls(points)


class ReferenceSolution(Protocol):
    """Reference values for one type of crack over a range of its ratios."""

    @property
    def body(self) -> CrackType: ...
    @property
    def range(self) -> Range: ...
    def evaluate(self, ratios: Ratios) -> Reference:
        """Return the values at arrays of ratios, all of one shape, with no check of the range."""
        ...


def ratios_of(cracked: Crack, axes: Iterable[str] | None = None) -> Ratios:
    """Return these cracks' values of some variables, by default their sizes, in one shape."""
    names = cracked.axes if axes is None else axes
    given = {axis: np.asarray(value_of(cracked, axis), float) for axis in names}
    return dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))
