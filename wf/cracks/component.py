"""What a component is: a cracked body with its parameters, crack shapes, named loads and sketch.

`wf.cracks.components` defines the components themselves.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from wf.cracks.arc import FrontArc
from wf.cracks.frame import SIDES, X, Z
from wf.cracks.parameters import CrackRatios, Parameter
from wf.cracks.shapes import SHAPES, Shape
from wf.cracks.solid import Solid
from wf.numerics import Array

PIPE_BENDING = "bending"
_SIZES = {size for shape, _ in SHAPES.values() for size in shape.sizes}


class LoadCase(NamedTuple):
    """A load that is solved with every crack of a component, besides the pressures (x/a)^n."""

    meaning: str
    pressure: Callable[[Any, Array, Array], Array] | None = None
    """The crack-face pressure, from the `Geometry` and the shape's `load_coordinates`. Without one,
    the load acts on the body, and the component's `Solid` gives it."""
    needs: str | None = None
    """The parameter without which a crack does not have this load."""


class DimensionLine(NamedTuple):
    """An arrow in a sketch, labelled with a symbol and with the size of one parameter, or t."""

    parameter: str
    symbol: str
    start: tuple[float, float]
    end: tuple[float, float]
    label_at: tuple[float, float]
    heads: str = "->"


class CrossSection(NamedTuple):
    """The view of a whole component that is sketched beside its crack's plane. Its unit is t."""

    outlines: Sequence[tuple[Array, Array]]
    """The closed boundary of the solid, followed by that of each hole."""
    place: Callable[[Array, Array], tuple[Array, Array]]
    """The position in this view of the points (x, z) of the crack's plane."""
    dimensions: Sequence[DimensionLine] = ()
    is_crack_plane: bool = False
    """Whether the crack lies in this view, in a body that is no plain wall."""
    has_mirror_image: bool = False
    """Whether a second crack mirrors the first about this view's vertical axis."""
    title: str = ""


@dataclass(frozen=True, eq=False)
class Component:
    """The definition of one value of `crack`: a body, and the crack's orientation in it."""

    name: str
    noun: str
    """What the body is called in a sentence, such as "cylinder"."""
    parameters: tuple[Parameter, ...]
    """All its parameters, including the sizes of each of its `shapes`."""
    symmetry_planes: Mapping[str, int]
    """The faces that are planes of symmetry besides the ligament, each with its normal axis."""
    bent: tuple[int, ...] = ()
    """The axes that are curved. In a sphere y is the latitude and z the longitude."""
    directions: tuple[str, ...] = ()
    """The names of a curved body's stresses along x, y and z."""
    shapes: Mapping[str, Sequence[type[Shape]]] = field(default_factory=lambda: SHAPES)
    """For each value of `shape` that it takes, the finite crack and then the infinitely long one,
    if there is one. These classes name the points at which K is reported."""
    loads: Mapping[str, LoadCase] = field(default_factory=dict)
    sketch: Callable[[CrackRatios], CrossSection] | None = None
    """Its cross-section. A flat plate needs none, since the crack's plane shows all of it."""
    solid: Callable[[CrackRatios], Solid] | None = None
    """The body of one crack for the general mesher, unless it is a plain wall."""
    arc: Callable[[CrackRatios], FrontArc | None] | None = None
    """The front of one crack that has passed its checks, or None if that is its shape's own."""
    has_notch: bool = False
    """Whether the crack starts at a sharp notch, so that K varies fast while it is shallow."""
    wall_words: str = "wall t = {t}"
    length_words: str = "whole length 2c = {2c} (c = {c})"
    long_words: str = "infinitely long"
    """How `wf` echoes the thickness, a finite crack's length and a crack with a/c = 0. The fields
    are the sizes a, c and t, or 2a, 2c and 2t."""

    @cached_property
    def by_name(self) -> Mapping[str, Parameter]:
        """Its parameters, by name."""
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def required(self) -> tuple[Parameter, ...]:
        """Its parameters that have no default, other than the crack's sizes."""
        return tuple(
            own for own in self.parameters if own.default is None and own.name not in _SIZES
        )

    def parameters_of(self, shape: str) -> Mapping[str, Parameter]:
        """Return its parameters by name, less the sizes that only its other shapes have."""
        return self._by_shape.get(shape) or self._without_other_sizes(SHAPES[shape][0])

    def sides_of(self, shape: str) -> tuple[str | None, ...]:
        """Return the values of `side` that tell cracks of this shape apart, the default first."""
        return SIDES if self.bent and SHAPES[shape][0].has_side else (None,)

    def size_along(self, axis: int) -> Parameter | None:
        """Return the parameter that is its whole size along a straight axis, if it has one."""
        return next((parameter for parameter in self.parameters if parameter.axis == axis), None)

    @cached_property
    def body_loads(self) -> tuple[str, ...]:
        """Its named loads that act on the body, so that only their K is known."""
        return tuple(name for name, load in self.loads.items() if load.pressure is None)

    @property
    def is_curved(self) -> bool:
        """Whether it has an inner radius, an inside and an outside."""
        return bool(self.bent)

    @property
    def is_cylinder(self) -> bool:
        """Whether it is curved about one axis only."""
        return len(self.bent) == 1

    @property
    def length_axis(self) -> int | None:
        """The axis along which its `length` is measured. A sphere has none."""
        return self.by_name["length"].axis if "length" in self.by_name else None

    @property
    def crack_runs_round(self) -> bool:
        """Whether z and c are arcs, so that they grow with the radius and the ends can meet."""
        return Z in self.bent

    @property
    def takes_pipe_bending(self) -> bool:
        """Whether the crack lies in a pipe's cross-section, where a bending moment opens it."""
        return self.is_cylinder and PIPE_BENDING in self.loads

    @property
    def is_symmetric_in_z(self) -> bool:
        """Whether the crack extends to negative z. If it does not, z = 0 is a free edge."""
        return "z_start" in self.symmetry_planes

    @property
    def has_free_surface(self) -> bool:
        """Whether x = 0 is a free surface. If it is not, the crack extends to negative x."""
        return "x_start" not in self.symmetry_planes

    @property
    def is_doubled(self) -> bool:
        """Whether it is a plate 2t thick, whose load is symmetric about the mid-plane."""
        return X in self.symmetry_planes.values()

    @property
    def takes_any_shape(self) -> bool:
        """Whether it is a plain wall, which takes buried, through and measured cracks too."""
        return self.shapes.keys() == SHAPES.keys()

    @cached_property
    def _by_shape(self) -> Mapping[str, Mapping[str, Parameter]]:
        return {name: self._without_other_sizes(own[0]) for name, own in self.shapes.items()}

    def _without_other_sizes(self, shape: type[Shape]) -> Mapping[str, Parameter]:
        others = _SIZES.difference(shape.sizes)
        return {name: own for name, own in self.by_name.items() if name not in others}
