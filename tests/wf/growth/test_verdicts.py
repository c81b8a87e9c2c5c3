"""What a result says in words is true, and nothing that is given is ignored."""

import csv
import io
import json
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import wf
import wf.cli

pytestmark = pytest.mark.usefixtures("in_tmp")

PIPE, PARIS = {"t": 10, "ri": 100}, wf.Paris(1.65e-11, 3)
GROW = "grow --ri 100 --t 10 --r-ratio 0.1 --paris 1.65e-11,3"
STEEL = "--film 5000 --conductivity 40 --diffusivity 1e-5 --young 200GPa --alpha 1.2e-5"
JOB = """
[steady]
membrane = 30
[[cycles]]
max = { pressure = 20, profile = "bare.csv" }
[fatigue]
C = 1.65e-11
m = 3
[stop]
toughness = 30
"""


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bare.csv").write_text("0,20\n10,10\n")


def run(line, status=0):
    done = CliRunner().invoke(wf.cli.main, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def answer(line):
    return json.loads(run(f"{line} --json").stdout)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_each_K_of_a_shock_has_the_temperature_of_its_own_point():
    flaw = wf.Flaw(a=8, c=40, d=14, t=200, ri=2000, shape="buried")
    line = f"shock --ri 2000 --t 200 --shape buried --a 8 --d 14 --c 40 {STEEL}"
    line += " --temperatures 290,20"
    found = answer(f"{line} -o k.csv --plot k.svg")
    steel = {"conductivity": 40, "diffusivity": 1e-5, "E": 200e3, "alpha": 1.2e-5}
    shock = wf.ThermalShock([0, 0], [290, 20], film=5000, **steel)
    wall = shock.temperature(flaw, found["peak_time"]).stress(np.array([6.0, 14, 22]), flaw)
    assert (found["angle"], found["peak_tip_temperature"]) == (-90, pytest.approx(wall[0]))
    row = max(rows(Path("k.csv").read_text()), key=lambda row: float(row["K_max [MPa m^0.5]"]))
    names = ("near", "end", "deepest", "at_K_max")
    assert [float(row[f"temperature_{n}"]) for n in names] == pytest.approx([*wall, wall[0]], 1e-3)
    assert f"at the near point, where the wall is at {wall[0]:.4g} degrees" in run(line).stdout
    assert Path("k.svg").read_text().count("near point") == 2


def test_a_through_crack_in_bending_grows_by_the_mean_of_its_rate():
    flaw, stop = wf.Flaw(c=10, shape="through", **PIPE), wf.Stop(c=12)
    with pytest.warns(wf.AccuracyWarning, match="straight front decides this life"):
        life = wf.grow(flaw, wf.Cycle(max=wf.Bending(200)), PARIS, stop=stop)
    c, x_t = np.linspace(10, 12, 21), np.r_[0, np.linspace(0.023, 0.977, 61), 1]
    with pytest.warns(wf.AccuracyWarning, match="negative"):
        K = wf.sif(wf.Flaw(c=c, shape="through", **PIPE), wf.Bending(200), angles=x_t).K_front
    rates = np.trapezoid(1.65e-8 * np.maximum(K, 0) ** 3, x_t)
    assert life.cycles == pytest.approx(np.trapezoid(1 / rates, c), rel=0.002)


def test_a_through_crack_whose_middle_rests_has_only_a_lower_bound():
    flaw, rules = wf.Flaw(c=10, shape="through", **PIPE), wf.Rules(through_point="middle")
    with pytest.warns(wf.AccuracyWarning, match="lower bound.*does not arrest"):
        life = wf.grow(flaw, wf.Cycle(max=wf.Bending(200)), PARIS, rules=rules)
    assert (life.stop, life.lower_bound, life.cycles) == ("front", True, 0)


def test_a_fixed_shape_grows_on_by_its_ends_where_its_tip_rests():
    life = answer(f"{GROW} --a 3 --c 10 --bending 200 --threshold 3 --fixed-shape")
    assert (life["stop"], life["a"]) == ("depth", 8)
    assert "ellipse decides this life" in life["warnings"][0]


def test_an_ellipse_that_decides_a_life_gives_a_warning():
    weld = wf.Profile([0, 2, 4, 10], [300, 300, -250, -250])
    settings = {"steady": weld, "corrosion": wf.Corrosion(1.5e-12, 1.6), "stop": wf.Stop(c=60)}
    with pytest.warns(wf.AccuracyWarning, match="ellipse decides this life"):
        wf.grow(wf.Flaw(a=3, c=15, **PIPE), **settings)
    assert answer(f"{GROW} --a 2 --c 8 --pressure 20 --bending 50")["warnings"] == []


def test_an_arrest_that_a_source_cannot_show_along_the_front_gives_a_warning():
    law, source = wf.Paris(1.65e-11, 3, threshold=9), wf.published("her-chang")
    with pytest.warns(wf.AccuracyWarning, match="arrest is shown at the named points alone"):
        wf.grow(wf.Flaw(a=2, c=8, t=10, ri=40), wf.Cycle(max=wf.Pressure(9)), law, source=source)


def test_a_life_at_the_edge_of_its_source_is_a_lower_bound():
    line = f"{GROW} --a 2 --c 8 --pressure 20"
    assert run(f"{line} --until-a-t 0.95").stdout.startswith("life = at least 3")
    assert [answer(line + more)["lower_bound"] for more in ("", " --until-a-t 0.95")] == [
        False,
        True,
    ]


def test_a_leak_has_its_caveat_and_a_break_is_no_leak():
    line = f"{GROW} --a 7 --c 30 --pressure 20 --until-a-t 1"
    done = run(f"{line} --toughness 200")
    assert "it leaks (collapse was not checked)" in done.stdout
    assert "may break before it leaks" in done.stderr
    broken = run(f"{line} --toughness 60").stdout
    assert ("breaks at once" in broken, "it leaks" in broken) == (True, False)


@pytest.mark.parametrize(
    "line",
    [
        f"{GROW} --a 2 --c 8 --pressure 20",
        f"{GROW} --a 2 --c 8 --pressure 20 --toughness 19.025",
        "critical --ri 100 --t 10 --a-c 0.25 --pressure 20 --toughness 30",
        "sif --ri 100 --t 10 --a 2 --c 8 --pressure 20 --k-unit 'Pa m^0.5'",
    ],
)
def test_an_error_estimate_has_two_digits_and_says_what_it_covers(line):
    number, cause = re.search(r"\+/- ([^ %]+)%? (\w*)", run(line).stdout).groups()
    assert (len(re.sub("[.,]", "", number).strip("0")) <= 2, cause) == (True, "from")


def test_nasgros_toughness_holds_anywhere_on_the_front():
    band, law = (
        wf.Profile([0, 1.2, 1.5, 1.8, 10], [0, 0, 900, 0, 0]),
        (5e-11, 2.8, 0.5, 0, 34, 2, 0),
    )
    flaw, cycle = wf.Flaw(a=2.5, c=8, **PIPE), wf.Cycle(max=wf.Pressure(20))
    top = wf.sif(flaw, band + wf.Pressure(20))
    law = wf.Nasgro(*law[:4], 1.02 * top.K_max, *law[5:])
    life = wf.grow(flaw, cycle, law, steady=band)
    last = wf.sif(wf.Flaw(a=life.a, c=life.c, **PIPE), band + wf.Pressure(20))
    assert (life.stop, last.K_max) == ("toughness", pytest.approx(law.Kc, rel=1e-3))
    assert last.K_deepest < 0.95 * law.Kc


def test_hydrogen_is_never_slower_than_air():
    dK = np.geomspace(0.5, 60, 50)
    rates = wf.Hydrogen(0.2).advance(dK, dK / 0.9)
    assert (rates >= 6.89e-12 * dK**3 * (1 - 1e-12)).all()
    assert rates[0] == pytest.approx(6.89e-12 * 0.5**3, abs=0)


def test_nasgro_says_that_its_threshold_is_constant():
    law = wf.Nasgro(5e-11, 2.8, 0.5, 0.5, 90, 2.5, 0.3, threshold=6)
    flaw = wf.Flaw(a=2, c=8, **PIPE)
    with pytest.warns(wf.AccuracyWarning, match="threshold is constant here"):
        wf.grow(flaw, wf.Cycle(wf.Pressure(16), wf.Pressure(20)), law)
    with wf.Record() as record:
        wf.grow(flaw, wf.Cycle(wf.Pressure(2), wf.Pressure(20)), law)
    assert (record.warnings, "threshold is constant" in str(law)) == ([], True)


def test_a_threshold_is_in_the_unit_of_K():
    line = f"{GROW} --a 2 --c 8 --pressure 20"
    expected = answer(f"{line} --threshold 1.9922")["cycles"]
    assert answer(f"{line} --threshold 63 --k-unit N/mm^1.5")["cycles"] == pytest.approx(expected)
    assert "above any metal's" in answer(f"{line} --threshold 63")["warnings"][0]
    job = {
        "flaw": {"a": 2, "c": 8, "k_unit": "N/mm^1.5", **PIPE},
        "cycles": {"max": {"pressure": 20}, "r_ratio": 0.1},
        "fatigue": {"C": 1.65e-11, "m": 3, "threshold": 63},
    }
    with pytest.warns(wf.AccuracyWarning, match="threshold has no unit"):
        assert wf.read_job(job).grow().cycles == pytest.approx(expected)


@pytest.mark.parametrize("modulus", ["30Mpsi", "30 MPSI", "30Msi", "30 Mlbf/in2", "30000ksi"])
def test_a_million_psi_is_no_thousandth(modulus):
    assert wf.Inputs(young=modulus).asked["young"] == pytest.approx(206_843, rel=1e-5)


def test_a_boundary_heeds_the_yield_stress_and_refuses_a_steady_load():
    line = "critical --ri 100 --t 10 --pressure 20 --membrane 9 --toughness 30"
    done = run(f"{line} --yield-stress 550")
    assert "linear-elastic fracture mechanics does not hold" in done.stderr
    needed = 4 / np.pi * (30 / 550) ** 2 * 1000
    for row in (row for row in rows(done.stdout) if row["a [mm]"]):
        a, c = float(row["a [mm]"]), float(row["c [mm]"])
        assert ("not linear-elastic" in row["note"]) == (min(a, c, 10 - a) < needed)
    assert "--steady is for the factor" in run(f"{line} --steady membrane", 2).stderr


def test_of_several_tables_the_first_that_holds_the_crack_serves_it(data):
    case, line = data / "case-format-1.json", "sif --ri 160 --t 40 --c 50 --pressure 10"
    tables = f"--table '{case}' --table atlas"
    assert answer(f"{line} --a 20 {tables}") == answer(f"{line} --a 20 --table '{case}'")
    assert answer(f"{line} --a 10 {tables}") == answer(f"{line} --a 10")
    Path("list.csv").write_text("a,t\n20,40\n10,40\n")
    sources = [row["source"] for row in rows(run(f"{line} --flaws list.csv {tables}").stdout)]
    assert ["atlas" in source for source in sources] == [False, True]
    life = answer(f"{GROW} --a 2 --c 8 --pressure 20 {tables}")
    assert life["cycles"] == answer(f"{GROW} --a 2 --c 8 --pressure 20")["cycles"]


def test_an_option_or_a_stop_that_does_not_count_gives_a_warning():
    assert "--a is given 2 times" in run(f"{GROW} --a 1 --a 2 --c 8 --pressure 20").stderr
    with pytest.warns(wf.AccuracyWarning, match="length does not apply"):
        flaw = wf.Flaw(a=2, c=np.inf, **PIPE)
        wf.grow(flaw, wf.Cycle(max=wf.Pressure(20)), PARIS, stop=wf.Stop(c=50))


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ("sif --pressure 20 --profile bare.csv", "K_deepest"),
        ("critical --pressure 20 --toughness 30", "factor"),
        ("grow --pressure 20 --r-ratio 0.1 --paris 1.65e-11,3 --toughness 25", "cycles"),
        ("grow job.toml", "cycles"),
    ],
)
def test_the_units_of_a_row_are_its_own(line, key):
    Path("job.toml").write_text(JOB)
    Path("list.csv").write_text("units,a,c\nsi,2.54,10.16\nus,0.1,0.4\n")
    si, us = rows(run(f"{line} --ri 100 --t 10 --flaws list.csv").stdout)
    size = 1.0988435 if key == "K_deepest" else 1
    assert float(us[key]) * size == pytest.approx(float(si[key]), rel=1e-4)


def test_units_beside_a_job_leave_its_own_numbers_alone():
    Path("job.toml").write_text(f"[flaw]\nunits = 'si'\nri = 100\nt = 10\na = 2\nc = 8\n{JOB}")
    si, us = answer("grow job.toml"), answer("grow job.toml --units us")
    assert [us["cycles"], us["a"] * 25.4] == pytest.approx([si["cycles"], si["a"]], rel=1e-4)


def test_a_list_echoes_its_loads_laws_and_stops():
    Path("job.toml").write_text(JOB)
    Path("list.csv").write_text("a,c\n2,8\n3,9\n")
    said = run("grow job.toml --ri 100 --t 10 --flaws list.csv").stderr
    for words in ("membrane 30 MPa", "pressure 20 MPa", "C = 1.65e-11", "toughness = 30 MPa"):
        assert said.count(words) == 1
    for command in ("sif", "critical --toughness 30"):
        said = run(f"{command} --ri 100 --t 10 --profile bare.csv --flaws list.csv").stderr
        assert "profile bare.csv: 2 points" in said


@pytest.mark.parametrize("crack", ["embedded", "pair"])
def test_a_doubled_plate_is_echoed_with_its_whole_thickness(crack):
    for line in ("sif --a 2", "critical --toughness 20"):
        said = run(f"{line} --crack {crack} --t 10 --c 8 --membrane 200").stderr
        assert ("plate 2t = 20 mm thick" in said, "wall t" in said) == (True, False)


def test_a_crack_beyond_all_solves_is_marked_in_every_answer():
    for command in (GROW, "critical --ri 100 --t 10 --toughness 90"):
        marks = [answer(f"{command} --a 2 --c {c} --pressure 5")["beyond_solves"] for c in (8, 2e4)]
        assert marks == [False, True]


def test_corrosion_warns_if_the_operating_load_is_among_the_cycles():
    flaw, law = wf.Flaw(a=2, c=6, t=20, ri=200), wf.Paris(1.65e-11, 3, threshold=3)
    given = {"corrosion": wf.Corrosion(1.5e-12, 1.6, threshold=9), "block": "1 year"}
    cycle = wf.Cycle(wf.Pressure(18), wf.Pressure(20), count=10)
    with pytest.warns(wf.AccuracyWarning, match="make the operating load a steady one"):
        wf.grow(flaw, cycle, law, steady=wf.Membrane(50), **given)
    cycle = wf.Cycle(wf.Pressure(0), wf.Pressure(2), count=10)
    with warnings.catch_warnings(action="error"):
        life = wf.grow(flaw, cycle, law, steady=wf.Membrane(50) + wf.Pressure(18), **given)
    assert np.isfinite(life.years)


def test_thermal_stresses_take_the_poisson_ratio_of_the_wall():
    flaw = wf.Inputs(a=2, c=6, **PIPE).flaw()
    own = wf.Inputs(a=2, c=6, **PIPE, nu=0.2, thermal="-50,200000,1e-5").load(flaw)
    usual = wf.Thermal(-50, 2e5, 1e-5)
    assert wf.sif(flaw, own).K_deepest == pytest.approx(wf.sif(flaw, usual).K_deepest * 0.7 / 0.8)


def test_a_plateau_of_K_is_reported_at_its_coldest():
    """A thin wall under a slow ramp has the same K for most of it."""
    wall = {"film": 5000, "conductivity": 40, "diffusivity": 1e-5, "E": 200e3, "alpha": 1.2e-5}
    shock = wf.ThermalShock(temperatures=[290, 20], times=[0, 3600], **wall)
    response = wf.shock_response(wf.Flaw(ri=100, t=10, a=2, c=8), shock)
    assert response.peak_time == pytest.approx(3600, rel=1e-3)
    assert max(peak["temperature"] for peak in response.peaks.values()) < 22
