"""Read a table of fracture toughness against temperature."""

import re

import numpy as np

from wf.cracks.quantities import unit_size
from wf.errors import InputError
from wf.numerics import Array
from wf.reading.files import FilePath
from wf.reading.numbers import DECIMAL_OPTION
from wf.reading.schema import COUNTER, QUALITY, ColumnSpec, Schema, is_missing_code
from wf.reading.table import listed
from wf.reading.units import ASSUMED, Unit, column_unit, is_us

SCHEMA = Schema(
    (
        ColumnSpec("quality", QUALITY),
        ColumnSpec("other", r"std|err|\b(log|ln)\b"),
        ColumnSpec("toughness", r"tough|^k ?(i ?[ca]|1c|jc|mat|c)?\b", "K", by_unit=True),
        ColumnSpec("temperature", r"temp|^t$", "temperature", by_unit=True),
        ColumnSpec("index", COUNTER),
    ),
    ("--toughness-sheet", "--toughness-columns TEMPERATURE,TOUGHNESS", DECIMAL_OPTION),
)
_UNITS = "--toughness-units TEMPERATURE,TOUGHNESS"
_RELATIVE = re.compile(r"rt[ _]?(ndt|t0|pts)|\bt[ _]?[0o]\b", re.I)


def read_toughness(
    path: FilePath,
    usual: tuple[str, str],
    units: list[str],
    columns: list[str],
    sheet: object,
    decimal: str | None,
) -> tuple[Array, Array, tuple[Unit, Unit], str]:
    """Return the temperatures, the toughness at each, the units of both, and a description.

    The user may give the `units` and the `columns` of both. The `usual` units are their defaults.
    """
    names = ("temperature", "toughness")
    found = SCHEMA.read(
        path, sheet, decimal, {k: v for k, v in zip(names, columns, strict=True) if v}
    )
    table, T, K = found.table, *map(found.one, names)
    if len(free := found.numeric("")) == 1 and (T is None) != (K is None):
        T, K = T or free[0], K or free[0]
    if T is None or K is None:
        raise InputError(
            f"{table.name} does not show which of {listed(table.every_column)} hold the "
            f"temperature and the toughness; name them with {found.key}"
        )
    if _RELATIVE.search(T.label.text):
        raise InputError(
            f"{table.name}: {T} counts from a reference temperature; add that to each row, and "
            "call the column temperature"
        )
    found.check_footer("toughness")
    values = table.numbers([T, K])
    for i in np.flatnonzero(found.bad_rows([T, K]) | is_missing_code(values[0])):
        raise InputError(f"{table.place(i)} has no good value; correct or remove it")
    of_T = column_unit(table, T, "temperature", units[0], usual[0], _UNITS)
    of_K = column_unit(table, K, "K", units[1], usual[1], _UNITS)
    is_mixed = is_us(of_K.unit) != (unit_size(of_T.unit, "temperature") < 1)
    if is_mixed and ASSUMED in (of_T.basis, of_K.basis):
        raise InputError(
            f"{table.name} has temperatures {of_T} and the toughness {of_K}, which do not go "
            f"together; give both units with {_UNITS}"
        )
    words = f"{table.name}: temperatures {T} {of_T}, toughness {K} {of_K}"
    return values[0], values[1], (of_T, of_K), words
