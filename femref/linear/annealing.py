"""Improving a tree of elements by simulated annealing, as for tensor networks (Kalachev et al.).

The n elements are the branches 0 to n - 1. Every other branch joins two `halves`, and the last one
is the root. A set of nodes is a row of words, with a bit for each node.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from femref.compiling import compiled, subroutine
from wf.numerics import Array, Indices

Sets = NDArray[np.uint64]
"""(set, word)"""
COPY_COST = 60
"""The floating-point operations that take as long as adding one number to another front."""


def _population_count(context: Any, word: Any) -> Any:
    """The signature and the code of the processor's instruction that counts a word's bits."""
    return types.int64(types.uint64), lambda _, builder, __, words: builder.ctpop(words[0])


_count_bits: Any = intrinsic(_population_count)


@register_jitable
def operations(pivots: int, rest: int) -> float:
    """The floating-point operations that eliminate `pivots` dofs from a dense front."""
    return pivots**3 / 3 + pivots * rest * (pivots + rest)


@register_jitable
def cost(pivots: int, rest: int) -> float:
    """The operations that eliminate the `pivots`, and that copy what is left to the next front."""
    return operations(pivots, rest) + COPY_COST * rest**2 / 2


@subroutine
def _borders(halves: Indices, leaves: Sets) -> tuple[Sets, Indices, Indices]:
    """For each branch, the set of the nodes that it shares with the rest of the mesh, their number,
    and the number of the nodes that it eliminates. A branch must come after its halves."""
    count, words = len(halves), leaves.shape[1]
    nodes, outside = np.zeros((count, words), np.uint64), np.zeros((count, words), np.uint64)
    rest, pivots = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for branch in range(count):
        a, b = halves[branch, 0], halves[branch, 1]
        for w in range(words):
            nodes[branch, w] = (
                leaves[branch, w] if branch < len(leaves) else nodes[a, w] | nodes[b, w]
            )
    for branch in range(count - 1, count // 2, -1):
        a, b = halves[branch, 0], halves[branch, 1]
        for w in range(words):
            outside[a, w] = outside[branch, w] | nodes[b, w]
            outside[b, w] = outside[branch, w] | nodes[a, w]
            pivots[branch] += _count_bits(nodes[a, w] & nodes[b, w] & ~outside[branch, w])
    for branch in range(count):
        for w in range(words):
            outside[branch, w] &= nodes[branch, w]
            rest[branch] += _count_bits(outside[branch, w])
    return outside, rest, pivots


@compiled
def anneal(halves: Indices, leaves: Sets, dim: int, temperatures: Array) -> None:
    """Change `halves` (branch, 2), with one sweep over the tree for each of the `temperatures`.

    The `leaves` are the elements' sets of nodes. A move turns ((a, b), c) into ((a, c), b), which
    changes the work of those two joins alone. Metropolis's rule takes or leaves it, by the relative
    change of that work.
    """
    border, rest, pivots = _borders(halves, leaves)
    (count, words), random = border.shape, 1
    for temperature in temperatures:
        for top in range(count - 1, count // 2, -1):
            random = 48271 * random % (2**31 - 1)  # Park and Miller's, so that a solve repeats.
            side, other = random & 1, random >> 1 & 1
            if halves[top, side] <= count // 2:
                side = 1 - side
            inner, c = halves[top, side], halves[top, 1 - side]
            if inner <= count // 2:
                continue
            a, b, size, left = halves[inner, other], halves[inner, 1 - other], 0, 0
            for w in range(words):
                joined = border[a, w] | border[c, w]
                size += _count_bits(joined)
                left += _count_bits(joined & (border[b, w] | border[top, w]))
            late = pivots[inner] + pivots[top] - (size - left)
            old = cost(dim * pivots[inner], dim * rest[inner]) + cost(
                dim * pivots[top], dim * rest[top]
            )
            new = cost(dim * (size - left), dim * left) + cost(dim * late, dim * rest[top])
            if new < old * (1 - temperature * np.log(random / 2**31)):
                halves[inner, 1 - other], halves[top, 1 - side] = c, b
                pivots[inner], rest[inner], pivots[top] = size - left, left, late
                for w in range(words):
                    border[inner, w] = (border[a, w] | border[c, w]) & (
                        border[b, w] | border[top, w]
                    )
