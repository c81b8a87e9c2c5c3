"""How each shape of crack grows: which sizes change, by the K of which points, and up to where.

The front keeps its form, an ellipse or a straight line, so it has at most three degrees of freedom.
These are integrated as logarithms, so that an absolute error in one is a relative error in a size.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.frame import SIDES
from wf.cracks.rows import Sizes, changed
from wf.growth.life.limits import ENDS_MEET, Rules, StopValues
from wf.numerics import Array, Mask, Rows

Limit = Callable[[Flaw, Array, Rows], Array]
"""It takes cracks, their ages and the indices of their lives, and gives quantity / limit - 1."""

RECHARACTERISATIONS = {"near": "surface", "far": "surface", "leak": "leak", "ring": "ring"}
"""The limits at which a crack takes another shape, each with the name of that `Event`. "near" and
"far" are a buried crack's ligaments to the surface from which depths count, and to the other."""


def length_excess(flaw: Flaw, *_: object) -> Array:
    """The `Limit` at which the ends of a crack meet round a pipe or a sphere."""
    return np.asarray(flaw.c_t / (ENDS_MEET * np.pi * flaw.rc_t) - 1)


def is_severed(flaw: Flaw) -> Mask:
    """Which cracks go through the wall over the body's whole width or circumference."""
    is_whole = flaw.c_t >= flaw.edge_t
    if flaw.component.crack_runs_round:
        is_whole = is_whole | (length_excess(flaw) >= 0)
    return np.asarray(is_whole & (not flaw.has_depth))


def as_ring(flaw: Flaw) -> Flaw:
    """The 360-degree cracks that span the same depths as these."""
    return changed(flaw, {"c": np.full_like(flaw.c, np.inf), "is_long": True, "traced": None})


@dataclass(frozen=True)
class ShapeModel(ABC):
    """The growth of one shape. A `growth` holds each named point's advance in one block."""

    rules: Rules
    is_long: bool
    runs_round: bool = False
    """Whether the crack runs round a pipe or a sphere, so that its ends can meet."""

    where_ends_meet: ClassVar[str] = "ring"
    """The name of the limit at which the ends meet."""
    can_slide: ClassVar[bool] = False
    """Whether each size grows by the K of one point, so that it can slide along a threshold."""

    @property
    def grows_by_mean(self) -> bool:
        """Whether `rates` needs the "mean" of the growth over the front."""
        return False

    def log_sizes(self, flaw: Flaw) -> list[Array]:
        """The degrees of freedom: ln a, and ln c unless the crack is infinitely long."""
        return [np.log(flaw.a)] + [np.log(flaw.c)] * (not self.is_long)

    def sizes(self, log_sizes: Array) -> Sizes:
        """The sizes, by name, that belong to the degrees of freedom."""
        return dict(zip("ac", np.exp(log_sizes), strict=False))

    @abstractmethod
    def rates(self, flaw: Flaw, growth: Mapping[str, Array]) -> list[Array]:
        """The change of each degree of freedom in one block."""

    def normal_advance(self, flaw: Flaw, growth: Mapping[str, Array], angles: Array) -> Array:
        """How far [angle, crack] the assumed front moves along its normal in one block.

        The point (d + a sin, c cos) has its normal along (sin / a, cos / c), and this is its
        velocity in that direction. For a fixed aspect ratio, the ellipse is taken to expand at the
        rate that the growth law gives to a.
        """
        rates = replace(self, rules=replace(self.rules, fixed_shape=False)).rates(flaw, growth)
        lengthening = rates[0 if self.rules.fixed_shape else 1]
        sine, cosine = np.sin(np.radians(angles))[:, None], np.cos(np.radians(angles))[:, None]
        translation = 0 if flaw.d is None or flaw.arc else rates[-1] * flaw.d / flaw.a
        outwards = translation * sine + rates[0] * sine**2 + lengthening * cosine**2
        return outwards / np.hypot(sine / flaw.a, cosine / flaw.c)

    def tip_depths(self, flaw: Flaw) -> list[Array]:
        """The depths of the points of the front that move straight through the wall."""
        return []

    def limits(self, stops: StopValues) -> dict[str, Limit]:
        """The limits on size and age that end a stage, by name. The first one wins a tie."""
        limits: dict[str, Limit] = {}
        if np.isfinite(stops.blocks).any():
            limits["time"] = lambda _, blocks, rows: blocks / stops.blocks[rows] - 1
        if np.isfinite(stops.c).any() and not self.is_long:
            limits["length"] = lambda flaw, _, rows: flaw.c / stops.c[rows] - 1
        if self.runs_round and not self.is_long:
            limits[self.where_ends_meet] = length_excess
        return limits

    def recharacterised(self, limit: str, flaw: Flaw) -> tuple[Flaw, bool]:
        """The cracks in their next shape, and whether depths then count from the other surface."""
        raise NotImplementedError

    def _ellipse_rates(
        self, flaw: Flaw, da: Array, end: str, growth: Mapping[str, Array]
    ) -> list[Array]:
        """The rates of ln a and ln c, where c grows as the point named `end` does."""
        if self.is_long:
            return [da / flaw.a]
        deepening, lengthening = da / flaw.a, growth[end] / flaw.c
        if self.rules.fixed_shape:
            # ln(a c) grows at least as the ends alone make it, even if the tip has arrested.
            return [np.maximum(deepening, lengthening / 2)] * 2
        return [deepening, lengthening]


class SurfaceModel(ShapeModel):
    """A semi-ellipse: a grows by K at the deepest point, and c by K at the faster surface point."""

    can_slide = True

    def rates(self, flaw: Flaw, growth: Mapping[str, Array]) -> list[Array]:
        return self._ellipse_rates(flaw, growth["deepest"], "surface", growth)

    def tip_depths(self, flaw: Flaw) -> list[Array]:
        return [flaw.a]

    def limits(self, stops: StopValues) -> dict[str, Limit]:
        limits: dict[str, Limit] = {"depth": lambda flaw, _, rows: flaw.a_t / stops.a_t[rows] - 1}
        if np.isfinite(stops.leak_a_t).any():
            name = "severed" if self.is_long else "leak"  # A ring's ligament is the whole section.
            limits[name] = lambda flaw, _, rows: flaw.a_t / stops.leak_a_t[rows] - 1
        return limits | super().limits(stops)

    def recharacterised(self, limit: str, flaw: Flaw) -> tuple[Flaw, bool]:
        """A through crack, whose c is measured at mid-wall and whose x counts from the inside."""
        c = flaw.c * flaw.stretch(flaw.t / 2) + self.rules.widening * (flaw.t - flaw.a)
        fields = {"shape_name": "through", "a": flaw.t, "c": c, "side": flaw.side and "inside"}
        return changed(flaw, fields), flaw.side == "outside"


class ArcModel(SurfaceModel):
    """An arc of an ellipse whose centre stays where it is, so that the faster side governs.

    a grows as the fastest named point that is nearer to the axis of a than to that of c. c grows at
    least as fast as each other point, and so fast that the front there keeps up along its normal.
    """

    can_slide = False

    def rates(self, flaw: Flaw, growth: Mapping[str, Array]) -> list[Array]:
        phi = np.radians(list(flaw.outline.points.values()))
        sine, cosine, each = np.sin(phi)[:, None], np.cos(phi)[:, None], growth["each"]
        is_tip = np.abs(sine[:, 0]) > np.abs(cosine[:, 0])
        da = each[is_tip].max(axis=0)
        lag = each * np.hypot(sine / flaw.a, cosine / flaw.c) - da / flaw.a * sine**2
        dc = np.maximum(each, flaw.c * lag / np.maximum(cosine**2, 0.1))
        dc = dc[1:] if is_tip.all() else dc[~is_tip]
        return self._ellipse_rates(flaw, da, "ends", {"ends": dc.max(axis=0)})

    def tip_depths(self, flaw: Flaw) -> list[Array]:
        return [flaw.bottom] + [np.asarray(flaw.top)] * (flaw.d is not None)


class BuriedModel(ShapeModel):
    """An ellipse whose tips each grow by their own K, so that the depth d of its centre changes."""

    def log_sizes(self, flaw: Flaw) -> list[Array]:
        assert flaw.d is not None
        return [*super().log_sizes(flaw), np.log(flaw.d)]

    def sizes(self, log_sizes: Array) -> Sizes:
        return {**super().sizes(log_sizes[:-1]), "d": np.exp(log_sizes[-1])}

    def rates(self, flaw: Flaw, growth: Mapping[str, Array]) -> list[Array]:
        near, deepest = growth["near"], growth["deepest"]
        of_centre = (deepest - near) / 2 / flaw.centre
        return [*self._ellipse_rates(flaw, (near + deepest) / 2, "end", growth), of_centre]

    def tip_depths(self, flaw: Flaw) -> list[Array]:
        return [np.asarray(flaw.top), flaw.bottom]

    def limits(self, stops: StopValues) -> dict[str, Limit]:
        reach = 1 + self.rules.ligament  # The least distance from centre to surface, over a.
        return {
            "near": lambda flaw, *_: reach * flaw.a / flaw.centre - 1,
            "far": lambda flaw, *_: reach * flaw.a / (flaw.t - flaw.centre) - 1,
            **super().limits(stops),
        }

    def recharacterised(self, limit: str, flaw: Flaw) -> tuple[Flaw, bool]:
        """A surface crack as deep as the buried one's farther tip, with c at its new surface."""
        is_far = limit == "far"
        ligament = flaw.t - flaw.bottom if is_far else flaw.top
        c = flaw.c * flaw.stretch(flaw.t * is_far) + self.rules.widening * ligament
        side = flaw.side and SIDES[(flaw.side == SIDES[1]) != is_far]
        fields = {"shape_name": "surface", "a": flaw.height + ligament, "c": c, "d": None}
        return changed(flaw, fields | {"side": side}), is_far


class ThroughModel(ShapeModel):
    """A through-wall crack whose fronts stay straight, and advance by `Rules.through_point`."""

    where_ends_meet = "severed"

    @property
    def grows_by_mean(self) -> bool:
        return self.rules.through_point == "mean"

    def log_sizes(self, flaw: Flaw) -> list[Array]:
        return [np.log(flaw.c)]

    def sizes(self, log_sizes: Array) -> Sizes:
        return {"c": np.exp(log_sizes[0])}

    def rates(self, flaw: Flaw, growth: Mapping[str, Array]) -> list[Array]:
        largest = np.max(list(growth.values()), axis=0)
        return [growth.get(self.rules.through_point, largest) / flaw.c]

    def normal_advance(self, flaw: Flaw, growth: Mapping[str, Array], angles: Array) -> Array:
        return np.broadcast_to(self.rates(flaw, growth)[0] * flaw.c, (len(angles), *flaw.shape))


SHAPE_MODELS: Mapping[str, type[ShapeModel]] = {
    "buried": BuriedModel,
    "surface": SurfaceModel,
    "through": ThroughModel,
}
