"""From a family's solves to the arrays of its file: the series, compressed, and their errors."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

import numpy as np
from scipy.special import stdtrit

from femref.atlas.checking import V11_FROM
from femref.atlas.samples import Samples, ratios_in
from femref.atlas.sampling import fresh
from femref.atlas.smoothing import Smoother
from femref.atlas.stages import Modes, Series, Stage
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import AREA
from wf.numerics import Array
from wf.sources.atlas import series
from wf.sources.atlas.domain import Domain
from wf.sources.atlas.places import POWERS, Places

Stored = dict[str, np.ndarray]

_LOSS, _LEAST_LOSS = 0.25, 1e-6
"""Each step of the compression may lose this share of the series' own typical error, or so much."""
_WEIGHT_ALONG, _WEIGHT_OF_HIGH_MOMENTS = 0.4, 0.15
"""Beside a named point's first moments. The mesh resolves these less, so they may lose more."""
_WEIGHTS_OF_T, _WEIGHT_NEAR_SURFACE = {"V11": 0.2, "V33": 0.1}, 0.01
"""The T-stress grows without limit at a free surface."""
_ERROR_DEGREE, _NODES_A_TERM = 4, 10
_PROBES = 300
_SHARE_FOR_V11 = 0.4
_FACTOR = 2.0
_WIDEST = 2.0
"""The most that a solve's error is taken to be, over its own bar, unless usual solves show more."""


class FamilyFit:
    """The series of one family."""

    def __init__(self, domain: Domain, samples: Samples) -> None:
        self.samples, self._domain, self._places = samples, domain, Places(domain.body)
        log_size, noise = samples.log_size, _noise(samples.bars["moments"][:, 0, 0])
        smoother = Smoother.tuned(samples.cube, noise, log_size)
        miss = float(np.median(np.abs(smoother.left_out(log_size) - log_size)))
        loss = max(_LOSS * miss, _LEAST_LOSS)
        self._size = Series(smoother, log_size, loss)
        self._rest = Modes(_flat(samples.parts), list(self._stages()), smoother, loss)

    def arrays(self) -> Stored:
        """All but the errors."""
        found = {name: modes.astype("f4") for name, modes in self._unflat(self._rest.modes).items()}
        for name, (terms, own) in {
            "size": self._size.kept,
            "amounts": self._rest.amounts(),
        }.items():
            found |= {name: own.astype("f4"), f"{name}-terms": terms}
            found[f"{name}-warps"] = self._size.smoother.warps
        return found

    def errors(self, finer: Samples) -> Stored:
        """The series of the error bars' logarithms.

        A bar joins `_FACTOR` times the series' mean error near by, and the solves' own error, which
        is known from `finer`: some nodes again, solved at a higher quality.
        """
        basis = series.products(self._error_terms, self.samples.cube).T
        found: Stored = {"error-terms": self._error_terms}
        for part, misses in self.misses.items():
            bars = np.hypot(_FACTOR * self.share_between * misses, self._solves_bars(part, finer))
            logs = _log_of_mean(basis, np.maximum(bars, _LEAST_LOSS).reshape(len(basis), -1))
            found[f"{part}-error"] = logs.reshape(-1, *bars.shape[1:]).astype("f4")
        return found

    @cached_property
    def misses(self) -> dict[str, Array]:
        """Each part's error at each node, had that been left out, with the compression's loss."""
        growth = np.exp(self._size.left_out() - self.samples.log_size)
        rest = np.broadcast_to(self._rest.left_out(), _flat(self.samples.parts).shape)
        return self._in_G(self._grown(self._unflat(rest), growth))

    def most_useful(self, candidates: Sequence[Geometry], count: int) -> list[Geometry]:
        """As further nodes: for the G0 that is known the worst, and some for V11.

        V11's aim is absolute, and its series is over the size.
        """
        worst = max(self._of_G0, key=lambda own: np.median(np.abs(own.left_out() - own.values)))
        cube = self._domain.cube(ratios_in(self._domain, candidates))
        count = min(count, len(candidates))
        chosen: list[int] = []
        if V11 := self._rest.of_stage.get("V11"):
            stakes, share = np.exp(2 * self.samples.log_size[:, 0]), int(_SHARE_FOR_V11 * count)
            chosen = V11.smoother.most_useful(cube, V11.values, share, stakes)
        chosen += worst.smoother.most_useful(cube, worst.values, count)
        return [candidates[k] for k in list(dict.fromkeys(chosen))[:count]]

    @property
    def _of_G0(self) -> list[Series]:
        return [self._size, *self._rest.series[: len(self._places.keys) - 1]]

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

    def _stages(self) -> Iterator[Stage]:
        """G0 at each further point, all the other moments, and the T-stress."""
        parts, bars, named = self.samples.parts, self.samples.bars, len(self._places.keys)
        weights = {name: np.ones((1, *part.shape[1:])) for name, part in parts.items()}
        of_K = _flat({name: own * (name != "t-stress") for name, own in weights.items()})[0]
        weights["moments"][:, named:] *= _WEIGHT_ALONG
        weights["moments"][..., POWERS:] *= _WEIGHT_OF_HIGH_MOMENTS
        count = parts["moments"].shape[-1]
        for point in range(1, named):
            alone = np.eye(1, len(of_K), point * count)[0]
            yield Stage(alone, of_K, _noise(bars["moments"][:, point, 0]))
        noise = _noise(bars["moments"][:, :named, 0].mean(axis=1))
        yield Stage(_flat(weights)[0] * of_K, of_K, noise)
        if "t-stress" in parts:
            yield from self._stages_of_T()

    def _stages_of_T(self) -> Iterator[Stage]:
        """V11 and V33 away from the surface, whose noise would blur them, and then the rest."""
        inner = self._places.t_stress_angles >= V11_FROM
        noise = _noise(self.samples.bars["t-stress"][:, inner, 0, 0].mean(axis=1))

        def columns(stations: np.ndarray | float, which: np.ndarray | float) -> Array:
            found = {name: 0 * part[:1] for name, part in self.samples.parts.items()}
            found["t-stress"] += np.outer(stations, which)[..., None]
            return np.asarray(_flat(found)[0])

        for (name, weight), own in zip(_WEIGHTS_OF_T.items(), np.eye(2), strict=True):
            yield Stage(weight * columns(inner, own), columns(1, own), noise, name)
        yield Stage(_WEIGHT_NEAR_SURFACE * columns(~inner, 1), columns(~inner, 1), noise)

    def _unflat(self, flat: Array) -> dict[str, Array]:
        shapes = {name: part.shape[1:] for name, part in self.samples.parts.items()}
        ends = np.cumsum([np.prod(shape) for shape in shapes.values()])
        pieces = np.split(flat, ends.tolist(), axis=1)
        return {k: own.reshape(-1, *shapes[k]) for k, own in zip(shapes, pieces, strict=False)}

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
    def share_between(self) -> float:
        """The error of a random crack, over that of a node that is left out."""
        probes = self._domain.cube(ratios_in(self._domain, fresh(self._domain, _PROBES, _PROBES)))
        return max(own.smoother.share_between(probes) for own in self._of_G0)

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


def _log_of_mean(basis: Array, values: Array) -> Array:
    """[term, column]: the log of positive values' local mean, by a gamma regression."""
    inverse = np.linalg.pinv(basis)
    coefficients = inverse @ np.log(values)
    for step in np.geomspace(0.02, 0.7, 60):  # Short at first, while a few values lie far above.
        excess = values / np.exp(basis @ coefficients) - 1
        coefficients += step * inverse @ np.minimum(excess, 10 / step)
    return coefficients
