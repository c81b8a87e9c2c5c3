"""The atlas's accuracy and speed: python -m studies.atlas_check [PART ...] [--quick]

Each family's file holds the results of its validation, which the part `families` prints. The part
`speed` times look-ups. The others compare random cracks with direct solves:

    usual    surface cracks in pipes and plates, with a steep stress and the T-stress
    deep     V11 of those deeper than 0.75 t, against solves with many elements along the front
    longest  those beyond their family's edge, and mostly deep ones in thin pipes
    others   the other ellipses beyond their family's edge

`--quick` takes one small crack for each part, and writes nothing.
"""

import argparse
import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, cycle, islice, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import wf
from femref.atlas.checking import effectivity_of
from femref.atlas.correcting import solve_longer
from femref.atlas.families import FAMILIES
from femref.atlas.sampling import random_geometries
from femref.study.definition.case import Case, Options, Solver, solve_case
from studies.atlas_solves import solve_finely_along_front, solve_within
from wf.cracks.frame import SIDES
from wf.cracks.geometry import CYLINDER_CRACKS
from wf.cracks.limits import least_aspect
from wf.cracks.walls import LARGEST_RI_T
from wf.numerics import Array
from wf.solution.solution import Solution, parse
from wf.sources.atlas.archive import read_about
from wf.sources.atlas.correction_range import LEAST_A_C, LONGEST
from wf.sources.atlas.family import AtlasFamily
from wf.sources.atlas.source import SHIPPED
from wf.sources.values import ratios_of
from wf.weights.moments import PROFILE_DEGREE

CASES = "out/atlas-check"
Errors = dict[str, tuple[float, float]]
LONGEST_SOLVE, LONGEST_IN_PLATE = 1600, 1000
"""The solver's limits of c / sqrt(Ri t) in a pipe, and of c/t in a plate."""


def geometries(seed: int) -> Iterator[wf.Geometry]:
    """Uniform in a/t, log(a/c) from 1/32 and log(Ri/t) from 1 to 1000; a tenth are plates."""
    generator = random.Random(seed)
    while True:
        a_t, a_c = generator.uniform(0.01, 0.9), 2 ** generator.uniform(-5, 1)
        ratios = {"a_t": a_t, "a_c": a_c}
        crack, side = generator.choice(CYLINDER_CRACKS), generator.choice(SIDES)
        ri_t = 1000 ** generator.random()
        fraction = a_t / a_c / math.pi / (ri_t + (side == "outside"))
        if generator.random() < 0.1:
            yield wf.Geometry(crack="plate", **ratios)
        elif crack == "axial" or fraction <= 0.9:
            yield wf.Geometry(crack=crack, side=side, ri_t=ri_t, **ratios)


def deep_geometries(seed: int) -> Iterator[wf.Geometry]:
    """Uniform in a/t from 0.75, in nu, and in log(Ri/t) to 1000, with c from a / 2 to 50 t.

    The five families take turns. Half of the cracks are longer than c = 15 t, where V11 is large.
    """
    generator = random.Random(seed)
    for crack, side in cycle([*product(CYLINDER_CRACKS, SIDES), ("plate", None)]):
        a_t, nu = generator.uniform(0.75, 0.9), generator.uniform(0.2, 0.4)
        c_t = LONGEST * (a_t / 2 / LONGEST) ** generator.random() ** 2
        thickest = max(0.5, c_t / (0.9 * math.pi) * (crack == "circumferential"))
        ri_t = thickest * (1000 / thickest) ** generator.random()
        wall = {"side": side, "ri_t": ri_t} if side else {}
        yield wf.Geometry(crack=crack, a_t=a_t, a_c=a_t / c_t, nu=nu, **wall)


def longest_geometries(seed: int) -> Iterator[wf.Geometry]:
    """Surface cracks beyond their family's edge, as far as the solver goes, and mostly deep.

    Half are axial, a third circumferential, and the rest in plates. A fifth have a/t = 0.9, and
    half have a Poisson's ratio other than 0.3. The length is uniform in log(c / sqrt(R t)).
    """
    generator = random.Random(seed)
    for crack in cycle(["axial", "circumferential"] * 2 + ["axial", "plate"]):
        a_t = 0.9 - 0.85 * max(1.25 * generator.random() - 0.25, 0) ** 2.5
        side, ri_t = generator.choice(SIDES), 0.5 * (2 * LARGEST_RI_T) ** generator.random() ** 0.7
        nu = generator.choice([wf.Geometry.nu, generator.uniform(0.2, 0.4)])
        shortest, longest = min(a_t / LEAST_A_C, LONGEST), LONGEST_SOLVE * math.sqrt(ri_t)
        if crack == "circumferential":
            half_turn = math.pi * (ri_t + (side == "outside"))
            shortest, longest = min(shortest, 0.9 * half_turn), 0.995 * half_turn
        wall = {"side": side, "ri_t": ri_t}
        if crack == "plate":
            wall, longest = {}, LONGEST_IN_PLATE
        longest = min(longest, a_t / least_aspect(crack, wf.Geometry.shape))
        c_t = shortest * (longest / shortest) ** generator.random()
        yield wf.Geometry(crack=crack, a_t=a_t, a_c=a_t / c_t, nu=nu, **wall)


def other_longer_geometries(seed: int) -> Iterator[wf.Geometry]:
    """Random cracks of the other families, lengthened beyond its nodes."""
    generator = random.Random(seed)
    names = [name for name, own in FAMILIES.items() if own.bounds.get("a_c", (0,))[0] == 1 / 32]
    for k in count():
        for domain in (FAMILIES[name] for name in names if name != "corner"):
            body, fraction = domain.body, generator.random()
            a_c = (32 * least_aspect(body.crack, body.shape)) ** fraction / 32
            for own in random_geometries(domain, 40, seed + k):
                ratios = ratios_of(own) | {"a_c": np.array(a_c)}
                if (
                    not (most := domain.circumference)
                    or domain.fraction_of_circumference(ratios) < most
                ):
                    yield replace(own, a_c=a_c)
                    break


def errors_of_V11(solution: Solution) -> Errors:
    """The largest absolute error of V11 on parts of the front, and the estimate at that angle."""
    g, found = solution.geometry, {}
    reference = wf.open_atlas().select(nu=g.nu).reference_of(g)
    for low, high in ((20, 90), (20, 70), (90, 90)):
        angles = np.arange(low, high + 1, 2.0)
        V, estimates = np.moveaxis([(T.V, T.error) for T in map(reference.t_stress, angles)], 1, 0)
        misses = V[:, 0] - solution.V11(angles)
        worst = np.unravel_index(np.abs(misses).argmax(), misses.shape)
        found[f"V11 from {low} to {high} degrees"] = misses[worst], estimates[:, 0][worst]
    return found


def errors(solution: Solution) -> Errors:
    """Each quantity's relative error, and the atlas's own estimate of it."""
    g, found = solution.geometry, {}
    reference = wf.open_atlas().select(nu=g.nu).reference_of(g)
    named = {"Y0": (90, 0), "Y1": (90, 1), "F0": (0, 0), "G0 at 30 degrees": (30, 0)}
    for name, (angle, n) in named.items():
        values, direct = reference.at(angle), solution.G(angle)[0, n]
        found[name] = values.G[n] / direct - 1, np.asarray(values.error)[n] / direct
    if not solution.t_stress:
        return found
    for angle in (20, 45, 90):
        T = reference.t_stress(angle)
        found[f"V11 at {angle} degrees"] = (
            T.V[0, 0] - solution.V11(angle)[0, 0],
            T.error[0, 0],
        )
    flaw = wf.Flaw(crack=g.crack, side=g.side, t=1, ri=g.ri_t, a=g.a_t, c=g.c_t)
    result = wf.sif(flaw, lambda x: np.exp(-5 * x / g.a_t))
    unit = math.sqrt(math.pi * g.a_t / g.Q) * flaw.units.K_factor
    for point, angle in (("deepest", 90), ("surface", 0)):
        K, estimate = (getattr(result, f"{name}_{point}") / unit for name in ("K", "error"))
        G0 = solution.G(angle)[0, 0]
        found[f"exp(-5 x/a), {point}, over G0"] = (K - steep(solution, angle)) / G0, estimate / G0
    return found


def steep(solution: Solution, angle: float) -> float:
    """The direct solve's G for exp(-5 x/a), whose Legendre series is exact to 1e-8."""
    assert solution.moments is not None
    legendre = np.polynomial.Legendre
    series = legendre.fit(x := np.linspace(0, 1, 200), np.exp(-5 * x), PROFILE_DEGREE).coef
    return float(solution.moments.at(angle)[0, : len(series)] @ series)


def look_ups(number: int) -> None:
    generator = np.random.default_rng(0)
    a, ri = generator.uniform(0.01, 0.9, number), 1000 ** generator.random(number)
    flaw = wf.Flaw(t=1, a=a, c=a / 2 ** generator.uniform(-5, 1, number), ri=ri)
    profile = wf.Profile(*[np.linspace(0, 1, 50)] * 2)
    tasks: dict[str, Callable[[], object]] = {
        "look-ups of G0 to G4 at A and B, with errors": lambda: wf.open_atlas().reference(flaw),
        "cracks on a 50-point profile": lambda: wf.sif(flaw, profile),
    }
    for family in wf.open_atlas().solutions:
        if isinstance(family, AtlasFamily):
            ratios = family.domain.spread(
                generator.random((len(family.domain.axes), number)), 0.003
            )
            tasks[f"look-ups in {family.file.name}"] = partial(family.evaluate, ratios)
    for name, task in tasks.items():
        start = time.perf_counter()
        task()
        print(f"{number:,} {name}: {time.perf_counter() - start:.2f} s")


def families() -> None:
    print("| family | nodes | median | largest | solves | front | V11 | covered | effectivity |")
    for path in sorted(SHIPPED.glob("*.npz")):
        about = read_about(path)
        row, front = about["check"]["all points"], about["check"].get("front")
        cells = [f"{row['median']:.4%}", f"{row['largest']:.3%}"]
        cells += [f"{about['solves']['all points']['median']:.4%}"]
        cells += [f"{front['largest']:.2%}" if front else ""]
        cells += [f"{V11['largest']:.3f}" if (V11 := about["check"].get("V11")) else ""]
        cells += [f"{row['covered']:.0%}"]
        print(
            f"| `{path.stem}` | {about['nodes']} | {' | '.join(cells)} | "
            f"{effectivity_of(about):.1f} |"
        )


def report(solutions: Sequence[Solution], errors_of: Callable[[Solution], Errors]) -> None:
    """Print the statistics of each quantity. The errors of V11 are absolute."""
    rows = [(solution.geometry, errors_of(solution)) for solution in solutions]
    print("| quantity | median | largest | median estimate | within it | where it is largest |")
    for name in rows[0][1] if rows else ():
        size: Array = np.abs([found[name] for _, found in rows])
        numbers = np.median(size[:, 0]), size[:, 0].max(), np.median(size[:, 1])
        cells = [format(x, ".4f" if name.startswith("V11") else ".3%") for x in numbers]
        cells += [f"{np.mean(size[:, 0] <= size[:, 1]):.0%}", str(rows[size[:, 0].argmax()][0])]
        print(f"| {name} | {' | '.join(cells)} |")


class Sample(NamedTuple):
    """Random cracks, and how they are solved and compared."""

    draw: Callable[[int], Iterator[wf.Geometry]]
    seed: int
    """Change it whenever the errors of these cracks have led to a change of the atlas."""
    size: int
    options: Options = Options(weight_function=False)
    solver: Solver | None = None
    errors_of: Callable[[Solution], Errors] = errors

    def cases(self, is_quick: bool) -> list[Case]:
        drawn = list(islice(self.draw(self.seed), self.size))
        if is_quick:
            drawn = [min(drawn, key=lambda g: g.a_t / g.a_c)]
        return [Case.of(geometry, self.options, self.solver) for geometry in drawn]


SAMPLES = {
    "usual": Sample(geometries, 2026, 60, Options(t_stress=True)),
    "deep": Sample(deep_geometries, 2, 30, Options(), solve_finely_along_front, errors_of_V11),
    "longest": Sample(longest_geometries, 3102, 72, Options(), solve_longer),
    "others": Sample(other_longer_geometries, 2026, 24),
}
PARTS = ["families", *SAMPLES, "speed"]


def run(part: str, folder: Path, seconds: float, is_quick: bool) -> None:
    if part == "families":
        families()
    elif part == "speed":
        look_ups(100 if is_quick else 100_000)
    else:
        cases = SAMPLES[part].cases(is_quick)
        if is_quick:
            solutions = [parse(solve_case(case)) for case in cases]
        else:
            solutions = solve_within(seconds, cases, folder)
        print(f"{part}: {len(solutions)} cracks solved, {len(cases) - len(solutions)} skipped")
        report(solutions, SAMPLES[part].errors_of)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default all")
    parser.add_argument("--folder", default=CASES, help="keeps the solves")
    parser.add_argument("--seconds", type=float, default=120, help="the time limit of a solve")
    parser.add_argument("--quick", action="store_true")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"{unknown.pop()} is no part; choose from {', '.join(PARTS)}")
    for part in given.parts or PARTS:
        run(part, Path(given.folder), given.seconds, given.quick)


if __name__ == "__main__":
    main()
