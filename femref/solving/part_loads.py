"""A part's pressures, forces and moments as the load cases of its model."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from femref.fem.constraints import boundary_conditions, free_motions
from femref.fem.loads import Surface
from femref.meshing.general.build import GeneralMesh, build_general_mesh
from femref.meshing.general.part import CrackedPart, FaceLoad
from femref.meshing.general.settings import GeneralSettings
from femref.model import CrackModel, LoadCase
from femref.model.loads import SpatialField
from femref.solving.part_pressures import pressure_warnings
from wf.errors import InputError
from wf.numerics import Array

SLIGHT_IMBALANCE, IMBALANCE_LIMIT = 1e-3, 5e-3
"""The resultants, over the forces that make them up, above which a load is warned of, and refused.
Less than that comes from typed digits and from the mesh's curved faces."""
ACROSS_PLANE = 2e-3
"""The fraction of a force or a moment that may be of the kind that its mirror image cancels."""


def loaded_mesh(part: CrackedPart, settings: GeneralSettings) -> GeneralMesh:
    """The mesh of a part, whose model has the part's loads."""
    mesh = build_general_mesh(part, settings)
    model, notes = with_loads(part, mesh)
    return replace(mesh, model=model, notes=[*mesh.notes, *notes, *pressure_warnings(part, mesh)])


def with_loads(part: CrackedPart, mesh: GeneralMesh) -> tuple[CrackModel, list[str]]:
    """The model with its load cases, each in equilibrium, and the warnings about them."""
    numbers, entries = iter(range(len(part.loaded))), defaultdict(list)
    for load in part.loads:
        names = [f"loaded {next(numbers)}" for _ in load.faces]
        distinct = {mesh.model.mesh.on(name).tobytes(): name for name in names}
        entries[load.name].append((load, list(distinct.values())))
    cases, notes = {}, []
    for name, own in entries.items():
        cases[name], note = _balanced(part, mesh, name, _load_case(mesh, own))
        notes += note
    return replace(mesh.model, loads=cases), notes


def _load_case(mesh: GeneralMesh, entries: list[tuple[FaceLoad, list[str]]]) -> LoadCase:
    on_crack = sum(load.pressure for load, _ in entries if load.is_on_crack)
    tractions: dict[str, SpatialField] = {}
    for load, faces in entries:
        if any(load.force) or any(load.moment):
            tractions |= dict.fromkeys(faces, _linear_traction(mesh, load, faces))
    return LoadCase(
        crack_pressure=partial(_uniform, on_crack) if on_crack else None,
        tractions=tractions,
        pressures={face: load.pressure for load, own in entries if load.pressure for face in own},
    )


def _uniform(pressure: float, x: Array, z: Array) -> Array:
    return np.full((*x.shape, 1), pressure)


def _affine(constant: Array, slopes: Array, points: Array) -> Array:
    return constant + points @ slopes


def _linear_traction(mesh: GeneralMesh, load: FaceLoad, faces: list[str]) -> SpatialField:
    """The traction F / A + w x r that has a force and a moment, as in a beam's section."""
    force, moment = mesh.axes @ load.force, mesh.axes @ load.moment
    _check_mirror_images(mesh.model, load, faces, force, moment)
    points, areas = _quadrature(mesh.model, faces)
    centroid = areas @ points / areas.sum()
    moments = (points - centroid).T * areas @ (points - centroid)
    slopes = np.cross(np.linalg.solve(np.trace(moments) * np.eye(3) - moments, moment), np.eye(3))
    return partial(_affine, force / areas.sum() - centroid @ slopes, slopes)


def _quadrature(model: CrackModel, faces: list[str]) -> tuple[Array, Array]:
    surfaces = [Surface.of(model.mesh, face) for face in faces]
    points = np.concatenate([own.points.reshape(-1, 3) for own in surfaces])
    return points, np.concatenate([own.areas.ravel() for own in surfaces])


def _check_mirror_images(
    model: CrackModel, load: FaceLoad, faces: list[str], force: Array, moment: Array
) -> None:
    """Refuse a force or a moment that is not symmetric about a plane which cuts its face."""
    for plane, normal in model.planes.items():
        if not any((model.mesh.on(face) & model.mesh.on(plane)).any() for face in faces):
            continue
        for kind, vector, across, rule in (
            ("force", force, force @ normal, "lie in"),
            ("moment", moment, np.cross(moment, normal), "have its axis normal to"),
        ):
            if np.linalg.norm(across) > ACROSS_PLANE * np.linalg.norm(vector):
                raise InputError(
                    f"the {kind} of the load {load.name!r} is not symmetric about a plane of "
                    f"symmetry that cuts its face, so its mirror image would cancel it; it must "
                    f"{rule} that plane. Model the whole part for such a load"
                )


def _balanced(
    part: CrackedPart, mesh: GeneralMesh, name: str, case: LoadCase
) -> tuple[LoadCase, list[str]]:
    """Refuse a load that would move the body. A slight resultant is taken off the loaded faces."""
    model = mesh.model
    nodal = free_motions(model, boundary_conditions(model))
    if not case.faces or not nodal.size:
        return case, []
    corners = np.column_stack([np.ones(len(nodal)), model.mesh.points])
    motions = np.linalg.lstsq(corners, nodal.reshape(len(nodal), -1))[0].reshape(4, 3, -1)
    points, areas = _quadrature(model, case.faces)
    on_faces = [Surface.of(model.mesh, f).forces(case, f).reshape(-1, 3) for f in case.faces]
    forces = np.concatenate(on_faces)
    moved = motions[0] + np.tensordot(points, motions[1:], 1)
    mass = np.einsum("q,qij,qik->jk", areas, moved, moved, optimize=True)
    amounts = np.linalg.solve(mass, np.einsum("qi,qik->k", forces, moved))
    excess = moved @ amounts  # The traction that has the load's resultants.
    imbalance = _imbalance(on_faces, points, excess)

    centroid, lost = areas @ points / areas.sum(), excess * areas[:, None]
    pushing, turning = lost.sum(axis=0), np.cross(points - centroid, lost).sum(axis=0)
    scale = np.abs(forces).sum() * np.array([1, np.ptp(points)])
    force, moment = (
        ", ".join(f"{x * (abs(x) > 1e-6 * size):z.4g}" for x in own @ mesh.axes)
        for own, size in zip((pushing, turning), scale, strict=True)
    )
    message = (
        f"the load {name!r} is out of equilibrium by {imbalance:.2%}: it leaves the force "
        f"[{force}] N, and the moment [{moment}] N mm about "
        f"{part.place(mesh.origin + centroid @ mesh.axes)}"
    )
    applied = sum(np.linalg.norm(load.moment) for load in part.loads if load.name == name)
    is_unopposed = imbalance > SLIGHT_IMBALANCE and 0 < applied < 2 * np.linalg.norm(turning)
    if imbalance > IMBALANCE_LIMIT or is_unopposed:
        raise InputError(f"{message}; balance it, or support the body with a fixed face")
    constant, *slopes = -motions @ amounts
    correction = partial(_affine, constant, np.array(slopes))
    tractions = {face: partial(_sum, correction, case.tractions.get(face)) for face in case.faces}
    notes = [f"{message}. That much was taken off its faces"] * bool(imbalance > SLIGHT_IMBALANCE)
    return replace(case, tractions=tractions), notes


def _imbalance(on_faces: list[Array], points: Array, excess: Array) -> float:
    """The work of some forces on the rigid motion `excess`, over that of each face's by itself.

    A pressure that balances itself, as in a bore, must not hide a missing reaction. It counts only
    with the area that its face encloses, whose thrust the curved elements get slightly wrong.
    """
    total = size = 0.0
    for forces, own in zip(
        on_faces,
        np.split(np.arange(len(points)), np.cumsum(list(map(len, on_faces)))),
        strict=False,
    ):
        work, extents = np.sum(forces * excess[own]), np.linalg.svd(np.cov(points[own].T))[1] ** 0.5
        largest = np.linalg.norm(forces, axis=1) @ np.linalg.norm(excess[own], axis=1)
        total, size = total + work, size + abs(work) + 0.1 * largest * extents[1] / extents[0]
    return float(total / (size + 1e-300))


def _sum(first: SpatialField, second: SpatialField | None, points: Array) -> Array:
    return first(points) + (second(points) if second else 0)
