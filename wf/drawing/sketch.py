"""A dimensioned sketch of one crack, to scale: its body, and its plane in the wall."""

import math
from typing import Any

import numpy as np

from wf.cracks.bodies import radius_at
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.cracks.traced import Traced
from wf.drawing.style import CRACK, FRONT, INK, SOLID, new_figure
from wf.numerics import Array

_LONGEST = 12
"""A crack that is longer than this many walls each way is drawn shortened, and says so."""


def sketch(cracked: Flaw | Geometry) -> Any:
    """A flaw's dimensions have their values, and a geometry's only their symbols."""
    flaw = cracked if isinstance(cracked, Flaw) else _flaw_of(cracked)
    figure = new_figure((9, 3.1), layout=None)
    figure.subplots_adjust(0.1 if flaw.ri is None else 0.02, 0.02, 0.91, 0.9, wspace=0.24)
    drawing = _Drawing(flaw, has_values=flaw is cracked)
    if flaw.ri is None:
        drawing.plane(figure.subplots())
    else:
        left, right = figure.subplots(1, 2, width_ratios=(1, 2.1))
        drawing.body(left)
        drawing.plane(right)
    for axes in figure.axes:
        axes.set_aspect("equal")
        axes.set_axis_off()
    return figure


def _flaw_of(geometry: Geometry) -> Flaw:
    outline = geometry.outline
    flaw = Flaw(
        a=geometry.a_t, c=geometry.c_t, d=geometry.d_t, t=1, ri=geometry.ri_t,
        crack=geometry.crack, side=geometry.side, shape=geometry.shape,
    )  # fmt: skip
    return flaw.with_front(outline if isinstance(outline, Traced) else None)


class _Drawing:
    """Lengths are over the wall."""

    def __init__(self, flaw: Flaw, has_values: bool) -> None:
        self.flaw, self.has_values, t = flaw, has_values, float(flaw.t)
        self.a, self.c = float(flaw.a_t), float(flaw.c_t)
        self.top, self.bottom = float(flaw.top) / t, float(flaw.bottom) / t

    def body(self, axes: Any) -> None:
        """The cross-section of a pipe, or a sphere's great circle through the crack."""
        flaw, turn = self.flaw, np.linspace(0, 2 * np.pi, 361)
        assert flaw.ri_t is not None
        ri = float(flaw.ri_t)

        def place(x: Array, z: Array) -> tuple[Array, Array]:
            radius = radius_at(x, np.array(ri), 1, flaw.side)
            angle = z / radius_at(float(flaw.centre / flaw.t), ri, 1, flaw.side)
            return radius * np.sin(angle), radius * np.cos(angle)

        for radius, colour in ((ri + 1, SOLID), (ri, "white")):
            axes.fill(radius * np.sin(turn), radius * np.cos(turn), fc=colour, ec=INK, lw=0.8)
        if flaw.body.crack_runs_round:
            half = np.pi * radius_at(float(flaw.centre / flaw.t), ri, 1, flaw.side)
            # The way back along the surface is an arc too.
            x, z = (
                np.append(v, np.linspace(v[-1], v[0])) for v in self._outline(min(self.c, half))
            )
            axes.fill(*place(x, z), fc=FRONT, ec=FRONT, lw=0.6)
        else:
            ends = np.array([self.top, self.bottom])
            axes.plot(*place(ends, 0 * ends), color=FRONT, lw=2.5, solid_capstyle="butt")
        axes.annotate("", (0.87 * ri, -0.5 * ri), (0, 0), arrowprops=_arrow("->"))
        axes.text(0, 0.08 * ri, self._label("$R_i$", flaw.ri), ha="center", color=INK)
        axes.set_title(f"The {flaw.body.noun}'s cross-section")

    def plane(self, axes: Any) -> None:
        """The cracked surface is at the bottom."""
        flaw, body = self.flaw, self.flaw.body
        c = 1.5 if flaw.is_long else min(self.c, _LONGEST)
        right = c if flaw.is_long else max(1.15 * c, c + 0.5)
        left, gap = -right * body.is_symmetric_in_z, 0.045 * max(2 * right, 4)
        walls = (-1 * (not body.has_free_surface), 1 + (body.is_doubled and body.has_free_surface))
        axes.fill_between([left, right], *walls, color=SOLID, lw=0)
        axes.hlines(walls, left, right, color=INK, lw=1)
        axes.vlines([left] * (not body.is_symmetric_in_z), *walls, color=INK, lw=1)
        x, z = self._outline(c)
        for copy in [x, *[sum(walls) - x] * body.is_doubled]:
            axes.fill(z, copy, fc=CRACK, lw=0)
            axes.plot(*self._front(z, copy, c), color=FRONT, lw=1.4)
        self._depths(axes, left - gap, right + gap, gap)
        if not flaw.is_long:
            name, start = ("2c", -c) if body.is_symmetric_in_z else ("c", 0)
            level = walls[0] - gap
            label = self._label(f"${name}$", flaw.c * (1 + body.is_symmetric_in_z))
            axes.vlines([start, c], level, float(flaw.centre / flaw.t), color=INK, lw=0.4)
            axes.annotate("", (start, level), (c, level), arrowprops=_arrow("<->"))
            axes.text((start + c) / 2, level - gap / 4, label, ha="center", va="top", color=INK)
        self._points(axes, c)
        if flaw.side:
            axes.text(left, walls[0] - gap / 4, flaw.side, va="top", color="0.45", size=9)
        axes.set(
            xlim=(left - 3 * gap, right + 3 * gap), ylim=(walls[0] - 2.4 * gap, walls[1] + gap)
        )
        notes = [", unrolled"] * body.crack_runs_round
        notes += [", shortened"] * (not flaw.is_long and c < self.c)
        axes.set_title("The crack's plane" + "".join(notes))

    def _outline(self, c: float) -> tuple[Array, Array]:
        """x and z round the face, for the half-length c."""
        flaw, along = self.flaw, np.linspace(-c, c, 181)
        if flaw.is_long or not flaw.has_depth:
            return np.repeat([self.top, self.bottom], len(along)), np.append(along, along[::-1])
        if flaw.traced:
            x, z = flaw.traced.point(np.linspace(0, np.pi / 2, 91)).T
            x, z = x * self.a / flaw.traced.a, z * c / flaw.traced.c
            return np.append(x, x[::-1]), np.append(z, -z[::-1])
        phi = np.radians(np.linspace(*flaw.outline.whole_front(flaw.body), 181))
        x, z = float(flaw.centre / flaw.t) + self.a * np.sin(phi), c * np.cos(phi)
        return (x, z) if flaw.body.is_symmetric_in_z else (np.append(x, 0), np.append(z, 0))

    def _front(self, z: Array, x: Array, c: float) -> tuple[Array, Array]:
        """The part of the outline that is in the material."""
        flaw = self.flaw
        if not flaw.has_depth:
            return np.array([-c, -c, np.nan, c, c]), np.array([0, 1, np.nan, 0, 1])
        if flaw.is_long:
            x = np.where(np.isin(x, [0, 2]), np.nan, x)
            return np.insert(z, len(z) // 2, np.nan), np.insert(x, len(x) // 2, np.nan)
        return (z, x) if flaw.body.is_symmetric_in_z else (z[:-1], x[:-1])

    def _depths(self, axes: Any, left: float, right: float, gap: float) -> None:
        flaw = self.flaw
        spans = [("t", flaw.t, 0.0, 1.0, right, "left")]
        if flaw.d is not None:
            centre = float(flaw.d / flaw.t)
            spans.append(("2a", 2 * flaw.a, self.top, self.bottom, left, "right"))
            spans.append(("d", flaw.d, 0, centre, right - 1.6 * gap, "right"))
            axes.hlines(centre, 0, right - 1.3 * gap, color=INK, lw=0.4, ls="-.")
        elif flaw.has_depth:
            spans.append(("a", flaw.a, 0, self.a, left, "right"))
        for name, size, low, high, z, side in spans:
            axes.annotate("", (z, low), (z, high), arrowprops=_arrow("<->"))
            shift = gap / 3 * (1 if side == "left" else -1)
            label = self._label(f"${name}$", size)
            axes.text(z + shift, (low + high) / 2, label, ha=side, va="center", color=INK)
            axes.hlines([low, high], 0 if z == left else right - gap, z, color=INK, lw=0.4)

    def _points(self, axes: Any, c: float) -> None:
        flaw, shape = self.flaw, self.flaw.outline
        for name, place in shape.points.items():
            x, z, offset = place, c, (-5, 5 - 14 * place)
            if flaw.has_depth:
                sin, cos = math.sin(math.radians(place)), math.cos(math.radians(place))
                x, z = float(flaw.centre / flaw.t) + self.a * sin, c * cos
                offset = (4, -11 if place < 0 else 4)
            axes.plot(z, x, "o", color=FRONT, ms=4)
            axes.annotate(
                shape.labels[name], (z, x), offset, textcoords="offset points", color=FRONT,
                ha="left" if flaw.has_depth else "right", size=9,
            )  # fmt: skip

    def _label(self, symbol: str, size: Any) -> str:
        return symbol + f" = {float(size):.4g} {self.flaw.units.length}" * self.has_values


def _arrow(style: str) -> dict[str, Any]:
    return {"arrowstyle": style, "color": INK, "lw": 0.8, "shrinkA": 0, "shrinkB": 0}
