"""The limits at which a life stops, and the rules by which a crack grows and is recharacterised."""

from dataclasses import dataclass
from typing import Any

from wf.cracks import typed
from wf.cracks.durations import seconds
from wf.errors import InputError, finite, positive, require
from wf.failure.criterion import Criterion
from wf.numerics import Array, common_shape, positive_array, refuse

USUAL_DEPTH = 0.8
"""The default a/t, both of the stop and of the change from a surface to a through crack."""
ENDS_MEET = 0.999
"""The fraction of the circumference at which a crack's ends count as met. At 1 it has no K."""

STOPS = {
    "depth": "the crack has reached the depth that was set",
    "length": "the crack has reached the length that was set",
    "toughness": "K has reached the toughness",
    "fracture": "the crack has reached the curve of the failure assessment diagram",
    "collapse": "the section has reached plastic collapse, at the end of the assessment curve",
    "severed": "the crack cuts through the whole section, so nothing is left of it",
    "time": "the time or the number of cycles that was set has passed",
    "arrest": "the crack has arrested: no point of its front grows",
    "front": (
        "the points that drive the growth come to rest while others still grow, so the crack does "
        "not arrest, and its front leaves the assumed shape"
    ),
    "source": "the crack is at the edge of the source of K, and is not followed beyond it",
    "load": "the crack is at the edge of the data of a stress, and is not followed beyond it",
    "law": "K is at the last point of the law's table, and is not followed beyond it",
    "stage": "the crack has become a kind for which no source of K is given",
    "formula": "the crack is not followed further, since it then has no reference stress",
    "failed": "the next step of the free front could not be meshed or solved",
    "interrupted": "the growth of the free front was interrupted",
}
"""Each value of `Life.stop`, with its meaning."""
CUT_SHORT = ("front", "source", "load", "law", "stage", "formula", "failed", "interrupted")
"""The stops at which the crack goes on, so that the life is a lower bound."""
FAILURES = ("fracture", "collapse")
"""The stops on the curve of a criterion."""
BREAKS = ("toughness", *FAILURES)
"""The stops at which a crack fails under its load."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Stop:
    """The limits of a life, which ends at the first that it reaches. All but `time` may be arrays.

    `a_t` is a surface crack's depth over the wall. At 1 there is no stop at a depth, and the crack
    may go on as a through crack. The default is 0.8, or 1 if a source for the through crack or
    another `Rules.through_at` is given. `c` is a half-length, and `toughness` is for K anywhere on
    the front, both in the flaw's units. `time` is a text such as "20 years".

    A `criterion` takes the place of the toughness, and ends the life by fracture or by collapse on
    the curve of `wf.assess`. Without one, collapse is not checked.
    """

    a_t: Any = None
    c: Any = None
    toughness: Any = None
    cycles: Any = None
    time: str | None = None
    criterion: Criterion | None = None

    def __post_init__(self) -> None:
        for name in ("a_t", "c", "toughness", "cycles"):
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = positive_array(f"the stop's {name}", value)
        if self.a_t is not None:
            reason = (
                "the stop's a/t = {:g} must be at most 1; give a fraction of the wall such as 0.8"
            )
            refuse(self.a_t > 1, reason.format, self.a_t)
        if self.time is not None:
            positive("the stop's time", seconds("the stop's time", self.time))
        require("criterion", self.criterion, (Criterion, type(None)), "a wf.Criterion")
        if self.criterion and self.toughness is not None:
            raise InputError("the stop has a toughness, and so has its criterion; give only one")
        if self.criterion and self.criterion.is_for_one_crack:
            raise InputError(
                "a given reference stress holds for one size of crack, and this crack grows; name "
                "a set of formulas, or give a wf.ReferenceStress in Python"
            )

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of its arrays."""
        return common_shape("the stops", *(getattr(v, "shape", ()) for v in vars(self).values()))


@dataclass(frozen=True, kw_only=True)
class Rules:
    """How a crack grows, and when it is recharacterised as another shape.

    With `fixed_shape`, a/c stays as it is. `surface_factor` multiplies the K by which a surface
    crack's ends grow. A buried crack breaks through to a surface when its ligament is `ligament`
    times its half-height a, and a surface crack through the wall when a/t is `through_at`. Either
    way the ligament joins the crack, and c grows by `widening` times its thickness. A crack
    whose ends meet round a pipe or a sphere goes on as a 360-degree crack, which does not leak: at
    `through_at` it severs the section.
    `through_point` sets a through crack's rate: the "mean" over its front, that at the "middle" of
    the wall, or the "largest" of those at the middle and at both surfaces.
    """

    fixed_shape: bool = False
    surface_factor: float = 1.0
    ligament: float = 0.4
    through_at: float = USUAL_DEPTH
    widening: float = 1.0
    through_point: str = "mean"

    def __post_init__(self) -> None:
        require("fixed_shape", self.fixed_shape, bool, "true or false")
        point = typed.name("through_point", self.through_point, ("mean", "middle", "largest"))
        vars(self)["through_point"] = point
        for name in ("surface_factor", "ligament", "through_at", "widening"):
            vars(self)[name] = finite(name, typed.number(name, getattr(self, name)))
        for name in ("surface_factor", "ligament", "through_at"):
            positive(name, getattr(self, name))
        if self.through_at >= 1:
            raise InputError(f"through_at = {self.through_at:g} must be below 1; 0.8 is usual")
        if self.widening < 0:
            raise InputError(f"widening = {self.widening:g} must be 0 or more; 1 is usual")


@dataclass(frozen=True, eq=False)
class StopValues:
    """The limits of a `Stop` as 1-D arrays over the lives, with inf where there is none."""

    a_t: Array
    leak_a_t: Array
    """The a/t at which a surface crack is recharacterised as a through crack."""
    c: Array
    toughness: Array
    blocks: Array
    criterion: Criterion | None = None
    """It is `flattened`."""
