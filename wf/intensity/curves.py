"""K against crack depth, as CSV and as a plot."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from wf.errors import InputError
from wf.intensity.sif import Result
from wf.loads.base import AnyLoad, Load, as_load
from wf.output import write
from wf.reading.files import FilePath

_PICTURES = ("png", "svg", "pdf")


def curve_csv(result: Result) -> str:
    """A row for each crack of a result whose depths are a one-dimensional array."""
    flaw, length, unit = result.flaw, result.flaw.units.length, result.unit
    columns = {
        f"a [{length}]": flaw.a,
        f"c [{length}]": flaw.c,
        "a_t": flaw.a_t,
        "a_c": flaw.a_c,
        f"K_deepest [{unit}]": result.K_deepest,
        f"K_surface [{unit}]": result.K_surface,
        f"error_deepest [{unit}]": result.error_deepest,
        f"error_surface [{unit}]": result.error_surface,
        "misfit": result.misfit,
        "extrapolated": result.extrapolated,
    }
    shape = _shape(result)
    table = [np.broadcast_to(np.nan if v is None else v, shape) for v in columns.values()]
    rows = (("" if np.isnan(v) else f"{v:.8g}" for v in row) for row in np.transpose(table))
    return "".join(",".join(row) + "\n" for row in (columns, *rows))


def plot_curve(result: Result, load: AnyLoad, path: FilePath, *, overwrite: bool = False) -> None:
    """Draw the stress through the wall beside K against depth, as .png, .svg or .pdf."""
    write(path, render_plot(result, as_load(load), path), overwrite=overwrite)


def render_plot(result: Result, load: Load, path: FilePath) -> bytes:
    """The content of the file that `plot_curve` writes."""
    from matplotlib.figure import Figure

    if (kind := Path(path).suffix.lower()[1:]) not in _PICTURES:
        raise InputError(f"{path} names no picture format; end it in .png, .svg or .pdf")
    flaw = result.flaw
    if flaw.t.ndim or (flaw.ri is not None and flaw.ri.ndim) or load.shape:
        raise InputError("a plot shows one wall and one load; give single values of t and ri")
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    _draw_stress(left, result, load)
    _draw_intensity(right, result)
    for axes in (left, right):
        axes.axhline(0, color="0.3", linewidth=0.8)
        axes.grid(alpha=0.3)
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=120)
    return content.getvalue()


def _draw_stress(axes: Any, result: Result, load: Load) -> None:
    flaw = result.flaw
    deepest = float(flaw.a.max())
    knots = load.knots[(load.knots > 0) & (load.knots < deepest)]
    x = np.sort(np.concatenate([np.linspace(0, deepest, 400), knots, knots * (1 + 1e-12)]))
    axes.plot(x, load.stress(x, flaw), color="0.15")
    axes.set(
        xlabel=f"depth x [{flaw.units.length}]",
        ylabel=f"stress [{flaw.units.stress}]",
        title="Stress on the crack plane, all loads" + ", at z = 0" * (load.split()[1] is not None),
        xlim=(0, 1.02 * deepest),
    )


def _draw_intensity(axes: Any, result: Result) -> None:
    flaw = result.flaw
    a, outside = np.broadcast_to(flaw.a, _shape(result)), result.extrapolated
    for label, K in (("deepest point", result.K_deepest), ("surface point", result.K_surface)):
        if K is not None:
            (line,) = axes.plot(a, np.where(outside, np.nan, K), ".-", label=label)
            if outside.any():
                axes.plot(a, K, ":", color=line.get_color(), label=f"{label}, extrapolated")
    if flaw.is_long:
        crack = "long crack"
    elif np.ptp(flaw.c) == 0:
        crack = f"c = {flaw.c.max():g} {flaw.units.length}"
    else:
        crack = f"a/c = {flaw.a_c.max():g}" if np.ptp(flaw.a_c) < 1e-9 else "varying a/c"
    axes.set(
        xlabel=f"crack depth a [{flaw.units.length}]",
        ylabel=f"K [{result.unit}]",
        title=f"K for {crack}, {result.method} method",
    )
    axes.legend()


def _shape(result: Result) -> tuple[int, ...]:
    if len(shape := np.shape(result.K_deepest)) != 1:
        raise InputError(f"K has the shape {shape}, and a curve needs one axis; give a row of a")
    return shape
