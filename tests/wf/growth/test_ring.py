"""A crack whose ends meet goes on as a 360-degree crack."""

import warnings

import numpy as np
import pytest

import wf
from wf.cracks.crack import CrackType
from wf.loads.base import FaceFunction
from wf.records.growth_text import life_text
from wf.records.life_sections import life_sections
from wf.sources.atlas.source import open_atlas
from wf.sources.formula import Formula
from wf.sources.ranges import Range
from wf.sources.values import Reference

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

PIPE = {"t": 10, "ri": 50, "crack": "circumferential"}
PARIS, TENSION, FIXED = wf.Paris(1e-11, 3), wf.Membrane(60), wf.Rules(fixed_shape=True)
STEEL = wf.Criterion(yield_stress=360, tensile_strength=460, toughness=150)


def grown(load=TENSION, stop=None, rules=FIXED, source=None, **sizes):
    flaw = wf.Flaw(**PIPE | {"a": 2, "c": 120} | sizes)
    return wf.grow(flaw, wf.Cycle(max=load), PARIS, stop=stop, rules=rules, source=source)


def of_any_length(**kind):
    """A source that has the atlas's values for one crack at every size."""
    flaw = wf.Flaw(**PIPE | {"c": 20} | kind)
    atlas = open_atlas()

    def evaluate(**ratios):
        points = atlas.reference(wf.Flaw(**PIPE | kind | {"c": 20 + 0 * ratios["ri_t"]})).points
        return Reference(points)

    return wf.Source("constant", (Formula(CrackType.of(flaw), Range(ri_t=(1, 9)), evaluate),))


@pytest.mark.parametrize(
    ("side", "radius", "load"),
    [("inside", 50, TENSION + wf.PipeBending(20)), ("outside", 60, TENSION)],
)
def test_the_life_is_that_of_the_finite_crack_and_then_of_the_ring(side, radius, load):
    with pytest.warns(wf.AccuracyWarning, match="cannot leak before it breaks"):
        life = grown(load, side=side)
    (ring,), c = life.events, 0.999 * np.pi * radius
    assert (ring.name, ring.c, life.c, life.stop) == ("ring", np.inf, np.inf, "depth")
    assert ring.a == pytest.approx(2 * c / 120)
    before = grown(load, wf.Stop(c=c * (1 - 1e-6)), side=side)
    after = grown(load, side=side, a=ring.a, c=np.inf)
    assert life.cycles == pytest.approx(before.cycles + after.cycles, rel=2e-4)
    assert min(before.error_K, after.error_K) / 2 < life.error_K < 0.02


def test_a_ring_severs_the_pipe_and_does_not_leak(tmp_path):
    life = grown(stop=wf.Stop(a_t=1, criterion=STEEL))
    assert (life.stop, life.a, life.lower_bound) == ("severed", 8, False)
    assert life.Lr == pytest.approx(60 / 0.2 / 360)
    (ring,) = life.events
    alone = wf.assess(wf.Flaw(a=ring.a, c=np.inf, **PIPE), TENSION, STEEL)
    assert ring.stable and ring.load_factor == pytest.approx(alone.load_factor)
    assert "goes all round the wall" in life_text(life) and "without leaking" in life.reason
    assert list(life.stages()) == ["surface", "360-degree surface"]
    assert len(life_sections(life, {})[-1].tables) == 2


def test_the_reference_stress_does_not_fall_where_its_formula_ends():
    with pytest.warns(wf.AccuracyWarning, match="this program's rule and no code's"):
        life = grown(stop=wf.Stop(c=150, criterion=STEEL))
    x, angle = life.a / 10, 0.8 * np.pi
    factor = (np.pi * (1 - x) + 2 * x * np.sin(angle)) / (np.pi - angle * x)
    assert factor > 1 and life.Lr == pytest.approx(factor * 60 / (1 - x) / 360)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*no code's")
        grown(stop=wf.Stop(c=125, criterion=STEEL))


def test_each_crack_of_an_array_has_its_own_events():
    life = grown(c=np.array([5, 120, 157.05]), stop=wf.Stop(a_t=1))
    ring, leak = life.events
    assert life.stop.tolist() == ["source", "severed", "severed"]
    assert np.isnan(ring.cycles[0]) and ring.cycles[2] == 0 and np.isnan(leak.cycles[1:]).all()
    assert life.cycles[1] == pytest.approx(grown().cycles, rel=2e-4)


def test_a_source_that_ends_before_the_ends_meet_gives_a_lower_bound():
    life = grown(crack="sphere", c=70)
    assert (life.stop, life.events, life.c) == ("source", (), pytest.approx(25 * np.pi, 1e-4))


def test_a_stress_that_cannot_cover_the_ring_gives_a_lower_bound():
    life = grown(FaceFunction(lambda x, z: 60 + 0 * x * z), c=155)
    assert (life.stop, life.events[0].name) == ("load", "ring")
    assert "varies along the surface" in life.reason


def test_a_sphere_s_crack_goes_on_in_the_atlas():
    life = grown(crack="sphere", source=of_any_length(crack="sphere", a=2))
    assert (life.stop, life.c, life.a) == ("depth", np.inf, 8)


def test_a_buried_ring_breaks_out_as_a_ring():
    kind = {"shape": "buried", "a": 1, "d": 4}
    life = grown(source=of_any_length(**kind), **kind)
    assert [(event.name, event.c) for event in life.events] == [
        ("ring", np.inf),
        ("surface", np.inf),
    ]
    assert list(life.stages()) == ["buried", "360-degree buried", "360-degree surface"]


def test_a_through_crack_whose_ends_meet_has_severed_the_pipe():
    kind = {"shape": "through", "a": None}
    life = grown(source=of_any_length(**kind), **kind)
    assert (life.stop, life.lower_bound) == ("severed", False)
    assert life.c == pytest.approx(0.999 * np.pi * 55)


@pytest.mark.parametrize(("formula", "stop"), [("bs7910", "formula"), ("net-section", "depth")])
def test_an_inspection_follows_a_job_s_crack_as_far_as_it_can_assess_it(tmp_path, formula, stop):
    (tmp_path / "list.csv").write_text("a,c\n2,120\n")
    (tmp_path / "job.toml").write_text(
        "cycles = [{max = {membrane = 60}}]\nfatigue = {law = 'paris', C = 1e-11, m = 3}\n"
        "rules = {fixed_shape = true}\n"
    )
    steel = {"yield_stress": 360, "tensile_strength": 460, "toughness": 150}
    options = PIPE | steel | {"membrane": 60, "reference_stress": formula}
    found = wf.assess_flaws(tmp_path / "list.csv", job=tmp_path / "job.toml", **options)
    assert found["life_stop"][0] == stop
