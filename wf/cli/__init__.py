"""The `wf` command."""

from collections import UserDict
from pkgutil import resolve_name

import click

from wf.cli.terminal import Program

_COMMANDS = {
    "sif": "wf.cli.sif:sif_command",
    "curve": "wf.cli.sif:curve_command",
    "assess": "wf.cli.assess:assess_command",
    "critical": "wf.cli.critical:critical_command",
    "grow": "wf.cli.grow:grow_command",
    "shock": "wf.cli.shock:shock_command",
    "table": "wf.cli.table:table_command",
    "fit": "wf.cli.fit:fit_command",
    "sources": "wf.cli.fit:sources_command",
}


class _LazyCommands(UserDict):
    """Commands that are imported on first use, so that each starts without the others' code."""

    def __getitem__(self, name: str) -> click.Command:
        command = self.data[name]
        return resolve_name(command) if isinstance(command, str) else command


@click.group(cls=Program, commands=_LazyCommands(_COMMANDS))
@click.version_option(package_name="femref")
def main() -> None:
    """Stress intensity factors from weight functions, without finite elements."""
