"""The true weight function for a stress that depends on the depth alone, from its moments."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import ArrayLike

from wf.cracks.geometry import Point
from wf.numerics import Array
from wf.weights.moments import PROFILE_DEGREE
from wf.weights.series import WeightFunction, normalisation

_SINGULAR_MOMENTS = 5
"""Those of G0 to G4. The series converges so fast that more would only add the mesh's noise."""


def from_moments(
    point: Point, crack: str, moments: Callable[[int], Array], Q: ArrayLike
) -> WeightFunction:
    """The series that gives back the `moments(count)` [..., count] of cracks of one type.

    Where the front meets a free surface, K is an average along the front, and its weight
    function is bounded: a polynomial in x/a, which is the odd terms of the surface series.
    Anywhere else the series has the exact leading term, and M1 to M5.
    """
    is_free = crack == "corner" if point == "deepest" else crack != "embedded"
    series: Point = "surface" if is_free else point
    matrix, offset = _bounded() if is_free else _singular(point)
    scaled = moments(len(matrix)) / normalisation(series, Q)[..., None]
    return WeightFunction(series, scaled @ matrix + offset)


@cache
def _bounded() -> tuple[Array, Array]:
    """The sum of (2 i + 1) moment_i P_i(2 x/a - 1), in powers of sqrt(x/a)."""
    count = PROFILE_DEGREE + 1
    matrix = np.zeros((count, 2 * count))
    for i, n in zip(*np.tril_indices(count), strict=True):
        matrix[i, 2 * n + 1] = (2 * i + 1) * (-1) ** (i + n) * math.comb(i, n) * math.comb(i + n, n)
    return matrix, np.zeros(2 * count)


@cache
def _singular(point: Point) -> tuple[Array, Array]:
    nodes, weights = leggauss(2 * _SINGULAR_MOMENTS)
    u = (nodes + 1) / 2
    x = 1 - u**2 if point == "deepest" else u**2
    terms = weights * u ** np.arange(_SINGULAR_MOMENTS + 1)[:, None]
    integrals = terms @ legvander(2 * x - 1, _SINGULAR_MOMENTS - 1)
    matrix = np.pad(np.linalg.inv(integrals[1:]), ((0, 0), (1, 0)))
    return matrix, np.eye(_SINGULAR_MOMENTS + 1)[0] - integrals[0] @ matrix
