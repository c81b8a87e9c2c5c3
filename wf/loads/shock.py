"""Thermal shock: the transient stress in a wall when the fluid on it changes temperature.

The temperature solves dT/dt = diffusivity r^-n d(r^n dT/dr)/dr, with n = 0 for a plate, 1 for a
cylinder and 2 for a sphere. The wetted surface has a film coefficient, and the other is insulated.
Linear finite elements with lumped heat capacity give a tridiagonal eigenproblem, and each of its
modes is integrated exactly in time. The stresses are those of Timoshenko and Goodier.
"""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.durations import in_words
from wf.cracks.flaw import Flaw
from wf.cracks.frame import SIDES
from wf.cracks.units import in_si
from wf.errors import InputError, finite, positive, require
from wf.loads.cylinder import Thermal
from wf.loads.profile import Profile
from wf.numerics import Array, finite_array, warn_where

MOST_TIMES = 20_000
_ELEMENTS = 160
_LARGEST_BIOT = 1e7
"""The Biot number that stands for an infinite film coefficient."""
_BETWEEN_INSTANTS = 5e-4
"""The fraction of its peak by which the stress may differ from linear between two instants."""
_HALVINGS, _MOST_INSTANTS = 24, 20 * MOST_TIMES
_SETTLING = 8
"""The stress has died away after so many of the wall's slowest time constants."""
_DELAYS, _DELAY_RATIO = 11, 4.0
"""The number of trial times after each change of slope, and the ratio of successive delays."""
_PLAUSIBLE = {"conductivity": (1, 500, "W/(m K)", 40), "diffusivity": (3e-7, 2e-4, "m2/s", 1e-5)}


@dataclass(frozen=True, eq=False)
class ThermalShock:
    """A thermal transient, given by a fluid's `temperatures` at `times` in seconds.

    The temperature is linear between the times, and constant after the last. A time given twice is
    a step. The wall starts at the first temperature, free of stress. The fluid wets the `wetted`
    surface through the `film` coefficient, in W/(m2 K) or inf, and the other surface is insulated.
    `conductivity` is in W/(m K), `diffusivity` in m2/s, `E` in the flaw's unit of stress, and
    `alpha` is per degree of the temperatures. A cylinder's ends are free. A plate is restrained
    from bending, and its "inside" is the cracked surface.
    """

    times: ArrayLike
    temperatures: ArrayLike
    _: KW_ONLY
    film: float
    conductivity: float
    diffusivity: float
    E: float
    alpha: float
    nu: float = 0.3
    wetted: str = "inside"

    def __post_init__(self) -> None:
        vars(self)["times"], vars(self)["temperatures"] = _history(self.times, self.temperatures)
        vars(self)["wetted"] = typed.name("wetted", self.wetted, SIDES)
        if not (isinstance(self.film, float) and self.film == np.inf):
            positive("film", self.film)
        Thermal(1, *(finite(name, getattr(self, name)) for name in ("E", "alpha", "nu")))
        for name, (low, high, unit, steel) in _PLAUSIBLE.items():
            value = positive(name, getattr(self, name))
            reason = (
                f"{name} = {value:g} {unit} is no metal's (steel has {steel:g}); check its unit"
            )
            warn_where(not low <= value <= high, reason.format)

    def __str__(self) -> str:
        times, fluid = np.asarray(self.times), np.asarray(self.temperatures)
        span = f"over {in_words(np.ptp(times))}" if np.ptp(times) else "at once"
        extremes = sorted({fluid.argmin(), fluid.argmax()})
        history = [fluid[0], *(T for T in fluid[extremes] if T not in fluid[[0, -1]]), fluid[-1]]
        degrees = " to ".join(f"{temperature:g}" for temperature in history)
        return (
            f"a shock on the {self.wetted}, from {degrees} degrees {span}, "
            f"film {self.film:.5g} W/(m2 K), conductivity {self.conductivity:.4g} W/(m K), "
            f"diffusivity {self.diffusivity:.4g} m2/s, E {self.E:.6g}, alpha {self.alpha:.4g}, "
            f"nu {self.nu:g}"
        )

    def fluid(self, times: ArrayLike) -> Array:
        """Return the fluid's temperature at the times. At a step, it is that after the step."""
        return np.interp(times, self.times, self.temperatures)  # type: ignore[arg-type,return-value]

    def temperature(self, flaw: Flaw, times: ArrayLike) -> Profile:
        """Return the temperature against the depth from the cracked surface, at each time."""
        wall = _Wall(self, flaw)
        return wall.profile(wall.lag(times) + self.fluid(times)[..., None])

    def stress(self, flaw: Flaw, times: ArrayLike) -> Profile:
        """Return the stress that opens the crack, as an array of loads shaped like `times`."""
        wall = _Wall(self, flaw)
        return wall.profile(wall.stress(times))

    def instants(self, flaw: Flaw) -> Array:
        """Return times between which the stress is nearly linear, until it has died away."""
        wall, times = _Wall(self, flaw), np.unique(self.times)
        times = np.append(times, times[-1] + _SETTLING / wall.rates[0])
        # The wall responds to each change of slope within the time constants of its modes,
        # however long the fluid then takes to its next change.
        delays = _SETTLING / wall.rates[0] / _DELAY_RATIO ** np.arange(_DELAYS)
        span, delay = np.nonzero(delays < np.diff(times)[:, None] * 0.9)
        after = times[span] + delays[delay]
        ends, stress = wall.stress(times), wall.stress(after)
        allowed = _BETWEEN_INSTANTS * max(np.abs(ends).max(), np.abs(stress).max(initial=0))
        fraction = (delays[delay] / np.diff(times)[span])[:, None]
        chord = ends[span] + fraction * (ends[span + 1] - ends[span])
        is_bent = np.abs(stress - chord).max(axis=1, initial=0) > allowed
        return _refined(wall, np.union1d(times, after[is_bent]), allowed)


def _refined(wall: "_Wall", times: Array, allowed: float) -> Array:
    """Halve each interval of time until the stress in it is within `allowed` of linear."""
    stress, found = wall.stress(times), [times]
    start, end, before, after = times[:-1], times[1:], stress[:-1], stress[1:]
    for _ in range(_HALVINGS):
        now = wall.stress(middle := (start + end) / 2)
        bent = np.abs(now - (before + after) / 2).max(axis=1) > allowed
        found.append(middle[bent])
        if sum(map(len, found)) > _MOST_INSTANTS:
            raise InputError(
                f"the fluid's temperature changes so often that the stress needs over "
                f"{_MOST_INSTANTS:,} instants; give a shorter part of its history"
            )
        if not bent.any():
            break
        halves = ((start, middle), (middle, end), (before, now), (now, after))
        start, end, before, after = (np.concatenate([v[bent] for v in pair]) for pair in halves)
    return np.unique(np.concatenate(found))


def _history(times: ArrayLike, temperatures: ArrayLike) -> tuple[Array, Array]:
    times, temperatures = finite_array("time", times), finite_array("temperature", temperatures)
    if times.ndim != 1 or times.shape != temperatures.shape or not 2 <= len(times) <= MOST_TIMES:
        raise InputError(
            f"the fluid has {times.size:,} times and {temperatures.size:,} temperatures; give "
            f"from 2 to {MOST_TIMES:,} times, with a temperature for each"
        )
    for i in np.flatnonzero(np.diff(times) < 0):
        raise InputError(f"the fluid's time {times[i + 1]:g} s follows {times[i]:g} s; sort them")
    if not np.ptp(temperatures):
        raise InputError(
            f"the fluid stays at {temperatures[0]:g} degrees, so there is no shock; start with "
            "the wall's initial temperature, and give a time twice for a step"
        )
    return times, temperatures


class _Wall:
    """The transient radial conduction in one wall, by the method of the module's docstring.

    The nodes `x` are fractions of the wall thickness from the inside, graded towards the wetted
    surface.
    """

    def __init__(self, shock: ThermalShock, flaw: Flaw) -> None:
        _check_wall(shock, flaw)
        self.shock, self.flaw, self.t = shock, flaw, float(flaw.t.flat[0])
        u = np.linspace(0, 1, _ELEMENTS + 1)
        graded = (u + 19 * u**2 + 20 * u**3) / 40
        self.x = graded if shock.wetted == "inside" else 1 - graded[::-1]
        self.r = self.x + (1 if flaw.ri is None else flaw.ri.flat[0] / self.t)
        self.exponent = len(flaw.component.bent)
        """The n of the heat equation."""
        self.rates, self.modes = self._modes(self.t * in_si(flaw.units.length, "length"))
        self.times, fluid = np.asarray(shock.times), np.asarray(shock.temperatures)
        self.spans, self.rises = (
            np.append(np.diff(self.times), np.inf),
            np.append(np.diff(fluid), 0),
        )
        self.amplitudes = np.zeros((len(self.times), len(self.rates)))
        for i in range(len(self.times) - 1):
            self.amplitudes[i + 1] = self._advanced(
                self.amplitudes[i], self.spans[i], self.rises[i]
            )

    def lag(self, times: ArrayLike) -> Array:
        """Return the wall's temperature less the fluid's, as [..., node]."""
        times = finite_array("time", times)
        i = np.maximum(np.searchsorted(self.times, times, side="right") - 1, 0)
        since = np.maximum(times - self.times[i], 0)
        rise = self.rises[i] * since / np.where(self.spans[i] > 0, self.spans[i], 1)
        return -self._advanced(self.amplitudes[i], since[..., None], rise[..., None]) @ self.modes

    def stress(self, times: ArrayLike) -> Array:
        """Return the thermal stress normal to the crack, as [..., node]."""
        from scipy.integrate import cumulative_trapezoid

        T, r, n = self.lag(times), self.r, self.exponent
        heat = cumulative_trapezoid(T * r**n, self.x, initial=0)
        volume = cumulative_trapezoid(r**n, self.x, initial=0)
        stress = (mean := heat[..., -1:] / volume[-1]) - T
        if n and not self.flaw.component.takes_pipe_bending:
            stress += (heat - mean * volume) / r ** (n + 1)
        return np.asarray(stress * self.shock.E * self.shock.alpha / (1 - self.shock.nu))

    def profile(self, values: Array) -> Profile:
        return Profile(self.t * (1 - self.x if self.flaw.side == "outside" else self.x), values)

    def _advanced(self, amplitudes: Array, span: Array, rise: Array) -> Array:
        """Advance the modal amplitudes over a time `span`, as the fluid warms evenly by `rise`."""
        from scipy.special import exprel

        return np.asarray(
            amplitudes * np.exp(-self.rates * span) + rise * exprel(-self.rates * span)
        )

    def _modes(self, metres: float) -> tuple[Array, Array]:
        """Return the decay rates in 1/s, and the modes [mode, node], scaled to add up to 1."""
        from scipy.linalg import eigh_tridiagonal

        widths, areas = np.diff(self.x), (self.r / self.r[0]) ** self.exponent
        conductance = (areas[1:] + areas[:-1]) / (2 * widths)
        root = np.sqrt(areas * np.convolve(widths, [0.5, 0.5]))
        diagonal, wet = np.convolve(conductance, [1, 1]), 0 if self.shock.wetted == "inside" else -1
        biot = self.shock.film * metres / self.shock.conductivity
        diagonal[wet] += areas[wet] * min(biot, _LARGEST_BIOT)
        rates, vectors = eigh_tridiagonal(diagonal / root**2, -conductance / (root[1:] * root[:-1]))
        modes = (root @ vectors)[:, None] * vectors.T / root
        return np.maximum(rates, 1e-9) * self.shock.diffusivity / metres**2, modes


def _check_wall(shock: ThermalShock, flaw: Flaw) -> None:
    require("flaw", flaw, Flaw, "wf.Flaw(a=..., c=..., t=..., ri=...)")
    Thermal(1, shock.E, shock.alpha, shock.nu).check(flaw)
    if np.ptp(flaw.t) or (flaw.ri is not None and np.ptp(flaw.ri)):
        raise InputError("a thermal shock is solved for one wall; give single values of t and ri")
    if flaw.component.solid:
        raise InputError(
            f"a thermal shock is solved for a plain wall, and crack = {flaw.crack} is in a "
            f"{flaw.component.noun}; give its stress as a --profile or a --field"
        )
    if flaw.component.is_doubled:
        raise InputError(
            f"a thermal shock on one face does not apply to crack = {flaw.crack}, whose load is "
            "symmetric; give its stress as a --profile"
        )
