"""Regenerate the T-stress tables of Meshii, Tanaka and Lu (2010) beside the printed values.

    python studies/meshii/run.py [FOLDER]

It writes tables.md and docs/images/t-stress-at-90.png. FOLDER keeps the solved cases between runs.
"""

import csv
import itertools
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import femref
import wf
from femref.solving.results import REVISION
from wf.solution.solution import Solution

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
ANGLES = [22.5, 45, 67.5, 90]
ROUND = wf.Geometry(ri_t=10, a_c=1, a_t=0.2, length=20)
PENNY = wf.Geometry(crack="embedded", a_c=1, a_t=0.02)
MESHES = [("draft", None), ("standard", None), ("fine", None), ("fine", 6)]
TITLES = {
    "1": "corner crack under remote tension, T over the stress",
    **dict.fromkeys("3456", "axial inside cracks under the crack-face pressure (x/a)^n"),
    **dict.fromkeys(("8", "9", "10", "11"), "T over the pressure; open ends, none on the faces"),
}
Row = dict[str, str]


def case(geometry: wf.Geometry, folder: Path, mesh: tuple[str, int | None] = MESHES[1]) -> Path:
    """The path of the saved case, which is solved if it is not there."""
    path = folder / (re.sub(r"[^\w.]+", "-", f"{geometry} {mesh}").rstrip("-") + ".json")
    if not path.exists():
        quality, degree = mesh
        options = {"t_stress": True, "weight_function": True, "threads": 1}
        femref.solve(geometry, quality, degree=degree, **options).save(path)
    return path


def geometry_of(row: Row) -> wf.Geometry:
    ratios = {key: float(row[key]) for key in ("a_c", "a_t")}
    if not row["ri_t"]:
        return wf.Geometry(crack="corner", **ratios)
    return wf.Geometry(ri_t=float(row["ri_t"]), length=20, **ratios)


def computed(row: Row, folder: Path) -> float:
    """V from the solution itself, and T from `wf`, as a user gets it."""
    geometry, angle = geometry_of(row), float(row["angle"])
    path = case(geometry, folder)
    if row["n"]:
        return float(getattr(Solution.load(path), row["quantity"])(angle)[0, int(row["n"])])
    flaw = wf.Flaw(a=geometry.a_t, c=geometry.c_t, t=1, ri=geometry.ri_t, crack=geometry.crack)
    load = wf.Pressure(1, faces=False, ends="open") if geometry.ri_t else wf.Membrane(1)
    result = wf.sif(flaw, load, wf.open_source(path), angles=angle, t_stress=True)
    return float(getattr(result, row["quantity"])[0])


def read(path: Path) -> list[Row]:
    with path.open() as file:
        return list(csv.DictReader(file))


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def paper_tables(rows: list[Row], values: list[float]) -> Iterator[str]:
    keys = ["ri_t", "a_c", "a_t", "quantity", "n"]
    header = ["Ri/t", "a/c", "a/t", "", "n", *(f"{angle:g} degrees" for angle in ANGLES)]
    for table, title in TITLES.items():
        lines: dict[tuple[str, ...], list[str]] = {}
        for row, value in zip(rows, values, strict=True):
            if row["table"] == table:
                printed = (row["printed"] or "illegible") + " ?" * (row["flag"] == "suspect")
                cells = lines.setdefault(tuple(row[key] for key in keys), [""] * len(ANGLES))
                cells[ANGLES.index(float(row["angle"]))] = f"{value:.4f} ({printed})"
        yield f"## Table {table}: {title}"
        yield markdown(header, [[*key, *cells] for key, cells in lines.items()])


def differences(rows: list[Row], values: list[float]) -> str:
    groups = {"1": ["1"], "3 to 6": list("3456"), "8 to 11": ["8", "9", "10", "11"]}
    lines = []
    for (name, tables), index, at_90 in itertools.product(groups.items(), ("11", "33"), (0, 1)):
        found = [
            float(row["printed"]) - value
            for row, value in zip(rows, values, strict=True)
            if row["table"] in tables
            and row["printed"]
            and (row["quantity"][1:], row["angle"] == "90") == (index, at_90)
        ]
        if found:
            where = "90" if at_90 else "22.5 to 67.5"
            sizes = [f"{np.median(np.abs(found)):.4f}", f"{max(found, key=abs):+.4f}"]
            lines.append([name, f"T{index}", where, str(len(found)), *sizes])
    return markdown(["tables", "stress", "degrees", "cells", "median size", "largest"], lines)


def against_independent(folder: Path) -> str:
    rows = read(ROOT / "tests" / "data" / "independent-t-stress.csv")
    V11, V33 = (
        max(abs(computed(row | {"quantity": name}, folder) - float(row[name])) for row in rows)
        for name in ("V11", "V33")
    )
    penny, angles = Solution.load(case(PENNY, folder)), np.linspace(0, 90, 19)
    off = [np.abs(penny.V11(angles)[:, 0] - 0.2).max(), np.abs(penny.V33(angles)[:, 0] + 0.2).max()]
    return markdown(
        ["reference", "V11", "V33"],
        [
            [f"the independent calculation, {len(rows)} values each", f"{V11:.4f}", f"{V33:.4f}"],
            ["the penny crack, 0.2 and -0.2, all along the front", *(f"{e:.4f}" for e in off)],
        ],
    )


def convergence(folder: Path, printed: list[float]) -> str:
    lines = []
    for mesh in MESHES:
        solution = Solution.load(case(ROUND, folder, mesh))
        values = [f"{value:.4f}" for value in solution.V11(ANGLES)[:, 0]]
        degree = solution.provenance["mesh"]["degree"]
        lines.append([f"{mesh[0]}, degree {degree}", f"{solution.dofs:,}", *values])
    lines.append(["printed", "", *(f"{value:.4f}" for value in printed)])
    return markdown(
        ["mesh", "degrees of freedom", *(f"{angle:g} degrees" for angle in ANGLES)], lines
    )


def printed_V11(rows: list[Row], geometry: wf.Geometry) -> list[float]:
    uniform = [row for row in rows if (row["quantity"], row["n"]) == ("V11", "0")]
    return [float(row["printed"]) for row in uniform if geometry_of(row) == geometry]


def plot(rows: list[Row], folder: Path) -> None:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes, angles = figure.subplots(), np.linspace(15, 90, 76)
    for a_c in (0.2, 0.6, 1):
        geometry = wf.Geometry(ri_t=10, a_c=a_c, a_t=0.2, length=20)
        V11 = Solution.load(case(geometry, folder)).V11(angles)[:, 0]
        (line,) = axes.plot(angles, V11, label=f"a/c = {a_c:g}")
        axes.plot(ANGLES, printed_V11(rows, geometry), "o", color=line.get_color())
    axes.set(xlabel="angle [degrees]", ylabel="V11, uniform pressure", xticks=ANGLES)
    axes.set_title("Ri/t 10, a/t 0.2: femref (lines), and Meshii and others (dots)")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    figure.savefig(ROOT / "docs" / "images" / "t-stress-at-90.png", dpi=110)


def main(folder: Path) -> None:
    rows = read(HERE / "printed.csv")
    values = [computed(row, folder) for row in rows]
    parts = [
        "# T-stress: femref beside Meshii, Tanaka and Lu (2010)",
        "Written by `python studies/meshii/run.py`, at `standard` quality. Each cell is femref's\n"
        "value, then the printed one in brackets. `?` marks a printed value that is over 0.015\n"
        "from an independent calculation. [README.md](README.md) gives their origin.",
        "## Printed less computed",
        differences(rows, values),
        "## Largest distance of femref from other references",
        against_independent(folder),
        f"## Convergence of V11 under uniform pressure: {ROUND}",
        convergence(folder, printed_V11(rows, ROUND)),
        *paper_tables(rows, values),
    ]
    (HERE / "tables.md").write_text("\n\n".join(parts) + "\n")
    plot(rows, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept = Path(sys.argv[1] if len(sys.argv) > 1 else scratch, f"revision-{REVISION}")
        kept.mkdir(parents=True, exist_ok=True)
        main(kept)
