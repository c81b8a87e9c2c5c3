"""The tables, the workbook and the report of a small study of real cracks."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import meshio
import openpyxl
import pytest
from click.testing import CliRunner

import femref
import wf
from femref import AccuracyWarning, Geometry, Solution
from femref.cli import main
from femref.study import compute_cases
from tests.browser import browser_page, check_layout
from wf.solution.front import SURFACE_NOTE

ROOT = Path(__file__).parents[3]
TITLE = "=1+1 <script>document.title='run'</script>"
STUDY = f"""
title = "{TITLE}"
quality = "draft"
angles = [0, 45]
beside = "her-chang"
ri_t = 4
a_c = 0
a_t = [0.2, 0.4, 0.5, 0.6]

[[cases]]
crack = ["axial", "circumferential"]
a_c = 1
a_t = 0.5

[[cases]]
crack = ["plate", "corner"]
a_t = 0.005
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    root = tmp_path_factory.mktemp("study")
    (root / "study.toml").write_text(STUDY)
    result = CliRunner().invoke(main, ["run", str(root / "study.toml"), "--out", str(root / "out")])
    assert result.exit_code == 0, result.output
    return root / "out", result


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_holds_what_a_direct_solve_gives(made):
    table = rows(made[0] / "table.csv")
    assert list(table[0])[:9] == ["crack", "side", "ri_t", "a_c", "a_t", "Y0", "Y1", "F0", "F1"]
    long, *_, axial, row, plate = table
    direct = femref.solve(Geometry(crack="circumferential", ri_t=4, a_c=1, a_t=0.5), "draft")
    for point, angle in (("Y", 90), ("F", 0)):
        for end, values in (("", direct.G(angle)), ("_error", direct.error(angle))):
            tabled = [float(row[f"{point}{n}{end}"]) for n in range(5)]
            assert tabled == pytest.approx(values[0], abs=1e-7)
        bending = direct.loads["bending"].at(angle)[0, 0]
        assert float(row[f"{point}_bending"]) == pytest.approx(bending, abs=1e-7)
    at_45 = rows(made[0] / "front.csv")[-2]
    assert (at_45["angle"], float(at_45["G1"])) == ("45", pytest.approx(direct.G(45)[0, 1]))
    assert (int(row["dofs"]), row["surface_definition"]) == (direct.dofs, SURFACE_NOTE)
    assert (
        long["F0"] == long["length"] == axial["Y_bending"] == plate["side"] == plate["ri_t"] == ""
    )
    assert "outside the verified range" in plate["warnings"]


def test_each_row_names_its_record_with_provenance(made):
    for row in rows(made[0] / "table.csv"):
        solution = Solution.load(made[0] / row["case"])
        assert pytest.approx(float(row["Y0"]), abs=1e-9) == solution.Y0
        assert solution.moments is not None
        assert {"options", "mesh", "versions", "revision"} <= set(solution.provenance)


def test_the_coefficients_give_back_their_reference_loads(made):
    row, M = rows(made[0] / "table.csv")[4], rows(made[0] / "weight-functions.csv")[4]
    for point, letter, end in (("deepest", "Y", "A"), ("surface", "F", "B")):
        function = wf.WeightFunction.from_M(point, *(float(M[f"M{k}{end}"]) for k in (1, 2, 3)))
        expected = [float(row[f"{letter}{n}"]) for n in (0, 1)]
        assert function.influence_coefficients(2.464, 2) == pytest.approx(expected, abs=1e-7)


def test_wf_reads_the_table_and_the_fit(made):
    crack, Y0 = Geometry(ri_t=4, a_c=0, a_t=0.4), float(rows(made[0] / "table.csv")[1]["Y0"])
    assert wf.read_table(made[0]).reference(crack).deepest.G[0] == pytest.approx(Y0)
    fitted = wf.open_source(made[0] / "fit.json").reference(crack).deepest.G[0]
    assert fitted == pytest.approx(Y0, rel=0.02)


def test_what_the_command_says(made):
    (compared,) = rows(made[0] / "beside.csv")
    assert (compared["Y0_published"], compared["F1_published"]) == ("1.045", "0.217")
    difference = 100 * (0.217 / float(compared["F1"]) - 1)
    assert float(compared["F1_difference_percent"]) == pytest.approx(difference, abs=0.005)
    assert re.search(rf"0\.217 +\{difference:+.1f}", made[1].stdout)
    assert SURFACE_NOTE in " ".join(made[1].stdout.split())
    for words in ("skipped: crack = corner", "1 of 7 rows have a warning"):
        assert words in made[1].stderr
    assert "could not be drawn" not in made[1].stderr
    # Nobody asked for the fits, so only the report says what they lack.
    page = (made[0] / "report.html").read_text(encoding="utf-8")
    assert "fit" not in made[1].stderr and "needs 3 or more rows" in page
    assert "The mesh of axial inside, Ri/t 4, a/c 1," in page


def test_the_workbook_has_numbers_and_no_formulas(made):
    book = openpyxl.load_workbook(made[0] / "tables.xlsx")
    assert book["table"]["F2"].value == float(rows(made[0] / "table.csv")[0]["Y0"])
    assert (book["about"]["A1"].value, book["table"].max_row) == (TITLE, 8)
    assert {c.data_type for sheet in book for row in sheet.iter_rows() for c in row} == {"s", "n"}


def test_the_report_in_a_browser(made):
    with browser_page() as page:
        check_layout(page, made[0] / "report.html")
        assert (page.title(), page.inner_text("h1")) == (TITLE, TITLE)
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) == len(list((made[0] / "plots").glob("*.png"))) > 0
        assert min(widths) > 0
        assert f"{float(rows(made[0] / 'table.csv')[0]['Y0']):.4f} ±" in page.inner_text("table")
        assert page.evaluate("[...document.links].every(a => document.querySelector(a.hash))")


def test_a_study_in_which_everything_fails_still_reports(bench):
    bench.write("ri_t = 4\na_c = 0\na_t = 0.5\n", extra='title = "<i>"\n')
    bench.order("a_t=0.5", "raise")
    results = bench.run()
    assert (results.ok, bench.rows()) == (False, [])
    for page in ((bench.out / "report.html").read_text(encoding="utf-8"), results._repr_html_()):
        assert "&lt;b&gt;a cell is inverted" in page
        assert "<i>" not in page


def test_a_missed_tolerance_is_no_success(bench):
    bench.write("ri_t = 4\na_c = 0\na_t = 0.5\ntolerance = 1e-5\n")
    with pytest.warns(AccuracyWarning, match="1 of 1 rows miss the tolerance"):
        assert not bench.run().ok


def test_t_stress_fields_and_notebooks(bench):
    crack = Geometry(crack="plate", a_c=0, a_t=0.4)
    study = femref.Study(geometries=[crack], t_stress=True, fields=True, fit=False, report=False)
    results = femref.run(study, bench.out, progress=False)
    (solution,), (row,) = results.solutions(), bench.rows("front.csv")
    assert float(row["V11_0"]) == pytest.approx(solution.V11(90)[0, 0])
    assert f"{solution.Y0:.4f} ±" in results._repr_html_()
    assert f"{solution.Y0:.5f} ±" in solution._repr_html_()
    (fields,) = (bench.out / "fields").iterdir()
    whole = fields.read_bytes()
    assert any("displacement" in name for name in meshio.read(fields).point_data)
    fields.write_bytes(whole[:1000])
    assert femref.run(study, bench.out, progress=False).computed == 0
    assert len(fields.read_bytes()) > 1000


def test_the_store_alone(tmp_path):
    shallow, deep = (Geometry(crack="plate", a_c=0, a_t=a_t) for a_t in (0.1, 0.4))
    solutions = compute_cases([deep, shallow, deep], tmp_path, jobs=1, progress=False)
    # The edge-cracked strip under uniform load.
    assert [s.Y0 for s in solutions] == pytest.approx([2.1114, 1.1892, 2.1114], rel=1e-3)
    assert len(list((tmp_path / "cases").iterdir())) == 2


def test_the_manual(tmp_path):
    """Its script runs with no `__main__` guard."""
    page = (ROOT / "docs" / "how-to" / "studies.md").read_text(encoding="utf-8")
    (script,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert len(rows(tmp_path / "strip" / "table.csv")) == 4


def test_her_and_changs_study_is_their_table():
    study = femref.read_study(ROOT / "femref" / "checks" / "papers" / "studies" / "her-chang.toml")
    assert list(study.geometries) == [row.geometry for row in wf.published("her-chang").rows]
