"""The crack shapes: each is a front in the plane y = 0, with its points, loads and normalisation.

Lengths are over the wall thickness. What does not depend on the sizes belongs to the class, so that
it serves an array of cracks too. A new shape is one more subclass, and an entry of `SHAPES`.

A position on the front is its parametric angle, in degrees. A through crack's straight front has
no such angle, so x/t takes its place.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from wf.errors import InputError
from wf.numerics import Array

WHOLE_HEIGHT = "whole height 2a = {2a} (a = {a})"
RATIO_ANGLE = 0.25
"""The angle in degrees from a free surface at which the ratio of a load's K to G0 is taken."""
AREA = "area"
"""The name under which the crack opening area is reported, beside the named points."""


class Symmetries(Protocol):
    """What a shape needs to know of its `Component`: which faces are planes of symmetry."""

    @property
    def symmetry_planes(self) -> Mapping[str, int]: ...
    @property
    def is_symmetric_in_z(self) -> bool: ...


def shape_factor(a_c: ArrayLike) -> Array:
    """Return Q = 1 + 1.464 min(a/c, c/a)^1.65, which normalises K = G s sqrt(pi a / Q)."""
    a_c = np.asarray(a_c, dtype=float)
    return 1 + 1.464 * np.minimum(a_c, 1 / np.maximum(a_c, 1)) ** 1.65


def ellipse_factor(a_c: Array | float, angles: ArrayLike) -> Array:
    """Return Irwin's f = (sin^2 phi + (a/c)^2 cos^2 phi)^(1/4), for angles in degrees."""
    phi = np.radians(angles)
    return (np.sin(phi) ** 2 + (a_c * np.cos(phi)) ** 2) ** 0.25


def ellipse_scale(a_c: Array | float, angles: ArrayLike) -> Array:
    """Return sqrt(Q) f, which removes from G both Irwin's f and the kink of Q at a/c = 1."""
    return np.sqrt(shape_factor(a_c)) * ellipse_factor(a_c, angles)


@dataclass(frozen=True)
class EndRule:
    """How G is defined where the front meets a free surface, since the pointwise K has no limit."""

    degree: int
    """The degree of the least-squares polynomial along the front, whose end value is taken."""
    by_ratio: bool
    """Whether only G0 is fitted, and any other G follows from its pointwise ratio to G0."""
    note: str
    """The definition in words, which is printed with the results."""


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
    """A crack of depth `a` and aspect ratio `a_c`. The class's defaults are a surface crack's."""

    a: float
    a_c: float
    d: float = 0.0
    """The depth of its centre, at whose radius z and c are arcs."""

    name: ClassVar[str] = "surface"
    """The value of `shape`."""
    sizes: ClassVar[tuple[str, ...]] = ("a_c", "a_t")
    """The ratios that give its size."""
    main_size: ClassVar[str] = "a"
    """The size that a curve of K or a search for the critical crack varies."""
    keys: ClassVar[tuple[str, ...]] = ("deepest", "surface")
    """The results that are reported by name. A long crack has null for the point that it lacks."""
    points: ClassVar[Mapping[str, float]]
    """The named points, each with its angle. The first is the main point of the crack."""
    labels: ClassVar[Mapping[str, str]] = {"deepest": "A", "surface": "B"}
    """What the points are called in tables and plots."""
    coordinate: ClassVar[str] = "angle"
    """What a position on the front is called."""
    ends: ClassVar[tuple[str | None, str | None]] = (None, None)
    """The faces of the wall on which the modelled front starts and ends."""
    end_rule: ClassVar[EndRule] = FIT_AND_RATIO
    load_variable: ClassVar[str] = "x/a"
    """The crack-face pressure of G_n is this variable to the power n."""
    load_range: ClassVar[tuple[float, float]] = (0.0, 1.0)
    """The least and the largest value of that variable on the crack."""
    depth_range: ClassVar[tuple[str, str]] = ("0", "a")
    """The least and the largest depth on the crack, in symbols."""
    height_words: ClassVar[tuple[str, ...]] = ("depth a = {a}",)
    """How `wf` echoes its size across the wall, and then its position. The fields are sizes."""
    normalisation: ClassVar[str] = "K / (s sqrt(pi a / Q))"
    cost: ClassVar[float] = 1
    """The time that a finite-element solve takes, over that for a surface crack."""
    has_side: ClassVar[bool] = True
    """Whether the depth may count from either surface of a curved body."""
    is_long: ClassVar[bool] = False
    cuts_wall: ClassVar[bool] = False
    """Whether the front runs from one surface to the other."""

    @classmethod
    def span(cls) -> tuple[float, float]:
        """Return the least and the largest angle on the half of the front with z >= 0."""
        return min(cls.points.values()), max(cls.points.values())

    @classmethod
    def free_ends(cls, body: Symmetries) -> tuple[bool, bool]:
        """Return whether each end of the half front with z >= 0 is on a free surface."""
        first, last = (face is not None and face not in body.symmetry_planes for face in cls.ends)
        return first, last

    @classmethod
    def whole_front(cls, body: Symmetries) -> tuple[float, float]:
        """Return the range of angles on the front, including any mirror image at z < 0."""
        low, high = cls.span()
        return low, 180 - low if body.is_symmetric_in_z else high

    def fit_range(self, end: float) -> tuple[float, float]:
        """Return the angles between which the `end_rule` fits G for the free end at `end`."""
        return self.span()

    def round_angles(self) -> Array:
        """Return the angles at which a solution is shown by default."""
        if self.is_long:
            return np.array(sorted(self.points.values()))
        return np.linspace(*self.span(), 9)

    @classmethod
    def place(cls, angle: float) -> str:
        """Return a position on the front in words."""
        return (
            f"{angle:g} degrees" if cls.coordinate == "angle" else f"{cls.coordinate} {angle:.2g}"
        )

    @property
    def c(self) -> float:
        """The half-length."""
        return math.inf if self.is_long else self.a / self.a_c

    @property
    def Q(self) -> float:
        """The shape factor."""
        return float(shape_factor(self.a_c))

    @property
    def normaliser(self) -> float:
        """K over G, under a unit stress."""
        return math.sqrt(math.pi * self.a / self.Q)

    def factor(self, angles: ArrayLike) -> Array:
        """Return how K varies along the front in an infinite solid. G over this is smooth."""
        return ellipse_factor(self.a_c, angles)

    def load_coordinates(self, x: Array, z: Array) -> tuple[Array, Array]:
        """Return the two variables of a crack-face pressure: the `load_variable`, and z/c."""
        return (x - self.load_origin) / self.a, z / self.c

    @property
    def load_origin(self) -> float:
        """The depth at which the load's variable is 0."""
        return self.d

    @property
    def depths(self) -> tuple[float, float]:
        """The least and the largest depth on the crack."""
        low, high = self.load_range
        return self.load_origin + self.a * low, self.load_origin + self.a * high

    def dimensions(self) -> dict[str, tuple[float, float]]:
        """Return the depths between which a sketch marks each of its sizes across the wall."""
        return {"a": self.depths}

    def drawn_fronts(self, c: float) -> list[Array]:
        """Return the points (x, z >= 0) of each front, as a sketch of half-length `c` shows it."""
        depths = (self.d + self.a * math.sin(math.radians(at)) for at in self.points.values())
        return [np.array([[x, 0], [x, c]]) for x in depths]

    def drawn_face(self, c: float) -> Array:
        """Return the boundary (x, z >= 0) of the crack's face, from z = 0 round to z = 0."""
        top, bottom = self.depths
        return np.array([[top, 0], [top, c], [bottom, c], [bottom, 0]])

    def drawn_point(self, angle: float, c: float) -> Array:
        """Return the position (x, z) of a named point in a sketch of half-length `c`."""
        return np.array([self.d + self.a * math.sin(math.radians(angle)), 0])


class Long(Shape):
    """An infinitely long or 360-degree surface crack, for which the problem is plane."""

    points: ClassVar = {"deepest": 90.0}
    is_long = True


class Swept(Shape, ABC):
    """A front of finite length, along which the mesher sweeps its section."""

    unit: ClassVar[float] = math.degrees(1)
    """A position on the front over the `phi` of the methods below, which is in radians."""

    @property
    def reach(self) -> float:
        """The largest z of the front."""
        return self.c

    @abstractmethod
    def point(self, phi: Array) -> Array:
        """Return the front's (x, z), on the last axis."""

    @abstractmethod
    def normal(self, phi: Array) -> Array:
        """Return the (x, z) of the section's outward unit vector, on the last axis."""

    @abstractmethod
    def inner_length(self, phi: Array) -> Array:
        """Return how far the inward normal runs before it meets a neighbouring one."""

    def direction(self, phi: Array) -> Array:
        """Return the angle from the z axis to the front's outward normal, in radians."""
        normal = self.normal(phi)
        return np.arctan2(normal[..., 0], normal[..., 1])

    def drawn_fronts(self, c: float) -> list[Array]:
        return [self.drawn_point(np.linspace(*self.span(), 91), c)]

    def drawn_face(self, c: float) -> Array:
        (front,) = self.drawn_fronts(c)
        return np.vstack([front[0] * [1, 0], front, front[-1] * [1, 0]])

    def drawn_point(self, angle: ArrayLike, c: float) -> Array:
        return self.point(np.asarray(angle) / self.unit) * np.array([1, c / self.c])


class Ellipse(Swept):
    """The front x = a sin(phi), z = c cos(phi), from the surface point B to the deepest point A."""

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
    """What finite and infinitely long buried cracks have in common. `a` is half the height."""

    name = "buried"
    sizes = ("a_c", "a_t", "d_t")
    keys = ("near", "end", "deepest")
    labels: ClassVar = {key: key for key in keys}
    load_variable = "(x - d)/a"
    load_range = (-1.0, 1.0)
    depth_range = ("d - a", "d + a")
    height_words = (WHOLE_HEIGHT, "centre at the depth d = {d}")
    cost = 4

    def dimensions(self) -> dict[str, tuple[float, float]]:
        return {"2a": self.depths, "d": (0, self.d)}


class Buried(_Buried, Ellipse):
    """A whole ellipse: x = d + a sin(phi), z = c cos(phi)."""

    points: ClassVar = {"deepest": 90.0, "near": -90.0, "end": 0.0}
    ends = ("z_start", "z_start")


class LongBuried(_Buried, Long):
    """An infinitely long buried crack, with straight fronts at the depths d - a and d + a."""

    points: ClassVar = {"deepest": 90.0, "near": -90.0}

    @classmethod
    def whole_front(cls, body: Symmetries) -> tuple[float, float]:
        return cls.span()


@dataclass(frozen=True)
class Through(Swept):
    """A through-wall crack, with a straight front at z = c. Its `a` is the wall thickness."""

    d: float = 0.5

    name = "through"
    sizes = ("c_t",)
    main_size = "c"
    depth_range = ("0", "t")
    height_words = ()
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
    def whole_front(cls, body: Symmetries) -> tuple[float, float]:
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
        """The crack opening area over its reported value, for a unit stress and modulus."""
        return 2 * math.pi * self.c**2

    @property
    def load_origin(self) -> float:
        return 0.0

    def dimensions(self) -> dict[str, tuple[float, float]]:
        return {}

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
"""For each value of `shape`, the class of a finite crack and that of one with a/c = 0."""


def shape_named(name: object, is_long: bool = False) -> type[Shape]:
    """Return the shape that a value of `shape` names."""
    if not isinstance(name, str) or name not in SHAPES:
        raise InputError(f"shape = {name!r} is unknown; choose from {', '.join(SHAPES)}")
    return SHAPES[name][bool(is_long)]
