"""The components that build their own solids: simple limits, refusals, and their use in wf."""

import numpy as np
import pytest

import femref
import wf
from wf import Geometry

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

HOLE = {"crack": "hole-corner", "a_c": 1, "a_t": 0.2, "radius": 1}
WELD = {"crack": "weld-toe", "a_c": 1, "a_t": 0.3, "footprint": 2, "stem": 1, "angle": 45}
NOZZLE = {"crack": "nozzle-corner", "a_c": 1, "a_t": 0.4, "ri_t": 3, "nozzle_ri": 1, "nozzle_t": 1}
ANGLES = [20, 45, 70]
DRAFT = 0.015


@pytest.fixture(scope="module")
def large_hole(tmp_path_factory):
    geometry = Geometry(**HOLE | {"a_t": 0.05, "radius": 20, "cracks": 2})
    solution = femref.solve(geometry, "draft", weight_function=True)
    solution.save(path := tmp_path_factory.mktemp("hole") / "case.json")
    return solution, wf.open_source(path)


def test_a_small_crack_in_a_bar_is_one_in_a_half_space():
    bar, plate = (
        femref.solve(Geometry(crack=crack, a_c=1, a_t=0.004), "draft") for crack in ("bar", "plate")
    )
    assert bar.G(ANGLES)[:, :2] == pytest.approx(plate.G(ANGLES)[:, :2], rel=DRAFT)
    G = bar.G(ANGLES)
    bending = bar.to_dict(ANGLES)["loads"]["bending"]["G"]
    assert bending == pytest.approx(G[:, 0] - 0.008 * G[:, 1])


def test_a_large_hole_triples_the_stress_on_a_corner_crack(large_hole):
    corner = femref.solve(Geometry(crack="corner", a_c=1, a_t=0.05), "draft").G(ANGLES)[:, 0]
    assert large_hole[0].G(ANGLES)[:, 0] == pytest.approx(corner, rel=DRAFT)
    assert large_hole[0].loads["tension"].at(ANGLES)[:, 0] == pytest.approx(3 * corner, rel=0.02)


def test_a_vanishing_weld_leaves_a_plate():
    sizes = {"a_c": 1, "a_t": 0.4, "width": 4, "length": 6}
    weld = femref.solve(Geometry(**WELD | sizes | {"footprint": 0.04, "stem": 0.02}), "draft")
    G = femref.solve(Geometry(crack="plate", **sizes), "draft").G(ANGLES)
    assert weld.loads["tension"].at(ANGLES)[:, 0] == pytest.approx(G[:, 0], rel=DRAFT)
    bent = G[:, 0] - 0.8 * G[:, 1]
    assert weld.loads["bending"].at(ANGLES)[:, 0] == pytest.approx(bent, abs=DRAFT)
    assert any("sharp toe" in warning for warning in weld.warnings)


def test_a_membrane_stress_is_the_remote_tension(large_hole):
    solution, source = large_hole
    flaw = wf.Flaw(crack="hole-corner", a=0.5, c=0.5, t=10, radius=200, cracks=2)
    scale = 100 * np.sqrt(np.pi * 0.5e-3 / solution.geometry.Q)
    remote, on_faces = (wf.sif(flaw, s, source) for s in (wf.Membrane(100), wf.Polynomial([100])))
    assert remote.K_surface == pytest.approx(scale * solution.loads["tension"].named("surface")[0])
    assert on_faces.K_surface == pytest.approx(scale * solution.F0, rel=1e-4)
    with pytest.raises(wf.InputError, match="--bending does not apply to crack = hole-corner"):
        wf.sif(flaw, wf.Bending(100), source)
    with pytest.raises(wf.InputError, match="no T-stress under a named load"):
        wf.sif(flaw, wf.Membrane(100), source, t_stress=True)


@pytest.mark.parametrize(("a_c", "a_t"), [(0.05, 0.3), (1, 0.5), (2, 0.8)])
def test_a_bar_s_front_ends_on_its_surface(a_c, a_t):
    phi = np.radians(Geometry(crack="bar", a_c=a_c, a_t=a_t).outline.span())
    assert np.hypot(a_t * np.sin(phi) - 0.5, a_t / a_c * np.cos(phi)) == pytest.approx(0.5)


def test_a_front_ends_on_a_nozzle_s_rounded_corner():
    phi = np.radians(Geometry(**NOZZLE, corner_radius=0.6).outline.span())
    assert np.hypot(0.4 * np.sin(phi) - 0.6, 0.4 * np.cos(phi) - 0.6) == pytest.approx(0.6)
    assert Geometry(**NOZZLE, corner_radius=0.2).outline.span() == (0, 90)


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        (HOLE | {"cracks": 3}, "cracks = 3"),
        (HOLE | {"width": 2.3}, "width = 2.3"),
        (HOLE | {"length": 2}, "length = 2"),
        (HOLE | {"radius": None}, "--set radius"),
        (HOLE | {"stem": 1}, "stem = 1 t does not apply"),
        (HOLE | {"a_c": 0}, "a/c = 0"),
        (WELD | {"stem": 2}, "footprint = 2"),
        (WELD | {"angle": 90}, "angle = 90"),
        (WELD | {"angle": 84}, "angle = 84"),
        (WELD | {"toe_radius": 1}, "toe_radius = 1"),
        (WELD | {"length": 4}, "length = 4"),
        (NOZZLE | {"nozzle_ri": 2}, "nozzle_ri"),
        (NOZZLE | {"corner_radius": 1}, "corner_radius = 1 t rounds away"),
        (NOZZLE | {"fillet": 0.001}, "fillet = 0.001"),
    ],
)
def test_an_impossible_body_is_refused_by_name(sizes, words):
    with pytest.raises(wf.InputError, match=words):
        femref.solve(Geometry(**sizes))


def test_the_swept_mesher_is_refused():
    with pytest.raises(wf.InputError, match="swept does not serve crack = hole-corner"):
        femref.solve(Geometry(**HOLE), mesher="swept")
