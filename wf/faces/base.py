"""The interface between a crack face and the true weight function.

Here x is the fraction of the crack's height and z stands for z/c, so that one face serves cracks of
any size. An `aspect` is the local aspect ratio a/c at a point of the front, which differs from the
nominal one on a curved body. A `place` is the parametric angle in degrees, or x/t on a through
crack.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from wf.numerics import Array


@dataclass(frozen=True, eq=False)
class Quadrature:
    """A quadrature rule over the crack face: its points and their weights."""

    x: Array
    z: Array
    weights: Array


class Segment(NamedTuple):
    """A piece of the front, which is scanned as if its angles ran from 0 to 90 degrees."""

    origin: float
    scale: float

    def place(self, angle: Array) -> Array:
        """Return the place on the front of an angle of the scan."""
        return self.origin + self.scale * angle


class CrackFace(ABC):
    """A crack face, with the singular part of its weight function.

    G is the integral of a pressure against sqrt(Q) times the singular part, plus a smooth part.
    Near the front, the singular part is the half-plane crack's sqrt(2 d) / (pi^1.5 rho^2) (Wu and
    others, equation 11). Here d is the distance from the load to the front, and rho is the distance
    from the load to the point at which K is wanted.
    """

    scales: ClassVar[tuple[float, ...]] = (1.0,)
    """The `scale` of each of the `arcs`."""
    stretches: ClassVar[bool] = True
    """Whether the local aspect ratio changes with the radius, where z is an arc length."""

    @property
    def arcs(self) -> tuple[Segment, ...]:
        """The pieces of the front between its named points."""
        return tuple(Segment(0.0, scale) for scale in self.scales)

    @abstractmethod
    def depth(self, place: Array | float) -> Array:
        """Return the x of a place on the front."""

    @abstractmethod
    def normal_x_squared(self, aspect: Array, place: float) -> Array:
        """Return the square of the x component of the front's unit normal."""

    @abstractmethod
    def factor(self, a_c: Array | float, place: Array | float) -> Array:
        """Return the variation of K along the front in an infinite solid under uniform stress."""

    @abstractmethod
    def reach(self, out_x: Array, out_z: Array) -> Array:
        """Return the largest value of out_x x + out_z z on the face: its support function."""

    @abstractmethod
    def quadrature(self) -> Quadrature:
        """Return a rule that integrates a function times `opening` over the face."""

    @abstractmethod
    def opening(self, x: Array, z: Array) -> Array:
        """Return a function that vanishes at the front as the opening does; NaN off the face."""

    @abstractmethod
    def singular(self, aspect: float, place: float, x: Array, z: Array) -> Array:
        """Return the singular part of the weight function, per unit of x and of z."""

    @abstractmethod
    def rays(self, aspect: float, place: float) -> Quadrature:
        """Return a rule that integrates a function times `singular` over the face."""

    @abstractmethod
    def over_chords(self, aspect: Array, place: Array, x: Array) -> Array:
        """Integrate the singular part over z, leaving out terms that are smooth in x."""

    def is_singular(self, place: Array | float) -> Array | bool:
        """Tell whether K at the place is a pointwise value, and not a mean along the front."""
        return True

    def resolved_moments(self, place: float | None) -> int:
        """Count the moments in x that a standard mesh resolves. None is the opening area."""
        return 7


def root(square: Array, is_on_face: np.ndarray | bool) -> Array:
    """Take the square root, with NaN where the square is not positive or is off the face."""
    return np.sqrt(np.where((square > 0) & is_on_face, square, np.nan))
