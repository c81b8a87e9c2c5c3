"""What the general mesher is given: a solid, its cracks, and points on the faces that matter."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from femref.meshing.general.cracks import PlaneCrack
from wf.errors import InputError
from wf.numerics import Array

Point = tuple[float, float, float]


class PickedFace(NamedTuple):
    """A face of the solid, which a point on it chooses."""

    point: Point
    label: str
    """What a message calls it, such as "the point [40, 5, 100] of the load 'service'"."""


class FaceLoad(NamedTuple):
    """A load on some faces. Those with one `name` add up to a load case."""

    name: str
    faces: tuple[PickedFace, ...]
    pressure: float = 0.0
    """It pushes on the faces, and a negative one pulls."""
    is_on_crack: bool = False
    """Whether the pressure also acts on the faces of every crack."""
    force: Point = (0.0, 0.0, 0.0)
    moment: Point = (0.0, 0.0, 0.0)
    """The resultants over all the faces, about their centroid. The traction is linear in space."""


@dataclass(frozen=True)
class CadFile:
    """The content of a STEP, IGES or BREP file, which adds its solids to Gmsh in millimetres."""

    name: str
    """The file's name, whose suffix gives its format."""
    content: bytes
    scale: float = 1.0
    """The millimetres in the unit of a BREP file. The other formats state their own unit."""

    def __call__(self, gmsh: Any) -> None:
        suffix, occ = Path(self.name).suffix.lower(), gmsh.model.occ
        gmsh.option.setNumber("Geometry.OCCScaling", self.scale if suffix == ".brep" else 1)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / f"part{suffix}").write_bytes(self.content)
            try:
                occ.importShapes(str(path))
            except Exception:  # Gmsh raises nothing more specific.
                raise InputError(
                    f"{self.name} cannot be read as {suffix[1:].upper()}; export the solid "
                    "again from its CAD program, as STEP"
                ) from None
        gmsh.option.setNumber("Geometry.OCCScaling", 1)
        if occ.getEntities(2) and not occ.getEntities(3):  # IGES usually holds loose faces.
            occ.healShapes([], 1e-4, False, False, False, sewFaces=True, makeSolids=True)


class Bending(NamedTuple):
    """The way from a part that is meshed flat to its real shape.

    The facets of a very thin layer would cross on a curved surface, unless they were tiny.
    """

    bend: Callable[[Array, Array], tuple[Array, Array]]
    """The real points and small motions, of flat ones."""
    cracks: tuple[PlaneCrack, ...]
    """The real cracks, whose coordinate s is that of the flat ones."""
    largest: float
    """The largest element that follows the real shape."""


@dataclass(frozen=True, eq=False)
class CrackedPart:
    """A body with its cracks, in any one unit of length."""

    name: str
    """What messages call it."""
    solid: Callable[[Any], object]
    """Adds the uncracked body to the OpenCASCADE model of the `gmsh` that it is given. It runs in
    another process, so it must be a `CadFile` or a function that can be imported."""
    cracks: tuple[PlaneCrack, ...]
    nu: float
    symmetry: tuple[PickedFace, ...] = ()
    fixed: tuple[PickedFace, ...] = ()
    loads: tuple[FaceLoad, ...] = ()
    unit: tuple[str, float] = ("mm", 1.0)
    """The unit of the lengths in messages, and its size in the unit of the part."""
    sizes: tuple[tuple[Point, float], ...] = ()
    """Points of a joint, with the elements' size there at `standard`. With any, every re-entrant
    edge gets its thin layers, however far it is from a crack, and the elements along a fillet grow
    longer away from the origin."""
    layers: tuple[tuple[Point, float], ...] = ()
    """A point inside each of the body's solids whose Young's modulus is not 1, and that modulus."""
    bending: Bending | None = None

    @property
    def loaded(self) -> tuple[PickedFace, ...]:
        """The faces of all the loads in turn. `loaded[k]` becomes the mesh's face `loaded k`."""
        return tuple(face for load in self.loads for face in load.faces)

    def length(self, value: float) -> str:
        """A length, as a message gives it."""
        return f"{value / self.unit[1]:.4g} {self.unit[0]}"

    def place(self, point: Any) -> str:
        """A point, as a message gives it."""
        least = 1e-9 * max(map(abs, point))
        return f"[{', '.join(f'{x * (abs(x) > least) / self.unit[1]:z.6g}' for x in point)}]"

    def crack_name(self, number: int) -> str:
        return "the crack" if len(self.cracks) == 1 else f"crack {number + 1}"
