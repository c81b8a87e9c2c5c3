"""Warnings where a fluid's pressure on a crack's faces seems to be forgotten, or misplaced."""

from femref.meshing.general.build import GeneralMesh
from femref.meshing.general.part import CrackedPart


def pressure_warnings(part: CrackedPart, mesh: GeneralMesh) -> list[list[str]]:
    """For each crack, the load cases whose pressure at its mouth is not also on its faces."""
    on, numbers = mesh.model.mesh.on, iter(range(len(part.loaded)))
    faces = [(load, on(f"loaded {next(numbers)}")) for load in part.loads for _ in load.faces]
    found: list[list[str]] = []
    for number, crack in enumerate(mesh.cracks):
        found.append([])
        for name in dict.fromkeys(load.name for load in part.loads):
            wetted = [nodes for load, nodes in faces if load.name == name and load.pressure > 0]
            # Two faces that share an edge share more than one node.
            is_open = any((nodes & on(crack.face)).sum() > 1 for nodes in wetted)
            is_loaded = any(own.is_on_crack for own in part.loads if own.name == name)
            if is_open and not is_loaded:
                found[-1].append(
                    f"{part.crack_name(number)} opens into a face that the load {name!r} presses "
                    "on, but its own faces bear no pressure; if that is a fluid's, K is too low, "
                    'so add "crack" to the faces'
                )
            elif wetted and is_loaded and not is_open:
                found[-1].append(
                    f"the load {name!r} presses on the faces of {part.crack_name(number)}, which "
                    "opens into none of its other faces; if no fluid reaches that crack, K is too "
                    "high"
                )
    return found
