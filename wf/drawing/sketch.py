"""A dimensioned sketch of one crack, to scale: the component's cross-section and the crack's plane.

The component supplies its cross-section, and the shape its face, its fronts and its dimensions.
"""

from typing import Any

import numpy as np

from wf.cracks.component import CrossSection
from wf.cracks.flaw import Flaw
from wf.cracks.frame import Z
from wf.cracks.geometry import Geometry
from wf.drawing.style import CRACK, FRONT, INK, SOLID, new_figure
from wf.numerics import Array

_LONGEST = 12
"""A half-length of more than this many wall thicknesses is drawn shortened, as the title says."""
_MIRROR = np.array([1, -1])


def sketch(cracked: Flaw | Geometry) -> Any:
    """Return the figure. A flaw's dimensions show their values, and a geometry's their symbols."""
    if isinstance(cracked, Geometry) and cracked.is_irregular:
        return _measured_front(cracked)
    flaw = cracked if isinstance(cracked, Flaw) else Flaw.of(cracked)
    figure, cross_section = new_figure((9, 3.1), layout=None), flaw.component.sketch
    figure.subplots_adjust(0.02 if cross_section else 0.1, 0.02, 0.91, 0.9, wspace=0.24)
    drawing = _Drawing(flaw, has_values=flaw is cracked)
    section = cross_section(flaw) if cross_section else None
    is_cut = flaw.arc is not None or (section is not None and section.is_crack_plane)
    if section:
        left, right = figure.subplots(1, 2, width_ratios=(1, 1.2 if is_cut else 2.1))
        drawing.cross_section(left, section)
    (drawing.arc if is_cut else drawing.plane)(right if section else figure.subplots())
    for axes in figure.axes:
        axes.set_aspect("equal")
        axes.set_axis_off()
    return figure


def _measured_front(geometry: Geometry) -> Any:
    """The plane of a concave or unsymmetric front, with the points that it was fitted to."""
    shape, figure = geometry.outline, new_figure((9, 3.1))
    axes, (line,) = figure.subplots(), shape.drawn_fronts(shape.c)
    line = line if geometry.is_whole else np.vstack([line, line[::-1] * _MIRROR])
    axes.axhspan(0, 1, fc=SOLID, ec=INK)
    axes.fill(*line.T[::-1], fc=CRACK, ec=FRONT)
    axes.plot(*np.array(geometry.front).T[::-1], ".", color=INK, ms=4)
    for key, angle in shape.points.items():
        at = shape.drawn_point(angle, shape.c)[::-1]
        axes.annotate(shape.labels[key], at, (4, 4), textcoords="offset points", color=INK)
    title = "The crack's plane" + ", unrolled" * geometry.component.crack_runs_round
    axes.set(xlabel="z/t", ylabel="x/t", title=title, aspect="equal", ylim=(-0.05, 1.05))
    return figure


class _Drawing:
    """The two views of one flaw, with lengths over the wall thickness."""

    def __init__(self, flaw: Flaw, has_values: bool) -> None:
        self.flaw, self.has_values, self.component = flaw, has_values, flaw.component
        centre = float(flaw.centre / flaw.t)
        self.shape = flaw.traced or flaw.shape_of(float(flaw.a_t), float(flaw.a_c), centre)

    def cross_section(self, axes: Any, section: CrossSection) -> None:
        """Draw the whole component, with the crack's face or its trace."""
        for number, outline in enumerate(section.outlines):
            axes.fill(*outline, fc="white" if number else SOLID, ec=INK, lw=0.8)
        if self.component.crack_runs_round:
            face = self._face(min(self.shape.c, np.pi * float(self.flaw.rc_t)))
            # Straight edges become arcs, so they need points along them.
            edges = np.linspace(face, np.roll(face, -1, axis=0), 60, axis=1).reshape(-1, 2)
            axes.fill(*section.place(*edges.T), fc=FRONT, ec=FRONT, lw=0.6)
        elif section.is_crack_plane:
            axes.fill(*section.place(*self._face(self.shape.c).T), fc=CRACK, ec=FRONT, lw=1)
        else:
            # A view along the depth shows the crack's length, and any other its depth.
            length = [0, self.shape.c if self.component.solid else 0]
            across, up = section.place(np.array(self.shape.depths), np.array(length))
            for sign in (1, -1)[: 1 + section.has_mirror_image]:
                axes.plot(sign * across, up, color=FRONT, lw=2.5, solid_capstyle="butt")
        for line in section.dimensions:
            size = 1 if line.parameter == "t" else self.flaw.ratio(line.parameter)
            axes.annotate("", line.end, line.start, arrowprops=_arrow(line.heads))
            axes.text(*line.label_at, self._label(line.symbol, size), ha="center", color=INK)
            axes.update_datalim([line.start, line.end, line.label_at])
        axes.autoscale_view()
        axes.set_title(section.title or f"The {self.component.noun}'s cross-section")

    def plane(self, axes: Any) -> None:
        """Draw the crack's plane, with the cracked surface at the bottom."""
        body, shape, has_halves = self.component, self.shape, self.component.is_symmetric_in_z
        c = 1.5 if shape.is_long else min(shape.c, _LONGEST)
        right = c if shape.is_long else max(1.15 * c, c + 0.5)
        edge = float(self.flaw.extent(Z)) / 2
        is_whole = edge <= _LONGEST
        right = edge if is_whole else right
        left, gap = -right * has_halves, 0.045 * max(2 * right, 4)
        walls = (-1 * (not body.has_free_surface), 1 + (body.is_doubled and body.has_free_surface))
        axes.fill_between([left, right], *walls, color=SOLID, lw=0)
        axes.hlines(walls, left, right, color=INK, lw=1)
        edges = [left, right] if edge < np.inf else [left] * (not has_halves)
        axes.vlines(edges, *walls, color=INK, lw=1)
        self._crack(axes, c, [None, *[sum(walls)] * body.is_doubled])
        self._depths(axes, left - gap, right + gap, gap)
        if not shape.is_long:
            axes.vlines([-c * has_halves, c], walls[0] - gap, shape.d, color=INK, lw=0.4)
            label = self._label("2c" if has_halves else "c", shape.c * (1 + has_halves))
            _length(axes, (-c * has_halves, c), walls[0] - gap, -gap / 4, label)
        if edge < np.inf and (size := body.size_along(Z)):
            label = self._label(size.symbol.removesuffix("/t"), 2 * edge)
            _length(axes, (left, right), walls[1] + gap, gap / 4, label)
        self._points(axes, c)
        if self.flaw.side:
            axes.text(left, walls[0] - gap / 4, self.flaw.side, va="top", color="0.45", size=9)
        top = walls[1] + gap * (2.4 if edge < np.inf else 1)
        axes.set(xlim=(left - 3 * gap, right + 3 * gap), ylim=(walls[0] - 2.4 * gap, top))
        is_shortened = c < shape.c < np.inf or _LONGEST < edge < np.inf
        notes = ", unrolled" * body.crack_runs_round + ", shortened" * is_shortened
        axes.set_title(f"The crack's plane{notes}")

    def arc(self, axes: Any) -> None:
        """Draw the face within its whole ellipse, since the rest of the body is not known."""
        shape, turn = self.shape, np.linspace(0, 2 * np.pi, 181)
        a, c, d = shape.a, shape.c, shape.d
        gap = 0.06 * max(a, c)
        axes.plot(c * np.cos(turn), d + a * np.sin(turn), color="0.6", lw=0.6, ls="--")
        self._crack(axes, c, [None])
        self._points(axes, c)
        axes.annotate("", (0, d), (0, d + a), arrowprops=_arrow("<->"))
        axes.text(-gap / 3, d + a / 2, self._label("a", a), ha="right", va="center", color=INK)
        _length(axes, (0, c), d - a - gap, -gap / 4, self._label("c", c))
        axes.vlines([0, c], d - a - gap, d, color=INK, lw=0.4)
        axes.set(xlim=(-c - gap, c + 2 * gap), ylim=(d - a - 3 * gap, d + a + 2 * gap))
        axes.set_title("The crack's face" + f", with {self._label('t', 1)}" * self.has_values)

    def _face(self, c: float) -> Array:
        """The boundary (x, z) of the whole face, for the half-length c."""
        half = self.shape.drawn_face(c)
        return np.vstack([half, half[::-1] * _MIRROR]) if self.flaw.is_mirrored else half

    def _crack(self, axes: Any, c: float, mirrors: list[float | None]) -> None:
        """Draw the face and the fronts, and their image in the mid-plane of a doubled plate."""
        fronts = self.shape.drawn_fronts(c)
        fronts += [front * _MIRROR for front in fronts] * self.flaw.is_mirrored
        for mirror in mirrors:
            face, *lines = (
                (z, x if mirror is None else mirror - x)
                for x, z in (points.T for points in (self._face(c), *fronts))
            )
            axes.fill(*face, fc=CRACK, lw=0)
            for line in lines:
                axes.plot(*line, color=FRONT, lw=1.4)

    def _depths(self, axes: Any, left: float, right: float, gap: float) -> None:
        """Mark the wall thickness on the right, the crack's height on the left, and its centre."""
        places = [(right, "left"), (left, "right"), (right - 1.6 * gap, "right")]
        spans = {"t": (0.0, 1.0), **self.shape.dimensions()}
        for (name, (low, high)), (z, side) in zip(spans.items(), places, strict=False):
            axes.annotate("", (z, low), (z, high), arrowprops=_arrow("<->"))
            shift = gap / 3 * (1 if side == "left" else -1)
            label = self._label(name, high - low)
            axes.text(z + shift, (low + high) / 2, label, ha=side, va="center", color=INK)
            axes.hlines([low, high], 0 if z == left else right - gap, z, color=INK, lw=0.4)
        if "d" in spans:
            axes.hlines(self.shape.d, 0, right - 1.3 * gap, color=INK, lw=0.4, ls="-.")

    def _points(self, axes: Any, c: float) -> None:
        shape = self.shape
        for name, place in shape.points.items():
            x, z = shape.drawn_point(place, c)
            offset, side = (4.0, -11.0 if place < 0 else 4.0), "left"
            if shape.cuts_wall:
                offset, side = (-5, 5 - 14 * place), "right"
            axes.plot(z, x, "o", color=FRONT, ms=4)
            axes.annotate(
                shape.labels[name], (z, x), offset, textcoords="offset points", color=FRONT,
                ha=side, size=9,
            )  # fmt: skip

    def _label(self, symbol: str, ratio: Any) -> str:
        size = f" = {float(ratio * self.flaw.t):.4g} {self.flaw.units.length}"
        return f"${symbol}${size * self.has_values}"


def _length(axes: Any, ends: tuple[float, float], level: float, shift: float, label: str) -> None:
    """Draw a horizontal dimension line, with its label shifted above or below it."""
    axes.annotate("", (ends[0], level), (ends[1], level), arrowprops=_arrow("<->"))
    side = "top" if shift < 0 else "bottom"
    axes.text(sum(ends) / 2, level + shift, label, ha="center", va=side, color=INK)


def _arrow(style: str) -> dict[str, Any]:
    return {"arrowstyle": style, "color": INK, "lw": 0.8, "shrinkA": 0, "shrinkB": 0}
