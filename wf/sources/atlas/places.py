"""The places on a crack front at which a family stores its values.

They are the named points, such as the deepest point, followed by 21 stations on each quarter of an
ellipse. The stations are Chebyshev points in ln((phi + 4) / (P - phi)), with phi in degrees, and
values between them come from the polynomial through all 21. That coordinate crowds the stations
towards phi = 0, where a free surface has its boundary layer and a slender ellipse its sharp end.
P is 94 if the front meets a free surface at 90 degrees too, and is otherwise 10,000.

A through crack's x/t from 0 to 1 counts as 0 to 90 degrees. All this is part of the stored format.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander
from numpy.polynomial.legendre import legvander

from wf.cracks.crack import CrackType
from wf.cracks.shapes import AREA, Shape, ellipse_scale
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.atlas.series import polynomials
from wf.sources.values import columns_of
from wf.weights.moments import FIELD_TERMS

POWERS = 5
"""The number of power-law pressures, whose values are G0 to G4."""
_MARGIN = 2.0
"""The stations end this many degrees from a free surface, where the pointwise K has no limit."""
_STATIONS = 21


@dataclass(frozen=True)
class Places:
    """The stored places of one type of crack: its named points, and then its stations."""

    body: CrackType

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The names of the points, with the main one first, and of any crack-opening area."""
        return tuple(columns_of(self.body))

    @cached_property
    def stations(self) -> Array:
        """The angles of the stations. A long crack has none."""
        low, high = self._coordinate(np.array(self._span))
        ratio = np.exp(low + (chebpts2(_STATIONS) + 1) / 2 * (high - low))
        degrees = np.clip((ratio * self._pole - 2 * _MARGIN) / (1 + ratio), *self._span)
        return np.outer(self._arcs, degrees).ravel()

    @cached_property
    def angles(self) -> Array:
        """The angles of all the places. The area is given that of the main point."""
        points = self._shape.points
        return np.append(
            [points.get(key, points[self.keys[0]]) for key in self.keys], self.stations
        )

    @property
    def t_stress_angles(self) -> Array:
        """The angles at which the T-stress is stored."""
        return self.angles if self.body.is_long else self.stations

    @cached_property
    def is_free(self) -> list[bool]:
        """Whether each named point is on a free surface."""
        ends = zip(self._shape.span(), self._free_ends, strict=True)
        free = [angle for angle, is_free in ends if is_free]
        return [self._shape.points.get(key) in free for key in self.keys]

    def weights(self, angle: float) -> Array:
        """Return the weights that interpolate from the stations to an angle.

        A long crack has no stations, so the weights pick out its named point at that angle.
        """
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
        first, last, at = self._coordinate(np.array([low, high, degrees]))
        weights = np.zeros((len(self._arcs), _STATIONS))
        x = np.array([2 * (at - first) / (last - first) - 1])
        weights[arc] = polynomials(x, _STATIONS)[:, 0] @ _to_coefficients()
        return weights.ravel()

    def scale(self, size: Array, a_c: Array, angle: float, key: str = "") -> Array:
        """Return the factor by which the values at a place are divided before they are stored.

        It is S f sqrt(Q), where the `size` S is G0 / (f sqrt(Q)) at the main point. For a through
        crack it is S, and S^2 for the area.
        """
        if self._shape.cuts_wall:
            return size**2 if key == AREA else size
        return size * ellipse_scale(a_c, angle)

    @cached_property
    def to_powers(self) -> Array:
        """The matrix [moment, n] that converts the first five Legendre moments to G0 to G4."""
        (low, high), x = self._shape.load_range, chebpts2(POWERS)
        powers = np.vander(low + (x + 1) / 2 * (high - low), increasing=True)
        return np.linalg.solve(legvander(x, POWERS - 1), powers).astype(float)

    @cached_property
    def _mirrored(self) -> list[int]:
        """For each place of a buried crack, the index of the place at the opposite angle."""
        named = self.angles[: len(self.keys)].tolist()
        along = np.roll(np.arange(len(self.stations)), _STATIONS) + len(named)
        return [*(named.index(-angle) for angle in named), *along.tolist()]

    def mirror(self, values: Array, are_moments: bool = False) -> Array:
        """Convert a buried crack's values [..., place, column] to the wall's other side.

        The near and the far half change places, and the moments that are odd in x change their
        sign. The values may be those of the named points alone.
        """
        places, columns = values.shape[-2:]
        signs = [(-1.0) ** i for i, _ in FIELD_TERMS[:columns]] if are_moments else 1.0
        return values[..., self._mirrored[:places], :] * signs

    @property
    def _shape(self) -> type[Shape] | Shape:
        return self.body.shape_type

    @cached_property
    def _free_ends(self) -> tuple[bool, bool]:
        return self._shape.free_ends(self.body.component)

    @cached_property
    def _arcs(self) -> list[float]:
        """For each arc that has stations, the factor that takes 0 to 90 degrees to its angles.

        That is 1 for a quarter of an ellipse, -1 for a buried crack's second quarter, and 1/90 for
        a through crack's x/t.
        """
        return [] if self.body.is_long else [end / 90 for end in self._shape.span()[::-1] if end]

    @property
    def _span(self) -> tuple[float, float]:
        """The first and the last station of an arc, in degrees."""
        return _MARGIN * self._free_ends[0], 90 - _MARGIN * self._free_ends[1]

    @property
    def _pole(self) -> float:
        """The P of the stations' coordinate ln((phi + 4) / (P - phi))."""
        return 90 + 2 * _MARGIN if self._free_ends[1] else 1e4

    def _coordinate(self, degrees: Array) -> Array:
        return np.log((degrees + 2 * _MARGIN) / (self._pole - degrees))


@cache
def _to_coefficients() -> Array:
    """Return the matrix that takes the values at the stations to their Chebyshev coefficients."""
    return np.linalg.inv(chebvander(chebpts2(_STATIONS), _STATIONS - 1)).astype(float)
