"""A crack, or an array of cracks, given by its sizes."""

from collections.abc import Callable, Iterator
from copy import copy
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.arc import FrontArc
from wf.cracks.components import PARAMETERS, VARIABLES, WITH_PART, settable
from wf.cracks.crack import Crack, Settings, settings_of
from wf.cracks.frame import SIDES, radius_at
from wf.cracks.geometry import Geometry
from wf.cracks.irregular import NO_WEIGHT_FUNCTION
from wf.cracks.parameters import Fault
from wf.cracks.part import Part
from wf.cracks.shapes import SHAPES, Shape, shape_factor
from wf.cracks.traced import Traced
from wf.cracks.units import Units, in_si
from wf.errors import InputError
from wf.numerics import Array, Mask, as_array, common_shape, positive_array, refuse

_LENGTHS = (*(name.removesuffix("_t") for name in VARIABLES if name.endswith("_t")), "t")
"""The attributes that are sizes: the wall thickness, and each length that has a ratio to it."""


class Flaw(Crack):
    """Cracks of depth `a` and HALF-length `c` in a wall of thickness `t` and inner radius `ri`.

    The sizes may be arrays, which broadcast. `c` = inf is an infinitely long or 360-degree crack.
    `units` holds for the sizes, for the loads and for K; "us" is in, ksi and ksi in^0.5. `crack`,
    `side` and `shape` are one name each. Any further keyword is a parameter of the component, and
    is a size if it is a length. A crack that cannot exist raises InputError.

    With `shape` = "buried", `a` is HALF the crack's height and `d` the depth of its centre. A
    "through" crack has only `c`, at the mean radius; its `a` reads `t`, and its depths count from
    the inside. The shape's name is kept in `shape_name`, since `shape` is that of the arrays.

    With `crack` = "part", a and c are the ellipse's semi-axes, and the source supplies the rest.
    """

    crack: str = "axial"
    side: str | None = None
    shape_name: str = Shape.name
    is_long: bool = False
    parameters: Settings = ()
    """The further parameters that are given, with their lengths over the wall thickness."""
    traced: Traced | None = None
    """A measured front in place of the ellipse. It comes with the saved case that holds it."""
    _centre_t: float = 0.0
    """With an `arc`, the depth of the ellipse's centre below the surface at z = 0, over t."""
    faces: Callable[[Array, Array], tuple[Array, Array]] | None = None
    """Each crack's own `x_range` from its a/c and a/t, where that is not the `arc`'s."""

    def __init__(
        self,
        *,
        a: ArrayLike | None = None,
        c: ArrayLike,
        t: ArrayLike,
        ri: ArrayLike | None = None,
        crack: str = crack,
        side: str | None = None,
        units: Units | str | None = None,
        shape: str | None = None,
        d: ArrayLike | None = None,
        **further: ArrayLike | None,
    ) -> None:
        self.crack, self.units = typed.name("crack", crack, WITH_PART), Units.of(units)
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
        self.side = side or (SIDES[0] if self.component.is_curved else None)
        arrays = {k: as_array(k, v) for k, v in settable(further).items() if v is not None}
        shapes = {name: value.shape for name, value in (self.lengths | arrays).items()}
        self.shape = common_shape(" and ".join(", ".join(shapes).rsplit(", ", 1)), *shapes.values())
        self.parameters = settings_of(arrays, self.t)
        given = dict(self.parameters) | ({} if ri is None else {"ri_t": self.ri_t})
        for fault in chain(
            self._size_faults(a is not None), self._type_faults(given), self._faults()
        ):
            refuse(fault.where, fault.reason.format, *fault.values)
        if self.component.arc and (count := int(np.prod(self.shape))):
            middle = self.single(
                int(np.argsort(np.broadcast_to(self.a_t, self.shape), None)[count // 2])
            )
            if arc := self.component.arc(middle):  # One arc stands for all, as a source's does.
                vars(self).update(
                    vars(self.with_arc(arc, None, -arc.surface_x * float(middle.a_t)))
                )

    @classmethod
    def of(cls, geometry: Geometry) -> "Flaw":
        """Return the crack of a `Geometry` in a wall of thickness 1."""
        if geometry.is_irregular:
            raise InputError(NO_WEIGHT_FUNCTION)
        flaw = cls(
            a=geometry.a_t, c=geometry.c_t, d=geometry.d_t, t=1, ri=geometry.ri_t, units=None,
            crack=geometry.crack, side=geometry.side, shape=geometry.shape,
            **dict(geometry.parameters),
        )  # fmt: skip
        if geometry.arc is not None:
            return flaw.with_arc(
                geometry.arc, geometry.part, -geometry.arc.surface_x * geometry.a_t
            )
        outline = geometry.outline
        return flaw.with_front(outline if isinstance(outline, Traced) else None)

    @property
    def lengths(self) -> dict[str, Array]:
        """Those of the sizes a, c, d, ri and t that it has, by name."""
        return {name: size for name in _LENGTHS if (size := getattr(self, name)) is not None}

    @property
    def a_c(self) -> Array:
        """The aspect ratio: the depth over the half-length."""
        return self.a / self.c

    @property
    def a_t(self) -> Array:
        """The depth over the wall thickness."""
        return self.a / self.t

    @property
    def ri_t(self) -> Array | None:
        """The inner radius over the wall thickness; None for a plate."""
        return None if self.ri is None else self.ri / self.t

    @property
    def c_t(self) -> Array:
        """The half-length over the wall thickness."""
        return self.c / self.t

    @property
    def d_t(self) -> Array | None:
        """The depth of a buried crack's centre over the wall thickness."""
        return None if self.d is None else self.d / self.t

    @property
    def Q(self) -> Array:
        """The shape factor."""
        return shape_factor(self.a_c) if self.has_depth else np.ones(np.shape(self.a_c))

    @property
    def normaliser(self) -> Array:
        """K over G under a unit stress, in the square root of the unit of length."""
        return np.sqrt(np.pi * (self.a / self.Q if self.has_depth else self.c))

    @property
    def outline(self) -> type[Shape] | Shape:
        """The definition of the crack's shape; another name for `shape_type`."""
        return self.shape_type

    @property
    def has_depth(self) -> bool:
        """Whether `a` is one of its sizes, as it is for all but a through crack."""
        return "a_t" in self._sizes

    @property
    def starts_at_surface(self) -> bool:
        """Whether the crack's depths run from 0 to a."""
        return self.d is None and (self.arc is None or (self.arc.is_plain and not self.faces))

    @property
    def part_t(self) -> float:
        """The real thickness of the user's part, in `units`."""
        assert self.part is not None
        return self.part.t * 1e-3 / in_si(self.units.length, "length")

    @property
    def is_rescaled(self) -> Mask:
        """Which cracks have another t than their part's, beyond the rounding of a typed size."""
        return np.abs(self.t / self.part_t - 1) > 1e-3

    @property
    def top(self) -> Array | float:
        """The least depth on the crack."""
        if self.arc is not None:
            return self.centre + self.a * self._x_range()[0]
        return 0.0 if self.d is None else self.d - self.a

    @property
    def bottom(self) -> Array:
        """The largest depth on the crack."""
        if self.arc is not None:
            return self.centre + self.a * self._x_range()[1]
        return self.a if self.d is None else self.d + self.a

    @property
    def height(self) -> Array:
        """The distance from `top` to `bottom`."""
        if self.arc is not None:
            return self.bottom - self.top
        return self.a if self.d is None else 2 * self.a

    @property
    def centre(self) -> Array | float:
        """The depth at whose radius z and c are measured as arcs."""
        if self.arc is not None and self.d is None:
            return self._centre_t * self.t
        return self.outline.d * self.t if self.d is None else self.d

    def depth_at(self, share: Array | float) -> Array:
        """Return the depth at a fraction `share` of the crack's height."""
        return share * self.a if self.starts_at_surface else self.top + share * self.height

    def share_at(self, depths: Array) -> Array:
        """Return the fraction of each crack's height at which each depth lies, as [depth, ...]."""
        return (depths.reshape(-1, *[1] * len(self.shape)) - self.top) / self.height

    def stretch(self, depth: Array) -> Array | float:
        """Return an arc's length at this depth, over that of the same angle at the `centre`."""
        if not self.component.crack_runs_round:
            return 1.0
        here, there = (radius_at(x, self.ri, self.t, self.side) for x in (depth, self.centre))
        return here / there  # type: ignore[no-any-return]

    def geometry(self) -> Geometry:
        """Return the ratios of a single crack."""
        ratios: dict[str, Any] = {own.name: float(self.ratio(own.name)) for own in self.given}
        ratios |= {"arc": self.arc, "part": self.part}
        return Geometry(crack=self.crack, side=self.side, shape=self.shape_name, **ratios)

    def with_front(self, traced: Traced | None) -> "Flaw":
        """Return these cracks with a measured front."""
        other = copy(self)
        other.traced = traced
        return other

    def with_arc(
        self, arc: FrontArc, part: Part | None, centre_t: float, faces: Any = None
    ) -> "Flaw":
        """Return these cracks with the front and the part of a source, and its centre's depth."""
        other = copy(self)
        other.arc, other.part, other._centre_t = arc, part, 0.0 if arc.is_plain else centre_t
        other.d, other.faces = centre_t * self.t if arc.is_closed else None, faces
        if self.shape_name != Shape.name:  # A buried crack in a wall has its own centre.
            other.d = self.d
        vars(other).pop("_known_range", None)
        return other

    def single(self, number: int) -> "Flaw":
        """Return one crack of the flattened arrays."""
        return self._mapped(lambda v: np.asarray(np.broadcast_to(v, self.shape).flat[number]))

    def each(self) -> Iterator[tuple[tuple[int, ...], "Flaw"]]:
        """Yield the index of each crack in the arrays, with that crack alone."""
        return ((index, self.single(k)) for k, index in enumerate(np.ndindex(self.shape)))

    def __repr__(self) -> str:
        names = ["a"] * self.has_depth + ["c"] + ["d"] * (self.d is not None)
        names += ["t", "ri", *dict(self.parameters), "crack", "side"]
        parts = [f"{name}={getattr(self, name)}" for name in names]
        parts += [f"shape={self.shape_name}"] * (self.shape_name != Shape.name)
        return f"Flaw({', '.join(parts)})"

    def _mapped(self, select: Callable[[Array], Array]) -> "Flaw":
        """A copy in which `select` has picked the same elements from each of the arrays."""
        other = copy(self)
        vars(other).update({name: select(size) for name, size in self.lengths.items()})
        other.parameters = tuple((k, select(v) if np.ndim(v) else v) for k, v in self.parameters)
        other.shape = other.t.shape
        return other

    def _x_range(self) -> tuple[Any, Any]:
        """The least and the largest x/a on each face. A copy with other sizes finds them anew."""
        assert self.arc is not None
        if self.faces is None:
            return self.arc.x_range
        sizes, known = (self.a, self.c, self.t), vars(self).get("_known_range")
        if known is None or any(old is not new for old, new in zip(known[0], sizes, strict=True)):
            known = vars(self)["_known_range"] = sizes, self.faces(self.a_c, self.a_t)
        return known[1]

    def _setting(self, name: str) -> Any:
        return self.ratio(name) * (self.t if PARAMETERS[name].is_length else 1)

    def _size_faults(self, has_a: bool) -> Iterator[Fault]:
        """The checks that the sizes which are given are those of the shape and of the body."""
        name, has_centre = self.shape_name, "d_t" in self._sizes
        if self.ri is None and "ri_t" in self.definitions:
            reason = "crack = {} is in a {}; give its size with --od, --id or --ri"
            yield Fault(True, reason, (self.crack, self.component.noun))
        if self.has_depth and not has_a:
            yield Fault(True, "the crack's depth is missing; give a")
        if has_centre and self.d is None:
            yield Fault(True, f"the depth of a {name} crack's centre is missing; give --d")
        if self.d is not None and not has_centre:
            reason = f"d, the depth of a buried crack's centre, does not apply to a {name} crack"
            yield Fault(True, f"{reason}; leave it out, or add --shape buried")
        if not self.has_depth:
            yield Fault(
                self.is_long, f"a {name} crack cannot be infinitely long; give a finite --c"
            )
            reason = (
                f"a = {{:g}} does not apply to a {name} crack, whose only size is its length; "
                "leave it out, or choose another shape"
            )
            yield Fault(self.a != self.t, reason, (self.a,))
