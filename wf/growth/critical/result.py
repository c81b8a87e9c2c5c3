"""What `wf.critical_size` and `wf.critical_load` return."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.failure.material import warn_of_strength
from wf.intensity.places import point_names
from wf.intensity.result import Values
from wf.numerics import Array, Mask, warn_where

LINEAR_ELASTIC = "this is linear-elastic: it ignores plasticity, and collapse was not checked"
HOW_TO_CHECK_COLLAPSE = "to check it, give --yield-stress, --tensile-strength and --toughness"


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

    With a `wf.Criterion` in place of the toughness, it is where the crack reaches the failure
    assessment curve, at `Lr` and `Kr`, and `stop` is "fracture" or "collapse". If no size does,
    they are those of the largest that was searched, and so is `K_max`.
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
    stop: Any = None
    Lr: Values | None = None
    Kr: Values | None = None

    def to_dict(self) -> dict[str, Any]:
        """The keys of `wf critical --json`."""
        keys = (*KEYS, *["jump"] * (self.jump is not None), *CURVE_KEYS * self.is_on_diagram)
        return {name: getattr(self, name) for name in keys}

    @property
    def is_on_diagram(self) -> bool:
        """Whether fracture and collapse were checked together, by a `wf.Criterion`."""
        return self.Lr is not None

    @classmethod
    def of(cls, flaw: Flaw, shape: tuple[int, ...], source: str, **rows: Any) -> "Critical":
        """Make the result from a 1-D array for each field but `point`, and give it the `shape`."""
        rows["point"] = point_names(flaw, rows["angle"])
        values = dict.fromkeys(("factor", "searched_from", "searched_to"))
        values |= {name: row.reshape(shape) if shape else row.item() for name, row in rows.items()}
        return cls(**values, unit=flaw.units.K, length_unit=flaw.units.length, source=source)  # type: ignore[arg-type]


CURVE_KEYS = ("stop", "Lr", "Kr")
KEYS = tuple(f.name for f in fields(Critical) if f.name not in ("jump", "advice", *CURVE_KEYS))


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
    warn_of_strength("yield stress", yield_stress, units)
    return reached & np.any([size < needed for size in sizes.values()], axis=0)
