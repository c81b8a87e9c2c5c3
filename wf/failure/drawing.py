"""The curve of the failure assessment diagram, as a part of a picture."""

from typing import Any

import numpy as np

from wf.drawing.style import INK, SOLID
from wf.failure.criterion import Criterion


def draw_curve(axes: Any, criterion: Criterion, label: str | None = None) -> None:
    """Draw the curve of one `flattened` criterion down to its cut-off, and shade its inside."""
    Lr = np.linspace(0, criterion.Lr_max.item(), 200)
    x, y = np.append(Lr, Lr[-1]), np.append(criterion.Kr_limit(Lr), 0)
    axes.fill_between(x, y, color=SOLID, linewidth=0)
    axes.plot(x, y, color=INK, label=label or criterion.assessment_curve.name)
    axes.set(xlabel="Lr = reference stress / yield strength", ylabel="Kr")
