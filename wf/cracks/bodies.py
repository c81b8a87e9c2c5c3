"""The bodies: each is a bend of the flat block, and the faces of it that are planes of symmetry.

The flat frame has x along the depth, y normal to the crack and z along the surface. The block's
faces are `x_start` to `z_end`. A new body is one more entry of `BODIES`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from wf.errors import InputError
from wf.numerics import Array

X, Y, Z = 0, 1, 2
SIDES = ("inside", "outside")

Length = TypeVar("Length", float, Array)


@dataclass(frozen=True, eq=False)
class BodyType:
    """What a value of `crack` stands for."""

    name: str
    held: Mapping[str, int]
    """The planes of symmetry besides the ligament, each with the displacement that it holds."""
    bent: tuple[int, ...] = ()
    """The flat axes that are bent. In a sphere y is the latitude and z the longitude."""
    directions: tuple[str, ...] = ()
    """What a curved body's own stresses along x, y and z are called."""

    @property
    def is_curved(self) -> bool:
        """Whether it has a radius and a side."""
        return bool(self.bent)

    @property
    def is_cylinder(self) -> bool:
        return len(self.bent) == 1

    @property
    def length_axis(self) -> int | None:
        """The flat axis along which its `length` is measured. A sphere has none."""
        return next((axis for axis in (Y, Z) if axis not in self.bent), None)

    @property
    def noun(self) -> str:
        return ("plate", "cylinder", "sphere")[len(self.bent)]

    @property
    def crack_runs_round(self) -> bool:
        """Whether z and c are arcs, so that they stretch with the radius and the ends can meet."""
        return Z in self.bent

    @property
    def takes_pipe_bending(self) -> bool:
        """Whether the crack lies in a pipe's cross-section."""
        return self.bent == (Z,)

    @property
    def is_symmetric_in_z(self) -> bool:
        """Whether the crack goes on to negative z. If not, z = 0 is a free edge."""
        return "z_start" in self.held

    @property
    def has_free_surface(self) -> bool:
        """Whether x = 0 is a free surface. If not, the crack goes on to negative x."""
        return "x_start" not in self.held

    @property
    def is_doubled(self) -> bool:
        """Whether it is a plate 2t thick, whose load is symmetric about the middle."""
        return X in self.held.values()

    @property
    def takes_any_shape(self) -> bool:
        """Whether it is a plain wall. The other bodies are made for a quarter of an ellipse."""
        return self.is_symmetric_in_z and not self.is_doubled


BODIES = {
    body.name: body
    for body in (
        BodyType("axial", {"z_start": Z, "y_end": Y}, (Y,), ("radial", "hoop", "axial")),
        BodyType("circumferential", {"z_start": Z, "z_end": Z}, (Z,), ("radial", "axial", "hoop")),
        BodyType("plate", {"z_start": Z}),
        BodyType("corner", {}),
        BodyType("embedded", {"z_start": Z, "x_start": X}),
        BodyType("pair", {"z_start": Z, "x_end": X}),
        BodyType("sphere", {"z_start": Z, "z_end": Z}, (Y, Z), ("radial", "hoop", "hoop")),
    )
}


def body_type(crack: object) -> BodyType:
    """The body of that name."""
    if not isinstance(crack, str) or crack not in BODIES:
        raise InputError(f"crack = {crack!r} is unknown; choose from {', '.join(BODIES)}")
    return BODIES[crack]


def outwards(side: str | None) -> int:
    """1 where the radius grows with the depth, and -1 where it falls."""
    return -1 if side == "outside" else 1


def radius_at(depth: Length | float, ri: Length, t: Length | float, side: str | None) -> Length:
    """The radius at a depth below the cracked surface."""
    return ri + t - depth if side == "outside" else ri + depth
