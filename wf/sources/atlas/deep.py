"""V11 of a deep surface crack: its smoothing along the front, and a further error estimate.

The solves behind the atlas have one element between about 55 and 90 degrees. Where the ligament is
thin, V11 ripples over that element, and has a slope at the deepest point, where symmetry allows
none. So it is replaced by its least-squares polynomial in ln(1 - 0.8 sin(phi)). That coordinate is
even about the deepest point, and resolves the thinning ligament. See docs/theory/atlas-t-stress.md.
"""

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from wf.numerics import Array
from wf.sources.atlas.correction_range import LONGEST
from wf.sources.atlas.places import POWERS, Places

_DEGREE, _DEPTH = 5, 0.8
_FITTED_FROM, _REPLACED_FROM = 20, 25
"""Angles in degrees. Nearer to the free surface V11 is no polynomial, and keeps its values."""
_DEPTHS = (0.6, 0.75)
"""The smoothing sets in between these values of a/t."""
_CORNER_ERROR, _DECAY_WITH_DEPTH, _POWER_OF_LENGTH = 0.1, 20, 1.5
"""The empirical constants of `further_error`. `studies.atlas_check` tests them on other cracks than
they were chosen on."""


def further_error(a_t: Array, a_c: Array) -> Array:
    """Return what is added to the error estimates [crack, n] of V11, given ratios [crack, 1].

    V11 changes quickly towards the range's corner at a/t = 0.9 and c = 50 t. The nodes are too few
    there for the series, and for the stored estimate.
    """
    size = np.exp(_DECAY_WITH_DEPTH * (a_t - 0.9)) * (a_t / a_c / LONGEST) ** _POWER_OF_LENGTH
    return np.asarray(_CORNER_ERROR * size / (1 + np.arange(POWERS)))


def weight_of_smoothing(a_t: Array) -> Array:
    """Return the weight of the smoothed V11, which rises with a continuous slope from 0 to 1."""
    x = np.interp(a_t, _DEPTHS, (0, 1))
    return np.asarray(x**2 * (3 - 2 * x))


@cache
def smoothing(places: Places) -> Array:
    """Return the matrix [station, station] that takes V11 to its change by the smoothing."""
    angles, stations = np.linspace(_FITTED_FROM, 90, 141), places.stations

    def basis(degrees: Array) -> Array:
        x = np.log(1 - _DEPTH * np.sin(np.radians([_FITTED_FROM, 90, *degrees])))
        return np.asarray(chebvander(2 * (x[2:] - x[0]) / (x[1] - x[0]) - 1, _DEGREE), dtype=float)

    fit = np.linalg.lstsq(basis(angles), np.array([places.weights(own) for own in angles]))[0]
    is_replaced = stations >= _REPLACED_FROM
    return np.asarray(is_replaced[:, None] * (basis(stations) @ fit - np.eye(len(stations))))
