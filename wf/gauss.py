"""Gauss's rule of integration."""

from functools import cache

from numpy.polynomial.legendre import leggauss

from wf.geometry import Array

_rule = cache(leggauss)


def gauss(count: int, low: Array | float = 0, high: Array | float = 1) -> tuple[Array, Array]:
    """The points and the weights from `low` to `high`."""
    nodes, weights = _rule(count)
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2
