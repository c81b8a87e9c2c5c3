"""No search steps over a peak: each finds what a dense scan finds, on rough and stepped inputs."""

import numpy as np
import pytest

import wf
from studies.verification import searches
from wf.search import Samples, first_root, with_peaks

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

PIPE, STEEL = searches.PIPE, searches.STEEL
STEP_AND_RECOVERY = wf.ThermalShock([0, 0, 3600, 7200], [290, 20, 20, 290], film=5000, **STEEL)


@pytest.mark.parametrize("seed", range(12))
def test_K_max_is_the_top_of_a_dense_scan(seed):
    assert -0.1 < searches.K_max_miss(seed, 120) < 0.001  # A peak can lie between scanned angles.


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6, 9, 10])
def test_no_crack_smaller_than_the_critical_one_is_over_the_toughness(seed):
    assert searches.critical_size_miss(seed, 300) < 0.001


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6])
def test_no_life_passes_a_crack_that_is_over_the_toughness(seed):
    assert searches.life_toughness_miss(seed, 300) < 0.001


@pytest.mark.parametrize("seed", range(12))
def test_a_shocks_peaks_are_those_of_a_dense_scan(seed):
    assert searches.shock_miss(seed, 60) < 0.001


@pytest.mark.parametrize("seed", range(9))
def test_no_life_is_unlimited_while_a_point_of_the_front_is_over_its_threshold(seed):
    assert searches.arrest_miss(seed, 45) < 0.001


def test_a_step_that_is_undone_hours_later_has_its_peak_and_its_cycle():
    flaw = wf.Flaw(a=5, c=20, t=25, ri=250)
    assert wf.shock_response(flaw, STEP_AND_RECOVERY).K_peak == pytest.approx(30.73, rel=1e-3)
    life = wf.grow(flaw, wf.Cycle(shock=STEP_AND_RECOVERY), wf.Paris(1.65e-11, 3))
    times = np.append(np.geomspace(0.01, 3000, 300), 7200)
    K = wf.sif(flaw, STEP_AND_RECOVERY.stress(flaw, times)).K_deepest
    assert life.history["dK_deepest"][0] == pytest.approx(np.ptp(K), rel=1e-3)


def test_a_peak_between_two_knots_is_critical(data):
    flaw = wf.Flaw(a=1, c=np.inf, **PIPE)
    load = wf.read_profile(data / "rough-profile.csv", flaw)
    found = wf.critical_size(flaw, load, [15.8, 17])
    assert found.a[0] == pytest.approx(8.63, abs=0.01)
    assert (found.reached[1], found.K_max[1]) == (False, pytest.approx(16.33, abs=0.01))


def test_a_function_with_a_narrow_peak_is_searched_too():
    def band(x):
        return 20 + 900 * np.exp(-(((x - 3.77) / 0.03) ** 2))

    found = wf.critical_size(wf.Flaw(a=1, c=np.inf, **PIPE), band, 12)
    assert 3.7 < found.a < 3.8


def test_a_through_crack_is_critical_where_it_enters_a_narrow_band_of_a_field():
    z = [0, 41, 43, 45, 400]
    field = wf.Field([0, 10], z, [[5, 5, 500, 5, 5]] * 2, symmetric=True)
    flaw = wf.Flaw(c=10, t=10, shape="through", crack="plate")
    assert 41 < wf.critical_size(flaw, field, 25).c < 44


def test_K_at_the_very_depth_of_a_knot_is_that_beside_it():
    flaw = wf.Flaw(a=2.7, c=9, d=5, shape="buried", **PIPE)
    x = np.linspace(2.5, 7.5, 41)
    load = wf.Profile([0, *x, 10], 100 + 50 * np.cos(np.arange(43) ** 2))
    angles = np.degrees(np.arcsin((x - 5) / 2.7))
    on, beside = (wf.sif(flaw, load, angles=angles + step).K_front for step in (0, 1e-4))
    assert on == pytest.approx(beside, rel=1e-3)


def test_noise_above_the_tolerance_does_not_prolong_a_search():
    noise = np.random.default_rng(0)

    def flat(which, places):
        return noise.normal(1, 1e-2, len(places))

    samples = Samples.of(flat, np.zeros(9, int), np.arange(9.0))
    assert len(with_peaks(flat, samples, 1e-5).places) < 1000


def test_a_search_for_a_root_evaluates_no_place_twice():
    places = []

    def excess(which, x):
        places.extend(zip(which, x, strict=True))
        return x**2 - 2 - which

    samples = Samples.of(excess, np.array([0, 0, 0, 1, 1]), np.array([0.0, 1, 2, 1, 2]))
    assert first_root(excess, samples, 1e-12) == pytest.approx(np.sqrt([2, 3]))
    assert len(set(places)) == len(places)


def test_the_error_along_the_front_is_the_same_for_one_crack_and_for_many():
    one, many = (
        wf.sif(
            wf.Flaw(ri=100, t=10, a=np.full(count, 4.0), c=5),
            wf.Profile([0, 2, 10], [0, 100, -300]),
        )
        for count in (1, 200)
    )
    assert 0 < one.angle_max[0] < 90
    assert many.error_max == pytest.approx(one.error_max[0], rel=1e-3)
