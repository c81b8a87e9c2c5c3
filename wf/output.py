"""Writing result files without losing what is there."""

import os
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from wf.errors import InputError


def write(path: str | os.PathLike[str], data: bytes, *, overwrite: bool = False) -> None:
    """Write a file. One that holds something else is replaced only with `overwrite`."""
    write_all([(path, data)], overwrite=overwrite)


def write_all(files: Sequence[tuple[str | os.PathLike[str], bytes]], *, overwrite: bool) -> None:
    """Write several files, or none if one of them would lose something."""
    if len({Path(path).resolve() for path, _ in files}) < len(files):
        raise InputError("two outputs have the same path; give each its own")
    try:
        for path, data in files:
            file = Path(path)
            if not overwrite and file.is_file() and file.read_bytes() not in (b"", data):
                raise InputError(
                    f"{path} exists and holds something else; choose another name, "
                    "or use --overwrite"
                )
        for path, data in files:
            Path(path).write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another path") from error


def check_folder(path: Path) -> None:
    """Refuse a path at which no file can be made."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    probe = _temporary(path)
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; choose a folder that exists and is writable"
        ) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Afterwards `path` holds either what it held before, or all of `content`."""
    with replacing(path) as file:
        file.write(content)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole."""
    temporary = _temporary(path)
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def _temporary(path: Path) -> Path:
    return path.parent / f".{uuid.uuid4().hex}.tmp"
