"""A Chebyshev series through scattered solves, which does not follow their noise.

The coefficients are taken as random, with a size that decays along each axis, and the series is
their mean given the solves: Gaussian-process regression (Rasmussen and Williams 2006, sections 2.1
and 5.4). The decays, the warps and the noise are the most likely ones. The result is linear in the
values, and says exactly how far it would miss each solve had that been left out.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.optimize import minimize
from scipy.spatial import KDTree

from wf.numerics import Array
from wf.sources.atlas import series
from wf.sources.atlas.series import Terms

_DEGREES = 32
_MOST_TERMS = 8000
_MOST_TUNED = 1200
"""The solves from which the decays are found."""
_START = (-1.0, 0.5, 1.0, 0.0)
_BOUNDS = ((-9, 2), (0, 4), (0, 6), (-0.8, 0.8))
"""Of an axis: the log of its first term's size, the decays exp(-rate k) and k^-power, its warp."""
_NOISE_START, _NOISE_BOUNDS = -7.0, (-13.0, -1.0)
"""Of the noise's logarithm, beside a constant term of 1. Less would be lost in round-off."""
_STEP = 1e-6
_NEIGHBOURS = 20


@dataclass(frozen=True, eq=False)
class Smoother:
    """For values at the points `cube` [axis, node], whose noise is in proportion to `noise`."""

    cube: Array
    noise: Array
    parameters: Array

    @classmethod
    def tuned(
        cls, cube: Array, noise: Array, values: Array, warps: Array | None = None
    ) -> "Smoother":
        """The one under which the `values` [node, column] are the most likely, with any `warps`."""
        noise, some = noise / np.median(noise), slice(_MOST_TUNED)
        left, sizes, _ = np.linalg.svd(
            values[some] - values[some].mean(axis=0), full_matrices=False
        )
        start = np.append(np.tile(_START, len(cube)), _NOISE_START)
        bounds = np.array([*_BOUNDS * len(cube), _NOISE_BOUNDS])
        if warps is not None:
            own = slice(len(_START) - 1, None, len(_START))
            start[own], bounds[own] = warps, warps[:, None]
        if not sizes[0]:
            return cls(cube, noise, start)
        reduced = (left * sizes / sizes[0])[:, :24]
        found = minimize(
            lambda parameters: cls(cube[:, some], noise[some], parameters)._cost(reduced),
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxiter": 80, "ftol": 1e-6},
        )
        return cls(cube, noise, found.x)

    @property
    def warps(self) -> Array:
        return self._by_axis[:, -1]

    @cached_property
    def terms(self) -> Terms:
        """Those that may matter, the constant first."""
        terms, sizes = np.zeros((1, 0), dtype=np.uint8), np.ones(1)
        for own in self._by_axis:
            sizes = np.outer(sizes, _variances(own)).ravel()
            degrees = np.tile(np.arange(_DEGREES, dtype=np.uint8), len(terms))
            terms = np.column_stack([np.repeat(terms, _DEGREES, axis=0), degrees])
            kept = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_TERMS])
            terms, sizes = terms[kept], sizes[kept]
        return terms

    @cached_property
    def at_nodes(self) -> Array:
        """[term, node]"""
        return series.products(self.terms, series.warped(self.cube, self.warps))

    def coefficients(self, values: Array) -> Array:
        """[term, column], for values [node, column]."""
        sizes = [_variances(own)[k] for own, k in zip(self._by_axis, self.terms.T, strict=True)]
        found = np.prod(sizes, axis=0)[:, None] * (self.at_nodes @ self._weights(values))
        found[0] += values.mean(axis=0)
        return found

    def smoothed(self, values: Array) -> Array:
        """The whole series at the nodes."""
        return values - self._variance[:, None] * self._weights(values)

    def left_out(self, values: Array) -> Array:
        """At each node, the series through all the others."""
        return values - self._weights(values) / np.diag(self._inverse)[:, None]

    def share_between(self, probes: Array) -> float:
        """The typical error at points [axis, probe], over that of the nearest node if left out.

        It is under 1 if the nodes are even, since one that is left out lies in a hole's middle.
        """
        nearest = KDTree(self.cube.T).query(probes.T)[1]
        variances = np.maximum(np.diag(self._doubt(probes)), 0) + self._variance[nearest]
        return float(np.sqrt(np.median(variances * np.diag(self._inverse)[nearest])))

    def most_useful(
        self, candidates: Array, values: Array, count: int, stakes: Array | None = None
    ) -> list[int]:
        """Of the points [axis, candidate], those whose solves take most from the doubt at all of
        them, one after the other. Doubt counts more where the `values` are rougher, and by the
        `stakes` of the nodes near by.
        """
        roughness = np.sum(self._weights(values) ** 2, axis=1) / np.diag(self._inverse)
        near = KDTree(self.cube.T).query(candidates.T, min(_NEIGHBOURS, len(roughness)))[1]
        weights, noise = np.sqrt(roughness[near].mean(axis=1)), np.median(self._variance)
        weights *= 1 if stakes is None else stakes[near].mean(axis=1)
        doubt = self._doubt(candidates)
        variances, gains = np.diag(doubt).copy(), weights @ doubt**2
        steps = np.zeros((count, len(doubt)))
        chosen: list[int] = []
        for k in range(count):
            scores = gains / (np.maximum(variances, 0) + noise)
            scores[chosen] = -np.inf
            chosen.append(best := int(scores.argmax()))
            step = (doubt[best] - steps[:k, best] @ steps[:k]) / np.sqrt(
                abs(variances[best]) + noise
            )
            pulled = doubt @ (weights * step) - steps[:k] @ (weights * step) @ steps[:k]
            gains += step**2 * (weights @ step**2) - 2 * step * pulled
            steps[k], variances = step, variances - step**2
        return chosen

    def _doubt(self, points: Array) -> Array:
        """[point, point]: the covariance of the series' errors at points [axis, point]."""
        between, own = np.ones((len(self.noise), points.shape[1])), np.ones((points.shape[1],) * 2)
        for x, y, axis in zip(self.cube, points, self._by_axis, strict=True):
            there = _polynomials(y, axis)
            between *= _polynomials(x, axis).T * _variances(axis) @ there
            own *= there.T * _variances(axis) @ there
        known = solve_triangular(self._cholesky[0], between, trans="T")
        return own - known.T @ known

    @property
    def _by_axis(self) -> Array:
        return self.parameters[:-1].reshape(len(self.cube), -1)

    @property
    def _variance(self) -> Array:
        return (math.exp(self.parameters[-1]) * self.noise) ** 2

    @cached_property
    def _factors(self) -> list[Array]:
        """Each axis's factor of the covariance [node, node]."""
        return [
            (own := _polynomials(x, axis)).T * _variances(axis) @ own
            for x, axis in zip(self.cube, self._by_axis, strict=True)
        ]

    @cached_property
    def _cholesky(self) -> tuple[Array, bool]:
        covariance = np.prod(self._factors, axis=0)
        round_off = 4 * len(covariance) * np.finfo(float).eps * np.diag(covariance)
        return cho_factor(covariance + np.diag(self._variance + round_off))

    @cached_property
    def _inverse(self) -> Array:
        return cho_solve(self._cholesky, np.eye(len(self.noise)))

    def _weights(self, values: Array) -> Array:
        return cho_solve(self._cholesky, values - values.mean(axis=0))

    def _cost(self, values: Array) -> tuple[float, Array]:
        """The log likelihood's negative for each node, at the best scale, and its gradient."""
        weights, count = self._weights(values), len(values)
        misfit = np.sum(weights * values)
        cost = np.log(misfit) / 2 + np.log(np.diag(self._cholesky[0])).mean()
        slopes = (self._inverse / count - weights @ weights.T / misfit) / 2
        gradient = []
        for k, (x, axis) in enumerate(zip(self.cube, self._by_axis, strict=True)):
            own = _polynomials(x, axis)
            pulled = own @ math.prod(self._factors[:k] + self._factors[k + 1 :], start=slopes)
            for step in _STEP * np.eye(len(axis)):
                by_size = (_variances(axis + step) - _variances(axis)) @ np.vecdot(pulled, own)
                by_warp = _variances(axis) @ np.vecdot(pulled, _polynomials(x, axis + step) - own)
                gradient.append((by_size + 2 * by_warp) / _STEP)
        return cost, np.append(gradient, 2 * np.diag(slopes) @ self._variance)


def _variances(axis: Array) -> Array:
    (size, rate, power, _), k = axis, np.arange(1.0, _DEGREES)
    return np.append(1, np.exp(2 * (size - rate * (k - 1) - power * np.log(k))))


def _polynomials(x: Array, axis: Array) -> Array:
    return series.polynomials(series.warped(x[None], axis[-1:])[0], _DEGREES)
