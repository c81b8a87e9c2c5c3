"""From the products that the interaction integral gives, to K in each mode.

For a load u and a reference load v, the integral gives the sum over the modes m of

    K_m(u) K_m(v) / E_m,  with E_I = E_II = E / (1 - nu^2) and E_III = E / (1 + nu).

With one reference load for each mode, these are linear equations for the K_m(u). Their matrix holds
the reference loads' own K, which follow from those loads' products with each other.

Array axes: f is a node of the front, m a mode, k a reference load, and l a load.
"""

from typing import Protocol

import numpy as np

from femref.fracture.front import FrontLine
from femref.fracture.surface_layer import fill_troughs, find_troughs, layer_correction
from wf.errors import ComputationError
from wf.numerics import Array

WEAK = 0.3
"""A reference load whose K is below this fraction of its largest on the front says little of its
mode, which displacement correlation then gives. Mode III is so at a plane of symmetry."""
LARGEST_CORRECTION = 2.0
"""The largest ratio between a reference load's K by the two methods. They differ by that much only
at a vertex, where K is zero or infinite."""


class Unresolved(ComputationError):
    """The mesh is too coarse at a place where K is tiny beside that on the rest of the front."""


class Separation(Protocol):
    """The solution of those equations. Every K in it is over the front's shape factor."""

    def K(self, products: Array, correlated: Array | None) -> Array:
        """(f, m, l), from the products (f, k, l) times E', and K (f, m, l) by correlation."""

    def vertex_correction(self, s: Array, run: int) -> Array:
        """The factor on the interpolated K at the samples `s`, as in `layer_correction`."""


class OpeningMode:
    """Mode I on a structured mesh: K(v) is the root of its own product, and K(u) a quotient."""

    def __init__(self, line: FrontLine, products: Array, correlated: Array) -> None:
        self._line, self._squared = line, products[:, 0, 0]
        self._troughs = find_troughs(line, self._squared)
        filled = fill_troughs(self._squared[:, None], self._troughs)
        if not (np.all(filled > 0) and np.all(correlated[~self._troughs] > 0)):
            raise Unresolved(
                f"the energy release rate is not positive all along the front of {line.model.name}"
            )
        self._K_v = np.sqrt(filled)

    def K(self, products: Array, correlated: Array | None) -> Array:
        return (fill_troughs(products[:, 0], self._troughs) / self._K_v)[:, None]

    def vertex_correction(self, s: Array, run: int) -> Array:
        return layer_correction(self._line, self._squared, self._K_v[:, 0], s, run)


class MixedModes:
    """One mode or three, on a mesh that is graded to its vertices.

    Let M hold the reference loads' K_m / sqrt(E_m). The integral gives M'M, and so M but for a
    rotation between the modes. That is taken from displacement correlation, whose matrix is C:
    M = S C with a symmetric S, so that S S = I + inv(C)' (M'M - C'C) inv(C). An error of the
    correlation within one mode thus cancels, and only that from one mode to another remains.
    """

    def __init__(self, line: FrontLine, products: Array, correlated: Array) -> None:
        self._scale = np.sqrt(line.moduli[:, :1] / line.moduli)[..., None]
        C = self._scale * correlated
        self._sizes = np.linalg.norm(C, axis=1).max(axis=0)
        inverse, excess = self._inverted(C), (products + products.mT) / 2 - C.mT @ C
        squares, axes = np.linalg.eigh(np.eye(C.shape[1]) + inverse.mT @ excess @ inverse)
        S = np.sqrt(squares.clip(LARGEST_CORRECTION**-2, LARGEST_CORRECTION**2))
        self._M = (axes * S[:, None]) @ axes.mT @ C
        self._inverse = self._inverted(self._M)

    def K(self, products: Array, correlated: Array | None) -> Array:
        K = np.zeros(products.shape) if correlated is None else self._scale * correlated
        return (K + self._inverse.mT @ (products - self._M.mT @ K)) / self._scale

    def vertex_correction(self, s: Array, run: int) -> Array:
        return np.ones(len(s))

    def _inverted(self, matrices: Array) -> Array:
        """The inverses of matrices (f, m, k), which fade out in the directions that are `WEAK`."""
        left, sizes, right = np.linalg.svd(matrices / self._sizes)
        inverses = (right.mT * (sizes**3 / (sizes**4 + WEAK**4))[:, None]) @ left.mT
        return inverses / self._sizes[:, None]
