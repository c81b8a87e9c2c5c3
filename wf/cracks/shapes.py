"""The shapes: each is a front in the flat crack plane, with its points, loads and normalisation.

Lengths are over the wall. What does not depend on the sizes belongs to the class, so that it
serves an array of cracks too. A new shape is one more subclass, which `shape_type` chooses.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.bodies import BodyType
from wf.numerics import Array


def shape_factor(a_c: ArrayLike) -> Array:
    """Q = 1 + 1.464 min(a/c, c/a)^1.65, which normalises K = G s sqrt(pi a / Q)."""
    a_c = np.asarray(a_c, dtype=float)
    return 1 + 1.464 * np.minimum(a_c, 1 / np.maximum(a_c, 1)) ** 1.65


def ellipse_factor(a_c: Array | float, angles: ArrayLike) -> Array:
    """Irwin's f = (sin^2 phi + (a/c)^2 cos^2 phi)^(1/4), for angles in degrees."""
    phi = np.radians(angles)
    return (np.sin(phi) ** 2 + (a_c * np.cos(phi)) ** 2) ** 0.25


@dataclass(frozen=True)
class Shape(ABC):
    """A crack of depth `a`, and of the aspect `a_c`."""

    a: float
    a_c: float

    points: ClassVar[Mapping[str, float]]
    """The named points, each with its angle in degrees."""
    ends: ClassVar[tuple[str | None, str | None]]
    """The faces of the flat block on which the modelled front starts and ends."""

    @classmethod
    def free_ends(cls, body: BodyType) -> tuple[bool, bool]:
        """Whether each end of the modelled front is on a free surface."""
        first, last = (face is not None and face not in body.held for face in cls.ends)
        return first, last

    @classmethod
    def whole_front(cls, body: BodyType) -> tuple[float, float]:
        """The least and the largest angle, with the mirror image in z = 0 where there is one."""
        low, high = min(cls.points.values()), max(cls.points.values())
        return low, 180 - low if body.is_symmetric_in_z else high

    @property
    @abstractmethod
    def c(self) -> float:
        """Half the length."""

    @property
    def normaliser(self) -> float:
        """K over G, under a unit stress."""
        return math.sqrt(math.pi * self.a / float(shape_factor(self.a_c)))

    def factor(self, angles: ArrayLike) -> Array:
        """How K varies along the front in an endless solid. Divided by it, G is smooth."""
        return ellipse_factor(self.a_c, angles)

    def load_coordinates(self, x: Array, z: Array) -> tuple[Array, Array]:
        """What a pressure is a function of. The load n is the first of them to the power n."""
        return x / self.a, z / self.c


class Long(Shape):
    """A straight front at the depth a, or one all round a pipe. The problem is plane."""

    points: ClassVar = {"deepest": 90.0}
    ends = (None, None)

    @property
    def c(self) -> float:
        return math.inf


class Swept(Shape):
    """A front of finite length, along which the mesher sweeps its section. `phi` is in radians."""

    @abstractmethod
    def point(self, phi: Array) -> Array:
        """The front's (x, z), on the last axis."""

    @abstractmethod
    def normal(self, phi: Array) -> Array:
        """The outward unit normal's (x, z), on the last axis."""

    @abstractmethod
    def inner_length(self, phi: Array) -> Array:
        """How far the inward normal runs before it meets another."""


class Ellipse(Swept):
    """x = a sin(phi), z = c cos(phi), from the surface point B to the deepest point A."""

    points: ClassVar = {"deepest": 90.0, "surface": 0.0}
    ends = ("x_start", "z_start")

    @property
    def c(self) -> float:
        return self.a / self.a_c

    def point(self, phi: Array) -> Array:
        return np.stack([self.a * np.sin(phi), self.c * np.sin(np.pi / 2 - phi)], axis=-1)

    def normal(self, phi: Array) -> Array:
        normal = self.point(phi) * [self.c / self.a, self.a / self.c]
        return normal / np.linalg.norm(normal, axis=-1, keepdims=True)

    def inner_length(self, phi: Array) -> Array:
        speed = np.hypot(self.c * np.sin(phi), self.a * np.cos(phi))
        return min(self.a, self.c) / max(self.a, self.c) * speed  # To the major axis.


class Cracked(Protocol):
    """A `Geometry`, a `Flaw`, or a source's body."""

    @property
    def is_long(self) -> bool: ...


def shape_type(cracked: Cracked) -> type[Shape]:
    """The shape of a crack, or of an array of them."""
    return Long if cracked.is_long else Ellipse
