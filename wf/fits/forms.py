"""The forms that a fit can take. A new form is one entry in `FORMS`."""

from collections.abc import Callable, Sequence
from functools import partial

from wf.cracks.components import SYMBOLS
from wf.errors import InputError
from wf.fits.minimax import fit_minimax
from wf.fits.polynomial import Basis
from wf.fits.problem import Candidate, FitProblem
from wf.fits.toor import fit_toor


def _axes(a_c: float, a_t: float, ri_t: float) -> dict:
    return {"a_c": a_c, "a_t": a_t, "ri_t": ri_t}


# Her and Chang, equations 14 to 17; Wu and others, A11 to A48 without their rational terms.
# Neither paper varies the radius, for which powers of t/Ri are added.
_HER_CHANG = [Basis("her-chang", _axes(1, 2, -1), _axes(5, 2, 4))]
_WU = [Basis("wu", _axes(1, 2, -1), _axes(3, 3, 4), root=True)]
_SURFACE = [
    Basis("polynomial", _axes(a_c, a_t, -0.5), _axes(7, 7, 5), triangular)
    for a_c in (1, 0.5, 0.25)
    for a_t in (1, 2)
    for triangular in (False, True)
]
# A long crack's G rises as a power of the ligament: -1/2 in tension, -3/2 with free bending.
_LONG = [
    Basis("polynomial", _axes(1, 1, ri_t), _axes(0, 8, 6), triangular, ligament)
    for ligament in (0, -0.5, -1.5)
    for ri_t in (-0.5, -1)
    for triangular in (False, True)
]


def _best(bases: Sequence[Basis], problem: FitProblem) -> Candidate:
    """The fewest coefficients that meet the tolerance, or else the least error."""
    nodes, tolerance = problem.nodes, problem.tolerance
    if problem.degrees is None:
        candidates = [c for basis in bases for c in basis.search(problem)]
        return min(candidates, key=lambda c: (max(c.worst, tolerance), c.expression.size))
    if candidate := bases[0].solve(problem, problem.degrees):
        return candidate
    asked = ", ".join(f"{d} in {SYMBOLS[axis]}" for axis, d in problem.degrees.items())
    counts = ", ".join(f"{len(nodes.levels.get(k, [0]))} of {SYMBOLS[k]}" for k in problem.degrees)
    raise InputError(
        f"{nodes.count} rows do not determine the degrees {asked}: each must be below the number "
        f"of distinct values ({counts}); lower the degrees, or add rows"
    )


def _polynomial(problem: FitProblem) -> Candidate:
    return _best(_SURFACE if "a_c" in problem.nodes.ratios else _LONG, problem)


def _auto(problem: FitProblem) -> Candidate:
    """Her and Chang's form, unless it misses the tolerance and a freer one does clearly better."""
    paper = _best(_HER_CHANG, problem)
    if problem.degrees is not None or paper.worst <= problem.tolerance:
        return paper
    free = _polynomial(problem)
    return free if free.worst <= max(problem.tolerance, paper.worst / 1.5) else paper


FORMS: dict[str, Callable[[FitProblem], Candidate]] = {
    "auto": _auto,
    "her-chang": partial(_best, _HER_CHANG),
    "wu": partial(_best, _WU),
    "polynomial": _polynomial,
    "toor": fit_toor,
    "minimax": fit_minimax,
}
