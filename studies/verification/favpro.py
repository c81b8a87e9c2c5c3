"""Cracks through cladding, compared with the test output of FAVPRO (US NRC).

    python -m studies.verification.favpro FOLDER [--solve]

FOLDER holds clad-favpro-k.csv (crack, length_over_depth, a_in, K_per_ksi_pressure, K_misfit) and
clad-favpro-stress.csv (x_in, then the hoop and axial stress per ksi of pressure, and those of the
misfit). The atlas is compared under those stresses, and then under the built-in ones of a clad
wall. `--solve` adds direct solves of some cracks on two meshes, which take some minutes.
"""

import argparse
import csv
import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

import femref
import wf
from studies.quick import start

T, RI, CLAD, MODULUS = 8.75, 86.0, 0.25, 22030 / 29200
LOADS = ("K_per_ksi_pressure", "K_misfit")
SOLVED = [
    ("axial", math.inf, 0.0875),
    ("axial", math.inf, 0.2625),
    ("circumferential", math.inf, 3.5),
    ("axial", 2.0, 0.4375),
]
"""The direction, the length over the depth, and the depth of each crack that is solved."""


def profiles(folder: Path, crack: str) -> list[wf.Profile]:
    """Return the two loads. Each layer's stress is continued linearly to the interface."""
    table = np.loadtxt(folder / "clad-favpro-stress.csv", delimiter=",", skiprows=1)
    x, column = table[:, 0], 1 + (crack != "axial")
    k = int(np.searchsorted(x, CLAD))

    def profile(s: np.ndarray) -> wf.Profile:
        inner, outer = (
            np.polyval(np.polyfit(x[i : i + 2], s[i : i + 2], 1), CLAD) for i in (k - 2, k)
        )
        return wf.Profile(np.insert(x, k, [CLAD, CLAD]), np.insert(s, k, [inner, outer]))

    return [profile(table[:, column] + 1), profile(table[:, column + 2])]  # The faces are wetted.


def built_in(folder: Path, crack: str) -> list[wf.Load]:
    """Return the same two loads, from a wall of two materials.

    The output has neither expansions nor temperatures. So the misfit is scaled to FAVPRO's axial
    stress in the cladding, and only its other stresses are a comparison.
    """
    table = np.loadtxt(folder / "clad-favpro-stress.csv", delimiter=",", skiprows=1)
    cladding = wf.CladMaterial(conductivity=16, diffusivity=4e-6, alpha=1e-5, stress_free=500)
    steel = {"conductivity": 40, "diffusivity": 1e-5, "E": 29200, "alpha": 7e-6}
    shock = wf.ThermalShock([0, 1], [100, 0], film=1000, cladding=cladding, **steel)
    flaw = flaw_of("circumferential", 2, 1)
    size = table[0, 4] / float(shock.stress(flaw, 0).stress(np.array(0.0), flaw))
    return [wf.Pressure(1), size * shock.stress(flaw_of(crack, 2, 1), 0)]


def compare_stresses(folder: Path) -> None:
    """Print FAVPRO's stresses over the built-in ones, less 1, in each layer."""
    table = np.loadtxt(folder / "clad-favpro-stress.csv", delimiter=",", skiprows=1)
    x = table[:, 0]
    for column, crack in enumerate(("axial", "circumferential"), 1):
        loads = wf.Pressure(1, faces=False), built_in(folder, crack)[1]
        for name, load, theirs in zip(LOADS, loads, table.T[[column, column + 2]], strict=True):
            ratios = theirs / load.stress(x, flaw_of(crack, 2, 1)) - 1
            for layer, own in (("cladding", ratios[x < CLAD]), ("base metal", ratios[x > CLAD])):
                print(f"{crack}, stress of {name}, {layer}: {own.min():+.2%} to {own.max():+.2%}")


def flaw_of(crack: str, ratio: float, a: float) -> wf.Flaw:
    return wf.Flaw(
        a=a, c=a * ratio / 2, t=T, ri=RI, crack=crack, units="us", clad=CLAD, clad_modulus=MODULUS
    )


def from_atlas(key: tuple[str, float, float], loads: Sequence[wf.Load]) -> np.ndarray:
    return np.array([wf.sif(flaw_of(*key), load).K_deepest for load in loads])


def solved(folder: Path, key: tuple[str, float, float], quality: str) -> np.ndarray:
    flaw = flaw_of(*key)
    loads = {
        name: lambda x, z, own=own: own.stress(x * flaw.a, flaw)
        for name, own in zip(LOADS, profiles(folder, key[0]), strict=True)
    }
    solution = femref.solve(flaw.geometry(), quality, loads=loads)
    return np.array([solution.loads[name].at(90)[0, 0] for name in LOADS]) * flaw.normaliser


def compare(folder: Path, to_solve: list[tuple[str, float, float]]) -> None:
    with (folder / "clad-favpro-k.csv").open(encoding="utf-8") as file:
        published = {
            (row["crack"], float(row["length_over_depth"]), float(row["a_in"])): np.array(
                [float(row[name]) for name in LOADS]
            )
            for row in csv.DictReader(file)
        }
    atlas, groups = {}, defaultdict(list)
    for key, K in published.items():
        with suppress(wf.InputError):  # The crack ends in the cladding, or is too deep.
            atlas[key] = from_atlas(key, profiles(folder, key[0]))
            own = from_atlas(key, built_in(folder, key[0]))
            if key[2] > 1.1 * CLAD:
                for stresses, found in (("FAVPRO's", atlas[key]), ("built-in", own)):
                    groups[stresses, key[0], math.isinf(key[1])].append((K - found, found))
    compare_stresses(folder)
    for (stresses, crack, is_long), rows in sorted(groups.items()):
        differences, K = np.moveaxis(rows, 1, 0)
        ratios, misfit = differences[:, 0] / K[:, 0], differences[:, 1]
        print(
            f"{stresses} stresses, {crack}, {'long' if is_long else 'finite'}, {len(rows)} cracks: "
            "pressure "
            f"{np.median(ratios):+.1%} ({ratios.min():+.1%} to {ratios.max():+.1%}), misfit "
            f"{np.median(misfit):+.2f} ({misfit.min():+.2f} to {misfit.max():+.2f}) ksi in^0.5"
        )
    for key in to_solve:
        direct = [solved(folder, key, quality) for quality in ("standard", "fine")]
        print(key, "FAVPRO", published[key], "atlas", atlas.get(key), "solves", *direct, flush=True)


def main(*words: str) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solve", action="store_true")
    options = parser.parse_args(words)
    compare(options.folder, SOLVED * options.solve)


def quick() -> None:
    """Make the tables up from a thin wall's stresses and an edge crack's K."""
    x, a = np.array([0, 0.1, 0.2, 0.3, 1, 8]), 0.875
    pressure = np.where(x < CLAD, MODULUS, 1) * RI / (T - CLAD + MODULUS * CLAD)
    misfit = np.where(x < CLAD, 20, -20 * CLAD / (T - CLAD))
    stresses = np.column_stack([x, pressure, pressure / 2, misfit, misfit])
    np.savetxt("clad-favpro-stress.csv", stresses, delimiter=",", header="x_in")
    K = 1.12 * (pressure[-1] + 1) * math.sqrt(math.pi * a)
    header = ",".join(["crack", "length_over_depth", "a_in", *LOADS])
    Path("clad-favpro-k.csv").write_text(f"{header}\naxial,inf,{a},{K},0\n")
    compare(Path(), [("axial", math.inf, a)])


if __name__ == "__main__":
    start(main, quick)
