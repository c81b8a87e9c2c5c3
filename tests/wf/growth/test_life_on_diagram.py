"""A life that ends on the failure assessment diagram, checked against `wf.assess`."""

import csv
import io
import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import wf
import wf.cli
from wf.growth.life import stage

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

STEEL = wf.Criterion(yield_stress=360, tensile_strength=460, toughness=100)
LAW = wf.Paris(1.65e-11, 3)
PIPE = wf.Flaw(a=2, c=8, t=10, ri=100)
PLATE = wf.Flaw(a=2, c=8, t=10, crack="plate")
GROW = "grow --ri 100 --t 10 --a 2 --c 8 --r-ratio 0.1 --paris 1.65e-11,3"
MATERIAL = "--yield-stress 360 --tensile-strength 460 --toughness 100"
JOB = """
flaw = { ri = 100, t = 10, a = 2, c = 8 }
steady = { profile = "even.csv" }
cycles = [{ max = { pressure = 20 } }]
fatigue = { law = "paris", C = 1.65e-11, m = 3 }
[stop]
yield_stress = 360
tensile_strength = "0.46 GPa"
toughness = 60
"""


def run(line):
    return CliRunner().invoke(wf.cli.main, shlex.split(line), catch_exceptions=False)


def answer(line):
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def grown(flaw, cycles, criterion=STEEL, a_t=None, **settings):
    return wf.grow(flaw, cycles, LAW, stop=wf.Stop(criterion=criterion, a_t=a_t), **settings)


def assessed(life, load, **body):
    flaw = wf.Flaw(a=life.a, c=life.c, t=10, **body or {"crack": "plate"})
    return wf.assess(flaw, load, life.criterion)


@pytest.mark.parametrize("code", ["bs7910", "api579"])
def test_the_last_crack_has_a_load_factor_of_one(code):
    p, weld = np.array([20, 25, 27]), wf.WeldResidual(200)
    criterion = replace(STEEL, toughness=np.array([40, 60, 70]), code=code)
    life = grown(PIPE, wf.Cycle(max=wf.Pressure(p)), criterion, steady=weld)
    found = assessed(life, wf.Pressure(p) + weld, ri=100)
    assert (life.cycles > 0).all() and list(life.stop) == list(found.mode)
    assert found.load_factor == pytest.approx(1, abs=1e-4)
    for name in ("load_factor", "Lr", "Kr"):
        assert getattr(life, name) == pytest.approx(getattr(found, name), rel=1e-6)


def test_a_compressive_state_collapses_the_plate():
    life = grown(PLATE, wf.Cycle(wf.Membrane(-320), wf.Membrane(100)))
    assert life.stop == "collapse"
    assert 320 / (1 - life.a / 10 / (1 + 10 / life.c)) == pytest.approx(410, rel=1e-5)
    assert assessed(life, wf.Membrane(100)).load_factor > 2


def test_the_worst_of_a_thousand_states_need_not_have_the_largest_K():
    hot = wf.Secondary(wf.Membrane(330))
    cycles = [wf.Cycle(max=wf.Membrane(s)) for s in np.linspace(50, 320, 1000)]
    life = grown(PLATE, [*cycles, wf.Cycle(max=hot)], replace(STEEL, toughness=300))
    assert assessed(life, wf.Membrane(320)).load_factor == pytest.approx(1, abs=1e-4)


def test_a_log_fails_at_its_highest_reading():
    readings = np.random.default_rng(0).uniform(5, 25, 5000)
    life = grown(PIPE, wf.Spectrum.rainflow(wf.Pressure(1), readings))
    found = assessed(life, wf.Pressure(readings.max()), ri=100)
    assert found.load_factor == pytest.approx(1, abs=1e-4)


def test_a_shock_is_secondary_and_its_pressure_primary():
    wall = {"film": 9000, "conductivity": 40, "diffusivity": 1e-5, "E": 2e5, "alpha": 1.2e-5}
    shock = wf.ThermalShock([0, 6], [280, 130], pressure=wf.Pressure([15, 15]), **wall)
    calm = grown(PIPE, wf.Cycle(max=wf.Pressure(15))).history
    shocked = grown(PIPE, wf.Cycle(shock=shock)).history
    assert shocked["Lr"][0] == pytest.approx(calm["Lr"][0])
    assert shocked["Kr"][0] > 1.2 * calm["Kr"][0]


def test_secondary_loads_alone_can_end_a_life():
    cycle = wf.Cycle(max=wf.Secondary(wf.Membrane(250)))
    life = grown(PLATE, cycle, replace(STEEL, toughness=30))
    assert (life.stop, life.Lr, life.load_factor) == ("fracture", 0, 1)
    assert life.Kr == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("a", [2, 8.2])
@pytest.mark.parametrize("a_t", [None, 1])
def test_a_crack_outside_the_curve_has_no_life_even_if_it_is_arrested(a, a_t):
    flaw, stop = wf.Flaw(a=a, c=20, t=10, crack="plate"), wf.Stop(criterion=STEEL, a_t=a_t)
    cycle = wf.Cycle(wf.Membrane(399), wf.Membrane(400))
    life = wf.grow(flaw, cycle, wf.Paris(1.65e-11, 3, threshold=2), stop=stop)
    found = assessed(life, wf.Membrane(400))
    assert (life.stop, life.cycles, life.events) == (found.mode, 0, ())
    assert life.load_factor == pytest.approx(found.load_factor)


def test_an_arrested_crack_has_its_margin():
    law, stop = wf.Paris(1.65e-11, 3, threshold=20), wf.Stop(criterion=STEEL)
    life = wf.grow(PIPE, wf.Cycle(max=wf.Pressure(10)), law, stop=stop)
    assert life.stop == "arrest"
    assert life.load_factor == pytest.approx(assessed(life, wf.Pressure(10), ri=100).load_factor)


def test_the_uncracked_pipe_collapses_by_its_hoop_stress():
    flaw = wf.Flaw(a=2, c=8, t=10, ri=100, crack="circumferential")
    with pytest.warns(wf.AccuracyWarning, match="uncracked body"):
        life = grown(flaw, wf.Cycle(max=wf.Pressure(45)))
    assert (life.stop, life.cycles) == ("collapse", 0)
    assert life.load_factor == pytest.approx(41 / 45)


def test_a_leak_is_stable_or_breaks():
    for toughness, is_stable in ((100, True), (32, False)):
        loaded = f"--pressure 12 {MATERIAL.removesuffix('100')}{toughness}"
        line = f"{GROW} {loaded} --until-a-t 1"
        (leak,) = answer(line)["events"]
        through = answer(f"assess --shape through --ri 100 --t 10 --c {leak['c']} {loaded}")
        assert leak["load_factor"] == pytest.approx(through["load_factor"])
        text = run(line).stdout
        assert leak["stable"] is is_stable
        assert ("leaks" in text, "breaks" in text) == (is_stable, not is_stable)


def test_a_leak_without_a_formula_is_not_called_stable():
    line = f"{GROW} {MATERIAL} --until-a-t 1 --pressure 12 --code api579"
    found = answer(line)
    assert (found["stop"], found["lower_bound"], found["load_factor"]) == ("formula", True, None)
    assert found["events"][0]["stable"] is None
    assert "leaks or breaks" in run(line).stdout


def test_a_crack_is_not_followed_beyond_its_formula():
    formula = wf.ReferenceStress(
        "mine", lambda _, s: s.membrane, holds=lambda flaw: flaw.a < 5, range="a under 5"
    )
    life = grown(PIPE, wf.Cycle(max=wf.Pressure(20)), replace(STEEL, reference_stress=formula))
    assert (life.stop, life.lower_bound) == ("formula", True) and "a under 5" in life.reason
    assert life.a == pytest.approx(5, rel=1e-5) and life.load_factor > 1


def test_the_error_covers_a_tighter_integration_and_a_raised_K(monkeypatch):
    cycle = wf.Cycle(max=wf.Pressure(np.array([20, 25, 27.5])))
    toughness = np.array([30, 100, 500])
    life = grown(PIPE, cycle, replace(STEEL, toughness=toughness))
    assert set(life.stop) == {"fracture", "collapse"}
    assert life.error_K[0] > 1.3 * life.error_K[2]  # K moves the first life's end too.
    monkeypatch.setattr("wf.growth.life.stepping._TOLERANCE", 1e-9)
    fine = grown(PIPE, cycle, replace(STEEL, toughness=toughness))
    assert (np.abs(life.cycles / fine.cycles - 1) < life.error_integration).all()


def test_a_stop_that_rounding_hides_keeps_its_name(monkeypatch):
    def end_on_the_root(self, name, u):
        self.end = np.fmin(self.end, u)

    monkeypatch.setattr(stage.GrowthStage, "_stop_at", end_on_the_root)
    assert wf.grow(PIPE, wf.Cycle(max=wf.Pressure(20)), LAW).stop == "depth"


def test_without_the_material_collapse_is_said_to_be_unchecked():
    assert "collapse was not checked" in run(f"{GROW} --pressure 20").stdout
    found = answer(f"{GROW} --pressure 20 --toughness 30 --yield-stress 360")
    assert (found["stop"], found["collapse_checked"]) == ("toughness", False)
    assert "yield stress is not used" in found["warnings"][0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (f"{MATERIAL} --reference-stress 200", "holds for one size"),
        (f"{MATERIAL} --shape buried --d 5", "no reference stress"),
        (f"{MATERIAL} --crack circumferential --code api579", "no reference stress"),
        ("--yield-stress 360 --tensile-strength 460", "toughness is missing"),
    ],
)
def test_refusals(options, words):
    result = run(f"{GROW} --pressure 20 {options}")
    assert result.exit_code == 2 and words in result.stderr


def test_a_job_declares_its_profiles(tmp_path):
    (tmp_path / "even.csv").write_text("depth [mm],stress [MPa]\n0,100\n10,100\n")
    (job := tmp_path / "job.toml").write_text(JOB)
    assert "must be declared" in run(f"grow {job}").stderr
    history, plot = tmp_path / "history.csv", tmp_path / "life.svg"
    by_option = answer(f"grow {job} --secondary profile -o {history} --plot {plot}")
    job.write_text(f"{JOB}secondary = 'even.csv'")
    life = wf.read_job(job).grow()
    assert life.cycles == by_option["cycles"]
    load = wf.Pressure(20) + wf.Secondary(wf.Membrane(100))
    assert assessed(life, load, ri=100).load_factor == pytest.approx(1, abs=1e-4)
    *_, last = csv.DictReader(io.StringIO(history.read_text(encoding="utf-8-sig")))
    assert [float(last["Lr"]), float(last["Kr"])] == pytest.approx([life.Lr, life.Kr], rel=1e-5)
    assert "The path in the worst load state" in plot.read_text()


def test_a_list_has_its_own_materials(tmp_path):
    (listed := tmp_path / "list.csv").write_text(
        "yield_stress [MPa],tensile_strength [GPa]\n360,0.46\n360,0.3\n200,0.25\n"
    )
    result = run(f"{GROW} --pressure 25 --toughness 100 --flaws {listed}")
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [row["stop"] for row in rows] == ["fracture", "", "collapse"]
    alone = answer(f"{GROW} --pressure 25 {MATERIAL}")
    assert float(rows[0]["cycles"]) == pytest.approx(alone["cycles"], rel=1e-5)
