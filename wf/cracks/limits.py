"""The solver's range: verified, beyond that solved with a warning, and beyond that refused.

`wf` knows it too, so that it suggests only a solve that will work.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from wf.cracks.bodies import Z
from wf.cracks.geometry import Geometry
from wf.errors import InputError


@dataclass(frozen=True)
class Limit:
    name: str
    value: Callable[[Geometry], float | None]
    verified: tuple[float, float]
    allowed: tuple[float, float]
    too_low: str
    too_high: str = ""


def _gap(geometry: Geometry) -> float | None:
    if geometry.body.crack_runs_round and not geometry.is_long:
        return math.pi * geometry.r0_t - geometry.c_t
    if geometry.body.length_axis == Z and geometry.length is not None:
        return geometry.length / 2 - geometry.c_t
    return None


def _is_ring(geometry: Geometry) -> bool:
    """A 360-degree crack's model does not go round the pipe, so it may be much thinner."""
    return geometry.is_long and geometry.body.crack_runs_round


LARGEST_RI_T = 2000
_TOO_THICK = "the mesh cannot bend round so small a bore; give a larger one"
_TOO_THIN = "round-off would spoil so thin a shell; use crack = plate"

LIMITS = (
    Limit(
        "a/c", lambda g: g.a_c or None, (1 / 32, 2), (1 / 64, 4),
        "the mesh cannot follow so slender a crack; use a/c = 0, the long crack, which bounds it",
        "the mesh cannot follow so narrow a crack; give a longer one",
    ),
    Limit(
        "a/t", lambda g: g.a_t, (0.01, 0.9), (0.001, 0.95),
        "the wall no longer matters; keep a/c and a/Ri, and give a thinner wall",
        "the mesh cannot resolve so thin a ligament; give a shallower crack",
    ),
    Limit(
        "Ri/t", lambda g: None if _is_ring(g) else g.ri_t, (0.5, 1000), (0.25, LARGEST_RI_T),
        _TOO_THICK, _TOO_THIN,
    ),
    Limit("Ri/t", lambda g: g.ri_t if _is_ring(g) else None, (0.5, 1e5), (0.25, 1e5),
          _TOO_THICK, _TOO_THIN),
    Limit(
        "nu", lambda g: g.nu, (0, 0.45), (0, 0.48),
        "", "the cells lock in a nearly incompressible material; give a lower ratio",
    ),
    Limit(
        "length", lambda g: None if g.body.length_axis == Z else g.length, (0.5, math.inf),
        (0.2, math.inf), "the body is a thin slice; give a longer one",
    ),
    Limit(
        "the uncracked length beside the crack's end, over t,", _gap, (0.1, math.inf),
        (0.002, math.inf), "the crack's end all but breaks through; give a shorter crack",
    ),
)  # fmt: skip


def check_range(geometry: Geometry) -> list[str]:
    """Refuse a geometry that cannot be solved reliably; return a warning for each doubt."""
    warnings = []
    for limit in LIMITS:
        value = limit.value(geometry)
        if value is None:
            continue
        low, high = limit.allowed
        if not low <= value <= high:
            side, bound, why = (
                ("below", low, limit.too_low) if value < low else ("above", high, limit.too_high)
            )
            raise InputError(f"{limit.name} = {value:g} is {side} the limit of {bound:g}: {why}")
        low, high = limit.verified
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
            span = f"from {low:g}" + f" to {high:g}" * math.isfinite(high)
            warnings.append(
                f"{limit.name} = {value:g} is outside the verified range, {span}; "
                "go by the error estimate, or use --tolerance"
            )
    return warnings
