"""A family's values, corrected for a plate's width, for cladding, or for a great length.

A correction is a set of Chebyshev series on a cube (`correction_range`), as a family is. With the
family's moments mu_m at a place p on the front, and their largest |G|, the corrected moments are

    exp(v D_0) (mu_m + |G| v D_m),    D_m = sum over k of A_k(u) mode_k(p, m),

where the term in D_m is left out for m = 0. The `strength` v is known in closed form, and is 0 for
an infinite width, for equal moduli, and at both ends of the interpolation in `longer`. The error
estimate is the family's plus |G v| exp(E_p(u)), times the same factor. For cladding, the part
`jump` is what `wf.intensity.jump` adds, and `bending` is the D_0 of a 360-degree crack under pipe
bending. See docs/theory/atlas-corrections.md.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wf.cracks.crack import CrackType
from wf.cracks.frame import SIDES
from wf.cracks.geometry import Geometry
from wf.numerics import Array, Mask, Rows
from wf.sources.atlas import interface, series
from wf.sources.atlas.archive import damaged, open_archive, read_about
from wf.sources.atlas.correction_range import (
    QUANTITIES,
    CorrectedRange,
    Span,
    cube_of,
    longest_over_length,
)
from wf.sources.atlas.family import AtlasFamily
from wf.sources.atlas.places import POWERS, Places
from wf.sources.ranges import Ratios, first
from wf.sources.values import Change, Cladding, PointValues, Reference

FORMAT = 1
"""The newest format of a correction's file."""
FOLDER = "corrections"
"""The folder of those files, inside that of the families."""
_GROWTH_OF_ERROR = (8, 2)
"""At a/c = 0 the error estimate for cladding has grown by these multiples of itself, near the
interface and elsewhere. A slender crack's front runs almost along the interface."""
_SHELL_LENGTHS = {"axial": 150, "circumferential": 4}
"""A crack in a very thin pipe takes the plate's correction for length once its c is well below this
multiple of sqrt(R t). The multiples are rough, and come from the similarity in c / sqrt(R t)."""


def strength(axes: Sequence[Span], ratios: Ratios) -> Array:
    """Return v: the logarithm of Feddersen's secant factor, or of the ratio of the moduli.

    For length it has the factor u (1 - x)^2. Here x is the longest c of the family over the crack's
    c, and u is the fraction along the first of the `axes`. Both run from 0 for the infinitely long
    crack to 1 at the family's edge, where K thus keeps its value and its slope. The other factors
    follow the correction's growth with the depth and with the radius.
    """
    if "width" in ratios:
        return -np.log(np.cos(np.pi / 2 * QUANTITIES["2c/W"](ratios))) / 2
    if "clad_modulus" in ratios:
        return np.log(ratios["clad_modulus"])
    u = axes[0].fraction(QUANTITIES[axes[0].symbol](ratios))
    size = np.exp(4 * (ratios["a_t"] - 0.9)) * (0.1 + 1 / (1 + 30 * QUANTITIES["t/Ri"](ratios)))
    return size * u * (1 - longest_over_length(ratios)) ** 2


@dataclass(frozen=True, eq=False)
class CorrectionFile:
    """The file of one correction. Nothing is read until it is needed."""

    path: Path

    @cached_property
    def about(self) -> dict[str, Any]:
        about = read_about(self.path, FORMAT)
        try:
            about.setdefault("validated", [])
            spans = {
                key: [Span(**own) for own in about[key]] for key in ("axes", "limits", "validated")
            }
            lists = {key: tuple(about[key]) for key in ("families", "parameters", "parts")}
            return about | spans | lists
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
        is_crossed = "clad" in fixed and plain.front is not None
        return replace(
            lookup.applied(plain),
            notes=plain.notes,
            beyond_solves=plain.beyond_solves | lookup.is_more_slender,
            cladding=Cladding(plain, lookup.along) if is_crossed else None,
        )


@dataclass(frozen=True, eq=False)
class LengthCorrection:
    """What direct solves add to the interpolation between a family and its long crack.

    Beyond the solved Ri/t it is that of the nearest one. For a thicker pipe that fades with the
    ratio of the two radii, and for a thinner one it gives way to the correction `of_plate`.
    """

    file: CorrectionFile
    places: Places
    of_plate: CorrectionFile | None = None

    def is_validated(self, ratios: Ratios) -> Mask:
        """Mark the cracks that lie among those with which it was validated."""
        spans, ratios = self.file.about["axes"] + self.file.about["validated"], self._sided(ratios)
        return ~np.any([own.excludes(QUANTITIES[own.symbol](ratios)) for own in spans], axis=0)

    def applied(self, interpolated: Reference, ratios: Ratios, nu: float) -> Reference:
        """Correct the values of some cracks. Those within the family's edge do not change."""
        ratios, fading = self._sided(ratios), np.ones(())
        ratios["a_c"] = ratios["a_c"] / np.maximum(longest_over_length(ratios), 1)
        # It is solved at the usual Poisson's ratio, and changes by under a tenth for 0.1 in that.
        uncertain = abs(nu - Geometry.nu)
        for own in (own for own in self.file.about["axes"] if own.symbol == "t/Ri"):
            ri_t = ratios.pop("ri_t")
            solved = np.clip(ri_t, 1 / own.high, 1 / own.low)
            c = QUANTITIES["c/t"](ratios) / _SHELL_LENGTHS[self.places.body.crack]
            as_pipe = np.minimum((c + np.sqrt(solved)) / (c + np.sqrt(ri_t)), 1)
            if self.of_plate and (as_pipe < 1).any():
                flat = _Lookup(self.of_plate, self.places, dict(ratios), 1 - as_pipe, uncertain)
                interpolated = flat.applied(interpolated)
            ratios["ri_t"], fading = solved, as_pipe * np.minimum(ri_t / solved, 1)
        return _Lookup(self.file, self.places, ratios, fading, uncertain).applied(interpolated)

    def _sided(self, ratios: Ratios) -> dict[str, Array]:
        return {**ratios, "side": np.full(first(ratios).shape, self.places.body.side == SIDES[1])}


@dataclass(frozen=True, eq=False)
class _Stencil:
    """The stored `places` and their `weights`, as [crack, k], that interpolate to one angle.

    If they are the same for all the cracks, the first axis has the length 1.
    """

    places: Rows
    weights: Array


@dataclass(frozen=True, eq=False)
class _Lookup:
    """The evaluation of a correction for the cracks with these `ratios`, which it flattens."""

    file: CorrectionFile
    places: Places
    ratios: Ratios
    fading: Array | float = 1.0
    """A further factor on the strength."""
    uncertain: float = 0.0
    """The fraction of v D_0 that is added to the error estimate."""

    def applied(self, plain: Reference) -> Reference:
        """Return the corrected values at the named points and along the front, and nothing else."""

        def front(angle: float) -> PointValues:
            assert plain.front is not None
            return self.corrected(plain.front(angle), self.stencil(angle))

        points = {
            key: self.corrected(plain.points[key], _Stencil(np.array([[i]]), np.ones((1, 1))))
            for i, key in enumerate(self.places.keys)
        }
        return Reference(points, front=plain.front and front)

    def stencil(self, angle: Array | float, cracks: Rows | slice = slice(None)) -> _Stencil:
        """Return the interpolation to an angle. With cladding, each crack may have its own."""
        named = len(self.places.keys)
        if "clad" not in self.ratios:
            weights = self.places.weights(float(angle))
            return _Stencil(named + np.arange(len(weights))[None], weights[None])
        clad_a = QUANTITIES["clad/a"](self.ratios).ravel()[cracks]
        before, beyond = interface.cell(clad_a, angle)
        places = named + np.column_stack([before, before + 1])
        return _Stencil(places, np.column_stack([1 - beyond, beyond]))

    def corrected(self, plain: PointValues, at: _Stencil) -> PointValues:
        """Correct the family's values at one place."""
        assert plain.error is not None
        size, change = plain.size[..., None], self._change(at, POWERS)
        factor, error = self._shaped(change.factor), self._shaped(change.error)

        @cache
        def moments(count: int) -> Array:
            assert plain.moments is not None
            shift = self._shaped(self._change(at, count).moments)
            return factor * (plain.moments(count) + size * shift)

        G = factor * (plain.G + size * self._shaped(change.moments @ self.places.to_powers))
        found = PointValues(G, factor * (plain.error + size * error), moments=moments)
        if "jump" in self.file.about["parts"]:
            found = replace(found, jump_term=(factor * size * self._shaped(change.jump))[..., 0])
        if (bent := plain.bending) and "bending" in self.file.about["parts"]:
            assert bent.error is not None
            own = np.exp(self._shaped(self._part("bending", at, 1)))
            bent = PointValues(own * bent.G, own * (bent.error + np.abs(bent.G) * error))
            found = replace(found, bending=bent)
        return found

    def along(
        self, shape: tuple[int, ...], rows: Rows | slice, angles: Array, count: int
    ) -> Change:
        """Return the change at one angle for each of some rows of the flattened array `shape`."""
        own = first(self.ratios)
        cracks = np.broadcast_to(np.arange(own.size).reshape(own.shape), shape).ravel()[rows]
        return self._change(self.stencil(angles, cracks), count, cracks)

    @cached_property
    def is_more_slender(self) -> Array:
        """Which cracks have a lower a/c than all those that were solved for the correction."""
        return np.asarray(self._beyond_solves.reshape(first(self.ratios).shape) > 0)

    def _change(self, at: _Stencil, count: int, cracks: Rows | slice = slice(None)) -> Change:
        moments = self._part("moments", at, count, cracks)
        factor, moments[:, 0] = np.exp(moments[:, :1]), 0
        has_jump = "jump" in self.file.about["parts"]
        jump = self._part("jump", at, 1, cracks) if has_jump else 0 * factor
        # In the error estimate, the nearest places prevail.
        logs, squares = self._log_errors[cracks], at.weights**2
        logs = np.vecdot(np.take_along_axis(logs, at.places, 1), squares) / squares.sum(axis=1)
        error = np.abs(self._strength[cracks]) * np.exp(logs)[:, None]
        return Change(factor, moments, jump, error + self.uncertain * np.abs(np.log(factor)))

    def _part(
        self, part: str, at: _Stencil, count: int, cracks: Rows | slice = slice(None)
    ) -> Array:
        """Return v D for the first `count` columns of a part, as [crack, column]."""
        modes, amplitudes = self.file.array(part)[..., :count], self._amplitudes[cracks]
        if len(at.places) == 1:
            return amplitudes @ np.tensordot(modes[:, at.places[0]], at.weights[0], (1, 0))
        found = np.zeros((len(amplitudes), modes.shape[-1]))
        for places, weights in zip(at.places.T, at.weights.T, strict=True):
            for place in np.unique(places):
                some = places == place
                found[some] += weights[some, None] * (amplitudes[some] @ modes[:, place])
        return found

    @cached_property
    def _cube(self) -> Array:
        return cube_of(self.file.about["axes"], self.ratios)

    @cached_property
    def _strength(self) -> Array:
        return (self.fading * strength(self.file.about["axes"], self.ratios)).reshape(-1, 1)

    @cached_property
    def _amplitudes(self) -> Array:
        """v A, as an array [crack, mode]."""
        terms, amounts, warps = map(self.file.array, ("terms", "amounts", "warps"))
        return self._strength * series.evaluate(terms, amounts, series.warped(self._cube, warps))

    @cached_property
    def _beyond_solves(self) -> Array:
        """A measure [crack, 1] that rises from 0 at the least solved a/c to 1 at a/c = 0."""
        if not (least := self.file.about.get("least_a_c")):
            return 0 * self._strength
        return np.maximum(1 - self.ratios["a_c"].reshape(-1, 1) / least, 0)

    @cached_property
    def _log_errors(self) -> Array:
        """E, as an array [crack, place]. It grows beyond the solves, and most at the interface."""
        terms, logs = map(self.file.array, ("error-terms", "error"))
        found = series.evaluate(terms, logs, self._cube)
        if "clad" not in self.ratios or not self._beyond_solves.any():
            return found
        is_near = np.append([False] * len(self.places.keys), interface.IS_NEAR)
        return found + np.log1p(np.where(is_near, *_GROWTH_OF_ERROR) * self._beyond_solves)

    def _shaped(self, values: Array) -> Array:
        return values.reshape(*first(self.ratios).shape, values.shape[-1])
