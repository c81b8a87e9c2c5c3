"""Ellipses longer than those of their family, by interpolation to the infinitely long crack.

Let x be the longest solved c divided by the crack's c. The edge of the solved range is then at
x = 1, and the infinitely long crack at x = 0. Each value g = G / (f sqrt(Q)) is interpolated as

    g(x) = g(0) + x (g(1) - g(0)) + b(x) (g'(1) - g(1) + g(0)),

which matches the value at both ends and the slope at x = 1. Here b(x) = x (x - 1), or x ln(x) at
the end of the major axis. The value g0 of a uniform load has a more accurate curve
(`_uniform_load`), and all the values are multiplied by the one factor that puts g0 on it. The slope
comes from the inner crack, at x = 1 + `_STEP`. docs/theory/extrapolation.md has the error estimate.

Surface cracks in pipes and plates then get a `LengthCorrection`, which was fitted to direct solves.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from wf.numerics import Array, Mask, refuse
from wf.sources.advice import solving_advice
from wf.sources.atlas.correction import LengthCorrection
from wf.sources.atlas.domain import Domain
from wf.sources.atlas.family import AtlasFamily
from wf.sources.extrapolation import Extrapolator, Weights, normaliser
from wf.sources.ranges import ROUNDING, Ratios
from wf.sources.values import PointValues, Reference, TStressValues

SOLVED_CIRCUMFERENCE = 0.9
"""A family that is solved up to this fraction of the circumference is extended to all of it."""
_TANGENT_FROM = 0.8
"""Where a family's edge is beyond this fraction of the circumference, g0 tends to its tangent."""
_STEP = 0.001
"""The step in x of the finite difference that gives the slope g'(1)."""
_ERROR_OF_SLOPE_TERM, _ERROR_OF_GAP, _ERROR_OF_OVALISATION = 0.5, 0.2, 0.6
"""The error estimate's empirical factors on the term in b(x), on the gap g(1) - g(0), and on that
gap in a curved wall. `studies.atlas_check` tests them on other cracks than they were chosen on."""
_OVERSHOOT = 0.02
"""The fraction by which arccot(g0) may pass its value for the long crack."""
_SMALLEST_DIVISOR = 0.25
"""A smaller g0 may be about to change its sign, so nothing is taken relative to it."""
_WARNING_THRESHOLD = 0.01
"""A larger relative error estimate of G0 gives a warning."""
_INTERPOLATED = (
    "this crack is longer than the atlas's solves, so K is interpolated to the infinitely long "
    "crack, and may be off by {:.1%}; allow for that, or check it with femref solve"
)
_UNCERTAIN = (
    "the atlas has few solves of so long a crack, and K may be off by {:.1%}; allow for that, or "
    "compute it with femref solve"
)
_ENDS_NEARLY_MEET = (
    "this crack's ends nearly meet, so K at the surface point is unknown; where they join, "
    "--c inf gives the 360-degree crack, whose G0 is {:.2f} times this one's at the deepest point"
)


@dataclass(frozen=True, eq=False)
class FamilyOfAnyLength(AtlasFamily):
    """A family of elliptical cracks, extended to a/c = 0 with the family of its `long` crack."""

    long: AtlasFamily
    correction: LengthCorrection | None = None

    @cached_property
    def range(self) -> Domain:
        aspect_ratio, *others = self.domain.axes
        fraction = self.domain.circumference
        if fraction is not None and fraction >= SOLVED_CIRCUMFERENCE:
            fraction = 1.0
        return Domain(self.body, (replace(aspect_ratio, low=0), *others), fraction)

    def with_nu(self, nu: float) -> Self:
        return replace(super().with_nu(nu), long=self.long.with_nu(nu))

    def evaluate(self, ratios: Ratios) -> Reference:
        least_a_c = self.domain.least_aspect_ratio(ratios)
        is_longer = np.asarray(ratios["a_c"] < least_a_c * (1 - ROUNDING))
        edge = super().evaluate({**ratios, "a_c": np.maximum(ratios["a_c"], least_a_c)})
        if not is_longer.any():
            return edge
        longer = _ToLongCrack(self, ratios, np.asarray(least_a_c), is_longer, edge)
        reference = longer.extrapolate(edge, super().evaluate(longer.inner_ratios))
        if self.correction:
            assert self.body.nu is not None
            reference = self.correction.applied(reference, ratios, self.body.nu)
        is_beyond = np.zeros_like(is_longer)
        is_beyond[is_longer] = ~longer.is_solved

        def refusal(*numbers: float) -> str:
            crack = dict(zip(ratios, numbers, strict=True))
            advice = solving_advice(self.body, crack, "--t-stress")
            return f"the atlas has the T-stress only for {self.domain}; {advice}"

        def t_stress(angle: float) -> TStressValues:
            refuse(is_longer, refusal, *ratios.values())
            raise AssertionError("some crack is longer")

        return replace(
            reference,
            t_stress=edge.t_stress and t_stress,
            notes=cache(lambda: longer.warnings(reference)),
            beyond_solves=is_beyond | edge.beyond_solves,
        )


class _ToLongCrack(Extrapolator):
    """The weights, error estimates and warnings of the cracks that are marked as longer."""

    where: Mask

    def __init__(
        self,
        family: FamilyOfAnyLength,
        ratios: Ratios,
        edge_a_c: Array,
        where: Mask,
        edge: Reference,
    ) -> None:
        longer, a_c = {name: ratio[where] for name, ratio in ratios.items()}, edge_a_c[where]
        inner = longer | {"a_c": a_c * (1 + _STEP)}
        super().__init__(family.body, longer, longer | {"a_c": a_c}, inner, where)
        self._family, self._x = family, (longer["a_c"] / a_c)[:, None]
        self._full_depth = self._section(1.0)
        self._long_g0 = self._full_depth.deepest.G[:, :1]
        self._edge_g0 = edge.deepest.G[where][:, :1] / normaliser(self.edge_ratios, 90)

    @cached_property
    def is_solved(self) -> Mask:
        """Which of these cracks lie among the solves of the family's correction."""
        if (correction := self._family.correction) is None:
            return np.zeros(len(self._x), dtype=bool)
        return correction.is_validated(self.ratios) & (self._nearness_of_ends == 0)

    def long_crack(self, angle: float) -> Reference:
        depth = abs(math.sin(math.radians(angle)))
        return self._full_depth if depth == 1 else self._section(depth)

    def weights(
        self, angle: float, edge: PointValues, inner: PointValues, long: PointValues | None
    ) -> Weights:
        """Write g(x) as a weighted sum of g at the edge, the inner and the long crack."""
        assert long is not None and long.error is not None and edge.error is not None
        x, gap = self._x, edge.G - long.G
        b, b_inner = (at * (at - 1 if angle else np.log(at)) for at in (x, 1 + _STEP))
        of_inner = b / b_inner
        of_edge = x - (1 + _STEP) * of_inner
        slope_term = of_inner * (inner.G - long.G - (1 + _STEP) * gap)

        g0, slope_term_of_g0 = _uniform_load(x, long.G[:, :1], edge.G[:, :1], inner.G[:, :1])
        tangent = edge.G[:, :1] + (x - 1) * (inner.G - edge.G)[:, :1] / _STEP
        g0 += self._weight_of_tangent * (tangent - g0)
        plain_g0 = (long.G + x * gap + slope_term)[:, :1]
        # This is g0 / plain_g0, but tends to 1 where plain_g0 passes through zero.
        factor = 1 + (g0 - plain_g0) * plain_g0 / np.maximum(plain_g0**2, _SMALLEST_DIVISOR**2)

        slope_term[:, 0] = 0  # That of g0 comes from its more accurate curve.
        error = _ERROR_OF_SLOPE_TERM * np.maximum(slope_term_of_g0, np.abs(slope_term))
        error += _ERROR_OF_GAP * np.abs(gap) * (1 - x) * (x if angle else 1)
        error += self._relative_error(angle) * np.maximum(np.abs(g0), _SMALLEST_DIVISOR)
        error[self.is_solved] = 0  # The correction brings its own estimate.
        error += np.abs(factor) * (x * edge.error + (1 - x) * long.error)
        of_long = 1 - x + _STEP * of_inner
        return Weights(factor * of_edge, factor * of_inner, factor * of_long, error)

    def warnings(self, reference: Reference) -> np.ndarray:
        """Word each crack's warning, from the error estimates at the ends of its minor axis."""
        tips = [reference.points[name] for name in self._family.long.places.keys]
        errors = np.max([np.asarray(tip.error)[..., 0] / tip.G[..., 0] for tip in tips], axis=0)
        long_G0 = self._long_g0 * normaliser(self.ratios, 90)
        G0_ratios = long_G0[:, 0] / reference.deepest.G[self.where][:, 0]
        texts = np.full(self.where.shape, "", dtype=object)
        texts[self.where] = [
            _ENDS_NEARLY_MEET.format(ratio)
            if nearness
            else (_UNCERTAIN if is_solved else _INTERPOLATED).format(error)
            * int(error > _WARNING_THRESHOLD)
            for error, ratio, nearness, is_solved in zip(
                errors[self.where], G0_ratios, self._nearness_of_ends, self.is_solved, strict=True
            )
        ]
        return texts

    def _section(self, depth: float) -> Reference:
        """Evaluate the long cracks that have a fraction `depth` of these cracks' a."""
        ratios = {name: ratio for name, ratio in self.ratios.items() if name != "a_c"}
        return self._family.long.evaluate(ratios | {"a_t": ratios["a_t"] * depth})

    def _relative_error(self, angle: float) -> Array:
        """Estimate the relative error from two effects that the interpolation leaves out.

        The two ends of a circumferential crack interact as they near each other. And a curved
        wall ovalises, which couples the crack's sections over a great length.
        """
        interaction = self._nearness_of_ends[:, None] ** 2 * math.cos(math.radians(angle)) ** 8
        if "ri_t" not in self.ratios:
            return interaction
        gap, x = np.abs(1 - self._edge_g0 / self._long_g0), self._x
        return interaction + _ERROR_OF_OVALISATION * gap * np.sqrt(x) * (1 - x) * (
            1 if angle else 2
        )

    @cached_property
    def _weight_of_tangent(self) -> Array:
        """A weight [crack, 1] that rises to 1 as the family's edge nears `SOLVED_CIRCUMFERENCE`.

        Little of the circumference is then left. K keeps its slope over that, and does not turn
        towards the 360-degree crack's, since the pipe still bends.
        """
        domain = self._family.domain
        if not domain.circumference:
            return np.zeros(self._x.shape)
        fraction = domain.fraction_of_circumference(self.edge_ratios)[:, None]
        return np.interp(fraction, [_TANGENT_FROM, SOLVED_CIRCUMFERENCE], [0, 1])

    @cached_property
    def _nearness_of_ends(self) -> Array:
        """A measure that rises from 0 at the `SOLVED_CIRCUMFERENCE` to 1 where the ends meet."""
        domain = self._family.domain
        if not domain.circumference:
            return np.zeros(len(self._x))
        fraction = domain.fraction_of_circumference(self.ratios)
        return np.maximum(fraction - SOLVED_CIRCUMFERENCE, 0) / (1 - SOLVED_CIRCUMFERENCE)


def _uniform_load(x: Array, long: Array, edge: Array, inner: Array) -> tuple[Array, Array]:
    """Return g0 from its values at x = 0, 1 and 1 + `_STEP`, and the magnitude of its slope term.

    When the wall bends, 1 / g0 is nearly linear in x. The parabola is therefore laid through
    arccot(g0), which is close to 1 / g0 but stays finite where g0 passes zero. Its slope term is
    damped, so that the curve hardly passes the long crack's value.
    """
    at_0, at_1, at_inner = (np.arctan2(1, g0) for g0 in (long, edge, inner))
    bend = (x - 1) * (at_inner - at_1 - (at_1 - at_0) * _STEP) / (_STEP * (1 + _STEP))
    largest_bend = np.abs(at_1 - at_0) + _OVERSHOOT * at_0
    g0 = 1 / np.tan(at_0 + x * (at_1 - at_0 + bend / (1 + np.abs(bend) / largest_bend)))
    return g0, (1 + g0**2) * x * np.abs(bend)
