"""A study's tables for people to read: in the terminal, in a notebook and in the report."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from femref.study.definition import beside
from femref.study.definition.study import Study
from femref.study.engine import layout
from femref.study.report import tables
from femref.study.report.rows import PART_SETTING, SET_ANGLE, Row
from wf.cracks.components import SYMBOLS, WITH_PART
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import AREA
from wf.drawing.pages import templates
from wf.drawing.view import View
from wf.fits.model import Fit
from wf.solution.front import SURFACE_NOTE
from wf.solution.summary import AREA_NOTE
from wf.sources.catalogue import published
from wf.sources.values import columns_of

TEMPLATES = templates("femref.study.report")
CONVENTIONS = (
    "a is the crack's depth, c half its length, t the wall and Ri the inner radius; a/c = 0 is a "
    "long or 360-degree crack.",
    "G_n = K / (s sqrt(pi a / Q)) for the crack-face pressure s (x/a)^n, with "
    "Q = 1 + 1.464 min(a/c, c/a)^1.65 and x the depth from the cracked surface.",
    "Yn is G_n at the deepest point A (90 degrees), and Fn is G_n at the surface point B (0).",
    "Each error is an estimate of the absolute discretisation error.",
    SURFACE_NOTE,
)
_LABELS = {"crack": "crack", "shape": "shape", "side": "side", **SYMBOLS, "angle": "angle"}
_LABELS |= {SET_ANGLE: SYMBOLS["angle"]}


def main_names(study: Study, powers: Sequence[int] = (0, 1)) -> list[str]:
    """Return the columns of some G, by their powers, at every point of the study's cracks."""
    shapes = {(g.shape, g.is_long): g for g in study.geometries}.values()
    points = (names for geometry in shapes for names in columns_of(geometry).values())
    return list(dict.fromkeys(names[n] for names in points for n in powers))


def shape_notes(study: Study) -> list[str]:
    """What the columns of the shapes other than a surface crack mean."""
    shapes, lines = {g.shape: g.outline for g in study.geometries if g.shape != Geometry.shape}, []
    for shape in shapes.values():
        lines.append(
            f"For a {shape.name} crack, Gn_POINT = {shape.normalisation} for the pressure s "
            f"({shape.load_variable})^n, and the column angle holds the {shape.coordinate}."
        )
        lines += [AREA_NOTE] * (AREA in shape.keys)
    for name, load in study.loads:
        lines.append(
            f"The columns with _{name} are G for the crack-face pressure s times {load}, where x "
            "and z are the crack's coordinates over its semi-axes, on the half with z >= 0."
        )
    if study.models:
        lines.append(
            "In a part, x counts from the ellipse's centre, and t is the thickness along the "
            "crack's depth. K_POINT_LOAD is K_I under one of the model's loads, in MPa m^0.5. "
            "The point surface_minus is the end with the lesser z."
        )
    return lines


def fit_view(fit: Fit) -> View:
    """The errors of every formula of G, and which of them miss the tolerance."""
    header = ["body", "G", "form", "terms", "on the rows", "left out", "between rows", "stated", ""]
    rows = []
    for number, part in enumerate(fit.solutions, 1):
        for name, column in part.columns.items():
            errors = (column.max_error, column.cv_error, column.wiggle, column.largest_error)
            is_met = column.cv_error is not None and max(errors[:3]) <= fit.tolerance  # type: ignore[type-var,operator]
            rows.append([
                str(number), name, column.form, str(column.expression.size),
                *("too few rows" if error is None else f"{error:.2%}" for error in errors),
                "validated" if part.proof else "" if is_met else f"misses {100 * fit.tolerance:g}%",
            ])  # fmt: skip
    notes = [f"Body {n}: {part.body}; {part.range}." for n, part in enumerate(fit.solutions, 1)]
    notes.append("The stated error includes the solves' own.")
    return View(header, rows, notes, keys=2)


def view(path: Path, names: Sequence[str], most_rows: int, plus_minus: str = "±") -> View:
    """Return the named columns of a file, each with its estimated error."""
    shown, notes = _first(path, most_rows)
    names = [name for name in names if any(row[name] for row in shown)]
    cells = [[_with_error(row, name, plus_minus) for name in names] for row in shown]
    return _labelled(shown, names, cells, notes)


def beside_view(folder: Path, source: str, most_rows: int, plus_minus: str = "±") -> View:
    """Return our values beside the published ones, with the differences."""
    shown, notes = _first(folder / layout.BESIDE, most_rows)
    names = [name for name in beside.NAMES if any(row[f"{name}_published"] for row in shown)]
    header = [text for name in names for text in (name, "paper", "%")]
    cells = [[t for name in names for t in _compared(row, name, plus_minus)] for row in shown]
    largest = [f"{name} {_largest_difference(folder, name):+.1f}%" for name in names]
    notes += [
        f"% is the published value's difference from ours. The largest: {', '.join(largest)}.",
        f"Published: {published(source).citation}",
    ]
    return _labelled(shown, header, cells, notes, group=3)


def _largest_difference(folder: Path, name: str) -> float:
    """The largest difference from the published values in all the rows, shown or not."""
    cells = (row[f"{name}_difference_percent"] for row in tables.read_rows(folder / layout.BESIDE))
    return max((float(cell) for cell in cells if cell), key=abs)


def _first(path: Path, count: int) -> tuple[list[Row], list[str]]:
    rows = tables.read_rows(path)
    shown = list(islice(rows, count))
    total = len(shown) + sum(1 for _ in rows)
    cut = f"These are the first {count:,} of the {total:,} rows in {path.name}."
    return shown, [cut] * (total > count)


def _labelled(
    rows: Sequence[Row],
    header: Sequence[str],
    cells: Iterable[list[str]],
    notes: list[str],
    group: int = 1,
) -> View:
    """Put the geometry in front: a column for what varies, and a note for the rest."""
    labels = {k: label for k, label in _LABELS.items() if all(k in row for row in rows[:1])}
    if settings := [
        k for row in rows[:1] for k in row if k.startswith((PART_SETTING, "a_mm", "c_mm"))
    ]:
        own = {k: k.removeprefix(PART_SETTING).replace("_mm", " [mm]") for k in settings}
        labels = {"part": "part", **own, "part_thickness": "t [mm]"} | labels
        del labels["crack"]
    sizes = [k for k in ("a_c", "a_t", "c_t") if any(row.get(k) for row in rows)]
    varied = [k for k in labels if k in sizes or len({row[k] for row in rows}) > 1]
    fixed = [
        f"{labels[k]} {_short(r[k])}" for r in rows[:1] for k in labels if k not in varied and r[k]
    ]
    notes = [f"All rows: {', '.join(fixed)}."] * bool(fixed) + notes
    notes += filter(None, dict.fromkeys(row["surface_definition"] for row in rows))
    lines = [[_label(row, k) for k in varied] + line for row, line in zip(rows, cells, strict=True)]
    if any(row.get("warnings") for row in rows):
        header = [*header, ""]
        lines = [[*line, "!" * bool(r["warnings"])] for r, line in zip(rows, lines, strict=True)]
        notes.append(f"! has a warning, which is in {layout.TABLE}.")
    return View([*(labels[k] for k in varied), *header], lines, notes, len(varied), group)


def _label(row: Row, key: str) -> str:
    """A cell of the geometry. That of an infinite size is empty in the file."""
    own = WITH_PART[row["crack"]].by_name.get(key)
    return _short(row[key]) or ("inf" if own and own.default == math.inf else "")


def _short(cell: str) -> str:
    """A ratio such as 1/3, to six digits."""
    with suppress(ValueError):
        return f"{float(cell):.6g}" if cell[:1].isdigit() else cell
    return cell


def _with_error(row: Row, name: str, plus_minus: str) -> str:
    """A value and its error, which is rounded up so that it is never shown too small."""
    if not row[name]:
        return ""
    error = math.ceil(round(float(row[f"{name}_error"]) * 1e4, 9)) / 1e4
    return f"{float(row[name]):.4f} {plus_minus}{error:.4f}"


def _compared(row: Row, name: str, plus_minus: str) -> list[str]:
    theirs, difference = row[f"{name}_published"], row[f"{name}_difference_percent"]
    others = [f"{float(theirs):.3f}", f"{float(difference):+.1f}"] if theirs else ["", ""]
    return [_with_error(row, name, plus_minus), *others]
