"""The face of a through crack: a strip of the tunnel crack, mirrored in both free surfaces.

The tunnel crack's weight function is sqrt(c^2 - z^2) / (sqrt(c) pi^1.5 rho^2). Its sum over all the
mirror images is the weight function of the two-dimensional Griffith crack, times Poisson's kernel
in x. The aspect ratio is t/c.
"""

import math
from dataclasses import dataclass

import numpy as np

from wf.faces.base import CrackFace, Quadrature, root
from wf.numerics import Array, gauss

_PANELS = math.pi * np.array([0, 1 / 64, 1 / 16, 1 / 4, 1 / 2, 3 / 4, 1])
"""The ends of the panels in arccos(z). They are graded to resolve a long crack's boundary layer."""
_ALONG, _ACROSS = 14, 48


@dataclass(frozen=True)
class Strip(CrackFace):
    """The face of a through crack, on whose front a place is x/t.

    At x/t = 0 and 1, K is the end value of the least-squares straight line through K across the
    wall.
    """

    scales = (1 / 90,)
    stretches = False

    def depth(self, place: Array | float) -> Array:
        return np.asarray(place, dtype=float)

    def normal_x_squared(self, aspect: Array, place: float) -> Array:
        return np.zeros(np.shape(aspect))

    def factor(self, a_c: Array | float, place: Array | float) -> Array:
        return np.ones(np.broadcast(a_c, place).shape)

    def reach(self, out_x: Array, out_z: Array) -> Array:
        return np.maximum(out_x, 0) + np.abs(out_z)

    def quadrature(self) -> Quadrature:
        (x, dx), (theta, d_theta) = gauss(_ACROSS), _angles()
        return _grid(x, theta, dx * np.sin(theta) ** 2 * d_theta)

    def opening(self, x: Array, z: Array) -> Array:
        return root(1 - z**2, (x >= 0) & (x <= 1))

    def singular(self, aspect: float, place: float, x: Array, z: Array) -> Array:
        plane = self.opening(x, z) / (math.pi * (1 - z))
        if not self.is_singular(place):
            return plane * _line(place, x)
        r = np.exp(-math.pi * (1 - z) / aspect)
        waves = (np.cos(math.pi * (image - place)) for image in (x, -x))
        return plane * sum((1 - r**2) / (1 - 2 * r * wave + r**2) for wave in waves) / 2

    def rays(self, aspect: float, place: float) -> Quadrature:
        theta, d_theta = _angles()
        plane = (1 + np.cos(theta)) * d_theta / math.pi
        if not self.is_singular(place):
            x, dx = gauss(_ACROSS)
            return _grid(x, theta, plane * _line(place, x) * dx)
        # Poisson's kernel is uniform in the angle psi.
        psi = math.pi * ((np.arange(2 * _ACROSS) + 0.5) / _ACROSS - 1)
        width = np.tanh(math.pi * np.sin(theta / 2) ** 2 / aspect)
        x = place + 2 / math.pi * np.arctan(width * np.tan(psi / 2))
        return _grid(1 - np.abs(1 - np.abs(x)), theta, plane / len(psi))

    def over_chords(self, aspect: Array, place: Array, x: Array) -> Array:
        total = np.zeros(())
        for image in (x, -x, 2 - x):
            b = np.maximum(aspect * np.abs(image - place), 1e-100)
            total = total + np.sqrt((np.hypot(1, 2 / b) + 1) / 2) - 1  # Re sqrt(1 - 2i/b), less 1.
        return total * aspect / math.pi * self.is_singular(place)

    def is_singular(self, place: Array | float) -> Array | bool:
        return (place > 0) & (place < 1)  # type: ignore[return-value]

    def resolved_moments(self, place: float | None) -> int:
        """One element spans the middle of the wall, so pointwise K resolves only G0 to G4."""
        return 5 if place is not None and self.is_singular(place) else 11


def _line(end: float, x: Array) -> Array:
    """Return the weight of each x in the least-squares straight line's value at an end."""
    return 4 - 6 * np.abs(x - end)


def _angles() -> tuple[Array, Array]:
    theta, d_theta = gauss(_ALONG, _PANELS[:-1, None], _PANELS[1:, None])
    return theta.reshape(-1, 1), d_theta.reshape(-1, 1)


def _grid(x: Array, theta: Array, weights: Array) -> Quadrature:
    return Quadrature(
        *(values.ravel() for values in np.broadcast_arrays(x, np.cos(theta), weights))
    )
