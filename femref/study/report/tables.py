"""A study's CSV files. They are made from the stored records alone, one record at a time."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from femref.study.definition.case import Case, is_outdated
from femref.study.definition.study import Omission, Study
from femref.study.engine import layout, store
from femref.study.report import rows
from wf.output import replacing
from wf.sources.cases import SavedCase
from wf.sources.table import Row, Table


@dataclass
class Tally:
    """What went into the tables."""

    rows: int = 0
    warned: int = 0
    outdated: int = 0
    off_front: int = 0
    missed_tolerance: int = 0
    solved: Case | None = None
    """One of the cases that have a row."""
    absent: list[Case] = field(default_factory=list)
    versions: Counter[str] = field(default_factory=Counter)

    def notes(self) -> list[str]:
        counts = {
            f"have a warning, in the column `warnings` of {layout.TABLE}": self.warned,
            "are from an earlier revision of the solver; --renew solves them again": self.outdated,
            f"have a front that lacks some of the angles in {layout.FRONT}": self.off_front,
            "miss the tolerance; go by their error estimates": self.missed_tolerance,
        }
        return [f"{n:,} of {self.rows:,} rows {what}" for what, n in counts.items() if n]


def write_tables(folder: Path, study: Study, cases: Iterable[Case]) -> Tally:
    """Write the CSV files from the cases' records, and count what went into them."""
    columns, tally = rows.columns(study), Tally()
    with ExitStack() as stack:
        to = {name: stack.enter_context(writer(folder / name, c)) for name, c in columns.items()}
        for case in cases:
            if (solution := store.read_record(folder, case)) is None:
                tally.absent.append(case)
                continue
            to[layout.TABLE].writerow(row := rows.table_row(solution))
            if coefficients := rows.weight_function_row(solution):
                to[layout.WEIGHT_FUNCTIONS].writerow(coefficients)
            to[layout.FRONT].writerows(rows.front_rows(solution, study.angles))
            if study.beside and (pair := rows.beside_row(row, study.beside, solution.geometry)):
                to[layout.BESIDE].writerow(pair)
            tally.rows += 1
            tally.solved = tally.solved or case
            tally.off_front += bool(rows.off_front(solution, study.angles))
            tally.outdated += is_outdated(solution)
            tally.warned += bool(solution.warnings)
            tally.missed_tolerance += solution.provenance.get("tolerance_met") is False
            versions = solution.provenance.get("versions", {})
            tally.versions[", ".join(f"{name} {v}" for name, v in versions.items())] += 1
    if not study.beside:
        (folder / layout.BESIDE).unlink(missing_ok=True)
    return tally


def write_omissions(path: Path, omissions: Sequence[Omission]) -> None:
    """Write the list of failed or skipped cases, or delete it if there are none."""
    if not omissions:
        path.unlink(missing_ok=True)
        return
    with writer(path, ("case", "reason")) as to:
        to.writerows({"case": _inert(o.case), "reason": _inert(o.reason)} for o in omissions)


def read_rows(path: Path) -> Iterator[rows.Row]:
    """The rows of one of our own files; none if it was not written."""
    if path.exists():
        with path.open(encoding="utf-8", newline="") as file:
            yield from csv.DictReader(file)


def as_source(folder: Path, *, with_cases: bool = True) -> Table:
    """Return the study's `table.csv` as a source, faster than the reader of users' tables would."""

    def read(row: rows.Row) -> Row:
        geometry = rows.geometry_of(row, folder)
        names = list(rows.value_names(geometry))
        values = {n: float(row[n]) for name in names for n in (name, f"{name}_error") if row[n]}
        case = SavedCase(folder / row["case"], geometry, values[names[0]]) if with_cases else None
        return Row(geometry, values, case)

    return Table.from_rows(layout.TABLE, map(read, read_rows(folder / layout.TABLE)))


@contextmanager
def writer(path: Path, columns: Sequence[str]) -> Iterator["csv.DictWriter[str]"]:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        to = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
        to.writeheader()
        yield to
        text.detach()


def _inert(text: str) -> str:
    """A text on one line, in a form that a spreadsheet does not take for a formula."""
    text = "".join(c if c.isprintable() else " " for c in text).strip()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
