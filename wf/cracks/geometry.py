"""A cracked body, described by ratios, and the normalisation of K."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from wf.errors import InputError, finite, positive
from wf.numerics import Array

Point = Literal["deepest", "surface"]

CYLINDER_CRACKS = ("axial", "circumferential")
CRACKS = (*CYLINDER_CRACKS, "plate", "corner", "embedded", "pair")
SIDES = ("inside", "outside")


def shape_factor(a_c: ArrayLike) -> Array:
    """Q = 1 + 1.464 min(a/c, c/a)^1.65, which normalises K = G s sqrt(pi a / Q)."""
    a_c = np.asarray(a_c, dtype=float)
    return 1 + 1.464 * np.minimum(a_c, 1 / np.maximum(a_c, 1)) ** 1.65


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
        if self.crack not in CRACKS:
            raise InputError(f"crack = {self.crack!r} is unknown; choose from {', '.join(CRACKS)}")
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
    def is_long(self) -> bool:
        """Whether the crack is long or runs all the way round, so that the problem is plane."""
        return self.a_c == 0

    @property
    def free_ends(self) -> tuple[bool, bool]:
        """Whether the front meets a free surface at B, and at A."""
        return not self.is_long and self.crack != "embedded", self.crack == "corner"

    @property
    def c_t(self) -> float:
        """The crack's half-length over the wall."""
        return math.inf if self.is_long else self.a_t / self.a_c

    @property
    def r0_t(self) -> float:
        """The cracked surface's radius over the wall; infinite for a plate."""
        return math.inf if self.ri_t is None else self.ri_t + (self.side == "outside")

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
        if self.crack not in CYLINDER_CRACKS:
            for name, value in (("Ri/t", self.ri_t), ("side", self.side)):
                if value is not None:
                    raise InputError(
                        f"{name} = {value} does not apply to crack = {self.crack}, which is in a "
                        "flat plate; leave it out, or choose an axial or circumferential crack"
                    )
            return
        if self.ri_t is None:
            raise InputError(f"crack = {self.crack} is in a cylinder; give its Ri/t, such as 10")
        if self.side not in (None, *SIDES):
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
        if self.is_long and self.crack == "corner":
            raise InputError(
                "a/c = 0 is not a corner crack, which needs a/c above 0; "
                "use crack = plate for a long edge crack"
            )

    def _check_fit(self) -> None:
        if self.is_long:
            if self.crack == "axial" and self.length is not None:
                raise InputError(
                    f"length = {self.length:g} does not apply to a long axial crack, which is in "
                    "plane strain; leave it out, or give a/c above 0"
                )
        elif self.crack == "circumferential" and self.c_t >= math.pi * self.r0_t:
            raise InputError(
                f"the crack's ends would meet: c/t = {self.c_t:g} must be below half the "
                f"circumference, {math.pi * self.r0_t:g}; raise a/c above "
                f"{self.a_t / (math.pi * self.r0_t):.4g}, or use a/c = 0 for a 360-degree crack"
            )
        elif self.crack == "axial" and self.length is not None and self.length <= 2 * self.c_t:
            raise InputError(
                f"length = {self.length:g} must be above the crack's own length, 2c/t = "
                f"{2 * self.c_t:g}; give a longer cylinder or a shorter crack"
            )
