"""Spans of time as people type them."""

from wf.cracks import typed
from wf.errors import InputError, finite

_DAY = 86400.0
SECONDS = {
    **dict.fromkeys(("s", "sec", "second"), 1.0),
    **dict.fromkeys(("min", "minute"), 60.0),
    **dict.fromkeys(("h", "hr", "hour"), 3600.0),
    **dict.fromkeys(("d", "day"), _DAY),
    **dict.fromkeys(("wk", "week"), 7 * _DAY),
    "month": 365.25 / 12 * _DAY,
    **dict.fromkeys(("a", "y", "yr", "year"), 365.25 * _DAY),
}


def time_unit(unit: str) -> float | None:
    """The seconds in a unit of time, or None if it is none."""
    word = unit.lower().strip(". ")
    return SECONDS.get(word) or (SECONDS.get(word[:-1]) if word[2:].endswith("s") else None)


def seconds(what: str, given: object, bare: float | None = None) -> float:
    """The seconds in a text such as "2 years". A bare number counts in `bare`, if that is given."""
    number, unit = given, ""
    if isinstance(given, str):
        number, unit = typed.split_unit(given) or (1, given)
    size = time_unit(unit) if unit else bare
    if size is None:
        raise InputError(
            f"{what} = {given!r:.60} is not a time with its unit; write it as '1 year', '30 days', "
            "'8 h' or '90 s'"
        )
    return finite(what, number) * size


def in_words(span: float) -> str:
    """Some seconds, in the largest usual unit of which they make at least one."""
    unit = next((u for u in ("year", "day", "hour", "minute") if span >= SECONDS[u]), "second")
    number = f"{span / SECONDS[unit]:.4g}"
    return f"{number} {unit}{'s' * (number != '1')}"
