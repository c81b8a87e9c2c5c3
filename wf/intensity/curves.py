"""K against a crack's size, as CSV and as a plot."""

from typing import Any

import numpy as np

from wf.cracks.arc import MINUS
from wf.cracks.flaw import Flaw
from wf.cracks.shapes import AREA
from wf.drawing.stress import draw_stress
from wf.drawing.style import new_figure, picture_format, rendered
from wf.errors import InputError, positive, require
from wf.intensity.result import Result
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.named import on_body
from wf.numerics import Array
from wf.output import write
from wf.reading.files import FilePath

_RATIOS = ("a_t", "a_c", "d_t", "c_t")
_SHARP_WIDTH, _SHARP_CHANGE = 0.01, 0.1
"""A ramp counts as a jump if, over 1% of the wall, the stress changes by 10% of its peak."""


def curve_depths(a_from: float, a_to: float, points: int, load: AnyLoad, wall: Flaw) -> Array:
    """Return evenly spaced depths, plus those at which the stress jumps and so K has a cusp.

    A steep ramp counts as a jump at each of its ends. `wall` is any one flaw in the same body. For
    a buried flaw the depths are half-heights, about its centre.
    """
    require("wall", wall, Flaw, "wf.Flaw(a=..., c=..., t=...)")
    require("points", points, (int, np.integer), "a whole number such as 25")
    if positive("a_from", a_from) >= positive("a_to", a_to) or points < 2:
        raise InputError(
            f"a curve needs two or more points and a rising depth, not {points} from {a_from:g} to "
            f"{a_to:g}; swap the depths, or give more points"
        )
    even = np.linspace(a_from, a_to, points)
    edges = _edges(as_load(load), wall, a_to if wall.d is None else float(wall.d.max()) + a_to)
    if wall.d is not None:
        edges = np.unique(np.abs(edges - wall.d.max()))
    edges = edges[(edges > a_from) & (edges < a_to)]
    nearest = np.rint((edges - a_from) / (even[1] - even[0])).astype(int)
    # A depth that misses a jump by round-off alone moves onto it.
    return np.union1d(np.delete(even, nearest[np.abs(even[nearest] / edges - 1) < 1e-9]), edges)


def _edges(load: Load, wall: Flaw, deepest: float) -> Array:
    """Return the depths of the jumps, and of the ends of each run of steep segments."""
    if load.shape or wall.t.ndim or (wall.ri is not None and wall.ri.ndim):
        raise InputError("a curve has one wall and one load; give single values of t and ri")
    x = np.unique(load.knots[(load.knots > 0) & (load.knots < wall.t)])
    before, after = (load.stress(x * (1 + side * 1e-14), wall) for side in (-1, 1))
    peak = max(np.abs(stress[x <= deepest]).max(initial=0) for stress in (before, after))
    peak = max(peak, np.abs(load.stress(np.linspace(0, deepest, 9), wall)).max())
    rise = before[1:] - after[:-1]
    is_steep = np.abs(rise) * _SHARP_WIDTH * wall.t > _SHARP_CHANGE * peak * np.diff(x)
    turns = np.diff(np.sign(rise) * is_steep, prepend=0, append=0)[: len(x)] != 0
    ends = np.flatnonzero(turns)
    # The noise of a finely sampled stress is steep too, but its net change is small.
    is_large = np.abs(before[ends[1:]] - after[ends[:-1]]) > _SHARP_CHANGE * peak
    is_large &= is_steep[ends[:-1]]
    jumps = x[np.abs(after - before) > 1e-6 * peak]
    return np.unique(np.concatenate([jumps, x[ends[:-1][is_large]], x[ends[1:][is_large]]]))


def curve_csv(result: Result) -> str:
    """Return CSV text with a row for each crack of a result for a one-dimensional array."""
    shape = _shape(result)
    flaw, length, unit = result.flaw, result.flaw.units.length, result.unit
    keys = (key for key in flaw.outline.keys if MINUS not in key)
    names = {k: f"{k} [{length}^2]" if k == AREA else f"K_{k} [{unit}]" for k in keys}
    columns = {
        **({f"a [{length}]": flaw.a} if flaw.has_depth else {}),
        f"c [{length}]": flaw.c,
        **({} if flaw.d is None else {f"d [{length}]": flaw.d}),
        **{ratio: getattr(flaw, ratio) for ratio in _RATIOS if ratio in flaw.outline.sizes},
        **{name: getattr(result, name.partition(" ")[0]) for name in names.values()},
        **{
            f"error_{name.removeprefix('K_')}": getattr(result, f"error_{k}")
            for k, name in names.items()
        },
        "misfit": result.misfit,
        "extrapolated": result.extrapolated,
        "beyond_solves": result.beyond_solves,
    }
    table = [np.broadcast_to(np.nan if v is None else v, shape) for v in columns.values()]
    rows = (("" if np.isnan(v) else f"{v:.8g}" for v in row) for row in np.transpose(table))
    return "".join(",".join(row) + "\n" for row in (columns, *rows))


def plot_curve(result: Result, load: AnyLoad, path: FilePath, *, overwrite: bool = False) -> None:
    """Draw the stress through the wall beside K against depth, as .png, .svg or .pdf."""
    write(path, render_plot(result, on_body(as_load(load), result.flaw), path), overwrite=overwrite)


def render_plot(result: Result, load: Load, path: FilePath) -> bytes:
    """Return the content of the file that `plot_curve` writes."""
    _shape(result)
    kind = picture_format(path)
    flaw = result.flaw
    if flaw.t.ndim or (flaw.ri is not None and flaw.ri.ndim) or load.shape:
        raise InputError("a plot shows one wall and one load; give single values of t and ri")
    figure = new_figure((10, 4))
    left, right = figure.subplots(1, 2, sharex=flaw.has_depth and flaw.d is None)
    draw_stress(left, flaw, {"all loads": load})
    _draw_intensity(right, result)
    right.axhline(0, color="0.3", linewidth=0.8)
    return rendered(figure, kind)


def _draw_intensity(axes: Any, result: Result) -> None:
    flaw = result.flaw
    a = np.broadcast_to(flaw.a if flaw.has_depth else flaw.c, _shape(result))
    outside = np.asarray(result.extrapolated)
    for name, K in result.points.items():
        (line,) = axes.plot(a, np.where(outside, np.nan, K), ".-", label=f"{name} point")
        if outside.any():
            axes.plot(a, K, ":", color=line.get_color(), label=f"{name} point, extrapolated")
    size = "crack depth a" if flaw.d is None else "half-height a"
    if flaw.is_long:
        crack = "long crack"
    elif not flaw.has_depth:
        crack, size = f"a {flaw.shape_name} crack", "half-length c"
    elif np.ptp(flaw.c) == 0:
        crack = f"c = {flaw.c.max():g} {flaw.units.length}"
    else:
        crack = f"a/c = {flaw.a_c.max():g}" if np.ptp(flaw.a_c) < 1e-9 else "varying a/c"
    axes.set(
        xlabel=f"{size} [{flaw.units.length}]",
        ylabel=f"K [{result.unit}]",
        title=f"K for {crack}, {result.method} method",
    )
    axes.legend()


def _shape(result: Result) -> tuple[int, ...]:
    require("result", result, Result, "what wf.sif returns")
    if len(shape := np.shape(result.extrapolated)) != 1:
        raise InputError(f"K has the shape {shape}, and a curve needs one axis; give a row of a")
    return shape
