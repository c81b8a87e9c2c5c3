"""The formulas of `wf.fits.front` as assignments, which need no branch in any language.

Each stretch's fraction is limited to 0 to 1, so the stretches before a place add their whole rise,
and those after it nothing.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np

from wf.fits.export.steps import Step, formula_of, summed
from wf.fits.front import MOMENTS, POWERS, Stretch
from wf.fits.model import FACE, BodyFit, percent
from wf.fits.points import FitPoint
from wf.loads.integration import substitution
from wf.weights import line

PLACE = "phi"
"""The name of the position on the front."""


@dataclass(frozen=True)
class FrontRecipe:
    """The `steps` that give G at `PLACE`, which hold where the formula `inside` is not negative."""

    notes: Sequence[str]
    inside: str
    steps: Sequence[Step]
    example: float
    """A place that is on the front."""

    @property
    def results(self) -> list[str]:
        return [step.name for step in self.steps if step.is_result]

    def uses(self, name: str) -> bool:
        """Tell whether any of its formulas has a name."""
        return name in re.findall(r"\w+", " ".join([self.inside, *(s.formula for s in self.steps)]))


def front_recipe(part: BodyFit) -> FrontRecipe | None:
    """Return the assignments between the named points, if the fit has formulas there."""
    if part.front is None:
        return None
    errors, steps = part.front.errors, list(_places(part))
    for name in MOMENTS:
        steps += _series(part, name, Step(name, "", is_result=False))
    for name, formula in zip(POWERS, _powers(part), strict=True):
        steps.append(Step(name, formula, f"along the front; largest error {percent(errors[name])}"))
    for load in part.loads:
        name = f"G_{load.symbol}"
        note = f"along the front; largest error {percent(errors[name])}"
        steps += _series(part, load.symbol, Step(name, "", note))
    return FrontRecipe(_notes(part), _inside(part), steps, sum(part.stretches[0].angles) / 2)


def _notes(part: BodyFit) -> list[str]:
    first, last = part.stretches[0], part.stretches[-1]
    meaning = "the angle in degrees, with x = a sin(phi) and z = c cos(phi) from the centre"
    span = f"from {_angles(part, first)[0]} to {_angles(part, last)[1]}"
    notes = [f"Along the front, phi is {meaning if first.is_elliptical else 'x/t'}, {span}."]
    if margins := [s for s, end in ((first, first.start), (last, last.end)) if end.is_free]:
        width = max(own.margin * (own.angles[1] - own.angles[0]) for own in margins)
        notes.append(
            f"Within about {width:.2g} of a free surface, where K has no limit, only the value at "
            "the surface itself is given."
        )
    validated = "on the rows and the validation cases" if part.proof else "cross-validated"
    return [
        *notes,
        "P0 to P4 are G for Legendre's polynomials over the crack's height. The errors along the "
        f"front are {validated}, with the solves' own. They are fractions of G0 "
        f"{'at the same place' if first.is_elliptical else 'in the middle'}, or of a named load's "
        "G where that is larger.",
    ]


def _angles(part: BodyFit, stretch: Stretch) -> list[str]:
    """The angle of each end of a stretch, as a number or as the name of its formula."""
    names = (f"{PLACE}_{point.key}" for point in (stretch.start, stretch.end))
    pairs = zip(names, stretch.angles, strict=True)
    return [name if name in part.outline else f"{angle:.15g}" for name, angle in pairs]


def _difference(one: str, other: str) -> str:
    """One number or name less another, in brackets if it needs them."""
    if not (one[0].isalpha() or other[0].isalpha()):
        return f"{float(one) - float(other):.15g}"
    if other == "0":
        return one
    return f"({one} + {other[1:]})" if other.startswith("-") else f"({one} - {other})"


def _inside(part: BodyFit) -> str:
    first, last = part.stretches[0], part.stretches[-1]
    beyond = _difference(PLACE, _angles(part, first)[0]), f"({_angles(part, last)[1]} - {PLACE})"
    terms = list(beyond)
    for stretch, point, distance in zip(
        (first, last), (first.start, last.end), beyond, strict=True
    ):
        if point.is_free:
            length = _difference(*_angles(part, stretch)[::-1])
            terms.append(f"{distance}*({distance} - {stretch.margin - 1e-9:.9g}*{length})")
    return reduce(lambda one, other: f"min({one}, {other})", terms)


def _suffixes(part: BodyFit) -> list[str]:
    count = len(part.stretches)
    return [str(number) if count > 1 else "" for number in range(1, count + 1)]


def _places(part: BodyFit) -> Iterator[Step]:
    """The variables of each stretch, and Irwin's f at the place and at the named points."""
    factors = {PLACE: PLACE}
    for suffix, stretch in zip(_suffixes(part), part.stretches, strict=True):
        start, end = _angles(part, stretch)
        fraction = f"max(0, min(1, {_difference(PLACE, start)}/{_difference(end, start)}))"
        yield Step(f"p{suffix}_{PLACE}", fraction, is_result=False)
        yield Step(f"r{suffix}", stretch.variable_text(f"p{suffix}_{PLACE}"), is_result=False)
        yield Step(f"h{suffix}", f"acos(r{suffix})", is_result=False)
        factors |= {stretch.start.key: start, stretch.end.key: end}
    if part.stretches[0].is_elliptical:
        yield Step("degree", f"{math.pi / 180:.15g}", is_result=False)
        for key, angle in factors.items():
            squares = f"sin({angle}*degree)**2 + (a_c*cos({angle}*degree))**2"
            yield Step(f"f_{key}", f"({squares})**0.25", is_result=False)


def _series(part: BodyFit, quantity: str, result: Step) -> Iterator[Step]:
    """The steps of the c_k of a moment or a load's symbol, and then that of its sum."""
    assert part.front is not None
    is_elliptical, main = part.stretches[0].is_elliptical, part.points[0].columns[0]

    def over_f(point: FitPoint) -> str:
        return _at_point(part, point, quantity) + f"/f_{point.key}" * is_elliptical

    terms = [over_f(part.stretches[0].start)]
    each = zip(_suffixes(part), part.stretches, part.front.series[quantity], strict=True)
    for suffix, stretch, expressions in each:
        terms.append(f"(1 + r{suffix})/2*({over_f(stretch.end)} - {over_f(stretch.start)})")
        for k, expression in enumerate(expressions, 1):
            name = f"c{k}_{quantity}" + f"_{suffix}" * bool(suffix)
            yield Step(name, formula_of(expression), is_result=False)
            terms.append(f"{main}*{name}*sin(h{suffix})*sin({k}*h{suffix})")
    formula = f"f_{PLACE}*({summed(terms)})" if is_elliptical else summed(terms)
    yield Step(result.name, formula, result.note, result.is_result)


def _at_point(part: BodyFit, point: FitPoint, quantity: str) -> str:
    G0, G1 = point.columns[:2]
    if quantity not in MOMENTS:
        return next(name for name, load in point.loads.items() if load.symbol == quantity)
    if quantity != MOMENTS[1]:
        return (G0, "", *point.moments)[MOMENTS.index(quantity)]
    if part.outline.keys() & FACE:
        low, high = _face(part)
        return f"(2*{G1} - ({low} + {high})*{G0})/({high} - {low})"
    least, largest = part.shape.load_range
    return f"({_combination(np.array([-least - largest, 2]) / (largest - least), [G0, G1])})"


def _face(part: BodyFit) -> list[str]:
    pairs = zip(FACE, part.shape.load_range, strict=True)
    return [name if name in part.outline else f"({value:.15g})" for name, value in pairs]


def _powers(part: BodyFit) -> list[str]:
    """The formulas of G0 to G4 from the moments."""
    count = len(POWERS)
    of_height = line.powers_of_moments(np.eye(count)).T
    if not part.outline.keys() & FACE:
        least, largest = part.shape.load_range
        matrix = substitution(least, largest - least, count) @ of_height
        return [_combination(row, MOMENTS) for row in matrix]
    low, high = _face(part)

    def term(n: int, k: int) -> str:
        factors = [f"{low}**{n - k}"] * (n > k) + [f"({high} - {low})**{k}"] * (k > 0)
        return "*".join([*factors, f"({_combination(math.comb(n, k) * of_height[k], MOMENTS)})"])

    return [summed([term(n, k) for k in range(n + 1)]) for n in range(count)]


def _combination(factors: np.ndarray, names: Sequence[str]) -> str:
    """A sum of multiples of the names. A simple fraction is written as one."""

    def term(factor: float, name: str) -> str:
        above, below = Fraction(factor).limit_denominator(1000).as_integer_ratio()
        if abs(above / below - factor) > 1e-12:
            return f"{factor:.15g}*{name}"
        return re.sub(r"^(-?)1\*", r"\1", f"{above}*{name}") + f"/{below}" * (below > 1)

    pairs = zip(factors.tolist(), names, strict=True)
    return summed([term(*pair) for pair in pairs if abs(pair[0]) > 1e-12])
