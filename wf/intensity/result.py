"""What `wf.sif` returns."""

import math
from collections.abc import Callable
from dataclasses import InitVar, dataclass, fields
from functools import cached_property
from html import escape
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.numerics import Array
from wf.sources.ranges import Mask

Values = float | Array
"""A number for one crack and one load, and an array for several."""
Largest = tuple[Values | None, Values | None, Values | None]

_MOST_ROWS = 20


@dataclass(frozen=True, eq=False)
class Result:
    """K in `unit`: numbers for one crack and load, arrays for several. A long crack has no surface.

    `K_surface` is the larger of `K_surface_plus`, at z = c, and `K_surface_minus`, at z = -c.
    The errors are what the source's interpolation, fit and stated errors can cause; None or NaN
    where that is unknown. They leave out the error of an approximate method's assumed shape,
    which `fe_deepest` and `fe_surface` show if the source holds the true weight function.
    `misfit` belongs to the polynomial method. The values at `angles` are along a last axis, and
    the T-stresses are in the unit of stress.
    """

    flaw: Flaw
    K_deepest: Values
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
    search: InitVar[Callable[[], Largest] | None] = None

    def __post_init__(self, search: Callable[[], Largest] | None) -> None:
        # Searching the front takes longer than all the rest, so it waits until it is asked for.
        vars(self)["_search"] = search

    @property
    def K_max(self) -> Values | None:
        """The largest K on the front; None if the source or the method has K at A and B alone."""
        return self._largest[0]

    @property
    def angle_max(self) -> Values | None:
        """The degrees at which `K_max` is: 0 is z = c, 90 the deepest point, and 180 z = -c."""
        return self._largest[1]

    @property
    def error_max(self) -> Values | None:
        """The error of `K_max`."""
        return self._largest[2]

    def to_dict(self) -> dict[str, Any]:
        """The keys of `wf sif --json`. The values stay numbers or arrays, with NaN if unknown."""
        return {name: getattr(self, name) for name in KEYS}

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
        shape, length = np.shape(self.K_deepest), self.flaw.units.length
        columns = {
            f"a [{length}]": (self.flaw.a, None),
            f"c [{length}]": (self.flaw.c, None),
            f"K_deepest [{self.unit}]": (self.K_deepest, self.error_deepest),
            f"K_surface [{self.unit}]": (self.K_surface, self.error_surface),
            f"K_max [{self.unit}]": (self.K_max, self.error_max),
            "angle_max": (self.angle_max, None),
        }
        shown = {name: pair for name, pair in columns.items() if pair[0] is not None}
        count, lines = math.prod(shape), ["".join(f"<th>{escape(name)}</th>" for name in shown)]
        for row in range(min(count, _MOST_ROWS)):
            mark = "<td>extrapolated</td>" * bool(
                np.broadcast_to(self.extrapolated, shape).flat[row]
            )
            lines.append("".join(_cell(pair, shape, row) for pair in shown.values()) + mark)
        notes = [f"The first {_MOST_ROWS} of {count:,} rows."] * (count > _MOST_ROWS)
        notes.append(f"The {self.method} method on {self.source}.")
        table = "".join(f"<tr>{line}</tr>" for line in lines)
        return f"<div><table>{table}</table><p>{escape(' '.join(notes))}</p></div>"


KEYS = (
    *(field.name for field in fields(Result) if field.name != "flaw"),
    *("K_max", "angle_max", "error_max", "stress_unit"),
)


def _cell(pair: tuple[Values | None, Values | None], shape: tuple[int, ...], row: int) -> str:
    value, error = (np.broadcast_to(np.nan if v is None else v, shape).flat[row] for v in pair)
    return f"<td>{value:.5g}{f' ±{error:.2g}' if error > 0 else ''}</td>"
