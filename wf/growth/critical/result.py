"""What `wf.critical_size` and `wf.critical_load` return."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from wf.cracks.arc import MINUS
from wf.cracks.flaw import Flaw
from wf.cracks.units import in_si
from wf.intensity.result import Values
from wf.numerics import Array, Mask, warn_where

LINEAR_ELASTIC = "this is linear-elastic: it allows for neither plasticity nor plastic collapse"

_NEAR = 1 / 18
"""A place within this fraction of the front from a named point takes its name: 5 degrees of 90."""


@dataclass(frozen=True, eq=False)
class Critical:
    """The crack, or the `factor` on the load, at which K first reaches the toughness.

    What is sought is inf if K never gets there, and `reached` is then false. `point` names the
    place on the front, or is "between" for one between the named points, and `angle` locates it.
    `error` is the relative error of the size or the factor that the error of K causes, or NaN.
    Sizes are sought from `searched_from` to `searched_to`, where the source or a stress ends, and
    `K_max` is the largest K found on them; beside a factor, it is K under the load as given.
    `beyond_solves` is that of `wf.sif` for the crack. `jump` is the relative jump of G where
    the search passed from one source to another.
    """

    a: Values
    c: Values
    factor: Values | None
    reached: Any
    point: Any
    angle: Values
    error: Values
    K_max: Values
    searched_from: Values | None
    searched_to: Values | None
    unit: str
    length_unit: str
    source: str
    beyond_solves: Any = False
    jump: Values | None = None
    advice: Any = ""
    """How to extend the source, if the search of one crack ended at its edge."""

    def to_dict(self) -> dict[str, Any]:
        """The keys of `wf critical --json`."""
        return {name: getattr(self, name) for name in (*KEYS, *["jump"] * (self.jump is not None))}

    @classmethod
    def of(cls, flaw: Flaw, shape: tuple[int, ...], source: str, **rows: Any) -> "Critical":
        """Make the result from a 1-D array for each field but `point`, and give it the `shape`."""
        rows["point"] = np.where(rows["reached"], "between", None)  # type: ignore[call-overload]
        for name, place in flaw.outline.points.items():
            angle = rows["angle"] if flaw.arc else np.minimum(rows["angle"], 180 - rows["angle"])
            reach = _NEAR * min(np.ptp(flaw.outline.span()), 90 if flaw.arc else np.inf)
            rows["point"][np.abs(angle - place) <= reach] = name.removesuffix(MINUS)
        values = dict.fromkeys(("factor", "searched_from", "searched_to"))
        values |= {name: row.reshape(shape) if shape else row.item() for name, row in rows.items()}
        return cls(**values, unit=flaw.units.K, length_unit=flaw.units.length, source=source)  # type: ignore[arg-type]


KEYS = tuple(field.name for field in fields(Critical) if field.name not in ("jump", "advice"))


def warn_if_plastic(flaw: Flaw, toughness: Array, yield_stress: Array, reached: Any) -> Mask:
    """Warn of, and return, the cracks that linear-elastic fracture mechanics does not cover.

    The crack and its ligament must each be 4/pi (K / yield stress)^2: eight plastic radii.
    """
    units = flaw.units
    needed = 4 / np.pi * (toughness / units.K_factor / yield_stress) ** 2
    sizes = {"crack": np.minimum(flaw.a, flaw.c) if flaw.has_depth else flaw.c}
    if flaw.has_depth:
        beyond = flaw.t - flaw.bottom
        sizes["ligament"] = beyond if flaw.d is None else np.minimum(flaw.top, beyond)
    if np.isfinite(flaw.edge_t).any():
        sizes["ligament beside the crack"] = flaw.edge_t * flaw.t - flaw.c
    for name, size in sizes.items():
        reason = (
            f"linear-elastic fracture mechanics does not hold: at this toughness and yield stress "
            f"it needs a {name} of {{:.3g}} {units.length}, and this one is {{:.3g}}; the part may "
            "fail sooner, so assess it with a failure assessment diagram"
        )
        warn_where(reached & (size < needed), reason.format, needed, size)
    megapascals = yield_stress * in_si(units.stress, "stress") / 1e6
    reason = f"the yield stress {{:g}} {units.stress} is no metal's; check its unit"
    warn_where((megapascals < 10) | (megapascals > 3000), reason.format, yield_stress)
    return reached & np.any([size < needed for size in sizes.values()], axis=0)
