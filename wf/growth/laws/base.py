"""What all laws share: constants that may be arrays, their units, and tables of points."""

from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from wf.cracks.quantities import unit_size
from wf.cracks.units import in_si
from wf.errors import InputError, require
from wf.numerics import Array, Rows, common_shape, finite_array, positive_array, refuse, warn_where

K_UNIT = "MPa m^0.5"


@dataclass(frozen=True, eq=False, kw_only=True)
class Law:
    """A growth law. Each field that is not in `settings` is a constant: a number or an array."""

    threshold: Any = 0.0
    rate_unit: str = ""
    k_unit: str = K_UNIT

    settings: ClassVar[tuple[str, ...]] = ()
    positive: ClassVar[tuple[str, ...]] = ()
    """The constants that must be above 0. No other may be below it."""
    ends_by: ClassVar[str] = ""
    """If the law has an upper limit, the name of the stop at which its `excess` reaches 0."""
    _rate_kind: ClassVar[str]
    _rate_refusal: ClassVar[str]

    def __post_init__(self) -> None:
        for name in self.constants:
            check = positive_array if name in self.positive else finite_array
            value = check(name, getattr(self, name))
            refuse(value < 0, f"{name} = {{:g}} must be 0 or more; drop the sign".format, value)
            object.__setattr__(self, name, value if value.ndim else float(value))
        require("rate_unit", self.rate_unit, str, "a unit such as 'mm/cycle' or 'mm/year'")
        self.shape, self.k_size, self.rate_size  # noqa: B018  Each refuses what is wrong.

    @property
    def constants(self) -> list[str]:
        """The names of the constants that are given."""
        others = ("rate_unit", "k_unit", *self.settings)
        given = (f for f in fields(self) if not (f.default is None is getattr(self, f.name)))
        return [field.name for field in given if field.name not in others]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape to which the law's constants broadcast."""
        shapes = (np.shape(getattr(self, name)) for name in self.constants)
        return common_shape("the law's constants", *shapes)

    @cached_property
    def k_size(self) -> float:
        """The size of `k_unit`, in MPa m^0.5."""
        return in_si(self.k_unit, "K") / 1e6

    @cached_property
    def rate_size(self) -> float:
        """The size of `rate_unit`, in metres per cycle or per second."""
        if np.isnan(size := unit_size(self.rate_unit, self._rate_kind)):
            raise InputError(f"{self.rate_unit!r} {self._rate_refusal}")
        return size

    @property
    def onset(self) -> Any:
        """The effective threshold in MPa m^0.5: the K, or its range, up to which nothing grows."""
        return self.threshold * self.k_size

    @property
    def toughness(self) -> Any:
        """The fracture toughness among the law's constants, in MPa m^0.5, or else inf."""
        return np.inf

    @property
    def equation(self) -> str:
        """The law's equation, for a record."""
        return ""

    def warn_of_units(self) -> None:
        """Warn of constants that are more likely to be in other units than to be meant."""

    def _warn_of_threshold(self, highest: float) -> None:
        reason = (
            f"the threshold {{:g}} {self.k_unit} is above any metal's, and may hide all growth; "
            "give it with its unit, as in '63 N/mm^1.5'"
        )
        warn_where(self.threshold * self.k_size > highest, reason.format, self.threshold)

    def flat(self, shape: tuple[int, ...]) -> Self:
        """A copy whose array constants are broadcast to `shape` and flattened."""
        return self._changed(lambda value: np.broadcast_to(value, shape).ravel())

    def take(self, rows: Rows) -> Self:
        """A copy of a flattened law with the constants of the lives `rows`."""
        return self._changed(lambda value: value[rows])

    def _changed(self, change: Any) -> Self:
        law = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and name not in self.settings:
                vars(law)[name] = change(value)
        return law

    def __str__(self) -> str:
        names = [name for name in self.settings if isinstance(getattr(self, name), str)]
        words = [getattr(self, name) for name in names]
        for name in self.constants[1:] + self.constants[:1]:
            ends = (f"{end(getattr(self, name)):.6g}" for end in (np.min, np.max))
            words.append(f"{name} = {' to '.join(dict.fromkeys(ends))}")
        units = f"in {self.rate_unit} with K in {self.k_unit}"
        return f"{type(self).__name__}, {', '.join(words)}, {units}"


def checked_points(K: Any, rates: Any) -> tuple[Array, Array]:
    """Check that a table's points can be interpolated on logarithmic axes, and return them."""
    K, rates = positive_array("a table's K", K), positive_array("a table's rate", rates)
    if K.ndim != 1 or K.shape != rates.shape or len(K) < 2:
        raise InputError(
            f"a law's table has {K.size} values of K and {rates.size} rates; give two or more "
            "points, with a rate for each K"
        )
    for i in np.flatnonzero(np.diff(K) <= 0):
        raise InputError(f"a law's table has K = {K[i + 1]:g} after {K[i]:g}; sort it by rising K")
    return K, rates


def table_equation(name: str, K: Array, rates: Array) -> str:
    """Describe a table of points in full."""
    points = ", ".join(f"({at:.6g}, {rate:.6g})" for at, rate in zip(K, rates, strict=True))
    return (
        f"straight lines on logarithmic axes through ({name}) = {points}. There is no growth below "
        "the first point, and a life stops at the last"
    )


def table_rate(at: Array, K: Array, rates: Array) -> Array:
    """Interpolate a table's rate linearly on logarithmic axes. It is 0 below the first point."""
    logarithm = np.interp(np.log(np.maximum(at, K[0])), np.log(K), np.log(rates))
    return np.where(at < K[0], 0, np.exp(logarithm))


def function_rate(function: Any, *arguments: Array) -> Array:
    """The rates from a user's function, which is written for arrays or for single numbers."""
    try:
        rates = np.broadcast_to(np.asarray(function(*arguments), float), arguments[0].shape)
    except (TypeError, ValueError):
        try:
            rates = np.vectorize(function, otypes=[float])(*arguments)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"the law's function failed ({error}); it takes (dK, R) for fatigue and (K) for "
                "corrosion, and returns one rate for each"
            ) from error
    for i in np.flatnonzero(~(np.isfinite(rates) & (rates >= 0))):
        where = ", ".join(f"{values.flat[i]:g}" for values in arguments)
        raise InputError(
            f"the law's function gives {rates.flat[i]:g} at ({where}); a rate must be finite, "
            "and 0 where there is no growth"
        )
    return rates
