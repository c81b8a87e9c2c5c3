"""Time `wf sif --flaws` from file to file, on lists of mixed flaws.

    python studies/benchmarks/flaw_lists.py [ROWS]

Its figures are in docs/speed.md. ROWS is the shorter list's length.
"""

import csv
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import timed

from wf.inputs.lists.reading import ROW_LIMIT

SIF = [sys.executable, "-m", "wf", "sif", "--overwrite", "--flaws", "list.csv"]


def write_list(path: Path, count: int, *, bending: bool = True) -> None:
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
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])


def report(case: str, folder: Path, options: str, status: int = 1) -> None:
    """Print a row of the table. The bad rows make the exit status 1."""
    line = ["sh", "-c", f'"$@"; test $? = {status}', "sh", *SIF, *options.split()]
    timing = timed(line, folder)
    print(f"| {case} | {timing.seconds:.1f} | {timing.gigabytes:.2f} |", flush=True)


def main(count: int) -> None:
    """Print the table."""
    print("| list | seconds | GB |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_list(folder / "list.csv", count)
        report(f"{count:,} flaws, to `.csv`", folder, "-o K.csv")
        report("the same, to `.xlsx`", folder, "-o K.xlsx")
        x = np.linspace(0, 1, 50)
        rows, header = np.column_stack([x, 200 + 150 * np.cos(9 * x)]), "x/t,stress [MPa]"
        np.savetxt(folder / "weld.csv", rows, "%.5g", ",", header=header, comments="")
        report("the same with a 50-point profile, to `.csv`", folder, "-o K.csv --profile weld.csv")
        write_list(folder / "list.csv", count, bending=False)
        report("the same without pipe bending or the profile", folder, "-o K.csv")
        write_list(folder / "list.csv", 10 * count)
        report(f"{10 * count:,} flaws, to `.csv`", folder, "-o K.csv")
        (folder / "list.csv").write_text("a,c\n" + "2,10\n" * (ROW_LIMIT + 1))
        report(f"refusing {ROW_LIMIT + 1:,} flaws", folder, "-o K.csv", status=2)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
