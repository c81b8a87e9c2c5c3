"""Studies over the parameters of `[set]`, with the plate's width as the example."""

import json
import shutil
from pathlib import Path

import pytest

import femref
import wf
from femref.study.engine.manifest import read_manifest

PLATES = 'crack = ["plate", "pair"]\na_c = 0.5\na_t = [0.2, 0.4, 0.6]\n'


def test_a_parameter_multiplies_the_cases_of_the_components_that_have_it(bench):
    bench.write(PLATES)
    assert bench.run().computed == 6
    assert "width" not in bench.rows()[0]
    assert json.loads((bench.out / "study.json").read_text())["format"] == 1
    bench.write(PLATES + '[set]\nwidth = [2, 4, "infinite"]\n', "report = false\n")
    results = bench.run()
    assert (results.computed, len(results.study.skipped)) == (5, 1)
    cells = [(row["width"], row["format"]) for row in bench.rows()]
    assert cells == [("2", "2")] * 2 + [("4", "2")] * 3 + [("", "1")] * 6
    assert json.loads((bench.out / "study.json").read_text())["format"] == 2
    assert [row.geometry for row in results.table().rows] == list(results.study.geometries)
    assert [part.body.varied for part in results.fit.solutions] == [("width",), ()]
    assert not results.unfitted
    bench.write(PLATES + "[set]\nwidth = 5\n")
    with pytest.raises(wf.InputError, match="different study"):
        bench.run()


def test_a_case_may_set_its_own(bench):
    text = (
        'crack = "plate"\na_c = 1\n[set]\nwidth = 4\n[[cases]]\na_t = 0.2\n[[cases]]\na_t = 0.3\n'
    )
    study = femref.read_study(
        bench.write(text + "set = { width = { from = 5, to = 6, count = 2 } }")
    )
    assert [geometry.width for geometry in study.geometries] == [4, 5, 6]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLATES + "width = 4", r"\[set\]"),
        (PLATES + "set = 4", "must be a table"),
        (PLATES + "[set]\nwdth = 4", "'wdth' is unknown"),
        (PLATES + "[set]\nwidth = [4, -4]", "above 0"),
        (PLATES + "[set]\nwidth = 4\nnu = 0.2", "move it above"),
        ("ri_t = 4\na_c = 1\na_t = 0.5\n[set]\nwidth = 4", "does not apply to crack = axial"),
    ],
)
def test_a_bad_set_is_refused(bench, text, words):
    with pytest.raises(wf.InputError, match=words):
        femref.read_study(bench.write(text))


def test_a_manifest_of_format_2_opens(tmp_path):
    shutil.copy(Path(__file__).parent / "data" / "manifest-format-2.json", tmp_path / "study.json")
    assert {geometry.width for geometry in read_manifest(tmp_path).geometries()} == {4}


def test_a_reference_takes_one_value_of_a_parameter(bench):
    crack = {"crack": "plate", "a_c": 0.5, "a_t": (0.2, 0.6), "tolerance": 0.01}
    results = bench.reference(**crack, width=4)
    assert results.ok
    assert all("W/t 4" in geometry for _, geometry in bench.calls())


def test_solve_takes_a_parameter(femref_command):
    line = "solve --crack plate --a-c 0.5 --a-t 0.6 --quality draft --json --set width=8/2"
    assert json.loads(femref_command(line).stdout)["width"] == 4
