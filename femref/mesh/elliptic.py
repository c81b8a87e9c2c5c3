"""The elliptic integral of the first kind and its inverse, by the arithmetic-geometric mean.

SciPy has both, but importing `scipy.special` takes a twentieth of a solve. The formulas are
Abramowitz and Stegun's 17.6 and 16.4. `ratio` is the ellipse's shorter axis over its longer.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from wf.numerics import Array


def integral(phi: ArrayLike, ratio: float) -> Array:
    """F(phi | m), where m = 1 - ratio^2."""
    angle, means = np.asarray(phi, dtype=float), _means(ratio)
    for a, b in means[:-1]:
        sin, cos = np.sin(angle), np.cos(angle)
        angle = 2 * angle - np.arctan((a - b) * sin * cos / (a * cos**2 + b * sin**2))
    return angle / (2 ** (len(means) - 1) * means[-1][0])


def amplitude(u: ArrayLike, ratio: float) -> Array:
    """The phi at which the integral is `u`."""
    means = _means(ratio)
    angle = np.multiply(u, 2 ** (len(means) - 1) * means[-1][0])
    for a, b in reversed(means[:-1]):
        angle = (angle + np.arcsin((a - b) / (a + b) * np.sin(angle))) / 2
    return angle


def _means(ratio: float) -> list[tuple[float, float]]:
    means = [(a := 1.0, b := ratio)]
    while a - b > 1e-15 * a:
        a, b = (a + b) / 2, math.sqrt(a * b)
        means.append((a, b))
    return means
