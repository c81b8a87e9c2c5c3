"""A multifrontal Cholesky factorisation on a tree of elements (Duff and Reid's method).

Elements of a high degree are dense blocks already, so the global matrix is never assembled. Each
element's interior is condensed. Then neighbours merge into dense frontal matrices, in which their
shared degrees of freedom are eliminated. A "front" in this folder is such a matrix, and no crack
front. Branches run in threads, each on one BLAS thread, so the result does not depend on their
number.
"""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from itertools import accumulate, pairwise

import numpy as np

from femref.linear.annealing import operations
from femref.linear.dense import eliminate, extend_add, move_to_end, substitute
from femref.linear.dissection import Cut
from femref.linear.plan import FrontalMatrix, plan, to_dofs
from wf.numerics import Array, Indices, Mask

ElementMatrix = Callable[[int, Indices], Array]
"""An element's matrix, given the element and a number for every node. Its rows and columns are
(node, i), with the element's nodes by their rising numbers. Only its upper triangle is read."""
BATCH = 12
"""The elements of one task."""
RIGID = 1e60
"""The stiffness of the penalty spring that constrains a displacement, exactly to the last digit."""


class Cholesky:
    """Factorise the stiffness once for one or several sets of `constrained` displacements.

    The sets share each branch in which they hold the same displacements. Those that all of
    them hold are left out of the fronts, which saves a tenth of the arithmetic.
    """

    name = "multifrontal Cholesky"

    def __init__(
        self,
        elements: Sequence[Indices],
        cut: Cut,
        matrix_of: ElementMatrix,
        constrained: Sequence[Mask],
        pool: Executor,
    ) -> None:
        size, dim = constrained[0].shape
        root, self._numbers = plan(elements, cut, size, dim)
        self._fronts, order = root.walk(), np.argsort(self._numbers)
        is_kept = ~np.all(constrained, axis=0)[order]
        self._order = (dim * order[:, None] + np.arange(dim))[is_kept]
        """The dofs in the order of elimination, without those that every set constrains."""
        self._rows = to_dofs(self._fronts, is_kept)
        self._constrained = np.reshape(constrained, (len(constrained), -1))[:, self._order]
        self._panels = _panels(self._versions())
        self._updates: dict[FrontalMatrix, list[Array]] = {}
        self._factorise(matrix_of, pool)

    @property
    def operations(self) -> float:
        """The floating-point operations of the factorisation."""
        return sum(
            len(panels) * operations(front.pivots, len(front.rest))
            for front, panels in self._panels.items()
        )

    def solve(self, forces: Array, case: int = 0) -> Array:
        """The displacements (node, i, l) under `forces`, with the set `constrained[case]`."""
        x = forces.reshape(-1, forces.shape[2]).take(self._order, axis=0)
        steps = [(_of(self._panels[f], case), f.nodes[0], f.rest) for f in self._fronts if f.pivots]
        for panel, first, rest in steps:
            substitute(panel, x, first, rest, False)
        for panel, first, rest in reversed(steps):
            substitute(panel, x, first, rest, True)
        x[self._constrained[case]] = 0
        displacements = np.zeros(forces.shape)
        displacements.reshape(-1, x.shape[1])[self._order] = x
        return displacements

    def _versions(self) -> dict[FrontalMatrix, int]:
        """How often each front is factorised: once, or once for each set."""
        if len(self._constrained) == 1:
            return dict.fromkeys(self._fronts, 1)
        differs, found = np.asarray(self._constrained.any(axis=0)), dict[FrontalMatrix, int]()
        for front in self._fronts:
            own = len(self._constrained) if differs[front.nodes[: front.pivots]].any() else 1
            found[front] = max([own, *(found[child] for child in front.children)])
        return found

    def _factorise(self, matrix_of: ElementMatrix, pool: Executor) -> None:
        parent = {child: front for front in self._fronts for child in front.children}
        waiting, lock = {front: len(front.children) for front in self._fronts}, threading.Lock()

        def climb(front: FrontalMatrix) -> None:
            """Do each front above a finished one whose other children are done too."""
            while front in parent:
                front = parent[front]
                with lock:
                    waiting[front] -= 1
                    if waiting[front]:
                        return
                self._merge(front)

        def run(batch: list[FrontalMatrix]) -> None:
            for leaf in batch:
                self._condense(leaf, matrix_of(leaf.element, self._numbers))
                climb(leaf)

        leaves = [front for front in self._fronts if not front.children]
        list(pool.map(run, [leaves[k : k + BATCH] for k in range(0, len(leaves), BATCH)]))

    def _condense(self, front: FrontalMatrix, matrix: Array) -> None:
        """Eliminate the dofs that only one element has."""
        panels = self._panels[front]
        move_to_end(matrix, self._rows[front])
        self._updates[front] = updates = [matrix, *(matrix.copy() for _ in panels[1:])]
        start = len(matrix) - len(front.nodes)
        for case, (panel, update) in enumerate(zip(panels, updates, strict=True)):
            panel[:] = update[start : start + len(panel), start:]
            if front.pivots:
                self._eliminate(front, case, update, onto=True)

    def _merge(self, front: FrontalMatrix) -> None:
        """Sum what the children left, and eliminate the dofs that only they share."""
        parts = [(self._updates.pop(c), front.nodes.searchsorted(c.rest)) for c in front.children]
        self._updates[front] = updates = []
        for case, panel in enumerate(self._panels[front]):
            panel[:] = 0
            updates.append(update := np.empty((len(front.rest),) * 2))
            for matrices, places in parts:
                extend_add(panel, 0, _of(matrices, case), places)
            self._eliminate(front, case, update, onto=False)
            for matrices, places in parts:
                extend_add(update, len(panel), _of(matrices, case), places)

    def _eliminate(self, front: FrontalMatrix, case: int, update: Array, onto: bool) -> None:
        """With a rigid spring on the diagonal, for each pivot that only some sets constrain."""
        panel = self._panels[front][case]
        if len(self._panels[front]) > 1:
            springs = RIGID * self._constrained[case, front.nodes[: front.pivots]]
            panel.ravel()[:: panel.shape[1] + 1] += springs
        if not eliminate(panel, update, onto):
            raise np.linalg.LinAlgError("the stiffness matrix is not positive definite")


def _of(versions: list[Array], case: int) -> Array:
    return versions[case % len(versions)]


def _panels(versions: dict[FrontalMatrix, int]) -> dict[FrontalMatrix, list[Array]]:
    """Parts of one array, which the system can give large pages and take back whole."""
    shapes = {f: (count, f.pivots, len(f.nodes)) for f, count in versions.items()}
    borders = list(accumulate(map(math.prod, shapes.values()), initial=0))
    whole = np.empty(borders[-1])
    parts = (whole[start:end] for start, end in pairwise(borders))
    return {f: list(part.reshape(shapes[f])) for f, part in zip(shapes, parts, strict=True)}
