"""The fits of a study's table, one for each type of crack, and their errors at each row."""

import warnings
from pathlib import Path

import numpy as np

import wf
from femref.study.definition.study import Study
from femref.study.engine import layout
from femref.system import one_blas_thread
from wf.errors import AccuracyWarning, InputError
from wf.fits.fitting import bodies_of, fit_rows
from wf.fits.model import BodyFit, ColumnFit, Fit, error_scale
from wf.fits.polynomial import PowerSum
from wf.numerics import Array
from wf.output import write_atomically
from wf.sources.ranges import Ratios
from wf.sources.table import Table

_FEWEST_ROWS = 3


class NoFit(str):
    """A note which says that one type of crack in a study has no fit, and why."""


def fit_table(table: Table, study: Study, joins: bool = True) -> tuple[Fit | None, list[str]]:
    """Return the fit of every type of crack that allows one, with warnings and `NoFit` notes.

    Unless it `joins` them, rows that differ in a further parameter get separate fits.
    """
    form = "auto" if study.fit is True else str(study.fit)
    parts: list[BodyFit] = []
    notes: list[str] = []
    for body in bodies_of(table, form) if joins else table.solutions:
        if body.range.count < _FEWEST_ROWS:
            notes.append(NoFit(f"no fit of [{body.body}]: it needs {_FEWEST_ROWS} or more rows"))
            continue
        with warnings.catch_warnings(record=True) as caught, one_blas_thread:
            warnings.simplefilter("always", AccuracyWarning)
            try:
                parts.append(fit_rows(body, form, study.fit_tolerance))
            except (InputError, np.linalg.LinAlgError) as error:
                notes.append(NoFit(f"no fit of [{body.body}]: {error}"))
        notes += [str(w.message) for w in caught if w.category is AccuracyWarning]
    fit = Fit(f"fit of {table.name}", tuple(parts), tolerance=study.fit_tolerance)
    return fit if parts else None, notes


def write_fit(folder: Path, fit: Fit | None) -> None:
    for name, style in ((layout.FIT, "json"), (layout.FIT_TEXT, "text")):
        if fit is None:
            (folder / name).unlink(missing_ok=True)
        else:
            write_atomically(folder / name, wf.export_fit(fit, style).encode())


def left_out_errors(column: ColumnFit, ratios: Ratios, G: Array) -> Array:
    """The size of the error at each row when the fit is made without it.

    For a sum that is the residual over one less the row's leverage. Toor's form has so few
    coefficients that its residuals rank the rows as well.
    """
    errors = np.abs(column.expression(ratios) - G) / error_scale(G)
    if not isinstance(column.expression, PowerSum):
        return errors
    matrix = np.column_stack(list(column.expression.terms(ratios))) / error_scale(G)[:, None]
    leverage = np.sum(np.linalg.qr(matrix / np.linalg.norm(matrix, axis=0)).Q ** 2, axis=1)
    return errors / np.maximum(1 - leverage, 1e-8)
