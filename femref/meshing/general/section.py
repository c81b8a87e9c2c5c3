"""An infinitely long or 360-degree crack: Gmsh meshes the wall's plane section with triangles."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from femref.meshing.general.conditions import rigid_body_candidates
from femref.meshing.general.fronts import BAND, DOMAIN
from femref.meshing.general.generate import generate, read_simplices
from femref.meshing.general.quarter_points import in_sectors, layered
from femref.meshing.general.settings import GeneralSettings
from femref.meshing.general.sizes import SizeField
from femref.meshing.general.tagged import TaggedMesh
from femref.meshing.general.walls import layer_borders, layers
from femref.meshing.gmsh_session import in_worker
from femref.meshing.swept.body import QuarterBody
from femref.model import (
    Band,
    CrackFront,
    CrackModel,
    SimplexMesh,
    X,
    Y,
)
from wf.cracks.geometry import Geometry
from wf.numerics import Array, Mask

REFINEMENT = 2.0
"""A plane mesh is so cheap that it is this much finer than a solid one."""
LARGEST = (0.5, 0.1)
"""The largest element is the first of these times t, plus the second times sqrt(R t)."""


def build_section(geometry: Geometry, settings: GeneralSettings) -> CrackModel:
    """The model of a long crack, with t = 1. Its tips are its fronts, the shallower one first."""
    finer = replace(settings.refined(REFINEMENT), layers=2 * settings.layers)
    return in_worker(str(geometry), _mesh, QuarterBody.of(geometry), finer)


def _mesh(gmsh: Any, body: QuarterBody, settings: GeneralSettings) -> CrackModel:
    geometry, shape = body.geometry, body.geometry.outline
    edges, points, moduli = _outline(gmsh, body)
    tips = shape.depths[-len(shape.points) :]
    walls = [0.0, *layer_borders(geometry), 1.0]
    sizes = [min(shape.a, *(abs(tip - x) for x in walls)) for tip in tips]
    field = SizeField(LARGEST[0] + LARGEST[1] * body.shell_length, np.inf, settings.arc)
    field.add(np.outer(tips, np.eye(3)[X]), settings.front * np.array(sizes), settings.growth)
    for x in set(walls[1:-1]) & set(np.clip(walls, *shape.depths)):  # Where the crack crosses it.
        field.add(
            np.array([[x, 0, 0]]), np.array([settings.front * min(x, 1 - x)]), settings.growth
        )
    generate(gmsh, 2, field, settings.arc)

    simplices = read_simplices(gmsh, 2)
    ends = np.array([gmsh.model.mesh.getNodes(0, points[tip])[0][0] for tip in tips], dtype=np.intp)
    for tip, size in zip(tips, sizes, strict=True):
        simplices = in_sectors(simplices, ends, partial(_polar, tip, size), settings.sector)
    pieces = layered(simplices, ends, np.empty(0, np.intp), settings.layers)
    tagged = TaggedMesh.of(simplices, pieces, ends, edges["crack"], settings.degree)
    flat = tagged.points
    tagged = replace(tagged, points=body.bend(flat, 0 * flat)[0])
    faces = {name: tagged.on_faces(tags) for name, tags in edges.items()}
    mesh = tagged.finished(
        gmsh, faces, np.zeros(len(flat), bool), body.curvature * body.is_axisymmetric
    )

    outwards = [1 if tip > shape.d else -1 for tip in tips]
    nodes = [tagged.between(end) for end in ends]
    return CrackModel(
        name=str(geometry),
        mesh=mesh,
        materials=tagged.materials(geometry.nu, moduli),
        conditions=body.conditions(rigid_body_candidates(mesh)),
        fronts=tuple(map(partial(_front, mesh), nodes, outwards, sizes)),
        crack_coordinates=np.column_stack(shape.load_coordinates(flat[:, X], flat[:, Y])),
    )


def _outline(
    gmsh: Any, body: QuarterBody
) -> tuple[dict[str, list[int]], dict[float, int], dict[int, float]]:
    """Add the flat section to Gmsh.

    Returns its edges by name, its points on y = 0 by their depth, and each layer's modulus.
    """
    occ, (top, bottom) = gmsh.model.occ, body.geometry.outline.depths
    walls = [0.0, *layer_borders(body.geometry), 1.0]
    points = {x: occ.addPoint(x, 0, 0) for x in sorted({top, bottom, *walls})}
    ends = {x: occ.addPoint(x, body.y_end, 0) for x in walls}
    sides = {x: occ.addLine(points[x], ends[x]) for x in walls}
    lines = {x: occ.addLine(points[x], points[after]) for x, after in pairwise(points)}
    edges = {
        "crack": [line for x, line in lines.items() if top <= x < bottom],
        "ligament": [line for x, line in lines.items() if not top <= x < bottom],
        "x_start": [sides[0.0]],
        "x_end": [sides[1.0]],
        "y_end": [],
    }
    moduli = {}
    for start, end, modulus in layers(body.geometry):
        edges["y_end"].append(occ.addLine(ends[end], ends[start]))
        loop = [
            *(lines[x] for x in lines if start <= x < end),
            sides[end],
            edges["y_end"][-1],
            sides[start],
        ]
        moduli[occ.addPlaneSurface([occ.addCurveLoop(loop)])] = modulus
    occ.synchronize()
    return edges, points, moduli


def _polar(tip: float, size: float, points: Array) -> tuple[Array, Mask]:
    offsets = points[:, X] - tip + 1j * points[:, Y]
    return offsets, np.abs(offsets) < size


def _front(mesh: SimplexMesh, is_tip: Mask, outwards: int, size: float) -> CrackFront:
    (tip,), radius, direction = is_tip.nonzero(), DOMAIN * size, np.array([[outwards, 0.0]])
    depth = np.linalg.norm(mesh.points - mesh.points[tip], axis=1) / radius
    band = np.flatnonzero(mesh.on("crack") & (depth > BAND[0] / 4) & (depth < BAND[1] / 2))
    ones = np.ones((len(band) + 1, 1))
    behind = Band(band, None, depth[band], ones[1:], ones[:1], radius * ones[:, 0], direction)
    advance = (1 - depth.clip(max=1)[:, None] ** 2) ** 2 * direction
    return CrackFront(tip, np.zeros(1), csr_array(advance.reshape(-1, 1)), ones[:1], behind)
