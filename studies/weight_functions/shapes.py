"""The true weight function of the other shapes against direct solves of the same pressures.

python -m studies.weight_functions.shapes [FOLDER]

It prints a table of docs/theory/weight-functions.md.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import femref
import wf
from femref.meshing.swept import through
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES
from femref.solving import analysis
from studies.independent import boxy_front
from studies.quick import start
from studies.weight_functions import cases
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.solution.front import FrontValues
from wf.solution.solution import Solution

BURIED: dict[str, Any] = {"shape": "buried"}
THROUGH: dict[str, Any] = {"shape": "through"}
GROUPS = {
    "buried": [
        Geometry(crack="plate", a_c=0.5, a_t=0.225, d_t=0.25, **BURIED),
        Geometry(crack="circumferential", ri_t=2, a_c=0.125, a_t=0.2, d_t=0.7, **BURIED),
        Geometry(crack="sphere", side="outside", ri_t=5, a_c=2, a_t=0.3, d_t=0.4, **BURIED),
    ],
    "buried, long": [
        Geometry(crack="axial", ri_t=4, a_c=0, a_t=0.27, d_t=0.3, **BURIED),
        Geometry(crack="circumferential", ri_t=1, a_c=0, a_t=0.2, d_t=0.6, **BURIED),
    ],
    "through": [
        Geometry(crack="plate", c_t=0.25, **THROUGH),
        Geometry(crack="axial", ri_t=10, c_t=4, **THROUGH),
        Geometry(crack="circumferential", ri_t=20, c_t=25, **THROUGH),
    ],
    "sphere, and a/c 1/256": [
        Geometry(crack="sphere", ri_t=2, a_c=0.25, a_t=0.6),
        Geometry(crack="axial", ri_t=30, a_c=1 / 256, a_t=0.3),
    ],
    "measured": [
        Geometry(crack="axial", ri_t=5, front=boxy_front(0.4, 0.5, 0.12)),
        Geometry(crack="plate", front=boxy_front(0.6, 0.25, -0.08)),
    ],
}
KINDS = {
    "smooth": ("cos", "exp", "z2", "xz2", "z", "skew"),
    "shock": ("shock",),
    "cladding": ("clad10", "clad30", "clad80"),
    "wave": ("wave",),
    "spot": ("spot",),
}
STEEP = (*KINDS["shock"], *KINDS["cladding"])


def pressures(geometry: Geometry) -> dict[str, Any]:
    """The pressures of `cases`, with the fraction of the crack's height in place of x/a."""
    low, high = geometry.outline.load_range
    functions = cases.PROFILES | ({} if geometry.is_long else cases.FIELDS)
    return {name: lambda x, z, f=f: f((x - low) / (high - low), z) for name, f in functions.items()}


def solved(geometry: Geometry, folder: Path) -> Path:
    if not (path := cases.path_of(geometry, folder)).exists():
        options: dict[str, Any] = {"weight_function": True, "loads": pressures(geometry)}
        femref.solve(geometry, threads=1, **options).save(path)
    return path


def places_of(geometry: Geometry) -> list[float]:
    shape = geometry.outline
    return [*shape.points.values()] if shape.is_long else np.linspace(*shape.span(), 9).tolist()


def resolved(geometry: Geometry, folder: Path) -> dict[str, Array]:
    """G at the places, and any area, for the steep pressures, on many elements along the front."""
    if not (path := cases.path_of(geometry, folder, ".npz")).exists():
        settings = replace(QUALITIES["standard"], step=0.2, surface=0.1)
        stations = np.concatenate([[0, 0.005, 0.02], np.linspace(0.06, 0.94, 12), [0.98, 0.995, 1]])
        with (
            mock.patch.object(through, "wall_stations", lambda *_: stations),
            mock.patch("femref.fracture.face.EXTRA_POINTS", 28),
            ThreadPoolExecutor(1) as pool,
        ):
            mesh = build_mesh(geometry, settings.for_section() if geometry.is_long else settings)
            loads = {name: load for name, load in pressures(geometry).items() if name in STEEP}
            found = analysis.analyse(mesh, analysis.Request(loads), pool).loads
        np.savez(path, **{name: _at_places(found[name]) for name in STEEP})  # type: ignore[arg-type]
    return dict(np.load(path))


def _at_places(values: FrontValues) -> Array:
    return np.append(
        values.at(places_of(values.geometry)), [] if values.area is None else values.area
    )


def misses(path: Path) -> Iterator[tuple[str, str, float, float]]:
    """The load, the place, the difference and its error estimate, over the largest G there."""
    solution, source = Solution.load(path), wf.open_source(path)
    g, shape = solution.geometry, solution.geometry.outline
    known = {name: _at_places(load.values) for name, load in solution.loads.items()}
    known |= resolved(g, path.parent)
    flaw = wf.Flaw(
        a=g.a_t, c=g.c_t, d=g.d_t, t=1, ri=g.ri_t, crack=g.crack, side=g.side, shape=g.shape
    )
    places = places_of(g)
    scale, sizes = flaw.normaliser * flaw.units.K_factor, np.abs(solution.G(places)).max(axis=1)
    for name, pressure in pressures(g).items():

        def field(x: Any, z: Any, pressure: Any = pressure) -> Any:
            return pressure(*shape.load_coordinates(x, z))

        load = (lambda x, field=field: field(x, 0 * x)) if name in cases.PROFILES else field
        result, direct = wf.sif(flaw, load, source, angles=places, young=1), solution.loads[name]
        assert result.K_front is not None
        assert result.error_front is not None
        # A through crack's K is that of the worse front, which a mirrored stress may load more.
        if result.K_middle is None or name in cases.PROFILES or name in ("z2", "xz2", "skew"):
            off = np.abs(result.K_front / scale - known[name][: len(places)]) / sizes
            bars = result.error_front / scale / sizes
            yield from zip([name] * 9, map("{:g}".format, places), off, bars, strict=False)
        else:
            for point in shape.points:
                size = np.abs(solution.named(point)).max()
                off = result.to_dict()[f"K_{point}_plus"] / scale - direct.named(point)[0]
                yield name, point, abs(off) / size, result.errors[point] / scale / size
        if result.area is not None:
            unit, size = 2 * np.pi * g.c_t**2, solution.named("area")[0]
            off = abs(result.area / unit - known[name][-1])
            yield name, "area", off / size, result.error_area / unit / size


def report(folder: Path, groups: dict[str, list[Geometry]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    print(f"| cracks | {' | '.join(KINDS)} | within the error estimate |\n{'| --- ' * 7}|")
    for title, geometries in groups.items():
        worst: dict[str, float] = defaultdict(float)
        found = [miss for g in geometries for miss in misses(solved(g, folder))]
        for name, _, off, _ in found:
            worst[name] = max(worst[name], off)
        cells = [max(worst[name] for name in names) for names in KINDS.values()]
        shown = " | ".join(f"{cell:.2%}" if cell else "" for cell in cells)
        covered = np.mean([off <= bar for _, _, off, bar in found])
        print(f"| {title} ({len(geometries)}) | {shown} | {covered:.0%} |", flush=True)


def main(folder: str = "out/weight-functions") -> None:
    report(Path(folder), GROUPS)


def quick() -> None:
    report(Path(), {"buried, long": GROUPS["buried, long"][:1]})


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(main, quick)
