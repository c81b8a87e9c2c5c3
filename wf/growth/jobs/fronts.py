"""Measured fronts from which `femref.grow` starts, and the ellipse that stands for them."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.component import Component
from wf.cracks.flaw import Flaw
from wf.cracks.measured import (
    FAR_OFF,
    MIDDLE,
    NEAR,
    Bounds,
    MeasuredFronts,
    cuts_wall,
    measured_fronts,
)
from wf.cracks.units import Units, in_si
from wf.errors import InputError
from wf.inputs.inputs import Inputs
from wf.inputs.options import CENTRES, DEPTHS, LENGTHS
from wf.numerics import warn_where
from wf.reading.fronts import read_fronts

ONLY_FREE = (
    "front is given, but wf grow keeps the crack an ellipse; run this job with femref grow, or "
    "give a and c in its place"
)
ONLY_WALLS = (
    "a front of points needs one plate, pipe or sphere, with no gap and no arrays of sizes; give a "
    "neighbour as a second front, or give a and c in place of front"
)
_TRIAL = 0.1
"""The sizes over t of a crack that fits any wall, whose `Flaw` describes the body."""


@dataclass(frozen=True, eq=False)
class MeasuredStart:
    """Some smooth `fronts`, and the `sizes` of their deepest crack as keywords of a `Flaw`."""

    fronts: MeasuredFronts
    sizes: dict[str, Any]
    words: str
    distance: float
    """From the smooth fronts to the farthest point, in the flaw's unit."""

    @classmethod
    def of(cls, given: Any, body: Flaw, bare: Units, decimal: str | None = None) -> "MeasuredStart":
        """`given` is a file, points [x, z] in the `bare` units, or a list of several fronts'."""
        component, unit = body.component, body.units.length
        if component.solid or body.arc is not None or body.part is not None or body.shape:
            raise InputError(ONLY_WALLS)
        t = float(body.t)
        bare_t = t * in_si(unit, "length") / in_si(bare.length, "length")
        if is_file := isinstance(given, str | os.PathLike):
            points, origin = read_fronts(given, bare_t, bare.length, decimal)
        else:
            points, origin = [own / bare_t for own in _arrays(given)], f"in {bare.length}"
        planes = {"z_start": MIDDLE, "x_start": NEAR}
        mirrors = tuple(side for k, side in planes.items() if k in component.symmetry_planes)
        try:
            fronts = measured_fronts(points, Bounds(mirrors, float(body.edge_t)))
        except InputError as error:
            raise InputError(f"{given}: {error}" if is_file else str(error)) from None
        shape, ratios = _enclosing(fronts, component)
        distance = f"{fronts.distance * t:.2g} {unit}"
        warn_where(
            fronts.distance > FAR_OFF * min(ratios.get("a", 1), ratios["c"]),
            str,
            f"the smooth front lies up to {distance} from its points, so the life is that of "
            "another shape unless that is their scatter; give more points where it bends",
        )
        words = (
            f"front: {fronts.count} points ({origin}){', mirrored about z = 0' * fronts.is_half}; "
            f"the farthest is {distance} from the smooth curve"
        )
        sizes = {"shape": shape} | {name: t * ratio for name, ratio in ratios.items()}
        return cls(fronts, sizes, words, t * fronts.distance)

    @classmethod
    def of_inputs(cls, given: Any, inputs: Inputs, bare: Units) -> "MeasuredStart":
        """The same in the body of a job's [flaw], which must leave the crack's sizes out."""
        for name in sorted(inputs.values.keys() & {*DEPTHS, *LENGTHS, *CENTRES, "shape"}):
            raise InputError(f"a front of points has its own sizes and shape; leave out {name}")
        body = inputs.but(a_t=_TRIAL, a_c=1 / _TRIAL).flaw()
        return cls.of(given, body, bare, inputs.values.get("decimal"))

    def in_place_of(self, flaw: Flaw) -> Flaw:
        """The crack of these sizes in the body of a flaw."""
        further = {
            name: value * (flaw.t if flaw.definitions[name].is_length else 1)
            for name, value in flaw.parameters
        }
        return Flaw(
            t=flaw.t, ri=flaw.ri, crack=flaw.crack, side=flaw.side, units=flaw.units,
            **self.sizes, **further,
        )  # fmt: skip


def _arrays(given: Any) -> list[np.ndarray]:
    try:
        fronts = given if np.ndim(given[0]) == 2 else [given]
        return [np.asarray(own, dtype=float) for own in fronts]
    except (TypeError, ValueError, LookupError):
        raise InputError(
            f"front = {given!r:.60} is neither a file nor points; give them as [[x, z], ...]"
        ) from None


def _enclosing(fronts: MeasuredFronts, component: Component) -> tuple[str, dict[str, float]]:
    """The shape and the sizes over t of the deepest crack that is not open to x = t alone."""
    lines = [line for line in fronts.lines if line[:, 0].max() < 1 or cuts_wall(line)]
    if not lines:
        raise InputError("the crack is open only to the surface at x = t; count x from that one")
    line = max(lines, key=lambda own: np.ptp(own[:, 0]))
    (low, high), top, bottom = fronts.lengths(line), line[:, 0].min(), line[:, 0].max()
    c = (high - low) / (1 + component.is_symmetric_in_z)
    if cuts_wall(line):
        return "through", {"c": c}
    if top == 0:
        return "surface", {"a": bottom, "c": c}
    return "buried", {"a": (bottom - top) / 2, "c": c, "d": (bottom + top) / 2}
