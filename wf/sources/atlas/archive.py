"""The reading of an atlas's file, which is a NumPy archive, one array at a time."""

import json
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from wf.errors import InputError
from wf.paths import declare_input

FORMAT = 4
"""The newest format of an atlas's file; docs/reference/file-formats.md describes each."""


def is_atlas(content: bytes) -> bool:
    """Say whether a file begins like an archive of NumPy's arrays."""
    return content.startswith(b"PK") and b".npy" in content[:100]


def open_archive(path: Path) -> Callable[[str], np.ndarray]:
    """Return a function that gives an array by its name, and reads each array only once."""
    declare_input(path)

    @cache
    def array(name: str) -> np.ndarray:
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                return archive[name]
        except (OSError, ValueError, KeyError, EOFError, BadZipFile, zlib.error) as error:
            raise damaged(path, error) from None

    return array


def read_about(path: Path, newest: int = FORMAT) -> dict[str, Any]:
    """Read the file's metadata, and refuse a format that is newer than this release."""
    text = str(open_archive(path)("about"))
    try:
        about: dict[str, Any] = json.loads(text)
        version = about["format"]
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(path, error) from None
    if version not in range(1, newest + 1):
        raise InputError(
            f"{path} has format {version}, and this release reads up to {newest}; upgrade femref"
        )
    return about


def damaged(path: Path, error: Exception) -> InputError:
    """Return the refusal of a file that cannot be read as an atlas."""
    return InputError(f"{path} is not a whole atlas ({error}); build it again")
