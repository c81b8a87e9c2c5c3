"""The hierarchical surplus: what the highest modes add to a solution, from its own factorisation.

Let a smaller space leave out the modes h. Its solution is the full one less inv(K) f, where the
forces f = S u_h hold those modes at zero, and S is the stiffness condensed onto them. That S is
dense, and would cost a second factorisation. So each element is condensed by itself, and the sum of
those small matrices stands for S. The diagonal of K would not do, since in a thin wall a high mode
alone is far stiffer than with the others free to follow it.

Array axes are those of `femref.fem.element`, and m is a mode.
"""

import numpy as np
from numba import uintp

from femref.compiling import compiled
from femref.linear.dense import eliminate
from wf.numerics import Array, Indices, Mask

CONTINUITY = 2.2
"""About how much stiffer a condensed mesh is than its separate elements. With it, the change of K
is on average that of a second solve in the smaller space."""
SPRING = 1e-12
"""The relative increase of an element's diagonal that stops its rigid-body motions."""


class Surplus:
    """The elements' stiffness, condensed onto the modes that are marked in `is_highest` (m)."""

    def __init__(self, is_highest: Mask, dim: int) -> None:
        self._is_highest, self._axes = is_highest, (0,) * dim
        self._condensed: dict[int, tuple[Indices, Array]] = {}

    def condense(self, element: int, modes: Indices, matrix: Array) -> None:
        """Take an element's stiffness in these modes, of which the upper triangle counts."""
        is_highest = self._is_highest[modes]
        highest = modes[is_highest]
        if not (rest := len(self._axes) * len(highest)):
            return
        ordered = _highest_last(matrix, is_highest, self._axes)
        if not eliminate(ordered[:-rest], ordered, True):
            raise np.linalg.LinAlgError("an element's stiffness matrix is not positive definite")
        self._condensed[element] = highest, _symmetric(ordered[-rest:, -rest:])

    def forces(self, amplitudes: Array) -> Array:
        """The forces (m, i, l) whose displacements are the surplus of these amplitudes."""
        forces = np.zeros(amplitudes.shape)
        for _, (modes, matrix) in sorted(self._condensed.items()):
            own = amplitudes[modes]
            forces[modes] += (matrix @ own.reshape(len(matrix), -1)).reshape(own.shape)
        return CONTINUITY * forces


@compiled
def _highest_last(matrix: Array, is_highest: Mask, axes: tuple[int, ...]) -> Array:
    """The upper triangle of a matrix with its highest modes last, and a `SPRING` on the others.

    The number of `axes` is part of their type, so the short loops are unrolled.
    """
    dim, count = len(axes), len(is_highest)
    order, lower = np.empty(count, np.intp), 0
    for m in range(count):
        lower += not is_highest[m]
    low, high = 0, lower
    for m in range(count):
        order[high if is_highest[m] else low] = m
        low, high = low + (not is_highest[m]), high + is_highest[m]
    ordered = np.empty(matrix.shape)
    for a in range(count):
        for i in range(dim):
            row, m = ordered[dim * a + i], order[a]
            row[: dim * a] = 0
            for b in range(a, count):
                for j in range(dim):
                    own, other = uintp(dim * m + i), uintp(dim * order[b] + j)
                    row[uintp(dim * b + j)] = (
                        matrix[own, other] if m <= order[b] else matrix[other, own]
                    )
            if a < lower:
                row[dim * a + i] *= 1 + SPRING
    return ordered


@compiled
def _symmetric(upper: Array) -> Array:
    whole = np.empty(upper.shape)
    for i in range(len(upper)):
        for j in range(i, len(upper)):
            whole[i, j] = whole[j, i] = upper[i, j]
    return whole
