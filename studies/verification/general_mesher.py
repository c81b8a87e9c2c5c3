"""The general mesher against the independent values, and on random cracks in seven parts.

python -m studies.verification.general_mesher independent [COUNT]
python -m studies.verification.general_mesher random [COUNT [HOW MANY OF THEM AT FINE]]
"""

from collections import defaultdict
from pathlib import Path

import numpy as np

import femref
from femref.solving.part import solve_part
from femref.system import reuse_memory
from studies import independent
from studies.quick import SMALL_CRACK, start
from studies.verification.parts import random_part, unnamed
from studies.verification.random_geometries import report
from wf.solution.record import PRESSURES

CASES = Path("out/general-mesher")
LOADS = {
    "cos": lambda x, z: np.cos(2 * np.pi * x),
    "exp": lambda x, z: np.exp(-5 * x),
    "z2": lambda x, z: z**2,
    "xz2": lambda x, z: x * z**2,
}
"""The further pressures of the independent values."""


def against_independent_values(geometries: list[femref.Geometry], quality: str) -> None:
    rows, fronts = [], independent.by_load()
    for geometry in geometries:
        front = fronts[geometry]
        solution = femref.solve(geometry, quality, mesher="gmsh", loads=LOADS, threads=1)
        angles, names = list(front), [*(f"G{n}" for n in range(5)), *LOADS]
        known = np.array([[front[angle][name] for name in names] for angle in angles])
        ours = np.hstack([solution.G(angles), *(solution.loads[k].at(angles) for k in LOADS)])
        own, of_G0 = np.abs(ours / known - 1), np.abs(ours - known) / known[:, :1]
        rows.append(
            [own[-1, :5].max(), of_G0[-1].max(), of_G0[1:].max(), own[0, :2].max(), of_G0[0].max()]
        )
        print(geometry, f"{solution.dofs:,}", *(f"{e:.2%}" for e in rows[-1]), *solution.warnings)
    places = (
        "G0 to G4 at A",
        "any load at A, over G0",
        "inside, over G0",
        "F0, F1",
        "any at B, over F0",
    )
    for place, largest in zip(places, np.max(rows, axis=0), strict=True):
        print(f"{len(rows)} cracks, {place}: within {largest:.2%}")


def solved(seed: int, quality: str) -> femref.Solution | str:
    """The first front of a random crack, or why there is none. It is solved once, and kept."""
    case, failure = (CASES / f"{seed}-{quality}{suffix}" for suffix in (".json", ".txt"))
    if not case.exists() and not failure.exists():
        CASES.mkdir(parents=True, exist_ok=True)
        try:
            # Giving the degree stops `fine` from refining further, which would take far longer.
            degree = 4 if quality == "fine" else None
            part = solve_part(random_part(seed), unnamed, quality, degree=degree, threads=1)
            part.cracks[0][0].save(case)
        except (femref.InputError, femref.ComputationError) as error:
            failure.write_text(str(error))
    return femref.Solution.load(case) if case.exists() else failure.read_text()


def on_random_cracks(
    count: int = 200, at_fine: int = 200, quality: str = "standard", finer: str = "fine"
) -> None:
    estimates, errors, largest, first = defaultdict(list), defaultdict(list), [], []
    for seed in range(count):
        if isinstance(standard := solved(seed, quality), str):
            print(f"seed {seed}: {standard}")
            continue
        first.append([standard.provenance["attempts"] == 1, bool(standard.warnings)])
        if seed >= at_fine:
            continue
        if isinstance(fine := solved(seed, finer), str):
            print(f"seed {seed}, at {finer}: {fine}")
            continue
        arc = standard.geometry.arc
        inner = np.linspace(arc.start + 2 * arc.free[0], arc.end - 2 * arc.free[1], 37)
        for kind, ours, theirs in _pairs(standard, fine):
            for place, angles in (("inside", inner), ("at a free surface", arc.free_angles)):
                if len(angles):
                    estimates[f"{kind}, {place}"] += list(ours.error_at(angles).ravel())
                    errors[f"{kind}, {place}"] += list(
                        np.abs(ours.at(angles) - theirs.at(angles)).ravel()
                    )
        G0 = fine.G(inner)[:, 0]
        largest.append(np.abs(standard.G(inner)[:, 0] - G0).max() / G0.max())
    one_mesh, warned = np.sum(first, axis=0)
    print(f"{len(first)} of {count} solve, {one_mesh} on Gmsh's first mesh; {warned} warn")
    median, most = np.percentile(largest, [50, 100])
    print(f"the largest distance of G0 inside a front: median {median:.2%}, at most {most:.2%}")
    for name in sorted(errors):
        report(name, estimates[name], errors[name])


def _pairs(standard: femref.Solution, fine: femref.Solution) -> list:
    found = [("G0 to G4", standard.energy, fine.energy)]
    found += [("the load on the body", standard.loads["service"], fine.loads["service"])]
    for name in (PRESSURES, "service") if standard.shear else ():
        found += [
            ("modes II and III", *two)
            for two in zip(standard.shear[name], fine.shear[name], strict=True)
        ]
    return found


def main(job: str, *counts: str) -> None:
    if job == "independent":
        cracks = [geometry for geometry in independent.by_load() if geometry.a_c >= 1 / 8]
        against_independent_values(cracks[: int(counts[0]) if counts else None], "standard")
    elif job == "random":
        on_random_cracks(*map(int, counts))
    else:
        raise SystemExit(__doc__)


def quick() -> None:
    against_independent_values([SMALL_CRACK], "draft")
    on_random_cracks(1, 1, "draft", "standard")


if __name__ == "__main__":
    reuse_memory()
    start(main, quick)
