"""The options of `wf.inputs.options` on the command line, and the echo of what they describe."""

from collections.abc import Callable, Collection
from typing import Any

import click
import numpy as np

from wf.cli.terminal import Grouped
from wf.cracks.flaw import Flaw
from wf.failure.options import CHOICES
from wf.inputs.inputs import Inputs, describe, total
from wf.inputs.options import FURTHER, HEADINGS, OPTIONS, LoadOption, Option, Switch
from wf.intensity.result import Result
from wf.loads.base import Load
from wf.output import say
from wf.records.text import notes_of

Command = Callable[..., None]


def _as_click(
    option: Option, heading: str | None = None, *aliases: str
) -> Callable[[Command], Command]:
    def read(ctx: click.Context, param: click.Parameter, given: Any) -> Any:
        if isinstance(option, LoadOption):  # Each use is a load of its own.
            return [option.read_one(use) for use in given]
        return None if given in (None, ()) else option.read(given)

    settings: dict[str, Any] = {"metavar": option.metavar, "multiple": option.repeats}
    if isinstance(option, Switch):
        settings = {"is_flag": True}
    return click.option(
        option.flag,
        *aliases,
        cls=Grouped,
        heading=heading,
        help=option.help,
        callback=read,
        **settings,
    )


decimal_option = _as_click(OPTIONS["decimal"])


def further_options(heading: str, *names: str) -> Callable[[Command], Command]:
    """Add some of the options that `wf sif` lacks, under a heading."""
    return headed_options(heading, *(FURTHER[name] for name in names))


def headed_options(heading: str, *options: Option) -> Callable[[Command], Command]:
    """Add some options under a heading."""

    def add(command: Command) -> Command:
        for option in reversed(options):
            command = _as_click(option, heading)(command)
        return command

    return add


def criterion_options(command: Command) -> Command:
    """Add the options of the material and of the failure assessment diagram."""
    options = [FURTHER[name] for name in ("toughness", "yield_stress", "tensile_strength")]
    for option in reversed([*options, *CHOICES.values()]):
        aliases = ["--yield"] * (option.name == "yield_stress")
        command = _as_click(option, "Fracture and collapse", *aliases)(command)
    return command


steady_option = click.option(
    "--steady",
    metavar="LOAD",
    multiple=True,
    help=FURTHER["steady"].help,
    cls=Grouped,
    heading="Fracture and collapse",
)


def input_options(without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Add the options for the crack, the loads, the units and the source, under their headings."""

    def add(command: Command) -> Command:
        for heading, options in reversed(HEADINGS.items()):
            for option in reversed(options):
                if option.name not in without:
                    command = _as_click(option, heading)(command)
        return command

    return add


def echoed_load(inputs: Inputs, flaw: Flaw) -> Load:
    """Return the sum of the loads, and echo them and the crack to standard error."""
    say(describe(flaw))
    return total(inputs.loads(flaw), say)


def say_stress(flaw: Flaw, load: Load) -> None:
    """Echo the total stress at the least and the largest depth of a single crack."""
    if not flaw.shape and not load.shape and any(load.split()):
        ends = np.broadcast_to(load.stress(np.array([flaw.top, flaw.bottom]), flaw), 2)
        mouth, tip = (f"{stress:.5g} {flaw.units.stress}" for stress in ends)
        first, last = flaw.outline.depth_range
        if flaw.arc is not None:
            first, last = (f"{x:.5g} {flaw.units.length}" for x in (flaw.top, flaw.bottom))
        besides = ", besides the named loads" * bool(load.named(flaw))
        say(f"stress on the crack: {mouth} at x = {first}, and {tip} at x = {last}{besides}")


def say_origin(result: Result) -> None:
    """Echo the method, the source and their conventions to standard error."""
    say(f"{result.method} method on {result.source}")
    for note in notes_of(result):
        say(f"note: {note}")
