"""The series that convert an atlas of format 1 to the present definition of K at the surface point.

Format 1 holds the surface fit of every load. That fit and the pointwise ratio depend on the far
field alike, so their difference is local and varies slowly, and a coarse grid resolves it. The
differences are interpolated by Chebyshev series, one axis after the other.

    python -m studies.atlas_shifts [FOLDER | --quick]

`--quick` fits the plate on the coarsest grid, and writes only to a temporary folder.
"""

from math import inf
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebpts2, chebvander

from femref.atlas.tensor_grid import DOMAINS, TensorGrid
from femref.study import compute_cases
from studies.quick import start
from wf.cracks.shapes import ellipse_scale
from wf.sources.atlas.tensor.sheets import SHIFTS, array_name
from wf.weights.line import powers_of_moments

GRID = TensorGrid(7, 7, 5, ((2, 3), (inf, 4)), 3, 3)
QUICK_GRID = TensorGrid(3, 3, 3, ((inf, 3),), 3, 3)


def shift(solution):
    moments = solution.moments
    fitted = moments.fit_weights(0) @ moments.samples
    return (moments.at(0)[0] - fitted) / ellipse_scale(solution.geometry.a_c, 0)


def interpolated(values, axis):
    """Return the Chebyshev coefficients along one axis, of values at its Chebyshev points."""
    count = values.shape[axis]
    return np.apply_along_axis(lambda y: chebfit(chebpts2(count), y, count - 1), axis, values)


def tail(coefficients, axis):
    """Estimate the error of a series in the moments from its last two terms, as G0 to G4."""
    if coefficients.shape[axis] == 1:
        return 0
    last, before = (powers_of_moments(np.take(coefficients, [k], axis)[..., :5]) for k in (-1, -2))
    return np.abs(last) + 0.3 * np.abs(before)


def series(rows, shifts):
    """Return the coefficients [a/c, a/t, curvature, moment], and the errors [a/c, a/t, n]."""
    fits = [chebfit(u, [shifts[g] for g in line], len(u) - 1) for row in rows for u, line in row]
    most, plane = max(map(len, fits)), (len(rows), len(rows[0]))
    lines = np.reshape([np.pad(c, [(0, most - len(c)), (0, 0)]) for c in fits], (*plane, most, -1))
    sampled = chebvander(np.linspace(-1, 1, 9), most - 1) @ lines
    errors = np.reshape([tail(c, 0) + np.zeros((1, 5)) for c in fits], (*plane, 5))
    errors += sum(tail(interpolated(sampled, axis), axis).max(axis=2) for axis in (0, 1))
    return interpolated(interpolated(lines, 0), 1), errors


def write(grid, domains, folder, path, **options):
    arrays = {}
    for domain in domains:
        nodes = grid.nodes(domain)
        shifts = dict(zip(nodes, map(shift, compute_cases(nodes, folder, **options)), strict=True))
        both = series(grid.lines(domain), shifts)
        for name, array in zip(("moments", "error"), both, strict=True):
            arrays[array_name(domain.body, name)] = array.astype("f4")
    np.savez_compressed(path, **arrays)
    print(f"wrote {len(arrays)} series to {path}")


def main(folder="out/atlas"):
    """The `folder` keeps the solves."""
    write(GRID, [own for own in DOMAINS if not own.body.is_long], folder, SHIFTS)


def quick():
    plate = [own for own in DOMAINS if own.body.crack == "plate" and not own.body.is_long]
    write(QUICK_GRID, plate, "atlas", Path(SHIFTS.name), quality="draft", jobs=1)


if __name__ == "__main__":
    start(main, quick)
