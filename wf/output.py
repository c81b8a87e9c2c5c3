"""Print messages, format rows as text, and write result files without losing existing data."""

import csv
import io
import json
import math
import os
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import combinations
from pathlib import Path
from typing import Any, BinaryIO

import click

from wf.errors import AccuracyWarning, InputError
from wf.paths import check_distinct, declare_output

_SAID: ContextVar[list[str]] = ContextVar("said")


def say(message: str) -> None:
    """Write to standard error, which carries everything but the result."""
    click.echo(message, err=True)
    _SAID.get([]).extend(message.splitlines())


@contextmanager
def transcript() -> Iterator[list[str]]:
    """Collect the lines that `say` writes inside the `with` block."""
    token = _SAID.set([])
    try:
        yield _SAID.get()
    finally:
        _SAID.reset(token)


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """Collect the texts of the warnings that are shown inside the `with` block."""
    texts: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", AccuracyWarning)
        show = warnings.showwarning

        def note(message: Warning | str, *more: Any) -> None:
            texts.extend({str(message)}.difference(texts))
            show(message, *more)

        warnings.showwarning = note  # type: ignore[assignment]
        yield texts


def two_digits(error: float) -> str:
    """Format an error estimate with at most two significant digits, and no exponent if large."""
    return f"{float(f'{error:.2g}'):,.12g}"


def percent(error: float) -> str:
    """Format a relative error estimate in per cent, with at most two significant digits."""
    return f"{two_digits(100 * error)}%" if error < 10 else "over 1,000%"


def as_csv(rows: Sequence[Mapping[str, object]]) -> str:
    """Format rows as CSV, with a column for every key and seven significant digits."""
    text = io.StringIO()
    writer = csv.DictWriter(
        text, dict.fromkeys(name for row in rows for name in row), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows({name: _cell(value, 7) for name, value in row.items()} for row in rows)
    return text.getvalue()


def as_json_object(values: Mapping[str, Any], warnings: list[str]) -> str:
    """Return an answer and its warnings as JSON, with null for what is unknown or infinite."""
    return json.dumps(_finite({**values, "warnings": warnings}))


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(rows: Sequence[Mapping[str, object]], columns: Sequence[str]) -> str:
    """Format some columns of the rows as aligned text, with four significant digits."""
    lines = [list(columns), *([_cell(row[name], 4) for name in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "".join("  ".join(map(str.rjust, line, widths)) + "\n" for line in lines)


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return "" if value is None else str(value)


def write(path: str | os.PathLike[str], data: bytes, *, overwrite: bool = False) -> None:
    """Write a file. An existing file with other content is replaced only with `overwrite`."""
    write_all([(path, data)], overwrite=overwrite)


def write_all(files: Sequence[tuple[str | os.PathLike[str], bytes]], *, overwrite: bool) -> None:
    """Write several files, or none if any of them would lose data or cannot be written."""
    for (first, _), (second, _) in combinations(files, 2):
        check_distinct(Path(first), Path(second))
    try:
        for path, data in files:
            check_output(Path(path), data, overwrite=overwrite)
        with ExitStack() as pending:
            for path, data in files:
                file = pending.enter_context(replacing(Path(path)))
                file.write(data)
                file.flush()  # A full disk must show before any file is replaced.
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another path") from error


def check_output(path: Path, data: bytes = b"", *, overwrite: bool) -> None:
    """Refuse a path that `write` would refuse. Before a long computation, omit the `data`."""
    check_folder(path)
    if not path.is_file():
        return
    if not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}, which is read-only; choose another name")
    if not overwrite and path.read_bytes() not in (b"", data):
        raise InputError(
            f"{path} exists and holds something else; choose another name, or use --overwrite"
        )


def check_folder(path: Path) -> None:
    """Refuse a path at which no file can be made, or which the command uses for another file."""
    declare_output(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if _is_stream(path):
        return
    probe = _temporary(Path(os.path.realpath(path)))
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; choose a folder that exists and is writable"
        ) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that it holds either its old content or all of `content`, never a part."""
    with replacing(path) as file:
        file.write(content)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file that replaces `path`, or the target of that link, once complete."""
    if _is_stream(path):
        with path.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    temporary = _temporary(target)
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # There may be no old file, or no modes on a network drive.
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Tell whether a path is a pipe or a device, such as /dev/stdout, which is never replaced."""
    return path.is_fifo() or path.is_char_device()


def _temporary(path: Path) -> Path:
    return path.parent / f".{uuid.uuid4().hex}.tmp"
