"""The error estimate of a solve on a general mesh, from the solve of one degree less on that mesh.

With d the difference between the two, the estimate at each angle is

    w1 |d| + w2 (root mean square of d nearby) + w3 (roughness) + floor (size of K) + truncation.

The lower degree is several times less accurate, so the weights are below 1. On an unstructured mesh
d scatters along the front and passes through zero where the error does not, which is why its
neighbourhood counts. Both solves share the splines along the front, whose error shows as their
roughness. The floor stands for the curved geometry, which they share too. The weights were
calibrated against `fine` on random cracks, and studies/verification checks them on others.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from femref.meshing.general.settings import QUALITIES, GeneralSettings
from femref.solving.estimate import T_STRESS_FLOORS
from wf.numerics import Array
from wf.solution.front import FrontValues, known_factor
from wf.solution.solution import Estimate

WEIGHTS = (0.1, 0.25, 0.2)
"""w1, w2 and w3."""
WINDOW = 2
"""The elements on each side of a point that count as nearby."""
FLOOR = 5e-4
"""The floor at `standard`."""
SURFACE_FLOOR = 3
"""The multiple of the floor that is added at a free surface, from where it fades over an
element."""
GEOMETRY_FLOOR = 0.002
"""What a part's own loads add at `standard`. Its curved faces are quadratic, which changes the way
that a load takes to the crack, and goes as the fourth power of the angle that an element spans."""
SECTION_FLOOR = 0.2
"""The floor of a plane section, over that of a solid."""


@dataclass(frozen=True)
class GeneralCheck:
    settings: GeneralSettings
    truncation: float = 0.0
    """The relative error from cutting an infinite body off."""

    def estimate(self, values: FrontValues, second: FrontValues, size: Array) -> Estimate:
        """Add error estimates to G. `size` is that of K in all its modes, at each sample."""
        errors = sum(w * term for w, term in zip(WEIGHTS, terms(values, second), strict=True))
        errors += self._floor * floor_scale(values, size) + self.truncation * size
        if values.area is None or second.area is None:
            return Estimate(values, errors)
        area = np.abs(values.area)
        floor = self._floor * np.sqrt(area[0] * area) + 2 * self.truncation * area
        return Estimate(
            values, errors, sum(WEIGHTS[:2]) * np.abs(values.area - second.area) + floor
        )

    def at_nodes(self, K: Array, second: Array) -> Array:
        """The estimate for K (node, load) that is smoothed along the front, so has no roughness."""
        difference, order = np.abs(K - second), self.settings.degree
        floor = (self._floor + self.truncation) * _root_mean_square(K, order)
        return WEIGHTS[0] * difference + WEIGHTS[1] * _root_mean_square(difference, order) + floor

    def t_stress(self, name: str, values: FrontValues, second: FrontValues) -> Estimate:
        """Add error estimates to a T-stress. As a derivative, it converges more slowly than K."""
        difference = np.abs(values.samples - second.samples)
        return Estimate(values, _nearby(values, difference) + 10 * T_STRESS_FLOORS[name])

    @property
    def geometry_error(self) -> float:
        return GEOMETRY_FLOOR * (self.settings.arc / QUALITIES["standard"].arc) ** 4

    @property
    def _floor(self) -> float:
        coarseness = self.settings.front / QUALITIES["standard"].front
        return FLOOR * coarseness**2 * 3.0 ** (4 - self.settings.degree)


def terms(values: FrontValues, second: FrontValues) -> tuple[Array, Array, Array]:
    """The three terms that the `WEIGHTS` multiply, each as (sample, column)."""
    difference = np.abs(values.at(values.angles) - second.at(values.angles))
    return difference, _nearby(values, difference), _roughness(values)


def floor_scale(values: FrontValues, size: Array) -> Array:
    """The size of K nearby, which the floor multiplies. It rises towards a free surface."""
    size = _nearby(values, np.sqrt(size * size[:, :1]))
    if values.geometry.is_long:
        return SECTION_FLOOR * size
    elements = np.arange(len(size))[:, None] / values.order
    first, last = values.geometry.free_ends
    return size * (1 + SURFACE_FLOOR * (first * np.exp(-elements) + last * np.exp(-elements[::-1])))


def _nearby(values: FrontValues, samples: Array) -> Array:
    """The root mean square over the `WINDOW`. The tips of a long crack are no neighbours."""
    if values.geometry.is_long:
        return np.sqrt((samples**2 + np.mean(samples**2, axis=1, keepdims=True)) / 2)
    return _root_mean_square(samples, values.order)


def _root_mean_square(samples: Array, order: int) -> Array:
    width = 2 * WINDOW * order + 1
    return np.sqrt(uniform_filter1d(samples**2, width, axis=0, mode="mirror").clip(0))


def _roughness(values: FrontValues) -> Array:
    """How far the values at the elements' ends lie from the cubic through their four neighbours."""
    angles = values.angles[:: values.order]
    if len(angles) < 5:
        return np.zeros(values.samples.shape)
    factors = known_factor(values.geometry, values.angles)[:, None]
    smooth = (values.samples / factors)[:: values.order]
    runs = np.arange(len(angles) - 4)[:, None] + np.arange(5)
    gaps = angles[runs][:, :, None] - angles[runs][:, None] + np.eye(5)
    weights = 1 / gaps.prod(axis=2)
    misses = np.abs(
        np.einsum("rk,rkl->rl", weights / np.abs(weights).sum(1)[:, None], smooth[runs])
    )
    at_samples = [np.interp(values.angles, angles[2:-2], own) for own in misses.T]
    return factors * np.transpose(at_samples)
