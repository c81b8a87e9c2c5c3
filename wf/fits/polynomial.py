"""Sums of powers of a/c, a/t and t/Ri, with degrees chosen by cross-validation."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wf.fits.points import error_scale
from wf.fits.problem import Candidate, FitProblem
from wf.numerics import Array
from wf.sources.interpolation import kink
from wf.sources.ranges import Nodes, Ratios

KINK = "sqrt((1 + 1.464*min(a_c, 1/a_c)**1.65)/(1 + 1.464*a_c**1.65))"
_WORST_CONDITION = 1e10
_PATIENCE = 3  # Raised degrees in a row that may bring no gain before the search ends.


@dataclass(frozen=True)
class PowerSum:
    """The sum of coefficients[k] times each of `axes` to the power powers[k][axis].

    It is multiplied by (1 - a/t)^ligament, and with `kinked` by Q's kink at a/c = 1.
    """

    axes: Sequence[str]
    powers: Sequence[Sequence[float]]
    coefficients: Sequence[float]
    ligament: float = 0.0
    kinked: bool = False

    @property
    def size(self) -> int:
        return len(self.coefficients)

    def __call__(self, ratios: Ratios) -> Array:
        total = np.zeros(ratios["a_t"].shape)
        for coefficient, term in zip(self.coefficients, self.terms(ratios), strict=True):
            total += coefficient * term
        return total

    def terms(self, ratios: Ratios) -> Iterator[Array]:
        """Yield the term that each coefficient multiplies."""
        factor = (1 - ratios["a_t"]) ** self.ligament * (kink(ratios["a_c"]) if self.kinked else 1)
        raised = cache(lambda axis, exponent: ratios[axis] ** exponent)
        for powers in self.powers:
            term = factor
            for axis, exponent in zip(self.axes, powers, strict=True):
                term = term * raised(axis, exponent)
            yield term

    def rounded(self, digits: int) -> "PowerSum":
        return replace(self, coefficients=[float(f"{c:.{digits}g}") for c in self.coefficients])

    def definitions(self) -> dict[str, str]:
        return {}

    def summands(self, digits: int) -> tuple[str, list[str]]:
        factors = [KINK] * self.kinked + [power("(1 - a_t)", self.ligament)] * bool(self.ligament)
        terms = []
        for coefficient, powers in zip(self.coefficients, self.powers, strict=True):
            parts = [power(axis, p) for axis, p in zip(self.axes, powers, strict=True) if p]
            terms.append("*".join([f"{coefficient:.{digits}g}", *parts]))
        return "".join(f"{factor}*" for factor in factors), terms


def power(base: str, exponent: float) -> str:
    """Return the text of a power in Python's syntax."""
    if exponent == 1:
        return base
    return f"{base}**{exponent:g}" if exponent > 0 else f"{base}**({exponent:g})"


@dataclass(frozen=True)
class Basis:
    """A family of power sums: each axis has the powers 0, step, 2 step, ... up to a top degree.

    `triangular` drops the products of high degrees. `root` is a factor sqrt(a/c) in F.
    """

    form: str
    steps: Mapping[str, float]
    top: Mapping[str, int]
    triangular: bool = False
    ligament: float = 0.0
    root: bool = False

    def search(self, problem: FitProblem) -> Iterator[Candidate]:
        """Raise one degree at a time, the one that helps most, until the tolerance is met."""
        options, spreads = [dict.fromkeys(problem.nodes.levels, 0)], []
        while solved := [(c, d) for d in options if (c := self.solve(problem, d))]:
            yield from (candidate for candidate, _ in solved)
            best, degrees = min(solved, key=lambda pair: pair[0].spread)
            spreads.append(best.spread)
            stalled = len(spreads) - np.argmin(spreads) > _PATIENCE
            if best.left_out is None or best.worst <= problem.tolerance or stalled:
                return
            options = [degrees | {k: d + 1} for k, d in degrees.items() if d < self.top[k]]

    def solve(self, problem: FitProblem, degrees: Mapping[str, int]) -> Candidate | None:
        """Least squares on the relative error, or None if the rows do not determine it."""
        nodes, G = problem.nodes, problem.G
        if any(degree >= len(nodes.levels.get(k, [0])) for k, degree in degrees.items()):
            return None
        blank, scale = self._blank(nodes, problem.name, degrees), error_scale(G)
        if len(blank.powers) > nodes.count:
            return None
        matrix = np.column_stack(list(blank.terms(nodes.ratios))) / scale[:, None]
        norms = np.linalg.norm(matrix, axis=0)
        U, singular, V = np.linalg.svd(matrix / norms, full_matrices=False)
        if singular[0] > _WORST_CONDITION * singular[-1]:
            return None
        projected = U.T @ (G / scale)
        coefficients = V.T @ (projected / singular) / norms
        freedom = 1 - np.sum(U**2, axis=1)
        left_out = (U @ projected - G / scale) / freedom if freedom.min() > 1e-8 else None
        expression = replace(blank, coefficients=coefficients.tolist())
        return problem.candidate(self.form, expression, left_out)

    def _blank(self, nodes: Nodes, name: str, degrees: Mapping[str, int]) -> PowerSum:
        axes = list(nodes.ratios)
        tops = [degrees.get(axis, 0) for axis in axes]
        offset = {"a_c": 0.5} if self.root and name.startswith("F") else {}
        powers = [
            [offset.get(k, 0.0) + self.steps[k] * i for k, i in zip(axes, indices, strict=True)]
            for indices in itertools.product(*(range(top + 1) for top in tops))
            if not self.triangular or sum(indices) <= max(tops)
        ]
        kinked = "a_c" in nodes.levels and nodes.bounds["a_c"][1] > 1
        return PowerSum(axes, powers, [], self.ligament, kinked)
