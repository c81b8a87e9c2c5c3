"""The figure of the stress on one crack, beside K along its front."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wf.cracks.arc import MINUS
from wf.cracks.cladding import interface_depth
from wf.cracks.flaw import Flaw
from wf.drawing.stress import draw_stress
from wf.drawing.style import FRONT, FilePath, new_figure, picture_format, rendered
from wf.errors import InputError, require
from wf.growth.reporting import without_warnings
from wf.intensity.result import Result
from wf.intensity.sif import sif
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.named import on_body
from wf.output import write
from wf.sources.base import Source

_POINTS = 46
_MARGIN = 1 / 30
"""The fraction of the front beside a free surface that is left out, as K has no limit there."""


def plot_front(
    result: Result,
    load: AnyLoad,
    path: FilePath,
    source: Source | None = None,
    *,
    overwrite: bool = False,
) -> None:
    """Draw the stress, and K along the front with its error band: .png, .svg or .pdf.

    `load` and `source` are those that gave the `result`.
    """
    require("result", result, Result, "what wf.sif returns")
    figure = front_figure(result, {"all loads": on_body(as_load(load), result.flaw)}, source)
    write(path, rendered(figure, picture_format(path)), overwrite=overwrite)


def front_figure(
    result: Result,
    loads: Mapping[str, Load],
    source: Source | None,
    toughness: float | None = None,
    to_depth: float = 0,
) -> Any:
    """Draw the stress of all the `loads`, and K along the front under the first of them."""
    if np.ndim(result.extrapolated):
        raise InputError("the front is drawn for one crack under one load; give single values")
    figure, flaw = new_figure((10, 3.8)), result.flaw
    left, right = figure.subplots(1, 2)
    draw_stress(left, flaw, loads, to_depth)
    shape, is_drawn = flaw.outline, _draw_curve(right, result, next(iter(loads.values())), source)
    points = result.points
    if flaw.arc is not None:  # Each of two points of one name has its own K.
        values = result.to_dict()
        points = {
            k: values[f"K_{k}_plus" if k + MINUS in shape.points else f"K_{k}"]
            for k in shape.points
        }
    for number, (name, K) in enumerate(points.items()):
        error = result.errors[name.removesuffix(MINUS)]
        style = {
            "color": "C0",
            "fmt": "o",
            "capsize": 3,
            "label": None if number else "named points",
        }
        right.errorbar(shape.points[name], K, error if error and error > 0 else None, **style)
        right.annotate(
            shape.labels[name], (shape.points[name], K), (5, 5), textcoords="offset points"
        )
    if result.K_max is not None and not flaw.is_long:
        right.plot(result.angle_max, result.K_max, "^", color=FRONT, label="largest", zorder=3)
    if toughness is not None:
        right.axhline(toughness, color=FRONT, linestyle="--", label="toughness")
    title = "K along the front" if is_drawn else "K at the points that this source and method give"
    right.set(
        xlabel=shape.coordinate + " [degrees]" * flaw.has_depth,
        ylabel=f"K [{result.unit}]",
        title=title + ", EXTRAPOLATED" * bool(result.extrapolated),
    )
    right.margins(0.06, 0.12)
    right.legend(fontsize="small")
    return figure


def _draw_curve(axes: Any, result: Result, load: Load, source: Source | None) -> bool:
    flaw = result.flaw
    if flaw.is_long or result.K_max is None:
        return False
    settings: dict[str, Any] = {"method": result.method, "extrapolate": bool(result.extrapolated)}
    with without_warnings():  # The result has already given them.
        along = sif(flaw, load, source, angles=_angles(flaw, load), **settings)
    assert along.K_front is not None and along.error_front is not None
    K, error = along.K_front, along.error_front
    axes.plot(along.angles, K, color="C0")
    if np.isfinite(error).any():
        axes.fill_between(along.angles, K - error, K + error, alpha=0.25, lw=0, label="error band")
    return True


def _angles(flaw: Flaw, load: Load) -> Any:
    """The angles at which K is drawn: half of the front, or all if the stress is not symmetric."""
    (low, high), (starts_free, ends_free) = flaw.outline.span(), flaw.free_ends
    margin = _MARGIN * (high - low)
    if load.split()[1] is not None and (end := flaw.outline.whole_front(flaw.component)[1]) > high:
        high, ends_free = end, starts_free
    angles = np.linspace(low + margin * starts_free, high - margin * ends_free, _POINTS)
    if flaw.starts_at_surface and flaw.has_depth and flaw.ratio("clad"):
        # K jumps where the front crosses the interface, so both sides of that place are drawn.
        at = np.degrees(np.arcsin(min(float(interface_depth(flaw) / flaw.a_t), 1)))
        beside = np.add.outer([at, 180 - at], [-1e-3, 1e-3])
        angles = np.union1d(angles, beside[(beside > angles[0]) & (beside < angles[-1])])
    return angles
