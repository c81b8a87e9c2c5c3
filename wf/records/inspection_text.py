"""The results of an inspection in words, and as a ranked table."""

import math
import re

import numpy as np

from wf.inspection.result import VERDICTS, Inspection
from wf.reading.labels import words

_NAMES = r"(feature|flaw|crack|defect|anomaly|indication)( (id|no|nr|number|name))?|id|name|tag"


def verdict_lines(found: Inspection) -> list[str]:
    """Count the verdicts and the groups, and give the time to the next inspection."""
    counts = [f"{np.count_nonzero(found['verdict'] == own):,} {own}" for own in VERDICTS]
    lines = [f"of {len(found['rank']):,} flaws: {', '.join(counts)}".replace("not acc", "NOT acc")]
    for key, when in (("group", "today"), ("life_group", "by the end of their lives")):
        if key in found:
            rows = found[key][~np.isnan(found[key])]
            count = len(np.unique(rows))
            text = f"{len(rows):,} flaws form {count:,} group{'s' * (count > 1)}"
            lines.append(f"neighbours {when}: {text if count else 'none'}")
    if len(rows := np.flatnonzero(_leaks(found) != "")):
        first = rows[found[found._measure][rows].argmin()]
        age = f"{_number(found[found._measure][first])} {found._measure}"
        text = f"through the wall: row {found['row'][first]:,} after {age} ({_leaks(found)[first]})"
        lines.append(text + f", the first of {len(rows):,} rows" * (len(rows) > 1))
    if due := found.next_inspection:
        span, unit = (due.cycles, "cycles") if math.isnan(due.years) else (due.years, "years")
        text = f"within {_number(span)} {unit}, the life of row {due.row:,} over "
        text += f"{found.rules.life_factor:g}"
        text += "; that life is a lower bound" * (due.life_is == "lower bound")
        if (found["life_stop"][found["row"] == due.row] == "ligament").any():
            text += ", set by the ligament to a crack on the other surface"
        if span == 0:
            text = f"no interval, since row {due.row:,} has no life left"
        elif math.isinf(span):
            text = "no limit from growth, since each crack with a life arrests"
        others = f"; this does NOT hold for the rows without a life ({due.unknown:,})"
        lines.append(f"next inspection: {text}{others * bool(due.unknown and span)}")
    return lines


def _leaks(found: Inspection) -> np.ndarray:
    """Say for each row what happens where its crack goes through the wall, if its life ends so."""
    texts = np.full(len(found["row"]), "", dtype=object)
    if "life_stop" in found:
        texts[found["life_stop"] == "leak"] = "leak or break, not checked"
        for stable, text in ((True, "stable leak"), (False, "break")):
            for row in np.flatnonzero(found["leak_stable"] == stable):
                texts[row] = f"{text}, load factor {found['leak_load_factor'][row]:.3g}"
    return texts


def ranked_table(found: Inspection, rows: np.ndarray, with_sizes: bool = False) -> list[list[str]]:
    """Return the headers, and then the cells of some rows."""
    listing, units = found._listing, {*found["stress_unit"][rows]}
    unit = next(iter(own)) if len(own := {u for u in units if isinstance(u, str)}) == 1 else ""
    columns = {"rank": _numbers(found["rank"][rows]), "row": _numbers(found["row"][rows])}
    for place, header in enumerate(listing.headers):
        if place not in found._read and re.fullmatch(_NAMES, words(header)):
            columns[header] = [" ".join(listing.columns[place][i].split())[:40] for i in rows]
            break
    columns |= {"verdict": list(found["verdict"][rows])}
    columns["load factor"] = _numbers(found["load_factor"][rows])
    pressures = zip(
        _numbers(found["failure_pressure"][rows]), found["stress_unit"][rows], strict=True
    )
    columns[f"failure pressure [{unit}]" if unit else "failure pressure"] = [
        text if unit or not text else f"{text} {own}" for text, own in pressures
    ]
    columns |= {key: _numbers(found[key][rows]) for key in ("Lr", "Kr")}
    if "life_is" in found:
        signs = np.where(found["life_is"][rows] == "lower bound", ">= ", "")
        for name, key in (("life", found._measure), ("inspect", f"inspection_{found._measure}")):
            texts = _numbers(found[key][rows])
            columns[f"{name} [{found._measure}]"] = list(map(str.__add__, signs.tolist(), texts))
        columns["through the wall"] = list(_leaks(found)[rows])
        columns["life stop"] = [(stop or "") * with_sizes for stop in found["life_stop"][rows]]
    for name, key in (("group", "group"), ("grown in", "life_group")):
        if key in found:
            columns[name] = list(map(_whole, found[key][rows]))
    for key in ("assessed_a", "assessed_c", "group_a", "group_c") * with_sizes:
        if key in found:
            columns[key.replace("_", " ")] = _numbers(found[key][rows])
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def given_tables(found: Inspection, rows: np.ndarray) -> list[list[list[str]]]:
    """Return two tables of some rows: their cells, and the cracks and materials that those gave."""
    numbers = np.sort(found["row"][rows])
    cells, values = found._given(numbers - 1)
    understood = {
        name: [
            v if isinstance(v, str) else f"{v:.6g}" if v and v == v else "" for v in own.tolist()
        ]
        for name, own in values.items()
    }
    tables = []
    for columns in (cells, {name: own for name, own in understood.items() if any(own)}):
        lines = zip(_numbers(numbers), *columns.values(), strict=True)
        tables.append([["row", *columns], *map(list, lines)])
    return tables


def inspection_text(found: Inspection, most: int = 5) -> str:
    """Give the verdicts, and the worst rows of each verdict."""
    order = np.argsort(found["rank"])
    rows = np.concatenate([order[found["verdict"][order] == own][:most] for own in VERDICTS])
    table = ranked_table(found, rows)
    widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
    return "\n".join([*verdict_lines(found), *lines])


def _whole(value: float) -> str:
    return "" if math.isnan(value) else str(int(value))


def _numbers(values: np.ndarray) -> list[str]:
    return [str(v) if isinstance(v, int) else _number(v) for v in values.tolist()]


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "" if math.isnan(value) else "unlimited"
    return f"{value:,.0f}" if 1e4 <= value < 1e9 else f"{value:.4g}"
