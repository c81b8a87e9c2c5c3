"""Fitting, its error reports, and each export evaluated as its user would."""

import itertools
import json
import math

import numpy as np
import pytest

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


def soaring(c, t, r):
    return (1 + 0.4 / math.sqrt(r)) * (1.1 + t**2 / (0.3 + c)) / math.sqrt(1 - 0.6 * t**3)


@pytest.mark.parametrize("tolerance", [0.01, 0.001])
def test_minimax_meets_its_tolerance_between_the_rows(write_table, tolerance):
    rows = rows_of(soaring, np.geomspace(0.2, 1, 8), np.linspace(0.2, 0.8, 9))
    column = (
        wf.fit(write_table(rows), form="minimax", tolerance=tolerance).solutions[0].columns["Y0"]
    )
    a_c, a_t = np.random.default_rng(0).uniform([0.2, 0.2], [1, 0.8], (500, 2)).T
    true = np.vectorize(soaring)(a_c, a_t, 4)
    error = np.abs(column.expression({"a_c": a_c, "a_t": a_t}) / true - 1).max()
    assert tolerance / 4 < error <= min(tolerance, 1.05 * column.largest_error)
    assert column.expression.size <= (9 if tolerance == 0.01 else 18)
    assert all(round(k, 6) == k for k in column.expression.coefficients)


def test_the_stated_error_includes_the_tables_own(write_table):
    rows = [row | {"Y0_error": 0.02 * row["Y0"]} for row in rows_of(soaring, DEPTHS, DEPTHS)]
    fit = wf.fit(write_table(rows), form="minimax")
    found = fit.reference(wf.Geometry(ri_t=4, a_c=0.5, a_t=0.5)).deepest
    assert 0.02 < found.error[0] / found.G[0] < 0.04
    assert "the table's own 2.00%" in wf.export_fit(fit, "text")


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
        ('"format": 1', '"format": 5', "format = 5.*upgrade"),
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


def test_format_2_is_still_read(data):
    fit = wf.open_source(data / "fit-format-2.json")
    result = wf.sif(wf.Flaw(ri=160, t=40, a=20, c=50), wf.Membrane(100), fit)
    atlas = wf.sif(wf.Flaw(ri=160, t=40, a=20, c=50), wf.Membrane(100))
    assert result.method == "fe" and fit.solutions[0].proof.cases > 10
    assert result.K_deepest == pytest.approx(atlas.K_deepest, abs=result.error_deepest)


def test_a_fit_refuses_a_load_that_its_weight_function_does_not_cover(data):
    fit, flaw = wf.open_source(data / "fit-format-2.json"), wf.Flaw(ri=160, t=40, a=20, c=50)
    with pytest.raises(
        wf.InputError, match="varies along the surface needs the true weight function"
    ):
        wf.sif(flaw, lambda x, z: x + z, fit)
