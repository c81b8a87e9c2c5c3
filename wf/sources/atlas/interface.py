"""The stations at which the correction for cladding is stored, on a front that crosses the
interface.

They move with the angle phi_c of the crossing. The coordinate is phi / phi_c - 1 in the cladding,
and ln(phi / phi_c) / ln(90 / phi_c) in the base metal. The stations crowd towards the interface,
which has one on each side, and values between them are linear. This is part of the stored format.
"""

import numpy as np

from wf.numerics import Array, Rows

_BESIDE = 1e-6
_COORDINATES = np.append(
    -0.95 * np.linspace(1, 0, 9) ** 2 - _BESIDE,
    _BESIDE + (1 - _BESIDE) * np.linspace(0, 1, 13) ** 2,
)

IS_NEAR = np.abs(_COORDINATES) < 0.1
"""Which stations are near the interface."""


def crossing(clad_a: Array | float) -> Array:
    """Return the angle in degrees at which an ellipse crosses the interface."""
    return np.asarray(np.degrees(np.arcsin(clad_a)))


def stations(clad_a: float) -> Array:
    """Return the angles of one crack's stations."""
    at, s = crossing(clad_a), _COORDINATES
    return np.minimum(at * np.where(s < 0, 1 + s, (90 / at) ** s), 90)


def cell(clad_a: Array, angle: Array | float) -> tuple[Rows, Array]:
    """Return for each crack the station before an angle, and the fraction of the way to the
    next."""
    at = crossing(clad_a)
    inside, beyond = angle / at - 1, np.log(angle / at) / np.log(90 / at)
    s = np.where(inside < 0, np.minimum(inside, -_BESIDE), np.maximum(beyond, _BESIDE))
    index = np.interp(s, _COORDINATES, np.arange(len(_COORDINATES)))
    before = np.minimum(index.astype(np.intp), len(_COORDINATES) - 2)
    return before, index - before
