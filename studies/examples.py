"""Run the manual's examples, and bring their printed numbers and their pictures up to date.

python -m studies.examples [PAGE ...]

A `console` block shows some of the lines that its commands print, in their order. A `toml` or `csv`
block is a file, which the paragraph before it names, or else the next command. A table after
`<!-- from FILE -->` shows some of the rows and columns of that CSV file.
"""

import contextlib
import csv
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from click.testing import CliRunner

import femref.cli
import wf.cli

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PROGRAMS = {"femref": femref.cli.main, "wf": wf.cli.main}
EXAMPLE = re.compile(
    r"```(console|python|toml|csv)\n(.*?)```|<!-- from (\S+) -->\n\n(.*?\n)\n", re.S
)
NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?")
PICTURES = {
    "records.md": {"front.png": "front.png"},
    "growth.md": {"life.png": "life.png"},
    "shock-margin.md": {"margin.png": "shock-margin.png"},
    "thermal-shock.md": {"shock.png": "shock.png"},
    "her-chang.md": {
        "pipe/plots/G-a_t-axial-inside-nu-0.3.png": "tutorials/table.png",
        "pipe/plots/weight-functions-axial-inside-nu-0.3.png": "tutorials/weight-functions.png",
    },
    "pipeline.md": {
        "diagram.png": "tutorials/pipeline-diagram.png",
        "life.png": "tutorials/pipeline-life.png",
    },
    "elbow.md": {"elbow.png": "tutorials/elbow.png"},
    "girth-weld.md": {"k.png": "tutorials/weld-curve.png", "leak.png": "tutorials/leak.png"},
}
"""By the page's name: the files that its examples draw, and their places in docs/images."""


def pages() -> list[Path]:
    """Those with examples. The cluster's are run by tests/femref/study."""
    found = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
    return [p for p in found if p.name != "cluster.md" and EXAMPLE.search(p.read_text("utf-8"))]


def lay_out() -> None:
    """Put the files that the pages take for granted into the working folder."""
    data = ROOT / "tests" / "wf" / "data"
    Path("study").mkdir()
    shutil.copy(data / "table-format-1.csv", "study/table.csv")
    shutil.copy(data / "profiles" / "excel.csv", "weld.csv")
    shutil.copy(data / "case-format-1.json", "case.json")
    shutil.copy(data / "case-format-4.json", "bracket.json")
    points = [f"{x},{z},{200 - 3 * x + z}\n" for x in (0, 20, 40) for z in (-60, 0, 60)]
    Path("field.csv").write_text("x [mm],z [mm],stress [MPa]\n" + "".join(points))


def download(page: Path) -> None:
    """Put the solids to which a page links into the working folder."""
    for name in re.findall(r"\]\((\w+\.step)\)", page.read_text(encoding="utf-8")):
        shutil.copy(page.parent / name, name)


def run(text: str, printed: list[str] | None = None) -> str:
    """A page with the numbers that its examples give now. `printed` gains all their output."""

    def example(match: re.Match[str]) -> str:
        language, block, file, table = match.groups()
        if file:
            return match[0].replace(table, "".join(_table(table, file)))
        if language == "console":
            commands = re.split(r"^(?=\$ )", block, flags=re.M)[1:]
            return match[0].replace(block, "".join(_command(c, printed) for c in commands))
        if language == "python":
            exec(block, {})
        else:
            paragraph = text[: match.start()].rstrip().rpartition("\n\n")[2]
            name = rf"\w+\.{language}"
            names = re.findall(name, paragraph)[-1:] or re.findall(name, text[match.end() :])
            Path(names[0]).write_text(block, encoding="utf-8")
        return match[0]

    return EXAMPLE.sub(example, text)


def _command(example: str, printed: list[str] | None) -> str:
    typed, shown = re.split(r"(?<!\\)\n", example, maxsplit=1)
    program, *arguments = shlex.split(typed[2:].replace("\\\n", " "))
    result = CliRunner().invoke(PROGRAMS[program], arguments, catch_exceptions=False)
    assert result.exit_code == 0, f"{typed}\n{result.output}"
    if printed is not None:
        printed.append(result.output)
    lines, now = iter(result.output.splitlines()), [typed]
    for line in shown.splitlines():
        start = line.removesuffix("...")
        alike = (new for new in lines if _words(new).startswith(_words(start)))
        new = next(alike, None) if start else line
        assert new is not None, f"{typed}\ndoes not print\n{line}\nbut\n{result.output}"
        if start != line:
            new = " ".join([*new.split()[: len(start.split())], "..."])
        now.append(new)
    return "\n".join([*now, ""])


def _words(line: str) -> str:
    return " ".join(NUMBER.sub("#", line).split())


def _table(table: str, file: str) -> Iterator[str]:
    """Its rows are the file's first ones, and each number keeps its decimal places."""
    header, rule, *rows = table.splitlines(keepends=True)
    yield header + rule
    with open(file, encoding="utf-8-sig") as opened:
        records = list(csv.DictReader(opened))
    for row, record in zip(rows, records[: len(rows)], strict=True):
        cells = [
            f"{float(record[name]):.{len(cell.partition('.')[2])}f}"
            if NUMBER.fullmatch(cell)
            else record[name]
            for name, cell in zip(_cells(header), _cells(row), strict=True)
        ]
        yield f"| {' | '.join(cells)} |\n"


def _cells(row: str) -> list[str]:
    return [cell.strip(" `") for cell in row.split("|")[1:-1]]


def main(chosen: list[Path]) -> None:
    for page in chosen:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            lay_out()
            download(page)
            page.write_text(run(page.read_text(encoding="utf-8")), encoding="utf-8")
            for drawn, kept in PICTURES.get(page.name, {}).items():
                shutil.copy(drawn, DOCS / "images" / kept)


if __name__ == "__main__":
    main([Path(name).resolve() for name in sys.argv[1:]] or pages())
