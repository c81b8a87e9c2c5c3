"""`wf.assess`: a crack on the failure assessment diagram, and the load that takes it to the curve.

The load factor is the first root of the utilisation less 1, as the primary loads rise from zero
and the others stay. Its relative error is the change of the utilisation when K is raised by its
error, over the utilisation's slope.
"""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.errors import require
from wf.failure.criterion import Criterion, warn_if_wall_governs
from wf.growth.critical.problem import CriticalProblem
from wf.growth.evaluator import NAMED_POINTS_ALONE, chunks
from wf.growth.failure_check import LEAST_FACTOR, LoadedCracks
from wf.growth.reporting import reported_for, without_warnings
from wf.intensity.places import point_names
from wf.intensity.result import Values
from wf.loads.base import AnyLoad
from wf.loads.cylinder import Pressure
from wf.numerics import Array, refuse, warn_where
from wf.sources.chain import Sources, jumps_near

_DIFFERENCE_STEP = 1e-3
_LINE_POINTS = 101


@dataclass(frozen=True, eq=False)
class Assessment:
    """A crack on the failure assessment diagram: numbers for one crack, and arrays for several.

    `point` names the place on the front with the largest `Kr`, or is "between", and `angle`
    locates it. `K_primary`, `K_secondary` and the plasticity `correction` (rho or Phi) are those
    there. `Kr_limit` is the curve's value at `Lr`, and is 0 beyond `Lr_max`. `membrane`, `bending`
    and `pipe_bending` are the primary stresses that gave the `reference_stress` by the `formula`.

    `load_factor` multiplies the primary loads to reach the curve, at `failure_Lr` and `failure_Kr`,
    and `mode` is "fracture" or "collapse". The crack is `acceptable` if that factor is 1 or more.
    `error` is the factor's relative error from that of K, or NaN. `failure_pressure` is the
    pressure that reaches the curve while all other loads stay, and is NaN without a pressure.
    """

    Lr: Values
    Kr: Values
    point: Any
    acceptable: Any
    load_factor: Values
    reference_stress: Values
    mode: Any
    failure_pressure: Values
    error: Values
    angle: Values
    Kr_limit: Values
    Lr_max: Values
    failure_Lr: Values
    failure_Kr: Values
    K_primary: Values
    K_secondary: Values
    correction: Values
    membrane: Values
    bending: Values
    pipe_bending: Values
    beyond_solves: Any
    code: str
    curve: str
    formula: str
    unit: str
    stress_unit: str
    source: str
    flaw: Flaw = field(repr=False)
    criterion: Criterion = field(repr=False)
    """The criterion as it was given."""
    load_line: Array | None = field(default=None, repr=False)
    """Of a single crack, the load factor, Lr and Kr [3, point] as the primary loads rise."""

    def to_dict(self) -> dict[str, Any]:
        """The keys of `wf assess --json`."""
        return {name: getattr(self, name) for name in KEYS}


KEYS = tuple(own.name for own in fields(Assessment) if own.repr)


def assess(
    flaw: Flaw,
    load: AnyLoad,
    criterion: Criterion,
    source: Sources | None = None,
    *,
    steady: AnyLoad | None = None,
    method: str | None = None,
) -> Assessment:
    """Assess a crack for fracture and plastic collapse together. All the numbers may be arrays.

    Thermal and residual stresses are secondary, and the other built-in loads primary. Wrap any
    other stress in `wf.Primary` or `wf.Secondary`. The load factor multiplies the primary part of
    the `load`, and leaves the `steady` one alone. `source` and `method` are those of `wf.sif`.

        steel = wf.Criterion(yield_stress=360, tensile_strength=460, toughness=100)
        wf.assess(flaw, wf.Pressure(7) + wf.Secondary(profile), steel)
    """
    require("criterion", criterion, Criterion, "a wf.Criterion with the material's properties")
    problem = CriticalProblem(flaw, [load, steady], criterion, None, source, method, resizes=False)
    return assess_problem(problem, flaw, criterion)


def assess_problem(problem: CriticalProblem, flaw: Flaw, criterion: Criterion) -> Assessment:
    """Assess the problem that was made of this flaw and criterion, a load and a steady load."""
    check, (given, constant) = problem.failure_check, problem.factors
    assert check is not None
    rising, total = given * ~check.is_secondary[:, None], given + constant
    reason = "a given reference stress is for all the primary loads together; leave out --steady"
    refuse(criterion.is_for_one_crack and constant[~check.is_secondary].any(), reason.format)
    beyond_solves = problem.check(problem.all, problem.flaw, total).beyond_solves
    is_pressure = np.array([isinstance(own, Pressure) for own in problem.unit_loads])
    is_pressure &= ~check.is_secondary
    parts = []
    for i in chunks(len(problem.all)):
        with without_warnings():
            cracks = check.on(problem.all[i], resized(problem.flaw, i), total[:, i])
        with reported_for(problem.all[i], len(problem.all)), np.errstate(all="ignore"):
            parts.append(_assessed(cracks, rising[:, i], total[:, i], is_pressure))
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    warn_where(not problem.evaluator.has_front, NAMED_POINTS_ALONE.format)
    if jumps := jumps_near(problem.source, problem.flaw):
        jumps.warn()
    rows["point"] = point_names(problem.flaw, rows["angle"])
    rows["beyond_solves"] = np.asarray(beyond_solves)
    formula, shape = criterion.formula(problem.flaw), problem.shape
    assert formula is not None
    return Assessment(
        **{name: row.reshape(shape) if shape else row.item() for name, row in rows.items()},
        code=criterion.code,
        curve=criterion.assessment_curve.name,
        formula=formula.name,
        unit=flaw.units.K,
        stress_unit=flaw.units.stress,
        source=problem.evaluator.source.name + (jumps.note if jumps else ""),
        flaw=flaw if shape else problem.flaw.single(0),
        criterion=criterion,
        load_line=None if shape else _load_line(cracks, rising, total, rows["load_factor"].item()),
    )


def _assessed(
    cracks: LoadedCracks, rising: Array, total: Array, is_pressure: np.ndarray
) -> dict[str, Any]:
    """The rows of an `Assessment` for some cracks, and their warnings."""
    criterion, steady, at = cracks.criterion, total - rising, cracks.point(total)
    factor = cracks.load_factor(rising, steady)
    is_reached = np.isfinite(factor)
    reached = np.where(is_reached, np.maximum(factor, LEAST_FACTOR), 1)
    failure, raised = (cracks.point(steady + reached * rising, reached, up) for up in (False, True))
    beyond = reached * (1 + _DIFFERENCE_STEP)
    slope = (cracks.point(steady + beyond * rising, beyond).utilisation - 1) / _DIFFERENCE_STEP
    error = np.where(factor > 0, (raised.utilisation - failure.utilisation) / slope, 0)
    error = np.where(is_reached & cracks.has_error, np.abs(error), np.nan)
    stress = cracks.wall_stress(total)
    criterion.warn(cracks.flaw, stress, at)
    warn_if_wall_governs(failure)
    reason = "the secondary and steady loads alone take the crack outside the curve"
    warn_where(factor == 0, reason.format)
    reason = (
        "the load factor is {:.4g}, which is 1 within the error of K, so the verdict is in doubt"
    )
    warn_where(np.abs(factor - 1) < error * factor, reason.format, factor)
    reason = (
        "the crack is inside the curve, but crosses it as the primary loads rise to their values, "
        "so it is not acceptable"
    )
    warn_where((at.utilisation < 1) & (factor < 1 - 1e-5), reason.format)
    pressure = _failure_pressure(cracks, rising, total, is_pressure, factor)
    reason = "the other loads take the crack outside the curve if the pressure is lost"
    warn_where((pressure == 0) & (factor >= 1), reason.format)
    return {
        **{name: getattr(at, name) for name in ("Lr", "Kr", "reference_stress", "correction")},
        **{name: getattr(at, name) for name in ("K_primary", "K_secondary")},
        **{name: getattr(stress, name) for name in ("membrane", "bending", "pipe_bending")},
        "acceptable": (factor >= 1) & (at.utilisation <= 1),
        "load_factor": factor,
        "mode": np.where(is_reached, failure.mode, None),  # type: ignore[call-overload]
        "failure_pressure": pressure,
        "error": error,
        "angle": cracks.angle(at),
        "Kr_limit": criterion.Kr_limit(at.Lr) * (at.Lr <= criterion.Lr_max),
        "Lr_max": criterion.Lr_max,
        "failure_Lr": np.where(is_reached, failure.Lr, np.nan),
        "failure_Kr": np.where(is_reached, failure.Kr, np.nan),
    }


def _failure_pressure(
    cracks: LoadedCracks, rising: Array, total: Array, is_pressure: np.ndarray, factor: Array
) -> Array:
    pressures = total * is_pressure[:, None]
    if (pressures != rising).any() and pressures.any():
        if cracks.criterion.is_for_one_crack:
            return np.full(len(factor), np.nan)
        factor = cracks.load_factor(pressures, total - pressures)
    return np.where(pressures.any(axis=0), factor * pressures.sum(axis=0), np.nan)


def _load_line(cracks: LoadedCracks, rising: Array, total: Array, factor: float) -> Array:
    factors = np.linspace(LEAST_FACTOR, max(factor, 1) if np.isfinite(factor) else 1, _LINE_POINTS)
    copies = cracks.take(np.zeros(_LINE_POINTS, dtype=np.intp))
    line = copies.point(total + (factors - 1) * rising, factors)
    return np.array([factors, line.Lr, line.Kr])
