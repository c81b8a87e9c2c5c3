"""A complete Abaqus and CalculiX deck of quadratic quarter-point elements, a step for each load."""

from collections.abc import Iterable, Iterator

import numpy as np

from femref.analysis import POWERS, crack_face
from femref.export.vtu import node_order
from femref.fem.restraints import held_displacements
from femref.mesh.blocks import Indices
from femref.mesh.body import X, Y
from femref.mesh.mesh import Mesh
from wf.geometry import Array

# Corners and mid-sides in Abaqus's order, in the notation of `femref.export.vtu`.
_NODES = {
    2: "00 10 11 01 *0 1* *1 0*",
    3: "000 100 110 010 001 101 111 011 *00 1*0 *10 0*0 *01 1*1 *11 0*1 00* 10* 11* 01*",
}
_MIRRORED_QUADRILATERAL = "00 01 11 10 0* *1 1* *0"


def inp_bytes(mesh: Mesh) -> bytes:
    """Node n of the mesh is node n + 1 of the deck, which leaves out those of faces and centres."""
    points, mirrored = _points(mesh)
    cells = mesh.cells[:, node_order(_MIRRORED_QUADRILATERAL if mirrored else _NODES[mesh.dim], 2)]
    used = np.unique(cells)
    lines = [
        "*HEADING",
        f"femref: {mesh.body.geometry}",
        "** The wall is 1 thick, Young's modulus is 1, and the crack lies in the plane y = 0.",
        "** Step n + 1 presses on the crack face with (x/a)^n, x being the depth.",
        "*NODE, NSET=NALL",
        *(", ".join([str(n + 1), *(f"{x:.13g}" for x in points[n])]) for n in used),
        *_elements(mesh, cells),
        *_sets(mesh, used),
        "*MATERIAL, NAME=SOLID",
        "*ELASTIC",
        f"1.0, {mesh.body.geometry.nu!r}",
        "*SOLID SECTION, ELSET=EALL, MATERIAL=SOLID",
        *_restraints(mesh, used),
        *_steps(mesh),
    ]
    return "\n".join([*lines, ""]).encode("ascii")


def to_serendipity(mesh: Mesh) -> tuple[Indices, Indices, Array]:
    """The centres of the crack's faces, the 8 nodes round each, and their weights in it."""
    faces = mesh.faces("crack") if mesh.dim == 3 else np.empty((0, 9), dtype=int)
    return faces[:, 4], faces[:, node_order(_NODES[2], 2)], np.repeat([-0.25, 0.5], 4)


def _points(mesh: Mesh) -> tuple[Array, bool]:
    """An axisymmetric deck needs the radius for x, which mirrors a crack on the outside."""
    points = np.where(np.abs(mesh.points) < 1e-13, 0, mesh.points)
    if mesh.body.is_axisymmetric:
        points[:, X] = np.abs(points[:, X] + 1 / mesh.body.curvature)
    return points, mesh.body.is_axisymmetric and mesh.body.curvature < 0


def _elements(mesh: Mesh, cells: Indices) -> Iterator[str]:
    kind = "C3D20R" if mesh.dim == 3 else "CAX8R" if mesh.body.is_axisymmetric else "CPE8R"
    yield f"*ELEMENT, TYPE={kind}, ELSET=EALL"
    for number, nodes in enumerate(cells):
        yield ",\n".join(_rows([number, *nodes]))


def _sets(mesh: Mesh, used: Indices) -> Iterator[str]:
    sets = {name: np.flatnonzero(mesh.on(name)) for name in mesh.named_faces}
    for name, nodes in {**sets, "front": mesh.front_nodes}.items():
        yield f"*NSET, NSET={name.upper()}"
        yield from _rows(nodes[np.isin(nodes, used)])


def _restraints(mesh: Mesh, used: Indices) -> Iterator[str]:
    yield "*BOUNDARY"
    pins = held_displacements(mesh)
    for name, axis in mesh.held_faces.items():
        yield f"{name.upper()}, {axis + 1}, {axis + 1}"
        pins[mesh.on(name), axis] = False
    for node, axis in np.argwhere(pins):
        nearest = used[np.linalg.norm(mesh.points[used] - mesh.points[node], axis=1).argmin()]
        yield f"{nearest + 1}, {axis + 1}, {axis + 1}"


def _steps(mesh: Mesh) -> Iterator[str]:
    face = crack_face(mesh)
    forces = face.forces(face.x[..., None] ** POWERS)[:, Y]
    centres, rims, weights = to_serendipity(mesh)
    np.add.at(forces, rims, weights[:, None] * forces[centres, None])
    forces[centres] = forces[mesh.front_nodes] = 0
    if mesh.body.is_axisymmetric:
        forces *= 2 * np.pi * mesh.body.geometry.r0_t  # A force stands for the whole ring.
    for load in forces.T:
        yield from ("*STEP", "*STATIC", "*CLOAD, OP=NEW")
        yield from (f"{node + 1}, 2, {load[node]:.12e}" for node in np.flatnonzero(load))
        yield from ("*NODE PRINT, NSET=CRACK", "U", "*END STEP")


def _rows(numbers: Iterable[int]) -> list[str]:
    """Numbers counted from 1, at most 16 a line."""
    texts = [str(number + 1) for number in numbers]
    return [", ".join(texts[start : start + 16]) for start in range(0, len(texts), 16)]
