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
    direct, angles = femref.solve(geometry, loads=stresses), [0, 10, 45, 90]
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
