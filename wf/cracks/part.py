"""What a solved crack remembers of the user's own part."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.errors import positive


@dataclass(frozen=True)
class Part:
    """A user's part with one position of the crack. Only cracks in equal parts are interpolated."""

    name: str
    digest: str
    """It identifies the solid, the supports, the loads and the crack's position, but not a or c."""
    t: float
    """The thickness in millimetres along the crack's depth, through its centre."""
    parameters: tuple[tuple[str, Any], ...] = ()
    """The arguments of the function that built the solid. They may be given as a dictionary."""

    def __post_init__(self) -> None:
        settings = tuple(sorted((k, _plain(v)) for k, v in dict(self.parameters).items()))
        vars(self).update(t=float(f"{positive('t', self.t):.7g}"), parameters=settings)

    def to_dict(self) -> dict[str, Any]:
        """Return its fields for a JSON file. They are the keywords that make it."""
        return vars(self) | {"parameters": dict(self.parameters)}

    def matches(self, text: str) -> bool:
        """Tell whether each of some words, between commas, is its name, digest or a NAME=VALUE."""

        def is_own(word: str) -> bool:
            name, _, value = (piece.strip() for piece in word.partition("="))
            if name in (settings := dict(self.parameters)) and value:
                with suppress(TypeError, ValueError):
                    return float(value) == float(settings[name])
                return value == str(settings[name])
            return word == self.name or (len(word) >= 4 and self.digest.startswith(word))

        return is_own(text) or all(is_own(word.strip()) for word in text.split(","))

    def __str__(self) -> str:
        settings = (f"{name}={value}" for name, value in self.parameters)
        if not self.digest:  # It stands for the parts of a study, whose other arguments vary.
            return " ".join([self.name, *settings])
        return f"{self.name} ({', '.join([self.digest[:8], *settings, f't = {self.t:g} mm'])})"


def _plain(value: Any) -> Any:
    """A value that JSON gives back unchanged, and that can be hashed."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if value is None or isinstance(value, str | int | float) else repr(value)
