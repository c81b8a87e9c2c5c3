"""The order of elimination and the factorisation, on a grid of squares with random matrices."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from femref.linear import dissection
from femref.linear.cholesky import Cholesky


def squares(count):
    nodes = np.arange((2 * count + 1) ** 2).reshape(2 * count + 1, -1)
    starts = range(0, 2 * count, 2)
    return [nodes[i : i + 3, j : j + 3].ravel() for i in starts for j in starts], nodes.size


def factorised(elements, size, constrained):
    """The factorisation, and the whole matrix."""
    whole, random = np.zeros((2 * size, 2 * size)), np.random.default_rng(0)

    def matrix_of(element, numbers):
        nodes, root = elements[element], random.normal(size=(18, 20))
        dofs = (2 * nodes[numbers[nodes].argsort(), None] + np.arange(2)).ravel()
        whole[np.ix_(dofs, dofs)] += root @ root.T
        return np.triu(root @ root.T)

    with ThreadPoolExecutor(1) as pool:
        cut = dissection.dissect(elements, size, 2)
        return Cholesky(elements, cut, matrix_of, constrained, pool), whole


@pytest.mark.parametrize("count", [1, 2, 7])
@pytest.mark.parametrize("fraction", [0, 0.3, 0.95])
def test_each_set_of_constraints_is_solved(count, fraction):
    (elements, size), random = squares(count), np.random.default_rng(1)
    constrained, forces = random.random((2, size, 2)) < fraction, random.normal(size=(size, 2, 3))
    solver, whole = factorised(elements, size, list(constrained))
    for case, free in enumerate(~constrained):
        expected, rows = np.zeros(forces.shape), free.ravel()
        expected[free] = np.linalg.solve(whole[rows][:, rows], forces[free])
        assert solver.solve(forces, case) == pytest.approx(expected, abs=1e-12)


def test_annealing_saves_arithmetic(monkeypatch):
    elements, size = squares(14)
    free = [np.zeros((size, 2), dtype=bool)]
    monkeypatch.setattr("femref.linear.plan.FRONT_COST", 0)
    annealed = factorised(elements, size, free)[0].operations
    monkeypatch.setattr(dissection, "TEMPERATURES", np.empty(0))
    assert annealed < factorised(elements, size, free)[0].operations
