"""Read a failure assessment curve: a table of Kr against Lr."""

from wf.errors import InputError
from wf.numerics import Array
from wf.reading.files import FilePath
from wf.reading.schema import COUNTER, ColumnSpec, Schema
from wf.reading.table import listed

_SCHEMA = Schema(
    (
        ColumnSpec("Kr", r"^k ?r\b|^f\b|toughness ratio|fracture ratio"),
        ColumnSpec("Lr", r"^l ?r\b|load ratio"),
        ColumnSpec("index", COUNTER),
    ),
    ("a workbook of one sheet", "the headers Lr and Kr", "--decimal"),
)


def read_curve(path: FilePath, decimal: str | None = None) -> tuple[Array, Array]:
    """Return the columns Lr and Kr. Two columns without a header are taken in that order."""
    found = _SCHEMA.read(path, None, decimal, {})
    table, columns = found.table, [found.one("Lr"), found.one("Kr")]
    if not table.block.header.texts:
        columns = [*found.numeric("")]
    named = [column for column in columns if column is not None]
    if len(named) != 2:
        raise InputError(
            f"{table.name} does not show which of {listed(table.every_column)} hold the curve; "
            "give two columns, and name them Lr and Kr"
        )
    found.check_footer("point")
    Lr, Kr = table.numbers(named)
    return Lr, Kr
