"""The polynomial pressures whose G values stand for a true weight function."""

import numpy as np
from numpy.polynomial.legendre import legvander

from wf.cracks.geometry import Geometry
from wf.numerics import Array

FIELD_DEGREE = 8
"""The total degree in x and z."""
PROFILE_DEGREE = 12
"""The degree in x alone."""
RATIO_ANGLE = 0.25
"""Degrees from a free surface, at which the pointwise K stands for that at the surface."""
LINE_TERMS = [(i, 0) for i in range(PROFILE_DEGREE + 1)]
FIELD_TERMS = LINE_TERMS + [
    (i, j) for j in range(1, FIELD_DEGREE + 1) for i in range(FIELD_DEGREE + 1 - j)
]
"""The (i, j) of each pressure P_i(2 x/a - 1) P_j(z/c), with P Legendre's polynomials.

This order is part of the stored format. A long crack has the `LINE_TERMS` alone. P_i always
spans the crack's height, so a buried crack has P_i((x - d)/a) and a through crack P_i(2 x/t - 1).
"""


def pressures(geometry: Geometry, x: Array, z: Array) -> Array:
    """All the pressures, on a new last axis, at the shape's load coordinates."""
    low, high = geometry.outline.load_range
    i, j = np.transpose(LINE_TERMS if geometry.is_long else FIELD_TERMS)
    across = (2 * x - low - high) / (high - low)
    return legvander(across, PROFILE_DEGREE)[..., i] * legvander(z, FIELD_DEGREE)[..., j]
