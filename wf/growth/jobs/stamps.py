"""Time stamps, as historians and spreadsheets write them."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache

import numpy as np

from wf.numerics import Array

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{{2,4}}"
    rf"|\d\d?[-/. ]+{_MONTH}[-/ ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}"
)
_CLOCK = r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
_STAMP = re.compile(rf"(?=\w)({_DATE})?[ T,]*(\d+:\d\d.*)?", re.I)
_TIME = re.compile(rf"{_CLOCK} ?(?:([+-]\d\d):?(\d\d)?|[a-z]{{1,4}})?", re.I)


def is_stamp(cell: str) -> bool:
    """Whether the cell is a date, a time of day, or both."""
    return bool(_STAMP.fullmatch(cell))


def stamp_seconds(cells: Sequence[str]) -> Array | None:
    """The seconds from the first stamp; None if some cell cannot be read.

    Of day-first and month-first, that order is taken in which time jumps least.
    """
    clock, day = cache(_clock), cache(lambda date: date)  # Each date is then held only once.
    dates, times = [], np.empty(len(cells))
    for i, match in enumerate(map(_STAMP.fullmatch, cells)):
        if not (match and match[0]):
            return None
        dates.append(day(match[1]))
        times[i] = clock(match[2])
    if not any(dates):  # A time of day alone starts again at each midnight.
        times += 86400 * np.append(0, np.cumsum(np.diff(times) < -43200))
    readings = []
    for is_day_first in (True, False):
        days = {date: _day(date, is_day_first) for date in set(dates)}
        seconds = 86400 * np.array([days[date] for date in dates]) + times
        readings += [seconds - seconds[0]] * bool(np.isfinite(seconds).all())
    return min(readings, key=lambda seconds: np.abs(np.diff(seconds)).sum(), default=None)


def _day(date: str | None, is_day_first: bool) -> float:
    from dateutil.parser import parse

    if date is None:
        return 0
    try:
        is_day_first &= not date[:4].isdigit()
        return parse(date, default=datetime(2000, 1, 1), dayfirst=is_day_first).toordinal()
    except (ValueError, OverflowError):
        return np.nan


def _clock(text: str | None) -> float:
    if text is None:
        return 0
    if not (match := _TIME.fullmatch(text)):
        return np.nan
    hours, minutes, seconds, half, zone, zone_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
    offset = int(zone or 0) * 3600 + np.sign(int(zone or 0)) * int(zone_minutes or 0) * 60
    return float(
        hour * 3600 + int(minutes) * 60 + float((seconds or "0").replace(",", ".")) - offset
    )
