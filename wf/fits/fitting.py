"""Fitting formulas to a table, and measuring their errors on, without and between its rows."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wf.errors import AccuracyWarning, InputError, positive
from wf.fits.forms import FORMS
from wf.fits.minimax import fit_minimax
from wf.fits.model import BodyFit, Candidate, ColumnFit, Fit, FitProblem, error_scale
from wf.fits.points import points_of
from wf.numerics import Array
from wf.sources.base import Source
from wf.sources.ranges import Mask, Nodes, Ratios
from wf.sources.table import Table, Tabulated

_PROBES = 12
_MOMENT_FRACTION = 0.6
"""The fraction of the tolerance for each moment, since the errors of three or four add up in K."""
SOLVER_FRACTION = 0.45
"""The largest fraction of the tolerance that a solve's error takes in a small G at a free surface.

The error estimate there is a fraction of G0, and is about twice the true error.
"""


def fit(
    table: Source,
    *,
    form: str = "auto",
    tolerance: float = 0.01,
    degrees: Sequence[int] | None = None,
) -> Fit:
    """Fit each G of each body in a table, with no more coefficients than its rows determine.

    The degrees are the lowest whose leave-one-out error meets `tolerance`, a fraction of G,
    unless `degrees` gives them for a/c, a/t and Ri/t. It warns of a missed tolerance and of
    wiggles between the rows. A study's folder gives formulas for the true weight function too.
    """
    if not isinstance(table, Table):
        raise InputError(f"{table.name} is a formula already, and has no rows to fit; give a table")
    if form not in FORMS:
        raise InputError(f"form = {form!r} is unknown; choose from {', '.join(FORMS)}")
    if positive("tolerance", tolerance) >= 1:
        raise InputError(f"tolerance = {tolerance:g} must be below 1; give 0.01 for 1%")
    fixed = None if degrees is None else _degrees_by_axis(degrees)
    parts = []
    for rows in table.solutions:
        if rows.body.front:
            raise InputError(
                f"[{rows.body}] has no formulas, since its fronts end at angles of their own; "
                "give --table the study's folder instead"
            )
        part, wiggly = fit_body(rows, form, tolerance, degrees=fixed)
        _warn(part, tolerance, wiggly)
        parts.append(part)
    return Fit(f"fit of {table.name}", tuple(parts), table.citation, tolerance)


def _degrees_by_axis(degrees: Sequence[int]) -> dict[str, int]:
    if len(degrees) not in (2, 3) or not all(d >= 0 and float(d).is_integer() for d in degrees):
        raise InputError(
            f"degrees = {list(degrees)} must be whole numbers from 0 for a/c, a/t and, if it "
            "varies, Ri/t; give for example 3,2"
        )
    return dict(zip(("a_c", "a_t", "ri_t"), map(int, degrees), strict=False))


def fit_body(
    rows: Tabulated,
    form: str,
    tolerance: float,
    *,
    degrees: dict[str, int] | None = None,
    used: Mask | None = None,
) -> tuple[BodyFit, list[str]]:
    """Return the formulas of one type of crack, and those that oscillate between its rows.

    The form `minimax` fits only the rows that are marked as `used`.
    """
    if degrees is not None and "ri_t" in rows.range.levels and "ri_t" not in degrees:
        raise InputError(f"[{rows.body}] has several Ri/t; give a third degree, for Ri/t")
    if not points_of(rows.body)[0].has_series:
        if form not in ("auto", "minimax"):
            raise InputError(f"form = {form} is for surface cracks; use minimax for [{rows.body}]")
        form = "minimax"
    nodes, probes, moments = rows.range, _between(rows.range), moments_of(rows)
    used = np.ones(nodes.count, dtype=bool) if used is None else used
    errors = {**rows.errors, **{name: np.zeros(nodes.count) for name in moments}}
    values = {**rows.values, **moments}
    smooth, smooth_error = replace(rows, values=values, errors=errors).interpolate(probes)

    def problem(name: str, scaled_by: str) -> FitProblem:
        scale = error_scale(values[scaled_by])
        return FitProblem(
            nodes, name, values[name], probes, smooth[name], smooth_error[name], tolerance, degrees,
            errors[name] / scale, used, scale, error_scale(smooth[scaled_by]),
            is_own_scale=name == scaled_by,
        )  # fmt: skip

    columns, weights, wiggly = {}, {}, []
    for point in points_of(rows.body):
        count = 2 if moments and form == "minimax" else None  # The moments give the others.
        for name in (name for name in point.columns[:count] + point.bending if name in values):
            posed = problem(name, point.scale_of(name))
            most = SOLVER_FRACTION * tolerance if point.is_eased(name) else np.inf
            candidate = FORMS[form](replace(posed, row_error=np.minimum(posed.row_error, most)))
            columns[name] = column = _judged(posed, candidate)
            if candidate.wiggles.max() > max(tolerance, 2 * column.max_error):
                wiggly.append(f"{name} by {column.wiggle:.1%}")
        for name in point.moments if moments else ():
            posed = problem(name, point.scale_of(name))
            posed = replace(posed, degrees=None, tolerance=_MOMENT_FRACTION * tolerance)
            weights[name] = _judged(posed, fit_minimax(posed))
    return BodyFit(rows.body, nodes, columns, weights), wiggly


def moments_of(rows: Tabulated) -> dict[str, Array]:
    """Return the weight function's higher moments at each row, or none if a case is absent."""
    points, found = points_of(rows.body), []
    names = [name for point in points for name in point.moments]
    if not (names and rows.cases and all(case and case.is_there for case in rows.cases)):
        return {}
    for case in filter(None, rows.cases):
        moments = replace(case).solution.moments  # From a copy, which keeps none in memory.
        if moments is None:
            return {}
        found.append(np.concatenate([moments.named(p.key)[2:][: len(p.moments)] for p in points]))
    return dict(zip(names, np.transpose(found), strict=True))


def _judged(problem: FitProblem, candidate: Candidate) -> ColumnFit:
    """A candidate with its largest errors on the rows and between them."""
    return ColumnFit(
        candidate.form,
        candidate.expression,
        max_error=float(problem.on_rows(candidate.expression).max()),
        cv_error=candidate.cv_error,
        wiggle=float(problem.between_rows(candidate.expression).max()),
        table_error=float(problem.row_error.max()),
    )


def _between(nodes: Nodes) -> Ratios:
    """The ratios of the rows, followed by those of a finer grid through their range."""
    axes, per_gap = [], 3 if len(nodes.levels) < 3 else 2
    for axis, (low, _) in nodes.bounds.items():
        levels = nodes.levels.get(axis, np.array([low]))
        count = per_gap * (len(levels) - 1) + 1
        count = count if nodes.is_grid else min(count, _PROBES)
        axes.append(np.interp(np.linspace(0, len(levels) - 1, count), range(len(levels)), levels))
    grid = {k: v.ravel() for k, v in zip(nodes.bounds, np.meshgrid(*axes), strict=True)}
    covered = ~nodes.outside(grid)[0]
    return {axis: np.append(nodes.ratios[axis], grid[axis][covered]) for axis in grid}


def _warn(result: BodyFit, tolerance: float, wiggly: list[str]) -> None:
    errors = {name: column.cv_error for name, column in result.columns.items()}
    missed = [f"{name} {e:.2%}" for name, e in errors.items() if e is not None and e > tolerance]
    unchecked = [name for name, error in errors.items() if error is None]
    for names, message in (
        (missed, f"misses the tolerance of {100 * tolerance:g}% in cross-validation"),
        (unchecked, "has too few rows to be cross-validated"),
        (wiggly, "wiggles between the rows, away from their smooth interpolation"),
    ):
        if names:
            warnings.warn(
                f"the fit of [{result.body}] {message}: {', '.join(names)}; add rows, or use "
                "the table itself",
                AccuracyWarning,
                stacklevel=2,
            )
