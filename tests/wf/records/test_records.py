"""The calculation record, and the figure of K along the front."""

import hashlib
import html
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from tests.browser import browser_page, check_layout
from wf.cli import main
from wf.drawing.sketch import sketch
from wf.records.figures import front_figure

NAME = "<b>weld&.csv"
PIPE = "--ri 100 --t 10"
JOB = """# <script>alert(1)</script>
[flaw]
ri = 100
t = 10
a = 2
c = 8
[steady]
membrane = 50
[[cycles]]
max = { pressure = 20 }
[fatigue]
law = "paris"
C = 1.65e-11
m = 3
"""
COMMANDS = {
    "sif": f"sif {PIPE} --a 4 --c 10 --profile '{NAME}' --membrane -250",
    "size": f"critical {PIPE} --a-c 0.25 --pressure 20 --toughness 30",
    "factor": f"critical {PIPE} --a 4 --c inf --pressure 20 --toughness 60",
    "none": f"critical {PIPE} --a-c 1 --pressure 1 --toughness 60",
    "job": "grow job.toml",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(NAME).write_text("depth [mm],stress [MPa]\n0,350\n3,50\n10,100\n")
    Path("job.toml").write_text(JOB)
    return lambda line: CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_record_holds_the_answer_every_warning_and_a_command_that_repeats_it(run, kind):
    result = run(f"{COMMANDS[kind]} --report r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    text = html.unescape(page)
    warnings = re.findall("^warning: (.*)", result.stderr, re.M)
    assert result.stdout.strip() in text and all(warning in text for warning in warnings)
    assert ("There were no warnings" in text) == (not warnings) and bool(warnings) >= (
        kind == "sif"
    )
    assert "wall t = 10 mm" in text and "a/t 0" in text and page.count("<img") >= 2
    assert "<b>" not in page and "<script" not in page
    command = html.unescape(re.search('class="command">wf (.*)</pre>', page)[1])
    assert run(command).stdout == result.stdout
    if kind == "sif":
        assert hashlib.sha256(Path(NAME).read_bytes()).hexdigest() in page
    if kind in ("sif", "job"):
        with browser_page() as browser:
            check_layout(browser, Path("r.html"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--report r.pdf", "end the record's name in .html"),
        ("--flaws x.csv --report r.html", "one crack"),
    ],
)
def test_a_record_that_cannot_be_made_is_refused(run, options, message):
    result = run(f"{COMMANDS['sif']} {options}")
    assert result.exit_code == 2 and message in result.stderr and not result.stdout


def test_the_figure_follows_k_along_the_front_within_its_band(run):
    flaw, load = wf.Flaw(ri=100, t=10, a=4, c=10), wf.Pressure(20)
    result = wf.sif(flaw, load)
    axes = front_figure(result, {"pressure": load}, None).axes[1]
    angles, K = axes.lines[0].get_data()
    assert pytest.approx(wf.sif(flaw, load, angles=angles).K_front) == K
    assert (angles[-1], K[-1]) == (90, result.K_deepest) and axes.collections
    assert (
        run(f"{COMMANDS['sif']} --plot k.svg").exit_code == 0
        and "<svg" in Path("k.svg").read_text()
    )


def test_a_record_in_python_keeps_the_warnings(tmp_path):
    flaw, load = wf.Flaw(ri=100, t=10, a=4, c=10), wf.Membrane(-10)
    with pytest.warns(wf.AccuracyWarning), wf.Record() as record:
        result = wf.sif(flaw, load)
    record.save(tmp_path / "k.html", result, load)
    assert "the faces would touch" in (tmp_path / "k.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("sizes", "depths"),
    [
        ({"a": 4}, (0, 0.4)),
        ({"a": 1, "d": 3, "shape": "buried"}, (0.2, 0.4)),
        ({"shape": "through"}, (0, 1)),
    ],
)
def test_the_sketch_is_to_scale(sizes, depths):
    plane = sketch(wf.Flaw(ri=100, t=10, c=15, **sizes)).axes[1]
    z, x = plane.patches[0].get_xy().T
    assert np.allclose([x.min(), x.max(), z.min(), z.max()], [*depths, -1.5, 1.5])
    assert plane.get_aspect() == 1 and "$2c$ = 30 mm" in [text.get_text() for text in plane.texts]
