"""Our factorisation beside libraries' on the same matrices, on one core:

    python -m studies.benchmarks.factorisations

It compares those of `pip install ".[benchmark]"` that are installed. Each time is for the order and
the factors, given the element matrices. A library also needs them summed into one sparse matrix,
which is timed apart.
"""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from typing import Any
from unittest import mock

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_matrix
from threadpoolctl import threadpool_limits

from femref.fem.assembly import Assembly
from femref.linear import cholesky
from femref.linear.dissection import dissect
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES
from femref.solving.solve import settings_for
from femref.system import reuse_memory
from studies.benchmarks.meshes import GEOMETRIES
from studies.benchmarks.timing import medians
from studies.quick import SMALL_CRACK, start
from wf.cracks.geometry import Geometry
from wf.numerics import Array

Solve = Callable[[Array], Array]


class System:
    """One crack's element matrices."""

    def __init__(self, geometry: Geometry, quality: str, pool: ThreadPoolExecutor) -> None:
        settings = settings_for(geometry, QUALITIES[quality], t_stress=False)
        mesh = build_mesh(geometry, settings)
        self.assembly, self.pool = Assembly(mesh.model, mesh.trunk_space(settings.trunk)), pool
        (self.held,) = self.assembly.constrained(odd=False)
        self.elements: dict[int, tuple[np.ndarray, Array]] = {}
        self.ours()

    def ours(self) -> cholesky.Cholesky:
        def matrix_of(element: int, numbers: np.ndarray) -> Array:
            if element not in self.elements:
                self.elements[element], self.numbers = (
                    self.assembly.matrix(element, numbers),
                    numbers,
                )
            return self.elements[element][1].copy()

        modes = self.assembly.space.elements
        cut = dissect(modes, len(self.held), 3)
        return cholesky.Cholesky(modes, cut, matrix_of, [self.held], self.pool)

    def summed(self) -> csc_array:
        """The lower triangle, without the constrained degrees of freedom."""
        free, parts = np.where(self.held.ravel(), -1, np.cumsum(~self.held) - 1), []
        for modes, matrix in self.elements.values():
            own = free[(3 * modes[:, None] + np.arange(3)).ravel()].astype(np.int32)
            i, j = np.nonzero((own[:, None] >= own) & (own >= 0))
            parts.append((matrix[np.minimum(i, j), np.maximum(i, j)], own[i], own[j]))
        values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        return coo_array((values, (rows, columns))).tocsc()


def cholmod(matrix: Any, order: np.ndarray | None = None) -> Solve:
    import cvxopt.cholmod

    cvxopt.cholmod.options["nmethods"] = int(order is not None)
    given = {} if order is None else {"p": cvxopt.matrix(order.tolist())}
    factors = cvxopt.cholmod.symbolic(matrix, **given)
    cvxopt.cholmod.numeric(matrix, factors)

    def solve(load: Array) -> Array:
        cvxopt.cholmod.solve(factors, x := cvxopt.matrix(load))
        return np.ravel(x)

    return solve


def pardiso(solver: Any, upper: csr_matrix) -> Solve:
    solver.factorize(upper)
    return partial(solver.solve, upper)


def dense_rate(system: System) -> float:
    """Our floating-point operations a second, in the dense fronts."""
    seconds, eliminate = [], cholesky.eliminate

    def timed(*arguments: object) -> bool:
        begun = time.thread_time()
        is_positive = eliminate(*arguments)
        seconds.append(time.thread_time() - begun)
        return is_positive

    with mock.patch.object(cholesky, "eliminate", timed):
        return system.ours().operations / sum(seconds)


def installed_libraries(system: System, lower: csc_array) -> dict[str, Callable[[], Solve]]:
    found: dict[str, Callable[[], Solve]] = {}
    if find_spec("cvxopt"):
        import cvxopt

        entries = lower.tocoo()
        theirs = cvxopt.spmatrix(entries.data, entries.row.tolist(), entries.col.tolist())
        order = np.argsort((3 * system.numbers[:, None] + np.arange(3))[~system.held])
        found["CHOLMOD"] = partial(cholmod, theirs)
        found["CHOLMOD in our order"] = partial(cholmod, theirs, order)
    if find_spec("pypardiso"):
        import pypardiso

        solver = pypardiso.PyPardisoSolver(mtype=2)
        found["PARDISO"] = partial(pardiso, solver, csr_matrix(lower.T))
    return found


def compare(name: str, system: System, rounds: int) -> None:
    lower, free = system.summed(), ~system.held
    libraries = installed_libraries(system, lower)
    load = free * np.random.default_rng(0).normal(size=free.shape)
    expected = system.ours().solve(load[..., None])[free, 0]
    forces = lower @ expected + lower.T @ expected - lower.diagonal() * expected
    residual = np.abs(forces - load[free]).max() / np.abs(load).max()
    for library, factorise in libraries.items():
        miss = np.abs(factorise()(load[free]) - expected).max() / np.abs(expected).max()
        assert miss < 1e-4, f"{library} differs from ours by {miss:.1e}"
    square = np.random.default_rng(0).random((1500, 1500))
    tasks = {"ours": system.ours, "summing": system.summed, **libraries}
    seconds = medians(rounds, **tasks, product=lambda: square @ square)
    peak, rate = 2 * len(square) ** 3 / seconds.pop("product"), dense_rate(system)
    print(f"{name}, {free.sum():,} dofs, our residual {residual:.0e}: {seconds}")
    print(f"  our dense arithmetic: {rate / 1e9:.0f} GFLOP/s, {rate / peak:.0%} of a product's")


def main(
    geometries: dict[str, Geometry] = GEOMETRIES, quality: str = "standard", rounds: int = 3
) -> None:
    os.environ["MKL_NUM_THREADS"] = "1"
    reuse_memory()
    with threadpool_limits(1), ThreadPoolExecutor(1) as pool:
        for name, geometry in geometries.items():
            compare(name, System(geometry, quality, pool), rounds)


if __name__ == "__main__":
    start(main, quick=lambda: main({"small": SMALL_CRACK}, "draft", rounds=1))
