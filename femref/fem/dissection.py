"""The order of elimination: METIS halves the graph of cells until single cells are left."""

from dataclasses import dataclass

import numpy as np
import pymetis
from scipy.sparse import csr_array

from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mask

# Uneven halves with shorter cuts save about a fifth of the arithmetic.
_METIS = pymetis.Options(ufactor=300, ncuts=4, seed=1)


@dataclass(frozen=True)
class Branch:
    """The cells `first` up to `last` of a tree's order, and the branches they are cut into."""

    first: int
    last: int
    children: tuple[int, ...]


@dataclass(frozen=True)
class Tree:
    cells: Indices
    """The cells, in an order in which those of each branch follow one another."""
    branches: list[Branch]
    """Children before their parents; the last is the whole mesh."""
    branch_of: Indices
    """For each node, the smallest branch that holds all its cells."""
    node_order: Indices
    """The nodes by branch, and within one so that those of the same cells stay together."""


def dissect(cells: Indices, face_nodes: int) -> Tree:
    """Cut up `cells`, of which two are neighbours if they share `face_nodes` nodes."""
    order: list[int] = []
    branches: list[Branch] = []
    _cut(_neighbours(cells, face_nodes), np.arange(len(cells)), order, branches)
    return Tree(np.array(order), branches, *_place_nodes(cells[order], branches))


def _cut(neighbours: Mask, members: Indices, order: list[int], branches: list[Branch]) -> int:
    first = len(order)
    halves = _halves(neighbours, members) if len(members) > 1 else []
    children = tuple(_cut(neighbours, half, order, branches) for half in halves)
    if not children:
        order.append(members[0])
    branches.append(Branch(first, len(order), children))
    return len(branches) - 1


def _neighbours(cells: Indices, face_nodes: int) -> Mask:
    starts = np.arange(len(cells) + 1) * cells.shape[1]
    touches = csr_array((np.ones(cells.size), cells.ravel().copy(), starts))
    touches.sum_duplicates()
    touches.data[:] = 1
    return ((touches @ touches.T) >= face_nodes).toarray() & ~np.eye(len(cells), dtype=bool)


def _halves(neighbours: Mask, members: Indices) -> list[Indices]:
    if len(members) > 2:
        graph = neighbours[np.ix_(members, members)]
        starts = np.concatenate([[0], np.cumsum(graph.sum(axis=1))])
        adjacency = pymetis.CSRAdjacency(starts, graph.nonzero()[1].copy())
        side = np.array(pymetis.part_graph(2, adjacency, recursive=True, options=_METIS)[1], bool)
        if 0 < side.sum() < len(side):
            return [members[~side], members[side]]
    return np.array_split(members, 2)


def _place_nodes(ordered_cells: Indices, branches: list[Branch]) -> tuple[Indices, Indices]:
    count = ordered_cells.max() + 1
    position = np.repeat(np.arange(len(ordered_cells)), ordered_cells.shape[1])
    first, last = np.full(count, len(ordered_cells)), np.zeros(count, dtype=int)
    np.minimum.at(first, ordered_cells.ravel(), position)
    np.maximum.at(last, ordered_cells.ravel(), position)
    smallest = np.empty((len(ordered_cells),) * 2, dtype=np.int32)
    for number, branch in reversed(list(enumerate(branches))):
        smallest[branch.first : branch.last, branch.first : branch.last] = number
    branch_of = smallest[first, last].astype(int)
    return branch_of, np.lexsort((last, first, branch_of))
