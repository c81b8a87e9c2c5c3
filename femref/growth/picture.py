"""The picture of a free front's life: its fronts as beach marks, and the ellipse's beside them."""

from typing import Any

import numpy as np

from femref.growth.result import FreeLife
from wf.cracks.flaw import Flaw
from wf.cracks.frame import radius_at
from wf.drawing.style import FRONT, INK, SOLID, new_figure, picture_format, rendered
from wf.errors import require
from wf.growth.plots import draw_path, half_turn, last_front
from wf.numerics import Array
from wf.output import write
from wf.reading.files import FilePath

_ELLIPSE = {"color": FRONT, "linestyle": "--", "linewidth": 1.1}
_UNROLLED_BEYOND = 6
"""A crack that is longer than so many walls is also drawn with its depth stretched."""


def plot_fronts(life: FreeLife, path: FilePath, *, overwrite: bool = False) -> None:
    """Draw the fronts in the wall, and the sizes and K against the age: .png, .svg or .pdf."""
    require("life", life, FreeLife, "what femref.grow returns")
    write(path, render_fronts(life, path), overwrite=overwrite)


def render_fronts(life: FreeLife, path: FilePath) -> bytes:
    """The content of the picture's file."""
    flaw, history = life.flaw, life.history
    unit, t = "years" if "years" in history else "cycles", float(flaw.t)
    ellipse = [last_front(life.ellipse)] if life.ellipse else []
    lines = [line for step in life.fronts for line in step]
    reach = np.nanmax(np.abs(np.vstack(lines + ellipse)[:, 1]))
    charts = ["sizes", "K"] + ["diagram"] * ("Lr" in history and not np.isnan(history["Lr"]).all())
    is_long = reach > _UNROLLED_BEYOND * t / 2
    corners = _placed(flaw, _outline(flaw, reach))
    if life.boundary is not None:
        is_long, corners = False, _view(lines)
    height = np.clip(9 * np.ptp(corners[:, 1]) / np.ptp(corners[:, 0]), 0.8, 5.5) + 1
    rows = {"wall": height} | ({"unrolled": 2.4} if is_long else {})
    figure = new_figure((10, sum(rows.values()) + 3.6))
    axes = figure.subplot_mosaic(
        [*([name] * len(charts) for name in rows), charts], height_ratios=[*rows.values(), 3]
    )
    for name in rows:
        colours = _draw_wall(axes[name], life, unit, ellipse, reach, corners, name == "wall")
    figure.colorbar(colours, ax=[axes[name] for name in rows], label=unit, aspect=6 * height)
    axes["wall"].set_anchor("C")
    _draw_charts(axes, life, unit)
    if "diagram" in charts:
        draw_path(axes["diagram"], life)
    return rendered(figure, picture_format(path))


def _is_bent(flaw: Flaw) -> bool:
    return flaw.component.crack_runs_round and flaw.ri is not None


def _placed(flaw: Flaw, points: Array) -> Array:
    """Points [x, z] in the real section, as a distance across and one down."""
    x, z = points.T
    if not _is_bent(flaw):
        return np.column_stack([z, x])
    r, own = (radius_at(depth, flaw.ri, flaw.t, flaw.side) for depth in (x, flaw.centre))
    return np.column_stack([r * np.sin(z / own), r * np.cos(z / own)])


def _outline(flaw: Flaw, reach: float) -> Array:
    """The points [x, z] round the part of the wall that is drawn."""
    t = float(flaw.t)
    edge = half_turn(flaw) if _is_bent(flaw) else float(flaw.edge_t) * t
    end = min(max(1.15 * reach, reach + t / 2, t), edge)
    end = edge if _is_bent(flaw) and end > edge / 2 else end
    z = np.linspace(-end * flaw.component.is_symmetric_in_z, end, 361)
    return np.column_stack([np.repeat([0, t], len(z)), np.append(z, z[::-1])])


def _view(lines: list[Array]) -> Array:
    """Two corners [z, x] of a box that holds some fronts, and the body round them."""
    points = np.vstack(lines)[:, ::-1]
    margin = 0.5 * np.ptp(points, axis=0).max()
    return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


def _draw_wall(
    axes: Any,
    life: FreeLife,
    unit: str,
    ellipse: list[Array],
    reach: float,
    corners: Array,
    is_true: bool,
) -> Any:
    """Draw the fronts, true to shape or against z and x. Return the colours of the ages."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize

    flaw, ages, length = life.flaw, life.history[unit], life.length_unit
    colours = ScalarMappable(Normalize(0, ages[-1] or 1), "viridis")
    is_bent = is_true and _is_bent(flaw)

    def placed(points: Array) -> Array:
        return (_placed(flaw, points) if is_true else points[:, ::-1]).T

    outline = _outline(flaw, reach)
    wall = None
    if life.boundary is None:
        wall = axes.fill(*placed(outline), color=SOLID, linewidth=0)[0]
        for surface in np.split(outline, 2):
            axes.plot(*placed(surface), color=INK, linewidth=1)
    else:
        axes.add_collection(LineCollection([*life.boundary[..., ::-1]], color=INK, linewidth=1))
    for age, step in zip(ages, life.fronts, strict=True):
        for line in step:
            axes.plot(*placed(line), color=colours.to_rgba(age), linewidth=1)
    for line in ellipse:
        axes.plot(*placed(_dense(line)), **_ELLIPSE)[0].set_clip_path(wall)
    shown = np.sort(corners.T if is_true else placed(outline))
    axes.set(xlim=shown[0, [0, -1]], ylim=shown[1, [0, -1] if is_bent else [-1, 0]])
    across, down = ("across the section", "from the centre") if is_bent else ("z", "depth x")
    axes.set(xlabel=f"{across} [{length}]", ylabel=f"{down} [{length}]")
    if is_true:
        title = "The front at each step, true to shape"
        axes.set(aspect="equal", title=title + "; dashed, the ellipse's last front" * len(ellipse))
    else:
        axes.set_title(f"The same{', unrolled' * _is_bent(flaw)}, with the depth stretched")
    return colours


def _dense(line: Array) -> Array:
    """A line with more points, so that it can be bent."""
    along = np.linspace(0, len(line) - 1, (1000 // len(line) + 1) * (len(line) - 1) + 1)
    return np.column_stack([np.interp(along, range(len(line)), own) for own in line.T])


def _draw_charts(axes: dict[str, Any], life: FreeLife, unit: str) -> None:
    """Draw the sizes and K against the age, with the ellipse's as dashed lines."""
    names = {"sizes": {"a": "a", "c": "c"}}
    names["K"] = {"K_deepest": "deepest", "K_surface": "surface", "K_max": "anywhere"}
    for chart, labels in names.items():
        for k, (name, label) in enumerate(labels.items()):
            if name in life.history:
                own = life.history
                axes[chart].plot(own[unit], own[name], ".-", ms=4, color=f"C{k}", label=label)
            if life.ellipse and name in (own := life.ellipse.history):
                axes[chart].plot(own[unit], own[name], "--", color=f"C{k}", linewidth=1)
        if life.ellipse:
            axes[chart].plot([], [], "--", color=INK, linewidth=1, label="the ellipse")
        for event in life.events:
            axes[chart].axvline(getattr(event, unit), color="0.5", linewidth=0.8, linestyle=":")
        axes[chart].set_xlabel(unit)
        axes[chart].locator_params(axis="x", nbins=4)
        axes[chart].legend(fontsize="small")
        axes[chart].set_ylim(bottom=min(0, axes[chart].get_ylim()[0]))
    if life.history.get("c", [0])[-1] > 10 * life.a:
        axes["sizes"].set(ylim=(life.history["a"].min() / 2, None), yscale="log")
        axes["sizes"].yaxis.set(major_formatter="{x:g}", minor_formatter="")
        axes["sizes"].yaxis.get_major_locator().set_params(subs=(1, 2, 5))
    units = life.flaw.units
    axes["sizes"].set(ylabel=f"size [{units.length}]", title=f"Growth until the stop: {life.stop}")
    axes["K"].set(ylabel=f"K [{units.K}]", title="The largest K in a block")
