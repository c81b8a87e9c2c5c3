"""The LAPACK and BLAS routines of a dense front, in place and without Python's global lock.

`scipy.linalg.lapack` holds the lock and copies blocks of a larger matrix. SciPy's Cython
interface to the same routines does neither, and ctypes can call it.
"""

import ctypes
from collections.abc import Callable
from types import ModuleType

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from wf.numerics import Array

_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _routine(module: ModuleType, name: str) -> Callable[..., None]:
    """A Fortran routine. A column-major matrix stands for its address and leading dimension."""
    capsule = module.__pyx_capi__[name]
    signature = _capsule_name(capsule)
    if b"int *" not in signature:
        raise ImportError(f"SciPy's {name} has the unexpected signature {signature!r}")
    function = ctypes.CFUNCTYPE(None)(_capsule_pointer(capsule, signature))

    def call(*arguments: object) -> None:
        pointers: list[object] = []
        for argument in arguments:
            if isinstance(argument, np.ndarray):
                leading = max(argument.strides[1] // 8, len(argument), 1)
                pointers += [ctypes.c_void_p(argument.ctypes.data), _by_reference(leading)]
            else:
                pointers.append(_by_reference(argument))
        function(*pointers)

    return call


def _by_reference(value: object) -> object:
    if isinstance(value, int):
        return ctypes.byref(ctypes.c_int(value))
    return ctypes.byref(ctypes.c_double(value)) if isinstance(value, float) else value


_potrf = _routine(cython_lapack, "dpotrf")
_trsm = _routine(cython_blas, "dtrsm")
_syrk = _routine(cython_blas, "dsyrk")


def eliminate(panel: Array, update: Array, onto: bool = False) -> None:
    """One step of a block Cholesky factorisation, on lower triangles in column-major order.

    `panel` = [A11; A21] becomes [L11; L21], and `update` is overwritten with -L21 L21'; with
    `onto`, that is added to it.
    """
    rest, pivots = len(update), panel.shape[1]
    if not pivots:
        update[:] = update if onto else 0
        return
    info = ctypes.c_int()
    _potrf(b"L", pivots, panel, ctypes.byref(info))
    if info.value:
        raise np.linalg.LinAlgError("the stiffness matrix is not positive definite")
    if rest:
        _trsm(b"R", b"L", b"T", b"N", rest, pivots, 1.0, panel, panel[pivots:])
        _syrk(b"L", b"N", rest, pivots, -1.0, panel[pivots:], float(onto), update)


def substitute(panel: Array, rows: Array, transposed: bool) -> None:
    """Overwrite the row-major `rows` with L11^-1 rows, or with L11^-T rows."""
    if rows.size:
        flag = b"N" if transposed else b"T"
        _trsm(b"R", b"L", flag, b"N", rows.shape[1], len(rows), 1.0, panel, rows.T)
