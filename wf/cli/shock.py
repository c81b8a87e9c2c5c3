"""`wf shock`."""

from typing import Any

import click
import numpy as np

from wf.cli.answers import new_record, report_option
from wf.cli.options import Command, echoed_load, input_options, say_origin
from wf.cli.terminal import Grouped, Headed, overwrite_option
from wf.growth.critical.margin import LIMITATIONS
from wf.growth.critical.transient import shock_response
from wf.growth.jobs.shocks import KEYS, TOUGHNESS_KEYS, read_shock, read_shock_toughness
from wf.inputs.inputs import Inputs, describe
from wf.inputs.options import ALL_LOADS
from wf.output import as_json_object, say, write_all
from wf.records.growth_text import shock_text
from wf.records.record import shock_page


def _shock_options(command: Command) -> Command:
    for heading, keys in (("The toughness", TOUGHNESS_KEYS), ("The shock", KEYS)):
        for name, (metavar, words) in reversed(keys.items()):
            settings: dict[str, Any] = {"cls": Grouped, "heading": heading, "metavar": metavar}
            command = click.option(f"--{name.replace('_', '-')}", help=words, **settings)(command)
    return command


@click.command("shock", cls=Headed)
@_shock_options
@input_options(without=("angles", "t_stress", "young"))
@click.option("-o", "--output", metavar="FILE", help="K and the temperatures against time, as CSV.")
@click.option("--plot", metavar="FILE", help="Draw them: .png, .svg or .pdf.")
@report_option
@overwrite_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def shock_command(output: str, plot: str, overwrite: bool, as_json: bool, **options: Any) -> None:
    """K against time as a fluid cools or heats the wall, its peak, and its margin on a toughness.

    Other loads are steady.

    \b
    wf shock --ri 2000 --t 200 --a 20 --c 60 --temperatures 290,20 --times 0,10min \\
        --film 5000 --conductivity 40 --diffusivity 1e-5 --young 200GPa --alpha 1.2e-5
    """
    given, of_toughness = (
        {name: value for name in keys if (value := options.pop(name)) is not None}
        for keys in (KEYS, TOUGHNESS_KEYS)
    )
    report = options.pop("report")
    with new_record() as record:
        inputs = Inputs(**options)
        flaw, steady, has_pressure = inputs.flaw(), None, "pressure" in inputs.values
        shock, words = read_shock(given, flaw.units, inputs, has_pressure)
        if inputs.values.keys() & ALL_LOADS:
            is_the_shocks = shock.pressure and not has_pressure
            others = inputs.but(ends=None, no_face_pressure=None) if is_the_shocks else inputs
            steady = echoed_load(others, flaw)
        else:
            say(describe(flaw))
        say(f"load: {words}")
        toughness, table = read_shock_toughness(of_toughness, shock.scale_in(flaw.units), inputs)
        source = inputs.source(flaw)
        found = shock_response(
            flaw, shock, source, steady=steady, toughness=toughness, **inputs.asked
        )
        if margin := found.margin:
            curve = margin.curve.describe(flaw.units, margin.scale)
            say(f"toughness: {curve}{f'; from {table}' * bool(table)}")
            say(f"note: {'; '.join(LIMITATIONS)}")
            if margin.time > (last := np.max(times := np.asarray(shock.times))) > np.min(times):
                say(f"note: the least margin is after {last:g} s, in the fluid's last state")
        say_origin(found.peak)
    files = [(output, found.csv().encode())] if output else []
    files += [(report, shock_page(record, found, source))] if report else []
    write_all(files + ([(plot, found.render(plot))] if plot else []), overwrite=overwrite)
    click.echo(as_json_object(found.to_dict(), record.warnings) if as_json else shock_text(found))
