"""Toor's formula for long and 360-degree cracks, fitted by nonlinear least squares."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from wf.errors import InputError
from wf.fits.points import error_scale
from wf.fits.problem import Candidate, FitProblem
from wf.numerics import Array
from wf.sources.ranges import Nodes, Ratios


@dataclass(frozen=True)
class ToorProduct:
    """G = A (a/t)^B exp(C a/t), each of A, B and C being k (Ri/t)^m exp(n Ri/t).

    Toor, equations 9 to 12, stated for inside 360-degree cracks, Ri/t 1.5 to 10 and a/t 0.0125
    to 0.8125; the printed coefficients are illegible. `A`, `B` and `C` are [k, m, n], cut short
    where the table has too few radii to determine m or n.
    """

    A: Sequence[float]
    B: Sequence[float]
    C: Sequence[float]

    @property
    def size(self) -> int:
        return 3 * len(self.A)

    def __call__(self, ratios: Ratios) -> Array:
        a_t, ri_t = ratios["a_t"], ratios.get("ri_t", np.ones(()))
        A, B, C = (_of_radius(ri_t, *k) for k in (self.A, self.B, self.C))
        return A * a_t**B * np.exp(C * a_t)

    def rounded(self, digits: int) -> "ToorProduct":
        return ToorProduct(*([float(f"{v:.{digits}g}") for v in k] for k in astuple(self)))

    def definitions(self) -> dict[str, str]:
        return {}

    def summands(self, digits: int) -> tuple[str, list[str]]:
        templates = ("{}", "ri_t**({})", "exp({}*ri_t)")
        A, B, C = (
            "*".join(t.format(f"{v:.{digits}g}") for t, v in zip(templates, k, strict=False))
            for k in (self.A, self.B, self.C)
        )
        return "", [f"{A}*a_t**({B})*exp({C}*a_t)"]


def _of_radius(ri_t: Array, k: float, m: float = 0.0, n: float = 0.0) -> Array:
    return k * ri_t**m * np.exp(n * ri_t)


def fit_toor(problem: FitProblem) -> Candidate:
    """Nonlinear least squares on the relative error, repeated with each row left out."""
    nodes, G = problem.nodes, problem.G
    if problem.degrees is not None:
        raise InputError("form = toor has no degrees; leave them out")
    per_factor = min(len(nodes.levels.get("ri_t", [0])), 3)
    if "a_c" in nodes.ratios or G.min() <= 0:
        raise InputError("form = toor is for positive G of cracks with a/c = 0; use another form")
    if len(nodes.levels.get("a_t", [0])) < 3 or nodes.count < 3 * per_factor:
        raise InputError(
            f"{nodes.count} rows do not determine Toor's {3 * per_factor} coefficients; "
            "give three or more depths at each Ri/t, or use another form"
        )
    a_t, everything = nodes.ratios["a_t"], np.ones(nodes.count, dtype=bool)
    log_A, B, C = np.linalg.lstsq(np.column_stack([a_t**0, np.log(a_t), a_t]), np.log(G))[0]
    start = np.pad([[np.exp(log_A)], [B], [C]], ((0, 0), (0, per_factor - 1)))
    best = _solve(nodes, G, start, everything)
    left_out = None
    if nodes.count > best.size and len(nodes.levels["a_t"]) > 3:
        refits = (_solve(nodes, G, best, np.arange(len(G)) != i) for i in range(len(G)))
        left_out = np.array([_errors(nodes, G, k)[i] for i, k in enumerate(refits)])
    return problem.candidate("toor", ToorProduct(*best.tolist()), left_out)


def _errors(nodes: Nodes, G: Array, parameters: Array) -> Array:
    with np.errstate(all="ignore"):  # The solver rejects a step that overflows.
        return (ToorProduct(*parameters.reshape(3, -1).tolist())(nodes.ratios) - G) / error_scale(G)


def _solve(nodes: Nodes, G: Array, start: Array, used: np.ndarray) -> Array:
    from scipy.optimize import least_squares

    with np.errstate(all="ignore"):
        found = least_squares(
            lambda k: _errors(nodes, G, k)[used], start.ravel(), x_scale="jac", max_nfev=200
        )
    return found.x.reshape(3, -1)
