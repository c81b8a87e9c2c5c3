"""The reference stress of a circumferential crack between the end of its formula and the ring.

BS 7910's formula ends at c = 0.8 pi Ri. Its term in Pm is higher there than that of the 360-degree
crack, so the latter alone is no bound on a crack in between. A life takes the larger of the two.
"""

from dataclasses import replace

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.rows import changed
from wf.failure.criterion import Criterion
from wf.failure.linearisation import WallStress
from wf.failure.reference_stress import FORMULAS, LONGEST_HALF_ANGLE
from wf.growth.life.shape_models import as_ring
from wf.numerics import Array

_FINITE, _RING = (FORMULAS["bs7910"]["circumferential", kind] for kind in ("surface", "long"))

BEYOND_FORMULA = (
    f"the reference stress [{_FINITE.name}] is for {_FINITE.range}, and the crack grows longer; "
    "from there until its ends meet, the life takes the larger of that formula at its greatest "
    "length and the 360-degree crack's, which is this program's rule and no code's; "
    "--reference-stress net-section holds at every length"
)


def up_to_ring(criterion: Criterion, flaw: Flaw) -> Criterion:
    """The criterion for a stage of these cracks, with BS 7910's formula carried on to the ring."""
    is_limited = criterion.formula(flaw) is _FINITE
    return replace(criterion, reference_stress=_UP_TO_RING) if is_limited else criterion


def end_of_formula(criterion: Criterion | None, flaw: Flaw) -> Array | float:
    """The c beyond which cracks have a reference stress only by `up_to_ring`, or else inf."""
    is_limited = criterion and criterion.formula(flaw) is _FINITE
    return LONGEST_HALF_ANGLE * flaw.ri if is_limited and flaw.ri is not None else np.inf


def _reference_stress(flaw: Flaw, stress: WallStress) -> Array:
    assert flaw.ri is not None
    longest = LONGEST_HALF_ANGLE * flaw.ri
    if not (is_longer := flaw.c > longest).any():
        return _FINITE.function(flaw, stress)
    finite = _FINITE.function(changed(flaw, {"c": np.minimum(flaw.c, longest)}), stress)
    return np.maximum(finite, np.where(is_longer, _RING.function(as_ring(flaw), stress), 0))


_UP_TO_RING = replace(_FINITE, function=_reference_stress, holds=None, range="")
