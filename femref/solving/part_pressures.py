"""Warnings where a fluid's pressure on a crack's faces seems to be forgotten, or misplaced."""

from femref.meshing.general.build import GeneralMesh
from femref.meshing.general.part import CrackedPart


def pressure_warnings(part: CrackedPart, mesh: GeneralMesh) -> list[str]:
    """Warn of each load case that presses on a crack's mouth or on its faces, but not on both."""
    on, numbers = mesh.model.mesh.on, iter(range(len(part.loaded)))
    faces = [(load, on(f"loaded {next(numbers)}")) for load in part.loads for _ in load.faces]
    found = []
    for number, crack in enumerate(mesh.cracks):
        for name in dict.fromkeys(load.name for load in part.loads):
            wetted = [nodes for load, nodes in faces if load.name == name and load.pressure > 0]
            is_open = any((nodes & on(crack.face)).sum() > 1 for nodes in wetted)
            is_loaded = any(own.is_on_crack for own in part.loads if own.name == name)
            if is_open and not is_loaded:
                found.append(
                    f"{part.crack_name(number)} opens into a face that the load {name!r} presses "
                    "on, but its own faces bear no pressure; if that is a fluid's, K is too low, "
                    'so add "crack" to the faces'
                )
            elif wetted and is_loaded and not is_open:
                found.append(
                    f"the load {name!r} presses on the faces of {part.crack_name(number)}, which "
                    "opens into none of its other faces; if no fluid reaches that crack, K is too "
                    "high"
                )
    return found
