from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import lame_parameters, linear_elasticity

import femref
from femref import ComputationError, Geometry
from femref.fem import model
from femref.fem.elasticity import Solid
from femref.fem.plain import PlainSolver
from femref.fracture.energy import Unresolved
from femref.linear import cholesky
from femref.mesh.build import build_mesh
from femref.mesh.settings import QUALITIES
from femref.solving import analysis
from femref.solving import solve as solving

SMALL = replace(QUALITIES["draft"], degree=2, top_sectors=2)
PIPE = Geometry(crack="circumferential", ri_t=3, a_c=0.8, a_t=0.4)


@pytest.fixture
def pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


def test_a_cell_matrix_is_scikit_fems_own():
    mesh = build_mesh(PIPE, SMALL)
    cell = next(k for k, nodes in enumerate(mesh.cells) if len(set(nodes)) == 27)
    ours = next(Solid.of(mesh, np.array([cell])).stiffnesses(np.arange(len(mesh.points))))
    element = skfem.ElementHex2()
    order = np.ravel_multi_index(np.rint(2 * element.doflocs.T).astype(int), (3, 3, 3))
    one = skfem.MeshHex2(mesh.points[mesh.cells[cell, order]].T, np.arange(27)[:, None])
    basis = skfem.Basis(one, skfem.ElementVector(element), intorder=5)
    theirs = linear_elasticity(*lame_parameters(1, 0.3)).assemble(basis).toarray()
    ranks = np.argsort(np.argsort(mesh.cells[cell]))[order]
    dofs, rows = basis.element_dofs[:, 0], (3 * ranks[:, None] + np.arange(3)).ravel()
    assert ours[np.ix_(rows, rows)] == pytest.approx(theirs[np.ix_(dofs, dofs)], abs=1e-11)


@pytest.mark.parametrize("odd", [False, True])
def test_the_factorisation_agrees_with_scikit_fem(pool, odd):
    mesh = build_mesh(PIPE, SMALL)
    fast = model.Model(mesh, pool, odd=True)
    forces = np.random.default_rng(0).normal(size=(*mesh.flat.shape, 3))
    expected = PlainSolver(mesh, fast._held).solve(forces, odd)
    assert fast.solve(forces, odd) == pytest.approx(expected, abs=1e-7 * np.abs(expected).max())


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
