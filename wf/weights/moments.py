"""The Legendre pressures, whose G values are the moments of the true weight function.

The moment (i, j) at a point of the front is G there under the crack-face pressure P_i(2 x/a - 1)
P_j(z/c). It equals the integral of the weight function against that pressure, so the moments
describe the weight function.
"""

import numpy as np
from numpy.polynomial.legendre import legvander

from wf.cracks.geometry import Geometry
from wf.cracks.shapes import RATIO_ANGLE as RATIO_ANGLE
from wf.numerics import Array

FIELD_DEGREE = 8
"""The highest total degree of a pressure in x and z."""
PROFILE_DEGREE = 12
"""The highest degree of a pressure in x alone."""
LINE_TERMS = [(i, 0) for i in range(PROFILE_DEGREE + 1)]
FIELD_TERMS = LINE_TERMS + [
    (i, j) for j in range(1, FIELD_DEGREE + 1) for i in range(FIELD_DEGREE + 1 - j)
]
"""The (i, j) of each pressure P_i(2 x/a - 1) P_j(z/c), with P Legendre's polynomials.

This order is part of the stored format. A long crack has the `LINE_TERMS` alone. P_i always
spans the crack's height, so a buried crack has P_i((x - d)/a) and a through crack P_i(2 x/t - 1).
"""


def pressures(geometry: Geometry, x: Array, z: Array) -> Array:
    """Evaluate all the pressures, on a new last axis, at the shape's load coordinates."""
    low, high = geometry.outline.load_range
    i, j = np.transpose(LINE_TERMS if geometry.is_long else FIELD_TERMS)
    across = (2 * x - low - high) / (high - low)
    return legvander(across, PROFILE_DEGREE)[..., i] * legvander(z, FIELD_DEGREE)[..., j]
