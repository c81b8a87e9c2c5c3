"""A layer with its own Young's modulus, on the inside of a wall or on a plate's cracked surface."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.component import LoadCase
from wf.cracks.parameters import CrackRatios, Fault, Limit, Parameter
from wf.numerics import Array


def interface_depth(crack: CrackRatios) -> Any:
    """Return the depth over t of the interface between the cladding and the base metal."""
    return 1 - crack.ratio("clad") if crack.side == "outside" else crack.ratio("clad")


def is_in_cladding(crack: CrackRatios, depth: ArrayLike) -> Array:
    """Return 1 at each depth over t that is in the cladding, and otherwise 0."""
    if not crack.ratio("clad"):
        return np.zeros(np.shape(depth))
    beyond = np.subtract(depth, interface_depth(crack))
    return np.asarray(beyond > 0 if crack.side == "outside" else beyond < 0, dtype=float)


def modulus_along(geometry: Any, angles: ArrayLike) -> Array:
    """Return Young's modulus over the base metal's, at some angles of a `Geometry`'s front.

    The crack's opening is continuous at the interface, so K jumps there as this does.
    """
    if not geometry.ratio("clad") or geometry.is_long:
        return np.ones(np.shape(angles))
    shape = geometry.outline
    depths = shape.point(np.divide(angles, shape.unit))[..., 0]
    return 1 + (geometry.ratio("clad_modulus") - 1) * is_in_cladding(geometry, depths)


def _thinner_than_wall(crack: CrackRatios) -> Iterator[Fault]:
    reason = "clad = {:g} t must be thinner than the wall, in which it is counted; check its unit"
    yield Fault(crack.ratio("clad") >= 1, reason, (crack.ratio("clad"),))


def _tip_to_interface(crack: CrackRatios) -> float:
    a_t, d_t = crack.ratio("a_t"), crack.ratio("d_t")
    tips = [a_t] if d_t is None else [d_t - a_t, d_t + a_t]
    return float(min(abs(tip - interface_depth(crack)) for tip in tips) / a_t)


CLAD = Parameter(
    "clad", "clad/t", "the thickness of a cladding on the inside, or on a plate's cracked surface, "
    "which is counted in t", 0.0, is_length=True, may_be_zero=True, is_swept=False,
    faults=_thinner_than_wall, adds_feature=True,
    limits=(
        Limit(
            (0.01, 0.3), (0.003, 0.5), "the mesh cannot follow so thin a layer; leave it out",
            "that is no cladding; give the thinner layer",
        ),
        Limit(
            (0.05, math.inf), (0.01, math.inf),
            "K has no limit as a tip nears the interface; give a crack that ends clear of it",
            quantity=("the distance from the tip to the interface, over a,", _tip_to_interface),
            applies=lambda crack: crack.shape_name != "through",
        ),
    ),
)  # fmt: skip


def _has_cladding(crack: CrackRatios) -> Iterator[Fault]:
    reason = "clad_modulus = {:g} needs the cladding's thickness; give clad too"
    yield Fault(crack.ratio("clad") == 0, reason, (crack.ratio("clad_modulus"),))


_TOO_UNLIKE = "it is the cladding's Young's modulus over the base metal's; give that ratio"
CLAD_MODULUS = Parameter(
    "clad_modulus", "Ec/E", "the cladding's Young's modulus over the base metal's", 1.0,
    limits=(Limit((0.5, 2), (0.2, 5), _TOO_UNLIKE, _TOO_UNLIKE),), faults=_has_cladding,
)  # fmt: skip


def _unit_pressure(geometry: Any, x: Array, z: Array) -> Array:
    return is_in_cladding(geometry, geometry.outline.load_origin + geometry.outline.a * x)


PARAMETERS = (CLAD, CLAD_MODULUS)
LOADS = {
    "clad": LoadCase(
        "a unit pressure on the crack's faces within the cladding", _unit_pressure, needs="clad"
    )
}
