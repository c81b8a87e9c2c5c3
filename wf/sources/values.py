"""What a source holds: bodies, and the values of their cracks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from wf.cracks.geometry import Point
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.ranges import Range, Ratios
from wf.weights.series import WeightFunction

COLUMNS: dict[Point, tuple[str, ...]] = {
    "deepest": ("Y0", "Y1", "Y2", "Y3", "Y4"),
    "surface": ("F0", "F1", "F2", "F3", "F4"),
}


class Cracked(Protocol):
    """A `Geometry`, or a `Flaw` with its arrays of cracks."""

    @property
    def crack(self) -> str: ...
    @property
    def side(self) -> str | None: ...
    @property
    def is_long(self) -> bool: ...
    @property
    def ri_t(self) -> Any: ...
    @property
    def a_c(self) -> Any: ...
    @property
    def a_t(self) -> Any: ...


@dataclass(frozen=True)
class Body:
    """What must be the same in all the rows of one interpolation or fit.

    `nu` is None where a source does not state it, and `length` is None for an endless body.
    """

    crack: str
    side: str | None = None
    is_long: bool = False
    nu: float | None = None
    length: float | None = None

    @classmethod
    def of(cls, cracked: Cracked) -> "Body":
        """The type of crack alone."""
        return cls(cracked.crack, cracked.side, cracked.is_long)

    def __str__(self) -> str:
        words = [f"{self.crack} {self.side}" if self.side else self.crack]
        words += ["a/c = 0"] if self.is_long else []
        words += [] if self.nu is None else [f"nu {self.nu:g}"]
        words += [] if self.length is None else [f"length {self.length:g}"]
        return ", ".join(words)


@dataclass(frozen=True, eq=False)
class PointValues:
    """G0, G1, ... at one point of the front, along the last axis.

    `error` is their estimated absolute error, NaN where unknown. `weight_functions` are those
    that the source itself holds, by the name of their method; the first is the default.

    `moments(count)` gives G for the first `count` pressures of `wf.weights.moments`, along the
    last axis, if the source holds the true weight function. It is called only when a load needs
    it. Between geometries, all the moments of a point must be one and the same combination of
    solved cases: a field's weight function magnifies any error that is one moment's own.
    """

    G: Array
    error: Array | None = None
    weight_functions: Mapping[str, WeightFunction] = field(default_factory=dict)
    moments: Callable[[int], Array] | None = None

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


@dataclass(frozen=True, eq=False)
class Reference:
    """A source's values for some cracks. A long crack has no `surface`.

    `front` and `t_stress` take an angle from 0 to 90 degrees; a source may lack either. `lacks`
    says why a source that should hold the true weight function does not.
    """

    deepest: PointValues
    surface: PointValues | None = None
    extrapolated: Any = False
    origin: str = ""
    front: Callable[[float], PointValues] | None = None
    t_stress: Callable[[float], TStressValues] | None = None
    lacks: str = ""

    def at(self, angle: float) -> PointValues:
        """The values at an angle from 0 (the surface point) to 90 degrees (the deepest)."""
        if values := {90.0: self.deepest, 0.0: self.surface}.get(angle):
            return values
        if self.front is None:
            raise InputError(
                f"{self.origin} has values at 0 and 90 degrees only, not at {angle:g}; "
                "use a case from femref solve --save, or a study's folder with its cases"
            )
        return self.front(angle)

    @property
    def points(self) -> dict[Point, PointValues]:
        """The values at each point that the crack has."""
        if self.surface is None:
            return {"deepest": self.deepest}
        return {"deepest": self.deepest, "surface": self.surface}

    @classmethod
    def from_columns(
        cls, values: Mapping[str, Array], errors: Mapping[str, Array] | None = None
    ) -> "Reference":
        """Gather arrays that are named Y0, Y1, ... and F0, F1, ..."""
        points = []
        for columns in COLUMNS.values():
            if names := [name for name in columns if name in values]:
                G = np.stack([values[name] for name in names], axis=-1)
                error = np.stack([errors[name] for name in names], axis=-1) if errors else None
                points.append(PointValues(G, error))
        return cls(*points[:2])  # type: ignore[arg-type]


class Solution(Protocol):
    """Reference values for one body over a range of ratios."""

    @property
    def body(self) -> Body: ...
    @property
    def range(self) -> Range: ...
    def evaluate(self, ratios: Ratios) -> Reference:
        """The values at arrays of ratios, all of one shape, with no check of the range."""
        ...


def ratios_of(cracked: Cracked) -> Ratios:
    """The ratios that apply to this type of crack, as arrays of one shape."""
    ratios = {"a_c": None if cracked.is_long else cracked.a_c}
    ratios |= {"a_t": cracked.a_t, "ri_t": cracked.ri_t}
    given = {axis: np.asarray(v, dtype=float) for axis, v in ratios.items() if v is not None}
    return dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))
