"""The true weight function for a stress that depends on the depth alone, from its moments."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from wf.cracks.geometry import Point
from wf.loads.integration import substitution
from wf.numerics import Array, gauss
from wf.weights.series import WeightFunction, normalisation

INNER_MOMENTS = 5
"""Those of G0 to G4. The series converges so fast that more would only add the mesh's noise."""
END_MOMENTS = 6
"""At a free surface. More would chase the peak at 0.25 degrees, and can turn it negative."""


def from_moments(
    point: Point, is_free: bool, moments: Callable[[int], Array], Q: ArrayLike, count: int = 0
) -> WeightFunction:
    """The series that gives back the `moments(count)` [..., count] of cracks of one type.

    Inside the body it has the exact leading term. Where the front `is_free`, on a free surface,
    the singularity is not quite the half-plane crack's, so that term is fitted too. At B the series
    vanishes at x = a, where the crack has no width.
    """
    count = count or (END_MOMENTS if is_free else INNER_MOMENTS)
    matrix, offset = _series(point, is_free, count)
    scaled = moments(count) / normalisation(point, Q)[..., None]
    return WeightFunction(point, scaled @ matrix + offset)


def moments_of_powers(G: Array) -> Array:
    """The first moments, from as many of G0, G1, ... along the last axis."""
    return G @ _legendre(G.shape[-1])


def to_height(load_range: tuple[float, float], count: int) -> Array:
    """[n, k]: the share of the height to the power n, in powers k of a shape's load variable."""
    low, high = load_range
    return substitution(-low / (high - low), 1 / (high - low), count)


def moments_of_loads(G: Array, load_range: tuple[float, float]) -> Array:
    """`moments_of_powers`, for the G of a shape whose load variable has any range."""
    return moments_of_powers(G @ to_height(load_range, G.shape[-1]).T)


def powers_of_moments(moments: Array) -> Array:
    """The reverse."""
    return moments @ np.linalg.inv(_legendre(moments.shape[-1]))


@cache
def _legendre(count: int) -> Array:
    """[n, i]: the coefficient of x^n in Legendre's P_i(2 x - 1)."""
    pairs = np.ndindex(count, count)
    entries = [(-1) ** (i + n) * math.comb(i, n) * math.comb(i + n, n) for n, i in pairs]
    return np.reshape(entries, (count, count)).astype(float)


@cache
def _series(point: Point, is_free: bool, count: int) -> tuple[Array, Array]:
    """The coefficients are the scaled moments times a matrix [moment, k], plus an offset [k]."""
    u, weights = gauss(2 * count)
    x, identity = 1 - u**2 if point == "deepest" else u**2, np.eye(count + 1)
    terms = 2 * weights * u ** np.arange(count + 1)[:, None]
    # The last equation: the leading term is 1, or the sum of all is 0, or the last term is unused.
    last = (
        identity[0] if not is_free else np.ones(count + 1) if point == "surface" else identity[-1]
    )
    inverse = np.linalg.inv(np.column_stack([terms @ legvander(2 * x - 1, count - 1), last]))
    return np.asarray(inverse[:-1], dtype=float), inverse[-1] * (not is_free)
