"""A stress field over the crack face, interpolated linearly between gridded or scattered points."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.errors import AccuracyWarning, InputError
from wf.faces.catalogue import face_of
from wf.loads.base import FaceLoad
from wf.loads.profile import GAP
from wf.numerics import Array, finite_array

_SAME = 1e-9
"""Coordinates within this fraction of their span are one line of a grid."""
_ROUNDED = 1e-4
"""Stresses at one point that differ by less than this fraction of the peak are one stress."""
_HOLE = 4
"""A place with no point within this many times the usual spacing is a hole."""


class Field(FaceLoad):
    """Stresses at depths x and distances z along the surface from the crack's centre.

    The three are arrays of one shape, in any order; or x[i], z[j] and stresses[i, j]. A whole
    grid is interpolated bilinearly, and other points linearly on their Delaunay triangles.
    `symmetric` mirrors points that are all on one side of z = 0.
    """

    def __init__(
        self,
        x: ArrayLike,
        z: ArrayLike,
        stresses: ArrayLike,
        description: str = "",
        *,
        symmetric: bool = False,
    ) -> None:
        self.x, self.z, self.stresses = _points(x, z, stresses, symmetric)
        self.description = description
        self._lines = [np.unique(values) for values in (self.x, self.z)]
        if min(map(len, self._lines)) < 2:
            raise InputError(
                "a field needs two or more values of x and of z; give points on one line "
                "through the wall as a profile"
            )
        self.is_grid = len(self._lines[0]) * len(self._lines[1]) == len(self.x)

    def on_face(self, x: Array, z: Array, flaw: Flaw) -> Array:
        if self.is_grid:
            return self._bilinear(x, z)
        points = np.stack(np.broadcast_arrays(x, z), axis=-1)
        values = self._linear(points).reshape(points.shape[:-1])
        if (beyond := np.isnan(values)).any():
            values[beyond] = self.stresses[self._tree.query(points[beyond])[1]]
        return np.asarray(values)

    def check(self, flaw: Flaw) -> None:
        super().check(flaw)
        gap, unit = self._gap(flaw), flaw.units.length
        covers = (
            f"the field's points span x = {self.x.min():g} to {self.x.max():g} and "
            f"z = {self.z.min():g} to {self.z.max():g} {unit}"
        )
        if gap > GAP:
            half, back = flaw.c.max() * face_of(flaw).reach(np.zeros(2), np.array([1, -1]))
            start = 0.0 - back
            mirror = self.z.min() * self.z.max() >= 0 and start
            self._check_outline(flaw, start, half)
            raise InputError(
                f"{covers}, and do not enclose the crack, x = {np.min(flaw.top):g} to "
                f"{flaw.bottom.max():g} and z = {start:g} to {half:g}; extend the "
                "field, or check its units and that z counts from the crack's centre"
                + (". If it is half of a symmetric field, add --symmetric" if mirror else "")
            )
        if gap > 1e-6:
            message = (
                f"{covers}; its edge values are held constant over the last {gap:.3%} of the crack"
            )
            warnings.warn(message, AccuracyWarning, stacklevel=2)
        if not flaw.component.has_free_surface:
            self._check_mirror(flaw)
        if not self.is_grid:
            self._warn_of_holes(flaw)

    def _check_outline(self, flaw: Flaw, start: float, half: float) -> None:
        """Refuse scattered points whose ranges span the crack, but whose convex hull does not."""
        top, bottom, unit = np.min(flaw.top), flaw.bottom.max(), flaw.units.length
        if self.is_grid or self.x.min() > top + GAP * (bottom - top) or self.x.max() < bottom:
            return
        if self.z.min() > start or self.z.max() < half:
            return
        x, z = _points_on_face(flaw)
        front = np.array([x, z, np.ones_like(x)])
        beyond = (self._hull @ front).max(axis=0)
        x, z, _ = front[:, beyond.argmax()].round(2 - int(np.log10(bottom))) + 0.0
        remedy = "the points of the cracked surface are not all at x = 0; put them there"
        raise InputError(
            f"the field's points do not enclose the crack: at x = {x:.4g}, z = {z:.4g} it lies "
            f"{beyond.max():.3g} {unit} outside their outline, since "
            + (remedy if x < 0.1 * bottom else "a corner is missing; add points there")
        )

    def _gap(self, flaw: Flaw) -> float:
        """Return how far any crack reaches beyond the points' convex hull, relative to its size."""
        if self.is_grid:
            x, z = self._lines
            edges = np.array([[-1, 0, x[0]], [1, 0, -x[-1]], [0, -1, z[0]], [0, 1, -z[-1]]])
        else:
            edges = self._hull
        height, c = flaw.height[..., None], flaw.c[..., None]
        out_x, out_z = np.broadcast_arrays(edges[:, 0] * height, edges[:, 1] * c)
        reach = face_of(flaw).reach(out_x, out_z) + np.multiply.outer(flaw.top, edges[:, 0])
        return float(np.max((reach + edges[:, 2]) / np.hypot(out_x, out_z)))

    def _check_mirror(self, flaw: Flaw) -> None:
        """Refuse a field that is not even in x, since an embedded crack uses only x >= 0."""
        a, c = flaw.a.max(), flaw.c.max()
        other = (self.x < 0) & (np.hypot(self.x / a, self.z / c) < 1)
        if other.any():
            mirrored = self.on_face(-self.x[other], self.z[other], flaw)
            if np.abs(mirrored - self.stresses[other]).max() > 0.01 * np.abs(self.stresses).max():
                raise InputError(
                    "the field differs between x and -x, and an embedded crack is solved for "
                    "loads that are symmetric about its centre; use wf.ConvexCrack for this one"
                )

    def _warn_of_holes(self, flaw: Flaw) -> None:
        x, z = _points_on_face(flaw)
        distance, nearest = self._tree.query(np.column_stack([x.ravel(), z.ravel()]))
        worst = np.argmax(distance / self._spacing[nearest])
        if distance[worst] > _HOLE * self._spacing[nearest[worst]]:
            warnings.warn(
                f"the field has a hole: no point is within {distance[worst]:.3g} "
                f"{flaw.units.length} of x = {x.flat[worst]:.3g}, z = {z.flat[worst]:.3g}, and "
                "the stress is taken as linear across it",
                AccuracyWarning,
                stacklevel=2,
            )

    def _bilinear(self, x: Array, z: Array) -> Array:
        # SciPy's RegularGridInterpolator takes 1.7 times as long, and is slow to import.
        (i, u), (j, v) = (
            _grid_interval(lines, at) for lines, at in zip(self._lines, (x, z), strict=True)
        )
        row = len(self._lines[1])
        near, far = (
            (1 - v) * self.stresses.take(k) + v * self.stresses.take(k + 1)
            for k in (i * row + j, (i + 1) * row + j)
        )
        return np.asarray((1 - u) * near + u * far)

    @cached_property
    def _hull(self) -> Array:
        from scipy.spatial import ConvexHull, QhullError

        try:
            return np.asarray(ConvexHull(np.column_stack([self.x, self.z])).equations)
        except QhullError:
            raise InputError(
                "the field's points lie on one line; give points all over the crack's face"
            ) from None

    @cached_property
    def _linear(self) -> Any:
        from scipy.interpolate import LinearNDInterpolator

        return LinearNDInterpolator(np.column_stack([self.x, self.z]), self.stresses)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(np.column_stack([self.x, self.z]))

    @cached_property
    def _spacing(self) -> Array:
        """The distance from each point to its eighth nearest neighbour."""
        return np.asarray(self._tree.query(self._tree.data, [min(9, len(self.x))])[0][:, 0])


def _points_on_face(flaw: Flaw) -> tuple[Array, Array]:
    """Return points on a face that spans all the cracks. They are denser towards its edges."""
    face, top = face_of(flaw).quadrature(), np.min(flaw.top)
    return top + (flaw.bottom.max() - top) * face.x, flaw.c.max() * face.z


def _grid_interval(lines: Array, at: Array) -> tuple[np.ndarray, Array]:
    """Return the index of the grid interval that holds each value, and the fraction of it."""
    place = np.interp(at, lines, np.arange(len(lines)))
    index = np.minimum(place.astype(np.intp), len(lines) - 2)
    return index, place - index


def _points(x: ArrayLike, z: ArrayLike, stresses: ArrayLike, symmetric: bool) -> Array:
    """Return the rows x, z and stress, sorted by x and then z, with each point once."""
    x, z, stresses = finite_array("x", x), finite_array("z", z), finite_array("stress", stresses)
    if x.ndim == z.ndim == 1 and stresses.shape == (len(x), len(z)):
        x, z = np.meshgrid(x, z, indexing="ij")
    if not x.shape == z.shape == stresses.shape:
        raise InputError(
            f"a field's x, z and stresses have the shapes {x.shape}, {z.shape} and "
            f"{stresses.shape}; give three of one shape, or x[i], z[j] and stresses[i, j]"
        )
    points = np.stack([x.ravel(), z.ravel(), stresses.ravel()])
    if symmetric:
        if min(-z.min(), z.max()) > _SAME * np.ptp(z):
            raise InputError(
                f"the field has points from z = {z.min():g} to {z.max():g}, so it is not one half "
                "of a symmetric field; leave out --symmetric"
            )
        points = np.hstack([points, points * [[1], [-1], [1]]])
    points[:2] = [_snapped(values) for values in points[:2]]
    points = points[:, np.lexsort(points[::-1])]
    repeated = ~np.diff(points[:2]).any(axis=0)
    for i in np.flatnonzero(repeated & (np.diff(points[2]) > _ROUNDED * np.abs(stresses).max())):
        raise InputError(
            f"the field has the stresses {points[2, i]:g} and {points[2, i + 1]:g} at x = "
            f"{points[0, i]:g}, z = {points[1, i]:g}; keep one plane and one time, or average "
            "them with --profile-repeats mean. For a jump, move one of the two points a little"
        )
    return points[:, np.append(True, ~repeated)]


def _snapped(values: Array) -> Array:
    """Make equal those values that differ by round-off alone."""
    levels, which = np.unique(values, return_inverse=True)
    is_new = np.append(True, np.diff(levels) > _SAME * np.ptp(levels))
    return np.asarray(levels[is_new][np.cumsum(is_new) - 1][which])
