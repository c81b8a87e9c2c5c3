"""A family's values, corrected for a plate's width or for cladding.

A correction is a set of Chebyshev series on a cube (`correction_range`), as a family is. With the
family's moments mu_m at a place p on the front, and their largest |G|, the corrected moments are

    exp(v D_0) (mu_m + |G| v D_m),    D_m = sum over k of A_k(u) mode_k(p, m),

where the term in D_m is left out for m = 0. The `strength` v is known in closed form, and is 0 for
an infinite width and for equal moduli. The error estimate is the family's, times the same factor,
plus |G v| exp(E_p(u)). docs/theory/atlas-corrections.md has the method and its accuracy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wf.cracks.crack import CrackType
from wf.numerics import Array
from wf.sources.atlas import series
from wf.sources.atlas.archive import damaged, open_archive, read_about
from wf.sources.atlas.correction_range import QUANTITIES, CorrectedRange, Span, cube_of
from wf.sources.atlas.family import AtlasFamily
from wf.sources.atlas.places import POWERS, Places
from wf.sources.ranges import Ratios, first
from wf.sources.values import PointValues, Reference

FORMAT = 1
"""The newest format of a correction's file."""
FOLDER = "corrections"
"""The folder of those files, inside that of the families."""


def strength(ratios: Ratios) -> Array:
    """Return v: the logarithm of Feddersen's secant factor, or of the ratio of the moduli."""
    if "width" in ratios:
        return -np.log(np.cos(np.pi / 2 * QUANTITIES["2c/W"](ratios))) / 2
    return np.log(ratios["clad_modulus"])


@dataclass(frozen=True, eq=False)
class CorrectionFile:
    """The file of one correction. Nothing is read until it is needed."""

    path: Path

    @cached_property
    def about(self) -> dict[str, Any]:
        about = read_about(self.path, FORMAT)
        try:
            spans = {key: [Span(**own) for own in about[key]] for key in ("axes", "limits")}
            return about | spans | {key: tuple(about[key]) for key in ("families", "parameters")}
        except (KeyError, TypeError) as error:
            raise damaged(self.path, error) from None

    @cached_property
    def array(self) -> Callable[[str], np.ndarray]:
        return open_archive(self.path)


@dataclass(frozen=True, eq=False)
class CorrectedFamily:
    """The atlas's solution for a `body` that has parameters, from the `family` that has none."""

    body: CrackType
    family: AtlasFamily
    file: CorrectionFile

    @cached_property
    def range(self) -> CorrectedRange:
        spans = self.file.about["axes"] + self.file.about["limits"]
        return CorrectedRange(self.family.range, spans, dict(self.body.parameters))

    def evaluate(self, ratios: Ratios) -> Reference:
        plain = self.family.evaluate({name: ratios[name] for name in self.family.body.axes})
        fixed = {k: np.full(first(ratios).shape, v) for k, v in self.body.parameters}
        lookup = _Lookup(self.file, self.family.places, fixed | dict(ratios))
        places, named = self.family.places, np.eye(len(self.family.places.angles))

        def front(angle: float) -> PointValues:
            assert plain.front is not None
            weights = np.append(np.zeros(len(places.keys)), places.weights(angle))
            return lookup.corrected(plain.front(angle), weights)

        return Reference(
            {k: lookup.corrected(plain.points[k], named[i]) for i, k in enumerate(places.keys)},
            front=plain.front and front,
            notes=plain.notes,
            beyond_solves=plain.beyond_solves,
        )


@dataclass(frozen=True, eq=False)
class _Lookup:
    """The evaluation of a correction for the cracks with these `ratios`."""

    file: CorrectionFile
    places: Places
    ratios: Ratios

    def corrected(self, plain: PointValues, weights: Array) -> PointValues:
        """Correct the family's values at the place that `weights` [place] interpolate."""
        assert plain.error is not None
        size, change = plain.size[..., None], self._change("moments", weights, POWERS)
        factor, error = np.exp(change[..., :1]), self._error(weights)
        change[..., 0] = 0

        @cache
        def moments(count: int) -> Array:
            assert plain.moments is not None
            change = self._change("moments", weights, count)
            change[..., 0] = 0
            return factor * (plain.moments(count) + size * change)

        G = factor * (plain.G + size * (change @ self.places.to_powers))
        return PointValues(G, factor * (plain.error + size * error), moments=moments)

    def _change(self, part: str, weights: Array, count: int) -> Array:
        """Return v D for the first `count` columns of a part, as [..., column]."""
        modes = np.tensordot(self.file.array(part)[..., :count], weights, (1, 0))
        return self._shaped(self._amplitudes @ modes)

    def _error(self, weights: Array) -> Array:
        """Return the correction's relative error as [..., 1]. The nearest places prevail."""
        logs = self._log_errors @ (weights**2 / (weights @ weights))
        return self._shaped(np.abs(self._strength) * np.exp(logs)[:, None])

    @cached_property
    def _cube(self) -> Array:
        return cube_of(self.file.about["axes"], self.ratios)

    @cached_property
    def _strength(self) -> Array:
        return strength(self.ratios).reshape(-1, 1)

    @cached_property
    def _amplitudes(self) -> Array:
        """v A, as an array [crack, mode]."""
        terms, amounts, warps = map(self.file.array, ("terms", "amounts", "warps"))
        return self._strength * series.evaluate(terms, amounts, series.warped(self._cube, warps))

    @cached_property
    def _log_errors(self) -> Array:
        """E, as an array [crack, place]."""
        terms, logs = map(self.file.array, ("error-terms", "error"))
        return series.evaluate(terms, logs, self._cube)

    def _shaped(self, values: Array) -> Array:
        return values.reshape(*first(self.ratios).shape, values.shape[-1])
