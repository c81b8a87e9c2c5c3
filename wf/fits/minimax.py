"""Minimax fits: short polynomials whose largest weighted error, max |w (p - G)|, is the least.

First a Chebyshev polynomial is fitted to the rows by least squares, with its terms chosen by
generalised cross-validation. That smooths the discretisation noise. Then the fewest of its terms
are found that follow it closely enough over the whole range. Each set of terms is fitted by linear
programming, and the coefficients are rounded to the digits that are printed.
"""

import itertools
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from wf.errors import InputError
from wf.fits.points import error_scale
from wf.fits.problem import Candidate, FitProblem
from wf.fits.short import ShortSum, Variable, variables
from wf.numerics import Array
from wf.sources.ranges import Mask, Nodes, Ratios

Powers = tuple[int, ...]

_FRACTION = 0.8
"""The fraction of the tolerance for the formula's and the rows' errors. The rest is for noise."""
_LEAST_FRACTION = 0.15
"""The fraction that the formula may take even where the rows' errors leave nothing."""
_MOST_TERMS, _MOST_DEGREE = 240, 14
_PROBES = {0: 1, 1: 101, 2: 25, 3: 13, 4: 8}
"""The number of test points along each ratio, by the number of ratios that vary. More have 4."""
_REWEIGHTINGS = 3
_PATIENCE = 30  # Terms in a row that may bring no gain before the search ends.


def fit_minimax(problem: FitProblem) -> Candidate:
    """Return the fewest terms that meet the tolerance, with the rows' errors added."""
    from scipy.spatial import KDTree

    if problem.degrees is not None:
        raise InputError("form = minimax chooses its own terms; leave the degrees out")
    nodes, used = problem.nodes, problem.used
    crosses_kink = "a_c" in nodes.levels and nodes.bounds["a_c"][1] > 1
    # Where G rises steeply its logarithm is smoother; elsewhere a plain sum is easier to read.
    is_steep = 0 < 2 * problem.G.min() < problem.G.max()
    blank = ShortSum(
        variables(nodes, problem.has_notch), [], [], bool(is_steep), bool(crosses_kink)
    )
    rows = {axis: values[used] for axis, values in nodes.ratios.items()}
    scale = problem.scale[used]
    target, weight = _linearised(blank, rows, problem.G[used], scale)
    terms, coefficients = _smooth(blank.cube(rows), target, weight)

    probes = _probes(nodes, blank.variables)
    cube = blank.cube(probes)
    nearest = KDTree(blank.cube(rows)).query(cube)[1] if blank.variables else np.zeros(1, int)
    smooth = _chebyshev(cube, terms) @ coefficients
    G = blank.of_sum(probes, smooth)
    size = error_scale(G) if problem.is_own_scale else scale[nearest]
    tolerance = problem.tolerance
    allowed = np.maximum(
        _FRACTION * tolerance - problem.row_error[used][nearest], _LEAST_FRACTION * tolerance
    )
    weights = _linearised(blank, probes, G, size)[1] / allowed
    short = _shortest(replace(blank, powers=terms), cube, smooth, weights)
    left_out = _left_out(short.monomials(blank.cube(rows)) * weight[:, None], target * weight)
    return problem.candidate("minimax", short, left_out)


def fit_terms(
    nodes: Nodes, values: Array, allowed: Array, used: Mask, has_notch: bool
) -> tuple[ShortSum, Array]:
    """Return a least-squares polynomial with just enough terms to be within the `allowed` errors.

    It is far quicker than `fit_minimax`, and a little longer. It comes with the change of its error
    at each row that is `used`, when that row is left out.
    """
    blank, target, weight = (
        ShortSum(variables(nodes, has_notch), [], []),
        values[used],
        1 / allowed[used],
    )
    cube = blank.cube({axis: ratios[used] for axis, ratios in nodes.ratios.items()})
    powers = sorted(_smooth(cube, target, weight, enough=1)[0], key=lambda p: (sum(p), p[::-1]))
    matrix = replace(blank, powers=powers).monomials(cube) * weight[:, None]
    exact = np.asarray(np.linalg.lstsq(matrix, target * weight)[0], dtype=float)
    left_out = _left_out(matrix, target * weight)
    gain = 0 * target if left_out is None else (left_out - matrix @ exact) / weight + target
    return _rounded(replace(blank, powers=powers), range(len(powers)), matrix, exact), gain


def _linearised(blank: ShortSum, at: Ratios, G: Array, scale: Array) -> tuple[Array, Array]:
    """The value that the sum must have, and the relative error in G for a unit error in it."""
    factor = blank.factor(at)
    return (np.log(G / factor), G / scale) if blank.exponential else (G / factor, factor / scale)


def _chebyshev(cube: Array, terms: Sequence[Powers]) -> Array:
    matrix = np.ones((len(cube), len(terms)))
    for values, degrees in zip(cube.T, np.transpose(terms), strict=True):
        matrix *= chebvander(values, degrees.max())[:, degrees]
    return matrix


def _smooth(
    cube: Array, target: Array, weight: Array, enough: float = 0
) -> tuple[list[Powers], Array]:
    """The terms and coefficients of a least-squares polynomial, by greedy forward selection.

    Each ratio keeps a spare level, or the fit could oscillate unseen between the grid's lines.
    The selection ends early once the largest weighted error is below `enough`.
    """
    levels = [len(np.unique(values.round(9))) for values in cube.T]
    tops = [min(max(count - 2, min(count - 1, 2)), _MOST_DEGREE) for count in levels]
    terms: list[Powers] = []
    is_met = np.False_
    rest, basis, scores = target * weight, np.zeros((len(cube), 0)), []
    while len(terms) < min(_MOST_TERMS, max(1, 0.85 * len(cube))) and (
        options := list(_next_terms(terms, tops))
    ):
        columns = _chebyshev(cube, options) * weight[:, None]
        new = columns - basis @ (basis.T @ columns)
        sizes = np.linalg.norm(new, axis=0)
        # A term that the rows hardly tell from the others would swing between them.
        gains = np.abs(rest @ new) / np.maximum(sizes, 1e-300)
        gains[sizes < 1e-3 * np.linalg.norm(columns, axis=0)] = -1
        if gains[best := int(np.argmax(gains))] < 0:
            break
        terms.append(options[best])
        basis = np.column_stack([basis, new[:, best] / sizes[best]])
        rest = rest - basis[:, -1] * (rest @ basis[:, -1])
        # Generalised cross-validation, which one row at an edge cannot dominate.
        scores.append(rest @ rest / max(len(cube) - len(terms), 1e-9) ** 2)
        if (is_met := np.abs(rest).max() < enough) or len(scores) - np.argmin(scores) > _PATIENCE:
            break
    terms = terms if is_met else terms[: int(np.argmin(scores)) + 1]
    matrix = _chebyshev(cube, terms) * weight[:, None]
    return terms, np.asarray(np.linalg.lstsq(matrix, target * weight)[0], dtype=float)


def _next_terms(terms: Sequence[Powers], tops: Sequence[int]) -> Iterator[Powers]:
    """The terms that may be added next, which are those whose lower powers are all there."""
    known, steps = set(terms), np.eye(len(tops), dtype=int)
    above = {tuple((term + step).tolist()) for term in terms for step in steps}
    for term in sorted(above - known) if terms else [(0,) * len(tops)]:
        below = (tuple((term - step).tolist()) for step in steps if term @ step)
        if all(np.less_equal(term, tops)) and known.issuperset(below):
            yield term


def _probes(nodes: Nodes, scaled: Sequence[Variable]) -> Ratios:
    """A fine grid over the range that the rows cover, closer towards its edges, and the rows."""
    lines = {axis: values[:1] for axis, values in nodes.ratios.items()}
    for variable in scaled:
        places = chebpts2(_PROBES.get(len(scaled), 4))
        lines[variable.axis] = variable.ratio_at(places, nodes.bounds[variable.axis], 2000)
    grid = dict(zip(lines, np.array(list(itertools.product(*lines.values()))).T, strict=True))
    covered = ~nodes.outside(grid)[0]
    if nodes.is_full:
        return grid
    return {axis: np.append(nodes.ratios[axis], grid[axis][covered]) for axis in grid}


def _shortest(full: ShortSum, cube: Array, values: Array, weights: Array) -> ShortSum:
    """The fewest of its terms whose weighted error is at most 1, with rounded coefficients."""
    matrix, target = full.monomials(cube) * weights[:, None], values * weights
    order = _by_worth(matrix, target)

    @cache
    def best(count: int) -> tuple[float, Array]:
        return _chebyshev_fit(matrix[:, sorted(order[:count])], target)

    count = 1 + bisect_left(range(1, len(order)), True, key=lambda count: best(count)[0] <= 0.97)
    return _rounded(full, sorted(order[:count]), matrix, best(count)[1])


def _rounded(full: ShortSum, kept: Sequence[int], matrix: Array, exact: Array) -> ShortSum:
    """The `kept` terms, with the fewest decimals that hardly change the weighted error."""
    rounded = next(
        cut
        for cut in (exact.round(decimals) for decimals in itertools.count(3))
        if np.abs(matrix[:, kept] @ (cut - exact)).max() <= 0.03
    )
    pairs = sorted(
        ((full.powers[k], c) for k, c in zip(kept, rounded.tolist(), strict=True) if c or not k),
        key=lambda pair: (sum(pair[0]), pair[0][::-1]),
    ) or [(full.powers[0], 0.0)]
    return replace(full, powers=[p for p, _ in pairs], coefficients=[c for _, c in pairs])


def _by_worth(matrix: Array, target: Array) -> list[int]:
    """The columns in order of importance, by backward elimination.

    The column whose loss costs least in weighted least squares is dropped, again and again.
    Lawson's weights, which grow where the error is largest, bring that cost close to the largest
    error.
    """
    kept, dropped, lawson = list(range(matrix.shape[1])), [], np.ones(len(target))
    while len(kept) > 1:
        for _ in range(_REWEIGHTINGS):
            root = np.sqrt(lawson)[:, None]
            R = np.asarray(np.linalg.qr(root * np.column_stack([matrix[:, kept], target]), "r"))
            inverse = np.linalg.inv(R[: len(kept), :-1])
            coefficients = inverse @ R[: len(kept), -1]
            lawson = lawson * (np.abs(matrix[:, kept] @ coefficients - target) + 1e-3)
            lawson = lawson / lawson.mean() + 0.02
        dropped.append(kept.pop(int(np.argmin(coefficients**2 / np.sum(inverse**2, axis=1)))))
    return kept + dropped[::-1]


def _chebyshev_fit(matrix: Array, target: Array) -> tuple[float, Array]:
    """The least largest error, and its coefficients.

    The linear program corrects the least-squares fit, on the points that turn out to matter.
    """
    from scipy.optimize import linprog

    Q, R = np.linalg.qr(matrix)
    start, size = Q.T @ target, Q.shape[1]
    rest = target - Q @ start
    unit, step = max(np.abs(rest).max(), 1e-300), np.zeros(size)
    active = np.zeros(len(rest), dtype=bool)
    active[:: max(1, len(rest) // (2 * size))], bound = True, 0.0
    while (errors := np.abs(rest / unit - Q @ step)).max() > 1.01 * bound + 1e-6:
        active[np.argsort(-errors * ~active)[: 2 * size]] = True
        ones, b = np.ones((active.sum(), 1)), rest[active] / unit
        A = np.block([[Q[active], -ones], [-Q[active], -ones]])
        found = linprog(np.eye(size + 1)[-1], A, np.append(b, -b), bounds=(-1e3, 1e3))
        step, bound = found.x[:-1], found.x[-1]
    return float(unit * errors.max()), np.asarray(np.linalg.solve(R, start + unit * step), float)


def _left_out(matrix: Array, target: Array) -> Array | None:
    """Each row's error when the same terms are fitted to the others, in least squares."""
    Q = np.linalg.qr(matrix).Q
    freedom = 1 - np.sum(Q**2, axis=1)
    return (Q @ (Q.T @ target) - target) / freedom if freedom.min() > 1e-8 else None
