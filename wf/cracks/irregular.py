"""A measured surface front that is concave or unsymmetric, as a shape for the general mesher."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.measured import Bounds, measured_fronts, positive_part
from wf.cracks.shapes import Ellipse, Symmetries
from wf.cracks.smoothing import lengths_along
from wf.cracks.traced import Points, Traced, check_points, trace
from wf.errors import InputError
from wf.numerics import Array, finite_array

NO_WEIGHT_FUNCTION = (
    "a concave or unsymmetric front has no weight function, so wf cannot use it; solve it under "
    "your stress with femref.solve(loads=...), or give the convex half front that encloses it"
)
_FEWEST_FOR_DENTS, _LEAST_DENT = 12, 0.003
"""Fewer points do not tell a dent from scatter. A dent under this fraction of the smaller of a and
c is not looked for."""


@dataclass(frozen=True, kw_only=True)
class Irregular(Ellipse):
    """A front whose angle goes as its length, drawn with x/a and z/c. On an ellipse that is phi.

    `a` is its greatest depth, and `c` half the distance between its ends on the surface. Its span
    and its points belong to the instance.
    """

    curve: Any = field(compare=False, repr=False)
    """Its (x, z) as a function of the angle in radians."""
    is_whole: bool
    """Whether it is given from surface to surface. If not, it is half of a symmetric front."""
    distance: float
    """The distance from the curve to the farthest of the measured points."""
    deepest: float
    """The angle of its greatest depth."""

    labels: ClassVar = {"deepest": "A", "surface": "B", "surface_minus": "B'", "middle": "middle"}

    def __post_init__(self) -> None:
        last = {"surface_minus": 180.0} if self.is_whole else {"middle": 90.0}
        points = {"deepest": self.deepest, "surface": 0.0}
        points |= {name: at for name, at in last.items() if at != self.deepest}
        vars(self).update(points=points, keys=tuple(points))

    def span(self) -> tuple[float, float]:  # type: ignore[override]
        return 0.0, 90.0 * (1 + self.is_whole)

    def free_ends(self, body: Symmetries | None = None) -> tuple[bool, bool]:  # type: ignore[override]
        return True, self.is_whole

    def whole_front(self, body: Symmetries | None = None) -> tuple[float, float]:  # type: ignore[override]
        return 0.0, 180.0

    def fit_range(self, end: float) -> tuple[float, float]:
        return min(end, 90.0), max(end, 90.0)

    def round_angles(self) -> Array:
        return np.union1d(np.arange(0, self.span()[1] + 1, 11.25), [self.deepest])

    @property
    def reach(self) -> float:
        """The largest distance of the front from z = 0."""
        return float(np.abs(self.curve(self.curve.x)[:, 1]).max())

    def point(self, phi: Array) -> Array:
        points = self.curve(phi)
        return np.where(np.abs(points) < 1e-12, 0.0, points)

    def normal(self, phi: Array) -> Array:
        tangent = self.curve(phi, 1)
        return tangent[..., ::-1] * [-1, 1] / np.linalg.norm(tangent, axis=-1, keepdims=True)

    @property
    def slant(self) -> float:
        """As `Traced.slant`, at the end that undercuts the surface the most."""
        ends = self.direction(np.radians(self.span()))
        return float(min(ends[0], np.pi - ends[1] % (2 * np.pi)) if self.is_whole else ends[0])


def surface_points(given: ArrayLike) -> Points:
    """Return the points of a surface crack's front as a geometry keeps them, or refuse them."""
    try:
        return check_points(given)
    except InputError:
        if (points := finite_array("front", given)).ndim != 2 or len(points) < 3:
            raise
    curve_through(kept := tuple(map(tuple, points.tolist())))
    return kept


def loses_dents(points: Points) -> bool:
    """Tell whether the convex curve through a half front leaves out more than their scatter."""
    convex = trace(points)
    if len(points) < _FEWEST_FOR_DENTS or convex.distance < _LEAST_DENT * min(convex.a, convex.c):
        return False
    try:
        return measured_fronts([points], Bounds()).distance < convex.distance / 4
    except InputError:
        return False


@lru_cache(maxsize=64)
def curve_through(points: Points) -> Traced | Irregular:
    """Return the shape of a front. Half of a convex one is `Traced`."""
    from scipy.interpolate import CubicSpline

    try:
        return trace(check_points(points))
    except InputError:
        fronts = measured_fronts([points], Bounds())
    line = fronts.lines[0]
    if len(fronts.lines) > 1 or line[[0, -1], 0].any():
        raise InputError(
            "this front is not that of a surface crack: it must run from x/t = 0 to x/t = 0, or "
            "to z/t = 0 if it is a half. Only femref grow takes any other front"
        )
    # Rounded sizes are the same on every machine, so a saved case still agrees with its points.
    a, c = (float(f"{size:.7g}") for size in (line[:, 0].max(), np.ptp(line[[0, -1], 1]) / 2))
    line = positive_part(line, 1) if fronts.is_half else line
    lengths = lengths_along(line / [a, c])
    phi = np.pi / (1 + fronts.is_half) * lengths / lengths[-1]
    # Of two maxima that are as deep, or on a level bottom, take the point nearest to the middle.
    peaks = np.degrees(phi[line[:, 0] > line[:, 0].max() * (1 - 1e-6)])
    deepest = round(float(peaks[np.abs(peaks - 90).argmin()]), 1)
    return Irregular(
        a, a / c, curve=CubicSpline(phi, line), is_whole=not fronts.is_half,
        distance=fronts.distance, deepest=deepest,
    )  # fmt: skip
