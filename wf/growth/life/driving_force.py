"""The driving force on a batch of cracks: K in the load block, and the growth that it causes.

By superposition, K in every cycle is a weighted sum of the K of a few unit loads. So the weight
functions are evaluated once for each size of the crack, however many cycles the block has.
"""

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.cracks.units import in_si
from wf.growth.evaluator import PointSifs, SifEvaluator
from wf.growth.life.batch import CrackBatch
from wf.growth.life.block_check import BlockCheck
from wf.growth.life.shape_models import ShapeModel
from wf.growth.loading.block import LoadBlock, UnitSifs, select_lives
from wf.growth.loading.unit_loads import combined
from wf.loads.base import Load
from wf.numerics import Array, Rows

_FEW_STATES = 6
"""With more load states than this, only those that govern at some point are searched."""
_ANGLE_STRIDE = 4
"""Those points are the named ones, and one in this many of the scanned angles."""


class DrivingForce:
    """Evaluates K and the growth for a `batch`, as its cracks take other sizes.

    In every method, `cracks` holds indices into the batch, and `flaw` the sizes that they have now.
    """

    def __init__(
        self,
        batch: CrackBatch,
        model: ShapeModel,
        evaluator: SifEvaluator,
        block: LoadBlock,
        check: BlockCheck | None = None,
    ) -> None:
        self.check = check
        """The check of fracture and collapse, if the stop has a criterion."""
        self.batch, self.model, self.evaluator, self.block = batch, model, evaluator, block
        self.length_unit = in_si(batch.flaw.units.length, "length")
        """The flaw's unit of length, in metres."""
        self.K_unit = in_si(batch.flaw.units.K, "K") / 1e6
        """The flaw's unit of K, in MPa m^0.5."""

    def at_points(self, cracks: Rows, flaw: Flaw) -> UnitSifs:
        """K of the unit loads at the evaluator's points, in MPa m^0.5."""
        return self.for_laws(cracks, self.evaluator.at_points(flaw))

    def for_laws(self, cracks: Rows, sifs: PointSifs) -> UnitSifs:
        """Convert K to MPa m^0.5, and set its error to 0 except where the batch `is_raised`."""
        error = np.nan_to_num(sifs.error) * self.batch.is_raised[cracks]
        return UnitSifs(self.batch.rows[cracks], sifs.K * self.K_unit, error * self.K_unit)

    def effective(self, K: UnitSifs) -> UnitSifs:
        """The K that drives growth, which at the surface points includes `Rules.surface_factor`."""
        is_surface = self.evaluator.points[:, None] == "surface"
        factors = np.where(is_surface, self.model.rules.surface_factor, 1)
        return UnitSifs(K.rows, K.K * factors, K.error * factors)

    def growth(self, K: UnitSifs) -> dict[str, Array]:
        """The growth in one block at each named point, and the "mean" or "each" for its model."""
        at_points = self.block.growth(self.effective(K)) / self.length_unit
        mean = {"mean": self.evaluator.wall_mean(at_points)} if self.model.grows_by_mean else {}
        each = {"each": at_points} if self.batch.flaw.arc else {}
        return self.evaluator.by_name(at_points) | mean | each

    def largest_K(self, cracks: Rows, flaw: Flaw, floor: Array | float = 0.0) -> Array:
        """The largest K of the block anywhere on each front, in the flaw's unit.

        A search of the front is costly. It is skipped for a load state whose upper bound on K is
        below the K at the named points, or below `floor`.
        """
        evaluator, block, rows = self.evaluator, self.block, self.batch.rows[cracks]
        sifs = evaluator.at_points(flaw)
        in_states = block.in_states(self.for_laws(cracks, sifs)) / self.K_unit
        largest = in_states.max(axis=(0, 1))
        if flaw.is_long or not evaluator.has_front:
            return largest
        # Choose the candidate states, and search the front for those whose bound is high enough.
        states = select_lives(block.states, rows)
        states = np.broadcast_to(states, (*states.shape[:2], len(rows)))
        stresses = np.array([_largest_stress(load, flaw) for load in evaluator.loads])
        is_candidate = np.zeros((len(states), len(rows)), dtype=bool)
        if len(block.undominated_states) > _FEW_STATES:
            np.put_along_axis(is_candidate, in_states.argmax(axis=0), True, axis=0)
            bound = np.sum(np.abs(states).max(axis=0) * stresses, axis=0) * sifs.bound_per_stress
            if len(i := np.flatnonzero(~(bound <= floor))):
                is_candidate[self._governing_states(cracks[i], resized(flaw, i)), i] = True
        else:
            is_candidate[block.undominated_states] = True
        state, i = np.nonzero(is_candidate)
        factors = states[state, :, i].T
        stress = np.sum(np.where(factors == 0, 0, np.abs(factors) * stresses[:, i]), axis=0)
        if (may_govern := stress * sifs.bound_per_stress[i] > np.maximum(floor, largest)[i]).any():
            i, load = i[may_govern], combined(evaluator.loads, factors[:, may_govern])
            K, error, _ = evaluator.largest(resized(flaw, i), load)
            np.fmax.at(largest, i, K + np.nan_to_num(error) * self.batch.is_raised[cracks[i]])
        return largest

    def _governing_states(self, cracks: Rows, flaw: Flaw) -> Rows:
        """The load state [point, crack] with the largest K, at points between the named ones."""
        if (front := self.evaluator.along_front(flaw)) is None:
            return np.empty((0, len(cracks)), dtype=np.intp)
        K = self.for_laws(cracks, front[1])
        points = (K.at_points(slice(i, i + 1)) for i in range(0, K.K.shape[1], _ANGLE_STRIDE))
        return np.concatenate([self.block.in_states(point).argmax(axis=0) for point in points])

    def opening_area(self, cracks: Rows, flaw: Flaw, young: Array) -> Array:
        """A through crack's opening area in the load state with the largest K at mid-wall.

        It is NaN if the source has no area.
        """
        K = self.at_points(cracks, flaw)
        state = self.block.in_states(K)[:, 0].argmax(axis=0)
        factors = np.take_along_axis(select_lives(self.block.states, K.rows), state[None, None], 0)
        area = self.evaluator.sif(
            flaw, combined(self.evaluator.loads, factors[0]), young[K.rows]
        ).area
        return np.broadcast_to(np.nan if area is None else area, flaw.shape)


def _largest_stress(load: Load, flaw: Flaw) -> Array:
    """The largest stress on each crack. For a user's function it is unknown, and so infinite."""
    is_known = load.is_gentle or load.is_smooth
    return np.broadcast_to(load.peak(flaw) if is_known else np.inf, flaw.shape)
