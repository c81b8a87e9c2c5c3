"""Settings for a process that is femref's own. A program that imports femref keeps its own."""

import ctypes
import gc
import os
import sys
import threading
from contextlib import suppress
from importlib.util import find_spec, module_from_spec
from typing import Any

UNUSED_BY_A_SOLVE = ("numpy.f2py", "numpy.ma", "numpy.testing", "scipy.linalg", "skfem")
"""Packages that SciPy imports in passing, or of which a solve needs only some modules."""
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8


def prepare() -> None:
    """Call it before NumPy is imported."""
    # femref runs its own threads, so BLAS need not start and spin any.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Collecting the libraries' objects as they load takes a tenth of a solve.
    gc.set_threshold(200_000)
    reuse_memory()


def defer(name: str) -> None:
    """Let a package's modules be imported, and run its own `__init__` only when that is needed."""
    spec = None if name in sys.modules else find_spec(name)
    if spec is None or spec.loader is None:
        return
    package, unused, lock = module_from_spec(spec), [spec.loader], threading.RLock()

    def load(attribute: str) -> Any:
        with lock:  # Another thread waits here until the package is whole.
            if unused:
                unused.pop().exec_module(package)
                return getattr(package, attribute)
            return object.__getattribute__(package, attribute)

    vars(package)["__getattr__"] = load
    sys.modules[name] = package
    parent, _, own = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], own, package)


def reuse_memory() -> None:
    """Touching a fresh page costs more than the arithmetic on it, so keep one heap and reuse it."""
    if sys.platform != "linux":
        return
    import numpy as np

    with suppress(AttributeError, MemoryError):  # Not every C library has `mallopt`.
        set_option = ctypes.CDLL(None).mallopt
        set_option(_M_TRIM_THRESHOLD, 2**31 - 1)
        set_option(_M_MMAP_MAX, 0)
        set_option(_M_ARENA_MAX, 1)
        np.empty(2**26)  # NumPy asks for huge pages under a large array, and the heap keeps them.
