"""Loads as weighted sums of a few unit loads, whose K then serves all cycles and all lives."""

from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.errors import InputError
from wf.loads.base import FaceFunction, Function, Load, Sum
from wf.loads.cylinder import AxialForce, MomentBesideCrack, PipeBending, Pressure, Thermal
from wf.loads.field import Field
from wf.loads.named import NamedLoad
from wf.loads.polynomials import Polynomial, ResidualStress
from wf.loads.profile import Profile
from wf.numerics import Array

Factors = dict[int, Any]
"""The factor on each unit load, by its index: a number, or an array of the load's shape."""

_NEGLIGIBLE = 1e-5
"""A singular value below this fraction of the largest is left out of a basis of profiles."""


class UnitLoads:
    """Collects unit loads. Loads that differ only in magnitude share one."""

    def __init__(self) -> None:
        self.loads: list[Load] = []
        self.is_secondary: list[bool | None] = []
        """Whether each is secondary, or None if it is not declared."""
        self._indices: dict[Hashable, int] = {}

    def factors(self, load: Load | None) -> Factors:
        """Express a load in the unit loads, and add those that are new."""
        factors: Factors = {}
        for times, term, is_secondary in _terms(load) if load else ():
            for key, unit, size in _parts(term):
                if np.any(factor := times * size):
                    index = self._indices.setdefault((key, is_secondary), len(self.loads))
                    if index == len(self.loads):
                        self.loads.append(unit)
                        self.is_secondary.append(is_secondary)
                    factors[index] = factors.get(index, 0) + factor
        return factors


def _terms(load: Load, declared: bool | None = None) -> Iterator[tuple[float, Load, bool | None]]:
    """Yield each term of a sum, with its factor and its kind. The outermost declaration holds."""
    kind = load.is_secondary if declared is None else declared
    if not isinstance(load, Sum):
        yield 1.0, load, kind
        return
    for times, part in load.parts:
        yield from ((times * factor, term, own) for factor, term, own in _terms(part, kind))


def _parts(load: Load) -> Iterator[tuple[Hashable, Load, Any]]:
    """Split a load into parts, each with the key of its unit load, that load, and a factor."""
    if isinstance(load, Polynomial):
        for row, factor in _basis(load.coefficients):
            (unit := copy(load)).coefficients = row
            yield (type(load), *row.round(12)), unit, factor
    elif type(load) is Profile and load.shape:
        for row, factor in _basis(load.stresses):
            yield object(), Profile(load.depths, row), factor
    elif units := _built_in_parts(load):
        yield from ((unit, unit, factor) for unit, factor in units)
    elif not load.shape:
        yield id(load), load, 1.0
    else:
        raise InputError(
            f"an array of {type(load).__name__} loads cannot be split among lives; give one at a "
            "time, or give their stresses as one wf.Profile"
        )


def _built_in_parts(load: Load) -> list[tuple[Load, Any]]:
    """The unit loads and factors of a pressure, force, moment or temperature; else nothing."""
    if type(load) is Pressure:
        return [(replace(load, p=1.0), load.p)]
    if type(load) is NamedLoad:
        return [(NamedLoad(load.name), load.factor)]
    if type(load) is AxialForce:
        return [(AxialForce(1.0), load.force)]
    if type(load) is Thermal:
        E, alpha, nu = (float(np.max(value)) for value in (load.E, load.alpha, load.nu))
        factor = load.delta_T * (load.E / E) * (load.alpha / alpha) * (1 - nu) / (1 - load.nu)
        return [(Thermal(1.0, E, alpha, nu), factor)]
    if isinstance(load, PipeBending | MomentBesideCrack):
        return [(type(load)(1.0), load.in_plane), (type(load)(0.0, 1.0), load.out_of_plane)]
    return []


def _basis(rows: Array) -> Iterator[tuple[Array, Array]]:
    """Yield a least basis of the vectors `rows[..., :]`, from their singular value decomposition.

    Each basis vector has a largest entry of 1, and comes with its factor in every row.
    """
    flat = rows.reshape(-1, rows.shape[-1])
    sizes = np.maximum(np.abs(flat).max(axis=1, keepdims=True), np.finfo(float).tiny)
    _, singular_values, vectors = np.linalg.svd(flat / np.maximum(sizes, 1e-3 * sizes.max()), False)
    for vector in vectors[singular_values > _NEGLIGIBLE * singular_values[0]]:
        largest = vector[np.argmax(np.abs(vector).round(12))]
        yield vector / largest, rows @ vector * largest


@dataclass(frozen=True, eq=False)
class Scaled(Load):
    """A load that is multiplied by a different factor for each crack."""

    load: Load
    factors: Array

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return self.factors * self.load.stress(x, flaw)

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        return self.factors[..., None] * self.load.integrals(flaw, point, terms)

    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array:
        return self.factors * self.load.on_face(x, z, flaw)

    def split(self) -> tuple[Load | None, Load | None]:
        in_depth, along = (half and Scaled(half, self.factors) for half in self.load.split())
        return in_depth, along

    def named(self, flaw: Flaw) -> list[tuple[str, Array]]:
        return [(name, self.factors * stress) for name, stress in self.load.named(flaw)]

    def round_the_pipe(self, flaw: Flaw) -> Array:
        return self.factors * self.load.round_the_pipe(flaw)

    def check(self, flaw: Flaw) -> None:
        self.load.check(flaw)

    def peak(self, flaw: Flaw) -> Array:
        return np.abs(self.factors) * self.load.peak(flaw)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.factors.shape, self.load.shape)

    @property
    def is_smooth(self) -> bool:
        return self.load.is_smooth

    @property
    def is_gentle(self) -> bool:
        return self.load.is_gentle

    @property
    def knots(self) -> Array:
        return self.load.knots


def combined(loads: Sequence[Load], factors: Array) -> Load:
    """The sum of unit loads with the factors [load, crack]."""
    pairs = [(load, f) for load, f in zip(loads, factors, strict=True) if f.any()]
    parts = ((1.0, Scaled(load, f)) if np.ptp(f) else (float(f[0]), load) for load, f in pairs)
    return Sum(tuple(parts) or ((0.0, loads[0]),))


def mirrored(load: Load, flaw: Flaw) -> Load:
    """A unit load on these cracks, with its depths counted from the wall's other surface."""
    if isinstance(load, (Pressure, Thermal, AxialForce, PipeBending, MomentBesideCrack)):
        return load  # These take the side from the flaw, and so does a pipe's weld.
    if isinstance(load, NamedLoad):
        raise InputError(f"the load {load.name!r} is not known for a crack at the other surface")
    if isinstance(load, ResidualStress) and flaw.component.is_curved:
        return load
    if isinstance(load, Polynomial):
        series = np.polynomial.Polynomial
        return Polynomial(series(load.coefficients)(series([1, -1])).coef)
    if np.ptp(flaw.t):
        raise InputError(
            "a crack reaches the other surface, and a stress in depth is turned round for one wall "
            "at a time; give a single t"
        )
    t, wall = float(flaw.t.flat[0]), flaw.single(0)
    if isinstance(load, Profile):
        return Profile(t - load.depths, load.stresses)
    if isinstance(load, Field):
        return Field(t - load.x, load.z, load.stresses)
    if load.split()[1] is None:
        return Function(lambda x: load.stress(t - x, wall))
    return FaceFunction(lambda x, z: load.on_face(t - x, z, wall))
