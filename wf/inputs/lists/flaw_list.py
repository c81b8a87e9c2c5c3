"""A list of flaws, in which each row is a crack and each column gives an option."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from wf.cracks import typed
from wf.cracks.components import WITH_PART
from wf.cracks.quantities import PERCENT
from wf.cracks.shapes import SHAPES, shape_named
from wf.errors import InputError
from wf.inputs.inputs import Echo, Inputs
from wf.inputs.lists import for_verdicts
from wf.inputs.lists.batches import RowResults, Values, groups
from wf.inputs.lists.columns import DecimalMark, Rows, read_column
from wf.inputs.lists.headers import read_headers
from wf.inputs.lists.names import EVERY_OPTION, named_option
from wf.inputs.lists.reading import Listing, listing_of, read_listing
from wf.inputs.lists.result import ListResult
from wf.inputs.lists.unread import check_notes, possible_depths
from wf.inputs.options import (
    ALL_LOADS,
    CENTRES,
    DEPTHS,
    FILES,
    FURTHER,
    LENGTHS,
    NEEDS,
    RADII,
)
from wf.intensity.result import keys_of
from wf.numerics import for_all, warn_where
from wf.reading.cells import SPACES, paused_gc
from wf.reading.files import FilePath, read_bytes, warn

BATCH = 4096
"""This many rows are computed at a time. More would not fit in the processor's cache."""

_WITH_DEFAULT_UNITS = ("length", "stress", "force", "moment", "K")
_NEEDED = {"the wall": ("t",), "the cracks' depth": DEPTHS, "the cracks' length": LENGTHS}


def read_flaws(
    flaws: FilePath | Mapping[str, Iterable[Any]],
    *,
    flaw_column: str | Sequence[str] = (),
    flaw_sheet: str | int | None = None,
    **options: Any,
) -> "FlawList":
    """Read a list of flaws from a text file, a workbook, or a dictionary of columns.

    Columns are named as the options of `wf.Inputs` are, and `options` give what a row lacks.
    Each `flaw_column` reads a column of another name, as in "a=Peak depth", or leaves one unread,
    as in "none=ID". `flaw_sheet` is the name of a workbook's sheet, or its number from 1.

        wf.read_flaws("list.csv", od="24in", pressure="1000psi").sif().write("K.csv")
    """
    return open_list(flaws, flaw_column, flaw_sheet, Inputs(**options), ())


@paused_gc()
def open_list(
    flaws: Any,
    chosen: str | Sequence[str],
    sheet: object,
    inputs: Inputs,
    further: Collection[str],
    needs_load: bool = True,
    has_criterion: bool = False,
) -> "FlawList":
    """Read a list of flaws for a calculation that takes some `further` options beyond `wf sif`."""
    chosen = [chosen] if isinstance(chosen, str) else chosen
    return FlawList(listing_from(flaws, sheet), inputs, chosen, further, needs_load, has_criterion)


def listing_from(flaws: Any, sheet: object) -> Listing:
    """Read the cells of a file, or of a dictionary of columns."""
    if isinstance(flaws, str | os.PathLike):
        return read_listing(flaws, sheet)
    if hasattr(flaws, "keys"):
        return listing_of(flaws)
    raise InputError(f"{flaws!r:.60} is not a list of flaws; give a path, or a dictionary")


class FlawList:
    """A list of flaws, as `read_flaws` returns it. `len` gives the number of its rows."""

    def __init__(
        self,
        sheet: Listing,
        inputs: Inputs,
        chosen: Sequence[str],
        further: Collection[str] = (),
        needs_load: bool = True,
        has_criterion: bool = False,
    ) -> None:
        self._listing, self._inputs = sheet, inputs
        self._noted: dict[str, None] = {}
        self._chosen, self._further, self._needs_load = chosen, further, needs_load
        self._readings, self._unread = read_headers(
            sheet, inputs.values, chosen, further, needs_load, has_criterion
        )
        places = {reading.option.name: reading.place for reading in self._readings}
        self._has_criterion = has_criterion or "tensile_strength" in places
        self._mentions: list[for_verdicts.Mention] = []
        if self._has_criterion:
            for_verdicts.check_unread(sheet, self._unread, places, further)
            self._mentions += for_verdicts.mentions(sheet, self._unread)
        cells = [sheet.columns[reading.place] for reading in self._readings]
        decimals = DecimalMark(cells, sheet.separator, inputs.values.get("decimal"))
        self._columns = {
            reading.option.name: read_column(reading, own, decimals)
            for reading, own in zip(self._readings, cells, strict=True)
        }
        self._check_notes()

    def __len__(self) -> int:
        return len(self._listing.columns[0])

    @property
    def description(self) -> str:
        """A text that says which columns are read, in what units, and which are only copied."""
        return self._described({})

    def _described(self, also: Mapping[int, str]) -> str:
        """The `description`, with what the caller reads from some further columns."""
        listing, units, read = self._listing, self._inputs.units, self._read | set(also)
        others = [repr(h) for i, h in enumerate(listing.headers) if h and i not in read]
        columns = ", ".join([*map(str, self._readings), *also.values()])
        lines = [f"{listing.name}: {len(self):,} rows; {columns}"]
        if others:
            lines.append(f"carried along unread: {', '.join(others)}")
        if listing.notes:
            lines.append(f"left out: {len(listing.notes)} lines of titles, comments and totals")
        return "\n".join([*lines, f"bare numbers are in {units.length} and {units.stress}"])

    def sif(self, *, progress: bool = False) -> ListResult:
        """Compute the keys of `wf sif --json` for each row. `progress` shows a progress bar."""
        self._taking(())._require_cracks()
        return self.run(
            partial(sif_values, echo=self._note), keys=keys_of(self.shapes), progress=progress
        )

    def _require_cracks(self) -> None:
        """Refuse the list unless something gives the wall, the cracks' sizes and the load."""
        needs = {**_NEEDED, "the load": ALL_LOADS}
        if not all("a_t" in shape_named(name).sizes for name in self.shapes):
            del needs["the cracks' depth"]
        self.require(needs)

    @property
    def shapes(self) -> list[str]:
        """The names of the crack shapes that occur in the rows."""
        usual = self._inputs.outline.name
        forms = self._columns["shape"].forms if "shape" in self._columns else ()
        named = {typed.match(str(form.value or usual), SHAPES) for form in forms}
        return [name for name in SHAPES if name in named] or [usual]

    def require(self, needs: Mapping[str, Sequence[str]]) -> None:
        """Refuse the list unless, for each need, a column or an option gives one of its names."""
        for what, names in needs.items():
            if not any(map(self._has, names)):
                raise InputError(
                    f"nothing gives {what}; {self._listing.name} has the columns "
                    f"{', '.join(map(repr, self._listing.headers))}. Name one "
                    f"{' or '.join(names)}, choose one with "
                    f'--flaw-column "{names[0]}=HEADER", or give '
                    f"{EVERY_OPTION[names[0]].flag} for all the rows"
                )

    def run(
        self,
        job: Callable[[Inputs], Values],
        *,
        keys: Sequence[str] = (),
        batch: int = BATCH,
        progress: bool = False,
    ) -> ListResult:
        """Call `job` with the inputs of up to `batch` rows of one kind, as arrays [row].

        What those rows share is a single number. The job returns a value or an array [row] for
        each key. Its InputError or ComputationError becomes the problem of the rows that cause
        it. `keys` are in the result even if no row has a value.
        """
        self._check_files()
        tally = self._tally(
            lambda rows: job(self._inputs_of(rows)), np.arange(len(self)), keys, (), batch, progress
        )
        return ListResult(self._listing, self._read, tally)

    def _tally(
        self,
        job: Callable[[Rows], Values],
        chosen: Rows,
        keys: Sequence[str],
        codes: Sequence[np.ndarray] = (),
        batch: int = BATCH,
        progress: bool = False,
    ) -> RowResults:
        """Run a job on batches of the `chosen` rows, which agree in some further `codes` too."""
        from tqdm import tqdm

        tally = RowResults(len(self))
        tally.values = dict.fromkeys(keys, np.broadcast_to(np.nan, len(self)))
        if not len(chosen):
            return tally
        codes = [code[chosen] for code in (*self._codes(), *codes)]
        bar = tqdm(total=len(chosen), unit="flaw", disable=not progress, delay=0.5, mininterval=0.5)
        with bar, paused_gc():
            for rows in groups(codes, len(chosen), batch):
                tally.run(job, chosen[rows])
                bar.update(len(rows))
        return tally

    def _first_alike(self, rows: Rows, code: np.ndarray, but: Collection[str]) -> Rows:
        """For each of some rows, the first with its `code` and its options, `but` for some."""
        columns = [column for name, column in self._columns.items() if name not in but]
        keys: list[np.ndarray] = [
            own[rows] for column in columns for own in (column.codes, column.numbers)
        ]
        keys += [mention.where[rows] for mention in self._mentions]
        _, first, which = np.unique(
            np.column_stack([code[rows], *keys]), axis=0, return_index=True, return_inverse=True
        )
        return rows[first[which.ravel()]]

    @property
    def _read(self) -> set[int]:
        """The indices of the columns that give options."""
        return {reading.place for reading in self._readings}

    def _note(self, words: str) -> None:
        """Keep a line that says how the loads, laws or limits of some rows were interpreted."""
        if not words.startswith("crack: "):
            self._noted[words] = None

    def _has(self, name: str) -> bool:
        return name in self._columns or name in self._inputs.values

    def _codes(self) -> list[np.ndarray]:
        """Return the arrays in which a batch's rows must agree. A stress file needs one wall."""
        widths = np.zeros(len(self), dtype=int)
        widths[list(self._listing.widths)] = list(self._listing.widths.values())
        codes: list[np.ndarray] = [widths, *(column.codes for column in self._columns.values())]
        codes += [mention.where for mention in self._mentions]
        has_file = np.full(len(self), any(name in self._inputs.values for name in FILES))
        for column in (self._columns[name] for name in FILES if name in self._columns):
            has_file |= np.array([form.value is not None for form in column.forms])[column.codes]
        walls = [self._columns[name] for name in ("t", *RADII) if name in self._columns]
        return codes + [np.where(has_file, column.numbers[:, 0], 0) for column in walls]

    def _inputs_of(self, rows: Rows, only: Collection[str] = EVERY_OPTION) -> Inputs:
        """Build the inputs of a batch. Cells replace options, and inapplicable ones are dropped."""
        with for_all():
            self._check_width(int(rows[0]))
            columns = ((name, column) for name, column in self._columns.items() if name in only)
            cells = {name: column.value(rows) for name, column in columns}
            own = {name: value for name, value in cells.items() if value is not None}
            further = {name: own.pop(name) for name in own.keys() & FURTHER}
            inputs = self._inputs._with(own)
            inputs._further = further
        values = inputs.values
        unused = [n for n, needed in NEEDS.items() if not any(other in values for other in needed)]
        unused = [name for name in unused if any(map(self._has, NEEDS[name]))]
        is_curved = WITH_PART[values.get("crack", "axial")].is_curved
        unused += [name for name in (*RADII, "side") if not is_curved and name not in own]
        outline = inputs.outline
        for ratio, names in (("a_t", (*DEPTHS, "a_c")), ("d_t", CENTRES)):
            if ratio not in outline.sizes and "shape" in self._columns:
                unused += [name for name in names if name not in own]
        unused += ["side"] * (
            not outline.has_side and "shape" in self._columns and "side" not in own
        )
        side = "inside" * (is_curved and outline.has_side)
        for name, default in {"crack": "axial", "side": side, "shape": outline.name}.items():
            is_unsaid = name in cells and name not in values and bool(default)
            warn_where(is_unsaid, f"{name} is empty, and is taken as {default}".format)
        inputs = inputs.but(**dict.fromkeys(unused))
        if self._has_criterion and only is EVERY_OPTION:
            for mention in (own for own in self._mentions if own.where[rows[0]]):
                mention.check(inputs)
            for_verdicts.warn_of_empty(cells, inputs)
            inputs, lines = for_verdicts.with_worst_bending(inputs, own)
            self._noted |= dict.fromkeys(lines)
        return inputs

    def _check_width(self, row: int) -> None:
        listing = self._listing
        count = listing.widths.get(row, listing.width)
        said = f"the row has {count} cells under {listing.width} headers"
        if count > listing.width or (count < listing.width and listing.separator == SPACES):
            raise InputError(
                f"{said}, so they may have shifted; give it one cell for each, and put quotes "
                "round a cell that holds the separator"
            )
        is_cut = any(reading.place >= count for reading in self._readings)
        warn_where(is_cut, f"{said}; the last are taken as empty".format)

    def _check_files(self) -> None:
        """Refuse the whole list, rather than each row, if an option names an unreadable file."""
        for name in FILES:
            for path in self._inputs.values.get(name, ()):
                read_bytes(path)
        if "table" in self._inputs.values:
            self._inputs.but(nu=None, length=None).source()

    def _check_notes(self) -> None:
        bare: dict[str, list[str]] = {}
        stated = set()
        for reading in self._readings:
            column = self._columns[reading.option.name]
            forms = [column.forms[code] for code in np.unique(column.codes)]
            units = {pair for form in forms if not form.special for pair in form.units}
            stated |= {reading.unit}
            if reading.unit == PERCENT and not (column.numbers > 1).any():
                found = f"no value under {reading.header!r} is over 1%"
                warn(f"{found}; if they are fractions, name them a/t")
            for kind in (k for k, unit in units if not unit and k in _WITH_DEFAULT_UNITS):
                bare.setdefault(kind, []).append(reading.header)
        known = self._columns.keys() | self._inputs.values.keys()
        check_notes(self._listing, self._unread, bare, stated, known, self._inputs.units)

    def _taking(
        self, further: Collection[str], needs_load: bool = True, has_criterion: bool = False
    ) -> "FlawList":
        """Return the list as it is read for a calculation that takes these further options."""
        names = {name for name in self._columns if name in FURTHER}
        for name in names - set(further):
            raise InputError(
                f"{FURTHER[name].flag} is no option of this calculation; drop its --flaw-column"
            )
        named = (found[0].name for h in self._listing.headers if (found := named_option(h)))
        is_same = needs_load == self._needs_load or not self._has("pressure")
        is_same &= self._has_criterion or not has_criterion
        if is_same and set(further).intersection(named) <= names | set(self._further):
            return self
        return FlawList(
            self._listing, self._inputs, self._chosen, further, needs_load, has_criterion
        )

    def _check_depth(self) -> None:
        """Refuse to search for critical depths if an unread column may hold the cracks' depths."""
        if any(map(self._has, DEPTHS)) or self.shapes == ["through"]:
            return
        for header in possible_depths(self._listing, self._unread):
            raise InputError(
                f"the column {header!r} may be the cracks' depth, and is not read; read it with "
                f'--flaw-column "a={header}", or seek the critical depths with "none={header}"'
            )
        warn("no column gives the depth, so each row's critical depth is sought")


def sif_values(inputs: Inputs, echo: Echo = None) -> Values:
    """Compute the keys of `wf sif --json`, as arrays of the shapes that `RowResults` stores."""
    values = inputs._sif(echo).to_dict()
    lists = ("angles", "K_front", "error_front", "T11", "T33", "error_T11", "error_T33")
    return values | {key: np.atleast_2d(values[key]) for key in lists if values[key] is not None}
