"""The expansion of a stress of the depth alone, for any place of the front.

The polynomial of `wf.weights.expansion` is here the Legendre series of the stress over the crack's
height. The residual is integrated against the singular part of the weight function, whose integral
over z is known in closed form (`CrackFace.over_chords`). That leaves an integral over the fraction
x of the height, with an inverse square root at the depth x0 of the point. The substitution
x = x0 + u |u| removes it, and Gauss panels in u end at the kinks and jumps of the stress.
"""

import math
from collections.abc import Callable
from copy import copy
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.polynomial.legendre import legval, legvander

from wf.cracks.flaw import Flaw
from wf.cracks.rows import flattened, resized
from wf.faces.base import CrackFace, Segment
from wf.faces.catalogue import aspect_at, face_of
from wf.loads.base import Load, sample, sampled_peak
from wf.numerics import Array, Rows, gauss
from wf.weights import line
from wf.weights.expansion import Expansion

SCANNED = np.arange(2.0, 91, 2)
"""The angles in degrees at which each arc of a front is scanned for the largest K."""

_LEAST_TERMS, _EXTRA_TERMS = 9, 2
"""The series has at least 9 terms, and 2 beyond the moments. Those beyond measure the residual."""
_NEGLIGIBLE, _SMALL = 2e-4, 5e-3
"""The ratios of residual to stress below which the residual is left out, or takes few panels."""
_FEW_PANELS, _MANY_PANELS, _GAUSS_POINTS = 12, 96, 3
_KNOTS_PER_CRACK, _KNOTS_IN_ALL = (64, 4096), 2**20
"""The number of knots that may end a panel: its bounds for one crack, and its sum over all."""
_TRUNCATION = 0.05
"""The truncation error over G0 for a unit residual. Direct solves of narrow bands show 0.04."""
_BLOCK = 2**15
"""The number of Gauss points that are evaluated at once, which bounds the memory."""
_STRIPS = np.linspace(0, 90, 181)
"""A scan takes the residual as uniform between the depths of these angles."""
_SCAN_ERROR = 0.05
"""The error of a scan, over the root mean square of the residual."""
_ASPECT_STEP = 0.25
"""The step in log(a/c) at which the weights of the strips are tabulated."""


class LegendreSeries:
    """A stress on some cracks, as `count` Legendre terms over the height plus a residual."""

    def __init__(self, flaw: Flaw, load: Load, count: int, shape: tuple[int, ...] = ()) -> None:
        self.flaw, self.load, self.count = flaw, load, count
        self.shape = np.broadcast_shapes(flaw.shape, load.shape, shape)
        self._most_knots = int(np.clip(_KNOTS_IN_ALL // math.prod(self.shape), *_KNOTS_PER_CRACK))
        self.face, terms = face_of(flaw), max(_LEAST_TERMS, count + _EXTRA_TERMS)
        powers = load.integrals(flaw, "surface", 2 * terms)[..., 1::2]
        orders = 2 * np.arange(terms) + 1
        coefficients = line.moments_of_powers(powers) * orders
        self.coefficients = np.broadcast_to(coefficients[..., :count], (*self.shape, count))
        squares = coefficients**2 / orders  # The mean square of each term.
        self._residual_rms = np.sqrt(squares[..., count:].sum(axis=-1))
        stress_rms = np.maximum(np.sqrt(squares.sum(axis=-1)), np.finfo(float).tiny)
        self._residual_ratio = float(np.max(self._residual_rms / stress_rms))

    @cached_property
    def polynomial(self) -> Expansion:
        """The expansion without its `residual`, which is the same at every place."""
        peak, neglected = sampled_peak(self.load, self.flaw), _TRUNCATION * self._residual_rms
        return Expansion(self.coefficients, peak=peak, neglected=neglected)

    @property
    def has_residual(self) -> bool:
        """Whether the residual is large enough to change K."""
        return self._residual_ratio >= _NEGLIGIBLE

    def take(self, rows: Rows, load: Load) -> "LegendreSeries":
        """Select some of the flattened cracks, for `residual` alone. `load` is their stress."""
        part, knots = copy(self), self.knots.reshape(len(self.knots), math.prod(self.shape))
        part.flaw, part.load = resized(flattened(self.flaw, self.shape), rows), load
        part.shape, part.knots = rows.shape, knots[:, rows]
        part.coefficients = self.coefficients.reshape(-1, self.count)[rows]
        return part

    def residual(self, angle: Array | float) -> Array | float:
        """Integrate the singular part against the residual, at one place or at one per crack."""
        if not self.has_residual:
            return 0.0
        place = np.broadcast_to(angle, self.shape)
        few = self._residual_ratio < _SMALL or self.is_gentle
        edges = self._edges(self.face.depth(place), _FEW_PANELS if few else _MANY_PANELS)
        step = max(1, _BLOCK // (_GAUSS_POINTS * math.prod(self.shape)))
        parts = (
            self._panels(place, edges[i : i + step + 1]) for i in range(0, len(edges) - 1, step)
        )
        return np.sqrt(self.flaw.Q) * sum(parts)

    def scan(self, arc: Segment, means: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Approximate `residual` at all the `SCANNED` angles of an arc, from tabulated weights.

        It returns the values [angle, crack] and their error [crack]. `means` gives the mean stress
        [strip, crack] between successive fractions of the height.
        """
        edges = _strip_edges(self.face)
        legendre = legvander(edges[:-1] + edges[1:] - 1, self.count - 1)
        residual = means(edges) - legendre @ self.coefficients.reshape(-1, self.count).T
        steps = np.log(aspect_at(self.flaw, 0.5)) / _ASPECT_STEP
        step, fraction = np.divmod(np.broadcast_to(steps, self.shape).ravel(), 1)
        found = np.empty((len(SCANNED), len(step)))
        for k in np.unique(step):
            cracks = step == k
            below, above = (
                _strip_weights(self.face, arc, int(k) + i) @ residual[:, cracks] for i in (0, 1)
            )
            found[:, cracks] = below + fraction[cracks] * (above - below)
        root_Q = np.broadcast_to(np.sqrt(self.flaw.Q), self.shape).ravel()
        return root_Q * found, _SCAN_ERROR * np.sqrt(np.diff(edges) @ residual**2)

    @cached_property
    def is_gentle(self) -> bool:
        """Whether the stress is close to a polynomial of low degree between the `knots`."""
        return self.load.is_gentle and len(self.knots) < self._most_knots

    @cached_property
    def knots(self) -> Array:
        """The fractions [knot, ...] of the height at which the stress has a kink or a jump.

        If there are too many, those are kept at which the stress changes most.
        """
        knots, bottom = np.unique(self.load.knots), self.flaw.bottom.max()
        knots = knots[(knots > np.min(self.flaw.top)) & (knots < bottom)]
        if len(knots) > self._most_knots:
            deepest = self.flaw.single(
                int(np.argmax(np.broadcast_to(self.flaw.bottom, self.flaw.shape)))
            )
            stress = sample(self.load, deepest, deepest.share_at(np.append(knots, bottom)))
            change = np.abs(np.diff(stress.reshape(len(stress), -1), axis=0)).max(axis=1)
            knots = knots[np.argsort(-np.maximum(change, np.roll(change, 1)))[: self._most_knots]]
        beyond = np.subtract.outer(knots, np.broadcast_to(self.flaw.top, self.shape))
        return np.clip(beyond / self.flaw.height, 0, 1)

    def _edges(self, x0: Array, panels: int) -> Array:
        """Return the ends in u of even panels on both sides of x0, divided at the knots."""
        even, beyond = np.linspace(0, 1, panels + 1), self.knots - x0
        before, after = (np.multiply.outer(even, u) for u in (-np.sqrt(x0), np.sqrt(1 - x0)))
        at_knots = np.sign(beyond) * np.sqrt(np.abs(beyond))
        return np.sort(np.concatenate([before[1:], after, at_knots]), axis=0)

    def _panels(self, place: Array, edges: Array) -> Array:
        nodes, weights = gauss(_GAUSS_POINTS)
        widths, x0 = np.diff(edges, axis=0), self.face.depth(place)
        u = (edges[:-1] + np.multiply.outer(nodes, widths)).reshape(-1, *self.shape)
        dx = 2 * np.abs(u) * np.multiply.outer(weights, widths).reshape(u.shape)
        x = np.clip(x0 + u * np.abs(u), 0, 1)
        polynomial = legval(2 * x - 1, np.moveaxis(self.coefficients, -1, 0), tensor=False)
        singular = self.face.over_chords(aspect_at(self.flaw, x0), place, x)
        # A knot at the depth x0 makes a panel of no width, which lies on the singularity.
        weighted = np.where(np.abs(x - x0) < 1e-14, 0, dx * singular)
        return np.sum(weighted * (sample(self.load, self.flaw, x, self.shape) - polynomial), axis=0)


@cache
def _strip_edges(face: CrackFace) -> Array:
    return np.unique(np.append([face.depth(arc.place(_STRIPS)) for arc in face.arcs], [0, 1]))


@lru_cache(maxsize=128)
def _strip_weights(face: CrackFace, arc: Segment, step: int) -> Array:
    """Integrate the singular part over each strip, as [angle, strip], at one aspect ratio."""
    place = arc.place(SCANNED[:, None, None])
    x0 = face.depth(place)
    beyond = _strip_edges(face)[:, None] - x0
    edges = np.sign(beyond) * np.sqrt(np.abs(beyond))
    u, du = gauss(_GAUSS_POINTS, edges[:, :-1], edges[:, 1:])
    singular = face.over_chords(np.exp(step * _ASPECT_STEP), place, x0 + u * np.abs(u))
    return np.sum(2 * np.abs(u) * du * singular, axis=-1)
