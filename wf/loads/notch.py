"""The stress ahead of a hole or a round notch, from Kirsch's solution."""

from dataclasses import dataclass

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.cracks.shapes import Shape
from wf.errors import InputError, finite, positive
from wf.loads import integration
from wf.loads.base import Load
from wf.numerics import Array, refuse, warn_where


@dataclass(frozen=True)
class Notch(Load):
    """Kirsch's field at a hole or semicircular notch: S (1 + (R/r)^2 / 2 + 3 (R/r)^4 / 2).

    S is `remote_stress`, R is `radius`, and r is the distance from the notch's centre. Wu and
    others (figure 3) add the notch to the crack: x and a count from the centre, and the faces
    are free up to the root at x = R. With `root` = 0 they count from the root instead.
    """

    remote_stress: float
    radius: float
    root: float | None = None

    is_secondary = False

    def __post_init__(self) -> None:
        finite("remote stress", self.remote_stress)
        positive("notch radius", self.radius)
        if finite("notch root", self._root) < 0:
            raise InputError(f"notch root = {self.root:g} must be 0 or more; drop the sign")

    @property
    def _root(self) -> float:
        return self.radius if self.root is None else self.root

    @property
    def knots(self) -> Array:
        return np.array([self._root], dtype=float)

    def check(self, flaw: Flaw) -> None:
        reason = (
            f"Kirsch's field falls along the crack's depth, which is not the stress of crack = "
            f"{flaw.crack}; that body has its own loads, such as --membrane or --pressure"
        )
        refuse(flaw.component.solid is not None, reason.format)
        reason = f"a notch is no part of a {flaw.shape_name} crack; give it a root of 0"
        refuse(bool(self._root) and flaw.shape_name != Shape.name, reason.format)
        reason = (
            "a = {:g} must be beyond the notch's root at {:g}; add the notch's depth to the crack's"
        )
        refuse(flaw.a <= self._root, reason.format, flaw.a, self._root)
        if not self._root:
            return
        reason = (
            "a notch counts as part of the crack only if both are long; use --c inf, or "
            "count the depth from the root with a root of 0"
        )
        refuse(not flaw.is_long, reason.format)
        reason = (
            "taking the notch as part of the crack gives a K up to 20% too low for a crack "
            "within two radii of the root; a root of 0 is the better model for a short one"
        )
        warn_where(flaw.a < self._root + 2 * self.radius, reason.format)

    def peak(self, flaw: Flaw) -> Array:
        return np.abs(self._kirsch(np.zeros(flaw.shape)))

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return np.where(x < self._root, 0.0, self._kirsch(np.maximum(x - self._root, 0)))

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        if not flaw.starts_at_surface:
            return super().integrals(flaw, point, terms)
        # The loaded length is integrated as a separate crack, so that no panel holds the jump.
        loaded = flaw.a - self._root
        if point == "surface" and self._root:
            exponents = (np.arange(terms) - 1) / 2
            return np.stack([self._moment(flaw.a, power) for power in exponents], axis=-1)
        scale = (loaded / flaw.a)[..., None] ** ((np.arange(terms) + 1) / 2)
        return scale * integration.quadrature(point, loaded, self._kirsch, terms)

    def _moment(self, a: Array, power: float) -> Array:
        """Integrate the stress times (x/a)^power over the loaded part of x/a."""

        def weighted(beyond: Array) -> Array:
            return self._kirsch(beyond) * ((beyond + self._root) / a) ** power

        loaded = a - self._root
        return loaded / a * integration.quadrature("surface", loaded, weighted, 2)[..., 1]

    def _kirsch(self, beyond_root: Array) -> Array:
        square = (self.radius / (self.radius + beyond_root)) ** 2
        return self.remote_stress * (1 + square / 2 + 3 * square**2 / 2)
