"""A fit for people to read: plain text, and LaTeX."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from wf.cracks.components import SYMBOLS, VARIABLES
from wf.fits.export.recipe import convention, recipes
from wf.fits.export.steps import Step
from wf.fits.model import Fit
from wf.fits.points import SMALLEST_SCALE

_WIDTH = 100
_LATEX_WIDTH = 54
"""The characters of a formula that fit on one line of a page."""
_AXES = {name: SYMBOLS[name] for name in VARIABLES}
_COMMANDS = {"log": "ln", "acos": "arccos"} | {
    name: name for name in ("exp", "min", "max", "sin", "cos", "phi", "nu")
}
_ESCAPES = {"^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"}
_DEFINITIONS = rf"""
The influence coefficient for the crack-face pressure $s\,(x/a)^n$ is
\[ G_n = \frac{{K}}{{s \sqrt{{\pi a / Q}}}} . \]
$Y_n$ is $G_n$ at the deepest point A. $F_n$ is $G_n$ at the surface point B, where it is defined by
a fit along the front. Under any stress $\sigma(x)$, $K = \int_0^a m(x)\,\sigma(x)\,dx$, with the
weight functions
\[ m_A = \frac{{2}}{{\sqrt{{2 \pi (a - x)}}}} \sum_k W_{{kA}}\,(1 - x/a)^{{k/2}} , \qquad
   m_B = \frac{{2}}{{\sqrt{{\pi x}}}} \sum_k W_{{kB}}\,(x/a)^{{k/2}} . \]
The universal weight function has $1, M_1, M_2, M_3$ in place of the $W$. Errors are fractions of
$G$, or of {SMALLEST_SCALE} where $G$ is smaller."""
"""The recipe's `convention`, typeset."""
_SIZES = (
    "The crack has the depth $a$, or the semi-axis $a$ across the wall, and the half-length $c$. "
    "The wall has the thickness $t$ and any inner radius $R_i$, and $x$ is the depth."
)


def text(fit: Fit) -> str:
    """Return the formulas and their errors as plain text."""
    lines = [
        *map(_fill, convention(fit)),
        f"log is the natural one. Tolerance: {100 * fit.tolerance:g}%.",
    ]
    for part in recipes(fit, None):
        lines += ["", part.heading, *map(_fill, part.notes), ""]
        _add_steps(lines, part.steps)
        if part.front:
            lines += ["", *map(_fill, part.front.notes), ""]
            _add_steps(lines, part.front.steps)
    return "\n".join(lines).rstrip() + "\n"


def _add_steps(lines: list[str], steps: Sequence[Step]) -> None:
    for step in steps:
        if step.note and lines[-1]:
            lines.append("")
        lines += [_fill(f"{step.name}: {step.note}")] * bool(step.note)
        equation = f"{step.name} = {_plain(step.formula)}"
        lines += ["\n     ".join(_wrapped(equation, _WIDTH - 5)), *[""] * bool(step.note)]


def _fill(line: str) -> str:
    return textwrap.fill(line, _WIDTH, subsequent_indent="    ")


def _plain(formula: str) -> str:
    for axis, symbol in _AXES.items():
        formula = re.sub(rf"(?<=\(){axis}(?=[,)])", symbol, formula)
        formula = re.sub(rf"\b{axis}\b", f"({symbol})", formula)
    return formula.replace("**", "^").replace("*", " ")


def _wrapped(equation: str, width: int) -> list[str]:
    """An equation's lines, which are broken only between its terms."""
    first, *terms = equation.split("\n")
    lines = [first]
    for term in terms:
        if len(lines[-1]) + len(term) >= width:
            lines.append(term)
        else:
            lines[-1] += f" {term}"
    return lines


def latex(fit: Fit) -> str:
    """Return the definitions, the formulas and their errors as LaTeX."""
    lines = [
        "% Needs amsmath.",
        r"\allowdisplaybreaks",
        _SIZES + _DEFINITIONS * bool(convention(fit)),
    ]
    for part in recipes(fit, None):
        lines += ["", _escaped("\n\n".join([f"Fit for {part.heading}.", *part.notes]))]
        lines += _equations(part.steps)
        if part.front:
            lines += ["", _escaped(" ".join(part.front.notes)), *_equations(part.front.steps)]
    return "\n".join(lines) + "\n"


def _equations(steps: Sequence[Step]) -> Iterator[str]:
    """One block of equations up to each note, and the note after it."""
    block: list[str] = []
    for step in steps:
        rows, symbol = _wrapped(step.formula, _LATEX_WIDTH), _typeset(step.name)
        block.append(f"{symbol} ={{}}& " + " \\\\\n  & ".join(map(_typeset, rows)))
        if step.note or step is steps[-1]:
            yield from (r"\begin{align*}", " \\\\\n".join(block), r"\end{align*}")
            yield from [f"${symbol}$: {_escaped(step.note)}."] * bool(step.note)
            block = []


def _escaped(words: str) -> str:
    words = re.sub(r"[%_&#${}]", r"\\\g<0>", words)
    words = re.sub(r"\^n\b|[\^~<>|]", lambda found: _ESCAPES.get(found[0], "$^n$"), words)
    return re.sub(r"(?<![\w'])'(?=\w)", "`", re.sub(r"\b(phi|pi)\b(?!\\_)", r"$\\\1$", words))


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
    return re.sub(r"(?<![\\\w])([A-Za-z]+)_?(\w*)", _symbol, text).replace("*", r"\,")


def _symbol(name: re.Match[str]) -> str:
    if name[0] in _AXES:
        return f"({_AXES[name[0]].replace('Ri', 'R_i')})"
    letters = f"\\{_COMMANDS[name[1]]} " if name[1] in _COMMANDS else rf"\mathit{{{name[1]}}}"
    index = name[2].replace("_", ",").replace("phi", r"\phi ")
    return f"{letters}_{{{index}}}" if index else letters
