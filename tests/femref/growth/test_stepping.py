"""The steps and the events of a free front, with closed forms in place of the finite elements."""

from itertools import islice

import numpy as np
import pytest
from scipy.fft import dct, idct
from scipy.integrate import quad
from scipy.special import ellipe

import wf
from femref.growth.body import CrackedBody, SolvedFronts
from femref.growth.front import Front
from femref.growth.limits import Conditions
from femref.growth.running import Growth
from femref.growth.section import Section, arc_lengths
from femref.growth.start import front_along
from wf.growth.life.limits import StopValues
from wf.growth.loading.block import LoadBlock

PHI = np.linspace(0, 2 * np.pi, 721)
STRESS, C = 100, 1e-10


class Slab(CrackedBody):
    """A wall 1 m thick, whose K under a unit stress is a function of a front's points."""

    is_mirrored = False

    def __init__(self, K, loads):
        super().__init__(wf.Flaw(a=1, c=1, t=1000, crack="plate"), loads, "standard", 1)
        corners = np.array([(0, -9), (0, 9), (1, 9), (1, -9), (0, -9)], dtype=float)
        self.section, self.K, self.solves = Section.of([(corners, True)]), K, 0

    def part(self, fronts):
        raise NotImplementedError

    def solve(self, fronts):
        self.solves += 1
        points = [front.line(7)[: -1 if front.is_closed else None] for front in fronts]
        K = np.concatenate([self.K(own) for own in points])[None]
        return SolvedFronts(np.vstack(points), K[None], 1e-3 * K, "closed form")


def grown(K, lines, law, *, c=np.inf, a_t=np.inf, leak=np.inf, scale=1):
    flaw = wf.Flaw(a=1, c=1, t=1000, crack="plate")
    cycle = wf.Cycle(wf.Membrane(0), wf.Membrane(STRESS))
    block = LoadBlock(flaw, (), [cycle], None, (law, None), 1.0)
    body = Slab(K, block.loads)
    stops = StopValues(*np.array([[a_t, leak, 1000 * c, np.inf, np.inf]]).T)
    growth = Growth(Conditions(body, block, stops, wf.Rules()), scale)
    first = growth.first([front_along(body, line) for line in lines])
    return [first, *islice(growth.states(first), 80)], body


def closed(x, z):
    line = np.column_stack([0.5 + x, z])
    line[-1] = line[0]
    return line


def irwin(points):
    x, z = (points - [0.5, 0]).T
    a, c = np.linalg.lstsq(np.column_stack([x * x, z * z]), np.ones(len(x)))[0] ** -0.5
    return (
        np.sqrt(np.pi * a) / ellipe(1 - (a / c) ** 2) * ((x / a) ** 2 + (a * z / c**2) ** 2) ** 0.25
    )


def harmonics(points):
    """The cosine series of the radius of a nearly circular front."""
    x, z = (points - [0.5, 0]).T
    waves = np.cos(np.outer(np.arctan2(x, z), np.arange(13)))
    return np.linalg.lstsq(waves, np.hypot(x, z))[0], waves


def gao_and_rice(points):
    series, waves = harmonics(points)
    orders = np.arange(1, 13)
    ripples = waves[:, 1:] @ ((1 - orders) / 2 * series[1:]) / series[0]
    return 2 * np.sqrt(series[0] / np.pi) * (1 + ripples)


def test_an_ellipse_stays_confocal_and_the_estimate_covers_the_life():
    a, c = 0.01, 0.03
    start = closed(a * np.sin(PHI), c * np.cos(PHI))
    runs = [grown(irwin, [start], wf.Paris(C, 2), c=0.06, scale=scale) for scale in (1, 0.5)]
    last_a = np.sqrt(0.06**2 - c**2 + a**2)

    def cycles_a_metre(x):
        return ellipe(1 - x**2 / (x**2 + c**2 - a**2)) ** 2 / (C * np.pi * x * STRESS**2)

    exact = quad(cycles_a_metre, a, last_a)[0]
    for states, _ in runs:
        last, (x, z) = states[-1], (states[-1].fronts[0].points - [0.5, 0]).T
        assert last.stop == "length"
        assert np.hypot(x / last_a, z / 0.06) == pytest.approx(1, abs=1.5e-3)
        assert abs(last.age - exact) < last.step_error < 6e-3 * exact
        assert last.raised_age / last.age == pytest.approx(1.001**-2, abs=1e-4)
    assert runs[0][1].solves < 15 < runs[1][1].solves


@pytest.mark.parametrize(("order", "m", "growth"), [(3, 2, 2.0), (4, 3, 1.5), (8, 4, 1.1)])
def test_a_ripple_decays_at_gao_and_rices_rate(order, m, growth):
    radius = 0.02 * (1 + 0.005 * np.cos(order * PHI))
    start = closed(radius * np.sin(PHI), radius * np.cos(PHI))
    states, _ = grown(gao_and_rice, [start], wf.Paris(C, m), c=0.02 * growth)
    series = harmonics(states[-1].fronts[0].line())[0]
    expected = 1e-4 * (series[0] / 0.02) ** (m * (1 - order) / 2)
    assert series[order] == pytest.approx(expected, abs=3e-6)


def test_long_steps_stay_stable_under_a_steep_law():
    """A frozen K would need steps of under 0.02 of the radius for these ripples."""
    radius = 0.01 * (1 + 0.002 * np.cos(12 * PHI) + 0.01 * np.cos(5 * PHI))
    start = closed(radius * np.sin(PHI), radius * np.cos(PHI))
    states, body = grown(gao_and_rice, [start], wf.Paris(C, 8), c=0.1)
    series = harmonics(states[-1].fronts[0].line())[0]
    assert np.abs(series[2:]).max() < 1e-4 * series[0]
    assert body.solves < 30


THRESHOLD = 2 * STRESS * 0.02 / np.sqrt(np.pi * 0.03)


@pytest.mark.parametrize(
    "law",
    [
        wf.Paris(C, 3, threshold=THRESHOLD),
        wf.FatigueFunction(lambda dK, R: C * np.maximum(dK - THRESHOLD, 0) ** 2),
    ],
)
def test_a_front_arrests_where_K_falls_to_the_threshold(law):
    def falling(points):
        return gao_and_rice(points) * (0.02 / harmonics(points)[0][0])

    states, _ = grown(falling, [closed(0.02 * np.sin(PHI), 0.02 * np.cos(PHI))], law, c=0.1)
    assert states[-1].stop == "arrest"
    assert harmonics(states[-1].fronts[0].points)[0][0] == pytest.approx(0.03, rel=5e-3)


def uniform(points):
    """The same K everywhere, but for Rice's first-order effect of the short ripples."""
    s = arc_lengths(points)
    even = np.linspace(0, s[-1], 1025)
    directions = np.unwrap(np.arctan2(*np.diff(points, axis=0).T))
    curvature = np.diff(np.interp(even, (s[1:] + s[:-1]) / 2, directions)) / even[1]
    k = np.pi * np.arange(1024) / s[-1]
    ripples = idct(dct(curvature - np.median(curvature)) * k**3 / (k**2 + 15**2) ** 2)
    return 0.1 * (1 - np.interp(s, (even[1:] + even[:-1]) / 2, ripples) / 2)


def semicircle(radius, centre):
    return np.column_stack([radius * np.sin(PHI[:361]), centre + radius * np.cos(PHI[:361])])


def area(front):
    x, z = front.line().T
    return abs(np.trapezoid(x, z))


def test_two_unequal_cracks_merge_at_the_rules_gap_and_lose_no_area():
    lines = [semicircle(0.2, 0.25), semicircle(0.1, -0.15)]
    states, _ = grown(uniform, lines, wf.Paris(C, 3), a_t=0.247)
    (k,) = [k for k, state in enumerate(states) if state.event]
    (right, left), (joined,) = states[k - 1].fronts, states[k].fronts
    assert (states[k].event, states[k].age) == ("merge", states[k - 1].age)
    gap = np.linalg.norm(right.points[:, None] - left.points, axis=2).min()
    assert gap == pytest.approx(0.1 * left.size, rel=0.1)
    assert 1 < area(joined) / (area(right) + area(left)) < 1.02
    assert joined.lengths == pytest.approx((left.lengths[0], right.lengths[1]), abs=1e-3)


def test_a_buried_crack_breaks_out_and_then_through():
    start = closed(0.1 * np.sin(PHI) - 0.2, 0.1 * np.cos(PHI))
    states, _ = grown(uniform, [start], wf.Paris(C, 3), c=0.65, leak=0.8)
    events = [(state.event, state.side, len(state.fronts)) for state in states if state.event]
    assert events == [("surface", "near", 1), ("leak", "far", 2)]
    speed = C * (0.1 * STRESS) ** 3
    ages = [state.age for state in states if state.event]
    # The ligament is 0.4 of the radius at the first event, and 0.2 of the wall at the second.
    assert ages == pytest.approx([(0.3 / 1.4 - 0.1) / speed, 0.4 / speed], rel=0.01)
    assert states[-1].stop == "length"
    for front in states[-1].fronts:
        assert sorted(front.points[[0, -1], 0]) == pytest.approx([0, 1])


def test_a_solve_that_fails_keeps_the_states_before_it():
    def up_to_a_size(points):
        if points[:, 0].max() > 0.2:
            raise wf.ComputationError("no mesh")
        return uniform(points)

    *before, last = grown(up_to_a_size, [semicircle(0.1, 0)], wf.Paris(C, 3))[0]
    assert (last.stop, last.notes, last.age) == ("failed", ("no mesh",), before[-1].age)
    assert 0.17 < last.fronts[0].size <= 0.2


def test_the_spline_follows_a_slender_ellipse():
    body = Slab(uniform, [])
    line = np.column_stack([0.05 * np.sin(PHI[:361]), 0.5 * np.cos(PHI[:361])])
    front = front_along(body, line)
    assert isinstance(front, Front)
    assert front.parameter_of(line)[1].max() < 2e-4 * 0.05
    assert arc_lengths(front.line())[-1] == pytest.approx(ellipe(0.99), rel=1e-4)
