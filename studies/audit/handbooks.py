"""Audit the tables of through and 360-degree cracks: python -m studies.audit.handbooks FOLDER

FOLDER holds them in their own layouts; they are not ours to distribute. Every row is solved at
`standard`, and the worst cells again at `fine`. It prints the tables of
docs/theory/audit-through.md, and draws their figure.
"""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import femref
from femref.checks.comparison import Difference, difference
from femref.study import compute_cases
from studies import independent
from studies.quick import output, start
from wf.cracks.geometry import Geometry

CASES = "out/audit"
THROUGH = {
    "throughwall-axial-zang.csv": "Zang, axial",
    "throughwall-circ-zang.csv": "Zang, circumferential",
}
RING = {"ring-360-global-bending-chapuliot.csv": "Chapuliot, 360 degrees"}
LOADS = {"G0": ("0",), "G1": ("1",), "G2 and up": ("2", "3", "4"), "bending": ("bending",)}
SHORT, DEPTHS = 5, np.array([0.01, 0.03, 0.1])
"""The c/t, and the distances from a surface over t, of `Table.pointwise`."""


class Table:
    """A through crack's G passes through zero, so its differences are over its larger G0."""

    def __init__(self, title: str, path: Path) -> None:
        comparison = femref.compare(path, folder=CASES, jobs=1)
        assert not comparison.failed
        self.title = title
        unique = {(d.published.geometry, *self.key(d)): d for d in comparison.differences}
        self.cells = list(unique.values())
        self.sizes: dict[Geometry, float] = {}
        for cell in (cell for cell in self.cells if cell.published.load == "0"):
            geometry = cell.published.geometry
            self.sizes[geometry] = max(self.sizes.get(geometry, 0), cell.computed)

    @staticmethod
    def key(cell: Difference) -> tuple[str, str]:
        return cell.published.point, cell.published.load

    def share(self, cell: Difference) -> float:
        if cell.published.geometry.is_long:
            return cell.relative
        return (cell.published.G - cell.computed) / self.sizes[cell.published.geometry]

    def statistics(self) -> Iterator[str]:
        for point in sorted({cell.published.point for cell in self.cells}):
            for name, loads in LOADS.items():
                keys = [(point, load) for load in loads]
                if own := [self.share(cell) for cell in self.cells if self.key(cell) in keys]:
                    low, median, high = np.percentile(own, [5, 50, 95])
                    near, lower = np.mean(np.abs(own) <= 0.02), np.mean(np.less(own, -0.05))
                    yield (
                        f"| {self.title} | {point} | {name} | {len(own)} | {median:+.1%} | "
                        f"{low:+.1%} to {high:+.1%} | {near:.0%} | {lower:.1%} |"
                    )

    def pointwise(self) -> str:
        """How far the short cracks' G0 is from our pointwise G0, just inside each surface."""
        cells = [c.published for c in self.cells if c.published.load == "0"]
        cells = [value for value in cells if value.geometry.c_t <= SHORT]
        geometries = [value.geometry for value in cells]
        solutions = compute_cases(geometries, CASES, weight_function=False, jobs=1)
        misses = [
            np.abs(value.G - s.G(np.abs((value.point == "outside") - DEPTHS))[:, 0])
            / self.sizes[value.geometry]
            for value, s in zip(cells, solutions, strict=True)
            if s
        ]
        return f"| {self.title} | {' | '.join(f'{miss:.1%}' for miss in np.mean(misses, axis=0))} |"

    def worst(self) -> Iterator[str]:
        """One cell for each geometry: the three lowest, and the two highest."""
        by_size = sorted(self.cells, key=lambda cell: abs(self.share(cell)))
        ranked = sorted({c.published.geometry: c for c in by_size}.values(), key=self.share)
        ends = ranked[:3] + ranked[3:][-2:]
        chosen = [c.published for c in ends if abs(self.share(c)) > 0.02]
        geometries = [value.geometry for value in chosen]
        solutions = compute_cases(geometries, CASES, quality="fine", weight_function=False, jobs=1)
        for value, solution in zip(chosen, solutions, strict=True):
            assert solution is not None
            share = self.share(cell := difference(value, solution))
            yield (
                f"| {self.title} | {value.geometry} | {value.point} | {value.load} | {value.G:g} | "
                f"{cell.computed:.4f} | "
                + (f"**{share:+.1%}, lower** |" if share < 0 else f"{share:+.1%} |")
            )


def plot(tables: list[Table]) -> None:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, table in zip(figure.subplots(1, 2, sharey=True), tables, strict=False):
        radii = sorted({geometry.ri_t or 0 for geometry in table.sizes})
        for k, ri_t in enumerate(radii):
            for point, style in (("outside", ".-"), ("inside", ".:")):
                own = sorted(
                    (c.published.geometry.c_t / (ri_t + 0.5) ** 0.5, 100 * table.share(c))
                    for c in table.cells
                    if table.key(c) == (point, "0") and c.published.geometry.ri_t == ri_t
                )
                label = f"Ri/t {ri_t:g}" if point == "outside" else None
                axes.semilogx(*np.transpose(own), style, color=f"C{k}", label=label)
        axes.axhline(0, color="0.4", linewidth=0.8)
        axes.set(title=table.title, xlabel="c / sqrt(R t)")
        axes.legend(fontsize=8)
    figure.suptitle("G0 at the outside (solid) and at the inside (dotted)")
    figure.axes[0].set_ylabel("published less ours, % of the larger G0")
    figure.savefig(output("docs/images/audit-through.png"), dpi=100)


def report(tables: list[Table]) -> None:
    """The first table is that of 360-degree cracks, and the others those of through cracks."""
    print("| table | point | load | values | median | 5% to 95% | within 2% | over 5% lower |")
    print("| --- " * 8 + "|", *(row for table in tables for row in table.statistics()), sep="\n")
    plot(tables[1:])
    print(f"\n| table | {' | '.join(f'{depth:g} t' for depth in DEPTHS)} |")
    print("| --- " * 4 + "|", *(table.pointwise() for table in tables[1:]), sep="\n")
    print("\n| table | crack | point | load | published | ours | difference |", flush=True)
    print("| --- " * 7 + "|", *(row for table in tables for row in table.worst()), sep="\n")


def main(folder: str) -> None:
    report([Table(title, Path(folder, name)) for name, title in (RING | THROUGH).items()])


def quick() -> None:
    """Audit two tables of the independent values, of which one is made 10% too low."""
    known = independent.fronts()
    ring = known[Geometry(crack="circumferential", ri_t=5, a_c=0, a_t=0.5)]["deepest"]
    Path("ring.csv").write_text(
        f"side,ri_t,a_t,F0,Fbg\ninside,5,0.5,{0.9 * ring['G0']},{ring['bending']}\n"
    )
    through = known[Geometry(shape="through", ri_t=2, c_t=0.5)]
    ends = ",".join(str(through[point]["G0"]) for point in ("inside", "outside"))
    Path("axial.csv").write_text(f"ri_t,c_t,F0_in,F0_out\n2,0.5,{ends}\n")
    report([Table(name, Path(f"{name}.csv")) for name in ("ring", "axial")])


if __name__ == "__main__":
    warnings.simplefilter("ignore", femref.AccuracyWarning)
    start(main, quick)
