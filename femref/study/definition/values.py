"""The values of one key of a study file: a number, a range, or a list of either."""

import difflib
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from femref.study.definition.study import MOST_CASES
from wf.errors import AccuracyWarning, InputError, finite, positive

_RANGE_KEYS = ("from", "to", "count", "step", "spacing")
_RANGE_EXAMPLE = "{ from = 0.1, to = 0.8, count = 8 }"
_DIGITS = 6
"""A range's inner values are rounded, so that they equal the same numbers typed in a list."""


def check_keys(given: Iterable[str], known: Sequence[str], place: str) -> None:
    for key in given:
        if key not in known:
            close = difflib.get_close_matches(key.lower(), known, 1)
            remedy = f"did you mean {close[0]}? " if close else ""
            raise InputError(f"{place} has the unknown key {key!r}; {remedy}use {', '.join(known)}")


def words(key: str, given: Any) -> list[str]:
    items = _items(key, given)
    for item in items:
        if not isinstance(item, str):
            raise InputError(f"{key} = {item!r} must be a word; write it in quotes")
    return _once(key, items)


def numbers(key: str, given: Any) -> list[float | None]:
    """None stands for `length = "endless"`."""
    values: list[float | None] = []
    for item in _items(key, given):
        if isinstance(item, dict):
            values += _range(key, item)
        else:
            values.append(None if (key, item) == ("length", "endless") else _number(key, item))
        _check_length(key, len(values))
    return _once(key, values)


def _items(key: str, given: Any) -> list[Any]:
    if given == []:
        raise InputError(f"{key} = [] is empty; give at least one value")
    return given if isinstance(given, list) else [given]


def _once(key: str, values: list[Any]) -> list[Any]:
    counts = Counter(values)
    if repeated := [value for value, count in counts.items() if count > 1]:
        message = f"{key} holds {repeated[0]} more than once; it is used once"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return list(counts)


def _number(key: str, item: Any) -> float:
    if key == "length" and item == np.inf:
        raise InputError('length = inf is not a finite number; write "endless", or leave it out')
    try:
        return finite(key, float(Fraction(item)) if isinstance(item, str) and "/" in item else item)
    except (ValueError, ArithmeticError):
        raise InputError(
            f'{key} = {item!r} is not a finite number; write it as 0.25, or in quotes as "1/4"'
        ) from None


def _range(key: str, given: dict[str, Any]) -> list[float]:
    check_keys(given, _RANGE_KEYS, f"the range of {key}")
    if "from" not in given or "to" not in given or ("count" in given) == ("step" in given):
        raise InputError(
            f"the range of {key} needs from, to, and either count or step; write {_RANGE_EXAMPLE}"
        )
    start, end = _number(key, given["from"]), _number(key, given["to"])
    spacing = given.get("spacing", "linear")
    if spacing not in ("linear", "log"):
        raise InputError(f"spacing = {spacing!r} of {key} is unknown; choose linear or log")
    if spacing == "log" and (min(start, end) <= 0 or "step" in given):
        raise InputError(
            f"the logarithmic range of {key}, from {start:g} to {end:g}, needs ends above 0 and a "
            "count; list a 0 beside the range"
        )
    count = _count(key, given, abs(end - start))
    inner = (np.geomspace if spacing == "log" else np.linspace)(start, end, count)[1:-1]
    values = [start, *(float(f"{value:.{_DIGITS}g}") for value in inner), end]
    if len(set(values)) < count:
        raise InputError(
            f"the {count:,} values of {key} from {start:g} to {end:g} do not differ in their first "
            f"{_DIGITS} digits; give a wider range, or fewer values"
        )
    return values


def _count(key: str, given: dict[str, Any], span: float) -> int:
    if "step" in given:
        step = positive(f"the step of {key}", _number(key, given["step"]))
        _check_length(key, span / step)
        if abs(span / step - round(span / step)) > 1e-6 or span < step / 2:
            raise InputError(
                f"step = {step:g} does not divide the range of {key}, which spans {span:g}; "
                "change an end, or give a count"
            )
        return round(span / step) + 1
    count = given["count"]
    if not isinstance(count, int) or count < 2:
        raise InputError(
            f"count = {count!r} of {key} must be a whole number from 2; write {_RANGE_EXAMPLE}"
        )
    _check_length(key, count)
    return count


def _check_length(key: str, count: float) -> None:
    if count > MOST_CASES:
        raise InputError(
            f"{key} has {count:,.0f} values, over the limit of {MOST_CASES:,} cases; give fewer"
        )
