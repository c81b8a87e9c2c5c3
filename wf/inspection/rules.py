"""The settings of an inspection that are not those of one crack's assessment or life."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.quantities import PERCENT, Quantity, default_unit
from wf.cracks.units import Units
from wf.errors import InputError
from wf.inputs import options
from wf.inputs.inputs import Inputs
from wf.inputs.options import Choice, Measure, Option
from wf.numerics import Array, refuse

ANCHORS = {"start": 1, "centre": 0, "end": -1}
"""Where on a flaw its position may be taken, and how many half-lengths further its centre is."""

TOLERANCES = {name: options.FURTHER[name] for name in options.TOLERANCES}
NEIGHBOURS: dict[str, Option] = {
    option.name: option
    for option in (
        Measure(
            "gap_factor",
            "Cracks are one if their gap is under this times the greater depth.  [default: 0.5]",
            "RATIO",
            "ratio",
        ),
        Measure("plane_offset", "Planes this close count as one.  [default: 13mm]", "SIZE"),
        Choice(
            "position_at",
            "The point of a flaw that its position gives.  [default: by its header, or centre]",
            f"[{'|'.join(ANCHORS)}]",
            (*ANCHORS, "center"),
        ),
    )
}
INTERVAL: dict[str, Option] = {
    option.name: option
    for option in (
        Measure(
            "life_factor",
            "The life over this is the time to the next inspection.  [default: 2]",
            "RATIO",
            "ratio",
        ),
        Measure("cycles_per_year", "Gives years without a job file.", "N", "ratio"),
    )
}
SETTINGS = TOLERANCES | NEIGHBOURS | INTERVAL
_PLANE_OFFSET = Quantity(13.0, "length", "mm")
_LEAST = {"life_factor": 1, "cycles_per_year": 1e-9}


@dataclass(frozen=True)
class InspectionRules:
    """The options of `SETTINGS`. Each size has its unit."""

    depth_tolerance: Quantity | None = None
    length_tolerance: Quantity | None = None
    gap_factor: float = 0.5
    plane_offset: Quantity = _PLANE_OFFSET
    position_at: str | None = None
    life_factor: float = 2.0
    cycles_per_year: float | None = None

    @classmethod
    def read(cls, given: Mapping[str, Any], units: Units) -> "InspectionRules":
        """Read the options as they are typed. A bare size is in `units`."""
        values: dict[str, Any] = {}
        for name, option in SETTINGS.items():
            if given.get(name) is None:
                continue
            value = option.read(given[name])
            if isinstance(value, str):
                values[name] = value.replace("center", "centre")
                continue
            least = _LEAST.get(name, 0)
            if np.ndim(value.value) or not least <= value.value < np.inf:
                raise InputError(
                    f"{option.flag} = {value.value} must be one finite number, {least:g} or more"
                )
            unit = value.unit or default_unit(value.kind, units)
            values[name] = Quantity(value.value, value.kind, unit) if unit else float(value.value)
        return cls(**values)

    @property
    def has_tolerance(self) -> bool:
        """Whether the cracks are taken as larger than they are given."""
        sizes = (self.depth_tolerance, self.length_tolerance)
        return any(size and np.any(size.value) for size in sizes)

    def of_rows(self, inputs: Inputs) -> "InspectionRules":
        """Return these rules with the tolerances that some rows of a list have."""
        own = {name: size for name, size in inputs._further.items() if name in TOLERANCES}
        for name, size in own.items():
            reason = f"{TOLERANCES[name].flag} = {{:g}} must be a finite number, 0 or more"
            refuse(~np.isfinite(size.value) | (size.value < 0), reason.format, size.value)
        return replace(self, **own)

    @property
    def tolerance_words(self) -> str:
        """A line that states the sizing tolerance."""
        sizes = {"depth": self.depth_tolerance, "whole length": self.length_tolerance}
        added = [f"{in_words(size)} is added to the {name}" for name, size in sizes.items() if size]
        return f"sizing tolerance: {', and '.join(added) or 'none; the sizes are taken as given'}"

    def sizes(self, flaw: Flaw) -> tuple[Array, Array]:
        """Return a and c with the tolerances, whether or not such a crack fits in the wall."""
        a, c = flaw.a, flaw.c
        if (depth := self.depth_tolerance) and flaw.has_depth:
            added = flaw.t * depth.value / 100 if depth.unit == PERCENT else depth.to(flaw.units)
            a = a + added / (1 if flaw.d is None else 2)  # A buried crack's a is half its height.
        if length := self.length_tolerance:
            reason = (
                f"c is a semi-axis of the ellipse in a {flaw.component.noun}, and not half of a "
                "length; add the tolerance to --c, and drop --length-tolerance"
            )
            is_cut = flaw.part is not None or bool(flaw.component.solid and flaw.component.arc)
            refuse(is_cut, str, reason)
            c = c + length.to(flaw.units) / (1 + flaw.component.is_symmetric_in_z)
        return a, c

    def applied(self, inputs: Inputs) -> Inputs:
        """Return the inputs with the tolerances added to the crack's sizes."""
        if not self.has_tolerance:
            return inputs
        flaw = inputs.flaw()
        a, c = self.sizes(flaw)
        reason = (
            f"with the sizing tolerance the depth is {{:.4g}} {flaw.units.length}, and the wall is "
            "{:.4g}, so the crack may be through it; size it better, or use --shape through"
        )
        refuse((a >= flaw.t) & (flaw.has_depth and flaw.d is None), reason.format, a, flaw.t)
        return with_sizes(inputs, a, c)


def with_sizes(inputs: Inputs, a: Array, c: Array) -> Inputs:
    """Return the inputs with another crack, whose sizes are in their units."""
    sizes = {"a": a, "c": c} if "a_t" in inputs.outline.sizes else {"c": c}
    # A size with its unit would draw a warning about the bare ones beside it.
    wall = inputs._completed().values["t"]
    unit = inputs.units.length if wall.unit else ""
    return inputs.but(**{name: Quantity(size, "length", unit) for name, size in sizes.items()})


def in_words(size: Quantity) -> str:
    """Write a size with its unit."""
    return f"{size.value:g}% of the wall" if size.unit == PERCENT else f"{size.value:g} {size.unit}"
