"""Memory for dense fronts. Touching a fresh page costs more than the arithmetic done on it."""

import threading
from collections import defaultdict

import numpy as np

from wf.geometry import Array

SLAB = 1 << 22
"""Numbers in one allocation for the factor: large enough for the system to give huge pages."""


class Workspace:
    """Hands out column-major matrices, to any number of threads."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._slab = np.empty(0)
        self._idle: defaultdict[int, list[Array]] = defaultdict(list)

    def keep(self, rows: int, columns: int) -> Array:
        """Zeros, for good."""
        size = rows * columns
        with self._lock:
            if size > len(self._slab):
                self._slab = np.empty(max(size, SLAB))
            numbers, self._slab = self._slab[:size], self._slab[size:]
        numbers.fill(0)
        return numbers.reshape(columns, rows).T

    def borrow(self, rows: int, columns: int) -> Array:
        """Any numbers, until they are given back."""
        size = rows * columns
        capacity = 1 << size.bit_length()
        with self._lock:
            numbers = self._idle[capacity].pop() if self._idle[capacity] else np.empty(capacity)
        return numbers[:size].reshape(columns, rows).T

    def give_back(self, matrix: Array) -> None:
        numbers = np.asarray(matrix.base)
        self._idle[len(numbers)].append(numbers)

    def release(self) -> None:
        """Free what was given back."""
        self._idle.clear()
