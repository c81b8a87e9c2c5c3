"""The figures of a study. Each function takes plain data, so that a worker can draw it."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from femref.export.exported import ExportedMesh
from femref.export.files import WRITERS
from femref.export.part_picture import part_png
from femref.export.picture import png_bytes
from femref.meshing.general.settings import GeneralSettings
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import MeshSettings
from femref.parts import solution as part_solution
from femref.parts.model import Model
from femref.parts.solution import MODES
from femref.solving.part import mesh_part
from femref.study.definition.case import Options
from wf.cracks.geometry import Geometry, Point
from wf.drawing import sketch as sketches
from wf.drawing.style import new_figure, rendered
from wf.numerics import Array
from wf.solution.front import end_note
from wf.solution.solution import Solution
from wf.sources.ranges import Ratios
from wf.sources.variables import LINEAR, RECIPROCAL, scale_of, symbol_of
from wf.weights.calibration import universal
from wf.weights.line import from_moments
from wf.weights.series import WeightFunction

Columns = Mapping[str, Array]
Labelled = Mapping[str, Solution]


def files(drawn: Figure | bytes) -> dict[str, bytes]:
    """Return a figure's content by its format. A shaded picture of a mesh is a PNG alone."""
    if isinstance(drawn, bytes):
        return {"png": drawn}
    with rc_context({"svg.hashsalt": "femref"}):  # Otherwise its names are random.
        return {kind: rendered(drawn, kind) for kind in ("png", "svg")}


def trend(
    title: str, axis: str, x: Array, values: Columns, errors: Columns,
    lines: Mapping[str, list[int]], joined: bool, note: str,
) -> Figure:  # fmt: skip
    """G against one ratio. `lines` holds the rows of each curve by its label."""
    figure, panels = _figure(len(values))
    for panel in panels[len(values) :]:
        panel.remove()
    panels, places = panels[: len(values)], _places(x)
    for panel, name in zip(panels, values, strict=True):
        for (label, rows), colour in zip(lines.items(), _colours(len(lines)), strict=True):
            panel.errorbar(
                places[rows], values[name][rows], errors[name][rows], label=label, color=colour,
                marker="o", markersize=3, linestyle="-" if joined else "none", linewidth=1.2,
            )  # fmt: skip
        _ratio_axis(panel, axis, x)
        panel.set_title(name)
        panel.ticklabel_format(axis="y", useOffset=False)
    return _titled(figure, title, note)


def front(title: str, solutions: Labelled) -> Figure:
    """Draw G0 and G1 along the front, with bands of their estimated error."""
    figure, panels = _figure(2)
    for (label, solution), colour in zip(solutions.items(), _colours(len(solutions)), strict=True):
        shape, angles = solution.geometry.outline, _drawn_angles(solution.geometry)
        (start, end), points = shape.span(), list(shape.points.values())
        G, errors = solution.G(angles), solution.error(angles)
        for n, panel in enumerate(panels):
            panel.plot(angles, G[:, n], color=colour, label=label)
            low, high = G[:, n] - errors[:, n], G[:, n] + errors[:, n]
            panel.fill_between(angles, low, high, color=colour, alpha=0.3, linewidth=0)
            named = solution.G(points)[:, n], solution.error(points)[:, n]
            panel.errorbar(points, *named, color=colour, fmt="o", markersize=4)
            first, last = (shape.labels[k(shape.points, key=shape.points.get)] for k in (min, max))  # type: ignore[arg-type]
            label_x = f"{shape.coordinate}, from {first} to {last}"
            panel.set(title=f"G{n}", xlabel=label_x)
            if solution.geometry.arc is None:
                panel.set_xticks(np.linspace(start, end, 5))
    return _titled(figure, title, end_note(solution.geometry))


def intensity(title: str, solutions: Labelled, load: str) -> Figure:
    """Draw K of a part's load along the front, in each mode that is not zero by symmetry."""
    count = len(MODES) if any(own.shear for own in solutions.values()) else 1
    figure, panels = _figure(count)
    for (label, solution), colour in zip(solutions.items(), _colours(len(solutions)), strict=True):
        angles = _drawn_angles(solution.geometry)
        values = np.moveaxis(part_solution.intensity(solution, load, angles), -1, 0)
        for panel, mode, (K, error) in zip(panels, MODES[:count], values, strict=False):
            panel.plot(angles, K, color=colour, label=label)
            panel.fill_between(angles, K - error, K + error, color=colour, alpha=0.3, linewidth=0)
            panel.set(xlabel="angle", ylabel=f"K_{mode} [MPa m^0.5]")
    for panel in panels[count:]:
        panel.remove()
    return _titled(figure, f"{title}: load {load}", "")


def _drawn_angles(geometry: Geometry) -> Array:
    """The pointwise value has no limit at a free surface, so a curve stops short of it."""
    (start, end), (at_start, at_end) = geometry.outline.span(), geometry.free_ends
    return start + (end - start) * np.linspace(at_start / 30, 1 - at_end / 30, 88)


def residuals(title: str, ratios: Ratios, axis: str, errors: Columns, tolerance: float) -> Figure:
    """Draw the fits' relative errors at the rows, against one ratio."""
    figure, (panel,) = _figure(1)
    for (name, error), marker in zip(errors.items(), "os^vDP<>", strict=False):
        panel.plot(
            _places(ratios[axis]), 100 * error, marker, fillstyle="none", markersize=5, label=name
        )
    panel.axhspan(-100 * tolerance, 100 * tolerance, color="0.9", zorder=0, label="tolerance")
    panel.set_ylabel("fit less table, % of G (or of 0.1)")
    _ratio_axis(panel, axis, ratios[axis])
    return _titled(figure, title, "")


def weight_functions(title: str, solutions: Labelled) -> Figure:
    """Draw the weight functions over their singular term, which leaves 1 + M1 s^(1/2) + ..."""
    geometry = next(iter(solutions.values())).geometry
    x = (1 - np.cos(np.linspace(0, np.pi, 101)[1:-1])) / 2
    points: dict[Point, str] = {
        "deepest": "at A: m √(2π (a - x)) / 2",
        "surface": "at B: m √(π x) / 2",
    }
    figure, panels = _figure(1 if geometry.is_long else 2)
    for (label, solution), colour in zip(solutions.items(), _colours(len(solutions)), strict=True):
        for panel, (point, heading) in zip(panels, points.items(), strict=False):
            singular = WeightFunction.from_M(point, 0.0)(x, 1)
            for m, style in zip(_weight_functions(solution, point), ("-", "--"), strict=False):
                name = label if style == "-" else None
                panel.plot(x, m(x, 1) / singular, style, color=colour, label=name, linewidth=1.2)
            panel.set(title=heading, xlabel="x/a")
    has_true = solution.moments is not None
    legend = "universal (solid) and true (dashed)" if has_true else "universal"
    return _titled(figure, f"{title}: {legend}", end_note(geometry))


def _weight_functions(solution: Solution, point: Point) -> Iterator[WeightFunction]:
    geometry, angle = solution.geometry, 90 if point == "deepest" else 0
    yield universal(point, solution.G(angle)[0], geometry.a_c)
    if solution.moments is not None:
        moments = solution.moments.at(angle)[0]
        yield from_moments(
            point, geometry.free_ends[angle > 0], lambda count: moments[:count], geometry.Q
        )


def sketch(geometry: Geometry) -> Figure:
    return sketches.sketch(geometry)


def mesh(solution: Solution) -> bytes:
    if solution.provenance.get("mesher") == "gmsh":
        settings = GeneralSettings(**solution.provenance["mesh"])
        return WRITERS[".png"](ExportedMesh.of_wall(solution.geometry, settings))
    return png_bytes(build_mesh(solution.geometry, MeshSettings(**solution.provenance["mesh"])))


def part(model: Model, options: Options) -> bytes:
    cracked = model.cracked_part()
    return part_png(cracked, mesh_part(cracked, options.quality, options.degree, options.refine))


def _figure(count: int) -> tuple[Figure, Sequence[Any]]:
    """A figure with fixed margins, since an automatic layout would draw it twice."""
    rows = (count + 1) // 2
    height = 3.3 * rows + 0.9
    figure = new_figure((11, height), layout=None)
    margins = {"left": 0.07, "right": 0.78, "top": 1 - 0.75 / height, "bottom": 0.8 / height}
    spacing = {"hspace": 0.36, "wspace": 0.2}
    panels = figure.subplots(rows, min(count, 2), squeeze=False, gridspec_kw=margins | spacing)
    return figure, list(panels.flat)


def _colours(count: int) -> Array:
    return np.asarray(colormaps["viridis"](np.linspace(0, 0.85, count)))


def _places(values: Array) -> Array:
    """The values' places along an axis, which is that of their reciprocal if one is infinite."""
    return RECIPROCAL.forward(values) if np.isinf(values).any() else values


def _ratio_axis(panel: Any, axis: str, values: Array) -> None:
    panel.set_xlabel(symbol_of(axis), parse_math=False)
    if np.isinf(values).any():
        ticks = [np.inf]
        for value in np.unique(values[np.isfinite(values)])[::-1]:
            ticks += [value] * bool(1 / value - 1 / ticks[-1] > 0.07 / values.min())
        panel.set_xticks(_places(np.array(ticks)), ["∞", *(f"{v:.3g}" for v in ticks[1:])])
        panel.set_xlabel(f"{symbol_of(axis)}, on a reciprocal scale")
    elif scale_of(axis) is not LINEAR and (span := values.max() / values.min()) > 10:
        panel.set_xscale("log")
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 300 else (1,)))
        panel.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        panel.xaxis.set_minor_formatter(NullFormatter())


def _titled(figure: Figure, title: str, note: str) -> Figure:
    figure.suptitle(title, parse_math=False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if any(labels):
        figure.legend(
            handles,
            labels,
            loc="center left",
            bbox_to_anchor=(0.78, 0.5),
            frameon=False,
            fontsize=9,
        )
    figure.text(0.07, 0.05 / figure.get_figheight(), textwrap.fill(note, 170), size=8, color="0.35")
    return figure
