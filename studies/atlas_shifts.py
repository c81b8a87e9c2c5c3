"""The series that take an atlas of format 1 to today's definition of K at the surface point.

Format 1 holds the surface fit of every load. The fit and the pointwise ratio feel the far field
alike, so their difference is local and varies slowly, and a coarse grid resolves it.

    python -m studies.atlas_shifts [FOLDER]
"""

import sys
from math import inf

import numpy as np

from femref.atlas.tensor.fitting import SheetFit
from femref.atlas.tensor.nodes import Grid
from femref.study import compute_cases
from wf.cracks.shapes import ellipse_scale
from wf.sources.atlas.tensor.sheets import BODIES, SHIFTS, array_name
from wf.weights.line import powers_of_moments

GRID = Grid(7, 7, 5, ((2, 3), (inf, 4)), 3, 3)


def shift(solution):
    moments = solution.moments
    fitted = moments.fit_weights(0) @ moments.samples
    return (moments.at(0)[0] - fitted) / ellipse_scale(solution.geometry.a_c, 0)


def main(folder="out/atlas"):
    geometries = [geometry for geometry in GRID.geometries() if not geometry.is_long]
    solutions = dict(zip(geometries, compute_cases(geometries, folder), strict=True))
    arrays = {}
    for body in (body for body in BODIES if not body.is_long):
        sheet = SheetFit(body, GRID, solutions)
        in_powers = sheet.along_lines(lambda solution: powers_of_moments(shift(solution)[:5]))
        arrays[array_name(body, "moments")] = sheet.series(shift).astype("f4")
        arrays[array_name(body, "error")] = sheet.tails(in_powers).astype("f4")
    np.savez_compressed(SHIFTS, **arrays)


if __name__ == "__main__":
    main(*sys.argv[1:])
