"""A cracked body, described by ratios."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from wf.cracks.bodies import BODIES, SIDES, BodyType, Z, body_type, radius_at
from wf.cracks.shapes import Shape, shape_factor, shape_type
from wf.errors import InputError, finite, positive

Point = Literal["deepest", "surface"]

CRACKS = tuple(BODIES)
CYLINDER_CRACKS = tuple(name for name, body in BODIES.items() if body.is_curved)


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """A crack of depth a and half-length c in a wall of thickness t.

    `a_c` = 0 is a long or 360-degree crack. `side` and `ri_t` belong to cylinders, and `side`
    defaults to inside. `length` is the body's whole length over t; None is an endless body.
    A body that cannot exist raises InputError.
    """

    crack: str = "axial"
    side: str | None = None
    ri_t: float | None = None
    a_c: float
    a_t: float
    nu: float = 0.3
    length: float | None = None

    def __post_init__(self) -> None:
        body_type(self.crack)
        self._set(
            a_c=finite("a/c", self.a_c) + 0.0,
            a_t=positive("a/t", self.a_t),
            nu=finite("nu", self.nu) + 0.0,
            length=None if self.length is None else positive("length", self.length),
        )
        self._check_body()
        self._check_crack()
        self._check_fit()

    @property
    def body(self) -> BodyType:
        """The definition of the body."""
        return BODIES[self.crack]

    @property
    def outline(self) -> Shape:
        """The definition of the crack's shape, with its sizes over the wall."""
        return shape_type(self)(self.a_t, self.a_c)

    @property
    def is_long(self) -> bool:
        """Whether the crack is long or runs all the way round, so that the problem is plane."""
        return self.a_c == 0

    @property
    def free_ends(self) -> tuple[bool, bool]:
        """Whether the front meets a free surface at B, and at A."""
        return self.outline.free_ends(self.body)

    @property
    def c_t(self) -> float:
        """The crack's half-length over the wall."""
        return self.outline.c

    @property
    def r0_t(self) -> float:
        """The cracked surface's radius over the wall; infinite for a plate."""
        return math.inf if self.ri_t is None else radius_at(0, self.ri_t, 1, self.side)

    @property
    def Q(self) -> float:
        """The shape factor."""
        return float(shape_factor(self.a_c))

    def __str__(self) -> str:
        ratios = {"Ri/t": self.ri_t, "a/c": self.a_c, "a/t": self.a_t, "L/t": self.length}
        if self.nu != Geometry.nu:
            ratios["nu"] = self.nu
        body = f"{self.crack} {self.side}" if self.side else self.crack
        return ", ".join([body, *(f"{k} {v:g}" for k, v in ratios.items() if v is not None)])

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _check_body(self) -> None:
        if not 0 <= self.nu < 0.5:
            raise InputError(f"nu = {self.nu:g} must be from 0 to below 0.5; steel has 0.3")
        if not self.body.is_curved:
            for name, value in (("Ri/t", self.ri_t), ("side", self.side)):
                if value is not None:
                    raise InputError(
                        f"{name} = {value} does not apply to crack = {self.crack}, which is in a "
                        "flat plate; leave it out, or choose an axial or circumferential crack"
                    )
            return
        if self.ri_t is None:
            raise InputError(f"crack = {self.crack} is in a cylinder; give its Ri/t, such as 10")
        if self.side is not None and not (isinstance(self.side, str) and self.side in SIDES):
            raise InputError(f"side = {self.side!r} is unknown; choose inside or outside")
        self._set(ri_t=positive("Ri/t", self.ri_t), side=self.side or "inside")

    def _check_crack(self) -> None:
        if self.a_c < 0:
            raise InputError(f"a/c = {self.a_c:g} must be 0 (a long crack) or more; drop the sign")
        if self.a_t >= 1:
            raise InputError(
                f"a/t = {self.a_t:g} must be below 1, or the crack is through the wall; "
                "give a shallower crack"
            )
        if self.is_long and not self.body.is_symmetric_in_z:
            raise InputError(
                "a/c = 0 is not a corner crack, which needs a/c above 0; "
                "use crack = plate for a long edge crack"
            )

    def _check_fit(self) -> None:
        length_along_crack = self.length if self.body.length_axis == Z else None
        if self.is_long:
            if length_along_crack is not None:
                raise InputError(
                    f"length = {self.length:g} does not apply to a long axial crack, which is in "
                    "plane strain; leave it out, or give a/c above 0"
                )
        elif self.body.crack_runs_round and self.c_t >= math.pi * self.r0_t:
            raise InputError(
                f"the crack's ends would meet: c/t = {self.c_t:g} must be below half the "
                f"circumference, {math.pi * self.r0_t:g}; raise a/c above "
                f"{self.a_t / (math.pi * self.r0_t):.4g}, or use a/c = 0 for a 360-degree crack"
            )
        elif length_along_crack is not None and length_along_crack <= 2 * self.c_t:
            raise InputError(
                f"length = {self.length:g} must be above the crack's own length, 2c/t = "
                f"{2 * self.c_t:g}; give a longer cylinder or a shorter crack"
            )
