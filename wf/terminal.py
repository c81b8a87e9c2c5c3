"""What the `wf` and `femref` commands share: exit statuses, and messages without tracebacks."""

import warnings
from typing import Any

import click

from wf.errors import AccuracyWarning, ComputationError, InputError


def say(message: str) -> None:
    """Write to standard error, which carries everything but the result."""
    click.echo(message, err=True)


class Program(click.Group):
    """A command group that exits with 2 on bad input and with 1 on a failed computation."""

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("always", AccuracyWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            try:
                return super().invoke(ctx)
            except BrokenPipeError:
                raise
            except (InputError, ComputationError, OSError, MemoryError) as error:
                say(f"error: {str(error) or 'out of memory; free some, or lower the quality'}")
                ctx.exit(2 if isinstance(error, InputError) else 1)
