"""K between the deepest and surface points, for a stress of the depth alone.

The stress is a polynomial, whose K the moments give exactly, plus a rest that is orthogonal to it.
The smooth part of the weight function hardly feels that rest, so only the singular part, which is
known in closed form, is integrated against it.
"""

import math
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.legendre import legval, legvander

from wf.cracks.flaw import Flaw
from wf.loads.base import Load, sample
from wf.numerics import Array, gauss
from wf.sources.values import PointValues
from wf.weights import line
from wf.weights.kernel import over_chords

_MOMENTS = 7
"""As many as a standard mesh resolves at one point of the front."""
_COEFFICIENTS = 9
_SMOOTH, _GENTLE = 2e-4, 5e-3
"""The roughness, over the stress, below which the rest is left out, or needs few panels."""
_FEW_PANELS, _MANY_PANELS, _ORDER = 12, 96, 3
_MOST_KNOTS = 64
_DOUBT = 0.05
"""The error over G0 for a unit roughness. Direct solves of narrow bands show up to 0.04."""
_BLOCK = 2**15
SCANNED = np.arange(2.0, 91, 2)
"""Degrees."""
_STRIPS = np.radians(np.linspace(0, 90, 181))
"""A scan takes the rest as uniform between the depths of these angles, which include its own."""
_LEVEL = 0.25
"""The step in log(a/c) between the aspects for which the strips' weights are computed."""


def moments_in_depth(values: PointValues) -> Array:
    """As many of a point's moments as serve here."""
    return line.moments_of_powers(values.G) if values.moments is None else values.moments(_MOMENTS)


@cache
def _strip_weights(level: int) -> Array:
    """[angle, strip]: the singular part's integral, in u as in `SplitStress._edges`."""
    phi = np.radians(SCANNED)[:, None, None]
    beyond = np.sin(_STRIPS)[:, None] - np.sin(phi)
    edges = np.sign(beyond) * np.sqrt(np.abs(beyond))
    u, du = gauss(_ORDER, edges[:, :-1], edges[:, 1:])
    singular = over_chords(np.exp(level * _LEVEL), phi, np.sin(phi) + u * np.abs(u))
    return np.sum(2 * np.abs(u) * du * singular, axis=-1)


class SplitStress:
    """A load on some cracks, as Legendre's series of `count` terms in x/a and a rest."""

    def __init__(self, flaw: Flaw, load: Load, count: int) -> None:
        self.flaw, self.load, self.count = flaw, load, count
        self.shape = np.broadcast_shapes(flaw.shape, load.shape)
        powers = load.integrals(flaw, "surface", 2 * _COEFFICIENTS)[..., 1::2]
        orders = 2 * np.arange(_COEFFICIENTS) + 1
        coefficients = line.moments_of_powers(powers) * orders
        self.coefficients = np.broadcast_to(coefficients[..., :count], (*self.shape, count))
        squares = coefficients**2 / orders
        self._roughness = np.sqrt(squares[..., count:].sum(axis=-1))
        self.size = np.sqrt(squares.sum(axis=-1))
        self._share = float(np.max(self._roughness / np.maximum(self.size, np.finfo(float).tiny)))

    def rest(self, angle: Array | float) -> Array | float:
        """What the rest adds to K / sqrt(pi a / Q) at an angle, which may be each crack's own."""
        if self._share < _SMOOTH:
            return 0.0
        phi = np.broadcast_to(np.radians(angle), self.shape)
        few = self._share < _GENTLE or (self.load.is_gentle and self._has_all_knots)
        edges = self._edges(np.sin(phi), _FEW_PANELS if few else _MANY_PANELS)
        step = max(1, _BLOCK // (_ORDER * math.prod(self.shape)))
        parts = (self._panels(phi, edges[i : i + step + 1]) for i in range(0, len(edges) - 1, step))
        return np.sqrt(self.flaw.Q) * sum(parts)

    def scan(self) -> Array:
        """[angle, ...]: `rest` at every angle of `SCANNED`, less exactly and far sooner."""
        if self._share < _GENTLE:
            return np.zeros((len(SCANNED), *self.shape))
        x = np.sin((_STRIPS[:-1] + _STRIPS[1:]) / 2)
        rest = sample(self.load, self.flaw, x).reshape(len(x), -1)
        rest = (
            rest
            - legvander(2 * x - 1, self.count - 1) @ self.coefficients.reshape(-1, self.count).T
        )
        aspect = self.flaw.a_c / self.flaw.stretch(self.flaw.a / 2)
        level, share = np.divmod(np.broadcast_to(np.log(aspect) / _LEVEL, self.shape).ravel(), 1)
        found = np.empty((len(SCANNED), len(level)))
        for k in np.unique(level):
            own = level == k
            below, above = (_strip_weights(int(k) + i) @ rest[:, own] for i in (0, 1))
            found[:, own] = below + share[own] * (above - below)
        return np.sqrt(self.flaw.Q) * found.reshape(-1, *self.shape)

    def error(self, G0: Array, error: Array | float) -> Array:
        """For a point where G0 is about so large, and the largest error of any G is `error`."""
        return _DOUBT * self._roughness * G0 + self._peak * error

    @cached_property
    def _peak(self) -> Array:
        return np.abs(sample(self.load, self.flaw, np.linspace(0, 1, 7))).max(axis=0)

    @cached_property
    def _has_all_knots(self) -> bool:
        return len(self.knots) < _MOST_KNOTS

    @cached_property
    def knots(self) -> Array:
        """The x/a [knot, ...] of kinks and jumps; of many, those where the stress changes most."""
        knots = np.unique(self.load.knots)
        knots = knots[(knots > 0) & (knots < self.flaw.a.max())]
        if len(knots) > _MOST_KNOTS:
            deepest = self.flaw.single(
                int(np.argmax(np.broadcast_to(self.flaw.a, self.flaw.shape)))
            )
            stress = sample(self.load, deepest, np.append(knots, deepest.a) / deepest.a)
            change = np.abs(np.diff(stress.reshape(len(stress), -1), axis=0)).max(axis=1)
            knots = knots[np.argsort(-np.maximum(change, np.roll(change, 1)))[:_MOST_KNOTS]]
        return np.minimum(np.divide.outer(knots, np.broadcast_to(self.flaw.a, self.shape)), 1)

    def _edges(self, x0: Array, panels: int) -> Array:
        """The borders of panels in u, where x/a = x0 + u |u| takes the singularity away."""
        shares, beyond = np.linspace(0, 1, panels + 1), self.knots - x0
        before, after = (np.multiply.outer(shares, u) for u in (-np.sqrt(x0), np.sqrt(1 - x0)))
        at_knots = np.sign(beyond) * np.sqrt(np.abs(beyond))
        return np.sort(np.concatenate([before[1:], after, at_knots]), axis=0)

    def _panels(self, phi: Array, edges: Array) -> Array:
        shares, weights = gauss(_ORDER)
        widths, x0 = np.diff(edges, axis=0), np.sin(phi)
        u = (edges[:-1] + np.multiply.outer(shares, widths)).reshape(-1, *self.shape)
        dx = 2 * np.abs(u) * np.multiply.outer(weights, widths).reshape(u.shape)
        x = np.clip(x0 + u * np.abs(u), 0, 1)
        polynomial = legval(2 * x - 1, np.moveaxis(self.coefficients, -1, 0), tensor=False)
        singular = over_chords(self.flaw.a_c / self.flaw.stretch(x0 * self.flaw.a), phi, x)
        # A panel of no width can lie on the singularity.
        weighted = np.where(x == x0, 0, dx * singular)
        return np.sum(weighted * (sample(self.load, self.flaw, x) - polynomial), axis=0)
