"""A complete Abaqus and CalculiX deck of quadratic quarter-point elements, a step for each load."""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import qr

from femref.export.exported import ExportedMesh, load_labels
from femref.export.serendipity import completion, straighten_tip
from femref.export.vtu import node_order, simplex_order
from femref.fem.constraints import (
    boundary_conditions,
    constrained_dofs,
    rigid_body_constraints,
)
from femref.fem.elasticity import Solid
from femref.fem.loads import nodal_forces
from femref.fem.nodal_axes import nodal_axes
from femref.fracture.face import MeshedFace
from femref.fracture.load_cases import POWERS
from femref.model import CrackModel, Mesh, SimplexMesh, X
from wf.numerics import Array, Indices

# Corners and mid-sides in Abaqus's order, in the notation of `femref.export.vtu`.
_NODES = {
    2: "00 10 11 01 *0 1* *1 0*",
    3: "000 100 110 010 001 101 111 011 *00 1*0 *10 0*0 *01 1*1 *11 0*1 00* 10* 11* 01*",
}
_MIRRORED_QUADRILATERAL = "00 01 11 10 0* *1 1* *0"
_MIRRORED_TRIANGLE = [0, 2, 1, 5, 4, 3]
_NEGLIGIBLE = 1e-9
STAMP = "DECK_"


def inp_bytes(exported: ExportedMesh) -> bytes:
    """Node n of the mesh is node n + 1 of the deck, which leaves out those of faces and centres."""
    name = stamp(exported)
    if exported.swept is not None:
        exported = ExportedMesh.of_swept(straighten_tip(exported.swept))
    model, mesh = exported.model, exported.mesh
    elements = mesh.elements[:, _node_order(mesh)]
    used, points, (material,) = np.unique(elements), _points(mesh), model.materials.values()
    lines = [
        *_heading(exported),
        "*NODE, NSET=NALL",
        *(", ".join([str(n + 1), *(f"{x:.13g}" for x in points[n])]) for n in used),
        *_elements(mesh, elements),
        *_sets(exported, used),
        f"*NSET, NSET={name}",
        *_rows(used[:1]),
        "*MATERIAL, NAME=SOLID",
        "*ELASTIC",
        f"1.0, {material.nu!r}",
        "*SOLID SECTION, ELSET=EALL, MATERIAL=SOLID",
        *_boundary_conditions(exported, used),
        *_steps(exported, name),
    ]
    return "\n".join([*lines, ""]).encode("ascii")


def stamp(exported: ExportedMesh) -> str:
    """The name of a set of one node, by which a .dat file shows which deck it came from.

    The nodes' numbers would not show it, since they are the same for similar cracks.
    """
    mesh = exported.model.mesh
    face = np.abs(mesh.points[mesh.on("crack")]).sum()
    return f"{STAMP}{zlib.crc32(f'{exported.model.name} {face:.7g}'.encode()):08X}"


def _heading(exported: ExportedMesh) -> Iterator[str]:
    yield from ("*HEADING", f"femref: {ascii(exported.model.name)[1:-1]}")
    if exported.geometry is None:
        yield "** The units are mm, N and MPa, and Young's modulus is 1."
        yield "** Steps 1 to 5 press on the cracks with (x/a)^n, for n = 0 to 4. The loads follow."
    else:
        variable = exported.geometry.outline.load_variable
        yield "** The wall is 1 thick, Young's modulus is 1, and the crack lies in the plane y = 0."
        yield f"** Step n + 1 presses on the crack face with ({variable})^n, x being the depth."


def _points(mesh: Mesh) -> Array:
    """An axisymmetric deck needs the radius for x, which mirrors a crack on the outside."""
    points = np.where(np.abs(mesh.points) < 1e-13, 0, mesh.points)
    if mesh.hoop_curvature:
        points[:, X] = np.abs(points[:, X] + 1 / mesh.hoop_curvature)
    return points


def _node_order(mesh: Mesh) -> Indices:
    is_mirrored = mesh.hoop_curvature < 0
    if isinstance(mesh, SimplexMesh):
        return simplex_order(mesh.dim, 2)[_MIRRORED_TRIANGLE if is_mirrored else slice(None)]
    return node_order(_MIRRORED_QUADRILATERAL if is_mirrored else _NODES[mesh.dim], 2)


def _elements(mesh: Mesh, elements: Indices) -> Iterator[str]:
    # Reduced integration would leave the collapsed elements too soft to read K from.
    family = "C3D" if mesh.dim == 3 else "CAX" if mesh.hoop_curvature else "CPE"
    written = [_without_collapsed_side(nodes) if len(nodes) == 8 else nodes for nodes in elements]
    for size in sorted({len(nodes) for nodes in written}):
        yield f"*ELEMENT, TYPE={family}{size}, ELSET=EALL"
        for number, nodes in enumerate(written):
            if len(nodes) == size:
                yield ",\n".join(_rows([number, *nodes]))


def _without_collapsed_side(nodes: Indices) -> Indices:
    """A triangle in place of a collapsed quadrilateral, which CalculiX mishandles."""
    corners, middles = nodes[:4], nodes[4:]
    whole = corners != np.roll(corners, -1)
    return np.concatenate([corners[whole], middles[whole]])


def _sets(exported: ExportedMesh, used: Indices) -> Iterator[str]:
    sets = {name: np.flatnonzero(nodes) for name, nodes in exported.faces.items()}
    fronts = np.concatenate([front.nodes for front in exported.model.fronts])
    for name, nodes in {**sets, "front": np.array(list(dict.fromkeys(fronts)))}.items():
        yield f"*NSET, NSET={name.upper()}"
        yield from _rows(nodes[np.isin(nodes, used)])


def _boundary_conditions(exported: ExportedMesh, used: Indices) -> Iterator[str]:
    model, points = exported.model, exported.model.mesh.points
    yield "*BOUNDARY"
    if exported.swept is None:
        yield from _nodal_constraints(model, exported.axes)
        return
    for name, axis in model.conditions.symmetry.items():
        yield f"{name.upper()}, {axis + 1}, {axis + 1}"
    for node, axis in np.argwhere(rigid_body_constraints(model)):
        nearest = used[np.linalg.norm(points[used] - points[node], axis=1).argmin()]
        yield f"{nearest + 1}, {axis + 1}, {axis + 1}"


def _nodal_constraints(model: CrackModel, axes: Array) -> Iterator[str]:
    """Each node's constraints. One that is along no axis of the deck becomes an equation."""
    constrained, dim, equations = constrained_dofs(model), model.mesh.dim, []
    turned, own_axes, _ = nodal_axes(model)
    of_node = dict(zip(turned, own_axes, strict=True))
    for node in np.flatnonzero(constrained.any(axis=1)):
        directions = of_node.get(node, np.eye(dim)).T[constrained[node]] @ axes[:dim, :dim]
        # An equation eliminates its first term, which no other constraint may contain.
        pivots = qr(directions, mode="r", pivoting=True)[1][: len(directions)]
        for pivot, row in zip(
            pivots, np.linalg.solve(directions[:, pivots], directions), strict=True
        ):
            others = [k for k in range(dim) if k not in pivots and abs(row[k]) > _NEGLIGIBLE]
            if others:
                terms = [f"{node + 1}, {k + 1}, {row[k]:.12e}" for k in (pivot, *others)]
                equations += [str(len(terms)), ", ".join(terms)]
            else:
                yield f"{node + 1}, {pivot + 1}, {pivot + 1}"
    if equations:
        yield from ("*EQUATION", *equations)


def _steps(exported: ExportedMesh, name: str) -> Iterator[str]:
    model, mesh = exported.model, exported.model.mesh
    is_supported, to_kept = boundary_conditions(model), completion(mesh).T
    is_supported[nodal_axes(model)[0]] = False  # Their constraints are along other axes.
    for title, forces in _forces(model):
        forces = np.where(is_supported, 0, to_kept @ forces) @ exported.axes[: mesh.dim, : mesh.dim]
        if mesh.hoop_curvature:
            forces *= 2 * np.pi / abs(mesh.hoop_curvature)  # A force stands for the whole ring.
        yield from (f"** {title}", "*STEP", "*STATIC", "*CLOAD, OP=NEW")
        yield from (f"{n + 1}, {k + 1}, {forces[n, k]:.12e}" for n, k in np.argwhere(forces))
        yield from ("*NODE PRINT, NSET=CRACK", "U", f"*NODE PRINT, NSET={name}", "U", "*END STEP")


def _forces(model: CrackModel) -> Iterator[tuple[str, Array]]:
    """The title and the consistent nodal forces (node, i) of each step."""
    face = MeshedFace.of(model)
    for n, forces in enumerate(np.moveaxis(face.forces(face.x[..., None] ** POWERS), 2, 0)):
        yield f"n = {n}", forces
    for name, label in load_labels(model).items():
        load = model.loads[name]
        forces = nodal_forces(model, Solid.of(model, slice(None)), load)
        if load.crack_pressure:
            forces += face.forces(load.crack_pressure(face.x, face.z))[..., 0]
        yield label, forces


def _rows(numbers: Iterable[int]) -> list[str]:
    """Numbers counted from 1, at most 16 a line."""
    texts = [str(number + 1) for number in numbers]
    return [", ".join(texts[start : start + 16]) for start in range(0, len(texts), 16)]
