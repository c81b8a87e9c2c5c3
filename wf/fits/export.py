"""A fit as a report, Python, spreadsheet formulas or LaTeX, each with its range and errors."""

import io
import re
from collections.abc import Callable
from pathlib import Path

from wf.errors import InputError
from wf.fits.model import SMALLEST_SCALE, BodyFit, Expression, Fit
from wf.fits.storage import to_json
from wf.output import write
from wf.reading.files import FilePath
from wf.sources.ranges import LABELS

_FULL = 17
_CONVENTION = (
    "G_n = K / (s sqrt(pi a / Q)) for the crack-face pressure s (x/a)^n.",
    "Yn is G_n at the deepest point. Fn is G_n at the surface point, where it is defined by a fit "
    "along the front.",
    f"Errors are fractions of G, or of {SMALLEST_SCALE} where G is smaller.",
)
_FORMULA_LIMIT = 8192  # Excel's, in characters.


def export_fit(fit: Fit, style: str) -> str:
    """The fit as "text", "json", "python", "spreadsheet" (tab-separated cells) or "latex"."""
    if style not in STYLES:
        raise InputError(f"style = {style!r} is unknown; choose from {', '.join(STYLES)}")
    return STYLES[style](fit)


def save_fit(fit: Fit, path: FilePath, *, overwrite: bool = False) -> None:
    """Write the fit in the style that the suffix names: .json, .py, .xlsx, .tsv, .tex or .txt."""
    write(path, render(fit, path), overwrite=overwrite)


def render(fit: Fit, path: FilePath) -> bytes:
    """The content of the file that `save_fit` writes."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        return _workbook(fit)
    if suffix not in _SUFFIXES:
        raise InputError(f"{path} names no format; end it in .xlsx, {', '.join(_SUFFIXES)}")
    return export_fit(fit, _SUFFIXES[suffix]).encode()


def _formula(expression: Expression, digits: int = _FULL, joint: str = " ") -> str:
    factor, terms = expression.summands(digits)
    signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:])
    total = joint.join([terms[0], *signed])
    return f"{factor}*({total})" if factor else total


def _digits(part: BodyFit, expression: Expression) -> int:
    """Enough digits that rounding the coefficients moves G by under 1e-5."""
    exact = expression(part.range.ratios)
    for digits in range(6, _FULL):
        if abs(expression.rounded(digits)(part.range.ratios) - exact).max() < 1e-5:
            return digits
    return _FULL


def _heading(part: BodyFit) -> str:
    holes = "" if part.range.is_full else " (the rows do not fill this range)"
    return f"{part.body}: {part.range}{holes}; {part.range.count} rows"


def _text(fit: Fit) -> str:
    lines = [*_CONVENTION, f"Tolerance: {100 * fit.tolerance:g}%."]
    for part in fit.solutions:
        lines += ["", _heading(part)]
        for name, column in part.columns.items():
            formula = _formula(column.expression, _digits(part, column.expression), "\n     ")
            for axis, label in LABELS.items():
                formula = formula.replace(axis, f"({label})")
            lines += [
                "",
                f"{name}: {column.form} form, {column.expression.size} coefficients; "
                + column.describe_errors(),
                f"{name} = {formula.replace('**', '^').replace('*', ' ')}",
            ]
    return "\n".join(lines) + "\n"


def _python(fit: Fit) -> str:
    lines = ['"""Fitted by femref.', "", *_CONVENTION, '"""', "", "from math import exp, sqrt"]
    for part in fit.solutions:
        name = re.sub(r"\W+", "_", str(part.body).replace("a/c = 0", "long"))
        lines += ["", "", f"def {name}({', '.join(part.range.bounds)}):"]
        lines += [f'    """{_heading(part)}.', ""]
        lines += [f"    {n}: {column.describe_errors()}" for n, column in part.columns.items()]
        lines += ['    """']
        for axis in part.range.bounds:
            low, high = part.range.limits(axis)
            lines += [
                f"    if not {low!r} <= {axis} <= {high!r}:",
                f'        raise ValueError(f"{axis} = {{{axis}}} is outside {part.range}")',
            ]
        lines += ["    return {"]
        for n, column in part.columns.items():
            formula = _formula(column.expression, joint="\n" + 12 * " ")
            lines += [f'        "{n}": (', 12 * " " + formula, "        ),"]
        lines += ["    }"]
    return "\n".join(lines) + "\n"


def _cells(fit: Fit) -> list[list[str | float]]:
    """Rows from A1 on. Each body has its input cells, and formulas that give #N/A out of range."""
    rows: list[list[str | float]] = [[line] for line in _CONVENTION]
    for part in fit.solutions:
        rows += [[], [f"Fit for {_heading(part)}"]]
        cell, checks = {}, []
        for axis, (low, high) in part.range.bounds.items():
            rows.append([LABELS[axis], (low + high) / 2, "input"])
            cell[axis] = f"B{len(rows)}"
            lowest, highest = part.range.limits(axis)
            checks += [f"{cell[axis]}>={lowest:.15g}", f"{cell[axis]}<={highest:.15g}"]
        for name, column in part.columns.items():
            formula = _formula(column.expression, 15).replace("**", "^").replace(" ", "")
            for axis, address in cell.items():
                formula = formula.replace(axis, address)
            formula = f"=IF(AND({','.join(checks)}),{formula},NA())".upper()
            if len(formula) > _FORMULA_LIMIT:
                raise InputError(
                    f"the formula of {name} has {len(formula)} characters, over a spreadsheet's "
                    f"{_FORMULA_LIMIT}; raise the tolerance, or export it as Python"
                )
            rows.append([name, formula, column.describe_errors()])
    return rows


def _spreadsheet(fit: Fit) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in _cells(fit))


def _workbook(fit: Fit) -> bytes:
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in _cells(fit):
        book.worksheets[0].append(row)
    book.save(content)
    return content.getvalue()


def _latex(fit: Fit) -> str:
    lines = [f"% {line}" for line in (*_CONVENTION, "Needs amsmath.")]
    for part in fit.solutions:
        lines += ["", f"Fit for {_heading(part)}."]
        for name, column in part.columns.items():
            formula = _formula(column.expression, _digits(part, column.expression), "\n")
            terms = _typeset(formula).split("\n")
            rows = [" ".join(terms[i : i + 3]) for i in range(0, len(terms), 3)]
            symbol = f"{name[0]}_{name[1]}"
            lines += [r"\begin{align*}", f"{symbol} ={{}}& " + " \\\\\n  & ".join(rows)]
            lines += [
                r"\end{align*}",
                f"${symbol}$: {column.describe_errors()}.".replace("%", r"\%"),
            ]
    return "\n".join(lines) + "\n"


def _typeset(formula: str) -> str:
    text = re.sub(r"(?<=\d)e([+-]\d+)", lambda m: rf"\times 10^{{{int(m[1])}}}", formula)
    text = re.sub(r"\*\*([\d.]+)", r"^{\1}", text)
    while start := re.search(r"\*\*\(|sqrt\(", text):
        end, depth = start.end(), 1
        while depth:
            depth += {"(": 1, ")": -1}.get(text[end], 0)
            end += 1
        command = r"\sqrt" if start[0] == "sqrt(" else "^"
        text = f"{text[: start.start()]}{command}{{{text[start.end() : end - 1]}}}{text[end:]}"
    for plain, typeset in {"a_c": "(a/c)", "a_t": "(a/t)", "ri_t": "(R_i/t)", "*": r"\,"}.items():
        text = text.replace(plain, typeset)
    return re.sub(r"exp|min", r"\\\g<0>", text)


STYLES: dict[str, Callable[[Fit], str]] = {
    "text": _text,
    "json": to_json,
    "python": _python,
    "spreadsheet": _spreadsheet,
    "latex": _latex,
}
_SUFFIXES = {
    ".json": "json",
    ".py": "python",
    ".tsv": "spreadsheet",
    ".tex": "latex",
    ".txt": "text",
}
