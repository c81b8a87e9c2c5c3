"""The picture of the failure assessment diagram."""

from typing import Any

import numpy as np

from wf.drawing.style import FRONT, INK, new_figure
from wf.failure.drawing import draw_curve
from wf.growth.critical.assessment import Assessment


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
            label = f"by statics, {label}"
        axes.plot(found.failure_Lr, found.failure_Kr, "s", color=INK, fillstyle="none", label=label)
    style = ("o", "tab:blue") if found.acceptable else ("X", FRONT)
    label = f"the crack: Lr = {found.Lr:.3g}, Kr = {found.Kr:.3g}"
    axes.plot(found.Lr, found.Kr, style[0], color=style[1], markersize=9, label=label)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=min(0, Kr.min()))
    axes.set_title(f"The crack is {'' if found.acceptable else 'not '}acceptable")
    figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
    return figure
