"""Read the points of measured crack fronts."""

from pathlib import Path

import numpy as np

from wf.cracks.irregular import surface_points
from wf.cracks.quantities import unit_size
from wf.cracks.traced import Points
from wf.errors import InputError
from wf.numerics import Array
from wf.reading.files import FilePath, read_bytes
from wf.reading.numbers import DECIMAL_KEY
from wf.reading.records import Columns
from wf.reading.schema import COUNTER, ColumnSpec, Schema
from wf.reading.table import listed
from wf.reading.units import column_unit

NAMES = ("x/t", "z/t")
_NO_RATIO = r"^(?!.*/ ?[acrt]i?\b)"
_SCHEMA = Schema(
    (
        ColumnSpec("x/t", r"^(x|depth)[ /]*t$"),
        ColumnSpec("z/t", r"^z[ /]*t$"),
        ColumnSpec("x", _NO_RATIO + r"(x\b|.*\bdepth\b)", "length"),
        ColumnSpec("z", _NO_RATIO + r"(z\b|.*\bposition\b)", "length"),
        ColumnSpec("front", r"^(front|crack|flaw|indication)s?( (no|nr|number|id|name))?$"),
        ColumnSpec("index", COUNTER),
    ),
    ("a workbook of that sheet alone", "a file of only the columns x and z", DECIMAL_KEY),
)


def read_front(path: Path) -> Points:
    """Read a file with the columns x/t and z/t. Messages number the points in the file's order."""
    points = []
    for record in Columns(NAMES, (), NAMES).read(str(path), read_bytes(path)):
        try:
            record.require(*NAMES)
        except InputError as error:
            raise InputError(f"{path}, line {record.line}: {error}") from None
        points.append([record.numbers[name] for name in NAMES])
    try:
        return surface_points(points or [[0, 0]])  # Its refusal says how many are needed.
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_fronts(
    path: FilePath, t: float, unit: str, decimal: str | None = None
) -> tuple[list[Array], str]:
    """Return the points (x/t, z/t) of each front in a file, and words for how it was read.

    Its columns are x and z, in their headers' unit or else in the `unit` of `t`, or x/t and z/t.
    The rows of one front have the same entry in a column `front`.
    """
    found = _SCHEMA.read(path, None, decimal, {})
    table, keys = found.table, ("x", "z") if found.columns["x"] else NAMES
    columns = [own[0] for key in keys if len(own := found.columns[key]) == 1]
    if len(columns) != 2 or len(found.columns["front"]) > 1:
        raise InputError(
            f"{table.name} has the columns {listed(table.every_column)}; a front needs one "
            "column x and one column z, or x/t and z/t, and may have one column front"
        )
    found.check_footer("front")
    points, words = table.numbers(columns).T, "over t"
    if keys != NAMES:
        units = [column_unit(table, own, "length", "", unit, "its header") for own in columns]
        sizes = [unit_size(own.unit, "length") / unit_size(unit, "length") for own in units]
        points, words = points * sizes / t, " and ".join(dict.fromkeys(map(str, units)))
    labels = np.full(len(points), "")
    for column in found.columns["front"]:
        labels = np.array([cell.strip().casefold() for cell in table.cells(column.index)])
        for row in np.flatnonzero((labels == "") & (labels != "").any()):
            raise InputError(f"{table.place(row)}: {column} is empty; fill it in on every row")
    fronts = [points[labels == label] for label in dict.fromkeys(labels)]
    return fronts, f"{table.name}, columns {listed(columns)} {words}"
