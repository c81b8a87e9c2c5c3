"""Loops that Numba compiles on their first use, and keeps on disk for later runs.

Numba renews what it kept only when the function's own file changes. So a compiled function calls
no compiled function of another file. Indices are not checked.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """It runs without Python's global lock."""
    try:
        return cast(Function, numba.njit(function, cache=True, **_OPTIONS))
    except RuntimeError:  # No folder can be written, so each process compiles for itself.
        return cast(Function, numba.njit(function, **_OPTIONS))
