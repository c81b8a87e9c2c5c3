"""Convert the cells of a column to the values of an option, as arrays grouped by format."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wf.cracks import typed
from wf.cracks.quantities import PERCENT, Quantity
from wf.errors import InputError
from wf.inputs.lists.headers import ColumnMapping
from wf.inputs.lists.names import side_of
from wf.inputs.options import LENGTHS, LoadOption, Measure, Measures, Option, Switch
from wf.numerics import Array
from wf.reading.numbers import Cells, decimal_mark, is_number, plain_numbers, readings

Rows = NDArray[np.intp]

EMPTY = ("", "-", "--", "\u2014", "n/a", "na", "none")
_SWITCHES = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)
_SAMPLE = 2000


@dataclass(frozen=True)
class CellFormat:
    """What the rows of one batch share in a column: a value, a problem, or the units of numbers.

    Rows that are `special`, such as an infinitely long crack or a zero load, are batched separately
    because their K is computed differently.
    """

    value: Any = None
    problem: str = ""
    units: tuple[tuple[str, str], ...] = ()
    special: bool = False


@dataclass(frozen=True)
class OptionColumn:
    """A converted column: each row's index (`codes`) in `forms`, and `numbers` [row, number]."""

    option: Option
    forms: Sequence[CellFormat]
    codes: Rows
    numbers: Array

    def value(self, rows: Rows) -> Any:
        """Return the option's value for rows of one format, or None if their cells are empty."""
        form = self.forms[self.codes[rows[0]]]
        if form.problem:
            raise InputError(form.problem)
        parts = tuple(
            Quantity(_shared(self.numbers[rows, k]), kind, unit)
            for k, (kind, unit) in enumerate(form.units)
        )
        if not parts:
            return form.value
        return [parts] if isinstance(self.option, LoadOption) else parts[0]


def _shared(values: Array) -> Array | float:
    return float(values[0]) if (values == values[0]).all() else values


class DecimalMark:
    """The decimal mark of a list, by a 75% majority, so that a few odd cells stop no other row."""

    def __init__(self, columns: Sequence[Cells], separator: str, decimal: str | None) -> None:
        sample = (cell for cells in columns for cell in cells[:: len(cells) // _SAMPLE + 1])
        marked = [cell for cell in sample if "." in cell or "," in cell]
        votes = Counter(next(iter(found)) for c in marked if len(found := readings(c)) == 1)
        mark = next((m for m, count in votes.items() if count >= 0.75 * votes.total()), None)
        self.mark = decimal or mark or decimal_mark([marked], separator)
        self._is_given = bool(decimal)

    def number(self, what: str, cell: str) -> float:
        """Convert a cell that is a number with some decimal mark, and refuse an ambiguous one."""
        found = readings(cell)
        values = set(found.values())
        is_grouped = {".": ",", ",": "."}.get(self.mark or "", "\n") in cell
        if self.mark in found and (self._is_given or not is_grouped):
            return found[self.mark]
        if len(values) > 1:
            raise InputError(
                f"{what} = {cell!r:.60} may be {min(values):g} or {max(values):g}; "
                "name the decimal mark with --decimal . or --decimal ,"
            )
        return values.pop()


def read_column(reading: ColumnMapping, cells: Cells, decimals: DecimalMark) -> OptionColumn:
    """Convert a column. Each distinct cell is parsed once, and all plain numbers together."""
    places = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
    which = np.fromiter(map(places.get, cells), np.intp)
    distinct, forms = list(places), dict[CellFormat, int]()
    codes, numbers = np.zeros(len(distinct), np.intp), np.zeros((len(distinct), 1))
    is_plain = np.zeros(len(distinct), dtype=bool)
    if _takes_one_number(reading.option):
        is_plain, values = _plain(distinct, decimals.mark)
        form, numbers[is_plain, 0] = _numeric(reading, [_bare(reading.option, values)])
        codes[is_plain] = np.where(values == 0, 1, 0)
        forms = {replace(form, special=is_zero): int(is_zero) for is_zero in (False, True)}
    for i in np.flatnonzero(~is_plain).tolist():
        form, *found = _read_cell(reading, distinct[i], decimals)
        if len(found) > numbers.shape[1]:
            numbers = np.pad(numbers, ((0, 0), (0, len(found) - numbers.shape[1])))
        codes[i], numbers[i, : len(found)] = forms.setdefault(form, len(forms)), found
    return OptionColumn(reading.option, list(forms), codes[which], numbers[which])


def _takes_one_number(option: Option) -> bool:
    if isinstance(option, LoadOption):
        return option.takes_arrays and min(option.counts, default=1) == 1
    return isinstance(option, Measure) and option.takes_arrays


def _plain(cells: Cells, mark: str | None) -> tuple[NDArray[np.bool_], Array]:
    """Return a mask of the cells that are plain numbers, and the values of those cells."""
    point = re.escape(mark) + "?" if mark else ""
    spelling = re.compile(rf"-?\d{{1,99}}{point}\d*(?:[eE][+-]?\d\d?)?", re.ASCII).fullmatch
    is_plain = [bool(spelling(cell)) for cell in cells]
    values = plain_numbers([c for c, kept in zip(cells, is_plain, strict=True) if kept], mark)
    if values is None:
        return np.zeros(len(cells), dtype=bool), np.empty(0)
    return np.array(is_plain), values


def _bare(option: Option, value: Any) -> Quantity:
    assert isinstance(option, Measure | Measures)
    return Quantity(value, option.kind if isinstance(option, Measure) else option.kind(0))


def _numeric(reading: ColumnMapping, parts: Sequence[Quantity]) -> tuple[Any, ...]:
    """Return the format followed by the numbers. A number without a unit takes the header's."""
    if reading.unit == PERCENT and parts[0].kind == "ratio":
        return CellFormat(units=(("ratio", ""),)), parts[0].value / 100
    units = tuple((part.kind, part.unit or reading.unit) for part in parts)
    return CellFormat(units=units), *(part.value for part in parts)


def _read_cell(reading: ColumnMapping, cell: str, decimals: DecimalMark) -> tuple[Any, ...]:
    if cell.lower() in EMPTY:
        return (CellFormat(),)
    option = reading.option
    try:
        if isinstance(option, Switch):
            return (CellFormat(_SWITCHES[typed.name(option.flag, cell, _SWITCHES)]),)
        if not isinstance(option, Measure | Measures):
            cell = side_of(cell, reading.header) if option.name == "side" else cell
            option.read(cell)
            return (CellFormat(str(cell)),)
        if re.match(r"[<>\u2264\u2265]=? ?\.?\d", cell):
            raise InputError(
                f"{option.flag} = {cell!r:.60} is a limit, and not a value; measure it, or write "
                "the worst value that it may have"
            )
        parts = _quantities(option, cell, decimals)
    except InputError as error:
        return (CellFormat(problem=str(error)),)
    if "%" in cell and parts[0].kind == "ratio":
        reading = replace(reading, unit="")
    form, *numbers = _numeric(reading, parts)
    if not option.takes_arrays:
        given = tuple(Quantity(n, *unit) for n, unit in zip(numbers, form.units, strict=True))
        several = (given,) if option.repeats else given
        return (CellFormat(given[0] if isinstance(option, Measure) else several),)
    return replace(form, special=not any(numbers) or math.inf in numbers), *numbers


def _quantities(option: Measure | Measures, cell: str, decimals: DecimalMark) -> Sequence[Quantity]:
    if option.name in LENGTHS and typed.match(cell, ("long", "endless")):
        return [_bare(option, 0.0 if option.name == "a_c" else math.inf)]
    takes_one = isinstance(option, Measure) or min(option.counts, default=1) == 1
    takes_more = isinstance(option, Measures) and tuple(option.counts) != (1,)
    if takes_more and decimals.mark != "," and "," in cell:
        if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cell):
            raise InputError(
                f"{option.flag} = {cell!r:.60} may be one number or several; put nothing between "
                "thousands, and a space after a comma between numbers"
            )
    elif takes_one and is_number(cell):
        return [_bare(option, decimals.number(option.flag, cell))]
    elif decimals.mark == "," and "." not in cell:  # Semicolons or spaces separate the numbers.
        cell = re.sub(r"(?<=\d),(?=\d)", ".", cell).replace(";", ",")
    elif decimals.mark == "," and re.search(r"[1-9]\.\d{3}(?!\d)", cell):
        raise InputError(
            f"{option.flag} = {cell!r:.60} has a point in a list with decimal commas; use a "
            "comma, and put nothing between thousands"
        )
    return [option.read(cell)] if isinstance(option, Measure) else option.read_one(cell)
