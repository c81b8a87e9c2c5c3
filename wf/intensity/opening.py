"""Opening a source of reference values from a path, whatever kind of file it is."""

from pathlib import Path

from wf.cracks.irregular import NO_WEIGHT_FUNCTION
from wf.errors import InputError
from wf.fits.storage import read_fit
from wf.reading.files import FilePath, decode, read_bytes
from wf.solution import storage
from wf.solution.solution import parse
from wf.sources.atlas.archive import is_atlas
from wf.sources.atlas.source import holds_atlas, read_atlas
from wf.sources.base import Source
from wf.sources.cases import SavedCase
from wf.sources.catalogue import PUBLISHED
from wf.sources.table import Row, Table, values_of
from wf.sources.table_file import parse_table, table_path


def open_source(path: FilePath, *, decimal: str | None = None) -> Source:
    """Open a study's folder, or a table, saved case, fit or atlas. The content tells which."""
    if str(path) in PUBLISHED and not Path(path).exists():
        raise InputError(f"{path} is not a file but a published source; use --source {path}")
    if holds_atlas(Path(path)):
        return read_atlas(Path(path))
    file = table_path(path)
    data = read_bytes(file)
    if is_atlas(data):
        return read_atlas(file)
    if storage.is_case(data):
        return _one_case(file, decode(str(file), data))
    if data[:256].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        return read_fit(str(file), data)
    return parse_table(str(file), data, decimal)


def _one_case(path: Path, text: str) -> Table:
    """Read a saved case as a table of one row, which serves ratios within 0.1% of the case's."""
    solution = parse(text, str(path))
    if solution.geometry.is_irregular:
        raise InputError(f"{path}: {NO_WEIGHT_FUNCTION}")
    values = values_of(solution)
    case = SavedCase(path, solution.geometry, next(iter(values.values())), solution)
    return Table.from_rows(str(path), [Row(solution.geometry, values, case)])
