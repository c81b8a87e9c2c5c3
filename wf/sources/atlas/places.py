"""The places on a front at which a family is stored, and the known factors of G there."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander
from numpy.polynomial.legendre import legvander

from wf.cracks.bodies import body_type
from wf.cracks.shapes import AREA, Shape, ellipse_scale, shape_type
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.values import Body, columns_of
from wf.weights.moments import FIELD_TERMS

POWERS = 5
"""G0 to G4."""
_MARGIN = 2.0
"""Degrees. Nearer a free surface the pointwise K falls without limit."""
_STATIONS = 21
"""On each quarter of an ellipse, or on a through crack's front, which counts as 90 degrees."""


@dataclass(frozen=True)
class Places:
    """The named points, then the stations of each arc of the front. It is part of the format."""

    body: Body

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The named points, the main one first, and the area."""
        return tuple(columns_of(self.body))

    @cached_property
    def stations(self) -> Array:
        """Chebyshev's points, in a stretch that widens a boundary layer and a slender end."""
        low, high = self._stretched(np.array(self._span))
        ratio = np.exp(low + (chebpts2(_STATIONS) + 1) / 2 * (high - low))
        degrees = np.clip((ratio * self._pole - 2 * _MARGIN) / (1 + ratio), *self._span)
        return np.outer(self._arcs, degrees).ravel()

    @cached_property
    def angles(self) -> Array:
        """Of all the places. The area has the main point's."""
        points = self._shape.points
        return np.append(
            [points.get(key, points[self.keys[0]]) for key in self.keys], self.stations
        )

    @property
    def t_stress_angles(self) -> Array:
        return self.angles if self.body.is_long else self.stations

    @cached_property
    def is_free(self) -> list[bool]:
        """Whether each named point is on a free surface."""
        ends = zip(self._shape.span(), self._free_ends, strict=True)
        free = [angle for angle, is_free in ends if is_free]
        return [self._shape.points.get(key) in free for key in self.keys]

    def weights(self, angle: float) -> Array:
        """[station]: the share of each in the values at an angle. A long crack has its points."""
        if self.body.is_long:
            return (self.angles == angle).astype(float)
        arc = int(angle < 0 and len(self._arcs) > 1)
        degrees, (low, high) = angle / self._arcs[arc], self._span
        if not low - 1e-9 <= degrees <= high + 1e-9:
            end, unit = self._arcs[0] * (0 if degrees < low else 90), self._arcs[0] * _MARGIN
            raise InputError(
                f"the atlas has no pointwise K within {unit:.2g} "
                f"{'of the wall from' if self._shape.cuts_wall else 'degrees of'} the surface, so "
                f"none at {angle:g}; give {end:g} for the surface value"
            )
        first, last, own = self._stretched(np.array([low, high, degrees]))
        weights = np.zeros((len(self._arcs), _STATIONS))
        weights[arc] = (
            chebvander(2 * (own - first) / (last - first) - 1, _STATIONS - 1) @ _inverse()
        )
        return weights.ravel()

    def scale(self, size: Array, a_c: Array, angle: float, key: str = "") -> Array:
        """What the values at a place are stored over. `size` is that of the main point, over the
        factors that are known: the kink of Q at a/c = 1, and Irwin's f.
        """
        if self._shape.cuts_wall:
            return size**2 if key == AREA else size
        return size * ellipse_scale(a_c, angle)

    @cached_property
    def to_powers(self) -> Array:
        """[moment, n]: G0 to G4 from the first moments."""
        (low, high), x = self._shape.load_range, chebpts2(POWERS)
        powers = np.vander(low + (x + 1) / 2 * (high - low), increasing=True)
        return np.linalg.solve(legvander(x, POWERS - 1), powers).astype(float)

    @cached_property
    def _mirrored(self) -> list[int]:
        """The place that each of a buried crack's is, seen from the wall's other side."""
        named = self.angles[: len(self.keys)].tolist()
        along = np.roll(np.arange(len(self.stations)), _STATIONS) + len(named)
        return [*(named.index(-angle) for angle in named), *along.tolist()]

    def mirror(self, values: Array, are_moments: bool = False) -> Array:
        """A buried crack's values [..., place, column], seen from the wall's other side.

        They may be of the named points alone.
        """
        places, columns = values.shape[-2:]
        signs = [(-1.0) ** i for i, _ in FIELD_TERMS[:columns]] if are_moments else 1.0
        return values[..., self._mirrored[:places], :] * signs

    @property
    def _shape(self) -> type[Shape]:
        return shape_type(self.body)

    @cached_property
    def _free_ends(self) -> tuple[bool, bool]:
        return self._shape.free_ends(body_type(self.body.crack))

    @cached_property
    def _arcs(self) -> list[float]:
        """The places are each of these times 0 to 90."""
        return [] if self.body.is_long else [end / 90 for end in self._shape.span()[::-1] if end]

    @property
    def _span(self) -> tuple[float, float]:
        return _MARGIN * self._free_ends[0], 90 - _MARGIN * self._free_ends[1]

    @property
    def _pole(self) -> float:
        return 90 + 2 * _MARGIN if self._free_ends[1] else 1e4

    def _stretched(self, degrees: Array) -> Array:
        return np.log((degrees + 2 * _MARGIN) / (self._pole - degrees))


@cache
def _inverse() -> Array:
    return np.linalg.inv(chebvander(chebpts2(_STATIONS), _STATIONS - 1)).astype(float)
