"""Count how often each kind of table is read, refused or misread.

python -m studies.layouts [COUNT] [FIRST_SEED] [KIND ...]
python -m studies.layouts --show KIND MODE SEED
"""

import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import openpyxl

from studies.layouts import KINDS, MODES, outcome
from studies.layouts.writer import WORDS
from studies.quick import start

SHOWN_REFUSALS = 5


def report(folder: Path, count: int = 200, first: int = 0, *kinds: str) -> bool:
    """Print the table and the cases to look into, and say whether any was wrong."""
    print("| kind | mode | read | refused | wrong |\n| --- | --- | --- | --- | --- |")
    lines, is_wrong = [], False
    for kind, mode in product(kinds or KINDS, MODES):
        counts: Counter[str] = Counter()
        for seed in range(first, first + count):
            verdict, reason, _ = outcome(kind, mode, seed, folder)
            counts[verdict] += 1
            is_early = mode == "ordinary" and counts[verdict] <= SHOWN_REFUSALS
            if verdict == "wrong" or (verdict == "refused" and is_early):
                lines.append(f"{kind} {mode} {seed}, {verdict}: {' '.join(reason.split()):.200}")
        refused = f"{counts['refused']} ({counts['refused'] / count:.1%})"
        print(f"| {kind} | {mode} | {counts['read']} | {refused} | {counts['wrong']} |")
        is_wrong |= counts["wrong"] > 0
    print("", *lines, sep="\n")
    return is_wrong


def show(folder: Path, kind: str, mode: str, seed: int) -> None:
    verdict, reason, path = outcome(kind, mode, seed, folder)
    if path.suffix == ".xlsx":
        for sheet in openpyxl.load_workbook(path):
            print(f"The sheet {sheet.title!r} is {sheet.sheet_state}.")
            for row in sheet.iter_rows():
                forms = [f" <{c.number_format}>".replace(" <General>", "") for c in row]
                print(*(f"{c.value!r}{f}" for c, f in zip(row, forms, strict=True)), sep=" | ")
    else:
        data = path.read_bytes()
        pages = [
            e for e in ("cp1252", "gbk", "cp949") if any(w.encode(e) in data for w in WORDS[e])
        ]
        encoding = "utf-16" if b"\0" in data else [*pages, "utf-8"][0]
        print(f"The text is shown as {encoding}.\n{data.decode(encoding, 'backslashreplace')}")
    print(f"{verdict}: {reason}")


def main(words: list[str]) -> int:
    numbers, names = [int(w) for w in words if w.isdigit()], [w for w in words if not w.isdigit()]
    with tempfile.TemporaryDirectory() as folder:
        match names, numbers:
            case ["--show", kind, mode], [seed] if kind in KINDS and mode in MODES:
                show(Path(folder), kind, mode, seed)
                return 0
            case _ if set(names) <= set(KINDS) and len(numbers) <= 2 and numbers[:1] != [0]:
                return report(Path(folder), *numbers, *[200, 0][len(numbers) :], *names)
    print(f"{__doc__}\nThe kinds are {', '.join(KINDS)}.", file=sys.stderr)
    return 2


if __name__ == "__main__":
    start(lambda *words: sys.exit(main(list(words))), quick=lambda: main(["1"]))
