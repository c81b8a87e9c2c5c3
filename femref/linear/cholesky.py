"""A multifrontal Cholesky factorisation on the tree of cells, with dense fronts through LAPACK.

High-degree cells are dense blocks already, so the global matrix is never assembled: each cell's
interior is condensed, then neighbours merge and their shared unknowns are eliminated. Branches run
in threads, each on one BLAS thread, so the result does not depend on their number.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from itertools import pairwise

import numpy as np

from femref.linear.dissection import Cut, Indices, Mask, operations
from femref.linear.lapack import eliminate, substitute
from femref.linear.plan import Front, plan
from wf.numerics import Array

CellMatrix = Callable[[int, Indices], Array]
"""A cell's matrix, given the cell and a number for every node. Its rows and columns are (node, i),
with the cell's nodes by their rising numbers."""
BATCH = 12
"""The cells of one task."""
RIGID = 1e60
"""The stiffness of the spring that holds a displacement. It is exact to the last digit."""
Run = tuple[slice, slice]
"""Consecutive rows of a child's matrix, and where they go in its parent's."""


class Cholesky:
    """Factorise the stiffness once for one or several sets of `held` displacements.

    Nodes that the sets hold differently are left to the very end, so that each further set costs
    one small dense factorisation.
    """

    name = "multifrontal Cholesky"

    def __init__(
        self,
        cells: Sequence[Indices],
        cut: Cut,
        matrix_of: CellMatrix,
        held: Sequence[Mask],
        pool: Executor,
    ) -> None:
        self._dim, self._held = held[0].shape[1], held
        root, self._numbers = plan(cells, cut, differing(held), self._dim)
        self._order, self._fronts = np.argsort(self._numbers), root.walk()
        self._always_held = held[0][self._order]
        self._panels: dict[Front, Array] = {}
        self._updates: dict[Front, Array] = {}
        self._factorise(matrix_of, pool)
        schur, kept = self._updates.pop(root), self._order[root.rest]
        self._endings = list(pool.map(lambda mask: _ending(schur, mask[kept]), held))

    @property
    def operations(self) -> float:
        """The floating-point operations of the factorisation."""
        return sum(operations(self._dim * f.pivots, self._dim * len(f.rest)) for f in self._fronts)

    def solve(self, forces: Array, case: int = 0) -> Array:
        """The displacements (node, i, l) under `forces`, with the set `held[case]`."""
        x, loads = np.ascontiguousarray(forces[self._order]), forces.shape[-1]
        steps = [(self._panels[f], f.nodes[0], f.pivots, f.rest) for f in self._fronts if f.pivots]
        if len(kept := self._fronts[-1].rest):
            steps.append((self._endings[case], kept[0], len(kept), kept[:0]))
        for panel, first, count, rest in steps:
            own = x[first : first + count].reshape(-1, loads)
            if own.any():  # Only the branches that touch the crack's face are loaded.
                substitute(panel, own, transposed=False)
                x[rest] -= (panel[len(own) :] @ own).reshape(-1, *x.shape[1:])
        for panel, first, count, rest in reversed(steps):
            own = x[first : first + count].reshape(-1, loads)
            own -= panel[len(own) :].T @ x[rest].reshape(-1, loads)
            substitute(panel, own, transposed=True)
        displacements = x[self._numbers]
        displacements[self._held[case]] = 0
        return displacements

    def _factorise(self, matrix_of: CellMatrix, pool: Executor) -> None:
        parent = {child: front for front in self._fronts for child in front.children}
        waiting, lock = {front: len(front.children) for front in self._fronts}, threading.Lock()

        def climb(front: Front) -> None:
            """Do each front above a finished one whose other children are done too."""
            while front in parent:
                front = parent[front]
                with lock:
                    waiting[front] -= 1
                    if waiting[front]:
                        return
                self._merge(front)

        def run(batch: list[Front]) -> None:
            for leaf in batch:
                self._condense(leaf, matrix_of(leaf.cell, self._numbers).T)
                climb(leaf)

        leaves = [front for front in self._fronts if not front.children]
        list(pool.map(run, [leaves[k : k + BATCH] for k in range(0, len(leaves), BATCH)]))

    def _condense(self, front: Front, matrix: Array) -> None:
        """Eliminate the unknowns that only one cell has."""
        pivots = self._dim * front.pivots
        self._eliminate(front, matrix[:, :pivots].copy("F"), matrix[pivots:, pivots:], onto=True)

    def _merge(self, front: Front) -> None:
        """Sum what the children left, and eliminate the unknowns that only they share."""
        size, pivots = self._dim * len(front.nodes), self._dim * front.pivots
        panel = np.zeros((size, pivots), order="F")
        update = np.empty((size - pivots, size - pivots), order="F")
        parts = [(self._updates.pop(child), *self._runs(child, front)) for child in front.children]
        for matrix, runs, count, _ in parts:
            _extend_add(panel, matrix, runs, count)
        self._eliminate(front, panel, update, onto=False)
        for matrix, _, _, runs in parts:
            _extend_add(update, matrix, runs, len(runs))

    def _eliminate(self, front: Front, panel: Array, update: Array, onto: bool) -> None:
        _hold(panel, self._always_held[front.nodes[: front.pivots]])
        eliminate(panel, update, onto)
        self._panels[front], self._updates[front] = panel, update

    def _runs(self, child: Front, front: Front) -> tuple[list[Run], int, list[Run]]:
        """The runs into the panel, how many of them are pivots, and those into the update."""
        places = np.searchsorted(front.nodes, child.rest)
        is_break = (places[1:] != places[:-1] + 1) | (places[1:] == front.pivots)
        starts = np.append(0, is_break.nonzero()[0] + 1)
        borders = (self._dim * np.append(starts, len(places))).tolist()

        def shifted(origin: int) -> list[Run]:
            runs = zip(
                pairwise(borders), (self._dim * (places[starts] - origin)).tolist(), strict=True
            )
            return [(slice(i, j), slice(at, at + j - i)) for (i, j), at in runs if at >= 0]

        later = shifted(front.pivots)
        return shifted(0), len(starts) - len(later), later


def differing(held: Sequence[Mask]) -> Mask:
    """The nodes that the sets hold differently."""
    return (np.array(held) != held[0]).any(axis=(0, 2))


def _ending(schur: Array, held: Mask) -> Array:
    """The factor of the kept nodes' stiffness, for one set of `held` displacements."""
    panel = schur.copy("F")
    _hold(panel, held)
    eliminate(panel, np.empty((0, 0)))
    return panel


def _hold(panel: Array, held: Mask) -> None:
    """Put a rigid spring on the diagonal, for each of the pivots that is `held`."""
    panel.ravel("F")[:: len(panel) + 1] += RIGID * held.ravel()


@np.errstate(all="ignore")  # Blocks on the diagonal bring along numbers that are never read.
def _extend_add(front: Array, matrix: Array, runs: list[Run], count: int) -> None:
    """Add a lower triangle to a `front` in blocks, for the columns of the first `count` runs."""
    np.setbufsize(16)  # Until the function returns. NumPy would copy each block to a buffer.
    for number, (own, there) in enumerate(runs[:count]):
        target, source = front[:, there], matrix[:, own]
        for own_rows, rows in runs[number:]:
            block = target[rows]
            block += source[own_rows]
