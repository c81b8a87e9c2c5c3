"""The atlas's range, and its map onto the cube [-1, 1]^3 in which G is nearly a polynomial.

The map is part of the stored format, whose numbers are Chebyshev coefficients on the cube.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.numerics import Array

A_C = (1 / 32, 2.0)
A_T = (0.01, 0.9)
SMALLEST_RI_T = 1.0
CIRCUMFERENCE = 0.9
"""The largest share of the cracked surface's circumference that a crack may take."""
ANGLES = (2.0, 90.0)
"""Degrees. Nearer the surface the pointwise K falls without limit; 0 is the surface value."""


def circumference_share(side: str | None, c_t: Any, ri_t: Any) -> Any:
    return c_t / (np.pi * (ri_t + (side == "outside")))


def shape_coordinate(a_c: ArrayLike) -> Array:
    return 2 * np.log(np.divide(a_c, A_C[0])) / np.log(A_C[1] / A_C[0]) - 1


def shape_at(coordinate: Array) -> Array:
    return A_C[0] * (A_C[1] / A_C[0]) ** ((coordinate + 1) / 2)


def depth_coordinate(a_t: ArrayLike) -> Array:
    """It stretches the thin ligament, near which G grows without limit."""
    low, high = _stretched(np.array(A_T))
    return 2 * (_stretched(np.asarray(a_t, dtype=float)) - low) / (high - low) - 1


def depth_at(coordinate: Array) -> Array:
    depths = np.linspace(*A_T, 100_001)
    return np.interp(coordinate, depth_coordinate(depths), depths)


def curvature_coordinate(crack: str, side: str, c_t: Array, ri_t: Array) -> Array:
    """-1 is the plate, and 1 the tightest cylinder. `c_t` is infinite for a long crack."""
    scale, power, tightest = _curvature_map(crack, side, c_t)
    return 2 * np.log1p(scale / ri_t**power) / np.log1p(scale / tightest**power) - 1


def radius_at(crack: str, side: str, c_t: Array, coordinate: Array) -> Array:
    scale, power, tightest = _curvature_map(crack, side, c_t)
    stretched = (coordinate + 1) / 2 * np.log1p(scale / tightest**power)
    return (scale / np.expm1(stretched)) ** (1 / power)


def angle_coordinate(angle: ArrayLike) -> Array:
    """It stretches the surface's boundary layer and the sharp end of a slender crack."""
    low, high = np.log(np.add(ANGLES, 4))
    return 2 * (np.log(np.add(angle, 4)) - low) / (high - low) - 1


def angle_at(coordinate: Array) -> Array:
    low, high = np.log(np.add(ANGLES, 4))
    return np.clip(np.exp(low + (coordinate + 1) / 2 * (high - low)) - 4, *ANGLES)


def _stretched(a_t: Array) -> Array:
    return a_t - 0.35 * np.log1p(-a_t)


def _curvature_map(crack: str, side: str, c_t: Array) -> tuple[Array | float, float, Array | float]:
    """The coordinate is log(1 + scale / (Ri/t)^power), up to the tightest Ri/t.

    A crack feels the curvature through c^2 / (R t), and a 360-degree one through sqrt(t / R).
    """
    if np.isinf(c_t).all():
        return (200, 1, SMALLEST_RI_T) if crack == "axial" else (40, 0.5, SMALLEST_RI_T)
    if crack == "axial":
        return 2 + c_t**2 / 2, 1, SMALLEST_RI_T
    # The range ends at the larger of two radii. The cube ends a little beyond, with no kink.
    outside = side == "outside"
    tightest = ((c_t / (0.94 * np.pi)) ** 6 + (0.78 * (1 + outside)) ** 6) ** (1 / 6) - outside
    return 2 + c_t**2 / 5, 1, tightest
