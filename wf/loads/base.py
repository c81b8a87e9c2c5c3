"""What a load provides, sums of loads, and loads that are Python functions."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wf import integration
from wf.arrays import common_shape
from wf.errors import InputError, finite
from wf.flaw import Flaw
from wf.geometry import Array
from wf.series import Point


class Load(ABC):
    """A stress against depth. Loads add, subtract and scale: `Pressure(10) + 0.5 * profile`.

    A smooth load needs only `stress`.
    """

    __array_ufunc__ = None  # So that a NumPy scalar times a load comes to __rmul__.

    @abstractmethod
    def stress(self, x: Array, flaw: Flaw) -> Array:
        """The stress at depths x, which broadcast with the flaw's arrays."""

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        """The integrals [..., k] that `wf.integration` defines."""
        a = np.broadcast_to(flaw.a, flaw.shape)
        return integration.quadrature(point, a, lambda x: self.stress(x, flaw), terms)

    def check(self, flaw: Flaw) -> None:  # noqa: B027
        """Refuse a flaw to which the load does not apply."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of loads that this is."""
        return ()

    @property
    def knots(self) -> Array:
        """The depths at which the stress has a kink or a jump."""
        return np.empty(0)

    def __add__(self, other: "Load | Callable[[Any], Any]") -> "Load":
        return Sum(((1.0, self), (1.0, as_load(other))))

    def __radd__(self, other: Any) -> "Load":
        return self if isinstance(other, int) and other == 0 else self + other

    def __sub__(self, other: "Load | Callable[[Any], Any]") -> "Load":
        return self + -as_load(other)

    def __neg__(self) -> "Load":
        return -1 * self

    def __mul__(self, factor: float) -> "Load":
        return Sum(((finite("a load's factor", factor), self),))

    __rmul__ = __mul__


@dataclass(frozen=True)
class Sum(Load):
    """Loads, each with a factor."""

    parts: tuple[tuple[float, Load], ...]

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return np.asarray(sum(factor * load.stress(x, flaw) for factor, load in self.parts))

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        return np.asarray(sum(f * load.integrals(flaw, point, terms) for f, load in self.parts))

    def check(self, flaw: Flaw) -> None:
        for _, load in self.parts:
            load.check(flaw)

    @property
    def shape(self) -> tuple[int, ...]:
        return common_shape("the loads", *(load.shape for _, load in self.parts))

    @property
    def knots(self) -> Array:
        return np.concatenate([load.knots for _, load in self.parts])


@dataclass(frozen=True)
class Function(Load):
    """Any function of depth, written for arrays or for single numbers."""

    function: Callable[[Any], Any]

    def stress(self, x: Array, flaw: Flaw) -> Array:
        try:
            values = np.broadcast_to(np.asarray(self.function(x), dtype=float), np.shape(x))
        except (TypeError, ValueError):
            values = np.vectorize(self.function, otypes=[float])(x)
        if not np.isfinite(values).all():
            raise InputError(
                f"the stress function is not finite at x = {x[~np.isfinite(values)].flat[0]:g}; "
                "it must be, from x = 0 to a"
            )
        return values

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        # Nothing is known of the function: start finely enough to meet a narrow peak.
        return integration.quadrature(point, flaw.a, lambda x: self.stress(x, flaw), terms, 16)


def as_load(load: Load | Callable[[Any], Any]) -> Load:
    """The load itself, or a function of depth as a load."""
    if isinstance(load, Load):
        return load
    if callable(load):
        return Function(load)
    raise InputError(f"{load!r:.60} is not a load; give a function of depth, or Membrane(100)")


def sample(load: Load, flaw: Flaw, x_a: Array) -> Array:
    """The stress at x/a[sample, ...], as an array [sample, *the shape of cracks and loads]."""
    shape = np.broadcast_shapes(flaw.shape, load.shape)
    padded = x_a.reshape(len(x_a), *[1] * (len(shape) + 1 - x_a.ndim), *x_a.shape[1:])
    return np.broadcast_to(load.stress(padded * flaw.a, flaw), (len(x_a), *shape))
