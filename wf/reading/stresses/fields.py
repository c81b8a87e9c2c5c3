"""Reading a stress field, as rows of x, z and stress, with the readers of a profile."""

import re

from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.loads.field import Field
from wf.numerics import Array
from wf.reading.files import FilePath
from wf.reading.labels import FRACTIONS, kind_of, words
from wf.reading.stresses import scales
from wf.reading.stresses.columns import Column, choose_columns, columns_of, listed, named
from wf.reading.stresses.profiles import Choices, Samples, length_factor, read_block, read_samples

_ALONG = re.compile(r"^z\b|\bz$|^coord\w*z$|^points? 2$|\balong\b")
_ANGLE = re.compile(r"angle|theta|\bphi\b|\bdeg|\brad\b|[\u03b8\u03c6\u00b0]")


def read_field(
    path: FilePath,
    flaw: Flaw,
    *,
    column: str | int | None = None,
    depth_column: str | int | None = None,
    z_column: str | int | None = None,
    table: str | int | None = None,
    units: str | None = None,
    origin: str | None = None,
    decimal: str | None = None,
    symmetric: bool = False,
) -> Field:
    """Read points (x, z, stress) from text or .xlsx; the options are those of `read_profile`.

    z counts along the cracked surface from the crack's centre. `z_column` names it, and
    `symmetric` mirrors a field that is given on one side of z = 0.
    """
    name, choices = str(path), Choices.of(column, depth_column, table, units, origin, decimal)
    block = read_block(path, choices, restarts=False)
    columns = columns_of(block)
    along = named(name, columns, None if z_column is None else str(z_column), "--z-column")
    along = along or _along(name, columns)
    others = [column for column in columns if column is not along]
    depth, stress = choose_columns(name, others, choices.column, choices.depth_column)
    samples = read_samples(name, block, (depth, stress, along), choices, flaw)
    z, scale = _distances(name, along, samples, flaw)
    field = Field(samples.x, z, samples.stresses, symmetric=symmetric)
    layout = "mirrored, " * symmetric + ("a grid" if field.is_grid else "scattered")
    field.description = (
        f"{samples.description}; z {along} {scale}, {z.min():g} to {z.max():g} "
        f"{flaw.units.length}; {layout}"
    )
    return field


def _along(name: str, columns: list[Column]) -> Column:
    """The column that is called z, or else the second of three without names."""
    data = [c for c in columns if c.label.role not in ("index", "mask")]
    places = [c for c in data if c.label.role not in ("stress", "unsigned", "other")]
    found = [c for c in places if _ALONG.search(words(c.label.name))]
    if not any(c.label.text for c in data) and len(data) == 3:
        return data[1]
    if len(found) != 1:
        raise InputError(
            f"{name} has {'several columns' if found else 'no column'} for z, the distance along "
            f"the surface, among {listed(columns) or 'its numbers'}; a field has rows of x, z and "
            "stress, and --z-column names one"
        )
    return found[0]


def _distances(
    name: str, along: Column, samples: Samples, flaw: Flaw
) -> tuple[Array, scales.Scale]:
    """z in the flaw's unit. A column that names no unit has that of the depth."""
    label, depth_scale = along.label, samples.length_scale
    is_length = kind_of(label.unit) in ("length", None) and not _ANGLE.search(words(label.text))
    if label.unknown_unit or not is_length or (not label.unit and depth_scale.unit in FRACTIONS):
        raise InputError(
            f"{name}: {along} is not in a known unit of length; give z as a length along the "
            "cracked surface, with its unit in the header, as in 'z [mm]'"
        )
    scale = scales.Scale(label.unit, scales.HEADER) if label.unit else depth_scale
    return samples.others[0] * length_factor(scale, flaw), scale
