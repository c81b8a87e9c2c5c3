"""From a cracked part to its `CrackModel`."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from femref.meshing.general.cad import CrackedSolid, CutCrack, cut_cracks
from femref.meshing.general.conditions import boundary_conditions
from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.filling import fill, joint_sizes, sharp_edges
from femref.meshing.general.fronts import fronts_of
from femref.meshing.general.generate import lines_of
from femref.meshing.general.part import Bending, CrackedPart
from femref.meshing.general.quarter_points import in_sectors, layered, without_chords
from femref.meshing.general.seams import Divide, by_patch, by_plane
from femref.meshing.general.settings import GeneralSettings, check_size
from femref.meshing.general.sizes import FeatureSizes, feature_sizes
from femref.meshing.general.tagged import TaggedMesh
from femref.meshing.gmsh_session import in_worker
from femref.model import CrackFront, CrackModel, SimplexMesh, Y
from femref.system import free_gigabytes
from wf.errors import InputError
from wf.numerics import Array, Mask

USABLE_MEMORY = 0.8
"""The fraction of the free memory that a solve may be estimated to need."""
DOFS_AN_EDGE = 35
"""The least degrees of freedom for each edge of a front and each of its faces, over degree^3."""


@dataclass(frozen=True)
class MeshedCrack:
    """One of a model's cracks."""

    crack: PlaneCrack
    """In the model's coordinates."""
    face: str
    fronts: list[int]
    """The numbers of its fronts in the model."""
    wall: tuple[float, float] | None
    """The x at which the line along its depth, through its centre, enters and leaves the body."""
    corners: list[tuple[Array, int]]
    """The corners of its face on the body's surface, with the number of that stretch of it."""

    def surface_at(self, point: Array) -> int:
        """The number of the stretch of the surface on which an end of a front lies."""
        return (
            min(self.corners, key=lambda own: np.linalg.norm(own[0] - point))[1]
            if self.corners
            else -1
        )


@dataclass(frozen=True, eq=False)
class GeneralMesh:
    """A part's model, in the axes of its first crack and with that crack's centre as the origin.

    Besides those of every model, its faces are `surface` for the body's own, `free` for those of
    them that are no plane of symmetry, `fixed`, and `crack k`, `symmetry k` and `loaded k`.
    """

    model: CrackModel
    cracks: list[MeshedCrack]
    origin: Array
    axes: Array
    """A point p of the model is at `origin + p @ axes` in the part."""
    thickness: float
    """The mean thickness of the body's wall."""
    attempts: int
    """The number of meshes that Gmsh made before one was sound."""
    notes: list[str]


def build_general_mesh(part: CrackedPart, settings: GeneralSettings) -> GeneralMesh:
    """Mesh a part in another process, so that a crash or a hang of Gmsh costs only this case."""
    return in_worker(part.name, _mesh, part, settings, USABLE_MEMORY * free_gigabytes())


def _mesh(gmsh: Any, part: CrackedPart, settings: GeneralSettings, memory: float) -> GeneralMesh:
    for tries, divide in enumerate((None, by_patch)):
        try:
            mesh = _meshed(gmsh, part, divide, settings, memory)
        except InputError:
            raise
        except Exception:  # Gmsh's own errors are of no narrower type.
            gmsh.clear()
        else:
            return replace(mesh, attempts=mesh.attempts + tries)
    mesh = _meshed(gmsh, part, by_plane, settings, memory)
    return replace(mesh, attempts=mesh.attempts + 2)


def _meshed(
    gmsh: Any, part: CrackedPart, divide: Divide | None, settings: GeneralSettings, memory: float
) -> GeneralMesh:
    solid, degree = cut_cracks(gmsh, part, divide), settings.degree
    sizes = [feature_sizes(gmsh, part, solid, k, settings) for k in range(len(part.cracks))]
    edges = sum(
        own.count * (1 if cut.plane else 2) for own, cut in zip(sizes, solid.cracks, strict=True)
    )
    check_size(part.name, DOFS_AN_EDGE * edges / settings.front * degree**3, degree, memory)
    simplices, attempts = fill(
        gmsh, part, solid, sizes, settings, is_last_resort=divide is not None
    )
    if not part.sizes and (joint := joint_sizes(gmsh, solid, simplices)):
        part = replace(part, sizes=joint)
        simplices, attempts = fill(gmsh, part, solid, sizes, settings, divide is not None)
    check_size(part.name, len(simplices.corners) * degree**3 / 2, degree, memory)

    solid = _bent(solid, part.bending) if part.bending else solid
    fronts, sharp = (
        [lines_of(gmsh, cut.front) for cut in solid.cracks],
        sharp_edges(gmsh, solid, simplices, bool(part.sizes)),
    )
    front = np.vstack(fronts)
    simplices = without_chords(simplices, front)
    for cut, own in zip(solid.cracks, sizes, strict=True):
        simplices = in_sectors(simplices, front, partial(_polar, cut.crack, own), settings.sector)
    cracks = [face for cut in solid.cracks for face in cut.faces]
    tagged = TaggedMesh.of(
        simplices, layered(simplices, front, sharp, settings.layers), front, cracks, degree
    )
    check_size(part.name, tagged.points.size, degree, memory)

    origin = solid.cracks[0].crack
    tagged = replace(tagged, points=origin.local(tagged.points))
    two_faced = tagged.on_faces([f for cut in solid.cracks if not cut.plane for f in cut.faces])
    mesh = tagged.finished(gmsh, _named_faces(tagged, solid), two_faced)
    on_fronts = [tagged.between(lines) for lines in fronts]
    model, meshed = _model(part, solid, mesh, tagged, on_fronts, sizes)
    return GeneralMesh(
        model, meshed, origin.centre, origin.axes, solid.thickness, attempts, solid.notes
    )


def _bent(solid: CrackedSolid, bending: Bending) -> CrackedSolid:
    """The real cracks and planes of symmetry, of a solid that was meshed flat."""
    cracks = [
        replace(cut, crack=own) for cut, own in zip(solid.cracks, bending.cracks, strict=True)
    ]
    planes = []
    for plane in solid.symmetry:
        point, normal = bending.bend(plane.point, plane.normal)
        planes.append(replace(plane, point=point, normal=normal / np.linalg.norm(normal)))
    return replace(solid, cracks=cracks, symmetry=planes)


def _polar(crack: PlaneCrack, sizes: FeatureSizes, points: Array) -> tuple[Array, Mask]:
    """The points' offsets from the front as complex numbers, and which are near to it."""
    (s, r), local = crack.nearest(points), crack.local(points)
    ahead = np.sum((local[:, ::2] - crack.curve(s)) * crack.normal(s), axis=1)
    return ahead + 1j * local[:, Y], r < np.interp(s, sizes.s, sizes.own, period=crack.period) * 1.5


def _named_faces(tagged: TaggedMesh, solid: CrackedSolid) -> dict[str, Mask]:
    mirrors = {face for plane in solid.symmetry for face in plane.faces}
    named = {
        "crack": [face for cut in solid.cracks for face in cut.faces],
        "surface": solid.surface,
        "free": [face for face in solid.surface if face not in mirrors],
        "fixed": solid.fixed,
        **{f"crack {k}": cut.faces for k, cut in enumerate(solid.cracks)},
        **{f"symmetry {k}": plane.faces for k, plane in enumerate(solid.symmetry)},
        **{f"loaded {k}": own for k, own in enumerate(solid.loaded)},
    }
    return {name: tagged.on_faces(tags) for name, tags in named.items()}


def _model(
    part: CrackedPart,
    solid: CrackedSolid,
    mesh: SimplexMesh,
    tagged: TaggedMesh,
    on_fronts: list[Mask],
    sizes: list[FeatureSizes],
) -> tuple[CrackModel, list[MeshedCrack]]:
    origin, fronts, meshed = solid.cracks[0].crack, list[CrackFront](), []
    coordinates = np.zeros((len(mesh.points), 2))
    is_still = mesh.on("fixed") | np.any(on_fronts, axis=0)
    for k, cut in enumerate(solid.cracks):
        face = f"crack {k}"
        crack, on = _in_model(cut, origin, mesh, face), mesh.on(face)
        corners = [(origin.local(point), stretch) for point, stretch in cut.corners]
        own = fronts_of(mesh, crack, face, on_fronts[k], sizes[k], tagged.normals, is_still)
        meshed.append(
            MeshedCrack(crack, face, [len(fronts) + n for n in range(len(own))], cut.wall, corners)
        )
        fronts += own
        coordinates[on] = np.column_stack(
            crack.load_coordinates(*crack.local(mesh.points[on]).T[::2])
        )
    planes = {f"symmetry {k}": origin.axes @ own.normal for k, own in enumerate(solid.symmetry)}
    conditions = boundary_conditions(mesh, planes, [own.crack for own in meshed])
    materials = tagged.materials(part.nu, solid.moduli)
    return CrackModel(part.name, mesh, materials, conditions, tuple(fronts), coordinates), meshed


def _in_model(cut: CutCrack, origin: PlaneCrack, mesh: SimplexMesh, face: str) -> PlaneCrack:
    """A crack in the model's coordinates. In a plane of symmetry, its y points into the body."""
    crack = cut.crack.moved(origin.local(cut.crack.centre), cut.crack.axes @ origin.axes.T)
    beside = mesh.corners[mesh.on(face)[mesh.corners].sum(axis=1) == 3]
    if cut.plane and crack.local(mesh.points[beside])[..., Y].sum() < 0:
        return crack.moved(crack.centre, crack.axes * [[1], [-1], [1]])
    return crack
