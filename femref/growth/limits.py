"""The law that moves a free front, and the limits at which its life stops."""

from dataclasses import dataclass, replace

import numpy as np

from femref.growth.assessment import FrontAssessment
from femref.growth.body import CrackedBody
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

_THINNEST = 0.97
"""The a/t at which a crack breaks through if the job stops it at a depth, and has no leak."""
_SURFACE_REACH = 0.25
"""`Rules.surface_factor` fades over this fraction of the local length scale."""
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
        through_at = min(float(self.stops.leak_a_t[0]), _THINNEST)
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
            self.assessment(fronts, np.zeros((len(self.body.loads), 1))).refuse_without_formula()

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

    def enclosing(self, fronts: list[Front]) -> Flaw:
        """The ellipse or the through crack with the sizes of the largest crack, as a row of one."""
        body, first = self.body, flattened(self.body.flaw, (1,))
        grown = [body.with_extent(front) for front in fronts]
        deepest, t = max(grown, key=lambda own: np.ptp(own.depths)), first.t
        low, high = deepest.depths
        c = t * body.longest(grown)
        sizes = {"shape_name": "surface", "a": t * (high - low), "c": c, "d": None}
        if not deepest.opens:
            sizes |= {"shape_name": "buried", "a": t * (high - low) / 2, "d": t * (high + low) / 2}
        elif len(deepest.opens) == 2:
            sizes |= {"shape_name": "through", "a": t, "c": c * first.stretch(t / 2)}
        elif deepest.opens == ("far",):
            sizes["c"] = c * first.stretch(t)
        return changed(first, sizes | {"is_long": False})

    def size_excesses(self, fronts: list[Front], age: float) -> dict[str, float]:
        """For each limit on a size or on the age, its quantity over the limit, less 1."""
        flaw, stops = self.enclosing(fronts), self.stops
        found = {"time": age / stops.blocks, "length": flaw.c / stops.c}
        found["depth"] = flaw.a_t / stops.a_t * (flaw.shape_name == "surface")
        return {name: float(ratio[0]) - 1 for name, ratio in found.items()}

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
    ) -> FrontAssessment:
        """The fronts under the stop's criterion, within one crack that encloses them all."""
        assert self.stops.criterion is not None
        grown = [self.body.with_extent(front) for front in fronts]
        x, z = np.array([[own.depths, own.lengths] for own in grown]).swapaxes(0, 1)
        opens = tuple(sorted({side for own in grown for side in own.opens}))
        lengths = 0.0 if self.body.is_mirrored else z.min(), z.max()
        around = replace(grown[0], depths=(x.min(), x.max()), lengths=lengths, opens=opens)
        flaw, is_far = self.enclosing([around]), opens == ("far",)
        if self.body.half_length(around) >= (1 - 1e-4) * (self.body.period or np.inf) / 2:
            flaw = changed(flaw, {"c": np.inf * flaw.c, "is_long": True})
        return FrontAssessment(self.stops.criterion, self.block, flaw, is_far, K, error)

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
