"""A multifrontal Cholesky factorisation on the tree of cells, with dense fronts through LAPACK.

High-degree cells are dense blocks already, so the global matrix is never assembled: each cell's
interior is condensed, then neighbours merge pairwise and their shared unknowns are eliminated.
Branches run in threads, each on one BLAS thread, so the result does not depend on their number.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from itertools import pairwise

import numpy as np

from femref.fem.dissection import dissect
from femref.fem.lapack import eliminate, substitute
from femref.fem.workspace import Workspace
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mask, Mesh
from wf.geometry import Array

CellMatrices = Callable[[Indices], Iterator[Array]]
BATCH = 32
"""The most cells that one task integrates and merges."""


class Cholesky:
    """Factorise the stiffness once for one or several sets of `held` displacements.

    Unknowns that only some of the sets hold are left to the very end, so that each further set
    costs one small dense factorisation.
    """

    name = "multifrontal Cholesky"

    def __init__(
        self, mesh: Mesh, matrices: CellMatrices, held: Sequence[Mask], pool: Executor
    ) -> None:
        self._mesh, self._memory = mesh, Workspace()
        self._tree = dissect(mesh.cells, (mesh.degree + 1) ** (mesh.dim - 2) + 1)
        self._number_unknowns(held)
        self._panels: dict[int, tuple[Array, Indices]] = {}
        self._updates: dict[int, tuple[Array, Indices]] = {}
        self._factorise(matrices, pool)
        schur, last = self._updates.pop(len(self._tree.branches) - 1)
        self._memory.release()
        self._endings = []
        for mask in held:
            free = np.flatnonzero(~mask.ravel()[self._unknowns[last]])
            panel = np.asfortranarray(schur[np.ix_(free, free)])
            eliminate(panel, np.empty((0, 0)))
            self._endings.append((panel, last[free]))

    @property
    def operations(self) -> float:
        """The floating-point operations of the factorisation."""
        sizes = [(panel.shape[1], len(rest)) for panel, rest in self._panels.values()]
        return sum(k**3 / 3 + k * r * (k + r) for k, r in sizes)

    def solve(self, forces: Array, case: int = 0) -> Array:
        """The displacements (node, i, l) under `forces`, with the set `held[case]`."""
        x = forces.reshape(-1, forces.shape[-1])[self._unknowns]
        fronts = [(slice(*self._starts[k : k + 2]), *self._panels[k]) for k in sorted(self._panels)]
        for pivots, panel, rest in fronts:
            if x[pivots].any():  # Only the branches that touch the crack's face are loaded.
                substitute(panel, x[pivots], transposed=False)
                x[rest] -= panel[panel.shape[1] :] @ x[pivots]
        panel, free = self._endings[case]
        ending = x[free]
        substitute(panel, ending, transposed=False)
        substitute(panel, ending, transposed=True)
        x[self._starts[-1] :] = 0
        x[free] = ending
        for pivots, panel, rest in reversed(fronts):
            x[pivots] -= panel[panel.shape[1] :].T @ x[rest]
            substitute(panel, x[pivots], transposed=True)
        displacements = np.zeros(forces.shape)
        displacements.reshape(-1, forces.shape[-1])[self._unknowns] = x
        return displacements

    def _number_unknowns(self, held: Sequence[Mask]) -> None:
        """Number the unknowns in the order of elimination; those always held get -1."""
        dim, count = self._mesh.dim, len(self._tree.branches)
        unknowns = (dim * self._tree.node_order[:, None] + np.arange(dim)).ravel()
        unknowns = unknowns[~np.all(held, axis=0).ravel()[unknowns]]
        last = np.any(held, axis=0).ravel()[unknowns]
        branch = np.where(last, count, self._tree.branch_of[unknowns // dim])
        self._unknowns = unknowns[np.argsort(branch, kind="stable")]
        self._starts = np.searchsorted(np.sort(branch), np.arange(count + 1))
        self._numbers = np.full(held[0].shape, -1)
        self._numbers.ravel()[self._unknowns] = np.arange(len(unknowns))

    def _factorise(self, matrices: CellMatrices, pool: Executor) -> None:
        branches, lock = self._tree.branches, threading.Lock()
        parent = {child: k for k, branch in enumerate(branches) for child in branch.children}
        half_done: set[int] = set()

        def climb(k: int) -> None:
            """Factorise a batch, then each branch above it whose other half is already done."""
            self._batch(k, matrices(self._tree.cells[branches[k].first : branches[k].last]))
            while k in parent:
                k = parent[k]
                with lock:
                    if k not in half_done:
                        half_done.add(k)
                        return
                self._merge(k)

        small = [branch.last - branch.first <= BATCH for branch in branches]
        batches = [
            k for k, fits in enumerate(small) if fits and not (k in parent and small[parent[k]])
        ]
        list(pool.map(climb, batches))

    def _batch(self, k: int, matrices: Iterator[Array]) -> None:
        branch = self._tree.branches[k]
        for child in branch.children:
            self._batch(child, matrices)
        if branch.children:
            self._merge(k)
        else:
            numbers = self._numbers[self._mesh.cells[self._tree.cells[branch.first]]].T.ravel()
            self._eliminate(k, [self._sorted(next(matrices), numbers)])

    def _sorted(self, matrix: Array, numbers: Indices) -> tuple[Array, Indices]:
        """A cell's matrix on its free unknowns in rising order, with tied ones summed."""
        order = np.argsort(numbers)[np.count_nonzero(numbers < 0) :]
        unknowns, starts, counts = np.unique(numbers[order], return_index=True, return_counts=True)
        kept = order[starts]
        for side in (matrix, matrix.T):
            for start, count in zip(starts[counts > 1], counts[counts > 1], strict=True):
                side[order[start]] = side[order[start : start + count]].sum(axis=0)
        rows = self._memory.borrow(len(matrix), len(kept))
        result = self._memory.borrow(len(kept), len(kept))
        np.take(matrix, kept, axis=0, out=rows.T, mode="clip")
        np.take(rows.T, kept, axis=1, out=result.T, mode="clip")
        self._memory.give_back(rows)
        return result, unknowns

    def _merge(self, k: int) -> None:
        self._eliminate(k, [self._updates.pop(child) for child in self._tree.branches[k].children])

    def _eliminate(self, k: int, parts: list[tuple[Array, Indices]]) -> None:
        """Sum `parts` into the front of branch `k`, and eliminate the unknowns inside it."""
        unknowns = np.sort(np.concatenate([own for _, own in parts]), kind="stable")
        unknowns = unknowns[_starts_of_runs(unknowns, step=0)]
        pivots = int(self._starts[k + 1] - self._starts[k])
        rest = unknowns[pivots:]
        panel = self._memory.keep(len(unknowns), pivots)
        update = self._memory.borrow(len(rest), len(rest))
        splits = [(matrix, np.searchsorted(unknowns, own)) for matrix, own in parts]
        for matrix, places in splits:
            _extend_add(panel, matrix, places)
        eliminate(panel, update)
        for matrix, places in splits:
            first = np.searchsorted(places, pivots)
            _extend_add(update, matrix[first:, first:], places[first:] - pivots)
            self._memory.give_back(matrix)
        self._panels[k], self._updates[k] = (panel, rest), (update, rest)


@np.errstate(all="ignore")  # Blocks on the diagonal bring along numbers that are never read.
def _extend_add(front: Array, matrix: Array, places: Indices) -> None:
    """Add a lower triangle to the columns that `front` has, in blocks of consecutive `places`."""
    columns = front.shape[1]
    starts = _starts_of_runs(places, step=1) | (places == columns)
    breaks = starts.nonzero()[0].tolist()
    runs = [
        (slice(i, j), slice(place, place + j - i))
        for (i, j), place in zip(
            pairwise([*breaks, len(places)]), places[breaks].tolist(), strict=True
        )
    ]
    for number, (own, there) in enumerate(runs):
        if there.start < columns:
            target, source = front[:, there], matrix[:, own]
            for own_rows, rows in runs[number:]:
                block = target[rows]
                block += source[own_rows]


def _starts_of_runs(numbers: Indices, step: int) -> Mask:
    """Which numbers are not `step` above the one before. `np.diff` and `np.unique` are slower."""
    starts = np.ones(len(numbers), dtype=bool)
    np.not_equal(numbers[1:], numbers[:-1] + step, out=starts[1:])
    return starts
