"""The order of elimination, by nested dissection: a binary tree of the elements."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array

from wf.numerics import Array, Indices

COPY_COST = 60
"""The floating-point operations that take as long as adding one number to another front."""
PASSES = 2
FEW = 5
"""So few elements are halved as they come, and left to `_improve`."""

Cut = int | tuple["Cut", "Cut"]
"""An element's number, or two halves."""


@dataclass(eq=False, slots=True)
class Branch:
    """One element, or two `halves`."""

    nodes: int
    """The set of its nodes, a bit each."""
    halves: tuple["Branch", ...] = ()
    element: int = -1


def dissect(elements: Sequence[Indices], size: int, dim: int, parts: Indices | None = None) -> Cut:
    """The tree of elements with these distinct nodes, of `size` in all, each of `dim` dofs.

    If they are the parts of a recursive bisection, the rising numbers of those `parts` give it.
    """
    leaves = [Branch(_bits(nodes, size), element=k) for k, nodes in enumerate(elements)]
    root = _bisect(_shared(elements), leaves) if parts is None else _by_digits(parts, leaves)
    for _ in range(PASSES):
        _improve(root, 0, dim)
    return _cut(root)


def operations(pivots: int, rest: int) -> float:
    """The floating-point operations that eliminate `pivots` dofs from a dense front."""
    return pivots**3 / 3 + pivots * rest * (pivots + rest)


def cost(pivots: int, rest: int) -> float:
    """The operations that eliminate the `pivots`, and that copy what is left to the next front."""
    return operations(pivots, rest) + COPY_COST * rest**2 / 2


def _shared(elements: Sequence[Indices]) -> Array:
    """About how many nodes a cut between each two elements costs. Many elements share an edge's."""
    nodes, starts = np.concatenate(elements), np.cumsum([0, *map(len, elements)])
    touches = csr_array((1 / np.maximum(np.bincount(nodes) - 1, 1)[nodes], nodes, starts))
    shared = (touches @ touches.T).toarray()
    np.fill_diagonal(shared, 0)
    return shared


def _bisect(shared: Array, leaves: list[Branch]) -> Branch:
    """Sort the elements by the graph's Fiedler vector, and cut where the halves share the least
    for their sizes (Hagen and Kahng's ratio cut)."""
    count, half = len(leaves), len(leaves) // 2
    if count == 1:
        return leaves[0]
    if count > FEW:
        laplacian = np.diag(shared.sum(axis=1)) - shared
        order = eigh(laplacian, subset_by_index=(1, 1), check_finite=False)[1][:, 0].argsort()
        shared, leaves = shared[order][:, order], [leaves[k] for k in order]
        across = np.cumsum(shared.sum(axis=1) - 2 * np.tril(shared).sum(axis=1))[:-1]
        sizes = np.arange(1, count)
        half = 1 + int(np.argmin(across / (sizes * (count - sizes))))
    return _join(*(_bisect(shared[s, s], leaves[s]) for s in (slice(half), slice(half, None))))


def _by_digits(parts: Indices, leaves: list[Branch]) -> Branch:
    """Halve the leaves by the highest binary digit in which their numbers differ."""
    if len(leaves) == 1:
        return leaves[0]
    digit = int(parts[0] ^ parts[-1]).bit_length() - 1
    half = int(parts.searchsorted(parts[-1] >> digit << digit))
    return _join(*(_by_digits(parts[s], leaves[s]) for s in (slice(half), slice(half, None))))


def _bits(nodes: Indices, count: int) -> int:
    members = np.zeros(count, dtype=bool)
    members[nodes] = True
    return int.from_bytes(np.packbits(members).tobytes(), "little")


def _join(first: Branch, second: Branch) -> Branch:
    return Branch(first.nodes | second.nodes, (first, second))


def _cut(branch: Branch) -> Cut:
    return (_cut(branch.halves[0]), _cut(branch.halves[1])) if branch.halves else branch.element


def _improve(branch: Branch, outside: int, dim: int) -> None:
    """Of each three neighbouring branches, join first the two that make the work least.

    A bisection sees one cut at a time, so this saves about a fifth of the arithmetic. `outside` is
    the set of the nodes of all the other elements.
    """
    for side in range(len(branch.halves)):
        if branch.halves[side].halves:
            three = [*branch.halves[side].halves, branch.halves[1 - side]]
            a, b, c = (part.nodes for part in three)
            last = three.pop(_best_last(a, b, c, outside, dim))
            branch.halves = (last, _join(*three)) if side else (_join(*three), last)
    for half, other in zip(branch.halves, branch.halves[::-1], strict=True):
        if half.halves:
            _improve(half, outside | other.nodes, dim)


def _best_last(a: int, b: int, c: int, outside: int, dim: int) -> int:
    """Which of three sets of nodes to join last; the third, unless another saves work."""
    rest = dim * ((a | b | c) & outside).bit_count()
    pivots = dim * ((a & b | a & c | b & c) & ~outside).bit_count()
    works = []
    for first, second, others in ((a, b, outside | c), (a, c, outside | b), (b, c, outside | a)):
        early = dim * (first & second & ~others).bit_count()
        left = dim * ((first | second) & others).bit_count()
        works.append(cost(early, left) + operations(pivots - early, rest))
    return 2 - works.index(min(works))
