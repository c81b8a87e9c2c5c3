"""Transient conduction through a wall, from a fluid on one surface. The other is insulated.

The temperature solves capacity dT/dt = r^-n d(conductivity r^n dT/dr)/dr, with n = 0 for a plate, 1
for a cylinder and 2 for a sphere. Linear finite elements with lumped heat capacity give a
tridiagonal eigenproblem, and each of its modes is integrated exactly in time.

A film coefficient h that varies is followed in steps. Each takes the modes of a constant h0 within
2% of it, and an equivalent fluid temperature that gives the true heat flux at both its ends:

    h0 (equivalent - surface) = h (fluid - surface).
"""

from dataclasses import dataclass

import numpy as np

from wf.errors import InputError
from wf.numerics import Array

ELEMENTS, CLAD_ELEMENTS = 160, 32
_LARGEST_BIOT = 1e7
"""The Biot number that stands for an infinite film coefficient."""
_FILM_STEP = 0.02
"""The logarithm of the film coefficient changes by at most this in a step."""
_DELAYS = 4.0 ** -np.arange(8)
"""While the film varies, steps also end at these Fourier numbers after each given time."""
_MOST_STEPS = 100_000


@dataclass(frozen=True)
class Wall:
    """A wall `metres` thick, whose radius `ri` and cladding `clad` are fractions of that.

    `conductivity` and `diffusivity` are in SI, each for the cladding and for the base metal.
    """

    n: int
    metres: float
    ri: float
    clad: float
    conductivity: tuple[float, float]
    diffusivity: tuple[float, float]
    is_wetted_inside: bool

    def nodes(self) -> Array:
        """The fractions of the wall from the inside, graded towards the wetted surface."""
        u, v = np.linspace(0, 1, ELEMENTS + 1), np.linspace(0, 1, CLAD_ELEMENTS + 1)
        base, layer = (u + 19 * u**2 + 20 * u**3) / 40, (v + 3 * v**2) / 4
        if not self.is_wetted_inside:
            base, layer = 1 - base[::-1], v
        base = self.clad + (1 - self.clad) * base
        return np.append(self.clad * layer[:-1], base) if self.clad else base


class Conduction:
    """The temperature at a wall's nodes `x`, under a fluid and a film that are linear in time."""

    def __init__(self, wall: Wall, times: Array, fluid: Array, film: Array) -> None:
        self.wall, self.x = wall, wall.nodes()
        self._wet, self._known = 0 if wall.is_wetted_inside else -1, dict[float, "_Modes"]()
        self.slowest_rate = self._modes(float(film.min())).rates[0]
        """The least rate of decay, in 1/s."""
        self._times, fluid, film = self._steps(times, fluid, film)
        self._spans = np.append(np.diff(self._times), np.inf)
        fluid, film = np.append(fluid, fluid[-1]), np.append(film, film[-1])
        self._films = film[:-1].copy()
        varies = film[1:] != film[:-1]
        middles = np.log(film[1:][varies] * film[:-1][varies]) / 2
        self._films[varies] = np.exp(np.round(middles / _FILM_STEP) * _FILM_STEP)
        self._fluid, self._rises = fluid[:-1].copy(), np.diff(fluid)
        self._amplitudes = np.empty((len(self._times), len(self.x)))
        self._march(fluid, film)

    def temperature(self, times: Array) -> Array:
        """Return the temperature as [..., node]."""
        flat = times.ravel()
        i = np.maximum(np.searchsorted(self._times, flat, side="right") - 1, 0)
        since = np.maximum(flat - self._times[i], 0)
        rise = self._rises[i] * since / np.where(self._spans[i] > 0, self._spans[i], 1)
        found = np.empty((len(flat), len(self.x)))
        for film in np.unique(self._films[i]):
            modes, own = self._modes(film), self._films[i] == film
            now = modes.advanced(self._amplitudes[i[own]], since[own, None], rise[own, None])
            found[own] = (self._fluid[i[own]] + rise[own])[:, None] - now @ modes.shapes
        return found.reshape(*times.shape, len(self.x))

    def _march(self, fluid: Array, film: Array) -> None:
        """Find each step's first amplitudes, and its equivalent fluid temperature."""
        modes, wet = self._modes(self._films[0]), self._wet
        amplitudes, before = np.zeros(len(self.x)), fluid[0]
        for i, (h0, span) in enumerate(zip(self._films, self._spans, strict=True)):
            varies = film[i] != film[i + 1] and span > 0
            if varies or modes is not self._modes(h0) or before != fluid[i]:
                T, modes = before - amplitudes @ modes.shapes, self._modes(h0)
                self._fluid[i] += (film[i] / h0 - 1) * (fluid[i] - T[wet]) if varies else 0
                amplitudes = modes.amplitudes(self._fluid[i] - T)
            if varies:  # The surface's lag behind the equivalent fluid is linear in the rise.
                left = modes.advanced(amplitudes, span, 0) @ modes.shapes[:, wet]
                per_rise = modes.advanced(0, span, 1) @ modes.shapes[:, wet]
                excess = 1 - h0 / film[i + 1]
                rise = fluid[i + 1] - self._fluid[i] + excess * left
                self._rises[i] = rise / (1 - excess * per_rise)
            self._amplitudes[i] = amplitudes
            amplitudes = modes.advanced(amplitudes, span, self._rises[i])
            before = self._fluid[i] + self._rises[i] if varies else fluid[i + 1]

    def _steps(self, times: Array, fluid: Array, film: Array) -> Array:
        """Divide each interval in which the film varies, and return the three histories."""
        places = [np.arange(len(times), dtype=float)]
        delays = _DELAYS * self.wall.metres**2 / self.wall.diffusivity[1]
        for i in np.flatnonzero((film[1:] != film[:-1]) & (np.diff(times) > 0)):
            (first, last), span = film[i : i + 2], times[i + 1] - times[i]
            count = int(abs(np.log(last / first)) / _FILM_STEP) + 2
            between = (np.geomspace(first, last, count)[1:-1] - first) / (last - first)
            places += [i + between, i + delays[delays < span / 2] / span]
        at = np.unique(np.concatenate(places))
        if len(at) > _MOST_STEPS:
            raise InputError(
                f"the film coefficient changes so often that it needs {len(at):,} steps, and the "
                f"limit is {_MOST_STEPS:,}; smooth it, or give a shorter part of its history"
            )
        if len(at) == len(times):
            return np.array([times, fluid, film])
        return np.array([np.interp(at, places[0], values) for values in (times, fluid, film)])

    def _modes(self, film: float) -> "_Modes":
        if film not in self._known:
            self._known[film] = _Modes(self.wall, self.x, film)
        return self._known[film]


class _Modes:
    """The modes under one film: their `rates` in 1/s, and `shapes` [mode, node] that add up to 1.

    The fluid's temperature less the wall's is the sum of the shapes times their amplitudes.
    """

    def __init__(self, wall: Wall, x: Array, film: float) -> None:
        from scipy.linalg import eigh_tridiagonal

        widths, areas = np.diff(x), (1 + x / wall.ri) ** wall.n
        k, kappa = (
            np.where(x[1:] + x[:-1] < 2 * wall.clad, cladding / base, 1)
            for cladding, base in (wall.conductivity, wall.diffusivity)
        )
        conductance = k * (areas[1:] + areas[:-1]) / (2 * widths)
        root = np.sqrt(areas * np.convolve(widths * k / kappa, [0.5, 0.5]))
        diagonal, wet = np.convolve(conductance, [1, 1]), 0 if wall.is_wetted_inside else -1
        diagonal[wet] += areas[wet] * min(film * wall.metres / wall.conductivity[1], _LARGEST_BIOT)
        rates, vectors = eigh_tridiagonal(diagonal / root**2, -conductance / (root[1:] * root[:-1]))
        self.rates = np.maximum(rates, 1e-9) * wall.diffusivity[1] / wall.metres**2
        # A mode that the fluid hardly reaches must keep a size by which to divide.
        self._sizes = np.where(np.abs(root @ vectors) > 1e-100, root @ vectors, 1e-100)
        self.shapes, self._capacities = self._sizes[:, None] * vectors.T / root, root**2

    def amplitudes(self, lag: Array) -> Array:
        """Return the amplitudes that give a difference of temperature at the nodes."""
        return np.asarray(self.shapes @ (self._capacities * lag) / self._sizes**2)

    def advanced(self, amplitudes: Array | float, span: Array, rise: Array | float) -> Array:
        """Advance the amplitudes over a time `span`, as the fluid warms evenly by `rise`."""
        from scipy.special import exprel

        return np.asarray(
            amplitudes * np.exp(-self.rates * span) + rise * exprel(-self.rates * span)
        )
