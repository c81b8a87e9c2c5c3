"""Fitting formulas to a table, and measuring their errors on, without and between its rows."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wf.errors import AccuracyWarning, InputError, positive
from wf.fits import samples
from wf.fits.along import with_front
from wf.fits.forms import FORMS
from wf.fits.minimax import fit_minimax, fit_terms
from wf.fits.model import FACE, ArcFit, BodyFit, ColumnFit, Fit
from wf.fits.points import FitPoint
from wf.fits.problem import Candidate, Expression, FitProblem
from wf.fits.samples import Samples
from wf.sources.base import Source
from wf.sources.cladding import check_one_side
from wf.sources.ranges import Mask, Nodes, Ratios
from wf.sources.table import Table, Tabulated
from wf.sources.variables import PART_ARGUMENT, scale_of, varying

_PROBES = 12
_MOMENT_FRACTION = 0.6
"""The fraction of the tolerance for each moment, since the errors of three or four add up in K."""
SOLVER_FRACTION = 0.45
"""The largest fraction of the tolerance that a solve's error takes in a small G at a free surface.

The error estimate there is a fraction of G0, and is about twice the true error.
"""
_OF_ANGLE, _OF_FACE = 0.005, 1e-4
"""The errors allowed in the formulas of an arc's angles, in degrees, and of its face's x/a."""
_MUCH_SHEAR = 0.1
"""Modes II and III of this size, over K_I, raise the energy release rate by 1%."""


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
    wiggles between the rows. A study's folder gives formulas for the true weight function,
    for its named loads and for G along the front too. The forms `auto` and `minimax` span any
    further parameter that has three or more values on a grid.
    """
    if not isinstance(table, Table):
        raise InputError(f"{table.name} is a formula already, and has no rows to fit; give a table")
    if form not in FORMS:
        raise InputError(f"form = {form!r} is unknown; choose from {', '.join(FORMS)}")
    if positive("tolerance", tolerance) >= 1:
        raise InputError(f"tolerance = {tolerance:g} must be below 1; give 0.01 for 1%")
    fixed = None if degrees is None else _degrees_by_axis(degrees)
    bodies = bodies_of(table, form if degrees is None else "with degrees")
    parts = tuple(fit_rows(rows, form, tolerance, fixed) for rows in bodies)
    return Fit(f"fit of {table.name}", parts, table.citation, tolerance)


def fit_rows(
    rows: Tabulated, form: str, tolerance: float, degrees: dict[str, int] | None = None
) -> BodyFit:
    """Return all the formulas of one set of rows, and warn of those that are poor."""
    solved = samples.of_rows(rows)
    part, wiggly = fit_body(rows, solved, form, tolerance, degrees=degrees)
    _warn(part, tolerance, wiggly)
    return with_front(part, solved, tolerance, np.ones(rows.range.count, dtype=bool))


def bodies_of(table: Table, form: str) -> list[Tabulated]:
    """Return the sets of rows that each get their own formulas.

    Rows that differ in a further parameter are joined if they show how G varies with it.
    """
    spans = [
        rows
        for rows in (table.joined if form in ("auto", "minimax") else ())
        if rows.body.varied
        and rows.range.is_grid
        and all(len(rows.range.levels[name]) > 2 for name in rows.body.varied)
        and not any(name.startswith(PART_ARGUMENT) for name in rows.body.varied)
    ]
    return spans + [
        rows
        for rows in table.solutions
        if not any(varying(rows.body, span.body.varied) == span.body for span in spans)
    ]


def _degrees_by_axis(degrees: Sequence[int]) -> dict[str, int]:
    if len(degrees) not in (2, 3) or not all(d >= 0 and float(d).is_integer() for d in degrees):
        raise InputError(
            f"degrees = {list(degrees)} must be whole numbers from 0 for a/c, a/t and, if it "
            "varies, Ri/t; give for example 3,2"
        )
    return dict(zip(("a_c", "a_t", "ri_t"), map(int, degrees), strict=False))


def fit_body(
    rows: Tabulated,
    solved: Samples,
    form: str,
    tolerance: float,
    *,
    degrees: dict[str, int] | None = None,
    used: Mask | None = None,
) -> tuple[BodyFit, list[str]]:
    """Return the formulas at the named points of one type of crack, and those that oscillate.

    The form `minimax` fits only the rows that are marked as `used`.
    """
    if degrees is not None and "ri_t" in rows.range.levels and "ri_t" not in degrees:
        raise InputError(f"[{rows.body}] has several Ri/t; give a third degree, for Ri/t")
    check_one_side(rows.body, rows.range.ratios, "fit the rows of each side by themselves")
    points = solved.points
    if points[0].scale or solved.arcs or rows.body.varied:
        if form not in ("auto", "minimax"):
            raise InputError(f"form = {form} is for surface cracks; use minimax for [{rows.body}]")
        form = "minimax"
    nodes, probes = rows.range, _between(rows.range)
    used = np.ones(nodes.count, dtype=bool) if used is None else used
    names = [k for point in points for k in (*point.names, *point.moments) if k in solved.values]
    values, errors = ({k: own[k] for k in names} for own in (solved.values, solved.errors))
    smooth, smooth_error = replace(rows, values=values, errors=errors).interpolate(probes)

    def problem(point: FitPoint, name: str) -> FitProblem:
        scale = point.size(name, values)
        return FitProblem(
            nodes, name, values[name], probes, smooth[name], smooth_error[name], tolerance, degrees,
            errors[name] / scale, used, scale, point.size(name, smooth),
            is_own_scale=name == point.scale_of(name), has_notch=rows.body.component.has_notch,
        )  # fmt: skip

    columns, weights, wiggly = {}, {}, []
    for point in points:
        for name in (name for name in point.names if name in values):
            posed, method = problem(point, name), FORMS[form]
            if name in point.loads:  # It may change its sign, which the papers' forms do not allow.
                posed, method = replace(posed, degrees=None), fit_minimax
            most = SOLVER_FRACTION * tolerance if point.is_eased(name) else np.inf
            candidate = method(replace(posed, row_error=np.minimum(posed.row_error, most)))
            columns[name] = column = _judged(posed, candidate)
            if candidate.wiggles.max() > max(tolerance, 2 * column.max_error):
                wiggly.append(f"{name} by {column.wiggle:.1%}")
        for name in point.moments if solved.has_moments else ():
            posed = problem(point, name)
            posed = replace(posed, degrees=None, tolerance=_MOMENT_FRACTION * tolerance)
            weights[name] = _judged(posed, fit_minimax(posed))
    part = (ArcFit if solved.arcs else BodyFit)(
        rows.body, nodes, columns, weights, loads=solved.loads, arcs=solved.arcs,
        outline=_outline(nodes, solved), warning=_warning(solved),
    )  # fmt: skip
    return part, wiggly


def _outline(nodes: Nodes, solved: Samples) -> dict[str, Expression]:
    """The formulas of the named points' angles and of the face's depths, where those vary."""
    if not solved.arcs:
        return {}
    allowed = dict.fromkeys(FACE, _OF_FACE)
    if not solved.arcs[0].is_closed:
        allowed |= {f"phi_{point.key}": _OF_ANGLE for point in solved.points}
    everywhere, has_notch = np.ones(nodes.count, dtype=bool), solved.body.component.has_notch
    return {
        name: fit_terms(nodes, solved.values[name], error * everywhere, everywhere, has_notch)[0]
        for name, error in allowed.items()
        if np.ptp(solved.values[name])
    }


def _warning(solved: Samples) -> str:
    """What holds for all the rows: the solver's warnings, and large modes II and III."""
    much = [
        f"{ratio:.0%} of it under {repr(name) if name else 'a uniform stress'}"
        for name, ratio in solved.shear.items()
        if ratio > _MUCH_SHEAR
    ]
    shear = (
        "the formulas give K_I alone, which understates the driving force: within their range, "
        f"modes II and III reach {' and '.join(much)}"
    )
    common = [f"the formulas' solves all warn: {note}" for note in solved.warnings]
    return " | ".join([shear] * bool(much) + common)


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
        steps, scale = np.linspace(0, len(levels) - 1, count), scale_of(axis)
        if np.isinf(levels[-1]):
            axes.append(scale.inverse(np.interp(steps, range(len(levels)), scale.forward(levels))))
        else:
            axes.append(np.interp(steps, range(len(levels)), levels))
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
