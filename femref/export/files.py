"""Meshes and fields to files, and CalculiX's results back."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Protocol, runtime_checkable

from femref.arguments import check_types
from femref.export.calculix import read_displacements
from femref.export.exported import ExportedMesh, load_labels
from femref.export.fields import nodal_fields
from femref.export.inp import inp_bytes
from femref.export.msh import msh_bytes
from femref.export.vtu import vtu_bytes
from femref.fracture.face import MeshedFace
from femref.fracture.load_cases import POWERS, solve_load_cases
from femref.meshing.general.part import CrackedPart
from femref.meshing.general.settings import general_settings
from femref.meshing.swept.settings import choose_settings
from femref.solving.part import mesh_part
from femref.solving.problem import Problem
from femref.solving.sampling import FrontSampling
from femref.solving.solve import check_threads, checked_mesh, choose_mesher, warn
from femref.system import one_blas_thread
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.errors import InputError
from wf.output import check_folder, write_atomically
from wf.solution.front import FrontValues

WRITERS: dict[str, Callable[[ExportedMesh], bytes]] = {
    ".msh": lambda own: msh_bytes(own.mesh, list(own.faces)),
    ".vtu": lambda own: vtu_bytes(own.mesh, list(own.faces)),
    ".inp": inp_bytes,
    ".png": lambda own: own.picture(),
}


@runtime_checkable
class PartModel(Protocol):
    """A user's part, such as a `femref.Model`."""

    def cracked_part(self) -> CrackedPart: ...


def write_mesh(
    geometry: Geometry | PartModel,
    path: str | Path,
    quality: str = "standard",
    *,
    degree: int | None = None,
    refine: float = 1.0,
    mesher: str | None = None,
) -> None:
    """Write the mesh that `solve` would start with, in the format of the path's suffix.

    `.msh` is for Gmsh, `.vtu` for ParaView, `.inp` a whole deck of degree 2 for CalculiX or
    Abaqus, and `.png` a picture. A built-in crack has t = 1. A `Model` is in its own coordinates,
    in millimetres.
    """
    path = _check_output(path, WRITERS)
    suffix = path.suffix.lower()
    if suffix == ".inp" and degree not in (None, 2):
        raise InputError(f"degree = {degree} cannot go into a deck, which is quadratic; give 2")
    mesh = _meshed(geometry, quality, 2 if suffix == ".inp" else degree, refine, mesher)
    write_atomically(path, WRITERS[suffix](mesh))


def write_fields(
    geometry: Geometry | PartModel,
    path: str | Path,
    quality: str = "standard",
    *,
    degree: int | None = None,
    refine: float = 1.0,
    threads: int | None = None,
    mesher: str | None = None,
) -> None:
    """Solve, and write the displacements and stresses as `.vtu`.

    The loads are the pressures (x/a)^n on the crack, and those of a `Model`.
    """
    path, cores = _check_output(path, (".vtu",)), check_threads(threads)
    own = _meshed(geometry, quality, degree, refine, mesher)
    with one_blas_thread, ThreadPoolExecutor(cores) as pool:
        results, labels = solve_load_cases(own.model, pool), load_labels(own.model)
        named = {str(n): results.displacements[..., n] for n in POWERS}
        named |= {labels[name]: u for name, u in results.load_displacements.items()}
        fields = nodal_fields(own.model, named, own.axes)
    write_atomically(path, vtu_bytes(own.mesh, list(own.faces), fields))


def read_calculix(
    geometry: Geometry,
    path: str | Path,
    quality: str = "standard",
    *,
    refine: float = 1.0,
    mesher: str | None = None,
) -> FrontValues:
    """G0 to G4 by displacement correlation, from the `.dat` that CalculiX wrote for our deck."""
    check_types(geometry=geometry, path=path)
    own = _meshed(geometry, quality, 2, refine, mesher)
    u = read_displacements(Path(path), own, own.faces["crack"])
    if own.swept is None:
        sampling = FrontSampling(geometry, MeshedFace.of(own.model))
    else:
        sampling = Problem(own.swept).sampling
    area = sampling.opening_area(sampling.face.opened_volume(u))
    return replace(sampling.by_correlation(u), area=area)


def _meshed(
    subject: Geometry | PartModel,
    quality: str,
    degree: int | None,
    refine: float,
    mesher: str | None,
) -> ExportedMesh:
    if isinstance(subject, PartModel):
        if mesher not in (None, "gmsh"):
            raise InputError(
                f"mesher = {mesher} does not apply to a model, which Gmsh meshes; leave it out"
            )
        general = mesh_part(part := subject.cracked_part(), quality, degree, refine)
        warn(general.notes)
        return ExportedMesh.of_part(part, general)
    check_types(geometry=subject)
    if choose_mesher(subject, mesher) == "swept":
        return ExportedMesh.of_swept(checked_mesh(subject, quality, degree, refine))
    choose_settings(quality, degree, refine)
    warn(check_range(subject))
    return ExportedMesh.of_wall(subject, general_settings(quality, degree, refine))


def _check_output(path: str | Path, suffixes: Collection[str]) -> Path:
    check_types(path=path)
    path = Path(path)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} has an unknown format; end its name in {' or '.join(suffixes)}")
    check_folder(path)
    return path
