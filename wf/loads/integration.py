"""The integrals of a stress against each term of a weight function's series.

With s the distance from the singular point over a, term k is s^((k-1)/2), and

    I[..., k] = integral of stress * s^((k-1)/2) ds over 0 < s < 1
              = integral of stress * 2 u^k du,  with u = sqrt(s).

Every weight function is a sum of these terms, so a load needs to provide nothing else.
"""

import itertools
import math
import warnings
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from wf.cracks.geometry import Point
from wf.errors import AccuracyWarning
from wf.numerics import Array, gauss

_BLOCK = 2**14  # Elements worked on at once, so that the arrays stay in the processor's cache.
_TOLERANCE = 1e-12
_GAUSS_POINTS = 12
_MOST_PANELS = 5000
_MOST_EVALUATIONS = 10**8


def power_integrals(point: Point, powers: int, terms: int) -> Array:
    """Return the integrals [n, k] of (x/a)^n s^((k-1)/2) over 0 < x/a < 1.

    At the deepest point s is 1 - x/a, and they are Euler's beta function. At the surface point s is
    x/a.
    """
    n, exponent = np.arange(powers, dtype=float)[:, None], (np.arange(terms, dtype=float) + 1) / 2
    if point == "surface":
        return 1 / (n + exponent)
    return np.cumprod(np.maximum(n, 1) / (n + exponent), axis=0)


def polynomial(point: Point, coefficients: Array, terms: int) -> Array:
    """Integrate the stress sum of coefficients[..., n] (x/a)^n, in closed form."""
    return coefficients @ power_integrals(point, coefficients.shape[-1], terms)


def substitution(start: Array | float, slope: float, count: int) -> Array:
    """Return the coefficient [..., n, k] of u^k in (start + slope u)^n."""
    n, k = np.indices((count, count))
    binomials = np.vectorize(math.comb, otypes=[float])(n, k) * float(slope) ** k
    return binomials * np.asarray(start, dtype=float)[..., None, None] ** np.maximum(n - k, 0)


def piecewise_linear(point: Point, a: Array, x: Array, stress: Array, terms: int) -> Array:
    """Integrate stress[..., i] at depths x[i] that rise from 0, in closed form.

    These are Kasivitamnuay's segment integrals (equations 25 to 38), integrated by parts so that no
    slope is formed. With P = 2 u^(k+1) / (k+1), I is P(1) times the stress at s = 1, less each
    segment's increase in stress times its mean of P. A repeated depth is a jump, which is a segment
    of no width.
    """
    shape = np.broadcast_shapes(a.shape, stress.shape[:-1])
    depths = np.broadcast_to(a, shape).ravel()
    profiles = stress.reshape(-1, len(x))
    which = np.broadcast_to(np.arange(len(profiles)).reshape(stress.shape[:-1]), shape).ravel()
    count = min(int(np.searchsorted(x, a.max())), len(x) - 1)
    result = np.outer(profiles[which, 0], 2 / np.arange(1, terms + 1))
    if point == "surface" and len(profiles) == 1 and len(depths) > count:
        result += _running_segments(
            depths, x[: count + 1], np.diff(profiles[0, : count + 1]), terms
        )
        return result.reshape(*shape, terms)
    step = max(_BLOCK // max(count, 1), 1)
    for cracks in (slice(i, i + step) for i in range(0, len(depths), step)):
        rows = which[cracks] if len(profiles) > 1 else slice(None)
        for nodes in (slice(i, min(i + _BLOCK, count) + 1) for i in range(0, count, _BLOCK)):
            rise = np.diff(profiles[rows, nodes])
            result[cracks] += _segments(point, depths[cracks, None], x[nodes], rise, terms)
    return result.reshape(*shape, terms)


def buried_segments(
    top: Array, point: Point, a: Array, x: Array, stress: Array, terms: int
) -> Array:
    """Integrate a piecewise linear stress, less its value at `top`, from `top` to `top + a`."""
    shape = np.broadcast_shapes(top.shape, a.shape, stress.shape[:-1])
    tops, heights = (np.broadcast_to(v, shape).reshape(-1, 1) for v in (top, a))
    first, last = np.searchsorted(x, [top.min(), (top + a).max()])
    nodes = slice(max(first - 1, 0), last + 1)
    x, rises = x[nodes], np.diff(stress[..., nodes]).reshape(math.prod(stress.shape[:-1]), -1)
    which = np.broadcast_to(np.arange(len(rises)).reshape(stress.shape[:-1]), shape).ravel()
    step = max(_BLOCK // len(x), 1)
    parts = [
        _segments(point, heights[cracks], x - tops[cracks], rises[which[cracks]], terms)
        for cracks in (slice(i, i + step) for i in range(0, len(tops), step))
    ]
    return np.concatenate(parts).reshape(*shape, terms)


def _running_segments(a: Array, x: Array, rise: Array, terms: int) -> Array:
    """Compute `_segments` at the surface point, for many cracks on one profile.

    There the part of a whole segment depends on a only through a power of it. So the whole segments
    are summed once, for the deepest crack, and each crack adds the one segment that holds its tip.
    """
    ends, rise = np.column_stack([x[:-1], x[1:]]), rise[:, None]
    deepest, powers = a.max(), np.arange(1, terms + 1) / 2
    whole = _means("surface", np.full((1, 1), deepest), ends, rise, terms)[0]
    rises, means = (np.cumsum(np.pad(v, ((1, 0), (0, 0))), axis=0) for v in (rise, whole))
    parts = []
    for depths in np.array_split(a[:, None], 8 * len(a) // _BLOCK + 1):
        tip = np.clip(np.searchsorted(x, depths[:, 0]) - 1, 0, len(ends) - 1)
        last, last_rise = _means("surface", depths, ends[tip], rise[tip], terms)
        scales = np.cumprod(np.broadcast_to(np.sqrt(deepest / depths), last.shape), axis=1)
        parts.append((rises[tip] + last_rise[:, None]) / powers - means[tip] * scales - last)
    return np.concatenate(parts)


def _segments(point: Point, a: Array, x: Array, rise: Array, terms: int) -> Array:
    """Integrate the stress less its value at x = 0, from its increases [crack, segment]."""
    means, total = _means(point, a, x, rise, terms)
    return means if point == "deepest" else np.outer(total, 2 / np.arange(1, terms + 1)) - means


def _means(point: Point, a: Array, x: Array, rise: Array, terms: int) -> tuple[Array, Array]:
    """Sum each segment's increase on the crack times its mean of P; also sum the increases."""
    clipped, width = np.minimum(np.maximum(x, 0), a), np.diff(x)
    fraction = np.diff(clipped) / np.where(width > 0, width, 1)
    if not width.all():
        fraction = np.where(width == 0, (x[..., :-1] < a) & (x[..., :-1] >= 0), fraction)
    rise = rise * fraction
    u = np.sqrt((a - clipped) / a if point == "deepest" else clipped / a)
    u0, u1 = u[:, :-1].copy(), u[:, 1:].copy()
    # The mean of u^(k+1) over s is 2 / (k+3) h / (u0 + u1), where h, the sum of u0^j u1^(k+2-j),
    # has positive terms only. Nothing cancels, however short the segment.
    h = u0 + u1
    weight, power = rise / np.maximum(h, 1e-150), u0.copy()
    sums = np.empty((len(u), terms))
    for k in range(terms):
        power *= u0
        h *= u1
        h += power
        sums[:, k] = np.einsum("cs,cs->c", weight, h) * 4 / ((k + 1) * (k + 3))
    return sums, rise.sum(axis=1)


def _lobatto(count: int) -> tuple[Array, Array]:
    """Return the Gauss-Lobatto rule on 0 to 1. With nodes at both ends, it misses no jump."""
    last = legendre.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1], last.deriv().roots().real, [1]])
    return (nodes + 1) / 2, 1 / (count * (count - 1) * last(nodes) ** 2)


_NODES, _WEIGHTS = _lobatto(11)


def quadrature(
    point: Point, a: Array, stress: Callable[[Array], Array], terms: int, panels: int = 1
) -> Array:
    """Integrate any stress(x) by adaptive Gauss-Lobatto quadrature in u.

    The depths x have the shape [sample, *a.shape]. It starts from `panels` equal panels, and halves
    each until the result no longer changes.
    """

    # SciPy's `cubature` and `quad_vec` take 2.5 to 13 times as long on Lame's stress, and importing
    # them doubles the time of a `wf sif`. Their Gauss-Kronrod rules also have no node at a panel's
    # ends: `cubature` gives 0 for a cladding of 0.0025 a, and both miss one step by 3e-5 of its I.
    def rule(low: float, high: float) -> tuple[Array, Array]:
        u = low + (high - low) * _NODES
        values = stress(np.multiply.outer(1 - u**2 if point == "deepest" else u**2, a))
        weights = 2 * (high - low) * _WEIGHTS * u ** np.arange(terms)[:, None]
        sums = (weights @ values.reshape(len(u), -1)).reshape(terms, *values.shape[1:])
        return sums, np.abs(values).max(axis=0)

    edges = np.linspace(0, 1, panels + 1).tolist()
    first = [(low, high, *rule(low, high)) for low, high in itertools.pairwise(edges)]
    pending, peak = deque(panel[:3] for panel in first), np.max([p[3] for p in first], axis=0)
    budget = max(min(_MOST_PANELS, _MOST_EVALUATIONS // (2 * len(_NODES) * peak.size)), panels)
    total, error = np.zeros_like(first[0][2]), 0.0
    while pending:
        low, high, coarse = pending.popleft()
        middle, budget = (low + high) / 2, budget - 1
        (left, left_peak), (right, right_peak) = rule(low, middle), rule(middle, high)
        peak = np.max([peak, left_peak, right_peak], axis=0)
        change = float(np.max(np.abs(left + right - coarse) / np.where(peak > 0, peak, 1)))
        if change > _TOLERANCE and budget > len(pending):
            pending += [(low, middle, left), (middle, high, right)]
        else:
            total, error = total + left + right, math.hypot(error, change)
    _warn_if_unconverged(error)
    return np.moveaxis(total, 0, -1)


def in_two_parts(
    point: Point, a: Array, jump: Array, stress: Callable[[Array], Array], terms: int
) -> Array:
    """Integrate a stress(x) that is smooth but for a jump at one depth, by Gauss's rule in u."""
    fraction = np.clip(jump / a, 0, 1)
    middle = np.sqrt(1 - fraction if point == "deepest" else fraction)
    total = np.zeros((*a.shape, terms))
    for low, high in ((0, middle), (middle, 1)):
        for node, weight in zip(*gauss(_GAUSS_POINTS + terms // 2), strict=True):
            u = np.asarray(low + (high - low) * node)
            values = (
                2 * weight * (high - low) * stress(a * (1 - u**2 if point == "deepest" else u**2))
            )
            total += values[..., None] * u[..., None] ** np.arange(terms)
    return total


def _warn_if_unconverged(error: float) -> None:
    if error > 1e-6:
        warnings.warn(
            f"the quadrature is only good to about {error:.0e} of the peak stress; "
            "give a stress with many jumps or kinks as a Profile, which is integrated exactly",
            AccuracyWarning,
            stacklevel=2,
        )
