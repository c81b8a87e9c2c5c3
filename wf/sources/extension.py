"""The advice to extend a source by a study that joins it."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress

from wf.cracks.crack import CrackType
from wf.errors import InputError
from wf.sources.advice import _check, _options, _rounded, reference_command
from wf.sources.cases import load_names
from wf.sources.cladding import spans_interface
from wf.sources.ranges import Range

_ATLAS = "the atlas"
_FOLDER = "extension"
_A_C_FACTOR = 1.25
"""The extension spans the crack's a/c divided and multiplied by this."""


def extension_advice(
    body: CrackType,
    crack: Mapping[str, float],
    held: Range,
    name: str,
    solutions: Iterable[object],
    *,
    brief: bool = False,
) -> str:
    """Return the command for a study that continues the source `name`, or "" if there is none.

    The crack is beyond the range that the source has `held`, or at its edge. Its `solutions` may
    have a user's own loads, which only a study file defines. A `brief` advice has no command,
    whose ranges are slow to find for each row of a list.
    """
    tables = f"give --table atlas --table {_FOLDER}" if name == _ATLAS else f"add --table {_FOLDER}"
    with suppress(InputError):
        if brief and not body.part:
            _check(body, crack)
            return tables
        if not body.part:
            command = _deeper(body, crack, held) or reference_command(body, crack, _FOLDER)
            caveat = ""
            if own := [repr(k) for k in load_names(solutions) if _is_users(k, body)]:
                caveat = (
                    f". For --load {' or '.join(own)}, widen the ranges in the study file that "
                    "defines it and run that again, since this command solves no load of your own"
                )
            return f"solve a study that spans its sizes, and {tables}{caveat}:\n    {command}"
    return ""


def _is_users(load: str, body: CrackType) -> bool:
    return load.removesuffix("_out_of_plane") not in body.named_loads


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
