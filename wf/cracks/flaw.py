"""A crack with its dimensions, or an array of cracks."""

from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.bodies import BODIES, SIDES, BodyType, radius_at
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import SHAPES, Shape, shape_factor, shape_named, shape_type
from wf.cracks.traced import Traced
from wf.cracks.units import Units
from wf.errors import InputError
from wf.numerics import Array, as_array, common_shape, positive_array, refuse

_ARRAYS = ("a", "c", "d", "t", "ri")
_USUAL = {"a_t": 0.25, "d_t": 0.5, "c_t": 1.0}
"""Ratios that fit any body."""


class Flaw:
    """Cracks of depth `a` and HALF-length `c` in a wall `t`, with the inner radius `ri`.

    The sizes may be arrays, which broadcast. `c` = inf is a long or 360-degree crack. `units`
    holds for them, for the loads and for K; "us" is in, ksi and ksi in^0.5. `crack`, `side` and
    `shape` are one name each. A body that cannot exist raises InputError.

    With `shape` = "buried", `a` is HALF the crack's height and `d` the depth of its centre. A
    "through" crack has only `c`, at the mean radius; its `a` reads `t`, and its depths count from
    the inside. The name is kept in `shape_name`, since `shape` is that of the arrays.
    """

    traced: Traced | None = None
    """A measured front in place of the ellipse. It comes with the saved case that holds it."""

    def __init__(
        self,
        *,
        a: ArrayLike | None = None,
        c: ArrayLike,
        t: ArrayLike,
        ri: ArrayLike | None = None,
        crack: str = "axial",
        side: str | None = None,
        units: Units | str | None = None,
        shape: str | None = None,
        d: ArrayLike | None = None,
    ) -> None:
        self.crack, self.units = typed.name("crack", crack, BODIES), Units.of(units)
        self.shape_name = Shape.name if shape is None else typed.name("shape", shape, SHAPES)
        side = None if side is None else typed.name("side", side, SIDES)
        self.t, self.c = positive_array("t", t), as_array("c", c)
        self.a = self.t if a is None else positive_array("a", a)
        self.d = None if d is None else positive_array("d", d)
        self.ri = None if ri is None else positive_array("ri", ri)
        self.is_long = bool((self.c == np.inf).all())
        if not self.is_long:
            if (self.c == np.inf).any():
                raise InputError("c mixes inf with finite lengths; make a Flaw for each kind")
            positive_array("c", self.c)
        reason = "crack = {} is in a {}; give its size with --od, --id or --ri"
        refuse(self.body.is_curved and ri is None, reason.format, self.crack, self.body.noun)
        sizes = {name: v.shape for name in _ARRAYS if (v := getattr(self, name)) is not None}
        self.shape = common_shape(" and ".join(", ".join(sizes).rsplit(", ", 1)), *sizes.values())
        self.side = side or (SIDES[0] if self.body.is_curved else None)
        self._check_sizes(has_a=a is not None)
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
    def c_t(self) -> Array:
        """Half-length over wall."""
        return self.c / self.t

    @property
    def d_t(self) -> Array | None:
        """The depth of a buried crack's centre over the wall."""
        return None if self.d is None else self.d / self.t

    @property
    def Q(self) -> Array:
        """The shape factor."""
        return shape_factor(self.a_c) if self.has_depth else np.ones(np.shape(self.a_c))

    @property
    def normaliser(self) -> Array:
        """K over G under a unit stress, in the root of the unit of length."""
        return np.sqrt(np.pi * (self.a / self.Q if self.has_depth else self.c))

    @property
    def outline(self) -> type[Shape]:
        """The definition of the crack's shape."""
        return shape_type(self)

    @property
    def has_depth(self) -> bool:
        """Whether `a` is one of its sizes."""
        return "a_t" in self.outline.sizes

    @property
    def top(self) -> Array | float:
        """The least depth on the crack."""
        return 0.0 if self.d is None else self.d - self.a

    @property
    def bottom(self) -> Array:
        """The largest depth on the crack."""
        return self.a if self.d is None else self.d + self.a

    @property
    def height(self) -> Array:
        """From `top` to `bottom`."""
        return self.a if self.d is None else 2 * self.a

    @property
    def centre(self) -> Array | float:
        """The depth at whose radius z and c are arcs."""
        return self.outline.d * self.t if self.d is None else self.d

    def depth_at(self, share: Array | float) -> Array:
        """The depth at a share of the crack's height."""
        return share * self.a if self.d is None else self.top + share * self.height

    def share_at(self, depths: Array) -> Array:
        """[depth, ...]: the share of each crack's height at which each of some depths lies."""
        return (depths.reshape(-1, *[1] * len(self.shape)) - self.top) / self.height

    @property
    def body(self) -> BodyType:
        """The definition of the body."""
        return BODIES[self.crack]

    @property
    def free_ends(self) -> tuple[bool, bool]:
        """Whether the front meets a free surface at B, and at A."""
        return shape_type(self).free_ends(self.body)

    def stretch(self, depth: Array) -> Array | float:
        """A length along z at this depth, over the same angle's length at the crack's `centre`."""
        if self.ri is None or not self.body.crack_runs_round:
            return 1.0
        return radius_at(depth, self.ri, self.t, self.side) / radius_at(
            self.centre, self.ri, self.t, self.side
        )

    def geometry(self) -> Geometry:
        """The ratios of a single crack."""
        ratios = {name: getattr(self, name) for name in ("ri_t", *self.outline.sizes)}
        return self._geometry({k: None if v is None else float(v) for k, v in ratios.items()})

    def with_front(self, traced: Traced | None) -> "Flaw":
        """The same cracks, with a measured front."""
        other = copy(self)
        other.traced = traced
        return other

    def single(self, number: int) -> "Flaw":
        """One crack of the flattened arrays."""
        one = copy(self)
        one.shape = ()
        for name in _ARRAYS:
            if (value := getattr(self, name)) is not None:
                setattr(one, name, np.asarray(np.broadcast_to(value, self.shape).flat[number]))
        return one

    def each(self) -> Iterator[tuple[tuple[int, ...], "Flaw"]]:
        """The index of each crack in the arrays, and that crack alone."""
        return ((index, self.single(k)) for k, index in enumerate(np.ndindex(self.shape)))

    def __repr__(self) -> str:
        names = ["a"] * self.has_depth + ["c"] + ["d"] * (self.d is not None)
        parts = [f"{name}={getattr(self, name)}" for name in (*names, "t", "ri", "crack", "side")]
        parts += [f"shape={self.shape_name}"] * (self.shape_name != Shape.name)
        return f"Flaw({', '.join(parts)})"

    def _check_sizes(self, has_a: bool) -> None:
        name, has_centre = self.shape_name, "d_t" in shape_named(self.shape_name).sizes
        for is_wrong, reason in (
            (self.has_depth and not has_a, "the crack's depth is missing; give a"),
            (
                has_centre and self.d is None,
                f"the depth of a {name} crack's centre is missing; give --d",
            ),
            (
                self.d is not None and not has_centre,
                f"d, the depth of a buried crack's centre, does not apply to a {name} crack; "
                "leave it out, or add --shape buried",
            ),
            (
                self.is_long and not self.has_depth,
                f"a {name} crack cannot be endlessly long; give a finite --c",
            ),
        ):
            refuse(is_wrong, reason.format)
        if not self.has_depth:
            reason = (
                f"a = {{:g}} does not apply to a {name} crack, whose only size is its length; "
                "leave it out, or choose another shape"
            )
            refuse(self.a != self.t, reason.format, self.a)

    def _check_fit(self) -> None:
        """Have Geometry judge the kind of crack, and word why any one does not fit its body."""
        names, ri_t = ("ri_t", *self.outline.sizes), self.ri_t
        usual = _USUAL | {"ri_t": None if ri_t is None else 10, "a_c": 0 if self.is_long else 1}
        unfit = np.array(bool(self._fault({name: usual[name] for name in names})))
        if self.has_depth:
            unfit = unfit | (self.a_t >= 1)
        if (d_t := self.d_t) is not None:
            unfit = unfit | (self.a_t >= d_t) | (d_t >= 1 - self.a_t)
        if self.body.crack_runs_round and not self.is_long and ri_t is not None:
            radius = radius_at(self.centre / self.t, ri_t, 1, self.side)
            unfit = unfit | (self.a_t / self.a_c >= np.pi * radius)
        refuse(
            unfit,
            lambda *ratios: self._fault(dict(zip(names, ratios, strict=True))),
            *(np.asarray(getattr(self, name)) for name in names),
        )

    def _geometry(self, ratios: dict[str, Any]) -> Geometry:
        return Geometry(crack=self.crack, side=self.side, shape=self.shape_name, **ratios)

    def _fault(self, ratios: dict[str, Any]) -> str:
        try:
            self._geometry(ratios)
        except InputError as error:
            return str(error)
        return ""
