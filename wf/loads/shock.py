"""Thermal shock: the transient stress in a wall when the fluid on it changes temperature.

`wf.loads.conduction` gives the temperatures, and `wf.loads.layers` the stresses.
"""

from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.durations import in_words
from wf.cracks.flaw import Flaw
from wf.cracks.frame import SIDES
from wf.cracks.units import Units, in_si, kelvins
from wf.errors import InputError, finite, positive, require
from wf.loads.base import Load
from wf.loads.conduction import Conduction, Wall
from wf.loads.cylinder import Pressure, Thermal
from wf.loads.layers import Layers, thermal_stress
from wf.loads.profile import Profile
from wf.numerics import Array, finite_array, positive_array, value_range, warn_where

MOST_TIMES = 20_000
KELVINS = {"C": 1.0, "K": 1.0, "F": 5 / 9}
"""The size of a degree on each scale of temperature."""
_STRESS_FREE = (0, 750)
"""The plausible stress-free temperatures, in degrees C, which reach those of heat treatment."""
_BEFORE_STEP = 1e-6
"""The instant that has the pressure before a step is so many seconds earlier."""
_BETWEEN_INSTANTS = 5e-4
"""The fraction of its peak by which the stress may differ from linear between two instants."""
_HALVINGS, _MOST_INSTANTS = 24, 20 * MOST_TIMES
_SETTLING = 8
"""The stress has died away after so many of the wall's slowest time constants."""
_DELAYS, _DELAY_RATIO = 11, 4.0
"""The number of trial times after each change of slope, and the ratio of successive delays."""
_PLAUSIBLE = {"conductivity": (1, 500, "W/(m K)", 40), "diffusivity": (3e-7, 2e-4, "m2/s", 1e-5)}


@dataclass(frozen=True, kw_only=True)
class CladMaterial:
    """The cladding's thermal properties, in the units of those of `ThermalShock`.

    At the uniform temperature `stress_free` the clad wall has no stress. Both expansions are the
    means from that temperature. The thickness and the modulus are the flaw's `clad` and
    `clad_modulus`.
    """

    conductivity: float
    diffusivity: float
    alpha: float
    stress_free: float

    def __post_init__(self) -> None:
        _check_plausible(self, "the cladding's ")
        finite("stress_free", self.stress_free)
        if positive("the cladding's alpha", self.alpha) > 1e-3:
            raise InputError(
                f"the cladding's alpha = {self.alpha:g} must be below 0.001; stainless steel has "
                "1.7e-5 per K"
            )

    def __str__(self) -> str:
        return (
            f"cladding of conductivity {self.conductivity:.4g} W/(m K), diffusivity "
            f"{self.diffusivity:.4g} m2/s and alpha {self.alpha:.4g}, free of stress at "
            f"{self.stress_free:g} degrees"
        )


@dataclass(frozen=True, eq=False)
class ThermalShock:
    """A thermal transient, given by a fluid's `temperatures` at `times` in seconds.

    The temperature is linear between the times, and constant after the last. A time given twice is
    a step. The wall starts at the first temperature. The fluid wets the `wetted` surface through
    the `film` coefficient, in W/(m2 K) or inf, and the other surface is insulated. `conductivity`
    is in W/(m K), `diffusivity` in m2/s, `E` in the flaw's unit of stress, and `alpha` is per
    degree of the temperatures. These are the base metal's, and a clad flaw has a `cladding` too.
    A cylinder's ends are free. A plate is restrained from bending, and its "inside" is the cracked
    surface.

    `film` may have a value for each time, and so has the internal `pressure`, as in
    `Pressure([15, 7])`. `scale` is "C", "K" or "F"; by default it is F with stresses in psi or
    ksi, and otherwise C.
    """

    times: ArrayLike
    temperatures: ArrayLike
    _: KW_ONLY
    film: ArrayLike
    conductivity: float
    diffusivity: float
    E: float
    alpha: float
    nu: float = 0.3
    wetted: str = "inside"
    cladding: CladMaterial | None = None
    pressure: Pressure | None = None
    scale: str | None = None

    def __post_init__(self) -> None:
        vars(self)["times"], vars(self)["temperatures"] = _history(self.times, self.temperatures)
        vars(self)["wetted"] = typed.name("wetted", self.wetted, SIDES)
        if np.ndim(self.film):
            vars(self)["film"] = positive_array("film", self.film).copy()
            self._check_one_for_each_time("film", np.shape(self.film))
        elif not (isinstance(self.film, float) and self.film == np.inf):
            positive("film", self.film)
        Thermal(1, *(finite(name, getattr(self, name)) for name in ("E", "alpha", "nu")))
        _check_plausible(self, "")
        require("cladding", self.cladding, (CladMaterial, type(None)), "a wf.CladMaterial")
        require("pressure", self.pressure, (Pressure, type(None)), "a wf.Pressure([15, 7, ...])")
        if self.pressure:
            self._check_one_for_each_time("pressure", self.pressure.shape)
        if self.scale is not None:
            vars(self)["scale"] = typed.name("scale", self.scale, KELVINS)

    def _check_one_for_each_time(self, name: str, shape: tuple[int, ...]) -> None:
        if shape != np.shape(self.times):
            raise InputError(
                f"the fluid has {np.size(self.times):,} times, and its {name} has "
                f"{int(np.prod(shape)):,} values; give one for each time"
            )

    def __str__(self) -> str:
        times, fluid = np.asarray(self.times), np.asarray(self.temperatures)
        span = f"over {in_words(np.ptp(times))}" if np.ptp(times) else "at once"
        extremes = sorted({fluid.argmin(), fluid.argmax()})
        history = [fluid[0], *(T for T in fluid[extremes] if T not in fluid[[0, -1]]), fluid[-1]]
        degrees = " to ".join(f"{temperature:g}" for temperature in history)
        pressure = f", pressure {value_range(self.pressure.p, 5)}" if self.pressure else ""
        return (
            f"a shock on the {self.wetted}, from {degrees} degrees {span}, "
            f"film {value_range(self.film, 5)} W/(m2 K), "
            f"conductivity {self.conductivity:.4g} W/(m K), "
            f"diffusivity {self.diffusivity:.4g} m2/s, E {self.E:.6g}, alpha {self.alpha:.4g}, "
            f"nu {self.nu:g}{pressure}{f'; {self.cladding}' if self.cladding else ''}"
        )

    def scale_in(self, units: Units) -> str:
        """Return the `scale` of the temperatures, or else the one that goes with the units."""
        return self.scale or ("F" if units.stress.lower().endswith("si") else "C")

    def fluid(self, times: ArrayLike) -> Array:
        """Return the fluid's temperature at the times. At a step, it is that after the step."""
        return np.interp(times, self.times, self.temperatures)  # type: ignore[arg-type,return-value]

    def temperature(self, flaw: Flaw, times: ArrayLike) -> Profile:
        """Return the temperature against the depth from the cracked surface, at each time."""
        wall = _Wall(self, flaw)
        return wall.profile(wall.temperature(times))

    def stress(self, flaw: Flaw, times: ArrayLike) -> Profile:
        """Return the thermal stress that opens the crack, as an array of loads shaped like `times`.

        It is a secondary stress, and includes that of the cladding's other expansion.
        """
        wall = _Wall(self, flaw)
        vars(stress := wall.profile(wall.stress(times)))["is_secondary"] = True
        return stress

    def pressure_at(self, times: ArrayLike) -> Pressure | None:
        """Return the pressure, a primary load, as an array of loads shaped like `times`."""
        if self.pressure is None:
            return None
        return replace(self.pressure, p=np.interp(times, self.times, self.pressure.p))  # type: ignore[arg-type]

    def load(self, flaw: Flaw, times: ArrayLike) -> Load:
        """Return the sum of the thermal `stress` and any pressure at the times."""
        stress, pressure = self.stress(flaw, times), self.pressure_at(times)
        return stress + pressure if pressure else stress

    def instants(self, flaw: Flaw) -> Array:
        """Return times between which the stress is nearly linear, until it no longer changes."""
        wall, times = _Wall(self, flaw), np.unique(self.times)
        if self.pressure:
            is_step = (np.diff(self.times) == 0) & (np.diff(self.pressure.p) != 0)
            times = np.union1d(times, np.asarray(self.times)[1:][is_step] - _BEFORE_STEP)
        settled = _SETTLING / wall.conduction.slowest_rate
        times = np.append(times, times[-1] + settled)
        # The wall responds to each change of slope within the time constants of its modes,
        # however long the fluid then takes to its next change.
        delays = settled / _DELAY_RATIO ** np.arange(_DELAYS)
        span, delay = np.nonzero(delays < np.diff(times)[:, None] * 0.9)
        after = times[span] + delays[delay]
        ends, stress = wall.stress(times), wall.stress(after)
        allowed = _BETWEEN_INSTANTS * max(np.abs(ends).max(), np.abs(stress).max(initial=0))
        fraction = (delays[delay] / np.diff(times)[span])[:, None]
        chord = ends[span] + fraction * (ends[span + 1] - ends[span])
        is_bent = np.abs(stress - chord).max(axis=1, initial=0) > allowed
        return _refined(wall, np.union1d(times, after[is_bent]), allowed)


def _check_plausible(material: ThermalShock | CladMaterial, whose: str) -> None:
    for name, (low, high, unit, steel) in _PLAUSIBLE.items():
        value = positive(whose + name, getattr(material, name))
        reason = (
            f"{whose}{name} = {value:g} {unit} is no metal's (steel has {steel:g}); check its unit"
        )
        warn_where(not low <= value <= high, reason.format)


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
    return times.copy(), temperatures.copy()


@lru_cache(maxsize=2)
def _conduction(shock: ThermalShock, wall: Wall) -> Conduction:
    times, fluid, film = np.broadcast_arrays(shock.times, shock.temperatures, shock.film)
    return Conduction(wall, times, fluid, film.astype(float))


class _Wall:
    """The temperatures and stresses in one flaw's wall.

    The nodes `x` are fractions of the wall thickness from the inside. An interface is there twice.
    """

    def __init__(self, shock: ThermalShock, flaw: Flaw) -> None:
        _check_wall(shock, flaw)
        self.shock, self.flaw, self.t = shock, flaw, float(flaw.t.flat[0])
        clad, modulus = (float(np.max(flaw.ratio(name))) for name in ("clad", "clad_modulus"))
        ri, layer = 1 if flaw.ri is None else flaw.ri.flat[0] / self.t, shock.cladding or shock
        wall = Wall(
            len(flaw.component.bent), self.t * in_si(flaw.units.length, "length"), ri, clad,
            (layer.conductivity, shock.conductivity), (layer.diffusivity, shock.diffusivity),
            shock.wetted == "inside",
        )  # fmt: skip
        self.conduction = _conduction(shock, wall)
        x = self.conduction.x
        self._nodes = np.append(np.flatnonzero((x <= clad) & (clad > 0)), np.flatnonzero(x >= clad))
        self.x, self._in_cladding = x[self._nodes], len(self._nodes) - int(np.sum(x >= clad))
        self._layers = Layers(wall.n, ri, ri + clad, ri + 1, modulus)

    def temperature(self, times: ArrayLike) -> Array:
        """Return the temperature as [..., node]."""
        return self.conduction.temperature(finite_array("time", times))[..., self._nodes]

    def stress(self, times: ArrayLike) -> Array:
        """Return the thermal stress normal to the crack, as [..., node]."""
        shock, layers, T = self.shock, self._layers, self.temperature(times)
        free = shock.cladding.stress_free if shock.cladding else np.ravel(shock.temperatures)[0]
        is_clad = np.arange(len(self.x)) < self._in_cladding
        strain = np.where(is_clad, (shock.cladding or shock).alpha, shock.alpha) * (T - free)
        is_hoop, r = not self.flaw.component.takes_pipe_bending, layers.ri + self.x
        return shock.E * thermal_stress(layers, r, self._in_cladding, strain, shock.nu, is_hoop)

    def profile(self, values: Array) -> Profile:
        return Profile(self.t * (1 - self.x if self.flaw.side == "outside" else self.x), values)


def check_temperature(name: str, value: float, scale: str, limits: tuple[float, float]) -> None:
    """Refuse a steel's temperature, on the fluid's `scale`, beyond some `limits` in degrees C."""
    low, high = (round((kelvins(T, "C") - kelvins(0, scale)) / KELVINS[scale], 6) for T in limits)
    if not low <= value <= high:
        raise InputError(
            f"{name} = {value:.5g} {scale} is no steel's, as it is outside {low:.4g} to {high:.4g} "
            f"{scale}; give it on the fluid's scale, {scale}, or in an option or a file with its "
            "unit, as in 60C"
        )


def _check_wall(shock: ThermalShock, flaw: Flaw) -> None:
    if shock.cladding:
        scale = shock.scale_in(flaw.units)
        check_temperature("stress_free", shock.cladding.stress_free, scale, _STRESS_FREE)
    require("flaw", flaw, Flaw, "wf.Flaw(a=..., c=..., t=..., ri=...)")
    Thermal(1, shock.E, shock.alpha, shock.nu).check_modulus(flaw)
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
    if np.ptp(flaw.ratio("clad")) or np.ptp(flaw.ratio("clad_modulus")):
        raise InputError("a thermal shock is solved for one wall; give one clad and clad_modulus")
    is_clad = bool(np.any(flaw.ratio("clad")))
    if shock.cladding and not is_clad:
        raise InputError(
            "the shock has a cladding's properties, and the wall has no cladding; give its "
            "thickness with the flaw, as in --set clad=6mm --set clad_modulus=0.9"
        )
    reason = (
        "the cladding is given the base metal's conductivity, diffusivity and expansion, so K may "
        "be much too low; give clad_conductivity, clad_diffusivity, clad_alpha and stress_free, or "
        "in Python a wf.CladMaterial"
    )
    warn_where(is_clad and not shock.cladding, reason.format)
