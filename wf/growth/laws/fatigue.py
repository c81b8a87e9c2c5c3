"""Laws of fatigue crack growth: da/dN from the range dK and the load ratio R = Kmin / Kmax."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from wf.cracks import typed
from wf.errors import require
from wf.growth.laws.base import (
    K_UNIT,
    Law,
    checked_points,
    function_rate,
    table_equation,
    table_rate,
)
from wf.numerics import Array, Mask, refuse, warn_where

_FASTEST, _SLOWEST = (10.0, 3e-6), (30.0, 3e-8)
"""Each is a dK in MPa m^0.5, and the bound in m a cycle on a structural metal's rate at it."""
_HIGHEST_THRESHOLD = 20  # MPa m^0.5
_HIGH_RATIO = 0.5
"""The R from which a metal's threshold is well under that of the usual test, at R = 0.1."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FatigueLaw(Law, ABC):
    """The base class of fatigue laws. A subclass needs only to define `rate`.

    There is no growth unless Kmax is above 0 and dK above `threshold`. The constants are in
    `rate_unit` and `k_unit`, which are m a cycle and MPa m^0.5 by default.
    """

    rate_unit: str = "m/cycle"

    _rate_kind = "growth"
    _rate_refusal = "is no fatigue rate; give one such as mm/cycle"

    @abstractmethod
    def rate(self, dK: Array, R: Array) -> Array:
        """The growth in one cycle, in the law's own units."""

    def advance(self, dK: Array, K_max: Array) -> Array:
        """The growth in metres in one cycle, from K in MPa m^0.5."""
        grows = (K_max > 0) & (dK > self.threshold * self.k_size)
        R = 1 - np.divide(dK, K_max, out=np.ones(grows.shape), where=grows)
        return self.rate(np.where(grows, dK, 1) / self.k_size, R) * (grows * self.rate_size)

    def switches(self, dK: Array, K_max: Array) -> list[Array]:
        """The switching functions, which change their sign wherever the rate jumps."""
        return [K_max, dK - self.onset]

    def excess(self, dK: Array, K_max: Array) -> Array:
        """dK or Kmax over the law's upper limit, less 1. Only a law with `ends_by` has one."""
        raise NotImplementedError

    def doubts(self, dK: Array, K_max: Array) -> dict[str, Mask]:
        """The law's warnings about its validity, each with the cycles to which it applies."""
        return {}

    def warn_of_units(self) -> None:
        """Warn of a rate or a threshold that no structural metal has."""
        self._warn_of_threshold(_HIGHEST_THRESHOLD)
        for (dK, bound), sign, verdict in ((_FASTEST, 1, "fast"), (_SLOWEST, -1, "slow")):
            rate = self.advance(np.array(dK), np.array(dK))
            reason = (
                f"the fatigue law gives {{:.2g}} m a cycle at dK = {dK:g} {K_UNIT}, which is "
                f"unbelievably {verdict} (steel has about {1e-11 * dK**3:.0e}); its constants are "
                f"taken in {self.rate_unit} with K in {self.k_unit}, so check their units"
            )
            warn_where((sign * (rate - bound) > 0) & (rate > 0), reason.format, rate)


@dataclass(frozen=True, eq=False)
class Paris(FatigueLaw):
    """Paris's law: da/dN = C dK^m."""

    C: Any
    m: Any
    positive = ("C", "m")

    @property
    def equation(self) -> str:
        return "da/dN = C dK^m"

    def rate(self, dK: Array, R: Array) -> Array:
        return self.C * dK**self.m


@dataclass(frozen=True, eq=False)
class Walker(FatigueLaw):
    """Walker's law: da/dN = C (dK / (1 - R)^(1 - gamma))^m, for negative R as well."""

    C: Any
    m: Any
    gamma: Any
    positive = ("C", "m")

    def __post_init__(self) -> None:
        super().__post_init__()
        reason = "gamma = {:g} must be from 0 to 1; steels have about 0.5 to 0.9"
        refuse(self.gamma > 1, reason.format, self.gamma)

    @property
    def equation(self) -> str:
        return "da/dN = C (dK / (1 - R)^(1 - gamma))^m"

    def rate(self, dK: Array, R: Array) -> Array:
        return self.C * (dK / (1 - R) ** (1 - self.gamma)) ** self.m


@dataclass(frozen=True, eq=False)
class TwoStage(FatigueLaw):
    """A two-stage Paris law: da/dN is the lesser of C1 dK^m1 and C2 dK^m2."""

    C1: Any
    m1: Any
    C2: Any
    m2: Any
    positive = ("C1", "m1", "C2", "m2")

    @property
    def equation(self) -> str:
        return "da/dN = min(C1 dK^m1, C2 dK^m2)"

    def rate(self, dK: Array, R: Array) -> Array:
        return np.minimum(self.C1 * dK**self.m1, self.C2 * dK**self.m2)


@dataclass(frozen=True, eq=False)
class Nasgro(FatigueLaw):
    """The NASGRO equation, with crack closure, a threshold and a toughness.

    da/dN = C ((1 - f) / (1 - R) dK)^n (1 - threshold / dK)^p / (1 - Kmax / Kc)^q.

    f is Newman's crack opening function of the constraint `alpha` and of `s`, the peak stress over
    the flow stress. It keeps its value at R = -2 below that. A life ends where Kmax reaches `Kc`.

    The threshold is constant here, whereas NASGRO's own falls as R rises. So give the lowest one
    that the cycles can meet.
    """

    C: Any
    n: Any
    p: Any
    q: Any
    Kc: Any
    alpha: Any
    s: Any
    positive = ("C", "n", "Kc", "alpha")
    ends_by = "toughness"

    def __post_init__(self) -> None:
        super().__post_init__()
        reason = "alpha = {:g} must be from 1 (plane stress) to 3 (plane strain)"
        refuse((self.alpha < 1) | (self.alpha > 3), reason.format, self.alpha)
        reason = "s = {:g}, the peak stress over the flow stress, must be below 1; 0.3 is usual"
        refuse(self.s >= 1, reason.format, self.s)

    def opening(self, R: Array) -> Array:
        """Newman's crack opening function f, which is the K at which the crack opens over Kmax."""
        A0 = polyval(self.alpha, [0.825, -0.34, 0.05])
        A0 = A0 * np.cos(np.pi * self.s / 2) ** (1 / self.alpha)
        A1 = (0.415 - 0.071 * self.alpha) * self.s
        A3 = 2 * A0 + A1 - 1
        A2 = 1 - A0 - A1 - A3
        cubic = A0 + R * (A1 + R * (A2 + R * A3))
        return np.where(R >= 0, np.maximum(R, cubic), A0 + A1 * np.maximum(R, -2))

    @property
    def equation(self) -> str:
        return (
            "da/dN = C ((1 - f) / (1 - R) dK)^n (1 - threshold / dK)^p / (1 - Kmax / Kc)^q. "
            "f = max(R, A0 + A1 R + A2 R^2 + A3 R^3), or A0 + A1 max(R, -2) for a negative R, with "
            "A0 = (0.825 - 0.34 alpha + 0.05 alpha^2) cos(pi s / 2)^(1 / alpha), "
            "A1 = (0.415 - 0.071 alpha) s, A3 = 2 A0 + A1 - 1 and A2 = 1 - A0 - A1 - A3. The "
            "threshold does not fall as R rises, and a life ends where Kmax reaches Kc"
        )

    def rate(self, dK: Array, R: Array) -> Array:
        K_max = dK / (1 - R)
        slow = np.maximum(1 - self.threshold / dK, 0) ** self.p
        fast = np.maximum(1 - K_max / self.Kc, 1e-9) ** self.q
        return self.C * ((1 - self.opening(R)) * K_max) ** self.n * slow / fast

    def excess(self, dK: Array, K_max: Array) -> Array:
        return K_max / self.toughness - 1

    @property
    def toughness(self) -> Any:
        return self.Kc * self.k_size

    def doubts(self, dK: Array, K_max: Array) -> dict[str, Mask]:
        reason = (
            f"some cycles have R of {_HIGH_RATIO:g} or more, and the threshold is constant here, "
            "whereas NASGRO's own falls as R rises; the life is too long unless the given "
            "threshold is that of the highest R"
        )
        is_high = (dK > 0) & (dK <= (1 - _HIGH_RATIO + 1e-9) * K_max)
        return {reason: is_high & (self.threshold > 0)}

    def __str__(self) -> str:
        return f"{super().__str__()}; the threshold is constant, and does not fall as R rises"


@dataclass(frozen=True, eq=False)
class _Published(FatigueLaw):
    """A law with built-in constants, so that `k_unit` applies only to the threshold."""

    rate_unit: str = field(default="m/cycle", init=False)

    def warn_of_units(self) -> None:
        self._warn_of_threshold(_HIGHEST_THRESHOLD)


_N_MM = 1000**0.5
"""1 MPa m^0.5 in N/mm^1.5."""
# A and m of each line, in mm a cycle and N/mm^1.5: for R below 0.5, and then from 0.5 on.
_BS7910: dict[tuple[str, str], tuple[tuple[float, ...], ...]] = {
    ("air", "simplified"): ((5.21e-13, 3),) * 2,
    ("air", "mean"): ((1.21e-26, 8.16, 3.98e-13, 2.88), (4.8e-18, 5.1, 5.86e-13, 2.88)),
    ("air", "mean+2sd"): ((4.37e-26, 8.16, 6.77e-13, 2.88), (2.1e-17, 5.1, 1.29e-12, 2.88)),
    ("marine", "simplified"): ((2.3e-12, 3),) * 2,
    ("marine", "mean"): ((3e-14, 3.42, 1.27e-7, 1.3), (5.37e-14, 3.42, 5.67e-7, 1.11)),
    ("marine", "mean+2sd"): ((8.55e-14, 3.42, 1.93e-7, 1.3), (1.72e-13, 3.42, 7.48e-7, 1.11)),
    ("cathodic-850", "mean"): ((1.21e-26, 8.16, 5.16e-12, 2.67), (4.8e-18, 5.1, 6e-12, 2.67)),
    ("cathodic-850", "mean+2sd"): (
        (4.37e-26, 8.16, 1.32e-11, 2.67),
        (2.1e-17, 5.1, 2.02e-11, 2.67),
    ),
}


@dataclass(frozen=True, eq=False)
class BS7910(_Published):
    """BS 7910's curves for steels, from public copies of it: check them against your edition.

    `environment` is "air", "marine" (free corrosion) or "cathodic-850" (marine, at -850 mV), and
    `curve` is "simplified", or the two-stage "mean" or "mean+2sd". With `high_ratio` every cycle
    takes the lines for R from 0.5 on, as in a weld whose residual stress is not among the loads.
    The threshold is a weld's, 63 N/mm^1.5, or 0 in free corrosion, unless one is given.
    """

    environment: str = "air"
    curve: str = "simplified"
    high_ratio: bool = False
    threshold: Any = field(default=None, kw_only=True)
    settings = ("environment", "curve", "high_ratio")

    def __post_init__(self) -> None:
        places = dict.fromkeys(place for place, _ in _BS7910)
        vars(self)["environment"] = place = typed.name("environment", self.environment, places)
        curves = [curve for other, curve in _BS7910 if other == place]
        vars(self)["curve"] = typed.name(f"in {place}, curve", self.curve, curves)
        require("high_ratio", self.high_ratio, bool, "true or false")
        if self.threshold is None:
            vars(self)["threshold"] = 63 / _N_MM / self.k_size * (place != "marine")
        super().__post_init__()

    @property
    def equation(self) -> str:
        low, high = (
            ", ".join(f"{A:g} dK^{m:g}" for A, m in zip(lines[::2], lines[1::2], strict=True))
            for lines in _BS7910[self.environment, self.curve]
        )
        rate = f"min({low}) for R below 0.5, and min({high}) from 0.5 on"
        if self.curve == "simplified" or self.high_ratio:
            rate = f"{high if self.curve == 'simplified' else f'min({high})'} for every R"
        return (
            f"da/dN = {rate}, in mm a cycle with dK in N/mm^1.5 (1 MPa m^0.5 is {_N_MM:.5g}). This "
            f"is the {self.curve} curve for the environment {self.environment}, from public copies "
            "of BS 7910; check it against your edition"
        )

    def rate(self, dK: Array, R: Array) -> Array:
        dK = dK * self.k_size * _N_MM
        low, high = (
            np.min([A * dK**m for A, m in zip(lines[::2], lines[1::2], strict=True)], axis=0)
            for lines in _BS7910[self.environment, self.curve]
        )
        return np.where((R < 0.5 - 1e-9) & (not self.high_ratio), low, high) / 1000

    def switches(self, dK: Array, K_max: Array) -> list[Array]:
        return [*super().switches(dK, K_max), K_max - 2 * dK]


@dataclass(frozen=True, eq=False)
class Hydrogen(_Published):
    """Steels in hydrogen gas: ASME Code Case 2938, from public copies. Check it against yours.

    da/dN is the lesser of 3.5e-14 (1 + 0.4286 R) / (1 - R) dK^6.5 g and
    1.5e-11 (1 + 2 R) / (1 - R) dK^3.66.

    `g` is the factor for the gas's pressure, which is 1 at 106 MPa. At a small dK those fall under
    the rate in air, 6.89e-12 dK^3, which is then taken, as HELPR does.
    """

    g: Any
    positive = ("g",)

    @property
    def equation(self) -> str:
        return (
            "da/dN = max(6.89e-12 dK^3, min(3.5e-14 (1 + 0.4286 R) g dK^6.5, 1.5e-11 (1 + 2 R) "
            f"dK^3.66) / (1 - R)), in m a cycle with dK in {K_UNIT}, where a negative R counts as "
            "0. It is from public copies of ASME Code Case 2938; check it against your edition"
        )

    def rate(self, dK: Array, R: Array) -> Array:
        dK, R = dK * self.k_size, np.maximum(R, 0)
        low = 3.5e-14 * (1 + 0.4286 * R) * dK**6.5 * self.g
        high = 1.5e-11 * (1 + 2 * R) * dK**3.66
        return np.maximum(np.minimum(low, high) / (1 - R), 6.89e-12 * dK**3)

    def doubts(self, dK: Array, K_max: Array) -> dict[str, Mask]:
        reason = (
            "some cycles have R below 0, where the hydrogen law fails (its rate is negative from "
            "R = -0.5); they count with their whole range at R = 0"
        )
        return {reason: (K_max > 0) & (dK > K_max * 1.001 + 1e-9)}


@dataclass(frozen=True, eq=False)
class FatigueTable(FatigueLaw):
    """A table of points (dK, da/dN) for all R, interpolated linearly on logarithmic axes.

    There is no growth below the first point, and a life stops at the last.
    """

    dK: Any
    rates: Any
    settings = ("dK", "rates")
    ends_by = "law"

    def __post_init__(self) -> None:
        vars(self)["dK"], vars(self)["rates"] = checked_points(self.dK, self.rates)
        super().__post_init__()

    @property
    def equation(self) -> str:
        return table_equation("dK, da/dN", self.dK, self.rates)

    def rate(self, dK: Array, R: Array) -> Array:
        return table_rate(dK, self.dK, self.rates)

    @property
    def onset(self) -> Any:
        return np.maximum(self.threshold, self.dK[0]) * self.k_size

    def excess(self, dK: Array, K_max: Array) -> Array:
        return np.where(K_max > 0, dK, 0) / (self.dK[-1] * self.k_size) - 1

    def doubts(self, dK: Array, K_max: Array) -> dict[str, Mask]:
        reason = (
            f"some cycles are below the table's first point, dK = {self.dK[0]:g} {self.k_unit}, "
            "and count for no growth; add a lower point, or give that value as the threshold"
        )
        dK = dK / self.k_size
        return {reason: (K_max > 0) & (dK > self.threshold) & (dK < self.dK[0])}


@dataclass(frozen=True, eq=False)
class FatigueFunction(FatigueLaw):
    """A fatigue law whose rate da/dN is the user's `function` of dK and R."""

    function: Callable[[Any, Any], Any]
    settings = ("function",)

    def rate(self, dK: Array, R: Array) -> Array:
        return function_rate(self.function, *np.broadcast_arrays(dK, R))


FATIGUE_LAWS: dict[str, type[FatigueLaw]] = {
    "paris": Paris,
    "walker": Walker,
    "two-stage": TwoStage,
    "nasgro": Nasgro,
    "bs7910": BS7910,
    "hydrogen": Hydrogen,
    "table": FatigueTable,
}
