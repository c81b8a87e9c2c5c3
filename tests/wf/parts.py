"""Cracks in a user's part, made up from the half front of a built-in crack or from functions."""

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.geometry import Geometry
from wf.cracks.part import Part
from wf.solution.front import FrontValues
from wf.solution.solution import Estimate, Solution
from wf.weights.moments import FIELD_TERMS

BRACKET = Part("bracket", "0123456789abcdef", 20.0)


def in_part(geometry, angles, order, G, moments, loads, shear=None):
    """The solution with these samples, each with an error of 0.001."""

    def estimate(samples):
        samples = np.reshape(samples, (len(angles), -1))
        return Estimate(FrontValues(geometry, angles, order, samples), 1e-3 + 0 * samples)

    return Solution(
        geometry,
        estimate(G),
        estimate(G).values,
        1000,
        loads={name: estimate(load) for name, load in loads.items()},
        moments=estimate(moments).values,
        provenance={"quality": "standard"},
        shear={name: tuple(map(estimate, modes)) for name, modes in (shear or {}).items()},
    )


def unfolded(half, part=BRACKET, arc=None, shear=0.0):
    """A built-in crack as a part's, whose load "service" is the stress 100 + 30 z/c in MPa.

    Mode II is `shear` times mode I under that load.
    """
    own, front = half.geometry, half.energy.values
    odd = np.array([(-1) ** j for _, j in FIELD_TERMS])
    angles = np.append(front.angles, 180 - front.angles[-2::-1])
    G = np.vstack([front.samples, front.samples[-2::-1]])
    moments = np.vstack([half.moments.samples, half.moments.samples[-2::-1] * odd])
    service = 100 * G[:, 0] + 30 * moments[:, FIELD_TERMS.index((0, 1))]
    arc = arc or FrontArc(angles[0], angles[-1], surface_x=-(own.d_t or 0) / own.a_t)
    geometry = Geometry(crack="part", a_c=own.a_c, a_t=own.a_t, arc=arc, part=part)
    modes = {"": (0 * G, 0 * G), "service": (shear * service, 0 * service)} if shear else None
    return in_part(geometry, angles, front.order, G, moments, {"service": service}, modes)
