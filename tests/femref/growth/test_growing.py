"""`femref.grow` and its command. K is a closed form wherever the elements are not the subject."""

import json
import shutil
import warnings
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock

import femref
import wf
from femref.growth import growing
from femref.growth.body import SolvedFronts
from femref.growth.folder import from_text
from femref.growth.running import Growth
from femref.growth.walls import Wall

SAMPLE = Path(__file__).parent / "folder-1"
JOB = """
[flaw]
crack = "plate"
t = 10
a = 2
c = 2
[[cycles]]
max = {membrane = 100}
r_ratio = 0
[fatigue]
C = 1e-11
m = 3
[stop]
a_t = 0.26
"""
FLAW = wf.Flaw(a=2, c=2, t=10, crack="plate")
CYCLE, LAW = wf.Cycle(wf.Membrane(0), wf.Membrane(100)), wf.Paris(1e-11, 3)
ERROR = 0.01


def K_of(a, stress=100):
    """That of a penny-shaped crack, whose radius is in mm."""
    return 2 * stress * np.sqrt(a / 1000 / np.pi)


def cycles_to(a):
    return 2 * (2**-0.5 - a**-0.5) / 1000 / (1e-11 * K_of(1) ** 3)


class Solver:
    """Gives every point the K of a penny as deep as the crack, under the stress at that depth."""

    def __init__(self):
        self.count, self.fails_from, self.error, self.shear, self.notes = 0, np.inf, None, 0, ()

    def __call__(self, body, fronts):
        self.count += 1
        if self.count >= self.fails_from:
            raise self.error
        points = np.vstack([front.line() for front in fronts])
        size = np.array([max(front.size for front in fronts)])
        stresses = body.pressures(fronts, size, 0 * size)[0]
        K = np.outer(K_of(size * body.flaw.t, stresses), np.ones(len(points)))
        modes = [K, self.shear * K, 0 * K] if self.shear else [K]
        return SolvedFronts(points, np.array(modes), ERROR * np.abs(K), "closed", self.notes)


@pytest.fixture
def solver(monkeypatch, tmp_path):
    own, make = Solver(), growing.cracked_body

    def cracked_body(*arguments, **keywords):
        body, fronts = make(*arguments, **keywords)
        body.solve = lambda fronts: own(body, fronts)
        return body, fronts

    monkeypatch.setattr(growing, "cracked_body", cracked_body)
    monkeypatch.setattr(growing, "render_fronts", lambda *_: b"")  # Drawing takes a second.
    monkeypatch.chdir(tmp_path)
    Path("job.toml").write_text(JOB)
    return own


def test_the_json_has_the_keys_of_wf_grow_and_the_whole_fronts(solver, femref_command):
    solver.notes = ["a note of every solve"]
    run = femref_command("grow job.toml --json -o history.csv")
    found = json.loads(run.stdout)
    assert found.keys() > wf.read_job("job.toml").grow().to_dict().keys()
    assert found["cycles"] == pytest.approx(cycles_to(2.6), rel=1e-3)
    # Over a step the error stays as it was at the start, while K rises by up to 6%.
    assert found["error_K"] == pytest.approx(1 - (1 + ERROR) ** -3, rel=0.03)
    assert found["error"] == pytest.approx(found["error_K"] + found["error_integration"])
    assert found["warnings"] == solver.notes
    assert found["ellipse"]["cycles"] == wf.read_job("job.toml").grow().cycles
    x, z = np.transpose(found["fronts"][-1])
    assert np.hypot(x, z) == pytest.approx(2.6, rel=1e-3)
    assert [z[0], z[-1]] == pytest.approx([found["c"], -found["c"]])
    rows = Path("history.csv").read_text().splitlines()[1:]
    assert len(rows) == len(found["fronts"]) == len(found["steps"]) == run.stderr.count("step ")


def test_the_error_of_a_at_a_time_is_what_a_higher_K_adds(solver):
    life = femref.grow(FLAW, CYCLE, LAW, stop=wf.Stop(cycles=cycles_to(2.4)))
    raised = (2**-0.5 - (2**-0.5 - 2.4**-0.5) * (1 + ERROR) ** 3) ** -2
    assert (life.stop, life.error) == ("time", 0)
    assert life.error_a == pytest.approx(raised - 2.4, rel=0.1)


@pytest.mark.parametrize(
    ("error", "status", "stop"),
    [(femref.ComputationError("no mesh"), 1, "failed"), (KeyboardInterrupt(), 130, "interrupted")],
)
def test_a_run_that_is_cut_short_keeps_its_steps_and_goes_on(
    solver, femref_command, error, status, stop
):
    whole = femref_command("grow job.toml --json")
    solves, solver.count, solver.fails_from, solver.error = solver.count, 0, 3, error
    run = femref_command("grow job.toml --json --out run")
    found = json.loads(run.stdout)
    assert (run.exit_code, found["stop"], found["lower_bound"]) == (status, stop, True)
    assert found["fronts"] == json.loads(whole.stdout)["fronts"][:2]
    assert ("no mesh" in found["reason"]) == (stop == "failed")
    assert json.loads(Path("run/life.json").read_text()) == found
    solver.count, solver.fails_from = 0, np.inf
    assert femref_command("grow job.toml --json --out run").stdout == whole.stdout
    assert solver.count == solves - 2


def test_a_step_that_runs_out_of_memory_loses_nothing(solver):
    solver.fails_from, solver.error = 3, MemoryError()
    with pytest.warns(wf.AccuracyWarning, match="lower bound.*MemoryError"):
        assert len(femref.grow("job.toml").fronts) == 2


def test_a_folder_serves_one_life_and_one_run(solver, femref_command):
    Path("stress.csv").write_text("depth [mm],stress [MPa]\n0,100\n10,100\n")
    Path("job.toml").write_text(JOB.replace("membrane = 100", 'profile = "stress.csv"'))
    command = "grow job.toml --until-a-t 0.205 --out run"
    assert femref_command(command).exit_code == 0

    def refusal(line):
        run = femref_command(line)
        assert run.exit_code == 2
        return run.stderr

    assert "its quality, step factor;" in refusal(f"{command} --quality fine --step-factor 0.5")
    assert "its stops;" in refusal(command.replace("0.205", "0.3"))
    assert "holds other files" in refusal("grow job.toml --out .")
    with FileLock("run/.lock"):
        assert "another run" in refusal(command)
    Path("stress.csv").write_text("depth [mm],stress [MPa]\n0,100\n10,101\n")
    assert "its loads, input files;" in refusal(command)


def test_a_folder_of_the_first_format_goes_on(solver):
    shutil.copytree(SAMPLE, "run")
    assert from_text(Path("run/states/step-0001.json").read_text()).age > 0
    life = femref.grow("job.toml", out="run")
    assert life.cycles == pytest.approx(cycles_to(2.6), rel=1e-3)
    assert solver.count == len(life.fronts) - 2


@pytest.mark.parametrize(("yields", "K", "stop"), [(400, 5.6, "fracture"), (83.2, 200, "collapse")])
def test_a_criterion_ends_the_life_on_its_curve(solver, yields, K, stop):
    criterion = wf.Criterion(yield_stress=yields, tensile_strength=1.5 * yields, toughness=K)
    life = femref.grow(FLAW, CYCLE, LAW, stop=wf.Stop(criterion=criterion))
    same = wf.assess(wf.Flaw(a=life.a, c=life.c, t=10, crack="plate"), wf.Membrane(100), criterion)
    assert life.stop == stop
    assert life.cycles > 0
    assert life.load_factor == pytest.approx(1, abs=1e-4)
    assert life.Lr == pytest.approx(same.Lr)
    assert life.Kr == pytest.approx(K_of(life.a) / K, rel=1e-3)


@pytest.mark.parametrize(("threshold", "arrests_again"), [(1.015, True), (1.005, False)])
def test_an_arrest_is_tried_again_with_K_raised(solver, threshold, arrests_again):
    law = wf.Paris(1e-11, 3, threshold=threshold * K_of(2))
    warns = pytest.warns(wf.AccuracyWarning, match="within the error of K it does not")
    with nullcontext() if arrests_again else warns:
        life = femref.grow(FLAW, CYCLE, law, stop=wf.Stop(a_t=0.21))
    assert (life.stop, life.cycles) == ("arrest", np.inf)
    assert life.error_a == pytest.approx(0 if arrests_again else 0.1)


def test_a_free_front_is_never_shown_as_an_ellipse(solver):
    life = femref.grow(FLAW, CYCLE, LAW, stop=wf.Stop(a_t=0.201))
    with pytest.raises(wf.InputError, match="plot_fronts"):
        wf.plot_life(life, "p.png")
    with wf.Record() as record, pytest.raises(wf.InputError, match="other rules"):
        record.save("r.html", life, cycles=CYCLE, fatigue=LAW)


def test_large_shear_and_unused_keys_are_warned_of(solver):
    solver.shear = 0.3
    with pytest.warns(wf.AccuracyWarning) as caught:
        femref.grow(FLAW, CYCLE, LAW, stop=wf.Stop(a_t=0.21), rules=wf.Rules(widening=2), young=2e5)
    texts = "\n".join(str(own.message) for own in caught)
    for words in ("0.3 times mode I", "widening has no effect", "no opening area"):
        assert words in texts


def test_neighbours_merge_in_a_body_that_the_atlas_lacks(solver, femref_command):
    Path("job.toml").write_text(JOB.replace("t = 10", "t = 10\ngap = 0.5\nnu = 0.1"))
    options = "--yield 400 --tensile-strength 500 --toughness 100 --until-a-t 0.216"
    run = femref_command(f"grow job.toml --json --plot p.png --report r.html {options}")
    found = json.loads(run.stdout)
    (merge,) = found["events"]
    assert (merge["name"], merge["stable"], found["ellipse"]) == ("merge", True, None)
    assert merge["c"] == pytest.approx(2.25 + merge["a"], rel=0.01)
    assert [len(found["steps"][k]["points"]) for k in (0, -1)] == [2, 1]
    page = Path("r.html").read_text()
    for words in ("merges with its neighbour", "Rules of the free front", "femref grow job.toml"):
        assert words in page
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_a_straight_front_is_handed_to_wf_grow(solver):
    ring = wf.Flaw(a=2, c=np.inf, t=10, ri=100, crack="circumferential")
    with pytest.warns(wf.AccuracyWarning, match="stays straight"):
        life = femref.grow(ring, CYCLE, LAW, stop=wf.Stop(a_t=0.3), report="r.html")
    assert "only its depth grows" in Path("r.html").read_text()
    assert life.cycles == wf.grow(ring, CYCLE, LAW, stop=wf.Stop(a_t=0.3)).cycles
    assert life.fronts[-1][0][0] == pytest.approx([3, 100 * np.pi])
    assert solver.count == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rules": wf.Rules(fixed_shape=True)}, "no fixed shape"),
        ({"fatigue": replace(LAW, C=np.array([1e-11, 2e-11]))}, "one at a time"),
        ({"step_factor": 0}, "above 0"),
        ({"surface_layer": 1}, "at most"),
        ({"job": "job.toml"}, "beside a job"),
    ],
)
def test_bad_input_is_refused_before_any_solve(solver, changes, words):
    with pytest.raises(femref.InputError, match=words):
        femref.grow(**{"job": FLAW, "cycles": CYCLE, "fatigue": LAW} | changes)
    assert solver.count == 0


def half_ellipse(a, c, z=0, is_far=False):
    phi = np.linspace(0, np.pi, 17)
    return np.column_stack([np.abs(10 * is_far - a * np.sin(phi)), z + c * np.cos(phi)])


def grown(fronts, flaw=FLAW, **stop):
    """The life of some fronts, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        life = femref.grow(flaw, CYCLE, LAW, front=fronts, stop=wf.Stop(**stop))
    return life, "\n".join(str(own.message) for own in caught)


@pytest.fixture
def any_wall(solver, monkeypatch):
    """Measured fronts make a wall of their own, which gets the closed form too."""
    monkeypatch.setattr(Wall, "solve", lambda body, fronts: solver(body, fronts))


def criterion_of(toughness=100):
    return wf.Criterion(yield_stress=360, tensile_strength=460, toughness=toughness)


def Lr_of(**sizes):
    flaw = wf.Flaw(t=10, crack="plate", **sizes)
    return wf.assess(flaw, wf.Membrane(100), criterion_of()).Lr


def test_a_surface_crack_stops_at_its_depth_beside_a_taller_buried_one(any_wall):
    phi = np.linspace(0, 2 * np.pi, 33)
    buried = np.column_stack([5 + 1.7 * np.sin(phi), 15 + 4 * np.cos(phi)])
    life, _ = grown([half_ellipse(3, 3), buried], a_t=0.305)
    assert life.cycles == pytest.approx(cycles_to(3.05) - cycles_to(3), rel=0.01)
    assert (life.shape, life.a, life.c) == ("surface", *[pytest.approx(3.05, rel=1e-3)] * 2)
    assert [(own["shape"], round(own["z"])) for own in life.other_cracks] == [("buried", 15)]
    assert "another crack at the end: buried" in life.text()
    assert "several cracks" in life.no_ellipse


def test_the_history_follows_the_crack_that_reaches_the_stop(any_wall):
    life, _ = grown([half_ellipse(3, 3), half_ellipse(2, 8, 20)], c=8.03)
    assert life.history["a"][[0, -1]] == pytest.approx([2, 2.03], rel=1e-3)
    assert life.c == pytest.approx(8.03)


@pytest.mark.parametrize(("z", "a", "words"), [(0, 7, "face each other across"), (30, 4, "do not")])
def test_cracks_that_face_each_other_share_a_ligament(any_wall, z, a, words):
    fronts = [half_ellipse(4, 8), half_ellipse(3, 6, z, is_far=True)]
    life, said = grown(fronts, cycles=1, criterion=criterion_of())
    assert life.Lr == pytest.approx(Lr_of(a=a, c=8), rel=1e-3)
    assert life.history["K_deepest"][0] == pytest.approx(K_of(4), rel=1e-3)
    assert words in said


def test_a_crack_near_an_edge_has_the_reference_stress_of_a_narrower_plate(any_wall):
    plate = wf.Flaw(a=2, c=2, t=10, crack="plate", width=60)
    life, said = grown([half_ellipse(6, 10, 17)], plate, cycles=1, criterion=criterion_of())
    assert life.Lr == pytest.approx(100 / 360 / (1 - 0.6 * 20 / 26), rel=1e-3)
    assert "nearer edge" in said


def test_a_leak_whose_margin_is_within_the_error_of_K_is_warned_of(solver):
    flaw, criterion = wf.Flaw(a=7.99, c=12, t=10, crack="plate"), criterion_of(11.53)
    life, said = grown(None, flaw, a_t=1, cycles=3000, criterion=criterion)
    (leak,) = life.events
    assert 1 < leak.load_factor < 1.005
    assert "breaks as soon as it leaks" in said
    assert "load factor of 1.00" in life.text()
    assert "Lr falls from" in said


def test_a_toughness_within_the_error_of_K_and_a_failing_ellipse_are_warned_of(solver):
    life, said = grown(None, cycles=10, toughness=1.005 * K_of(2))
    assert (life.stop, life.ellipse.cycles) == ("time", 0)
    assert "the crack fails after 0 cycles, before it reaches this stop" in said
    assert "and the free front does not fail" in said
    assert "and the free front lasts" in grown(None, toughness=K_of(2.2))[1]


def test_a_crack_whose_ends_have_met_is_a_360_degree_crack(solver):
    flaw = wf.Flaw(a=1.5, c=31.39, t=5, ri=10, crack="circumferential")
    assert "360-degree surface crack at the end" in grown(None, flaw, cycles=1)[0].text()


def test_ligaments_that_give_way_at_one_age_are_one_event(solver, monkeypatch):
    def states(_, state):
        stop = "time" * (state.event == "ligament")
        yield replace(state, event="ligament", stop=stop)

    monkeypatch.setattr(Growth, "states", states)
    assert [event.name for event in grown(None, cycles=1)[0].events] == ["ligament"]


def test_wf_grow_too_warns_of_a_toughness_within_the_error_of_K():
    toughness = (1 + 1e-5) * wf.grow(FLAW, CYCLE, LAW).history["K_max"][0]
    with pytest.warns(wf.AccuracyWarning) as caught:
        life = wf.grow(FLAW, CYCLE, LAW, stop=wf.Stop(cycles=1, toughness=toughness))
    assert life.stop == "time"
    assert any("fails after 0 cycles" in str(own.message) for own in caught)
