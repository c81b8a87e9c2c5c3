"""The plate cracks in the appendix of Wu, Jakubczak, Glinka, Molski and Nilsson."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from wf.cracks.crack import CrackType
from wf.numerics import Array
from wf.sources.base import Source
from wf.sources.formula import Formula
from wf.sources.ranges import Range
from wf.sources.values import PointValues, Reference
from wf.weights.series import WeightFunction

PAPER = (
    'Z. Wu, H. Jakubczak, G. Glinka, K. Molski and L. Nilsson, "Determination of stress intensity '
    'factors for cracks in complex stress fields" (2003)'
)

# M1, M2, M3 in rising powers of a/t: equations A1 to A3, and A4 to A6 as numerator, denominator.
_CENTRE = (
    (0.06987, 0.40117, -5.5407, 50.0886, -200.699, 395.552, -377.939, 140.218),
    (-0.09049, -2.14886, 22.5325, -89.6553, 210.599, -239.445, 111.128),
    (0.427216, 2.56001, -29.6349, 138.4, -347.255, 457.128, -295.882, 68.1575),
)
_EDGE = (
    (
        (-0.029207, 0.213074, -3.029553, 5.901933, -2.657820),
        (1.0, -1.259723, -0.048475, 0.481250, -0.526796, 0.345012),
    ),
    (
        (0.451116, 3.462425, -1.078459, 3.558573, -7.553533),
        (1.0, -1.496612, 0.764586, -0.659316, 0.258506, 0.114568),
    ),
    (
        (0.427195, -3.730114, 16.276333, -18.799956, 14.112118),
        (1.0, -1.129189, 0.033758, 0.192114, -0.658242, 0.554666),
    ),
)


def _centre(a_t: Array) -> Reference:
    """Evaluate equations A1 to A3: a symmetrically loaded crack 2a long in a strip 2t wide."""
    return _from_M([polyval(a_t, M) for M in _CENTRE])


def _edge(a_t: Array) -> Reference:
    """Evaluate equations A4 to A6: a single edge crack in a strip that is free to bend."""
    return _from_M([polyval(a_t, above) / polyval(a_t, below) for above, below in _EDGE])


def _from_M(M: list[np.ndarray]) -> Reference:
    """Return the universal weight function with M1 to M3, and the G0 to G4 that it gives."""
    m = WeightFunction.from_M("deepest", *M)
    return Reference(
        {"deepest": PointValues(m.influence_coefficients(1.0), None, {"universal": m})}
    )


def _semi_elliptical(a_c: Array, a_t: Array) -> Reference:
    """Evaluate equations A10 to A48 for a surface crack, in this project's conventions.

    The paper's Y1 and F1 are for the falling load 1 - x/a. Above a/c = 1 its Q is (a/c)^2 times
    ours; equation A21 lacks the brackets that show it.
    """
    shallow = _up_to_semicircle(np.minimum(a_c, 1))
    deep = _beyond_semicircle(a_c)
    Y0, Y1, F0, F1 = (
        np.where(a_c <= 1, _even(below, a_t), _even(above, a_t) / a_c)
        for below, above in zip(shallow, deep, strict=True)
    )
    root = np.sqrt(a_c)
    return Reference.from_columns(
        {"Y0": Y0, "Y1": Y0 - Y1, "F0": F0 * root, "F1": (F0 - F1) * root}
    )


def _even(coefficients: list[Array], a_t: Array) -> Array:
    """Sum a polynomial in the even powers of a/t."""
    return np.sum([c * a_t ** (2 * j) for j, c in enumerate(coefficients)], axis=0)


def _up_to_semicircle(r: Array) -> list[list[np.ndarray]]:
    """Return the coefficients of Y0, Y1, F0 and F1 for r = a/c up to 1.

    They are the paper's B (A12 to A15), A (A17 to A20), C (A34 to A36) and D (A38 to A40).
    """
    B = [
        polyval(r, (1.0929, 0.2581, -0.7703, 0.4394)),
        polyval(r, (0.456, -3.045, 2.007)) + 1 / (0.147 + r**0.688),
        0.995 - 1 / (0.027 + r) + 22.0 * (1 - r) ** 9.953,
        -1.459 + 1 / (0.014 + r) - 24.211 * (1 - r) ** 8.071,
    ]
    A = [
        polyval(r, (0.4537, 0.1231, -0.7412, 0.4600)),
        polyval(r, (-1.652, 1.665, -0.534)) + 1 / (0.198 + r**0.846),
        3.418 - 3.126 * r - 1 / (0.041 + r) + 17.259 * (1 - r) ** 9.286,
        -4.228 + 3.643 * r + 1 / (0.020 + r) - 21.924 * (1 - r) ** 9.203,
    ]
    C = [
        polyval(r, (1.2972, -0.1548, -0.0185)),
        polyval(r, (1.5083, -1.3219, 0.5128)),
        -1.101 + 0.879 / (0.157 + r),
    ]
    D = [
        polyval(r, (1.2687, -1.0642, 1.4646, -0.7250)),
        polyval(r, (1.1207, -1.2289, 0.5876)),
        0.190 - 0.608 * r + 0.199 / (0.035 + r),
    ]
    return [B, A, C, D]


def _beyond_semicircle(r: Array) -> list[list[np.ndarray]]:
    """Return the coefficients of Y0, Y1, F0 and F1 for r = a/c above 1.

    They are the paper's B (A23 to A25), A (A27 to A29), C (A42 to A44) and D (A46 to A48).
    """
    B = (1.12, -0.09923, 0.02954), (1.138, -1.134, 0.3073), (-0.9502, 0.8832, -0.2259)
    A = (0.4735, -0.2053, 0.03662), (0.7723, -0.7265, 0.1837), (-0.2006, -0.9829, 1.237, -0.3554)
    C = (1.34, -0.2872, 0.0661), (1.882, -1.7569, 0.4423), (-0.1493, 0.01208, 0.02215)
    D = (1.12, -0.2442, 0.06708), (1.251, -1.173, 0.2973), (0.04706, -0.1214, 0.04406)
    return [[polyval(r, row) for row in rows] for rows in (B, A, C, D)]


_STRIP = Range(a_t=(0, 0.9))

EDGE = Source(
    "wu-edge",
    (Formula(CrackType("plate", is_long=True), _STRIP, _edge),),
    f"{PAPER}, equations A4 to A6. Up to 3.4% high under uniform load.",
)
CENTRE = Source(
    "wu-centre",
    (Formula(CrackType("embedded", is_long=True), _STRIP, _centre),),
    f"{PAPER}, equations A1 to A3. G0 is within 1.2% to a/t 0.8, and 2.7% low at 0.9.",
)
# The paper states a/c from 0, but its fit falls far below the edge crack's values there.
SURFACE = Source(
    "wu-surface",
    (Formula(CrackType("plate"), Range(a_c=(0.05, 2), a_t=(0, 0.8)), _semi_elliptical),),
    f"{PAPER}, equations A7 to A48. Y0 is off by up to 5%, and F0 is up to 9% low.",
)
