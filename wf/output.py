"""Writing result files without losing what is there."""

from collections.abc import Sequence
from pathlib import Path

from wf.errors import InputError
from wf.reading.files import FilePath


def write(path: FilePath, data: bytes, *, overwrite: bool = False) -> None:
    """Write a file. One that holds something else is replaced only with `overwrite`."""
    write_all([(path, data)], overwrite=overwrite)


def write_all(files: Sequence[tuple[FilePath, bytes]], *, overwrite: bool) -> None:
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
