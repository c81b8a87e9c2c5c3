"""`femref paper`. Most studies are cut down to a few of their cracks, and solved as drafts."""

import csv
import json
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

import femref
from femref.checks.papers import meshii, wu
from femref.checks.papers.recipes import Recipe
from femref.checks.papers.running import PAPERS
from tests.femref.study.conftest import in_this_process

ROOT = Path(__file__).parents[3]


@pytest.fixture
def tables(monkeypatch):
    """The rows of a paper's tables, for the cracks that `keep` chooses."""
    read = Recipe.read

    def make(name, *wanted, keep=lambda g: True):
        def fewer(recipe):
            study = read(recipe)
            return (
                replace(study, geometries=list(filter(keep, study.geometries)), beside=None)
                if study.geometries
                else study
            )

        monkeypatch.setattr(Recipe, "read", fewer)
        with in_this_process():
            made = femref.paper(name, *wanted, quality="draft", jobs=1)
        assert all(table.title in str(table) for table in made)
        return [row for table in made for row in table.to_rows()]

    return make


def one(rows, table, column, **keys):
    keys |= {"table": table, "column": column}
    (row,) = (row for row in rows if keys.items() <= row.items())
    return row["femref"], row["paper"]


def near(ours, paper, **tolerance):
    return pytest.approx((ours, paper), **(tolerance or {"rel": 0.003}))


def test_her_and_chang(tables):
    """The direct values are those of tests/data/independent-sif.csv."""
    rows = tables("her-chang", keep=lambda g: (g.a_c, g.a_t) in [(0.2, 0.2), (0.4, 0.5)])
    crack = {"a_c": 0.2, "a_t": 0.2}
    assert one(rows, "1", "Y0", **crack) == near(1.12647, 1.107)
    assert one(rows, "fits", "Y0", **crack) == near(1.12647, 1.1132)
    assert one(rows, "2", "A wf", **crack) == near(0.68635, 0.68)
    assert one(rows, "3", "A FE", **crack) == near(0.44503, 0.426)
    assert one(rows, "3", "B FE", **crack) == near(0.01027, 0.01, abs=2e-4)
    # Equations 21 to 23 and 32.
    k = math.pi / math.sqrt(2 * (1 + 1.464 * 0.2**1.65))
    M1, M3 = 2 * k * (3 * 0.68635 - 1.12647) - 4.8, 6 * k * (1.12647 - 2 * 0.68635) + 1.6
    cubic = (32 / 35 + M1 / 4 + 32 / 105 + M3 / 20) / k
    assert one(rows, "3", "A wf", **crack) == near(cubic, 0.436)
    assert one(rows, "pressure", "G", equation="37") == near(6.288, 6.396)
    assert one(rows, "pressure", "G", equation="38") == near(6.288, 6.168)


def test_meshiis_tables_agree_but_at_90_degrees(tables, monkeypatch, tmp_path):
    header, *lines = meshii.PRINTED.read_text().splitlines()
    own = [
        line
        for line in lines
        if list(map(float, line.replace(",,", ",0,").split(",")[1:4])) == [5, 1, 0.2]
    ]
    (tmp_path / "one.csv").write_text("\n".join([header, *own]))
    monkeypatch.setattr(meshii, "PRINTED", tmp_path / "one.csv")
    rows = tables("meshii", 6, 7, 9, keep=lambda g: (g.ri_t, g.a_c, g.a_t) == (5, 1, 0.2))
    for table, agreed, low in (("6", 0.01, -0.12), ("9", 0.044, -0.6)):
        cells = [(row["column"], row["difference"]) for row in rows if row["table"] == table]
        assert max(abs(difference) for angle, difference in cells if angle != "90") < agreed
        assert min(difference for angle, difference in cells if angle == "90") < low
    assert one(rows, "7", "s0/p", ri_t=10, a_t=0.2) == near(221 / 21, 10.524, abs=1e-4)


def test_kasivitamnuays_coefficients_give_back_the_reference_values(tables):
    rows = tables("kasivitamnuay", keep=lambda g: g.a_t == 0.4 and g.a_c in (0, 1))
    Y0, M1, M2, F0, N1, N2 = (
        one(rows, "1", n, a_c=1)[0] for n in ["Y0", "M1", "M2", "F0", "N1", "N2"]
    )
    scale = math.sqrt(2.464) / math.pi  # Equations 14 and 18.
    assert 2 / 15 * (5 * M1 + 3 * M2 + 15) * math.sqrt(2) * scale == pytest.approx(Y0)
    assert 4 / 15 * (5 * N1 + 3 * N2 + 15) * scale == pytest.approx(F0)
    ours, paper = one(rows, "weld", "A", ri_t=60)
    assert 0 < abs(ours - paper) < 0.005


@pytest.mark.filterwarnings("ignore:the fit of")
def test_toors_form_is_fitted_again(tables):
    rows = tables("toor", keep=lambda g: g.ri_t in (2, 3, 5) and 0.15 < g.a_t < 0.35)
    assert len(rows) == 3 * 4 * 4
    assert 0 < max(abs(row["difference_percent"]) for row in rows) < 1


def test_wus_formulas_and_fields(tables):
    names = "centre", "edge", "surface", "double-edge", "fields"
    rows = tables("wu", *names, keep=lambda g: g.a_t == 0.4 and g.a_c in (0, 0.5))
    assert one(rows, "centre", "Y0") == near(1.1094, 1.1167)
    assert one(rows, "edge", "Y0") == near(2.1114, 2.1194)
    assert one(rows, "double-edge", "Y0") == (pytest.approx(1.132, rel=0.003), None)
    Y1 = one(rows, "surface", "Y1")[0] / math.sqrt(1 + 1.464 * 0.5**1.65)
    assert one(rows, "fields", "Y", angle=90) == (pytest.approx(Y1, rel=0.003), None)


@pytest.mark.filterwarnings("ignore:.*(has a twin|rows have a warning)")
def test_cracks_at_a_hole_agree_with_tadas_fit_of_bowie(tables, monkeypatch):
    """That fit is good to 1%, and the secant allows for the strip's width."""
    monkeypatch.setattr(wu, "_DEPTHS", (0.1, 4.0))
    short, long = rows = tables("wu", "hole")
    for row in rows:
        s, half = row["a/r"] / (1 + row["a/r"]), (1 + row["a/r"]) / wu.WIDTH
        Y = 0.5 * (3 - s) * (1 + 1.243 * (1 - s) ** 3) / math.sqrt(math.cos(math.pi * half / 2))
        assert row["femref"] == pytest.approx(Y, rel=0.015)
    assert short["difference_percent"] == pytest.approx(-15, abs=0.5)
    assert abs(long["difference_percent"]) < 0.5


def test_the_command_writes_its_values(femref_command, tmp_path):
    result = femref_command("paper Meshii --table 7 --json --csv", tmp_path / "7.csv")
    with (tmp_path / "7.csv").open() as file:
        rows = list(csv.DictReader(file))
    values = json.loads(result.stdout)["values"]
    assert [float(row["paper"]) for row in rows] == [row["paper"] for row in values]
    assert list(rows[0])[:5] == ["table", "ri_t", "a_t", "column", "femref"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("newman", "her-chang, toor"),
        ("her-chang --table 4", "choose from 1, 2, 3, fits, pressure"),
        ("meshii --table 2", "nothing to compute"),
        ("--table 1", "the paper is missing"),
    ],
)
def test_an_unknown_paper_or_table_is_refused(femref_command, line, message):
    result = femref_command(f"paper {line}")
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_every_table_is_listed_and_kept_in_the_repository(femref_command):
    listed = re.findall(r"--table (\S+)", femref_command("paper").stdout)
    assert listed == [table for paper in PAPERS.values() for table in paper.tables]
    for name, paper in PAPERS.items():
        with (ROOT / "studies" / "tables" / f"{name}.csv").open() as file:
            assert {row["table"] for row in csv.DictReader(file)} == set(paper.tables)
