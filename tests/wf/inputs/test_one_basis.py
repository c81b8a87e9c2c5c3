"""Inputs that must agree: a reference stress and its crack, a job and its assessment, a scale."""

import shlex

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from wf.cli import main
from wf.growth.critical.question import Question
from wf.growth.jobs.shocks import read_shock_toughness

STEEL = {"yield_stress": 360, "tensile_strength": 460, "toughness": 100}
PIPE = {"od": 610, "t": 9.5, "pressure": 7}
ROWS = {"a": [3], "c": [25]}
FLAW = wf.Flaw(a=2, c=10, t=10, ri=100)
JOB = """
[[cycles]]
max = { pressure = 7 }
r_ratio = 0.5
count = 2000
[fatigue]
C = 1.65e-11
m = 3
[service]
block = "1 year"
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rows.csv").write_text("a,c\n2,10\n7,60\n")
    (tmp_path / "curve.csv").write_text("Lr,Kr\n0,1\n0.6,0.9\n0.75,0\n")
    (tmp_path / "p.csv").write_text("x,stress\n0,60\n10,0\n")
    (tmp_path / "q.csv").write_text("x,stress\n0,20\n10,20\n")
    return tmp_path


def inspected(folder, more, **options):
    (folder / "job.toml").write_text(JOB + more)
    return wf.assess_flaws(ROWS, job="job.toml", **PIPE, **options)


@pytest.mark.parametrize(
    "line",
    [
        "assess --flaws rows.csv",
        "critical --flaws rows.csv",
        "assess --a 2 --c 10 --depth-tolerance 1",
    ],
)
def test_a_given_reference_stress_is_refused_for_other_cracks(line):
    line += " --ri 100 --t 10 --pressure 20 --reference-stress 260"
    line += " --yield 360 --tensile-strength 460 --toughness 100"
    found = CliRunner().invoke(main, shlex.split(line))
    assert found.exit_code and "holds for one crack" in found.output


@pytest.mark.parametrize("call", [wf.assess, wf.critical_load])
def test_a_given_reference_stress_takes_arrays_of_the_material_alone(call):
    given = wf.Criterion(**STEEL | {"toughness": [50, 100]}, reference_stress=260)
    call(FLAW, wf.Pressure(20), given)
    for flaw, p in ((wf.Flaw(a=[2, 7], c=10, t=10, ri=100), 20), (FLAW, [10, 20])):
        with pytest.raises(wf.InputError, match="holds for one crack"):
            call(flaw, wf.Pressure(p), given)


def test_temperatures_that_are_no_steels_are_refused():
    wall = {"film": 5000, "conductivity": 40, "diffusivity": 1e-5, "E": 2e5, "alpha": 1.2e-5}
    shock = wf.ThermalShock([0, 600], [563, 293], **wall, scale="K")
    for curve in (wf.AsmeCurve(60), wf.MasterCurve(-20), wf.ToughnessTable([0, 600], [40, 200])):
        with pytest.raises(wf.InputError, match=r"no steel's.*60C"):
            wf.shock_response(FLAW, shock, toughness=curve)
    layer = wf.CladMaterial(conductivity=16, diffusivity=4e-6, alpha=1.7e-5, stress_free=250)
    shock = wf.ThermalShock([0, 600], [563, 293], **wall, scale="K", cladding=layer)
    with pytest.raises(wf.InputError, match="stress_free = 250 K is no steel's"):
        wf.shock_response(FLAW, shock)
    with pytest.raises(wf.InputError, match="as in 150C"):
        read_shock_toughness({"rt_ndt": "150"}, "K", wf.Inputs())
    for given in ("60C", "333.15"):
        curve, _ = read_shock_toughness({"rt_ndt": given}, "K", wf.Inputs())
        assert curve.reference == pytest.approx(333.15)


@pytest.mark.parametrize(
    ("stop", "beside", "same"),
    [
        ('fad_curve = "curve.csv"', STEEL, {"fad_curve": "curve.csv"}),
        ('code = "api579"', STEEL, {"code": "api579"}),
        ('code = "api579"', STEEL | {"code": "bs7910"}, {}),
        ("yield_stress = 360\ntensile_strength = 460\ntoughness = 30", {"toughness": 100}, {}),
    ],
)
def test_the_jobs_criterion_gives_the_verdict(folder, stop, beside, same):
    found = inspected(folder, f"[stop]\n{stop}", **beside)
    expected = wf.assess_flaws(ROWS, **PIPE, **STEEL, **same)
    assert found["load_factor"] == pytest.approx(expected["load_factor"])
    assert found["acceptable"][0] == (found["years"][0] > 0)


@pytest.mark.parametrize(
    ("steady", "options", "expected"),
    [
        ("", {"weld_residual": 100}, ["assessment has the load weld_residual"]),
        ("", {"profile": "p.csv", "secondary": "p.csv"}, ["assessment has the load p.csv"]),
        ("weld_residual = 100", {}, ["job has the steady secondary stress weld_residual"]),
        ("weld_residual = 100", {"weld_residual": 100}, []),
        ('profile = "p.csv"\n[stop]\nsecondary = "p.csv"', {}, ["secondary stress p.csv"]),
        ('profile = "p.csv"\n[stop]\nsecondary = "p.csv"', {"profile": "p.csv"}, []),
    ],
)
def test_a_load_that_the_job_or_the_assessment_lacks(folder, steady, options, expected):
    found = inspected(folder, f"[steady]\n{steady}", **STEEL, **options)
    text = str(found["warnings"][0])
    assert np.isfinite(found["years"][0])
    assert text.count("has not") == len(expected) and all(words in text for words in expected)


def test_a_cycle_may_lower_the_steady_pressure():
    def life(steady, low, high):
        job = {"flaw": {"ri": 100, "t": 10, "a": 2, "c": 8}, "steady": {"pressure": steady}}
        job["cycles"] = [{"min": {"pressure": low, "membrane": 5}, "max": {"pressure": high}}]
        return wf.read_job(job | {"fatigue": {"C": 1.65e-11, "m": 3}}).grow().cycles

    assert life(25, "-100 bar", 0) == pytest.approx(life(15, 0, 10))
    with pytest.raises(wf.InputError, match="by -10 to -5 MPa"):
        life(5, -10, 0)


def test_one_file_of_several_may_be_steady():
    inputs = wf.Inputs(ri=100, t=10, a=2, c=10, pressure=20, profile=["p.csv", "q.csv"])
    flaw = inputs.flaw()
    p, q, pressure = (load for _, load in inputs.loads(flaw))
    for name, rising, steady in (("p.csv", q + pressure, p), ("profile", pressure, p + q)):
        found = Question(40, None, None, [name], inputs.units, {}).answer(inputs)
        assert found.factor == pytest.approx(
            wf.critical_load(flaw, rising, 40, steady=steady).factor
        )
