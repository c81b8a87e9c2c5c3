"""The strengths and the toughness of a material."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.units import Units, in_si
from wf.numerics import Array, common_shape, positive_array, refuse, warn_where

STEEL_MODULUS = 200e9
"""Young's modulus in Pa, where none is given."""
PROPERTIES = ("yield_stress", "tensile_strength", "toughness", "young")


@dataclass(frozen=True, eq=False, kw_only=True)
class Material:
    """Properties in the flaw's units, which may be arrays. `young` is 200 GPa by default."""

    yield_stress: Any
    tensile_strength: Any
    toughness: Any
    young: Any = None

    def __post_init__(self) -> None:
        for name in PROPERTIES[: 3 + (self.young is not None)]:
            vars(self)[name] = positive_array(f"the {name.replace('_', ' ')}", getattr(self, name))
        common_shape("the strengths", self.yield_stress.shape, self.tensile_strength.shape)
        reason = (
            "the tensile strength {:g} is under the yield strength {:g}; check both, and their "
            "units"
        )
        strengths = self.tensile_strength, self.yield_stress
        refuse(np.less(*strengths), reason.format, *strengths)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of its arrays."""
        shapes = (np.shape(getattr(self, name)) for name in PROPERTIES)
        return common_shape("the material's properties", *shapes)

    @property
    def flow_ratio(self) -> Array:
        """The flow stress, which is the mean of the two strengths, over the yield strength."""
        return np.asarray((self.yield_stress + self.tensile_strength) / (2 * self.yield_stress))


def warn_of_strength(name: str, strength: Array, units: Units) -> None:
    """Warn of a strength that is more likely to be in another unit than to be meant."""
    megapascals = strength * in_si(units.stress, "stress") / 1e6
    reason = f"the {name} {{:g}} {units.stress} is no metal's; check its unit"
    warn_where((megapascals < 10) | (megapascals > 3000), reason.format, strength)
