"""A crack with its dimensions, or an array of cracks."""

from collections.abc import Iterator
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.bodies import BODIES, SIDES, BodyType, radius_at
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import shape_factor, shape_type
from wf.cracks.units import Units
from wf.errors import InputError
from wf.numerics import Array, as_array, common_shape, positive_array, refuse


class Flaw:
    """Cracks of depth `a` and HALF-length `c` in a wall `t`, with the inner radius `ri`.

    The four may be arrays, which broadcast. `c` = inf is a long or 360-degree crack. `units`
    holds for them, for the loads and for K; "us" is in, ksi and ksi in^0.5. `crack` and `side` are
    one name each. A body that cannot exist raises InputError.
    """

    def __init__(
        self,
        *,
        a: ArrayLike,
        c: ArrayLike,
        t: ArrayLike,
        ri: ArrayLike | None = None,
        crack: str = "axial",
        side: str | None = None,
        units: Units | str | None = None,
    ) -> None:
        self.crack, self.units = typed.name("crack", crack, BODIES), Units.of(units)
        side = None if side is None else typed.name("side", side, SIDES)
        self.a, self.t, self.c = positive_array("a", a), positive_array("t", t), as_array("c", c)
        self.ri = None if ri is None else positive_array("ri", ri)
        self.is_long = bool((self.c == np.inf).all())
        if not self.is_long:
            if (self.c == np.inf).any():
                raise InputError("c mixes inf with finite lengths; make a Flaw for each kind")
            positive_array("c", self.c)
        reason = "crack = {} is in a cylinder; give its size with --od, --id or --ri"
        refuse(self.body.is_curved and ri is None, reason.format, self.crack)
        shapes = [value.shape for value in (self.a, self.c, self.t, self.ri) if value is not None]
        self.shape = common_shape("a, c, t and ri", *shapes)
        self.side = side or (SIDES[0] if self.body.is_curved else None)
        self._check_fit()

    @property
    def a_c(self) -> Array:
        """Depth over half-length."""
        return self.a / self.c

    @property
    def a_t(self) -> Array:
        """Depth over wall."""
        return self.a / self.t

    @property
    def ri_t(self) -> Array | None:
        """Inner radius over wall; None for a plate."""
        return None if self.ri is None else self.ri / self.t

    @property
    def Q(self) -> Array:
        """The shape factor."""
        return shape_factor(self.a_c)

    @property
    def body(self) -> BodyType:
        """The definition of the body."""
        return BODIES[self.crack]

    @property
    def free_ends(self) -> tuple[bool, bool]:
        """Whether the front meets a free surface at B, and at A."""
        return shape_type(self).free_ends(self.body)

    def stretch(self, depth: Array) -> Array | float:
        """A length along z at this depth, over the same angle's length on the cracked surface."""
        if self.ri is None or not self.body.crack_runs_round:
            return 1.0
        return radius_at(depth, self.ri, self.t, self.side) / radius_at(
            0, self.ri, self.t, self.side
        )

    def single(self, number: int) -> "Flaw":
        """One crack of the flattened arrays."""
        one = copy(self)
        one.shape = ()
        for name in ("a", "c", "t", "ri"):
            if (value := getattr(self, name)) is not None:
                setattr(one, name, np.asarray(np.broadcast_to(value, self.shape).flat[number]))
        return one

    def each(self) -> Iterator[tuple[tuple[int, ...], "Flaw"]]:
        """The index of each crack in the arrays, and that crack alone."""
        return ((index, self.single(k)) for k, index in enumerate(np.ndindex(self.shape)))

    def __repr__(self) -> str:
        names = ("a", "c", "t", "ri", "crack", "side")
        return f"Flaw({', '.join(f'{name}={getattr(self, name)}' for name in names)})"

    def _check_fit(self) -> None:
        """Have Geometry judge the kind of crack, and word why any one does not fit its body."""
        ri_t = self.ri_t
        is_no_kind = bool(self._fault(0 if self.is_long else 1, 0.5, None if ri_t is None else 10))
        unfit = (self.a_t >= 1) | is_no_kind
        if self.body.crack_runs_round and not self.is_long and ri_t is not None:
            unfit = unfit | (self.a_t / self.a_c >= np.pi * radius_at(0, ri_t, 1, self.side))
        refuse(unfit, self._fault, self.a_c, self.a_t, np.array(ri_t))

    def _fault(self, a_c: float, a_t: float, ri_t: float | None) -> str:
        try:
            Geometry(crack=self.crack, side=self.side, a_c=a_c, a_t=a_t, ri_t=ri_t)
        except InputError as error:
            return str(error)
        return ""
