"""One table of a job file: its keys, its paths, and its name in every refusal."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from wf.errors import InputError
from wf.inputs.options import ATLAS, OPTIONS, Option
from wf.numerics import ElementError, warn_where
from wf.paths import declare_input
from wf.reading.keys import FILES, NAME, Schema

_PATHS = ("profile", "field", "table", "file", "fluid", "fad_curve")


def option_schema(names: Iterable[str]) -> Schema:
    """The schema of some options of `wf sif`, whose values `Inputs` goes on to read."""

    def check(key: str, value: Any) -> Any:
        is_empty = isinstance(value, list) and not value
        warn_where(
            is_empty, str, f"{key} = [] is empty, and is left out; give it a value, or remove it"
        )
        if key in _PATHS:
            return FILES(key, value)
        return NAME(key, value) if type(OPTIONS[key]) is Option and not is_empty else value

    return dict.fromkeys(names, check)


def located(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A copy of the table whose relative paths are resolved against `folder`."""

    def path(key: str, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [path(key, item) for item in value]
        if key == "table" and value == ATLAS and not (folder / value).exists():
            return value
        found = folder / os.path.expanduser(value)  # pathlib's raises for a name like ~$log.xlsx.
        declare_input(found)
        return found

    return {key: path(key, value) if key in _PATHS else value for key, value in table.items()}


@contextmanager
def section(name: str) -> Iterator[None]:
    """Prefix each refusal that is raised inside with the name of this part of the job."""
    try:
        yield
    except InputError as error:
        if not name or (isinstance(error, ElementError) and error.where.size > 1):
            raise
        raise ElementError(True, partial(str, f"{name}: {error}")) from None
