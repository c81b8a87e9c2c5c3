"""Spheres, and buried, through, slender and measured cracks: accuracy, robustness and error bars.

python -m studies.verification.fronts [COUNT [JOBS]]
"""

from collections import defaultdict
from itertools import cycle, islice

import numpy as np

from femref import Geometry, Solution
from femref.study import compute_cases
from studies import independent
from studies.quick import start
from studies.sampling import KINDS, random_fronts
from wf.numerics import Array

CASES = "out/fronts"
SEED = 2027
BATCH = 24


def solve_all(geometries: list[Geometry], quality: str, jobs: int | None) -> list[Solution | None]:
    return compute_cases(geometries, CASES, quality=quality, weight_function=False, jobs=jobs)


def accuracy(geometries: list[Geometry], jobs: int | None) -> None:
    known = independent.fronts()
    for solution in solve_all(geometries, "standard", jobs):
        assert solution is not None
        misses = independent.front_misses(solution, known[solution.geometry])
        print(f"{solution.geometry}:", ", ".join(f"{k} {miss:.3%}" for k, miss in misses.items()))


def errors_and_bars(solution: Solution, fine: Solution) -> Array:
    """Rows of the distance to `fine`, the bar and G0, for G0 to G4 and bending under each key."""
    pairs = [(solution.energy, fine.energy)]
    pairs += [(load, fine.loads[name]) for name, load in solution.loads.items()]
    return np.array(
        [
            [abs(G - better), bar, abs(fine.named(key)[0])]
            for key in filter(solution.energy.values.has, solution.geometry.outline.keys)
            for ours, theirs in pairs
            for G, better, bar in zip(
                ours.named(key), theirs.named(key), ours.named_error(key), strict=True
            )
        ]
    )


def error_bars(cracks: list[tuple[str, Geometry]], jobs: int | None) -> None:
    """Print the coverage of the estimates for each kind of crack, and for all."""
    count, rows, failed = len(cracks), defaultdict(list), 0
    for first in range(0, count, BATCH):
        kinds, batch = map(list, zip(*cracks[first : first + BATCH], strict=True))
        pairs = zip(solve_all(batch, "standard", jobs), solve_all(batch, "fine", jobs), strict=True)
        for kind, (solution, fine) in zip(kinds, pairs, strict=True):
            if solution is None or fine is None:
                failed += 1
                continue
            for group in (kind, "all"):
                rows[group].append(errors_and_bars(solution, fine))
    print(f"{count - failed} of {count} solve at standard and at fine")
    for kind, cases in rows.items():
        errors, bars, G0 = np.concatenate(cases).T
        print(
            f"{kind}, {len(cases)} cracks: the bar covers {np.mean(errors <= bars):.1%} of "
            f"{len(bars)} values, its median is {np.median(bars / G0):.3%} of G0, and the worst "
            f"error is {np.max(errors / bars):.1f} bars and {np.max(errors / G0):.2%} of G0"
        )


def main(count: int = 300, jobs: int | None = None) -> None:
    accuracy(list(independent.fronts()), jobs)
    error_bars(list(islice(zip(cycle(KINDS), random_fronts(SEED)), count)), jobs)


def quick() -> None:
    ring = next(geometry for geometry in independent.fronts() if geometry.is_long)
    accuracy([ring], jobs=1)
    error_bars([("ring", ring)], jobs=1)


if __name__ == "__main__":
    start(lambda *words: main(*map(int, words)), quick)
