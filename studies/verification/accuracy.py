"""Every independently computed geometry at each quality: python -m studies.verification.accuracy"""

import csv
from collections.abc import Iterable

import numpy as np

from femref.study import compute_cases
from studies import independent
from studies.quick import SMALL_CRACK, output, start
from wf.cracks.geometry import Geometry

CASES = "out/verification"


def check(geometries: Iterable[Geometry]) -> None:
    known, rows = independent.read(), []
    for quality in independent.LIMITS:
        shares = []
        for solution in compute_cases(geometries, CASES, quality=quality, weight_function=False):
            assert solution is not None
            G = solution.G(independent.ANGLES)
            methods = np.abs(solution.displacement.deepest / solution.deepest - 1)[:2].max()
            limits = independent.shares_of_limit(G, known[solution.geometry], quality)
            shares.append([*limits, 100 * methods])
            rows.append([solution.geometry, quality, solution.dofs, *np.round(shares[-1], 3)])
        print(quality, "largest shares of the limits, and % between the methods:", end=" ")
        print(np.max(shares, axis=0).round(2))
    with output("studies/verification/accuracy.csv").open("w") as file:
        writer = csv.writer(file, lineterminator="\n")
        groups = [f"share of the limit for {group}" for group in independent.GROUPS]
        writer.writerow(["geometry", "quality", "dofs", *groups, "% between the methods at A"])
        writer.writerows(rows)


if __name__ == "__main__":
    start(lambda: check(independent.read()), quick=lambda: check([SMALL_CRACK]))
