"""The atlas's semi-elliptical cracks: every angle, the T-stress, Poisson's ratio and any length."""

import csv
import io
import json

import numpy as np
import pytest
from click.testing import CliRunner

import femref
import wf
from wf.cli import main
from wf.sources.atlas import series
from wf.weights.moments import FIELD_TERMS

GIRTH = {"crack": "circumferential", "ri_t": 3, "a_c": 0.3, "a_t": 0.5}
WALLS = [{"crack": "plate"}] + [
    {"crack": crack, "side": side, "ri": 40}
    for crack in ("axial", "circumferential")
    for side in ("inside", "outside")
]


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_pipe_bending_is_known_all_along_the_front(solved):
    direct = solved("standard", **GIRTH).loads["bending"].at([20, 45, 90])[:, 0]
    flaw = wf.Flaw(crack="circumferential", ri=30, t=10, a=5, c=5 / 0.3)
    result = wf.sif(flaw, wf.PipeBending(1, 0), angles=[20, 45, 90])
    unit = np.sqrt(np.pi * 5 / flaw.Q) * flaw.units.K_factor
    assert result.K_front / unit == pytest.approx(direct, rel=3e-3)
    assert result.K_max >= result.K_front.max()
    text = run("table --crack circumferential --ri-t 3 --a-c 0.3 --a-t 0.5 --layout api579 --csv")
    rows = {row["Gi"]: row for row in csv.DictReader(io.StringIO(text.stdout))}
    G5, G6 = ([float(rows[G][f"A{k}"]) for k in range(7)] for G in ("G5", "G6"))
    assert np.polynomial.Polynomial(G5)([0.5, 1]) == pytest.approx(direct[1:], rel=5e-3)
    assert abs(sum(G6)) < 1e-6 < 0.1 < abs(G6[0])


def test_the_T_stress_is_that_of_a_saved_case(data):
    flaw, load = wf.Flaw(a=20, c=50, t=40, ri=160), wf.Pressure(10) + wf.Bending(50)
    own, direct = (
        wf.sif(flaw, load, source, angles=[22.5, 45, 90], t_stress=True)
        for source in (None, wf.open_source(data / "case-format-1.json"))
    )
    for name in ("T11", "T33"):
        assert getattr(own, name) == pytest.approx(getattr(direct, name), abs=0.6)
    assert (own.error_T11 < 2).all()


@pytest.mark.parametrize("a", [0.2, 0.6])
def test_the_T_stress_of_an_edge_cracked_strip(a):
    flaw = wf.Flaw(crack="plate", a=a, c=np.inf, t=1)
    own = wf.sif(flaw, wf.Membrane(1), t_stress=True).T11[0]
    direct = femref.solve(flaw.geometry(), t_stress=True).V11(90)[0, 0] - 1
    assert own == pytest.approx(direct, abs=1e-3)


@pytest.mark.parametrize("nu", [0.2, 0.4])
@pytest.mark.parametrize("a_c", [0, 1])
def test_poissons_ratio_is_followed(solved, nu, a_c):
    direct = solved("standard", **GIRTH | {"a_c": a_c, "nu": nu})
    own, usual = (wf.open_atlas().select(nu=n).reference(direct.geometry) for n in (nu, 0.3))
    for name, values in own.points.items():
        G0 = direct.named(name)[0]
        assert abs(values.G[0] - G0) < min(2e-3 * G0, abs(usual.points[name].G[0] - G0) / 2)


def test_a_series_is_summed_over_its_last_axis():
    generator = np.random.default_rng(0)
    terms, cube = generator.integers(0, 3, (40, 3)), generator.uniform(-1, 1, (3, 7))
    coefficients, cube[2] = generator.normal(size=(40, 2)), 0.4
    fewer = series.at_last(terms, coefficients, 0.4)
    assert series.evaluate(*fewer, cube[:2]) == pytest.approx(
        series.evaluate(terms, coefficients, cube)
    )


@pytest.mark.parametrize("wall", WALLS, ids=str)
@pytest.mark.parametrize("a", [0.1, 0.5])
def test_K_goes_on_smoothly_beyond_the_longest_solve(wall, a):
    c = min(256 * a, 50) * np.array([0.98, 0.99, 1, 1.01, 1.02])
    result = wf.sif(wf.Flaw(a=a, c=c, t=1, **wall), wf.Membrane(100), angles=[0, 40, 90])
    assert (np.abs(np.diff(result.K_front, 2, axis=0)) < 2e-4 * result.K_front[0]).all()
    for k in (0, -1):
        alone = wf.sif(wf.Flaw(a=a, c=c[k], t=1, **wall), wf.Membrane(100))
        assert alone.K_max == pytest.approx(result.K_max[k], rel=1e-9)


def test_a_longer_crack_agrees_with_a_direct_solve(solved):
    with pytest.warns(wf.AccuracyWarning, match="outside the verified range"):
        direct = solved("standard", ri_t=20, a_c=0.002, a_t=0.25)
    reference = wf.open_atlas().reference_of(direct.geometry)
    for angle, share in ((90, 2e-3), (30, 2e-3), (0, 0.02)):
        G, own = direct.G(angle)[0], reference.at(angle)
        assert pytest.approx(G, abs=share * G[0]) == own.G
        assert abs(own.G[0] - G[0]) < own.error[0] + direct.error(angle)[0, 0]


def test_each_section_of_an_endless_ellipse_is_a_long_crack():
    """At 30 degrees it has half the depth, and feels the stress at its own z alone."""
    own = wf.open_atlas().reference(wf.Flaw(crack="plate", a=0.6, c=1e9, t=1)).at(30)
    long = wf.open_atlas().reference(wf.Flaw(crack="plate", a=0.3, c=np.inf, t=1)).deepest
    G = 0.5 ** (0.5 + np.arange(5)) * long.G
    assert pytest.approx(G, rel=1e-5) == own.G
    moments = dict(zip(FIELD_TERMS, own.moments(len(FIELD_TERMS)), strict=True))
    assert moments[1, 1] == pytest.approx((2 * G[1] - G[0]) * 0.75**0.5, rel=1e-5)


def test_a_doubtful_length_is_said_and_has_no_T_stress():
    line = "sif --ri 300 --t 1 --a 0.85 --c 120 --membrane 1"
    assert "longer than the atlas's solves" in run(line).stderr
    refusal = run(f"{line} --t-stress")
    assert refusal.exit_code == 2
    assert "--t-stress --save case.json" in refusal.stderr


def test_a_crack_nearly_all_round_is_set_beside_the_whole_one():
    """Outside a thick pipe the 360-degree crack is no bound: the shorter one bends the pipe."""
    line = "sif --crack circumferential --side outside --ri 40 --t 40 --a 24 --membrane 1 --json"
    part, whole = (run(f"{line} --c {c}") for c in (240, "inf"))
    K = [json.loads(result.stdout)["K_deepest"] for result in (part, whole)]
    assert 1.1 < K[0] / K[1] < 1.2
    assert "K at the surface point is unknown" in part.stderr
    assert run(f"{line} --c 252").exit_code == 2


def test_many_cracks_get_what_each_gets_alone():
    generator = np.random.default_rng(0)
    terms, cube = generator.integers(0, 6, (90, 4)), generator.uniform(-1, 1, (4, 2100))
    coefficients = generator.normal(size=(90, 3))
    expected = series.products(terms, cube).T @ coefficients
    assert series.evaluate(terms, coefficients, cube) == pytest.approx(expected)


def test_a_table_warns_of_each_crack_that_is_longer_than_the_solves():
    warnings = run("table --ri-t 100 --a-c 0.001,0.1 --a-t 0.8").stderr.split("warning: ")[1:]
    assert len(warnings) == 1
    assert "a/c 0.001, a/t 0.8: this crack is longer than the atlas's solves" in warnings[0]
