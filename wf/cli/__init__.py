"""The `wf` command."""

import click

from wf.cli.critical import critical_command
from wf.cli.fit import fit_command, sources_command
from wf.cli.grow import grow_command
from wf.cli.shock import shock_command
from wf.cli.sif import curve_command, sif_command
from wf.cli.table import table_command
from wf.cli.terminal import Program


@click.group(
    cls=Program,
    commands=[
        sif_command,
        curve_command,
        critical_command,
        grow_command,
        shock_command,
        table_command,
        fit_command,
        sources_command,
    ],
)
@click.version_option(package_name="femref")
def main() -> None:
    """Stress intensity factors from weight functions, without finite elements."""
