"""An atlas of format 1 or 2: the surface cracks of pipes and plates, all in one file."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from wf.cracks.bodies import body_type
from wf.cracks.geometry import CYLINDER_CRACKS, SIDES, Geometry
from wf.cracks.shapes import ellipse_scale, shape_type
from wf.errors import InputError
from wf.numerics import Array
from wf.solution.front import POINTS
from wf.sources.atlas.archive import open_archive
from wf.sources.atlas.tensor import coordinates, series
from wf.sources.ranges import ROUNDING, Mask, Range, Ratios
from wf.sources.values import Body, PointValues, Reference
from wf.weights.line import powers_of_moments

FORMAT = 2
SHIFTS = Path(__file__).with_name("surface-shifts.npz")
"""Format 1 holds the surface fit of every load at B. These series take it to today's definition."""
BODIES = tuple(
    Body(crack, side, is_long, Geometry.nu)
    for is_long in (False, True)
    for crack, side in [*product(CYLINDER_CRACKS, SIDES), ("plate", None)]
)
FRONT_ERROR = 2
"""Along the front, the error is this many times the larger relative one of A and B."""


def sheets(array: Callable[[str], Array], version: int) -> list["_Sheet"]:
    """One for each type of crack."""
    shifts = open_archive(SHIFTS) if version == 1 else None
    return [_Sheet(body, array, shifts) for body in BODIES]


def array_name(body: Body, part: str) -> str:
    return "-".join(filter(None, ["long" * body.is_long, body.crack, body.side, part]))


class _Fitting(Range):
    """The range of a circumferential crack, which must also leave some of the circumference."""

    def __init__(self, side: str | None, **bounds: tuple[float, float]) -> None:
        super().__init__(**bounds)
        self._side = side

    def __str__(self) -> str:
        return f"{super().__str__()}, up to {coordinates.CIRCUMFERENCE:.0%} of the circumference"

    def outside(self, ratios: Ratios) -> tuple[Mask, str]:
        (mask, reason), beyond = super().outside(ratios), self.ends(ratios)
        if beyond.any():
            reason = (
                f"a crack round {self._share(ratios)[beyond].flat[0]:.1%} of the circumference is "
                f"beyond the {coordinates.CIRCUMFERENCE:.0%}"
            )
        return mask | beyond, reason

    def ends(self, ratios: Ratios) -> Mask:
        """G changes fast as the crack's ends near each other."""
        return self._share(ratios) > coordinates.CIRCUMFERENCE * (1 + ROUNDING)

    def _share(self, ratios: Ratios) -> Array:
        c_t = ratios["a_t"] / ratios["a_c"]
        return np.asarray(coordinates.circumference_share(self._side, c_t, ratios["ri_t"]))


@dataclass(frozen=True, eq=False)
class _Sheet:
    """The atlas's series for one type of crack."""

    body: Body
    array: Callable[[str], Array]
    shifts: Callable[[str], Array] | None

    @property
    def range(self) -> Range:
        bounds = {} if self.body.is_long else {"a_c": coordinates.A_C}
        bounds["a_t"] = coordinates.A_T
        if self.body.side:
            bounds["ri_t"] = (coordinates.SMALLEST_RI_T, math.inf)
        if body_type(self.body.crack).crack_runs_round and not self.body.is_long:
            return _Fitting(self.body.side, **bounds)
        return Range(**bounds)

    def evaluate(self, ratios: Ratios) -> Reference:
        lookup = _Lookup(self, ratios["a_t"].shape, *self._place(ratios))
        points = {point: lookup.point(point) for point in shape_type(self.body).points}
        return Reference(points, front=None if self.body.is_long else lookup.front)

    def _place(self, ratios: Ratios) -> tuple[Array, Array]:
        """The cracks' a/c, and their points in the cube, both flat."""
        a_t = ratios["a_t"].ravel()
        cube = np.array([np.zeros(len(a_t)), coordinates.depth_coordinate(a_t), np.zeros(len(a_t))])
        a_c, c_t = np.zeros(len(a_t)), np.full(len(a_t), np.inf)
        if not self.body.is_long:
            a_c = ratios["a_c"].ravel()
            cube[0], c_t = coordinates.shape_coordinate(a_c), a_t / a_c
        if self.body.side:
            ri_t = ratios["ri_t"].ravel()
            cube[2] = coordinates.curvature_coordinate(self.body.crack, self.body.side, c_t, ri_t)
        return a_c, np.clip(cube, -1, 1)  # The range's ends may be off by their last digit.


@dataclass(frozen=True, eq=False)
class _Lookup:
    """Some cracks on a sheet. The series are of a size's logarithm, and of all else over it."""

    sheet: _Sheet
    shape: tuple[int, ...]
    a_c: Array
    cube: Array

    def point(self, point: str) -> PointValues:
        size = self._size(POINTS[point])
        shifts = self.sheet.shifts if point == "surface" else None

        def shift(count: int) -> Array:
            if shifts is None:
                return np.zeros(count)
            stored = shifts(array_name(self.sheet.body, "moments"))[..., :count]
            return self._summed(stored, ellipse_scale(self.a_c, 0)[:, None])

        @cache
        def moments(count: int) -> Array:
            return self._summed(self._array(f"{point}-moments")[..., :count], size) + shift(count)

        G, error = self._summed(self._array(point), size), self._errors[point] * size
        if shifts is not None:
            G = G + powers_of_moments(shift(G.shape[-1]))
            doubts = series.between_nodes(shifts(array_name(self.sheet.body, "error")), self.cube)
            error = error + doubts * ellipse_scale(self.a_c, 0)[:, None]
        return PointValues(G, self._shaped(error), moments=moments)

    def front(self, angle: float) -> PointValues:
        if angle < coordinates.ANGLES[0]:
            raise InputError(
                f"the atlas has no pointwise K within {coordinates.ANGLES[0]:g} degrees of the "
                f"surface, so none at {angle:g}; give 0 for the surface value"
            )
        stored = self._array("front")
        (weights,) = chebvander(coordinates.angle_coordinate(angle), stored.shape[-1] - 1)
        size = self._size(angle)
        error = FRONT_ERROR * np.maximum(self._errors["deepest"], self._errors["surface"])
        return PointValues(self._summed(stored @ weights, size), self._shaped(error * size))

    def _summed(self, coefficients: Array, size: Array) -> Array:
        return self._shaped(series.evaluate(coefficients, self.cube) * size)

    def _size(self, angle: float) -> Array:
        """[crack, 1]: G0 at A, carried to the angle by the known factors."""
        return self._smooth_size * ellipse_scale(self.a_c, angle)[:, None]

    @cached_property
    def _smooth_size(self) -> Array:
        return np.exp(series.evaluate(self._array("size"), self.cube))

    @cached_property
    def _errors(self) -> dict[str, Array]:
        """At each point, as a share of the size."""
        points = shape_type(self.sheet.body).points
        return {p: series.between_nodes(self._array(f"{p}-error"), self.cube) for p in points}

    def _array(self, part: str) -> Array:
        return self.sheet.array(array_name(self.sheet.body, part))

    def _shaped(self, values: Array) -> Array:
        return values.reshape(*self.shape, -1)
