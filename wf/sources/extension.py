"""The advice to extend a source by a study that joins it."""

import math
from collections.abc import Mapping
from contextlib import suppress

from wf.cracks.crack import CrackType
from wf.errors import InputError
from wf.sources.advice import _check, _options, _rounded, reference_command
from wf.sources.cladding import spans_interface
from wf.sources.ranges import Range

_ATLAS = "the atlas"
_FOLDER = "extension"
_A_C_FACTOR = 1.25
"""The extension spans the crack's a/c divided and multiplied by this."""


def extension_advice(body: CrackType, crack: Mapping[str, float], held: Range, name: str) -> str:
    """Return the command for a study that continues the source `name`, or "" if there is none.

    The crack is beyond the range that the source has `held`, or at its edge.
    """
    tables = f"give --table atlas --table {_FOLDER}" if name == _ATLAS else f"add --table {_FOLDER}"
    with suppress(InputError):
        if not body.part:
            command = _deeper(body, crack, held) or reference_command(body, crack, _FOLDER)
            return f"solve a study that spans its sizes, and {tables}:\n    {command}"
    return ""


def _deeper(body: CrackType, crack: Mapping[str, float], held: Range) -> str:
    """The command for the depths from the range's largest to the solver's, if the crack is
    there."""
    start = held.bounds.get("a_t", (0, math.inf))[1]
    if "d_t" in crack or crack.get("a_t", 0) < 0.999 * start:
        return ""
    end = min(limit.allowed[1] for limit in body.definitions["a_t"].limits)
    if spans_interface(body, {**crack, "a_t": (start, end)}):
        return ""
    _check(body, {**crack, "a_t": max(crack["a_t"], 1.001 * start)})
    ends = {"a_t": (start, end)}
    if a_c := crack.get("a_c"):
        ends["a_c"] = (
            _rounded(a_c / _A_C_FACTOR, math.floor),
            _rounded(a_c * _A_C_FACTOR, math.ceil),
        )
    for side in 0, 1:
        _check(body, {**crack, **{axis: pair[side] for axis, pair in ends.items()}, "a_t": end})
    texts = {axis: f"{value:.7g}" for axis, value in crack.items()}
    texts |= {axis: f"{low:g}:{high:g}" for axis, (low, high) in ends.items()}
    return f"femref reference {_options(body, texts)} --tolerance 0.01 --out {_FOLDER}"
