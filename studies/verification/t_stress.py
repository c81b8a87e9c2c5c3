"""The accuracy of the T-stress: python -m studies.verification.t_stress

It prints the figures of docs/theory/t-stress.md, and draws its plot. The solves of
`femref paper meshii --out out/papers` are reused.
"""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import femref
import wf
from femref.study import Results, compute_cases
from studies.quick import output, start

ROOT, OUT = Path(__file__).parents[2], Path("out")
ANGLES = [22.5, 45, 67.5, 90]
RATIOS = ("ri_t", "a_c", "a_t")
ROUND = wf.Geometry(ri_t=10, a_c=1, a_t=0.2, length=20)
PENNY = wf.Geometry(crack="embedded", a_c=1, a_t=0.02)
MESHES = {
    "standard": {"quality": "standard"},
    "fine": {"quality": "fine"},
    "fine-degree-6": {"quality": "fine", "degree": 6},
    "gmsh-fine": {"quality": "fine", "mesher": "gmsh"},
}


def on_meshes(
    name: str, geometry: wf.Geometry, meshes: Sequence[str]
) -> Iterator[tuple[str, Results]]:
    """The crack's T-stress on each of the named meshes."""
    for mesh in meshes:
        options = {"t_stress": True, "fit": False, "report": False, **MESHES[mesh]}
        study = femref.Study(geometries=[geometry], **options)
        yield mesh, femref.run(study, OUT / "t-stress" / name / mesh, progress=False, renew=True)


def ratios_of(row: dict) -> tuple[float, ...]:
    return tuple(float(row[key]) for key in RATIOS)


def against_independent(solved: dict[tuple[float, ...], femref.Solution]) -> None:
    with (ROOT / "tests" / "data" / "independent-t-stress.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if ratios_of(row) in solved]
    (penny,) = compute_cases([PENNY], OUT / "t-stress" / "penny", t_stress=True, progress=False)
    for name, exact in (("V11", 0.2), ("V33", -0.2)):
        misses = []
        for row in rows:
            V = getattr(solved[ratios_of(row)], name)
            misses.append(abs(V(float(row["angle"]))[0, int(row["n"])] - float(row[name])))
        off = np.abs(getattr(penny, name)(np.linspace(0, 90, 19))[:, 0] - exact).max()
        print(f"{name}: {max(misses):.4f} from {len(rows)} independent values; penny {off:.4f}")


def plot(solved: dict[tuple[float, ...], femref.Solution], V11: list[dict]) -> None:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes, angles = figure.subplots(), np.linspace(15, 90, 76)
    for a_c in (a_c for a_c in (0.2, 0.6, 1) if (10, a_c, 0.2) in solved):
        (line,) = axes.plot(angles, solved[10, a_c, 0.2].V11(angles)[:, 0], label=f"a/c = {a_c:g}")
        own = [row for row in V11 if [row[key] for key in (*RATIOS, "n")] == [10, a_c, 0.2, "0"]]
        axes.plot(ANGLES[: len(own)], [row["paper"] for row in own], "o", color=line.get_color())
    axes.set(xlabel="angle [degrees]", ylabel="V11, uniform pressure", xticks=ANGLES)
    axes.set_title("Ri/t 10, a/t 0.2: femref (lines), and Meshii and others (dots)")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    figure.savefig(output("docs/images/t-stress-at-90.png"), dpi=110)


def main() -> None:
    tables = femref.paper("meshii", 3, 4, 5, 6, folder=OUT / "papers", progress=True)
    V11 = [row for table in tables for row in table.to_rows() if row["quantity"] == "V11"]
    for where, at_90 in (("22.5 to 67.5", False), ("90", True)):
        found = [row["difference"] for row in V11 if (row["column"] == "90") == at_90]
        median, largest = np.median(np.abs(found)), max(found, key=abs)
        print(f"printed V11 less ours at {where}: median size {median:.4f}, largest {largest:+.4f}")
    solutions = map(femref.Solution.load, (OUT / "papers" / "meshii" / "cases").glob("*.json"))
    solved = {tuple(getattr(own.geometry, key) for key in RATIOS): own for own in solutions}
    against_independent(solved)
    plot(solved, V11)
    for mesh, results in on_meshes("round", ROUND, list(MESHES)[:3]):
        (solution,) = results.solutions()
        print(f"{mesh}: {solution.dofs:,}", solution.V11(ANGLES)[:, 0].round(4))


def quick() -> None:
    """Solve one of the paper's cracks, and leave the paper's tables to their own tests."""
    for _, results in on_meshes("round", ROUND, ["standard"]):
        solved = {(10, 1, 0.2): next(results.solutions())}
        against_independent(solved)
        plot(solved, [])


if __name__ == "__main__":
    start(main, quick)
