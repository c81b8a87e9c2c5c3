"""Read a TOML file, such as a job or a study."""

import re
import tomllib
from typing import Any

from wf.errors import InputError
from wf.reading.files import FilePath, decode, read_bytes

DEPTH_LIMIT = 20
"""Tables and lists may be nested this deeply. No valid file comes near the limit."""

_PLAIN = str.maketrans("\u00a0\u201c\u201d\u2018\u2019", " \"\"''")


def read_toml(path: FilePath) -> dict[str, Any]:
    """Parse a TOML file in any usual encoding."""
    return parse_toml(path, decode(str(path), read_bytes(path)))


def parse_toml(path: FilePath, text: str) -> dict[str, Any]:
    """Parse the text of a TOML file, forgiving a word processor's spaces and quotes."""
    too_deep = InputError(
        f"{path} nests its tables or lists more than {DEPTH_LIMIT} deep; remove the extra "
        "brackets, or the dots in its keys"
    )
    try:
        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            document = tomllib.loads(text.translate(_PLAIN))
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = f" in {text.split(chr(10))[int(place[1]) - 1][:80]!r}" if place else ""
        raise InputError(
            f"{path} is not valid TOML: {error}{line}; put words and numbers with units in "
            "straight quotes, and write lists as [0.2, 0.5], decimal points, / in paths and each "
            "key once"
        ) from None
    if _is_deeper(document, DEPTH_LIMIT):
        raise too_deep
    return document


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return not levels or any(_is_deeper(item, levels - 1) for item in items)
