"""Small solids for the tests of the general mesher. Its worker imports them from here."""

import os
import time
from functools import partial

import numpy as np

from femref.meshing.general.cracks import EllipticCrack
from femref.meshing.general.part import CrackedPart, FaceLoad, PickedFace


def box(gmsh, corner=(0, -30, -30), sizes=(10, 60, 60)):
    gmsh.model.occ.addBox(*corner, *sizes)


def block(corner, sizes):
    return partial(box, corner=corner, sizes=sizes)


def tube(gmsh, ri=20, t=5, length=60, angle=2 * np.pi):
    occ = gmsh.model.occ
    occ.cut(*([(3, occ.addCylinder(0, 0, 0, 0, 0, length, r, angle=angle))] for r in (ri + t, ri)))


def split_tube(gmsh):
    """A tube whose bore is two faces, as many CAD programs store it."""
    occ = gmsh.model.occ
    tube(gmsh, angle=np.pi)
    occ.rotate(occ.copy(occ.getEntities(3)), 0, 0, 0, 0, 0, 1, np.pi)


def two_boxes(gmsh):
    box(gmsh)
    box(gmsh, corner=(50, 0, 0))


def sheet(gmsh):
    gmsh.model.occ.addRectangle(0, 0, 0, 10, 10)


def crash(gmsh):
    os.abort()


def hang(gmsh):
    time.sleep(60)


def crack(centre=(0, 0, 0), a=4, c=6, depth=(1, 0, 0), along=(0, 0, 1)):
    return EllipticCrack(*(np.array(v, dtype=float) for v in (centre, depth, along)), a, c)


def on(*points):
    return tuple(PickedFace(point, f"the point {list(point)}") for point in points)


def load(*points, name="service", **values):
    return FaceLoad(name, on(*points), **values)


def part(solid=box, cracks=None, symmetry=(), fixed=(), loads=()):
    cracks = tuple(cracks or [crack()])
    return CrackedPart("the part", solid, cracks, 0.3, on(*symmetry), on(*fixed), tuple(loads))


def quarter(**more):
    """A quarter of the plate that `part` is by default."""
    return part(block((0, 0, 0), (10, 30, 30)), symmetry=[(8, 0, 20), (5, 15, 0)], **more)
