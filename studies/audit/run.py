"""Audit published tables: python -m studies.audit.run FOLDER

FOLDER holds the tables in the format of `femref compare`; they are not ours to distribute. Every
value is compared with the atlas, or with a direct solve outside it. The worst cells are then solved
again at `fine`. It prints the tables of docs/theory/audit.md, and draws its histogram.
"""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import wf
from femref.checks.comparison import difference
from femref.checks.published import PublishedValue, read_published
from femref.study import compute_cases
from studies import independent
from studies.quick import SMALL_CRACK, output, start
from wf.solution.front import POINTS

CASES = "out/audit"
TABLES = {
    "api579-surface-cracks.csv": "API 579, semi-elliptical",
    "api579-long-cracks.csv": "API 579, long",
    "chapuliot.csv": "Chapuliot",
}
LOADS = {"G0": ("0",), "G1": ("1",), "G2 to G4": ("2", "3", "4"), "bending": ("bending",)}
WORST_LOW, WORST_HIGH = 4, 2


@dataclass(frozen=True)
class Cell:
    value: PublishedValue
    ours: float

    @property
    def relative(self) -> float:
        return (self.value.G - self.ours) / abs(self.ours)


def from_atlas(value: PublishedValue) -> float | None:
    g = value.geometry
    try:
        reference = wf.open_atlas().reference_of(g)
    except wf.InputError:
        return None
    if value.load != "bending":
        return float(reference.at(POINTS[value.point]).G[int(value.load)])
    flaw = wf.Flaw(crack=g.crack, side=g.side, t=1, ri=g.ri_t, a=g.a_t, c=g.c_t)
    K = getattr(wf.sif(flaw, wf.PipeBending(1)), f"K_{value.point}")
    return K / math.sqrt(math.pi * g.a_t / g.Q) / flaw.units.K_factor


def solved(values: list[PublishedValue], quality: str) -> list[Cell]:
    geometries = [value.geometry for value in values]
    solutions = compute_cases(geometries, CASES, quality=quality, weight_function=False)
    assert None not in solutions
    pairs = zip(values, solutions, strict=True)
    return [Cell(value, difference(value, s).computed) for value, s in pairs if s]


def cells_of(path: Path) -> list[Cell]:
    looked_up = {value: from_atlas(value) for value in read_published(path).values}
    outside = [value for value, G in looked_up.items() if G is None]
    inside = [Cell(value, G) for value, G in looked_up.items() if G is not None]
    return inside + solved(outside, "draft")


def statistics(title: str, cells: list[Cell]) -> list[str]:
    rows = []
    for point in POINTS:
        for name, loads in LOADS.items():
            own = [c.relative for c in cells if c.value.point == point and c.value.load in loads]
            if own:
                low, median, high = np.percentile(own, [5, 50, 95])
                shares = np.mean(np.abs(own) <= 0.02), np.mean(np.less(own, -0.05))
                rows.append(
                    f"| {title} | {point} | {name} | {len(own)} | {median:+.1%} | {low:+.1%} to "
                    f"{high:+.1%} | {shares[0]:.0%} | {shares[1]:.1%} |"
                )
    return rows


def worst(title: str, cells: list[Cell], point: str) -> list[str]:
    """One cell for each geometry. At the surface only G0 counts, since the others are small."""
    own = [
        c for c in cells if c.value.point == point and (point == "deepest" or c.value.load == "0")
    ]
    own.sort(key=lambda cell: -abs(cell.relative))
    firsts = {cell.value.geometry: cell for cell in reversed(own)}.values()
    ranked = sorted(firsts, key=lambda cell: cell.relative)
    counts = (WORST_LOW, WORST_HIGH) if point == "deepest" else (2, 1)
    ends = ranked[: counts[0]] + ranked[counts[0] :][-counts[1] :]
    chosen = [c for c in ends if abs(c.relative) > 0.02]
    return [
        f"| {title} | {c.value.geometry} | {c.value.load} | {c.value.G:g} | {c.ours:.4f} | "
        + (f"**{c.relative:+.1%}, lower** |" if c.relative < 0 else f"{c.relative:+.1%} |")
        for c in solved([cell.value for cell in chosen], "fine")
    ]


def plot(tables: dict[str, list[Cell]]) -> None:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    for axes, point, span in zip(figure.subplots(1, 2), POINTS, (8, 40), strict=True):
        for colour, (title, cells) in zip(("C0", "C1", "C2"), tables.items(), strict=False):
            own = [100 * c.relative for c in cells if (c.value.point, c.value.load) == (point, "0")]
            if own:
                bins = np.linspace(-span, span, 49)
                axes.hist(
                    np.clip(own, -span, span),
                    bins,
                    histtype="step",
                    lw=1.5,
                    label=title,
                    color=colour,
                )
        axes.axvline(0, color="0.4", linewidth=0.8)
        axes.set(title=f"G0 at the {point} point", ylabel="values")
        axes.set_xlabel("published less ours, %; the end bins hold all beyond")
        axes.legend(fontsize=8)
    figure.savefig(output("docs/images/audit.png"), dpi=100)


def report(tables: dict[str, list[Cell]]) -> None:
    lines = [
        "| table | point | load | values | median | 5% to 95% | within 2% | over 5% lower |",
        "| --- " * 8 + "|",
        *(row for title, cells in tables.items() for row in statistics(title, cells)),
    ]
    for point in POINTS:
        lines += [
            "",
            "| table | crack | load | published | ours | difference |",
            "| --- " * 6 + "|",
        ]
        lines += [row for title, cells in tables.items() for row in worst(title, cells, point)]
    print("\n".join(lines))
    plot(tables)


def main(folder: str) -> None:
    report({title: cells_of(Path(folder, name)) for name, title in TABLES.items()})


def quick() -> None:
    """Audit a table of the independent values, of which two are made 10% too low."""
    ring = wf.Geometry(crack="circumferential", ri_t=5, a_c=0, a_t=0.5)
    low, G = independent.fronts()[ring]["deepest"], independent.read()[SMALL_CRACK]
    Path("table.csv").write_text(
        "crack,side,ri_t,a_c,a_t,point,load,G\n"
        f"axial,inside,4,1,0.5,deepest,0,{G[-1, 0]}\n"
        f"axial,inside,4,1,0.5,surface,0,{G[0, 0]}\n"
        f"circumferential,inside,5,0,0.5,deepest,0,{0.9 * low['G0']}\n"
        f"circumferential,inside,5,0,0.5,deepest,bending,{0.9 * low['bending']}\n"
    )
    report({"made up": cells_of(Path("table.csv"))})


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(main, quick)
