"""Check the bar, the hole, the weld toe, the nozzle and the walls' further parameters.

python -m studies.verification.bodies independent [WORD]   the rows whose options hold WORD
python -m studies.verification.bodies meshes [COUNT] [WORD]  random sizes, meshed at draft
python -m studies.verification.bodies sizes [WORD]         each infinite size, doubled
python -m studies.verification.bodies shin-cai FILE        the bar beside their table
"""

import csv
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import click
import numpy as np

import femref
from femref.cli import options
from femref.meshing.general.bodies import body_part
from femref.meshing.general.settings import QUALITIES
from femref.solving.part_loads import loaded_mesh
from studies.quick import start
from wf import ComputationError, Geometry, InputError
from wf.cracks.bodies import bar, hole_corner, nozzle_corner, weld_toe
from wf.cracks.components import COMPONENTS
from wf.cracks.limits import check_range

PATH = Path(__file__).parents[2] / "tests" / "data" / "independent-bodies.csv"
LIMIT, AT_WELD = 0.003, 0.01
"""The largest difference over the larger of the value and G0, and that of a weld's remote loads."""
DOUBLED = {
    Geometry(crack="bar", a_c=0.5, a_t=0.6): (bar, "LONG"),
    Geometry(crack="hole-corner", a_c=0.5, a_t=0.7, radius=1): (hole_corner, "LARGE"),
    Geometry(crack="weld-toe", a_c=0.4, a_t=0.6, footprint=2, stem=1, angle=45): (
        weld_toe, "LARGE",
    ),
    Geometry(crack="nozzle-corner", ri_t=5, a_c=1, a_t=0.6, nozzle_ri=2, nozzle_t=0.6): (
        nozzle_corner, "LONG",
    ),
}  # fmt: skip
USUAL = {
    "a_c": (0.1, 2), "a_t": (0.02, 0.85), "ri_t": (2, 50), "radius": (0.1, 10), "width": (3, 60),
    "length": (6, 100), "footprint": (0.5, 3), "stem": (0.2, 2), "angle": (15, 75),
    "toe_radius": (0.02, 0.5), "nozzle_ri": (0.25, 20), "nozzle_t": (0.2, 3),
    "corner_radius": (0.05, 1), "fillet": (0.05, 2), "cracks": (2, 2),
}  # fmt: skip
"""The ranges of the random sizes. One in four is at an end of its range."""


def geometry_of(words: str) -> Geometry:
    """The crack that some options of `femref solve` describe."""
    command = click.command()(options.case_options(lambda **case: options.take_geometry(case)))
    return command.main(words.split(), standalone_mode=False)


def independent(word: str = "", count: int | None = None) -> bool:
    by_options, passes = defaultdict(list), True
    for row in csv.DictReader(PATH.read_text().splitlines()):
        by_options[row["options"]].append(row)
    for words, rows in [own for own in by_options.items() if word in own[0]][:count]:
        solution, worst = femref.solve(geometry_of(words)), defaultdict(float)
        for row in rows:
            load, known, G = row["load"], float(row["G"]), solution.G(float(row["angle"]))[0]
            is_named = load in solution.loads
            own = solution.loads[load].at(float(row["angle"])) if is_named else G[int(load[1])]
            miss = (own.item() - known) / max(abs(known), G[0])
            passes &= abs(miss) <= (AT_WELD if is_named and "weld" in words else LIMIT)
            worst[load] = max(worst[load], miss, key=abs)
        print(words, *(f"{k} {miss:+.2%}" for k, miss in worst.items()), sep="  ", flush=True)
    return passes


def random_geometries(crack: str) -> Iterator[Geometry]:
    rng = np.random.default_rng(0)
    while True:
        sizes = {}
        for own in COMPONENTS[crack].parameters:
            if own.name in USUAL and (own.default is None or rng.random() < 0.5):
                low, high = USUAL[own.name]
                place = np.clip(rng.uniform(-1 / 6, 7 / 6), 0, 1)
                sizes[own.name] = float(f"{low * (high / low) ** place:.3g}")
        with suppress(InputError):
            check_range(geometry := Geometry(crack=crack, **sizes))
            yield geometry


def meshes(count: str = "24", word: str = "") -> bool:
    passes = True
    for crack in (name for name, own in COMPONENTS.items() if own.solid and word in name):
        for _, geometry in zip(range(int(count)), random_geometries(crack), strict=False):
            began = time.perf_counter()
            try:
                mesh = loaded_mesh(body_part(geometry), QUALITIES["draft"])
                outcome = f"{len(mesh.model.mesh.elements)} elements {' '.join(mesh.notes)}"
            except (InputError, ComputationError) as error:
                outcome, passes = f"FAILED: {error}", False
            print(f"{geometry}: {time.perf_counter() - began:.0f} s, {outcome}", flush=True)
    return passes


def sizes(word: str = "") -> bool:
    for geometry, (module, name) in DOUBLED.items():
        if word in geometry.crack:
            angles, found = np.linspace(*geometry.outline.span(), 9)[1:-1], []
            for times in (1, 2):
                with patch.object(module, name, times * getattr(module, name)):
                    own = femref.solve(geometry, degree=4)
                loads = [load.at(angles) for load in own.loads.values()]
                found.append(np.hstack([own.G(angles)[:, :1], *loads]).mean(axis=0))
            changes = zip(["G0", *own.loads], (found[1] - found[0]) / found[0], strict=True)
            print(geometry, *(f"{k} {change:+.3%}" for k, change in changes), sep="  ", flush=True)
    return True


def shin_cai(file: str) -> bool:
    """Their F is K / (s sqrt(pi a)) in bending. The file has the columns point, a_D, a_b and F."""
    rows = csv.DictReader(Path(file).read_text().splitlines())
    table = {(row["point"], float(row["a_D"]), float(row["a_b"])): float(row["F"]) for row in rows}
    cases = [(a_t, a_c, "standard") for a_t in (0.067, 0.2, 0.4, 0.6) for a_c in (0.2, 0.6, 1.0)]
    for a_t, a_c, quality in [*cases, (0.067, 0.6, "fine"), (0.6, 1.0, "fine")]:
        geometry = Geometry(crack="bar", a_c=a_c, a_t=a_t)
        bending = femref.solve(geometry, quality).loads["bending"]
        texts = []
        for point in ("deepest", "surface"):
            own, theirs = bending.named(point)[0] / geometry.Q**0.5, table[point, a_t, a_c]
            texts.append(f"{point} {own:.4f}, theirs {theirs / own - 1:+.1%}")
        print(geometry, quality, *texts, sep="  ", flush=True)
    return True


def main(check: str, *arguments: str) -> None:
    checks = {"independent": independent, "meshes": meshes, "sizes": sizes, "shin-cai": shin_cai}
    sys.exit(not checks[check](*arguments))


def quick() -> None:
    independent("--crack bar", count=1)
    meshes("1", "bar")


if __name__ == "__main__":
    warnings.simplefilter("default")
    start(main, quick)
