"""Reading a published table: one value of G a row."""

from dataclasses import dataclass
from pathlib import Path

from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.reading.files import read_bytes
from wf.reading.records import RATIOS, Columns, Record
from wf.solution.front import POINTS

LOADS = ("0", "1", "2", "3", "4", "bending")

_COLUMNS = Columns(
    required=("crack", "side", "ri_t", "a_c", "a_t", "point", "load", "G"),
    texts=("crack", "side", "point", "load"),
    numbers=(*RATIOS, "G"),
)


@dataclass(frozen=True)
class PublishedValue:
    line: int
    geometry: Geometry
    point: str
    load: str
    """The n of (x/a)^n, or `bending`."""
    G: float


def read_published(path: str | Path) -> list[PublishedValue]:
    values = []
    for record in _COLUMNS.read(str(path), read_bytes(path)):
        try:
            values.append(_value(record))
        except InputError as error:
            raise InputError(f"{path}, line {record.line}: {error}") from None
    if not values:
        raise InputError(f"{path} has a header but no rows; add one value of G a row")
    return values


def _value(record: Record) -> PublishedValue:
    record.require("point", "load", "G")
    point, load = record.texts["point"].lower(), record.texts["load"].lower()
    if load[1:2] in (".", ",") and not load[2:].strip("0"):  # A spreadsheet writes 2 as 2.00.
        load = load[0]
    for name, text, known in (("point", point, POINTS), ("load", load, LOADS)):
        if text not in known:
            raise InputError(f"{name} = {text!r} is unknown; choose from {', '.join(known)}")
    return PublishedValue(record.line, record.geometry(), point, load, record.numbers["G"])
