"""A model from either mesher, with what its files need besides."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from femref.export.part_picture import part_png
from femref.export.picture import png_bytes, section_png
from femref.meshing.general.bodies import body_part
from femref.meshing.general.build import GeneralMesh
from femref.meshing.general.part import CrackedPart
from femref.meshing.general.section import build_section
from femref.meshing.general.settings import GeneralSettings
from femref.meshing.general.walls import wall_part
from femref.meshing.swept.mesh import SweptMesh
from femref.model import CrackModel, Mesh
from femref.solving.part_loads import loaded_mesh
from wf.cracks.geometry import Geometry
from wf.numerics import Array, Mask


@dataclass(frozen=True, eq=False)
class ExportedMesh:
    """A model, with the names and the coordinates that it has in a file."""

    model: CrackModel
    faces: Mapping[str, Mask]
    """The nodes on each face that a file names."""
    picture: Callable[[], bytes]
    geometry: Geometry | None = None
    """The built-in crack, if it is not a user's part."""
    swept: SweptMesh | None = None
    origin: Array = field(default_factory=lambda: np.zeros(3))
    axes: Array = field(default_factory=lambda: np.eye(3))
    """A point p of the model is at `origin + p @ axes` in the file."""

    @classmethod
    def of_swept(cls, mesh: SweptMesh) -> "ExportedMesh":
        faces = {name: mesh.on(name) for name in mesh.model.named_faces}
        return cls(mesh.model, faces, partial(png_bytes, mesh), mesh.body.geometry, mesh)

    @classmethod
    def of_wall(cls, geometry: Geometry, settings: GeneralSettings) -> "ExportedMesh":
        """Mesh a built-in crack with the general mesher."""
        if geometry.is_long:
            model = build_section(geometry, settings)
            faces = {name: model.mesh.on(name) for name in model.named_faces}
            return cls(model, faces, partial(section_png, geometry, model.mesh), geometry)
        part = body_part(geometry) if geometry.component.solid else wall_part(geometry)
        return replace(cls.of_part(part, loaded_mesh(part, settings)), geometry=geometry)

    @classmethod
    def of_part(cls, part: CrackedPart, general: GeneralMesh) -> "ExportedMesh":
        """A user's part, in its own coordinates."""
        on, count = general.model.mesh.on, len(part.cracks)
        planes = [name for name in general.model.mesh.faces if name.startswith("symmetry ")]
        faces = {"crack": on("crack"), "fixed": on("fixed")}
        faces |= {f"crack_{k + 1}": on(f"crack {k}") for k in range(count) if count > 1}
        faces |= {f"symmetry_{k}": on(name) for k, name in enumerate(planes, 1)}
        for name, label in load_labels(general.model).items():
            faces[label] = np.any([on(face) for face in general.model.loads[name].faces], axis=0)
        faces = {name: nodes for name, nodes in faces.items() if nodes.any()}
        picture = partial(part_png, part, general)
        return cls(general.model, faces, picture, origin=general.origin, axes=general.axes)

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh as a file has it."""
        own = self.model.mesh
        points = self.origin[: own.dim] + own.points @ self.axes[: own.dim, : own.dim]
        return replace(own, points=points, faces={**own.faces, **self.faces})


def load_labels(model: CrackModel) -> dict[str, str]:
    """A distinct name for each load that every format can hold, such as `load_1_service`."""
    return {
        name: f"load_{k}_{re.sub('[^A-Za-z0-9]+', '_', name)[:40]}".rstrip("_")
        for k, name in enumerate(model.loads, 1)
    }
