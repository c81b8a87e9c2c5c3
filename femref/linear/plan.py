"""The plan of a multifrontal factorisation: which nodes each dense front holds and eliminates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femref.compiling import compiled
from femref.linear.dissection import COPY_COST, Cut, Indices, cost, operations

FRONT_COST = 2e6
"""The floating-point operations that take as long as Python's work on one front."""


@dataclass(eq=False)
class Front:
    """A dense matrix: a `cell`'s own, or the sum of what its `children` leave."""

    cell: int
    children: list["Front"]
    pivots: int
    """How many nodes it eliminates: those that only the cells below it have."""
    nodes: Indices
    """In rising order, so the pivots come first."""

    @property
    def rest(self) -> Indices:
        return self.nodes[self.pivots :]

    def walk(self) -> list["Front"]:
        """The fronts below this one, and then itself."""
        fronts, waiting = [], [self]
        while waiting:
            fronts.append(waiting.pop())
            waiting += fronts[-1].children
        return fronts[::-1]


def plan(cells: Sequence[Indices], cut: Cut, size: int, dim: int) -> tuple[Front, Indices]:
    """The last front, and the number of each of `size` nodes in the order of elimination."""
    branches = _grow(cut).walk()
    branch_of, first, last = _place_nodes(cells, branches, size)
    numbers = np.argsort(np.lexsort((last, first, branch_of)))  # Those of the same cells together.
    counts = np.bincount(branch_of, minlength=len(branches)).tolist()
    for front, pivots in zip(branches, counts, strict=True):
        front.pivots = pivots
        if front.children:
            front.nodes = _union(*(child.rest for child in front.children))
            _absorb_children(front, dim)
        else:
            front.nodes = np.sort(numbers[cells[front.cell]])
    return front, _renumber(front)[numbers]


def _grow(cut: Cut) -> Front:
    """The tree of fronts, as yet without their nodes."""
    cell, children = (cut, []) if isinstance(cut, int) else (-1, list(map(_grow, cut)))
    return Front(cell, children, 0, np.empty(0, int))


def _absorb_children(front: Front, dim: int) -> None:
    """Skip a small front where copying its result costs more than the arithmetic that it saves."""
    rest = dim * len(front.rest)
    for child in [child for child in front.children if child.children]:
        own, its, left = dim * front.pivots, dim * child.pivots, dim * len(child.rest)
        apart = operations(own, rest) + cost(its, left) + FRONT_COST
        if operations(own + its, rest) + COPY_COST * its * (own + rest - left) < apart:
            at = front.children.index(child)
            front.children[at : at + 1] = child.children
            front.nodes = _union(child.nodes, front.nodes)
            front.pivots += child.pivots


def _renumber(root: Front) -> Indices:
    """Make each front's pivots consecutive again, and return every node's new number."""
    fronts = root.walk()
    numbers = np.argsort(np.concatenate([f.nodes[: f.pivots] for f in fronts]))
    for front in fronts:
        front.nodes = np.sort(numbers[front.nodes])
    return numbers


@compiled
def _union(first: Indices, second: Indices) -> Indices:
    """Of two rising sequences."""
    both, i, j, count = np.empty(len(first) + len(second), np.intp), 0, 0, 0
    while i < len(first) or j < len(second):
        is_first = j == len(second) or (i < len(first) and first[i] <= second[j])
        both[count] = first[i] if is_first else second[j]
        j += j < len(second) and second[j] == both[count]
        i, count = i + is_first, count + 1
    return both[:count]


def _place_nodes(
    cells: Sequence[Indices], branches: list[Front], size: int
) -> tuple[Indices, Indices, Indices]:
    """For each node, the smallest branch with all its cells, and the first and the last of them."""
    in_turn = [cells[branch.cell] for branch in branches if not branch.children]
    nodes, position = np.concatenate(in_turn), np.repeat(range(len(cells)), list(map(len, in_turn)))
    first, last = np.full(size, len(cells)), np.zeros(size, dtype=int)
    np.minimum.at(first, nodes, position)
    np.maximum.at(last, nodes, position)
    smallest = np.empty((len(cells), len(cells)), dtype=np.int32)  # By the first and the last.
    spans: dict[Front, slice] = {}
    count = 0
    for k, branch in enumerate(branches):
        if branch.children:
            left, right = (spans[half] for half in branch.children)
        else:
            left = right = slice(count, count := count + 1)
        spans[branch], smallest[left, right] = slice(left.start, right.stop), k
    return smallest[first, last].astype(int), first, last
