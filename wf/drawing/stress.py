"""A plot of the stress on a crack's plane, by which a user can check how it was read."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.loads.base import Load


def draw_stress(axes: Any, flaw: Flaw, loads: Mapping[str, Load], to_depth: float = 0) -> None:
    """Draw each load over the depths of the cracks, or as far as `to_depth`."""
    top, deepest = float(np.min(flaw.top)), max(float(flaw.bottom.max()), to_depth)
    for name, load in loads.items():
        knots = load.knots[(load.knots > top) & (load.knots < deepest)]
        x = np.sort(np.concatenate([np.linspace(top, deepest, 400), knots, knots * (1 + 1e-12)]))
        axes.plot(x, np.broadcast_to(load.stress(x, flaw), x.shape), label=name)
    varies = any(load.split()[1] is not None for load in loads.values())
    has_named = any(load.named(flaw) for load in loads.values())
    axes.axhline(0, color="0.3", linewidth=0.8)
    axes.set(
        xlabel=f"depth x [{flaw.units.length}]",
        ylabel=f"stress [{flaw.units.stress}]",
        title="Stress on the crack's plane"
        + ", at z = 0" * varies
        + ", less the named loads" * has_named,
        xlim=(top, top + 1.02 * (deepest - top)),
    )
    axes.legend(fontsize="small")
