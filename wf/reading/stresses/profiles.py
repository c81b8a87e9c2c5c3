"""Reading a stress profile from the file that a program or a person wrote."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.units import in_si
from wf.errors import AccuracyWarning, InputError
from wf.loads.profile import Profile
from wf.numerics import Array
from wf.reading.blocks import Block, check_rows, find_blocks
from wf.reading.cells import read_sheets
from wf.reading.files import FilePath, read_bytes
from wf.reading.labels import FRACTIONS, mentioned_units, stated_origin, stated_units, words
from wf.reading.numbers import NumberReader, is_missing
from wf.reading.stresses import scales
from wf.reading.stresses.columns import (
    Column,
    choose_columns,
    choose_table,
    columns_of,
    split_restarts,
)

ORIGINS = {
    "cracked": "the cracked surface",
    "opposite": "the surface opposite the crack",
    "inside": "the inside surface",
    "outside": "the outside surface",
    "radius": "the axis, as a radius",
    "start": "its smallest value, taken as the cracked surface",
}


_IN_PLANE = {"axial": "axial|longitudinal|radial", "circumferential": "hoop|circumferential|radial"}


@dataclass(frozen=True)
class Choices:
    """What the user says about a file: the options of `read_profile`."""

    column: str | None
    depth_column: str | None
    table: str | None
    units: str | None
    origin: str | None
    decimal: str | None

    @classmethod
    def of(cls, *values: str | int | None) -> "Choices":
        return cls(*(None if value is None else str(value) for value in values))


@dataclass(frozen=True, eq=False)
class Samples:
    """Depths and stresses in the flaw's units, further columns as they stand, and their story."""

    x: Array
    stresses: Array
    others: list[Array]
    length_scale: scales.Scale
    description: str


def read_profile(
    path: FilePath,
    flaw: Flaw,
    *,
    column: str | int | None = None,
    depth_column: str | int | None = None,
    table: str | int | None = None,
    units: str | None = None,
    origin: str | None = None,
    decimal: str | None = None,
) -> Profile:
    """Read depths and stresses from text or .xlsx, for the wall, side and units of `flaw`.

    `column`, `depth_column` and `table` choose by name or by number from 1. `units` is
    "LENGTH,STRESS" for a file that names none. `origin` is what the depths count from: cracked,
    opposite, inside, outside, radius or start. Whatever is ambiguous raises InputError, and
    the profile's `description` says what was understood.
    """
    name, choices = str(path), Choices.of(column, depth_column, table, units, origin, decimal)
    block = read_block(path, choices, restarts=True)
    columns = choose_columns(name, columns_of(block), choices.column, choices.depth_column)
    samples = read_samples(name, block, columns, choices, flaw)
    return Profile(samples.x, samples.stresses, samples.description)


def read_block(path: FilePath, choices: Choices, *, restarts: bool) -> Block:
    """The file's one table. With `restarts`, depths that start again after a gap begin another."""
    name = str(path)
    blocks = [b for sheet in read_sheets(name, read_bytes(path)) for b in find_blocks(sheet)]
    if restarts:
        blocks = [table for block in blocks for table in split_restarts(block)]
    block = choose_table(name, blocks, choices.table, choices.column)
    check_rows(name, block)
    return block


def read_samples(
    name: str, block: Block, columns: Sequence[Column], choices: Choices, flaw: Flaw
) -> Samples:
    """The rows of `columns`, which are the depth, the stress and any others."""
    depth, stress = columns[:2]
    length_scale, stress_scale = _scales(name, block, depth, stress, choices.units, flaw)
    stated = depth.label.origin or stated_origin([line.text for line in block.preamble])
    origin = _origin(name, stated, choices.origin, flaw)
    (raw, values, *others), masked = _read_rows(name, block, columns, choices.decimal)
    x = _depths(name, raw, length_scale, origin, flaw)
    _check_stresses(name, block, values, stress_scale)
    _check_component(name, stress, flaw)
    values = values * (in_si(stress_scale.unit, "stress") / in_si(flaw.units.stress, "stress"))
    description = (
        f"{name}: {len(x)} points; depth {depth} {length_scale}, counted from {ORIGINS[origin]}; "
        f"stress {stress} {stress_scale}; {x.min():g} to {x.max():g} {flaw.units.length} below "
        f"the cracked surface, {values.min():g} to {values.max():g} {flaw.units.stress}"
        + (f"; {masked} masked outside the mesh" if masked else "")
    )
    return Samples(x, values, others, length_scale, description)


def length_factor(scale: scales.Scale, flaw: Flaw) -> float:
    """What turns a file's lengths into the flaw's unit."""
    if scale.unit in FRACTIONS:
        return FRACTIONS[scale.unit] * float(flaw.t.max())
    return in_si(scale.unit, "length") / in_si(flaw.units.length, "length")


def _scales(
    name: str, block: Block, depth: Column, stress: Column, units: str | None, flaw: Flaw
) -> tuple[scales.Scale, scales.Scale]:
    options = ["", ""] if units is None else [unit.strip() for unit in units.split(",")]
    if len(options) != 2:
        raise InputError(f"profile units = {units!r} must be LENGTH,STRESS; give for example m,Pa")
    titles = stated_units([line.text for line in block.preamble])
    mentioned = mentioned_units([line.text for line in block.preamble + block.footer])
    found = []
    for kind, column, option in zip(titles, (depth, stress), options, strict=True):
        default = getattr(flaw.units, kind)
        found.append(scales.resolve(name, kind, column.label, titles[kind], option, default))
        scales.check_assumption(name, kind, found[-1], mentioned[kind])
    return found[0], found[1]


def _origin(name: str, stated: str | None, option: str | None, flaw: Flaw) -> str:
    if option not in (None, *ORIGINS):
        raise InputError(f"origin = {option!r} is unknown; choose from {', '.join(ORIGINS)}")
    origin = option or stated or "cracked"
    if flaw.side is None:
        if origin in ("inside", "outside", "radius"):
            raise InputError(
                f"{name}: depth from {ORIGINS[origin]} has no meaning for crack = {flaw.crack}, "
                "which is in a plate; give --profile-origin cracked or opposite"
            )
        return origin
    sides = {"cracked": flaw.side, "opposite": "inside" if flaw.side == "outside" else "outside"}
    if stated and sides.get(origin, origin) != stated:
        raise InputError(
            f"{name} says that its depths count from {ORIGINS[stated]}, which contradicts "
            f"--profile-origin {option}; leave the option out, or correct the header"
        )
    return origin


def _read_rows(
    name: str, block: Block, columns: Sequence[Column], decimal: str | None
) -> tuple[list[Array], int]:
    """The columns as numbers, and the count of rows that a mask removed."""
    used = _used(*(block.column(column.index) for column in columns[:2]))
    valid = _unmasked(name, block, is_line=len(columns) == 2)
    block = replace(
        block, rows=[r for r, *ok in zip(block.rows, used, valid, strict=True) if all(ok)]
    )
    if len(block.rows) < 2:
        raise InputError(f"{name} has {len(block.rows)} usable rows; a profile needs two or more")
    cells = [block.column(column.index) for column in columns]
    lines = [row.number for row in block.rows]
    reader = NumberReader(name, cells, block.sheet.separator, decimal)
    labelled = zip(cells, ("depth", "stress", "z"), strict=False)
    return [reader.column(column, lines, label) for column, label in labelled], valid.count(False)


def _used(depths: list[str], stresses: list[str]) -> list[bool]:
    """All rows but the empty ones, and the filler under columns that end before the others."""
    used = [bool(x or value) for x, value in zip(depths, stresses, strict=True)]
    for i in reversed(range(len(used))):
        if not (is_missing(depths[i]) and is_missing(stresses[i])):
            break
        used[i] = False
    return used


def _unmasked(name: str, block: Block, is_line: bool) -> list[bool]:
    """Which rows ParaView sampled inside the mesh."""
    masks = [column for column in columns_of(block) if column.label.role == "mask"]
    if not masks:
        return [True] * len(block.rows)
    valid = [
        not re.fullmatch(r"0([.,]0*)?(e[+-]0+)?", c, re.I) for c in block.column(masks[0].index)
    ]
    inside = np.flatnonzero(valid)
    if is_line and (gaps := inside[:-1][np.diff(inside) > 1]).size:
        raise InputError(
            f"{name}, line {block.rows[gaps[0] + 1].number} is masked as outside the mesh, "
            "between rows that are inside; sample a line that stays in the wall, or remove the row"
        )
    return valid


def _depths(name: str, raw: Array, scale: scales.Scale, origin: str, flaw: Flaw) -> Array:
    """The file's coordinate as the depth below the cracked surface, in the flaw's unit."""
    if np.ptp(flaw.t) or (origin == "radius" and flaw.ri is not None and np.ptp(flaw.ri)):
        raise InputError("a profile is read for one wall; give single values of t and ri")
    t, ri = float(flaw.t.max()), 0.0 if flaw.ri is None else float(flaw.ri.max())
    x = raw * length_factor(scale, flaw)
    scales.check_span(name, scale, float(np.ptp(raw)), float(np.ptp(x)) / t)
    if origin in ("radius", "start"):
        x = x - (ri if origin == "radius" else x.min())
    far_side = {"opposite": True, "radius": flaw.side == "outside"}.get(origin, False)
    if far_side or (origin in ("inside", "outside") and origin != flaw.side):
        x = t - x
    if x.min() < -0.02 * t:
        raise InputError(
            f"{name}: counted from {ORIGINS[origin]}, the points start {-x.min():g} "
            f"{flaw.units.length} outside the wall; check --t and --ri, or say what the depths "
            "count from with --profile-origin"
        )
    return x


def _check_stresses(name: str, block: Block, values: Array, scale: scales.Scale) -> None:
    scales.check_stress(name, scale, float(np.abs(values).max()))
    titles = " ".join([block.sheet.title, *(line.text for line in block.preamble)])
    named = any("mises" in header.lower() for header in block.header)
    if values.min() >= 0 and not named and re.search("mises|equivalent stress", titles, re.I):
        warnings.warn(
            f"{name} speaks of a von Mises stress, which has no sign, and has no negative value; "
            "make sure that it holds the component normal to the crack plane",
            AccuracyWarning,
            stacklevel=2,
        )


def _check_component(name: str, stress: Column, flaw: Flaw) -> None:
    if flaw.crack in _IN_PLANE and re.search(_IN_PLANE[flaw.crack], words(stress.label.text)):
        warnings.warn(
            f"{name}: {stress} does not sound like the stress that opens this crack; an axial "
            "crack takes the hoop stress, and a circumferential crack the axial stress",
            AccuracyWarning,
            stacklevel=2,
        )
