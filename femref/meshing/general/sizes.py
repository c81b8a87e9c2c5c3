"""The sizes of the elements.

Each point of a front has a local feature size: the length over which the field round it departs
from the singular term. It is the least of the front's own clearance, a multiple of the distance to
the body's surface, and one of the distance to another crack. It falls towards a free surface, down
to a floor. The elements along the front are a fixed fraction of it, and so is the domain of the
integral. Away from the front they grow in proportion to the distance.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from femref.meshing.general import faces
from femref.meshing.general.cad import CrackedSolid, CutCrack
from femref.meshing.general.part import CrackedPart
from femref.meshing.general.settings import GeneralSettings
from wf.errors import InputError
from wf.numerics import Array

TO_SURFACE, TO_CRACK = 2.0, 1.2
"""The local feature size over the distance to the body's surface, and to another crack."""
TO_ANGLE = 0.6
"""The largest local feature size, as a length in the front's coordinate s. It lets the splines
follow K under a pressure that varies steeply over the crack."""
THINNEST = 0.004
"""The least local feature size, over that which the front has by itself."""
SHELL = 1.8
"""The largest element on a curved wall, over sqrt(R t). The facets of the two surfaces would cross
if it were much larger, and the wall's bending dies away over that length."""
EDGE_GROWTH = 1.0
"""What the size gains for each unit of distance from the small elements on the body's edges."""
_ROUNDS, _USUAL_ARC = 12, GeneralSettings.arc


@dataclass(frozen=True)
class FeatureSizes:
    """The local feature size at some points of one crack's fronts."""

    s: Array
    points: Array
    sizes: Array
    own: Array
    """The size that the front has by itself, far from any surface."""
    count: float
    """The integral of 1 / size along the fronts."""

    def at(self, s: Array, period: float | None) -> Array:
        return np.interp(s, self.s, self.sizes, period=period)


def feature_sizes(
    gmsh: Any, part: CrackedPart, solid: CrackedSolid, number: int, settings: GeneralSettings
) -> FeatureSizes:
    """Sample a crack's fronts, more closely wherever the local feature size is small."""
    cut = solid.cracks[number]
    length = sum(gmsh.model.occ.getMass(1, edge) for edge in cut.front)
    found, count = [], 0.0
    for edge in cut.front:
        fractions, samples = np.empty(0), np.empty((0, 6))
        new = np.linspace(0, 1, 9)
        for _ in range(_ROUNDS):
            points = faces.edge_points(gmsh, edge, new)
            s, _ = cut.crack.nearest(points)
            speed = np.linalg.norm(cut.crack.curve(s, 1), axis=1)
            own = np.minimum(cut.crack.clearance(s), np.minimum(TO_ANGLE * speed, length))
            sizes = _at(gmsh, solid, cut, points, own, settings.vertex)
            order = np.argsort(np.append(fractions, new))
            fractions = np.append(fractions, new)[order]
            samples = np.vstack([samples, np.column_stack([s, points, sizes, own])])[order]
            _check_ligament(part, number, samples, settings)
            gaps = np.linalg.norm(np.diff(samples[:, 1:4], axis=0), axis=1)
            is_wide = gaps > 0.4 * np.minimum(samples[1:, 4], samples[:-1, 4])
            if not len(new := ((fractions[1:] + fractions[:-1]) / 2)[is_wide]):
                break
        found.append(samples)
        count += np.sum(2 * gaps / (samples[1:, 4] + samples[:-1, 4]))
    samples = np.vstack(found)
    samples = samples[samples[:, 0].argsort()]
    return FeatureSizes(samples[:, 0], samples[:, 1:4], samples[:, 4], samples[:, 5], count)


def _at(
    gmsh: Any, solid: CrackedSolid, cut: CutCrack, points: Array, own: Array, floor: float
) -> Array:
    """The local feature size at points of a front, which has the size `own` there by itself."""
    mirrors = {face for end in cut.ends if not end.is_free for face in end.faces}
    sizes = own.copy()
    for face in (
        {*solid.surface, *solid.interfaces} - mirrors - set(cut.plane.faces if cut.plane else ())
    ):
        reach = TO_SURFACE * faces.distances(gmsh, face, points, sizes / TO_SURFACE)
        for end in (end for end in cut.ends if face in end.faces):
            is_beside = np.linalg.norm(points - end.point, axis=1) < own
            reach[is_beside] = np.maximum(reach, floor * own)[is_beside]
        sizes = np.minimum(sizes, reach)
    for face in (face for other in solid.cracks if other is not cut for face in other.faces):
        sizes = np.minimum(sizes, TO_CRACK * faces.distances(gmsh, face, points, sizes / TO_CRACK))
    return sizes


def _check_ligament(
    part: CrackedPart, number: int, samples: Array, settings: GeneralSettings
) -> None:
    _, *point, size, own = samples[np.argmin(samples[:, 4] / samples[:, 5])]
    if size < min(THINNEST, settings.vertex / 2) * own:
        raise InputError(
            f"the front of {part.crack_name(number)} comes within {part.length(size / TO_SURFACE)} "
            f"of a surface or of another crack, at {part.place(point)}, and the mesh cannot "
            "resolve so thin a ligament; give a crack that stays clear of it, or one that breaks "
            "through"
        )


class SizeField:
    """The size of the elements at any point, as Gmsh asks for it: the least that any source gives.

    A source is a point with a size, which grows with the distance from it.
    """

    def __init__(self, largest: float, thickness: float, arc: float, stretch: float = 0) -> None:
        """With a `stretch`, a curved face asks for no size below that times the distance from the
        origin. It suits a narrow, straight fillet, which long elements follow."""
        self._stretch = stretch
        self._largest, self._shell = largest, SHELL**2 * thickness * arc / _USUAL_ARC**2
        self._points, self._sizes, self._growths = np.empty((3, 0)), np.empty(0), np.empty(0)

    def add(self, points: Array, sizes: Array, growth: float) -> None:
        """Add the sources that are smaller than the field is at their own place."""
        is_new = sizes < 0.999 * np.array([self.at(point) for point in points])
        self._points = np.hstack([self._points, points[is_new].T])
        self._sizes = np.append(self._sizes, sizes[is_new])
        self._growths = np.append(self._growths, np.full(np.count_nonzero(is_new), growth))

    def at(self, point: Any) -> float:
        offsets = self._points - np.array(point)[:, None]
        sizes = self._sizes + self._growths * np.sqrt(np.einsum("ik,ik->k", offsets, offsets))
        return float(sizes.min(initial=self._largest))

    def __call__(self, dim: int, tag: int, x: float, y: float, z: float, size: float) -> float:
        """Gmsh's own `size` is the radius of curvature times the `arc`."""
        size = max(size, self._stretch * math.hypot(x, y, z))
        return min(self.at((x, y, z)), size, (self._shell * size) ** 0.5)
