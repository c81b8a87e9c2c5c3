"""The compiled loops against NumPy. They check no index, so the sizes include the odd ones."""

import os
import subprocess
import sys

import numpy as np
import pytest

from femref.linear import dense
from femref.linear.plan import _union


def positive(size):
    root = np.random.default_rng(size).normal(size=(size, size))
    return root @ root.T + np.eye(size)


@pytest.mark.parametrize("rest", [0, 1, 30])
@pytest.mark.parametrize("pivots", [0, 1, 8, 9, 24, 77])
def test_a_front_is_eliminated(pivots, rest):
    matrix = positive(pivots + rest)
    panel, update, factor = matrix[:pivots].copy(), matrix.copy(), np.linalg.cholesky(matrix).T
    assert dense.eliminate(panel, update, True)
    assert np.triu(panel) == pytest.approx(factor[:pivots])
    left = factor[pivots:, pivots:]
    assert np.triu(update[pivots:, pivots:]) == pytest.approx(np.triu(left.T @ left))


def test_a_front_without_pivots_leaves_nothing():
    update = np.full((5, 5), np.nan)
    assert dense.eliminate(np.empty((0, 5)), update, False)
    assert not np.triu(update).any()


@pytest.mark.parametrize("bad", [-1e3, np.nan])
def test_a_front_that_is_not_positive_is_reported(bad):
    matrix = positive(20)
    matrix[13, 13] = bad
    assert not dense.eliminate(matrix.copy(), matrix, True)


@pytest.mark.parametrize("origin", [0, 6, 9, 24])
def test_a_child_is_added_at_its_places(origin):
    places, child = np.array([0, 1, 2, 4, 6, 7]), positive(21)
    panel, update = np.zeros((origin, 24)), np.zeros((24 - origin, 24 - origin))
    rows, front = (3 * places[:, None] + np.arange(3)).ravel(), np.zeros((24, 24))
    dense.extend_add(panel, 0, child, rows)
    dense.extend_add(update, origin, child, rows)
    front[np.ix_(rows, rows)] = np.triu(child[3:, 3:])
    assert np.array_equal(panel, front[:origin])
    assert np.array_equal(update, front[origin:, origin:])


@pytest.mark.parametrize("kept", [[], [0], [0, 1, 3, 6], [2, 3, 4, 5, 6], range(7)])
def test_the_kept_rows_and_columns_become_the_last(kept):
    kept, matrix = np.array(kept, dtype=int), positive(7)
    expected, start = np.triu(matrix[np.ix_(kept, kept)]), 7 - len(kept)
    dense.move_to_end(matrix, kept)
    assert np.array_equal(np.triu(matrix[start:, start:]), expected)


@pytest.mark.parametrize("second", [[], [0], [3], [1, 2, 5], [4, 5, 6, 9]])
def test_two_rising_sequences_are_joined(second):
    both = np.array([1, 2, 5]), np.array(second, dtype=int)
    assert _union(*both).tolist() == _union(*both[::-1]).tolist() == np.union1d(*both).tolist()


def test_a_loop_is_compiled_where_nothing_can_be_kept():
    """Code that is typed in has no folder for Numba's files."""
    code = "from femref.compiling import compiled; print(compiled(lambda x: 2 * x)(21))"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b"42"
