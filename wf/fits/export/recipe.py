"""A body's fit as a list of assignments in Python's syntax, which every export then renders."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wf.cracks.shapes import AREA
from wf.fits.export.front import FrontRecipe, front_recipe
from wf.fits.export.steps import FULL, Step, formula_of, summed
from wf.fits.model import FACE, OUT_OF_PLANE, BodyFit, ColumnFit, Fit, percent
from wf.fits.points import SMALLEST_SCALE, FitPoint
from wf.fits.problem import Expression
from wf.numerics import Array
from wf.solution.summary import AREA_NOTE
from wf.weights.calibration import universal
from wf.weights.series import normalisation

_CONVENTION = (
    "G_n = K / (s sqrt(pi a / Q)) for the crack-face pressure s (x/a)^n.",
    "Yn is G_n at the deepest point A. Fn is G_n at the surface point B, where it is defined by a "
    "fit along the front.",
    "K is the integral of m(x) stress(x) over the depth x from 0 to a, with the weight function",
    "at A: m = 2 / sqrt(2 pi (a - x)) (W0A + W1A s^(1/2) + W2A s + ...), s = 1 - x/a",
    "at B: m = 2 / sqrt(pi x) (W0B + W1B s^(1/2) + W2B s + ...), s = x/a.",
    "The universal weight function has 1, M1, M2, M3 in place of the W.",
    f"Errors are fractions of G, or of {SMALLEST_SCALE} where G is smaller.",
)
_Q = "1 + 1.464*min(a_c, 1/a_c)**1.65"
_LONGEST_NAME = 44
"""With a prefix, a suffix and a number, a name must have at most Fortran's 63 characters."""
_G6 = (
    "API 579's G6, the pipe's bending about the crack's plane of symmetry, with the stress s at "
    "the outer radius a quarter of the way round towards z > 0; its G changes sign for z < 0"
)


@dataclass(frozen=True)
class Series:
    """K at a point is `factor` sqrt(a) times the integral of the stress and of a series in s.

    Its coefficients are the `names`. s is `start` + `sign` x/a.
    """

    point: FitPoint
    names: Sequence[str]
    factor: float
    start: int
    sign: int


@dataclass(frozen=True)
class Recipe:
    """The assignments of one type of crack, with its function's name, its heading and its notes."""

    name: str
    heading: str
    notes: Sequence[str]
    part: BodyFit
    steps: Sequence[Step]
    series: Sequence[Series]
    front: FrontRecipe | None

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        return {axis: self.part.range.limits(axis) for axis in self.part.range.bounds}

    @property
    def longest(self) -> float | None:
        """The largest c/t among the rows, if the body's edge cuts a corner off their range."""
        rows, body = self.part.range, self.part.body
        if rows.is_full or "a_c" not in rows.bounds or not np.isfinite(body.edge_t):
            return None
        return float(np.max(rows.ratios["a_t"] / rows.ratios["a_c"])) * (1 + 1e-9)

    @property
    def results(self) -> list[str]:
        return [step.name for step in self.steps if step.is_result]


def convention(fit: Fit) -> tuple[str, ...]:
    """Return the definitions for a fit's surface cracks. Other shapes are in the notes."""
    return _CONVENTION * any(p.has_series for part in fit.solutions for p in part.points)


def recipes(fit: Fit, digits: int | None = FULL) -> list[Recipe]:
    """Return the assignments that evaluate the formulas of each type of crack.

    With `digits` None, each formula has the fewest digits that leave its value unchanged.
    """
    found: list[Recipe] = []
    for number, part in enumerate(fit.solutions, 1):
        words = str(part.body).replace("a/c = 0", "long")
        name = re.sub(r"[^A-Za-z0-9]+", "_", words)[:_LONGEST_NAME].strip("_")
        is_taken = name.lower() in (own.name.lower() for own in found)
        # A plain word could be one of the language, or of the formulas.
        name += f"_{number}" * (is_taken or "_" not in name)
        found.append(_recipe(part, name, digits))
    return found


def _recipe(part: BodyFit, function: str, digits: int | None) -> Recipe:
    expressions = [*(own.expression for own in part.formulas.values()), *part.outline.values()]
    variables = {k: v for expression in expressions for k, v in expression.definitions().items()}
    steps = [Step(letter, formula, is_result=False) for letter, formula in variables.items()]
    steps += [Step(name, formula_of(expression)) for name, expression in part.outline.items()]
    for name, column in part.formulas.items():
        formula = formula_of(column.expression, digits or _digits(part, column.expression))
        steps.append(Step(name, formula, _note(part, name, column)))
    steps.append(Step("Q", _Q if "a_c" in part.range.bounds else "1"))
    series = []
    for point in (point for point in part.points if point.has_series):
        found = list(_weight_functions(point, bool(part.moments), min(digits or 9, 12)))
        steps += found
        is_deepest = point.key == "deepest"
        factor = float(normalisation(point.end, np.pi))
        names = [step.name for step in found if step.name.startswith("W")]
        series.append(Series(point, names, factor, int(is_deepest), -1 if is_deepest else 1))
    holes = "" if part.range.is_full else " (the rows do not fill this range)"
    heading = f"{part.body}: {part.range}{holes}; {part.range.count} rows"
    notes = [_inert(note) for note in (*_definitions(part), *_validation(part))]
    return Recipe(function, _inert(heading), notes, part, steps, series, front_recipe(part))


def _inert(words: str) -> str:
    """Words that end no comment and no string in any language. Users name parts and loads."""
    return "".join(c if c.isprintable() and c not in '*"\\' else " " for c in words)


def _digits(part: BodyFit, expression: Expression) -> int:
    """Enough digits that rounding the coefficients moves G by under 1e-5."""
    exact = expression(part.range.ratios)
    for digits in range(6, FULL):
        if abs(expression.rounded(digits)(part.range.ratios) - exact).max() < 1e-5:
            return digits
    return FULL


def _note(part: BodyFit, name: str, column: ColumnFit) -> str:
    size = f"{column.expression.size} coefficient{'s' * (column.expression.size > 1)}"
    if name in part.moments:
        error = percent(column.largest_error)
        order = next(p.moments.index(name) for p in part.points if name in p.moments) + 2
        is_plain = part.shape.load_range == (0, 1) and part.shape.load_variable == "x/a"
        argument = "(2 x/a - 1)" if is_plain else " over the crack's height"
        return f"G for Legendre's P{order}{argument}, {size}; largest error {error} of G0"
    return f"{column.form} form, {size}; {column.describe_errors()}"


def _definitions(part: BodyFit) -> Iterator[str]:
    """What the symbols of one type of crack mean."""
    points, shape, body = part.points, part.shape, part.body
    for name in body.varied:
        own = body.definitions[name]
        large = "; for an infinite one give a very large number" * (
            part.range.bounds[name][1] == np.inf
        )
        yield f"{name} is {own.meaning}{', over t' * own.is_length}{large}."
    if any(point.has_series for point in points):
        yield (
            "The W are those of the true weight function."
            if part.moments
            else "The table lacks the true weight function, so the W are the universal one's. It "
            "can be off by 20% or more under a steep stress."
        )
    if not all(point.has_series for point in points):
        yield (
            f"Gn = {shape.normalisation} at each point, for the crack-face pressure s "
            f"({shape.load_variable})^n. For a quartic stress, add up the five."
        )
        yield from [AREA_NOTE] * (AREA in shape.keys)
        yield (
            "Errors are fractions of the point's G0, or at a free surface of the middle's."
            if points[0].scale
            else f"Errors are fractions of G, or of {SMALLEST_SCALE} where G is smaller."
        )
    if part.arcs:
        yield (
            "The front is an arc of the ellipse, from whose centre x counts. "
            + "; ".join(
                f"{point.columns[0]} is at "
                + (name if name in part.outline else f"{shape.points[point.key]:g}")
                + " degrees"
                for point, name in ((point, f"phi_{point.key}") for point in points)
            )
            + "."
        )
        if names := [name for name in FACE if name in part.outline]:
            yield f"The crack's face ends at x/a = {' and '.join(names)}."
    for load in part.loads:
        meaning = (
            "a load of the user's, for which s is 1 MPa" if part.body.part else "a user's load"
        )
        if load.name in body.component.loads:
            meaning = body.component.loads[load.name].meaning
        names = [point.under(load) for point in points if point.loads]
        least = "G0" if load.unit == 1 else f"{load.unit:g} G0"
        yield (
            f"{', '.join(names)}: G under {load.name!r}, which is "
            f"{_G6 if load.name == OUT_OF_PLANE else meaning}. Errors are fractions of that G, "
            f"or of {least} where that is larger."
        )
    if part.warning:
        yield f"Warning: {part.warning}."


def _validation(part: BodyFit) -> Iterator[str]:
    if not (proof := part.proof):
        return
    errors = ", ".join(f"{name} {percent(error)}" for name, error in proof.errors.items())
    yield (
        f"Validated on {proof.cases} cases that were not fitted, with the "
        f"solves' own errors added: {errors}."
    )
    for point in part.points:
        if eased := [
            name for name in point.columns if point.is_eased(name) and name in proof.errors
        ]:
            each = ", ".join(f"{name} {percent(proof.errors_of_G0[name])}" for name in eased)
            yield f"As fractions of {point.columns[0]}, the errors of the smaller G are {each}."
    if proof.steep_error is not None:
        yield (
            "Under a step of stress at any depth, and so under any stress that only rises or "
            f"only falls, K is within {percent(proof.steep_error)} of G0 of the solves'."
        )


def _weight_functions(point: FitPoint, has_moments: bool, digits: int) -> Iterator[Step]:
    """The steps for M1 to M3 and for the W, which are linear in the fitted values over sqrt(Q)."""
    G = point.columns[:2]
    M = _linear(G, lambda values: universal(point.end, values, 0).coefficients, digits)
    yield from (Step(f"M{k}{point.label}", formula) for k, formula in enumerate(M) if k)
    W = ["1", *(f"M{k}{point.label}" for k in range(1, len(M)))]
    if has_moments:
        W = _linear(
            G + point.moments,
            lambda values: point.weight_function(point.all_moments(values), 1).coefficients,
            digits,
        )
    yield from (Step(f"W{k}{point.label}", formula) for k, formula in enumerate(W))


def _linear(names: Sequence[str], function: Callable[[Array], Array], digits: int) -> list[str]:
    """The formulas of a function's outputs, from its values for Q = 1 at 0 and at unit vectors."""
    offsets = function(np.zeros(len(names)))
    gradient, formulas = function(np.eye(len(names))) - offsets, []
    for offset, slopes in zip(offsets.tolist(), gradient.T, strict=True):
        terms = [f"{v:.{digits}g}*{n}" for v, n in zip(slopes, names, strict=True) if abs(v) > 1e-7]
        parts = [f"({summed(terms)})/sqrt(Q)"] if terms else []
        formulas.append(summed(parts + [f"{offset:.{digits}g}"] * (abs(offset) > 1e-7) or ["0"]))
    return formulas
