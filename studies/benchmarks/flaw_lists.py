"""Time `wf sif --flaws` and `wf assess --flaws` from file to file, on lists of mixed flaws.

    python -m studies.benchmarks.flaw_lists [ROWS] [sif|refusal|assess]

Its figures are in docs/speed.md. ROWS is the shorter list's length.
"""

import csv
import sys
import tempfile
from pathlib import Path

import numpy as np

from studies.benchmarks.timing import timed
from studies.quick import start
from wf.inputs.lists.reading import ROW_LIMIT

WF = [sys.executable, "-m", "wf"]
ASSESS = (
    "assess -o ranked.csv --yield 450 --tensile-strength 535 --toughness 100 "
    "--depth-tolerance 5% --length-tolerance 5"
)


def write_list(path: Path, count: int, *, bending: bool = True, placed: bool = False) -> None:
    """Both sides and orientations, 12 walls, 5% of long cracks, and 2% of rows that are bad."""
    random = np.random.default_rng(0)
    t = random.choice(np.linspace(6, 28, 12), count)
    share = random.uniform(0.05, 0.8, count)
    length = (2 * share * t / random.uniform(0.1, 1.5, count)).round(1).astype(str)
    length[random.random(count) < 0.05] = "inf"
    depth = np.where(
        random.random(count) < 0.5,
        np.char.add((100 * share).round(1).astype(str), "%"),
        (share * t).round(2).astype(str),
    )
    depth[random.random(count) < 0.01] = "95%"
    depth[random.random(count) < 0.01] = "not sized"
    crack = random.choice(["axial", "circumferential"], count)
    is_bent = (crack != "axial") & (length != "inf") & bending
    columns = {
        "feature": np.char.add("F", np.arange(count).astype(str)),
        "crack": crack,
        "side": random.choice(["internal", "external"], count),
        "od": random.choice([508, 610, 762, 914], count),
        "t": t,
        "a": depth,
        "crack_length": length,
        "pressure": random.uniform(2, 8, count).round(2),
        "pipe_bending": np.where(is_bent, random.uniform(10, 90, count).round(1).astype(str), ""),
    }
    if placed:
        columns |= _colonies(columns, length, random)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])


def _colonies(columns: dict, length: np.ndarray, random: np.random.Generator) -> dict:
    """Positions, with four rows in ten just beyond the row before and of its kind and its pipe."""
    count = len(length)
    half = np.nan_to_num(length.astype(float), posinf=0) / 2
    follows = (random.random(count) < 0.4) & (np.arange(count) > 0)
    first = np.maximum.accumulate(np.where(follows, 0, np.arange(count)))
    shared = {name: columns[name][first] for name in ("crack", "side", "od", "t", "pressure")}
    is_axial = shared["crack"] == "axial"
    step = follows * (half + np.roll(half, 1) + random.uniform(0, 6, count))
    along = np.cumsum(np.where(follows, step * is_axial, random.uniform(500, 5000, count))) / 1000
    around = np.cumsum(step * ~is_axial * 360 / (np.pi * shared["od"]) + ~follows * 137.5) % 360
    wall = shared["t"] / columns["t"]
    depths = [
        f"{float(a) * scale:.2f}" if a[-1].isdigit() else a
        for a, scale in zip(columns["a"].tolist(), wall.tolist(), strict=True)
    ]
    return shared | {
        "a": depths,
        "pipe_bending": np.where(is_axial, "", columns["pipe_bending"]),
        "odometer [m]": along.round(4),
        "orientation [deg]": around.round(2),
    }


def report(case: str, folder: Path, options: str, status: int = 1) -> None:
    """Print a row of the table. The bad rows make the exit status 1."""
    line = [*WF, *options.split(), "--overwrite", "--flaws", "list.csv"]
    timing = timed(line, folder, status=status)
    print(f"| {case} | {timing.seconds:.1f} | {timing.gigabytes:.2f} |", flush=True)


def sif(folder: Path, count: int) -> None:
    """Print the rows for K."""
    write_list(folder / "list.csv", count)
    report(f"{count:,} flaws, to `.csv`", folder, "sif -o K.csv")
    report("the same, to `.xlsx`", folder, "sif -o K.xlsx")
    x = np.linspace(0, 1, 50)
    rows, header = np.column_stack([x, 200 + 150 * np.cos(9 * x)]), "x/t,stress [MPa]"
    np.savetxt(folder / "weld.csv", rows, "%.5g", ",", header=header, comments="")
    report("the same with a 50-point profile, to `.csv`", folder, "sif -o K.csv --profile weld.csv")
    write_list(folder / "list.csv", count, bending=False)
    report("the same without pipe bending or the profile", folder, "sif -o K.csv")
    write_list(folder / "list.csv", 10 * count)
    report(f"{10 * count:,} flaws, to `.csv`", folder, "sif -o K.csv")


def refusal(folder: Path, _: int) -> None:
    """Print the row for a list that is too long."""
    (folder / "list.csv").write_text("a,c\n" + "2,10\n" * (ROW_LIMIT + 1))
    report(f"refusing {ROW_LIMIT + 1:,} flaws", folder, "sif -o K.csv", status=2)


def assess(folder: Path, count: int) -> None:
    """Print the rows for an inspection, in which about half of the flaws are in groups."""
    for rows in (count, 10 * count):
        write_list(folder / "list.csv", rows, placed=True)
        report(f"{rows:,} flaws assessed with their neighbours, to `.csv`", folder, ASSESS)


def main(count: str = "100000", *names: str) -> None:
    """Print the table."""
    print("| list | seconds | GB |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        for part in (
            part for part in (sif, refusal, assess) if part.__name__ in names or not names
        ):
            part(Path(name), int(count))


def quick() -> None:
    """Run both commands on one short list."""
    write_list(Path("list.csv"), 100, placed=True)
    report("K", Path(), "sif -o K.csv")
    report("assessed", Path(), ASSESS)
    for name in ("K.csv", "ranked.csv"):
        with open(name, encoding="utf-8-sig") as file:
            print(f"{name}: {sum(not row['problem'] for row in csv.DictReader(file))} results")


if __name__ == "__main__":
    start(main, quick)
