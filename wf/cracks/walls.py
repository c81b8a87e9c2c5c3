"""The parts from which the components are defined: crack sizes, radius, material and dimensions.

Each parameter is given here with its geometric checks and with the solver's limits.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from wf.cracks.component import CrossSection, DimensionLine
from wf.cracks.frame import Y, Z, radius_at
from wf.cracks.parameters import CrackRatios, Fault, Limit, Parameter
from wf.cracks.shapes import Shape
from wf.numerics import Array

LARGEST_RI_T = 2000
_VARIABLE: dict[str, Any] = {"has_option": True, "is_variable": True}


SLENDER = 1 / 512
"""The least a/c of a surface crack, unless it `_may_be_longest`."""


def _may_be_longest(crack: CrackRatios) -> bool:
    """Say whether a crack is a plain ellipse in an infinite plate or pipe."""
    is_infinite = crack.ratio("length") == math.inf
    return is_infinite and not (crack.parameters or crack.is_measured)


def longest(name: str, length: Callable[[CrackRatios], float], most: float) -> Limit:
    """Return the limit on a measure of the `length` of a crack whose a/c is below `SLENDER`."""
    return Limit(
        (0, most), (0, most),
        too_high="round-off would spoil so large a model; use a/c = 0, the long crack, which "
        "bounds it",
        quantity=(name, length),
        applies=lambda crack: 0 < crack.ratio("a_c") < SLENDER * (1 - 1e-9),
    )  # fmt: skip


def aspect_ratio(*limits: Limit, slender: bool = False, remedy: str = "") -> Parameter:
    """Return a/c, with any further `limits`.

    With `slender`, a surface crack may be far longer than other ellipses.
    """
    too_low = "the mesh cannot follow so slender a crack; " + (
        remedy or "use a/c = 0, the long crack, which bounds it"
    )
    too_high = "the mesh cannot follow so narrow a crack; give a longer one"

    def least_of(crack: CrackRatios) -> float:
        if not (slender and crack.shape_name == Shape.name):
            return 1 / 64
        return 1 / 65536 if _may_be_longest(crack) else SLENDER

    def limit(least: float) -> Limit:
        return Limit(
            (2 * max(least, SLENDER), 2), (least, 4), too_low, too_high,
            applies=lambda crack: least_of(crack) == least and not crack.is_long,
        )  # fmt: skip

    return Parameter(
        "a_c", "a/c", "the aspect ratio, depth over half-length; 0 is an infinitely long crack",
        may_be_zero=True, limits=(*map(limit, (1 / 64, SLENDER, 1 / 65536)), *limits),
        **_VARIABLE,
    )  # fmt: skip


def _inside_the_wall(crack: CrackRatios) -> Iterator[Fault]:
    a_t, d_t = crack.ratio("a_t"), crack.ratio("d_t")
    if d_t is None:
        reason = (
            "a/t = {:g} must be below 1, or the crack is through the wall; give a shallower "
            "crack, or shape = through"
        )
        yield Fault(a_t >= 1, reason, (a_t,))
    else:
        reason = (
            "a/t = {:g} at d/t = {:g} reaches a surface: a is half the height of a buried crack, "
            "and must be below both d and t - d; give a smaller crack, or a surface crack"
        )
        yield Fault((a_t >= d_t) | (d_t >= 1 - a_t), reason, (a_t, d_t))


def _a_over_d(crack: CrackRatios) -> float:
    return float(crack.ratio("a_t") / min(crack.ratio("d_t"), 1 - crack.ratio("d_t")))


DEPTH = Parameter(
    "a_t", "a/t", "the crack's depth, or HALF the height of a buried crack", is_length=True,
    limits=(Limit(
        (0.01, 0.9), (0.001, 0.95),
        "the wall no longer matters; keep a/c and a/Ri, and give a thinner wall",
        "the mesh cannot resolve so thin a ligament; give a shallower crack",
    ),),
    faults=_inside_the_wall, **_VARIABLE,
)  # fmt: skip
CENTRE_DEPTH = Parameter(
    "d_t", "d/t", "the depth of a buried crack's centre", is_length=True,
    limits=(Limit(
        (0, 0.9), (0, 0.95),
        too_high="the mesh cannot resolve so thin a ligament; treat it as a surface crack",
        quantity=("a over the distance from the centre to the nearer surface", _a_over_d),
    ),),
    **_VARIABLE,
)  # fmt: skip
HALF_LENGTH = Parameter(
    "c_t", "c/t", "a through crack's half-length at the mean radius", is_length=True,
    limits=(Limit(
        (0.25, 100), (0.1, 200),
        "the crack is a slot far shorter than the wall is thick; give a longer one",
        "round-off would spoil so thin a wall; give a shorter crack",
    ),),
    **_VARIABLE,
)  # fmt: skip


def _compressible(crack: CrackRatios) -> Iterator[Fault]:
    nu = crack.ratio("nu")
    yield Fault(nu < 0 or nu >= 0.5, "nu = {:g} must be from 0 to below 0.5; steel has 0.3", (nu,))


POISSON = Parameter(
    "nu", "nu", "Poisson's ratio", 0.3, may_be_zero=True,
    limits=(Limit(
        (0, 0.45), (0, 0.48),
        too_high="the elements lock in a nearly incompressible material; give a lower ratio",
    ),),
    faults=_compressible, has_option=True,
)  # fmt: skip

_RADIUS_LIMIT = Limit(
    (0.5, 1000), (0.25, LARGEST_RI_T),
    "the mesh cannot bend round so small a bore; give a larger one",
    "round-off would spoil so thin a shell; use crack = plate",
)  # fmt: skip
RADIUS = Parameter(
    "ri_t", "Ri/t", "the inner radius of a cylinder or a sphere", is_length=True,
    limits=(_RADIUS_LIMIT,), **_VARIABLE,
)  # fmt: skip


def _end_ligament(length: Callable[[CrackRatios], float]) -> Limit:
    return Limit(
        (0.1, math.inf), (0.002, math.inf),
        "the crack's end all but breaks through; give a shorter crack",
        quantity=("the uncracked length beside the crack's end, over t,", length),
        applies=lambda crack: not crack.is_long,
    )  # fmt: skip


def _ends_apart(crack: CrackRatios) -> Iterator[Fault]:
    if crack.is_long:
        return
    c_t, half = crack.reach_t, math.pi * crack.rc_t
    if (meet := c_t >= half) is False or not np.any(meet):
        return
    reason = "the crack's ends would meet: c/t = {:g} must be below half the circumference, {:g}; "
    if crack.ratio("a_c") is None or crack.is_measured:
        yield Fault(meet, reason + "give a shorter crack", (c_t, half))
    else:
        reason += "raise a/c above {:.4g}, or use a/c = 0 for a 360-degree crack"
        yield Fault(meet, reason, (c_t, half, crack.ratio("a_t") / half))


_CRACKED_FRACTION = Limit(
    (0, 0.6), (0, 0.8), too_high="what is left of the wall is a hinge; give a shorter crack",
    quantity=("the cracked fraction of the circumference", lambda c: c.c_t / (math.pi * c.rc_t)),
    applies=lambda crack: crack.ratio("c_t") is not None,
)  # fmt: skip
RADIUS_ALONG_CRACK = replace(
    RADIUS,
    faults=_ends_apart,
    limits=(
        _CRACKED_FRACTION,
        replace(_RADIUS_LIMIT, applies=lambda crack: not crack.is_long),
        # The model of a 360-degree crack is axisymmetric, so its wall may be much thinner.
        replace(
            _RADIUS_LIMIT, verified=(0.5, 1e5), allowed=(0.25, 1e5), applies=lambda c: c.is_long
        ),
        _end_ligament(lambda crack: math.pi * crack.rc_t - crack.c_t),
    ),
)
"""The inner radius where the crack runs round the circumference, which limits its length."""


def size_along_crack(
    name: str, symbol: str, meaning: str, *limits: Limit, **fields: Any
) -> Parameter:
    """Return a component's whole size along z, which by default is infinite.

    The crack is in its middle or at its edge, and must end inside it.
    `limits` are added to that of the ligament beside each end.
    """

    def faults(crack: CrackRatios) -> Iterator[Fault]:
        size = crack.ratio(name)
        reason = (
            f"{name} = {{:g}} t does not apply to an infinitely long crack, which is in plane "
            "strain; leave it out, or give a crack of finite length"
        )
        yield Fault(crack.is_long, reason, (size,))
        reason = (
            f"{name} = {{:g}} t must be above the crack's own length, {{:g}} t; give a "
            f"greater {name} or a shorter crack, and check their units"
        )
        length = crack.reach_t * (2 if crack.component.is_symmetric_in_z else 1)
        yield Fault(size <= length, reason, (size, length))

    ligament = _end_ligament(lambda crack: crack.edge_t - crack.reach_t)
    return Parameter(
        name, symbol, meaning, math.inf, is_length=True, axis=Z, limits=(ligament, *limits),
        faults=faults, **fields,
    )  # fmt: skip


WIDTH = size_along_crack(
    "width",
    "W/t",
    "the plate's whole width",
    Limit((0.5, math.inf), (0.1, math.inf), "the plate is a thin slice; give a wider one"),
    Limit(
        (0, 0.9), (0, 0.95),
        too_high="the mesh cannot resolve so thin a ligament; give a shorter crack",
        quantity=("2c/W", lambda crack: 2 * crack.reach_t / crack.ratio("width")),
    ),
)  # fmt: skip
"""The crack is in the middle of the width, and the side edges are free."""
LENGTH_ALONG_CRACK = size_along_crack("length", "L/t", "the BODY's length", has_option=True)
LENGTH = Parameter(
    "length", "L/t", "the BODY's length", math.inf, is_length=True, axis=Y,
    limits=(Limit(
        (0.5, math.inf), (0.2, math.inf),
        "the body is a thin slice; give a longer one",
    ),),
    has_option=True,
)  # fmt: skip
"""The component's whole length normal to the crack's plane."""


def pipe_bending(geometry: Any, x: Array, z: Array) -> Array:
    """Return a pipe's global bending stress, which is 1 at the outer radius beside the crack."""
    shape, ri_t = geometry.outline, np.array(geometry.ri_t)
    radius = radius_at(shape.load_origin + shape.a * x, ri_t, 1, geometry.side)
    turn = 0 if shape.is_long else shape.c * z / geometry.rc_t
    return np.asarray(radius * np.cos(turn) / (ri_t + 1))


def annulus(crack: CrackRatios) -> CrossSection:
    """Return the cross-section of a pipe, or a sphere's great circle through the crack."""
    ri, turn = float(crack.ratio("ri_t")), np.linspace(0, 2 * np.pi, 361)

    def place(x: Array, z: Array) -> tuple[Array, Array]:
        radius, angle = radius_at(x, ri, 1, crack.side), z / float(crack.rc_t)
        return radius * np.sin(angle), radius * np.cos(angle)

    circles = [(radius * np.sin(turn), radius * np.cos(turn)) for radius in (ri + 1, ri)]
    arrow = DimensionLine("ri_t", "R_i", (0, 0), (0.87 * ri, -0.5 * ri), (0, 0.08 * ri))
    return CrossSection(circles, place, [arrow])
