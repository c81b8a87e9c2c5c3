"""Parts for the checks of the general mesher, and seeded random cracks in them.

Each random part is written to a STEP file, turned and moved, as a user's would be. Sizes are in
millimetres.

python -m studies.verification.parts SEED ...   mesh these random parts at draft
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from femref.meshing.general.cracks import EllipticCrack
from femref.meshing.general.part import CadFile, CrackedPart, FaceLoad, PickedFace
from femref.meshing.gmsh_session import with_gmsh
from femref.solving.part import mesh_part
from studies.quick import start
from wf.cracks.part import Part
from wf.numerics import Array

Vector = Any


class Site(NamedTuple):
    """A place for a crack: a point of the surface, the inward normal, and the wall there."""

    point: Vector
    inwards: Vector
    t: float


class Family(NamedTuple):
    """A part that is symmetric about y = 0, with a fixed face and a loaded one."""

    build: Callable[[Any], object]
    site: Callable[[np.random.Generator, float], Site]
    """A random site. The number is 0 for one in the plane y = 0, and otherwise from -1 to 1."""
    fixed: Vector
    loaded: Vector
    cut: list[Vector]
    """A point on each face of the half y >= 0 that lies in y = 0."""


def _prism(occ: Any, corners: list[tuple[float, float]], half_width: float) -> Any:
    points = [occ.addPoint(x, -half_width, z) for x, z in corners]
    lines = [occ.addLine(points[k - 1], points[k]) for k in range(len(points))]
    face = occ.addPlaneSurface([occ.addCurveLoop(lines)])
    return occ.extrude([(2, face)], 0, 2 * half_width, 0)


def _round(turn: float) -> Array:
    return np.array([np.cos(turn), np.sin(turn), 0])


def _block(occ: Any) -> None:
    occ.addBox(0, -30, -40, 12, 60, 80)


def _pipe(occ: Any) -> None:
    occ.cut(*([(3, occ.addCylinder(0, 0, -70, 0, 0, 140, r))] for r in (48, 40)))


def _pipe_site(rng: np.random.Generator, y: float) -> Site:
    radius, sign = [(40, 1), (48, -1)][rng.integers(2)]
    return Site(radius * _round(3 * y) + [0, 0, rng.uniform(-25, 25)], sign * _round(3 * y), 8)


def _elbow(occ: Any) -> None:
    outer, inner = ([(3, occ.addTorus(0, 0, 0, 90, r, angle=np.pi / 2))] for r in (36, 30))
    occ.rotate(occ.cut(outer, inner)[0], 0, 0, 0, 1, 0, 0, np.pi / 2)


def _elbow_site(rng: np.random.Generator, y: float) -> Site:
    (radius, sign), turn = [(30, 1), (36, -1)][rng.integers(2)], 1.5 * y + np.pi * rng.integers(2)
    bend = Rotation.from_rotvec([0, -rng.uniform(0.55, 1.0), 0])
    return Site(bend.apply([90, 0, 0] + radius * _round(turn)), sign * bend.apply(_round(turn)), 6)


def _shaft(occ: Any) -> None:
    """A shaft with a filleted shoulder."""
    (solid,), _ = occ.fuse(
        [(3, occ.addCylinder(0, 0, -30, 0, 0, 30, 18))],
        [(3, occ.addCylinder(0, 0, 0, 0, 0, 50, 12))],
    )
    edges = occ.getEntitiesInBoundingBox(-13.5, -13.5, -1, 13.5, 13.5, 1, 1)
    occ.fillet([solid[1]], [tag for _, tag in edges], [4])


def _lug(occ: Any) -> None:
    """A plate with a hole."""
    occ.cut(
        [(3, occ.addBox(0, -30, -40, 10, 60, 80))], [(3, occ.addCylinder(-1, 0, 0, 12, 0, 0, 8))]
    )


def _lug_site(rng: np.random.Generator, y: float) -> Site:
    """A corner of the hole, or a place in its bore."""
    outwards = np.array([0, np.sin(3 * y), np.cos(3 * y)])
    return Site(8 * outwards + [[0, rng.uniform(4, 6)][rng.integers(2)], 0, 0], outwards, 5)


def _tee(occ: Any) -> None:
    """A plate with a welded attachment, whose toes are sharp."""
    weld = [(0, 10), (-6, 4), (-25, 4), (-25, -4), (-6, -4), (0, -10)]
    _prism(occ, [(0, 45), *weld, (0, -45), (10, -45), (10, 45)], 25)


def _tee_site(rng: np.random.Generator, y: float) -> Site:
    return Site([0, 8 * y, [10, rng.uniform(18, 28)][rng.integers(2) or not y]], [1, 0, 0], 10)


def _branch(occ: Any) -> None:
    """A thick pipe with a branch."""
    outer, inner = (
        occ.fuse(
            [(3, occ.addCylinder(0, 0, -55, 0, 0, 110, pipe))],
            [(3, occ.addCylinder(0, 0, 0, 65, 0, 0, branch))],
        )[0]
        for pipe, branch in ((38, 19), (28, 11))
    )
    occ.cut(outer, inner)


def _branch_site(rng: np.random.Generator, y: float) -> Site:
    """A place on the edge where the two bores meet."""
    across, along = 11 * np.sin(y), 11 * np.cos(y)
    return Site([np.sqrt(28**2 - across**2), across, along], [1, 0, 0], 8)


FAMILIES = {
    "block": Family(
        _block,
        lambda rng, y: Site([0, 10 * y, rng.uniform(-15, 15)], [1, 0, 0], 12),
        [6, 15, -40], [6, 15, 40], [[6, 0, 35]],
    ),
    "pipe": Family(_pipe, _pipe_site, [0, 44, -70], [0, 44, 70], [[44, 0, 65], [-44, 0, 65]]),
    "elbow": Family(_elbow, _elbow_site, [90, 33, 0], [0, 33, 90], [[123, 0, 3], [57, 0, 3]]),
    "shaft": Family(
        _shaft,
        lambda rng, y: Site(12 * _round(3 * y) + [0, 0, rng.uniform(5, 30)], -_round(3 * y), 10),
        [0, 5, -30], [0, 5, 50], [[0, 0, -20]],
    ),
    "lug": Family(_lug, _lug_site, [5, 15, -40], [5, 15, 40], [[5, 0, 35], [5, 0, -35]]),
    "tee": Family(_tee, _tee_site, [5, 12, -45], [5, 12, 45], [[5, 0, -40]]),
    "branch": Family(
        _branch, _branch_site, [0, 33, -55], [65, 15, 0], [[33, 0, 52], [33, 0, -52], [-33, 0, 0]]
    ),
}  # fmt: skip


def step_file(
    build: Callable[[Any], object],
    turn: Rotation,
    shift: Vector,
    scale: float = 1,
    half: bool = False,
) -> CadFile:
    """A solid as a STEP file. Scaling it also turns its faces into B-spline surfaces."""

    def write(gmsh: Any) -> bytes:
        occ = gmsh.model.occ
        build(occ)
        if half:
            occ.intersect(occ.getEntities(3), [(3, occ.addBox(-1e3, 0, -1e3, 2e3, 1e3, 2e3))])
        if scale != 1:
            occ.dilate(occ.getEntities(3), 0, 0, 0, scale, scale, scale)
        if angle := turn.magnitude():
            occ.rotate(occ.getEntities(3), 0, 0, 0, *turn.as_rotvec(), angle)
        occ.translate(occ.getEntities(3), *shift)
        occ.synchronize()
        with tempfile.TemporaryDirectory() as folder:
            gmsh.write(str(path := Path(folder) / "part.step"))
            return path.read_bytes()

    return CadFile("part.step", with_gmsh(write))


def random_part(seed: int) -> CrackedPart:
    """A part with a random crack, fixed at one end and loaded at the other.

    Three in five are halves, with the crack in the plane of symmetry or across it. In the others
    the crack faces any way, and leans by up to 30 degrees. One in seven cracks is buried.
    """
    rng = np.random.default_rng(seed)
    name, family = list(FAMILIES.items())[seed % len(FAMILIES)]
    is_half = rng.random() < 0.6
    site = family.site(rng, 0 if is_half else rng.uniform(-1, 1))
    depth = np.array(site.inwards, dtype=float)
    along = np.cross(depth, [0, 1, 0] if is_half else rng.normal(size=3))
    if is_half and name not in ("lug", "branch") and rng.random() < 0.5:
        along = np.array([0.0, 1, 0])
    along /= np.linalg.norm(along)
    if not is_half:
        depth = Rotation.from_rotvec(along * np.radians(rng.uniform(-30, 30))).apply(depth)
    a, centre = site.t * rng.uniform(0.1, 0.7), np.array(site.point, dtype=float)
    if rng.random() < 1 / 7 and name not in ("lug", "branch"):
        a, centre = a / 2, centre + np.multiply(site.inwards, site.t * rng.uniform(0.45, 0.55))
    c = min(a / np.exp(rng.uniform(np.log(0.3), np.log(2))), 1.3 * site.t)

    turn, shift = Rotation.random(rng=rng), rng.uniform(-500, 500, 3)
    scale = 10 ** rng.uniform(-1, 1.5) if rng.random() < 0.15 else 1

    def placed(point: Vector) -> Array:
        return turn.apply(np.multiply(point, scale, dtype=float)) + shift

    def picked(point: Vector) -> PickedFace:
        return PickedFace(tuple(placed(point)), f"the point {point}")

    force = rng.normal(size=3) * [1, not is_half, 1] * [300, 300, 3000] * scale**2
    moment = rng.normal(size=3) * [not is_half, 1, not is_half] * 3e4 * scale**3
    load = FaceLoad(
        "service",
        (picked(family.loaded),),
        force=tuple(turn.apply(force)),
        moment=tuple(turn.apply(moment)),
    )
    return CrackedPart(
        name=f"{name} {seed}" + ", half" * is_half,
        solid=step_file(family.build, turn, shift, scale, is_half),
        cracks=(
            EllipticCrack(
                placed(centre), turn.apply(depth), turn.apply(along), a * scale, c * scale
            ),
        ),
        nu=0.3,
        symmetry=tuple(map(picked, family.cut)) if is_half else (),
        fixed=(picked(family.fixed),),
        loads=(load,),
    )


def unnamed(crack: int, t: float) -> Part:
    """What the solution of such a part remembers of it."""
    return Part("part", str(crack), t)


def main(*seeds: str) -> None:
    for part in map(random_part, map(int, seeds)):
        mesh = mesh_part(part, "draft")
        print(f"{part.name}: {len(mesh.model.mesh.elements)} elements, attempt {mesh.attempts}")


if __name__ == "__main__":
    start(main, lambda: main("0"))
