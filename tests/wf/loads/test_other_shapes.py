"""Loads in a sphere, and on buried and through cracks."""

import numpy as np
import pytest
from scipy.integrate import quad

import wf
from wf.loads.base import Function

SPHERE = wf.Flaw(crack="sphere", ri=30, t=20, a=5, c=10)
BURIED = {"shape": "buried", "ri": 100, "t": 20, "a": 3, "d": 8, "c": 12}
THROUGH = {"shape": "through", "ri": 100, "t": 20, "c": 12}


def over_the_equator(load):
    return quad(lambda x: float(load.stress(np.array(x), SPHERE)) * 2 * (30 + x), 0, 20)[0]


def test_a_spheres_wall_carries_the_pressure_on_its_bore():
    load = wf.Pressure(10, faces=False)
    assert over_the_equator(load) == pytest.approx(10 * 30**2)
    assert load.components(np.array([0.0, 20]), SPHERE)[0] == pytest.approx([-10, 0], abs=1e-12)
    assert load.stress(np.array(20.0), SPHERE) == pytest.approx(1.5 * 10 * 27 / (125 - 27))


def test_a_spheres_thermal_stress_balances_and_spans_the_restrained_strain():
    load, ends = wf.Thermal(50, 2e5, 1e-5, 0.3), np.array([0.0, 20])
    assert over_the_equator(load) == pytest.approx(0, abs=1e-6)
    assert load.components(ends, SPHERE)[0] == pytest.approx([0, 0], abs=1e-9)
    assert np.diff(load.stress(ends, SPHERE)) == pytest.approx(50 * 2e5 * 1e-5 / 0.7)


@pytest.mark.parametrize(("sizes", "on_faces"), [(BURIED, 0), (THROUGH, 10)])
def test_pressure_reaches_the_faces_of_a_crack_that_opens_to_the_inside(sizes, on_faces):
    flaw, x = wf.Flaw(**sizes), np.array(8.0)
    more = wf.Pressure(10).stress(x, flaw) - wf.Pressure(10, faces=False).stress(x, flaw)
    assert more == pytest.approx(on_faces)


@pytest.mark.parametrize("point", ["deepest", "surface"])
@pytest.mark.parametrize(
    "load",
    [
        wf.Polynomial([3, -20, 15, 40]),
        wf.WeldResidual(300),
        wf.Profile([0, 2, 2, 5, 5, 6.5, 9, 9, 11, 11, 20], [9, 7, -4, 3, 8, -2, 5, 1, 0, 6, 2]),
    ],
)
def test_closed_forms_span_a_buried_cracks_height(load, point):
    flaw = wf.Flaw(**BURIED | {"d": [8, 9.7, 4], "side": "outside"})
    sampled = Function(lambda x: load.stress(x, flaw)).integrals(flaw, point, 6)
    assert load.integrals(flaw, point, 6) == pytest.approx(sampled, abs=1e-6)


@pytest.mark.parametrize(
    ("sizes", "load", "words"),
    [
        (BURIED, wf.Profile([6, 20], [1, 1]), "must start at the crack's near edge, 5"),
        (BURIED, wf.Profile([0, 10], [1, 1]), r"d \+ a = 11"),
        (THROUGH, wf.Profile([0, 19], [1, 1]), "the wall t = 20"),
        (BURIED, wf.Field([6, 20], [-20, 20], np.ones((2, 2))), "x = 5 to 11"),
        (THROUGH, wf.Field([0, 0, 20, 20], [-13, 13, -9, 9], np.ones(4)), "a corner is missing"),
        (THROUGH, wf.Notch(100, 1), "no part of a through crack"),
        (THROUGH | {"crack": "sphere"}, wf.AxialForce(1e6), "not a sphere"),
        (THROUGH | {"crack": "sphere"}, wf.Moment(1e6), "not crack = sphere"),
        (THROUGH | {"crack": "sphere"}, wf.Pressure(1, ends="open"), "does not apply to a sphere"),
    ],
)
def test_a_load_that_does_not_fit_is_refused(sizes, load, words):
    with pytest.raises(wf.InputError, match=words):
        load.check(wf.Flaw(**sizes))


def test_a_buried_crack_needs_its_stress_only_where_it_is():
    flaw, profile = wf.Flaw(**BURIED), wf.Profile([5, 11], [10, 40])
    profile.check(flaw)
    wf.Field([5, 11], [-12, 12], np.ones((2, 2))).check(flaw)
    assert profile.integrals(flaw, "surface", 2)[1] == pytest.approx(25)
