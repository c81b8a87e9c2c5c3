"""The one description of a crack in its component, with every check that it can exist.

`Crack` holds all that is common to its three views. A `Geometry` is one crack given by its ratios,
a `Flaw` is an array of cracks given by their sizes, and a `CrackType` leaves the sizes open.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from wf.cracks.arc import FrontArc, PartialEllipse
from wf.cracks.component import Component, LoadCase
from wf.cracks.components import (
    COMPONENTS,
    PARAMETERS,
    SETTABLE,
    SYMBOLS,
    WITH_PART,
    component_named,
    components_with,
    settable,
)
from wf.cracks.frame import SIDES, Z, radius_at
from wf.cracks.parameters import Fault, Parameter
from wf.cracks.part import Part
from wf.cracks.shapes import SHAPES, Shape, shape_named
from wf.errors import InputError, finite
from wf.numerics import Mask

Settings = tuple[tuple[str, Any], ...]
"""The name and the value of each parameter of `--set` that differs from its default."""

SAME_VALUE = 1e-4
"""Values of such a parameter that differ by less than this fraction count as equal."""


class Crack:
    """A crack of some shape in a component, with the values of their parameters.

    Every ratio is a number, or an array for many cracks at once. A parameter that has no field of
    its own, such as a plate's width, can be read as an attribute too.
    """

    arc: FrontArc | None = None
    """The front, where the body cuts the ellipse off elsewhere than at the shape's own ends."""
    part: Part | None = None
    """The user's own part, if the crack is in one."""

    if TYPE_CHECKING:

        @property
        def crack(self) -> str: ...
        @property
        def side(self) -> str | None: ...
        @property
        def shape_name(self) -> str: ...
        @property
        def is_long(self) -> bool: ...
        @property
        def parameters(self) -> Settings: ...
        @property
        def c_t(self) -> Any: ...

    @property
    def component(self) -> Component:
        """The definition of the cracked body."""
        return WITH_PART[self.crack]

    @property
    def body(self) -> Component:
        """Another name for `component`."""
        return self.component

    @property
    def shape_type(self) -> type[Shape] | Shape:
        """The definition of the crack's shape, which names the points of its front."""
        if self.arc is not None:
            return PartialEllipse(math.nan, math.nan, arc=self.arc)
        shapes = self.component.shapes.get(self.shape_name, ())
        if len(shapes) > self.is_long:
            return shapes[bool(self.is_long)]
        return shape_named(self.shape_name, self.is_long)  # A type that no crack has.

    def shape_of(self, *sizes: float) -> Shape:
        """Return its shape with the given a/t and a/c, and any depth of its centre over t."""
        if self.arc is not None:
            return PartialEllipse(*sizes, arc=self.arc)
        return self.shape_type(*sizes)  # type: ignore[operator]

    @property
    def definitions(self) -> Mapping[str, Parameter]:
        """The parameters that this component has with this shape of crack, by name."""
        return self.component.parameters_of(self.shape_name)

    @property
    def given(self) -> list[Parameter]:
        """Those of the `definitions` that must be given, or that have been given."""
        return [
            parameter
            for parameter in self.definitions.values()
            if parameter.default is None or self._given(parameter) is not None
        ]

    @property
    def named_loads(self) -> dict[str, LoadCase]:
        """Those of the component's loads that this crack has."""
        given = {None, *(name for name, _ in self.parameters)}
        return {name: own for name, own in self.component.loads.items() if own.needs in given}

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the ratios over which a table of such cracks is interpolated."""
        names = (name for name, own in self.definitions.items() if own.is_variable)
        return tuple(name for name in names if name != "a_c" or not self.is_long)

    @property
    def kind_words(self) -> list[str]:
        """The component with its side, and any other shape than a surface crack, in words."""
        has_side = self.side and self.component.sides_of(self.shape_name)[0]
        words = [f"{self.crack} {self.side}" if has_side else self.crack]
        words = [f"part {self.part}"] if self.part else words
        return words + [self.shape_name] * (self.shape_name != Shape.name)

    @property
    def is_mirrored(self) -> bool:
        """Whether the front continues at z < 0 as the mirror image of the half that is solved."""
        return self.arc is None and self.component.is_symmetric_in_z

    @property
    def is_measured(self) -> bool:
        """Whether the front is a curve through measured points, and not an ellipse."""
        return False

    @property
    def free_ends(self) -> tuple[bool, bool]:
        """Whether the front meets a free surface at its least angle, and at its largest."""
        return self.shape_type.free_ends(self.component)

    @property
    def reach_t(self) -> Any:
        """The largest z on the front, over the wall thickness."""
        return self.c_t

    @property
    def r0_t(self) -> Any:
        """The radius of the cracked surface over the wall thickness; infinite for a plate."""
        return self._radius_at(0)

    @property
    def rc_t(self) -> Any:
        """The radius on which c is measured, over the wall thickness; infinite for a plate."""
        d_t = self.ratio("d_t")
        return self._radius_at(self.shape_type.d if d_t is None else d_t)

    @property
    def fits(self) -> Mask:
        """Whether each crack lies within its component, as it may not after it has grown."""
        unfit = np.False_
        for fault in self._faults():
            unfit = unfit | fault.where
        return ~np.asarray(unfit)

    def ratio(self, name: str) -> Any:
        """Return a parameter's value or its default, or None if this crack has no such parameter.

        A length is over the wall thickness.
        """
        if (parameter := self.definitions.get(name)) is None:
            return None
        value = self._given(parameter)
        return parameter.default if value is None else value

    def extent(self, axis: int) -> Any:
        """Return the component's whole size along a straight axis, over t; by default infinite."""
        parameter = self.component.size_along(axis)
        return math.inf if parameter is None else self.ratio(parameter.name)

    @property
    def edge_t(self) -> Any:
        """The distance along z from the crack's centre to the body's edge, over the thickness."""
        return self.extent(Z) / (2 if self.component.is_symmetric_in_z else 1)

    def _given(self, parameter: Parameter) -> Any:
        if parameter.has_option:
            return getattr(self, parameter.name, None)
        return dict(self.parameters).get(parameter.name)

    def _radius_at(self, depth: Any) -> Any:
        ri_t = self.ratio("ri_t")
        return math.inf if ri_t is None else radius_at(depth, ri_t, 1, self.side)

    def _type_faults(self, given: Mapping[str, Any]) -> Iterator[Fault]:
        """The checks that the component takes this shape and side, and the `given` parameters."""
        component, crack, shape = self.component, self.crack, self.shape_name
        if shape not in component.shapes or (self.is_measured and not component.takes_any_shape):
            what = "a front of points" if self.is_measured else f"shape = {shape}"
            plain = ", ".join(name for name, own in COMPONENTS.items() if own.takes_any_shape)
            yield Fault(True, f"{what} does not apply to crack = {crack}; choose from {plain}")
        for name, value in given.items():
            if name not in component.by_name:
                yield Fault(True, _misplaced(name, component), (value,))
        for parameter in component.required:
            if parameter.name not in given:
                reason = f"crack = {crack} is in a {component.noun}; give its {parameter.symbol}"
                yield Fault(True, f"{reason} with {parameter.flag}VALUE")
        if self.side is not None:
            if not component.is_curved:
                yield Fault(True, _misplaced("side", component), (self.side,))
            if not (isinstance(self.side, str) and self.side in SIDES):
                yield Fault(
                    True, "side = {} is unknown; choose inside or outside", (repr(self.side),)
                )
            if self.side not in (SIDES[0], *component.sides_of(shape)):
                reason = "side = {} does not apply to a {} crack, whose x counts from the inside"
                yield Fault(True, f"{reason}; leave it out", (self.side, shape))
        if len(component.shapes[shape]) <= self.is_long:
            reason = "a/c = 0 is not a {} crack, which needs a/c above 0; use crack = plate"
            yield Fault(True, f"{reason} for a long edge crack", (crack,))

    @property
    def _sizes(self) -> tuple[str, ...]:
        return SHAPES[self.shape_name][0].sizes

    def _faults(self) -> Iterator[Fault]:
        """The checks, by each parameter that is given, that the crack fits its component."""
        for parameter in self.definitions.values():
            if parameter.faults and (
                parameter.default is None or self._given(parameter) is not None
            ):
                yield from parameter.faults(self)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in SETTABLE and name in self.definitions:
                return self._setting(name)
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def _setting(self, name: str) -> Any:
        """A parameter of `--set` as this view's constructor takes it."""
        return self.ratio(name)


def _misplaced(name: str, component: Component) -> str:
    """The refusal of a parameter, or of a side, that the component does not have."""
    owners = components_with("ri_t" if name == "side" else name)
    label, value = name, "{}"
    if parameter := PARAMETERS.get(name):
        label = parameter.label
        value = "{:g} t" if parameter.is_length and not parameter.is_variable else "{:g}"
    where = f"crack = {component.name}, which is in a {component.noun}"
    if component.name == component.noun:
        where = f"a {component.noun}"
    remedy = f"leave it out, or choose from {', '.join(owners)}"
    return f"{label} = {value} does not apply to {where}; {remedy}"


def settings_of(given: Mapping[str, Any], t: Any = 1.0) -> Settings:
    """Check the values of some parameters of `--set`, and return those that are not defaults.

    The values are numbers or arrays, and the lengths among them are divided by `t`.
    """
    found = []
    for name, value in sorted(settable(given).items()):
        if value is not None:
            parameter = PARAMETERS[name]
            ratio = parameter.checked(value) / (t if parameter.is_length else 1)
            if np.ndim(ratio) and (ratio == ratio.flat[0]).all():
                ratio = ratio.flat[0]
            if np.any(ratio != parameter.default):
                found.append((name, ratio if np.ndim(ratio) else float(ratio)))
    return tuple(found)


@dataclass(frozen=True)
class CrackType(Crack):
    """A crack whose sizes are left open: what all the rows of one interpolation or fit share.

    `nu` is None where a source does not state it, and `length` is None for an infinite body.
    """

    crack: str = "axial"
    side: str | None = None
    is_long: bool = False
    nu: float | None = None
    length: float | None = None
    shape: str = Shape.name
    parameters: Settings = ()
    part: Part | None = None
    front: tuple[Any, ...] = ()
    """The `kind` of its arc, if the front is one."""
    varied: tuple[str, ...] = ()
    """The parameters that are left open besides the sizes; see `wf.sources.variables`."""

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of its variables: the ratios of its sizes, and then those that are `varied`."""
        return (*super().axes, *self.varied)

    @classmethod
    def of(cls, cracked: Crack) -> "CrackType":
        """Return the type that a source must hold to serve these cracks, for any nu and length."""
        side = cracked.side if cracked.component.sides_of(cracked.shape_name)[0] else None
        settings = tuple((name, _one_value(name, value)) for name, value in cracked.parameters)
        own = cls(cracked.crack, side, cracked.is_long, None, None, cracked.shape_name, settings)
        return replace(own, part=cracked.part, front=cracked.arc.kind) if cracked.arc else own

    @classmethod
    def solved(cls, geometry: Any) -> "CrackType":
        """Return the type of a `Geometry`, with its Poisson's ratio and its length."""
        return replace(cls.of(geometry), nu=geometry.nu, length=geometry.length)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "CrackType":
        """Return the type that `to_dict` stored. An unknown name is refused."""
        fields = dict(stored)
        settings = {name: finite(name, v) for name, v in fields.pop("parameters", {}).items()}
        component = component_named(fields["crack"])
        fields["varied"] = tuple(fields.get("varied", ()))
        if unknown := [name for name in fields["varied"] if name not in component.by_name]:
            raise InputError(f"this version has no parameter {unknown[0]!r}; upgrade femref")
        return cls(**fields, parameters=settings_of(settings))

    def to_dict(self) -> dict[str, Any]:
        """Return its fields for a JSON file. It has `parameters` and `varied` only if need be."""
        optional = ("parameters", "part", "front", "varied")
        stored = {k: v for k, v in vars(self).items() if k not in optional}
        stored |= {"varied": list(self.varied)} if self.varied else {}
        return stored | ({"parameters": dict(self.parameters)} if self.parameters else {})

    @property
    def shape_name(self) -> str:
        """Another name for `shape`."""
        return self.shape

    def serves(self, wanted: "CrackType") -> bool:
        """Whether values for this type hold for the `wanted` one, apart from nu and length.

        A parameter that is `varied` may have any value, which the source then checks.
        """
        if (self.crack, self.side, self.is_long, self.shape) != (
            wanted.crack, wanted.side, wanted.is_long, wanted.shape,
        ):  # fmt: skip
            return False
        if wanted.front and (self.part, self.front) != (wanted.part, wanted.front):
            return False
        own = dict(self.parameters)
        other = {name: value for name, value in wanted.parameters if name not in self.varied}
        return own.keys() == other.keys() and all(
            math.isclose(own[name], other[name], rel_tol=SAME_VALUE) for name in own
        )

    def __str__(self) -> str:
        words = self.kind_words + ["a/c = 0"] * self.is_long
        fixed = {"nu": self.nu, "length": self.length}
        words += [f"{name} {value:g}" for name, value in fixed.items() if value is not None]
        return ", ".join(words + [f"{SYMBOLS[name]} {value:g}" for name, value in self.parameters])


def _one_value(name: str, values: Any) -> float:
    low, high = float(np.min(values)), float(np.max(values))
    if not math.isclose(low, high, rel_tol=1e-9):
        raise InputError(
            f"{SYMBOLS[name]} runs from {low:g} to {high:g} among these cracks, and a source "
            "serves one value of it at a time; ask for each value by itself"
        )
    return low
