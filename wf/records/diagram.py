"""The picture of the failure assessment diagram."""

from typing import Any

import numpy as np

from wf.drawing.style import FRONT, INK, SOLID, new_figure
from wf.failure.criterion import Criterion
from wf.growth.critical.assessment import Assessment


def draw_curve(axes: Any, criterion: Criterion, label: str | None = None) -> None:
    """Draw the curve of one `flattened` criterion down to its cut-off, and shade its inside."""
    Lr = np.linspace(0, criterion.Lr_max.item(), 200)
    x, y = np.append(Lr, Lr[-1]), np.append(criterion.Kr_limit(Lr), 0)
    axes.fill_between(x, y, color=SOLID, linewidth=0)
    axes.plot(x, y, color=INK, label=label or criterion.assessment_curve.name)
    axes.set(xlabel="Lr = reference stress / yield strength", ylabel="Kr")


def diagram_figure(found: Assessment) -> Any:
    """Draw one crack on the diagram, with the line that it follows as the primary loads rise."""
    assert found.load_line is not None
    figure = new_figure((7, 5))
    axes, (_, Lr, Kr) = figure.subplots(), found.load_line
    draw_curve(axes, found.criterion.flattened(found.flaw, ()))
    axes.plot(Lr, Kr, "--", color="0.4", linewidth=1, label="load line")
    if np.isfinite(found.load_factor):
        label = f"{found.mode} at {found.load_factor:.3g} times the primary loads"
        if found.mode == "collapse" and found.failure_Lr < 0.999 * found.Lr_max:
            label = f"the uncracked body's {label}"
        axes.plot(found.failure_Lr, found.failure_Kr, "s", color=INK, fillstyle="none", label=label)
    style = ("o", "tab:blue") if found.acceptable else ("X", FRONT)
    label = f"the crack: Lr = {found.Lr:.3g}, Kr = {found.Kr:.3g}"
    axes.plot(found.Lr, found.Kr, style[0], color=style[1], markersize=9, label=label)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=min(0, Kr.min()))
    axes.set_title(f"The crack is {'' if found.acceptable else 'not '}acceptable")
    figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
    return figure
