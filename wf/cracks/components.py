"""The components, each with its parameters. Every list of parameters is derived from them.

A new component is one more entry of `COMPONENTS`, and a new parameter is one more entry of its
component's `parameters`.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wf.cracks import cladding, surroundings, typed, walls
from wf.cracks.bodies.bar import BAR
from wf.cracks.bodies.hole_corner import HOLE_CORNER
from wf.cracks.bodies.nozzle_corner import NOZZLE_CORNER
from wf.cracks.bodies.weld_toe import WELD_TOE
from wf.cracks.component import PIPE_BENDING, Component, LoadCase
from wf.cracks.frame import X, Y, Z
from wf.cracks.shapes import Ellipse, Long
from wf.errors import InputError

_OTHER_SIZES = (walls.DEPTH, walls.CENTRE_DEPTH, walls.HALF_LENGTH)
_LONGEST_IN_PLATE = walls.longest("c/t", lambda crack: crack.c_t, 1000)
_LONGEST_IN_PIPE = walls.longest(
    "c / sqrt(Ri t)", lambda crack: crack.c_t / crack.ratio("ri_t") ** 0.5, 1600
)
# A crack round part of a shell bends it, which the 360-degree crack does not.
_NO_BOUND = "a/c = 0 gives the 360-degree crack, but a shorter crack can have a higher K than that"
_ROUND = (walls.aspect_ratio(slender=True, remedy=_NO_BOUND), *_OTHER_SIZES)
_QUARTER_ELLIPSE = (walls.aspect_ratio(), walls.DEPTH, walls.POISSON, walls.LENGTH)
_FURTHER = (surroundings.GAP, surroundings.RESTRAINED, *cladding.PARAMETERS)
_SURFACE_ONLY = {"surface": (Ellipse, Long)}

AXIAL = Component(
    "axial",
    "cylinder",
    parameters=(
        walls.aspect_ratio(_LONGEST_IN_PIPE, slender=True),
        *_OTHER_SIZES,
        walls.RADIUS,
        walls.POISSON,
        walls.LENGTH_ALONG_CRACK,
        surroundings.CRACKS,
        *_FURTHER,
    ),
    loads=cladding.LOADS,
    arc=surroundings.beside_neighbour,
    symmetry_planes={"z_start": Z, "y_end": Y},
    bent=(Y,),
    directions=("radial", "hoop", "axial"),
    sketch=walls.annulus,
)
CIRCUMFERENTIAL = Component(
    "circumferential",
    "cylinder",
    parameters=(*_ROUND, walls.RADIUS_ALONG_CRACK, walls.POISSON, walls.LENGTH, *_FURTHER),
    arc=surroundings.beside_neighbour,
    symmetry_planes={"z_start": Z, "z_end": Z},
    bent=(Z,),
    directions=("radial", "axial", "hoop"),
    loads={
        PIPE_BENDING: LoadCase("global bending of the pipe", walls.pipe_bending),
        **cladding.LOADS,
    },
    long_words="all round",
    sketch=walls.annulus,
)
SPHERE = Component(
    "sphere",
    "sphere",
    parameters=(*_ROUND, walls.RADIUS_ALONG_CRACK, walls.POISSON, *cladding.PARAMETERS),
    loads=cladding.LOADS,
    symmetry_planes={"z_start": Z, "z_end": Z},
    bent=(Y, Z),
    directions=("radial", "hoop", "hoop"),
    long_words="all round",
    sketch=walls.annulus,
)
PLATE = Component(
    "plate",
    "flat plate",
    parameters=(
        walls.aspect_ratio(_LONGEST_IN_PLATE, slender=True),
        *_OTHER_SIZES,
        walls.POISSON,
        walls.LENGTH,
        walls.WIDTH,
        *_FURTHER,
    ),
    loads=cladding.LOADS,
    arc=surroundings.beside_neighbour,
    symmetry_planes={"z_start": Z},
)
CORNER = Component(
    "corner",
    "flat plate",
    parameters=_QUARTER_ELLIPSE,
    symmetry_planes={},
    shapes={"surface": (Ellipse,)},
    length_words="length c = {c}",
)
EMBEDDED = Component(
    "embedded",
    "flat plate",
    parameters=_QUARTER_ELLIPSE,
    symmetry_planes={"z_start": Z, "x_start": X},
    shapes=_SURFACE_ONLY,
    wall_words="in the middle of a plate 2t = {2t} thick (t = {t})",
)
PAIR = Component(
    "pair",
    "flat plate",
    parameters=_QUARTER_ELLIPSE,
    symmetry_planes={"z_start": Z, "x_end": X},
    shapes=_SURFACE_ONLY,
    wall_words="one in each face of a plate 2t = {2t} thick (t = {t})",
)

COMPONENTS = {
    component.name: component
    for component in (
        AXIAL,
        CIRCUMFERENTIAL,
        PLATE,
        CORNER,
        EMBEDDED,
        PAIR,
        SPHERE,
        BAR,
        HOLE_CORNER,
        WELD_TOE,
        NOZZLE_CORNER,
    )
}
"""The built-in components."""
PART = Component(
    "part",
    "user's own part",
    parameters=(
        replace(walls.aspect_ratio(), limits=()),
        replace(walls.DEPTH, limits=(), faults=None),
        walls.POISSON,
    ),
    symmetry_planes={},
    shapes={"surface": (Ellipse,)},
    wall_words="thickness t = {t}",
    length_words="c = {c}",
)
"""A user's own part. It is known only through solved cracks, each with its `Part` and its arc."""
WITH_PART = COMPONENTS | {PART.name: PART}

_ALL = [walls.RADIUS, *(own for component in COMPONENTS.values() for own in component.parameters)]
PARAMETERS = {own.name: next(first for first in _ALL if first.name == own.name) for own in _ALL}
"""The first definition of each name. Ri/t leads, as it does in every table and title."""
SYMBOLS = {name: own.symbol for name, own in PARAMETERS.items()}
VARIABLES = tuple(name for name, own in PARAMETERS.items() if own.is_variable)
"""The parameters over which tables and fits interpolate."""
SETTABLE = tuple(name for name, own in PARAMETERS.items() if not own.has_option)
"""The parameters that `--set` gives."""


def component_named(crack: object) -> Component:
    """Return the component that a value of `crack` names."""
    if not isinstance(crack, str) or crack not in WITH_PART:
        raise InputError(f"crack = {crack!r} is unknown; choose from {', '.join(COMPONENTS)}")
    return WITH_PART[crack]


def components_with(name: str) -> list[str]:
    """Return the values of `crack` that have a parameter."""
    return [crack for crack, component in COMPONENTS.items() if name in component.by_name]


def settable(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of `--set` under their parameters' exact names, and refuse other names."""
    found = {}
    for key, value in given.items():
        name = typed.match(str(key), PARAMETERS)
        if name is None:
            known = (f"{own} (crack = {', '.join(components_with(own))})" for own in SETTABLE)
            raise InputError(
                f"the parameter {key!r:.60} is unknown; besides those with options of their own, "
                f"there are: {', '.join(known) or 'none'}"
            )
        if name not in SETTABLE:
            raise InputError(f"{name} has an option of its own; give it there, and not with set")
        if name in found:
            raise InputError(f"{name} is given twice; give it once")
        found[name] = value
    return found


def settable_help() -> str:
    """Return a sentence that lists the parameters of `--set`, for the help of a command."""
    each = (
        f"{name} ({', '.join(components_with(name))}): {PARAMETERS[name].meaning}"
        for name in SETTABLE
    )
    return "; ".join(each) + "." * bool(SETTABLE)
