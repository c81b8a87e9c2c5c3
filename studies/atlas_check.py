"""The atlas against direct solves, and its speed: python -m studies.atlas_check"""

import math
import random
import time
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

import wf
from femref.study import compute_cases
from wf.cracks.geometry import CYLINDER_CRACKS, SIDES
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.atlas.tensor import coordinates
from wf.weights.moments import PROFILE_DEGREE

CASES = "out/atlas-check"
SEEDS = (2026, 1, 2)


def geometries(seed: int) -> Iterator[wf.Geometry]:
    """Even in a/t, log(a/c) and log(Ri/t) up to 1000; a tenth plates, and a tenth long cracks."""
    generator = random.Random(seed)
    while True:
        a_t, a_c = generator.uniform(*coordinates.A_T), 2 ** generator.uniform(-5, 1)
        ratios = {"a_t": a_t, "a_c": 0 if generator.random() < 0.1 else a_c}
        crack, side = generator.choice(CYLINDER_CRACKS), generator.choice(SIDES)
        ri_t = 1000 ** generator.random()
        share = coordinates.circumference_share(side, a_t / a_c, ri_t)
        if generator.random() < 0.1:
            yield wf.Geometry(crack="plate", **ratios)
        elif crack == "axial" or share <= coordinates.CIRCUMFERENCE:
            yield wf.Geometry(crack=crack, side=side, ri_t=ri_t, **ratios)


def hard_geometries() -> Iterator[wf.Geometry]:
    """Deep cracks in thin pipes and in the thickest, and those round most of a thick pipe."""
    generator = random.Random(5)

    def between(low: float, high: float) -> float:
        return math.exp(generator.uniform(math.log(low), math.log(high)))

    for k in range(150):
        a_t, side = generator.uniform(0.75, 0.9), generator.choice(SIDES)
        if k < 90:
            c_t = between(1, 32 * a_t)
            crack, ri_t = generator.choice(["axial", *CYLINDER_CRACKS]), between(30, 2000)
        elif k < 110:
            crack, c_t, ri_t = "axial", between(math.exp(-0.7), 32 * a_t), generator.uniform(1, 1.5)
        else:
            crack, a_t = "circumferential", generator.uniform(0.5, 0.9)
            ri_t = 4 ** generator.random() ** 2
            c_t = min(
                32 * a_t, generator.uniform(0.5, 0.9) * math.pi * (ri_t + (side == "outside"))
            )
        yield wf.Geometry(crack=crack, side=side, ri_t=ri_t, a_t=a_t, a_c=a_t / c_t)


def errors(solution: Solution) -> dict[str, tuple[float, float]]:
    """Each quantity's relative error, and the atlas's own estimate of it."""
    g, found = solution.geometry, {}
    reference = wf.open_atlas().reference_of(g)
    named = {"Y0": (90, 0), "Y1": (90, 1)}
    named |= {} if g.is_long else {"F0": (0, 0), "F1": (0, 1), "G0 at 30 degrees": (30, 0)}
    for name, (angle, n) in named.items():
        values, direct = reference.at(angle), solution.G(angle)[0, n]
        found[name] = values.G[n] / direct - 1, np.asarray(values.error)[n] / direct
    flaw = wf.Flaw(crack=g.crack, side=g.side, t=1, ri=g.ri_t, a=g.a_t, c=g.c_t)
    result = wf.sif(flaw, lambda x: np.exp(-5 * x / g.a_t))
    unit = math.sqrt(math.pi * g.a_t / g.Q) * flaw.units.K_factor
    for point, angle in list({"deepest": 90, "surface": 0}.items())[: 2 - g.is_long]:
        K, bar = (getattr(result, f"{name}_{point}") / unit for name in ("K", "error"))
        G0 = solution.G(angle)[0, 0]
        found[f"exp(-5 x/a), {point}, over G0"] = (K - steep(solution, angle)) / G0, bar / G0
    return found


def steep(solution: Solution, angle: float) -> float:
    """The direct solve's G for exp(-5 x/a), whose Legendre series is exact to 1e-8."""
    assert solution.moments is not None
    legendre = np.polynomial.Legendre
    series = legendre.fit(x := np.linspace(0, 1, 200), np.exp(-5 * x), PROFILE_DEGREE).coef
    return float(solution.moments.at(angle)[0, : len(series)] @ series)


def look_ups(count: int = 100_000) -> None:
    generator = np.random.default_rng(0)
    a = generator.uniform(0.01, 0.9, count)
    c, ri = a / 2 ** generator.uniform(-5, 1, count), 1000 ** generator.random(count)
    flaw, profile = wf.Flaw(t=1, a=a, c=c, ri=ri), wf.Profile(*[np.linspace(0, 1, 50)] * 2)
    for name, task in {
        "look-ups of G0 to G4 at A and B, with errors": lambda: wf.open_atlas().reference(flaw),
        "cracks on a 50-point profile": lambda: wf.sif(flaw, profile),
    }.items():
        start = time.perf_counter()
        task()
        print(f"{count:,} {name}: {time.perf_counter() - start:.2f} s")


def report(sample: Iterable[wf.Geometry]) -> None:
    solutions = compute_cases(sample, CASES)
    rows = [(s.geometry, errors(s)) for s in solutions if s]
    assert len(rows) == len(solutions)
    print("| quantity | median | largest | within the estimate | where it is largest |")
    for name in max((found for _, found in rows), key=len):
        own = [(geometry, found[name]) for geometry, found in rows if name in found]
        size: Array = np.abs([pair for _, pair in own])
        print(
            f"| {name} | {np.median(size[:, 0]):.3%} | {size[:, 0].max():.2%} | "
            f"{np.mean(size[:, 0] <= size[:, 1]):.0%} | {own[size[:, 0].argmax()][0]} |"
            f" median estimate {np.median(size[:, 1]):.2%}"
        )


def main() -> None:
    report(geometry for seed in SEEDS for geometry in islice(geometries(seed), 200))
    report(hard_geometries())
    look_ups()


if __name__ == "__main__":
    main()
