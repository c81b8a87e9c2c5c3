from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import lame_parameters, linear_elasticity

import femref
from femref import ComputationError, Geometry
from femref.fem import solver, surplus
from femref.fem.assembly import Assembly
from femref.fem.elasticity import Solid
from femref.fem.element import table
from femref.fem.space import Space, mode_shapes
from femref.fracture.modes import Unresolved
from femref.linear import cholesky
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES
from femref.solving import analysis
from femref.solving import solve as solving
from femref.solving.problem import in_trunk_space
from femref.solving.refinement import relative_error

SMALL = replace(QUALITIES["draft"], degree=2, top_sectors=2)
PIPE = Geometry(crack="circumferential", ri_t=3, a_c=0.8, a_t=0.4)


@pytest.fixture
def pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


def test_an_element_matrix_is_scikit_fems_own():
    mesh = build_mesh(PIPE, SMALL)
    number = next(k for k, nodes in enumerate(mesh.elements) if len(set(nodes)) == 27)
    solid = Solid.of(mesh.model, np.array([number]))
    upper = np.triu(solid.stiffness(0, table(3, 2, np.eye(27)), np.arange(27), np.ones(27)))
    ours = upper + np.triu(upper, 1).T
    element = skfem.ElementHex2()
    order = np.ravel_multi_index(np.rint(2 * element.doflocs.T).astype(int), (3, 3, 3))
    one = skfem.MeshHex2(mesh.points[mesh.elements[number, order]].T, np.arange(27)[:, None])
    basis = skfem.Basis(one, skfem.ElementVector(element), intorder=5)
    theirs = linear_elasticity(*lame_parameters(1, 0.3)).assemble(basis).toarray()
    dofs, rows = basis.element_dofs[:, 0], (3 * order[:, None] + np.arange(3)).ravel()
    assert ours[np.ix_(rows, rows)] == pytest.approx(theirs[np.ix_(dofs, dofs)], abs=1e-11)


@pytest.mark.parametrize("odd", [False, True])
def test_the_factorisation_agrees_with_scikit_fem(pool, odd):
    mesh = build_mesh(PIPE, SMALL)
    fast = solver.StaticSolver(Assembly(mesh.model), pool, odd=True)
    forces = np.random.default_rng(0).normal(size=(*mesh.flat.shape, 3))
    expected = solver.StaticSolver(fast.assembly, pool, odd=True, by_scikit_fem=True).solve(
        forces, odd
    )
    assert fast.solve(forces, odd) == pytest.approx(expected, abs=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize("a_c", [0.5, 1.5])
def test_odd_loads_cost_less_than_a_second_factorisation(pool, a_c):
    geometry = femref.Geometry(crack="plate", a_c=a_c, a_t=0.4)
    assembly = Assembly(build_mesh(geometry, SMALL).model)
    both = solver.StaticSolver(assembly, pool, odd=True).solver
    once = sum(cholesky.operations(front.pivots, len(front.rest)) for front in both._fronts)
    assert once < both.operations < 2 * once


def test_the_result_does_not_depend_on_the_threads():
    one, three = (femref.solve(PIPE, "draft", threads=threads) for threads in (1, 3))
    assert np.array_equal(one.G([0, 45, 90]), three.G([0, 45, 90]))


def test_a_wrong_solution_is_caught(monkeypatch):
    solve = cholesky.Cholesky.solve

    def last_load_off(self, forces, case=0):
        displacements = solve(self, forces, case)
        displacements[..., -1] *= 1.001
        return displacements

    monkeypatch.setattr(cholesky.Cholesky, "solve", last_load_off)
    with pytest.raises(ComputationError, match="residual"):
        femref.solve(PIPE, "draft")


def test_a_mode_lost_to_round_off_is_recovered(solved):
    with pytest.warns(femref.AccuracyWarning, match="outside the verified range"):
        fine, highest = (
            femref.solve(Geometry(ri_t=2000, a_c=0, a_t=0.9), "fine", degree=p) for p in (5, 7)
        )
    assert pytest.approx(fine.Y0, rel=1e-5) == highest.Y0


def test_a_mesh_that_cannot_resolve_K_gives_way_to_a_finer_one(monkeypatch):
    def analyse(mesh, *rest):
        if mesh.degree == 4:
            raise Unresolved("too coarse")
        return analysis.analyse(mesh, *rest)

    monkeypatch.setattr(solving, "analyse", analyse)
    solution = femref.solve(Geometry(crack="plate", a_c=0, a_t=0.4))
    assert solution.provenance["mesh"]["degree"] == 6  # Degree 5 is checked by degree 4.
    assert pytest.approx(2.1114, rel=1e-3) == solution.Y0


@pytest.mark.parametrize(
    "ratios",
    [
        {"ri_t": 4, "a_c": 1, "a_t": 0.5},
        {"crack": "plate", "shape": "buried", "a_c": 0.5, "a_t": 0.2, "d_t": 0.4},
        {"ri_t": 10, "shape": "through", "c_t": 3},
    ],
)
def test_a_trunk_leaves_no_gap_between_elements(ratios):
    mesh = build_mesh(Geometry(**ratios), QUALITIES["standard"])
    assert len(Space(mesh).labels) == len(mesh.points)
    space = Space(mesh, mesh.trunk_space(QUALITIES["standard"].trunk))
    amplitudes = np.random.default_rng(0).normal(size=len(space.labels))
    in_each_element = (space.signs * amplitudes[space.modes]) @ mode_shapes(3, 4).T
    assert np.allclose(in_each_element, space.displacements(amplitudes)[mesh.elements], atol=1e-12)
    assert len(space.labels) < 0.55 * len(mesh.points)


def test_a_solve_whose_estimate_misses_the_aim_goes_one_degree_higher():
    """The values are from degree 5 on elements of about half the size."""
    solution = femref.solve(Geometry(ri_t=0.5, a_c=2, a_t=0.9))
    assert solution.provenance["mesh"]["total"] == 7
    assert solution.deepest[:2] == pytest.approx([0.58942, 0.46517], rel=1e-3)


def test_a_tolerance_counts_errors_at_a_free_surface_as_fractions_of_G0(solved):
    solution = solved(ri_t=4, a_c=0.8, a_t=0.4)
    (at_a, at_b), (G_a, G_b) = solution.error([90, 0]), solution.G([90, 0])
    expected = max((at_a / G_a).max(), at_b.max() / G_b[0])
    assert relative_error(solution) == pytest.approx(expected)


def test_all_loads_are_refined_together(pool, monkeypatch):
    """The factors are made too stiff on their diagonal, by far more than round-off would."""
    mesh = build_mesh(Geometry(crack="plate", a_c=0, a_t=0.4), SMALL)
    forces = np.random.default_rng(0).normal(size=(*mesh.flat.shape, 4))
    exact = solver.StaticSolver(Assembly(mesh.model), pool)
    rough = solver.StaticSolver(exact.assembly, pool)
    rough._shift = 1e-8
    rough.solver = rough._factorise(pool)
    monkeypatch.setattr(solver, "RESIDUAL_LIMIT", 1)
    expected, unrefined = exact.solve(forces), rough.solver.solve(exact.space.forces(forces))
    size = np.abs(expected).max()
    assert np.abs(exact.space.displacements(unrefined) - expected).max() > 1e-5 * size
    assert rough.solve(forces) == pytest.approx(expected, abs=1e-7 * size)


def test_bending_is_found_in_the_thinnest_ring():
    """So thin a pipe bends as if it were pulled."""
    ring = {"crack": "circumferential", "shape": "buried", "ri_t": 1e5, "a_c": 0}
    solution = femref.solve(Geometry(**ring, a_t=0.0956427, d_t=0.10627))
    bent = solution.loads["bending"].at([90, -90])[:, 0]
    assert bent == pytest.approx(solution.G([90, -90])[:, 0], rel=1e-4)


def surplus_and_second_solve(geometry):
    """The change of G0 along the front from the surplus, and from a solve in the smaller space."""
    settings, request = QUALITIES["standard"], analysis.Request()
    mesh, smaller = build_mesh(geometry, settings), settings.lower().trunk
    with ThreadPoolExecutor(1) as pool:
        main = analysis.analyse(mesh, request, pool, in_trunk_space(mesh, settings.trunk, smaller))
        second = analysis.analyse(mesh, request, pool, in_trunk_space(mesh, smaller))
    G, *others = (own.energy.at(np.linspace(5, 90, 18))[:, 0] for own in (main, main.lower, second))
    return [other - G for other in others]


@pytest.mark.parametrize("ri_t", [4, 1000])
def test_the_surplus_changes_G_about_as_much_as_a_second_solve(ri_t):
    """In the thin wall, the stiffness's diagonal alone would give far too much."""
    surplus, second = surplus_and_second_solve(Geometry(ri_t=ri_t, a_c=0.2, a_t=0.6))
    assert 0.5 < np.linalg.norm(surplus) / np.linalg.norm(second) < 2


def test_one_elements_surplus_forces_are_those_of_its_schur_complement():
    generator = np.random.default_rng(0)
    root, is_highest = generator.normal(size=(18, 30)), np.array([0, 1, 0, 0, 1, 0], bool)
    matrix, amplitudes, modes = root @ root.T, generator.normal(size=(6, 3, 2)), np.arange(6)
    own = surplus.Surplus(is_highest, 3)
    own.condense(0, modes, np.triu(matrix))
    high = np.repeat(is_highest, 3)
    expected = np.linalg.solve(
        np.linalg.inv(matrix)[high][:, high], amplitudes.reshape(18, 2)[high]
    )
    forces = own.forces(amplitudes).reshape(18, 2) / surplus.CONTINUITY
    assert forces[high] == pytest.approx(expected) and not forces[~high].any()
