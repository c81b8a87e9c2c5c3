"""A reference's formulas for named loads, along the front, on arcs and over any parameter."""

import importlib

import numpy as np
import pytest

import wf

WELD = {"crack": "weld-toe", "footprint": 2, "stem": 1, "angle": 45}
SIZES = {"a_c": (0.3, 1), "a_t": (0.2, 0.5)}


@pytest.fixture
def made(bench, monkeypatch):
    """It makes a reference with the stand-in, and gives the results and the saved fit."""
    monkeypatch.setattr("femref.study.report.page.write_report", lambda *_: [])
    bench.solver = importlib.import_module("stand_in").weighted

    def make(**arguments):
        return bench.reference(**arguments), wf.open_source(bench.out / "fit.json")

    return make


def exact(bench, tmp_path, geometry):
    """The stand-in's solution of one crack, as a source."""
    bench.solver(geometry, "standard").save(path := tmp_path / "case.json")
    return wf.open_source(path)


def test_pipe_bending_and_the_front_are_validated_and_serve_wf(bench, made, tmp_path):
    results, fit = made(crack="circumferential", ri_t=3, **SIZES)
    (part,) = fit.solutions
    assert results.ok and not results.notes
    for name in ("Y2", "Y4", "F3", "Y_bending", "F_bending", "F_bending_out_of_plane"):
        assert 0 < part.proof.errors[name] <= part.columns[name].proven_error < 0.0025
        assert f"{name}_formula" in bench.rows("proof.csv")[0]
    assert 0 < part.proof.front["G_bending"] <= part.front.errors["G_bending"] < 0.005
    flaw = wf.Flaw(crack="circumferential", ri=30, t=10, a=4.3, c=12)
    case, angles = exact(bench, tmp_path, flaw.geometry()), [0, 2, 17, 60, 90, 133, 180]
    for load in (wf.PipeBending(40, 90) + wf.Pressure(5), wf.Polynomial([50, -9, 0, 0.3])):
        ours, true = (wf.sif(flaw, load, source, angles=angles) for source in (fit, case))
        assert (abs(ours.K_front - true.K_front) < ours.error_front).all()
        assert ours.K_front == pytest.approx(true.K_front, rel=0.005)
        assert ours.K_max == pytest.approx(true.K_max, rel=0.005)
    with pytest.raises(wf.InputError, match="no value at 1, between the free surface at 0 and 2"):
        wf.sif(flaw, wf.Membrane(1), fit, angles=[1])
    with pytest.raises(wf.InputError, match="varies along the surface needs"):
        wf.sif(flaw, lambda x, z: 1 + z, fit)


def test_a_range_of_any_parameter_is_a_variable_of_the_formulas(bench, made, tmp_path):
    results, fit = made(crack="plate", a_c=0.5, a_t=0.3, nu="0:0.4", width="4:inf")
    (part,) = fit.solutions
    assert results.ok and part.body.varied == ("nu", "width")
    assert part.range.bounds["width"] == (4, np.inf) and part.range.bounds["nu"] == (0, 0.4)
    for width in (47, np.inf):
        flaw = wf.Flaw(crack="plate", t=10, a=3, c=6, width=width)
        geometry = wf.Geometry(**flaw.geometry().to_dict() | {"nu": 0.27})
        found = wf.sif(flaw, wf.Membrane(1), fit.select(nu=0.27))
        true = bench.solver(geometry, "standard").Y0 * flaw.normaliser * flaw.units.K_factor
        assert abs(found.K_deepest - true) < found.error_deepest < 0.0025 * true
    with pytest.raises(wf.InputError, match="4 to inf"):
        wf.sif(wf.Flaw(crack="plate", t=10, a=3, c=6, width=30), wf.Membrane(1), fit.select(nu=0.3))
    namespace = {}
    exec(wf.export_fit(fit, "python"), namespace)
    Y0 = namespace["plate_1"](a_c=0.5, a_t=0.3, nu=0.27, width=np.inf)["Y0"]
    assert Y0 * flaw.normaliser * flaw.units.K_factor == pytest.approx(found.K_deepest)
    assert wf.fit(results.table()).solutions[0].body == part.body
    assert bench.reference(crack="plate", a_c=0.5, a_t=0.3, nu="0:0.4", width="4:inf").computed == 0


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
@pytest.mark.parametrize("body", [WELD, {"crack": "bar"}])
def test_a_body_states_what_its_surface_reaches_and_gives_a_life(bench, made, tmp_path, body):
    results, fit = made(**body, **SIZES)
    assert results.ok and (results.study.quality, results.study.fit_tolerance) == ("fine", 0.005)
    assert "do not reach 0.5% everywhere" in results.notes[0] and "F_tension 1." in results.notes[0]
    assert fit.solutions[0].columns["Y_bending"].largest_error < 0.005
    flaw = wf.Flaw(**body, t=1, a=0.27, c=0.5)
    case, load = exact(bench, tmp_path, flaw.geometry()), wf.Bending(100) + wf.Polynomial([5, 90])
    ours, true = (wf.sif(flaw, load, source, angles=[45]) for source in (fit, case))
    assert ours.points == pytest.approx(true.points, rel=0.005)
    assert ours.K_front == pytest.approx(true.K_front, rel=0.005)
    law = wf.Paris(C=1e-11, m=3)
    lives = [
        wf.grow(flaw, wf.Cycle(0 * load, load), law, source=s, stop=wf.Stop(a_t=0.29))
        for s in (fit, results.table())
    ]
    assert lives[0].cycles == pytest.approx(lives[1].cycles, rel=0.015)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--set cracks=2:4", "cracks is a whole number"),
        ("--set clad=0:0.1", "includes 0, which is another body"),
        ("--nu 0.4:0.2", "reversed"),
        ("--nu 0.2:0.7", "nu 0.7"),
        ("--set clad=0.1 --tolerance 0.001", "for the general mesher"),
    ],
)
def test_a_range_that_formulas_cannot_span_is_refused(bench, options, message):
    usual = f"reference --ri-t 4 --a-c 0.5 --a-t 0.3:0.5 --out {bench.out}"
    result = bench.command(*usual.split(), *options.split())
    assert (result.exit_code, bench.out.exists()) == (2, False) and message in result.stderr
