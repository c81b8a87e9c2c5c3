"""`wf assess` for one crack, and `wf critical` on the same curve: choices, refusals, warnings."""

import csv
import io
import json
import shlex

import numpy as np
import pytest
from click.testing import CliRunner

import wf
import wf.cli

STEEL = "--yield-stress 360 --tensile-strength 460 --toughness 100"
PIPE = "--ri 200 --t 10"
CRACK = f"{PIPE} --a 4 --c 30"
MATERIAL = {"yield_stress": 360, "tensile_strength": 460, "toughness": 100}
FLAW = wf.Flaw(a=4, c=30, t=10, ri=200)


def run(line):
    return CliRunner().invoke(wf.cli.main, shlex.split(line), catch_exceptions=False)


def answer(line):
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "even.csv").write_text("depth [mm],stress [MPa]\n0,100\n10,100\n")
    (tmp_path / "bent.csv").write_text("depth [mm],stress [MPa]\n0,60\n3,24\n10,-60\n")
    (tmp_path / "short.csv").write_text("depth [mm],stress [MPa]\n0,100\n6,100\n")


def test_a_declared_profile_is_the_same_as_the_built_in_load():
    both = "--profile even.csv --profile bent.csv --primary even.csv --secondary profile"
    files = answer(f"assess {CRACK} {STEEL} {both}")
    built_in = answer(f"assess {CRACK} {STEEL} --membrane 100 --bending 60 --secondary bending")
    for key in ("Lr", "Kr", "load_factor", "K_secondary"):
        assert files[key] == pytest.approx(built_in[key], rel=1e-5)
    primary = answer(f"assess {CRACK} {STEEL} --profile bent.csv --primary profile")
    assert (primary["membrane"], primary["bending"]) == pytest.approx((0, 60), abs=1e-9)


def test_a_field_counts_at_its_worst_section():
    x, z = np.array([0, 10]), np.array([-30, 30])
    field = wf.Primary(wf.Field(x, z, [[50, 150], [50, 150]]))
    assert wf.assess(FLAW, field, wf.Criterion(**MATERIAL)).membrane == pytest.approx(150)


def test_the_factor_leaves_secondary_and_steady_loads_alone():
    rest = f"--crack circumferential {CRACK} {STEEL} --thermal=-60,200GPa,1.2e-5 --moment 350kNm"
    found = answer(f"assess {rest} --pressure 5 --steady moment")
    assert answer(f"assess {rest} --pressure 5")["failure_pressure"] == pytest.approx(
        5 * found["load_factor"]
    )
    at_failure = answer(f"assess {rest} --pressure {found['failure_pressure']}")
    assert at_failure["load_factor"] == pytest.approx(1, abs=1e-6)
    critical = answer(f"critical {rest} --pressure 5 --steady moment")
    assert (critical["factor"], critical["stop"]) == (found["load_factor"], found["mode"])


def test_other_units_give_the_same_verdict():
    si = answer(f"assess {CRACK} {STEEL} --pressure 8 --weld-residual 300 --code api579")
    us = answer(
        "assess --units us --ri 200mm --t 10mm --a 4mm --c 30mm --pressure 8MPa --code API579 "
        "--weld-residual 300MPa --yield 360MPa --tensile-strength 460MPa --toughness '100MPa m^0.5'"
    )
    for key in ("Lr", "Kr", "load_factor"):
        assert us[key] == pytest.approx(si[key])


def test_a_pipe_that_bursts_is_not_acceptable_whatever_its_girth_crack():
    found = answer(f"assess --crack circumferential {PIPE} --a 1 --c 5 {STEEL} --pressure 21")
    assert found["Lr"] < 0.7
    assert (found["acceptable"], found["failure_pressure"]) == (False, pytest.approx(20.5))
    assert "uncracked body" in found["warnings"][0]


@pytest.mark.parametrize("crack", ["axial", "circumferential"])
def test_axial_compression_and_hoop_stress_collapse_a_pipe_together(crack):
    line = f"assess --crack {crack} {PIPE} --a 1 --c 5 {STEEL} --pressure 15 --axial-force=-5000kN"
    found, hoop, axial = answer(line), 300, 15 * 4e4 / 4100 - 5e6 / (np.pi * 4100)
    assert found["load_factor"] == pytest.approx(410 / np.sqrt(hoop**2 - hoop * axial + axial**2))
    assert not found["acceptable"]


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        ("--pressure 5 --moment 100kNm", "not BS 7910's formula"),
        ("--pressure 5 --moment=-300kNm", "close the whole front"),
        ("--pressure 25 --secondary pressure", "burst"),
    ],
)
def test_doubtful_loads_are_warned_of(loads, words):
    found = answer(f"assess --crack circumferential {CRACK} {STEEL} {loads}")
    assert any(words in warning for warning in found["warnings"])


RING = "--ri 20 --t 10 --a 8 --c inf --yield 360 --tensile-strength 460 --toughness 500"


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("--side outside --code api579 --pressure 60", np.log(22 / 20)),
        ("--crack circumferential --pressure 95", (30**2 - 28**2) / 28**2),
    ],
)
def test_a_thick_pipe_carries_no_more_than_its_ligament_can(line, limit):
    found = answer(f"assess {RING} {line}")
    assert found["failure_pressure"] == pytest.approx(2 / np.sqrt(3) * 410 * limit)
    assert not found["acceptable"]


def test_primary_bending_never_raises_a_collapse_pressure():
    line = "assess --ri 100 --t 10 --a 9 --c 40 --pressure 24 --code api579 --yield 360"
    line += " --tensile-strength 460 --toughness 500"
    plain, bent = (answer(f"{line} --bending {Pb}")["failure_pressure"] for Pb in (0, 100))
    assert bent == pytest.approx(plain)


def test_a_moment_collapses_a_pipe_with_an_axial_crack_too():
    line = f"assess {PIPE} --a 0.1 --c 0.5 {STEEL} --pressure 10 --moment 800kNm"
    axial, girth = (answer(f"{line} --crack {crack}") for crack in ("axial", "circumferential"))
    assert axial["load_factor"] == pytest.approx(girth["load_factor"])
    assert not axial["acceptable"]
    assert run(f"{line} --report record.html").exit_code == 0


def test_a_given_reference_stress_cannot_hide_the_plate_s_own_collapse():
    line = "--crack plate --t 10 --a 1 --c 2 --membrane 600 --reference-stress 140"
    assert answer(f"assess {line} {STEEL}")["load_factor"] == pytest.approx(410 / 600)


def test_secondary_stress_alone():
    line = f"assess {CRACK} --yield 360 --tensile-strength 460 --membrane 300 --secondary membrane"
    assert "unlimited" in run(f"{line} --toughness 100").stdout
    found = answer(f"{line} --toughness 40")
    assert (found["acceptable"], found["load_factor"]) == (False, 0)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{CRACK} --pressure 5 --yield 360 --tensile-strength 300 --toughness 90", "is under"),
        (f"{CRACK} --pressure 5 --yield 360 --tensile-strength 460", "toughness is missing"),
        (f"{CRACK} {STEEL} --profile even.csv", "must be declared"),
        (f"{CRACK} {STEEL} --profile even.csv --secondary profil.csv", "--secondary"),
        (f"{CRACK} {STEEL} --profile even.csv --primary profile --secondary profile", "both"),
        (f"{CRACK} {STEEL} --profile short.csv --primary profile", "whole wall"),
        (f"{CRACK} {STEEL} --pressure 5 --young 200", "no metal's"),
        (f"{CRACK} {STEEL} --pressure 5 --plane-strain", "api579"),
        (f"{CRACK} {STEEL} --pressure 5 --reference-stress kastner", "net-section"),
        (f"{CRACK} {STEEL} --pressure 5 --crack sphere", "no reference stress"),
        (f"{CRACK} {STEEL} --pressure 5 --crack circumferential --code api579", "choose"),
        (f"{PIPE} {STEEL} --pressure 5 --shape buried --a 1 --c 5 --d 4", "no reference stress"),
        (f"{PIPE} {STEEL} --pressure 5 --crack circumferential --a 4 --c 520", "0.8 pi Ri"),
        (f"{PIPE} {STEEL} --bending 50 --crack circumferential --shape through --c 50", "no term"),
    ],
)
def test_refusals(line, words):
    result = run(f"assess {line}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_a_given_reference_stress_serves_any_crack_but_no_search():
    line = f"--crack sphere {PIPE} --c 30 {STEEL} --pressure 10 --reference-stress 0.18GPa"
    found = answer(f"assess {line} --a 4")
    assert found["Lr"] == pytest.approx(0.5)
    assert found["failure_Lr"] == pytest.approx(0.5 * found["load_factor"])
    assert "holds for one crack" in run(f"critical {line}").stderr


def test_own_formulas_in_python():
    circle = wf.AssessmentCurve("a circle", lambda Lr, _: np.sqrt(1 - Lr**2), last_Lr=1)
    net = wf.ReferenceStress("net", lambda flaw, stress: stress.membrane / (1 - flaw.a_t))
    criterion = wf.Criterion(**MATERIAL, curve=circle, reference_stress=net)
    found = wf.assess(FLAW, wf.Membrane(108), criterion)
    assert found.Lr == pytest.approx(0.5)
    assert found.load_factor == pytest.approx(1 / np.hypot(found.Lr, found.Kr))


@pytest.mark.parametrize(
    "text",
    [
        "Lr,Kr\n0,1\n1,0.5\n1,0\n",
        "Our curve\n\nKR;LR\n1,0;0,0\n\n0,5;1,0\n",
        "0 1\n0.5 0.75\n1 0.5\n",
    ],
)
def test_a_curve_from_a_file(text, tmp_path):
    (tmp_path / "curve.csv").write_text(text)
    found = answer(f"assess {CRACK} {STEEL} --pressure 5 --fad-curve curve.csv")
    assert (found["Kr_limit"], found["Lr_max"]) == pytest.approx((1 - found["Lr"] / 2, 1))


@pytest.mark.parametrize(
    "text", ["Lr,Kr\n0.2,1\n1,0.5\n", "Lr,Kr\n0,0.5\n1,0.9\n", "a,b\n0,1\n1,0\n"]
)
def test_a_doubtful_curve_is_refused(text, tmp_path):
    (tmp_path / "curve.csv").write_text(text)
    assert run(f"assess {CRACK} {STEEL} --pressure 5 --fad-curve curve.csv").exit_code == 2


def test_arrays_equal_single_cracks():
    a, strength = np.array([[2.0], [5.0]]), np.array([300, 360, 420])
    load = wf.Pressure([4, 6, 8]) + wf.WeldResidual(200)
    criterion = wf.Criterion(**MATERIAL | {"yield_stress": strength})
    found = wf.assess(wf.Flaw(a=a, c=30, t=10, ri=200), load, criterion)
    one = wf.assess(
        wf.Flaw(a=2, c=30, t=10, ri=200),
        wf.Pressure(6) + wf.WeldResidual(200),
        wf.Criterion(**MATERIAL),
    )
    assert found.load_factor[0, 1] == pytest.approx(one.load_factor)


def test_the_boundary_lies_on_the_curve():
    result = run(f"critical {PIPE} {STEEL} --pressure 12")
    rows = [row for row in csv.DictReader(io.StringIO(result.stdout)) if row["a [mm]"]]
    a, c = (np.array([float(row[f"{name} [mm]"]) for row in rows]) for name in "ac")
    with pytest.warns(wf.AccuracyWarning, match="in doubt"):
        found = wf.assess(
            wf.Flaw(a=a, c=c, t=10, ri=200), wf.Pressure(12), wf.Criterion(**MATERIAL)
        )
    assert len(rows) > 20
    assert found.load_factor == pytest.approx(1, abs=1e-5)


def test_a_critical_size_warns_where_statics_governs_it():
    ring = "critical --ri 20 --t 10 --c inf --crack circumferential --yield 360"
    ring += " --tensile-strength 460 --toughness 500"
    found = answer(f"{ring} --pressure 95")
    # The pressure on the bore and on the faces yields the ring that the crack leaves.
    assert found["a"] == pytest.approx(30 / np.sqrt(1 + 95 * np.sqrt(3) / 2 / 410) - 20, 1e-4)
    assert any("by statics" in warning for warning in found["warnings"])
    unreached = answer(f"{ring} --pressure 20")
    assert not unreached["reached"]
    assert not any("by statics" in warning for warning in unreached["warnings"])


def test_no_size_is_given_for_a_wall_that_collapses_uncracked():
    result = run(f"critical {PIPE} --a-c 0.2 {STEEL} --pressure 19")
    assert result.exit_code == 2
    assert "no crack is acceptable" in result.stderr


def test_without_the_material_collapse_is_said_to_be_unchecked():
    assert "collapse was not checked" in run(f"critical {CRACK} --pressure 5 --toughness 90").stdout
