"""The arithmetic on dense fronts, compiled, with SciPy's BLAS for the products.

Of a symmetric matrix only the upper triangle counts. A *panel* is its first rows, those of the
pivots. BLAS reads by columns, so it sees the transpose of each of these matrices.
"""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types, uintp
from numba.extending import get_cython_function_address
from scipy import LowLevelCallable
from scipy.linalg import cython_blas

from femref.compiling import compiled, subroutine
from wf.numerics import Array, Indices

STRIP = 8
"""The pivots that plain loops eliminate between two products. LAPACK takes twice as long."""


def _routine(name: str, arguments: int) -> Any:
    """By its name and not its address, so that the code that calls it can be kept on disk."""
    signature = LowLevelCallable.from_cython(cython_blas, name).signature
    if ", int *" not in signature:
        raise ImportError(f"SciPy's {name} has the unexpected signature {signature!r}")
    add_symbol(f"femref_{name}", get_cython_function_address(cython_blas.__name__, name))
    return types.ExternalFunction(f"femref_{name}", types.void(*[types.voidptr] * arguments))


_gemm, _syrk, _trsm = _routine("dgemm", 13), _routine("dsyrk", 10), _routine("dtrsm", 11)
_L, _N, _R, _T = (np.array([letter], np.uint8) for letter in b"LNRT")
_ZERO, _ONE, _MINUS = np.zeros(1), np.ones(1), -np.ones(1)


@subroutine
def _int(number: int) -> Any:
    address = np.empty(1, np.int32)
    address[0] = number
    return address.ctypes


@subroutine
def _subtract_product(target: Array, left: Array, right: Array, transposed: bool) -> None:
    """target -= left right, or left' right."""
    (rows, columns), flag = target.shape, _T.ctypes if transposed else _N.ctypes
    if rows and columns and len(right):
        _gemm(
            _N.ctypes, flag, _int(columns), _int(rows), _int(len(right)), _MINUS.ctypes,
            right.ctypes, _int(right.strides[0] // 8), left.ctypes, _int(left.strides[0] // 8),
            _ONE.ctypes, target.ctypes, _int(target.strides[0] // 8),
        )  # fmt: skip


@compiled
def add_products(matrix: Array, rows: Array) -> None:
    """Add the scalar product of each two `rows`."""
    count, length = rows.shape
    _syrk(
        _L.ctypes, _T.ctypes, _int(count), _int(length), _ONE.ctypes, rows.ctypes, _int(length),
        _ONE.ctypes, matrix.ctypes, _int(count),
    )  # fmt: skip


@compiled
def eliminate(panel: Array, update: Array, onto: bool) -> bool:
    """One step of a block Cholesky factorisation; false if the matrix is not positive definite.

    `panel` = [A11 A12] becomes [U11 U12], and the last rows and columns of `update` become
    -U12' U12; with `onto`, that is added to them.
    """
    pivots, size = panel.shape
    for start in range(0, pivots, STRIP):
        end = min(start + STRIP, pivots)
        for j in range(start, end):
            row = panel[j, j:]
            for k in range(start, j):
                above = panel[k, j:]
                factor = above[0]
                for i in range(len(row)):
                    row[i] -= factor * above[i]
            if not row[0] > 0:
                return False
            factor = 1 / np.sqrt(row[0])
            for i in range(len(row)):
                row[i] *= factor
        if end < pivots:  # As halving the pivots again and again would, which makes large products.
            done = panel[end - (end & -end) : end, end:]
            later = panel[end : end + len(done), end:]
            _subtract_product(later, done[:, : len(later)], done, True)
    rest = size - pivots
    if rest:
        _syrk(
            _L.ctypes, _N.ctypes, _int(rest), _int(pivots), _MINUS.ctypes, panel[:, pivots:].ctypes,
            _int(size), _ONE.ctypes if onto else _ZERO.ctypes, update[-rest:, -rest:].ctypes,
            _int(len(update)),
        )  # fmt: skip
    return True


@compiled
def move_to_end(matrix: Array, kept: Indices) -> None:
    """Make these rising rows and columns the last ones."""
    start = len(matrix) - len(kept)
    for i in range(len(kept) - 1 if start else -1, -1, -1):
        row, moved = matrix[kept[i]], matrix[start + i, start:]
        for j in range(len(kept) - 1, i - 1, -1):
            moved[uintp(j)] = row[uintp(kept[uintp(j)])]


@compiled
def extend_add(target: Array, origin: int, matrix: Array, places: Indices) -> None:
    """Add the last rows and columns of a `matrix` at their rising `places` in a front.

    The `target` is some of the front's rows, from the row and the column `origin` on.
    """
    count, skipped = len(places), len(matrix) - len(places)
    ends = np.empty(count, np.intp)  # Where each row's run of consecutive places ends.
    for row in range(count - 1, -1, -1):
        goes_on = row + 1 < count and places[row + 1] == places[row] + 1
        ends[row] = ends[row + 1] if goes_on else row + 1
    for row in range(count):
        if 0 <= places[row] - origin < len(target):
            own, sums, first = matrix[skipped + row], target[places[row] - origin], row
            while first < count:
                at = uintp(places[first] - origin)  # Unsigned, or no vector instructions are used.
                for k in range(uintp(ends[first] - first)):
                    sums[at + k] += own[uintp(skipped + first) + k]
                first = ends[first]


@compiled
def substitute(panel: Array, x: Array, first: int, rest: Indices, backwards: bool) -> None:
    """One front's step of U' y = x, or of U y = x. The rows of `x` (dof, l) become y's.

    The pivots are the dofs from `first` on.
    """
    (pivots, size), loads = panel.shape, x.shape[1]
    own, beyond = x[first : first + pivots], np.empty((len(rest), loads))
    if not backwards and not own.any():  # Only the branches that touch the crack's face are loaded.
        return
    for row in range(len(rest)):
        for k in range(loads):
            beyond[row, k] = x[uintp(rest[row]), k]
    coupling = panel[:, pivots:]
    if backwards:
        _subtract_product(own, coupling, beyond, False)
    _trsm(
        _R.ctypes, _L.ctypes, _N.ctypes if backwards else _T.ctypes, _N.ctypes, _int(loads),
        _int(pivots), _ONE.ctypes, panel.ctypes, _int(size), own.ctypes, _int(loads),
    )  # fmt: skip
    if not backwards:
        _subtract_product(beyond, coupling, own, True)
        for row in range(len(rest)):
            for k in range(loads):
                x[uintp(rest[row]), k] = beyond[row, k]
