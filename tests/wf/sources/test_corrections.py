"""The atlas's corrections for a plate's width and for cladding."""

import json
import shutil

import numpy as np
import pytest

import femref
import wf
from femref import Geometry
from femref.atlas.recipes import CorrectionRecipe, read_recipes
from wf.reading.keys import without_format
from wf.reading.toml import read_toml
from wf.sources.atlas.archive import read_about
from wf.sources.atlas.correction import FOLDER
from wf.sources.atlas.source import SHIPPED, read_atlas

PLATE = {"crack": "plate", "t": 10}
TENSION = wf.Membrane(100)


def test_each_shipped_correction_is_that_of_the_grid_file_and_passed_its_validation():
    grid = SHIPPED.parents[3] / "studies" / "atlas.toml"
    recipes = read_recipes(grid, without_format(read_toml(grid), 2, ""))
    recipes = {own.family: own for own in recipes if isinstance(own, CorrectionRecipe)}
    assert {path.stem for path in (SHIPPED / FOLDER).iterdir()} == recipes.keys()
    for name, recipe in recipes.items():
        about = read_about(SHIPPED / FOLDER / f"{name}.npz")
        assert about | recipe.about == about
        assert about["check"]["all points"]["largest"] < recipe.domain.largest_error


def test_a_narrow_plate_meets_a_direct_solve_under_any_stress_along_the_front():
    geometry = Geometry(crack="plate", a_c=0.5, a_t=0.6, width=3.5)
    stresses = {"steep": lambda x, z: np.exp(-5 * x), "tilted": lambda x, z: x * z**2}
    direct, angles = femref.solve(geometry, "fine", loads=stresses), [0, 10, 45, 90]
    flaw = wf.Flaw(a=6, c=12, width=35, **PLATE)
    loads = {"steep": lambda x: np.exp(-5 * x / 6), "tilted": lambda x, z: x / 6 * (z / 12) ** 2}
    solved = {name: direct.loads[name].at(angles)[:, 0] for name in loads}
    loads["uniform"], solved["uniform"] = wf.Membrane(1), direct.G(angles)[:, 0]
    scale = flaw.normaliser * flaw.units.K_factor
    for name, load in loads.items():
        result = wf.sif(flaw, load, angles=angles)
        errors = np.abs(result.K_front / scale - solved[name])
        assert (errors < 0.003 * solved["uniform"]).all()
        assert (errors < result.error_front / scale).all()


def test_a_through_crack_follows_the_secant_formula():
    flaw = {"c": np.array([50, 100, 150]), "shape": "through", **PLATE}
    wide, narrow = (wf.sif(wf.Flaw(**flaw, width=W), TENSION).K_middle for W in (np.inf, 400))
    ratio = flaw["c"] / 200  # Tada's refinement of Feddersen's formula is good to 0.1%.
    secant = (1 - 0.025 * ratio**2 + 0.06 * ratio**4) / np.sqrt(np.cos(np.pi / 2 * ratio))
    assert narrow / wide == pytest.approx(secant, rel=0.003)


def test_the_correction_vanishes_for_a_wide_plate():
    infinite, wide = (wf.sif(wf.Flaw(a=6, c=12, width=W, **PLATE), TENSION) for W in (np.inf, 1e9))
    assert wide.points == pytest.approx(infinite.points, rel=1e-12)
    assert wide.errors == pytest.approx(infinite.errors, rel=1e-9)


@pytest.mark.parametrize("extrapolate", [False, True])
@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"a": 6, "c": 17, "width": 40}, "2c/W = 0.85 is outside the range 2c/W 0 to 0.8"),
        ({"a": 1, "c": 1, "width": 4}, "W/t = 0.4 is outside the range W/t from 0.5"),
        ({"a": 9.2, "c": 10, "width": 40}, "a/t = 0.92 is outside"),
    ],
)
def test_a_crack_outside_the_range_is_refused_with_the_command_that_solves_it(
    sizes, words, extrapolate
):
    with pytest.raises(wf.InputError, match=f"(?s){words}.*femref solve .*--set"):
        wf.sif(wf.Flaw(**sizes, **PLATE), TENSION, extrapolate=extrapolate)


def test_another_poisson_s_ratio_and_the_t_stress_are_refused():
    flaw = wf.Flaw(a=6, c=12, width=40, **PLATE)
    with pytest.raises(wf.InputError, match="has no crack of the type"):
        wf.sif(flaw, TENSION, wf.open_atlas().select(nu=0.25))
    with pytest.raises(wf.InputError, match="holds no T-stress"):
        wf.sif(flaw, TENSION, t_stress=True)


def test_a_correction_s_file_has_a_version_and_is_no_atlas_by_itself(tmp_path):
    with pytest.raises(wf.InputError, match="only a correction"):
        read_atlas(SHIPPED / FOLDER / "plate-width.npz")
    shutil.copy(SHIPPED / "plate.npz", tmp_path)
    (tmp_path / FOLDER).mkdir()
    np.savez(tmp_path / FOLDER / "new.npz", about=json.dumps({"format": 2}))
    with pytest.raises(wf.InputError, match=r"has format 2.*upgrade"):
        wf.sif(wf.Flaw(a=6, c=12, width=40, **PLATE), TENSION, read_atlas(tmp_path))


CLAD = {"clad": 0.3, "clad_modulus": 0.75, **PLATE}
ON_CLADDING = wf.Profile([0, 0.3, 0.3, 10], [1, 1, 0, 0])


def normalised(flaw, K):
    return K / (flaw.normaliser * flaw.units.K_factor)


def test_a_crack_through_cladding_meets_the_independent_values():
    flaw = wf.Flaw(a=1, c=2, **CLAD)
    results = [wf.sif(flaw, load) for load in (wf.Membrane(1), lambda x: x, ON_CLADDING)]
    G, errors = normalised(flaw, np.array([(r.K_deepest, r.error_deepest) for r in results]).T)
    assert (np.abs(G - [1.1005, 0.7011, 0.2184]) < np.minimum(errors, 0.003 * 1.1005)).all()


def test_a_jump_just_behind_the_tip_of_a_360_degree_crack_meets_a_direct_solve():
    sizes = CLAD | {"crack": "circumferential", "a": 0.33, "c": np.inf, "ri": 100}
    flaw = wf.Flaw(**sizes)
    direct = femref.solve(flaw.geometry()).loads
    ramp = wf.Profile([0, 0.2999, 0.3001, 10], [1, 1, 0, 0])
    for load in (ON_CLADDING, ramp):
        G = normalised(flaw, wf.sif(flaw, load).K_deepest)
        assert pytest.approx(direct["clad"].at(90)[0, 0], abs=0.001) == G
    with pytest.warns(wf.AccuracyWarning, match="wall of one material"):
        G = normalised(flaw, wf.sif(flaw, wf.PipeBending(1)).K_deepest)
    assert pytest.approx(direct["bending"].at(90)[0, 0], rel=0.002) == G


def test_K_jumps_at_the_interface_and_the_largest_is_found_beside_it():
    flaw = wf.Flaw(a=np.array([0.6, 1, 2.5]), c=2.5, **CLAD)
    load, crossing = ON_CLADDING + wf.Membrane(1), np.degrees(np.arcsin(0.3 / flaw.a))
    angles = [*(crossing - 1e-3), *(crossing + 1e-3), 0, *range(2, 91, 4)]
    result = wf.sif(flaw, load, angles=angles)
    before, after = np.diagonal(result.K_front[:, :3]), np.diagonal(result.K_front[:, 3:6])
    assert before / after == pytest.approx(0.75, rel=0.02)
    assert result.K_max == pytest.approx(result.K_front.max(axis=1), rel=0.003)


def test_cladding_of_the_base_metal_s_modulus_changes_nothing():
    plain, equal, nearly = (
        wf.sif(wf.Flaw(a=1, c=2, **PLATE, **own), ON_CLADDING, angles=[10, 30]).K_front
        for own in ({}, {"clad": 0.3}, {"clad": 0.3, "clad_modulus": 1 + 1e-12})
    )
    assert (equal == plain).all()
    assert nearly == pytest.approx(plain, rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"a": 0.2}, "clad/a = 1.5 is outside the range"),
        ({"clad_modulus": 0.6}, "clad_modulus = 0.6 is outside the range"),
        ({"crack": "axial", "ri": 20}, "t/Ri = 0.5 is outside the range"),
        ({"crack": "axial", "ri": 100, "side": "outside"}, "has no crack of the type"),
        ({"width": 40}, "has no crack of the type"),
    ],
)
def test_a_clad_crack_outside_the_range_is_refused(changes, words):
    with pytest.raises(wf.InputError, match=f"(?s){words}.*femref solve .*--set clad="):
        wf.sif(wf.Flaw(**{"a": 1, "c": 2} | CLAD | changes), TENSION)


def test_the_slenderest_clad_crack_tends_to_the_long_one():
    finite, long = (wf.sif(wf.Flaw(a=0.5, c=c, **CLAD), ON_CLADDING) for c in (1e4, np.inf))
    assert finite.beyond_solves
    assert abs(finite.K_deepest - long.K_deepest) < finite.error_deepest


def test_a_clad_crack_grows_until_it_leaves_the_range():
    with pytest.warns(wf.AccuracyWarning, match="may lengthen faster"):
        life = wf.grow(
            wf.Flaw(a=1, c=3, **CLAD),
            wf.Cycle(max=TENSION),
            wf.Paris(1e-11, 3),
            stop=wf.Stop(a_t=0.9),
        )
    assert (life.stop, life.a) == ("source", pytest.approx(8, rel=1e-3))


def test_a_correction_of_format_1_keeps_opening(data, tmp_path):
    shutil.copy(SHIPPED / "long-plate.npz", tmp_path)
    (tmp_path / FOLDER).mkdir()
    shutil.copy(data / "correction-format-1.npz", tmp_path / FOLDER)
    flaw = wf.Flaw(a=0.5, c=np.inf, **CLAD)
    stored, shipped = (wf.sif(flaw, ON_CLADDING, own) for own in (read_atlas(tmp_path), None))
    assert stored.K_deepest == pytest.approx(shipped.K_deepest, rel=0.002)


def test_a_correction_is_rebuilt_by_the_atlas_s_command(tmp_path):
    grid = tmp_path / "grid.toml"
    grid.write_text(
        'format = 2\n[corrections]\nlong-plate-clad = { nodes = 20, checks = 2, quality = "draft" }'
    )
    femref.build_atlas(grid, tmp_path / "solves", tmp_path, jobs=1)
    shutil.copy(SHIPPED / "long-plate.npz", tmp_path)
    flaw = wf.Flaw(a=0.5, c=np.inf, **CLAD)
    built, shipped = (wf.sif(flaw, ON_CLADDING, own) for own in (read_atlas(tmp_path), None))
    assert built.K_deepest == pytest.approx(shipped.K_deepest, rel=0.005)
