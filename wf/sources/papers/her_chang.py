"""Her and Chang's axial inside semi-elliptical crack at Ri/t = 4."""

import numpy as np
from numpy.polynomial.polynomial import polyval2d

from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.sources.base import Source
from wf.sources.formula import Formula
from wf.sources.table import Row, Table
from wf.sources.values import Reference

PAPER = (
    'S.-C. Her and H.-H. Chang, "Stress intensity factors of a semi-elliptical crack in a hollow '
    'cylinder", Transactions of the CSME, No. 15-CSME-33 (2015)'
)

# a/c, a/t, Y0, Y1, F0, F1, as printed. Y1 = 0.65 at a/c 0.8, a/t 0.5 is 10% low.
_TABLE_1 = (
    (0.2, 0.2, 1.107, 0.68, 0.606, 0.078),
    (0.2, 0.5, 1.393, 0.753, 0.803, 0.144),
    (0.2, 0.8, 1.926, 0.976, 1.193, 0.252),
    (0.4, 0.2, 1.1, 0.667, 0.785, 0.119),
    (0.4, 0.5, 1.234, 0.718, 0.929, 0.173),
    (0.4, 0.8, 1.44, 0.818, 1.224, 0.254),
    (0.6, 0.2, 1.032, 0.649, 0.849, 0.138),
    (0.6, 0.5, 1.145, 0.703, 0.956, 0.179),
    (0.6, 0.8, 1.343, 0.801, 1.263, 0.244),
    (0.8, 0.2, 1.014, 0.662, 0.999, 0.167),
    (0.8, 0.5, 1.099, 0.65, 1.076, 0.199),
    (0.8, 0.8, 1.22, 0.783, 1.297, 0.242),
    (1.0, 0.2, 1.029, 0.693, 1.116, 0.193),
    (1.0, 0.5, 1.045, 0.698, 1.195, 0.217),
    (1.0, 0.8, 1.1, 0.754, 1.306, 0.242),
)

# Equations 14 to 17. Entry [j][i] multiplies (a/t)^(2j) (a/c)^i.
_FITS = {
    "Y0": (
        (0.741, 2.473, -5.162, 1.286, 4.491, -2.802),
        (4.75, -21.609, 33.998, -4.692, -27.85, 15.448),
        (-1.817, 8.727, -13.224, 0.724, 10.039, -4.34),
    ),
    "Y1": (
        (0.571, 0.933, -2.487, 1.032, 2.507, -1.862),
        (1.614, -12.493, 32.177, -14.824, -33.45, 26.942),
        (-0.381, 9.015, -31.062, 18.516, 35.221, -31.108),
    ),
    "F0": (
        (0.021, 4.22, -7.721, 2.312, 7.382, -5.116),
        (-0.159, 6.341, -13.16, 2.569, 10.814, -5.984),
        (3.126, -19.575, 37.326, -8.179, -32.222, 19.372),
    ),
    "F1": (
        (-0.043, 0.761, -1.207, 0.288, 1.127, -0.738),
        (0.273, 0.707, -2.296, 0.848, 2.082, -1.476),
        (0.189, -2.096, 4.637, -1.49, -4.316, 2.992),
    ),
}


def _fits(a_c: Array, a_t: Array, ri_t: Array) -> Reference:
    """Evaluate Her and Chang's equations 14 to 17, which hold over the range of Table 1.

    Each equation has 18 coefficients for 15 points. As printed, they differ from Table 1 by up to
    0.044 (Y0) and 0.031 (F0).
    """
    return Reference.from_columns(
        {name: np.asarray(polyval2d(a_t**2, a_c, fit)) for name, fit in _FITS.items()}
    )


TABLE = Table.from_rows(
    "her-chang",
    (
        Row(Geometry(ri_t=4, a_c=a_c, a_t=a_t), dict(zip(_FITS, values, strict=True)))
        for a_c, a_t, *values in _TABLE_1
    ),
    f"{PAPER}, Table 1. Off converged values by up to 6% (Y0), 10% (Y1, F0) and 20% (F1).",
)
FITS = Source(
    "her-chang-fit",
    (Formula(TABLE.solutions[0].body, TABLE.solutions[0].range, _fits),),
    f"{PAPER}, equations 14 to 17. They carry the errors of Table 1.",
)
