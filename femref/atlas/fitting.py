"""From a family's solves to the arrays of its file: the series, compressed, and their errors."""

from functools import cached_property
from itertools import product

import numpy as np
from scipy.special import stdtrit

from femref.atlas.samples import Samples, ratios_in
from femref.atlas.sampling import fresh
from femref.atlas.smoothing import Smoother
from wf.cracks.shapes import AREA
from wf.numerics import Array
from wf.sources.atlas import series
from wf.sources.atlas.domain import Domain
from wf.sources.atlas.places import POWERS, Places

Stored = dict[str, np.ndarray]

_LOSS, _LEAST_LOSS = 0.25, 1e-6
"""Each step of the compression may lose this share of the series' own typical error, or so much."""
_MOST_MODES = 96
_WEIGHT_ALONG, _WEIGHT_OF_HIGH_MOMENTS, _WEIGHT_OF_T = 0.4, 0.15, 0.02
"""Beside a named point's first moments. The mesh resolves these less, so they may lose more."""
_ERROR_DEGREE, _NODES_A_TERM = 4, 10
_PROBES = 300
_WIDEST = 2.0
"""The most that a solve's error is taken to be, over its own bar, unless usual solves show more."""


class FamilyFit:
    """The series of one family."""

    def __init__(self, domain: Domain, samples: Samples) -> None:
        self.samples, self._domain, self._places = samples, domain, Places(domain.body)
        self._values = _flat(samples.parts)
        self._weights = _flat({k: self._weight(k, v.shape) for k, v in samples.parts.items()})[0]
        bars = samples.bars["moments"][:, : len(self._places.keys), 0]
        self._of_size = Smoother.tuned(samples.cube, _noise(bars[:, 0]), samples.log_size)
        weighted = self._values * self._weights
        self._of_rest = Smoother.tuned(samples.cube, _noise(bars.mean(axis=1)), weighted)

    def arrays(self) -> Stored:
        """All but the errors."""
        found = {**self._size, **self._amounts, **self._unflat(self._modes[1])}
        found = {k: v if v.dtype == np.uint8 else v.astype("f4") for k, v in found.items()}
        return found | {"size-warps": self._of_size.warps, "amounts-warps": self._of_rest.warps}

    def errors(self, finer: Samples, factor: float) -> Stored:
        """The series of the error bars' logarithms.

        A bar joins `factor` times the series' mean error near by, and the solves' own error, which
        is known from `finer`: some nodes again, solved at a higher quality.
        """
        basis = series.products(self._error_terms, self.samples.cube).T
        found: Stored = {"error-terms": self._error_terms}
        for part, misses in self.misses.items():
            bars = np.hypot(factor * self._share_between * misses, self._solves_bars(part, finer))
            logs = _log_of_mean(basis, np.maximum(bars, _LEAST_LOSS).reshape(len(basis), -1))
            found[f"{part}-error"] = logs.reshape(-1, *bars.shape[1:]).astype("f4")
        return found

    @cached_property
    def misses(self) -> dict[str, Array]:
        """Each part's error at each node, had that been left out, with the compression's loss."""
        size, rest = self._of_size, self._of_rest
        log_size, values = self.samples.log_size, self._values
        lost = _at_nodes(size, self._size, "size") - size.smoothed(log_size)
        growth = np.exp(size.left_out(log_size) + lost - log_size)
        lost = _at_nodes(rest, self._amounts, "amounts") @ self._modes[1] - rest.smoothed(values)
        return self._in_G(self._grown(self._unflat(rest.left_out(values) + lost), growth))

    def _grown(self, parts: dict[str, Array], growth: Array) -> dict[str, Array]:
        """Parts over a size that is `growth` [node, 1] times the nodes' own, over that own."""
        found = self._unflat(_flat(parts) * growth)
        if AREA in self._places.keys:
            found["moments"][:, self._places.keys.index(AREA)] *= growth
        return found

    def _in_G(
        self, parts: dict[str, Array], some: np.ndarray | slice = slice(None)
    ) -> dict[str, Array]:
        """Their distance from some nodes' own; that of the moments as G0 to G4."""
        found = {name: part - self.samples.parts[name][some] for name, part in parts.items()}
        return found | {"moments": found["moments"][..., :POWERS] @ self._places.to_powers}

    def _weight(self, part: str, shape: tuple[int, ...]) -> Array:
        weights = np.full((1, *shape[1:]), _WEIGHT_OF_T if part == "t-stress" else 1.0)
        if part == "moments":
            weights[:, len(self._places.keys) :] *= _WEIGHT_ALONG
            weights[..., POWERS:] *= _WEIGHT_OF_HIGH_MOMENTS
        return weights

    def _unflat(self, flat: Array) -> dict[str, Array]:
        shapes = {name: part.shape[1:] for name, part in self.samples.parts.items()}
        ends = np.cumsum([np.prod(shape) for shape in shapes.values()])
        pieces = np.split(flat, ends.tolist(), axis=1)
        return {k: own.reshape(-1, *shapes[k]) for k, own in zip(shapes, pieces, strict=False)}

    @cached_property
    def _allowed_loss(self) -> float:
        misses = self._unflat(self._of_rest.left_out(self._values) - self._values)["moments"]
        named = np.abs(misses[:, : len(self._places.keys), :2]).max(axis=(1, 2))
        return max(_LOSS * float(np.median(named)), _LEAST_LOSS)

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        """The values' low rank: amounts [node, mode], and modes [mode, column].

        A mode is a sum of whole solves, so that the moments stay consistent with each other.
        """
        weighted = self._of_rest.smoothed(self._values) * self._weights
        _, sizes, directions = np.linalg.svd(weighted, full_matrices=False)
        # The mean square loss in each column, for each rank.
        tails = np.cumsum(((sizes[:, None] * directions) ** 2)[::-1], axis=0)[::-1] / len(weighted)
        rank = min(max(1, int(np.sum(tails.max(axis=1) > self._allowed_loss**2))), _MOST_MODES)
        return self._values * self._weights @ directions[:rank].T, directions[:rank] / self._weights

    @cached_property
    def _amounts(self) -> Stored:
        return _shortened("amounts", self._of_rest, self._modes[0], 3 * self._allowed_loss)

    @cached_property
    def _size(self) -> Stored:
        log_size = self.samples.log_size
        miss = float(np.median(np.abs(self._of_size.left_out(log_size) - log_size)))
        return _shortened("size", self._of_size, log_size, max(_LOSS * miss, _LEAST_LOSS))

    @cached_property
    def _error_terms(self) -> series.Terms:
        axes, nodes = self.samples.cube.shape
        terms = np.array(list(product(range(_ERROR_DEGREE + 1), repeat=axes)), dtype=np.uint8)
        degrees = terms.sum(axis=1)
        allowed = (
            k for k in range(_ERROR_DEGREE + 1) if _NODES_A_TERM * np.sum(degrees <= k) <= nodes
        )
        return terms[degrees <= max(allowed, default=0)]

    @cached_property
    def _share_between(self) -> float:
        probes = self._domain.cube(ratios_in(self._domain, fresh(self._domain, _PROBES, _PROBES)))
        return max(s.share_between(probes) for s in (self._of_size, self._of_rest))

    def own_errors(self, finer: Samples) -> tuple[Samples, dict[str, Array]]:
        """The nodes that `finer` holds again, and each part's distance from its values."""
        some = np.abs(finer.cube[..., None] - self.samples.cube[:, None]).sum(axis=0).argmin(axis=1)
        growth = np.exp(finer.log_size - self.samples.log_size[some])
        return self.samples.some(some), self._in_G(self._grown(finer.parts, growth), some)

    def _solves_bars(self, part: str, finer: Samples) -> Array:
        """The solver's error bars, scaled to the errors that finer solves show.

        A usual bar is mostly its floor, and far above the error. An unusually wide one is not.
        """
        stated = np.maximum(self.samples.bars[part], _LEAST_LOSS)
        usual = np.median(stated, axis=0)
        nodes, errors = self.own_errors(finer)
        some, every = (np.maximum(b, usual) ** 2 / usual for b in (nodes.bars[part], stated))
        share = stdtrit(len(some), 0.975) * np.sqrt(np.mean((errors[part] / some) ** 2, axis=0))
        return np.minimum(share * every, np.maximum(share, _WIDEST) * stated)


def _flat(parts: dict[str, Array]) -> Array:
    return np.hstack([part.reshape(len(part), -1) for part in parts.values()])


def _noise(bars: Array) -> Array:
    """A small bar may be small by chance."""
    return np.hypot(bars, np.median(bars)) + np.finfo(float).tiny


def _shortened(name: str, smoother: Smoother, values: Array, loss: float) -> Stored:
    """The series without its smallest terms, which together come to about the `loss`."""
    coefficients = smoother.coefficients(values)
    squares = np.sum(coefficients**2, axis=1) / 2.0 ** np.count_nonzero(smoother.terms, axis=1)
    order = np.argsort(squares)
    kept = np.union1d(0, order[np.cumsum(squares[order]) > loss**2])
    return {name: coefficients[kept], f"{name}-terms": smoother.terms[kept]}


def _at_nodes(smoother: Smoother, arrays: Stored, name: str) -> Array:
    cube = series.warped(smoother.cube, smoother.warps)
    return series.evaluate(arrays[f"{name}-terms"], arrays[name], cube)


def _log_of_mean(basis: Array, values: Array) -> Array:
    """[term, column]: the log of positive values' local mean, by a gamma regression."""
    inverse = np.linalg.pinv(basis)
    coefficients = inverse @ np.log(values)
    for step in np.geomspace(0.02, 0.7, 60):  # Short at first, while a few values lie far above.
        excess = values / np.exp(basis @ coefficients) - 1
        coefficients += step * inverse @ np.minimum(excess, 10 / step)
    return coefficients
