"""What users' scripts read in format 1 is still written, under the same names.

The samples were made from the saved case of tests/wf/data, which stands in for the solver here.
"""

import csv
import json
from pathlib import Path

import pytest

import femref
import wf

DATA = Path(__file__).parent / "data"
CASE = Path(__file__).parents[2] / "wf" / "data" / "case-format-1.json"
STUDY = 'ri_t = 4\na_c = 0.4\na_t = 0.5\nangles = [0, 45]\nt_stress = true\nbeside = "her-chang"\n'
SOLVE = "solve --ri-t 4 --a-c 0.4 --a-t 0.5 --angles 0,45 --t-stress --json"
CORRECTED = dict.fromkeys(["F1", "F2", "F3", "F4", "G", "G1", "G2", "G3", "G4", "surface"], 2e-3)
CORRECTED |= dict.fromkeys(["M1B", "M2B", "M3B", "F1_difference_percent"], 0.1)
"""The samples took every load at B from the fit along the front, which now serves F0 alone."""


def saved(*_, **__):
    return femref.Solution.load(CASE)


def assert_holds(now, sample, slack=1e-8):
    """Further keys may have come since."""
    if isinstance(sample, dict):
        for key in sample.keys() - {"case", "surface_definition"}:  # A hash, and prose.
            assert_holds(now[key], sample[key], CORRECTED.get(key.removesuffix("_error"), slack))
    elif isinstance(sample, list):
        for pair in zip(now, sample, strict=True):
            assert_holds(*pair, slack)
    else:
        assert number(now) == pytest.approx(number(sample), abs=slack)


def number(cell):
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell


def test_the_tables_of_a_study(bench):
    bench.write(STUDY)
    bench.run(solver=saved)
    folder = DATA / "results-format-1"
    for name in ("table.csv", "front.csv", "weight-functions.csv", "beside.csv"):
        with (folder / name).open(encoding="utf-8", newline="") as file:
            assert_holds(bench.rows(name), list(csv.DictReader(file)))
    (row,) = wf.read_table(folder).rows
    assert row.values["F0"] == pytest.approx(saved().F0)


def test_the_json_of_a_solve(femref_command, monkeypatch):
    monkeypatch.setattr(femref, "solve", saved)
    sample = json.loads((DATA / "solve-format-1.json").read_text())
    assert_holds(json.loads(femref_command(SOLVE).stdout), sample)
