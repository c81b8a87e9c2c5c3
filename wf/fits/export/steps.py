"""An assignment in Python's syntax, and the text of its sums."""

from collections.abc import Sequence
from dataclasses import dataclass

from wf.fits.problem import Expression

FULL = 17
"""The digits that leave any number unchanged."""


@dataclass(frozen=True)
class Step:
    """`name = formula`. The formula has a line for each term of a sum."""

    name: str
    formula: str
    note: str = ""
    is_result: bool = True


def formula_of(expression: Expression, digits: int = FULL) -> str:
    """Return the text of a fitted expression."""
    before, terms = expression.summands(digits)
    return f"{before}({summed(terms)})" if before else summed(terms)


def summed(terms: Sequence[str]) -> str:
    """Return the sum of some terms, each on its own line."""
    signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:])
    return "\n".join([terms[0], *signed])
