"""How a component describes its own solid to the general mesher.

Lengths are over t, and the origin is the ellipse's centre. The crack lies in the plane y = 0, with
a along x and c along z. The solid is cut at each plane of symmetry, so that it holds only the part
of the crack that has x >= 0 and z >= 0.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

Point = tuple[float, float, float]


class SurfaceLoad(NamedTuple):
    """A load on the faces that some points lie on."""

    faces: Sequence[Point]
    pressure: float = 0.0
    """It pushes on the faces, and a negative one pulls."""
    is_on_crack: bool = False
    """Whether the pressure also acts on the crack's faces."""
    moment: Point = (0.0, 0.0, 0.0)
    """The resultant of a traction that is linear over the faces."""


class Solid(NamedTuple):
    """The uncracked body of one geometry."""

    build: Callable[[Any], object]
    """Adds it to the OpenCASCADE model of the `gmsh` that it is given. It runs in another process,
    so it must be a function that can be imported, or a `partial` of one."""
    symmetry: Sequence[Point]
    """A point on each face that is a plane of symmetry."""
    loads: Mapping[str, Sequence[SurfaceLoad]] = {}
    """Each of the component's named loads that is no pressure on the crack's faces."""
    reach: float = math.inf
    """A z beyond which the ellipse is outside the body."""
    sizes: Sequence[tuple[Point, float]] = ()
    """Points of a joint whose stiffness matters far from the crack, with the elements' size."""
    warnings: Sequence[str] = ()
    """What the user of every solution in this body must know."""


def finite_or(size: float, large: float) -> float:
    """Return a size, or if it is infinite the `large` one that stands for it in the model."""
    return size if math.isfinite(size) else large
