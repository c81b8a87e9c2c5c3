"""Robustness and error bars on random geometries.

python -m studies.verification.random_geometries [COUNT]

With a count, it only compares the bars of so many geometries.
"""

import sys
from itertools import islice

import numpy as np

from femref import Geometry, Solution
from femref.study import compute_cases
from studies.quick import SMALL_CRACK, start
from studies.sampling import random_geometries

CASES = "out/verification"
SEED = 2026
JOBS = 1 if sys.argv[1:] else None


def solve_all(geometries: list[Geometry], quality: str, t_stress: bool = False) -> list[Solution]:
    solutions = compute_cases(
        geometries, CASES, quality=quality, weight_function=False, t_stress=t_stress, jobs=JOBS
    )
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
        report(f"{quality}, {name}", bars, errors)


def t_stress_bars(geometries: list[Geometry]) -> None:
    bars, errors = [], []
    for pair in zip(*(solve_all(geometries, q, True) for q in ("standard", "fine")), strict=True):
        angles = [90] if pair[0].geometry.is_long else [22.5, 45, 67.5, 90]
        for ours, fine in zip(*(solution.t_stress.values() for solution in pair), strict=True):
            apart = np.abs(ours.at(angles) - fine.at(angles))
            bars += list(ours.error_at(angles)[~np.isnan(apart)])
            errors += list(apart[~np.isnan(apart)])
    report("standard, V11 and V33", bars, errors)


def report(name: str, bars: list[float], errors: list[float]) -> None:
    ratios = np.divide(errors, bars)
    print(
        f"{name}: the bar covers {np.mean(ratios <= 1):.1%} of {len(bars)} values, its median is "
        f"{np.median(bars) / np.median(errors):.1f} times the error's, and the worst error is "
        f"{ratios.max():.1f} bars"
    )


def coverage(geometries: list[Geometry]) -> None:
    for quality in ("standard", "draft"):
        error_bars(geometries, quality)
    t_stress_bars(geometries[: len(geometries) // 3 or 1])


def main(count: str = "") -> None:
    geometries = list(islice(random_geometries(SEED), 300))
    coverage(geometries[: int(count or 60)])
    if not count:
        robustness(geometries)
        print("Beyond the verified range:")
        error_bars(list(islice(random_geometries(SEED, beyond=True), 20)), "standard")


def quick() -> None:
    coverage([SMALL_CRACK])
    robustness([SMALL_CRACK])


if __name__ == "__main__":
    start(main, quick)
