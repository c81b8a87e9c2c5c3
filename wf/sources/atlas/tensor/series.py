"""Chebyshev series on the atlas's cube, summed for many cracks at once."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from wf.numerics import Array

_CHUNK = 2048
"""Cracks at a time, so that the intermediate sums stay in the cache."""


def evaluate(coefficients: Array, cube: Array) -> Array:
    """[crack, column], from coefficients [shape, depth, curvature, column] at points [3, crack]."""
    shapes, depths, curvatures, columns = coefficients.shape
    matrix = coefficients.reshape(shapes * depths, -1).astype(float)
    values = np.empty((cube.shape[1], columns))
    for start in range(0, len(values), _CHUNK):
        shape, depth, curvature = cube[:, start : start + _CHUNK]
        plane = chebvander(shape, shapes - 1)[:, :, None] * chebvander(depth, depths - 1)[:, None]
        lines = (plane.reshape(len(shape), -1) @ matrix).reshape(-1, curvatures, columns)
        values[start : start + _CHUNK] = (chebvander(curvature, curvatures - 1)[:, None] @ lines)[
            :, 0
        ]
    return values


def between_nodes(values: Array, cube: Array) -> Array:
    """[crack, column]: bilinear interpolation of values [shape, depth, column] at the nodes."""
    weights = []
    for count, coordinate in zip(values.shape[:2], cube, strict=False):
        place = np.arccos(-np.clip(coordinate, -1, 1)) / np.pi * (count - 1)
        weights.append(np.maximum(1 - np.abs(place[:, None] - np.arange(count)), 0))
    along_depth = (weights[0] @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
    return (weights[1][:, None] @ along_depth)[:, 0]
