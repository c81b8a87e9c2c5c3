"""`standard` against `fine` all along the fronts that meet a free surface.

python -m studies.verification.along_front [COUNT [JOBS [SEED]]]
"""

from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from femref import Geometry, Solution
from femref.solving.reliability import LEAST_G0
from femref.study import compute_cases
from studies.quick import SMALL_CRACK, start
from studies.sampling import random_fronts, random_geometries
from wf.numerics import Array

CASES = "out/along-front"
SEED = 2029
BATCH = 10
ANGLES = np.array([0, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15, 22.5, 30, 45, 67.5, 90])
"""Degrees from B. A through crack's wall counts as 90."""
SCAN = np.arange(2, 88.1, 0.25)
AIM = 0.003


def with_free_surface(seed: int) -> Iterator[Geometry]:
    """Three in five are ellipses in pipes and plates, and the others are the other shapes."""
    usual, other = (
        (g for g in stream if any(g.free_ends) and not g.is_long)
        for stream in (random_geometries(seed), random_fronts(seed))
    )
    return map(next, cycle([usual, other, usual, other, usual]))


def distances(solution: Solution, fine: Solution, degrees: Array) -> tuple[Array, Array]:
    """Each (angle, n): the distance between the two over G0, and over the error estimate."""
    unit = solution.geometry.outline.span()[1] / 90
    apart = np.abs(solution.G(unit * degrees) - fine.G(unit * degrees))
    least = LEAST_G0 * np.abs(fine.G(unit * SCAN)[:, 0]).max()
    G0 = np.maximum(np.abs(fine.G(unit * degrees)[:, :1]), least)
    return apart / G0, apart / solution.error(unit * degrees)


def report(pairs: list[tuple[Solution, Solution]]) -> None:
    errors, ratios = np.swapaxes([distances(*pair, ANGLES) for pair in pairs], 0, 1)
    print("degrees, G0 to G4 covered, G0 covered, median and largest error of G0, median estimate")
    for angle, error, ratio in zip(ANGLES, *np.swapaxes([errors, ratios], 1, 2), strict=True):
        print(
            f"{angle:5g} {np.mean(ratio <= 1):7.1%} {np.mean(ratio[:, 0] <= 1):7.1%} "
            f"{np.median(error[:, 0]):7.3%} {error[:, 0].max():7.3%} "
            f"{np.median(error[:, 0] / ratio[:, 0]):7.3%}"
        )
    scans = np.array([distances(*pair, SCAN)[0].max(axis=1) for pair in pairs])
    largest = scans.max(axis=1)
    print(
        f"from 2 degrees on, {np.sum(largest <= AIM)} of {len(pairs)} cracks are within {AIM:.1%} "
        f"of G0, and the median crack within {np.median(largest):.2%}"
    )
    for (solution, _), scan in zip(pairs, scans, strict=True):
        if scan.max() > AIM or solution.warnings:
            print(f"  {scan.max():.2%} at {SCAN[scan.argmax()]:g} degrees: {solution.geometry}")
            for warning in solution.warnings:
                print(f"    warning: {warning}")


def compare(geometries: list[Geometry], jobs: int | None) -> None:
    count, pairs = len(geometries), []
    for first in range(0, count, BATCH):
        batch = geometries[first : first + BATCH]
        solved = (
            compute_cases(batch, CASES, quality=quality, weight_function=False, jobs=jobs)
            for quality in ("standard", "fine")
        )
        pairs += [(ours, fine) for ours, fine in zip(*solved, strict=True) if ours and fine]
    print(f"{len(pairs)} of {count} solve at standard and at fine")
    report(pairs)


def main(count: int = 150, jobs: int | None = None, seed: int = SEED) -> None:
    compare(list(islice(with_free_surface(seed), count)), jobs)


if __name__ == "__main__":
    start(lambda *words: main(*map(int, words)), quick=lambda: compare([SMALL_CRACK], jobs=1))
