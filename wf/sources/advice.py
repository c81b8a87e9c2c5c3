"""What to tell a user whose crack a source lacks. Only what will work is suggested."""

import itertools
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.components import PARAMETERS, PART
from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.errors import InputError
from wf.numerics import ElementError
from wf.sources.cladding import interface_of, spans_interface
from wf.sources.values import ReferenceSolution


@dataclass(frozen=True)
class Purpose:
    """What a calculation does with a source, which decides the remedies that can work for it."""

    can_extrapolate: bool = True
    resizes: bool = False
    """Whether the crack's size changes, so that one solved case would not be enough."""


_ONE_CRACK = Purpose()
_NARROWINGS = [(kept / 50, False) for kept in range(50, 14, -1)]
_NARROWINGS += [(kept / 50, True) for kept in range(50, 0, -1)]
"""The fractions of a range that are tried in turn, and whether the solver may warn of each."""
_CLEARANCE = 0.065
"""A range ends this fraction of a from a cladding's interface, so that the solver does not warn."""


class MissingCrackError(ElementError):
    """A source lacks some cracks. `reason` takes the `Purpose` first, and then the `values`."""

    def __init__(
        self,
        where: ArrayLike,
        reason: Callable[..., str],
        *values: ArrayLike,
        purpose: Purpose = _ONE_CRACK,
    ) -> None:
        super().__init__(where, partial(reason, purpose), *values)
        self._arguments: tuple[Any, ...] = (where, reason, *values)

    def advised_for(self, purpose: Purpose) -> "MissingCrackError":
        """This refusal with the remedies that suit another calculation."""
        return MissingCrackError(*self._arguments, purpose=purpose)


def refuse_missing(where: ArrayLike, reason: Callable[..., str], *values: ArrayLike) -> None:
    """Raise `MissingCrackError` if `where` holds anywhere."""
    if np.any(where):
        raise MissingCrackError(where, reason, *values)


def remedies(
    body: CrackType,
    crack: Mapping[str, float],
    long: ReferenceSolution | None,
    purpose: Purpose,
    is_near: bool,
    extension: str = "",
) -> str:
    """Return the remedies for a crack outside a range. `long` is the source's long crack.

    `extension` is the advice to extend the source, which suits a crack whose size changes.
    """
    options = []
    if "--table atlas" in extension and not purpose.resizes:
        options.append("for many sizes join a study to it (--table atlas --table FOLDER)")
    depth = {axis: np.array(ratio) for axis, ratio in crack.items() if axis != "a_c"}
    if crack.get("a_c", 1) < 1 and long is not None and not long.range.outside(depth)[1]:
        # A crack round part of a pipe bends it, so its K can be above the 360-degree crack's.
        options.append(
            "take the 360-degree crack with --c inf (its K can be lower than this crack's)"
            if body.component.crack_runs_round
            else "take the long crack with --c inf, which is the safe bound"
        )
    if is_near and purpose.can_extrapolate:
        options.append("accept an unchecked value with --extrapolate")
    solving = extension * purpose.resizes or solving_advice(body, crack, purpose=purpose)
    return ", ".join([*options, "or " * bool(options) + solving])


def solving_advice(
    body: CrackType, ratios: Mapping[str, ArrayLike], *flags: str, purpose: Purpose = _ONE_CRACK
) -> str:
    """Return the command that computes the first of some cracks, or else why there is none."""
    if body.component is PART:
        if purpose.resizes:
            return "give --table the folder of a study of the part that spans its sizes"
        return "solve this crack with femref solve MODEL.toml --save case.json, for --table"
    crack = {axis: float(f"{np.ravel(ratio)[0]:.7g}") for axis, ratio in ratios.items()}
    try:
        _check(body, crack)
        if purpose.resizes and (body.parameters or body.component.solid):
            command = reference_command(body, crack, "study")
            return f"give --table a study that spans its sizes:\n    {command}"
    except InputError as error:
        return f"give another crack; the solver refuses this one ({str(error).partition(':')[0]})"
    if purpose.resizes:
        return "give --table a study that spans its sizes (femref reference)"
    options = _options(body, {axis: f"{value:.7g}" for axis, value in crack.items()})
    return (
        "compute this crack and add --table case.json:\n"
        f"    femref solve {' '.join([options, *flags])} --save case.json"
    )


def reference_command(body: CrackType, crack: Mapping[str, float], out: str) -> str:
    """Return the `femref reference` command for a range of sizes through which a crack can grow.

    The range is narrowed towards the crack until its corners are in the solver's verified range, or
    failing that in its allowed range. It raises InputError if the crack itself cannot be solved.
    The range keeps to the crack's own side of a cladding's interface.
    """
    _check(body, crack)
    spans = _growth_ranges(body, crack)
    fixed = {axis: float(f"{value:.7g}") for axis, value in crack.items() if axis not in spans}
    for kept, may_warn in _NARROWINGS:
        # The most slender and deepest corner fails first, so the lower ends are narrowed faster.
        ends = {
            axis: (
                _rounded(crack[axis] * (low / crack[axis]) ** kept**4, math.floor),
                _rounded(crack[axis] * (high / crack[axis]) ** kept, math.ceil),
            )
            for axis, (low, high) in spans.items()
        }
        corners = [dict(zip(ends, at, strict=True)) for at in itertools.product(*ends.values())]
        if spans_interface(body, fixed | {k: [corner[k] for corner in corners] for k in ends}):
            continue
        with suppress(InputError):
            if not any(_check(body, fixed | corner) and not may_warn for corner in corners):
                texts = {axis: f"{value:.7g}" for axis, value in fixed.items()}
                texts |= {axis: f"{low:g}:{high:g}" for axis, (low, high) in ends.items()}
                return f"femref reference {_options(body, texts)} --out {out}"
    raise InputError("the crack is at the edge of the solver's range, and has no room to grow")


def _growth_ranges(body: CrackType, crack: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    """The ratios that a crack of this size usually passes through as it grows."""
    if "c_t" in crack:
        longest = 2 * (crack["ri_t"] + 0.5) if body.component.crack_runs_round else 100
        spans = {"c_t": (0.9 * crack["c_t"], min(6 * crack["c_t"], longest))}
    else:
        spans = {"a_t": (0.9 * crack["a_t"], 0.85)}
    if (a_c := crack.get("a_c")) is not None:
        spans = {"a_c": (0.9 * min(a_c, 0.4), 1.1 * max(a_c, 1))} | spans
    if (d_t := crack.get("d_t")) is not None:
        nearer = min(d_t, 1 - d_t)
        spans["a_t"] = (0.9 * crack["a_t"], 0.75 * nearer)
        spans["d_t"] = (d_t - 0.12 * nearer, d_t + 0.12 * nearer)
    elif (interface := interface_of(body, crack)) is not None:
        (low, high), a_t = spans["a_t"], crack["a_t"]
        if a_t < interface:
            spans["a_t"] = (low, min(high, interface / (1 + _CLEARANCE)))
        else:
            spans["a_t"] = (min(a_t, max(low, interface / (1 - _CLEARANCE))), high)
    return {axis: (low, max(high, 1.02 * crack[axis])) for axis, (low, high) in spans.items()}


def _rounded(value: float, outwards: Callable[[float], int]) -> float:
    """The value with three digits, rounded down by `math.floor` or up by `math.ceil`."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{outwards(round(value / step, 6)) * step:.3g}")


def _fixed(body: CrackType) -> dict[str, float]:
    """The parameters that all cracks of this type share, unless they have their defaults."""
    given = {own.name: body.ratio(own.name) for own in body.given if not own.is_variable}
    given |= {} if body.length is None else {"length": body.length}  # A sphere's is refused.
    return {name: value for name, value in given.items() if value != PARAMETERS[name].default}


def _check(body: CrackType, crack: Mapping[str, float]) -> list[str]:
    """The solver's warnings for the crack with these ratios. Its refusal is raised."""
    numbers: dict[str, Any] = {**({"a_c": 0} if body.is_long else {}), **crack, **_fixed(body)}
    return check_range(Geometry(crack=body.crack, side=body.side, shape=body.shape, **numbers))


def _options(body: CrackType, ratios: Mapping[str, str]) -> str:
    """The options of `femref` for this type of crack, with the texts of its `ratios`."""
    texts = {**({"a_c": "0"} if body.is_long else {}), **ratios}
    texts |= {name: f"{value:.7g}" for name, value in _fixed(body).items()}
    options = [f"--crack {body.crack}", *([f"--side {body.side}"] if body.side else [])]
    options += [f"--shape {body.shape}"] * (body.shape != Geometry.shape)
    return " ".join(options + [PARAMETERS[name].flag + text for name, text in texts.items()])
