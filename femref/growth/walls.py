"""Plates, pipes and spheres with a free front."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from femref.growth.body import CrackedBody, SolvedFronts, free_cracks
from femref.growth.front import Front
from femref.growth.section import Section
from femref.growth.swept import swept_fronts
from femref.meshing.general.part import CrackedPart
from femref.meshing.general.walls import layer_borders, wall_coordinates, wall_part
from femref.meshing.swept.body import QuarterBody
from wf.cracks.flaw import Flaw
from wf.cracks.frame import Y, Z
from wf.cracks.geometry import Geometry
from wf.cracks.rows import changed
from wf.loads.base import Load
from wf.numerics import Array

_FAR = 1e4
"""The z/t of the section's end in a wall that has none."""
_SEGMENTS = 2000
"""The segments on half a turn of a curved surface, which follow it to 3e-7 of its radius."""
_SMOOTHED = (
    "K jumps where the front crosses into the cladding, and a free front smooths that jump, so its "
    "shape near the interface is approximate and the error estimate leaves that out"
)


class Wall(CrackedBody):
    """A plain wall. With a neighbour, a front's z counts from the middle of the gap.

    A stress keeps the z of wf, from the crack's centre, and the neighbour bears its mirror image.
    """

    def __init__(
        self,
        flaw: Flaw,
        loads: Sequence[Load],
        quality: str,
        threads: int,
        geometry: Geometry,
        is_mirrored: bool,
    ) -> None:
        """`geometry` is the flaw's, with the body's Poisson's ratio and length."""
        super().__init__(flaw, loads, quality, threads)
        self.geometry, self.is_mirrored = geometry, is_mirrored
        self._body, self._runs_round = QuarterBody.of(geometry), geometry.component.crack_runs_round
        self.is_whole = geometry.component.is_symmetric_in_z and not is_mirrored
        self.z_end = self._body.z_end if self._runs_round else min(geometry.edge_t, _FAR)
        self.offset, self.period = self._body.offset, 2 * self.z_end if self._runs_round else None
        planes, count = geometry.component.symmetry_planes, _SEGMENTS if self._runs_round else 1
        z_start = -self.z_end * self.is_whole
        z = np.linspace(z_start, self.z_end, count * (1 + self.is_whole) + 1)
        sides = {"x_start": (0 * z, z), "x_end": (0 * z + 1, z)}
        if not (self.is_whole and self._runs_round):
            x = np.array([0.0, 1.0])
            sides |= {"z_start": (x, 0 * x + z_start), "z_end": (x, 0 * x + self.z_end)}
        self.section = Section.of(
            (self.in_plane(np.column_stack(points)), self.is_whole or name not in planes)
            for name, points in sides.items()
        )

    def in_wall(self, points: Array) -> Array:
        if not self._runs_round:
            return points
        return np.stack(wall_coordinates(self._body, points[..., 0], points[..., 1]), axis=-1)

    def in_plane(self, points: Array) -> Array:
        if not self._runs_round:
            return points
        flat = np.insert(points, 1, 0, axis=-1)
        return self._body.bend(flat, 0 * flat)[0][..., ::2]

    def solve(self, fronts: Sequence[Front]) -> SolvedFronts:
        """Solve by the swept mesher where it serves, and otherwise by the general one."""
        solved = swept_fronts(self, self.geometry, fronts) or super().solve(fronts)
        depths = [self.in_wall(front.points)[:, 0] for front in fronts]
        jumps = self.geometry.ratio("clad_modulus") != 1 and any(
            x.min() < border < x.max() for x in depths for border in layer_borders(self.geometry)
        )
        return replace(solved, notes=[*solved.notes, *[_SMOOTHED] * jumps])

    def pressures(self, fronts: Sequence[Front], x: Array, z: Array) -> Array:
        if not self.offset:
            return super().pressures(fronts, x, z)
        return self._on_faces(fronts, x, np.abs(z) - self.offset)

    def around(self, fronts: Sequence[Front]) -> Flaw:
        if not self.offset:
            return super().around(fronts)
        z = np.abs([self.with_extent(front).lengths for front in fronts]) - self.offset
        return changed(super().around(fronts), {"c": np.abs(z).max() * self.flaw.t})

    def part(self, fronts: Sequence[Front]) -> CrackedPart:
        scale = self.coordinate_scale(fronts)
        coordinates = partial(_load_coordinates, self._body if self._runs_round else None, scale)

        def cracks(is_bent: bool) -> tuple:
            return free_cracks(fronts, np.array if is_bent else self.in_wall, coordinates)

        return wall_part(self.geometry, self._sized_for(fronts), cracks, self.is_whole)

    def _sized_for(self, fronts: Sequence[Front]) -> QuarterBody:
        """The body with the extents that the ellipse round these fronts would have."""
        height = min(max(np.ptp(front.depths) for front in fronts), 0.95)
        reach = max(np.abs(self.in_wall(front.points)[:, 1]).max() for front in fronts)
        room = np.pi * self.geometry.ratio("ri_t") if self._runs_round else self.z_end
        reach = max(min(reach, 0.9 * room), 0.05 * height)
        settings = tuple(own for own in self.geometry.parameters if own[0] in ("width", "cracks"))
        around = replace(
            self.geometry, shape="surface", d_t=None, front=None, arc=None, parameters=settings,
            a_t=height, a_c=height / reach,
        )  # fmt: skip
        # A bent axis keeps its half turn, which is an arc at the depth of the first crack's centre.
        own, sized = self.geometry, QuarterBody.of(around)
        y, z = (self._body if axis in own.component.bent else sized for axis in (Y, Z))
        if own.is_long:  # Its own model is a plane one, which has no planes of symmetry across z.
            own = replace(own, a_c=max(1.0, 2 * own.a_t / self.z_end))
        return QuarterBody(own, y.y_end, z.z_end)


def _load_coordinates(
    body: QuarterBody | None, scale: float, x: Array, z: Array
) -> tuple[Array, Array]:
    x, z = wall_coordinates(body, x, z) if body else (x, z)
    return x / scale, z / scale
