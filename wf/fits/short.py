"""A polynomial in variables that run from -1 to 1, and in which G is nearly a polynomial."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wf.fits.polynomial import KINK, power
from wf.numerics import Array
from wf.sources.interpolation import kink
from wf.sources.ranges import Nodes, Ratios
from wf.sources.variables import scale_of

MAPPINGS: dict[str, tuple[Callable[[Array], Array], str]] = {
    "plain": (lambda ratio: ratio, "{0}"),
    "log": (np.log, "log({0})"),
    "root": (np.sqrt, "sqrt({0})"),
    "reciprocal": (lambda ratio: -1 / ratio, "(-1/{0})"),
    "ligament": (lambda ratio: ratio - 0.35 * np.log1p(-ratio), "({0} - 0.35*log(1 - {0}))"),
}
"""Each mapping of a ratio, with its text. `ligament` stretches the depths near the back wall, where
a long crack's G rises steeply, and `root` those near a notch."""
_LETTERS = ("u", "v", "w", "y", *(f"u{number}" for number in range(2, 30)))
_OF_SCALES = {"linear": "plain", "reciprocal": "reciprocal"}


@dataclass(frozen=True)
class Variable:
    """`slope` times a mapping of one ratio, plus `offset`."""

    axis: str
    mapping: str
    slope: float
    offset: float

    def __call__(self, ratio: Array) -> Array:
        return self.slope * MAPPINGS[self.mapping][0](ratio) + self.offset

    def ratio_at(self, places: Array | float, bounds: tuple[float, float], count: int) -> Array:
        """Return the ratios at some values of the variable, from a table of `count` of them."""
        if self.mapping == "reciprocal":
            with np.errstate(divide="ignore"):
                return np.asarray(
                    1 / np.interp(places, self(np.array(bounds)), 1 / np.array(bounds))
                )
        fine = (np.geomspace if bounds[0] > 0 else np.linspace)(*bounds, count)
        return np.asarray(np.interp(places, self(fine), fine))

    def __str__(self) -> str:
        mapped, sign = MAPPINGS[self.mapping][1].format(self.axis), "+-"[self.offset < 0]
        return f"{self.slope!r}*{mapped} {sign} {abs(self.offset)!r}"


def variables(nodes: Nodes, has_notch: bool = False) -> list[Variable]:
    """Return a variable for each ratio that varies, with constants of only a few digits."""
    found = []
    for axis in nodes.levels:
        mapping = _OF_SCALES.get(scale_of(axis).name, "log")
        if axis == "a_t" and "a_c" not in nodes.ratios:
            mapping = "ligament"
        elif axis == "a_t" and has_notch:
            mapping = "root"
        low, high = MAPPINGS[mapping][0](np.array(nodes.bounds[axis]))
        slope = float(f"{2 / (high - low):.4g}")
        found.append(Variable(axis, mapping, slope, round(float(-slope * (low + high) / 2), 3)))
    return found


@dataclass(frozen=True)
class ShortSum:
    """The sum of coefficients[k] times each variable to the power powers[k][variable].

    With `exponential` the sum is G's logarithm. With `kinked`, Q's kink at a/c = 1 multiplies G.
    The coefficients have no more digits than are printed.
    """

    variables: Sequence[Variable]
    powers: Sequence[Sequence[int]]
    coefficients: Sequence[float]
    exponential: bool = False
    kinked: bool = False

    def __post_init__(self) -> None:
        read = [Variable(**v) if isinstance(v, dict) else v for v in self.variables]
        object.__setattr__(self, "variables", read)

    @property
    def size(self) -> int:
        return len(self.coefficients)

    def __call__(self, ratios: Ratios) -> Array:
        total = self.monomials(self.cube(ratios)) @ np.array(self.coefficients, dtype=float)
        return self.of_sum(ratios, total)

    def cube(self, ratios: Ratios) -> Array:
        """Return the variables at some ratios, along a new last axis."""
        cube = np.empty((*next(iter(ratios.values())).shape, len(self.variables)))
        for k, variable in enumerate(self.variables):
            cube[..., k] = variable(ratios[variable.axis])
        return cube

    def monomials(self, cube: Array) -> Array:
        """Return the monomial that each coefficient multiplies, along the last axis."""
        terms = np.ones((*cube.shape[:-1], len(self.powers)))
        for k, degrees in enumerate(np.transpose(self.powers)):
            terms *= (cube[..., k, None] ** np.arange(degrees.max() + 1))[..., degrees]
        return terms

    def factor(self, ratios: Ratios) -> Array:
        """Return the factor of Q's kink, which multiplies the sum."""
        return kink(ratios["a_c"]) if self.kinked else np.ones(())

    def of_sum(self, ratios: Ratios, total: Array) -> Array:
        """Return G for a value of the sum."""
        return self.factor(ratios) * (np.exp(total) if self.exponential else total)

    def rounded(self, digits: int) -> "ShortSum":
        return self

    def definitions(self) -> dict[str, str]:
        return {letter: str(v) for letter, v in zip(_LETTERS, self.variables, strict=False)}

    def summands(self, digits: int) -> tuple[str, list[str]]:
        terms = []
        for coefficient, powers in zip(self.coefficients, self.powers, strict=True):
            parts = [power(letter, p) for letter, p in zip(_LETTERS, powers, strict=False) if p]
            terms.append("*".join([np.format_float_positional(coefficient, trim="-"), *parts]))
        return f"{KINK}*" * self.kinked + "exp" * self.exponential, terms
