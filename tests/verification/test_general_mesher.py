"""The general mesher against exact solutions, independent values, and the laws of elasticity.

The invariances hold on any mesh within its error, so they use `draft`, which is good to about 1%.
"""

import warnings
from functools import partial

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import femref
from femref.meshing.general.part import CrackedPart, FaceLoad
from femref.solving.part import solve_part
from studies import independent
from studies.verification.parts import step_file, unnamed
from tests.femref.meshing import solids
from tests.femref.meshing.solids import block, crack, load, part, quarter

INSIDE = np.arange(20, 161, 10)


def solved(cracked, quality="draft", **options):
    return solve_part(cracked, unnamed, quality, **options).cracks[0][0]


def test_a_quarter_of_a_plate_meets_the_independent_values():
    plates = {own: G for own, G in independent.read().items() if own.crack == "plate"}
    geometry, known = max(plates.items(), key=lambda case: case[0].a_c)
    solution = femref.solve(geometry, mesher="gmsh")
    assert solution.deepest == pytest.approx(known[-1], rel=0.0025)
    assert solution.surface[:2] == pytest.approx(known[0, :2], rel=0.01)
    assert not solution.warnings


@pytest.mark.parametrize(
    "ratios",
    [{"crack": "bar", "a_c": 0.5}, {"crack": "circumferential", "ri_t": 1, "a_c": 0}],
)
def test_the_tuned_kernel_equals_scikit_fems_forms(ratios):
    geometry = femref.Geometry(a_t=0.3, **ratios)
    with warnings.catch_warnings(action="ignore", category=femref.AccuracyWarning):
        fast, plain = (
            femref.solve(geometry, mesher="gmsh", degree=2, refine=0.5, engine=engine)
            for engine in ("fast", "scikit-fem")
        )
    assert plain.provenance["solver"] == "scikit-fem"
    assert fast.deepest == pytest.approx(plain.deepest, rel=1e-7)


@pytest.mark.parametrize(
    "ratios",
    [
        {"crack": "circumferential", "ri_t": 5, "a_c": 0, "a_t": 0.5},
        {"ri_t": 2, "shape": "buried", "a_c": 0, "a_t": 0.2, "d_t": 0.3},
    ],
)
def test_the_two_meshers_agree_on_a_long_crack(ratios):
    swept, general = (
        femref.solve(femref.Geometry(**ratios), mesher=m, t_stress=True) for m in ("swept", "gmsh")
    )
    assert general.to_dict().keys() == swept.to_dict().keys()
    assert general.deepest == pytest.approx(swept.deepest, rel=2e-4)
    assert general.V11(90) == pytest.approx(
        swept.V11(90), abs=general.t_stress["V11"].error_at(90).max()
    )
    for name, bent in swept.loads.items():
        assert general.loads[name].at(90) == pytest.approx(bent.at(90), rel=2e-4)


def test_an_inclined_penny_in_a_turned_and_scaled_part_has_its_three_exact_K():
    """Kassir and Sih's solution, in half a cube that is 40 radii wide."""
    turn, shift, scale, lean = Rotation.from_rotvec([0.4, -1.1, 0.7]), [300, -20, 90], 0.03, 0.7

    def at(*points):
        return solids.on(*(tuple(turn.apply(np.multiply(p, scale)) + shift) for p in points))

    depth, along = turn.apply([[np.cos(lean), -np.sin(lean), 0], [0, 0, 1]])
    half = CrackedPart(
        "penny",
        step_file(lambda occ: occ.addBox(-20, -20, 0, 40, 40, 20), turn, shift, scale),
        (crack(shift, scale, scale, depth, along),),
        0.3,
        symmetry=at((9, 9, 0)),
        loads=(FaceLoad("pull", at((0, 20, 9), (0, -20, 9)), pressure=-1),),
    )
    solution, phi = solved(half, "standard"), np.radians(angles := np.arange(0, 360, 7.5))
    shear = -np.sin(lean) * np.cos(lean) * 2 / (2 - 0.3)
    exact = [np.cos(lean) ** 2 + 0 * phi, shear * np.sin(phi), -shear * (1 - 0.3) * np.cos(phi)]
    for mode, G in zip([solution.loads["pull"], *solution.shear["pull"]], exact, strict=True):
        G *= 2 / np.pi * np.sqrt(solution.geometry.Q)
        assert mode.at(angles)[:, 0] == pytest.approx(G, abs=0.005 * np.abs(G).max())


@pytest.fixture(scope="module")
def pulled_and_bent():
    loads = [
        load((5, 30, 9), name="pull", force=(0, 300, 0)),
        load((5, 30, 9), name="bend", moment=(0, 0, -500)),
    ]
    on_faces = {"linear": lambda x, z: 1 - 0.8 * x, "tilt": lambda x, z: z}
    return solved(quarter(loads=loads), loads=on_faces)


def test_a_load_on_the_body_agrees_with_its_uncracked_stress_on_the_faces(pulled_and_bent):
    solution, angles = pulled_and_bent, [0, 20, 90, 150, 180]
    for name, G in (
        ("pull", solution.G(angles)[:, :1]),
        ("bend", solution.loads["linear"].at(angles)),
    ):
        assert solution.loads[name].at(angles) == pytest.approx(G, rel=0.002)


def test_a_whole_part_agrees_with_its_quarter_also_under_an_unsymmetric_pressure(pulled_and_bent):
    ends = [load((5, 30, 0), force=(0, 600, 0)), load((5, -30, 0), force=(0, -600, 0))]
    whole = solved(part(loads=ends), loads={"tilt": lambda x, z: z})
    for name, same in (("service", "pull"), ("tilt", "tilt")):
        assert whole.loads[name].at(INSIDE) == pytest.approx(
            pulled_and_bent.loads[same].at(INSIDE), abs=0.015
        )
    assert max(np.abs(mode.at(INSIDE)).max() for mode in whole.shear["service"]) < 0.01


def test_a_sector_with_an_inclined_plane_of_symmetry_gives_lame_s_hoop_stress():
    """Three cracks round a bore, under the pressure in it and on their faces."""
    sector = part(
        partial(solids.tube, ri=10, t=10, length=40, angle=np.pi / 3),
        [crack((10, 0, 0), 4, 6)],
        symmetry=[(18, 0, 20), (7.5, 15 * np.sin(np.pi / 3), 20), (13, 7, 0)],
        loads=[load((10 * np.cos(0.5), 10 * np.sin(0.5), 20), pressure=3, is_on_crack=True)],
    )
    solution = solved(sector, loads={"hoop": lambda x, z: 3 + 1 + 400 / (10 + 4 * x) ** 2})
    assert solution.loads["service"].at(INSIDE) == pytest.approx(
        solution.loads["hoop"].at(INSIDE), rel=0.003
    )


def test_two_cracks_agree_with_one_and_its_mirror_image():
    near = [crack((0, 0, z), 4, 4) for z in (5, -5)]
    half = part(block((0, 0, -30), (10, 30, 60)), near, [(8, 0, 20)])
    first, second = (own[0].G(INSIDE)[:, 0] for own in solve_part(half, unnamed, "draft").cracks)
    twinned = solved(quarter(cracks=near[:1]))
    mirrored = twinned.G(INSIDE)[:, 0]
    assert "a twin of it only 2 mm away" in twinned.warnings[0]
    assert mirrored[-1] > 1.02 * mirrored[0]
    assert first == pytest.approx(mirrored, rel=0.01)
    assert second[::-1] == pytest.approx(mirrored, rel=0.01)
