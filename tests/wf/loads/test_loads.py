"""Each load against statics and textbook limits, and the checks on a flaw."""

import math

import numpy as np
import pytest
from scipy.integrate import simpson

import wf

X = np.linspace(0, 40, 401)


def pipe(**changes):
    return wf.Flaw(**{"a": 20, "c": 50, "t": 40, "ri": 160} | changes)


@pytest.mark.parametrize("side", ["inside", "outside"])
def test_pressure_is_in_equilibrium(side):
    dry = wf.Pressure(10, faces=False)
    hoop, axial = (dry.stress(X, pipe(crack=c, side=side)) for c in ("axial", "circumferential"))
    assert simpson(hoop, x=X) == pytest.approx(10 * 160)
    assert hoop[0] - hoop[-1] == pytest.approx(10 if side == "inside" else -10)
    assert axial * (200**2 - 160**2) == pytest.approx(10 * 160**2)
    assert wf.Pressure(10).stress(X, pipe(side=side)) - hoop == pytest.approx(
        10 * (side == "inside")
    )


def test_thermal_stress_balances_and_has_the_thin_wall_limit():
    load = wf.Thermal(100, 200e3, 1.2e-5)
    hoop, axial = (load.stress(X, pipe(crack=c)) for c in ("axial", "circumferential"))
    assert simpson(hoop, x=X) == pytest.approx(0, abs=1e-5)
    assert simpson(axial * (160 + X), x=X) == pytest.approx(0, abs=1e-3)
    assert hoop[[0, -1]] == pytest.approx(axial[[0, -1]])
    thin = 200e3 * 1.2e-5 * 100 / (2 * 0.7)
    assert load.stress(X, pipe(ri=4e6)) == pytest.approx(thin * (X / 20 - 1), abs=0.01)
    assert load.stress(X, pipe(side="outside")) == pytest.approx(hoop[::-1])


def test_polynomial_loads_at_the_surfaces():
    ends = np.array([0.0, 40.0])
    assert wf.Bending(100).stress(ends, pipe()) == pytest.approx([100, -100])
    assert wf.WeldResidual(300).stress(ends, pipe()) == pytest.approx([369, 282.6])


def test_notch_models_against_the_short_crack_limit():
    """A short crack at the root of a hole has K = 1.1215 * 3 S sqrt(pi l)."""
    limit = 1.1215 * 300 * math.sqrt(math.pi * 1e-6)
    from_root = wf.Flaw(crack="plate", a=1e-3, c=math.inf, t=1000)
    found = wf.sif(from_root, wf.Notch(100, 5, root=0), wf.published("wu-edge")).K_deepest
    assert found == pytest.approx(limit, rel=0.035)
    with_notch = wf.Flaw(crack="embedded", a=5.001, c=math.inf, t=1000)
    with pytest.warns(wf.AccuracyWarning, match="20% too low"):
        found = wf.sif(with_notch, wf.Notch(100, 5), wf.published("wu-centre")).K_deepest
    assert found / limit == pytest.approx(0.80, abs=0.01)


@pytest.mark.parametrize("length", [2, 4])
def test_cracks_from_a_hole_against_tadas_fit_of_bowie(length):
    s = length / (1 + length)
    handbook = 0.5 * (3 - s) * (1 + 1.243 * (1 - s) ** 3) * math.sqrt(math.pi * length / 1000)
    flaw = wf.Flaw(crack="embedded", a=1 + length, c=math.inf, t=1e5)
    found = wf.sif(flaw, wf.Notch(1, 1), wf.published("wu-centre")).K_deepest
    assert found == pytest.approx(handbook, rel=0.015)


def test_a_steep_stress_warns_where_more_loads_know_better(table):
    with pytest.warns(wf.AccuracyWarning, match="least-squares is the more accurate"):
        wf.sif(pipe(), lambda x: np.exp(-x / 4), table)


def test_negative_K_warns_and_keeps_its_sign(table):
    with pytest.warns(wf.AccuracyWarning, match="faces would touch"):
        assert wf.sif(pipe(), wf.Membrane(10) - wf.Membrane(30), table).K_deepest < 0


def test_polynomial_method_reports_its_misfit(table):
    smooth = wf.sif(pipe(), wf.WeldResidual(300) + wf.Membrane(99), table, method="polynomial")
    assert smooth.misfit < 1e-9
    spike = wf.Profile([0, 7, 7.01, 7.02, 40], [100, 100, 400, 100, 100])
    with pytest.warns(wf.AccuracyWarning, match="polynomial misses"):
        assert wf.sif(pipe(), spike, table, method="polynomial").misfit == pytest.approx(0.75, 0.01)


def test_families_warn_where_their_shape_is_poor():
    source = wf.given(1.1, 0.7, 0.4, 0.04)
    with pytest.warns(wf.AccuracyWarning, match="a/c outside 0.2 to 1"):
        wf.sif(pipe(c=400), wf.Membrane(1), source, method="three-term")
    with pytest.warns(wf.AccuracyWarning, match="not for crack = corner"):
        wf.sif(pipe(crack="corner", ri=None), wf.Membrane(1), source)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("MPa mm^0.5", 1000**0.5),
        ("MPa*sqrt(mm)", 1000**0.5),
        ("N/mm^1.5", 1000**0.5),
        ("MPa\u221am", 1),
        ("MPa m^(1/2)", 1),
        ("MPa.m0.5", 1),
        ("ksi in^0.5", 0.91005),
    ],
)
def test_units_of_K(table, unit, factor):
    usual, other = (
        wf.sif(pipe(units=units), wf.Membrane(100), table).K_deepest
        for units in (None, wf.Units(K=unit))
    )
    assert other / usual == pytest.approx(factor, rel=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pipe(a=[10, 45]), "a/t = 1.125 must be below 1"),
        (lambda: pipe(a=[10, math.nan]), "a = nan is not a finite"),
        (lambda: pipe(a="20"), "not a number"),
        (lambda: pipe(a=[]), "not a number"),
        (lambda: pipe(c=[50, math.inf]), "mixes inf"),
        (lambda: pipe(a=[1, 2], c=[3, 4, 5]), "do not broadcast"),
        (lambda: pipe(crack="circumferential", c=[50, 600]), "ends would meet"),
        (lambda: wf.Units(length="MPa"), "not a unit of length"),
        (lambda: wf.Units(K="9**9**9"), "not a unit of K"),
        (lambda: wf.Thermal(50, 200, 1e-5).check(pipe()), "steel has 200000 MPa"),
        (lambda: wf.Thermal(50, 2e5, 12), "alpha = 12"),
        (lambda: wf.Notch(100, 25).check(pipe()), "beyond the notch's root"),
        (lambda: wf.Bending(1).check(pipe(crack="pair", ri=None)), "symmetric"),
        (lambda: wf.Profile([0, 1], [1, 2, 3]), "a stress at each"),
        (lambda: wf.Profile([0, 5, 5, 5, 9], [1, 2, 3, 4, 5]), "three or more"),
        (lambda: wf.least_squares("deepest", [1.1, 0.7], 0.5), "3 or more reference loads"),
        (lambda: wf.given(0.7, 1.1), "must be smaller"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(wf.InputError, match=message):
        call()
