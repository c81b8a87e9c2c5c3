"""Verification: the papers' worked examples, handbook formulas and the independent calculation."""

import math

import numpy as np
import pytest

import wf

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

HER_CHANG = wf.published("her-chang")

# Her and Chang's Table 3, G3 at A and B, in the order of Table 1.
TABLE_3 = [
    (0.436, 0.011), (0.447, 0.029), (0.545, 0.057), (0.432, 0.021), (0.451, 0.037),
    (0.499, 0.059), (0.435, 0.058), (0.461, 0.041), (0.517, 0.055), (0.456, 0.034),
    (0.428, 0.045), (0.528, 0.052), (0.501, 0.038), (0.499, 0.045), (0.529, 0.051),
]  # fmt: skip


def G(geometry, stress, source, method=None):
    """G at A and B for a stress that is a function of x/a, or a load."""
    a, c = geometry.a_t, geometry.c_t
    flaw = wf.Flaw(a=a, c=c, t=1, ri=geometry.ri_t, crack=geometry.crack, side=geometry.side)
    load = stress if isinstance(stress, wf.Load) else lambda x: stress(x / a)
    result = wf.sif(flaw, load, source, method=method)
    scale = math.sqrt(math.pi * a / 1000 / geometry.Q)
    return np.array([K / scale for K in (result.K_deepest, result.K_surface) if K is not None])


@pytest.mark.parametrize("method", ["universal", "three-term", "least-squares", "polynomial"])
def test_every_family_gives_back_its_two_reference_loads(table, method):
    for row in table.rows:
        for n in (0, 1):
            expected = [row.values[f"Y{n}"], row.values[f"F{n}"]]
            found = G(row.geometry, lambda u, n=n: u**n, table, method)
            assert found == pytest.approx(expected, abs=1e-10)


def test_her_and_chang_pressure_example():
    # Equation 37 prints 6.396, which does not follow from Table 1.
    found = G(wf.Geometry(ri_t=4, a_c=0.4, a_t=0.5), wf.Pressure(1), HER_CHANG)[0]
    assert found == pytest.approx(6.419, abs=5e-4)


def test_her_and_chang_table_3_but_for_its_misprint():
    found = np.array([G(row.geometry, lambda u: u**3, HER_CHANG) for row in HER_CHANG.rows])
    assert found[6, 1] == pytest.approx(0.028, abs=5e-4)  # Printed as 0.058.
    difference = np.abs(found - TABLE_3)
    difference[6, 1] = 0
    assert difference[:, 1].max() < 0.0035
    assert difference[:, 0].max() < 0.0135  # Table 3 does not follow exactly from Table 1.


def test_her_and_chang_fits_miss_their_table_by_the_known_amounts():
    misses = []
    for row in HER_CHANG.rows:
        found = wf.published("her-chang-fit").reference(row.geometry)
        misses.append(
            np.abs([*found.deepest.G, *found.surface.G] - np.array([*row.values.values()]))
        )
    assert np.max(misses, axis=0) == pytest.approx([0.044, 0, 0.031, 0], abs=0.001)


def test_universal_meets_its_third_conditions():
    m = wf.universal("deepest", [1.234, 0.718], 0.4)
    assert np.diff(m(np.array([-1e-3, 0, 1e-3]), 1.0), 2) / 1e-6 == pytest.approx(0, abs=1e-4)
    assert wf.universal("surface", [0.929, 0.173], 0.4)(1.0, 1.0) == pytest.approx(0, abs=1e-12)


def test_three_term_meets_kasivitamnuay_equations_14_and_18():
    Q = wf.Geometry(ri_t=4, a_c=0.4, a_t=0.5).Q
    _, M1, _, M2 = wf.three_term("deepest", [1.234, 0.718], 0.4).M
    _, N1, _, N2 = wf.three_term("surface", [0.929, 0.173], 0.4).M
    assert 2 / 15 * (5 * M1 + 3 * M2 + 15) * (2 * Q) ** 0.5 / math.pi == pytest.approx(1.234)
    assert 4 / 15 * (5 * N1 + 3 * N2 + 15) * Q**0.5 / math.pi == pytest.approx(0.929)


@pytest.mark.parametrize("a_t", [0.05, 0.2, 0.4, 0.6, 0.8, 0.9])
def test_wu_strips_against_tada(a_t):
    # Tada's formulas are good to 0.5% and 0.1%; Wu's fits to 3.4% and, but at its very end, 1.2%.
    b = math.pi * a_t / 2
    edge = (0.752 + 2.02 * a_t + 0.37 * (1 - math.sin(b)) ** 3) / math.cos(b)
    edge *= math.sqrt(math.tan(b) / b)
    centre = (1 - 0.025 * a_t**2 + 0.06 * a_t**4) / math.sqrt(math.cos(b))
    for crack, name, expected, tolerance in (
        ("plate", "wu-edge", edge, 0.039),
        ("embedded", "wu-centre", centre, 0.013 if a_t < 0.9 else 0.028),
    ):
        found = G(wf.Geometry(crack=crack, a_c=0, a_t=a_t), wf.Membrane(1), wf.published(name))
        assert found == pytest.approx([expected], rel=tolerance)


def test_wu_strips_use_the_published_weight_function_and_not_a_recalibrated_one():
    geometry, source = wf.Geometry(crack="plate", a_c=0, a_t=0.3), wf.published("wu-edge")
    published = source.reference(geometry).deepest
    assert published.weight_functions["universal"].M[1] != pytest.approx(3, abs=0.1)
    assert G(geometry, lambda u: u**4, source) == pytest.approx(published.G[4], abs=1e-12)


@pytest.mark.parametrize(
    ("name", "deepest", "surface"), [("wu-surface", 0.051, 0.09), ("newman-raju", 0.051, 0.24)]
)
def test_published_plates_against_the_independent_calculation(independent, name, deepest, surface):
    plates = {g: case for g, case in independent.items() if g.crack == "plate"}
    assert any(g.a_c > 1 for g in plates)
    for geometry, case in plates.items():
        found = wf.published(name).reference(geometry)
        expected = [case["deepest"]["G0"], case["deepest"]["G1"]]
        assert pytest.approx(expected, rel=deepest) == found.deepest.G
        assert found.surface.G[0] == pytest.approx(case["surface"]["G0"], rel=surface)


def test_newman_raju_bending_is_the_handbook_H():
    # At a/c = 1 and a/t = 0.5: H2 = 1 - 1.34 / 2 - 0.03 / 4 at A, and H1 = 1 - 0.45 / 2 at B.
    geometry, source = wf.Geometry(crack="plate", a_c=1, a_t=0.5), wf.published("newman-raju")
    H = G(geometry, wf.Bending(1), source) / G(geometry, wf.Membrane(1), source)
    assert pytest.approx([0.3225, 0.775]) == H


@pytest.mark.parametrize(
    ("method", "deepest", "surface"),
    [
        ("universal", 5.6, 3.4),
        ("three-term", 7.2, 19.3),
        ("least-squares", 0.1, 0.9),
        ("polynomial", 0.7, 1.3),
    ],
)
def test_errors_of_the_families_on_steep_loads(independent, write_table, method, deepest, surface):
    """The figures of docs/theory/families.md: per cent of G0, for a/c from 0.2 to 1."""
    worst = np.zeros(2)
    for g, case in independent.items():
        if 0.2 <= g.a_c <= 1:
            A, B = case["deepest"], case["surface"]
            row = {f"{k}{n}": p[f"G{n}"] for k, p in (("Y", A), ("F", B)) for n in range(5)}
            row |= {key: getattr(g, key) for key in ("crack", "side", "ri_t", "a_c", "a_t")}
            source = write_table([row])
            loads = {"cos": lambda u: np.cos(2 * np.pi * u), "exp": lambda u: np.exp(-5 * u)}
            for name, load in loads.items():
                error = abs(G(g, load, source, method) - [A[name], B[name]]) / [A["G0"], B["G0"]]
                worst = np.maximum(worst, 100 * error)
    assert worst == pytest.approx([deepest, surface], abs=0.06)
