"""Reading a table of reference values, as `femref run` wrote it or a spreadsheet saved it."""

from dataclasses import replace
from pathlib import Path

from wf.cracks.components import PARAMETERS, PART, SETTABLE
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.paths import declare_input
from wf.reading.files import FilePath, read_bytes
from wf.reading.records import Columns, TableRow
from wf.solution.solution import Solution
from wf.sources.cases import SavedCase
from wf.sources.table import Row, Table, values_of
from wf.sources.values import VALUE_NAMES, columns_of

FORMAT = 1
WITH_PARAMETERS = 2
"""The format of a row that has parameters of `--set`, whose columns a reader of format 1 would
ignore. Its column `parameters` names them, so that no release can ignore one that it lacks."""
WITH_ARC = 3
"""The format of a row whose front is an arc, as in a user's part. Its saved case describes it."""
MEASURED = "front"
"""The `shape` in the row of a front of points."""

_VALUES = [name + end for name in VALUE_NAMES for end in ("", "_error")]
_COLUMNS = Columns(
    required=("crack", "side", "ri_t", "a_c", "a_t", "Y0", "Y1", "F0", "F1"),
    texts=("crack", "side", "shape", "case", "parameters", "part_digest"),
    numbers=("format", *PARAMETERS, *_VALUES),
    with_shape=("crack", "ri_t", "shape"),
)


def read_table(path: FilePath, *, decimal: str | None = None) -> Table:
    """Read a table file, or the `table.csv` in a study's folder."""
    file = table_path(path)
    return parse_table(str(file), read_bytes(file), decimal)


def table_path(path: FilePath) -> Path:
    """The file itself, or the table in a study's folder."""
    return Path(path, "table.csv") if Path(path).is_dir() else Path(path)


def parse_table(name: str, data: bytes, decimal: str | None) -> Table:
    """The table in a file's content."""
    return Table.from_rows(name, [_row(name, row) for row in _COLUMNS.read(name, data, decimal)])


def format_cells(geometry: Geometry) -> dict[str, int | str]:
    """Return the cell `format` of a crack's row, and any for its parameters, part and arc."""
    cells: dict[str, int | str] = {"format": FORMAT}
    if names := " ".join(dict(geometry.parameters)):
        cells = {"format": WITH_PARAMETERS, "parameters": names}
    if part := geometry.part:
        cells |= {"part": part.name, "part_digest": part.digest, "part_thickness": f"{part.t:.7g}"}
        cells |= {f"part_set_{name}": str(value) for name, value in part.parameters}
    if arc := geometry.arc:
        cells |= {"format": WITH_ARC, "front_start": f"{arc.start:g}", "front_end": f"{arc.end:g}"}
    return cells


def _check_format(record: TableRow) -> None:
    version = record.numbers.get("format", FORMAT)
    if version not in (FORMAT, WITH_PARAMETERS, WITH_ARC):
        raise InputError(
            f"format = {version:g} is not format {FORMAT} to {WITH_ARC}, which this version "
            "reads; upgrade femref"
        )
    if version == WITH_PARAMETERS:
        if not (names := record.texts.get("parameters", "").split()):
            raise InputError(
                f"format = {version:g} needs the names in the column parameters; restore them, or "
                "upgrade femref if a later release wrote the table"
            )
        if unknown := [name for name in names if name not in SETTABLE]:
            raise InputError(f"this version has no parameter {unknown[0]!r}; upgrade femref")
        record.require(*names)


def _row(name: str, record: TableRow) -> Row:
    try:
        _check_format(record)
        if record.texts.get("shape") == MEASURED:
            raise InputError(
                "a front of points has no neighbours to interpolate between; give --table that "
                f"row's saved case, {Path(name).parent / record.texts.get('case', 'cases')}"
            )
        is_part = record.texts.get("crack", "").lower() == PART.name
        if is_part or record.numbers.get("format") == WITH_ARC:
            return _row_with_arc(name, record)
        geometry = record.geometry()
    except InputError as error:
        raise InputError(f"{name}, line {record.line}: {error}") from error
    values = {key: number for key, number in record.numbers.items() if key in _VALUES}
    if "case" not in record.texts:
        return Row(geometry, values)
    return Row(geometry, values, _case(_case_path(name, record), geometry, record))


def _row_with_arc(name: str, record: TableRow) -> Row:
    """The row that a saved case describes. The table's own ratios and G0 must agree with it."""
    if "case" not in record.texts:
        raise InputError(
            "this crack's front is an arc, which only a saved case describes, and the row names "
            "none; in place of a CSV from wf table, give --table the study, the fit or the case "
            "that it came from"
        )
    record.require("a_c", "a_t")
    solution = Solution.load(path := _case_path(name, record))
    own, ratios = solution.geometry, {k: record.numbers[k] for k in ("a_c", "a_t")}
    digest = own.part.digest if own.part else ""
    if own.arc is None or record.texts.get("part_digest", digest) != digest:
        raise InputError(f"{path} holds another part's crack ({own}); run the study again")
    case = _case(path, replace(own, **ratios), record, solution)  # type: ignore[arg-type]
    return Row(own, values_of(case.solution), replace(case, geometry=own))


def _case_path(name: str, record: TableRow) -> Path:
    declare_input(path := Path(name).parent / record.texts["case"].replace("\\", "/"))
    return path


def _case(
    path: Path, geometry: Geometry, record: TableRow, loaded: Solution | None = None
) -> SavedCase:
    uniform = next(iter(columns_of(geometry).values()))[0]
    return SavedCase(path, geometry, record.numbers.get(uniform), loaded)
