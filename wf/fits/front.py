"""The form of G between two named points of a front, which is exact at both of them.

With t the fraction of the stretch from one point to the next, and f Irwin's factor,

    G / f = (1 - r)/2 (G/f)_start + (1 + r)/2 (G/f)_end + G0_main sin(h) sum of c_k sin(k h),

where r = cos(h) rises from -1 to 1 with t. That is a polynomial in r, whose coefficients c_k are
formulas of the ratios. Beside a free surface r goes as the root of t, since G varies fast there.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wf.cracks.shapes import Shape, ellipse_factor
from wf.errors import InputError
from wf.fits.points import FitPoint
from wf.fits.problem import Expression
from wf.numerics import Array

POWERS = tuple(f"G{n}" for n in range(5))
MOMENTS = tuple(f"P{i}" for i in range(5))
"""The moments are fitted, and G0 to G4 follow. The reverse would magnify the formulas' errors."""
_MARGIN = 2.0
"""The formulas hold from this many degrees of a free surface, as a scan for the largest K does."""


@dataclass(frozen=True)
class FrontFit:
    """The formulas of the c_k, for each of the `MOMENTS` and each load's symbol, by stretch.

    `errors` are the largest of G0 to G4, of the moments and of each load's `G_SYMBOL`, with those
    of the solves. They are fractions of G0 at the same place, or of a load's G if that is larger.
    """

    series: Mapping[str, Sequence[Sequence[Expression]]]
    errors: Mapping[str, float]


@dataclass(frozen=True)
class Stretch:
    """The front between two successive named points, which lie at the rising `angles`."""

    start: FitPoint
    end: FitPoint
    angles: tuple[float, float]
    margin: float
    """The fraction of it beside a free surface within which only the surface value is given."""
    is_elliptical: bool
    is_closed: bool
    """Whether it is part of a closed arc, whose points never move."""

    def angles_from(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """Return the angles of its ends on some cracks, from their values of `phi_KEY`."""
        if self.is_closed:
            return np.array(self.angles[0]), np.array(self.angles[1])
        return values[f"phi_{self.start.key}"], values[f"phi_{self.end.key}"]

    @property
    def valid(self) -> tuple[float, float]:
        """The fractions between which the formulas hold."""
        return self.margin * self.start.is_free, 1 - self.margin * self.end.is_free

    def fraction(self, angle: float) -> float:
        """Return the fraction at an angle, and refuse one that is too close to a free surface."""
        start, end = self.angles
        fraction, (low, high) = (angle - start) / (end - start), self.valid
        if not low - 1e-9 <= fraction <= high + 1e-9:
            surface, nearest = (start, low) if fraction < low else (end, high)
            raise InputError(
                f"the formulas have no value at {angle:g}, between the free surface at "
                f"{surface:g} and {start + nearest * (end - start):.4g}, where K has no limit; ask "
                "for either of those, or give --table the study's folder"
            )
        return min(max(fraction, 0), 1)

    def variable(self, fraction: Array | float) -> Array:
        """Return r at some fractions."""
        first = np.sqrt(fraction) if self.start.is_free else fraction
        last = np.sqrt(1 - fraction) if self.end.is_free else 1 - fraction
        return np.asarray(first - last)

    def variable_text(self, fraction: str) -> str:
        """Return the formula of `variable`, in Python's syntax."""
        first = f"sqrt({fraction})" if self.start.is_free else fraction
        return f"{first} - {'sqrt' * self.end.is_free}(1 - {fraction})"

    def samples(self, count: int) -> Array:
        """Return fractions that span the `valid` ones, and are Chebyshev points of r."""
        fine = np.linspace(*self.valid, 2001)
        r = self.variable(fine)
        spread = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        return np.interp(r[0] + spread * (r[-1] - r[0]), r, fine)

    def factor(self, a_c: Array | None, angle: Array) -> Array:
        """Return f, which is 1 on a straight front."""
        return ellipse_factor(a_c, angle) if self.is_elliptical and a_c is not None else angle**0


def stretches_of(points: Sequence[FitPoint], shape: type[Shape] | Shape) -> list[Stretch]:
    """Return the stretches of a shape's front, in the order of their angles."""
    low, high = shape.span()
    is_closed, is_elliptical = high == low + 360, shape.coordinate == Shape.coordinate
    placed = [(shape.points[point.key], point) for point in points if point.key in shape.points]
    if is_closed:
        placed = [(angle % 360, point) for angle, point in placed]
        placed += [(360.0, point) for angle, point in placed if angle == 0]
    found = []
    for (start, first), (end, last) in itertools.pairwise(sorted(placed, key=lambda p: p[0])):
        margin = min(_MARGIN / 90, min(_MARGIN, (high - low) / 20) / (end - start))
        found.append(Stretch(first, last, (start, end), margin, is_elliptical, is_closed))
    return [] if shape.is_long else found


def sines(r: Array, count: int) -> Array:
    """Return sin(h) sin(k h) for k from 1 to `count`, along a new last axis."""
    h = np.arccos(r)[..., None]
    return np.sin(h) * np.sin(np.arange(1, count + 1) * h)


def through_points(
    stretch: Stretch,
    fraction: Array | float,
    angles: tuple[Array, Array],
    a_c: Array | None,
    ends: Sequence[Array],
    main: Array,
    terms: Sequence[Array],
) -> Array:
    """Return the module's G, from its values at the stretch's `ends` and the c_k as `terms`."""
    r, waves = stretch.variable(fraction), sines(stretch.variable(fraction), len(terms))
    start, end = (G / stretch.factor(a_c, at) for G, at in zip(ends, angles, strict=True))
    total = ((1 - r) * start + (1 + r) * end) / 2
    total = total + main * sum(term * waves[..., k] for k, term in enumerate(terms))
    return total * stretch.factor(a_c, angles[0] + fraction * (angles[1] - angles[0]))
