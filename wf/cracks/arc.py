"""A front that is any arc of an ellipse, because the body cuts the rest of the ellipse away.

The ellipse is x = a sin(phi), z = c cos(phi) from its centre. Unlike the other shapes, such a front
need not be symmetric in z, so its angles cover all of it and nothing is mirrored.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.shapes import Ellipse, Symmetries
from wf.errors import InputError, finite
from wf.numerics import Array, finite_array

MINUS = "_minus"
"""The suffix of the second of two points that have one name, which is the one with the lesser z."""
SAME_ANGLE = 0.005
"""An angle within this many degrees of an end means that end, whose digits are seldom all typed."""
_ROUND_OFF = 1e-4


@dataclass(frozen=True)
class FrontArc:
    """The arc of an ellipse that is a crack's front, and the face that it bounds."""

    start: float
    end: float
    """The angles of its ends in degrees. A closed front has `end` = `start` + 360."""
    free: tuple[bool, bool] = (True, True)
    """Whether each end is on a free surface, and not on a plane of symmetry."""
    face: tuple[tuple[float, float], ...] = ()
    """The boundary (x/a, z/c) of the crack's face, in order. By default a chord closes the arc,
    or the two semi-axes close a quarter of the ellipse."""
    surface_x: float = 0.0
    """The x/a of the free surface at z = 0. It is below -1 for a buried crack."""
    surfaces: tuple[int, ...] = ()
    """In a user's part, a number for the smooth stretch of its surface on which each end lies."""

    def __post_init__(self) -> None:
        start, end = (_snapped(finite(name, getattr(self, name))) for name in ("start", "end"))
        if not 0 < end - start < 360 + _ROUND_OFF:
            raise InputError(
                f"an arc from {start:g} to {end:g} degrees is no front; give an end that is "
                "above the start by up to 360"
            )
        is_closed = end - start > 360 - _ROUND_OFF
        face = finite_array("the face", self.face) if len(self.face) else np.empty((0, 2))
        first, last = (bool(is_free) and not is_closed for is_free in self.free)
        vars(self).update(
            start=start,
            end=start + 360 if is_closed else end,
            free=(first, last),
            face=tuple(map(tuple, (face.round(6) + 0.0).tolist())),
            surfaces=tuple(map(int, self.surfaces)),
            surface_x=round(finite("surface_x", self.surface_x), 6) + 0.0,
        )

    @property
    def is_closed(self) -> bool:
        """Whether the front is the whole ellipse."""
        return self.end == self.start + 360

    @property
    def free_angles(self) -> tuple[float, ...]:
        """The angles of those ends that are on a free surface."""
        return tuple(compress((self.start, self.end), self.free))

    @property
    def is_plain(self) -> bool:
        """Whether it bounds half or a quarter of the ellipse, centred on a straight surface."""
        is_on_axes = (self.start, self.end) in ((0, 180), (0, 90), (90, 180))
        return is_on_axes and self.x_range == (0, 1) and abs(self.surface_x) < _ROUND_OFF

    @property
    def kind(self) -> tuple[Any, ...]:
        """What two arcs must share to be interpolated: their points, ends and rough position.

        K jumps where an end passes round an edge of the body, on to another of its `surfaces`.
        """
        if self.surfaces:
            return *self.points, *self.free, self.surfaces
        octant = 0 if self.is_closed else round((self.start + self.end) / 90)
        return *self.points, *self.free, octant

    @cached_property
    def boundary(self) -> Array:
        """The `face` as [point, 2], or its default."""
        if self.face:
            return np.array(self.face)
        is_quarter = self.end - self.start == 90 and self.start % 90 == 0
        front = _on_circle(np.linspace(self.start, self.end, 73)).round(6)
        return np.vstack([front, np.zeros((int(is_quarter), 2))])

    @cached_property
    def x_range(self) -> tuple[float, float]:
        """The least and the largest x/a on the face."""
        tips = [x for x in (-1, 1) if self.holds(90 * x)]
        x = np.append(self.boundary[:, 0], tips).round(4) + 0.0
        return float(x.min()), float(x.max())

    @property
    def end_fractions(self) -> Array:
        """The fraction of the `x_range` at which each end lies."""
        low, high = self.x_range
        return (_on_circle((self.start, self.end))[:, 0] - low) / (high - low)

    @cached_property
    def points(self) -> Mapping[str, float]:
        """The named points, the main one first. That is the deepest point, if the arc has it."""
        if self.is_closed:
            axes = {"deepest": 90, "near": -90, "end": 0, "end" + MINUS: 180}
            return {name: float(self.unwrapped(angle)) for name, angle in axes.items()}
        main = {"middle": _snapped((self.start + self.end) / 2)}
        if self.holds(90):
            main = {"deepest": float(self.unwrapped(90))}
        ends = [angle for angle in (self.start, self.end) if angle not in main.values()]
        ends.sort(key=lambda angle: -round(math.cos(math.radians(angle)), 1))
        return main | dict(zip(("surface", "surface" + MINUS), ends, strict=False))

    @property
    def axis(self) -> float | None:
        """The end of an axis of the ellipse in the middle half of the front, if there is one."""
        middle = (self.start + self.end) / 2
        nearest = 90.0 * round(middle / 90)
        return nearest if abs(nearest - middle) <= (self.end - self.start) / 4 else None

    def unwrapped(self, angles: ArrayLike) -> Array:
        """Return the angles with whole turns added or removed, so that they lie on the arc."""
        angles = np.asarray(angles, dtype=float)
        low, high = self.start - SAME_ANGLE, self.end + SAME_ANGLE
        turned = angles - 360 * np.floor((angles - low) / 360) * ((angles < low) | (angles > high))
        for end in (self.start, self.end):
            turned = np.where(np.abs(turned - end) <= SAME_ANGLE, end, turned)
        return np.where(turned <= self.end, turned, angles)

    def holds(self, angle: float) -> bool:
        """Tell whether the front passes through an angle, or through it plus whole turns."""
        return bool(self.start <= self.unwrapped(angle) <= self.end)

    def corresponding(self, angle: ArrayLike, start: ArrayLike, end: ArrayLike) -> Array:
        """Return the angle that corresponds to one of this arc, on an arc with other ends.

        The ends correspond, and so do the deepest points. The angle is linear between them.
        """
        angle = np.asarray(angle, dtype=float)
        if self.is_closed:
            return angle
        own = [self.start, self.points.get("deepest", self.start), self.end]
        joints = [0, 2] if own[1] in (self.start, self.end) else [0, 1, 2]
        first, last = (np.interp(angle, np.take(own, joints), np.equal(joints, k)) for k in (0, 2))
        return angle + first * np.subtract(start, self.start) + last * np.subtract(end, self.end)

    def moved(self, start: float, end: float, surface_x: float) -> "FrontArc":
        """Return the arc with other ends and another surface, and with its face drawn after it."""
        if self.is_closed or not self.face:
            return replace(self, start=start, end=end, surface_x=surface_x)
        face, before = self.boundary, (self.start, self.end)
        anchors = np.vstack([_on_circle(before), [self.surface_x, 0]])
        shifts = np.vstack([_on_circle((start, end)), [surface_x, 0]]) - anchors
        weights = 1 / (np.sum((face[:, None] - anchors) ** 2, axis=-1) + 1e-12)
        moved = face + weights @ shifts / weights.sum(axis=1, keepdims=True)
        angles = self.unwrapped(np.degrees(np.arctan2(*face.T)))
        is_front = np.hypot(*face.T) > 0.999
        is_own = is_front & (angles >= self.start) & (angles <= self.end)
        moved[is_front] = face[is_front]
        moved[is_own] = _on_circle(self.corresponding(angles[is_own], start, end))
        return FrontArc(start, end, self.free, tuple(map(tuple, moved)), surface_x, self.surfaces)

    def to_dict(self) -> dict[str, Any]:
        """Return its fields for a JSON file. They are the keywords that make it."""
        lists = {"free": list(self.free), "face": [list(point) for point in self.face]}
        lists |= {"surfaces": list(self.surfaces)} if self.surfaces else {}
        return {"start": self.start, "end": self.end, **lists, "surface_x": self.surface_x}

    def __str__(self) -> str:
        return "closed front" if self.is_closed else f"front {self.start:g} to {self.end:g} degrees"

    def __repr__(self) -> str:
        return f"FrontArc({self.start:g}, {self.end:g}, free={self.free})"


def _on_circle(angles: ArrayLike) -> Array:
    """The points (x/a, z/c) at some angles."""
    return np.column_stack([np.sin(np.radians(angles)), np.cos(np.radians(angles))])


def _snapped(angle: float) -> float:
    """An end that misses an axis only by round-off is on that axis."""
    axis = 90.0 * round(angle / 90)
    return axis if abs(angle - axis) < _ROUND_OFF else angle


@dataclass(frozen=True, kw_only=True)
class PartialEllipse(Ellipse):
    """The shape of a `FrontArc`. Its span, points and load range belong to the instance.

    The pressure of G_n is (x/a)^n with x from the ellipse's centre, and the `load_range` is that of
    x/a over the real face.
    """

    arc: FrontArc

    labels: ClassVar = {"deepest": "A", "surface": "B", "surface" + MINUS: "B'"} | {
        key: key.replace(MINUS, "'") for key in ("middle", "near", "end", "end" + MINUS)
    }
    height_words = ("a = {a}",)

    def __post_init__(self) -> None:
        points = self.arc.points
        name = "buried" if self.arc.is_closed else "through" if "middle" in points else "surface"
        vars(self).update(name=name, points=points, keys=tuple(points), load_range=self.arc.x_range)

    def span(self) -> tuple[float, float]:  # type: ignore[override]
        return self.arc.start, self.arc.end

    def free_ends(self, body: Symmetries | None = None) -> tuple[bool, bool]:  # type: ignore[override]
        return self.arc.free

    def whole_front(self, body: Symmetries | None = None) -> tuple[float, float]:  # type: ignore[override]
        return self.span()

    def fit_range(self, end: float) -> tuple[float, float]:
        if (axis := self.arc.axis) is None:
            return self.span()
        return min(end, axis), max(end, axis)

    def round_angles(self) -> Array:
        step = min(
            (s for s in (2.5, 5, 11.25, 22.5, 30) if 12 * s >= self.arc.end - self.arc.start),
            default=30,
        )
        inner = step * np.arange(math.ceil(self.arc.start / step), self.arc.end / step)
        inner = inner[(inner > self.arc.start + step / 5) & (inner < self.arc.end - step / 5)]
        return np.unique([*inner, *self.span(), *self.points.values()])

    def drawn_face(self, c: float) -> Array:
        return self.arc.boundary * [self.a, c] + [self.d, 0]
