"""The options that describe a crack, its loads and its source, and how each one's value is read.

The command line, a list's columns and `wf.Inputs` all take their names and rules from here. A new
option is one more entry of `OPTIONS`.
"""

import math
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from wf.cracks import typed
from wf.cracks.components import PARAMETERS, SETTABLE, WITH_PART, settable, settable_help
from wf.cracks.frame import SIDES
from wf.cracks.quantities import Quantity
from wf.cracks.shapes import SHAPES
from wf.cracks.units import SYSTEMS
from wf.errors import InputError, require
from wf.intensity.families import FAMILIES
from wf.loads.base import Load
from wf.loads.cylinder import ENDS, AxialForce, Moment, PipeBending, Pressure, Thermal
from wf.loads.notch import Notch
from wf.loads.polynomials import Bending, GirthWeldResidual, Membrane, Polynomial, WeldResidual
from wf.numerics import finite_array
from wf.paths import declare_input
from wf.reading.stresses.choices import ORIGINS, REPEATS
from wf.sources.catalogue import PUBLISHED


@dataclass(frozen=True)
class Option:
    """An option whose value is a text, such as a column's name. Reading a value twice is safe."""

    name: str
    help: str
    metavar: str = ""

    repeats: ClassVar[bool] = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def read(self, given: Any) -> Any:
        """Return the value, from a text or from the type that Python and TOML have for it."""
        require(self.flag, given, (str, int, os.PathLike), "a name")
        return given


class Files(Option):
    """The paths of inputs, which no output may replace even if they are never read."""

    repeats = True

    def read(self, given: Any) -> Any:
        for path in _listed(given):
            declare_input(Option.read(self, path))
        return _listed(given)


class Tables(Files):
    """Sources of reference values. A single one stays a single path."""

    def read(self, given: Any) -> Any:
        paths = super().read(given)
        return paths[0] if len(paths) == 1 else tuple(paths)


class Names(Option):
    """Names, of which each use may give several between commas."""

    repeats = True

    def read(self, given: Any) -> Any:
        return [str(Option.read(self, name)) for name in _listed(given)]


class Switch(Option):
    """An option that is either given or not."""

    def read(self, given: Any) -> Any:
        require(self.flag, given, bool, "true or false")
        return given or None


@dataclass(frozen=True)
class Choice(Option):
    """An option whose value is one of some names."""

    choices: Collection[str] = ()

    def read(self, given: Any) -> Any:
        return typed.name(self.flag, given, self.choices)


@dataclass(frozen=True)
class Measure(Option):
    """One quantity. With `percent` it may be a percentage of the wall."""

    kind: str = "length"
    percent: bool = False
    takes_arrays: bool = True

    def read(self, given: Any) -> Any:
        return Quantity.read(self.flag, given, self.kind, percent=self.percent)


class BodyLength(Measure):
    """The body's length over its wall thickness, which is easily taken for the crack's length."""

    def read(self, given: Any) -> Any:
        if isinstance(given, Quantity):
            return given
        try:
            return super().read(PARAMETERS[self.name].read(self.flag, given))
        except InputError:
            raise InputError(f"{given!r:.60} is not a ratio: {NOT_THE_CRACKS_LENGTH}") from None


class Setting(Measure):
    """A parameter of the component that `--set` gives. A length is a size, and may be infinite."""

    @property
    def flag(self) -> str:
        return f"--set {self.name}"

    def read(self, given: Any) -> Any:
        return super().read(math.inf if typed.is_infinite(given) else given)


class Assignments(Option):
    """The option `--set`: texts NAME=VALUE, or a dictionary of the values by name."""

    repeats = True

    def read(self, given: Any) -> Any:
        return settable(given if isinstance(given, Mapping) else typed.assignments(_listed(given)))


class NamedLoads(Option):
    """Texts NAME or NAME=FACTOR, or a dictionary of the factors by name. A repeated name adds."""

    repeats = True

    def read(self, given: Any) -> Any:
        factors: dict[str, Any] = {}
        for use in _listed(given):
            if not isinstance(use, Mapping):
                require(self.flag, use, str, "a load's name, or NAME=FACTOR")
                name, has_factor, factor = use.rpartition("=")
                use = {name.strip(): factor} if has_factor else {use: 1}
            for name, factor in use.items():
                what = f"the factor of {self.flag} {name}"
                factor = typed.number(what, factor) if isinstance(factor, str) else factor
                factors[name] = factors.get(name, 0) + finite_array(what, factor)
        return factors or None


@dataclass(frozen=True)
class Measures(Option):
    """Quantities between commas, of which the last of `kinds` repeats. No `counts` allows any."""

    kinds: Sequence[str] = ("ratio",)
    counts: Sequence[int] = ()
    takes_arrays: bool = False

    def kind(self, place: int) -> str:
        return self.kinds[min(place, len(self.kinds) - 1)]

    def read(self, given: Any) -> Any:
        return self.read_one(given)

    def read_one(self, given: Any) -> tuple[Quantity, ...]:
        """The quantities of one use of the option."""
        parts = given.split(",") if isinstance(given, str) else _listed(given)
        is_grouped = isinstance(given, str) and re.search(r"\d,0\d", given)
        if is_grouped or not parts or (self.counts and len(parts) not in self.counts):
            raise InputError(
                f"{self.flag} = {given!r:.60} is not {self.metavar}; give numbers with decimal "
                "points, and nothing between thousands"
            )
        found = [Quantity.read(self.flag, part, self.kind(i)) for i, part in enumerate(parts)]
        with_unit = {q.kind for q in found if q.unit}
        if any(q.kind in with_unit and not q.unit and np.any(q.value) for q in found):
            raise InputError(
                f"{self.flag} = {given!r:.60} has numbers with and without a unit; give each "
                "its own, with decimal points and nothing between thousands"
            )
        return tuple(found)


@dataclass(frozen=True)
class LoadOption(Measures):
    """A load that is given by numbers, from which `build` makes it. It may be repeated."""

    build: Callable[..., Load] = Membrane

    repeats = True

    def read(self, given: Any) -> Any:
        """A list holds several uses; but for a load of several numbers, a flat one is one use."""
        uses = _listed(given)
        is_flat = not any(isinstance(use, list | tuple) or "," in str(use) for use in uses)
        is_one = is_flat and tuple(self.counts) != (1,)
        return [self.read_one(use) for use in ([uses] if is_one else uses)]


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _choice(name: str, choices: Collection[str], help: str) -> Choice:
    return Choice(name, help, f"[{'|'.join(choices)}]", choices)


def _load(
    name: str, build: Callable[..., Load], metavar: str, kinds: str, help: str, arrays: bool = True
) -> LoadOption:
    """The metavar tells how many numbers there are: those in brackets may be left out."""
    least, most = metavar.partition("[")[0].count(",") + 1, metavar.count(",") + 1
    counts = () if "..." in metavar else tuple(range(least, most + 1))
    return LoadOption(name, help, metavar, kinds.split(), counts, arrays, build)


def _polynomial(*terms: Any) -> Load:
    return Polynomial(np.stack(np.broadcast_arrays(*terms), axis=-1))


NOT_THE_CRACKS_LENGTH = (
    "--length is the BODY's length over t; give the crack's whole length with --crack-length, "
    "or half of it with --c"
)
NO_WHOLE_LENGTH = "a part may cut the ellipse anywhere, so give its semi-axis c, not a whole length"
RADII, DEPTHS, LENGTHS = ("ri", "od", "id"), ("a", "a_t"), ("c", "crack_length", "a_c", "c_t")
CENTRES = ("d", "d_t")
"""Each of these says the same in several ways, of which one is given."""
ATLAS = "atlas"
"""The value of `table` that names the shipped atlas."""
SOURCES = ("table", "source", "reference")

SET = Assignments(
    "set",
    f"A further parameter; a length is a size. May be repeated. {settable_help()}",
    "NAME=VALUE",
)
SETTINGS = {
    name: Setting(name, own.meaning, kind="length" if own.is_length else "ratio")
    for name, own in PARAMETERS.items()
    if name in SETTABLE
}
"""The parameters that `--set` gives. In Python and in a job file each is a key of its own too."""

_BODY = [
    _choice("crack", WITH_PART, "[default: axial, or the part of a --table]"),
    _choice("side", SIDES, "The cracked surface of a pipe.  [default: inside]"),
    _choice("shape", SHAPES, "[default: surface]"),
    Measure("t", "Wall thickness.", "SIZE"),
    Measure("od", "A pipe's outside diameter,", "SIZE"),
    Measure("id", "or its inside diameter,", "SIZE"),
    Measure("ri", "or its inner radius.", "SIZE"),
    Measure(
        "a", "The crack's depth, which may be a percentage of the wall (40%),", "SIZE", percent=True
    ),
    Measure("a_t", "or that depth over the wall.", "RATIO", "ratio"),
    Measure("crack_length", "The crack's WHOLE length; inf if long or 360-degree,", "SIZE"),
    Measure("c", "or HALF of that length,", "SIZE"),
    Measure("a_c", "or the depth over that half (0 if long),", "RATIO", "ratio"),
    Measure("c_t", "or that half over the wall.", "RATIO", "ratio"),
    Measure(
        "d", "The depth of a buried crack's centre; --a is HALF its height.", "SIZE", percent=True
    ),
    Measure("d_t", "That depth over the wall.", "RATIO", "ratio"),
]
_LOADS = [
    _load("pressure", Pressure, "P", "stress", "Internal; on a wetted crack's faces too."),
    Switch("no_face_pressure", "Keep --pressure off the crack's faces."),
    _choice("ends", ENDS, "Under --pressure.  [default: closed]"),
    _load("axial_force", AxialForce, "F", "force", "Tension along the pipe, such as 500kN."),
    _load(
        "moment", Moment, "IN_PLANE[,OUT_OF_PLANE]", "moment",
        "Bending of the pipe, such as 50kNm; a positive one opens the crack.",
    ),
    _load(
        "pipe_bending", PipeBending, "IN_PLANE[,OUT_OF_PLANE]", "stress",
        "Bending of the pipe as outer-fibre stresses: at the crack, and a quarter turn from it.",
    ),
    NamedLoads("load", "A load of a part's model file, by its name.", "NAME[=FACTOR]"),
    _load("membrane", Membrane, "S", "stress", "Uniform stress."),
    _load("bending", Bending, "S", "stress", "Through-wall bending; S at the cracked surface."),
    _load("poly", _polynomial, "S0,S1,...", "stress", "The sum of Sn (x/t)^n."),
    _load(
        "thermal", Thermal, "DT,E,ALPHA[,NU]", "temperature stress expansion ratio",
        "Steady heat flow; DT is inside less outside, and E is a stress.",
    ),
    _load("weld_residual", WeldResidual, "YIELD", "stress", "API 579's stress in a seam weld."),
    LoadOption(
        "girth_weld_residual", "That across a girth weld; HEAT_INPUT is such as 1.5kJ/mm.",
        "YIELD,HEAT_INPUT", ("stress", "heat input"), (2,), True, GirthWeldResidual,
    ),
    _load(
        "notch", Notch, "S,RADIUS[,ROOT]", "stress length",
        "A round notch under the remote stress S, with its root at x = ROOT (default RADIUS).",
        arrays=False,
    ),
]  # fmt: skip
_FILES = [
    Files("profile", "Depth and stress, as text or a workbook.", "FILE"),
    Files("field", "Rows of x, z and stress.", "FILE"),
    Option("column", "The file's stress column, or its number.", "NAME"),
    Option("depth_column", "Its depth column, or its number.", "NAME"),
    Option("profile_table", "Its table or sheet, if it has several.", "N"),
    Option("curve", "Its time or case, if the rows hold several.", "NAME"),
    Option("profile_units", "Its units, if it names none.", "LENGTH,STRESS"),
    _choice("profile_origin", ORIGINS, "What its depths count from."),
    _choice("profile_repeats", REPEATS, "What several stresses at one depth are."),
    Option("z_column", "The field's z column, or its number.", "NAME"),
    Switch("symmetric", "Mirror a field that is on one side of z = 0."),
    _choice("decimal", (".", ","), "The decimal mark, if a file leaves it open."),
]
_UNITS = [
    _choice("units", SYSTEMS, "si is mm, MPa and MPa m^0.5; us is in, ksi and ksi in^0.5."),
    Option("length_unit", "Of a size without its own unit.", "UNIT"),
    Option("stress_unit", "Of a stress without its own unit.", "UNIT"),
    Option("k_unit", "Of K.", "UNIT"),
]
_ONE_RATIO: dict[str, Any] = {"metavar": "RATIO", "kind": "ratio", "takes_arrays": False}
_SOURCE = [
    Tables(
        "table",
        "A case, a study, a table, a fit, or atlas; of several, the first that holds the crack.",
        "PATH",
    ),
    _choice("source", PUBLISHED, "A published solution."),
    Measures("reference", "This crack's own G.", "Y0,Y1[,F0,F1]", counts=(2, 4)),
    Measure("nu", "Poisson's ratio, if the table holds several.", **_ONE_RATIO),
    BodyLength("length", "The BODY's length over t, if it holds several.", **_ONE_RATIO),
    Option("part", "The user's part, if it holds several.", "NAME[=VALUE]"),
    _choice("method", FAMILIES, "[default: fe, else universal]"),
    Switch("extrapolate", "Accept a crack outside the source's range."),
]
_FRONT = [
    Measures("angles", "K there too: 0 is z = c, 180 z = -c; x/t if through.", "DEGREES,..."),
    Switch("t_stress", "T11 and T33 at the angles, or at the deepest point."),
    Measure("young", "Young's modulus, for a through crack's opening area.", "E", "stress"),
]

HEADINGS: dict[str, Sequence[Option]] = {
    "The crack": [*_BODY, SET],
    "Loads, which add up": _LOADS,
    "Loads from files": _FILES,
    "Units (any value may carry its own, as in 3/8in or 1000psi)": _UNITS,
    "Reference values": _SOURCE,
    "Further results": _FRONT,
}
OPTIONS = {option.name: option for own in HEADINGS.values() for option in own if option is not SET}
LOADS = {name: option for name, option in OPTIONS.items() if isinstance(option, LoadOption)}
FILES = [option.name for option in _FILES if isinstance(option, Files)]
ALL_LOADS = (*LOADS, *FILES, "load")
"""Every option that gives a load."""
FURTHER: dict[str, Option] = {
    option.name: option
    for option in (
        Measure("toughness", "For K anywhere on the front.", "K", "K"),
        Measure("yield_stress", "The yield strength.", "S", "stress"),
        Measure("tensile_strength", "With the two above, it checks collapse too.", "S", "stress"),
        Measure(
            "depth_tolerance",
            "Added to the depth: a size, or 10% of the wall.",
            "SIZE",
            percent=True,
        ),
        Measure("length_tolerance", "Added to the WHOLE length.", "SIZE"),
        Option("steady", "A load that the factor leaves alone, such as profile.", "LOAD"),
        Measure(
            "r_ratio",
            "The loads cycle between R times and once their value.",
            "R",
            "ratio",
            takes_arrays=False,
        ),
        Measures("paris", "C dK^M, in m a cycle with K in MPa m^0.5.", "C,M", counts=(2,)),
        Measure(
            "threshold",
            "The range of K below which nothing grows; in --k-unit, or else the law's.",
            "K",
            "K",
            takes_arrays=False,
        ),
        _choice("law_units", SYSTEMS, "us is in a cycle, with ksi in^0.5.  [default: as --units]"),
        Switch("fixed_shape", "Keep a/c as it is."),
        Measure(
            "until_a_t",
            "A depth over the wall; 1 goes on through it.  [default: 0.8]",
            "RATIO",
            "ratio",
        ),
    )
}
"""The options that `wf assess`, `critical` and `grow` add. A list may have columns for them."""
TOLERANCES = ("depth_tolerance", "length_tolerance")
UNITS = [option.name for option in _UNITS]

READING = (
    "column",
    "depth_column",
    "profile_table",
    "curve",
    "profile_units",
    "profile_origin",
    "profile_repeats",
)
"""Without `profile_`, these are the arguments of `read_profile` and `read_field`."""
NEEDS = {
    **dict.fromkeys(READING, ("profile", "field")),
    **dict.fromkeys(("z_column", "symmetric"), ("field",)),
    **dict.fromkeys(("no_face_pressure", "ends"), ("pressure",)),
}
"""An option that says nothing without one of some others."""
