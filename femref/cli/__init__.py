"""The `femref` command. Each subcommand imports the heavy modules only when it runs."""

import click

from femref.cli.atlas import atlas_command
from femref.cli.check import compare_command, verify_command
from femref.cli.grow import grow_command
from femref.cli.mesh import calculix_command, mesh_command
from femref.cli.paper import paper_command
from femref.cli.run import extend_command, reference_command, run_command
from femref.cli.solve import solve_command
from wf.cli.terminal import Program


@click.group(
    cls=Program,
    commands=[
        solve_command,
        reference_command,
        run_command,
        extend_command,
        grow_command,
        mesh_command,
        calculix_command,
        verify_command,
        compare_command,
        paper_command,
        atlas_command,
    ],
)
@click.version_option(package_name="femref")
def main() -> None:
    """Reference stress intensity factors for cracked cylinders and plates, by finite elements."""
