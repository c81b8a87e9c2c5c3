"""Seeded properties of the integrals, and checks against SciPy's quadrature."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import wf

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=20)
SEEDS = st.integers(0, 2**32 - 1)
METHODS = st.sampled_from(["universal", "three-term", "least-squares", "polynomial"])
POINTS = ["deepest", "surface"]


def random_case(seed):
    """A flaw inside the table's range, and a rough profile with one jump."""
    rng = np.random.default_rng(seed)
    a = rng.uniform(8, 32)
    x = np.sort(np.concatenate([[0, 40], rng.uniform(0, 40, 8), [rng.uniform(1, a)] * 2]))
    flaw = wf.Flaw(a=a, c=a / rng.uniform(0.2, 1), t=40, ri=160)
    return flaw, wf.Profile(x, rng.uniform(-300, 300, len(x))), rng


def K(flaw, load, source, method=None):
    result = wf.sif(flaw, load, source, method=method)
    return np.array([result.K_deepest, result.K_surface])


@SEEDED
@given(SEEDS, METHODS)
def test_K_is_linear_in_the_load(table, seed, method):
    flaw, profile, rng = random_case(seed)
    p, q = rng.uniform(-3, 3, 2)
    other = rng.uniform(-300, 300, len(profile.depths))
    parts = [K(flaw, load, table, method) for load in (profile, wf.Profile(profile.depths, other))]
    mixed = wf.Profile(profile.depths, p * profile.stresses + q * other)
    summed = p * profile + q * wf.Profile(profile.depths, other)
    for load in (mixed, summed):
        assert K(flaw, load, table, method) == pytest.approx(p * parts[0] + q * parts[1], abs=1e-8)


@SEEDED
@given(SEEDS, METHODS)
def test_K_does_not_depend_on_the_units(table, seed, method):
    flaw, profile, _ = random_case(seed)
    inch, ksi = 25.4, 6.894757293168361
    sizes = {name: getattr(flaw, name) / inch for name in ("a", "c", "t", "ri")}
    imperial = wf.Flaw(**sizes, units=wf.Units("in", "ksi", "ksi in^0.5"))
    load = wf.Profile(profile.depths / inch, profile.stresses / ksi) + wf.Pressure(10 / ksi)
    expected = K(flaw, profile + wf.Pressure(10), table, method)
    assert K(imperial, load, table, method) * ksi * 0.0254**0.5 == pytest.approx(expected, abs=1e-8)


@SEEDED
@given(SEEDS, METHODS)
def test_collinear_points_change_nothing(table, seed, method):
    flaw, profile, rng = random_case(seed)
    extra = rng.uniform(0, 40, 200)
    x = np.append(profile.depths, extra)
    stress = np.append(profile.stresses, np.interp(extra, profile.depths, profile.stresses))
    order = np.argsort(x, kind="stable")
    denser = wf.Profile(x[order], stress[order])
    assert K(flaw, denser, table, method) == pytest.approx(
        K(flaw, profile, table, method), abs=1e-8
    )


@SEEDED
@given(SEEDS, st.sampled_from(POINTS))
def test_closed_forms_match_quadrature_for_twelve_terms(seed, point):
    flaw, profile, rng = random_case(seed)
    for load in (profile, wf.Polynomial(rng.uniform(-300, 300, 7))):
        numerical = (wf.Membrane(0) + (lambda x, load=load: load.stress(x, flaw))).integrals
        closed = load.integrals(flaw, point, 12)
        assert closed == pytest.approx(numerical(flaw, point, 12), abs=1e-9 * 300)


@pytest.mark.parametrize("point", POINTS)
@pytest.mark.parametrize("load", ["profile", "notch"])
def test_integrals_match_scipy(point, load):
    flaw, profile, _ = random_case(1)
    load = profile if load == "profile" else wf.Notch(100, 3)
    a, knots = float(flaw.a), load.knots[(load.knots > 0) & (load.knots < flaw.a)]
    breaks = np.sqrt(1 - knots / a if point == "deepest" else knots / a)

    def integrand(u, k):
        x = a * (1 - u * u if point == "deepest" else u * u)
        return 2 * u**k * float(load.stress(np.array(x), flaw))

    expected = [quad(integrand, 0, 1, (k,), points=breaks, epsabs=1e-11)[0] for k in range(5)]
    assert load.integrals(flaw, point, 5) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("point", POINTS)
def test_a_million_tiny_segments_lose_no_digits(point):
    flaw, x = wf.Flaw(a=31.7, c=50, t=40, ri=160), np.linspace(0, 40, 10**6)
    exact = wf.Polynomial([300, -500]).integrals(flaw, point, 10)
    found = wf.Profile(x, 300 - 12.5 * x).integrals(flaw, point, 10)
    assert found == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("width", [0, 1e-13])
def test_a_jump_and_a_nearly_vertical_segment_agree_with_the_exact_step(width):
    flaw, step = wf.Flaw(a=20, c=50, t=40, ri=160), [0, 5, 5 + width, 40]
    for x, stress in ((step, [1, 1, 0, 0]), (step[::-1], [0, 0, 1, 1])):
        profile = wf.Profile(x, stress)
        assert profile.integrals(flaw, "surface", 1) == pytest.approx(2 * math.sqrt(0.25))
        assert profile.integrals(flaw, "deepest", 1) == pytest.approx(2 - 2 * math.sqrt(0.75))


@pytest.mark.parametrize(
    ("x", "stress"),
    [([0, 0, 40], [9, 1, 1]), ([0, 20, 20], [1, 1, 9]), ([-1, 0, 0, 40], [9, 9, 1, 1])],
)
def test_a_jump_at_an_end_of_the_crack_does_not_count(table, x, stress):
    flaw = wf.Flaw(a=20, c=50, t=40, ri=160)
    assert K(flaw, wf.Profile(x, stress), table) == pytest.approx(K(flaw, wf.Membrane(1), table))


@pytest.mark.parametrize("method", ["universal", "polynomial"])
def test_arrays_of_cracks_and_profiles_broadcast(table, method):
    rng = np.random.default_rng(2)
    a, x, stresses = np.array([9.0, 20, 31]), np.linspace(0, 40, 9), rng.uniform(0, 300, (2, 9))
    flaws = wf.Flaw(a=a[:, None], c=40, t=40, ri=160)
    result = wf.sif(flaws, wf.Profile(x, stresses) + wf.Pressure(5), table, method=method)
    for i, j in np.ndindex(3, 2):
        load = wf.Profile(x, stresses[j]) + wf.Pressure(5)
        one = wf.sif(wf.Flaw(a=a[i], c=40, t=40, ri=160), load, table, method=method)
        assert result.K_deepest[i, j] == pytest.approx(one.K_deepest)
        assert result.K_surface[i, j] == pytest.approx(one.K_surface)
        assert method != "polynomial" or result.misfit[i, j] == pytest.approx(one.misfit)


def test_a_function_of_single_numbers_is_a_load(table):
    flaw = wf.Flaw(a=20, c=50, t=40, ri=160)
    step = K(flaw, lambda x: 100 if x < 7 else math.exp(0), table)
    assert step == pytest.approx(K(flaw, wf.Profile([0, 7, 7, 40], [100, 100, 1, 1]), table))


def test_quadrature_that_does_not_converge_warns(table):
    flaw = wf.Flaw(a=20, c=50, t=40, ri=160)
    with pytest.warns(wf.AccuracyWarning, match="quadrature"):
        wf.sif(flaw, lambda x: 2 + np.sign(np.sin(1e5 * x)), table)


def test_a_function_that_is_not_finite_is_refused(table):
    with pytest.raises(wf.InputError, match="not finite at x = 0"):
        wf.sif(wf.Flaw(a=20, c=50, t=40, ri=160), lambda x: 1 / x, table)
