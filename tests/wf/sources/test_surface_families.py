"""The atlas's semi-elliptical cracks: every angle, the T-stress and Poisson's ratio."""

import csv
import io

import numpy as np
import pytest
from click.testing import CliRunner

import femref
import wf
from femref.atlas.correcting import solve_once
from femref.meshing.swept.settings import QUALITIES
from femref.solving.analysis import Request
from femref.solving.solve import settings_for
from wf.cli import main
from wf.sources.atlas import series

GIRTH = {"crack": "circumferential", "ri_t": 3, "a_c": 0.3, "a_t": 0.5}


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
    found, direct = (
        wf.sif(flaw, load, source, angles=[22.5, 45, 90], t_stress=True)
        for source in (None, wf.open_source(data / "case-format-1.json"))
    )
    for name in ("T11", "T33"):
        assert getattr(found, name) == pytest.approx(getattr(direct, name), abs=0.6)
    assert (found.error_T11 < 2).all()


def test_V11_of_a_deep_crack_has_no_slope_at_the_deepest_point():
    """The front is symmetric there. The stored series alone has slopes up to 0.015 a degree."""
    reference = wf.open_atlas().reference(wf.Flaw(a=0.89, c=[[8], [30]], t=1, ri=[5, 70]))
    beside, deepest = (reference.t_stress(angle).V[..., 0, :] for angle in (89.9, 90))
    assert np.abs(deepest - beside).max() / 0.1 < 0.002


def test_the_estimate_covers_V11_of_the_deepest_and_longest_crack():
    geometry = wf.Geometry(crack="plate", a_t=0.9, a_c=0.0185, nu=0.39)
    settings = settings_for(geometry, QUALITIES["standard"], t_stress=True)
    direct = solve_once(geometry, settings, Request(t_stress=True), 1)
    reference = wf.open_atlas().select(nu=0.39).reference_of(geometry)
    for angle in (30, 50, 70):
        found = reference.t_stress(angle)
        assert (np.abs(found.V[0] - direct.V11(angle)[0]) < found.error[0]).all()


@pytest.mark.parametrize("a", [0.2, 0.6])
def test_the_T_stress_of_an_edge_cracked_strip(a):
    flaw = wf.Flaw(crack="plate", a=a, c=np.inf, t=1)
    found = wf.sif(flaw, wf.Membrane(1), t_stress=True).T11[0]
    direct = femref.solve(flaw.geometry(), t_stress=True).V11(90)[0, 0] - 1
    assert found == pytest.approx(direct, abs=1e-3)


@pytest.mark.parametrize("nu", [0.2, 0.4])
@pytest.mark.parametrize("a_c", [0, 1])
def test_G_varies_with_poissons_ratio_as_a_direct_solve_does(solved, nu, a_c):
    direct = solved("standard", **GIRTH | {"a_c": a_c, "nu": nu})
    found, usual = (wf.open_atlas().select(nu=n).reference(direct.geometry) for n in (nu, 0.3))
    for name, values in found.points.items():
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


def test_many_cracks_get_what_each_gets_alone():
    generator = np.random.default_rng(0)
    terms, cube = generator.integers(0, 6, (90, 4)), generator.uniform(-1, 1, (4, 2100))
    coefficients = generator.normal(size=(90, 3))
    expected = series.products(terms, cube).T @ coefficients
    assert series.evaluate(terms, coefficients, cube) == pytest.approx(expected)
