"""The warnings for a crack in a user's part, or for any whose front is an arc."""

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.intensity.along import front_point
from wf.intensity.polynomial_fit import fit_polynomial
from wf.loads.base import Load
from wf.numerics import Array, warn_where
from wf.solution.record import PRESSURES
from wf.sources.values import Reference
from wf.weights.line import to_height

_MUCH_SHEAR = 0.1
"""Modes II and III of this size, over K_I, raise the energy release rate by 1%."""
_SHEAR_AT = np.linspace(0.05, 0.95, 13)
"""The fractions of the front at which they are compared. A free surface couples the modes."""
_OTHER_DEPTH = 0.01
"""An end of the front that is off by this fraction of the height meets a steep stress elsewhere."""
_POWERS = 5


def warn_of_part(flaw: Flaw, load: Load, reference: Reference, K: Array, at_angles: bool) -> None:
    """Give all the warnings. `K` is the largest magnitude of the normalised K at the points."""
    if flaw.part is not None:
        reason = (
            f"t = {{:g}} {flaw.units.length} is not the part's {flaw.part_t:.7g}, so this is K in "
            "a copy of the whole part at another scale; leave out --t for the part itself"
        )
        warn_where(flaw.is_rescaled & (flaw.t != 1), reason.format, flaw.t)
    if reference.shear is not None:
        _warn_of_shear(flaw, load, reference, K)
    _warn_of_other_ends(flaw, load, reference, at_angles)


def _warn_of_other_ends(flaw: Flaw, load: Load, reference: Reference, at_angles: bool) -> None:
    """Warn of the cracks for which the one arc of a calculation does not stand well."""
    if flaw.arc is None or reference.ends is None:
        return
    in_depth, on_face = load.split()
    is_smooth = in_depth is None or (in_depth.is_gentle and not len(in_depth.knots))
    is_far, is_other = reference.ends_move, np.zeros((), dtype=bool)
    ends = zip(reference.ends(), flaw.outline.span(), flaw.arc.end_fractions, strict=True)
    for own, taken, fraction in ends:
        shift = (front_point(flaw, own)[0] - flaw.top) / flaw.height - fraction
        is_far = is_far | (np.abs(shift) > _OTHER_DEPTH)
        is_other = is_other | (np.abs(own - taken) > 0.1)
    reason = (
        "the front's ends move with the crack's size, so K there can be off by 10% or more if the "
        "stress is steep at their depth; check it with a saved case of that size"
    )
    warn_where(is_far & (on_face is not None or not is_smooth), reason.format)
    reason = (
        f"the angles are those of a {flaw.arc}, and mean the corresponding points of the cracks "
        "whose fronts end elsewhere; ask for one crack at a time"
    )
    warn_where(is_other & at_angles, reason.format)


def _warn_of_shear(flaw: Flaw, load: Load, reference: Reference, K: Array) -> None:
    """Compare modes II and III with mode I. A stress counts as its quartic in x, at z = 0."""
    assert reference.shear is not None and reference.body is not None
    parts = [(name, factor[..., None]) for name, factor in load.named(flaw)]
    if any(load.split()):
        powers = fit_polynomial(load, flaw, _POWERS) @ to_height(flaw.outline.load_range, _POWERS)
        parts.append((PRESSURES, powers))
    low, high = flaw.outline.span()
    nu, largest = reference.body.nu or Geometry.nu, np.zeros(())
    for angle in (low + _SHEAR_AT * (high - low)).tolist():
        modes = sum(np.vecdot(reference.shear(k, angle), f[..., None, :]) for k, f in parts)
        second, third = np.moveaxis(np.asarray(modes), -1, 0)
        largest = np.maximum(largest, np.hypot(second, third / np.sqrt(1 - nu)))
    reason = (
        f"modes II and III reach {{:.3g}} {flaw.units.K} under this load, beside {{:.3g}} in mode "
        "I; wf gives and uses K_I alone, which understates the driving force"
    )
    scale = flaw.normaliser * flaw.units.K_factor
    warn_where(largest > _MUCH_SHEAR * K, reason.format, largest * scale, K * scale)
