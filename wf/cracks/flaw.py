"""A crack with its dimensions, or an array of cracks."""

from collections.abc import Iterator
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.geometry import CYLINDER_CRACKS, Geometry, shape_factor
from wf.cracks.units import Units
from wf.errors import InputError
from wf.numerics import Array, as_array, common_shape, positive_array


class Flaw:
    """Cracks of depth `a` and HALF-length `c` in a wall `t`, with the inner radius `ri`.

    The four may be arrays, which broadcast. `c` = inf is a long or 360-degree crack. `units`
    holds for them, for the loads and for K. A body that cannot exist raises InputError.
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
        units: Units | None = None,
    ) -> None:
        self.crack, self.units = crack, units or Units()
        self.a, self.t, self.c = positive_array("a", a), positive_array("t", t), as_array("c", c)
        self.ri = None if ri is None else positive_array("ri", ri)
        self.is_long = bool((self.c == np.inf).all())
        if not self.is_long:
            if (self.c == np.inf).any():
                raise InputError("c mixes inf with finite lengths; make a Flaw for each kind")
            positive_array("c", self.c)
        if crack in CYLINDER_CRACKS and ri is None:
            raise InputError(f"crack = {crack} is in a cylinder; give its inner radius with --ri")
        shapes = [value.shape for value in (self.a, self.c, self.t, self.ri) if value is not None]
        self.shape = common_shape("a, c, t and ri", *shapes)
        self.side = self._check_worst(side)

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

    def each(self) -> Iterator[tuple[tuple[int, ...], "Flaw"]]:
        """The index of each crack in the arrays, and that crack alone."""
        for index in np.ndindex(self.shape):
            one = copy(self)
            one.shape = ()
            for name in ("a", "c", "t", "ri"):
                if (value := getattr(self, name)) is not None:
                    setattr(one, name, np.asarray(np.broadcast_to(value, self.shape)[index]))
            yield index, one

    def __repr__(self) -> str:
        names = ("a", "c", "t", "ri", "crack", "side")
        return f"Flaw({', '.join(f'{name}={getattr(self, name)}' for name in names)})"

    def _check_worst(self, side: str | None) -> str | None:
        """Have Geometry judge the deepest crack, and the longest for its circumference."""
        radius = np.inf if self.ri is None else self.ri + self.t * (side == "outside")
        for measure in (self.a_t, 0 if self.is_long else self.c / radius):
            worst = np.argmax(np.broadcast_to(measure, self.shape))
            ratios = {
                name: float(np.broadcast_to(ratio, self.shape).flat[worst])
                for name in ("a_c", "a_t", "ri_t")
                if (ratio := getattr(self, name)) is not None
            }
            geometry = Geometry(crack=self.crack, side=side, **ratios)
        return geometry.side
