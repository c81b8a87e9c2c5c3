"""Options that several subcommands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from femref.meshing.swept.settings import AIMS, QUALITIES
from wf.cli.terminal import Name, Number, Numbers, set_option
from wf.cracks.components import PARAMETERS, SETTABLE
from wf.cracks.frame import SIDES
from wf.cracks.geometry import CRACKS, KEYS, Geometry
from wf.cracks.parameters import Parameter
from wf.cracks.shapes import SHAPES
from wf.errors import InputError

Command = Callable[..., None]


class _Ratio(click.ParamType):
    """The value of one parameter. A dimension that is infinite is read as None."""

    name = "number"

    def __init__(self, parameter: Parameter) -> None:
        self.parameter = parameter

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        ratio = self.parameter.read(self.parameter.flag.strip(" ="), value)
        return None if ratio == math.inf == self.parameter.default else ratio


class _Front(click.ParamType):
    name = "file"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from wf.reading.fronts import read_front

        return read_front(Path(value))


def quality_option(default: str = "standard") -> Callable[[Command], Command]:
    """Add `--quality`, whose help states the error at which each quality aims."""
    aims = ", ".join(f"{name} {100 * aim:g}%" for name, aim in AIMS.items())
    return click.option(
        "--quality", type=Name(list(QUALITIES)), default=default, show_default=True,
        help=f"The aims for the error of G0 and G1 at the deepest point: {aims}.",
    )  # fmt: skip


degree_option = click.option(
    "--degree", type=int, help="The elements' degree, 2 to 7; 2 is the quarter-point element."
)
mesher_option = click.option(
    "--mesher", type=Name(["swept", "gmsh"]),
    help="Sweep hexahedra along the front, or mesh the real solid.  [default: swept]",
)  # fmt: skip
model_argument = click.argument(
    "model", metavar="[MODEL.toml]", required=False, type=click.Path(path_type=Path)
)
angles_option = click.option(
    "--angles",
    type=Numbers(),
    help="Degrees along the front, such as 22.5,45; x/t if it is through.",
)
jobs_option = click.option(
    "--jobs", type=int, help="Cases at a time.  [default: what the cores and memory allow]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Solve on the workers of this Dask scheduler."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def parameter_option(parameter: Parameter) -> Callable[[Command], Command]:
    """Add the option of a parameter that has one of its own."""
    return click.option(parameter.flag.strip(), type=_Ratio(parameter), help=parameter.help)


_CASE = [
    click.option("--crack", type=Name(CRACKS), default="axial", show_default=True),
    click.option("--shape", type=Name(list(SHAPES)), default="surface", show_default=True),
    click.option("--side", type=Name(SIDES), help="Of a cylinder or a sphere.  [default: inside]"),
    *(parameter_option(own) for own in PARAMETERS.values() if own.has_option),
    set_option,
    click.option("--front", type=_Front(), help="Points x/t, z/t, in place of --a-c and --a-t."),
    quality_option(),
    click.option(
        "--refine", type=Number(), default=1.0, help="Make the elements this much smaller."
    ),
]


def case_options(command: Command) -> Command:
    """Add the options of the geometry, the quality and the refinement."""
    for option in reversed(_CASE):
        command = option(command)
    return command


def drop_geometry(options: dict[str, Any]) -> None:
    """Remove the geometry's options from those of a command that has a model file; refuse any."""
    context = click.get_current_context()
    for option in context.command.params:
        if option.name == "settings" or (option.name in KEYS and option.name not in SETTABLE):
            del options[option.name]
            if context.get_parameter_source(option.name) is ParameterSource.COMMANDLINE:
                raise InputError(
                    f"{option.opts[0]} does not apply to a model file, which gives the body and "
                    "its cracks; leave it out"
                )


def take_geometry(options: dict[str, Any]) -> Geometry:
    """Remove the geometry's options from a command's, and build it."""
    given = {key: options.pop(key) for key in KEYS if key not in SETTABLE}
    for name, text in options.pop("settings").items():
        given[name] = PARAMETERS[name].read(name, text)
    return Geometry(**{key: value for key, value in given.items() if value is not None})
