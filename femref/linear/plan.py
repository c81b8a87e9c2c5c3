"""The plan of a multifrontal factorisation: which nodes each dense front holds and eliminates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femref.compiling import compiled
from femref.linear.annealing import COPY_COST, cost, operations
from femref.linear.dissection import Cut
from wf.numerics import Indices, Mask

FRONT_COST = 2e6
"""The floating-point operations that take as long as Python's work on one front."""


@dataclass(eq=False)
class FrontalMatrix:
    """A dense matrix: a `element`'s own, or the sum of what its `children` leave."""

    element: int
    children: list["FrontalMatrix"]
    pivots: int
    """How many nodes it eliminates: those that only the elements below it have."""
    nodes: Indices
    """In rising order, so the pivots come first."""

    @property
    def rest(self) -> Indices:
        return self.nodes[self.pivots :]

    def walk(self) -> list["FrontalMatrix"]:
        """The fronts below this one, and then itself."""
        fronts, waiting = [], [self]
        while waiting:
            fronts.append(waiting.pop())
            waiting += fronts[-1].children
        return fronts[::-1]


def plan(
    elements: Sequence[Indices], cut: Cut, size: int, dim: int
) -> tuple[FrontalMatrix, Indices]:
    """The last front, and the number of each of `size` nodes in the order of elimination."""
    branches = _grow(cut).walk()
    branch_of, first, last = _place_nodes(elements, branches, size)
    numbers = np.argsort(
        np.lexsort((last, first, branch_of))
    )  # Those of the same elements together.
    counts = np.bincount(branch_of, minlength=len(branches)).tolist()
    for front, pivots in zip(branches, counts, strict=True):
        front.pivots = pivots
        if front.children:
            front.nodes = _union(*(child.rest for child in front.children))
            _absorb_children(front, dim)
        else:
            front.nodes = np.sort(numbers[elements[front.element]])
    return front, _renumber(front)[numbers]


def to_dofs(fronts: list[FrontalMatrix], is_kept: Mask) -> dict[FrontalMatrix, Indices]:
    """Replace the nodes of all the fronts by those of their dofs (node, i) that are kept.

    From then on, a front's `nodes` and `pivots` count dofs. The result is each front's kept rows.
    """
    numbers, rows = np.where(is_kept, np.cumsum(is_kept).reshape(is_kept.shape) - 1, -1), {}
    before, done = np.append(0, np.cumsum(is_kept.sum(axis=1))).tolist(), 0
    for front in fronts:
        dofs = numbers.take(front.nodes, axis=0).ravel()
        (rows[front],) = (dofs >= 0).nonzero()
        start, done = done, done + front.pivots
        front.nodes, front.pivots = dofs[rows[front]], before[done] - before[start]
    return rows


def _grow(cut: Cut) -> FrontalMatrix:
    """The tree of fronts, as yet without their nodes."""
    element, children = (cut, []) if isinstance(cut, int) else (-1, list(map(_grow, cut)))
    return FrontalMatrix(element, children, 0, np.empty(0, int))


def _absorb_children(front: FrontalMatrix, dim: int) -> None:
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


def _renumber(root: FrontalMatrix) -> Indices:
    """Make each front's pivots consecutive again, and return every node's new number."""
    fronts = root.walk()
    numbers = np.argsort(np.concatenate([f.nodes[: f.pivots] for f in fronts]))
    for front in fronts:
        front.nodes = np.sort(numbers[front.nodes])
    return numbers


@compiled
def _union(first: Indices, second: Indices) -> Indices:
    """The sorted union of two rising sequences."""
    both, i, j, count = np.empty(len(first) + len(second), np.intp), 0, 0, 0
    while i < len(first) or j < len(second):
        is_first = j == len(second) or (i < len(first) and first[i] <= second[j])
        both[count] = first[i] if is_first else second[j]
        j += j < len(second) and second[j] == both[count]
        i, count = i + is_first, count + 1
    return both[:count]


def _place_nodes(
    elements: Sequence[Indices], branches: list[FrontalMatrix], size: int
) -> tuple[Indices, Indices, Indices]:
    """For each node, the smallest branch with all its elements, and the first and last element."""
    in_turn = [elements[branch.element] for branch in branches if not branch.children]
    nodes, position = (
        np.concatenate(in_turn),
        np.repeat(range(len(elements)), list(map(len, in_turn))),
    )
    first, last = np.full(size, len(elements)), np.zeros(size, dtype=int)
    np.minimum.at(first, nodes, position)
    np.maximum.at(last, nodes, position)
    smallest = np.empty(
        (len(elements), len(elements)), dtype=np.int32
    )  # By the first and the last.
    spans: dict[FrontalMatrix, slice] = {}
    count = 0
    for k, branch in enumerate(branches):
        if branch.children:
            left, right = (spans[half] for half in branch.children)
        else:
            left = right = slice(count, count := count + 1)
        spans[branch], smallest[left, right] = slice(left.start, right.stop), k
    return smallest[first, last].astype(int), first, last
