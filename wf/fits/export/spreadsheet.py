"""A fit as a spreadsheet's cells: inputs, formulas that give #N/A out of range, and a profile."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from wf.errors import InputError
from wf.fits.export.front import PLACE
from wf.fits.export.recipe import Recipe, Series, convention, recipes
from wf.fits.export.steps import Step
from wf.fits.model import Fit
from wf.sources.ranges import Nodes
from wf.sources.variables import symbol_of


class Formula(NamedTuple):
    """A cell's formula, and its value for the first inputs, which a viewer shows."""

    text: str
    value: float

    def __str__(self) -> str:
        return self.text


Rows = list[list[str | float | Formula]]

_FUNCTIONS = {"min": min, "max": max} | {
    name: getattr(math, name) for name in ("acos", "cos", "exp", "log", "sin", "sqrt")
}
_FORMULA_LIMIT = 8192  # Excel's, in characters.
_PROFILE_ROWS = 50
_DEPTH, _STRESS = 0.01, 100.0  # The profile that stands there at first.
_WORK = ("x/a", "slope", "at x = 0", "fault")
"""Columns C to F of the profile. Each point's part of the integral follows."""


def tab_separated(fit: Fit) -> str:
    """Return the cells as text, for pasting into a spreadsheet."""
    return "".join("\t".join(map(str, row)) + "\n" for row in _cells(fit))


def workbook(fit: Fit) -> bytes:
    """Return the content of an `.xlsx` file with the cells."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same fit gives the same file.
        sheet, to_fill = book.add_worksheet("fit"), book.add_format({"bg_color": "#FFF2CC"})
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 9, 14)
        for r, row in enumerate(_cells(fit)):
            for c, cell in enumerate(row):
                if isinstance(cell, Formula):
                    sheet.write_formula(r, c, cell.text, value=cell.value)
                elif cell == "" or isinstance(cell, float):
                    sheet.write(r, c, cell, to_fill)
                else:
                    sheet.write_string(r, c, cell)
    return content.getvalue()


def _cells(fit: Fit) -> Rows:
    """The rows of the sheet, from the cell A1 on."""
    rows: Rows = [[line] for line in convention(fit)]
    for part in recipes(fit, 15):
        rows += [[], [f"Fit for {part.heading}"]]
        rows += [[note] for note in part.notes]
        cell, checks, values = {}, [], _example(part.part.range)
        for axis, (low, high) in part.limits.items():
            rows.append([symbol_of(axis), values[axis], "input"])
            cell[axis] = f"B{len(rows)}"
            checks += [
                f"{cell[axis]}>={low:.15g}",
                *[f"{cell[axis]}<={high:.15g}"] * (high < np.inf),
            ]
        if part.longest:
            checks.append(f"{cell['a_t']}<={part.longest:.15g}*{cell['a_c']}")
        _add_steps(rows, part.steps, checks, cell, values)
        rows += _profile(part, cell, values, len(rows) + 1) if part.series else []
        if front := part.front:
            rows.append([])
            rows += [[note] for note in front.notes]
            rows.append([PLACE, front.example, "input"])
            cell[PLACE], values[PLACE] = f"B{len(rows)}", front.example
            _add_steps(
                rows, [Step("inside", front.inside, "must be 0 or more")], checks, cell, values
            )
            _add_steps(rows, front.steps, [f"{cell['inside']}>=0"], cell, values)
    return rows


def _example(nodes: Nodes) -> dict[str, float]:
    """The ratios that stand there at first: the middle of the range, unless that is in a hole."""
    middle = {
        k: low * 2 if high == np.inf else (low + high) / 2
        for k, (low, high) in nodes.bounds.items()
    }
    if not nodes.outside({axis: np.array([value]) for axis, value in middle.items()})[1]:
        return middle
    return {axis: min(float(values[0]), 1e99) for axis, values in nodes.ratios.items()}


def _add_steps(
    rows: Rows,
    steps: Sequence[Step],
    checks: Sequence[str],
    cell: dict[str, str],
    values: dict[str, float],
) -> None:
    """Add a row for each step, and note its `cell` and its value."""
    for step in steps:
        formula = f"=IF(AND({','.join(checks)}),{_formula(step.formula, cell)},NA())"
        if len(formula) > _FORMULA_LIMIT:
            raise InputError(
                f"the formula of {step.name} has {len(formula)} characters, over a "
                f"spreadsheet's {_FORMULA_LIMIT}; raise the tolerance, or export it as Python"
            )
        # The text is the recipe's own: a fit's file supplies only numbers and checked names.
        values[step.name] = float(eval(f"({step.formula})", {"__builtins__": _FUNCTIONS}, values))
        rows.append(
            [step.name, Formula(formula, values[step.name]), *[step.note] * bool(step.note)]
        )
        cell[step.name] = f"B{len(rows)}"


def _formula(python: str, cell: Mapping[str, str]) -> str:
    named = re.sub(r"\b[A-Za-z]\w*", lambda name: cell.get(name[0], name[0]), python)
    return re.sub(r"\s", "", named).replace("**", "^").replace("log", "ln").upper()


def _profile(
    part: Recipe, cell: Mapping[str, str], values: Mapping[str, float], start: int
) -> Rows:
    """The rows from `start` on: the depth, K, and the profile with its integrals."""
    a, first = f"B{start + 1}", start + len(part.series) + 4
    last = first + _PROFILE_ROWS - 1
    covers = f"SUM(F{first}:F{last})=0,A{first}<=0,{a}>0,MAX(A{first}:A{last})>={a}"
    rows: Rows = [[], ["a", _DEPTH, "input; with m and MPa, K is in MPa m^0.5"]]
    # The first profile is uniform, so its one piece is the whole integral.
    pieces = [
        _STRESS * sum(2 * values[name] / k for k, name in enumerate(series.names, 1))
        for series in part.series
    ]
    for series, piece, column in zip(part.series, pieces, "GHIJ", strict=False):
        K = f"{series.factor:.15g}*SQRT({a})*SUM({column}{first}:{column}{last})"
        rows.append(
            [
                f"K_{series.point.key}",
                Formula(f"=IF(AND({covers}),{K},NA())", series.factor * math.sqrt(_DEPTH) * piece),
            ]
        )
    rows.append(["The profile: rising depths that cover 0 to a. Give a depth twice for a step."])
    rows.append(["x", "stress", *_WORK, *(series.point.key for series in part.series)])
    fault = Formula(f"=IF(COUNT(A{first}:B{first})=2,0,1)", 0)
    rows.append([0.0, _STRESS, *[Formula("=0", 0)] * 3, fault])
    for r in range(first + 1, last + 1):
        p, filled = r - 1, f"COUNT(A{r}:B{r})=2"
        sound = f"AND({filled},COUNT(A{p}:B{p})=2,A{r}>=A{p})"
        formulas = [
            f"=IF({filled},MAX(0,MIN(A{r}/{a},1)),C{p})",
            f"=IF(C{r}-C{p}>1E-9,(B{r}-B{p})/(A{r}-A{p})*{a},0)",
            f"=IF(C{r}-C{p}>1E-9,B{p}-D{r}*A{p}/{a},0)",
            f"=IF(OR(COUNTA(A{r}:B{r})=0,{sound}),0,1)",
            *(_piece(series, cell, r) for series in part.series),
        ]
        shown = [1, 0, *(value * (p == first) for value in (_STRESS, 0, *pieces))]
        rows.append(
            [*((_DEPTH, _STRESS) if p == first else ("", "")), *map(Formula, formulas, shown)]
        )
    return rows


def _piece(series: Series, cell: Mapping[str, str], r: int) -> str:
    """The integral between the rows r - 1 and r, of a stress that is straight in s."""
    s0, s1 = (f"(1-C{row})" if series.start else f"C{row}" for row in (r - 1, r))

    def integral(extra: int) -> str:
        powers = ((name, (k + extra) / 2) for k, name in enumerate(series.names))
        return "+".join(f"{cell[name]}*({s1}^{n:g}-{s0}^{n:g})/{n:g}" for name, n in powers)

    level = f"(0-E{r}-D{r})" if series.start else f"E{r}"
    return f"={level}*({integral(1)})+D{r}*({integral(3)})"
