"""Read the bytes of a file, within the limits of size, and decode them as text."""

import hashlib
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from wf.errors import AccuracyWarning, InputError
from wf.paths import declare_input

FilePath = str | os.PathLike[str]

SIZE_LIMIT = 200 * 10**6
LINE_LIMIT = 5 * 10**6

_DIGESTS: ContextVar[dict[str, str]] = ContextVar("digests")
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *("ascii", "cp1252", "cp1251", "gb18030", "cp949", "cp932"),
)
_UNINFORMATIVE = re.compile(
    rb"(?m)^(?:[\x01-\t\x0b-\x7f]*+\n)++|[-+\d.,; \t\r]{8,}|(?<![\x80-\xff])\xb0[CF]"
)
"""ASCII lines, runs of numbers and degree signs (taken for Chinese), which mislead chardet."""


def warn(message: str) -> None:
    """Issue an `AccuracyWarning` about the content of a file."""
    warnings.warn(message, AccuracyWarning, stacklevel=3)


def check_size(name: str, size: int, limit: int = SIZE_LIMIT) -> None:
    """Refuse a file that is over the limit."""
    if size > limit:
        raise InputError(
            f"{name} holds {size / 1e6:,.0f} MB, over the limit of {limit / 1e6:.0f} MB; "
            "export only the rows and columns that are needed"
        )


def read_bytes(path: FilePath) -> bytes:
    """Return the content of a file or a pipe. A file that is too large is refused unread."""
    declare_input(path)
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} is no path, as it holds a null character; remove that")
    if re.fullmatch(r"~\$.+|\.~lock\..+#", os.path.basename(str(path))):
        raise InputError(
            f"{path} is the lock file that an office program keeps beside an open document, and "
            "holds no data; give the document itself"
        )
    try:
        with open(path, "rb") as file:
            check_size(str(path), os.fstat(file.fileno()).st_size)
            data = file.read(SIZE_LIMIT + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error
    check_size(str(path), len(data))
    if (digests := _DIGESTS.get(None)) is not None:
        digests[str(path)] = hashlib.sha256(data).hexdigest()
    return data


@contextmanager
def noted_files() -> Iterator[dict[str, str]]:
    """Collect the SHA-256 digest, by path, of each file that is read inside the `with` block."""
    digests: dict[str, str] = {}
    token = _DIGESTS.set(digests)
    try:
        yield digests
    finally:
        _DIGESTS.reset(token)
        _DIGESTS.get({}).update(digests)  # An enclosing block has read them too.


def decode(name: str, data: bytes) -> str:
    """Decode text in any usual encoding, remove byte-order marks, and normalise the line ends."""
    import chardet

    found = chardet.detect(
        _UNINFORMATIVE.sub(b" ", data), include_encodings=_ENCODINGS, prefer_superset=True
    )
    text = data.decode(found["encoding"] or "cp1252", errors="replace")
    text = text.rstrip("\x00\x1a").replace("\r\n", "\n")
    if "\x00" in text:
        raise InputError(f"{name} is neither text nor a workbook; save it as CSV or .xlsx")
    return re.sub("\r\r*\n?", "\n", text.replace("\ufeff", "").replace("\u200b", ""))
