"""The boundary of a body in its crack's plane, as straight segments."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wf.numerics import Array, Indices, Mask


def cross(first: Array, second: Array) -> Array:
    """The cross product of vectors (..., 2)."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def unit(vectors: Array) -> Array:
    """Vectors (..., 2) scaled to the length 1."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def arc_lengths(points: Array) -> Array:
    """The distance from the first of some points to each, along the line through them all."""
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))


@dataclass(frozen=True, eq=False)
class Section:
    """Segments from `starts` along `chords`, each on a free surface or on a plane of symmetry."""

    starts: Array
    chords: Array
    is_free: Mask

    @classmethod
    def of(cls, sides: Iterable[tuple[Array, bool]]) -> "Section":
        """Make it from lines of points (point, 2), each with whether it is a free surface."""
        parts = [(p[:-1], np.diff(p, axis=0), np.full(len(p) - 1, free)) for p, free in sides]
        starts, chords, is_free = map(np.concatenate, zip(*parts, strict=True))
        return cls(starts, chords, is_free)

    def nearest(self, point: Array, is_free: bool | None = None) -> tuple[Array, int]:
        """The nearest point of the boundary, or of one kind of it, and its segment's number."""
        along = np.sum((point - self.starts) * self.chords, axis=1) / np.sum(self.chords**2, axis=1)
        feet = self.starts + along.clip(0, 1)[:, None] * self.chords
        distances = np.linalg.norm(feet - point, axis=1)
        if is_free is not None:
            distances[self.is_free != is_free] = np.inf
        number = int(distances.argmin())
        return feet[number], number

    def normal(self, number: int) -> Array:
        """A segment's unit normal, which may point either way."""
        return unit(self.chords[number, ::-1] * [1, -1])

    def hits(self, points: Array, directions: Array, least: float) -> tuple[Array, Indices, Array]:
        """Follow rays from some points, beyond the distance `least`, to the first segment.

        Return the distances (inf for a miss), the segments' numbers, and the cosines of incidence.
        """
        offsets, slant = self.starts - points[:, None], cross(directions[:, None], self.chords)
        with np.errstate(all="ignore"):
            distances, along = (
                cross(offsets, v) / slant for v in (self.chords, directions[:, None])
            )
        distances[~((distances > least) & (along >= -1e-9) & (along <= 1 + 1e-9))] = np.inf
        first, each = distances.argmin(axis=1), np.arange(len(points))
        cosines = np.abs(slant[each, first]) / np.linalg.norm(self.chords[first], axis=1)
        return distances[each, first], first, cosines
