"""A fit as a program that stands alone, in Python, C or Fortran."""

import ast
import math
import re
import textwrap
from collections.abc import Callable

from wf.fits.export.recipe import convention, recipes
from wf.fits.model import Fit

_WIDTH = 92
_PROFILE = (
    "A profile is the stress at rising depths x that cover 0 to a, and is straight between them. "
    "Give a depth twice for a step. With a and x in m and the stress in MPa, K is in MPa m^0.5."
)


def program(language: str, fit: Fit) -> str:
    """Return the source of a program that evaluates the fit, in one of the three languages."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("wf.fits.export"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["code"] = _LANGUAGES[language]
    templates.filters["lines"] = _lines
    general = convention(fit)
    return templates.get_template(f"{language}.j2").render(
        convention=[*general, _PROFILE] if general else [],
        inf=math.inf,
        has_series=bool(general),
        parts=recipes(fit),
    )


def _lines(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH - 12, break_long_words=False, break_on_hyphens=False)


class _ToC(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Pow):
            return ast.Call(ast.Name("pow"), [node.left, node.right], [])
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Name(f"f{node.id}") if node.id in ("min", "max") else node

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.Constant(float(node.value))  # type: ignore[arg-type]


def _c(formula: object) -> str:
    return ast.unparse(_ToC().visit(ast.parse(f"({formula})", mode="eval")))


def _fortran(formula: object) -> str:
    """A formula in Fortran. Every number is in double precision, except an integer exponent."""

    def double(found: re.Match[str]) -> str:
        if found["power"] and found["digits"].isdigit() and not found["exponent"]:
            return found[0]
        return f"{found['power'] or ''}{found['digits']}d{found['exponent'] or 0}"

    number = r"(?P<power>\*\*)?(?<![\w.])(?P<digits>\d+\.?\d*)(?:e(?P<exponent>[+-]?\d+))?"
    return re.sub(r"\)\*(?!\*)", ") * ", re.sub(number, double, str(formula)))  # Lines break there.


_LANGUAGES: dict[str, Callable[[object], str]] = {"python": str, "c": _c, "fortran": _fortran}
