"""Whether some cracks have tips on both sides of a cladding's interface, where K has no limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.cladding import interface_depth
from wf.cracks.crack import CrackType
from wf.errors import InputError
from wf.numerics import Array, value_range


@dataclass(frozen=True)
class _Cracks:
    """Cracks of one type, whose cladding may be among the `ratios`."""

    body: CrackType
    ratios: Mapping[str, ArrayLike]

    @property
    def side(self) -> str | None:
        return self.body.side

    def ratio(self, name: str) -> Any:
        return np.asarray(self.ratios[name]) if name in self.ratios else self.body.ratio(name)


def interface_of(body: CrackType, ratios: Mapping[str, ArrayLike]) -> Any:
    """Return the interface's depth over t, or None if the moduli are equal or no tip is in the
    wall."""
    cracks: Any = _Cracks(body, ratios)
    modulus = cracks.ratio("clad_modulus")
    if "a_t" not in ratios or modulus is None or np.all(modulus == 1):
        return None
    return interface_depth(cracks)


def tips_beyond(body: CrackType, ratios: Mapping[str, ArrayLike]) -> Array:
    """Return how far beyond the interface each tip lies, over a, as [tip, ...]."""
    a_t = np.asarray(ratios["a_t"])
    tips = [ratios["d_t"] + sign * a_t for sign in (-1, 1)] if "d_t" in ratios else [a_t]
    return np.asarray((np.array(tips) - interface_of(body, ratios)) / a_t)


def spans_interface(body: CrackType, ratios: Mapping[str, ArrayLike]) -> bool:
    """Tell whether a tip is in a cladding of another modulus in some of the cracks only."""
    if interface_of(body, ratios) is None:
        return False
    return any(tip.min() < 0 <= tip.max() for tip in tips_beyond(body, ratios))


def check_one_side(body: CrackType, ratios: Mapping[str, ArrayLike], remedy: str) -> None:
    """Refuse cracks that no formula can span, because the interface lies between their tips."""
    if spans_interface(body, ratios):
        depth = value_range(interface_of(body, ratios), 4)
        raise InputError(
            "the cracks have tips on both sides of the cladding's interface, at a depth of "
            f"{depth} t. K has no limit there, so no formula can span it; {remedy}"
        )
