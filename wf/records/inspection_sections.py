"""The sections of the calculation record of an inspection."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from wf.cracks.units import Units
from wf.drawing.style import rendered
from wf.drawing.view import View
from wf.failure.material import PROPERTIES
from wf.growth.reporting import without_warnings
from wf.inputs.inputs import describe
from wf.inspection.lives import LIFE_STOPS
from wf.inspection.result import VERDICTS, Basis, Inspection
from wf.intensity.sif import sif
from wf.records.criterion_section import criterion_section
from wf.records.inspection_diagram import inspection_figure
from wf.records.inspection_text import given_tables, ranked_table
from wf.records.life_sections import law_sections
from wf.records.load_sections import load_sections
from wf.records.section import Section, sentence

_MOST_ROWS, _MOST_LINES, _MOST_NUMBERS = 500, 60, 20
_REST = "the list with its results, which -o writes, has them all"
_RANK = (
    "rank: rows that are not acceptable come first, then those that could not be assessed, and "
    "then the acceptable ones, by their lives if they have any, and else by their load factors"
)
_GROUPS = (
    "groups: the enclosing crack has the greatest depth and the whole extent of its group, and "
    "joins further cracks in turn. It is assessed in the wall, material and loads of each of its "
    "rows, and the worst of these and of the row's own crack governs. The rule on the gap is from "
    "one public transcription, which ascribes it to ASME XI; the offset of the planes is this "
    "program's own setting"
)


def inspection_sections(found: Inspection) -> list[Section]:
    """State every setting and rule of an inspection, and its ranked rows."""
    cracks = [describe(own.flaw).replace("crack", "cracks", 1) for own in found._bases]
    lines = found.description.replace("bare numbers", "units: bare numbers").splitlines()
    for own in (found.understood, list(dict.fromkeys(cracks))):
        lines += own[:_MOST_LINES]
        if more := len(own[_MOST_LINES:]):
            lines.append(f"further rows: {more:,} more such lines, from the columns of the list")
    rules = [*found.settings, *[_GROUPS] * ("group" in found), _RANK]
    stops = Counter(stop for stop in found.get("life_stop", ()) if stop)
    rules += [f"life_stop {stop!r}: {LIFE_STOPS[stop]} (rows: {n:,})" for stop, n in stops.items()]
    sources = Counter(name for name in found["source"] if isinstance(name, str))
    figure = rendered(inspection_figure(found)), "Each flaw, or its group if that is worse."
    note = "The cracks are as they were assessed: with the tolerance, and with those of the groups."
    in_order = np.argsort(found["row"])
    return [
        Section("Failure assessment diagram", figures=[figure]),
        Section("Inputs, as they were understood", facts=_facts(lines), notes=[note]),
        Section("Rules of the inspection", facts=_facts(rules)),
        *_criteria(found._bases),
        *_example(found),
        Section("Sources of K", facts=[(name, f"rows: {n:,}") for name, n in sources.items()]),
        *_rows(found),
        _messages("Rows with a problem", found["problem"][in_order]),
        _messages("Rows with a warning", found["warnings"][in_order]),
    ]


def _example(found: Inspection) -> list[Section]:
    """The loads and the laws, with the constants of the worst row that has a result."""
    rows = np.flatnonzero(~np.isnan(found.get("alone_Lr", found["Lr"])))
    if not len(rows):
        return []
    row = int(found["row"][rows[found["rank"][rows].argmin()]])
    one = found._example(row - 1)
    K = partial(sif, one.flaw, source=one.source, method=one.method)
    text = (
        f"The loads and any laws below have the constants of row {row}, the worst with a result. "
        "The list's columns change them for other rows."
    )
    sections = [Section(f"Row {row}, as an example", [text], _facts([describe(one.flaw)]))]
    sections += load_sections(one.flaw, {"all loads": one.load}, K, f"The crack of row {row}", True)
    shapes = [*(own.flaw.shape_name for own in found._bases), "surface"]
    return sections + (law_sections(one.flaw, shapes, one.growth) if one.growth else [])


def _facts(lines: Sequence[str]) -> list[tuple[str, str]]:
    return [line.partition(": " if ": " in line[:40] else " ")[::2] for line in lines]


def _criteria(bases: Sequence[Basis]) -> list[Section]:
    """The criterion with the range of the rows' properties, for each system of units."""
    by_units: defaultdict[Units, list[Basis]] = defaultdict(list)
    for basis in bases:
        by_units[basis.flaw.units].append(basis)
    sections = []
    for same in by_units.values():
        with without_warnings():
            flat = [own.criterion.flattened(own.flaw, own.criterion.shape) for own in same]
        merged = {name: np.concatenate([getattr(own, name) for own in flat]) for name in PROPERTIES}
        if all(own.criterion.young is None for own in same):
            del merged["young"]
        kinds = {(*own.flaw.kind_words, own.flaw.is_long): own.flaw for own in same}
        criterion = replace(same[0].criterion, **merged)  # type: ignore[arg-type]
        sections.append(criterion_section(criterion, list(kinds.values())))
    return sections


def _rows(found: Inspection) -> list[Section]:
    """The results by rank, and the inputs of the same rows, from which each can be repeated."""
    order, shown, notes = np.argsort(found["rank"]), [], []
    for verdict in VERDICTS:
        shown.append((rows := order[found["verdict"][order] == verdict])[:_MOST_ROWS])
        if len(rows) > _MOST_ROWS:
            cut = f"of the {len(rows):,} rows that are {verdict}, the first {_MOST_ROWS} are shown"
            notes.append(sentence(f"{cut}; {_REST}"))
    header, *cells = ranked_table(found, np.concatenate(shown), with_sizes=True)
    read, understood = (View(h, own) for h, *own in given_tables(found, np.concatenate(shown)))
    text = (
        "The options stand in for what a row lacks. The depth a and the half-length c are as "
        "measured, before the tolerance is added. A row that could not be read is left out."
    )
    return [
        Section("The flaws, by rank", tables=[View(header, cells, notes, keys=2)]),
        Section("The cells that were read in those rows", tables=[read]),
        Section("The crack and the material of those rows", [text], tables=[understood]),
    ]


def _messages(title: str, messages: np.ndarray) -> Section:
    """List the rows under each message. Those that differ only in their numbers stand together."""
    rows, first = defaultdict[str, list[int]](list), dict[str, str]()
    for row in np.flatnonzero(messages).tolist():
        for text in messages[row].split(" | "):
            rows[kind := re.sub(r"\d[\d.,e+-]*", "", text)].append(row + 1)
            first.setdefault(kind, text)
    facts = []
    for kind, own in list(rows.items())[:_MOST_LINES]:
        numbers = ", ".join(map(str, own[:_MOST_NUMBERS]))
        numbers += f" and {len(own) - _MOST_NUMBERS:,} more" * (len(own) > _MOST_NUMBERS)
        others = f" (Such rows: {numbers}.)" * (len(own) > 1)
        facts.append((f"row {own[0]}", f"{first[kind]}.{others}"))
    is_cut = len(rows) > _MOST_LINES or any(len(own) > _MOST_NUMBERS for own in rows.values())
    notes = [sentence(f"not every row is named here; {_REST}")] * is_cut
    return Section(title, ["None."] * (not facts), facts, notes=notes)
