"""`wf shock`."""

from typing import Any

import click

from wf.cli.answers import as_json_object
from wf.cli.options import Command, echoed_load, input_options, say_origin
from wf.cli.terminal import Grouped, Headed, overwrite_option
from wf.growth.critical.transient import shock_response
from wf.growth.jobs.shocks import KEYS, read_shock
from wf.inputs.inputs import Inputs, describe
from wf.inputs.options import ALL_LOADS
from wf.output import noted_warnings, say, write_all
from wf.records.growth_text import shock_text


def _shock_options(command: Command) -> Command:
    for name, (metavar, words) in reversed(KEYS.items()):
        settings: dict[str, Any] = {"cls": Grouped, "heading": "The shock", "metavar": metavar}
        command = click.option(f"--{name.replace('_', '-')}", help=words, **settings)(command)
    return command


@click.command("shock", cls=Headed)
@_shock_options
@input_options(without=("angles", "t_stress", "young"))
@click.option("-o", "--output", metavar="FILE", help="K and the temperatures against time, as CSV.")
@click.option("--plot", metavar="FILE", help="Draw them: .png, .svg or .pdf.")
@overwrite_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def shock_command(output: str, plot: str, overwrite: bool, as_json: bool, **options: Any) -> None:
    """K against time as a fluid cools or heats the wall, and its peak. Other loads are steady.

    \b
    wf shock --ri 2000 --t 200 --a 20 --c 60 --temperatures 290,20 --times 0,10min \\
        --film 5000 --conductivity 40 --diffusivity 1e-5 --young 200GPa --alpha 1.2e-5
    """
    given = {name: value for name in KEYS if (value := options.pop(name)) is not None}
    with noted_warnings() as warned:
        inputs = Inputs(**options)
        flaw, steady = inputs.flaw(), None
        if inputs.values.keys() & ALL_LOADS:
            steady = echoed_load(inputs, flaw)
        else:
            say(describe(flaw))
        shock, words = read_shock(given, flaw.units, inputs)
        say(f"load: {words}")
        found = shock_response(flaw, shock, inputs.source(flaw), steady=steady, **inputs.asked)
        say_origin(found.peak)
    files = [(output, found.csv().encode())] if output else []
    write_all(files + ([(plot, found.render(plot))] if plot else []), overwrite=overwrite)
    click.echo(as_json_object(found.to_dict(), warned) if as_json else shock_text(found))
