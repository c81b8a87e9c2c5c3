"""What the `wf` and `femref` commands share: exit statuses, and messages without tracebacks."""

import warnings
from fractions import Fraction
from typing import Any

import click

from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.output import say

overwrite_option = click.option("--overwrite", is_flag=True, help="Replace existing files.")


class Number(click.ParamType):
    """A number, or a fraction such as 1/32."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return _number(str(value))
        except (ValueError, ArithmeticError):
            self.fail(f"{value!r} is not a number; write it as 0.25 or 1/4", param, ctx)


class Numbers(click.ParamType):
    """Numbers between commas. `counts` are the numbers of them that are allowed, if not any."""

    def __init__(self, name: str = "numbers", *counts: int) -> None:
        self.name, self.counts = name, counts

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            numbers = [_number(part) for part in value.split(",")]
        except (ValueError, ArithmeticError):
            numbers = []
        if not numbers or (self.counts and len(numbers) not in self.counts):
            self.fail(f"{value!r} is not {self.name}; give numbers with decimal points", param, ctx)
        return numbers


def _number(text: str) -> float:
    return float(Fraction(text) if "/" in text else text)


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
