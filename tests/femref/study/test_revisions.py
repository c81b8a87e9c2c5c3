"""A folder that an earlier revision of the solver filled goes on. The sample is from 48bac79."""

import shutil
from pathlib import Path

import pytest

import femref
from femref.solving.results import REVISION
from femref.study.definition.case import Case, Options

SAMPLE = Path(__file__).parent / "data" / "folder-revision-1"
STUDY = 'crack = "plate"\na_c = [0, 1]\na_t = [0.4]\nquality = "draft"\n'


@pytest.fixture
def old(bench):
    shutil.copytree(SAMPLE, bench.out)
    bench.solver = None
    return bench


def test_it_resumes_and_grows_and_keeps_its_records(old):
    old.write(STUDY)
    with pytest.warns(femref.AccuracyWarning, match="2 of 2 rows are from an earlier revision"):
        assert old.run().computed == 0
    old.write(STUDY.replace("[0.4]", "[0.4, 0.5]"))
    with pytest.warns(femref.AccuracyWarning, match="2 of 4 rows .* --renew"):
        assert old.run().computed == 2
    revisions = {(row["a_t"], int(row["revision"])) for row in old.rows("table.csv")}
    assert revisions == {("0.4", 1), ("0.5", REVISION)}
    for record in SAMPLE.glob("cases/*"):
        assert (old.out / "cases" / record.name).read_bytes() == record.read_bytes()


def test_its_rows_are_solved_again_on_request(old):
    path = old.write(STUDY)
    plans = (old.command("run", path, "--out", old.out, "--dry-run", *o) for o in ([], ["--renew"]))
    assert ["2 to compute" in plan.stdout for plan in plans] == [False, True]
    assert [old.run(renew=True).computed, old.run(renew=True).computed] == [2, 0]
    assert {row["revision"] for row in old.rows("table.csv")} == {str(REVISION)}
    assert old.run().computed == 0


def test_it_still_may_not_lose_a_row(old):
    old.write(STUDY.replace("[0, 1]", "0"))
    with pytest.raises(femref.InputError, match="it lacks plate, a/c 1"):
        old.run()


@pytest.mark.parametrize(
    ("ratios", "options", "key"),
    [
        ({"ri_t": 4, "a_c": 0.5, "a_t": 0.5}, {}, "49cb46ab0752b32311e16042"),
        (
            {"crack": "corner", "a_c": 1, "a_t": 0.3},
            {"quality": "fine", "t_stress": True},
            "fb2c3c0824f3f0bfa8dd41da",
        ),
        (
            {"ri_t": 2, "a_c": 0, "a_t": 0.3},
            {"degree": 3, "refine": 0.7},
            "fd148c0808f4600c918c9bf4",
        ),
    ],
)
def test_the_first_revisions_keys_are_known(ratios, options, key):
    assert key in Case.of(femref.Geometry(**ratios), Options(**options)).all_keys()
