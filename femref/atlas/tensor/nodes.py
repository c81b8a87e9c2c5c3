"""The geometries on which the atlas is built."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from wf.cracks.geometry import Geometry
from wf.cracks.limits import LARGEST_RI_T
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.atlas.tensor import coordinates
from wf.sources.atlas.tensor.sheets import BODIES
from wf.sources.values import Body


@dataclass(frozen=True)
class Grid:
    """Chebyshev points in a/c and a/t, each with a line from the plate to a tight pipe."""

    shapes: int
    outside_circumferential_shapes: int
    """For outside circumferential cracks, whose ends close as they near each other."""
    depths: int
    curvatures: tuple[tuple[float, int], ...]
    """Pairs of a c/t and the points on a line for cracks up to that length: long ones need more."""
    long_depths: int
    long_curvatures: int

    def __post_init__(self) -> None:
        counts = [self.shapes, self.outside_circumferential_shapes, self.depths]
        counts += [self.long_depths, self.long_curvatures]
        for count in counts + [count for _, count in self.curvatures]:
            if not isinstance(count, int) or not 3 <= count <= 40:
                raise InputError(f"{count!r} points must be a whole number from 3 to 40; mend it")
        if not self.curvatures or self.curvatures[-1][0] != math.inf:
            raise InputError("the last of the curvatures must be for any length; write [inf, 12]")

    def plates(self, body: Body) -> list[list[Geometry]]:
        """Where a body's lines start: by shape, then by depth."""
        is_finer = (body.crack, body.side) == ("circumferential", "outside")
        count = self.outside_circumferential_shapes if is_finer else self.shapes
        shapes = [0.0] if body.is_long else coordinates.shape_at(chebyshev_points(count))
        depths = coordinates.depth_at(
            chebyshev_points(self.long_depths if body.is_long else self.depths)
        )
        return [
            [Geometry(crack="plate", a_c=_short(a_c), a_t=_short(a_t)) for a_t in depths]
            for a_c in shapes
        ]

    def line(self, body: Body, plate: Geometry) -> tuple[Array, list[Geometry]]:
        """The curvature coordinates of a line, and its geometries; the first is `plate`."""
        crack, side = body.crack, body.side
        if side is None:
            return np.zeros(1), [plate]
        counts = (count for longest, count in self.curvatures if plate.c_t <= longest)
        count = self.long_curvatures if plate.is_long else next(counts)
        # Chebyshev's own second point would be a shell too thin to solve, so they are evened out.
        points = 0.6 * chebyshev_points(count) + 0.4 * np.linspace(-1, 1, count)
        radius_at = partial(coordinates.radius_at, crack, side, np.array(plate.c_t))
        near_plate = -1 + (points[1] + 1) / 3.5
        if 1 < plate.c_t < math.inf and radius_at(near_plate) < LARGEST_RI_T:
            # G leaves the plate's value steeply. The other end's point keeps the series steady.
            points = np.insert(points, [1, -1], [near_plate, -near_plate])
        radii = radius_at(points[1:])
        ratios = {"crack": crack, "side": side, "a_c": plate.a_c, "a_t": plate.a_t}
        return points, [plate, *(Geometry(ri_t=_short(r), **ratios) for r in radii)]  # type: ignore[arg-type]

    def geometries(self) -> list[Geometry]:
        """Every node once."""
        starts = ((body, plate) for body in BODIES for row in self.plates(body) for plate in row)
        return list(dict.fromkeys(node for start in starts for node in self.line(*start)[1]))


def chebyshev_points(count: int) -> Array:
    """The extrema of a Chebyshev polynomial, from -1 to 1."""
    return -np.cos(math.pi * np.arange(count) / (count - 1))


def _short(value: float) -> float:
    """Seven digits, so that a node's record has the same key on every machine."""
    return float(f"{value:.7g}")
