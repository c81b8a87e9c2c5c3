"""The face of a crack whose front is any arc: the part of the unit disc that lies in the body.

The singular part is the whole disc's (see `wf.faces.ellipse`) on that part alone. The nearer end of
the front adds the term of the point's mirror image in the tangent to the surface there. For half
or all of the disc, that is the singular part of a surface crack or of a buried crack.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.shapes import RATIO_ANGLE
from wf.faces.base import Quadrature, Segment, root
from wf.faces.ellipse import HalfDisc, _rays, _square, _strength
from wf.numerics import Array, Mask, gauss

_CHORDS, _ALONG_CHORD = 64, 96
_MARGIN = 2.0
"""The scan for the largest K starts this many degrees from a free surface."""
_SHORTEST = 10.0
"""An axis of the ellipse divides the scan if it is this many degrees from both ends."""
_FAR = 1e6
"""The x/a at which a mirror image that does not apply is put."""


@lru_cache(maxsize=16)
def cut_disc(arc: FrontArc) -> "CutDisc":
    """Return the face that an arc bounds."""
    return CutDisc(arc=arc)


@dataclass(frozen=True, kw_only=True)
class CutDisc(HalfDisc):
    """The face that an `arc` bounds. Its x is the fraction of the arc's `x_range`."""

    arc: FrontArc

    stretches = False

    @cached_property
    def arcs(self) -> tuple[Segment, ...]:
        """The front between its ends and the axes, each piece starting where K varies fastest."""
        arc = self.arc
        start, end = (0.0, 360.0) if arc.is_closed else (arc.start, arc.end)
        axes = 90.0 * np.arange(math.ceil((start + _SHORTEST) / 90), (end - _SHORTEST) / 90)
        first, last = min(_MARGIN, (end - start) / 20) * np.array(arc.free)
        joints = [start + first, *(axes.tolist() or [(start + end) / 2]), end - last]
        pieces = []
        for low, high in itertools.pairwise(joints):
            is_first, is_last = low == joints[0], high == joints[-1]
            if is_last or not (is_first or low % 180 == 0):
                low, high = high, low
            scale = (high - low) / (90 - _MARGIN)
            pieces.append(Segment(float(low - _MARGIN * scale), float(scale)))
        return tuple(pieces)

    def depth(self, place: Array | float) -> Array:
        return np.clip(self._fraction(np.sin(self._phi(place))), 0, 1)

    def reach(self, out_x: Array, out_z: Array) -> Array:
        x, z = self.arc.boundary.T
        reaches = np.multiply.outer(out_x, self._fraction(x)) + np.multiply.outer(out_z, z)
        return reaches.max(axis=-1)

    def quadrature(self) -> Quadrature:
        return self._quadrature

    def opening(self, x: Array, z: Array) -> Array:
        x = self._over_a(x)
        return root(1 - x**2 - z**2, self._holds(x, z))

    def singular(self, aspect: float, place: float, x: Array, z: Array) -> Array:
        sources, phi = self._sources(aspect, place), self._phi(place)
        total = sum(1 / _square(aspect, self._over_a(x) - x0, z - z0) for x0, z0 in sources)
        return self._height * _strength(aspect, phi) * self.opening(x, z) * total

    def rays(self, aspect: float, place: float) -> Quadrature:
        disc = _rays(aspect, float(np.degrees(self._phi(place))), False)
        kept = self._holds(disc.x, disc.z)
        x, z = disc.x[kept], disc.z[kept]
        squares = [_square(aspect, x - x0, z - z0) for x0, z0 in self._sources(aspect, place)]
        with_image = sum(squares[0] / square for square in squares)
        return Quadrature(self._fraction(x), z, disc.weights[kept] * with_image)

    def over_chords(self, aspect: Array, place: Array, x: Array) -> Array:
        x, total = self._over_a(x), np.zeros(())
        half = np.sqrt(np.maximum(1 - x * x, 1e-20))
        limits = [(sign, np.arcsin(np.clip(z / half, -1, 1))) for sign, z in self._crossings(x)]
        for x0, z0 in self._sources(aspect, place):
            pole = z0 + 1j * np.maximum(aspect * np.abs(x - x0), 1e-14)
            for sign, angle in limits:
                total = total + sign * _along_chord(pole, half, angle)
        return self._height * _strength(aspect, self._phi(place)) * aspect**2 * total

    def resolved_moments(self, place: float | None) -> int:
        return 9 if self.arc.is_closed or place in self.arc.free_angles else 7

    @property
    def _height(self) -> float:
        return self.arc.x_range[1] - self.arc.x_range[0]

    def _fraction(self, x_a: Array) -> Array:
        return (x_a - self.arc.x_range[0]) / self._height

    def _over_a(self, fraction: Array) -> Array:
        return self.arc.x_range[0] + fraction * self._height

    def _phi(self, place: Array | float) -> Array:
        """The angle in radians of the singularity, which stays just inside a free surface."""
        arc = self.arc
        low, high = arc.start + RATIO_ANGLE * arc.free[0], arc.end - RATIO_ANGLE * arc.free[1]
        return np.radians(place if arc.is_closed else np.clip(place, low, high))

    def _sources(self, aspect: Array | float, place: Array | float) -> list[tuple[Array, Array]]:
        """The point (x/a, z/c) of the front, and its mirror image unless that is on the face."""
        arc, phi = self.arc, self._phi(place)
        x0, z0 = np.sin(phi), np.cos(phi)
        if arc.is_closed:
            return [(x0, z0)]
        nearer = (np.asarray(place) > (arc.start + arc.end) / 2).astype(int)
        x, z, along_x, along_z = self._surfaces.T[:, nearer]
        along = ((x0 - x) * along_x + (z0 - z) * along_z / aspect**2) / _square(
            aspect, along_x, along_z
        )
        x1, z1 = 2 * (x + along * along_x) - x0, 2 * (z + along * along_z) - z0
        is_on_face = (np.hypot(x1, z1) < 0.99) & self._holds(x1, z1)
        return [(x0, z0), (np.where(is_on_face, _FAR, x1), z1)]

    @cached_property
    def _edges(self) -> tuple[Array, Array, Mask]:
        """The start and the end of each edge of the boundary, and whether it is on a front."""
        starts = self.arc.boundary
        starts = starts[np.linalg.norm(starts - np.roll(starts, 1, axis=0), axis=1) > 1e-5]
        ends = np.roll(starts, -1, axis=0)
        radii = np.linalg.norm([starts, ends, (starts + ends) / 2], axis=-1)
        return starts, ends, (radii[:2].min(axis=0) > 0.999) & (radii[2] > 0.97)

    @cached_property
    def _surfaces(self) -> Array:
        """For each end of the front, its x/a and z/c and the direction of the surface there."""
        starts, ends, is_front = self._edges
        is_front, found = is_front & (not is_front.all()), []
        for phi in np.radians([self.arc.start, self.arc.end]):
            end = np.array([np.sin(phi), np.cos(phi)])
            distances = np.linalg.norm(np.array([starts, ends]) - end, axis=-1).min(axis=0)
            nearest = np.argmin(np.where(is_front, np.inf, distances))
            found.append([*end, *(ends - starts)[nearest]])
        return np.array(found)

    @cached_property
    def _chains(self) -> list[tuple[float, Array, Array]]:
        """The boundary as runs (sign, x, z) of rising x. The sign is 1 where the face is at less z.

        The edges of a front are moved outside the disc, so that the true ellipse bounds the face.
        """
        starts, _, is_front = self._edges
        radii = np.where([np.roll(is_front, 1), is_front], 1.2, 1).T
        corners = (radii[..., None] * starts[:, None]).reshape(-1, 2)
        x, z = np.array([*corners, corners[0]]).T
        turning = np.sign(np.sum(np.diff(x) * (z[1:] + z[:-1])))
        chains, steps = [], np.flatnonzero(np.hypot(np.diff(x), np.diff(z)))
        for sign, run in itertools.groupby(steps, lambda i: int(np.sign(x[i + 1] - x[i]))):
            edges = list(run)
            own = np.array([*edges, edges[-1] + 1])[:: sign or 1]
            chains += [(float(sign * turning), x[own], z[own])] * bool(sign)
        return chains

    def _crossings(self, x: Array) -> list[tuple[Array, Array]]:
        """The sign and the z at which the chord at x/a crosses each chain; the sign is 0 if not."""
        return [
            (sign * ((x >= own[0]) & (x < own[-1])), np.interp(x, own, z))
            for sign, own, z in self._chains
        ]

    def _holds(self, x: Array, z: Array) -> np.ndarray:
        """Whether points (x/a, z/c) of the disc are on the face."""
        return np.asarray(sum(sign * (z <= limit) for sign, limit in self._crossings(x))) > 0

    @cached_property
    def _quadrature(self) -> Quadrature:
        tau, d_tau = (column[:, None] for column in gauss(_CHORDS, *np.arcsin(self._x_on_disc)))
        turn, d_turn = gauss(_ALONG_CHORD, -math.pi / 2, math.pi / 2)
        x, z = np.broadcast_arrays(np.sin(tau), np.cos(tau) * np.sin(turn))
        weights = np.cos(tau) ** 3 * d_tau * np.cos(turn) ** 2 * d_turn / self._height
        kept = self._holds(x, z)
        return Quadrature(self._fraction(x[kept]), z[kept], weights[kept])

    @property
    def _x_on_disc(self) -> Array:
        return np.clip(self.arc.x_range, -1, 1)


def _along_chord(pole: np.ndarray, half: Array, angle: Array) -> Array:
    """Return the integral of sqrt(half^2 - z^2) / |z - pole|^2 from 0 to z = half sin(angle).

    It is the imaginary part of that of sqrt(half^2 - z^2) / (z - pole), over the pole's. The
    substitution u = tan(angle / 2) makes that rational, with the poles `near` and 1 / `near`.
    """
    side = np.sqrt(half**2 - pole**2)
    near, u = pole / (half + side), np.tan(angle / 2)
    return -angle - (side * (np.log(1 - u * near) - np.log(1 - u / near))).imag / pole.imag
