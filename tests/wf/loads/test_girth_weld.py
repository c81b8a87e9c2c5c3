"""The residual stress across a girth weld."""

import numpy as np
import pytest

import wf
from wf.growth.loading.unit_loads import UnitLoads, mirrored

# At u = 0, 1/2 and 1, by hand from the published coefficients.
LOW, MEDIUM, HIGH = [1, 0.78875, 1], [1, 0.540625, 0.3], [1, 0.36, -0.4]


def pipe(**changes):
    sizes = {"crack": "circumferential", "a": 2, "c": 8, "t": 20, "ri": 200}
    return wf.Flaw(**sizes | changes)


def through_the_wall(load, flaw):
    return load.stress(np.array([0, 0.5, 1]) * flaw.t, flaw)


@pytest.mark.parametrize(("heat", "expected"), [(0.8, LOW), ("1500 J/mm", MEDIUM), (3, HIGH)])
def test_each_class_counts_from_the_bore_on_either_side(heat, expected):
    for side, order in (("inside", 1), ("outside", -1)):
        flaw = pipe(side=side)
        found = through_the_wall(wf.GirthWeldResidual(300, heat, flaw), flaw)
        assert found[::order] / 300 == pytest.approx(expected)


@pytest.mark.parametrize(
    ("heat", "name"),
    [(0.999, "low"), ("25.4 kJ/in", "medium"), ("24 kJ/cm", "medium"), (2.401, "high")],
)
def test_both_boundaries_belong_to_the_medium_class_and_warn(heat, name):
    with pytest.warns(wf.AccuracyWarning, match="jumps to another class"):
        assert f"class is {name}" in wf.GirthWeldResidual(300, heat, pipe()).description


def test_a_bare_heat_input_is_per_inch_in_us_units_and_the_class_is_echoed():
    inputs = wf.Inputs(
        units="us", crack="circumferential", od=24, t=0.5, a=0.1, c=0.4, girth_weld_residual="52,30"
    )
    ((words, _),) = inputs.loads(inputs.flaw())
    assert "30 kJ/in; heat input over t = 93 J/mm^2, so its class is medium" in words


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
def test_each_wall_of_an_array_has_its_own_class_in_k_in_an_assessment_and_in_a_life():
    steel = wf.Criterion(yield_stress=300, tensile_strength=500, toughness=150)

    def answers(t):
        flaw = pipe(t=t)
        weld, law = wf.GirthWeldResidual(300, 1.5, flaw), wf.Corrosion(1.5e-12, 1.6)
        load = weld + wf.Pressure(10)
        life = wf.grow(flaw, steady=load, corrosion=law, stop=wf.Stop(a_t=0.4))
        return wf.sif(flaw, weld).K_deepest, wf.assess(flaw, load, steel).Kr, life.years

    walls = [10, 20, 40]
    expected = np.transpose([answers(t) for t in walls])
    assert np.array(answers(np.array(walls))) == pytest.approx(expected, rel=1e-6)


def test_it_is_secondary_and_stays_with_the_bore_when_the_crack_changes_sides():
    units, outside = UnitLoads(), pipe(side="outside")
    (factor,) = units.factors(wf.GirthWeldResidual(300, 3, pipe())).values()
    assert units.is_secondary == [True]
    found = factor * through_the_wall(mirrored(units.loads[0], outside), outside)
    assert found / 300 == pytest.approx(HIGH[::-1])


def test_each_weld_on_the_others_crack_points_to_the_other():
    axial = pipe(crack="axial")
    with pytest.warns(wf.AccuracyWarning, match="does not open.*--weld-residual"):
        wf.sif(axial, wf.GirthWeldResidual(300, 1.5, axial))
    with pytest.warns(wf.AccuracyWarning, match="--girth-weld-residual"):
        wf.sif(pipe(), wf.WeldResidual(300))


def test_a_wrong_heat_input_or_another_wall_is_not_taken_in_silence():
    for heat, message in (("1.5 kJ", "not a unit of heat input"), (-1, "heat input")):
        with pytest.raises(wf.InputError, match=message):
            wf.GirthWeldResidual(300, heat, pipe())
    with pytest.warns(wf.AccuracyWarning, match="no arc weld's"):
        wf.GirthWeldResidual(300, 1500, pipe())
    with pytest.raises(wf.InputError, match="another wall"):
        wf.sif(pipe(t=10), wf.GirthWeldResidual(300, 1.5, pipe()))
