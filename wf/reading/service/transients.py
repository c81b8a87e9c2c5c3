"""Read a thermal transient: a fluid's temperature, pressure and film coefficient against time."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from wf.cracks.quantities import unit_size
from wf.errors import InputError
from wf.numerics import Array
from wf.reading.files import FilePath, warn
from wf.reading.labels import SCALED, in_brackets
from wf.reading.numbers import DECIMAL_OPTION
from wf.reading.schema import CLOCK, COUNTER, QUALITY, ColumnSpec, Schema, is_missing_code, name_of
from wf.reading.table import Column, DataTable, listed
from wf.reading.units import HEADER, OPTION, Unit, column_unit

SCHEMA = Schema(
    (
        ColumnSpec("quality", QUALITY),
        ColumnSpec("film", r"film|heat transfer|\bhtc\b", "film", by_unit=True),
        ColumnSpec(
            "pressure", r"press(?!uri[sz]er (temp|level))|druck|^p$", "stress", by_unit=True
        ),
        ColumnSpec(
            "temperature",
            r"temp(?!s\b|o\b)|^t ?(fluid|f|c|k|deg\w*)\b|\u6e29\u5ea6|\uc628\ub3c4",
            "temperature",
            by_unit=True,
        ),
        ColumnSpec("time", CLOCK, "time", by_unit=True),
        ColumnSpec("index", COUNTER),
        ColumnSpec("other", r"batt|volt|flow|humid|level"),
    ),
    ("--fluid-sheet", "--fluid-columns TIME,TEMPERATURE,PRESSURE,FILM", DECIMAL_OPTION),
)
_PLAIN = r".*(fluid|coolant|water|bulk).*|t|temp(eratur\w?)?"
_UNITS = "--fluid-units TIME,TEMPERATURE,PRESSURE,FILM"
_FIELDS = ("time", "temperature", "pressure", "film")


@dataclass(frozen=True, eq=False)
class FluidTable:
    """The `times` in seconds, the `temperatures` with their `unit` if stated, and a description.

    `others` has any "pressure" and "film", in SI.
    """

    times: Array
    temperatures: Array
    unit: str
    words: str
    others: dict[str, Array]


def read_transient(
    path: FilePath,
    usual: str,
    units: list[str],
    columns: list[str],
    sheet: object,
    decimal: str | None,
    stress_unit: str = "MPa",
    unwanted: Collection[str] = (),
) -> FluidTable:
    """Read the file. The user may give the `units` and the `columns` of the first of `_FIELDS`.

    A temperature without a unit is in the `usual` one, and a pressure in the `stress_unit`. An
    `unwanted` pressure or film is read only if its column is named.
    """
    chosen = {key: name for key, name in zip(_FIELDS, columns, strict=False) if name}
    given = dict(zip_longest(_FIELDS, units, fillvalue=""))
    found = SCHEMA.read(path, sheet, decimal, chosen)
    table, stamps = found.table, found.table.columns_of("stamp")
    time = [] if stamps else found.numeric("time")[:1]
    temperature = found.one("temperature", "fluid|coolant|water|bulk")
    free = [c for key in ("time", "") for c in found.numeric(key) if c not in time]
    free.sort(key=lambda column: column.index)
    if not (stamps or time) and len(free) == 2 - bool(temperature):
        time = [free.pop(0)]
    if temperature is None and len(free) == 1:
        temperature = free[0]
    is_plain = temperature and re.fullmatch(_PLAIN, name_of(temperature.label.text))
    if "temperature" not in chosen and not is_plain:
        unexplained = [c for c in found.unexplained("temperature") if c not in (*time, temperature)]
        temperature = None if unexplained else temperature
    found.check_footer("reading")
    found = replace(found, columns={**found.columns, "time": time})
    if temperature is None or (clock := found.seconds(units[0], _UNITS, is_needed=True)) is None:
        raise InputError(
            f"{table.name} does not show which of {listed(table.every_column)} hold the time and "
            f"the fluid's temperature; name them with {found.key}"
        )
    (column, times, size), (degrees,) = clock, table.numbers([temperature])
    is_bad = found.bad_rows([column, temperature])
    for i in np.flatnonzero(np.isnan(times) | is_bad | is_missing_code(degrees)):
        raise InputError(f"{table.place(i)} has no time or no good reading; correct or remove it")
    is_unnamed = not (chosen or column.label.text)
    if is_unnamed and times[0] and not degrees[0] and min(np.diff(degrees)) >= 0:
        raise InputError(f"{table.name} may have its times second; say which with {found.key}")
    unit = column_unit(table, temperature, "temperature", units[1], usual, _UNITS)
    step = "" if stamps else f" in units of {size:g} s"
    order = -1 if stamps and (np.diff(times) < 0).all() else 1
    words = f"{table.name}: times {column}{step}, temperatures {temperature} {unit}"
    others = {}
    for key in _FIELDS[2:]:
        if key in unwanted and key not in chosen:
            if unread := found.numeric(key):
                warn(
                    f"{table.name}: {listed(unread)} is not read, as the {key} is given otherwise "
                    f"or does not apply; to read it, name it with {found.key}"
                )
        elif own := found.one(key):
            (values,), kind = table.numbers([own]), "stress" if key == "pressure" else key
            if key == "film":
                own_unit = _film_unit(table, own, given[key])
            else:
                own_unit = column_unit(table, own, kind, given[key], stress_unit, _UNITS)
            for i in np.flatnonzero((values < 0) | ((values == 0) & (key == "film"))):
                least = "above 0" if key == "film" else "0 or more"
                raise InputError(
                    f"{table.place(i)} has the {key} {values[i]:g}, which must be {least}; "
                    "correct or remove it"
                )
            others[key] = values[::order] * unit_size(own_unit.unit, kind)
            words += f", {key} {own} {own_unit}"
    return FluidTable((times * (size or 1))[::order], degrees[::order], unit.stated, words, others)


def _film_unit(table: DataTable, column: Column, option: str) -> Unit:
    """Find the film coefficient's unit, which is never assumed."""
    text = column.label.text
    places = [*in_brackets(text), *(text[m.end() :] for m in re.finditer(r"[\s,_]", text))]
    own = next((unit for unit in places if unit_size(unit, "film") > 0), "")
    size = unit_size(option or own, "film")
    if np.isnan(size) or SCALED.search(text):
        raise InputError(
            f"{table.name}: {column} needs one of the units W/(m2 K), kW/(m2 K) or Btu/(h ft2 F), "
            f"with no factor; put it in the header, or give it with {_UNITS}"
        )
    if own and not np.isclose(size, unit_size(own, "film")):
        raise InputError(
            f"{table.name}: its header says {own!r}, which contradicts {option} in {_UNITS}; "
            "leave that out, or correct the file"
        )
    return Unit(option or own, HEADER if own else OPTION)
