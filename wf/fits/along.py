"""Fitting the formulas between the named points, in the form of `wf.fits.front`.

On each row the c_k are found by least squares along the front. Each c_k is then fitted over the
rows. Those of high order are small, and need few terms.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wf.fits.front import MOMENTS, POWERS, FrontFit, sines, through_points
from wf.fits.minimax import fit_terms
from wf.fits.model import BodyFit, FitValues
from wf.fits.points import FitLoad
from wf.fits.problem import Expression
from wf.fits.samples import PLACES, Samples
from wf.numerics import Array
from wf.sources.ranges import Mask

_MOST_TERMS = 10
_OF_SERIES, _OF_TERM = 0.3, 0.25
"""The fractions of the tolerance for cutting the series short, and for the formula of each c_k."""


def with_front(part: BodyFit, rows: Samples, tolerance: float, used: Mask) -> BodyFit:
    """Return the fit with formulas along the front, if the rows have values there.

    Their stated error is the largest on the rows, plus what it gains when a row is left out.
    """
    if POWERS[0] not in rows.values or not part.moments:
        return part
    quantities = [(name, None) for name in MOMENTS] + [(k.symbol, k) for k in part.loads]
    series, gains = {}, {}
    for name, load in quantities:
        found = [
            _series(part, rows, number, load or name, tolerance, used)
            for number in range(len(part.stretches))
        ]
        series[name], gains[name] = [terms for terms, _ in found], max(gain for _, gain in found)
        gains[name] += _gain_at_points(part, load or name)
    part = replace(part, front=FrontFit(series, {}))
    of_powers = max(gains[name] for name in MOMENTS)
    errors = {
        name: error + gains.get(name.removeprefix("G_"), of_powers)
        for name, error in front_errors(part, rows).items()
    }
    return replace(part, front=FrontFit(series, errors))


def _gain_at_points(part: BodyFit, what: str | FitLoad) -> float:
    """What the error of a moment or a load at the named points gains away from the fitted rows."""
    names: list[str] = []
    for point in (point for point in part.points if point.key in part.shape.points):
        sources = (point.columns[:1], point.columns[:2], *((name,) for name in point.moments))
        names += sources[MOMENTS.index(what)] if isinstance(what, str) else [point.under(what)]
    formulas = [part.formulas[name] for name in names]
    return max(max(k.cv_error or 0, k.wiggle, k.max_error) - k.max_error for k in formulas)


def front_errors(part: BodyFit, samples: Samples) -> dict[str, float]:
    """Return the largest relative error of each formula along the front, with the solves' own."""
    errors: dict[str, float] = {}
    for name, number, fitted, load in _evaluated(part, samples):
        missed = np.abs(fitted - samples.values[name][:, number]) + samples.errors[name][:, number]
        error = float(np.max(missed / _size(part, samples, number, load)))
        errors[name] = max(errors.get(name, 0), error)
    return errors


def _evaluated(part: BodyFit, samples: Samples) -> Iterator[tuple[str, int, Array, FitLoad | None]]:
    """Each name and stretch, with the formulas' values [crack, place] and the load if it is one."""
    values = FitValues(part, {axis: ratio[:, None] for axis, ratio in samples.ratios.items()})
    for number, stretch in enumerate(part.stretches):
        places = stretch.samples(PLACES)
        moments = np.stack([values.along(name, number, places) for name in MOMENTS], axis=-1)
        for names, found in ((POWERS, values.powers(moments)), (MOMENTS, moments)):
            yield from ((name, number, found[..., n], None) for n, name in enumerate(names))
        for load in part.loads:
            yield f"G_{load.symbol}", number, values.along(load.symbol, number, places), load


def _size(part: BodyFit, samples: Samples, number: int, load: FitLoad | None) -> Array:
    """The values [crack, place] of which the errors on one stretch are fractions."""
    G0, main = samples.values[POWERS[0]][:, number], samples.values[part.points[0].columns[0]]
    size = part.size_along(G0, main[:, None] + 0 * G0)
    return load.scale(samples.values[f"G_{load.symbol}"][:, number], size) if load else size


def _series(
    part: BodyFit, rows: Samples, number: int, what: str | FitLoad, tolerance: float, used: Mask
) -> tuple[list[Expression], float]:
    """The formulas of the c_k of a moment or a load, and what leaving out a row adds to its
    error."""
    stretch, load = part.stretches[number], None if isinstance(what, str) else what
    symbol, name = (what, what) if isinstance(what, str) else (what.symbol, f"G_{what.symbol}")
    at_points = {k: v[:, None] for k, v in rows.values.items() if v.ndim == 1}
    ends = [part.at_point(at_points, point, symbol) for point in (stretch.start, stretch.end)]
    places, a_c = stretch.samples(PLACES), rows.ratios.get("a_c", np.ones(1))[:, None]
    main, angles = at_points[part.points[0].columns[0]], stretch.angles_from(at_points)
    size = _size(part, rows, number, load)
    rest = rows.values[name][:, number] - through_points(
        stretch, places, angles, a_c, ends, main, []
    )
    unit = main * stretch.factor(a_c, angles[0] + places * (angles[1] - angles[0])) / size
    matrix, target = unit[..., None] * sines(stretch.variable(places), _MOST_TERMS), rest / size
    noise = rows.errors[name if load else POWERS[0]][:, number] / size
    allowed = _OF_SERIES * tolerance + noise / 2  # The series is not to follow the meshes' noise.
    for count in range(1, _MOST_TERMS + 1):
        terms = np.linalg.pinv(matrix[..., :count]) @ target[..., None]
        if (np.abs((matrix[..., :count] @ terms)[..., 0] - target) <= allowed).all():
            break
    each = _OF_TERM * tolerance / np.maximum(np.abs(unit).max(axis=1), 1e-9)
    has_notch = part.body.component.has_notch
    fits = [fit_terms(part.range, own, each, used, has_notch) for own in terms[..., 0].T]
    gains = matrix[used, :, :count] @ np.transpose([gain for _, gain in fits])[..., None]
    expressions: list[Expression] = [expression for expression, _ in fits]
    return expressions, float(np.abs(gains).max())
