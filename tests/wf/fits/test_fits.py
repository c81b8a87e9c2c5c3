"""Fitting, its error reports, and each export evaluated as its user would."""

import itertools
import json
import math
import re

import numpy as np
import openpyxl
import pytest
from matplotlib.mathtext import MathTextParser

import wf

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")


def rows_of(function, a_c, a_t, ri_t=(4,)):
    return [
        dict(a_c=c, a_t=t, ri_t=r, **dict.fromkeys(["Y0", "Y1", "F0", "F1"][: 4 if c else 2], G))
        for c, t, r in itertools.product(a_c, a_t, ri_t)
        for G in [function(c, t, r)]
    ]


def toor(_, a_t, ri_t):
    A, B, C = (
        1.1 * ri_t**0.05,
        -0.02 * math.exp(0.01 * ri_t),
        0.4 * ri_t**0.3 * math.exp(-ri_t / 50),
    )
    return A * a_t**B * math.exp(C * a_t)


DEPTHS = (0.1, 0.25, 0.4, 0.6, 0.8)
TOOR_ROWS = rows_of(toor, [0], DEPTHS, (1.5, 3, 5, 10))
WIDE_ROWS = rows_of(
    lambda c, t, r: 1 / (1 + c) + t**3 + 1 / r, (0.2, 0.5, 1, 2), DEPTHS, (2, 9, 50)
)
EDGE_ROWS = rows_of(lambda c, t, r: (1.1 - t / 2) / (1 - t) ** 1.5, [0], DEPTHS)


def test_a_polynomial_in_the_papers_form_is_recovered_with_its_own_degrees(write_table):
    rows = rows_of(lambda c, t, r: 1 + c * t**2 - c**2 / 2 + 1 / r, DEPTHS, DEPTHS, (2, 5, 10, 20))
    fit = wf.fit(write_table(rows), tolerance=1e-8)
    column = fit.solutions[0].columns["Y0"]
    assert (column.form, column.expression.size) == ("her-chang", 3 * 2 * 2)
    found = fit.reference(wf.Geometry(ri_t=7, a_c=0.3, a_t=0.7)).deepest.G[0]
    assert found == pytest.approx(1 + 0.3 * 0.49 - 0.045 + 1 / 7)


def test_a_looser_tolerance_takes_fewer_coefficients(table):
    loose, tight = (wf.fit(table, tolerance=t).solutions[0].columns["Y0"] for t in (0.1, 0.01))
    assert loose.expression.size < tight.expression.size < len(table.rows)
    assert tight.cv_error <= 0.01 < loose.cv_error <= 0.1


def test_reported_errors_are_those_of_refitting_without_each_row(table, write_table):
    rows = [{"a_c": r.geometry.a_c, "a_t": r.geometry.a_t, **r.values} for r in table.rows]

    def error(kept, row):
        fit = wf.fit(write_table(kept), degrees=(2, 1))
        geometry = wf.Geometry(ri_t=4, a_c=row["a_c"], a_t=row["a_t"])
        return abs(fit.reference(geometry, extrapolate=True).deepest.G[0] / row["Y0"] - 1)

    column = wf.fit(table, degrees=(2, 1)).solutions[0].columns["Y0"]
    assert column.max_error == pytest.approx(max(error(rows, row) for row in rows))
    left_out = [error([other for other in rows if other is not row], row) for row in rows]
    assert column.cv_error == pytest.approx(max(left_out))


def test_her_and_changs_18_coefficients_for_15_points_are_refused():
    with pytest.raises(wf.InputError, match="15 rows do not determine"):
        wf.fit(wf.published("her-chang"), degrees=(5, 2))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_few_rows_take_no_more_coefficients_than_they_determine(write_table, count):
    with pytest.warns(wf.AccuracyWarning, match="too few rows" if count == 1 else "misses"):
        fit = wf.fit(write_table(rows_of(lambda c, t, r: 2 + math.cos(9 * t), [1], DEPTHS[:count])))
    assert fit.solutions[0].columns["Y0"].expression.size <= max(count - 1, 1)


def test_wiggles_between_rows_are_reported(write_table):
    rows = rows_of(
        lambda c, t, r: 1 + 1 / (1 + 90 * (c - 0.5) ** 2), np.linspace(0.1, 0.9, 11), [0.5]
    )
    with pytest.warns(wf.AccuracyWarning, match="wiggles"):
        column = wf.fit(write_table(rows), degrees=(10, 0)).solutions[0].columns["Y0"]
    assert column.max_error < 1e-6 < 0.1 < column.wiggle


def test_the_choice_of_degree_avoids_a_swing_that_no_left_out_row_would_show(write_table):
    a_c = 2.0 ** np.arange(-5, 1)
    rows = rows_of(lambda c, t, r: 1 + math.sqrt(c), a_c, DEPTHS)
    table = write_table(rows)
    forced, chosen = (
        wf.fit(table, form="her-chang", degrees=degrees).solutions[0].columns["Y0"]
        for degrees in ((5, 0), None)
    )
    assert forced.cv_error < 1e-6 < 0.1 < forced.wiggle
    assert chosen.largest_error < 0.05


def test_toors_form_is_recovered(write_table, table):
    column = wf.fit(write_table(TOOR_ROWS), form="toor").solutions[0].columns["Y0"]
    assert column.cv_error < 1e-6
    assert pytest.approx([0.4, 0.3, -0.02], abs=1e-5) == column.expression.C
    with pytest.raises(wf.InputError, match="a/c = 0"):
        wf.fit(table, form="toor")


def test_wus_form_has_the_root_of_a_c_at_the_surface(write_table):
    rows = rows_of(lambda c, t, r: math.sqrt(c) * (1.2 + t**2), DEPTHS, DEPTHS)
    column = wf.fit(write_table(rows), form="wu").solutions[0].columns["F0"]
    assert column.expression.coefficients == pytest.approx([1.2, 1])


def test_each_body_gets_its_own_fit(write_table):
    fit = wf.fit(write_table(EDGE_ROWS + [r | {"nu": 0.2, "Y0": 7} for r in EDGE_ROWS]))
    geometry = wf.Geometry(ri_t=4, a_c=0, a_t=0.5)
    assert fit.select(nu=0.2).reference(geometry).deepest.G[0] == pytest.approx(7)
    assert fit.select(nu=0.3).reference(geometry).deepest.G[0] == pytest.approx(0.85 / 0.5**1.5)


@pytest.fixture(params=["wide", "edge", "toor"])
def case(request, write_table):
    """A fit, ratios inside its range, and Y0 there."""
    rows = {"wide": WIDE_ROWS, "edge": EDGE_ROWS, "toor": TOOR_ROWS}[request.param]
    fit = wf.fit(write_table(rows), form="toor" if request.param == "toor" else "auto")
    ratios = {"a_c": 1.3, "a_t": 0.33, "ri_t": 4} if rows is WIDE_ROWS else {"a_t": 0.33, "ri_t": 4}
    return fit, ratios, fit.reference(wf.Geometry(**{"a_c": 0} | ratios)).deepest.G[0]


def test_a_saved_fit_is_the_same_source(case, tmp_path):
    fit, ratios, Y0 = case
    wf.save_fit(fit, tmp_path / "fit.json")
    saved = wf.open_source(tmp_path / "fit.json")
    assert saved.reference(wf.Geometry(**{"a_c": 0} | ratios)).deepest.G[0] == Y0
    with pytest.raises(wf.InputError, match=r"a/t = 0.9 is outside"):
        saved.reference(wf.Geometry(**{"a_c": 0} | ratios | {"a_t": 0.9}))


def test_exported_python(case):
    fit, ratios, Y0 = case
    namespace, code = {}, wf.export_fit(fit, "python")
    exec(code, namespace)
    (function,) = (value for name, value in namespace.items() if name.startswith("axial"))
    assert function(**ratios)["Y0"] == pytest.approx(Y0, rel=1e-12)
    assert "largest error" in function.__doc__
    with pytest.raises(ValueError, match="outside"):
        function(**ratios | {"a_t": 0.9})


def calculate(formula, cells):
    """A formula as Python: the two agree on precedence but for -x^y, which must not occur."""
    assert not re.search(r"[(,*^]-[\w.]+\^", formula)
    functions = {"IF": lambda test, yes, no: yes if test else no, "AND": lambda *tests: all(tests)}
    functions |= {"NA": lambda: "#N/A", "EXP": math.exp, "SQRT": math.sqrt, "MIN": min}
    return eval(formula.removeprefix("=").replace("^", "**"), {"__builtins__": functions}, cells)


@pytest.mark.parametrize("suffix", [".xlsx", ".tsv"])
def test_exported_spreadsheet(case, tmp_path, suffix):
    fit, ratios, Y0 = case
    wf.save_fit(fit, path := tmp_path / f"fit{suffix}")
    if suffix == ".xlsx":
        rows = list(openpyxl.load_workbook(path).active.values)
    else:
        rows = [line.split("\t") for line in path.read_text().splitlines()]
    address = {row[0]: f"B{n}" for n, row in enumerate(rows, start=1)}
    labels = {"a_c": "a/c", "a_t": "a/t", "ri_t": "Ri/t"}
    cells = {address[labels[axis]]: value for axis, value in ratios.items()}
    _, formula, errors = next(row for row in rows if row[0] == "Y0")
    assert calculate(formula, cells) == pytest.approx(Y0, rel=1e-9)
    assert calculate(formula, cells | {address["a/t"]: 0.9}) == "#N/A"
    assert "largest error" in errors


def test_exported_latex_parses_and_has_the_range(case):
    latex = wf.export_fit(case[0], "latex")
    body = re.search(r"begin\{align\*\}(.*?)\\end", latex, re.S)[1]
    assert MathTextParser("path").parse("$" + re.sub(r"\\\\|&|\n|\{\}", " ", body) + "$").width > 0
    assert "*" not in body and "a/t 0.1 to 0.8" in latex and "largest error" in latex


def test_the_printed_formula_has_enough_digits(case):
    fit, ratios, Y0 = case
    printed = re.search(r"Y0 = (.*?)\n\n", wf.export_fit(fit, "text"), re.S)[1]
    code = re.sub(r"(?<=[\d)]) (?=[(esm])", "*", " ".join(printed.split())).replace("^", "**")
    for label, axis in {"a/c": "a_c", "a/t": "a_t", "Ri/t": "ri_t"}.items():
        code = code.replace(label, axis)
    assert eval(code, vars(math) | ratios) == pytest.approx(Y0, abs=2e-5)


def test_format_1_is_still_read(data):
    stored = json.loads((data / "fit-format-1.json").read_text())
    k = stored["bodies"][0]["columns"]["Y0"]["expression"]["coefficients"]
    found = wf.open_source(data / "fit-format-1.json").reference(
        wf.Geometry(ri_t=4, a_c=1, a_t=0.5)
    )
    assert found.deepest.G[0] == pytest.approx(k[0] + k[2] + (k[1] + k[3]) / 4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "format = 2.*upgrade"),
        ('"Y1"', '"Q1"', "not a saved fit: 'Y1'"),
        ('"power-sum"', '"other"', "not a saved fit"),
        ('"ligament": 0.0', '"ligament": NaN', "not a saved fit"),
        ("]", "", "not a saved fit"),
    ],
)
def test_a_damaged_or_newer_fit_is_refused(data, tmp_path, old, new, message):
    (tmp_path / "fit.json").write_text((data / "fit-format-1.json").read_text().replace(old, new))
    with pytest.raises(wf.InputError, match=message):
        wf.open_source(tmp_path / "fit.json")
