"""The size of a stress's jump at the interface between the cladding and the base metal.

The weight function has a kink at the interface, which its moments do not resolve. That matters only
for a stress that is not smooth there. So a source may hold the K that the moments miss for a unit
pressure on the cladding, H, and that K is added in proportion to the stress's own jump.
"""

import numpy as np
from numpy.polynomial.legendre import legvander

from wf.cracks.flaw import Flaw
from wf.loads.base import Load, sample
from wf.numerics import Array, gauss
from wf.weights import line

_TERMS, _GAUSS_POINTS = 7, 12


def jump_of(load: Load, flaw: Flaw) -> Array:
    """Return J of the least-squares fit of a polynomial plus J H to the stress on a surface crack.

    Unlike a difference of two samples, it also finds a jump that a table gives as a steep ramp.
    """
    shape = np.broadcast_shapes(flaw.shape, load.shape)
    fraction = np.broadcast_to(flaw.ratio("clad") / flaw.a_t, shape)
    x, dx = (np.multiply.outer(v, fraction) for v in gauss(_GAUSS_POINTS))
    # These are the means over the crack of H and of the stress, each times Legendre's polynomials.
    of_H = np.sum(dx[..., None] * legvander(2 * x - 1, _TERMS - 1), axis=0)
    of_stress = line.moments_of_powers(load.integrals(flaw, "surface", 2 * _TERMS)[..., 1::2])
    series_of_H = of_H * (2 * np.arange(_TERMS) + 1)
    product = np.sum(dx * sample(load, flaw, x), axis=0) - np.vecdot(series_of_H, of_stress)
    return np.asarray(product / (fraction - np.vecdot(series_of_H, of_H)))
