"""What the CSV of `wf table` keeps, and what is said of a load or a front that a source lacks."""

import csv

from click.testing import CliRunner

import wf
from tests.wf.parts import made_up, write_study
from wf.cli import main
from wf.cracks.crack import CrackType
from wf.sources.extension import extension_advice
from wf.sources.ranges import Range

PLATE = "table --crack plate --a-c 0.5 --a-t 0.2"


def run(text, *more):
    return CliRunner().invoke(main, [*text.split(), *map(str, more)])


def test_the_layout_of_api_579_keeps_further_parameters():
    wide, narrow = (
        next(csv.DictReader(run(f"{PLATE} --layout api579 --csv {more}").stdout.splitlines()))
        for more in ("", "--set width=4")
    )
    assert narrow["W/t"] == "4" and narrow.keys() - wide.keys() == {"W/t"}


def test_an_arc_without_its_case_names_the_remedy(tmp_path):
    study, path = write_study(tmp_path / "study", [made_up(0.5, 0.3)]), tmp_path / "rows.csv"
    assert run("table --table", study, "-o", path).exit_code == 0
    assert "give --table the study, the fit or the case" in run("table --table", path).stderr


def test_a_missing_load_names_both_causes(tmp_path):
    run(PLATE, "-o", path := tmp_path / "rows.csv")
    error = run("sif --crack plate --t 10 --a 2 --c 4 --load weld=1 --table", path).stderr
    assert "the first that holds a crack" in error and "columns in a CSV are not read" in error


def test_an_extension_says_that_it_lacks_the_users_loads(tmp_path):
    source = wf.open_source(write_study(tmp_path / "study", [made_up(0.5, 0.3)]))
    body = CrackType.of(wf.Geometry(crack="plate", a_c=0, a_t=0.7))
    given = body, {"a_t": 0.7}, Range(a_t=(0.2, 0.6)), "study"
    assert "For --load 'service' or" in extension_advice(*given, source.solutions)
    assert "--load" not in extension_advice(*given, wf.open_atlas().solutions)
