"""NGSolve on our curved cells, with static condensation and its sparse Cholesky.

Only its assembly and its solve count, in a second run that has no first call's costs. Their time
is written to `seconds.txt`: on one core the processor's, and on more the clock's.
"""

import os
import time
from itertools import product
from pathlib import Path

import ngsolve as ng
import numpy as np
from netgen import meshing
from numpy.polynomial.legendre import legvander

SQUARE = [(0, 0), (-1, 0), (-1, -1), (0, -1)]


def curved_mesh(data: dict[str, np.ndarray], degree: int) -> ng.Mesh:
    """The blocks in their logical coordinates, deformed into the real body."""
    grid = data["elements"].reshape(-1, *[degree + 1] * 3)
    corners = np.stack([grid[:, i, j, k] for k in (0, -1) for i, j in SQUARE], axis=1)
    vertices, blocks = np.unique(corners), meshing.Mesh(dim=3)

    def add(dim: int, name: str, nodes: np.ndarray) -> None:
        numbers = np.ascontiguousarray(np.searchsorted(vertices, nodes), dtype=np.int32)
        blocks.AddElements(dim, blocks.AddRegion(name, dim), numbers)

    blocks.AddPoints(data["logical"][vertices] * [1, 1, -1])
    add(3, "body", corners)
    sides = np.concatenate([np.take(grid, end, axis) for axis, end in product((1, 2, 3), (0, -1))])
    _, y, z = (held[sides].all(axis=(1, 2)) for held in data["held"].T)
    for name, on in {"crack": data["crack"][sides].all(axis=(1, 2)) & ~y, "y": y, "z": z}.items():
        add(2, name, np.stack([sides[on, i, j] for i, j in SQUARE], axis=1))
    mesh = ng.Mesh(blocks)
    mesh.SetDeformation(deformation(mesh, data["points"][data["elements"]], degree))
    return mesh


def deformation(mesh: ng.Mesh, nodes: np.ndarray, degree: int) -> ng.GridFunction:
    line = legvander(np.linspace(-1, 1, degree + 1), degree)  # NGSolve's L2 basis on each axis.
    series = np.linalg.solve(np.kron(np.kron(line, line), line), nodes)
    real = [ng.GridFunction(ng.L2(mesh, order=degree)) for _ in range(3)]
    for axis, coordinate in enumerate(real):
        coordinate.vec.FV().NumPy()[:] = series[..., axis].ravel()
    shift = ng.GridFunction(ng.VectorH1(mesh, order=degree))
    shift.Set(ng.CF(tuple(real)) - ng.CF((ng.x, ng.y, ng.z)), bonus_intorder=2)
    return shift


def solve(mesh: ng.Mesh, degree: int, a: float, nu: float) -> list[ng.GridFunction]:
    space = ng.VectorH1(mesh, order=degree, dirichlety="y", dirichletz="z")
    u, v = space.TnT()
    strain = ng.Sym(ng.Grad(u))
    stress = (strain + nu / (1 - 2 * nu) * ng.Trace(strain) * ng.Id(3)) / (1 + nu)
    stiffness = ng.BilinearForm(space, symmetric=True, condense=True)
    stiffness += ng.InnerProduct(stress, ng.Grad(v)).Compile() * ng.dx
    stiffness.Assemble()
    free = space.FreeDofs(coupling=True)
    free[0] = False  # One vertex stops the slide along x.
    inverse = stiffness.mat.Inverse(free, inverse="sparsecholesky")
    solutions = [ng.GridFunction(space) for _ in range(5)]
    for n, solution in enumerate(solutions):
        f = ng.LinearForm((ng.x / a) ** n * v[1] * ng.ds("crack", bonus_intorder=8)).Assemble().vec
        f.data += stiffness.harmonic_extension_trans * f
        solution.vec.data = inverse * f
        solution.vec.data += stiffness.harmonic_extension * solution.vec
        solution.vec.data += stiffness.inner_solve * f
    return solutions


def main() -> None:
    data, cores = dict(np.load("input.npz")), int(os.environ["OMP_NUM_THREADS"])
    degree = round(data["elements"].shape[1] ** (1 / 3)) - 1
    mesh, clock = curved_mesh(data, degree), time.process_time if cores == 1 else time.perf_counter
    ng.SetNumThreads(cores)
    with ng.TaskManager():
        for _ in range(2):
            start = clock()
            solutions = solve(mesh, degree, float(data["a"]), float(data["nu"]))
            Path("seconds.txt").write_text(str(clock() - start))
    nodes = list(product(np.linspace(0, 1, degree + 1).tolist(), repeat=3))
    points = mesh.MapToAllElements(ng.IntegrationRule(nodes, [1.0] * len(nodes)), ng.VOL)
    values = np.stack([solution(points) for solution in solutions], axis=-1)
    np.save("output.npy", values.reshape(*data["elements"].shape, 3, -1))


main()
