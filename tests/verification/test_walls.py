"""Many cracks, a neighbour, restrained ends and cladding: independent values, and simple limits."""

import numpy as np
import pytest

import femref
import wf
from femref import Geometry, InputError

PLATE = {"crack": "plate", "a_c": 0.5, "a_t": 0.1}
LONG = {"crack": "plate", "a_c": 0, "a_t": 0.2}


def solved(quality="standard", mesher=None, **ratios):
    return femref.solve(Geometry(**ratios), quality, mesher=mesher)


def test_eight_cracks_round_a_bore_meet_the_independent_values():
    G = solved(ri_t=1, a_c=0.5, a_t=0.3, cracks=8).G([45, 90])[:, :2]
    assert pytest.approx(np.array([[0.8220, 0.4183], [0.8973, 0.6283]]), rel=0.003) == G


@pytest.mark.parametrize(
    "ratios",
    [
        {"ri_t": 1, "a_c": 0, "a_t": 0.3, "cracks": 5},
        {"ri_t": 3, "a_c": 0, "a_t": 0.3, "cracks": 2},
        {**LONG, "length": 4, "restrained": 1},
    ],
)
def test_the_two_meshers_agree(ratios):
    swept, general = (solved(mesher=mesher, **ratios).deepest for mesher in ("swept", "gmsh"))
    assert swept == pytest.approx(general, rel=2e-4)


def test_restraint_lowers_K_by_the_force_that_closes_the_crack_s_extension():
    """A centre-cracked strip in rigid grips, against its compliance from the free strip's K."""
    strip, depths = {"crack": "embedded", "a_c": 0}, (np.polynomial.legendre.leggauss(4)[0] + 1) / 4
    energies = [np.pi * a * solved(**strip, a_t=a).Y0 ** 2 for a in depths]
    extension = 2 * np.polynomial.legendre.leggauss(4)[1] / 4 @ energies
    buried = {"crack": "plate", "shape": "buried", "a_c": 0, "a_t": 0.25, "d_t": 0.5, "length": 5}
    ratio = solved(**buried, restrained=1).Y0 / solved(**buried).Y0
    assert ratio == pytest.approx(10 / (10 + extension), rel=1e-3)


def test_an_axial_crack_s_ends_are_held_under_an_unsymmetric_load_too():
    geometry = Geometry(ri_t=2, a_c=1, a_t=0.4, length=1.5, restrained=1)
    tilt = {"tilt": lambda x, z: z}
    swept, general = (
        femref.solve(geometry, "draft", mesher=m, loads=tilt) for m in ("swept", "gmsh")
    )
    assert swept.loads["tilt"].at(30) == pytest.approx(general.loads["tilt"].at(30), rel=0.01)


def test_a_crack_through_cladding_meets_the_independent_values_and_its_K_jumps():
    solution = solved("draft", **PLATE, clad=0.03, clad_modulus=0.75)
    values = [*solution.deepest[:2], solution.loads["clad"].at(90)[0, 0]]
    assert values == pytest.approx([1.1005, 0.7011, 0.2184], abs=0.01)  # What draft is good to.
    crossing = np.degrees(np.arcsin(0.3))
    before, after = solution.G([crossing - 0.01, crossing + 0.01])[:, 0]
    assert before / after == pytest.approx(0.75, rel=0.001)


def test_cladding_of_the_base_metal_s_modulus_changes_nothing():
    plain, clad = solved(**LONG), solved(**LONG, clad=0.05)
    assert clad.deepest == pytest.approx(plain.deepest, rel=1e-4)
    assert not plain.loads
    whole = solved(**LONG, clad=0.3, clad_modulus=0.8)
    assert whole.loads["clad"].at(90)[0, 0] == pytest.approx(whole.Y0)


def test_a_neighbour_raises_K_at_the_end_beside_it():
    G = solved("draft", crack="plate", a_c=0.5, a_t=0.5, gap=0.25).G([30, 90, 150])[:, 0]
    assert pytest.approx([1.1104, 1.2887, 1.2217], rel=0.01) == G


@pytest.mark.parametrize(
    ("ratios", "words"),
    [
        ({**PLATE, "cracks": 2}, "cracks = 2 does not apply"),
        ({"ri_t": 1, "a_c": 1, "a_t": 0.3, "cracks": 2.5}, "whole number"),
        ({"ri_t": 1, "a_c": 1, "a_t": 0.3, "cracks": 40}, "fewer cracks"),
        ({**PLATE, "restrained": 1}, "needs the body's length"),
        ({**PLATE, "restrained": 2, "length": 4}, "must be 0 for free ends, or 1"),
        ({**LONG, "gap": 1}, "finite length"),
        ({**PLATE, "gap": 0.5, "width": 1.2}, "room for 1.2 t"),
        ({**PLATE, "gap": 1e-4}, "as one crack"),
        ({**PLATE, "clad_modulus": 0.8}, "give clad too"),
        ({**PLATE, "clad": 0.1}, "nears the interface"),
        ({**PLATE, "clad": 6}, "thinner than the wall"),
        ({**PLATE, "clad": 0.03, "clad_modulus": 190000}, "give that ratio"),
    ],
)
def test_an_impossible_parameter_is_refused_by_name(ratios, words):
    with pytest.raises(InputError, match=words):
        solved(**ratios)


def test_wf_serves_restrained_ends_from_a_saved_case(tmp_path):
    solution = femref.solve(Geometry(**LONG, length=3, restrained=1), weight_function=True)
    solution.save(tmp_path / "held.json")
    flaw = wf.Flaw(crack="plate", t=10, a=2, c=np.inf, restrained=1)
    K = wf.sif(flaw, wf.Polynomial([100]), source=wf.open_source(tmp_path / "held.json")).K_deepest
    assert pytest.approx(100 * solution.Y0 * np.sqrt(np.pi * 0.002)) == K


def test_wf_refuses_a_life_at_a_fixed_gap_and_kirsch_s_field_along_a_bore():
    cycle = wf.Cycle(wf.Polynomial([0]), wf.Polynomial([100]))
    with pytest.raises(InputError, match="closes as the two cracks grow"):
        wf.grow(wf.Flaw(crack="plate", t=10, a=2, c=4, gap=1), cycle, wf.Paris(1e-11, 3))
    with pytest.raises(InputError, match="has its own loads"):
        wf.Notch(100, 10, 0).check(wf.Flaw(crack="hole-corner", t=10, a=3, c=3, radius=10))
