"""Formulas along the front and for named loads, as a source and in every export."""

import csv
import itertools
import json
import math
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from latex2mathml.converter import convert

import wf
from tests.wf.fits.test_exports import Sheet, printed
from tests.wf.parts import made_up, write_study
from wf.cli import main
from wf.solution.solution import Solution

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

ODD_NAME = 'a */ "hot" \\ 5% & more'
RATIOS = {"a_c": 0.52, "a_t": 0.33}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A part whose fronts end at angles, and whose faces at depths, that vary with the size."""

    def solved(a_c, a_t):
        solution = made_up(a_c, a_t)
        notes = ("the toe is sharp", f"a/t is {a_t}")
        return replace(solution, loads={ODD_NAME: solution.loads["service"]}, warnings=notes)

    sizes = itertools.product((0.4, 0.5, 0.63, 0.8), (0.2, 0.3, 0.4, 0.5))
    folder = write_study(
        tmp_path_factory.mktemp("part") / "study", itertools.starmap(solved, sizes)
    )
    wf.save_fit(wf.fit(wf.open_source(folder), tolerance=0.005), folder / "fit.json")
    return folder


class Case:
    """A fit, and G0, G3 and the first named load's G at one place by `wf` itself."""

    def __init__(self, fit, geometry, phi):
        self.fit, self.phi, (part,) = fit, phi, fit.solutions
        self.name = re.search(r"def front_(\w+)", wf.export_fit(fit, "python"))[1]
        self.ratios = {axis: geometry.ratio(axis) for axis in part.body.axes}
        reference, load = fit.reference(geometry), part.loads[0]
        G = reference.at(phi).G
        self.G = {
            "G0": G[0],
            "G3": G[3],
            f"G_{load.symbol}": reference.named_load(load.name, phi)[0],
        }
        # An arc's ends are formulas too, which are not exact.
        self.expected = pytest.approx(list(self.G.values()), rel=1e-3 if part.arcs else 1e-9)


@pytest.fixture(scope="module", params=["pipe", "part"])
def case(request, study, data):
    if request.param == "part":
        return Case(wf.open_source(study / "fit.json"), made_up(**RATIOS).geometry, 140)
    geometry = wf.Geometry(crack="circumferential", ri_t=5, **RATIOS)
    return Case(wf.open_source(data / "fit-format-4.json"), geometry, 25)


def test_a_parts_formulas_give_what_its_cases_do(study):
    fit, table = wf.open_source(study / "fit.json"), wf.open_source(study)
    flaw = wf.Flaw(crack="part", t=20, a=[5.4, 6.6], c=12.7)
    for load in (wf.NamedLoad(ODD_NAME, 2), wf.Polynomial([100, -8, 0.5])):
        ours, true = (wf.sif(flaw, load, source, angles=[10, 135]) for source in (fit, table))
        assert (abs(ours.K_front - true.K_front) < ours.error_front).all()
        for name in ("K_deepest", "K_surface_plus", "K_surface_minus", "K_front", "K_max"):
            assert getattr(ours, name) == pytest.approx(getattr(true, name), rel=0.01)
    with pytest.warns(wf.AccuracyWarning, match="solves all warn: the toe is sharp(;|$)"):
        wf.sif(wf.Flaw(crack="part", t=20, a=6, c=12), wf.Membrane(1), fit)
    with pytest.raises(wf.InputError, match="no load named 'service'"):
        wf.sif(flaw, wf.NamedLoad("service"), fit)


def test_the_stored_sample_meets_a_solve_within_its_stated_errors(data, solved):
    solution = solved("standard", crack="circumferential", ri_t=5, **RATIOS)
    reference = wf.open_source(data / "fit-format-4.json").reference(solution.geometry)
    for angle in (0, 2, 11, 45, 90):
        values, (G, error) = reference.at(angle), reference.named_load("bending", angle)
        assert (abs(values.G - solution.G(angle)[0]) < values.error).all()
        assert abs(G - solution.loads["bending"].at(angle).item()) < error < 0.02 * G


def test_python(case):
    namespace = {}
    exec(wf.export_fit(case.fit, "python"), namespace)
    front = namespace[f"front_{case.name}"]
    assert [front(**case.ratios, phi=case.phi)[name] for name in case.G] == case.expected
    at_points = namespace[case.name](**case.ratios)
    surface = at_points.get("phi_surface", 0)
    assert front(**case.ratios, phi=surface)["G0"] == pytest.approx(at_points["F0"])
    assert front(**case.ratios, phi=90)["G1"] == pytest.approx(at_points["Y1"])
    for phi in (surface - 1, surface + 1, 200, math.nan):
        with pytest.raises(ValueError, match="outside the front"):
            front(**case.ratios, phi=phi)


def test_c(case, tmp_path):
    ratios, results = ", ".join(map(str, case.ratios.values())), ", f.".join(case.G)
    calls = "".join(
        f'printf("%d", front_{case.name}({ratios}, {phi}, &f));'
        f'printf(" %.12g %.12g %.12g\\n", f.{results});'
        for phi in (case.phi, 200)
    )
    program = f"#include <stdio.h>\nint main(void) {{ front_{case.name}_values f; {calls} }}\n"
    good, off = printed(case.fit, tmp_path, "cc", ".c", program, ["-std=c99", "-pedantic", "-lm"])
    assert (good[0], good[1:], off[0]) == (0, case.expected, 1) and np.isnan(off[1:]).all()


def test_fortran(case, tmp_path):
    ratios = ", ".join(f"{value}d0" for value in case.ratios.values())
    calls = "".join(
        f"call front_{case.name}( &\n{ratios}, {phi}d0, f, status)\n"
        f"print *, status, f%{', f%'.join(case.G)}\n"
        for phi in (case.phi, 200)
    )
    head = f"program main\nuse femref_fit\ntype(front_{case.name}_values) f\ninteger status\n"
    program = f"{head}{calls}end program\n"
    good, off = printed(case.fit, tmp_path, "gfortran", ".f90", program, ["-std=f2003"])
    assert (good[0], good[1:], off[0]) == (0, case.expected, 1) and np.isnan(off[1:]).all()


def test_the_workbook_holds_the_values_that_its_formulas_give(case, tmp_path):
    wf.save_fit(case.fit, path := tmp_path / "fit.xlsx")
    sheet, shown = (
        Sheet(list(openpyxl.load_workbook(path, data_only=flag).active.values))
        for flag in (False, True)
    )
    formulas = [key for key, cell in sheet.cells.items() if str(cell).startswith("=")]
    assert [shown.cells[k] for k in formulas] == pytest.approx([sheet.value(k) for k in formulas])
    for name, value in (("a/c", RATIOS["a_c"]), ("a/t", RATIOS["a_t"]), ("phi", case.phi)):
        sheet.set(f"B{sheet.row[name]}", value)
    assert [sheet.value(f"B{sheet.row[name]}") for name in case.G] == case.expected
    sheet.set(f"B{sheet.row['phi']}", 200)
    assert math.isnan(sheet.value(f"B{sheet.row['G0']}"))


def test_the_text_and_the_latex_state_each_error(case):
    text, latex = (wf.export_fit(case.fit, style) for style in ("text", "latex"))
    for name in ("Y4", "F2", *case.G):
        assert re.search(rf"^{name}: .*largest error [\d.]+%", text, re.M)
    blocks = re.findall(r"\\begin\{align\*\}.*?\\end\{align\*\}", latex, re.S)
    assert "<math" in convert(blocks[-1]) and r"\sin" in blocks[-1]
    words = re.sub(r"\\begin.*?\\end|\\\[.*?\\\]|\$.*?\$|\\[%&_^]", "", latex, flags=re.S)
    assert "Along the front" in words and not re.search("[%&_^]", words.split("\n", 1)[1])


@pytest.mark.parametrize("damage", ["front.series", "front.errors", "columns"])
def test_a_fit_that_lacks_a_formula_is_refused(data, tmp_path, damage):
    stored = json.loads((data / "fit-format-4.json").read_text())
    group = stored["bodies"][0]
    for key in damage.split("."):
        group = group[key]
    group.popitem()
    (tmp_path / "fit.json").write_text(json.dumps(stored))
    with pytest.raises(wf.InputError, match="is not a saved fit"):
        wf.open_source(tmp_path / "fit.json")


def table(*arguments):
    result = CliRunner().invoke(main, ["table", "--csv", *map(str, arguments)])
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(result.stdout.splitlines())), result


def test_wf_table_resamples_a_fit_and_a_paper_on_round_values(data):
    rows, _ = table("--table", data / "fit-format-4.json")
    assert {row["a_t"] for row in rows} == {"0.2", "0.25", "0.3", "0.35", "0.4", "0.45", "0.5"}
    geometry = wf.Geometry(crack="circumferential", ri_t=5, a_c=0.4, a_t=0.2)
    reference = wf.open_source(data / "fit-format-4.json").reference(geometry)
    assert float(rows[0]["F_bending"]) == pytest.approx(reference.named_load("bending", 0)[0])
    rows, _ = table("--table", data / "fit-format-4.json", "--layout", "api579", "--a-t", 0.3)
    assert [row["Gi"] for row in rows[:7]] == [f"G{n}" for n in range(7)]
    rows, _ = table("--source", "her-chang", "--a-t", 0.5)
    assert [row["a_c"] for row in rows] == ["0.2", "0.4", "0.6", "0.8", "1"]


def test_wf_table_has_the_t_stress_and_keeps_further_parameters(data, tmp_path):
    (row,), _ = table("--table", data / "case-format-1.json")
    solution = Solution.load(data / "case-format-1.json")
    assert float(row["V33_2_deepest"]) == pytest.approx(solution.V33(90)[0, 2])
    rows, result = table("--table", data / "table-format-2.csv")
    (tmp_path / "again.csv").write_text(result.stdout)
    assert {row["width"] for row in rows} == {"4"}
    assert wf.read_table(tmp_path / "again.csv").solutions[0].body.width == 4


def test_wf_table_of_a_part_has_its_loads_and_warns_for_its_cracks(study, tmp_path):
    rows, _ = table("--table", study, "--a-c", 0.5, "--a-t", 0.3)
    assert float(rows[0][f"Y_{ODD_NAME}"]) == pytest.approx(50 * float(rows[0]["Y0"]))
    replace(made_up(0.5, 0.3), warnings=("the mesh is coarse",)).save(tmp_path / "case.json")
    assert "the mesh is coarse" in table("--table", tmp_path / "case.json")[1].stderr


def test_wf_table_names_the_usual_cracks_that_a_narrow_plate_cannot_hold():
    rows, result = table("--crack", "plate", "--set", "width=3.3,inf", "--a-c", 0.25)
    assert [row["a_t"] for row in rows if row["width"]] == ["0.01", "0.2"]
    assert len(rows) == 7 and result.stderr.count("left out a/c 0.25") == 3
