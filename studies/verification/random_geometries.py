"""Robustness and error bars on random geometries.

python -m studies.verification.random_geometries
"""

from itertools import islice

import numpy as np

from femref import Geometry, Solution
from femref.study import compute_cases
from studies.sampling import random_geometries

CASES = "out/verification"
SEED = 2026


def solve_all(geometries: list[Geometry], quality: str) -> list[Solution]:
    solutions = compute_cases(geometries, CASES, quality=quality, weight_function=False)
    if None in solutions:
        raise SystemExit(f"{solutions.count(None)} of {len(solutions)} failed at {quality}")
    return [solution for solution in solutions if solution]


def robustness(geometries: list[Geometry]) -> None:
    solutions = solve_all(geometries, "draft")
    apart = [np.abs(s.displacement.deepest / s.deepest - 1)[:2].max() for s in solutions]
    worst = solutions[np.argmax(apart)].geometry
    print(
        f"{len(solutions)} solve at draft; the methods differ by {max(apart):.2%} at most ({worst})"
    )


def error_bars(geometries: list[Geometry], quality: str) -> None:
    pairs = list(zip(solve_all(geometries, quality), solve_all(geometries, "fine"), strict=True))
    for name, angles in (("A and B", [0, 90]), ("22.5 to 67.5 degrees", [22.5, 45, 67.5])):
        bars, errors = [], []
        for solution, fine in pairs:
            own = [angle for angle in angles if angle == 90 or not solution.geometry.is_long]
            if own:
                bars += list(solution.error(own).ravel())
                errors += list(np.abs(solution.G(own) - fine.G(own)).ravel())
        ratios = np.divide(errors, bars)
        print(
            f"{quality}, {name}: the bar covers {np.mean(ratios <= 1):.1%} of {len(bars)} values, "
            f"its median is {np.median(bars) / np.median(errors):.1f} times the error's, and the "
            f"worst error is {ratios.max():.1f} bars"
        )


def main() -> None:
    geometries = list(islice(random_geometries(SEED), 300))
    robustness(geometries)
    for quality in ("standard", "draft"):
        error_bars(geometries[:60], quality)
    print("Beyond the verified range:")
    error_bars(list(islice(random_geometries(SEED, beyond=True), 20)), "standard")


if __name__ == "__main__":
    main()
