"""Laws of stress corrosion cracking: the growth rate da/dt as a function of a steady K."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.durations import YEAR
from wf.errors import InputError
from wf.growth.laws.base import (
    K_UNIT,
    Law,
    checked_points,
    function_rate,
    table_equation,
    table_rate,
)
from wf.numerics import Array, Mask, refuse, warn_where

_GAS_CONSTANT = 8.314462618  # J / (mol K)
_HIGHEST_THRESHOLD = 150  # MPa m^0.5
_BELIEVABLE = (1e-15, 3e-8)
"""The plausible rates in m/s at 20 MPa m^0.5 above the threshold. The higher is 1 m a year."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrosionLaw(Law, ABC):
    """The base class of stress corrosion laws. A subclass needs only to define `rate`.

    There is no growth unless K is above `threshold`. The constants are in `rate_unit` and `k_unit`,
    which are m/s and MPa m^0.5 by default.
    """

    rate_unit: str = "m/s"

    _rate_kind = "speed"
    _rate_refusal = "is no speed; give one such as m/s or mm/year"

    @abstractmethod
    def rate(self, K: Array) -> Array:
        """The growth rate da/dt, in the law's units."""

    def advance(self, K: Array) -> Array:
        """The growth rate in m/s, from K in MPa m^0.5."""
        K = K / self.k_size
        grows = self.threshold < K
        return self.rate(np.where(grows, K, self.threshold + 1)) * (grows * self.rate_size)

    def switches(self, K: Array) -> list[Array]:
        """The switching functions, which change their sign wherever growth starts or stops."""
        return [K - self.onset]

    def excess(self, K: Array) -> Array:
        """K over the law's upper limit, less 1. Only a law with `ends_by` has one."""
        raise NotImplementedError

    def doubts(self, K: Array) -> dict[str, Mask]:
        """The law's warnings about its validity, each with the values of K to which it applies."""
        return {}

    def warn_of_units(self) -> None:
        """Warn of a speed that is more likely to be in another unit than to be meant."""
        self._warn_of_threshold(_HIGHEST_THRESHOLD)
        rate = self.advance(np.asarray(self.threshold * self.k_size + 20))
        reason = (
            f"the corrosion law gives {{:.2g}} mm a year at 20 {K_UNIT} above its threshold, "
            f"which is hard to believe; its constants are taken in {self.rate_unit} with K in "
            f"{self.k_unit}, so check their units"
        )
        is_odd = (rate > 0) & ((rate < _BELIEVABLE[0]) | (rate > _BELIEVABLE[1]))
        warn_where(is_odd, reason.format, rate * 1000 * YEAR)

    def __str__(self) -> str:
        return f"{super().__str__()}, under the steady loads alone"


@dataclass(frozen=True, eq=False)
class Corrosion(CorrosionLaw):
    """The power law da/dt = C (K - threshold)^m, with an optional Arrhenius factor.

    That factor is exp(-Q / Rg (1 / T - 1 / T_ref)), with `Q` in J/mol and temperatures in kelvins.
    """

    C: Any
    m: Any
    Q: Any = None
    T: Any = None
    T_ref: Any = None
    positive = ("C", "Q", "T", "T_ref")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len({value is None for value in (self.Q, self.T, self.T_ref)}) > 1:
            raise InputError("the factor for temperature needs Q, T and T_ref; give all three")
        if self.Q is not None:
            reason = "Q = {:g} J/mol is below 1000; give it in J/mol, such as 130e3"
            refuse(self.Q < 1000, reason.format, self.Q)
            coldest = np.minimum(self.T, self.T_ref)
            refuse(coldest < 200, "{:g} K is below 200 K; give kelvins".format, coldest)

    @property
    def equation(self) -> str:
        factor = (
            f" exp(-Q / Rg (1 / T - 1 / T_ref)), with Rg = {_GAS_CONSTANT:.5g} J/(mol K), Q in "
            "J/mol, and T and T_ref in kelvins"
        )
        return "da/dt = C (K - threshold)^m" + factor * (self.Q is not None)

    def rate(self, K: Array) -> Array:
        arrhenius = 0 if self.Q is None else self.Q / _GAS_CONSTANT * (1 / self.T_ref - 1 / self.T)
        return self.C * np.exp(arrhenius) * (K - self.threshold) ** self.m


@dataclass(frozen=True, eq=False)
class CorrosionTable(CorrosionLaw):
    """A table of points (K, da/dt), interpolated linearly on logarithmic axes.

    There is no growth below the first point, and a life stops at the last.
    """

    K: Any
    rates: Any
    settings = ("K", "rates")
    ends_by = "law"

    def __post_init__(self) -> None:
        vars(self)["K"], vars(self)["rates"] = checked_points(self.K, self.rates)
        super().__post_init__()

    @property
    def equation(self) -> str:
        return table_equation("K, da/dt", self.K, self.rates)

    def rate(self, K: Array) -> Array:
        return table_rate(K, self.K, self.rates)

    @property
    def onset(self) -> Any:
        return np.maximum(self.threshold, self.K[0]) * self.k_size

    def excess(self, K: Array) -> Array:
        return K / (self.K[-1] * self.k_size) - 1

    def doubts(self, K: Array) -> dict[str, Mask]:
        reason = (
            f"K is at times below the table's first point, {self.K[0]:g} {self.k_unit}, and then "
            "counts for no growth; add a lower point, or give that value as the threshold"
        )
        return {reason: (K / self.k_size > self.threshold) & (K / self.k_size < self.K[0])}


@dataclass(frozen=True, eq=False)
class CorrosionFunction(CorrosionLaw):
    """A corrosion law whose rate da/dt is the user's `function` of K."""

    function: Callable[[Any], Any]
    settings = ("function",)

    def rate(self, K: Array) -> Array:
        return function_rate(self.function, K)


CORROSION_LAWS: dict[str, type[CorrosionLaw]] = {"power": Corrosion, "table": CorrosionTable}
