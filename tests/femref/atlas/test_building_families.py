"""`femref atlas` with a grid of format 2."""

import json
import tomllib
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import femref
import wf
from femref.atlas import checking, sampling
from femref.atlas.families import FAMILIES
from femref.atlas.family import FamilyDesign, validated
from femref.atlas.gaussian_process import GaussianProcess
from femref.atlas.modes import ColumnGroup, Modes
from femref.atlas.node_list import NodeList
from femref.atlas.recipes import FamilyRecipe, read_recipes
from femref.atlas.samples import NodeValues, ratios_in
from femref.study.adaptive import refine
from wf.cracks.limits import check_range
from wf.solution.front import FrontValues
from wf.solution.solution import Estimate, Solution
from wf.sources.atlas.archive import read_about
from wf.sources.values import ratios_of
from wf.weights.moments import FIELD_TERMS

TINY = (
    'format = 2\nquality = "draft"\ntwice = 2\nchecks = 4\n[families]\nlong-pair = { nodes = 20 }\n'
)


@pytest.fixture(autouse=True)
def few_candidates(monkeypatch):
    """These families are tiny, and most of their time would go on making candidates for nodes."""
    monkeypatch.setattr(sampling, "_CANDIDATES", 256)


def test_a_tiny_atlas_is_solved_validated_and_kept(femref_command, solved, monkeypatch, tmp_path):
    (grid := tmp_path / "grid.toml").write_text(TINY)
    line = "atlas", grid, "--out", tmp_path / "solves", "--write", tmp_path / "tiny", "--jobs", 1
    monkeypatch.setattr(checking, "COVERAGE", 0)  # Four cracks say nothing of coverage.
    with monkeypatch.context() as patch:
        patch.setattr(checking, "MEDIAN", 1e-9)
        patch.setattr("femref.atlas.family._MOST_GROWTH", 1)
        refused = femref_command(*line)
    assert refused.exit_code == 1
    assert "the median error at deepest" in refused.stderr
    assert not list((tmp_path / "tiny").iterdir())

    assert femref_command(*line).exit_code == 0
    path = tmp_path / "tiny" / "long-pair.npz"
    assert read_about(path)["check"]["deepest"]["largest"] < 1e-3
    direct = solved(crack="pair", a_c=0, a_t=0.6)
    for source in (path, path.parent):
        G = wf.open_source(source).reference_of(direct.geometry).deepest.G
        assert pytest.approx(direct.deepest, rel=1e-3) == G

    written = path.stat().st_mtime_ns
    femref.build_atlas(grid, tmp_path / "solves", path.parent)
    assert path.stat().st_mtime_ns == written

    grid.write_text(TINY.replace("checks = 4", "checks = 5"))
    monkeypatch.setattr("femref.atlas.building.FamilyDesign", None)  # The series are kept.
    femref.build_atlas(grid, tmp_path / "solves", path.parent, jobs=1)
    assert read_about(path)["recipe"]["checks"] == 5
    assert wf.open_source(path).reference_of(direct.geometry).deepest.G.tolist() == G.tolist()


def made_up(g):
    """A smooth solution that depends on every ratio, and is a true mirror image if buried."""
    shape, (i, j) = g.outline, np.transpose(FIELD_TERMS)
    angles = np.linspace(*shape.span(), 41)
    x = np.sin(np.radians(angles))[:, None]
    off_centre = 0 if g.d_t is None else g.a_t * (0.5 - g.d_t) / (g.d_t * (1 - g.d_t))
    size = np.exp(0.2 * g.a_t**2 + g.nu * g.a_t) * np.sqrt(g.Q) * shape.factor(angles)[:, None]
    moments = size * (1 - 0.2 * off_centre * x) * x**i / (1 + i + j)
    low, high = shape.load_range
    nodes = np.linspace(-1, 1, 5)
    powers = np.vander(low + (nodes + 1) / 2 * (high - low), increasing=True)
    G = moments[:, :5] @ np.linalg.solve(np.polynomial.legendre.legvander(nodes, 4), powers)
    energy = FrontValues(g, angles, 4, G)
    V = Estimate(FrontValues(g, angles, 4, g.nu * x + 0 * G, factor=False), 0 * G + 1e-3)
    return Solution(
        g, Estimate(energy, 0 * G + 1e-4), energy, 0, provenance={"revision": 1},
        moments=replace(energy, samples=moments),
        t_stress={} if g.d_t else {"V11": V, "V33": V},
    )  # fmt: skip


def sampler_of(solve):
    """A stand-in for `Sampler`, which stores nothing. `solve` takes a list of geometries."""

    def solutions(cases):
        return solve([case.geometry for case in cases]) if cases else []

    return SimpleNamespace(
        solve_apart=solutions, read=solutions, carry_out=lambda step: step.adopt(), say=print
    )


def fit_family(recipe, solve, folder):
    """The family's content before its validation."""
    design = FamilyDesign(recipe, sampler := sampler_of(solve), NodeList(folder, recipe))
    design.validate = lambda: ""
    refine(design, sampler)
    return design.unvalidated()


def check_family(recipe, solve, family):
    return validated(recipe, sampler_of(solve), family)[0]


@pytest.mark.parametrize(
    ("family", "ratios"),
    [
        ("plate", {"a_c": 0.02, "a_t": 0.7, "nu": 0.23}),
        ("plate-buried", {"shape": "buried", "a_c": 1.3, "a_t": 0.15, "d_t": 0.8}),
    ],
)
def test_a_family_gives_back_what_it_was_built_from(tmp_path, family, ratios):
    content = fit_family(FamilyRecipe(family, 80), lambda at: list(map(made_up, at)), tmp_path)
    (tmp_path / "own.npz").write_bytes(content.packed)
    direct = made_up(wf.Geometry(crack="plate", **ratios))
    atlas = wf.open_source(tmp_path / "own.npz")
    reference = atlas.reference_of(direct.geometry)
    for angle in (direct.geometry.outline.span()[0], 37, 90):
        values = reference.at(angle)
        assert pytest.approx(direct.G(angle)[0], abs=1e-3) == values.G
        assert values.moments(49) == pytest.approx(direct.moments.at(angle)[0], abs=1e-3)
    if direct.t_stress:
        assert reference.t_stress(40).V[0] == pytest.approx(direct.V11(40)[0], abs=1e-3)
        with pytest.raises(wf.InputError, match=r"nothing for nu = 0\.45"):
            atlas.select(nu=0.45)
        with pytest.raises(wf.InputError, match=r"--a-t 0\.7 --nu 0\.23 --save"):
            atlas.reference_of(replace(direct.geometry, crack="pair", a_c=0.5))


def test_the_error_estimates_follow_the_errors_that_validation_shows(monkeypatch, tmp_path):
    monkeypatch.setattr("femref.atlas.family._ENOUGH_TO_REDUCE", 20)
    generator = np.random.default_rng(0)

    def noisy(size):
        def one(g):
            exact = made_up(g)
            G = exact.energy.values
            G = replace(G, samples=G.samples * (1 + size * generator.normal()))
            return replace(exact, energy=replace(exact.energy, values=G))

        return lambda at: list(map(one, at))

    def estimate(family):
        (tmp_path / "own.npz").write_bytes(family.packed)
        own = wf.open_source(tmp_path / "own.npz").reference_of(crack).at(90)
        return own.error[0] / own.G[0]

    crack = wf.Geometry(crack="plate", a_c=0.3, a_t=0.4)
    recipe = FamilyRecipe("plate", 40, check_quality="fine", checks=20)
    fitted = fit_family(recipe, noisy(0), tmp_path)
    wide = check_family(recipe, noisy(0.01), fitted)
    assert 0.015 < estimate(wide) < 0.06
    assert checking.shortfalls(recipe.domain, wide.about)[0].startswith("the median error")
    again, first = (estimate(check_family(recipe, noisy(0), own)) for own in (wide, fitted))
    assert again == pytest.approx(first, rel=1e-4)

    name = "moments-error"
    loose = replace(fitted, arrays=fitted.arrays | {name: fitted.arrays[name].copy()})
    loose.arrays[name][0] += 5
    assert estimate(check_family(recipe, noisy(0), loose)) == pytest.approx(first, rel=1e-4)
    shared = replace(recipe, check_quality=None)  # That cannot show the nodes' own error.
    assert estimate(check_family(shared, noisy(0), loose)) == pytest.approx(estimate(loose))


def test_a_shell_reuses_the_plates_buried_cracks_and_their_mirror_images():
    domain = FAMILIES["circumferential-buried"]
    first = sampling.initial_nodes(domain, 40)
    assert [g for g in first if g.crack == "plate"] == sampling.nodes(FAMILIES["plate-buried"], 40)

    flat = wf.Geometry(crack="plate", shape="buried", a_c=0.6, a_t=0.15, d_t=0.2)
    curved = replace(flat, crack="circumferential", side="inside", ri_t=3)
    samples = NodeValues.of(domain, [made_up(curved), made_up(flat)])
    image = NodeValues.of(domain, [made_up(replace(flat, d_t=0.8))])
    assert len(samples.log_scale) == 3
    assert samples.cube[:, 2] == pytest.approx(image.cube[:, 0])
    assert samples.log_scale[2] == pytest.approx(image.log_scale[0])
    assert samples.parts["moments"][2] == pytest.approx(image.parts["moments"][0], abs=1e-9)


def test_a_stopped_build_goes_on_with_the_nodes_that_it_chose(monkeypatch, tmp_path):
    monkeypatch.setattr("femref.atlas.family._TARGET", 1e-9)
    recipe, asked = FamilyRecipe("plate", 20, checks=3), []

    def stopped(geometries):
        asked.append(list(geometries))
        if len(asked) > 1:
            raise KeyboardInterrupt
        return [made_up(g) for g in geometries]

    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            fit_family(recipe, stopped, tmp_path)
    assert asked[2] == asked[0] + asked[1] != asked[0]
    next(tmp_path.iterdir()).write_text('{"format": 1, "nod')
    assert NodeList(tmp_path, recipe).read() == []


def test_a_family_of_format_4_opens():
    """The sample holds the made-up plate."""
    atlas = wf.open_source(Path(__file__).parents[2] / "wf" / "data" / "atlas-format-4.npz")
    direct = made_up(wf.Geometry(crack="plate", a_c=0.02, a_t=0.7, nu=0.37))
    reference = atlas.reference_of(direct.geometry)
    assert pytest.approx(direct.G(37)[0], abs=1e-3) == reference.at(37).G
    assert reference.t_stress(40).V[0] == pytest.approx(direct.V11(40)[0], abs=1e-3)
    with pytest.raises(wf.InputError, match="a crack of c = 70 t is beyond the range"):
        atlas.reference_of(replace(direct.geometry, a_c=0.01))


def test_noise_in_later_values_leaves_the_first_group_alone():
    generator = np.random.default_rng(0)
    cube, even = generator.uniform(-1, 1, (2, 150)), np.ones(150)
    smooth = np.exp(cube[0] * cube[1])
    values = np.column_stack([smooth, smooth[:, None] + 0.1 * generator.normal(size=(150, 5))])
    first, alone = GaussianProcess.most_likely(cube, even, values[:, :1]), np.eye(6)[0]
    groups = [ColumnGroup(weights, np.ones(6), even) for weights in (alone, np.ones(6))]
    errors = [
        np.median(np.abs(Modes(values, own, first, 1e-7).leave_one_out()[:, 0] - smooth))
        for own in (groups, groups[1:])
    ]
    assert errors[0] < 1e-5 < 1e-3 < errors[1]


def test_further_nodes_go_into_the_hole():
    generator = np.random.default_rng(0)
    cube, candidates = generator.uniform(-1, 1, (2, 200)), generator.uniform(-1, 1, (2, 500))
    cube = cube[:, cube.min(axis=0) < 0]
    values = 1 / (1.5 + np.sin(3 * cube[0] * cube[1] + cube[0]))[:, None]
    process = GaussianProcess.most_likely(cube, np.ones(len(values)), values)
    chosen = process.most_informative(candidates, values, 8)
    assert len(set(chosen)) == 8
    assert np.sum(candidates[:, chosen].min(axis=0) > 0) >= 6


def test_every_family_is_in_the_grid_and_within_the_solvers_range():
    keys = tomllib.loads((Path(__file__).parents[3] / "studies" / "atlas.toml").read_text())
    del keys["format"], keys["corrections"]
    recipes = read_recipes("the grid", keys)
    assert {recipe.family for recipe in recipes} == set(FAMILIES)
    for recipe in recipes:
        json.dumps(recipe.about, allow_nan=False)
        nodes, fresh = (
            sampling.nodes(recipe.domain, 60),
            sampling.random_geometries(recipe.domain, 20, 1),
        )
        assert nodes[:30] == sampling.nodes(recipe.domain, 30)
        further = sampling.candidates(recipe.domain, nodes)[:100]
        assert not set(nodes + further) & set(fresh) and not set(nodes) & set(further)
        for geometry in nodes + further + fresh:
            check_range(geometry)
        assert not any(recipe.domain.outside(ratios_of(geometry))[1] for geometry in fresh)
        many = ratios_in(recipe.domain, sampling.random_geometries(recipe.domain, 300, 2))
        assert np.abs(recipe.domain.cube(many)).max() < 1  # None was clipped to a face.


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        (TINY.replace("long-pair", "pipe"), (), "'pipe' is no family"),
        (TINY.replace("20", "2.5"), (), "nodes = 2.5 must be a whole number"),
        (TINY.replace("nodes", "seed"), (), "lacks nodes"),
        (TINY.replace("checks", "cheks"), (), "'cheks' is unknown"),
        (TINY.replace("draft", "good"), (), "quality = 'good' is unknown"),
        (TINY.replace("format = 2", "format = 3"), (), "upgrade femref"),
        (TINY, ("--family", "corner"), "choose from long-pair"),
        (TINY, ("--write", "atlas.npz"), "give a folder"),
    ],
)
def test_a_bad_grid_is_refused(femref_command, tmp_path, text, more, message):
    (grid := tmp_path / "grid.toml").write_text(text)
    result = femref_command("atlas", grid, "--out", tmp_path, "--write", tmp_path, *more)
    assert result.exit_code == 2
    assert message in result.stderr
