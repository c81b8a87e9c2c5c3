"""One crack, given by its ratios to the wall thickness."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any, Literal

from numpy.typing import ArrayLike

from wf.cracks.arc import FrontArc
from wf.cracks.components import COMPONENTS, PARAMETERS, PART, SYMBOLS, component_named
from wf.cracks.crack import Crack, Settings, settings_of
from wf.cracks.irregular import Irregular, curve_through, surface_points
from wf.cracks.part import Part
from wf.cracks.shapes import Shape, shape_named
from wf.cracks.traced import Points, Traced
from wf.errors import InputError, finite, positive

Point = Literal["deepest", "surface"]

CRACKS = tuple(COMPONENTS)
CYLINDER_CRACKS = tuple(name for name, own in COMPONENTS.items() if own.is_cylinder)
FIRST_KEYS = ("crack", "side", "ri_t", "a_c", "a_t", "nu", "length")
"""The keys that every stored geometry has. They are part of the file formats, and never change."""
KEYS = ("crack", "side", "shape", *PARAMETERS, "front")
"""All the keywords of a `Geometry`."""


@dataclass(frozen=True, init=False, repr=False)
class Geometry(Crack):
    """A crack in a wall of thickness t. A crack that cannot exist raises InputError.

    Args:
        crack: The component, and the crack's orientation in it.
        side: The surface of a cylinder or a sphere from which depths count; by default inside.
        ri_t: The inner radius of a cylinder or a sphere, over t.
        a_c: The aspect ratio, depth over half-length. 0 is an infinitely long or 360-degree crack.
        a_t: The depth over t. For a buried crack, a is half the height.
        nu: Poisson's ratio.
        length: The body's whole length over t; by default it is infinite.
        shape: `surface` (the default), `buried` or `through`.
        d_t: The depth of a buried crack's centre, over t.
        c_t: A through crack's half-length at the mean radius, over t, which is its only size. Its
            attributes `a_t` and `a_c` then read 1 and t/c.
        front: Points (x/t, z/t) on a surface crack's front, in place of `a_c` and `a_t`. They run
            from surface to surface, or to z = 0 on half of a symmetric front.
        arc: The arc of the ellipse that is the front, where the body cuts the rest away. A
            component that defines its own arc ignores this one.
        part: With `crack` = "part", the user's own part. It needs an `arc`, and a may exceed t.
        parameters: The component's further parameters by name, with lengths over t. Each may also
            be given as a keyword, which takes precedence.
    """

    crack: str = "axial"
    side: str | None = None
    ri_t: float | None = None
    a_c: float = math.nan
    a_t: float = math.nan
    nu: float = 0.3
    length: float | None = None
    shape: str = "surface"
    d_t: float | None = None
    front: Points | None = None
    parameters: Settings = ()
    arc: FrontArc | None = None
    part: Part | None = None

    def __init__(
        self,
        *,
        crack: str = crack,
        side: str | None = None,
        ri_t: float | None = None,
        a_c: float | None = None,
        a_t: float | None = None,
        nu: float = nu,
        length: float | None = None,
        shape: str | None = shape,
        d_t: float | None = None,
        c_t: float | None = None,
        front: ArrayLike | None = None,
        parameters: Mapping[str, float] | Iterable[tuple[str, float]] = (),
        arc: FrontArc | Mapping[str, Any] | None = None,
        part: Part | Mapping[str, Any] | None = None,
        **further: float | None,
    ) -> None:
        component = component_named(crack)
        if (component is PART) != (part is not None) or (part is not None and arc is None):
            raise InputError(
                "crack = part goes with a part and an arc, which come from a model file; solve "
                "that with femref solve MODEL.toml --save case.json"
            )
        arc = None if component.arc else arc  # dataclasses.replace passes on that of other sizes.
        vars(self).update(
            arc=FrontArc(**arc) if isinstance(arc, Mapping) else arc,
            part=Part(**part) if isinstance(part, Mapping) else part,
            crack=crack,
            side=side,
            ri_t=None if ri_t is None else positive("Ri/t", ri_t),
            nu=finite("nu", nu) + 0.0,
            length=None if length is None else positive("length", length),
            shape=Geometry.shape if shape is None else shape_named(shape).name,
            front=None if front is None else surface_points(front),
            parameters=_scalar_settings({**dict(parameters), **further}),
        )
        self._set_sizes({"a_c": a_c, "a_t": a_t, "d_t": d_t, "c_t": c_t})
        given = (("ri_t", self.ri_t), ("length", self.length), *self.parameters)
        present = {name: value for name, value in given if value is not None}
        for fault in chain(self._type_faults(present), self._faults()):
            if fault.where:
                raise InputError(fault.reason.format(*fault.values))
        usual = component.sides_of(self.shape)[0]
        vars(self)["side"] = usual and (side or usual)
        if component.arc:
            vars(self)["arc"] = component.arc(self)

    @property
    def outline(self) -> Shape:
        """The crack's shape, with its sizes over the wall thickness."""
        if self.front is not None:
            return curve_through(self.front)
        centre = () if self.d_t is None else (self.d_t,)
        return self.shape_of(self.a_t, self.a_c, *centre)

    @property
    def shape_name(self) -> str:
        """Another name for `shape`, which a `Flaw` has too."""
        return self.shape

    @property
    def sizes(self) -> dict[str, float]:
        """The ratios that give the size of this shape of crack, by name."""
        return {name: getattr(self, name) for name in self._sizes}

    def to_dict(self) -> dict[str, Any]:
        """Return the keywords that make it: the `FIRST_KEYS`, and any others that apply."""
        values = {key: getattr(self, key) for key in FIRST_KEYS} | {"a_c": None, "a_t": None}
        if self.shape != Geometry.shape:
            values["shape"] = self.shape
        if self.front is not None:
            values["front"] = [list(point) for point in self.front]
        values |= {k: own.to_dict() for k in ("arc", "part") if (own := self._stated(k))}
        return values | self.sizes | dict(self.parameters)

    @property
    def is_long(self) -> bool:
        """Whether the crack is infinitely long or runs all round, so that the problem is plane."""
        return self.a_c == 0

    @property
    def is_measured(self) -> bool:
        """Whether the front is a curve through measured points, and not an ellipse."""
        return self.front is not None

    @property
    def is_irregular(self) -> bool:
        """Whether it is a measured front other than half of a convex one."""
        return self.front is not None and isinstance(self.outline, Irregular)

    @property
    def is_whole(self) -> bool:
        """Whether it is a measured front from surface to surface, which has no mirror image."""
        return self.is_irregular and all(self.free_ends)

    @property
    def is_mirrored(self) -> bool:
        return super().is_mirrored and not self.is_whole

    @property
    def shape_type(self) -> type[Shape] | Shape:
        return self.outline if self.is_irregular else super().shape_type

    @property
    def c_t(self) -> float:
        """The crack's half-length over the wall thickness."""
        return self.outline.c

    @property
    def reach_t(self) -> float:
        """The largest z on the front over t. On a measured front it can exceed c/t."""
        outline = self.outline
        return outline.reach if isinstance(outline, Traced | Irregular) else outline.c

    @property
    def Q(self) -> float:
        """The shape factor."""
        return self.outline.Q

    def __str__(self) -> str:
        ratios = {"ri_t": self.ri_t, **self.sizes, "length": self.length}
        ratios |= {"nu": None if self.nu == Geometry.nu else self.nu, **dict(self.parameters)}
        words = self.kind_words + ([f"front of {len(self.front)} points"] if self.front else [])
        words += [str(self.arc)] if self._stated("arc") else []
        return ", ".join(
            words + [f"{SYMBOLS[k]} {v:g}" for k, v in ratios.items() if v is not None]
        )

    def __repr__(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        values = {k: v for k, v in values.items() if k not in ("arc", "part") or self._stated(k)}
        values |= dict(values.pop("parameters"))
        return f"Geometry({', '.join(f'{name}={value!r}' for name, value in values.items())})"

    def _stated(self, name: str) -> Any:
        """Its `arc` or its `part`, unless that follows from the component."""
        return None if self.component.arc else getattr(self, name)

    def _set_sizes(self, given: dict[str, float | None]) -> None:
        """Store the shape's sizes as `a_c`, `a_t` and `d_t`, and refuse any other or too few."""
        needed = self._sizes
        sizes = {k: finite(SYMBOLS[k], value) for k, value in given.items() if value is not None}
        if self.front is not None:
            if self.shape != Geometry.shape:
                raise InputError(
                    f"a front of points is a surface crack; leave out shape = {self.shape}"
                )
            own = {"a_c": self.outline.a_c, "a_t": self.outline.a}
            if any(sizes.get(name, value) != value for name, value in own.items()):
                raise InputError("a front of points has its own a/c and a/t; leave them out")
            sizes |= own
        elif "a_t" not in needed and sizes.get("a_t") == 1 and sizes.get("a_c", 0) > 0:
            # dataclasses.replace passes on the stored a/t = 1 and a/c = t/c of a through crack.
            sizes.setdefault("c_t", sizes.pop("a_t") / sizes["a_c"])
            sizes = {name: sizes[name] for name in sizes if name not in ("a_c", "a_t")}
        if sizes.keys() != set(needed):
            raise InputError(_wrong_sizes(self.shape, needed, sizes))
        if "c_t" in sizes:
            sizes = {"a_t": 1.0, "a_c": 1 / float(f"{positive('c/t', sizes['c_t']):.15g}")}
        a_c, a_t = sizes["a_c"] + 0.0, positive("a/t", sizes["a_t"])
        if a_c < 0:
            raise InputError(f"a/c = {a_c:g} must be 0 (a long crack) or more; drop the sign")
        vars(self).update(a_c=a_c, a_t=a_t, d_t=sizes.get("d_t"))


def _wrong_sizes(shape: str, needed: tuple[str, ...], sizes: Mapping[str, float]) -> str:
    takes = f"a {shape} crack takes {' and '.join(SYMBOLS[name] for name in needed)}"
    if extra := [name for name in sizes if name not in needed]:
        return (
            f"{SYMBOLS[extra[0]]} = {sizes[extra[0]]:g} does not apply, since {takes}; leave it "
            "out, or choose another shape"
        )
    missing = PARAMETERS[next(name for name in needed if name not in sizes)]
    return f"{missing.symbol} is missing: {takes}; give it with {missing.flag.strip()}"


def _scalar_settings(given: Mapping[str, Any]) -> Settings:
    if not given:
        return ()
    settings = settings_of(given)
    for name, value in given.items():
        if value is not None and not (isinstance(value, float) and value == math.inf):
            finite(name, value)
    return settings
