"""Chebyshev series with any choice of terms, summed for many cracks at once."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from wf.numerics import Array

Terms = NDArray[np.integer]
"""[term, axis]: the degree along each axis."""

_CHUNK = 2**17
"""Values of terms at a time, so that they stay in the cache."""
_MANY, _FEW_COLUMNS = 1000, 15
_FEW = 32
"""For so few cracks, cosines are quicker than the recurrence."""


def warped(cube: Array, warps: Array) -> Array:
    """Points [axis, crack] of the cube, each axis drawn towards one end by its own share."""
    return (cube + warps[:, None]) / (1 + warps[:, None] * cube)


def polynomials(x: Array, count: int) -> Array:
    """[degree, ...]: the first of Chebyshev's polynomials."""
    if x.shape[-1] <= _FEW:
        return np.cos(np.multiply.outer(np.arange(count), np.arccos(np.clip(x, -1, 1))))
    return np.moveaxis(np.asarray(chebvander(x, count - 1), dtype=float), -1, 0)


def products(terms: Terms, cube: Array) -> Array:
    """[term, crack]: the terms' values at points [axis, crack]."""
    return _products(terms, polynomials(cube, int(terms.max()) + 1))


def evaluate(terms: Terms, coefficients: Array, cube: Array) -> Array:
    """[crack, column], from coefficients [term, column]."""
    if cube.shape[1] > _MANY and len(cube) > 2 and coefficients.shape[1] <= _FEW_COLUMNS:
        return _nested(terms, coefficients, cube)
    values, step = np.empty((cube.shape[1], coefficients.shape[1])), _CHUNK // len(terms) + 1
    for start in range(0, len(values), 32 * step):
        along = polynomials(cube[:, start : start + 32 * step], int(terms.max()) + 1)
        for k in range(0, along.shape[-1], step):
            own = _products(terms, along[..., k : k + step])
            values[start + k : start + k + own.shape[1]] = own.T @ coefficients
    return values


def at_last(terms: Terms, coefficients: Array, x: float) -> tuple[Terms, Array]:
    """The series [term, ...] of the other axes, where the last one is at `x`."""
    factors = polynomials(np.array([x]), int(terms.max()) + 1)[terms[:, -1], 0]
    others, places = np.unique(terms[:, :-1], axis=0, return_inverse=True)
    order = np.argsort(places.ravel(), kind="stable")
    starts = np.searchsorted(places.ravel()[order], np.arange(len(others)))
    return others, np.add.reduceat((coefficients.T * factors).T[order], starts)


def _nested(terms: Terms, coefficients: Array, cube: Array) -> Array:
    """The same, with the first two axes summed by one matrix product, in half the time."""
    heads, rows = np.unique(terms[:, :2], axis=0, return_inverse=True)
    tails, columns = np.unique(terms[:, 2:], axis=0, return_inverse=True)
    table = np.zeros((len(tails), coefficients.shape[1], len(heads)))
    np.add.at(table.swapaxes(1, 2), (columns.ravel(), rows.ravel()), coefficients)
    values = np.empty((cube.shape[1], coefficients.shape[1]))
    for start in range(0, len(values), _MANY):
        along = polynomials(cube[:, start : start + _MANY], int(terms.max()) + 1)
        sums = table.reshape(-1, len(heads)) @ _products(heads, along[:, :2])
        sums = sums.reshape(*table.shape[:2], -1)
        values[start : start + _MANY] = np.einsum(
            "tcn,tn->nc", sums, _products(tails, along[:, 2:])
        )
    return values


def _products(terms: Terms, along: Array) -> Array:
    found = along[terms[:, 0], 0]
    for axis in range(1, terms.shape[1]):
        found *= along[terms[:, axis], axis]
    return found
