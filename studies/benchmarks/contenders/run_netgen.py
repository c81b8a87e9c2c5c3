"""NGSolve on Netgen's own mesh of a solid, from `solid.brep` and `case.json` to K.

The mesh is graded to the front, and refined geometrically towards it and the re-entrant edges. Its
elements are curved to their degree. They are condensed, and solved by the sparse Cholesky.
The processor's seconds up to the displacements are written to `seconds.txt`. K is not timed.
"""

import json
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import meshing, occ

RADII = (0.25, 0.5, 0.8)
"""The radii of the integral's domain, over a. Each gives a K."""
Load = dict[str, ng.CF]
"""The traction on each named face."""


def cracked_solid(case: Any, own: Any) -> Any:
    solid, a, c = occ.OCCGeometry("solid.brep").shape.solids[0], case.a, case.c
    solid.faces.name = "free"
    for name, points in case.faces.items():
        for point in points:
            solid.faces.Nearest(tuple(point)).name = name
    for point in case.sharp:
        edge = solid.edges.Nearest(tuple(point))
        edge.name = "sharp"
    plane = occ.WorkPlane(occ.Axes((0, 0, 0), n=occ.Y, h=occ.Z if c > a else occ.X))
    corner = occ.Box((0, -1, 0), (2 * a, 1, 2 * c))
    crack = plane.Ellipse(max(a, c), min(a, c)).Face() * corner * solid
    whole = occ.Glue([solid, crack])
    for face in whole.faces:
        if face.mass < np.pi * a * c and all(_rho(case, v.p) < 1 + 1e-5 for v in face.vertices):
            face.name = "crack"
    for edge in whole.edges:
        start, end = edge.parameter_interval
        if all(abs(_rho(case, edge.Value(t)) - 1) < 1e-5 for t in np.linspace(start, end, 5)):
            edge.name, edge.maxh, edge.hpref = "front", own.front * a, 1
        elif edge.name == "sharp" and _rho(case, edge.center) > 1:
            edge.hpref = own.sharp
    return whole


def _rho(case: Any, point: Any) -> float:
    """It is 1 on the front, less on the crack, and large off its plane."""
    return float(np.hypot(point[0] / case.a, point[2] / case.c) + 1e3 * abs(point[1]))


def mesh_of(case: Any, own: Any) -> ng.Mesh:
    options = meshing.MeshingParameters(
        grading=own.grading, curvaturesafety=own.curvature, segmentsperedge=0.3, closeedgefac=None,
        parallel_meshing=False,
    )  # fmt: skip
    for point in case.vertices:
        options.RestrictH(*point, own.vertex * own.front * case.a)
    for point, size in case.sizes:
        options.RestrictH(*point, own.joint * size)
    mesh = occ.OCCGeometry(cracked_solid(case, own)).GenerateMesh(options)
    if case.has_two_faces:
        open_crack(mesh, case)
    mesh = ng.Mesh(mesh)
    mesh.RefineHP(own.levels, own.factor)
    mesh.Curve(own.degree)
    return mesh


def open_crack(mesh: Any, case: Any) -> None:
    """Give the elements on the side y > 0 their own vertices on the crack."""
    points = mesh.Coordinates().copy()
    inside = np.flatnonzero([_rho(case, point) < 1 - 1e-5 for point in points])
    twins = np.arange(len(points) + 1)
    twins[inside + 1] = [mesh.Add(meshing.MeshPoint(meshing.Pnt(*points[k]))).nr for k in inside]
    points = np.vstack([np.zeros(3), points])
    names = mesh.GetRegionNames(dim=2)
    for elements, count in ((mesh.Elements3D, 4), (mesh.Elements2D, 3), (mesh.Elements1D, 2)):
        nodes = elements().NumPy()["nodes"][:, :count]
        is_beyond = points[nodes, 1].mean(axis=1) > 1e-9
        nodes[is_beyond] = twins[nodes[is_beyond]]
    count = len(mesh.Elements2D())
    for element in [e for e in mesh.Elements2D() if names[e.index - 1] == "crack"]:
        mesh.Add(element)
    nodes = mesh.Elements2D().NumPy()["nodes"][count:, :3]
    nodes[:] = twins[nodes]


def loads_of(case: Any, mesh: ng.Mesh) -> list[Load]:
    normal, opening = ng.specialcf.normal(3), ng.CF((0, 1, 0))
    if case.has_two_faces:
        side = ng.GridFunction(ng.L2(mesh, order=0))
        side.Set(ng.y)
        opening *= ng.IfPos(ng.BoundaryFromVolumeCF(side), 1, -1)
    found = [{"crack": (ng.x / case.a) ** n * opening} for n in range(5)]
    for entries in case.loads:
        found.append({})
        for face, pressure, is_on_crack, moment in entries:
            found[-1][face] = -pressure * normal
            if is_on_crack:
                found[-1]["crack"] = pressure * opening
            if moment:
                area, first, second = ng.Integrate(
                    ng.CF((1, ng.x, ng.x**2)), mesh, definedon=mesh.Boundaries(face)
                )
                stress = moment * (ng.x - first / area) / (second - first**2 / area)
                found[-1][face] = ng.CF((0, stress, 0))
    return found


def stress_of(gradient: ng.CF, nu: float) -> ng.CF:
    return (ng.Sym(gradient) + nu / (1 - 2 * nu) * ng.Trace(gradient) * ng.Id(3)) / (1 + nu)


def free_dofs(space: ng.FESpace) -> ng.BitArray:
    """Those left by the planes of symmetry, and by pins at the body's two ends."""
    free, points = space.FreeDofs(coupling=True), space.mesh.ngmesh.Coordinates()
    axis = 1 if "z" in space.mesh.GetBoundaries() else 2
    first, last = points[:, axis].argmax(), points[:, axis].argmin()
    has_both_planes = {"y", "z"} <= set(space.mesh.GetBoundaries())
    for vertex, i in [(first, 0), (last, 0), (first, axis)][: 1 if has_both_planes else 3]:
        free[int(i * space.ndof // 3 + vertex)] = False
    return free


def solve(mesh: ng.Mesh, degree: int, loads: list[Load], nu: float) -> list[ng.GridFunction]:
    space = ng.VectorH1(mesh, order=degree, dirichlety="y", dirichletz="z")
    u, v = space.TnT()
    stiffness = ng.BilinearForm(space, symmetric=True, symmetric_storage=True, condense=True)
    stiffness += ng.InnerProduct(stress_of(ng.Grad(u), nu), ng.Grad(v)).Compile() * ng.dx
    stiffness.Assemble()
    inverse = stiffness.mat.Inverse(free_dofs(space), inverse="sparsecholesky")
    solutions = [ng.GridFunction(space) for _ in loads]
    for load, solution in zip(loads, solutions, strict=True):
        form = ng.LinearForm(space)
        for face, traction in load.items():
            form += traction * v * ng.ds(face, bonus_intorder=4)
        f = form.Assemble().vec
        f.data += stiffness.harmonic_extension_trans * f
        solution.vec.data = inverse * f
        solution.vec.data += stiffness.harmonic_extension * solution.vec
        solution.vec.data += stiffness.inner_solve * f
    return solutions


def advance(mesh: ng.Mesh, case: Any, radius: float) -> tuple[ng.GridFunction, ng.CF]:
    """A virtual crack extension, and the front's normal."""
    rho = ng.sqrt((ng.x / case.a) ** 2 + (ng.z / case.c) ** 2 + 1e-20)
    normal = ng.Normalize(ng.CF((ng.x / case.a**2 + 1e-20, 0, ng.z / case.c**2)))
    depth = ((rho - 1) ** 2 + (ng.y / case.a) ** 2) / radius**2
    q = ng.GridFunction(ng.VectorH1(mesh, order=3, dirichletz="z"))
    q.Set(normal * ng.IfPos(1 - depth, (1 - depth) ** 2, 0))
    ng.Projector(q.space.FreeDofs(), True).Project(q.vec)
    return q, normal


def mean_products(
    mesh: ng.Mesh, case: Any, loads: list[Load], solutions: list[ng.GridFunction], radius: float
) -> np.ndarray:
    """(window, load): the weighted means along the front of K times the uniform pressure's K, by
    the interaction integral. The extension leaves the surfaces, so they have a term too."""
    (q, normal), space = advance(mesh, case, radius), ng.H1(mesh, order=3)
    g, angle = space.TestFunction(), ng.atan2(ng.x / case.a + 1e-12, ng.z / case.c + 1e-12)
    is_moved = q.vec.FV().NumPy().reshape(3, -1).any(axis=0)
    moved = ng.BitArray([bool(is_moved[list(own.dofs)].any()) for own in space.Elements()])
    weights, front = [], mesh.BBoundaries("front")
    for centre in np.radians(case.centres):
        weight, phase = ng.GridFunction(space), (angle - centre) / np.radians(case.width)
        weight.Set(ng.IfPos(1 - phase**2, ng.cos(np.pi / 2 * phase) ** 2, 0))
        area = ng.Integrate(weight * (q * normal), mesh, definedon=front, order=12)
        weights.append(weight.vec.FV().NumPy() / area)
    found, dv = [], ng.Grad(solutions[0])
    for load, du in zip(loads, map(ng.Grad, solutions), strict=True):
        su, sv = stress_of(du, case.nu), stress_of(dv, case.nu)
        energy = ng.InnerProduct(su, dv)
        eshelby = du.trans * sv + dv.trans * su - energy * ng.Id(3)
        inside = ng.InnerProduct(eshelby, ng.Grad(q)) * g + (eshelby.trans * q) * ng.grad(g)
        form = ng.LinearForm(space)
        form += inside.Compile() * ng.dx(definedonelements=moved, bonus_intorder=4)
        on = partial(ng.ds, skeleton=True, bonus_intorder=4)
        form += (energy * (q * ng.specialcf.normal(3)) * g).Compile() * on("free|loaded.*")
        for tractions, other in ((load, dv), (loads[0], du)):
            for face, traction in tractions.items():
                form += -traction * (other * q) * g * on(face)
        found.append(weights @ form.Assemble().vec.FV().NumPy())
    return np.transpose(found) / (1 + case.has_two_faces) / (1 - case.nu**2)


def main() -> None:
    case = SimpleNamespace(**json.loads(Path("case.json").read_text()))
    own = SimpleNamespace(**case.settings)
    ng.SetNumThreads(1)
    ng.SetHeapSize(10**8)
    start = time.process_time()
    mesh = mesh_of(case, own)
    meshed = time.process_time()
    loads = loads_of(case, mesh)
    solutions = solve(mesh, own.degree, loads, case.nu)
    Path("seconds.txt").write_text(str(time.process_time() - start))
    print(f"{mesh.ne} elements in {meshed - start:.2f} s, {solutions[0].space.ndof} dofs")
    if case.centres:
        np.save("output.npy", [mean_products(mesh, case, loads, solutions, r) for r in RADII])


main()
