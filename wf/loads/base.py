"""The interface of a load, sums of loads, and loads that are Python functions."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.errors import InputError, finite
from wf.loads import integration
from wf.numerics import Array, common_shape, finite_array, refuse

_PEAK_DEPTHS = np.array([1e-3, 0.25, 0.5, 0.75, 0.999])


class Load(ABC):
    """The stress normal to the crack plane in the uncracked body, as a function of the depth.

    Loads add, subtract and scale, as in `Pressure(10) + 0.5 * profile`. A subclass whose stress is
    smooth needs to define only `stress`.
    """

    __array_ufunc__ = None  # So that a NumPy scalar times a load comes to __rmul__.
    is_secondary: ClassVar[bool | None] = None
    """Whether an assessment takes the stress as secondary. None says that it must be declared."""

    @abstractmethod
    def stress(self, x: Array, flaw: Flaw) -> Array:
        """Return the stress at depths x, which broadcast with the flaw's arrays."""

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        """Integrate the stress against each term [..., k] of a weight function's series.

        `wf.loads.integration` defines the integrals, which span the crack's height.
        """
        return self._quadrature(flaw, point, terms, 1)

    def _quadrature(self, flaw: Flaw, point: Point, terms: int, panels: int) -> Array:
        height = np.broadcast_to(flaw.height, np.broadcast_shapes(flaw.shape, self.shape))
        return integration.quadrature(
            point, height, lambda x: self.stress(flaw.top + x, flaw), terms, panels
        )

    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array:
        """Return the stress at depths x, and distances z along the surface from the centre."""
        return self.stress(x, flaw)

    def components(self, x: Array, flaw: Flaw) -> Array:
        """Return the stresses along x, normal to the crack and along z, on a new first axis.

        The T-stress needs these stresses of the uncracked body. By default a load is uniaxial.
        """
        return np.multiply.outer([0, 1, 0], self.stress(x, flaw))

    def split(self) -> tuple["Load | None", "Load | None"]:
        """Return the part that depends on the depth alone, and the part that varies with z."""
        return self, None

    def named(self, flaw: Flaw) -> list[tuple[str, Array]]:
        """Return the name and the stress s of each `NamedLoad` in it, which `split` leaves out."""
        return []

    def round_the_pipe(self, flaw: Flaw) -> Array:
        """Return the load's pipe bending [2, ...]: in-plane and out-of-plane outer-fibre stress."""
        return np.zeros((2, *np.broadcast_shapes(flaw.shape, self.shape)))

    def check(self, flaw: Flaw) -> None:  # noqa: B027
        """Refuse a flaw to which the load does not apply."""

    def peak(self, flaw: Flaw) -> Array:
        """Estimate the largest magnitude of the stress on each crack, or of any part of a sum."""
        return np.asarray(np.abs(sample(self, flaw, _PEAK_DEPTHS)).max(axis=0))

    @property
    def shape(self) -> tuple[int, ...]:
        """The array shape, if this is an array of loads."""
        return ()

    @property
    def is_smooth(self) -> bool:
        """Whether the stress is linear in x and varies slowly in z, also beyond the crack face."""
        return False

    @property
    def is_gentle(self) -> bool:
        """Whether the stress is known to be close to a low polynomial in x between its knots."""
        return False

    @property
    def knots(self) -> Array:
        """The depths at which the stress has a kink or a jump."""
        return np.empty(0)

    def __add__(self, other: "AnyLoad") -> "Load":
        return Sum(((1.0, self), (1.0, as_load(other))))

    def __radd__(self, other: Any) -> "Load":
        return self if isinstance(other, int) and other == 0 else self + other

    def __sub__(self, other: "AnyLoad") -> "Load":
        return self + -as_load(other)

    def __neg__(self) -> "Load":
        return -1 * self

    def __mul__(self, factor: float) -> "Load":
        return Sum(((finite("a load's factor", factor), self),))

    __rmul__ = __mul__


AnyLoad = Load | Callable[[Any], Any] | Callable[[Any, Any], Any]
"""A load, a function of x, or a function of x and z."""


class FaceLoad(Load):
    """A stress that varies along the surface too. A subclass defines `on_face`."""

    @abstractmethod
    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array: ...

    def stress(self, x: Array, flaw: Flaw) -> Array:
        """Return the stress on the crack's centre line, z = 0."""
        return self.on_face(x, np.zeros_like(x), flaw)

    def split(self) -> tuple[None, Load]:
        return None, self

    def check(self, flaw: Flaw) -> None:
        reason = (
            "a stress that varies along the surface cannot cover a long or 360-degree crack; "
            "give a finite --c, or the stress on the worst section as a --profile"
        )
        refuse(flaw.is_long, reason.format)

    def peak(self, flaw: Flaw) -> Array:
        shape = np.broadcast_shapes(flaw.shape, self.shape)
        a, c = np.broadcast_to(flaw.a, shape), np.broadcast_to(flaw.c, shape)
        ends = [0.99, -0.99 if flaw.component.is_symmetric_in_z else 0.99]
        x, z = flaw.centre + np.multiply.outer([0.01, 0.01], a), np.multiply.outer(ends, c)
        return np.maximum(super().peak(flaw), np.abs(self.on_face(x, z, flaw)).max(axis=0))


@dataclass(frozen=True)
class Sum(Load):
    """A linear combination of loads, as pairs of a factor and a load."""

    parts: tuple[tuple[float, Load], ...]

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return np.asarray(sum(factor * load.stress(x, flaw) for factor, load in self.parts))

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        return np.asarray(sum(f * load.integrals(flaw, point, terms) for f, load in self.parts))

    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array:
        return np.asarray(sum(f * load.on_face(x, z, flaw) for f, load in self.parts))

    def components(self, x: Array, flaw: Flaw) -> Array:
        x = np.broadcast_to(x, np.broadcast_shapes(x.shape, flaw.shape, self.shape))
        return np.asarray(sum(f * load.components(x, flaw) for f, load in self.parts))

    def split(self) -> tuple[Load | None, Load | None]:
        halves = [[(f, half) for half in load.split()] for f, load in self.parts]
        kept = [
            tuple((f, p) for f, p in side if p is not None) for side in zip(*halves, strict=True)
        ]
        in_depth, on_face = (Sum(parts) if parts else None for parts in kept)
        return in_depth, on_face

    def named(self, flaw: Flaw) -> list[tuple[str, Array]]:
        return [(name, f * s) for f, load in self.parts for name, s in load.named(flaw)]

    def round_the_pipe(self, flaw: Flaw) -> Array:
        parts = (f * np.moveaxis(load.round_the_pipe(flaw), 0, -1) for f, load in self.parts)
        return np.moveaxis(np.asarray(sum(parts)), -1, 0)

    def check(self, flaw: Flaw) -> None:
        for _, load in self.parts:
            load.check(flaw)

    def peak(self, flaw: Flaw) -> Array:
        return reduce(np.maximum, (abs(f) * load.peak(flaw) for f, load in self.parts))

    @property
    def shape(self) -> tuple[int, ...]:
        return common_shape("the loads", *(load.shape for _, load in self.parts))

    @property
    def is_smooth(self) -> bool:
        return all(load.is_smooth for _, load in self.parts)

    @property
    def is_gentle(self) -> bool:
        return all(load.is_gentle for _, load in self.parts)

    @property
    def knots(self) -> Array:
        return np.concatenate([load.knots for _, load in self.parts])


class Declared(Sum):
    """A load that an assessment takes as its class says, whatever its parts are."""

    def __init__(self, load: AnyLoad) -> None:
        super().__init__(((1.0, as_load(load)),))


class Primary(Declared):
    """A load that can collapse the wall, as a pressure can. K is the same as without this."""

    is_secondary = False


class Secondary(Declared):
    """A residual or thermal stress, which adds to K but cannot collapse the wall."""

    is_secondary = True


@dataclass(frozen=True)
class Function(Load):
    """A load that is any Python function of the depth, for arrays or for single numbers."""

    function: Callable[[Any], Any]

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return evaluate(self.function, x)

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        # Nothing is known of the function: start finely enough to meet a narrow peak.
        return self._quadrature(flaw, point, terms, 16)


@dataclass(frozen=True)
class FaceFunction(FaceLoad):
    """A load that is any Python function of x and z, for arrays or for single numbers."""

    function: Callable[[Any, Any], Any]

    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array:
        return evaluate(self.function, x, z)


def magnitude(name: str, value: ArrayLike) -> Any:
    """Check a load's magnitude, and return it as a float, or as an array for an array of loads."""
    array = finite_array(name, value)
    return array if array.ndim else float(array)


def evaluate(function: Callable[..., Any], *coordinates: Array) -> Array:
    """Call a user's function of x, or of x and z, on arrays of one shape, and check the result."""
    try:
        values = np.asarray(function(*coordinates), dtype=float)
        values = np.broadcast_to(values, np.shape(coordinates[0]))
    except (TypeError, ValueError):
        values = np.vectorize(partial(_one_stress, function), otypes=[float])(*coordinates)
    if (bad := ~np.isfinite(values)).any():
        where = [f"{k} = {v[bad].flat[0]:g}" for k, v in zip("xz", coordinates, strict=False)]
        raise InputError(
            f"the stress function is not finite at {', '.join(where)}; "
            "it must be, all over the crack"
        )
    return values


def _one_stress(function: Callable[..., Any], *coordinates: float) -> float:
    value = function(*coordinates)
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(
            f"the stress function returned {value!r:.60}; it must return one number for each point"
        ) from None


def _takes_two(function: Callable[..., Any]) -> bool:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        return False
    return sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters) == 2


def as_load(load: AnyLoad) -> Load:
    """Return a load unchanged, or wrap a function of x, or of x and z, as a load."""
    if isinstance(load, Load):
        return load
    if callable(load) and not isinstance(load, type):
        return (FaceFunction if _takes_two(load) else Function)(load)  # type: ignore[arg-type]
    raise InputError(f"{load!r:.60} is not a load; give a function of depth, or Membrane(100)")


def sample(load: Load, flaw: Flaw, x_a: Array, shape: tuple[int, ...] = ()) -> Array:
    """Evaluate the stress at fractions [sample, ...] of the crack's height.

    The result has a first axis of samples, and then the shape of the cracks and the loads.
    """
    shape = np.broadcast_shapes(flaw.shape, load.shape, shape)
    padded = x_a.reshape(len(x_a), *[1] * (len(shape) + 1 - x_a.ndim), *x_a.shape[1:])
    return np.broadcast_to(load.stress(flaw.depth_at(padded), flaw), (len(x_a), *shape))


def sampled_peak(load: Load, flaw: Flaw) -> Array:
    """Return the largest magnitude of the stress at seven even steps over the crack's height."""
    return np.asarray(np.abs(sample(load, flaw, np.linspace(0, 1, 7))).max(axis=0))
