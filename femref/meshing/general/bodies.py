"""The crack of a component that builds its own solid, as a part with t = 1."""

from collections.abc import Sequence

from femref.meshing.general.cracks import quadrant
from femref.meshing.general.part import CrackedPart, FaceLoad, PickedFace, Point
from wf.cracks.geometry import Geometry


def body_part(geometry: Geometry) -> CrackedPart:
    """The modelled part of the body, with its planes of symmetry and its named loads."""
    assert geometry.component.solid is not None
    solid = geometry.component.solid(geometry)

    def picked(points: Sequence[Point], role: str) -> tuple[PickedFace, ...]:
        return tuple(PickedFace(point, f"the point {list(point)} of {role}") for point in points)

    loads = tuple(
        FaceLoad(name, picked(own.faces, name), own.pressure, own.is_on_crack, moment=own.moment)
        for name, entries in solid.loads.items()
        for own in entries
    )
    return CrackedPart(
        str(geometry),
        solid.build,
        (quadrant(geometry.a_t, geometry.c_t, solid.reach),),
        geometry.nu,
        picked(solid.symmetry, "a plane of symmetry"),
        loads=loads,
        unit=("t", 1.0),
        sizes=tuple(solid.sizes),
    )
