"""Writing result files without losing what is there."""

from pathlib import Path

from wf.errors import InputError
from wf.reading.files import FilePath


def write(path: FilePath, content: str | bytes, *, overwrite: bool = False) -> None:
    """Write a file. One that holds something else is replaced only with `overwrite`."""
    data = content.encode() if isinstance(content, str) else content
    check_target(path, data, overwrite=overwrite)
    try:
        Path(path).write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another path") from error


def check_target(path: FilePath, data: bytes, *, overwrite: bool) -> None:
    """Refuse a path where writing `data` would lose something."""
    file = Path(path)
    if not overwrite and file.is_file() and file.stat().st_size and file.read_bytes() != data:
        raise InputError(
            f"{path} exists and holds something else; choose another name, or use --overwrite"
        )
