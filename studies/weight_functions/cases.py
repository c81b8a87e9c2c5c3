"""The cracks and the pressures of this study, each crack solved once."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

import femref
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES
from femref.solving import analysis
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.solution.solution import Solution


def _layer(x: Array, depth: float) -> Array:
    """1 above `depth` and 0 below. The edge is 4% of a wide, so that a direct solve resolves it."""
    return (1 - np.tanh((x - depth) / 0.02)) / 2


# Pressures of x/a and z/c, each with a peak of 1.
PROFILES = {
    "cos": lambda x, z: np.cos(2 * np.pi * x),
    "exp": lambda x, z: np.exp(-5 * x),
    "shock": lambda x, z: np.exp(-20 * x),
    "clad10": lambda x, z: _layer(x, 0.1),
    "clad30": lambda x, z: _layer(x, 0.3),
    "clad80": lambda x, z: _layer(x, 0.8),
}
FIELDS = {
    "z2": lambda x, z: z**2,
    "xz2": lambda x, z: x * z**2,
    "z": lambda x, z: z,
    "skew": lambda x, z: np.exp(-2 * x + 1.5 * (z - 1)),
    "wave": lambda x, z: np.cos(np.pi * x) * np.sin(np.pi * z + 1),
    "spot": lambda x, z: np.exp(-((x - 0.3) ** 2 + (z - 0.4) ** 2) / 0.3**2),
}
OTHERS = [
    Geometry(crack="embedded", a_c=1, a_t=0.02),
    Geometry(crack="embedded", a_c=0.5, a_t=0.02),
    Geometry(crack="embedded", a_c=0.2, a_t=0.02),
    Geometry(crack="embedded", a_c=0.5, a_t=0.6),
    Geometry(crack="pair", a_c=1, a_t=0.5),
    Geometry(crack="pair", a_c=0.4, a_t=0.8),
    Geometry(crack="corner", a_c=0.4, a_t=0.2),
    Geometry(crack="plate", a_c=0, a_t=0.2),
    Geometry(crack="plate", a_c=0, a_t=0.8),
    Geometry(crack="embedded", a_c=0, a_t=0.5),
    Geometry(crack="pair", a_c=0, a_t=0.5),
    Geometry(crack="axial", ri_t=4, a_c=0, a_t=0.5),
    Geometry(crack="circumferential", ri_t=5, a_c=0, a_t=0.6),
    Geometry(crack="circumferential", side="outside", ri_t=2, a_c=0, a_t=0.9),
]
ANGLES = [0, 22.5, 45, 67.5, 90]
RESOLVED = [
    OTHERS[0],
    Geometry(ri_t=4, a_c=0.4, a_t=0.2),
    Geometry(ri_t=4, a_c=1, a_t=0.8),
    Geometry(crack="plate", a_c=0.0625, a_t=0.4),
    Geometry(crack="plate", a_c=2, a_t=0.6),
    Geometry(crack="circumferential", ri_t=5, a_c=0.25, a_t=0.8),
    *(geometry for geometry in OTHERS if geometry.is_long),
]


def solved(geometry: Geometry, folder: Path) -> Solution:
    """The saved case in `folder`, with a direct solve of each pressure; made if it is not there."""
    path = path_of(geometry, folder)
    if not path.exists():
        femref.solve(geometry, weight_function=True, loads=_loads(geometry), threads=1).save(path)
    return Solution.load(path)


def resolved(geometry: Geometry, folder: Path) -> dict[str, Array]:
    """G at `ANGLES` for each pressure, and the moments, from a solve that resolves steep ones.

    It has about four times the elements along the front, and 32 x 32 points on each element's face.
    """
    path = path_of(geometry, folder, ".npz")
    if not path.exists():
        settings = replace(QUALITIES["standard"], step=0.15, surface=0.08)
        mesh = build_mesh(geometry, settings.for_section() if geometry.is_long else settings)
        request = analysis.Request(_loads(geometry), weight_function=True)
        dense = mock.patch("femref.fracture.face.EXTRA_POINTS", 28)
        with dense, ThreadPoolExecutor(1) as pool:
            result = analysis.analyse(mesh, request, pool)
        angles = [90] if geometry.is_long else ANGLES
        values = {name: G.at(angles)[:, 0] for name, G in result.loads.items()}
        np.savez(path, moments=result.moments.at(angles), **values)
    return dict(np.load(path))


def _loads(geometry: Geometry) -> dict[str, analysis.Pressure]:
    return PROFILES | ({} if geometry.is_long else FIELDS)


def path_of(geometry: Geometry, folder: Path, suffix: str = ".json") -> Path:
    return folder / (re.sub(r"[^\w.]+", "-", str(geometry)) + suffix)
