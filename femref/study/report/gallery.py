"""Which figures a study gets, and which rows they show."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from femref.study.definition.case import Case
from femref.study.engine import layout
from femref.study.report import tables
from wf.cracks.crack import CrackType
from wf.cracks.shapes import AREA
from wf.fits.model import Fit, error_scale
from wf.fits.points import points_of
from wf.solution.front import end_note
from wf.solution.solution import Solution
from wf.sources.ranges import Nodes, Ratios
from wf.sources.table import Tabulated
from wf.sources.values import columns_of, load_columns
from wf.sources.variables import symbol_of, value_of

MOST_BODIES = 16
_MOST_CURVES = 8
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Plot:
    """A figure. `kind` names the function of `plots.py` that draws it from the `arguments`."""

    kind: str
    name: str
    caption: str
    arguments: tuple[Any, ...]


def draw(plot: Plot) -> dict[str, bytes]:
    """Return the content of the figure's files, by their format."""
    from femref.study.report import plots

    return plots.files(getattr(plots, plot.kind)(*plot.arguments))


def choose_plots(
    folder: Path, bodies: Sequence[Tabulated], fit: Fit | None, loads: Sequence[str] = ()
) -> list[Plot]:
    """Return the figures for each of the `bodies`, after the sketches and the mesh.

    `loads` are the names of the study's own crack-face loads.
    """
    by_case = {
        folder / row["case"]: {k: cell for k, cell in row.items() if any(n in k for n in loads)}
        for row in tables.read_rows(folder / layout.TABLE)
    }
    chosen: list[Plot] = []
    middles = []
    for table in bodies:
        paths = [case.path for case in table.cases if case]
        samples = [Solution.load(path) for path in _spread(paths, _MOST_CURVES - 2)]
        note = end_note(samples[0].geometry)
        chosen += _trends(table, "G", _shown(table), table.values, table.errors, note)
        for load in loads:
            names = {
                name: f"{name}: {_point(key)}"
                for key, name in load_columns(table.body, [load])[load].items()
            }
            values, errors = (
                {n: np.array([float(by_case[path][n + end]) for path in paths]) for n in names}
                for end in ("", "_error")
            )
            chosen += _trends(table, f"G {load}", names, values, errors, note)
        chosen += _of_samples(table, samples)
        chosen += _residuals(table, fit) if fit else []
        middles.append(samples[len(samples) // 2])
    return _pictures(middles) + chosen


def _pictures(samples: Sequence[Solution]) -> list[Plot]:
    """A sketch of each kind of crack, and one mesh. Those with three dimensions are preferred."""
    samples = sorted(samples, key=lambda sample: sample.geometry.is_long)
    kinds = {(s.geometry.crack, s.geometry.shape): s.geometry for s in reversed(samples)}
    sketches = [
        Plot("sketch", f"sketch-{'-'.join(kind)}", f"One of the cracks, to scale: {g}.", (g,))
        for kind, g in sorted(kinds.items())
    ]
    meshed = [
        sample for sample in samples if "mesh" in sample.provenance and not sample.geometry.part
    ][:1]
    return sketches + [Plot("mesh", "mesh", f"The mesh of {s.geometry}.", (s,)) for s in meshed]


def of_part(case: Case) -> Plot:
    """Return the picture of a part with its loads, supports and mesh."""
    caption = f"The part and the first mesh of {case.geometry}."
    return Plot("part", "mesh", caption, (case.geometry, case.options))


def of_fronts(folder: Path) -> list[Plot]:
    """Return the figures of a study of measured fronts, which are labelled by their rows."""
    names = [row["case"] for row in tables.read_rows(folder / layout.TABLE)]
    shown = _spread(range(len(names)), _MOST_CURVES)
    samples = {f"row {row + 1}": Solution.load(folder / names[row]) for row in shown}
    caption = f"G0 and G1 along the front, for {len(shown)} of {len(names):,} rows."
    front = Plot("front", "front-points", caption, ("Fronts of points", samples))
    return [*_pictures(list(samples.values())), front] if samples else []


def _shown(table: Tabulated) -> dict[str, str]:
    """G0 and G1 at each point, with their meanings."""
    loads = ("uniform load", f"load {table.body.shape_type.load_variable}")
    return {
        name: f"{name}: {_point(key)}, {load}"
        for key, names in columns_of(table.body).items()
        for name, load in zip(names, loads, strict=False)
    }


def _point(key: str) -> str:
    return key if key == AREA else f"{key} point"


def _name(prefix: str, body: CrackType) -> str:
    words = f"{prefix} {body}".replace("a/c = 0", "long")
    if body.part:  # Its parameters could make the name too long.
        words = f"{prefix} part {hashlib.sha256(repr(body).encode()).hexdigest()[:8]}"
    return re.sub(r"[^\w.]+", "-", words)


def _spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """At most `most` items: the first, the last, and others evenly between them."""
    places = np.linspace(0, len(items) - 1, min(most, len(items)))
    return [items[round(place)] for place in places]


def _title(table: Tabulated) -> str:
    nodes = table.range
    fixed = [f"{symbol_of(k)} {v[0]:g}" for k, v in nodes.ratios.items() if k not in nodes.levels]
    return ", ".join([str(table.body), *fixed])


def _trends(
    table: Tabulated, what: str, shown: Mapping[str, str], G: Ratios, G_errors: Ratios, note: str
) -> Iterator[Plot]:
    """The `shown` columns against each variable. `shown` gives each one's heading."""
    nodes = table.range
    values = {meaning: G[name] for name, meaning in shown.items()}
    errors = {meaning: G_errors[name] for name, meaning in shown.items()}
    for axis in nodes.levels or ["a_t" if "a_t" in nodes.ratios else "c_t"]:
        curves = _curves(nodes, axis)
        caption = (
            f"{table.body}: {what.replace(' ', ' under the load ')} against {symbol_of(axis)}, "
            f"with its estimated error, for {sum(map(len, curves.values())):,} of {nodes.count:,} "
            "rows."
        )
        data = (nodes.ratios[axis], values, errors, curves, nodes.is_grid, note)
        yield Plot(
            "trend", _name(f"{what} {axis}", table.body), caption, (_title(table), axis, *data)
        )


def _curves(nodes: Nodes, axis: str) -> dict[str, list[int]]:
    """The rows of some grid lines along `axis`; scattered rows make one cloud."""
    order = np.argsort(nodes.ratios[axis], kind="stable").tolist()
    others = [other for other in nodes.levels if other != axis]
    if not nodes.is_grid or not others:
        return {"": order}
    lines: dict[tuple[float, ...], list[int]] = {}
    for row in order:
        lines.setdefault(tuple(nodes.ratios[other][row] for other in others), []).append(row)
    keys = sorted(lines)
    for place in range(1, len(others)):
        if len(keys) > _MOST_CURVES:
            # A family of curves reads best if only one ratio changes between them.
            middle = sorted(key[place] for key in keys)[len(keys) // 2]
            keys = [key for key in keys if key[place] == middle]
    return {_label(others, key): lines[key] for key in _spread(keys, _MOST_CURVES)}


def _label(axes: Sequence[str], values: Sequence[float]) -> str:
    return ", ".join(f"{symbol_of(k)} {value:.4g}" for k, value in zip(axes, values, strict=True))


def _of_samples(table: Tabulated, samples: Sequence[Solution]) -> Iterator[Plot]:
    body, axes = table.body, list(table.range.levels)
    labelled = {_label(axes, [value_of(s.geometry, axis) for axis in axes]): s for s in samples}
    count, arguments = f"{len(labelled)} of {table.range.count:,} rows", (_title(table), labelled)
    if not body.is_long:
        caption = f"{body}: G0 and G1 along the front, with their error bands, for {count}."
        yield Plot("front", _name("front", body), caption, arguments)
    for number, load in enumerate(samples[0].loads if body.part else (), 1):
        caption = f"{body}: K along the front under the load {load}, for {count}."
        yield Plot("intensity", _name(f"front K{number}", body), caption, (*arguments, load))
    if not body.front and points_of(body)[0].has_series:
        caption = f"{body}: weight functions over the singular term, for {count}."
        yield Plot("weight_functions", _name("weight-functions", body), caption, arguments)


def _residuals(table: Tabulated, fit: Fit) -> Iterator[Plot]:
    nodes = table.range
    for part in fit.solutions:
        if part.body == table.body:
            errors = {
                name: (part.columns[name].expression(nodes.ratios) - table.values[name])
                / error_scale(table.values[point.scale_of(name)])
                for point in part.points
                for name in point.columns[:2]
            }
            axis = max(nodes.levels, key=lambda axis: len(nodes.levels[axis]))
            arguments = (_title(table), nodes.ratios, axis, errors, fit.tolerance)
            caption = f"{part.body}: the fits' residuals at every row."
            yield Plot("residuals", _name("residuals", part.body), caption, arguments)
