"""The fracture toughness of ferritic steel against its temperature.

No standard was at hand. The constants of both curves are from public transcriptions, of which two
agreed. Users must check them against their edition.
"""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.units import Units, in_si
from wf.errors import InputError, finite, positive
from wf.loads.shock import KELVINS, check_temperature
from wf.numerics import Array, finite_array, positive_array

_REFERENCES, _TESTED = (-200, 300), (-200, 750)
"""The plausible reference temperatures of ferritic steel, and those of its tests, in degrees C."""


class Toughness(ABC):
    """A toughness against temperature."""

    @abstractmethod
    def at(self, temperature: ArrayLike, units: Units | str = "si", scale: str = "C") -> Array:
        """Return the toughness in the `units`. Every temperature is on the `scale` C, K or F."""

    @abstractmethod
    def describe(self, units: Units, scale: str) -> str:
        """Return the equation and its constants, in words."""

    def check(self, scale: str) -> None:  # noqa: B027  A user's own curve need not have one.
        """Refuse temperatures that are no steel's on this `scale`."""


class TransitionCurve(Toughness):
    """A toughness of the form floor + amplitude exp(rate (T - reference)), up to a cap."""

    reference_name: ClassVar[str]
    source: ClassVar[str]
    unit: ClassVar[str]
    """The unit of K in which the constants are published."""
    rate: ClassVar[float]
    """The rate for each kelvin."""
    cap: ClassVar[float] = np.inf
    valid_within: ClassVar[float] = np.inf
    """The curve holds within so many kelvins of its reference temperature."""

    @property
    def reference(self) -> float:
        """The reference temperature."""
        return float(getattr(self, self.reference_name))

    def check(self, scale: str) -> None:
        check_temperature(self.reference_name, self.reference, scale, _REFERENCES)

    def with_reference(self, temperature: float) -> Self:
        """Return the same curve with another reference temperature."""
        return replace(self, **{self.reference_name: temperature})  # type: ignore[type-var]

    def at(self, temperature: ArrayLike, units: Units | str = "si", scale: str = "C") -> Array:
        floor, rising = self._terms(temperature, Units.of(units), scale)
        return np.asarray(np.minimum(floor + rising, self.cap) * self._size(Units.of(units)))

    def demand(self, K: Array, temperature: Array, units: Units, scale: str) -> Array:
        """Return the factor on the amplitude at which the uncapped curve would pass through K."""
        floor, rising = self._terms(temperature, units, scale)
        return np.asarray((K / self._size(units) - floor) / rising)

    def highest_reference(self, K: Array, temperature: Array, units: Units, scale: str) -> float:
        """Return the highest reference temperature at which no K exceeds the toughness.

        It is inf if every K is under the floor, and -inf if one is over the cap.
        """
        if K.max() > self.cap * self._size(units):
            return -np.inf
        if (demand := self.demand(K, temperature, units, scale).max()) <= 0:
            return np.inf
        return float(self.reference - np.log(demand) / (self.rate * KELVINS[scale]))

    @abstractmethod
    def _floor_and_amplitude(self, units: Units) -> tuple[float, float]: ...

    def _terms(self, temperature: ArrayLike, units: Units, scale: str) -> tuple[float, Array]:
        above = finite_array("temperature", temperature) - self.reference
        floor, amplitude = self._floor_and_amplitude(units)
        degree = KELVINS[typed.name("scale", scale, KELVINS)]
        return floor, amplitude * np.exp(self.rate * degree * above)

    def _size(self, units: Units) -> float:
        return in_si(self.unit, "K") / in_si(units.K, "K")


@dataclass(frozen=True)
class MasterCurve(TransitionCurve):
    """The Master Curve of ASTM E1921, for cleavage of ferritic steel within 50 K of `T0`.

        K_Jc = 20 + [11 + 77 exp(0.019 (T - T0))] (25 / B)^0.25 (-ln(1 - P))^0.25

    in MPa m^0.5, degrees C and mm. P is the `probability` of failure. B is the `front_length`, in
    the flaw's unit, and in a shock it is by default that of the crack's whole front.
    """

    T0: float
    _: KW_ONLY
    probability: float = 0.05
    front_length: float | None = None

    reference_name, unit, rate, valid_within = "T0", "MPa m^0.5", 0.019, 50.0
    source = "ASTM E1921"

    def __post_init__(self) -> None:
        finite("T0", self.T0)
        if not 0 < finite("probability", self.probability) < 1:
            raise InputError(
                f"probability = {self.probability:g} must be between 0 and 1; give 0.05 for 5%"
            )
        if self.front_length is not None:
            positive("front_length", self.front_length)

    def describe(self, units: Units, scale: str) -> str:
        return (
            "the Master Curve, K_Jc = 20 + [11 + 77 exp(0.019 (T - T0))] (25 / B)^0.25 "
            f"(-ln(1 - P))^0.25 in MPa m^0.5, degrees C and mm, with T0 = {self.T0:.5g} {scale}, "
            f"P = {self.probability:g} and B = {self._millimetres(units):.4g} mm"
        )

    def _millimetres(self, units: Units) -> float:
        if self.front_length is None:
            raise InputError("the Master Curve needs the length of the front; give front_length")
        return 1000 * self.front_length * in_si(units.length, "length")

    def _floor_and_amplitude(self, units: Units) -> tuple[float, float]:
        factor = (25 / self._millimetres(units) * -np.log1p(-self.probability)) ** 0.25
        return 20 + 11 * factor, 77 * factor


@dataclass(frozen=True)
class AsmeCurve(TransitionCurve):
    """The lower bound of ASME Section XI, Appendix A, for the initiation of a crack.

        K_Ic = 33.2 + 20.734 exp(0.02 (T - RT_NDT)), and at most 200

    in ksi in^0.5 and degrees F.
    """

    RT_NDT: float

    reference_name, unit, rate, cap = "RT_NDT", "ksi in^0.5", 0.02 * 9 / 5, 200.0
    source = "ASME Section XI, Appendix A"

    def __post_init__(self) -> None:
        finite("RT_NDT", self.RT_NDT)

    def describe(self, units: Units, scale: str) -> str:
        return (
            "ASME's curve, K_Ic = 33.2 + 20.734 exp(0.02 (T - RT_NDT)) and at most 200, in "
            f"ksi in^0.5 and degrees F, with RT_NDT = {self.RT_NDT:.5g} {scale}"
        )

    def _floor_and_amplitude(self, units: Units) -> tuple[float, float]:
        return 33.2, 20.734


class ToughnessTable(Toughness):
    """The toughness `K` at some `temperatures`. It is linear between them, and unknown beyond."""

    def __init__(self, temperatures: ArrayLike, K: ArrayLike) -> None:
        T, K = finite_array("temperature", temperatures), positive_array("toughness", K)
        if T.ndim != 1 or T.shape != K.shape or len(T) < 2:
            raise InputError(
                f"the table has {T.size} temperatures and {K.size} values of the toughness; give "
                "two or more temperatures, with a toughness for each"
            )
        self.temperatures, self.K = np.sort(T), K[np.argsort(T)]
        for twice in self.temperatures[1:][np.diff(self.temperatures) == 0]:
            raise InputError(
                f"the toughness is given twice at {twice:g} degrees; give one curve, such as the "
                "lower bound of the tests"
            )

    def at(self, temperature: ArrayLike, units: Units | str = "si", scale: str = "C") -> Array:
        T, (low, high) = finite_array("temperature", temperature), self.temperatures[[0, -1]]
        if max(low - T.min(), T.max() - high) > 1e-6 * (high - low):
            raise InputError(
                f"the toughness is given from {low:.5g} to {high:.5g} {scale}, and is needed from "
                f"{T.min():.5g} to {T.max():.5g} {scale}; extend the table"
            )
        return np.asarray(np.interp(T, self.temperatures, self.K))

    def check(self, scale: str) -> None:
        for end in self.temperatures[[0, -1]]:
            check_temperature("the toughness table's temperature", end, scale, _TESTED)

    def describe(self, units: Units, scale: str) -> str:
        rows = (f"{K:.5g} at {T:.5g}" for T, K in zip(self.temperatures, self.K, strict=True))
        return f"a table in {units.K} and {scale}, linear between {', '.join(rows)}"
