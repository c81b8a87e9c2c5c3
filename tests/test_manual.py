"""Every console and Python example of the README and the manual runs, and prints what it shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import femref.cli
import wf.cli

ROOT = Path(__file__).parents[1]
PROGRAMS = {"femref": femref.cli.main, "wf": wf.cli.main}
# These two start whole studies and clusters. tests/femref/study checks their files and scripts.
ELSEWHERE = ("studies.md", "cluster.md")
BLOCK = re.compile(r"```(console|python|toml|csv)\n(.*?)```", re.S)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if page.name not in ELSEWHERE and BLOCK.search(page.read_text(encoding="utf-8"))
]


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """The files that the pages take for granted."""
    data = ROOT / "tests" / "wf" / "data"
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    shutil.copy(data / "table-format-1.csv", "study/table.csv")
    shutil.copy(data / "profiles" / "excel.csv", "weld.csv")
    shutil.copy(data / "case-format-1.json", "case.json")
    points = [f"{x},{z},{200 - 3 * x + z}\n" for x in (0, 20, 40) for z in (-60, 0, 60)]
    Path("field.csv").write_text("x [mm],z [mm],stress [MPa]\n" + "".join(points))


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
@pytest.mark.usefixtures("readers_folder")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_they_show(page):
    text = page.read_text(encoding="utf-8")
    for match in BLOCK.finditer(text):
        language, block = match.groups()
        if language == "python":
            exec(block, {})
        elif language == "console":
            for example in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.M)[1:]:
                line, _, shown = example.partition("\n")
                program, *arguments = shlex.split(line)
                result = CliRunner().invoke(PROGRAMS[program], arguments, catch_exceptions=False)
                assert result.exit_code == 0, f"{line}\n{result.stderr}"
                assert shown in result.stdout
        else:  # A file, which the next command names.
            Path(re.search(rf"\w+\.{language}", text[match.end() :])[0]).write_text(block)
