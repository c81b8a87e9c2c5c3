"""A result as text and as JSON, and the notes that go with it."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from wf.cracks.shapes import Shape
from wf.intensity.families import FAMILIES
from wf.intensity.places import named_places
from wf.intensity.result import Result
from wf.output import two_digits

_SHAPE_NOTE = (
    "on a steep stress the method can be off by several per cent of the K that its peak gives"
)
_SURFACE_NOTE = "K has no pointwise limit at the surface point, and each source defines its own"
_LINE_NOTE = "K_inside and K_outside are the ends of the least-squares line of K over the wall"
_RING_NOTE = "K is at the most opened point round the pipe, and K_opposite half a turn on"
_MAX_NOTE = (
    "K may be larger between the named points; this source, method or load gives no "
    "K_max, and --method fe on a saved case does"
)
_T_NOTE = (
    "T is as Meshii and others define it; loads other than --pressure and --thermal are taken to "
    "have no stress within the crack's plane"
)


def notes_of(result: Result) -> list[str]:
    """The conventions that a reader of this result must know."""
    line_note = _LINE_NOTE + "; --young E adds the opening area" * (result.area is None)
    applies = {
        _SHAPE_NOTE: not FAMILIES[result.method].is_true,
        _SURFACE_NOTE: result.K_surface is not None
        and any(result.flaw.free_ends[: 1 + bool(result.flaw.arc)]),
        line_note: result.K_inside is not None,
        _RING_NOTE: result.K_opposite is not None,
        _MAX_NOTE: result.K_max is None,
        _T_NOTE: result.T11 is not None,
    }
    return [note for note, does in applies.items() if does]


def result_json(result: Result, warnings: list[str]) -> str:
    """A result as JSON, with every field but the flaw, and null for what is unknown."""
    values = {name: _known(value) for name, value in result.to_dict().items()}
    return json.dumps(values | {"warnings": warnings})


def result_text(result: Result) -> str:
    """A result as text, with a line for each value."""
    values = result.to_dict()
    lines = [_point(result, values, point) for point in result.points]
    if result.K_opposite is not None:
        lines.append(f"K_opposite = {result.K_opposite:.5g} {result.unit}")
    if not result.flaw.is_long and result.K_max is not None:
        shape = result.flaw.outline
        place = f"{shape.coordinate} = {result.angle_max:.2f}"
        if shape.coordinate == Shape.coordinate:
            place = f"{result.angle_max:.0f} degrees"
        line = f"K_max = {result.K_max:.5g} {result.unit} at {place}"
        lines.append(line + _note(result, result.error_max))
    if result.area is not None:
        line = f"area = {result.area:.5g} {result.flaw.units.length}^2"
        lines.append(line + _note(result, result.error_area))
    if result.misfit is not None:
        lines.append(f"polynomial misfit = {result.misfit:.2%} of the peak stress")
    if result.beyond_solves and not result.extrapolated:
        lines.append("this crack is longer or shallower than all the atlas's solves")
    if result.angles is not None:
        lines += _front(result)
    return "\n".join(lines)


def _known(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [_known(item) for item in value.tolist()]
    return None if isinstance(value, float) and math.isnan(value) else value


def _note(result: Result, error: Any) -> str:
    if result.extrapolated:
        return "  (EXTRAPOLATED)"
    return f"  (+/- {two_digits(error)} from the reference values)" if error and error > 0 else ""


def _point(result: Result, values: dict[str, Any], point: str) -> str:
    K, error, true = (values[f"{name}_{point}"] for name in ("K", "error", "fe"))
    note = _note(result, error)
    if true is not None:
        difference = f", so this is off by {(K - true) / abs(true):+.2%}" if true else ""
        note += f"\n  the true weight function gives {true:.5g}{difference}"
    plus, minus = (values.get(f"K_{point}_{side}") for side in ("plus", "minus"))
    if minus is not None and f"{plus:.5g}" != f"{minus:.5g}":
        first, last = "z = c", "z = -c"
        if result.flaw.arc is not None:
            first, last = (f"{angle:g} degrees" for angle in named_places(result.flaw)[point])
        note += f"\n  the larger of {plus:.5g} at {first} and {minus:.5g} at {last}"
    return f"K_{point} = {K:.5g} {result.unit}{note}"


def _front(result: Result) -> Iterator[str]:
    assert result.angles is not None
    columns: dict[str, Any] = {f"K [{result.unit}]": (result.K_front, result.error_front)}
    if result.T11 is not None:
        columns[f"T11 [{result.flaw.units.stress}]"] = (result.T11, result.error_T11)
        columns[f"T33 [{result.flaw.units.stress}]"] = (result.T33, result.error_T33)
    yield (
        f"{result.flaw.outline.coordinate:8}" + "".join(f"{name:24}" for name in columns)
    ).rstrip()
    for i, angle in enumerate(result.angles):
        cells = [_cell(values[i], errors[i]) for values, errors in columns.values()]
        yield (f"{angle:<8g}" + "".join(f"{cell:24}" for cell in cells)).rstrip()


def _cell(value: float, error: float) -> str:
    if math.isnan(value):
        return "none at a free surface"
    return f"{value:.5g}" + (f" +/- {two_digits(error)}" if error > 0 else "")
