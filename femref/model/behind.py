"""The nodes of a crack's face just behind its front, and the fit of their displacements.

The fit is a series in the distance r from the front. Array axes: f is a node of the front, k a node
on its ray, m a node of a band, b a function along the front, and l a load.
"""

from dataclasses import dataclass, field

import numpy as np

from wf.numerics import Array, Indices

SMOOTHING = 1e-3
"""The weight of the second differences along the front in a band's fit, which settles the terms
that have too few nodes behind them, as at a front that undercuts the surface."""


@dataclass(frozen=True, eq=False)
class Rays:
    """A line of nodes behind each node of the front, as a structured mesh has them."""

    nodes: Indices
    """(f, k): each ray, from the front's node on."""
    distances: Array
    """(f, k): the distances of those nodes, in multiples of the ray's direction."""
    directions: Array
    """(f, i): the vector along each ray, towards the front."""
    in_first_element: int
    """The number of each ray's nodes in its quarter-point element. The opening is fitted to those,
    and the T-stress to them all."""
    opposite = None
    _fits: dict[tuple[float, ...], Array] = field(default_factory=dict)

    def opening_term(self, opening: Array) -> Array:
        """(f, l): the factor of sqrt(r) in an opening (f, k, l)."""
        return self._first_term(opening[:, : self.in_first_element], (0.5, 1.5, 2.5, 3.5))

    def value_and_slope(self, values: Array) -> tuple[Array, Array]:
        """The terms of degree 0 and 1 in r, both (f, l), of smooth values (f, k, l)."""
        return values[:, 0], self._first_term(values, (1, 0, 2, 3, 4))

    def _first_term(self, values: Array, powers: tuple[float, ...]) -> Array:
        """Fit values (f, k, l) with `powers` of the distance, and return the first one's factor."""
        if powers not in self._fits:
            distances = self.distances[:, : values.shape[1]]
            length, used = distances[:, -1:], np.array(powers[: distances.shape[1] - 1])
            inverse = np.linalg.pinv((distances / length)[..., None] ** used)
            self._fits[powers] = inverse[:, 0] / length ** powers[0]
        return np.einsum("fk,fkl->fl", self._fits[powers], values)


@dataclass(frozen=True, eq=False)
class Band:
    """All the nodes within some distance of the front, as an unstructured mesh has them.

    Each term of the series is a sum of smooth functions along the front, and one least-squares fit
    finds them all. That averages out the scatter between the elements.
    """

    nodes: Indices
    """(m): the nodes on the face whose outward normal is -e2."""
    opposite: Indices | None
    """(m): those on the other face, unless the crack's plane is a plane of symmetry."""
    distances: Array
    """(m): the distance of each from the front, over the band's width there."""
    functions: Array
    """(m, b): the functions at the nearest point of the front."""
    on_front: Array
    """(f, b): the functions at the front's own nodes."""
    widths: Array
    """(m) and then (f): the band's width."""
    directions: Array
    """(f, i): the front's outward unit normal."""
    _fits: dict[tuple[float, ...], Array] = field(default_factory=dict)

    def opening_term(self, opening: Array) -> Array:
        """(f, l): the factor of sqrt(r) in an opening (m, l)."""
        return self._terms(opening, (0.5, 1.5, 2.5))[0]

    def value_and_slope(self, values: Array) -> tuple[Array, Array]:
        """The terms of degree 0 and 1 in r, both (f, l), of smooth values (m, l)."""
        value, slope, *_ = self._terms(values, (0, 1, 2, 3))
        return value, slope

    def _terms(self, values: Array, powers: tuple[float, ...]) -> Array:
        """(power, f, l): the factor of each power of r."""
        exponents, count = np.array(powers)[:, None], self.functions.shape[1]
        widths, front_widths = np.split(self.widths, [len(self.nodes)])
        if powers not in self._fits:
            # The series is in r over the width, which keeps its terms alike along the front.
            scale = (widths / widths.max()) ** -powers[0]
            radial = (self.distances**exponents).T
            design = (radial[:, :, None] * self.functions[:, None]).reshape(len(radial), -1)
            rough = SMOOTHING * np.kron(np.eye(len(powers)), np.diff(np.eye(count), 2, axis=0))
            normal = design.T @ design + rough.T @ rough
            self._fits[powers] = np.linalg.solve(normal, design.T) * scale
        series = (self._fits[powers] @ values).reshape(len(powers), count, -1)
        units = front_widths ** (exponents - powers[0]) * widths.max() ** powers[0]
        return self.on_front @ series / units[..., None]
