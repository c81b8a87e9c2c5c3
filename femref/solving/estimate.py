"""The error estimate of a swept solve, from the difference between the solutions in two spaces.

With d the difference from the solution that is one order lower, the estimate at each angle is

    w1 |d| + w2 (mean of |d| nearby) + w3 (change of d nearby) + last term + floor + truncation.

In a trunk space, d is that of the hierarchical surplus (`femref.fem.surplus`). In a full space it
is that of a second solve.

The smaller space is less accurate, so the weights w are mostly below 1. The difference can
pass through zero where the error does not, which is why its neighbourhood counts, and why there is
a floor. The floor rises towards a free surface. The weights were calibrated so that the estimate
covers the distance to a far finer solve for 98% of the values on random geometries.
studies/verification checks them on other geometries.

The last term is the highest Legendre coefficient of G along the front. The weights grow on elements
that are coarser than those of `standard`. A solve of degree 2 or 3 is checked by a higher degree,
and the whole of |d| is then added. `with_slant` adds a term for measured fronts.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from femref.meshing.swept.body import QuarterBody, ligament_over_a, truncation_error
from femref.meshing.swept.layout import Layout
from femref.meshing.swept.mesh import SweptMesh
from femref.meshing.swept.settings import QUALITIES, THIN, MeshSettings
from wf.cracks.traced import Traced
from wf.numerics import Array
from wf.solution.front import FrontValues, least_opening
from wf.solution.solution import Estimate

WEIGHTS = (0.13, 0.05, 0.09)
"""The weights w1, w2 and w3 in the full space of a degree."""
TRUNK_WEIGHTS, HIGH_TRUNK_WEIGHTS = (0.7, 0.56, 0.07), (0.7, 0.1, 0.5)
"""The weights in a trunk space of degree 4, and in one of a higher degree."""
RAISED_WEIGHTS = (0.2, 1.7, 0.45)
"""Those where `standard` or `draft` went an order higher, on elements that are coarse for it."""
LAST_TERM_WEIGHTS = (0.5, 0.1)
"""The weights of G's highest Legendre term along the front: in the element, and in its
neighbours."""
MEASURED_LAST_TERM_WEIGHTS = (0.7, 0.7)
"""Those weights on a measured front, whose curvature is uneven."""
WINDOW = 14
"""The degrees of front that count as nearby. A through crack's whole front counts as 90."""
FLOOR = 9.5e-5
"""The floor at `standard`, over the geometric mean of G and G0."""
TRUNK_FLOOR = 1.4
"""A trunk space adds this multiple of the floor of G0 to the floor of every G."""
BULGE_FLOOR = 6
"""The floors that are added where a part-through crack bulges the wall. Its K then has waves along
the front, which both spaces miss alike."""
SURFACE_FLOORS = (2.2, 3.7)
"""At the distance d from a free surface, (first + second nu) / sqrt(d) floors are added."""
CORNER_FACTOR = 1.6
"""The factor on those floors for a corner crack, which has two free surfaces."""
SURFACE_VALUE_DISTANCE = 0.12
"""The value on the surface is from a fit, and is as accurate as a pointwise one this far inside."""
AREA_FACTOR = 1.6
"""The factor on the sum of the weights for an opening area, which gains less from a larger
space."""
T_STRESS_FLOORS = {"V11": 4e-4, "V33": 2e-4}
"""The floors at `standard`. Under the load (x/a)^n they count 1 + 5 / (1 + n) times."""


@dataclass(frozen=True)
class DegreeCheck:
    """A solve with `settings`, checked against the solution with `check`."""

    mesh: SweptMesh
    settings: MeshSettings
    check: MeshSettings

    @property
    def layout(self) -> Layout:
        return self.mesh.layout

    @property
    def body(self) -> QuarterBody:
        return self.layout.body

    def estimate(self, values: FrontValues, second: FrontValues) -> Estimate:
        """Add error estimates to G. The first column sets the size of the floor."""
        size = np.abs(values.at(values.angles))
        scale = np.sqrt(size[:, :1] * size) * (1 + self._near_surface(values.angles))[:, None]
        scale += TRUNK_FLOOR * bool(self.settings.trunk) * size[:, :1]
        if self.body.is_bulged and not self.body.geometry.outline.cuts_wall:
            scale += BULGE_FLOOR * size
        floor = self._floor * scale + truncation_error(self.body) * size
        errors = self._from_difference(values, second) + self._along_front(values) + floor
        return Estimate(values, errors, self._of_area(values.area, second.area))

    def t_stress(self, name: str, values: FrontValues, second: FrontValues) -> Estimate:
        """Add error estimates to a T-stress. As a derivative, it converges more slowly than K."""
        n = np.arange(values.samples.shape[1])
        floor = T_STRESS_FLOORS[name] * (1 + 5 / (1 + n)) * np.sqrt(self._floor / FLOOR)
        weight = 1 if self.check.degree > self.settings.degree else 2
        return Estimate(values, weight * self._from_difference(values, second) + floor)

    @property
    def _coarseness(self) -> float:
        return self.settings.step / QUALITIES["standard"].step

    @property
    def _weights(self) -> tuple[float, float, float]:
        if not self.settings.trunk:
            return WEIGHTS
        if self.settings.total > QUALITIES["standard"].total and self._coarseness >= 1:
            return RAISED_WEIGHTS
        return TRUNK_WEIGHTS if self.settings.degree == 4 else HIGH_TRUNK_WEIGHTS

    @property
    def _floor(self) -> float:
        if self.check.degree > self.settings.degree:
            return 5 * FLOOR  # The check's own error.
        order = self.settings.total - 2 if self.settings.trunk else self.settings.degree
        if order == 5 and self._coarseness >= 1 and ligament_over_a(self.body.geometry) < THIN:
            order = 4  # These elements are too coarse for the ligament to gain as much from it.
        return FLOOR * self._coarseness**3 / 4.0 ** (order - 4)

    def _near_surface(self, angles: Array) -> Array:
        """The floors that a free surface adds. Both solves miss its vertex singularity alike."""
        path, geometry = self.layout.path, self.body.geometry
        if path is None or not any(geometry.free_ends):
            return np.zeros(len(angles))
        s, ends = path.position(angles / path.shape.unit), np.flatnonzero(geometry.free_ends)
        (front,) = self.mesh.model.fronts
        distance = np.min([front.distance_from_vertex(s, end) for end in front.free_ends], axis=0)
        distance[-ends] = SURFACE_VALUE_DISTANCE
        floors = (SURFACE_FLOORS[0] + SURFACE_FLOORS[1] * geometry.nu) / np.sqrt(distance)
        is_corner = len(ends) == 2 and not path.shape.cuts_wall
        return np.asarray(floors * (CORNER_FACTOR if is_corner else 1))

    def _along_front(self, values: FrontValues) -> Array:
        """The error of the polynomials along the front, from the size of their last term.

        A check of the same degree has the same polynomials, so the difference does not show it.
        The element at a free surface is left out, since G is no polynomial there.
        """
        path, geometry, degree = self.layout.path, self.body.geometry, self.settings.degree
        if path is None or not any(geometry.free_ends) or self.check.degree != degree:
            return np.zeros(values.samples.shape)
        shape, stations, x = path.shape, self.layout.stations, legendre.leggauss(degree + 1)[0]
        s = stations[:-1, None] + np.diff(stations)[:, None] * (x + 1) / 2
        angles = shape.unit * path.angle(s.ravel())
        smooth = (values.at(angles) / shape.factor(angles)[:, None]).reshape(*s.shape, -1)
        last = np.abs(np.linalg.inv(legendre.legvander(x, degree))[-1] @ smooth)
        last[-np.flatnonzero(geometry.free_ends)] = 0
        padded = np.pad(last, [(1, 1), (0, 0)])
        in_element, beside = (
            MEASURED_LAST_TERM_WEIGHTS if isinstance(shape, Traced) else LAST_TERM_WEIGHTS
        )
        errors = np.maximum(in_element * last, beside * np.maximum(padded[:-2], padded[2:]))
        element = np.searchsorted(shape.unit * path.angle(stations[1:-1]), values.angles)
        return np.asarray(errors[element] * shape.factor(values.angles)[:, None])

    def _of_area(self, area: Array | None, second: Array | None) -> Array | None:
        """The error estimate of an opening area.

        An area is a compliance, so cutting off an infinite body changes it twice as much as K.
        """
        if area is None or second is None:
            return None
        size, weight = (
            np.abs(area),
            AREA_FACTOR * sum(self._weights) * max(1, self._coarseness) ** 2.5,
        )
        floor = self._floor * np.sqrt(size[0] * size) + 2 * truncation_error(self.body) * size
        return (weight + (self.check.degree > self.settings.degree)) * np.abs(area - second) + floor

    def _from_difference(self, values: FrontValues, second: FrontValues) -> Array:
        difference = np.abs(values.at(values.angles) - second.at(values.angles))
        if self.body.geometry.is_long:
            nearby = [difference.mean(axis=1, keepdims=True)] * 2
        else:
            nearby = _over_window(values, second)
        error = sum(
            weight * part for weight, part in zip(self._weights, [difference, *nearby], strict=True)
        )
        if self.check.degree > self.settings.degree:
            return difference + error
        return error * max(1, self._coarseness) ** 2.5  # Coarser elements gain less from a degree.


def with_slant(estimate: Estimate, energy: FrontValues, correlation: FrontValues) -> Estimate:
    """Widen the estimate for a measured front that meets the surface at a slant.

    Both spaces miss that vertex's singularity alike, but the two methods for K do not.
    """
    shape, angles = energy.geometry.outline, energy.angles
    if not isinstance(shape, Traced):
        return estimate
    G0, least = energy.at(angles)[:, :1], least_opening(shape.a_c, 0)
    apart = np.abs(correlation.at(angles)[:, :1] - G0) / np.maximum(np.abs(G0), least)
    weight = np.sin(shape.slant) ** 2 * apart
    return replace(estimate, errors=estimate.errors + weight * np.abs(estimate.at(angles)))


def _over_window(values: FrontValues, second: FrontValues) -> list[Array]:
    """The mean size of the difference near each angle, and its change there."""
    # The last degrees before a free surface do not converge, so they are left out of the window.
    shape = values.geometry.outline
    (low, high), degree = shape.span(), shape.span()[1] / 90
    skip = 3 * degree * np.array([low == 0, values.geometry.free_ends[1]])
    grid = np.linspace(low + skip[0], high - skip[1], round(60 * (high - low) / high))
    difference = values.at(grid) - second.at(grid)
    near = np.abs(values.angles[:, None] - grid) < WINDOW * degree
    if not shape.end_rule.by_ratio:  # A through crack's surface values are a fit of all the front.
        near[[0, -1]] = np.abs(grid - grid.mean()) < 2 * WINDOW * degree
    mean = near / near.sum(axis=1, keepdims=True)
    return [
        mean @ np.abs(difference),
        WINDOW * degree * mean @ np.abs(np.gradient(difference, grid, axis=0)),
    ]
