"""Cracks that are given by their fronts alone. The body's surfaces complete their outlines."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, PPoly
from scipy.spatial import KDTree

from femref.meshing.general.cracks import SAMPLES, PlaneCrack
from femref.meshing.general.faces import faces_of_edges
from wf.errors import ComputationError
from wf.numerics import Array

_GAP = 1.0
"""The difference in s between the end of a front and the start of the next."""
_OVERSHOOT = 0.02
"""How far in s a front is continued beyond each end, so that it is sure to cut the surface."""


class FreeCrack(PlaneCrack):
    """One closed front, or any number of fronts that end on the body's faces.

    The crack is whatever of the body's section lies behind them. The coordinate s runs along one
    front after the other, and should advance by about 1 over the front's local length scale.
    """

    fronts: list[tuple[Array, Array]]
    is_closed: bool

    def __init__(
        self,
        centre: Array,
        axes: Array,
        fronts: Sequence[tuple[Array, Array]],
        load_coordinates: Callable[[Array, Array], tuple[Array, Array]],
    ) -> None:
        """Each front is its rising s from 0, and its points. A closed one ends with its first."""
        starts = np.cumsum([0, *(s[-1] + _GAP for s, _ in fronts)])
        own = [(s + start, points) for (s, points), start in zip(fronts, starts, strict=False)]
        vars(self).update(fronts=own, is_closed=np.array_equal(*fronts[0][1][[0, -1]]))
        s, points = map(np.concatenate, zip(*own, strict=True))
        super().__init__(centre, axes, s, points, (), load_coordinates, np.ones_like)

    @property
    def period(self) -> float | None:
        return float(np.ptp(self.s)) if self.is_closed else None

    @cached_property
    def curve(self) -> PPoly:  # type: ignore[override]
        """Each front's spline. Its end pieces go on to the middle of the gaps between fronts."""
        if self.is_closed:
            return CubicSpline(self.s, self.points, bc_type="periodic")
        borders, coefficients = [], []
        for s, points in self.fronts:
            spline, before = CubicSpline(s, points), s[0] - _GAP / 2
            taylor = [spline(before, n) / factorial for n, factorial in enumerate((1, 1, 2, 6))]
            borders += [[before], s[:-1]]
            coefficients += [np.array(taylor[::-1])[:, None], spline.c]
        return PPoly(np.hstack(coefficients), np.concatenate([*borders, self.s[-1:]]))

    @cached_property
    def _samples(self) -> tuple[Array, KDTree]:
        samples = np.linspace(self.s[0], self.s[-1], SAMPLES + 1)
        on_fronts = [samples[(samples >= s[0]) & (samples <= s[-1])] for s, _ in self.fronts]
        samples = np.concatenate(on_fronts)
        return samples, KDTree(self.curve(samples))

    def pieces_in(self, gmsh: Any, solids: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Cut the body's section along the fronts, and keep the pieces behind them."""
        occ = gmsh.model.occ
        section = add_section(gmsh, self.centre, self.axes, solids)
        curves = []
        for s, points in self.fronts:
            if not self.is_closed:
                ends = s[[0, -1]]
                beyond = points[[0, -1]] + _OVERSHOOT * self.curve(ends, 1) * [[-1], [1]]
                points = np.vstack([beyond[0], points, beyond[1]])
            tags = [occ.addPoint(*p) for p in self.in_space(points[: len(points) - self.is_closed])]
            curves.append((1, occ.addSpline(tags + tags[:1] * self.is_closed)))
            occ.remove([(0, tag) for tag in tags[1 : len(tags) - (not self.is_closed)]])
        pieces, became = occ.fragment(section, curves)
        occ.synchronize()
        middles = np.array([s.mean() for s, _ in self.fronts])
        across = (
            1e-3 * np.linalg.norm(self.curve(middles, 1), axis=1)[:, None] * self.normal(middles)
        )

        def holding(points: Array) -> set[tuple[int, int]]:
            inside = self.in_space(points)
            faces = (piece for piece in pieces if piece[0] == 2)
            return {own for own in faces if any(gmsh.model.isInside(*own, p) for p in inside)}

        behind, ahead = (holding(self.curve(middles) + sign * across) for sign in (-1, 1))
        # The section of a body of several solids has several faces, which the crack may span.
        cuts = {tag for own in became[len(section) :] for _, tag in own}
        edges = faces_of_edges(gmsh, [tag for dim, tag in pieces if dim == 2])
        joined = [{(2, tag) for tag in own} for edge, own in edges.items() if edge not in cuts]
        while beside := [own for own in joined if own & behind and own - behind]:
            behind = behind.union(*beside)
        if not behind or behind & ahead:
            raise ComputationError(
                "the front does not divide the body's section into a crack and a ligament; both "
                "its ends must be on the body's surface, or it must be closed"
            )
        occ.remove([piece for piece in pieces if piece not in behind], recursive=True)
        return sorted(behind)


def add_section(
    gmsh: Any, centre: Array, axes: Array, solids: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Add the faces in which the plane y = 0 of some axes cuts the solids."""
    occ = gmsh.model.occ
    boxes = np.reshape([occ.getBoundingBox(*solid) for solid in solids], (-1, 3))
    reach = 2 * np.linalg.norm(boxes - centre, axis=1).max()
    disc = occ.addDisk(*centre, reach, reach, -1, axes[1], axes[0])
    found, _ = occ.intersect([(2, disc)], occ.copy(solids))
    occ.remove([piece for piece in found if piece[0] != 2], recursive=True)
    return [piece for piece in found if piece[0] == 2]
