"""A study's CSV files. They are made from the stored records alone, one record at a time."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from femref.study.definition.case import Case
from femref.study.definition.study import Omission, Study
from femref.study.engine import layout, store
from femref.study.report import rows
from wf.output import replacing
from wf.sources.table import Row, Table
from wf.sources.values import COLUMNS


@dataclass
class Tally:
    """What went into the tables."""

    rows: int = 0
    warned: int = 0
    missed_tolerance: int = 0
    absent: list[Case] = field(default_factory=list)
    versions: Counter[str] = field(default_factory=Counter)


def write_tables(folder: Path, study: Study, cases: Iterable[Case]) -> Tally:
    columns = {
        layout.TABLE: rows.TABLE,
        layout.WEIGHT_FUNCTIONS: rows.WEIGHT_FUNCTIONS,
        layout.FRONT: rows.front_columns(study.t_stress),
    } | ({layout.BESIDE: rows.BESIDE} if study.beside else {})
    tally = Tally()
    with ExitStack() as stack:
        to = {name: stack.enter_context(_writer(folder / name, c)) for name, c in columns.items()}
        for case in cases:
            if (solution := store.read_record(folder, case)) is None:
                tally.absent.append(case)
                continue
            to[layout.TABLE].writerow(row := rows.table_row(solution))
            to[layout.WEIGHT_FUNCTIONS].writerow(rows.weight_function_row(solution))
            to[layout.FRONT].writerows(rows.front_rows(solution, study.angles))
            if study.beside and (pair := rows.beside_row(row, study.beside, case.geometry)):
                to[layout.BESIDE].writerow(pair)
            tally.rows += 1
            tally.warned += bool(solution.warnings)
            tally.missed_tolerance += solution.provenance.get("tolerance_met") is False
            versions = solution.provenance.get("versions", {})
            tally.versions[", ".join(f"{name} {v}" for name, v in versions.items())] += 1
    if not study.beside:
        (folder / layout.BESIDE).unlink(missing_ok=True)
    return tally


def write_omissions(path: Path, omissions: Sequence[Omission]) -> None:
    """The file exists only while there is something to list."""
    if not omissions:
        path.unlink(missing_ok=True)
        return
    with _writer(path, ("case", "reason")) as writer:
        writer.writerows({"case": _inert(o.case), "reason": _inert(o.reason)} for o in omissions)


def read_rows(path: Path) -> Iterator[rows.Row]:
    """The rows of one of our own files; none if it was not written."""
    if path.exists():
        with path.open(encoding="utf-8", newline="") as file:
            yield from csv.DictReader(file)


def as_source(folder: Path) -> Table:
    """`table.csv` for fitting, without the time and memory that reading a stranger's file takes."""
    names = [name + end for names in COLUMNS.values() for name in names for end in ("", "_error")]
    return Table.from_rows(
        layout.TABLE,
        (
            Row(rows.geometry_of(row), {name: float(row[name]) for name in names if row[name]})
            for row in read_rows(folder / layout.TABLE)
        ),
    )


@contextmanager
def _writer(path: Path, columns: Sequence[str]) -> Iterator["csv.DictWriter[str]"]:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        writer = csv.DictWriter(text, columns, lineterminator="\n")
        writer.writeheader()
        yield writer
        text.detach()


def _inert(text: str) -> str:
    """One line, which a spreadsheet does not take for a formula."""
    text = "".join(c if c.isprintable() else " " for c in text).strip()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
