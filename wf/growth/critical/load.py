"""The lowest multiple of a load at which K reaches a toughness.

The factor f solves max over the front of (K of the steady load + f K of the load) = toughness.
Without a steady load, that is a division. The relative error of f is that of K over f dK/df.
"""

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.failure.criterion import Criterion
from wf.growth.critical.assessment import Assessment, assess_problem
from wf.growth.critical.problem import CriticalProblem
from wf.growth.critical.result import Critical, warn_if_plastic
from wf.growth.evaluator import NAMED_POINTS_ALONE
from wf.growth.reporting import without_warnings
from wf.loads.base import AnyLoad
from wf.numerics import Array, Rows, warn_where
from wf.search import Samples, first_root
from wf.sources.chain import Sources, jumps_near

_DIFFERENCE_STEP = 1e-2
"""The relative change of the factor over which the slope of K is taken."""


def critical_load(
    flaw: Flaw,
    load: AnyLoad,
    toughness: ArrayLike | Criterion,
    source: Sources | None = None,
    *,
    steady: AnyLoad | None = None,
    yield_stress: ArrayLike | None = None,
    method: str | None = None,
) -> Critical:
    """The lowest `factor` on the load at which K reaches the toughness anywhere on the front.

    A `steady` load, such as a residual stress, is not multiplied. The answer is linear-elastic,
    and with a `yield_stress` it warns where that does not hold. With a `wf.Criterion` in place of
    the toughness, it is the load factor of `wf.assess`. All the numbers may be arrays.
    """
    problem = CriticalProblem(
        flaw, [load, steady], toughness, yield_stress, source, method, resizes=False
    )
    if isinstance(toughness, Criterion):
        return _on_curve(problem, assess_problem(problem, flaw, toughness))
    (scaled, constant), limit = problem.factors, problem.toughness
    problem.check(problem.all, problem.flaw, scaled + constant)

    def largest(rows: Rows, factor: Array) -> Array:
        return problem.largest(
            resized(problem.flaw, rows), constant[:, rows] + factor * scaled[:, rows]
        )

    def excess(rows: Rows, factor: Array) -> Array:
        return largest(rows, factor)[0] / limit[rows] - 1

    with without_warnings():
        alone = problem.largest(problem.flaw, scaled)[0]
        factor = np.where(alone > 0, limit / alone, np.inf)
        if constant.any():
            # The largest K is convex in the factor, so it crosses the toughness just once.
            trials = np.outer(np.where(alone > 0, factor, 1), [0, 1, 4, 64, 4096]).ravel()
            which = problem.all.repeat(5)
            factor = first_root(excess, Samples.of(excess, which, trials), 1e-7)
        reached = np.isfinite(factor)
        at = np.where(reached, factor, 1)
        K, error, angle = largest(problem.all, at)
        slope = (largest(problem.all, at * (1 + _DIFFERENCE_STEP))[0] - K) / _DIFFERENCE_STEP
        found = {"error": np.where(at > 0, error / slope, 0), "angle": angle}
        K_max = largest(problem.all, np.ones(len(at)))[0]
    warn_where(
        factor == 0, "the steady loads alone bring K to {:.4g}, beyond the toughness".format, K
    )
    warn_where(not problem.evaluator.has_front, NAMED_POINTS_ALONE.format)
    if problem.yield_stress is not None:
        warn_if_plastic(problem.flaw, limit, problem.yield_stress, reached)
    if jumps := jumps_near(problem.source, problem.flaw):
        jumps.warn()
    return Critical.of(
        problem.flaw,
        problem.shape,
        problem.evaluator.source.name + (jumps.note if jumps else ""),
        **({"jump": jumps.size} if jumps else {}),
        **{name: np.where(reached, value, np.nan) for name, value in found.items()},
        a=problem.flaw.a,
        c=problem.flaw.c,
        factor=np.where(reached, factor, np.inf),
        reached=reached,
        K_max=K_max,
        beyond_solves=problem.evaluator.beyond_solves(problem.flaw),
    )


def _on_curve(problem: CriticalProblem, found: Assessment) -> Critical:
    """An assessment as a critical load."""
    names = {"factor": "load_factor", "stop": "mode", "Lr": "failure_Lr", "Kr": "failure_Kr"}
    names |= {name: name for name in ("angle", "error", "beyond_solves")}
    rows = {key: np.ravel(getattr(found, name)) for key, name in names.items()}
    with without_warnings():
        K_max = problem.largest(problem.flaw, problem.factors.sum(axis=0))[0]
    sizes = {"a": problem.flaw.a, "c": problem.flaw.c}
    reached = np.isfinite(rows["factor"])
    rows["angle"] = np.where(reached, rows["angle"], np.nan)
    return Critical.of(
        problem.flaw, problem.shape, found.source, **rows, **sizes, reached=reached, K_max=K_max
    )
