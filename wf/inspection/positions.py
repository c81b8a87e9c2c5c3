"""Read where the flaws of a list lie: along the pipe, round it, and in which joint."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wf.cracks import typed
from wf.cracks.quantities import unit_size
from wf.errors import InputError
from wf.inputs.lists.columns import EMPTY, DecimalMark, read_column
from wf.inputs.lists.headers import ColumnMapping, chosen_column
from wf.inputs.lists.names import BRACKET, named_option
from wf.inputs.lists.reading import Listing
from wf.inputs.options import Measure
from wf.numerics import Array, Rows
from wf.reading.files import warn
from wf.reading.labels import words
from wf.reading.numbers import Cells, Stored, is_number
from wf.reading.units import header_unit

_FILLERS = (
    r"\b(flaw|crack|feature|defect|anomaly|of|the|in|at|start|cent(re|er)|mid(dle|point)?|end|"
    r"m|mm|cm|km|ft|feet|inch(es)?|met(re|er)s?|mi|miles?|hh?|hrs?|min|ss)\b|[#*'\u2019,]"
)
_DISTANCE, _WELD = r"dist(ance)?", r"(u/?s|up ?stream) (girth )?(weld|gw)"
_HEADERS = {
    "distance": rf"((abs(olute)?|log|wheel|axial|odometer) )?{_DISTANCE}|odo(meter)?|chainage|"
    r"station(ing)?|kp|((axial|longitudinal) )?(pos(ition)?|location)|[xz]",
    "weld_distance": rf"{_DISTANCE} (to|from) {_WELD}|{_WELD} {_DISTANCE}|rel(ative)? {_DISTANCE}",
    "clock": r"(o ?)?clock( (pos(ition)?|orientation))?|orientation( o? ?clock)?",
    "angle": r"((circ(umferential)?|angular) (pos(ition)?|location)|azimuth|theta)( deg(rees?)?)?|"
    r"(angle|orientation|pos(ition)?) deg(rees?)?",
    "joint": r"(pipe )?joint( (no|nr|num(ber)?|id))?|(girth )?weld (no|nr|num(ber)?)",
}
"""The names that --flaw-column has for positions, and the headers that are read without it."""
_NEAR = r"\b(dist|odo|chainage|station|milepost|o?'? ?clock|position)"
_DEGREES = r"(?i)\u00b0|(?<![a-z])deg"
_ANCHORS = {
    "start": r"\bstart\b",
    "centre": r"\b(cent(re|er)|mid(dle|point)?)\b",
    "end": r"\bend\b",
}
_JOINTS_OVERLAP = 0.5
"""Joints whose distances overlap by more metres than this are not measured from one origin."""


@dataclass(frozen=True)
class PositionColumn:
    """A column's index from 0, its header, and the unit that --flaw-column gives it."""

    place: int
    header: str
    unit: str = ""


@dataclass(frozen=True)
class Positions:
    """Each row's `distance` in metres and its `turn` clockwise from the top, from 0 to 1.

    Either is NaN where it is unknown. Only rows with one `origin` can be neighbours. `anchors` has
    the point of a flaw that the headers name, for "distance" and for "turn".
    """

    distance: Array
    turn: Array
    origin: Rows
    has_turns: bool
    anchors: dict[str, str]
    described: dict[int, str]


def position_columns(
    listing: Listing, chosen: Sequence[str]
) -> tuple[dict[str, PositionColumn], list[str]]:
    """Find the columns of positions. Return them, and the --flaw-column for the other columns."""
    headers = listing.headers
    found: dict[str, PositionColumn] = {}
    others, taken = [], set()
    for text in chosen:
        name, place, header = chosen_column(text, headers)
        taken.add(place)
        if role := typed.match(BRACKET.sub("", name).strip(), _HEADERS):
            found[role] = PositionColumn(place, header, "".join(BRACKET.findall(name)))
        else:
            others.append(text)
    free = [i for i, own in enumerate(headers) if i not in taken and not named_option(own)]
    roles = {i: _role(headers[i], listing.columns[i]) for i in free}
    for rivals in (("distance", "weld_distance"), ("clock", "angle"), ("joint",)):
        if len(given := found.keys() & rivals) > 1:
            raise InputError(f"--flaw-column gives both {' and '.join(rivals)}; give one of them")
        role = next((role for role in rivals if role in roles.values()), None)
        if given or role is None:
            continue
        first, *more = (i for i in free if roles[i] == role)
        if more and role != "joint":
            raise InputError(
                f"the columns {' and '.join(repr(headers[i]) for i in (first, *more))} may each "
                f'give the position; choose one, as with --flaw-column "{role}={headers[first]}"'
            )
        found[role] = PositionColumn(first, headers[first])
    has_distance = bool(found.keys() & {"distance", "weld_distance"})
    for header in (headers[i] for i in free if not (has_distance or roles[i])):
        if re.search(_NEAR, words(header)):
            warn(
                f"the column {header!r} is not read, so neighbours are not sought; if it gives the "
                f'position along the pipe, add --flaw-column "distance={header}"'
            )
    found = found if has_distance else {}
    # A header is safer than the column's number, which may be another column's header.
    unread = [
        own.header if headers.count(own.header) == 1 else own.place + 1 for own in found.values()
    ]
    return found, [*others, *(f"none={name}" for name in unread)]


def _role(header: str, cells: Cells) -> str | None:
    """Name the position that a column gives, by its header and its first cells."""
    filled = [cell for cell in cells[:999] if cell.lower() not in EMPTY] or [*filter(None, cells)]
    name = " ".join(re.sub(_FILLERS, " ", words(BRACKET.sub(" ", header))).split())
    role = next((role for role, own in _HEADERS.items() if re.fullmatch(own, name)), None)
    if role == "joint":
        return role
    if 2 * sum(bool(re.match(r"[-+]?[.,]?\d", cell)) for cell in filled) <= len(filled):
        return None
    is_degrees = re.search(_DEGREES, header) or all(re.search(_DEGREES, cell) for cell in filled)
    if is_degrees and (role in ("distance", "clock") or name == "angle"):
        return "angle"
    is_clock = re.search("(?i)clock", header) or all(":" in cell for cell in filled)
    return "clock" if role in ("distance", "angle") and is_clock else role


def read_positions(
    listing: Listing,
    columns: dict[str, PositionColumn],
    sizes: Sequence[Cells],
    unit: str,
    decimal: str | None,
) -> Positions:
    """Convert the columns. `sizes` are the other columns that are read, and `unit` is theirs."""
    role = "distance" if "distance" in columns else "weld_distance"
    along, count = columns[role], len(listing.columns[0])
    cells = {name: listing.columns[own.place] for name, own in columns.items()}
    # Distances such as 100.175 may leave the decimal mark open, and the sizes settle it.
    numbers = [own for name, own in cells.items() if name != "joint"]
    decimals = DecimalMark([*numbers, *sizes], listing.separator, decimal)
    distance, unit = _distances(role, along, cells[role], unit, decimals)
    start = "the joint's upstream weld" if role == "weld_distance" else "one origin"
    described = {along.place: f"{along.header!r} as the distance from {start}, in {unit}"}
    anchors = {"distance": _anchor(along.header)}
    turn = np.full(count, np.nan)
    for name in columns.keys() & {"clock", "angle"}:
        around = columns[name]
        turn, unit = _turns(name, around, cells[name], decimals)
        described[around.place] = f"{around.header!r} as the position round the pipe, in {unit}"
        anchors["turn"] = _anchor(around.header)
    origin = np.zeros(count, np.intp)
    if "joint" in columns:
        joint = columns["joint"]
        described[joint.place] = f"{joint.header!r} as the joint"
        names = np.array([re.sub(r"^0+|\.0+$", "", cell.lower()) for cell in cells["joint"]])
        joints = np.unique(names, return_inverse=True)[1]
        is_named = np.array([cell.lower() not in EMPTY for cell in cells["joint"]])
        if role == "weld_distance":
            origin, distance = joints, np.where(is_named, distance, np.nan)
        else:
            _check_one_origin(along, joint, np.where(is_named, distance, np.nan), joints)
    elif role == "weld_distance":
        raise InputError(
            f"the column {along.header!r} counts from a weld, and no column says from which; add "
            f'--flaw-column "joint=HEADER", or leave it unread with "none={along.header}"'
        )
    return Positions(distance, turn, origin, "turn" in anchors, anchors, described)


def _anchor(header: str) -> str:
    return next((name for name, own in _ANCHORS.items() if re.search(own, words(header))), "")


def _each(cells: Cells, convert: Callable[[str], float]) -> Array:
    """Convert each distinct cell once. One that cannot be converted is NaN."""

    def number(cell: str) -> float:
        try:
            return convert(cell)
        except (InputError, ValueError):
            return np.nan

    values = {cell: number(cell) for cell in set(cells)}
    return np.fromiter(map(values.get, cells), float)


def _distances(
    role: str, column: PositionColumn, cells: Cells, usual: str, decimals: DecimalMark
) -> tuple[Array, str]:
    """Return the distances in metres, and the unit of the bare ones."""
    header = column.header
    unit = column.unit or header_unit(re.sub(r"(?i)log", "", header), "length")[0]
    if unit and not unit_size(unit, "length") > 0:
        raise InputError(f"{unit!r} is not a unit of length for {header!r}; give m, ft or mm")
    if any("+" in cell[1:] for cell in cells[:999]):  # A station, such as 12+34.5.
        cells = [re.sub(r"^(\d+)\+(\d{2,3}\b)", r"\1\2", cell) for cell in cells]
    read = read_column(
        ColumnMapping(column.place, header, Measure(role, ""), unit), cells, decimals
    )
    problems = np.array([bool(form.problem) for form in read.forms])[read.codes]
    if 2 * problems.sum() > len(cells):
        first = read.forms[read.codes[problems.argmax()]].problem.removeprefix("--")
        raise InputError(f"most of the column {header!r} cannot be read: {first}")
    units = [form.units[0][1] if form.units else None for form in read.forms]
    if any(units[code] == "" for code in np.unique(read.codes[read.numbers[:, 0] != 0])):
        remedy = f'name its unit, as with --flaw-column "{role} [m]={header}"'
        if re.search(r"dist|odo|chainage|station|kp", words(header)):
            raise InputError(f"the column {header!r} has no unit, and may be in m or ft; {remedy}")
        warn(
            f"the column {header!r} has no unit, and is taken as in {usual}; if it is not, {remedy}"
        )
        unit = usual
    metres = np.array([np.nan if u is None else unit_size(u or usual, "length") for u in units])
    distance = read.numbers[:, 0] * metres[read.codes]
    return np.where(np.isfinite(distance), distance, np.nan), unit or "the units of its cells"


def _turns(
    role: str, column: PositionColumn, cells: Cells, decimals: DecimalMark
) -> tuple[Array, str]:
    """Return the fractions of a turn, and what the cells were taken as."""

    def number(cell: str) -> float:
        cell = re.sub(r"(?i) ?(\u00b0|deg(rees?)?|o.? ?clock|h)$", "", cell)
        return decimals.number(role, cell) if is_number(cell) else np.nan

    def hours(cell: str) -> float:
        time = re.search(r"(?i)(?:^|\d[ T])(\d\d?)[:h]([0-5]\d)(?::([0-5]\d))?(?: ?[ap]m)?$", cell)
        return (
            sum(int(n or 0) / 60**i for i, n in enumerate(time.groups())) if time else number(cell)
        )

    values = _each(cells, number if role == "angle" else hours)
    if role == "angle":
        return np.where(np.abs(values) <= 360, values / 360 % 1, np.nan), "degrees"
    bare, header = values[[is_number(cell) for cell in cells]], column.header
    if (bare > 13).sum() > 0.2 * len(bare):
        raise InputError(
            f"the column {header!r} has numbers up to {np.nanmax(bare):g}, which is no clock "
            f'position; if they are degrees, add --flaw-column "angle={header}"'
        )
    if len(bare) and all(type(cell) is Stored for cell in cells if cell) and bare.max() < 13 / 24:
        return values * 2 % 1, "hours and minutes, which a workbook stores as fractions of a day"
    return np.where((values >= 0) & (values < 13), values / 12 % 1, np.nan), "hours of the clock"


def _check_one_origin(
    along: PositionColumn, joint: PositionColumn, distance: Array, joints: Rows
) -> None:
    """Refuse distances that start again in each joint."""
    low, high = np.full((2, joints.max() + 1), np.nan)
    np.fmin.at(low, joints, distance)
    np.fmax.at(high, joints, distance)
    order = np.argsort(low)
    if (np.fmax.accumulate(high[order])[:-1] - low[order][1:] > _JOINTS_OVERLAP).any():
        raise InputError(
            f"the joints of {joint.header!r} overlap in {along.header!r}; if it counts from each "
            f'joint\'s weld, add --flaw-column "weld_distance={along.header}", and if from one '
            f'origin, "none={joint.header}"'
        )
