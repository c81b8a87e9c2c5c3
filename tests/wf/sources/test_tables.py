"""Reading tables, and what they give on, between and outside their rows."""

import csv
import itertools
import math

import numpy as np
import openpyxl
import pytest
from scipy.interpolate import CubicSpline

import wf


def smooth_row(a_c, a_t, ri_t=4):
    """Made-up values whose K is smooth across a/c = 1, so that G has Q's kink."""
    Q = wf.Geometry(ri_t=ri_t, a_c=a_c, a_t=a_t).Q
    Y0 = math.sqrt(Q) * (1.12 + a_t**2 / (1 + a_c) * ri_t / (2 + ri_t)) / (1 + 0.7 * a_c**1.3)
    F0 = Y0 * math.sqrt(a_c)
    return dict(a_c=a_c, a_t=a_t, ri_t=ri_t, Y0=Y0, Y1=0.6 * Y0, F0=F0, F1=0.2 * F0)


def at(source, a_c, a_t, ri_t=4, **options):
    return source.reference(wf.Geometry(ri_t=ri_t, a_c=a_c, a_t=a_t), **options)


GRID = [smooth_row(*r) for r in itertools.product([0.25, 0.5, 1, 1.4, 2], [0.2, 0.4, 0.6, 0.8])]


def test_tabulated_geometries_give_the_tabulated_values_exactly(table):
    for row in table.rows:
        a = row.geometry.a_t * 33.3  # The ratios come back from sizes with rounding.
        found = table.reference(wf.Flaw(a=a, c=a / row.geometry.a_c, t=33.3, ri=133.2))
        assert found.deepest.G.tolist() == [row.values[f"Y{n}"] for n in range(5)]
        assert found.surface.G.tolist() == [row.values[f"F{n}"] for n in range(5)]
        assert found.deepest.error.tolist() == [0.0005, 0, 0, 0, 0]


@pytest.mark.parametrize("a_c", [0.4, 0.6, 0.8])
def test_converged_rows_that_are_left_out_are_interpolated_within_the_estimate(
    table, write_table, a_c
):
    rows = [{"a_c": r.geometry.a_c, "a_t": r.geometry.a_t, **r.values} for r in table.rows]
    sparse = write_table([row for row in rows if row["a_c"] != a_c])
    for row in (row for row in rows if row["a_c"] == a_c):
        found = at(sparse, a_c, row["a_t"])
        for name, point in (("Y0", found.deepest), ("F0", found.surface)):
            assert abs(point.G[0] - row[name]) < min(1.5 * point.error[0], 0.006 * row[name])


def test_three_axes_across_the_kink(write_table):
    radii = [smooth_row(r["a_c"], r["a_t"], ri_t) for r in GRID for ri_t in (2, 5, 20, 100)]
    source, rng = write_table(radii), np.random.default_rng(0)
    a_c, a_t, ri_t = rng.uniform([0.25, 0.2, 2], [2, 0.8, 100], (200, 3)).T
    found = source.reference(wf.Flaw(a=a_t, c=a_t / a_c, t=1, ri=ri_t)).deepest
    true = np.array([smooth_row(*ratios)["Y0"] for ratios in zip(a_c, a_t, ri_t, strict=True)])
    assert found.G[:, 0] == pytest.approx(true, rel=0.003)
    assert np.mean(abs(found.G[:, 0] - true) <= found.error[:, 0]) > 0.95


@pytest.mark.parametrize("count", [2, 3, 4, 5, 8])
def test_the_spline_is_scipys(write_table, count):
    a_t = np.linspace(0.3, 0.9, count) ** 2
    G = 1.1 / (1 - a_t) ** 1.5
    source = write_table([dict(a_t=x, Y0=y, Y1=y / 2) for x, y in zip(a_t, G, strict=True)])
    x = np.linspace(0.1, 0.8, 30)
    found = source.reference(wf.Flaw(a=x, c=math.inf, t=1, ri=4))
    assert found.deepest.G[:, 0] == pytest.approx(np.exp(CubicSpline(a_t, np.log(G))(x)))
    assert found.surface is None


def test_the_error_of_K_is_that_of_G0_under_uniform_load(table):
    flaw = wf.Flaw(a=13, c=40, t=40, ri=160)
    result, G = wf.sif(flaw, wf.Membrane(100), table), table.reference(flaw).deepest
    assert result.error_deepest / result.K_deepest == pytest.approx(G.error[0] / G.G[0])


def test_outside_the_range_is_refused_or_flagged(table):
    flaw = wf.Flaw(a=[20, 34], c=50, t=40, ri=160)
    with pytest.raises(wf.InputError, match=r"a/t = 0.85 is outside the range a/t 0.2 to 0.8"):
        wf.sif(flaw, wf.Membrane(1), table)
    with pytest.warns(wf.AccuracyWarning, match="extrapolated"):
        result = wf.sif(flaw, wf.Membrane(1), table, extrapolate=True)
    assert result.extrapolated.tolist() == np.isnan(result.error_deepest).tolist() == [False, True]


def test_a_hole_in_a_grid_is_refused(write_table):
    source = write_table([row for row in GRID if (row["a_c"], row["a_t"]) != (0.5, 0.6)])
    for a_c, a_t in (0.5, 0.6), (0.7, 0.5):
        with pytest.raises(wf.InputError, match="hole"):
            at(source, a_c, a_t)
    for a_c, a_t in (0.7, 0.3), (0.7, 0.4), (1.2, 0.7):
        assert at(source, a_c, a_t).deepest.G[0] == pytest.approx(smooth_row(a_c, a_t)["Y0"], 0.003)


def test_scattered_rows_with_a_hole(write_table):
    points = np.random.default_rng(3).uniform([-1.6, 0.1], [0, 0.8], (150, 2))
    rows = [
        smooth_row(math.exp(x), y) for x, y in points if math.hypot((x + 0.5) / 2, y - 0.5) > 0.15
    ]
    source = write_table(rows)
    assert at(source, rows[0]["a_c"], rows[0]["a_t"]).deepest.G[0] == rows[0]["Y0"]
    found = at(source, 0.3, 0.3).deepest
    assert abs(found.G[0] - smooth_row(0.3, 0.3)["Y0"]) < found.error[0] < 0.01
    with pytest.raises(wf.InputError, match="hole"):
        at(source, math.exp(-0.5), 0.5)


def test_rows_on_a_line_serve_only_themselves(write_table):
    source = write_table([smooth_row(a_t, a_t) for a_t in (0.25, 0.5, 0.75)])
    assert at(source, 0.5, 0.5).deepest.G[0] == smooth_row(0.5, 0.5)["Y0"]
    with pytest.raises(wf.InputError, match="hole"):
        at(source, 0.3, 0.7)


def test_a_single_row_serves_ratios_within_a_thousandth(write_table):
    source = write_table(GRID[:1])
    assert at(source, 0.2502, 0.2, 4.003).deepest.G[0] == GRID[0]["Y0"]
    with pytest.raises(wf.InputError, match=r"Ri/t = 4.01 is outside"):
        at(source, 0.25, 0.2, 4.01)


def test_bodies_are_never_mixed(write_table):
    row = GRID[0]
    others = [{"nu": 0.25, "Y0": 2}, {"length": 9, "Y0": 3}, {"side": "outside", "Y0": 4}]
    source = write_table([row, *(row | other for other in others), dict(a_t=0.2, Y0=5, Y1=1)])
    with pytest.raises(wf.InputError, match="--nu or --length"):
        at(source, 0.25, 0.2)
    assert at(source.select(nu=0.25), 0.25, 0.2).deepest.G[0] == 2
    assert at(source.select(length=9), 0.25, 0.2).deepest.G[0] == 3
    usual = source.select(nu=0.3, length=math.inf)
    assert at(usual, 0.25, 0.2).deepest.G[0] == row["Y0"]
    assert at(usual, 0, 0.2).deepest.G[0] == 5
    with pytest.raises(wf.InputError, match=r"a/c = 0.1 is outside"):
        at(usual, 0.1, 0.2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "line 3: format = 2 .* upgrade"),
        ({"Y1": "0.6x"}, "line 3: Y1 = '0.6x'"),
        ({"F0": ""}, "has no F0"),
        ({"a_t": 1.2}, "line 3: a/t = 1.2"),
        ({"side": ""}, "side is empty"),
        ({"a_t": 0.2}, "two rows with different values"),
    ],
)
def test_bad_rows_are_named(write_table, change, message):
    with pytest.raises(wf.InputError, match=message):
        write_table([GRID[0], GRID[1] | change])


def test_round_trips_through_a_spreadsheet(data, table, tmp_path):
    text = (data / "table-format-1.csv").read_text()
    german = "Pr\u00fcfung;;\r\n;;\r\n" + text.replace(",", ";").replace(".", ",") + ";;;\r\n"
    (tmp_path / "german.csv").write_text(german, encoding="cp1252")
    (tmp_path / "tabs.txt").write_text(text.upper().replace(",", "\t"), encoding="utf-16")
    book = openpyxl.Workbook()
    for row in csv.reader(text.splitlines()):
        book.active.append([float(cell) if cell[:1].isdigit() else cell for cell in row])
    book.save(tmp_path / "book.xlsx")
    for name in ("german.csv", "tabs.txt", "book.xlsx"):
        assert wf.open_source(tmp_path / name).rows == table.rows
