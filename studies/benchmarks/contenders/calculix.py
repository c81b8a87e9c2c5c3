"""CalculiX on the exported deck, with its solver and its assembly on all cores."""

from pathlib import Path

import numpy as np

from femref.export.calculix import read_displacements
from femref.export.exported import ExportedMesh
from femref.export.inp import inp_bytes
from femref.export.serendipity import completion, straighten_tip
from femref.meshing.swept.mesh import SweptMesh
from wf.numerics import Array


def prepare(mesh: SweptMesh, folder: Path) -> list[str]:
    # The energy method needs the web's displacements, not only the crack face's.
    web = np.intersect1d(_deck_nodes(mesh), np.flatnonzero(_printed(mesh))) + 1
    nodes = "".join(f"{node}\n" for node in web)
    deck = (
        inp_bytes(ExportedMesh.of_swept(mesh))
        .decode()
        .replace("*MATERIAL", f"*NSET, NSET=WEB\n{nodes}*MATERIAL")
    )
    (folder / "job.inp").write_text(deck.replace("PRINT, NSET=CRACK", "PRINT, NSET=WEB"))
    return ["ccx", "job"]


def displacements(mesh: SweptMesh, folder: Path) -> tuple[SweptMesh, Array]:
    exported = ExportedMesh.of_swept(mesh)
    return straighten_tip(mesh), read_displacements(folder / "job.dat", exported, _printed(mesh))


def _printed(mesh: SweptMesh) -> np.ndarray:
    return np.abs(mesh.logical[:, :2]).max(axis=1) <= mesh.layout.blocks.box


def _deck_nodes(mesh: SweptMesh) -> np.ndarray:
    return np.flatnonzero(completion(mesh).diagonal() == 1)
