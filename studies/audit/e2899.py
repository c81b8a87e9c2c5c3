"""Audit the T-stress of ASTM E2899: python -m studies.audit.e2899 TABLE.csv

The table is not ours to distribute. Its columns are load (tension or bending), a_c, a_t, phi_deg
and T_sigma. Every value is compared with the atlas, and some cracks are then solved on four meshes.
It prints the tables of docs/theory/audit-t-stress.md.
"""

import csv
import warnings
from pathlib import Path

import numpy as np

import wf
from studies.quick import start
from studies.verification.t_stress import MESHES, on_meshes

LOADS = {"tension": wf.Membrane(1), "bending": wf.Bending(1)}
DEPTHS = {"0.1 to 0.8": (0.1, 0.8), "0.9": (0.9, 0.9)}
ANGLES = {"5": (5, 5), "10 and 15": (10, 15), "20 to 90": (20, 90)}
CONVERGED = {
    (0.2, 0.9): [("tension", 20), ("tension", 90), ("bending", 90)],
    (1, 0.4): [("tension", 10), ("tension", 20), ("tension", 90)],
}
"""By a/c and a/t: the loads and angles of the cells that are solved on each mesh."""
Printed = dict[tuple[str, float, float], dict[float, float]]


def read(path: Path) -> Printed:
    printed: Printed = {}
    with path.open() as file:
        for row in csv.DictReader(file):
            front = printed.setdefault((row["load"], float(row["a_c"]), float(row["a_t"])), {})
            front[float(row["phi_deg"])] = float(row["T_sigma"])
    return printed


def T11(load: str, a_c: float, a_t: float, angles: list[float], source=None, **sizes) -> np.ndarray:
    flaw = wf.Flaw(crack="plate", t=1, a=a_t, c=a_t / a_c, **sizes)
    return wf.sif(flaw, LOADS[load], source, angles=angles, t_stress=True).T11


def line(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def statistics(printed: Printed) -> None:
    cells = [
        (key[2], angle, front[angle] - ours)
        for key, front in printed.items()
        for angle, ours in zip(front, T11(*key, list(front)), strict=True)
    ]
    a_t, angle, difference = np.transpose(cells)
    line("a/t", "degrees", "values", "median", "median size", "lowest", "highest")
    for depths, (shallow, deep) in DEPTHS.items():
        for angles, (low, high) in ANGLES.items():
            own = difference[(shallow <= a_t) & (a_t <= deep) & (low <= angle) & (angle <= high)]
            median, size = f"{np.median(own):+.3f}", f"{np.median(np.abs(own)):.3f}"
            line(depths, angles, len(own), median, size, f"{own.min():+.3f}", f"{own.max():+.3f}")


def convergence(printed: Printed, a_c: float, a_t: float, meshes: list[str]) -> None:
    cells, geometry = CONVERGED[a_c, a_t], wf.Geometry(crack="plate", a_c=a_c, a_t=a_t)

    def values(source: wf.Source | None, **sizes: float) -> list[str]:
        return [f"{T11(load, a_c, a_t, [angle], source, **sizes)[0]:.3f}" for load, angle in cells]

    print(f"\n{geometry}")
    line("mesh", "degrees of freedom", *(f"{load}, {angle} degrees" for load, angle in cells))
    for mesh, results in on_meshes(f"e2899-{a_c:g}-{a_t:g}", geometry, meshes):
        line(mesh, f"{next(results.solutions()).dofs:,}", *values(results.table()))
    narrow = wf.Geometry(crack="plate", a_c=a_c, a_t=a_t, width=10 * geometry.c_t)
    for _, results in on_meshes(f"e2899-{a_c:g}-{a_t:g}-narrow", narrow, ["standard"]):
        line("a plate 10 c wide", "", *values(results.table(), width=10 * geometry.c_t))
    line("atlas", "", *values(None))
    line("table", "", *(printed[load, a_c, a_t][angle] for load, angle in cells))


def main(path: str) -> None:
    table = read(Path(path))
    statistics(table)
    for ratios in CONVERGED:
        convergence(table, *ratios, list(MESHES))


def quick() -> None:
    """Audit a made-up table, which has an edge crack's T-stress everywhere."""
    rows = [f"tension,1,{a_t},{angle},-0.526\n" for a_t in (0.4, 0.9) for angle in (5, 10, 20, 90)]
    Path("table.csv").write_text("load,a_c,a_t,phi_deg,T_sigma\n" + "".join(rows))
    statistics(table := read(Path("table.csv")))
    convergence(table, 1, 0.4, meshes=[])


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(main, quick)
