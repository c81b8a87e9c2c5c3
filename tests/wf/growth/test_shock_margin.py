"""A clad vessel's thermal shock: its loads, its files, its cycle, and its margin on a toughness."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from wf.cli import main

pytestmark = [
    pytest.mark.filterwarnings("ignore:K at .* is negative"),
    pytest.mark.filterwarnings("ignore:.*in which the curve is valid"),
]

STEEL = {"conductivity": 40, "diffusivity": 1e-5, "E": 200e3, "alpha": 1.2e-5}
CLADDING = wf.CladMaterial(conductivity=16, diffusivity=4e-6, alpha=1.7e-5, stress_free=250)
SIZES = {"a": 12, "c": 36, "t": 220, "ri": 2200}
CLAD = wf.Flaw(**SIZES, clad=6, clad_modulus=0.8)
SHOCK = wf.ThermalShock(
    [0, 900, 3000], [290, 70, 40], film=[9000, 8000, 7000], cladding=CLADDING,
    pressure=wf.Pressure([15, 9, 1]), **STEEL,
)  # fmt: skip
PLAIN = wf.ThermalShock([0, 600], [290, 20], film=5000, **STEEL)
WALL = "--ri 2200 --t 220 --a 12 --c inf --conductivity 40 --diffusivity 1e-5 --young 200GPa"
WALL += " --alpha 1.2e-5/K"
LAYER = "--clad-conductivity 16 --clad-diffusivity 4e-6 --clad-alpha 1.7e-5/K --stress-free 482F"
TYPED = "--temperatures 290,70,40 --times 0,15min,50min --film 9000,8000,7000 --pressures 15,9,1"
FLUID = "time [min],T [C],P [bar],h [kW/(m2 K)]\n0,290,150,9\n15,70,90,8\n50,40,10,7\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("fluid.csv").write_text(FLUID)
    Path("K.csv").write_text("KIc [ksi in^0.5],Temp [F]\n40,32\n200,572\n")


def run(options):
    return CliRunner().invoke(main, f"shock {WALL} {options} --json".split())


def answer(options):
    done = run(options)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_the_curves_meet_hand_calculations():
    # The Master Curve's median at T0 is 100 by definition, and its 5% bound is 25.2 + 36.6.
    assert wf.MasterCurve(-60, probability=0.5, front_length=25).at(-60) == pytest.approx(
        100.29, 1e-4
    )
    assert wf.MasterCurve(0, front_length=400).at(30) == pytest.approx(55.015, 1e-4)
    in_us = wf.MasterCurve(32, front_length=400 / 25.4).at(86, "us", "F")
    assert in_us == pytest.approx(55.015 / 1.09884, 1e-4)
    assert wf.AsmeCurve(50).at([50, 100, 400], "us", "F") == pytest.approx(
        [53.934, 89.561, 200], 1e-4
    )
    assert wf.AsmeCurve(10).at(10 + 50 / 1.8) == pytest.approx(89.561 * 1.09884, 1e-4)


def test_the_least_margin_is_that_of_a_dense_scan_of_the_base_metal():
    curve = wf.AsmeCurve(60)
    found = wf.shock_response(CLAD, SHOCK, toughness=curve).margin
    times, angles = np.linspace(0, 6000, 201), np.linspace(30.002, 90, 25)
    K = wf.sif(CLAD, SHOCK.load(CLAD, times), angles=angles).K_front
    T = SHOCK.temperature(CLAD, times).stress(12 * np.sin(np.radians(angles))[:, None], CLAD).T
    assert found.margin == pytest.approx((curve.at(T) / K).min(), rel=3e-4)
    assert found.angle > 30 and found.margin == found.toughness / found.K


@pytest.mark.parametrize("curve", [wf.MasterCurve(-20), wf.AsmeCurve(150)], ids=repr)
@pytest.mark.filterwarnings("ignore:.*the verdict is uncertain")
def test_the_highest_reference_temperature_has_a_margin_of_1(curve):
    flaw = wf.Flaw(**SIZES)
    first = wf.shock_response(flaw, PLAIN, toughness=curve).margin
    again = wf.shock_response(flaw, PLAIN, toughness=curve.with_reference(first.highest_reference))
    assert first.passes == (curve.reference < first.highest_reference)
    assert abs(first.margin - 1) > 0.1 and again.margin.margin == pytest.approx(1, abs=1e-4)
    if isinstance(curve, wf.MasterCurve):  # Half of the ellipse's perimeter.
        assert first.curve.front_length == pytest.approx(80.189, rel=1e-4)


def test_the_master_curves_range_is_checked():
    flaw = wf.Flaw(**SIZES | {"c": np.inf})
    with pytest.warns(
        wf.AccuracyWarning, match="least margin is set where .* outside -200 to -100"
    ):
        found = wf.shock_response(flaw, PLAIN, toughness=wf.MasterCurve(-150, front_length=50))
    assert not found.margin.in_range
    mild = wf.ThermalShock([0, 600], [60, 20], film=5000, **STEEL)
    found = wf.shock_response(flaw, mild, toughness=wf.MasterCurve(20, front_length=50))
    assert found.margin.in_range and found.margin.highest_reference == np.inf


def test_no_reference_temperature_passes_above_the_upper_limit():
    found = answer(f"{TYPED} --membrane 1000 --rt-ndt -200")["least_margin"]
    assert not found["passes"] and found["highest_reference"] is None


def test_a_file_and_the_options_give_what_python_does():
    flaw = wf.Flaw(**SIZES | {"c": np.inf}, clad=6, clad_modulus=0.8)
    table = wf.ToughnessTable([0, 300], np.array([40, 200]) * 1.098843)
    found = wf.shock_response(flaw, SHOCK, toughness=table)
    clad = f"--set clad=6 --set clad_modulus=0.8 {LAYER} --toughness-table K.csv"
    for fluid in (TYPED, "--fluid fluid.csv -o k.csv --plot k.svg"):
        values = answer(f"{fluid} {clad}")
        assert values["least_margin"]["margin"] == pytest.approx(found.margin.margin, rel=1e-5)
        assert values["pressure"][0] == pytest.approx(15) and not values["warnings"]
        assert len(values["margin"]) == len(values["K_max"])
    assert "pressure [MPa],margin,K_at_margin [MPa" in Path("k.csv").read_text()


def test_a_files_pressure_is_not_added_to_a_steady_one_unless_it_is_named():
    steady = answer("--fluid fluid.csv --pressure 5")
    assert "pressure" not in steady and "is not read" in steady["warnings"][0]
    assert answer("--fluid fluid.csv --pressure 5 --fluid-columns ,,3")["K_peak"] > steady["K_peak"]


def test_the_pressure_before_a_step_counts():
    flaw, load = wf.Flaw(**SIZES | {"c": np.inf}), wf.Pressure([0, 50, 0])
    shock = wf.ThermalShock([0, 100, 100], [20, 20, 19], film=10, pressure=load, **STEEL)
    K = wf.sif(flaw, wf.Pressure(50)).K_deepest
    assert wf.shock_response(flaw, shock).K_peak == pytest.approx(K, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (f"{TYPED} {LAYER}", "the wall has no cladding"),
        (f"{TYPED} --set clad=6 --clad-alpha 1.7e-5", "lacks clad_conductivity"),
        (f"{TYPED} --t0 0 --rt-ndt 0", "give one of them"),
        (f"{TYPED} --rt-ndt 0 --probability 0.5", "needs --t0"),
        (f"{TYPED} --t0 0 --probability 5", "between 0 and 1"),
        (f"{TYPED} --t0 0", "this crack has no ends"),
        ("--temperatures 400,20 --film 5000 --toughness-table K.csv", "extend the table"),
        ("--temperatures 290,20 --film 5000 --pressures 1,2,3", "one for each time"),
        ("--temperatures 290,20 --film 5000 --pressures 150,70bar", "give each its unit"),
        ("--fluid fluid.csv --fluid-columns ,,,none", "either film"),
        ("--fluid fluid.csv --fluid-units ,,,W/m2K", "contradicts"),
    ],
)
def test_inconsistent_input_is_refused(options, words):
    done = run(options)
    assert done.exit_code == 2 and words in " ".join(done.output.split())


def test_cladding_without_its_properties_warns():
    with pytest.warns(wf.AccuracyWarning, match="may be much too low"):
        PLAIN.stress(CLAD, 100)
    with pytest.warns(wf.AccuracyWarning, match="wall of one material"):
        wf.sif(CLAD, wf.Thermal(-50, 200e3, 1.2e-5))


@pytest.mark.parametrize("load", [wf.Pressure(10), wf.AxialForce(1e8), wf.Moment(1e11)], ids=repr)
def test_K_of_a_built_in_load_is_that_of_its_stress_with_the_jump(load):
    flaw = wf.Flaw(**SIZES, crack="circumferential", clad=6, clad_modulus=0.7)
    x = np.array([0, 3, 6 - 1e-9, 6 + 1e-9, 9, 12])
    found, profile = (wf.sif(flaw, own) for own in (load, wf.Profile(x, load.stress(x, flaw))))
    for name in ("K_deepest", "K_surface", "K_max"):
        assert getattr(found, name) == pytest.approx(getattr(profile, name), rel=5e-4)


def test_a_cycle_has_the_shocks_pressure_and_starts_from_the_claddings_stress():
    flaw = wf.Flaw(**SIZES | {"c": np.inf}, clad=6, clad_modulus=0.8)
    keys = {"fluid": "fluid.csv", "conductivity": 40, "diffusivity": 1e-5, "young": 2e5}
    keys |= {"alpha": 1.2e-5, "clad_conductivity": 16, "clad_diffusivity": 4e-6}
    keys |= {"clad_alpha": 1.7e-5, "stress_free": 250}
    sizes = SIZES | {"c": "inf", "set": {"clad": 6, "clad_modulus": 0.8}}
    law = {"law": "paris", "C": 1e-11, "m": 3}
    job = {"flaw": sizes, "cycles": {"shock": keys}, "fatigue": law, "stop": {"cycles": 10}}
    low = wf.sif(flaw, SHOCK.stress(flaw, 0)).K_deepest
    assert low < -1
    dK = wf.shock_response(flaw, SHOCK).K_peak - low
    life = wf.grow(flaw, wf.Cycle(shock=SHOCK), wf.Paris(1e-11, 3), stop=wf.Stop(cycles=10))
    assert life.history["dK_deepest"][0] == pytest.approx(dK, rel=1e-3)
    assert wf.read_job(job).grow().a - 12 == pytest.approx(life.a - 12, rel=1e-4)


def test_the_record_has_the_verdict_the_constants_and_the_defaults():
    clad = f"--set clad=6 --set clad_modulus=0.8 {LAYER} --t0 20 --front-length 5in"
    found = answer(f"--fluid fluid.csv {clad} --report r.html --equipment <b>RPV")["least_margin"]
    page = Path("r.html").read_text(encoding="utf-8")
    expected = [f"least margin = {found['margin']:.4g}", "P = 0.05 and B = 127 mm", ">160000<"]
    expected += ["250 C", ">1.7e-05<", ">9000<", "pre-stress", "fluid.csv", "&lt;b&gt;RPV"]
    assert not [words for words in expected if words not in page]
    with wf.Record() as record:
        plain = wf.shock_response(wf.Flaw(a=12, c=np.inf, t=220, crack="plate"), PLAIN)
    record.save("p.html", plain)
    assert "restrained from bending" in Path("p.html").read_text(encoding="utf-8")
