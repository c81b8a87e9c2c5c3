"""The options that `wf sif` and `wf curve` share, and the objects that they describe."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from wf.cli.terminal import Numbers
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import CRACKS, SIDES
from wf.cracks.units import Units
from wf.errors import InputError
from wf.intensity.families import FAMILIES
from wf.intensity.opening import open_source
from wf.loads.base import Load, Sum
from wf.loads.cylinder import ENDS, PipeBending, Pressure, Thermal
from wf.loads.notch import Notch
from wf.loads.polynomials import Bending, Membrane, Polynomial, WeldResidual
from wf.output import say
from wf.reading.stresses.fields import read_field
from wf.reading.stresses.profiles import ORIGINS, read_profile
from wf.sources.advice import solving_advice
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source
from wf.sources.catalogue import PUBLISHED, published
from wf.sources.formula import given
from wf.sources.values import Body, ratios_of

Options = dict[str, Any]


# Each load given by numbers: its option's type, its constructor and its help.
_LOADS: dict[str, tuple[Numbers, Callable[..., Load], str]] = {
    "poly": (Numbers("S0,S1,..."), lambda *S: Polynomial(S), "The sum of Sn (x/t)^n."),
    "pressure": (Numbers("P", 1), Pressure, "Internal pressure, on an inside crack's faces too."),
    "membrane": (Numbers("S", 1), Membrane, "Uniform stress."),
    "bending": (Numbers("S", 1), Bending, "Through-wall bending; S at the cracked surface."),
    "pipe-bending": (
        Numbers("IN_PLANE[,OUT_OF_PLANE]", 1, 2),
        PipeBending,
        "Bending of the pipe: the outer stress in line with the crack, and a quarter turn on.",
    ),
    "thermal": (
        Numbers("DT,E,ALPHA[,NU]", 3, 4),
        Thermal,
        "Steady heat flow; DT is inside less outside, and E is in the unit of stress.",
    ),
    "weld-residual": (Numbers("YIELD", 1), WeldResidual, "API 579's seam weld residual stress."),
    "notch": (
        Numbers("S,RADIUS[,ROOT]", 2, 3),
        Notch,
        "A round notch under the remote stress S, with its root at x = ROOT (default RADIUS).",
    ),
}
_PROFILE_OPTIONS = ("column", "depth_column", "profile_table", "profile_units", "profile_origin")
_NEEDS = {
    **dict.fromkeys(_PROFILE_OPTIONS, ("profile", "field")),
    **dict.fromkeys(("z_column", "symmetric"), ("field",)),
    **dict.fromkeys(("no_face_pressure", "ends"), ("pressure",)),
}

decimal_option = click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if a file leaves it open."
)

_SHARED = [
    click.option("--crack", type=click.Choice(CRACKS), default="axial", show_default=True),
    click.option("--side", type=click.Choice(SIDES), help="Of a cylinder.  [default: inside]"),
    click.option("--ri", type=float, help="Inner radius of a cylinder."),
    click.option("--t", type=float, required=True, help="Wall thickness."),
    click.option("--profile", metavar="FILE", multiple=True, help="Depth and stress: text, .xlsx."),
    click.option("--field", metavar="FILE", multiple=True, help="Rows of x, z and stress."),
    click.option("--z-column", metavar="NAME", help="The field's z column, or its number."),
    click.option("--symmetric", is_flag=True, help="Mirror a field that is on one side of z = 0."),
    click.option("--column", metavar="NAME", help="The file's stress column, or its number."),
    click.option("--depth-column", metavar="NAME", help="Its depth column, or its number."),
    click.option("--profile-table", metavar="N", help="Its table or sheet, if it has several."),
    click.option("--profile-units", metavar="LENGTH,STRESS", help="Its units, if it names none."),
    click.option(
        "--profile-origin", type=click.Choice(ORIGINS), help="What its depths count from."
    ),
    decimal_option,
    *(
        click.option(f"--{name}", type=numbers, metavar=numbers.name, multiple=True, help=text)
        for name, (numbers, _, text) in _LOADS.items()
    ),
    click.option("--no-face-pressure", is_flag=True, help="Keep --pressure off the crack's faces."),
    click.option("--ends", type=click.Choice(ENDS), help="Under --pressure.  [default: closed]"),
    click.option(
        "--table", metavar="PATH", help="A case, a study, a table or a fit.  [default: the atlas]"
    ),
    click.option("--source", type=click.Choice(PUBLISHED), help="A published solution."),
    click.option("--reference", type=Numbers("Y0,Y1[,F0,F1]", 2, 4), help="This crack's own G."),
    click.option("--nu", type=float, help="Poisson's ratio, if the table holds several."),
    click.option("--length", type=float, help="Length over t (inf: endless), if it holds several."),
    click.option("--method", type=click.Choice(FAMILIES), help="[default: fe, else universal]"),
    click.option("--extrapolate", is_flag=True, help="Accept a crack outside the source's range."),
    click.option("--length-unit", metavar="UNIT", default=Units.length, show_default=True),
    click.option("--stress-unit", metavar="UNIT", default=Units.stress, show_default=True),
    click.option("--k-unit", metavar="UNIT", default=Units.K, show_default=True),
]


def shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options for the body, the loads, the source and the units."""
    for option in reversed(_SHARED):
        command = option(command)
    return command


def make_flaw(options: Options, a: Any, c: Any) -> Flaw:
    """The flaw with these depths and half-lengths."""
    units = Units(options["length_unit"], options["stress_unit"], options["k_unit"])
    return Flaw(a=a, c=c, units=units, **{k: options[k] for k in ("t", "ri", "crack", "side")})


def make_load(options: Options, flaw: Flaw) -> Load:
    """The sum of all the loads. How each file was understood goes to standard error."""
    for key, needed in _NEEDS.items():
        if options[key] and not any(options[name] for name in needed):
            flags = f"--{key.replace('_', '-')} needs --{' or --'.join(needed)}"
            raise InputError(f"{flags}; add it, or drop this")
    loads: list[Load] = []
    reading = {k.removeprefix("profile_"): options[k] for k in (*_PROFILE_OPTIONS, "decimal")}
    for path in options["profile"]:
        loads.append(profile := read_profile(path, flaw, **reading))
        say(f"profile {profile.description}")
    for path in options["field"]:
        along = {key: options[key] for key in ("z_column", "symmetric")}
        loads.append(field := read_field(path, flaw, **reading, **along))
        say(f"field {field.description}")
    pressure = {"faces": not options["no_face_pressure"], "ends": options["ends"] or "closed"}
    for name, (_, build, _) in _LOADS.items():
        extra = pressure if name == "pressure" else {}
        loads += [build(*numbers, **extra) for numbers in options[name.replace("-", "_")]]
    if not loads:
        raise InputError(
            f"no load is given; add --profile, --field, --{', --'.join(_LOADS)}, or several"
        )
    return Sum(tuple((1.0, load) for load in loads))


def make_source(options: Options, flaw: Flaw) -> Source:
    """The source of reference values that the options name, or else the atlas."""
    openers: dict[str, Callable[[Any], Source]] = {
        "table": lambda path: open_source(path, decimal=options["decimal"]),
        "source": published,
        "reference": lambda values: given(*values),
    }
    chosen = [key for key in openers if options[key] is not None]
    if len(chosen) > 1:
        raise InputError(
            f"--{' and --'.join(chosen)} are each a source of reference values; give one of them"
        )
    source = openers[chosen[0]](options[chosen[0]]) if chosen else open_atlas()
    body = {key: options[key] for key in ("nu", "length")}
    try:
        return source.select(**body)
    except InputError as error:
        advice = solving_advice(replace(Body.of(flaw), **body), ratios_of(flaw))
        raise InputError(f"{error}, or {advice}") from None
