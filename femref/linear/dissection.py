"""The order of elimination: a binary tree of the cells, cut by METIS and then improved."""

import threading
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
import pymetis
from scipy.sparse import csr_array

from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mask, Mesh

COPY_COST = 60
"""The floating-point operations that take as long as adding one number to another front."""
PASSES = 2
# Uneven halves with shorter cuts save arithmetic.
_METIS = pymetis.Options(ufactor=500, ncuts=2, seed=1)
_LOCK = threading.Lock()  # So that a solve and its check, which have the same cells, cut once.

Cut = int | tuple["Cut", "Cut"]


@dataclass(eq=False)
class Branch:
    """One `cell`, or two `halves`."""

    nodes: int
    """The set of its nodes, a bit each."""
    halves: tuple["Branch", ...] = ()
    cell: int = -1

    def walk(self) -> list["Branch"]:
        """The branches below this one, and then itself."""
        return [*(branch for half in self.halves for branch in half.walk()), self]


def dissect(mesh: Mesh, kept: Mask) -> Branch:
    """The `kept` nodes are not eliminated. They count as one more cell, which is joined last."""
    cells = [*mesh.cells, np.flatnonzero(kept)] if kept.any() else list(mesh.cells)
    neighbours = _neighbours(cells, edge_nodes=(mesh.degree + 1) ** (mesh.dim - 2))
    with _LOCK:
        cut = _cut_graph(neighbours.tobytes(), len(cells))
    root, outside = _grow(cut, cells, len(kept)), 0
    if kept.any():
        _improve(root, 0, mesh.dim)
        root, outside = _without(root, len(mesh.cells)), _bits(cells[-1], len(kept))
    for _ in range(PASSES):
        _improve(root, outside, mesh.dim)
    return root


def operations(pivots: int, rest: int) -> float:
    """The floating-point operations that eliminate `pivots` unknowns from a dense front."""
    return pivots**3 / 3 + pivots * rest * (pivots + rest)


def cost(pivots: int, rest: int) -> float:
    """The same, with the work of handing on the result."""
    return operations(pivots, rest) + COPY_COST * rest**2 / 2


def _neighbours(cells: list[Indices], edge_nodes: int) -> Mask:
    """Which cells share more than an edge."""
    starts = np.cumsum([0, *map(len, cells)])
    touches = csr_array((np.ones(starts[-1]), np.concatenate(cells), starts))
    touches.sum_duplicates()
    touches.data[:] = 1
    return ((touches @ touches.T) > edge_nodes).toarray() & ~np.eye(len(cells), dtype=bool)


@lru_cache(maxsize=1)
def _cut_graph(neighbours: bytes, count: int) -> Cut:
    return _cut(np.frombuffer(neighbours, bool).reshape(count, count), np.arange(count))


def _cut(neighbours: Mask, members: Indices) -> Cut:
    if len(members) == 1:
        return int(members[0])
    first, second = _halves(neighbours, members)
    return _cut(neighbours, first), _cut(neighbours, second)


def _halves(neighbours: Mask, members: Indices) -> list[Indices]:
    if len(members) > 3:
        graph = neighbours[np.ix_(members, members)]
        starts = np.concatenate([[0], np.cumsum(graph.sum(axis=1))])
        adjacency = pymetis.CSRAdjacency(starts, graph.nonzero()[1].copy())
        side = np.array(pymetis.part_graph(2, adjacency, recursive=True, options=_METIS)[1], bool)
        if 0 < side.sum() < len(side):
            return [members[~side], members[side]]
    return [members[: len(members) // 2], members[len(members) // 2 :]]


def _grow(cut: Cut, cells: list[Indices], count: int) -> Branch:
    if isinstance(cut, int):
        return Branch(_bits(cells[cut], count), cell=cut)
    return _join(*(_grow(half, cells, count) for half in cut))


def _bits(nodes: Indices, count: int) -> int:
    members = np.zeros(count, dtype=bool)
    members[nodes] = True
    return int.from_bytes(np.packbits(members).tobytes(), "little")


def _join(first: Branch, second: Branch) -> Branch:
    return Branch(first.nodes | second.nodes, (first, second))


def _without(root: Branch, cell: int) -> Branch:
    """The same cuts, turned so that the `cell` would be joined last."""
    others = []
    while root.halves:
        root, other = sorted(root.halves, key=lambda h: all(b.cell != cell for b in h.walk()))
        others.append(other)
    return reduce(_join, others)


def _improve(branch: Branch, outside: int, dim: int) -> None:
    """Of each three neighbouring branches, join first the two that make the work least.

    METIS sees one cut at a time, so this saves a fifth of the arithmetic. `outside` is the set of
    the nodes of all the other cells.
    """

    def work(first: int, second: int, others: int) -> float:
        pivots, rest = first & second & ~others, (first | second) & others
        return cost(dim * pivots.bit_count(), dim * rest.bit_count())

    def work_of(order: tuple[Branch, ...]) -> float:
        first, second, third = (part.nodes for part in order)
        return work(first, second, outside | third) + work(first | second, third, outside)

    for side in range(len(branch.halves)):
        if branch.halves[side].halves:
            (a, b), c = branch.halves[side].halves, branch.halves[1 - side]
            a, b, c = min([(a, b, c), (a, c, b), (b, c, a)], key=work_of)
            branch.halves = (c, _join(a, b)) if side else (_join(a, b), c)
    for half, other in zip(branch.halves, branch.halves[::-1], strict=True):
        _improve(half, outside | other.nodes, dim)
