"""What else may act on a crack in a wall: more cracks round a bore, a neighbour, and held ends."""

import math
from collections.abc import Iterator

from wf.cracks.arc import FrontArc
from wf.cracks.frame import Z
from wf.cracks.parameters import CrackRatios, Fault, Limit, Parameter


def _pitch(crack: CrackRatios) -> float:
    return float(2 * math.pi * crack.ratio("ri_t") / crack.ratio("cracks"))


CRACKS = Parameter(
    "cracks", "cracks", "the number of equal cracks, evenly spaced round the bore", 1.0,
    is_whole=True,
    limits=(Limit(
        (0.5, math.inf), (0.2, math.inf), "the wall between them is too thin; give fewer cracks",
        quantity=("the distance between the cracks at the bore, over t,", _pitch),
    ),),
)  # fmt: skip


def _is_switch(crack: CrackRatios) -> Iterator[Fault]:
    value = crack.ratio("restrained")
    yield Fault(value != 1, "restrained = {:g} must be 0 for free ends, or 1", (value,))


RESTRAINED = Parameter(
    "restrained", "restrained", "1 if the body's two ends can neither move apart nor turn", 0.0,
    may_be_zero=True, is_whole=True, faults=_is_switch,
    limits=(Limit(
        (0, 1e6), (0, 1e6), quantity=("the length over t", lambda crack: crack.ratio("length")),
        too_high="restrained = 1 needs the body's length; give it, or leave restrained out",
    ),),
)  # fmt: skip


def pair_length(crack: CrackRatios) -> float:
    """Return the length over t from the far end of one crack to that of its neighbour."""
    return 4 * crack.c_t + crack.ratio("gap")


def _room(crack: CrackRatios) -> float:
    """The body's size along the two cracks, or the circumference on which they lie."""
    if crack.component.crack_runs_round:
        return 2 * math.pi * crack.rc_t
    return crack.ratio(own.name) if (own := crack.component.size_along(Z)) else math.inf


def _pair_fits(crack: CrackRatios) -> Iterator[Fault]:
    gap = crack.ratio("gap")
    reason = "gap = {:g} t needs an elliptical crack of finite length; leave it out"
    yield Fault(crack.is_long or crack.is_measured or crack.shape_name == "through", reason, (gap,))
    if not (crack.is_long or crack.is_measured):
        reason = (
            "with gap = {:g} t the two cracks span {:g} t, and the body has room for {:g} t; give "
            "a smaller gap or shorter cracks"
        )
        yield Fault(
            pair_length(crack) >= _room(crack), reason, (gap, pair_length(crack), _room(crack))
        )


def _beside_pair(crack: CrackRatios) -> float:
    return float((_room(crack) - pair_length(crack)) / crack.ratio("a_t"))


_LIGAMENT = (0.05, math.inf), (0.01, math.inf)
GAP = Parameter(
    "gap", "gap/t", "the distance to the nearest end of a second, equal, coplanar crack", math.inf,
    is_length=True, is_swept=False, faults=_pair_fits,
    limits=(
        Limit(
            *_LIGAMENT, "the mesh cannot resolve so thin a ligament; treat the two as one crack",
            quantity=("the gap over a", lambda crack: crack.ratio("gap") / crack.ratio("a_t")),
        ),
        Limit(
            *_LIGAMENT, "the far ends all but break through; give shorter cracks",
            quantity=("the length beside the pair, over a,", _beside_pair),
        ),
    ),
)  # fmt: skip
"""The pair is in the middle of the body. The end at 180 degrees is the one beside the neighbour."""


def beside_neighbour(crack: CrackRatios) -> FrontArc | None:
    """Return the whole front of a crack that has a neighbour, since it is not symmetric."""
    if crack.ratio("gap") == math.inf:
        return None
    if (d_t := crack.ratio("d_t")) is None:
        return FrontArc(0, 180)
    return FrontArc(0, 360, surface_x=-d_t / crack.ratio("a_t"))
