"""The values of one type of crack, and their error estimates, from its family's file.

The crack's ratios are mapped to a point u of a cube (`domain`). The file holds Chebyshev series in
u, and the values at a place p on the front (`places`) are

    moment_m(p) = S(u) f(p) sqrt(Q) * sum over k of A_k(u) mode_k(p, m),
    error_n(p)  = S(u) f(p) sqrt(Q) * exp(E_pn(u)).

The moments are G under pressures that are Legendre polynomials (`wf.weights.moments`). G0 to G4 are
linear combinations of the first five, and error_n estimates the absolute error of Gn. f is Irwin's
factor (sin^2 phi + (a/c)^2 cos^2 phi)^(1/4) and Q the shape factor; both are 1 for a long or a
through crack. The stored arrays, which are also called parts, are:

    size           the series of ln S, where S is G0 / (f sqrt(Q)) at the crack's main point
    amounts        the series of A_k, the amplitude of each mode
    moments        the modes: a reduced basis, from the singular vectors of the solved moments
    moments-error  the series of E, fitted to the leave-one-out and discretisation errors

`bending` (G of a 360-degree crack under pipe bending) and `t-stress` are further columns of the
same modes, with their error series. The T-stress is multiplied by S alone, and a through crack's
opening area by S^2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from wf.cracks.crack import CrackType
from wf.cracks.frame import SIDES
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.atlas import deep, series
from wf.sources.atlas.archive import damaged, open_archive, read_about
from wf.sources.atlas.domain import SHALLOWEST, Axis, Domain
from wf.sources.atlas.places import POWERS, Places
from wf.sources.ranges import ROUNDING, Ratios, first
from wf.sources.values import PointValues, Reference, TStressValues

_WARPED = ("size", "amounts")
"""These series take their coordinates through `series.warped`."""
_FEW_CRACKS = 100
"""For so few cracks, the errors are summed at all the stations at once, and not for each angle."""


@dataclass(frozen=True, eq=False)
class FamilyFile:
    """The file that should hold the family `name`. Nothing is read until it is needed."""

    path: Path
    name: str

    @cached_property
    def about(self) -> dict[str, Any]:
        about = read_about(self.path)
        if about.get("family") != self.name:
            raise InputError(
                f"{self.path} does not hold the family {self.name}; restore its original name"
            )
        return about

    @cached_property
    def array(self) -> Callable[[str], np.ndarray]:
        return open_archive(self.path)

    def domain(self, body: CrackType) -> Domain:
        try:
            axes = tuple(
                Axis(**axis | {"high": float(axis["high"])}) for axis in self.about["axes"]
            )
            return Domain(body, axes, **self.about["limits"])
        except (KeyError, TypeError) as error:
            raise damaged(self.path, error) from None


@dataclass(frozen=True, eq=False)
class AtlasFamily:
    """The atlas's solution for one type of crack, at the Poisson's ratio of its `body`."""

    body: CrackType
    file: FamilyFile

    @cached_property
    def domain(self) -> Domain:
        """The range over which the series were fitted."""
        return self.file.domain(self.body)

    @cached_property
    def range(self) -> Domain:
        """The cracks that `evaluate` accepts, which a subclass may extend beyond the `domain`."""
        return self.domain

    @cached_property
    def places(self) -> Places:
        return Places(self.body)

    def takes(self, nu: float) -> bool:
        """Say whether Poisson's ratio is an axis of the series, and includes this value."""
        return self._poisson is not None and self._poisson.low <= nu <= self._poisson.high

    def with_nu(self, nu: float) -> Self:
        return replace(self, body=replace(self.body, nu=nu))

    def evaluate(self, ratios: Ratios) -> Reference:
        """Sum the series at the named points. Anything else is summed when it is asked for."""
        shape = first(ratios).shape
        cube = self.domain.cube({name: ratios[name] for name in self.body.axes})
        a_c = ratios["a_c"].reshape(-1, 1) if "a_c" in ratios else np.zeros((1, 1))
        lookup = _Lookup(self, shape, a_c, cube, ratios)
        return Reference(
            lookup.points(),
            front=None if self.body.is_long else lookup.front,
            t_stress=lookup.t_stress if self.has("t-stress") else None,
            beyond_solves=ratios.get("a_t", 1) < SHALLOWEST * (1 - ROUNDING),
        )

    def has(self, part: str) -> bool:
        """Say whether the file holds an optional part: "bending" or "t-stress"."""
        return part in self.file.about["parts"]

    def part(self, name: str) -> Array:
        """Return a stored array; for a buried crack, as seen from the side of its `body`."""
        return self._series(name)[1]

    def evaluated(self, name: str, cube: Array, coefficients: Array | None = None) -> Array:
        """Sum the series `name` at the points `cube` [axis, crack], to an array [crack, column].

        `coefficients` replace the stored ones, so that a caller can combine columns beforehand.
        """
        if name in _WARPED:
            cube = series.warped(cube, self.file.array(f"{name}-warps")[: len(cube)])
        terms, stored = self._series(name)
        coefficients = stored if coefficients is None else coefficients
        return series.evaluate(terms, coefficients.reshape(len(coefficients), -1), cube)

    @cached_property
    def named_G(self) -> Array:
        """The coefficients [term, column] of G0 to G4 at the named points, over S f sqrt(Q)."""
        modes = self.part("moments")[:, : len(self.places.keys), :POWERS] @ self.places.to_powers
        return self.part("amounts") @ modes.reshape(len(modes), -1)

    @property
    def _poisson(self) -> Axis | None:
        """The axis of Poisson's ratio, which is the last one if the family has it."""
        return next((axis for axis in self.domain.axes if axis.name == "nu"), None)

    @cached_property
    def _series(self) -> Callable[[str], tuple[series.Terms, Array]]:
        return cache(self._read)

    def _read(self, name: str) -> tuple[series.Terms, Array]:
        """Read a series' terms and coefficients, or an array of modes, which has no terms.

        Poisson's ratio is the same for all cracks, so a series is summed over that axis here.
        """
        stored = self.file.array(name).astype(float)
        if (
            self.domain.largest_a_d is not None
            and self.body.side == SIDES[1]
            and name not in _WARPED
        ):
            stored = self.places.mirror(stored, are_moments=name == "moments")
        if name not in _WARPED and not name.endswith("-error"):
            return np.empty(0, int), stored
        terms = self.file.array(f"{name if name in _WARPED else 'error'}-terms")
        if not (axis := self._poisson):
            return terms, stored
        x = np.array([[2 * ((self.body.nu or 0) - axis.low) / (axis.high - axis.low) - 1]])
        if name in _WARPED:
            x = series.warped(x, self.file.array(f"{name}-warps")[-1:])
        return series.at_last(terms, stored, x.item())


@dataclass(frozen=True, eq=False)
class _Lookup:
    """The evaluation of a family at the points `cube`. Results take the cracks' array `shape`."""

    family: AtlasFamily
    shape: tuple[int, ...]
    a_c: Array
    cube: Array
    ratios: Ratios
    _logs: dict[str, Array] = field(default_factory=dict)
    """For a few cracks, each part's E at all the stations, as [crack, station, ...]."""

    def points(self) -> dict[str, PointValues]:
        """Return the values at the named points, which are stored places."""
        places, found = self.family.places, {}
        named = len(places.keys)
        G = self.family.evaluated("amounts", self.cube, self.family.named_G)
        G = G.reshape(-1, named, POWERS)
        errors = self._errors("moments", self.family.part("moments-error")[:, :named])
        for k, key in enumerate(places.keys):
            scale = places.scale(self._size, self.a_c, places.angles[k], key)
            found[key] = PointValues(
                self._shaped(G[:, k] * scale),
                self._shaped(errors[:, k] * scale),
                moments=cache(partial(self._moments, self.family.part("moments")[:, k], scale)),
                bending=self._bending(k, scale) if self.family.has("bending") else None,
            )
        return found

    def front(self, angle: float) -> PointValues:
        """Return the values at any angle, interpolated between the stations."""
        places = self.family.places
        modes, errors = self._at_angle("moments", angle, len(places.keys))
        scale = places.scale(self._size, self.a_c, angle)
        moments = cache(partial(self._moments, modes, scale))
        return PointValues(
            moments(POWERS) @ places.to_powers, self._shaped(errors * scale), moments=moments
        )

    def t_stress(self, angle: float) -> TStressValues:
        """Return V11 and V33, the influence coefficients of T11 and T33, at any angle."""
        modes, errors = self._at_angle("t-stress", angle, 0)
        V = self._amplitudes @ modes.reshape(len(modes), -1)
        if not self.family.body.is_long:
            places, a_t = self.family.places, self.ratios["a_t"].reshape(-1, 1)
            weights = places.weights(angle) @ deep.smoothing(places)
            change = self._amplitudes @ _weighted(self.family.part("t-stress")[:, :, 0], weights)
            V[:, :POWERS] += deep.weight_of_smoothing(a_t) * change
            errors[:, 0] += deep.further_error(a_t, self.a_c) / self._size
        V, errors = (
            (v.reshape(len(V), -1) * self._size).reshape(*self.shape, 2, -1) for v in (V, errors)
        )
        assert self.family.body.nu is not None
        return TStressValues(V, errors, self.family.body.nu)

    def _at_angle(self, part: str, angle: float, skipped: int) -> tuple[Array, Array]:
        """Interpolate a part's modes to an angle, and return them with the cracks' errors there.

        The first `skipped` places are named points. The logarithms of the stations' errors are
        averaged with the squares of the interpolation weights, so the nearest stations prevail.
        """
        weights = self.family.places.weights(angle)
        modes, errors = (self.family.part(name)[:, skipped:] for name in (part, f"{part}-error"))
        squares = weights**2 / (weights @ weights)
        if self.cube.shape[1] > _FEW_CRACKS:
            return _weighted(modes, weights), self._errors(part, _weighted(errors, squares))
        if part not in self._logs:
            logs = self.family.evaluated(f"{part}-error", self.cube, errors)
            self._logs[part] = logs.reshape(-1, *errors.shape[1:])
        return _weighted(modes, weights), np.exp(_weighted(self._logs[part], squares))

    def _moments(self, modes: Array, scale: Array, count: int) -> Array:
        return self._shaped(self._amplitudes @ modes[:, :count] * scale)

    def _bending(self, point: int, scale: Array) -> PointValues:
        coefficients = self.family.part("amounts") @ self.family.part("bending")[:, point]
        G = self.family.evaluated("amounts", self.cube, coefficients)
        errors = self._errors("bending", self.family.part("bending-error")[:, point])
        return PointValues(self._shaped(G * scale), self._shaped(errors * scale))

    @cached_property
    def _size(self) -> Array:
        """S, as an array [crack, 1]."""
        return np.exp(self.family.evaluated("size", self.cube))

    @cached_property
    def _amplitudes(self) -> Array:
        """A, as an array [crack, mode]."""
        return self.family.evaluated("amounts", self.cube)

    def _errors(self, part: str, coefficients: Array) -> Array:
        """Return the unscaled error estimates exp(E) as [crack, ...], from E's coefficients."""
        logs = self.family.evaluated(f"{part}-error", self.cube, coefficients)
        return np.exp(logs).reshape(-1, *coefficients.shape[1:])

    def _shaped(self, values: Array) -> Array:
        return values.reshape(*self.shape, values.shape[-1])


def _weighted(values: Array, weights: Array) -> Array:
    """Sum `values` [row, station, ...] over the stations. `np.tensordot` would copy them first."""
    sums = weights @ values.reshape(*values.shape[:2], math.prod(values.shape[2:]))
    return sums.reshape(len(values), *values.shape[2:])
