"""Turning values at the nodes of a front into G as a function of the angle."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femref.fracture.correlation import displacement_correlation
from femref.fracture.domain_integral import DomainIntegral
from femref.fracture.face import MeshedFace
from femref.fracture.front import FrontLine
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import Swept, Through
from wf.numerics import Array
from wf.solution.front import FrontValues, known_factor
from wf.weights.moments import RATIO_ANGLE

SAMPLE_ORDER = 6
"""G is stored as a polynomial of this degree on each element, by its Chebyshev-Lobatto points."""
RUN_GROWTH = 6.0
"""The element at a free surface is stored as several polynomials, whose lengths have this ratio.
They follow K's fractional power within 0.01%, from `RATIO_ANGLE` on, which is where the surface
value is defined."""
_SAME_ANGLE = 1e-3


@dataclass(frozen=True)
class FrontSampling:
    """The angles at which the solution of one front is stored, and the interpolation to them.

    The nodal values that it is given are those of all the model's fronts. The tips of a long crack
    count as one front.
    """

    geometry: Geometry
    face: MeshedFace
    angle: Callable[[Array], Array] = np.asarray
    position: Callable[[Array], Array] = np.asarray
    """The shape's parameter `phi` as a function of the front's coordinate s, and the inverse."""
    number: int = 0
    """Which of the model's fronts it is."""
    t: float = 1.0
    """The wall's thickness in the model."""
    mirror: float | None = None
    """The angle at which the modelled half of the front meets its mirror image, if the geometry has
    them both."""

    @cached_property
    def angles(self) -> Array:
        """The angles of the samples, which crowd towards a free surface."""
        shape, front = self.geometry.outline, self._line.front
        if shape.is_long:
            return np.array(sorted(shape.points.values()))
        borders = self._unit * self.angle(front.stations)
        if self.mirror is not None:
            half = borders[np.abs(borders - self.mirror) > _SAME_ANGLE]
            borders = np.sort([*half, self.mirror, *(2 * self.mirror - half)])
        borders[[0, -1]] = shape.span()
        for end in front.free_ends:
            surface, width = borders[-end], borders[-2 if end else 1] - borders[-end]
            excess = abs(width) / RATIO_ANGLE * 90 / borders[-1]
            count = max(1, math.ceil(math.log(excess, RUN_GROWTH)))
            borders = np.union1d(borders, surface + width / RUN_GROWTH ** np.arange(1, count + 1))
        lobatto = (1 - np.cos(np.pi * np.arange(SAMPLE_ORDER) / SAMPLE_ORDER)) / 2
        return np.append(borders[:-1, None] + np.diff(borders)[:, None] * lobatto, borders[-1])

    def values(
        self, nodal: Array, factor: bool = True, mirrored: Array | None = None
    ) -> FrontValues:
        """Sample nodal values (f, l). With `factor`, they are interpolated over Irwin's f.

        `mirrored` are the values on the mirror image, if they are not the same.
        """
        if self.geometry.is_long:
            return FrontValues(self.geometry, self.angles, 1, nodal, factor)
        weights = self._interpolation
        if factor:
            known = known_factor(self.geometry, self.angles)
            weights = weights * known[:, None] / self._line.factor
        samples = weights @ nodal[self._rows]
        if mirrored is not None and self.mirror is not None:
            fraction = (1 - self._sides[:, None]) / 2
            samples += fraction * (weights @ mirrored[self._rows] - samples)
        return FrontValues(self.geometry, self.angles, SAMPLE_ORDER, samples, factor)

    def G(self, K: Array, mirrored: Array | None = None) -> FrontValues:
        """G from nodal values of K (f, l)."""
        scale = self.geometry.outline.normaliser * math.sqrt(self.t)
        return self.values(K / scale, mirrored=None if mirrored is None else mirrored / scale)

    def by_domain_integral(
        self, integral: DomainIntegral, K: Array, mirrored: Array | None = None
    ) -> FrontValues:
        """G from the domain integral's nodal K (f, l), with the singularity at each vertex."""
        G = self.G(K, mirrored)
        if self.geometry.is_long:
            return G
        correction = integral.fronts[self.number].vertex_correction(self._positions, SAMPLE_ORDER)
        return replace(G, samples=correction[:, None] * G.samples)

    def by_correlation(self, displacements: Array) -> FrontValues:
        """G by displacement correlation."""
        return self.G(self.correlated(displacements))

    def correlated(self, displacements: Array) -> Array:
        """(f, l): K in mode I at the nodes, by displacement correlation."""
        fronts = self.face.fronts
        return np.concatenate([displacement_correlation(f, displacements)[:, 0] for f in fronts])

    def opening_area(self, volumes: Array) -> Array | None:
        """A through crack's normalised opening area, from the volumes that a quarter opens."""
        shape = self.geometry.outline
        return 4 * volumes / shape.area_normaliser if isinstance(shape, Through) else None

    @property
    def modes(self) -> int:
        """The number of modes that the front has."""
        return self._line.front.modes

    @property
    def _line(self) -> FrontLine:
        return self.face.fronts[self.number]

    @property
    def _rows(self) -> slice:
        start = sum(len(line.front.nodes) for line in self.face.fronts[: self.number])
        return slice(start, start + len(self._line.front.nodes))

    @property
    def _unit(self) -> float:
        shape = self.geometry.outline
        assert isinstance(shape, Swept)
        return shape.unit

    @property
    def _side(self) -> float:
        """1 if the modelled half has the angles above the mirror's, and otherwise -1."""
        assert self.mirror is not None
        return np.sign(self._unit * self.angle(self._line.front.stations).mean() - self.mirror)

    @cached_property
    def _sides(self) -> Array:
        """For each sample, 1 on the modelled half, -1 on its mirror image, and 0 between them."""
        assert self.mirror is not None
        is_between = np.abs((self.angles - self.mirror + 90) % 180 - 90) < _SAME_ANGLE
        return np.sign(self.angles - self.mirror) * self._side * ~is_between

    @cached_property
    def _positions(self) -> Array:
        """The front's coordinate `s` at each sample."""
        angles = self.angles
        if self.mirror is not None:
            angles = self.mirror + self._side * np.abs(angles - self.mirror)
        return self.position(angles / self._unit)

    @cached_property
    def _interpolation(self) -> Array:
        return self._line.interpolation(self._positions)
