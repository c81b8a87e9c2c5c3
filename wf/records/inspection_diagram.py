"""All the flaws of an inspection on one failure assessment diagram."""

from typing import Any

import numpy as np

from wf.drawing.style import FRONT, INK, SOLID, new_figure
from wf.growth.reporting import without_warnings
from wf.inspection.result import VERDICTS, Inspection
from wf.numerics import Array

_LABELLED = 5
_CURVES = 512
"""This many materials' curves are evaluated at a time."""


def _envelope(found: Inspection) -> tuple[Array, Array, Array]:
    """Lr, and the least and the largest Kr that the curves of the rows' materials allow there."""
    with without_warnings():
        criteria = [own.criterion.flattened(own.flaw, own.criterion.shape) for own in found._bases]
    ends = np.concatenate([own.Lr_max for own in criteria])
    steps = [end * side for end in (ends.min(), ends.max()) for side in (1, 1 + 1e-9)]
    Lr = np.sort(np.append(np.linspace(0, ends.max(), 150), steps))[:, None]
    low, high = np.full(len(Lr), np.inf), np.zeros(len(Lr))
    for criterion in criteria:
        for start in range(0, len(criterion.Lr_max), _CURVES):
            own = criterion.take(slice(start, start + _CURVES))
            Kr = own.Kr_limit(Lr) * (Lr <= own.Lr_max)
            low, high = np.minimum(low, Kr.min(axis=1)), np.maximum(high, Kr.max(axis=1))
    return Lr[:, 0], low, high


def inspection_figure(found: Inspection) -> Any:
    """Draw each row at the point of its crack or its group, with the ranks of the worst."""
    figure = new_figure((7, 5.4))
    axes, Lr, Kr, verdict = figure.subplots(), found["Lr"], found["Kr"], found["verdict"]
    right, top = 1.3, 1.1
    if found._bases:
        x, low, high = _envelope(found)
        right, top, name = (
            1.08 * x[-1],
            1.1 * high.max(),
            found._bases[0].criterion.assessment_curve.name,
        )
        axes.fill_between(x, low, color=SOLID, linewidth=0)
        if differ := not np.allclose(low, high, atol=1e-3):
            axes.plot(x, high, "--", color=INK, linewidth=1, zorder=4, label="the highest curve")
        axes.plot(x, low, color=INK, zorder=4, label=name + ": the lowest curve" * differ)
    right, top = (
        np.clip(1.05 * np.fmax.reduce(own, initial=0), end, 2 * end)
        for own, end in ((Lr, right), (Kr, top))
    )
    x, y, count = np.minimum(Lr, right), np.minimum(Kr, top), np.isfinite(Lr).sum()
    size = float(np.clip(60 / np.sqrt(count + 1), 1.2, 6))
    style = {"linestyle": "", "markeredgewidth": 0, "rasterized": count > 2000, "clip_on": False}
    style["in_layout"] = False
    for name, marker, colour in ((VERDICTS[2], "o", "tab:blue"), (VERDICTS[0], "X", FRONT)):
        rows = verdict == name
        own = {
            "markersize": size * (1.4 if marker == "X" else 1),
            "alpha": 1 if count < 2000 else 0.4,
        }
        axes.plot(x[rows], y[rows], marker=marker, color=colour, **style, **own)
        axes.plot([], [], marker, color=colour, label=f"{name}: {rows.sum():,}")
    if (is_off := (Lr > right) | (Kr > top)).any():
        label = f"beyond the axes, drawn at their edge: {is_off.sum():,}"
        axes.plot(x[is_off], y[is_off], marker="D", markersize=4, color=INK, label=label, **style)
    if inside := np.count_nonzero((verdict == VERDICTS[0]) & (Kr < found["Kr_limit"])):
        axes.plot([], [], " ", label=f"inside the curve, yet failing (see warnings): {inside:,}")
    if missing := np.count_nonzero(verdict == VERDICTS[1]):
        axes.plot([], [], " ", label=f"not assessed, and not drawn: {missing:,}")
    labelled: list[int] = []
    for i in [i for i in np.argsort(found["rank"]) if np.isfinite(Lr[i])][:_LABELLED]:
        if all(np.hypot((x[i] - x[j]) / right, (y[i] - y[j]) / top) > 0.06 for j in labelled):
            labelled.append(i)
            place = {"xytext": (-4, 5), "textcoords": "offset points", "ha": "right", "zorder": 5}
            axes.annotate(f"row {found['row'][i]}", (x[i], y[i]), fontsize="small", **place)
    axes.set(xlim=(0, right), ylim=(np.fmin.reduce(Kr, initial=0), top))
    axes.set(xlabel="Lr = reference stress / yield strength", ylabel="Kr")
    axes.set_title(f"{len(Lr):,} flaws" + ", each with its neighbours" * ("group" in found), pad=16)
    figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
    return figure
