"""Convergence where Her and Chang's Y1 is furthest off.

python -m studies.verification.convergence
"""

import csv
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

import wf
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES
from femref.solving.analysis import Request, analyse
from studies.quick import output, start
from wf.numerics import Array

GEOMETRY = wf.Geometry(ri_t=4, a_c=0.8, a_t=0.5)
NAMES = ("Y0", "Y1", "F0", "F1")
SERIES = {
    "degree 2 to 6": [(degree, 1.0) for degree in range(2, 7)],
    "degree 2, smaller cells": [(2, refine) for refine in (1.0, 1.5, 2.0, 3.0)],
}


def factors(degree: int, refine: float, surface: float = 0.12) -> tuple[int, Array]:
    settings = replace(QUALITIES["standard"], degree=degree, surface=surface).refined(refine)
    with threadpool_limits(1), ThreadPoolExecutor(2) as pool:
        analysis = analyse(build_mesh(GEOMETRY, settings), Request(), pool)
    return analysis.dofs, analysis.energy.at([90, 0])[:, :2].ravel()


def compare(series: dict[str, list[tuple[int, float]]], highest_degree: int) -> None:
    _, converged = factors(highest_degree, 1.0, surface=0.03)
    paper = wf.published("her-chang").reference(GEOMETRY).points.values()
    printed = np.concatenate([values.G[:2] for values in paper])
    figure, rows = Figure(figsize=(6.4, 4.2), layout="constrained"), []
    axes = figure.subplots()
    for label, meshes in series.items():
        results = [factors(*mesh) for mesh in meshes]
        rows += [[*mesh, n, *G.round(5)] for mesh, (n, G) in zip(meshes, results, strict=True)]
        errors = [100 * np.abs(G / converged - 1).max() for _, G in results]
        axes.loglog([n for n, _ in results], errors, "o-", label=label)
        print(f"{label}: errors of", ", ".join(f"{error:.3f}%" for error in errors))
    off = 100 * np.abs(printed / converged - 1).max()
    axes.axhline(off, color="0.4", linestyle="--", label="Her and Chang's Table 1")
    axes.set(
        xlabel="degrees of freedom",
        ylabel="largest error of Y0, Y1, F0, F1, %",
        title=str(GEOMETRY),
    )
    axes.tick_params(which="minor", labelbottom=False)
    axes.set_xlim(1e3, 1e5)
    axes.legend()
    figure.savefig(output("docs/images/convergence.png"), dpi=100)
    rows += [[highest_degree, 1.0, "", *converged.round(5)], ["paper", "", "", *printed]]
    with output("studies/verification/convergence.csv").open("w") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [["degree", "refine", "dofs", *NAMES], *rows]
        )


if __name__ == "__main__":
    start(lambda: compare(SERIES, 7), quick=lambda: compare({"degree 3": [(3, 1.0)]}, 4))
