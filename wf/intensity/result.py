"""The result of `wf.sif`: its values, its JSON keys and its table in a notebook."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field, fields
from functools import cached_property
from html import escape
from typing import Any

import numpy as np

from wf.cracks.arc import MINUS
from wf.cracks.flaw import Flaw
from wf.cracks.shapes import AREA, Shape, shape_named
from wf.numerics import Array
from wf.sources.ranges import Mask

Values = float | Array
"""A number for one crack and one load, and an array for several."""
Largest = tuple[Values | None, Values | None, Values | None]

_MOST_ROWS = 20


@dataclass(frozen=True, eq=False)
class Result:
    """The stress intensity factors in `unit`: numbers for one crack and load, arrays for several.

    K is None at a point that the crack lacks, and `points` holds those that it has. `K_surface` is
    the larger of `K_surface_plus`, at z = c, and `K_surface_minus`, at z = -c. A buried crack's
    `K_end` and a through crack's K are likewise the larger of two sides, which are both in
    `to_dict`. `area` is in the square of the unit of length. Under pipe bending a 360-degree crack
    has `K_deepest` at its most opened point, and `K_opposite` 180 degrees from there.

    The error estimates cover the source's interpolation, fit and stated errors, and are None or NaN
    where those are unknown. They leave out the error of an approximate weight function's assumed
    form, which `fe_deepest` and `fe_surface` show if the source holds the true weight function.
    `misfit` is the polynomial method's largest error in the stress, over the peak stress. The
    values at `angles` are along a last axis, and the T-stresses are in the unit of stress.

    `extrapolated` marks a crack outside the source's range. `beyond_solves` marks those too, and
    the cracks in the atlas's range that are longer or shallower than all its finite-element cases.
    `jump` is the relative jump of G where the crack's source meets another of those given.
    """

    flaw: Flaw
    K_deepest: Values | None
    K_surface: Values | None
    unit: str
    error_deepest: Values | None
    error_surface: Values | None
    misfit: Values | None
    extrapolated: bool | Mask
    method: str
    source: str
    K_surface_plus: Values | None = None
    K_surface_minus: Values | None = None
    fe_deepest: Values | None = None
    fe_surface: Values | None = None
    angles: Array | None = None
    K_front: Array | None = None
    error_front: Array | None = None
    T11: Array | None = None
    T33: Array | None = None
    error_T11: Array | None = None
    error_T33: Array | None = None
    K_near: Values | None = None
    K_end: Values | None = None
    K_inside: Values | None = None
    K_middle: Values | None = None
    K_outside: Values | None = None
    area: Values | None = None
    error_near: Values | None = None
    error_end: Values | None = None
    error_inside: Values | None = None
    error_middle: Values | None = None
    error_outside: Values | None = None
    error_area: Values | None = None
    K_opposite: Values | None = None
    _more: Mapping[str, Any] = field(default_factory=dict, repr=False)
    search: InitVar[Callable[[], Largest] | None] = None
    beyond_solves: bool | Mask = False
    jump: Values | None = None

    def __post_init__(self, search: Callable[[], Largest] | None) -> None:
        # Searching the front takes longer than all the rest, so it waits until it is asked for.
        vars(self)["_search"] = search

    @classmethod
    def of(cls, found: Mapping[str, Any], **about: Any) -> "Result":
        """Make a result from a mapping of its values. A missing value is None."""
        names = [f.name for f in fields(cls) if f.name not in (*about, "_more")]
        values: dict[str, Any] = {name: found.get(name) for name in names}
        return cls(**values, **about, _more=found)

    @property
    def points(self) -> dict[str, Values]:
        """K at each named point that the crack has."""
        shape = self.flaw.outline
        names = (name for name in shape.keys if name in shape.points and MINUS not in name)
        return {name: getattr(self, f"K_{name}") for name in names}

    @property
    def errors(self) -> dict[str, Values | None]:
        """The error estimate at each of the `points`."""
        return {name: getattr(self, f"error_{name}") for name in self.points}

    @property
    def K_max(self) -> Values | None:
        """The largest K on the front; None if the source or the method has only the `points`."""
        return self._largest[0]

    @property
    def angle_max(self) -> Values | None:
        """The place of `K_max`: x/t, or the angle from 0 degrees at z = c to 180 at z = -c."""
        return self._largest[1]

    @property
    def error_max(self) -> Values | None:
        """The error estimate of `K_max`."""
        return self._largest[2]

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of `wf sif --json`, with numbers or arrays. Unknown values are NaN."""
        keys = keys_of([self.flaw.outline.name if self.flaw.arc else self.flaw.shape_name]) + [
            "K_opposite"
        ] * (self.K_opposite is not None)
        keys += ["jump"] * (self.jump is not None)
        return {name: getattr(self, name, self._more.get(name)) for name in keys}

    @property
    def stress_unit(self) -> str:
        """The unit of the T-stresses."""
        return self.flaw.units.stress

    @cached_property
    def _largest(self) -> Largest:
        search = vars(self)["_search"]
        largest: Largest = search() if search else (None, None, None)
        vars(self)["_search"] = None
        return largest

    def __getstate__(self) -> dict[str, Any]:
        return {"_largest": self._largest, **vars(self)}

    def _repr_html_(self) -> str:
        flaw, length = self.flaw, self.flaw.units.length
        shape = np.shape(self.extrapolated)
        columns = {
            f"a [{length}]": (flaw.a if flaw.has_depth else None, None),
            f"c [{length}]": (flaw.c, None),
            f"d [{length}]": (flaw.d, None),
            **{f"K_{k} [{self.unit}]": (K, self.errors[k]) for k, K in self.points.items()},
            f"area [{length}^2]": (self.area, self.error_area),
            f"K_max [{self.unit}]": (self.K_max, self.error_max),
            "angle_max": (self.angle_max, None),
        }
        shown = {name: pair for name, pair in columns.items() if pair[0] is not None}
        count, lines = math.prod(shape), ["".join(f"<th>{escape(name)}</th>" for name in shown)]
        marks = [
            ("extrapolated", np.broadcast_to(self.extrapolated, shape)),
            ("beyond the atlas's solves", np.broadcast_to(self.beyond_solves, shape)),
        ]
        for row in range(min(count, _MOST_ROWS)):
            mark = next((f"<td>{words}</td>" for words, is_so in marks if is_so.flat[row]), "")
            lines.append("".join(_cell(pair, shape, row) for pair in shown.values()) + mark)
        notes = [f"The first {_MOST_ROWS} of {count:,} rows."] * (count > _MOST_ROWS)
        notes.append(f"The {self.method} method on {self.source}.")
        table = "".join(f"<tr>{line}</tr>" for line in lines)
        return f"<div><table>{table}</table><p>{escape(' '.join(notes))}</p></div>"


_NAMES = [f.name for f in fields(Result)]
KEYS = (
    *_NAMES[_NAMES.index("K_deepest") : _NAMES.index("K_near")],
    *("K_max", "angle_max", "error_max", "stress_unit"),
)
"""The keys that every result has."""


def keys_of(shapes: Sequence[str]) -> list[str]:
    """List the result keys of some shapes. Those of other shapes follow a surface crack's."""
    extra = [key for name in shapes for key in shape_named(name).keys if key not in Shape.keys]
    points = [key for key in extra if key != AREA]
    sided = [key for name in shapes for key, at in shape_named(name).points.items() if at != -90]
    keys = [*KEYS[:2], *(key if key == AREA else f"K_{key}" for key in extra), *KEYS[2:5]]
    keys += [*(f"error_{key}" for key in extra), *KEYS[5:]]
    keys += [f"K_{key}_{side}" for key in points if key in sided for side in ("plus", "minus")]
    return list(dict.fromkeys([*keys, *(f"fe_{key}" for key in points), "beyond_solves"]))


def _cell(pair: tuple[Values | None, Values | None], shape: tuple[int, ...], row: int) -> str:
    value, error = (np.broadcast_to(np.nan if v is None else v, shape).flat[row] for v in pair)
    return f"<td>{value:.5g}{f' ±{error:.2g}' if error > 0 else ''}</td>"
