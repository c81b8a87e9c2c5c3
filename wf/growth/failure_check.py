"""Cracks of any size on the failure assessment diagram, under sums of a few unit loads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Protocol

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.failure.criterion import AssessmentPoint, Criterion
from wf.failure.linearisation import COMPONENTS, WallStress, check_whole_wall, linearised
from wf.growth.evaluator import PointSifs
from wf.loads.base import Load
from wf.loads.cylinder import Pressure
from wf.loads.field import Field
from wf.loads.notch import Notch
from wf.loads.polynomials import Polynomial
from wf.loads.profile import Profile
from wf.numerics import Array, Mask, Rows, refuse, warn_where
from wf.search import Samples, first_root

UNDECLARED = (
    "a stress from a profile, a field or a function must be declared: as primary if it can "
    "collapse the wall, as a pressure's can, and as secondary if it is residual or thermal; add "
    "--primary profile or --secondary profile (or field; in Python, wf.Primary or wf.Secondary)"
)
LEAST_FACTOR = 1e-9
"""The multiple of the primary loads that stands for none."""
_TRIALS = np.array([LEAST_FACTOR, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0001, 1.5, 4, 64, 4096])
"""The multiples that are tried of a factor at which the rising loads alone are sure to fail."""


@dataclass(frozen=True, eq=False)
class LoadedCracks:
    """Some cracks, with all that the criterion needs to know of each unit load on them."""

    flaw: Flaw
    criterion: Criterion
    is_secondary: np.ndarray
    K: Array
    """K [load, point, crack] all along the front."""
    error: Array
    angles: Array
    """The place [point, crack] of each point."""
    stresses: Array
    """What `linearised` gives for each load, as [load, 6, crack]; 0 for a secondary one."""

    def take(self, rows: Rows) -> "LoadedCracks":
        """Return some of the cracks."""
        arrays = {k: getattr(self, k)[..., rows] for k in ("K", "error", "angles", "stresses")}
        return replace(
            self, flaw=resized(self.flaw, rows), criterion=self.criterion.take(rows), **arrays
        )

    def wall_stress(self, factors: Array, multiple: Array | float = 1.0) -> WallStress:
        """Return the primary stresses under the unit loads with the `factors` [load, crack]."""
        return WallStress.of(np.einsum("lsc,lc->sc", self.stresses, factors), multiple)

    def point(
        self, factors: Array, multiple: Array | float = 1.0, raised: Mask | bool = False
    ) -> AssessmentPoint:
        """Place the cracks on the diagram. Where `raised`, each K is raised by its error.

        `multiple` is that of the primary loads as given, which a given reference stress needs.
        """
        Kp, Ks = (
            self._sum(factors * is_kind[:, None], raised)
            for is_kind in (~self.is_secondary, self.is_secondary)
        )
        return self.criterion.point(self.flaw, self.wall_stress(factors, multiple), Kp, Ks)

    def load_factor(self, rising: Array, steady: Array) -> Array:
        """The least multiple of the `rising` loads that takes each crack to the curve, or inf."""
        alone = self.point(rising)
        bound = np.maximum(alone.collapse, alone.Kr)
        # The search needs neither the errors nor the places, which are costly to copy.
        light = replace(self, error=self.error[:, :0], angles=self.angles[:0])

        def excess(i: Rows, factor: Array) -> Array:
            return light.take(i).point(steady[:, i] + factor * rising[:, i], factor).utilisation - 1

        each = np.arange(len(bound))
        trials = np.outer(_TRIALS, np.where(bound > 0, 1 / bound, 1))
        values = np.full(trials.shape, np.inf)
        for trial, row in zip(trials, range(len(trials)), strict=True):
            if len(i := each[(values[:row] < 0).all(axis=0)]):  # Only the first root is sought.
                values[row, i] = excess(i, trial[i])
        samples = Samples(each.repeat(len(trials)), trials.T.ravel(), values.T.ravel())
        roots = first_root(excess, samples, 1e-8)
        return np.where(values[0] >= 0, 0, np.nan_to_num(roots, nan=np.inf))

    def _sum(self, factors: Array, raised: Mask | bool) -> Array:
        K = np.einsum("lpc,lc->pc", self.K, factors)
        if np.any(raised):
            K += np.einsum("lpc,lc->pc", np.nan_to_num(self.error), np.abs(factors) * raised)
        return np.asarray(K)

    @property
    def has_error(self) -> np.ndarray:
        """Whether the source states the error of K for each crack."""
        return np.asarray(np.isfinite(self.error).all(axis=(0, 1)))

    def angle(self, at: AssessmentPoint) -> Array:
        """Return the place on each front of the point that governs."""
        return self.angles[at.point, np.arange(len(at.point))]


class FrontEvaluator(Protocol):
    """What a check needs of a `SifEvaluator`: its unit loads, and their K along some fronts."""

    @property
    def loads(self) -> Sequence[Load]: ...

    def whole_front(self, flaw: Flaw, factors: Array, /) -> tuple[Array, PointSifs]: ...


class FailureCheck:
    """Applies a `flattened` criterion to cracks whose K an evaluator gives.

    `is_secondary` holds the kind of each of the evaluator's loads.
    """

    def __init__(
        self, criterion: Criterion, evaluator: FrontEvaluator, is_secondary: Sequence[bool | None]
    ) -> None:
        refuse(None in is_secondary, UNDECLARED.format)
        self.criterion, self.evaluator = criterion, evaluator
        self.is_secondary = np.array(is_secondary, dtype=bool)
        reason = "a pressure is declared secondary, so the burst that it can cause is not checked"
        secondary = compress(evaluator.loads, is_secondary)
        warn_where(any(isinstance(load, Pressure) for load in secondary), reason.format)

    def check(self, rows: Rows, flaw: Flaw, factors: Array) -> None:
        """Refuse the cracks and the loads for which there is no reference stress."""
        criterion = self.criterion.take(rows)
        refuse(criterion.formula(flaw) is None, lambda: criterion.no_formula(flaw))
        for load, is_secondary in zip(self.evaluator.loads, self.is_secondary, strict=True):
            if not (is_secondary or criterion.is_for_one_crack):
                check_whole_wall(load, flaw)
        stresses = np.einsum("lsc,lc->sc", self.stresses(flaw), factors)
        criterion.check(flaw, WallStress.of(stresses))

    def on(self, rows: Rows, flaw: Flaw, factors: Array) -> LoadedCracks:
        """Evaluate the unit loads on the cracks that have the criterion's `rows`.

        The points of the front include the peaks of K under the sum with the `factors`.
        """
        angles, sifs = self.evaluator.whole_front(flaw, factors)
        if len(sifs.K) == 1:  # Under a single load, only the highest K and the lowest can govern.
            ends = np.array([sifs.K[0].argmax(axis=0), sifs.K[0].argmin(axis=0)])
            angles = np.take_along_axis(angles, ends, 0)
            K, error = (np.take_along_axis(v, ends[None], 1) for v in (sifs.K, sifs.error))
            sifs = replace(sifs, K=K, error=error)
        return self.with_K(rows, flaw, angles, sifs)

    def with_K(self, rows: Rows, flaw: Flaw, angles: Array, sifs: PointSifs) -> LoadedCracks:
        """Return the cracks with a K that is known already, at the `angles` [point, crack]."""
        criterion, stresses = self.criterion.take(rows), self.stresses(flaw)
        return LoadedCracks(
            flaw, criterion, self.is_secondary, sifs.K, sifs.error, angles, stresses
        )

    def stresses(self, flaw: Flaw) -> Array:
        """Return `LoadedCracks.stresses`."""
        found = np.zeros((len(self.is_secondary), COMPONENTS, *flaw.shape))
        for i in np.flatnonzero(~self.is_secondary).tolist():
            load = self.evaluator.loads[i]
            # With a given reference stress, a profile or a fit need not hold over the whole wall.
            is_local = isinstance(load, Profile | Field | Notch) or type(load) is Polynomial
            if not (is_local and self.criterion.is_for_one_crack):
                found[i] = linearised(load, flaw)
        return found

    def sensitivity(self, rows: Rows) -> Array:
        """Bound the utilisation's rise for a unit rise of K, with the plasticity correction."""
        criterion = self.criterion.take(rows)
        return np.asarray(1.5 / (criterion.toughness * criterion.Kr_limit(np.full(len(rows), 1.2))))
