"""The order of elimination, by nested dissection: a binary tree of the elements."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array

from femref.linear.annealing import anneal
from wf.numerics import Array, Indices

TEMPERATURES = np.linspace(0.1, 0, 300)
"""Those of the annealing. Ten times as many sweeps save only 2% more of the arithmetic."""
FEW = 12
"""So few elements are halved as they come, and left to the annealing."""

Cut = int | tuple["Cut", "Cut"]
"""An element's number, or two halves."""


def dissect(elements: Sequence[Indices], size: int, dim: int, parts: Indices | None = None) -> Cut:
    """The tree of elements with these distinct nodes, of `size` in all, each of `dim` dofs.

    If they are the parts of a recursive bisection, the rising numbers of those `parts` give it.
    A bisection sees one cut at a time, so annealing then saves about a quarter of the arithmetic.
    """
    count, leaves = len(elements), np.arange(len(elements))
    first = _bisect(_shared(elements), leaves) if parts is None else _by_digits(parts, leaves)
    branches = [(0, 0)] * count
    _add_branches(first, branches)
    halves, members = np.array(branches), np.zeros((count, size + -size % 64), dtype=bool)
    members[np.repeat(leaves, list(map(len, elements))), np.concatenate(elements)] = True
    anneal(halves, np.packbits(members, axis=1).view(np.uint64), dim, TEMPERATURES)
    return _cut(halves.tolist(), len(halves) - 1)


def _shared(elements: Sequence[Indices]) -> Array:
    """About how many nodes a cut between each two elements costs. Many elements share an edge's."""
    nodes, starts = np.concatenate(elements), np.cumsum([0, *map(len, elements)])
    touches = csr_array((1 / np.maximum(np.bincount(nodes) - 1, 1)[nodes], nodes, starts))
    shared = (touches @ touches.T).toarray()
    np.fill_diagonal(shared, 0)
    return shared


def _bisect(shared: Array, leaves: Indices) -> Cut:
    """Sort the elements by the graph's Fiedler vector, and cut where the halves share the least
    for their sizes (Hagen and Kahng's ratio cut)."""
    count, half = len(leaves), len(leaves) // 2
    if count == 1:
        return int(leaves[0])
    if count > FEW:
        laplacian = np.diag(shared.sum(axis=1)) - shared
        order = eigh(laplacian, subset_by_index=(1, 1), check_finite=False)[1][:, 0].argsort()
        shared, leaves = shared[order][:, order], leaves[order]
        across = np.cumsum(shared.sum(axis=1) - 2 * np.tril(shared).sum(axis=1))[:-1]
        sizes = np.arange(1, count)
        half = 1 + int(np.argmin(across / (sizes * (count - sizes))))
    first, second = (_bisect(shared[s, s], leaves[s]) for s in (slice(half), slice(half, None)))
    return first, second


def _by_digits(parts: Indices, leaves: Indices) -> Cut:
    """Halve the leaves by the highest binary digit in which their numbers differ."""
    if len(leaves) == 1:
        return int(leaves[0])
    digit = int(parts[0] ^ parts[-1]).bit_length() - 1
    half = int(parts.searchsorted(parts[-1] >> digit << digit))
    return _by_digits(parts[:half], leaves[:half]), _by_digits(parts[half:], leaves[half:])


def _add_branches(cut: Cut, branches: list[tuple[int, int]]) -> int:
    """Append the halves of each join, the lower joins first, and return the number of the last."""
    if isinstance(cut, int):
        return cut
    branches.append((_add_branches(cut[0], branches), _add_branches(cut[1], branches)))
    return len(branches) - 1


def _cut(halves: list[list[int]], branch: int) -> Cut:
    if branch <= len(halves) // 2:
        return branch
    return _cut(halves, halves[branch][0]), _cut(halves, halves[branch][1])
