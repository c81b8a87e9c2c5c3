"""A bar, a nozzle and a weld toe, with one measure of the error of any solver's K in them."""

import json
import math
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

import femref
from femref import Geometry
from femref.export.exported import ExportedMesh
from femref.export.inp import inp_bytes
from femref.meshing.general.settings import general_settings
from femref.meshing.gmsh_session import with_gmsh
from studies.benchmarks.timing import timed
from wf.numerics import Array
from wf.solution.record import PRESSURES

BODIES = {
    "bar": Geometry(crack="bar", a_c=0.5, a_t=0.3),
    "nozzle": Geometry(crack="nozzle-corner", ri_t=5, a_c=1, a_t=0.6, nozzle_ri=2, nozzle_t=0.6),
    "weld toe": Geometry(crack="weld-toe", a_c=0.4, a_t=0.3, footprint=2, stem=1, angle=45),
}
SHARP_EDGES = {"bar": [], "nozzle": [(0.41, 2.6, -2)], "weld toe": [(0, 0, 5), (0, 2, 5)]}
"""A point near each re-entrant edge."""
LIMIT = 0.0025
"""The largest error that passes, which is the aim of `standard`."""
WINDOWS = 8
"""K is averaged with weights cos^2, whose half width is the modelled front over this. Its values
at points would need a fit along the front, whose own error would count against the peer."""


def span(geometry: Geometry) -> tuple[float, float]:
    """The angles of the modelled part of the front."""
    start, end = geometry.outline.span()
    return start, min(end, 90)


def windows(geometry: Geometry) -> tuple[Array, float]:
    """The centres and the half width of the weights, in degrees. None is at a free surface."""
    centres, width = np.linspace(*span(geometry), WINDOWS + 1, retstep=True)
    return centres[1 : WINDOWS + geometry.component.is_symmetric_in_z], float(width)


def K_of(solution: femref.Solution) -> Array:
    """(window, load): the mean K under the pressures (x/a)^n and the loads on the body."""
    geometry, (centres, width) = solution.geometry, windows(solution.geometry)
    ends = np.linspace(*span(geometry), 721)
    at, names = (ends[1:] + ends[:-1]) / 2, list(geometry.component.solid(geometry).loads)
    modes = [np.hstack([solution.G(at), *(solution.loads[name].at(at) for name in names)])]
    for k, weight in enumerate((1, (1 - geometry.nu) ** -0.5) if solution.shear else ()):
        modes += [weight * np.hstack([solution.shear[n][k].at(at) for n in (PRESSURES, *names)])]
    weights = np.cos(np.pi / 2 * np.clip((at - centres[:, None]) / width, -1, 1)) ** 2
    weights *= np.hypot(geometry.a_c * np.cos(np.radians(at)), np.sin(np.radians(at)))
    products = weights @ sum(K * K[:, :1] for K in modes) / weights.sum(axis=1, keepdims=True)
    return from_products(products) * geometry.outline.normaliser


def from_products(products: Array) -> Array:
    """K from its products with the uniform pressure's K, summed over the modes as in an energy."""
    return products / np.sqrt(np.abs(products[:, :1]))


def error(K: Array, known: Array) -> float:
    """The largest difference, over the larger of that K and the uniform pressure's."""
    return float(np.max(np.abs(K - known) / np.maximum(np.abs(known), known[:, :1])))


class Run(NamedTuple):
    seconds: float
    error: float
    """NaN if it was not measured."""
    note: str


@dataclass(frozen=True)
class NetgenSettings:
    degree: int = 3
    front: float = 0.3
    """The elements' size along the front, over a."""
    vertex: float = 0.5
    """That where the front meets a free surface, over `front`."""
    grading: float = 0.7
    curvature: float = 1.0
    """The elements for each radius of curvature."""
    joint: float = 2.0
    """The size along a weld's toes, over that which femref asks for."""
    levels: int = 2
    factor: float = 0.2
    """The layers of the geometric refinement, and the ratio of their thicknesses."""
    sharp: int = 1
    """Whether the re-entrant edges get those layers too."""


def run_ngsolve(name: str, settings: NetgenSettings, known: Array | None, limit: float) -> Run:
    """Time NGSolve, and judge the best of its K if there are `known` values."""
    with tempfile.TemporaryDirectory() as path:
        folder, case = Path(path), _case(name) | {"settings": asdict(settings)}
        with_gmsh(_write_solid, BODIES[name], folder / "solid.brep")
        centres, case["width"] = windows(BODIES[name])
        case["centres"] = [] if known is None else centres.tolist()
        (folder / "case.json").write_text(json.dumps(case))
        program = Path(__file__).parent / "contenders" / "run_netgen.py"
        run = timed([sys.executable, str(program)], folder, 1, limit)
        if run.stopped:
            return Run(math.inf, math.nan, "stopped")
        found = [] if known is None else np.load(folder / "output.npy")
        least = min((error(from_products(own), known) for own in found), default=math.nan)
        return Run(float((folder / "seconds.txt").read_text()), least, run.output.strip())


def run_femref(name: str, known: Array, **options: Any) -> Run:
    start = _processor_seconds()
    solution = femref.solve(BODIES[name], threads=1, **options)
    seconds = _processor_seconds() - start
    return Run(seconds, error(K_of(solution), known), f"{solution.dofs} dofs")


def run_calculix(name: str, refine: float, limit: float, steps: int | None = None) -> Run:
    """Time our quadratic mesh, and CalculiX on its deck or on the first `steps`, a load each.

    Its error is that of `run_femref` at degree 2, which has the same elements.
    """
    start = _processor_seconds()
    exported = ExportedMesh.of_wall(BODIES[name], general_settings("standard", 2, refine))
    meshing = _processor_seconds() - start
    with tempfile.TemporaryDirectory() as path:
        pieces = inp_bytes(exported).split(b"*END STEP\n")[:-1][:steps]
        (Path(path) / "job.inp").write_bytes(b"*END STEP\n".join([*pieces, b""]))
        run = timed(["ccx", "job"], Path(path), 1, limit)
    if not run.stopped and "Job finished" not in run.output:
        raise SystemExit(f"CalculiX failed:\n{run.output[-1000:]}")
    note = f"{exported.model.mesh.points.size} dofs" + ", stopped" * run.stopped
    return Run(meshing + run.processor, math.nan, note)


def _processor_seconds() -> float:
    """Those of this process and of Gmsh's worker."""
    workers = psutil.Process().children()
    return time.process_time() + sum(sum(worker.cpu_times()[:2]) for worker in workers)


def _write_solid(gmsh: Any, geometry: Geometry, path: Path) -> None:
    geometry.component.solid(geometry).build(gmsh)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path))


def _case(name: str) -> dict[str, Any]:
    """The crack, and points on the faces of symmetry and the loaded ones, as femref has them."""
    geometry = BODIES[name]
    solid, a, c = geometry.component.solid(geometry), geometry.a_t, geometry.c_t
    faces = {"y": [p for p in solid.symmetry if p[1] == 0]}
    faces["z"] = [p for p in solid.symmetry if p[1] != 0]
    labels: dict[Any, str] = {}
    loads = [
        [
            (labels.setdefault(p, f"loaded{len(labels)}"), e.pressure, e.is_on_crack, e.moment[2])
            for e in entries
            for p in e.faces
        ]
        for entries in solid.loads.values()
    ]
    ends = np.radians(span(geometry))[: 2 - geometry.component.is_symmetric_in_z]
    return {
        "a": a, "c": c, "nu": geometry.nu, "loads": loads,
        "faces": faces | {label: [point] for point, label in labels.items()},
        "vertices": [(a * math.sin(end), 0, c * math.cos(end)) for end in ends],
        "has_two_faces": not faces["y"], "sharp": SHARP_EDGES[name], "sizes": solid.sizes,
    }  # fmt: skip
