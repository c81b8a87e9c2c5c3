"""The picture of a life."""

from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.drawing.style import new_figure, picture_format, rendered
from wf.errors import InputError, require
from wf.failure.drawing import draw_curve
from wf.growth.life.result import Life
from wf.numerics import Array
from wf.output import write
from wf.reading.files import FilePath

_FRONTS = 9


def plot_life(life: Life, path: FilePath, *, overwrite: bool = False) -> None:
    """Draw the sizes and K against the life, and the fronts in the wall: .png, .svg or .pdf.

    With a criterion, it also draws the crack's path on the failure assessment diagram.
    """
    require("life", life, Life, "what wf.grow returns")
    if type(life) is not Life:
        raise InputError("this life's fronts are no ellipses; draw it with femref.plot_fronts")
    write(path, render_life(life, path), overwrite=overwrite)


def render_life(life: Life, path: FilePath) -> bytes:
    """The content of the file that `plot_life` writes."""
    history, units = life.whole_history(), life.flaw.units
    figure = new_figure((10, 7))
    has_path = "Lr" in history
    layout = [["sizes", "K"], ["wall", "diagram" if has_path else "wall"]]
    axes = figure.subplot_mosaic(layout, height_ratios=(4, 4 if has_path else 3))
    unit = "years" if "years" in history else "cycles"
    for name, column in history.items():
        if name in ("a", "c", "d"):
            axes["sizes"].plot(history[unit], column, label=name, marker="." * (len(column) == 1))
        elif name.startswith("K_"):
            style = {"color": "0.2", "linestyle": ":"} if name == "K_max" else {}
            label = "anywhere on the front" if name == "K_max" else name[2:]
            axes["K"].plot(history[unit], column, label=label, **style)
    axes["sizes"].set(ylabel=f"size [{units.length}]", title=f"Growth until the stop: {life.stop}")
    axes["K"].set(ylabel=f"K [{units.K}]", title="The largest K in a block")
    for name in ("sizes", "K"):
        for event in life.events:
            axes[name].axvline(getattr(event, unit), color="0.5", linewidth=0.8, linestyle="--")
        axes[name].set_xlabel(unit)
        axes[name].locator_params(axis="x", nbins=6)
        axes[name].set_ylim(bottom=min(0, axes[name].get_ylim()[0]))
        if axes[name].get_legend_handles_labels()[0]:
            axes[name].legend(fontsize="small")
    _draw_fronts(axes["wall"], life, unit)
    if has_path:
        draw_path(axes["diagram"], life)
    return rendered(figure, picture_format(path))


def draw_path(axes: Any, life: Life) -> None:
    """Draw each stage's path on the diagram, with a dot at its end."""
    assert life.criterion is not None
    history = life.history
    draw_curve(axes, life.criterion.flattened(life.flaw, ()))
    is_checked = np.isfinite(history["Lr"])
    for kind, rows in life.stages().items():
        if (rows := rows & is_checked).any():
            Lr, Kr = history["Lr"][rows], history["Kr"][rows]
            axes.plot(Lr, Kr, marker="o", markevery=[-1], label=f"{kind} crack, to the dot")
    axes.set_xlim(left=0)
    axes.set_ylim(min(0, np.nanmin(history["Kr"])), 1.3 * axes.get_ylim()[1])  # For the legend.
    axes.set_title("The path in the worst load state")
    axes.legend(fontsize="small", loc="upper right")


def _draw_fronts(axes: Any, life: Life, unit: str) -> None:
    """Draw the fronts at equal steps of age, so that they spread as the crack speeds up."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    history, flaw, t = life.history, life.flaw, float(life.flaw.t)
    ages = history[unit]
    colours = ScalarMappable(Normalize(0, ages[-1] or 1), "viridis")
    reach = max(1.1 * np.nanmax(history.get("c", 0)), 1.5 * t)
    if any(event.name == "ring" for event in life.events):
        reach = np.nanmax(history["c"])  # The picture holds the whole circumference.
    for rows in life.stages().values():
        stage = {name: column[rows] for name, column in history.items()}
        shape, (first, last) = stage["shape"][0], stage[unit][[0, -1]]
        between = [age for age in np.linspace(0, ages[-1], _FRONTS) if first < age < last]
        for age in (first, *between, last):
            names = stage.keys() & {"a", "c", "top", "bottom"}
            sizes = {name: float(np.interp(age, stage[unit], stage[name])) for name in names}
            front = _arc(flaw, sizes) if flaw.arc else _front(shape, sizes, t, reach)
            axes.plot(*front, color=colours.to_rgba(age))
    axes.set_facecolor("0.93")
    is_to_scale = reach < 4 * t
    axes.set(
        xlim=(-reach * bool(flaw.is_mirrored or flaw.arc), reach),
        ylim=(t, 0),
        aspect="equal" if is_to_scale else "auto",
        xlabel=f"z [{flaw.units.length}]",
        ylabel=f"depth x [{flaw.units.length}]",
        title="The fronts in the wall, at even steps of the life"
        + ",\nnot to scale" * (not is_to_scale),
    )
    axes.figure.colorbar(colours, ax=axes, label=unit)


def half_turn(flaw: Flaw) -> float:
    """The z halfway round the wall from a crack that runs round it."""
    return float(np.pi * flaw.rc_t * flaw.t)


def last_front(life: Life) -> Array:
    """The points [x, z] of a life's last front, with z measured as on its first crack.

    A surface crack has its whole ellipse, and NaN lies between separate parts.
    """
    flaw, t, names = life.flaw, float(life.flaw.t), ("a", "c", "top", "bottom")
    sizes = {name: float(life.history[name][-1]) for name in names if name in life.history}
    sizes = {name: size for name, size in sizes.items() if np.isfinite(size)}
    if flaw.arc:
        return np.column_stack(_arc(flaw, sizes)[::-1])
    reach = half_turn(flaw) if flaw.component.crack_runs_round else t
    z, x = _front(life.shape, sizes, t, reach)
    if "c" not in sizes:  # A long crack's mouth is no front.
        x = np.where(np.isin(x, [0, t]), np.nan, x)
    depths = {"through": t / 2, "buried": life.d, "surface": t * (sizes.get("top", 0) > 0)}
    stretch = flaw.stretch(np.asarray(depths[life.shape])) if "c" in sizes else 1
    return np.column_stack([x, np.divide(z, stretch)])


def _arc(flaw: Flaw, sizes: dict[str, float]) -> tuple[Any, Any]:
    """The coordinates z and x of a front that is an arc, between the first crack's angles."""
    phi = np.radians(np.linspace(*flaw.outline.span(), 181))
    return sizes["c"] * np.cos(phi), flaw.centre + sizes["a"] * np.sin(phi)


def _front(shape: str, sizes: dict[str, float], t: float, reach: float) -> tuple[Any, Any]:
    """The coordinates z and x of one front, with NaN between its separate parts."""
    a, top, bottom = sizes["a"], sizes.get("top", 0), sizes.get("bottom", sizes["a"])
    if np.isnan(sizes.get("c", np.nan)):
        return [-reach, reach, np.nan, -reach, reach], [top, top, np.nan, bottom, bottom]
    if shape == "through":
        return sizes["c"] * np.array([-1, -1, np.nan, 1, 1]), [0, t, np.nan, 0, t]
    centre = (top + bottom) / 2 if shape == "buried" else t * (top > 0)
    phi = np.linspace(0, 2 * np.pi, 361)
    return sizes["c"] * np.cos(phi), centre + a * np.sin(phi)
