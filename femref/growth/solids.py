"""A free front in a body whose section comes from Gmsh: a component's own solid, or a user's part.

As in wf, x is straight and counts from the surface at z = 0, and z from the first crack's centre.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from femref.growth.body import CrackedBody, SolvedFronts, free_cracks, is_even
from femref.growth.front import Front
from femref.growth.section import Section
from femref.meshing.general.bodies import body_part
from femref.meshing.general.outline import CrackArcs, PartOutline, part_outline
from femref.meshing.general.part import CrackedPart
from wf.cracks.arc import FrontArc
from wf.cracks.bodies.bar import BAR
from wf.cracks.bodies.nozzle_corner import NOZZLE_CORNER
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.cracks.rows import changed
from wf.errors import InputError
from wf.loads.base import Load
from wf.numerics import Array

_SAME = 1e-5
"""Two coordinates that differ by less than this fraction of t are equal."""
_POINTS = 600
_LONGEST = 200.0
"""The c/t for which the section of an infinite body is drawn."""
_STRAIGHT = 100
"""The c/a that stands for a straight front in a bar, as it does in wf."""
_SHARP_TOE = (
    "the front ends on a sharp toe, towards which K rises steeply, so the growth along the toe "
    "depends on the rule for K at a free surface; set toe_radius"
)


class SolidBody(CrackedBody):
    """A `solid` with its cracks as the `outline` has them, and the thickness `t` in its unit."""

    def __init__(
        self,
        flaw: Flaw,
        loads: Sequence[Load],
        quality: str,
        threads: int,
        solid: CrackedPart,
        outline: PartOutline,
        t: float = 1.0,
        surface: float = 0.0,
    ) -> None:
        """`surface` is the x of the first crack's axes from which the depth counts."""
        super().__init__(flaw, loads, quality, threads)
        self._solid, self._t, self._cracks = solid, t, outline.cracks
        first, shift = outline.cracks[0].crack, np.array([surface, 0.0])
        self._frame = first.in_space(shift), first.axes
        self.section = Section.of(((p - shift) / t, is_free) for p, is_free in outline.edges)
        is_across = ~self.section.is_free & (np.abs(self.section.chords[:, 1]) < _SAME)
        self._centres = self.section.starts[is_across, 1].tolist()
        """Each z from which a crack that reaches it has the half-length c on one side alone."""
        self.is_mirrored = any(abs(z) < _SAME for z in self._centres)
        self.first_lines = [own for crack in outline.cracks for own in self._lines(crack)]
        """Each front as closely spaced points, with a `Front` that has its crack's extent."""
        self._of_named_loads(list(dict.fromkeys(load.name for load in solid.loads)))
        if self.is_mirrored and not all(is_even(load, flaw) for load in loads):
            remedy = "model the whole part" if flaw.part else "solve the whole body as a part"
            raise InputError(
                f"the stress differs between z and -z, and only the half of {solid.name} on one "
                f"side of z = 0 is modelled; give a stress that is symmetric, or {remedy}, with no "
                "plane of symmetry there"
            )

    @property
    def t(self) -> float:
        return self._t

    def part(self, fronts: Sequence[Front]) -> CrackedPart:
        coordinates = partial(_over, self.t * self.coordinate_scale(fronts))
        cracks = free_cracks(fronts, partial(np.multiply, self.t), coordinates, *self._frame)
        solid = self._solid_for(fronts)
        used = {name for load in self.loads for name, _ in load.named(self.flaw)}
        return replace(solid, cracks=cracks, loads=tuple(k for k in solid.loads if k.name in used))

    def with_extent(self, front: Front, beside: Array | None = None) -> Front:
        """A curved surface may take a front's ends past its mouth, which does not deepen it."""
        grown, (low, high) = super().with_extent(front, beside), front.depths
        low = low if "near" in front.opens else grown.depths[0]
        return replace(grown, depths=(low, high if "far" in front.opens else grown.depths[1]))

    def half_length(self, front: Front) -> float:
        low, high = front.lengths
        held = [z for z in self._centres if low - _SAME <= z <= high + _SAME]
        return max([(high - low) / 2, *(max(high - z, z - low) for z in held)])

    def around(self, fronts: Sequence[Front]) -> Flaw:
        """A crack whose face is the convex hull of the fronts and of their mouths."""
        from scipy.spatial import ConvexHull

        mouths = [
            self.section.nearest(np.array([own.depths[side == "far"], np.clip(0, *own.lengths)]))[0]
            for own in fronts
            for side in own.opens
        ]
        points = np.vstack([*(front.points for front in fronts), *mouths])
        points = np.vstack([points, points * [1, -1]]) if self.is_mirrored else points
        a, c = sizes = np.array([points[:, 0].max(), np.abs(points[:, 1]).max()])
        face = points[ConvexHull(points, qhull_options="QJ").vertices] / sizes
        flaw = self.flaw.with_arc(FrontArc(0, 180, face=tuple(face)), self.flaw.part, 0.0)
        return changed(flaw, {"a": a * flaw.t, "c": c * flaw.t})

    def _solid_for(self, fronts: Sequence[Front]) -> CrackedPart:
        return self._solid

    def _in_own_plane(self, points: Array) -> Array:
        """The (x/t, z/t) of points in space."""
        return (points - self._frame[0]) @ self._frame[1][::2].T / self.t

    def _lines(self, cut: CrackArcs) -> list[tuple[Array, Front]]:
        crack, lines = cut.crack, []
        turn = np.linalg.det(crack.axes[::2] @ self._frame[1][::2].T)
        for low, high in cut.arcs:
            s = np.linspace(
                low, high, int(_POINTS + 20 * crack.size / np.ptp(crack.points, 0).min())
            )
            lines.append(self._in_own_plane(crack.in_space(crack.curve(s)))[:: int(np.sign(turn))])
        x, z = np.vstack(lines).T
        mouths, z_centre = {}, self._in_own_plane(crack.centre)[1]
        for own in cut.wall or ():
            # The ellipse covers each point of the surface that its axis passes within a.
            if abs(own) < np.abs(crack.points[:, 0]).max() * (1 - _SAME):
                is_far = (own == max(cut.wall or ())) == (crack.axes[0] @ self._frame[1][0] > 0)
                depth = self._in_own_plane(crack.in_space(np.array([own, 0.0])))[0]
                mouths["far" if is_far else "near"] = depth
        if (
            not self.flaw.part
        ):  # A component's crack counts from its centre, even if that is cut off.
            mouths = {"near": 0.0}
        if mouths and np.ptp([*z, z_centre]) < 1.5 * np.abs(z - z_centre).max():
            self._centres.append(z_centre)
        z = np.append(z, [z_centre] * bool(mouths))
        depths = float(mouths.get("near", x.min())), float(mouths.get("far", x.max()))
        lengths = float(z.min()), float(z.max())
        seed = Front(np.empty((0, 2)), None, depths, lengths, tuple(sorted(mouths)))
        return [(line, seed) for line in lines]


class ComponentBody(SolidBody):
    """A bar, a plate with a hole, a welded joint or a nozzle, which is sized anew for each step."""

    def __init__(
        self, flaw: Flaw, loads: Sequence[Load], quality: str, threads: int, geometry: Geometry
    ) -> None:
        self.geometry, solid = geometry, body_part(geometry)
        outline = part_outline(solid, self._sized(1.0, _LONGEST))
        super().__init__(flaw, loads, quality, threads, solid, outline)

    def solve(self, fronts: Sequence[Front]) -> SolvedFronts:
        solved = super().solve(fronts)
        is_sharp = self.geometry.ratio("toe_radius") == 0 and any(
            load.named(self.flaw) for load in self.loads
        )
        return replace(solved, notes=[*solved.notes, *[_SHARP_TOE] * is_sharp])

    def with_extent(self, front: Front, beside: Array | None = None) -> Front:
        """At a rounded corner, the extents are the semi-axes of the ellipse through both ends."""
        grown = super().with_extent(front, beside)
        if not self.geometry.ratio("corner_radius") or front.opens != ("near",):
            return grown
        inverse_squares = np.linalg.lstsq(front.points[[0, -1]] ** 2, np.ones(2))[0]
        return (
            super().with_extent(grown, inverse_squares**-0.5) if min(inverse_squares) > 0 else grown
        )

    def half_length(self, front: Front) -> float:
        """In a bar, c is the semi-axis of the ellipse through the deepest point and the ends."""
        if self.flaw.component is not BAR:
            return super().half_length(front)
        (x, z), a = front.points[0], front.depths[1]
        return float(z / np.sqrt(max(1 - (x / a) ** 2, (z / (_STRAIGHT * a)) ** 2)))

    def surfaces_ahead(self, points: Array, hits: Array) -> np.ndarray:
        """A crack at a nozzle leaks through either wall."""
        if self.flaw.component is not NOZZLE_CORNER:
            return super().surfaces_ahead(points, hits)
        is_outside = (hits[:, 0] > 1 - _SAME) & (
            hits[:, 1] > self.geometry.ratio("nozzle_t") - _SAME
        )
        return np.where(is_outside, "far", "near")

    def _solid_for(self, fronts: Sequence[Front]) -> CrackedPart:
        a, c = np.vstack([front.points for front in fronts]).max(axis=0)
        return self._sized(min(a, 1.0), c)

    def _sized(self, a_t: float, c_t: float) -> CrackedPart:
        """The solid that a crack of these sizes needs, whether or not such an ellipse fits."""
        vars(sized := copy(self.geometry)).update(a_t=a_t, a_c=a_t / c_t, arc=None)
        vars(sized).pop("outline", None)
        return replace(body_part(sized), name=str(self.geometry))


def _over(scale: float, x: Array, z: Array) -> tuple[Array, Array]:
    return x / scale, z / scale
