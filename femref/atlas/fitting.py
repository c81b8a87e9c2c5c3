"""Fitting one family: its Chebyshev series, their leave-one-out errors, and its error estimates.

Every value v = G / (f sqrt(Q)) is a scale, that of G0 at the main point, times a sum of modes:

    v(u) = exp(s(u)) * (mean + sum over m of amplitude_m(u) * mode_m)

Here u is the geometry's point in the family's cube, and s and each amplitude are Chebyshev series
from Gaussian-process regression. The file calls s the `size`, and the amplitudes the `amounts`.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

import numpy as np
from scipy.special import stdtrit

from femref.atlas.checking import V11_FROM
from femref.atlas.gaussian_process import GaussianProcess
from femref.atlas.modes import ColumnGroup, Modes, TruncatedSeries
from femref.atlas.samples import NodeValues, ratios_in
from femref.atlas.sampling import random_geometries
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import AREA
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.atlas import series
from wf.sources.atlas.domain import Domain
from wf.sources.atlas.places import POWERS, Places

Arrays = dict[str, np.ndarray]

_TRUNCATION, _LEAST_ERROR = 0.25, 1e-6
"""Each truncation, of modes or of terms, may add this fraction of the median leave-one-out error of
the scale, or `_LEAST_ERROR` if that is more."""
_WEIGHT_OF_STATIONS, _WEIGHT_OF_HIGH_MOMENTS = 0.4, 0.15
"""Weights in the compression, where the first moments at a named point have 1. The mesh resolves
the stations along the front and the high moments less well, so they may be truncated more."""
_WEIGHTS_OF_T, _WEIGHT_NEAR_SURFACE = {"V11": 0.2, "V33": 0.1}, 0.01
"""The T-stress is unbounded at a free surface, so it has little weight there."""
_ERROR_DEGREE, _NODES_PER_TERM = 4, 10
"""The highest total degree of an error estimate's series, and the nodes that each term needs."""
_PROBES = 300
"""The number of random, unsolved geometries that give `between_nodes`. It is also their seed."""
_FRACTION_FOR_V11 = 0.4
"""The fraction of the further nodes that is chosen to improve V11."""
_COVERAGE_FACTOR = 2.0
"""An error estimate is this many times the local mean of the series' error."""
_LARGEST_FACTOR = 2.0
"""The largest factor on a solver's error estimate, unless the typical solves need a larger one."""


class FamilyFit:
    """The series of one family, fitted to the solutions at its nodes.

    With `counts`, the series have at most so many terms along each axis, and no warps.
    """

    def __init__(
        self, domain: Domain, solutions: Sequence[Solution], counts: Sequence[int] | None = None
    ) -> None:
        self.domain, self.places = domain, Places(domain.body)
        self.samples = samples = NodeValues.of(domain, solutions)
        log_scale, noise = samples.log_scale, _noise(samples.estimates["moments"][:, 0, 0])
        warps = None if counts is None else np.zeros(len(samples.cube))
        process = GaussianProcess.most_likely(samples.cube, noise, log_scale, warps, counts)
        error = float(np.median(np.abs(process.leave_one_out(log_scale) - log_scale)))
        tolerance = max(_TRUNCATION * error, _LEAST_ERROR)
        self._scale = TruncatedSeries(process, log_scale, tolerance)
        self._modes = Modes(_flat(samples.parts), list(self._groups()), process, tolerance)

    def arrays(self) -> Arrays:
        """Return the modes and the series, under the names that they have in a family's file."""
        found = {name: m.astype("f4") for name, m in self._unflat(self._modes.modes).items()}
        both = {"size": self._scale.kept, "amounts": self._modes.amplitudes()}
        for name, (terms, coefficients) in both.items():
            found |= {name: coefficients.astype("f4"), f"{name}-terms": terms}
            found[f"{name}-warps"] = self._scale.process.warps
        return found

    def error_arrays(self, finer: NodeValues | None) -> Arrays:
        """Return a series for the logarithm of each part's error estimate.

        The estimate at a node is the root sum of squares of the series' error and the solver's.
        The latter is measured by `finer`, which holds some of the nodes solved on a finer mesh.
        Without it, the solver's own estimate is added in full.
        """
        terms = error_terms(self.samples.cube)
        basis = series.products(terms, self.samples.cube).T
        found: Arrays = {"error-terms": terms}
        for part in self.samples.parts:
            errors = _COVERAGE_FACTOR * self.between_nodes * self.leave_one_out_errors[part]
            if finer is None:
                errors = np.abs(errors) + self.samples.estimates[part]
            else:
                errors = np.hypot(errors, self._solver_errors(part, finer))
            logs = log_of_mean(basis, np.maximum(errors, _LEAST_ERROR).reshape(len(basis), -1))
            found[f"{part}-error"] = logs.reshape(-1, *errors.shape[1:]).astype("f4")
        return found

    @cached_property
    def leave_one_out_errors(self) -> dict[str, Array]:
        """Each part's error at each node when it is fitted to the other nodes, and truncated."""
        factor = np.exp(self._scale.leave_one_out() - self.samples.log_scale)
        values = np.broadcast_to(self._modes.leave_one_out(), _flat(self.samples.parts).shape)
        return self._differences(self._rescaled(self._unflat(values), factor))

    @cached_property
    def between_nodes(self) -> float:
        """The ratio of a random geometry's error to the leave-one-out error of a node near it."""
        probes = random_geometries(self.domain, _PROBES, _PROBES)
        cube = self.domain.cube(ratios_in(self.domain, probes))
        return max(own.process.error_ratio(cube) for own in self._series_of_G0)

    def discretisation_errors(self, finer: NodeValues) -> tuple[NodeValues, dict[str, Array]]:
        """Return the nodes that `finer` holds again, and how far each part has moved there."""
        some = np.abs(finer.cube[..., None] - self.samples.cube[:, None]).sum(axis=0).argmin(axis=1)
        factor = np.exp(finer.log_scale - self.samples.log_scale[some])
        return self.samples.some(some), self._differences(self._rescaled(finer.parts, factor), some)

    def next_nodes(self, candidates: Sequence[Geometry], count: int) -> list[Geometry]:
        """Choose the candidates that most improve the least accurate G0, and any V11."""
        worst = max(
            self._series_of_G0, key=lambda s: np.median(np.abs(s.leave_one_out() - s.values))
        )
        cube = self.domain.cube(ratios_in(self.domain, candidates))
        count = min(count, len(candidates))
        chosen: list[int] = []
        if V11 := self._modes.by_name.get("V11"):
            # The limit on V11's error is absolute, and its series is of V11 over the scale.
            weights = np.exp(2 * self.samples.log_scale[:, 0])
            some = int(_FRACTION_FOR_V11 * count)
            chosen = V11.process.most_informative(cube, V11.values, some, weights)
        chosen += worst.process.most_informative(cube, worst.values, count)
        return [candidates[k] for k in list(dict.fromkeys(chosen))[:count]]

    @property
    def _series_of_G0(self) -> list[TruncatedSeries]:
        """The series of the scale, and of G0 at the other named points, which come first."""
        return [self._scale, *self._modes.series[: len(self.places.keys) - 1]]

    def _rescaled(self, parts: dict[str, Array], factor: Array) -> dict[str, Array]:
        """Divide parts by the nodes' scale S, given them divided by `factor` [node, 1] times S."""
        found = self._unflat(_flat(parts) * factor)
        if AREA in self.places.keys:  # The opening area is over the square of the scale.
            found["moments"][:, self.places.keys.index(AREA)] *= factor
        return found

    def _differences(
        self, parts: dict[str, Array], nodes: np.ndarray | slice = slice(None)
    ) -> dict[str, Array]:
        """Subtract the solved values at some nodes. The moments' differences become G0 to G4."""
        found = {name: part - self.samples.parts[name][nodes] for name, part in parts.items()}
        return found | {"moments": found["moments"][..., :POWERS] @ self.places.to_powers}

    def _groups(self) -> Iterator[ColumnGroup]:
        """Yield G0 at each named point but the main one, then all moments, then the T-stress."""
        parts, estimates, named = self.samples.parts, self.samples.estimates, len(self.places.keys)
        weights = {name: np.ones((1, *part.shape[1:])) for name, part in parts.items()}
        of_K = _flat({name: own * (name != "t-stress") for name, own in weights.items()})[0]
        weights["moments"][:, named:] *= _WEIGHT_OF_STATIONS
        weights["moments"][..., POWERS:] *= _WEIGHT_OF_HIGH_MOMENTS
        count = parts["moments"].shape[-1]
        for point in range(1, named):
            alone = np.eye(1, len(of_K), point * count)[0]
            yield ColumnGroup(alone, of_K, _noise(estimates["moments"][:, point, 0]))
        noise = _noise(estimates["moments"][:, :named, 0].mean(axis=1))
        yield ColumnGroup(_flat(weights)[0] * of_K, of_K, noise)
        if "t-stress" in parts:
            yield from self._t_stress_groups()

    def _t_stress_groups(self) -> Iterator[ColumnGroup]:
        """Yield V11 and V33 away from the free surface, and then their noisy values near it."""
        inner = self.places.t_stress_angles >= V11_FROM
        noise = _noise(self.samples.estimates["t-stress"][:, inner, 0, 0].mean(axis=1))

        def columns(stations: np.ndarray | float, which: np.ndarray | float) -> Array:
            found = {name: 0 * part[:1] for name, part in self.samples.parts.items()}
            found["t-stress"] += np.outer(stations, which)[..., None]
            return np.asarray(_flat(found)[0])

        for (name, weight), which in zip(_WEIGHTS_OF_T.items(), np.eye(2), strict=True):
            yield ColumnGroup(weight * columns(inner, which), columns(1, which), noise, name)
        yield ColumnGroup(_WEIGHT_NEAR_SURFACE * columns(~inner, 1), columns(~inner, 1), noise)

    def _unflat(self, flat: Array) -> dict[str, Array]:
        shapes = {name: part.shape[1:] for name, part in self.samples.parts.items()}
        ends = np.cumsum([np.prod(shape) for shape in shapes.values()])
        pieces = np.split(flat, ends.tolist(), axis=1)
        return {k: own.reshape(-1, *shapes[k]) for k, own in zip(shapes, pieces, strict=False)}

    def _solver_errors(self, part: str, finer: NodeValues) -> Array:
        """Scale the solver's error estimates at the nodes to the errors that finer solves show.

        A typical estimate is mostly the least that the solver ever states, far above the true
        error, while a very large one is real. So an estimate e with the median m is replaced by
        max(e, m)^2 / m. The factor on that is the root mean square of the measured errors over it,
        times Student's t for a two-sided 95% limit, as the finer solves are few.
        """
        stated = np.maximum(self.samples.estimates[part], _LEAST_ERROR)
        typical = np.median(stated, axis=0)
        nodes, errors = self.discretisation_errors(finer)
        some, every = (
            np.maximum(e, typical) ** 2 / typical for e in (nodes.estimates[part], stated)
        )
        factor = stdtrit(len(some), 0.975) * np.sqrt(np.mean((errors[part] / some) ** 2, axis=0))
        return np.minimum(factor * every, np.maximum(factor, _LARGEST_FACTOR) * stated)


def _flat(parts: dict[str, Array]) -> Array:
    """Join all the parts into one matrix [node, column]."""
    return np.hstack([part.reshape(len(part), -1) for part in parts.values()])


def _noise(estimates: Array) -> Array:
    """Return the nodes' relative noise. It has a floor, as an estimate may be small by chance."""
    return np.hypot(estimates, np.median(estimates)) + np.finfo(float).tiny


def error_terms(cube: Array) -> series.Terms:
    """Return the terms of an error estimate's series, as many as the nodes `cube` can determine."""
    axes, nodes = cube.shape
    terms = np.array(list(product(range(_ERROR_DEGREE + 1), repeat=axes)), dtype=np.uint8)
    degrees = terms.sum(axis=1)
    allowed = (
        k for k in range(_ERROR_DEGREE + 1) if _NODES_PER_TERM * np.sum(degrees <= k) <= nodes
    )
    return terms[degrees <= max(allowed, default=0)]


def log_of_mean(basis: Array, values: Array) -> Array:
    """Fit the logarithm of the local mean of positive values, and return [term, column].

    This is a gamma regression with a logarithmic link, solved by damped Fisher scoring.
    """
    inverse = np.linalg.pinv(basis)
    coefficients = inverse @ np.log(values)
    for step in np.geomspace(0.02, 0.7, 60):  # Short at first, while a few values lie far above.
        excess = values / np.exp(basis @ coefficients) - 1
        coefficients += step * inverse @ np.minimum(excess, 10 / step)
    return coefficients
