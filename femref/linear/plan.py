"""The plan of a multifrontal factorisation: which nodes each dense front holds and eliminates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from femref.linear.dissection import COPY_COST, Branch, cost, dissect, operations
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mask, Mesh
from wf.numerics import Array

CellMatrices = Callable[[Indices, Indices], Iterator[Array]]
"""`Solid.stiffnesses` of some cells, given the cells and a number for every node."""
FRONT_COST = 1e7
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
        return [*(front for child in self.children for front in child.walk()), self]


def plan(mesh: Mesh, kept: Mask) -> tuple[Front, Indices]:
    """The last front, and each node's number in the order of elimination.

    The nodes that are `kept` are not eliminated, and get the highest numbers.
    """
    branches = dissect(mesh, kept).walk()
    branch_of, first, last = _place_nodes(mesh, branches)
    branch_of[kept] = len(branches)
    numbers = np.argsort(np.lexsort((last, first, branch_of)))  # Those of the same cells together.
    fronts: dict[Branch, Front] = {}
    counts = np.bincount(branch_of[~kept], minlength=len(branches)).tolist()
    for branch, pivots in zip(branches, counts, strict=True):
        children = [fronts[half] for half in branch.halves]
        nodes = _union([child.rest for child in children] or [numbers[mesh.cells[branch.cell]]])
        fronts[branch] = front = Front(branch.cell, children, pivots, nodes)
        _absorb_children(front, mesh.dim)
    return front, _renumber(front)[numbers]


def _absorb_children(front: Front, dim: int) -> None:
    """Skip a small front where copying its result costs more than the arithmetic that it saves."""
    rest = dim * len(front.rest)
    for child in [child for child in front.children if child.children]:
        own, its, left = dim * front.pivots, dim * child.pivots, dim * len(child.rest)
        apart = operations(own, rest) + cost(its, left) + FRONT_COST
        if operations(own + its, rest) + COPY_COST * its * (own + rest - left) < apart:
            at = front.children.index(child)
            front.children[at : at + 1] = child.children
            front.nodes = _union([child.nodes, front.nodes])
            front.pivots += child.pivots


def _renumber(root: Front) -> Indices:
    """Make each front's pivots consecutive again, and return every node's new number."""
    fronts = root.walk()
    numbers = np.argsort(np.concatenate([*(f.nodes[: f.pivots] for f in fronts), root.rest]))
    for front in fronts:
        front.nodes = np.sort(numbers[front.nodes])
    return numbers


def _union(parts: list[Indices]) -> Indices:
    nodes = np.sort(np.concatenate(parts))
    return np.append(nodes[:1], nodes[1:][nodes[1:] != nodes[:-1]])


def _place_nodes(mesh: Mesh, branches: list[Branch]) -> tuple[Indices, Indices, Indices]:
    """For each node, the smallest branch with all its cells, and the first and the last of them."""
    cells = mesh.cells[[branch.cell for branch in branches if not branch.halves]]
    position = np.repeat(np.arange(len(cells)), cells.shape[1])
    first, last = np.full(len(mesh.points), len(cells)), np.zeros(len(mesh.points), dtype=int)
    np.minimum.at(first, cells.ravel(), position)
    np.maximum.at(last, cells.ravel(), position)
    smallest = np.empty((len(cells), len(cells)), dtype=np.int32)  # By the first and the last.
    spans: dict[Branch, slice] = {}
    count = 0
    for k, branch in enumerate(branches):
        if branch.halves:
            left, right = (spans[half] for half in branch.halves)
        else:
            left = right = slice(count, count := count + 1)
        spans[branch], smallest[left, right] = slice(left.start, right.stop), k
    return smallest[first, last].astype(int), first, last
