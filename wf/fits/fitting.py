"""Fitting a table, and judging the result on, without and between its rows."""

import warnings
from collections.abc import Sequence

import numpy as np

from wf.errors import AccuracyWarning, InputError, positive
from wf.fits.forms import FORMS
from wf.fits.model import BodyFit, ColumnFit, Fit, Problem, distance
from wf.sources.base import Source
from wf.sources.ranges import LABELS, Nodes, Ratios
from wf.sources.table import Table, Tabulated

_PROBES = 12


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
    wiggles between the rows.
    """
    if not isinstance(table, Table):
        raise InputError(f"{table.name} is a formula already, and has no rows to fit; give a table")
    if form not in FORMS:
        raise InputError(f"form = {form!r} is unknown; choose from {', '.join(FORMS)}")
    if positive("tolerance", tolerance) >= 1:
        raise InputError(f"tolerance = {tolerance:g} must be below 1; give 0.01 for 1%")
    fixed = None if degrees is None else _degrees_by_axis(degrees)
    parts = tuple(_fit_body(rows, form, tolerance, fixed) for rows in table.solutions)
    return Fit(f"fit of {table.name}", parts, table.citation, tolerance)


def _degrees_by_axis(degrees: Sequence[int]) -> dict[str, int]:
    if len(degrees) not in (2, 3) or not all(d >= 0 and float(d).is_integer() for d in degrees):
        raise InputError(
            f"degrees = {list(degrees)} must be whole numbers from 0 for a/c, a/t and, if it "
            "varies, Ri/t; give for example 3,2"
        )
    return dict(zip(LABELS, map(int, degrees), strict=False))


def _fit_body(
    rows: Tabulated, form: str, tolerance: float, degrees: dict[str, int] | None
) -> BodyFit:
    if degrees is not None and "ri_t" in rows.range.levels and "ri_t" not in degrees:
        raise InputError(f"[{rows.body}] has several Ri/t; give a third degree, for Ri/t")
    probes = _between(rows.range)
    smooth, doubt = rows.interpolate(probes)
    columns, wiggly = {}, []
    for name, G in rows.values.items():
        problem = Problem(
            rows.range, name, G, probes, smooth[name], doubt[name], tolerance, degrees
        )
        candidate = FORMS[form](problem)
        columns[name] = column = ColumnFit(
            candidate.form,
            candidate.expression,
            max_error=float(distance(candidate.expression, rows.range.ratios, G).max()),
            cv_error=candidate.cv_error,
            wiggle=float(distance(candidate.expression, probes, smooth[name]).max()),
        )
        if candidate.wiggles.max() > max(tolerance, 2 * column.max_error):
            wiggly.append(f"{name} by {column.wiggle:.1%}")
    result = BodyFit(rows.body, rows.range, columns)
    _warn(result, tolerance, wiggly)
    return result


def _between(nodes: Nodes) -> Ratios:
    """The rows, and a finer grid through the range that they cover."""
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
