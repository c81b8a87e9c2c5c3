"""What the commands that give one answer share: its JSON, and its record."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from wf.cli.terminal import ARGUMENTS, Grouped
from wf.errors import InputError
from wf.output import check_folder
from wf.records.record import Record, check_name

_FIELDS = {
    "equipment": "The equipment and the flaw's place in it, for the record.",
    "job_number": "The job, work order or calculation, for the record.",
    "prepared_by": "The name of the record's author.",
    "checked_by": "The name of its checker.",
}
_GIVEN_FIELDS = "fields"
"""The key of the record's fields in a context's `meta`."""


def _checked(ctx: click.Context, param: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        check_name(path)
        check_folder(Path(path))
    elif given := ctx.meta.get(_GIVEN_FIELDS):
        raise InputError(f"{_flag(min(given))} is for a record; add --report FILE.html, or drop it")
    return path


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _noted(ctx: click.Context, param: click.Parameter, text: str | None) -> None:
    if text is not None:
        ctx.meta.setdefault(_GIVEN_FIELDS, {})[param.name] = text


def report_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--report`, and the options for the record's fields, which `new_record` takes up."""
    for name, words in reversed(_FIELDS.items()):
        command = click.option(
            _flag(name), metavar="TEXT", help=words, cls=Grouped, heading="Record",
            callback=_noted, is_eager=True, expose_value=False,
        )(command)  # fmt: skip
    return click.option(
        "--report", metavar="FILE.html", help="Write a record for a checker.", cls=Grouped,
        heading="Record", callback=_checked,
    )(command)  # fmt: skip


def new_record(program: str = "wf") -> Record:
    """Return a calculation record of the running command line, less the record's own options."""
    meta, own = click.get_current_context().meta, {"--report", *map(_flag, _FIELDS)}
    words = meta.get(ARGUMENTS, [])
    pairs = zip(["", *words], words, strict=False)
    kept = (word for before, word in pairs if not own & {before, word.partition("=")[0]})
    return Record(shlex.join([program, *kept]), **meta.get(_GIVEN_FIELDS, {}))


def refuse_report(report: str | None) -> None:
    """Refuse `--report` in a command that answers for several cracks."""
    if report:
        raise InputError("--report is for one crack and one load; write several with -o FILE")
