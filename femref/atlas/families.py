"""The atlas's families: the range of each, and the coordinates in which its G is smooth.

An `Axis` is a ratio with its bounds and the constants of its coordinate. `wf.sources.atlas.domain`
defines those coordinates, and maps the range onto the cube [-1, 1]^d.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from wf.cracks.component import Component
from wf.cracks.components import COMPONENTS
from wf.cracks.crack import CrackType
from wf.cracks.frame import SIDES
from wf.sources.atlas.correction_range import LEAST_A_C, LONGEST
from wf.sources.atlas.domain import A_D_AXES, Axis, Domain
from wf.sources.atlas.longer import SOLVED_CIRCUMFERENCE
from wf.sources.atlas.names import family_name

THICKEST = 0.5
"""The least Ri/t."""
_DEPTH = Axis("a_t", 0, 0.9, 0.35)
_A_OVER_D = tuple(Axis(name, 0, 0.9, 0.35) for name in A_D_AXES)
_ASPECT = Axis("a_c", 1 / 32, 2)
_ANY_ASPECT = Axis("a_c", LEAST_A_C, 2, 1 / 128)
_POISSON = Axis("nu", 0.2, 0.4)
_CIRCUMFERENCE = {"circumferential": SOLVED_CIRCUMFERENCE, "sphere": 0.5}


def _radius(body: Component, is_long: bool) -> tuple[Axis, ...]:
    """Return the axis of Ri/t, if the body is curved.

    The effect of curvature goes with sqrt(t / R) for a 360-degree crack, and with t / R for a long
    axial crack.
    """
    if not body.is_curved:
        return ()
    if not is_long:
        by_length, by_share = 0.2 if body.takes_pipe_bending else 0.5, body.crack_runs_round
        return (Axis("ri_t", THICKEST, inf, 2, by_length, by_share=by_share),)
    if body.crack_runs_round:
        return (Axis("ri_t", THICKEST, inf, 40, power=0.5),)
    return (Axis("ri_t", THICKEST, inf, 200),)


def _surface(body: Component) -> Iterator[Domain]:
    is_plain = body.is_cylinder or body.name == "plate"
    aspect, poisson, length = (
        (_ANY_ASPECT, [_POISSON], LONGEST) if is_plain else (_ASPECT, [], None)
    )
    for side in SIDES if body.is_curved else (None,):
        if body.is_symmetric_in_z:
            yield Domain(CrackType(body.name, side, True), (_DEPTH, *_radius(body, True), *poisson))
        axes = (aspect, _DEPTH, *_radius(body, False), *poisson)
        yield Domain(CrackType(body.name, side), axes, _CIRCUMFERENCE.get(body.name), length=length)


def _buried(body: Component) -> Iterator[Domain]:
    """Yield the buried cracks, with depths from the inside. Mirrored, they serve the outside."""
    side = SIDES[0] if body.is_curved else None
    yield Domain(
        CrackType(body.name, side, True, shape="buried"), (*_A_OVER_D, *_radius(body, True))
    )
    radius = (replace(axis, by_share=False, by_size=True) for axis in _radius(body, False))
    axes = (_ASPECT, *(replace(axis, is_even=True) for axis in _A_OVER_D), *radius)
    yield Domain(
        CrackType(body.name, side, shape="buried"), axes, 0.5 if body.crack_runs_round else None
    )


def _through(body: Component) -> Domain:
    """Return the through cracks. Ri/t is bounded, as a long one bulges in however large a shell."""
    own = CrackType(body.name, shape="through")
    if not body.is_curved:
        return Domain(own, (Axis("c_t", 0.25, 100, 0.25),))
    radius = Axis("ri_t", THICKEST, 1000, 100)
    if body.takes_pipe_bending:
        return Domain(own, (radius, Axis("c_t", 0.25, 100, 0.1)), 0.6)
    length = Axis("c_t", 0.25, 100, 0.2, power=0.5)
    return Domain(own, (radius, length), 0.6 if body.is_cylinder else 0.5, slenderness=10)


_IN_THE_ATLAS = ("axial", "circumferential", "plate", "corner", "embedded", "pair", "sphere")


def _domains() -> Iterator[Domain]:
    for body in (COMPONENTS[name] for name in _IN_THE_ATLAS):
        yield from _surface(body)
        if body.takes_any_shape:
            yield from _buried(body)
            yield _through(body)


FAMILIES = {family_name(domain.body): domain for domain in _domains()}
