"""The shapes: each is a front in the flat crack plane, with its points, loads and normalisation.

Lengths are over the wall. What does not depend on the sizes belongs to the class, so that it
serves an array of cracks too. A new shape is one more subclass, and an entry of `SHAPES`.

A place on the front is called its angle, and is in degrees. A through crack's straight front has
no angle, so x/t stands in for it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.bodies import BodyType
from wf.errors import InputError
from wf.numerics import Array

AREA = "area"
"""The key of the opening area, beside those of the named points."""
SYMBOLS = {"ri_t": "Ri/t", "a_c": "a/c", "a_t": "a/t", "d_t": "d/t", "c_t": "c/t"}
"""How each ratio is written."""


def shape_factor(a_c: ArrayLike) -> Array:
    """Q = 1 + 1.464 min(a/c, c/a)^1.65, which normalises K = G s sqrt(pi a / Q)."""
    a_c = np.asarray(a_c, dtype=float)
    return 1 + 1.464 * np.minimum(a_c, 1 / np.maximum(a_c, 1)) ** 1.65


def ellipse_factor(a_c: Array | float, angles: ArrayLike) -> Array:
    """Irwin's f = (sin^2 phi + (a/c)^2 cos^2 phi)^(1/4), for angles in degrees."""
    phi = np.radians(angles)
    return (np.sin(phi) ** 2 + (a_c * np.cos(phi)) ** 2) ** 0.25


def ellipse_scale(a_c: Array | float, angles: ArrayLike) -> Array:
    """G over this is smooth: it takes out the kink of Q at a/c = 1, and Irwin's f."""
    return np.sqrt(shape_factor(a_c)) * ellipse_factor(a_c, angles)


@dataclass(frozen=True)
class EndRule:
    """How G is defined where the front meets a free surface, since the pointwise K has no limit."""

    degree: int
    """Of the least-squares polynomial along the front, whose end value is taken."""
    by_ratio: bool
    """Whether only G0 is fitted, and any other G follows from its pointwise ratio to G0."""
    note: str


FIT_AND_RATIO = EndRule(
    6,
    True,
    "Where the front meets a free surface the pointwise K has no limit. There G0 is the end value "
    "of a least-squares polynomial of degree 6 along the front, and any other G is G0 times that "
    "load's K over the uniform load's, 0.25 degrees from the surface.",
)
STRAIGHT_LINE = EndRule(
    1,
    False,
    "Where the front meets a free surface the pointwise K has no limit. There G is the end of the "
    "least-squares straight line over the wall: shell theory's membrane and bending parts.",
)


@dataclass(frozen=True)
class Shape:
    """A crack of the height `a` and the aspect `a_c`. The defaults are a surface crack's."""

    a: float
    a_c: float
    d: float = 0.0
    """The depth of its centre, at whose radius z and c are arcs."""

    name: ClassVar[str] = "surface"
    """The value of `shape`."""
    sizes: ClassVar[tuple[str, ...]] = ("a_c", "a_t")
    """The ratios that give its size."""
    keys: ClassVar[tuple[str, ...]] = ("deepest", "surface")
    """The results that are reported by name. A long crack has null for the point that it lacks."""
    points: ClassVar[Mapping[str, float]]
    """The named points, each with its angle. The first is the one that stands for the crack."""
    labels: ClassVar[Mapping[str, str]] = {"deepest": "A", "surface": "B"}
    """What the points are called in tables and plots."""
    coordinate: ClassVar[str] = "angle"
    """What a place on the front is called."""
    ends: ClassVar[tuple[str | None, str | None]] = (None, None)
    """The faces of the flat block on which the modelled front starts and ends."""
    end_rule: ClassVar[EndRule] = FIT_AND_RATIO
    load_variable: ClassVar[str] = "x/a"
    """The load n is this to the power n."""
    load_range: ClassVar[tuple[float, float]] = (0.0, 1.0)
    """The least and the largest value of that variable on the crack."""
    normalisation: ClassVar[str] = "K / (s sqrt(pi a / Q))"
    has_side: ClassVar[bool] = True
    """Whether the depth may count from either surface of a curved body."""
    is_long: ClassVar[bool] = False
    cuts_wall: ClassVar[bool] = False
    """Whether the front runs from one surface to the other."""

    @classmethod
    def span(cls) -> tuple[float, float]:
        """The least and the largest angle of the modelled front, which has z >= 0."""
        return min(cls.points.values()), max(cls.points.values())

    @classmethod
    def free_ends(cls, body: BodyType) -> tuple[bool, bool]:
        """Whether each end of the modelled front is on a free surface."""
        first, last = (face is not None and face not in body.held for face in cls.ends)
        return first, last

    @classmethod
    def whole_front(cls, body: BodyType) -> tuple[float, float]:
        """The least and the largest angle, with the mirror image in z = 0 where there is one."""
        low, high = cls.span()
        return low, 180 - low if body.is_symmetric_in_z else high

    @classmethod
    def place(cls, angle: float) -> str:
        """A place on the front, in words."""
        return (
            f"{angle:g} degrees" if cls.coordinate == "angle" else f"{cls.coordinate} {angle:.2g}"
        )

    @property
    def c(self) -> float:
        """Half the length."""
        return math.inf if self.is_long else self.a / self.a_c

    @property
    def Q(self) -> float:
        return float(shape_factor(self.a_c))

    @property
    def normaliser(self) -> float:
        """K over G, under a unit stress."""
        return math.sqrt(math.pi * self.a / self.Q)

    def factor(self, angles: ArrayLike) -> Array:
        """How K varies along the front in an endless solid. Divided by it, G is smooth."""
        return ellipse_factor(self.a_c, angles)

    def load_coordinates(self, x: Array, z: Array) -> tuple[Array, Array]:
        """What a pressure is a function of. The load n is the first of them to the power n."""
        return (x - self.load_origin) / self.a, z / self.c

    @property
    def load_origin(self) -> float:
        """The depth at which the load's variable is 0."""
        return self.d


class Long(Shape):
    """A straight front at the depth a, or one all round a pipe. The problem is plane."""

    points: ClassVar = {"deepest": 90.0}
    is_long = True


class Swept(Shape, ABC):
    """A front of finite length, along which the mesher sweeps its section."""

    unit: ClassVar[float] = math.degrees(1)
    """The angle over the `phi` of the methods below, which is in radians."""

    @property
    def reach(self) -> float:
        """The largest z of the front."""
        return self.c

    @abstractmethod
    def point(self, phi: Array) -> Array:
        """The front's (x, z), on the last axis."""

    @abstractmethod
    def normal(self, phi: Array) -> Array:
        """The (x, z) of the section's outward unit vector, on the last axis."""

    @abstractmethod
    def inner_length(self, phi: Array) -> Array:
        """How far the inward normal runs before it meets another."""

    def direction(self, phi: Array) -> Array:
        """The angle from the z axis to the front's own outward normal, in radians."""
        normal = self.normal(phi)
        return np.arctan2(normal[..., 0], normal[..., 1])


class Ellipse(Swept):
    """x = a sin(phi), z = c cos(phi), from the surface point B to the deepest point A."""

    points: ClassVar = {"deepest": 90.0, "surface": 0.0}
    ends = ("x_start", "z_start")

    def point(self, phi: Array) -> Array:
        return self._from_centre(phi) + np.array([self.d, 0])

    def normal(self, phi: Array) -> Array:
        normal = self._from_centre(phi) * [self.c / self.a, self.a / self.c]
        return normal / np.linalg.norm(normal, axis=-1, keepdims=True)

    def inner_length(self, phi: Array) -> Array:
        speed = np.hypot(self.c * np.sin(phi), self.a * np.cos(phi))
        return min(self.a, self.c) / max(self.a, self.c) * speed  # To the major axis.

    def _from_centre(self, phi: Array) -> Array:
        return np.stack([self.a * np.sin(phi), self.c * np.sin(np.pi / 2 - np.abs(phi))], axis=-1)


class _Buried(Shape):
    """What a buried crack has at any length. `a` is half its height."""

    name = "buried"
    sizes = ("a_c", "a_t", "d_t")
    keys = ("near", "end", "deepest")
    labels: ClassVar = {key: key for key in keys}
    load_variable = "(x - d)/a"
    load_range = (-1.0, 1.0)


class Buried(_Buried, Ellipse):
    """A whole ellipse: x = d + a sin(phi), z = c cos(phi)."""

    points: ClassVar = {"deepest": 90.0, "near": -90.0, "end": 0.0}
    ends = ("z_start", "z_start")


class LongBuried(_Buried, Long):
    """Two straight fronts, at the depths d - a and d + a."""

    points: ClassVar = {"deepest": 90.0, "near": -90.0}

    @classmethod
    def whole_front(cls, body: BodyType) -> tuple[float, float]:
        return cls.span()


@dataclass(frozen=True)
class Through(Swept):
    """A straight front along the radius, at z = c. Its height `a` is the wall."""

    d: float = 0.5

    name = "through"
    sizes = ("c_t",)
    keys = ("inside", "middle", "outside", AREA)
    points: ClassVar = {"middle": 0.5, "inside": 0.0, "outside": 1.0}
    labels: ClassVar = {key: key for key in keys}
    coordinate = "x/t"
    unit = 1.0
    ends = ("x_start", "x_end")
    end_rule = STRAIGHT_LINE
    load_variable = "x/t"
    normalisation = "K / (s sqrt(pi c))"
    has_side = False
    cuts_wall = True

    @classmethod
    def whole_front(cls, body: BodyType) -> tuple[float, float]:
        return cls.span()  # The other front is no continuation of this one.

    @property
    def c(self) -> float:
        return float(f"{self.a / self.a_c:.15g}")  # As it was given, without two divisions' error.

    @property
    def Q(self) -> float:
        return 1.0

    @property
    def normaliser(self) -> float:
        return math.sqrt(math.pi * self.c)

    @property
    def area_normaliser(self) -> float:
        """The opening area over the reported one, for a unit stress and modulus."""
        return 2 * math.pi * self.c**2

    @property
    def load_origin(self) -> float:
        return 0.0

    def factor(self, angles: ArrayLike) -> Array:
        return np.ones(np.shape(angles))

    def point(self, phi: Array) -> Array:
        return np.stack([phi, np.full(np.shape(phi), self.c)], axis=-1)

    def normal(self, phi: Array) -> Array:
        return np.broadcast_to([0.0, 1.0], (*np.shape(phi), 2))

    def inner_length(self, phi: Array) -> Array:
        return np.full(np.shape(phi), self.c)


SHAPES: Mapping[str, tuple[type[Shape], type[Shape]]] = {
    "surface": (Ellipse, Long),
    "buried": (Buried, LongBuried),
    "through": (Through, Through),
}
"""What a value of `shape` stands for: at a finite length, and with a/c = 0."""


def shape_named(name: object, is_long: bool = False) -> type[Shape]:
    """The shape of that name."""
    if not isinstance(name, str) or name not in SHAPES:
        raise InputError(f"shape = {name!r} is unknown; choose from {', '.join(SHAPES)}")
    return SHAPES[name][bool(is_long)]


class Cracked(Protocol):
    """A `Geometry`, a `Flaw`, or a source's body."""

    @property
    def is_long(self) -> bool: ...


def shape_type(cracked: Cracked) -> type[Shape]:
    """The shape of a crack, or of an array of them. Without a `shape_name` it is at the surface."""
    return shape_named(getattr(cracked, "shape_name", Shape.name), cracked.is_long)
