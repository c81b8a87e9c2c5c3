"""An assessment in words."""

import math

from wf.growth.critical.assessment import Assessment
from wf.intensity.places import place_name
from wf.output import percent


def assessment_text(found: Assessment) -> str:
    """Describe the assessment of one crack, beginning with its verdict."""
    stress, symbol = found.stress_unit, found.criterion.correction.symbol
    side = "inside" if found.acceptable else "not inside"
    lines = [
        f"{'acceptable' if found.acceptable else 'NOT acceptable'}: the crack is {side} the curve "
        f"of {found.curve}"
    ]
    if math.isinf(found.load_factor):
        lines.append("load factor = unlimited, since no primary load acts")
    else:
        error = f"  (+/- {percent(float(found.error))} from the error of K)" * bool(found.error > 0)
        lines.append(
            f"load factor = {found.load_factor:.4g} on the primary loads, to {found.mode} at "
            f"Lr = {found.failure_Lr:.4g} and Kr = {found.failure_Kr:.4g}{error}"
        )
    if math.isfinite(found.failure_pressure):
        lines.append(f"failure pressure = {found.failure_pressure:.4g} {stress}")
    place = f"the {found.point} point"
    if found.point == "between":
        place = place_name(round(float(found.angle), 0 if found.flaw.has_depth else 2), found.flaw)
    stresses = {"Pm": found.membrane, "Pb": found.bending, "pipe bending": found.pipe_bending}
    origin = ", ".join(f"{k} = {v:.4g}" for k, v in stresses.items() if not -1e-9 < v < 1e-9)
    lines += [
        f"Lr = {found.Lr:.4g}, where the curve allows Kr = {found.Kr_limit:.4g}; it ends at "
        f"Lr = {found.Lr_max:.4g}",
        f"  reference stress = {found.reference_stress:.4g} {stress} [{found.formula}]"
        + f", from {origin} {stress}" * bool(origin),
        f"Kr = {found.Kr:.4g} at {place}",
        f"  primary K = {found.K_primary:.4g} {found.unit}",
    ]
    if found.K_secondary:
        lines[-1] += f", secondary K = {found.K_secondary:.4g}, {symbol} = {found.correction:.4g}"
    return "\n".join(lines)
