"""The smallest crack at which K reaches a toughness.

K need not rise with the size. So all the sizes that the source and the loads cover are searched for
the first root of K / toughness - 1 (see `wf.search`), where K is the largest on the front. The
relative error of the size is the error of K over dK / d(ln size). With a criterion, the
utilisation times the toughness takes the place of K.
"""

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.failure.criterion import Criterion
from wf.growth.critical.problem import CriticalProblem
from wf.growth.critical.result import Critical, warn_if_plastic
from wf.growth.evaluator import NAMED_POINTS_ALONE
from wf.growth.irregular_stress import rise_of_K
from wf.growth.reporting import reported_for, without_warnings
from wf.loads.base import AnyLoad
from wf.numerics import Array, Mask, Rows, refuse, warn_where
from wf.search import PEAK_TOLERANCE, Samples, first_root, last_inside, with_peaks
from wf.sources.chain import Sources

_DEPTHS = np.concatenate([np.geomspace(1e-6, 0.05, 40), np.linspace(0.06, 0.99, 94)])
_LENGTHS = np.geomspace(1e-2, 1e3, 120)
"""The values of a/t and c/t that are tried, to find those that the source and the loads cover."""
_SAMPLES = 16
"""The search starts from this many sizes in equal ratios, and as many in equal steps."""
_DIFFERENCE_STEP = 2e-3
"""The relative change of the size over which the slope of K is taken."""


def critical_size(
    flaw: Flaw,
    load: AnyLoad,
    toughness: ArrayLike | Criterion,
    source: Sources | None = None,
    *,
    hold: str = "a_c",
    yield_stress: ArrayLike | None = None,
    method: str | None = None,
) -> Critical:
    """The smallest crack like `flaw` whose K reaches the toughness anywhere on its front.

    Its depth is sought, and `hold` keeps the flaw's "a_c" or its "c"; of a through crack, the
    length is sought. The answer is linear-elastic, and with a `yield_stress` it warns where that
    does not hold. With a `wf.Criterion` in place of the toughness, it is the smallest crack that
    reaches the failure assessment curve. All the numbers may be arrays.
    """
    problem = CriticalProblem(flaw, [load], toughness, yield_stress, source, method)
    search = SizeSearch(problem, typed.name("hold", hold, ("a_c", "c")))
    name, unit, evaluator = "a" if flaw.has_depth else "c", flaw.units.length, problem.evaluator
    if not search.is_covered.all():
        uncovered = problem.all[~search.is_covered]
        problem.check(uncovered, resized(problem.flaw, uncovered), problem.factors[0][:, uncovered])
    one_size = (
        f"the source has no range of sizes for this crack{evaluator.range_text}; give a study"
    )
    refuse(~search.is_covered | (search.high < 1.01 * search.low), str, one_size)
    reached, size = (
        np.isfinite(search.size),
        np.where(np.isnan(search.size), search.high, search.size),
    )
    found = search.flaw(problem.all, size)
    problem.check(problem.all, found, problem.factors[0])
    if problem.failure_check and (size == search.low).any():
        with without_warnings():
            at_start = problem.on_diagram(problem.all, found, problem.factors[0], reached)
        reason = (
            f"no crack is acceptable: even at {name} = {{:.3g}} {unit}, the smallest in the "
            "source, the body fails by {}, with Lr = {:.3g} and Kr = {:.3g}; lower the load"
        )
        refuse(size == search.low, reason.format, size, *at_start.values())
    reason = (
        f"K is {{:.4g}} {flaw.units.K}, beyond the toughness, already at {name} = {{:.4g}} {unit}, "
        "so the critical crack is smaller than any in the source{}; give a source with smaller ones"
    ) + ", or take the long crack with --c inf" * (
        len(flaw.component.shapes["surface"]) > 1 and not flaw.arc
    )
    with without_warnings():
        K, error, angle = problem.driving_K(problem.all, found, problem.factors[0])
        smaller = np.maximum(size * (1 - _DIFFERENCE_STEP), search.low)
        slope = (K - search.K(problem.all, smaller)) / (1 - smaller / size)
        step = size - smaller
        if jumps := evaluator.jumps(
            lambda at: search.flaw(problem.all, size - at * step), len(size)
        ):
            # The slope is taken below the joint, since the jump is no part of it.
            K_low, K_high = (
                search.K(problem.all, np.maximum(size - n * step, search.low)) for n in (2, 1)
            )
            slope = np.where(np.isnan(jumps.size), slope, (K_high - K_low) * size / step)
        relative_error, may_be_smaller = error / slope, search.may_be_smaller()
    refuse(size == search.low, reason.format, K, size, evaluator.range_text)
    reason = (
        f"cracks below {name} = {{:.3g}} {unit} are outside the source, and the stress on them is "
        "high enough that one may reach the toughness; "
    ) + (
        "give a source with smaller ones"
        if flaw.component.crack_runs_round or not flaw.has_depth or problem.flaw.arc
        else "the long crack, --c inf, bounds them"
    )
    warn_where(may_be_smaller, reason.format, search.low)
    limit = "curve" if problem.failure_check else "toughness"
    reason = f"within the error of K, the {limit} is reached already near {name} = {{:.3g}} {unit}"
    warn_where(search.near_miss < 0.9 * size, reason.format, search.near_miss)
    warn_where(not evaluator.has_front, NAMED_POINTS_ALONE.format)
    if problem.yield_stress is not None:
        warn_if_plastic(found, problem.toughness, problem.yield_stress, True)
    low = search.low
    jumps = evaluator.jumps(lambda at: search.flaw(problem.all, low + at * (size - low)), len(size))
    if jumps:
        jumps.warn()
    is_sought = {"a": flaw.has_depth, "c": not flaw.has_depth or search.hold == "a_c"}
    is_at_edge = not (
        problem.shape
        or reached[0]
        or evaluator.in_source(search.flaw(problem.all, 1.001 * size))[0]
    )
    advice = evaluator.extension_text(found.single(0)).removeprefix("; ") if is_at_edge else ""
    K_max, on_diagram = np.where(reached, K, search.highest), {}
    if problem.failure_check:
        on_diagram = problem.on_diagram(problem.all, found, problem.factors[0], reached)
        on_diagram["stop"][~reached] = None
        with without_warnings():
            K_max = problem.largest(found, problem.factors[0])[0]
    return Critical.of(
        problem.flaw,
        problem.shape,
        evaluator.source.name + (jumps.note if jumps else ""),
        **({"jump": jumps.size} if jumps else {}),
        **{k: np.where(reached | (not v), getattr(found, k), np.inf) for k, v in is_sought.items()},
        reached=reached,
        advice=np.full(len(size), advice, dtype=object),
        angle=np.where(reached, angle, np.nan),
        error=np.where(reached, relative_error, np.nan),
        K_max=K_max,
        **on_diagram,
        searched_from=search.low,
        searched_to=search.high,
        beyond_solves=evaluator.beyond_solves(found),
    )


class SizeSearch:
    """Finds the critical `size` of each crack, among the covered sizes from `low` to `high`.

    `size` is NaN if K stays below the toughness, and `low` if K exceeds it there. `near_miss` is
    the first size whose K is within its error of the toughness, and `highest` the largest K met.
    """

    def __init__(self, problem: CriticalProblem, hold: str) -> None:
        self.problem, self.hold = problem, hold
        if check := problem.failure_check:  # A small crack is within the range of every formula.
            small = self.flaw(problem.all, 1e-6 * problem.flaw.t)
            with reported_for(problem.all, len(problem.all)):
                check.check(problem.all, small, problem.factors[0])
        self.size, self.near_miss, self.highest = np.full((3, len(problem.all)), np.nan)
        with without_warnings():
            self.low, self.high, self.is_covered = self._covered_range()
            if len(rows := problem.all[self.is_covered]):
                self._search(rows)

    def flaw(self, rows: Rows, size: Array) -> Flaw:
        """Some of the cracks at other sizes."""
        given = self.problem.flaw
        if not given.has_depth:
            return resized(given, rows, {"c": size})
        c = given.c[rows] * (size / given.a[rows] if self.hold == "a_c" else 1)
        return resized(given, rows, {"a": size, "c": c})

    def K(self, rows: Rows, size: Array) -> Array:
        """The K on each front that is compared with the toughness."""
        factors = self.problem.factors[0][:, rows]
        return self.problem.driving_K(rows, self.flaw(rows, size), factors)[0]

    def may_be_smaller(self) -> Mask:
        """Whether the stress is so high that a crack smaller than `low` might be critical."""
        problem, flaw = self.problem, self.flaw(self.problem.all, self.low)
        peak = problem.load(problem.factors[0]).peak(flaw)
        return problem.evaluator.at_points(flaw).bound_per_stress / 1.2 * peak > problem.toughness

    def _covers(self, rows: Rows, size: Array) -> Mask:
        flaw, check = self.flaw(rows, size), self.problem.failure_check
        return self.problem.evaluator.covers(flaw) & (check is None or check.criterion.covers(flaw))

    def _covered_range(self) -> tuple[Array, Array, Mask]:
        """The ends of the first unbroken range of covered sizes, and whether there is one."""
        rows, given = self.problem.all, self.problem.flaw
        ratios = _DEPTHS if given.has_depth else _LENGTHS
        if given.arc is not None:  # In a part, a may exceed t.
            ratios = np.union1d(
                ratios, np.linspace(*self.problem.evaluator.range.bounds["a_t"], 20)
            )
        tried = np.outer(given.t, ratios)
        inside = self._covers(rows.repeat(tried.shape[1]), tried.ravel()).reshape(tried.shape)
        first, indices = inside.argmax(axis=1), np.arange(tried.shape[1])
        last = np.where(~inside & (indices > first[:, None]), indices, len(indices)).min(axis=1) - 1
        low, high = (
            last_inside(
                lambda size: self._covers(rows, size),
                tried[rows, end],
                tried[rows, np.clip(end + outwards, 0, len(indices) - 1)],
                20,
            )
            for end, outwards in ((first, -1), (last, 1))
        )
        return low, high, inside[rows, first]

    def _search(self, rows: Rows) -> None:
        problem, limit = self.problem, self.problem.toughness[rows]
        factors = problem.factors[0][:, rows]

        def excess(i: Rows, size: Array) -> Array:
            K, error, _ = problem.driving_K(rows[i], self.flaw(rows[i], size), factors[:, i])
            np.fmax.at(self.highest, rows[i], K)
            np.fmin.at(self.near_miss, rows[i], np.where(K + error >= limit[i], size, np.nan))
            return K / limit[i] - 1

        def rise(i: Rows, low: Array, high: Array) -> tuple[Array, Array]:
            start, end = (self.flaw(rows[i], size) for size in (low, high))
            bound, at = rise_of_K(problem.evaluator.loads, factors[:, i], start, end)
            check = problem.failure_check
            return bound * (check.sensitivity(rows[i]) if check else 1 / limit[i]), at

        low, high = self.low[rows], self.high[rows]
        spaced = [space(low, high, _SAMPLES)[1:-1] for space in (np.geomspace, np.linspace)]
        sizes = np.sort(np.clip(np.vstack([low, *spaced, high]), low, high).T, axis=1)
        is_new = np.diff(sizes, prepend=0) > 0
        samples = Samples.of(excess, np.nonzero(is_new)[0], sizes[is_new])
        tolerance = PEAK_TOLERANCE * np.clip(self.highest[rows] / limit, 0.01, 1)
        samples = with_peaks(excess, samples, tolerance, rise, limit=0)
        self.size[rows] = first_root(excess, samples, 1e-7)
