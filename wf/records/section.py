"""One section of a calculation record. All its words are shown as text, never as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wf.drawing.view import View
from wf.numerics import value_range


@dataclass(frozen=True)
class Section:
    """A title, and under it whichever parts are given, in the order of the fields."""

    title: str
    text: Sequence[str] = ()
    """Paragraphs."""
    facts: Sequence[tuple[str, str]] = ()
    """Constants and results, each as a name and a value with its unit."""
    equations: Sequence[tuple[str, str, str]] = ()
    """Each as a name, the equation, and its source, which may be empty."""
    figures: Sequence[tuple[bytes, str]] = ()
    """Each as a PNG file's content and a caption."""
    tables: Sequence[View] = ()
    notes: Sequence[str] = ()


def sentence(words: str) -> str:
    """Return some words with a capital and a full stop."""
    return f"{words[:1].upper()}{words[1:].removesuffix('.')}."


def amount(values: Any, unit: str = "") -> str:
    """Return a value with its unit, or the range of an array whose values differ."""
    return f"{value_range(values, 5)} {unit}".rstrip()
