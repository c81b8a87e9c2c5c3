"""The law that moves a free front, and the limits at which its life stops."""

from dataclasses import dataclass

import numpy as np

from femref.growth.assessment import FrontAssessment, JointAssessment
from femref.growth.body import CrackedBody
from femref.growth.cracks import (
    THINNEST,
    SeparateCrack,
    for_collapse,
    has_twin,
    is_ring,
    separate_cracks,
)
from femref.growth.events import LigamentRules
from femref.growth.front import Front
from femref.growth.stepping import Speeds
from wf.cracks.flaw import Flaw
from wf.cracks.rows import changed, flattened
from wf.cracks.units import in_si
from wf.errors import InputError
from wf.growth.life.limits import Rules, StopValues
from wf.growth.loading.block import LoadBlock, UnitSifs
from wf.growth.reporting import without_warnings
from wf.intensity.arguments import checked_load
from wf.numerics import Array

_SURFACE_REACH = 0.25
"""`Rules.surface_factor` fades over this fraction of the local length scale."""
_CENTRED = 0.005
"""A crack that is farther from a plate's middle than this fraction of its width is warned of."""
_OFF_CENTRE = (
    "the reference stress is for a crack in the middle of a plate, and this crack is not; the "
    "width is taken as twice the distance from its centre to the nearer edge, which is this "
    "program's rule and leaves out bending in the plate's plane"
)
_ONE_LIFE = np.zeros(1, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Conditions:
    """The `block` of loads and laws, the `stops` and the `rules` of a single life in a `body`."""

    body: CrackedBody
    block: LoadBlock
    stops: StopValues
    rules: Rules
    is_raised: bool = False
    """Whether the front always grows by K raised by its error."""

    @property
    def ligament_rules(self) -> LigamentRules:
        through_at = min(float(self.stops.leak_a_t[0]), THINNEST)
        return LigamentRules(self.rules.ligament, (1 - through_at) / through_at)

    @property
    def K_unit(self) -> float:
        """The flaw's unit of K in MPa m^0.5."""
        return in_si(self.body.flaw.units.K, "K") / 1e6

    def check_start(self, fronts: list[Front]) -> None:
        """Refuse a first crack that lacks a stress, or the reference stress of a criterion."""
        for load in self.body.loads:
            checked_load(self.body.flaw, load)
        if self.stops.criterion:
            K = np.zeros((len(self.body.loads), sum(len(front.u) for front in fronts)))
            self.assessment(fronts, K).refuse_without_formula()

    def sifs(self, K: Array, error: Array | float = 0.0) -> UnitSifs:
        """K [load, point] and its error as the block takes them, in MPa m^0.5."""
        unit = self.K_unit
        return UnitSifs(_ONE_LIFE, K[..., None] * unit, (error + 0 * K)[..., None] * unit)

    def highest(self, K: Array, error: Array | float = 0.0) -> Array:
        """The largest K of any load state at each point, in the flaw's unit."""
        return self.block.highest(self.sifs(K, error))[:, 0] / self.K_unit

    def speeds(self, fronts: list[Front], error: Array) -> Speeds:
        """The law for the points of some fronts, whose K has this `error`."""
        distances = np.concatenate([front.from_free_ends(front.u) for front in fronts])
        factors = 1 + (self.rules.surface_factor - 1) * np.exp(-distances / _SURFACE_REACH)
        metres = float(self.body.flaw.t) * in_si(self.body.flaw.units.length, "length")

        def law(K: Array, is_raised: bool) -> Array:
            raised = error * (is_raised or self.is_raised)
            growth = self.block.growth(self.sifs(K * factors, raised))[:, 0]
            if not np.isfinite(growth).all():
                raise InputError("the law's rate overflows; check its constants, and the units")
            return growth / metres

        return law

    def cracks(self, fronts: list[Front]) -> list[SeparateCrack]:
        """The separate cracks that some fronts bound, the deepest first."""
        return separate_cracks(self.body, fronts)

    def flaw_of(self, crack: SeparateCrack) -> Flaw:
        """The ellipse or the through crack with the sizes of a crack, as a row of one."""
        first, extent = flattened(self.body.flaw, (1,)), crack.extent
        t = first.t
        low, high = extent.depths
        c = t * self.body.half_length(extent)
        sizes = {"shape_name": "surface", "a": t * (high - low), "c": c, "d": None}
        if not extent.opens:
            sizes |= {"shape_name": "buried", "a": t * (high - low) / 2, "d": t * (high + low) / 2}
        elif len(extent.opens) == 2:
            sizes |= {"shape_name": "through", "a": t, "c": c * first.stretch(t / 2)}
        elif extent.opens == ("far",):
            sizes["c"] = c * first.stretch(t)
        return changed(first, sizes | {"is_long": False})

    def size_excesses(self, fronts: list[Front], age: float) -> dict[str, float]:
        """For each limit on a size or on the age, its quantity over the limit, less 1."""
        each = [self._size_excesses(crack) for crack in self.cracks(fronts)]
        found = {name: max(own[name] for own in each) for name in each[0]}
        return {"time": float(age / self.stops.blocks[0]) - 1} | found

    def _size_excesses(self, crack: SeparateCrack) -> dict[str, float]:
        flaw, stops = self.flaw_of(crack), self.stops
        found = {"length": flaw.c / stops.c}
        found["depth"] = flaw.a_t / stops.a_t * (flaw.shape_name == "surface")
        return {name: float(ratio[0]) - 1 for name, ratio in found.items()}

    def governing(self, fronts: list[Front], K: Array, stop: str) -> SeparateCrack:
        """The crack that has reached a stop, or else the deepest."""
        cracks = self.cracks(fronts)
        if stop in ("depth", "length"):
            return max(cracks, key=lambda own: self._size_excesses(own)[stop])
        if stop == "fracture":  # It is the one that is nearest to failure by itself.
            each = {own: self._assessed(own, K) for own in cracks}
            return max(cracks, key=lambda k: -1 if each[k].missing_formula() else each[k].excess())
        if stop in ("toughness", "law"):
            return max(cracks, key=lambda own: self.highest(K)[own.points].max())
        return cracks[0]

    def K_excesses(
        self, fronts: list[Front], K: Array, error: Array | float = 0.0
    ) -> dict[str, float]:
        """The same for each limit that depends on K, which is raised by the `error`."""
        excesses = self.block.law_excesses(self.sifs(K, error))
        found = {k: float(v[0]) for k, v in zip(self.block.law_stops, excesses, strict=True)}
        if np.isfinite(toughness := self.stops.toughness[0]):
            excess = float(self.highest(K, error).max() / toughness - 1)
            found["toughness"] = max(excess, found.get("toughness", -1))
        if self.stops.criterion:
            found["fracture"] = self.assessment(fronts, K, error).excess()
        return found

    def assessment(
        self, fronts: list[Front], K: Array, error: Array | float = 0.0
    ) -> JointAssessment:
        """Each crack under the stop's criterion, and the cracks that stand for several."""
        cracks = self.cracks(fronts)
        each = [self._assessed(own, K, error) for own in cracks]
        if any(own.extent.opens for own in cracks):  # A buried crack counts as a part of those.
            each = [own for own in each if own.flaw.d is None or not own.missing_formula()]
        joint = [self._assessed(own, K, error) for own in for_collapse(self.body, cracks)]
        return JointAssessment(each + joint)

    def _assessed(
        self, crack: SeparateCrack, K: Array, error: Array | float = 0.0
    ) -> FrontAssessment:
        assert self.stops.criterion is not None
        body, extent, flaw = self.body, crack.extent, self.flaw_of(crack)
        if is_ring(body, extent):
            flaw = changed(flaw, {"c": np.inf * flaw.c, "is_long": True})
        notes, parameters = [crack.note] * bool(crack.note), dict(flaw.parameters)
        if "width" in parameters and flaw.crack == "plate":
            is_centred = body.is_mirrored and not has_twin(body, crack)
            offset = 0.0 if is_centred else abs(float(np.mean(extent.lengths)))
            notes += [_OFF_CENTRE] * (offset > _CENTRED * parameters["width"])
            parameters["width"] -= 2 * offset
            flaw = changed(flaw, {"parameters": tuple(parameters.items())})
        K, error = K[:, crack.points], (error + 0 * K)[:, crack.points]
        is_far = extent.opens == ("far",)
        return FrontAssessment(self.stops.criterion, self.block, flaw, is_far, K, error, notes)

    def is_within_data(self, fronts: list[Front]) -> bool:
        """Whether every stress is known all over the cracks."""
        around = self.body.around(fronts)
        try:
            with without_warnings():
                for load in self.body.loads:
                    load.check(around)
        except InputError:
            return False
        return True
